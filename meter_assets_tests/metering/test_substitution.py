import pytest

from meter_assets_tests.support import Office, kwh, series

ROLES = ("principal", "redundant", "check", "scada")
INVALID, SUSPECT, HARMLESS = 0x80, 0x02, 0x11


@pytest.fixture(scope="module")
def chosen(tmp_path_factory):
    """One situation every ten hours. The meters read 100, 200, 300 and 400, so a value names its meter."""
    office = Office(tmp_path_factory.mktemp("substitution"))
    office.plants("A", roles=ROLES)
    office.registry(
        "meters",
        "meter_id,point_id,role,factor",
        "A-P,A1,principal,",
        "A-R,A1,redundant,",
        "A-C,A1,check,0.999995",
        "A-S,A1,scada,",
    )
    office.registry(
        "manual_entries", "point_id,interval_start,ao_kwh,author,reason", "A1,2024-02-06 00:00,7,clerk,logbook"
    )
    gone = dict.fromkeys([70, 80, 81, 82, 90, 91, 92, 93])
    principal = {
        0: (100, 1, HARMLESS), 10: (100, 0, INVALID), 20: None, 30: (100, 0, SUSPECT), 40: (100, 0, SUSPECT),
        50: (100, 0, INVALID), 60: (100, 0, INVALID), 71: (100.001, 0, 0), 83: (200, 8, 0), 100: (1200, 0, 0),
        101: (1200.001, 0, 0), 110: (-1, 0, 0), 111: (100, -1, 0), 112: ("", 0, 0), 120: (100, 3, 0),
    }  # fmt: skip
    bad = dict.fromkeys([50, 60], (1, 0, INVALID))
    office.reads(
        "reads.csv",
        series("A-P", "2024-02", (100, 0, 0), gone | principal),
        series("A-R", "2024-02", (200, 0, 0), gone | bad | {20: None, 40: (200, 0, SUSPECT)}),
        series("A-C", "2024-02", (300, 0, 0), gone | bad | {40: (300, 0, SUSPECT)}),
        series("A-S", "2024-02", (400, 0, 0), gone | {60: (400, 0, SUSPECT)}),
    )
    office.run()
    return office.rows("SELECT ao_kwh, ai_kwh, source FROM validated_measures ORDER BY interval_start")


@pytest.mark.parametrize(
    ("situation", "hour", "ao", "ai", "source"),
    [
        ("bits 0x10 and 0x01 are harmless", 0, 100, 1, "principal"),
        ("invalid principal", 10, 200, 0, "redundant"),
        ("300 x 0.999995 = 299.9985 rounds away from zero", 20, "299.999", 0, "check"),
        ("a clean redundant beats a suspect principal", 30, 200, 0, "redundant"),
        ("a suspect principal beats telemetry", 40, 100, 0, "principal"),
        ("all meters invalid", 50, 400, 0, "scada"),
        ("suspect telemetry is not used", 60, 100, 0, "interpolated"),
        ("the midpoint 100.0005 rounds away from zero", 70, "100.001", 0, "interpolated"),
        ("first of a gap of three", 80, 125, 2, "interpolated"),
        ("last of a gap of three", 82, 175, 6, "interpolated"),
        ("first of a gap of four", 90, 0, 0, "missing"),
        ("last of a gap of four", 93, 0, 0, "missing"),
        ("exactly 1.2 x max_kw", 100, 1200, 0, "principal"),
        ("just above it", 101, 200, 0, "redundant"),
        ("negative AO", 110, 200, 0, "redundant"),
        ("negative AI spoils the pair", 111, 200, 0, "redundant"),
        ("blank AO", 112, 200, 0, "redundant"),
        ("a manual AO leaves AI to the meter", 120, 7, 3, "manual"),
    ],
)
def test_order_of_substitution(chosen, situation, hour, ao, ai, source):
    assert chosen[hour] == (kwh(ao), kwh(ai), source)
