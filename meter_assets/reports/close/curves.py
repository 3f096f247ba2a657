"""Curves of every interval, in a compact form, for as many frontier points as the budget allows."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np

from meter_assets.warehouse.sql import Connection, execute

# A quarter-hourly month. A frontier with shorter intervals takes several shares of the budget.
INTERVALS_IN_A_SHARE = 3000
CURVES = """
    SELECT list_position($chosen, frontier_id) AS place, minute_of(interval_start) AS minute, interval_minutes AS length,
        {source} AS source, coalesce({whose}ao_kwh::DOUBLE, 'nan') AS ao, coalesce({whose}ai_kwh::DOUBLE, 'nan') AS ai
    FROM {table} WHERE month = $month AND frontier_id IN (SELECT unnest($chosen)) ORDER BY place, minute"""
# The page's script knows these by their place.
SOURCES = ("principal", "manual", "redundant", "check", "scada", "interpolated", "missing")
OWN = CURVES.format(table="frontier_totals", whose="", source=f"list_position({list(SOURCES)}, source) - 1")
OPERATOR = CURVES.format(table="reconciliation_intervals", whose="operator_", source="0")


def within_budget(candidates: Iterable[str], intervals: Mapping[str, int], budget: int) -> list[str]:
    chosen = []
    for frontier in dict.fromkeys(candidates):
        shares = -(-intervals[frontier] // INTERVALS_IN_A_SHARE)
        if shares <= budget:
            chosen.append(frontier)
            budget -= shares
    return chosen


def fetch_curves(db: Connection, query: str, month: date, chosen: Sequence[str]) -> dict[str, dict[str, Any]]:
    """Each has its energies, and `runs` of like intervals: [first minute since 1970, length, source, count]."""
    if not chosen:
        return {}
    columns = execute(db, query, month=month, chosen=list(chosen)).fetchnumpy()
    edges = np.searchsorted(np.asarray(columns["place"]), np.arange(1, len(chosen) + 2))
    return {
        frontier: _curve({name: np.asarray(values[start:end]) for name, values in columns.items()})
        for frontier, start, end in zip(chosen, edges, edges[1:], strict=False)
        if end > start
    }


def _curve(rows: dict[str, np.ndarray]) -> dict[str, Any]:
    minute, length, source = rows["minute"], rows["length"], rows["source"]
    breaks = (np.diff(minute) != length[:-1]) | (np.diff(length) != 0) | (np.diff(source) != 0)
    starts = np.flatnonzero(np.concatenate([[True], breaks]))
    runs = np.column_stack([minute[starts], length[starts], source[starts], np.diff(starts, append=len(minute))])
    return {"runs": runs.tolist(), "ao": _watt_hours(rows["ao"]), "ai": _watt_hours(rows["ai"])}


def _watt_hours(kwh: np.ndarray) -> list[int | None] | None:
    """Whole numbers are exact, and shorter and quicker to write than decimals."""
    absent = np.isnan(kwh)
    if absent.all():
        return None
    values = np.rint(np.nan_to_num(kwh) * 1000).astype(np.int64).astype(object)
    values[absent] = None
    return list(values)
