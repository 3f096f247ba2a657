"""What a run says when it ends."""

from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING

from meter_assets.cli.app import output, print_table
from meter_assets.cli.overview import SQL, print_overview
from meter_assets.common.months import month_label
from meter_assets.warehouse.connection import open_published
from meter_assets.warehouse.sql import execute

if TYPE_CHECKING:
    from meter_assets.pipeline.session import Session

ROWS_SHOWN = 20
TOO_EARLY = """SELECT path FROM deliveries d JOIN delivery_spans USING (file_id)
    WHERE run_id = $run_id AND d.kind IN ('reads', 'operator') GROUP BY path HAVING max(last_at) < $first_month ORDER BY path"""
Invoices = dict[tuple[date, str, str], tuple[Decimal, str]]


def invoice_totals(session: "Session") -> Invoices:
    rows = session.db.execute(SQL.text("invoices")).fetchall()
    return {(month, account, currency): (total, status) for month, account, currency, total, status in rows}


def print_summary(session: "Session", before: Invoices, after: Invoices) -> None:
    months = sorted({outcome.month for outcome in session.outcomes})
    files = len(session.inbox.accepted)
    worked = f"worked on {', '.join(map(month_label, months))}" if months else "no month had anything to settle"
    output.print(f"Took in {files} new file{'' if files == 1 else 's'}; {worked}.")
    with open_published(session.folder) as db:
        print_overview(db, session.folder, months, ROWS_SHOWN)
        early = execute(db, TOO_EARLY, run_id=session.run_id, first_month=session.settings.first_month).fetchall()
    print_table("Not settled, since they end before first_month in settings.toml", ("file",), early, ROWS_SHOWN)
    print_table(
        "Invoices that changed",
        ("month", "invoice", "currency", "was", "is", "change", "status"),
        _changes(before, after),
    )
    output.print()
    for note in (*session.notes, f"Warehouse: {session.folder.warehouse}"):
        output.print(note)


def _changes(before: Invoices, after: Invoices) -> list[tuple[object, ...]]:
    """A month settled for the first time has no changes to show."""
    known_months = {month for month, *_ in before}
    changes: list[tuple[object, ...]] = []
    for key in sorted(before.keys() | after.keys()):
        month, account, currency = key
        was, was_status = before.get(key, (Decimal("0.00"), "none"))
        now, status = after.get(key, (Decimal("0.00"), "none"))
        if month in known_months and (was, was_status) != (now, status):
            shown = status if status == was_status else f"{was_status} -> {status}"
            changes.append((month_label(month), account, currency, was, now, now - was, shown))
    return changes
