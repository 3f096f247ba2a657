"""SIMEL files. Each expected time is worked out from the rule: local, the end of the interval."""

import pytest

from meter_assets_tests.intake.reading import HEADER, every, read, rejection
from meter_assets_tests.support import series

ENERGIES = "ao_kwh, ai_kwh, q1_kvarh, q2_kvarh, q3_kvarh, q4_kvarh"


def p1(time, season=1, out=5, quality=0, method=1, code="C"):
    return f"{code};11;{time}:00;{season};0;0;{out};{quality};0;0;0;0;0;0;0;0;0;128;0;128;{method};1\n"


@pytest.mark.parametrize("kind", ["reads", "operator"])
@pytest.mark.parametrize(
    ("families", "line", "start", "minutes", "energies"),
    [
        ("P1 P1D", "C;11;2024/10/01 01:00:00;1;1;0;2;0;3;0;4;0;5;0;6;0;7;128;8;128;1;1", "22:00", 60, (2, 1, 3, 4, 5, 6)),
        ("P2 P2D", "C;11;2024/10/01 01:00:00;1;1;0;2;0;3;0;4;0;5;0;6;0;7;128;8;128;1;", "22:45", 15, (2, 1, 3, 4, 5, 6)),
        ("F1", "C;11;2024/10/01 01:00:00;1;1;2;3;4;5;6;7;8;1;1;", "22:00", 60, (2, 1, 3, 4, 5, 6)),
        ("F1QH", "C;11;2024/10/01 00:15:00;1;1;2;3;4;5;6;7;8;1;1;", "22:00", 15, (2, 1, 3, 4, 5, 6)),
        ("F5D A5D B5D", "C;2024/10/01 01:00;1;1500;2;3000;;;;1;0;A/1;x;y;", "22:00", 60, (0.002, 1.5, 3, None, None, None)),
        ("F5D", "C;2024/10/01 01:00;1;189;;;;;;1;0;A/1;", "22:00", 60, (0, 0.189, None, None, None, None)),
        ("P5D", "C;2024/10/01 01:00;1;1000;2000;", "22:00", 60, (2, 1, None, None, None, None)),
        ("P5D", "C;2024/10/01 01:00;1;;;", "22:00", 60, (None,) * 6),
        ("MHCIL", "C;2024;10;01;01;1;2;4;5;R;", "22:00", 60, (2, None, None, 4, 5, None)),
        ("MCILQH", "C;2024;10;01;00;30;1;2;1;3;4;5;6;R;", "22:15", 15, (2, 1, 3, 4, 5, 6)),
        ("MCIL345", "C;2024/10/01 01;1;2;1;3;4;5;6;R;", "22:00", 60, (2, 1, 3, 4, 5, 6)),
        ("medidas", "C;2024/10/01 01:00:00;1;-24;4;5;0,98;1;R;", "22:00", 60, (0, 24, None, 4, 5, None)),
        ("medidas", "C;2024/10/01 01:00:00;1;24;4;5;;;R;", "22:00", 60, (24, 0, None, 4, 5, None)),
        ("EPFPF", "C;2024;10;01;1;AE;1;F;D;01;\nC;2024;10;01;1;AS;2;F;D;01;\nC;2024;10;01;01;R3;5",
         "22:00", 60, (2, 1, None, None, 5, None)),
        ("EPFPF", "C;2024;10;01;1;AE;1;F;D;01;", "22:00", 60, (None, 1, None, None, None, None)),
    ],
)  # fmt: skip
def test_each_layout(kind, families, line, start, minutes, energies):
    for family in families.split():
        rows = read(f"{line}\n", f"interval_start, interval_minutes, {ENERGIES}", name=f"{family}_1.0", kind=kind)
        assert rows == [(f"2024-09-30 {start}", minutes, *energies)]


def test_the_season_flag_tells_the_repeated_hours_apart_in_any_order():
    labels = [("03:00", 0, 4), ("02:00", 1, 2), ("01:00", 1, 1), ("02:00", 0, 3)]
    text = "".join(p1(f"2024/10/27 {clock}", season, out) for clock, season, out in labels)
    assert sorted(read(text, "interval_start, ao_kwh", name="P1_x.0")) == list(
        zip(every(60, "2024-10-26 22:00", 4), (1, 2, 3, 4), strict=True)
    )
    spring = p1("2024/03/31 01:00", 0) + p1("2024/03/31 03:00", 1)
    assert read(spring, "interval_start", name="P1_x.0") == every(60, "2024-03-30 23:00", 2)


def test_an_end_written_under_the_offset_of_its_start():
    assert read(p1("2024/10/27 03:00", 1), "interval_start", name="P1_x.0") == ["2024-10-27 00:00"]
    assert read(p1("2024/03/31 02:00", 0), "interval_start", name="P1_x.0") == ["2024-03-31 00:00"]


def test_a_plant_in_the_canaries_keeps_its_own_clock():
    text = p1("2024/10/27 01:00", 1) + p1("2024/10/27 01:00", 0)
    assert read(text, "interval_start", name="P1_x.0", timezone="Atlantic/Canary") == every(60, "2024-10-26 23:00", 2)


