"""What the registry's tables must satisfy together, and what is derived from them."""

from collections.abc import Iterator
from typing import Any

from meter_assets.common.settings import Settings, check_timezone
from meter_assets.intake.kinds import Problem
from meter_assets.metering.formula import FormulaError, parse_formula
from meter_assets.warehouse.sql import Connection, SqlFiles, execute, records

SQL = SqlFiles(__package__)


def complete_plants(db: Connection, settings: Settings) -> Iterator[Problem]:
    for file_id, row, timezone in db.execute(
        "SELECT file_id, file_row, timezone FROM plants WHERE timezone NOTNULL"
    ).fetchall():
        try:
            check_timezone(timezone)
        except ValueError as error:
            yield file_id, row, f"timezone {error}"
            execute(db, "UPDATE plants SET timezone = NULL WHERE file_row = $row", row=row)
    execute(db, "UPDATE plants SET timezone = $timezone WHERE timezone IS NULL", timezone=settings.timezone)


def check_meters(db: Connection, settings: Settings) -> list[Problem]:
    return SQL.run(db, "registry_meters").fetchall()


def check_manual_entries(db: Connection, settings: Settings) -> list[Problem]:
    return SQL.run(db, "registry_manual_entries").fetchall()


def complete_frontiers(db: Connection, settings: Settings) -> Iterator[Problem]:
    rows: list[int] = []
    points: list[str] = []
    for frontier in records(db, "FROM frontier_points WHERE configuration = 'formula'"):
        used: set[str] = set()
        for column, text in formulas_of(frontier).items():
            try:
                used.update(operand.point_id for operand in parse_formula(text).operands)
            except FormulaError as error:
                yield frontier["file_id"], frontier["file_row"], f"formula_{column}: {error}"
        rows += [frontier["file_row"]] * len(used)
        points += sorted(used)
    yield from SQL.run(db, "registry_frontiers", rows=rows, points=points).fetchall()


def formulas_of(frontier: dict[str, Any]) -> dict[str, str]:
    """By magnitude."""
    return {
        name.removeprefix("formula_"): text for name, text in frontier.items() if name.startswith("formula_") and text
    }
