"""What the month-close report says, and when it is written."""

import html
import json
import re
import shlex
from dataclasses import replace
from datetime import date

import pytest
from typer.testing import CliRunner

from meter_assets.billing.approvals import approve_invoice
from meter_assets.billing.ledger import issue_invoices
from meter_assets.cli import app, load_commands
from meter_assets.common.errors import UsageError
from meter_assets.orchestration.metadata import result_metadata
from meter_assets.pipeline.model import Catalog
from meter_assets.pipeline.report import command
from meter_assets.pipeline.snapshot import has_nothing_to_do
from meter_assets.pipeline.subject import withdraw_delivery
from meter_assets.reports.close import rendering, upkeep
from meter_assets.warehouse.parts import arrange_storage
from meter_assets_tests.support import series

OCTOBER = date(2024, 10, 1)
INVALID = (100, 0, 128)


def path_of(office, month="2024-10"):
    return office.root / "reports" / month / "close.html"


def text_of(office, section, month="2024-10"):
    [markup] = re.findall(f'<section id="{section}">(.*?)</section>', path_of(office, month).read_text("utf-8"), re.S)
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", markup)).split())


def frontiers_of(office):
    [data] = re.findall('id="data">(.*?)</script>', path_of(office).read_text("utf-8"))
    return {frontier["id"]: frontier for frontier in json.loads(data)["frontiers"]}


def invoke(office, *arguments):
    load_commands()
    return CliRunner().invoke(app, [*arguments, "--data", str(office.root)], catch_exceptions=False)


def one_plant(office, *months):
    office.plants("A")
    office.reads("reads.csv", *(series("A-P", month) for month in months or ["2024-10"]))


def test_actions_go_as_they_are_done(office):
    office.plants("A", "B", "C")
    office.registry("contracts", "frontier_id,kind,price_eur_mwh", "GDA,fixed,50", "GDB,fixed,50")
    gap = dict.fromkeys(range(30, 40))
    office.reads("reads.csv", series("A-P", "2024-10"), series("B-P", "2024-10", changes=gap), series("C-P", "2024-10"))
    assert f"Report: {path_of(office)}" in office.run().notes
    actions = text_of(office, "actions")
    assert "meter-assets approve GDB --month 2024-10 --reason ''" in actions
    assert "missing_contract" in actions and "approve GDC" not in actions
    # 745 hours of 100 kWh at 50 EUR/MWh, with 21 % VAT.
    assert "1 energy invoice: 4,507.25 EUR" in actions

    office.act(approve_invoice, frontier="GDB", month="2024-10", reason="It stood still")
    office.act(issue_invoices, month="2024-10")
    actions = text_of(office, "actions")
    assert "GDB" not in actions and "Ready to issue" not in actions and "GDC" in actions

    office.registry("contracts", "frontier_id,kind,price_eur_mwh", "GDA,fixed,60", "GDB,fixed,50")
    office.run()
    assert "1 corrective energy invoice: 901.45 EUR" in text_of(office, "actions")


@pytest.mark.parametrize("name", ["O'Neill; $(date) `id`", "--all", "two words"])
def test_a_command_keeps_an_identifier_as_one_argument(name):
    words = shlex.split(command("approve", OCTOBER, "--reason", "", about=name))
    options = ["--month", "2024-10", "--reason", ""]
    assert words[2:] == ([*options, "--", name] if name.startswith("-") else [name, *options])


def test_only_reports_that_would_change_are_written_again(office):
    one_plant(office, "2024-08", "2024-09", "2024-10")

    def written(**options):
        return [note[-18:-11] for note in office.run(**options).notes if note.startswith("Report: ")]

    assert written() == ["2024-08", "2024-09", "2024-10"]
    # 74.5 MWh against 72.
    assert "74.500 +3.5 % on 72.000" in text_of(office, "totals")
    assert written() == []
    bad = office.write("inbox/reads/bad.csv", "what,is\nthis,file\n")
    assert written(expect_failure=True) == ["2024-09", "2024-10"]
    assert "inbox/reads/bad.csv rejected" in text_of(office, "actions")
    bad.unlink()
    assert written() == ["2024-09", "2024-10"]
    assert "bad.csv" not in text_of(office, "actions")
    office.reads("later.csv", [("A-P", "2024-08-10T10:00:00+02:00", 150, 0, 0)])
    assert written() == ["2024-08", "2024-09"]


def test_a_failed_stage_is_reported(office):
    def fail(db, month, settings):
        raise UsageError("the sums do not agree")

    def broken(stage):
        return replace(stage, compute=fail) if stage.name == "frontier_totals" else stage

    one_plant(office)
    office.catalog = Catalog(tuple(replace(s, stages=tuple(map(broken, s.stages))) for s in office.catalog.subjects))
    office.run(expect_failure=True)
    actions = text_of(office, "actions")
    assert "frontier_totals: the sums do not agree" in actions and "meter-assets run --month 2024-10" in actions
    assert "This month is not settled" in path_of(office).read_text("utf-8")