def test_each_magnitude_keeps_its_quality():
    text = "C;11;2024/10/01 01:00:00;1;1;2;1;4;1;8;1;0;1;128;1;16;0;128;0;128;1;1\n"
    assert read(text, "quality, q1_quality, q2_quality, q3_quality, q4_quality", name="P1_x.0") == [(6, 8, 0, 128, 16)]


@pytest.mark.parametrize(("settings", "bits"), [("", 128), ('estimates = "suspect"', 8), ('estimates = "clean"', 0)])
def test_an_estimate_is_not_a_clean_read(settings, bits):
    text = "".join(p1("2024/10/01 01:00", method=method) for method in (1, 2, 6, 7, 11, 22))
    assert read(text, "quality", name="P1_x.0", settings=settings) == [0, 0, 0, bits, bits, bits]
    assert read("C;2024;10;01;01;1;2;4;5;E;\n", "quality", name="MHCIL_x.0", settings=settings) == [bits]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("P1_x.0", p1("2024/10/01 01:00") + "\n" + p1("2024/10/01 02:00", out="x"), "row 3: field 7, 'x', is not a number"),
        ("P1_x.0", p1("2024/10/01 01:00", quality=256), "'256', is not a quality byte"),
        ("P1_x.0", p1("2024/10/01 01:00", season=2), "season flag"),
        ("P1_x.0", p1("2024/02/30 01:00"), "not a real one"),
        ("P2_x.0", p1("2024/03/31 02:30"), "does not exist in Europe/Madrid"),
        ("F1_x.0", p1("2024/10/01 01:00"), "it has 22 fields"),
        ("P1_x.0", p1("2024/10/01 01:00", out=-1), "negative energy"),
        ("P1_x.0", "", "the file is empty"),
        ("F5D_x.0", "C;2024/10/01 01:00;1;1;;;;;;1;0;A;\nC;2024/10/01 02:00;1;1;;;;;", "cut short"),
        ("EPFPF_x.0", "C;2024;10;01;25;AS;1;F;D;1;\n", "period 25 is not among the 24 hours"),
        ("EPFPF_x.0", "C;2024;10;01;2;AS;1;F;D;1;\nC;2024;10;01;2;AS;2;F;D;1;\n", "given twice"),
        ("EPFPF_x.0", "C;2024;10;01;2;XX;1;F;D;1;\n", "'XX', is not AE, AS"),
        ("OBCIL_x.0", "C;2024/10;100;1;2;0;0;0;0;;N;\n", "an objection"),
    ],
)  # fmt: skip
def test_a_bad_file_is_refused(name, text, cause):
    assert cause in rejection(text, name=name, kind="operator")


def test_other_encodings_and_a_table_with_a_simel_like_name():
    for encoding in ("iso8859-15", "utf-16", "utf-8-sig"):
        assert read(p1("2024/10/01 01:00", code="Ñ1").encode(encoding), "meter_id", name="P1_x.0") == ["Ñ1"]
    assert read(f"{HEADER}M,2024-10-01T00:00Z,7\n", "ao_kwh", name="P1_october.csv") == [7]


def test_closure_outranks_version(office):
    office.plants("A")
    office.reads("own.csv", series("A-P", "2024-10"))
    for name, value in [
        ("H2_1_A1_20241101.9", 1),
        ("hc_1_A1_20241101.2", 2),
        ("HC_1_A1_20241101.10", 3),
        ("HP_1_A1_20241101.11", 4),
    ]:
        office.write(f"inbox/operator/MHCIL_{name}", f"GDA;2024;10;01;01;1;{value};0;0;R;\n")
    office.run()
    assert office.rows("SELECT ao_kwh FROM operator_measures") == [(3,)]


def test_all_256_quality_bytes_reach_the_validated_measures(office):
    """A byte on AO alone, then on AI alone. The redundant meter is clean for plant A, and silent for plant B."""
    office.plants("A", "B", roles=("principal", "redundant"))
    lines = []
    for index, end in enumerate(every(60, "2024-01-01 01:00", 512)):
        ai, ao = (0, index) if index < 256 else (index - 256, 0)
        rest = "0;0;0;0;0;0;0;0;0;128;0;128;1;1"
        lines += [f"{code};11;{end.replace('-', '/')}:00;0;0;{ai};100;{ao};{rest}" for code in ("A-P", "B-P")]
    office.write("inbox/reads/P1_1_20240201.0", "\n".join(lines))
    office.reads("redundant.csv", series("A-R", "2024-01"))
    office.run()
    query = "SELECT source FROM validated_measures WHERE point_id = ? ORDER BY interval_start LIMIT 512"
    # Only bit 4 (time check) and bit 0 (reserved) are harmless; bit 7 alone makes a read unusable.
    clean, usable = {0, 1, 16, 17}, set(range(128))
    assert office.rows(query, "A1") == [("principal" if n % 256 in clean else "redundant",) for n in range(512)]
    assert office.rows(query, "B1") == [("principal" if n % 256 in usable else "missing",) for n in range(512)]
