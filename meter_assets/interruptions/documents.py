"""The authority's report, the payments list and a report for each producer."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from meter_assets.common.files import safe_name, write_text
from meter_assets.common.settings import Settings
from meter_assets.common.workbook import Sheet, write_workbook
from meter_assets.interruptions import statements
from meter_assets.interruptions.settings import zone_of
from meter_assets.warehouse.sql import Connection, SqlFiles, execute, scalar

SQL = SqlFiles(__package__)
FOLDER = "interruptions"
QUARTER_HEADER = ("Quarter-hour", "Cap kW", "Basis", "Baseline kWh", "Metered kWh", "Lost kWh")
QUARTERS = """
    SELECT frontier_id, list([local_text(interval_start, $timezone), cap_kw::VARCHAR, basis, baseline_kwh::VARCHAR,
        metered_kwh::VARCHAR, l.lost_kwh::VARCHAR] ORDER BY interval_start)
    FROM interruption_losses l SEMI JOIN interruption_compensations USING (month, event_start, frontier_id)
    WHERE month = $month GROUP BY frontier_id"""


def write_documents(db: Connection, month: date, settings: Settings, reports: Path) -> list[Path]:
    folder, zone = reports / FOLDER, zone_of(settings)
    _write_producer_reports(db, month, zone, folder / "producers")
    scripts = {
        "authority": SQL.text("authority_report"),
        "payments": SQL.text("payments", producers=statements.PRODUCERS),
    }
    return [
        write_workbook(folder / f"{name}.xlsx", _sheets(db, script, month, zone), zone)
        for name, script in scripts.items()
    ]


def overview(db: Connection, month: date, settings: Settings) -> list[Sheet]:
    """The authority's report without its rows for each producer, and with its times as text."""
    zone = zone_of(settings)

    def shown(cell: object) -> object:
        return f"{cell.astimezone(ZoneInfo(zone)):%Y-%m-%d %H:%M}" if isinstance(cell, datetime) else cell

    return [
        replace(sheet, rows=[list(map(shown, row)) for row in sheet.rows])
        for sheet in _sheets(db, SQL.text("authority_report"), month, zone)
        if "frontier_id" not in sheet.header
    ]


def _sheets(db: Connection, script: str, month: date, zone: str) -> Iterator[Sheet]:
    """Each query is a sheet, named by the comment above it."""
    for query in script.split(";\n\n"):
        result = execute(db, query, month=month, timezone=zone)
        header = [column[0] for column in result.description]
        yield Sheet(query.splitlines()[0].removeprefix("-- "), header, result.fetchall())


def _write_producer_reports(db: Connection, month: date, zone: str, folder: Path) -> None:
    producers = statements.producers(db, month)
    quarters = dict(execute(db, QUARTERS, month=month, timezone=zone).fetchall())
    is_draft = scalar(db, f"SELECT count(*) FROM ({SQL.text('changes')})", month=month)
    stale = set(folder.glob("*.txt"))
    for frontier, amounts in statements.amounts_by_producer(db, "interruption_compensations", month, zone).items():
        parts = ["DRAFT: this calculation has not been approved.\n"] if is_draft else []
        parts.append(statements.statement(producers[frontier], month, amounts, zone))
        if frontier in quarters:
            parts.append(statements.text_table(QUARTER_HEADER, quarters[frontier]) + "\n")
        stale.discard(write_text(folder / f"{safe_name(frontier)}.txt", "\n".join(parts)))
    for path in stale:
        path.unlink()