def test_a_report_that_fails_or_is_interrupted_is_made_good(office, monkeypatch):
    def raising(error):
        def stand_in(*arguments, **keywords):
            raise error

        return stand_in

    one_plant(office)
    office.run()
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(upkeep, "write_report", raising(KeyboardInterrupt))
        office.act(issue_invoices, month="2024-10")
    assert "Ready to issue" in text_of(office, "actions") and not has_nothing_to_do(office.folder)
    with monkeypatch.context() as patch:
        patch.setattr(rendering, "render", raising(ValueError("no ink")))
        assert any("could not be written" in note and "no ink" in note for note in office.run().notes)
    assert not path_of(office).exists() and not has_nothing_to_do(office.folder)
    office.run()
    assert "Nothing: every stage is settled" in text_of(office, "actions") and has_nothing_to_do(office.folder)

    office.act(withdraw_delivery, file="reads.csv", reason="Another office's")
    assert "its input was withdrawn" in text_of(office, "actions")
    office.run()
    assert not path_of(office).exists()


def test_only_the_substituted_point_counts_as_recovered_at_its_own_hours_price(office):
    office.plants("A", "B", roles=("principal", "redundant"))
    office.registry("measuring_points", "point_id,plant_id,interval_minutes,max_kw", "A1,A,15,1000", "B1,A,60,1000")
    office.registry("frontier_points", "frontier_id,plant_id,configuration,points", "GDA,A,phases,A1 B1")
    office.registry("loss_coefficients", "point_id,magnitude,coefficient", "A1,ao,0.99")
    office.registry("contracts", "frontier_id,kind,zone", "GDA,market,ES")
    prices = series("ES", "2024-10", (15, 50), {40: (15, 200), 41: (15, 100)}, minutes=15)
    office.table("inbox/prices/prices.csv", "zone,interval_start,interval_minutes,price_eur_mwh", prices)
    office.reads(
        "reads.csv",
        series("A-P", "2024-10", changes={41: INVALID, 43: INVALID, 400: None}, minutes=15),
        series("A-R", "2024-10", minutes=15),
        series("B-P", "2024-10"),
    )
    office.run()
    # 198 kWh in an hour at (200 + 100 + 50 + 50) / 4, and 99 kWh at 50 EUR/MWh.
    assert "GDA A 2 297.000 24.75" in text_of(office, "recovered")


def test_days_are_each_plants_own_in_tables_and_in_parquet(office):
    office.plants("A", "B")
    zones = ("A,A,hydro,1000,Europe/Madrid", "B,B,hydro,1000,America/Los_Angeles")
    office.registry("plants", "plant_id,name,technology,capacity_kw,timezone", *zones)
    late = series("B-P", "2024-10", changes=dict.fromkeys(range(20, 30)), timezone="America/Los_Angeles")
    office.reads("reads.csv", series("A-P", "2024-10"), late)
    with office.session() as session:
        session.settle()
        metadata = result_metadata(session, office.catalog.stages["monthly_invoices"], session.outcomes[-1:])
        arrange_storage(session.db, office.catalog.interval_tables, office.folder.intervals, in_parquet=True)
    assert metadata["close_report"].value == str(path_of(office))
    from_parquet = frontiers_of(office)
    path_of(office).unlink()
    office.run()
    for frontiers in (from_parquet, frontiers_of(office)):
        assert list(frontiers) == ["GDB", "GDA"]
        madrid, pacific = (sorted(json.loads(frontiers[name]["days"])) for name in ("GDA", "GDB"))
        assert madrid == [[day, 2500 if day == 27 else 2400] for day in range(1, 32)]
        assert pacific == [[1, 2000, 24, 0, 4], [2, 1800, 24, 0, 6], *([day, 2400] for day in range(3, 32))]


def test_the_neediest_get_the_detailed_curves_and_the_command_adds_others(office):
    office.settings("[report]\ndetailed_curves = 1")
    office.plants("A", "B", "C")
    office.reads("r.csv", *(series(f"{n}-P", "2024-10", changes={5: None} if n == "C" else {}) for n in "ABC"))
    office.run()

    def detailed():
        return [name for name, frontier in frontiers_of(office).items() if "own" in frontier]

    assert detailed() == ["GDC"]
    assert str(path_of(office)) in invoke(office, "report", "--month", "2024-10", "--frontier", "GDA").output
    assert detailed() == ["GDC", "GDA"]
    with pytest.raises(UsageError, match="2024-10 has no frontier point GDX"):
        invoke(office, "report", "--month", "2024-10", "--frontier", "GDX")
    with pytest.raises(UsageError, match="nothing to report for 2024-03; there is for 2024-10"):
        invoke(office, "report", "--month", "2024-03")


def test_every_subject_has_a_section_for_a_month_without_results(office):
    """As when its first stage has failed."""
    stages = dict.fromkeys(office.catalog.stages, "failed")
    with office.session() as session:
        sections = rendering.subject_sections(session.db, office.catalog, session.settings, OCTOBER, stages)
        titles = [section.title for section in sections]
    assert titles == ["Interruptions", "Low voltage", "Tie lines", "System services"]
