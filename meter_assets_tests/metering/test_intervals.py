"""Grids, clock changes, finer reads, month ends and reactive energy."""

from meter_assets_tests.support import kwh, series

INVALID = 0x80
SIX = "meter_id,interval_start,ao_kwh,ai_kwh,q1_kvarh,q2_kvarh,q3_kvarh,q4_kvarh,quality,q1_quality,q2_quality"


def values(office, columns="ao_kwh, source", where="true"):
    return office.rows(f"SELECT {columns} FROM validated_measures WHERE {where} ORDER BY point_id, interval_start")


def test_months_have_their_plants_own_hours(office):
    office.plants("A", "B")
    office.registry(
        "plants", "plant_id,name,technology,capacity_kw,timezone", "A,A,hydro,1,", "B,B,hydro,1,Asia/Kolkata"
    )
    for month in ("2024-03", "2024-10"):
        office.reads(f"{month}.csv", series("A-P", month), series("B-P", month, timezone="Asia/Kolkata"))
    office.run()
    counts = office.rows(
        "SELECT month::VARCHAR, frontier_id, record_count, energy_kwh FROM monthly_invoices ORDER BY ALL"
    )
    assert counts == [
        ("2024-03-01", "GDA", 743, 74300),
        ("2024-03-01", "GDB", 744, 74400),
        ("2024-10-01", "GDA", 745, 74500),
        ("2024-10-01", "GDB", 744, 74400),
    ]


def test_a_gap_is_interpolated_across_the_month_end(office):
    office.plants("A")
    office.reads(
        "a.csv", series("A-P", "2024-01", changes={-1: None}), series("A-P", "2024-02", (500, 0, 0), {0: None, 1: None})
    )
    office.run("2024-02")
    assert values(office)[:3] == [(300, "interpolated"), (400, "interpolated"), (500, "principal")]
    office.run("2024-01")
    assert values(office, where="month = '2024-01-01'")[-1] == (200, "interpolated")


def test_a_gap_of_two_on_each_side_of_the_month_end_is_too_long(office):
    office.plants("A")
    office.reads(
        "a.csv",
        series("A-P", "2024-01", changes={-1: None, -2: None}),
        series("A-P", "2024-02", changes={0: None, 1: None}),
    )
    office.run()
    assert values(office, where="source <> 'principal'") == [(0, "missing")] * 4


def test_finer_reads_are_summed_and_an_incomplete_hour_is_not_taken_for_a_whole_one(office):
    office.plants("A", roles=("principal", "redundant"))
    quarters = series("A-P", "2024-02", (25, 1, 0), {5: None, 9: (25, 1, INVALID), 13: (-1, 1, 0)}, minutes=15)
    office.reads("a.csv", quarters, series("A-R", "2024-02", (100.1, 4, 0)))
    office.run()
    assert values(office, "ao_kwh, ai_kwh, source")[:5] == [
        (100, 4, "principal"), *[(kwh("100.1"), 4, "redundant")] * 3, (100, 4, "principal")
    ]  # fmt: skip


def test_one_corrected_quarter_replaces_that_quarter_and_not_its_hour(office):
    office.plants("A")
    office.reads("a.csv", series("A-P", "2024-02", (25, 0, 0), minutes=15))
    office.run()
    office.reads(
        "b.csv", [("A-P", "2024-02-01T00:00:00+01:00", 40, 0, 0), ("A-P", "2024-02-01T01:30:00+01:00", 0, 0, 0)]
    )
    office.run()
    assert values(office)[:3] == [(115, "principal"), (75, "principal"), (100, "principal")]


def test_hourly_reads_are_not_taken_for_a_quarter_hourly_points(office):
    office.plants("A", minutes=15)
    office.reads("a.csv", series("A-P", "2024-02"))
    office.run()
    assert office.findings("interval_mismatch") == [("interval_mismatch", "A-P", "hold")]
    assert office.one("SELECT energy_kwh FROM monthly_invoices")["energy_kwh"] == 0


def test_a_stray_read_is_reported_and_spoils_nothing(office):
    office.plants("A")
    office.reads("a.csv", series("A-P", "2024-02"), [("A-P", "2024-02-03T10:07:00+01:00", 5, 0, 0)])
    office.run()
    assert office.findings("interval_mismatch") == [("interval_mismatch", "A-P", "hold")]
    assert office.one("SELECT energy_kwh FROM monthly_invoices")["energy_kwh"] == 696 * 100


def test_a_reactive_value_with_its_own_byte_is_judged_alone(office):
    office.plants("A", roles=("principal", "redundant"))
    principal = {0: (100, 1, 2, 3, 4, 5, 0, INVALID, 0), 1: (100, 1, 2, 3, 4, 5, INVALID, 0, 0)}
    office.reads(
        "a.csv",
        series("A-P", "2024-02", (100, 1, 2, 3, 4, 5, 0, 0, 0), principal),
        series("A-R", "2024-02", (100.1, 10, 20, 30, 40, 50, 0, 0, 0)),
        header=SIX,
    )
    office.run()
    assert values(office, "ao_kwh, ai_kwh, q1_kvarh, q2_kvarh, q3_kvarh, q4_kvarh, source, reactive_source")[:3] == [
        (100, 1, 20, 3, 4, 5, "principal", "redundant"),
        (kwh("100.1"), 10, 2, 3, 40, 50, "redundant", None),
        (100, 1, 2, 3, 4, 5, "principal", None),
    ]


def test_an_absent_column_is_not_metered(office):
    office.plants("A")
    office.reads("a.csv", series("A-P", "2024-02", (100,), {3: None}), header="meter_id,interval_start,ao_kwh")
    office.run()
    assert set(values(office, "ao_kwh, ai_kwh, q1_kvarh")) == {(100, None, None)}
    assert office.one("SELECT status FROM monthly_invoices")["status"] == "ready"


def test_a_meter_swap_and_a_change_of_interval_within_the_month(office):
    office.plants("A")
    points = "point_id,plant_id,interval_minutes,max_kw,valid_from,valid_to"
    office.registry("measuring_points", points, "A1,A,60,1000,,2024-02-10", "A1,A,15,1000,2024-02-11,")
    meters = "meter_id,point_id,role,codes,valid_from,valid_to"
    office.registry("meters", meters, "OLD,A1,principal,,,2024-02-10", "NEW,A1,principal,ES001 ES002,2024-02-11,")
    office.reads("a.csv", series("OLD", "2024-02"), series("ES002", "2024-02", (30, 0, 0), minutes=15)[240 * 4 :])
    office.run()
    # Ten days of 100 kWh an hour, and nineteen of 30 kWh a quarter.
    assert office.one("SELECT energy_kwh FROM monthly_invoices")["energy_kwh"] == 240 * 100 + 19 * 96 * 30
    assert office.findings("unknown_meter") == [("unknown_meter", "OLD", "warning")]
