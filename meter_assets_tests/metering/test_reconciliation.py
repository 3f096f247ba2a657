import os
from datetime import UTC, date, datetime

import pytest

from meter_assets_tests.support import Office, kwh, series

HEADER = "frontier_id,interval_start,ao_kwh,ai_kwh"
HOURS = range(696)
PLANTS = ("SAME", "RATIO", "SHIFT", "ZEROS", "NOISE", "SMALL", "AI", "PART", "GAP")


def shape(hour):
    return 300 + hour * 37 % 401


def published(frontier, ao, ai=lambda hour: 0):
    return series(frontier, "2024-02", changes={hour: (ao(hour), ai(hour)) for hour in HOURS})


@pytest.fixture(scope="module")
def settled(tmp_path_factory):
    office = Office(tmp_path_factory.mktemp("reconciliation"))
    office.plants(*PLANTS)
    frontiers = [f"GD{n},{n},principal,{n}1,{'CIL001,distributor' if n == 'ZEROS' else ','}" for n in PLANTS]
    office.registry("frontier_points", "frontier_id,plant_id,configuration,points,codes,read_by", *frontiers)
    own = {hour: (shape(hour), 0, 0) for hour in HOURS}
    gap = dict.fromkeys(range(10, 15))
    office.reads(
        "a.csv",
        *(series(f"{n}-P", "2024-02", changes=own) for n in PLANTS[:-1]),
        series("GAP-P", "2024-02", changes=gap),
    )
    rows = [
        *published("GDSAME", shape),
        *published("GDRATIO", lambda hour: round(shape(hour) * 0.9944)),
        *published("GDSHIFT", lambda hour: shape(hour - 1)),
        *published("CIL001", lambda hour: 0 if 100 <= hour < 200 else shape(hour)),
        *published("GDNOISE", lambda hour: shape(hour) + hour * hour % 7),
        *published("GDSMALL", lambda hour: shape(hour) + (100 if hour == 0 else 0)),
        *published("GDAI", shape, ai=lambda hour: 1 if hour == 0 else 0),
        *published("GDPART", lambda hour: shape(hour) + 1)[:24],
        *published("GDGAP", lambda hour: 0 if hour in gap else 100),
    ]
    path = office.table("inbox/operator/a.csv", HEADER, rows)
    os.utime(path, (datetime(2024, 3, 8, 12, tzinfo=UTC).timestamp(),) * 2)
    office.run()
    return office


def test_causes_are_named_where_the_pattern_shows_one(settled):
    causes = dict(settled.rows("SELECT frontier_id, likely_cause FROM reconciliation"))
    assert "constant 0.9944 times ours" in causes["GDRATIO"]
    assert "one hour later" in causes["GDSHIFT"]
    assert "the operator's AO has a run of zeros, in 100 intervals" in causes["GDZEROS"]
    assert causes["GDNOISE"] is causes["GDSAME"] is None


def test_only_a_large_difference_in_ao_holds(settled):
    assert settled.findings("operator_difference") == [
        ("operator_difference", "GDAI", "warning"),
        ("operator_difference", "GDNOISE", "warning"),
        ("operator_difference", "GDRATIO", "warning"),
        ("operator_difference", "GDSHIFT", "warning"),
        ("operator_difference", "GDZEROS", "hold"),
    ]


def test_the_operators_figure_is_billed_where_published_and_ours_elsewhere(settled):
    first_day = sum(map(shape, range(24)))
    totals = settled.one("FROM reconciliation WHERE frontier_id = 'GDPART'")
    assert (totals["own_ao_kwh"], totals["operator_ao_kwh"], totals["differing_count"]) == (
        first_day,
        first_day + 24,
        24,
    )
    assert (
        settled.one("FROM monthly_invoices WHERE frontier_id = 'GDPART'")["energy_kwh"] == sum(map(shape, HOURS)) + 24
    )


def test_objections_have_their_deadline_and_a_like_day_estimate_that_is_not_billed(settled):
    drafts = {
        row[0]: row[1:]
        for row in settled.rows("SELECT frontier_id, published_kwh, proposed_kwh, due_on FROM objections")
    }
    # From Friday 8 March 2024, with Good Friday on the 29th: 25 working days end on 15 April, and 15 on 1 April.
    assert drafts["GDGAP"] == (69100, 69600, date(2024, 4, 15))
    assert drafts["GDZEROS"][2] == date(2024, 4, 1)
    assert "GDSAME" not in drafts
    assert settled.one("FROM monthly_invoices WHERE frontier_id = 'GDGAP'")["energy_kwh"] == 69100
    lines = (settled.root / "reports/2024-02/OBCIL_202402_draft_due_20240401.0").read_text("iso-8859-15").splitlines()
    assert lines[0].startswith("GDGAP;2024/02;100;69100;69600;;;;;")
    assert lines[-1].startswith("CIL001;")
    assert {line.count(";") for line in lines} == {11}


