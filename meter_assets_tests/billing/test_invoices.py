from decimal import Decimal

from meter_assets_tests.support import kwh, series

PRICES = "zone,interval_start,interval_minutes,price_eur_mwh"
CONTRACTS = "frontier_id,kind,zone,price_eur_mwh,vat_rate,valid_from,valid_to"


def amounts(office):
    columns = "energy_amount::VARCHAR, vat_amount::VARCHAR, total_amount::VARCHAR, status"
    return office.rows(f"SELECT {columns} FROM monthly_invoices ORDER BY frontier_id")


def test_the_papers_closeout(office):
    office.plants("A", contract="fixed,37.2216")
    office.registry("loss_coefficients", "point_id,magnitude,coefficient", "A1,ao,0.98995")
    header = "meter_id,interval_start,ao_kwh,ai_kwh,q1_kvarh,q2_kvarh,q3_kvarh,q4_kvarh"
    office.reads(
        "a.csv", series("A-P", "2024-02", (0,) * 6, dict.fromkeys(range(20), (1000, 5, 1, 2, 4, 8))), header=header
    )
    office.run()
    invoice = office.one("FROM monthly_invoices")
    expected = {
        "gross_kwh": "20000", "coefficient": "0.98995", "net_kwh": "19799", "energy_kwh": "19799", "energy_amount": "736.95",
        "average_price_eur_mwh": "37.22", "equivalent_hours": "19.80", "record_count": "696", "ai_kwh": "100",
        "inductive_kvarh": "100", "capacitive_kvarh": "200", "vat_amount": "154.76", "total_amount": "891.71",
    }  # fmt: skip
    assert {name: invoice[name] for name in expected} == {name: Decimal(value) for name, value in expected.items()}


def test_energy_meets_prices_of_any_length_and_negative_prices_count(office):
    office.plants("H", "Q")
    office.registry("measuring_points", "point_id,plant_id,interval_minutes,max_kw", "H1,H,60,9000", "Q1,Q,15,9000")
    office.registry("contracts", CONTRACTS, "GDH,market,ES,,,,", "GDQ,market,PT,,0.1,,")
    office.reads(
        "a.csv",
        series("H-P", "2024-02", (0, 0, 0), {0: (1000, 0, 0)}),
        series("Q-P", "2024-02", (0, 0, 0), {0: (100, 0, 0), 3: (400, 0, 0)}, minutes=15),
    )
    quarters = [
        ("ES", f"2024-02-01T00:{minute}:00+01:00", 15, price)
        for minute, price in (("00", 10), (15, 20), (30, 30), (45, 40.02))
    ]
    office.table("inbox/prices/a.csv", PRICES, [*quarters, ("PT", "2024-02-01T00:00:00+01:00", 60, -10.01)])
    office.run()
    # 1 MWh at the mean 25.005, and 0.5 MWh at -10.01 = -5.005: both round away from zero. Unpriced zeros hold nothing.
    assert amounts(office) == [("25.01", "5.25", "30.26", "ready"), ("-5.01", "-0.50", "-5.51", "ready")]


def test_the_energy_line_is_rounded_once_and_not_by_interval_or_contract(office):
    office.plants("A")
    office.registry("contracts", CONTRACTS, "GDA,fixed,,1.01,,,2024-02-10", "GDA,fixed,,2.025,,2024-02-11,")
    office.reads("a.csv", series("A-P", "2024-02", (1, 0, 0)))
    office.run()
    # 240 kWh x 1.01 = 0.2424 and 456 kWh x 2.025 = 0.9234.
    assert amounts(office) == [("1.17", "0.25", "1.42", "ready")]


def test_a_change_of_vat_gives_a_line_for_each_rate(office):
    office.plants("A")
    office.registry("contracts", CONTRACTS, "GDA,fixed,,50,0.21,,2024-02-10", "GDA,fixed,,50,0.1,2024-02-11,")
    office.reads("a.csv", series("A-P", "2024-02"))
    office.run()
    assert office.rows("SELECT quantity, amount, vat_rate FROM invoice_lines ORDER BY 1") == [
        (24000, 1200, kwh(0.21)),
        (45600, 2280, kwh(0.1)),
    ]
    assert amounts(office) == [("3480.00", "480.00", "3960.00", "ready")]


def test_energy_that_cannot_be_priced_holds_its_invoice_which_still_shows_the_rest(office):
    office.plants("A", "B")
    office.registry("contracts", CONTRACTS, "GDA,market,ES,,,,", "GDB,fixed,,50,,,2024-02-28")
    office.reads("a.csv", series("A-P", "2024-02"), series("B-P", "2024-02"))
    office.table("inbox/prices/a.csv", PRICES, series("ES", "2024-02", (15, 50), {7: None}, minutes=15))
    office.run()
    assert office.findings("missing_price", "missing_contract") == [
        ("missing_contract", "GDB", "hold"),
        ("missing_price", "GDA", "hold"),
    ]
    assert [(row[0], row[3]) for row in amounts(office)] == [("3475.00", "held"), ("3360.00", "held")]


def test_conflicting_prices_hold_until_a_later_file_settles_them(office):
    office.plants("A", contract="market,")
    office.reads("a.csv", series("A-P", "2024-02"))
    office.table("inbox/prices/a.csv", PRICES, series("ES", "2024-02", (60, 50)))
    office.table("inbox/prices/b.csv", PRICES, series("ES", "2024-02", (60, 70))[:1])
    office.run()
    assert office.findings("conflicting_prices") == [("conflicting_prices", "GDA", "hold")]
    office.table("inbox/prices/c.csv", PRICES, series("ES", "2024-02", (60, 60))[:1])
    office.run()
    assert amounts(office) == [("3481.00", "731.01", "4212.01", "ready")]


def test_large_energy_and_prices_do_not_overflow(office):
    office.plants("A", contract="market,")
    office.registry("measuring_points", "point_id,plant_id,interval_minutes,max_kw", "A1,A,60,50000000")
    office.registry("loss_coefficients", "point_id,magnitude,coefficient", "A1,ao,0.5")
    office.reads("a.csv", series("A-P", "2024-02", (40_000_000, 0, 0)))
    office.table("inbox/prices/a.csv", PRICES, series("ES", "2024-02", (60, 4000)))
    office.run()
    assert amounts(office)[0][0] == f"{696 * 20_000 * 4000}.00"
