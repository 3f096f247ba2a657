"""The stretch of signals that a month depends on, as SQL of $month and $timezone."""

from meter_assets.intake.kinds import Kind
from meter_assets.pipeline.inputs import MONTH_END, MONTH_START
from meter_assets.system_services.kinds import SIGNAL_COLUMNS
from meter_assets.system_services.products import LONGEST_START_HOURS, LOOK_AHEAD_HOURS
from meter_assets.warehouse.sql import SqlFiles

SQL = SqlFiles(__package__)

# Far enough back to tell the warmth of a unit that is off, or starting, as the month begins.
READ_FROM = f"""({MONTH_START} - to_hours({LONGEST_START_HOURS} + (
    SELECT coalesce(ceil(max(warm_hours)), 0)::BIGINT FROM service_offers WHERE in_force(valid_from, valid_to, $month))))"""
READ_UNTIL = f"({MONTH_END} + to_hours({LOOK_AHEAD_HOURS}))"

# The rows that give each signal and declaration its value as that stretch begins.
CARRIED_SIGNALS = SQL.text(
    "carried_signals",
    read_from=READ_FROM,
    latest=", ".join(f"max(changed_at) FILTER ({column.name} IS NOT NULL)" for column in SIGNAL_COLUMNS),
)
CARRIED_DECLARATIONS = f"""FROM delivered_service_declarations WHERE changed_at <= {READ_FROM}
    QUALIFY changed_at = max(changed_at) OVER (PARTITION BY unit_id, item)"""


def rows_in_month(kind: Kind) -> str:
    time = kind.time_column
    return f"FROM {kind.table.name} WHERE {time} >= {MONTH_START} AND {time} < {MONTH_END}"
