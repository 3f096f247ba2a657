import subprocess
import sys
import zipfile
from decimal import Decimal

import duckdb
import pytest

from meter_assets.billing.ledger import issue_invoices
from meter_assets.catalog import CATALOG
from meter_assets.common.errors import UsageError
from meter_assets.common.folder import DataFolder
from meter_assets.pipeline.backup import restore_backup, write_backup
from meter_assets.warehouse import schema
from meter_assets.warehouse.connection import connect
from meter_assets.warehouse.tables import INTEGER, TEXT, Column, Table
from meter_assets_tests.support import Office, series


@pytest.fixture
def settled(office):
    office.plants("A")
    office.reads("a.csv", series("A-P", "2024-02"))
    office.run()
    return office


def test_a_run_succeeds_while_an_analyst_holds_the_warehouse_open(settled):
    analyst = """
import sys, duckdb
db = duckdb.connect(sys.argv[1], read_only=True)
print("open", flush=True)
input()
print(db.execute("SELECT energy_kwh FROM monthly_invoices").fetchone()[0])
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", analyst, settled.folder.warehouse], **pipes) as process:
        assert process.stdout.readline() == "open\n"
        settled.reads("b.csv", series("A-P", "2024-02", (200, 0, 0)))
        settled.run()
        assert process.communicate("\n", timeout=60)[0] == "69600.000\n"
    assert settled.rows("SELECT energy_kwh FROM monthly_invoices") == [(139200,)]


def test_the_published_file_stands_alone_with_a_comment_on_everything(settled, tmp_path):
    copy = tmp_path / "handed_on.duckdb"
    copy.write_bytes(settled.folder.warehouse.read_bytes())
    with duckdb.connect(copy, read_only=True) as db:
        for name in CATALOG.tables:
            db.execute(f"FROM {name} LIMIT 1").fetchall()
        uncommented = (
            "SELECT table_name, column_name FROM duckdb_columns() WHERE NOT internal AND coalesce(comment, '') = ''"
        )
        assert db.execute(uncommented).fetchall() == []
        assert db.execute("SELECT count(*) FROM raw_reads").fetchall() == [(696,)]
        assert (
            "v1.2.0"
            in db.execute("SELECT tags['storage_version'] FROM duckdb_databases() WHERE NOT internal").fetchone()[0]
        )


def test_a_newer_format_is_refused_untouched(settled):
    with connect(settled.folder.working_database) as db:
        db.execute("UPDATE warehouse_format SET format_version = 99")
    before = settled.folder.working_database.read_bytes()
    with pytest.raises(UsageError, match=r"has format 99.*Upgrade"):
        settled.run()
    assert settled.folder.working_database.read_bytes() == before


def test_migrations_run_once_and_new_columns_are_added(monkeypatch):
    db, amount = connect(), Column("amount", INTEGER, "An amount")
    schema.apply_schema(db, [Table("things", "Things", (amount,))])
    db.execute("INSERT INTO things VALUES (1)")
    monkeypatch.setattr(
        schema, "MIGRATIONS", {schema.FORMAT_VERSION: lambda db: db.execute("UPDATE things SET amount = amount * 100")}
    )
    monkeypatch.setattr(schema, "FORMAT_VERSION", schema.FORMAT_VERSION + 1)
    for _ in range(2):
        schema.apply_schema(db, [Table("things", "Things", (amount, Column("note", TEXT, "A note", optional=True)))])
    assert db.execute("FROM things").fetchall() == [(100, None)]


def test_a_lost_working_database_does_not_restart_the_numbering(settled):
    settled.folder.working_database.unlink()
    with pytest.raises(UsageError, match="Restore a backup"):
        settled.run()


def test_a_restored_folder_carries_on_where_the_backup_left_off(settled, tmp_path):
    settled.act(issue_invoices, month="2024-02")
    settled.reads("not_yet_read.csv", series("A-P", "2024-02", (300, 0, 0))[:1])
    write_backup(settled.folder, tmp_path / "backup.zip")
    restore_backup(tmp_path / "backup.zip", DataFolder(tmp_path / "restored"), CATALOG)
    restored = Office(tmp_path / "restored")
    assert restored.rows("FROM issued_invoices") == settled.rows("FROM issued_invoices")
    assert {path.name for path in restored.folder.archive.rglob("*")} == {
        path.name for path in settled.folder.archive.rglob("*")
    }
    restored.run()
    restored.act(issue_invoices, month="2024-02")
    totals = restored.rows("SELECT kind, total_amount FROM issued_invoices ORDER BY 1")
    assert totals == [("corrective", Decimal("12.10")), ("original", Decimal("4210.80"))]


def test_restore_refuses_a_used_folder_and_a_damaged_or_foreign_file(settled, tmp_path):
    backup, target = tmp_path / "backup.zip", DataFolder(tmp_path / "restored")
    write_backup(settled.folder, backup)
    with pytest.raises(UsageError, match="never overwritten"):
        write_backup(settled.folder, backup)
    with pytest.raises(UsageError, match="not empty"):
        restore_backup(backup, settled.folder, CATALOG)
    content = bytearray(backup.read_bytes())
    content[len(content) // 3] ^= 0xFF
    backup.write_bytes(content)
    with pytest.raises(UsageError, match="damaged"):
        restore_backup(backup, target, CATALOG)
    zipfile.ZipFile(backup, "w").close()
    with pytest.raises(UsageError, match="not written by"):
        restore_backup(backup, target, CATALOG)
    assert list(target.root.iterdir()) == []


def test_all_that_is_wrong_with_the_settings_is_reported_at_once(office):
    office.settings("[validation]\nmax_gap = 4\nfrozen_hours = 0\n[biling]", timezone="Madrid", first_month="January")
    with pytest.raises(UsageError) as error:
        office.run()
    for cause in (
        "'Madrid' is not a time zone",
        "'January' is not a month",
        "validation.max_gap: no such",
        "frozen_hours",
        "biling",
    ):
        assert cause in str(error.value)
