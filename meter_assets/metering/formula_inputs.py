"""Fetching what formulas read, as arrays on their frontier's grid."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from meter_assets.common.errors import MeterAssetsError
from meter_assets.metering.formula import Formula, Operand
from meter_assets.metering.formula_arithmetic import evaluate
from meter_assets.metering.kinds import MAGNITUDES
from meter_assets.warehouse.sql import Connection, SqlFiles, execute

SQL = SqlFiles(__package__)
GRIDS_AT_ONCE = 200


@dataclass(frozen=True)
class Grid:
    """A frontier's intervals, and the points wanted on them. Times are minutes since 1970."""

    frontier_id: str
    first_minute: int
    end_minute: int
    interval_minutes: int
    points: tuple[str, ...]

    @property
    def minutes(self) -> np.ndarray:
        return np.arange(self.first_minute, self.end_minute, self.interval_minutes)


@dataclass(frozen=True)
class GridValues:
    grid: Grid
    # Thousandths; 0 where a point is not in force or a magnitude is not metered.
    values: dict[Operand, np.ndarray]
    # The rank of the worst source in each interval; 0 where no point is in force.
    worst_source: np.ndarray

    def evaluate(self, formula: Formula) -> tuple[np.ndarray, np.ndarray]:
        try:
            return evaluate(formula, self.values, len(self.worst_source))
        except OverflowError as error:
            raise MeterAssetsError(f"The formula of {self.grid.frontier_id} cannot be used: {error}") from None


def points_of(formulas: Iterable[Formula]) -> tuple[str, ...]:
    return tuple(sorted({operand.point_id for formula in formulas for operand in formula.operands}))


def fetch_grids(db: Connection, month: date, table: str, grids: Sequence[Grid]) -> Iterator[GridValues]:
    """`table` is net_values or validated_measures. Batches bound the memory without a query for each frontier."""
    for offset in range(0, len(grids), GRIDS_AT_ONCE):
        batch = grids[offset : offset + GRIDS_AT_ONCE]
        terms = [(grid, point) for grid in batch for point in grid.points]
        found = execute(
            db,
            SQL.text("formula_inputs", table=table),
            month=month,
            points=[point for _, point in terms],
            first_minutes=[grid.first_minute for grid, _ in terms],
            end_minutes=[grid.end_minute for grid, _ in terms],
            lengths=[grid.interval_minutes for grid, _ in terms],
        ).fetchnumpy()
        columns = {name: np.asarray(column) for name, column in found.items()}
        edges = iter(np.searchsorted(columns["term"], np.arange(1, len(terms) + 1)))
        start = 0
        for grid in batch:
            result = GridValues(grid, {}, np.zeros(len(grid.minutes), np.int64))
            for point in grid.points:
                rows = slice(start, start := next(edges))
                slots = columns["slot"][rows]
                np.maximum.at(result.worst_source, slots, columns["worst_source"][rows])
                for magnitude in MAGNITUDES:
                    series = result.values[Operand(point, magnitude)] = np.zeros_like(result.worst_source)
                    series[slots] = columns[magnitude][rows]
            yield result
