"""Naming the likely cause of a difference with the operator, where its pattern shows one."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np

from meter_assets.metering.formula import parse_formula
from meter_assets.metering.formula_inputs import Grid, fetch_grids, points_of
from meter_assets.warehouse.sql import Connection, SqlFiles

SQL = SqlFiles(__package__)
# The operator publishes whole kWh, so half of one is no difference.
ROUNDING_KWH = 0.5005
SHARE_EXPLAINED = 0.9
FEWEST_INTERVALS = 3


@dataclass(frozen=True)
class Comparison:
    """One magnitude of one frontier, in time order."""

    frontier_id: str
    magnitude: str
    minutes: np.ndarray
    lengths: np.ndarray
    own: np.ndarray
    operator: np.ndarray

    @property
    def differs(self) -> np.ndarray:
        return abs(self.own - self.operator) > ROUNDING_KWH

    def is_explained_by(self, predicted: np.ndarray, slack: np.ndarray | float = 0.0) -> bool:
        """Between the first difference and the last, the prediction must hold where we agree as well."""
        matches = abs(predicted - self.operator) <= ROUNDING_KWH + slack
        positions = np.flatnonzero(self.differs)
        stretch = matches[positions[0] : positions[-1] + 1]
        return bool(min(matches[positions].mean(), stretch.mean()) >= SHARE_EXPLAINED)


def likely_causes(db: Connection, month: date) -> dict[str, str]:
    """By frontier, for the month's rows of reconciliation_intervals."""
    found = SQL.run(db, "differing_series", month=month, rounding=ROUNDING_KWH).fetchnumpy()
    comparisons = [Comparison(row[0], row[1], *map(np.asarray, row[2:])) for row in zip(*found.values(), strict=True)]
    by_formula = dict(_earlier_formulas(db, month, comparisons))
    causes = defaultdict(list)
    for comparison in comparisons:
        cause = by_formula.get((comparison.frontier_id, comparison.magnitude)) or pattern_cause(comparison)
        if cause:
            causes[comparison.frontier_id].append(cause)
    return {frontier: "; ".join(texts) for frontier, texts in causes.items()}


def pattern_cause(series: Comparison) -> str | None:
    name, differs = series.magnitude.upper(), series.differs
    if differs.sum() < FEWEST_INTERVALS:
        return None
    for whose, values in (("the operator's", series.operator), ("our", series.own)):
        zeros = differs & (values == 0)
        if zeros.sum() >= SHARE_EXPLAINED * differs.sum() and (zeros[1:] & zeros[:-1]).any():
            return f"{whose} {name} has a run of zeros, in {zeros.sum()} intervals"
    for shift, word in ((60, "later"), (-60, "earlier")):
        at = np.searchsorted(series.minutes, series.minutes - shift).clip(max=len(differs) - 1)
        if series.is_explained_by(np.where(series.minutes[at] == series.minutes - shift, series.own[at], np.nan)):
            return f"the operator's {name} is ours shifted one hour {word}"
    if series.own[differs].sum() > 0:
        ratio = series.operator[differs].sum() / series.own[differs].sum()
        if series.is_explained_by(series.own * ratio, slack=0.1 * abs(ratio - 1) * series.own):
            return f"the operator's {name} is a constant {ratio:.4f} times ours, as with another loss coefficient"
    return None


def _earlier_formulas(
    db: Connection, month: date, comparisons: list[Comparison]
) -> Iterator[tuple[tuple[str, str], str]]:
    by_key = {(series.frontier_id, series.magnitude): series for series in comparisons}
    trials = [
        (by_key[frontier, magnitude], text, Grid(frontier, start, end, length, points_of([parse_formula(text)])))
        for frontier, magnitude, text, start, end, length in SQL.run(db, "earlier_formulas", month=month).fetchall()
        if (frontier, magnitude) in by_key
    ]
    grids = fetch_grids(db, month, "net_values", [grid for _, _, grid in trials])
    for (series, text, grid), net in zip(trials, grids, strict=True):
        running = np.concatenate([[0], np.cumsum(net.evaluate(parse_formula(text))[0])])
        starts, ends = (
            np.searchsorted(grid.minutes, edge) for edge in (series.minutes, series.minutes + series.lengths)
        )
        if series.is_explained_by((running[ends] - running[starts]) / 1000):
            cause = f"the operator's {series.magnitude.upper()} follows an earlier formula, {text}"
            yield (series.frontier_id, series.magnitude), cause
