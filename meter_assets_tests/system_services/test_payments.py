"""From volumes and events to invoices, workbooks and the comparison with the operator."""

from datetime import date
from decimal import Decimal as D

import pytest
from openpyxl import load_workbook

from meter_assets.billing.ledger import issue_invoices
from meter_assets.common.months import interval_starts, month_bounds
from meter_assets_tests.system_services.fleet import ZONE, Fleet

OCTOBER = date(2025, 10, 1)
HALF_HOURS = interval_starts(*month_bounds(OCTOBER, ZONE), 30)
EVENTS = [
    ("direct_trip", None, 200, None, None, "2718.28"),  # 1000 e
    ("fast_wind_down", None, 200, None, None, "2459.60"),  # 1000 exp(0.9)
    ("slow_wind_down", None, 200, None, None, "2225.54"),  # 1000 exp(0.8)
    ("direct_trip", None, 100, None, None, "0"),
    ("short_notice", None, 50, 4, None, "500"),
    ("short_notice", None, 50, 10, None, "406.13"),  # 500 x 0.812252
    ("short_notice", None, 50, 250, None, "77.31"),  # 500 x 0.309249 x 230 / 460
    ("short_notice", None, 50, 600, None, "0"),
    ("incentive", "min_generation", 5, None, 12, "120"),
    ("incentive", "other", 5, None, 12, "60"),
    ("rocof_charge", None, 2, None, None, "60"),
    ("rocof_payment", None, 1, None, 10, "-300"),
]


def steady_unit(fleet, unit, **columns):
    """10 MW of POR throughout October's 745 hours."""
    fleet.unit(unit, **columns)
    fleet.contract(unit, "POR", curve=[("GMN", 0, 10)])
    fleet.signal(unit, "2025-10-01 00:00", unit, output_mw=50, availability_mw=150, connected=1)


@pytest.fixture(scope="module")
def october(tmp_path_factory):
    fleet = Fleet(tmp_path_factory.mktemp("october"))
    steady_unit(fleet, "A", kinetic_energy_mws=400)
    fleet.contract("A", "SIR")
    steady_unit(fleet, "=B", currency="GBP")
    steady_unit(fleet, "SOLD", valid_to="2025-10-10")
    fleet.unit("SOLD", provider_id="Q", valid_from="2025-10-11")
    fleet.register("rates", product="POR", currency="EUR", rate=2, valid_to="2025-10-15")
    fleet.register("rates", product="POR", currency="EUR", rate=3, valid_from="2025-10-16")
    fleet.register("rates", product="POR", currency="GBP", rate="0.0001")
    fleet.register("rates", product="SIR", currency="EUR", rate="0.005")
    fleet.register("performance_scalars", unit_id="A", product="POR", scalar=0.5, valid_from="2025-10-31")
    for above, scalar in ((60, 4.7), (70, 6.3)):
        fleet.register(
            "scarcity_bands", above_percent=above, scalar=scalar, valid_from="2025-10-20", valid_to="2025-10-20"
        )
    for index, at in enumerate(HALF_HOURS[18 * 48 : 20 * 48]):
        percent = {0: 80, 48: 60, 49: 60.1, 50: 70, 51: 70.1}.get(index, 40)
        fleet.deliver("penetration", interval_start=at.isoformat(), snsp_percent=percent)
    rates = {"direct_trip": 1000, "fast_wind_down": 1000, "slow_wind_down": 1000, "short_notice": 10, "incentive": 1}
    for charge, rate in (rates | {"rocof_charge": 30, "rocof_payment": 30}).items():
        fleet.register("charge_rates", charge=charge, currency="EUR", rate=rate)
    fleet.register("charge_rates", charge="incentive", item="min_generation", currency="EUR", rate=2)
    for day, event in enumerate(EVENTS, 1):
        figures = dict(zip(("charge", "item", "quantity", "notice_minutes", "hours"), event, strict=False))
        fleet.deliver("events", unit_id="A", occurred_at=f"2025-10-{day:02} 12:00", **figures)
    for index, at in enumerate(HALF_HOURS):
        amount = {913: 70.5, 914: 70.5, 915: 94.5}.get(index, 10 if index < 720 else 15)
        volume, amount = {3: (8, 8), 4: (10, 9), 6: (10.004, 10.004)}.get(index, (10, amount))
        if index != 5:
            stated = {"unit_id": "SOLD", "interval_start": at.isoformat(), "volume": volume, "amount": amount}
            fleet.deliver("statements", product="POR", **stated)
    fleet.deliver("statements", unit_id="SOLD", interval_start="2025-10-02 00:00", product="SOR", volume=4, amount=2)
    fleet.settle()
    return fleet


def test_payments_follow_dated_rates_and_scalars(october):
    # Scarcity adds (3.7 + 3.7 + 5.3) / 2 = 6.35 hours' pay. 360 hours are at 2 and 385 at 3.
    assert october.rows(
        "SELECT unit_id, product, provider_id, currency, amount FROM service_payments ORDER BY ALL"
    ) == [
        ("=B", "POR", "P", "GBP", D("0.75")),  # 751.35 x 10 x 0.0001, though no half hour earns a penny
        ("A", "POR", "P", "EUR", D("18580.50")),  # 7200 + 11550 + 190.50, less half of the last day's 720
        ("A", "SIR", "P", "EUR", D("7450.00")),  # 400 x (20 - 15) x 745 x 0.005, with no scarcity scalar
        ("SOLD", "POR", "P", "EUR", D("4800.00")),
        ("SOLD", "POR", "Q", "EUR", D("14140.50")),
    ]


