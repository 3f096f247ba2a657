"""The demo, and the manual's commands on it."""

import re
import shlex
import shutil
import sys

import pytest

from meter_assets.catalog import CATALOG
from meter_assets.cli import main
from meter_assets.common.folder import DataFolder
from meter_assets.demo.folder import play_demo, write_demo_inputs
from meter_assets.pipeline.lifecycle import open_session
from meter_assets.warehouse.connection import open_published
from meter_assets_tests.support import ROOT

PAGES = sorted({ROOT / "README.md", *ROOT.glob("docs/*.md")})
# Run elsewhere: these by the tutorial's test, the server's test and .ci/check-install.
RUN_ELSEWHERE = re.compile(r"meter-assets (demo|ui)\b")


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = DataFolder(tmp_path_factory.mktemp("checkout") / "data/demo")
    write_demo_inputs(folder)
    with open_session(folder, CATALOG, "demo") as session:
        play_demo(session)
    assert not session.failures
    assert not session.inbox.rejected
    return folder


def values(demo, query):
    with open_published(demo) as db:
        return {value for (value,) in db.execute(query).fetchall()}


def test_every_asset_has_rows_and_is_current_when_judged_afresh(demo):
    assert values(demo, "SELECT stage FROM calculations WHERE row_count > 0") == set(CATALOG.stages)
    with open_session(demo, CATALOG, "look") as session:
        assert session.planner.plan() == []


def test_it_shows_each_finding_of_the_metering_rules_and_each_source(demo):
    assert values(demo, "SELECT rule FROM findings") >= {
        *("too_many_invalid", "meter_deviation", "missing_measures", "verification_expired", "verification_due"),
        *("missing_price", "missing_contract", "operator_difference", "formula_undefined", "check_meter_deviation"),
        *("frozen_values", "unknown_meter", "auxiliary_export", "unused_point", "point_counted_twice", "suspect_reads"),
        *("conflicting_reads", "reversed_coefficient", "verification_unknown"),
    }
    assert values(demo, "SELECT DISTINCT source FROM validated_measures") == {
        *("manual", "principal", "redundant", "check", "scada", "interpolated", "missing")
    }
    assert "earlier formula" in "".join(
        values(demo, "SELECT likely_cause FROM reconciliation WHERE frontier_id = 'GDROYAL'")
    )


def test_it_issues_each_kind_of_invoice_and_leaves_each_kind_of_document(demo):
    kinds = values(demo, "SELECT invoice_type || ' ' || kind FROM issued_invoices")
    assert kinds >= {"energy original", "energy corrective", "self_billed original"}
    assert {path.suffix for path in demo.root.glob("reports/**/*.*")} >= {
        ".pdf",
        ".xml",
        ".html",
        ".xlsx",
        ".csv",
        ".eml",
        ".0",
    }


def commands(page):
    blocks = "".join(re.findall(r"(?ms)^```(?:sh|console)\n(.*?)^```", page.read_text())).replace("\\\n", "")
    lines = re.findall(r"(?m)^(?:\$ )?(?:\.venv/bin/)?(meter-assets .*)$", blocks)
    return [line for line in lines if not RUN_ELSEWHERE.match(line)]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if page.stem != "tutorial" and commands(page)], ids=lambda page: page.name
)
def test_every_command_of_a_page_runs(page, demo, tmp_path, monkeypatch, capsys):
    shutil.copytree(demo.root, tmp_path / "data/demo")
    shutil.copytree(ROOT / "data/samples", tmp_path / "data/samples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("METER_ASSETS_DATA", raising=False)
    for line in commands(page):
        monkeypatch.setattr(sys, "argv", shlex.split(line.partition(" > ")[0], comments=True))
        with pytest.raises(SystemExit) as stopped:
            main()
        assert stopped.value.code == 0, (line, capsys.readouterr())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_of_a_page_leads_somewhere(page):
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [link for link in links if not (page.parent / link).exists()] == []