def test_royal_the_operators_ai_follows_the_old_formula(office):
    """ROYAL owns the second of two generators behind one check point; the operator still gives it all the point's AI."""
    office.plants("R")
    points = ("ROYA0211", "ROYA1901", "ROYA2902")
    office.registry(
        "measuring_points", "point_id,plant_id,interval_minutes,max_kw", *(f"{p},R,60,4000" for p in points)
    )
    office.registry("meters", "meter_id,point_id,role", *(f"{p},{p},principal" for p in points))
    ao = "ROYA0211(AO) * ROYA2902(AO) / (ROYA1901(AO) - ROYA1901(AI) + ROYA2902(AO) - ROYA2902(AI))"
    ai = "ROYA0211(AI) * ROYA2902(AI) / (ROYA1901(AI) - ROYA1901(AO) + ROYA2902(AI) - ROYA2902(AO))"
    header = "frontier_id,plant_id,configuration,formula_ao,formula_ai"
    office.registry("frontier_points", header, f"GDR,R,formula,{ao},ROYA0211(AI)")
    nights = [hour for hour in HOURS if hour % 24 < 2]
    running, stopped = (990, 600, 400), (33, 20, 10)
    office.reads(
        "a.csv",
        *(
            series(p, "2024-02", (out, 0, 0), dict.fromkeys(nights, (0, into, 0)))
            for p, out, into in zip(points, running, stopped, strict=True)
        ),
    )
    office.table("inbox/operator/a.csv", HEADER, series("GDR", "2024-02", (396, 0), dict.fromkeys(nights, (0, 33))))
    office.run()
    assert office.findings("operator_difference") == []
    office.registry("frontier_points", header, f"GDR,R,formula,{ao},{ai}")
    office.run()
    totals = office.one("FROM reconciliation")
    # 990 x 400 / 1000 = 396 by day, and 33 x 10 / 30 = 11 in each of 58 night hours.
    assert [totals[name] for name in ("own_ao_kwh", "operator_ao_kwh", "own_ai_kwh", "operator_ai_kwh")] == [
        638 * 396,
        638 * 396,
        58 * 11,
        58 * 33,
    ]
    assert totals["likely_cause"] == "the operator's AI follows an earlier formula, ROYA0211(AI)"
    finding = office.one("FROM findings WHERE rule = 'operator_difference'")
    assert (finding["severity"], "earlier formula" in finding["message"]) == ("warning", True)


@pytest.mark.parametrize(
    ("own_kwh", "operator_kwh", "severity"), [("630100", "173400", "hold"), ("1770800", "1773300", "warning")]
)
def test_the_papers_march_table(office, own_kwh, operator_kwh, severity):
    office.plants("A")
    office.registry("measuring_points", "point_id,plant_id,interval_minutes,max_kw", "A1,A,60,2000000")
    office.reads("a.csv", series("A-P", "2024-03", (0, 0, 0), {0: (own_kwh, 0, 0)}))
    office.table("inbox/operator/a.csv", HEADER, series("GDA", "2024-03", (0, 0), {0: (operator_kwh, 0)}))
    office.run()
    assert office.findings("operator_difference") == [("operator_difference", "GDA", severity)]


def test_hours_against_quarters_either_way_and_the_own_only_setting(office):
    office.plants("H", "Q")
    office.registry("measuring_points", "point_id,plant_id,interval_minutes,max_kw", "H1,H,60,1000", "Q1,Q,15,1000")
    office.reads("a.csv", series("H-P", "2024-02"), series("Q-P", "2024-02", (25, 0, 0), minutes=15))
    quarters = series("GDH", "2024-02", (25.025, 0), {1: None}, minutes=15)
    office.table("inbox/operator/a.csv", HEADER, [*quarters, *series("GDQ", "2024-02", (100.1, 0))])
    office.run()
    billed = "SELECT energy_kwh FROM monthly_invoices ORDER BY frontier_id"
    assert office.rows(billed) == [(100 + 695 * kwh("100.1"),), (696 * kwh("100.1"),)]
    assert office.findings("operator_incomplete") == [("operator_incomplete", "GDH", "warning")]
    office.table("inbox/operator/b.csv", HEADER, series("GDQ", "2024-02", (30, 0), minutes=15)[:4])
    office.run()
    assert office.rows(billed)[1] == (120 + 695 * kwh("100.1"),)
    office.settings('[reconciliation]\nbilling_basis = "own"')
    office.run()
    assert office.rows(billed) == [(69600,), (69600,)]
