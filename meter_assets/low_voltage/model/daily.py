"""The daily model: log value = level + day type + season + heating and cooling + autocorrelated error.

The level is a random walk, so a prediction starts from the latest level and grows less sure with time.
Balance temperatures, lag, autocorrelation and shrinkage are chosen by marginal likelihood on the days fitted.
"""

from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from threadpoolctl import threadpool_limits

from meter_assets.low_voltage.model.regression import Solution, learn_penalties, solve
from meter_assets.low_voltage.model.terms import (
    YEAR_DAYS,
    Days,
    Floats,
    Response,
    calendar_terms,
    degree_terms,
    season_terms,
)

Positions = NDArray[np.int64]

LEVEL_STEP_DAYS = 21
# The level's variance after a year, in variances of a day's error. One year of data cannot tell drift from season,
# and when this was learnt as well, the level sometimes took the season over and carried December's into the summer.
YEARLY_DRIFT = 1.0
NO_PENALTY = 1e-8
PENALTY_UPDATES = 8


@dataclass(frozen=True)
class DailyModel:
    days: Days
    fitted: Positions
    response: Response
    autocorrelation: float
    names: list[str]
    # For every one of `days`, so a prediction is a choice of rows.
    design: Floats
    solution: Solution
    # The variance that the level gains each day.
    drift_variance: float

    def log_prediction(self, positions: Positions) -> tuple[Floats, Floats]:
        """The mean and variance of the logarithm on days after the last fitted one."""
        ahead, rows = positions - self.fitted[-1], self.design[positions]
        leverage = np.einsum("ij,ij->i", rows @ self.solution.inverse, rows)
        variance = self.solution.variance[0] * (1 + leverage) + self.drift_variance * ahead
        return rows @ self.solution.coefficients[:, 0], variance

    def predict(self, positions: Positions) -> Floats:
        return np.exp(self.log_prediction(positions)[0])

    def coefficients(self) -> dict[str, tuple[float, float]]:
        """Each term's estimate and standard error."""
        errors = np.sqrt(np.diag(self.solution.inverse) * self.solution.variance[0])
        estimates = zip(self.solution.coefficients[:, 0].tolist(), errors.tolist(), strict=True)
        return dict(zip(self.names, estimates, strict=True))


# On matrices this small, BLAS threads only wait for each other: they made a fit 14 times slower.
@threadpool_limits.wrap(limits=1)
def fit_daily(days: Days, values: Floats) -> DailyModel:
    """`values` are positive, and NaN on the days that are not to be fitted."""
    fitted = np.flatnonzero(~np.isnan(values))
    target = np.log(values[fitted])[:, None]
    low, median, high = np.percentile(days.temperature_c[fitted], (15, 50, 85))
    fixed = [{"level": np.ones(len(values))}, calendar_terms(days), season_terms(days), _level_terms(days, fitted)]
    known = np.column_stack([column for group in fixed for column in group.values()])
    degrees = degree_terms(days, Response(median, median, 1))
    calendar, season, level, weather = (slice(*ends) for ends in pairwise(accumulate(map(len, [*fixed, degrees]))))
    penalties = np.concatenate([[NO_PENALTY], np.ones(weather.stop - 1)])
    penalties[level] = YEAR_DAYS / LEVEL_STEP_DAYS / YEARLY_DRIFT

    def design_for(shape: Floats) -> Floats:
        return np.column_stack([known, *degree_terms(days, Response(*shape[:3])).values()])

    def solve_for(shape: Floats) -> Solution:
        return solve(design_for(shape)[fitted], target, fitted, penalties, shape[3])

    # Heating balance, cooling balance, smoothing, autocorrelation: searched in turn with the penalties.
    bounds = np.array([(low, high), (low, high), (0.05, 1), (0, 0.95)])
    shape = np.array([median, median, 0.3, 0.5])
    for round_number in range(3):
        if round_number:
            simplex = np.vstack(
                [shape, shape + np.diag(np.where(shape < bounds.mean(axis=1), 0.2, -0.2) * np.ptp(bounds, axis=1))]
            )
            options = {"initial_simplex": simplex, "xatol": 0.05, "fatol": 0.05, "maxfev": 150}
            shape = minimize(
                lambda x: solve_for(x).deviance, shape, method="Nelder-Mead", bounds=bounds, options=options
            ).x
        for _ in range(PENALTY_UPDATES):
            penalties = learn_penalties(solve_for(shape), penalties, [calendar, season, weather])
    solution = solve_for(shape)
    drift = float(solution.variance[0] * YEARLY_DRIFT / YEAR_DAYS)
    names = [name for group in (*fixed, degrees) for name in group]
    response = Response(*shape[:3].tolist())
    return DailyModel(days, fitted, response, float(shape[3]), names, design_for(shape), solution, drift)


def _level_terms(days: Days, fitted: Positions) -> dict[str, Floats]:
    """Ramps counted back from the last fitted day, so that `level` is that day's and nothing moves after it."""
    age = fitted[-1] - np.arange(len(days.dates))
    return {
        f"level_change_before_{days.dates[fitted[-1] - back]}": np.clip((age - back) / LEVEL_STEP_DAYS, 0, 1)
        for back in range(0, max(fitted[-1] - fitted[0], 1), LEVEL_STEP_DAYS)
    }
