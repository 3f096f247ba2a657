"""Placing delivered rows: whose they are, how long their intervals are, and which of them are superseded."""

from datetime import UTC, date, datetime, time, timedelta

from meter_assets.intake.kinds import Kind
from meter_assets.intake.precedence import ranked
from meter_assets.warehouse.sql import Connection, SqlFiles, execute

SQL = SqlFiles(__package__)
CONTESTED_ROWS = """SELECT *, minute_of(interval_start) AS start_minute
    FROM windowed_rows JOIN contested USING (window_id, file_id, declared_minutes) WHERE elapsed % read_minutes = 0"""


def limit_scans(db: Connection, first_day: date, end_day: date) -> None:
    """Constant bounds, wide enough for any zone, let DuckDB skip other months' rows."""
    execute(
        db,
        "SET VARIABLE scan_from = $start; SET VARIABLE scan_until = $end",
        start=datetime.combine(first_day, time(), UTC) - timedelta(hours=14),
        end=datetime.combine(end_day, time(), UTC) + timedelta(hours=12),
    )


def resolve_sources(db: Connection, kind: Kind, first_day: date, end_day: date) -> None:
    """From the temporary table code_windows, make `sources` and `losers`."""
    limit_scans(db, first_day, end_day)
    values = [column.name for column in kind.file_columns if column.name.endswith(("_kwh", "_kvarh", "quality"))]
    ranked_rows = ranked(CONTESTED_ROWS, ("owner_id", "start_minute", "read_minutes"), values)
    execute(db, SQL.text("resolve_sources", delivered=kind.table.name, code=kind.code_column, ranked_rows=ranked_rows))


def resolve_meter_sources(db: Connection, reads: Kind, first_day: date, end_day: date, points: str) -> None:
    """`points` is a table with a point_id column."""
    execute(db, SQL.text("meter_windows", points=points), first_day=first_day, end_day=end_day)
    resolve_sources(db, reads, first_day, end_day)


def unplaced_rows_sql(kind: Kind) -> str:
    """After resolve_sources: each code with rows in $month that no window covers."""
    return SQL.text(
        "unplaced_rows", delivered=kind.table.name, code=kind.code_column, kind=kind.name, zones=kind.zones_sql
    )
