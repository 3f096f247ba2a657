"""Placing typed rows in time: the repeated hour, numbered periods, and interval lengths."""

from collections.abc import Collection

from meter_assets.common.errors import RejectedFileError
from meter_assets.intake.headers import END, MINUTES, PERIOD, Plan
from meter_assets.intake.kinds import Kind
from meter_assets.intake.rows import listed
from meter_assets.intake.settings import INTERVAL_LENGTHS, IntakeSettings
from meter_assets.warehouse.sql import Connection, SqlFiles, execute, identifier, scalar

SQL = SqlFiles(__package__)
UNSETTLED_HOUR = (
    "is ambiguous: it occurs twice as the clocks go back, and the rows around it do not show which is meant; "
    'give it with its offset, or for a time given once set intake.repeated_hour to "first" or "second"'
)
UNKNOWN_LENGTH = (
    "the length of its interval is needed, and the times do not show it; "
    "add a column interval_minutes, or set a layout's interval_minutes"
)


def place_intervals(db: Connection, kind: Kind, plan: Plan, options: IntakeSettings) -> None:
    """Leaves each row's instant in intake_rows.at_us and, where known, its length in `minutes`."""
    if plan.field(PERIOD) and PERIOD not in kind.table.names:
        _count_periods(db, kind, plan)
        return
    if scalar(db, "SELECT bool_or(at_us < late_us) FROM intake_rows"):
        setting = plan.repeated_hour or options.repeated_hour
        SQL.run(db, "repeated_hour", name=kind.time_column, cause=UNSETTLED_HOUR, setting=setting)
    has_power = any(field.scale.is_power for field in plan.fields)
    if plan.field(END) and END not in kind.table.names and (has_power or MINUTES in kind.table.names):
        SQL.run(db, "lengths_from_ends")
    if has_power or plan.labels == "end":
        if scalar(db, "SELECT bool_or(minutes IS NULL) FROM intake_rows"):
            db.execute(SQL.text("infer_lengths", lengths=", ".join(map(str, INTERVAL_LENGTHS))))
        _blame(
            db,
            "minutes IS NULL AND file_id NOT IN (SELECT file_id FROM intake_rows WHERE problem NOTNULL)",
            UNKNOWN_LENGTH,
        )
    if MINUTES in kind.table.names and (lengths := ", ".join(map(str, kind.table.column(MINUTES).choices))):
        _blame(db, f"minutes NOT IN ({lengths})", f"its interval is not one of {lengths} minutes long")


def _blame(db: Connection, condition: str, problem: str) -> None:
    execute(db, f"UPDATE intake_rows SET problem = $problem WHERE problem IS NULL AND {condition}", problem=problem)


def _count_periods(db: Connection, kind: Kind, plan: Plan) -> None:
    spread = [field.name for field in plan.fields if field.sql.startswith("each_") and field.name != PERIOD]
    is_empty = " AND ".join(f"v_{name} IS NULL" for name in spread) or "false"
    execute(db, SQL.text("count_periods", is_empty=is_empty), is_wide=bool(spread))
    for column in map(kind.table.column, spread):
        if not (column.optional or column.may_be_blank):
            _blame(db, f"v_{column.name} IS NULL", f"{column.name} is empty in a period")


def contradicted_lengths(db: Connection, kind: Kind, file_ids: Collection[int]) -> dict[int, RejectedFileError]:
    """Among files already in the kind's table, those whose rows contradict the interval that they declare."""
    if not (file_ids and kind.interval_column and MINUTES in kind.table.names):
        return {}
    query = SQL.text(
        "contradicted_lengths",
        series=f"row({', '.join(map(identifier, kind.series_columns)) or 0})",
        time=identifier(kind.time_column),
        table=kind.table.name,
        files=listed(file_ids),
    )
    return {file_id: RejectedFileError(f"row {row}: {cause}") for file_id, row, cause in db.execute(query).fetchall()}
