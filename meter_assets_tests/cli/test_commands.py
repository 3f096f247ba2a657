import os
import re
import sys
import tomllib

import pytest

from meter_assets.catalog import CATALOG
from meter_assets.cli import main
from meter_assets.common.settings import load_settings
from meter_assets_tests.support import ROOT, run_command, series


@pytest.fixture
def call(monkeypatch, capsys):
    """The command's own entry point, in this process: its exit status and all it printed."""

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["meter-assets", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        return stopped.value.code, "".join(capsys.readouterr())

    return call


def test_a_run_far_from_the_plants_zone_with_a_held_invoice_and_a_rejected_file(office, call):
    office.plants("A", "[b]'B")
    office.reads("a.csv", series("A-P", "2024-10"), series("[b]'B-P", "2024-10")[:100])
    bad = office.reads("bad.csv", [("A-P", "2024-10-01T00:00:00Z", "lots", 0, 0)])
    elsewhere = os.environ | {
        "TZ": "Pacific/Kiritimati",
        "LC_ALL": "C",
        "PYTHONPATH": str(ROOT),
        "METER_ASSETS_DATA": str(office.root),
    }
    done = run_command("run", env=elsewhere)
    assert done.returncode == 1
    assert "Traceback" not in done.stderr
    assert "Warning" not in done.stderr
    for text in (done.stdout, call("status", "--data", office.root)[1]):
        assert re.search(r"inbox/reads/bad.csv +rejected +.*row 2.*lots", text)
        assert re.search(r"2024-10 +GD\[b\]'B +missing_measures", text)
    query = "SELECT energy_kwh, total_amount FROM monthly_invoices WHERE status = 'ready'"
    assert call("query", query, "--data", office.root) == (0, "energy_kwh,total_amount\n74500.000,4507.25\n")

    bad.unlink()
    office.reads("fix.csv", series("A-P", "2024-10", (300, 0, 0))[:1])
    assert "changed since the last run" in call("status", "--data", office.root)[1]
    status, printed = call("run", "--data", office.root)
    assert status == 0
    assert re.search(r"2024-10 +GDA +EUR +4,507.25 +4,519.35 +12.10 +ready", printed)
    assert call("run", "--data", office.root)[1].startswith("Nothing to do")
    assert call("query", "DELETE FROM runs", "--data", office.root)[0] == 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["run", "--month", "October"], "not a month"),
        (["run", "--month", "2024-01", "--to", "2024-02"], "either --month"),
        (["run", "--from", "2024-03", "--to", "2024-02"], "is before --from"),
        (["run", "--month", "2023-12"], "before first_month"),
        (["issue", "--month", "2024-01"], "has no invoices"),
        (["query", "SELECT 1"], "no warehouse yet"),
        (["init"], "a data folder already"),
        (["demo"], "holds other files"),
    ],
)
def test_a_wrong_call_exits_with_2_and_says_why(office, call, arguments, cause):
    status, printed = call(*arguments, "--data", office.root)
    assert (status, cause in printed) == (2, True)


def test_a_first_run_says_why_nothing_was_invoiced(office, call):
    office.reads("early.csv", series("A-P", "2023-06"))
    office.reads("unknown.csv", series("A-P", "2024-02"))
    status, printed = call("run", "--data", office.root)
    assert status == 0
    assert "A-P: No meter in force has this code, which leaves 696 reads unused" in printed
    assert re.search(r"before first_month.*\nfile\ninbox/reads/early.csv\n", printed)


def test_a_folder_that_is_not_a_data_folder_is_left_alone(tmp_path, call):
    status, printed = call("run", "--data", tmp_path)
    assert (status, "meter-assets init" in printed, list(tmp_path.iterdir())) == (2, True, [])


def test_a_new_folder_runs_and_its_commented_settings_are_the_defaults(tmp_path, call):
    assert call("init", "--data", tmp_path / "new", "--timezone", "Europe/Lisbon")[0] == 0
    assert call("run", "--data", tmp_path / "new")[0] == 0
    path = tmp_path / "new/settings.toml"
    path.write_text(re.sub(r"(?m)^#(?=[\w\[])", "", path.read_text()))
    assert tomllib.loads(path.read_text())["validation"]["max_gap_intervals"] == 3
    settings = load_settings(path, CATALOG.sections)
    assert [settings.sections[section.section] for section in CATALOG.sections] == [
        section() for section in CATALOG.sections
    ]
