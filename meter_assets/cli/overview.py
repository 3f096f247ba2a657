"""The state of a data folder, as `status` and the end of a run show it."""

from collections.abc import Collection
from datetime import date

from meter_assets.cli.app import print_table
from meter_assets.common.folder import DataFolder
from meter_assets.warehouse.sql import Connection, SqlFiles, execute

SQL = SqlFiles(__package__)


def print_overview(
    db: Connection, folder: DataFolder, months: Collection[date] | None = None, limit: int | None = None
) -> None:
    chosen = None if months is None else list(months)
    for title, name in (
        ("Months", "months"),
        ("Stages that failed", "failures"),
        ("Files not taken in", "rejected"),
        ("Held", "holds"),
        ("Warnings" if months else "Warnings of the latest month", "warnings"),
        ("Verifications due", "verifications"),
    ):
        result = execute(db, SQL.text(name, invoices=SQL.text("invoices")), months=chosen)
        header = [column[0].replace("_", " ") for column in result.description]
        rows = [row for row in result.fetchall() if name != "rejected" or (folder.root / row[0]).exists()]
        print_table(title, header, rows, None if name == "months" else limit)
