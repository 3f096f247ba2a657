"""Queries that the stages share: which delivered rows count, and the quarter-hours they should fill."""

from meter_assets.intake.kinds import Kind
from meter_assets.intake.precedence import ranked
from meter_assets.low_voltage.kinds import SQL, SYSTEM_BALANCE
from meter_assets.pipeline.inputs import MONTH_END, MONTH_START, months_delivered
from meter_assets.pipeline.model import Rule
from meter_assets.warehouse.sql import identifier

# Profiles and temperatures span years, so only the balance says which months have work.
MONTHS = months_delivered(SYSTEM_BALANCE)
IN_MONTH = f"interval_start >= {MONTH_START} AND interval_start < {MONTH_END}"


def ranked_rows(kind: Kind, condition: str) -> str:
    """The kind's rows that meet the condition, with `wins`, `conflicts` and `winner_file_id`."""
    values = [column.name for column in kind.file_columns if column.name not in kind.table.key]
    return ranked(f"FROM {kind.table.name} WHERE {condition}", kind.table.key, values)


def conflict_findings(kind: Kind, rows: str, rule: Rule) -> str:
    """A finding for each file that the ranked `rows` show to be contradicted."""
    key = ", ".join(map(identifier, kind.table.key))
    return SQL.text("conflict_findings", rows=rows, rule=rule.name, key=key) + ";\n"


def conflict_rule(name: str) -> Rule:
    return Rule(name, "Deliver the right values in a new file, or withdraw the wrong file.", approvable=False)


def quarter_hours(first_day: str, last_day: str) -> str:
    """Every quarter-hour of the local days between two SQL dates, with its `day` and its `minute` on the clock."""
    return SQL.text("quarter_hours", first_day=first_day, last_day=last_day)
