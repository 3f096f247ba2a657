"""What worked with a release keeps working, and what it stored still opens."""

from decimal import Decimal
from pathlib import Path
from zipfile import ZipFile

import duckdb
import pytest

from meter_assets.billing.approvals import approve_invoice
from meter_assets.billing.ledger import issue_invoices
from meter_assets.catalog import CATALOG
from meter_assets.common.folder import DataFolder
from meter_assets.pipeline.backup import restore_backup
from meter_assets_tests.releases.interface import interface
from meter_assets_tests.support import Office

HERE = Path(__file__).parent
# Tables that a run rewrites from the state of the folder.
RENEWED = {"warehouse_format", "inbox_files", "month_states", "finding_rules"}


def test_no_released_name_has_gone():
    assert set((HERE / "interface.txt").read_text().splitlines()) - interface() == set()


def test_names_are_unique_across_subjects():
    rules = [rule.name for stage in CATALOG.stages.values() for rule in stage.rules]
    assert len(rules) == len(set(rules))
    assert len(CATALOG.sections) == len({section.section for section in CATALOG.sections})


@pytest.mark.parametrize("backup", sorted(HERE.glob("format-*.zip")), ids=lambda path: path.name)
def test_a_released_data_folder_opens_whole_and_carries_on(backup, tmp_path):
    with ZipFile(backup) as files:
        as_stored = files.extract(".state/working.duckdb", tmp_path / "stored")
    restore_backup(backup, DataFolder(tmp_path / "data"), CATALOG)
    settings = (tmp_path / "data/settings.toml").read_text()
    office = Office(tmp_path / "data")
    office.write("settings.toml", settings)
    with office.session():
        pass
    with duckdb.connect(as_stored, read_only=True) as old:
        old.execute(f"ATTACH '{office.folder.warehouse}' AS now (READ_ONLY)")
        tables = old.execute(
            "SELECT table_name FROM duckdb_tables() WHERE database_name = current_database()"
        ).fetchall()
        for name in {name for (name,) in tables} - RENEWED:
            columns = ", ".join(f'"{column[0]}"' for column in old.execute(f"FROM {name} LIMIT 0").description)
            assert old.execute(f"FROM {name} EXCEPT ALL SELECT {columns} FROM now.{name}").fetchall() == [], name

    office.reads("later.csv", [("RIVER-P", "2024-10-20T12:00:00+02:00", 1000, 0, 0)])
    office.run("2024-10")
    office.act(approve_invoice, frontier="GDRIVER", month="2024-10", reason="Most of the month is missing")
    office.act(issue_invoices, month="2024-10")
    # 1,000 kWh x 0.9931 at 58.50 EUR/MWh is 58.09635, which takes the month from 559.42853 to 617.52488.
    newest = office.one("FROM issued_invoices WHERE frontier_id = 'GDRIVER' ORDER BY run_id DESC LIMIT 1")
    assert (newest["kind"], newest["caused_by"]) == ("corrective", "inbox/reads/later.csv")
    assert newest["taxable_amount"] == Decimal("617.52") - Decimal("559.43")