def test_charges(october):
    assert october.rows("SELECT amount FROM service_charges ORDER BY occurred_at") == [(D(e[-1]),) for e in EVENTS]


def test_an_invoice_for_each_provider_and_currency(october):
    query = "SELECT account_id, buyer_name, taxable_amount, vat_amount, status FROM service_invoices ORDER BY 1"
    assert october.rows(query) == [
        ("P-EUR", "South", D("22503.64"), D("5175.84"), "ready"),  # 30,830.50 less 8,326.86 of charges
        ("P-GBP", "North", D("0.75"), D("0.15"), "ready"),
        ("Q-EUR", "South", D("14140.50"), D("3252.32"), "ready"),  # 3,252.315 rounds up
    ]


def test_differences_from_the_operators_statement(october):
    query = "SELECT product, interval_start, difference, amount_difference FROM service_differences ORDER BY ALL"
    assert october.rows(query) == [
        ("POR", HALF_HOURS[3], "volume", -2),
        ("POR", HALF_HOURS[4], "amount", -1),
        ("POR", HALF_HOURS[5], "only_ours", -10),
        ("SOR", HALF_HOURS[48], "only_operator", 2),
    ]
    assert october.findings() == [("service_statement_differs", "SOLD", "warning")]


def test_workbooks_show_a_provider_its_own_figures(october):
    folder = october.folder.reports(OCTOBER) / "system_services"
    assert {path.stem for path in (folder / "Q").iterdir()} == {"ASP17", "monthly_total"}
    assert {path.stem for path in (folder / "P").iterdir()} == {
        "ASP16",
        "ASP17",
        "monthly_total",
        "other_system_charges",
    }
    book = load_workbook(folder / "P" / "ASP17.xlsx")
    assert [(row[1], row[-1]) for row in book["Month"].values][1:] == [("=B", 0.75), ("A", 18580.5), ("SOLD", 4800)]
    assert book["Month"]["B2"].data_type == "s"
    assert [row[-2:] for row in book["Rates"].values if row[1] == "A"] == [(2, 1), (3, 1), (3, 0.5)]
    assert list(load_workbook(folder / "other_system_charges.xlsx")["Participants"].values)[1][-1] == 8326.86


@pytest.mark.parametrize(
    ("stage", "damage", "meaning"),
    [
        ("payments", "UPDATE service_payments SET amount = amount + 0.01", "A payment is the sum of its half hours"),
        ("payments", "DELETE FROM service_payments WHERE product = 'SIR'", "Every volume is paid once"),
        ("charges", "UPDATE service_charges SET amount = amount * 2", "A charge is its rate times its factor"),
        ("charges", "UPDATE service_charges SET amount = abs(amount)", "Only a RoCoF payment"),
        ("invoices", "UPDATE service_payments SET currency = 'EUR'", "The lines are the provider's payments"),
        ("invoices", "UPDATE service_invoices SET taxable_amount = 1", "The taxable amount is"),
        ("invoices", "UPDATE service_invoices SET vat_rate = 0", "VAT is"),
        ("invoices", "UPDATE service_invoices SET total_amount = 0", "The total is"),
        ("invoices", "UPDATE findings SET rule = 'silent_service_unit', severity = 'hold'", "No invoice with a hold"),
        ("differences", "DELETE FROM service_differences", "Every difference that is counted"),
        ("differences", "UPDATE service_comparisons SET half_hours = 1", "Every half hour of a stated unit"),
    ],
)
def test_the_gates_trip(october, stage, damage, meaning):
    [failed] = october.tripped(f"service_{stage}", "2025-10", damage)
    assert any(text.startswith(meaning) for text in failed)


def test_a_resettlement_gives_a_corrective_invoice_that_names_its_file(tmp_path):
    fleet = Fleet(tmp_path)
    steady_unit(fleet, "A")
    steady_unit(fleet, "B", provider_id="Q", currency="GBP")
    fleet.settle()
    fleet.act(issue_invoices, month="2025-10", by="Clerk")
    fleet.declare("A", "2025-10-31 00:00", "POR", 6)
    fleet.register("performance_scalars", unit_id="B", product="POR", scalar=0.9)
    fleet.settle()
    fleet.act(issue_invoices, month="2025-10", by="Clerk")
    issued = fleet.rows(
        "SELECT frontier_id, kind, issuer, currency, total_amount, caused_by FROM issued_invoices ORDER BY 1, 2 DESC"
    )
    assert [row[:5] for row in issued] == [
        ("P-EUR", "original", "IE1", "EUR", D("9163.50")),  # 7,450 and 23 %
        ("P-EUR", "corrective", "IE1", "EUR", D("-118.08")),  # 4 MW less for 24 hours
        ("Q-GBP", "original", "GB1", "GBP", D("8940.00")),
        ("Q-GBP", "corrective", "GB1", "GBP", D("-894.00")),
    ]
    assert [issued[1][5], issued[3][5]] == [
        "inbox/service_declarations/a.csv",
        "registry/service_performance_scalars.csv",
    ]
