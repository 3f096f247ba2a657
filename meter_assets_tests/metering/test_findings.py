import pytest

from meter_assets_tests.support import Office, series

INVALID, SUSPECT = 0x80, 0x40
PLANTS = (
    *("TEN", "ELEVEN", "AT_LIMIT", "DRIFT", "CHECK", "GAP", "SUSPECT", "FROZEN", "THAWED", "AUX", "REVERSED", "TWICE"),
    *("EXPIRED", "LAST_DAY", "DAY_90", "DAY_91", "TYPE_1", "UNKNOWN", "CONFLICT", "REPEAT", "BLANK"),
)
# February 2024 ends on the 29th; 90 days later is 29 May.
VERIFIED = {
    "EXPIRED": "2019-02-28", "LAST_DAY": "2019-03-01", "DAY_90": "2019-05-29", "DAY_91": "2019-05-30",
    "TYPE_1": "2022-02-01", "UNKNOWN": "",
}  # fmt: skip


def varying(code, changes=None, scale=1):
    return series(
        code,
        "2024-02",
        changes={hour: ((500 + 500 * (hour % 2)) * scale, 0, 0) for hour in range(696)} | (changes or {}),
    )


@pytest.fixture(scope="module")
def settled(tmp_path_factory):
    office = Office(tmp_path_factory.mktemp("findings"))
    office.plants(*PLANTS)
    points = [f"{n}1,{n},60,{12000 if n == 'TYPE_1' else 1000},{'auxiliary' if n == 'AUX' else ''}" for n in PLANTS]
    office.registry("measuring_points", "point_id,plant_id,interval_minutes,max_kw,purpose", *points)
    meters = [f"{n}-P,{n}1,principal,{VERIFIED.get(n, '2024-01-01')}" for n in PLANTS]
    meters += [f"{n}-R,{n}1,redundant," for n in ("TEN", "ELEVEN", "AT_LIMIT", "DRIFT")] + ["CHECK-C,CHECK1,check,"]
    office.registry("meters", "meter_id,point_id,role,last_verified", *meters)
    frontiers = [f"GD{n},{n},principal,{n}1" for n in PLANTS if n not in ("AUX", "TWICE")]
    office.registry(
        "frontier_points", "frontier_id,plant_id,configuration,points", *frontiers, "GDTWICE,TWICE,phases,TWICE1 TWICE1"
    )
    office.registry("contracts", "frontier_id,kind,price_eur_mwh", *(f"GD{n},fixed,50" for n in PLANTS if n != "AUX"))
    office.registry(
        "loss_coefficients", "point_id,magnitude,coefficient", "REVERSED1,ao,1.01", "TEN1,ao,0.99", "TEN1,ai,1.01"
    )
    faults = {
        "TEN": dict.fromkeys(range(55, 65), (900, 0, INVALID)),
        "ELEVEN": dict.fromkeys(range(11)),
        "GAP": dict.fromkeys(range(10, 14)),
        "SUSPECT": {5: (1000, 0, SUSPECT)},
        "FROZEN": dict.fromkeys(range(101, 113), (77, 0, 0)),
        "THAWED": dict.fromkeys(range(101, 112), (77, 0, 0)),
        "BLANK": {5: (1000, "", 0)},
    }
    office.reads(
        "a.csv",
        *(varying(f"{name}-P", faults.get(name)) for name in PLANTS),
        # Where only one meter is clean, neither counts in the comparison.
        varying("TEN-R", dict.fromkeys(range(300, 400), (0, 0, INVALID))),
        varying("ELEVEN-R"),
        varying("AT_LIMIT-R", scale=1.002),
        varying("DRIFT-R", {0: (501.001, 0, 0)}, scale=1.002),
        varying("CHECK-C", scale=1.02),
        varying("STRANGER")[:3],
        varying("CONFLICT-P", scale=0.5)[:1],
        varying("REPEAT-P")[:5],
    )
    office.run()
    return office


def test_each_fault_raises_its_finding_and_no_other(settled):
    assert settled.findings() == [
        ("auxiliary_export", "AUX1", "warning"),
        ("blank_values", "BLANK-P", "warning"),
        ("check_meter_deviation", "CHECK1", "warning"),
        ("conflicting_reads", "CONFLICT-P", "hold"),
        ("frozen_values", "FROZEN1", "warning"),
        ("meter_deviation", "DRIFT1", "hold"),
        ("missing_measures", "GAP1", "hold"),
        ("point_counted_twice", "GDTWICE", "warning"),
        ("reversed_coefficient", "REVERSED1", "warning"),
        ("suspect_reads", "SUSPECT1", "warning"),
        ("too_many_invalid", "ELEVEN", "hold"),
        ("unknown_meter", "STRANGER", "warning"),
        ("unused_point", "AUX1", "warning"),
        ("verification_due", "DAY_90-P", "warning"),
        ("verification_due", "LAST_DAY-P", "warning"),
        ("verification_expired", "EXPIRED-P", "hold"),
        ("verification_expired", "TYPE_1-P", "hold"),
        ("verification_unknown", "UNKNOWN-P", "warning"),
    ]


def test_a_hold_stops_its_own_plant_only(settled):
    held = settled.rows("SELECT plant_id FROM monthly_invoices WHERE status = 'held' AND total_amount > 0 ORDER BY 1")
    assert [plant for (plant,) in held] == ["CONFLICT", "DRIFT", "ELEVEN", "EXPIRED", "GAP", "TYPE_1"]


def test_a_conflict_names_its_file_and_keeps_the_loser(settled):
    assert "inbox/reads/a.csv, row " in settled.one("FROM findings WHERE rule = 'conflicting_reads'")["message"]
    assert settled.rows("SELECT meter_id, count(*) FROM superseded_reads GROUP BY 1 ORDER BY 1") == [
        ("CONFLICT-P", 1),
        ("REPEAT-P", 5),
    ]
