"""Frontier totals for the formula configuration."""

from collections.abc import Iterator
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow

from meter_assets.metering.formula import Formula, parse_formula
from meter_assets.metering.formula_inputs import Grid, GridValues, fetch_grids, points_of
from meter_assets.metering.kinds import MAGNITUDES
from meter_assets.metering.registry_checks import formulas_of
from meter_assets.pipeline.findings import Finding, raise_findings
from meter_assets.warehouse.sql import Connection, SqlFiles, execute

SQL = SqlFiles(__package__)


def insert_formula_totals(db: Connection, month: date, periods: list[dict[str, Any]]) -> None:
    """`periods` are rows of frontier_periods."""
    formulas = [{name: parse_formula(text) for name, text in formulas_of(period).items()} for period in periods]
    grids = [
        Grid(p["frontier_id"], p["first_minute"], p["end_minute"], p["interval_minutes"], points_of(parsed.values()))
        for p, parsed in zip(periods, formulas, strict=True)
    ]
    findings: list[Finding] = []
    totals = [
        _evaluate_period(period, parsed, net, findings)
        for period, parsed, net in zip(periods, formulas, fetch_grids(db, month, "net_values", grids), strict=True)
    ]
    db.register("formula_results", pyarrow.concat_tables(totals))
    SQL.run(db, "formula_totals", month=month)
    db.unregister("formula_results")
    gross = [
        Decimal(int(validated.evaluate(parsed["ao"])[0].sum())).scaleb(-3)
        for parsed, validated in zip(formulas, fetch_grids(db, month, "validated_measures", grids), strict=True)
    ]
    frontiers = [grid.frontier_id for grid in grids]
    execute(db, "INSERT INTO gross_energy SELECT unnest($frontiers), unnest($gross)", frontiers=frontiers, gross=gross)
    raise_findings(db, month, findings)


def _evaluate_period(
    period: dict[str, Any], formulas: dict[str, Formula], net: GridValues, findings: list[Finding]
) -> pyarrow.Table:
    minutes = net.grid.minutes
    columns = {
        "period": np.full(len(minutes), period["period"]),
        "start_minute": minutes,
        "worst_source": net.worst_source,
    }
    for magnitude in MAGNITUDES:
        if magnitude in formulas:
            columns[magnitude], undefined = net.evaluate(formulas[magnitude])
            findings.extend(_findings(period, magnitude, formulas[magnitude], minutes[undefined]))
        else:
            columns[magnitude] = pyarrow.nulls(len(minutes), pyarrow.int64())
    return pyarrow.table(columns)


def _findings(period: dict[str, Any], magnitude: str, formula: Formula, undefined: np.ndarray) -> Iterator[Finding]:
    frontier, plant = period["frontier_id"], period["plant_id"]
    for point in sorted(formula.counted_twice()):
        yield Finding(
            frontier, "point_counted_twice", "warning", f"Its {magnitude.upper()} adds {point} more than once", plant
        )
    if len(undefined):
        first, last = (datetime.fromtimestamp(int(minute) * 60, UTC) for minute in undefined[[0, -1]])
        message = (
            f"The {magnitude.upper()} formula divides by zero or is negative in {len(undefined)} of the month's "
            f"intervals, so zero was taken; the first is {first.astimezone(ZoneInfo(period['timezone'])):%Y-%m-%d %H:%M}"
        )
        yield Finding(frontier, "formula_undefined", "warning", message, plant, first, last)
