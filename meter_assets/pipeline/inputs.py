"""Queries for a stage's `inputs` and `months_sql`."""

from meter_assets.intake.kinds import Kind

MONTH_START = "local_midnight($month, $timezone)"
MONTH_END = "local_midnight(next_month($month), $timezone)"


def in_force(kind: Kind, *columns: str) -> str:
    """A registry table's rows as they bear on the month: moving a row, or dating it beyond the month, is no change."""
    names = columns or [column.name for column in kind.file_columns if column.name not in ("valid_from", "valid_to")]
    selected = ", ".join(f'"{name}"' for name in names)
    if "valid_from" not in kind.table.names:
        return f"SELECT {selected} FROM {kind.table.name}"
    return f"""SELECT {selected}, greatest(valid_from, $month) AS first_day, least(valid_to, last_day($month)) AS last_day
               FROM {kind.table.name} WHERE in_force(valid_from, valid_to, $month)"""


def files_between(kind: Kind, start: str = MONTH_START, end: str = MONTH_END) -> str:
    """The deliveries with a row between two SQL instants; by default the month in the folder's zone."""
    return f"""SELECT file_id, reading FROM deliveries WHERE file_id IN (
        SELECT file_id FROM delivery_spans WHERE kind = '{kind.name}' AND last_at >= {start} AND first_at < {end})"""


def months_delivered(kind: Kind) -> str:
    """The months in which a kind has rows, each code in its own zone."""
    return f"""SELECT DISTINCT local_month(unnest([first_at, last_at]), timezone) FROM (
        SELECT DISTINCT first_at, last_at, coalesce(zones.timezone, $timezone) AS timezone
        FROM delivery_spans LEFT JOIN ({kind.zones_query}) zones USING (code) WHERE kind = '{kind.name}')"""


def files_in_month(kind: Kind) -> str:
    """The deliveries with a row in the month, each code in its own zone."""
    return f"""SELECT file_id, reading FROM deliveries WHERE file_id IN (
        SELECT file_id FROM delivery_spans LEFT JOIN ({kind.zones_query}) zones USING (code)
        WHERE kind = '{kind.name}'
            AND last_at >= ($month::DATE - 1)::TIMESTAMPTZ AND first_at < (next_month($month) + 1)::TIMESTAMPTZ
            AND last_at >= local_midnight($month, coalesce(zones.timezone, $timezone))
            AND first_at < local_midnight(next_month($month), coalesce(zones.timezone, $timezone)))"""
