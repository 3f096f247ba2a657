"""The factor's model: the daily model for each day's mean, and a regression for each quarter-hour's departure from it."""

from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from meter_assets.low_voltage.model.daily import NO_PENALTY, PENALTY_UPDATES, DailyModel, Positions, fit_daily
from meter_assets.low_voltage.model.regression import Solution, learn_penalties, solve
from meter_assets.low_voltage.model.terms import Days, Floats, Response, degree_terms, season_terms

QUARTERS = 96
HIGHEST_AUTOCORRELATION = 0.95


@dataclass(frozen=True)
class FactorModel:
    daily: DailyModel
    names: list[str]
    design: Floats
    # A column for each quarter-hour of the clock.
    departures: Solution

    def log_prediction(self, positions: Positions) -> tuple[Floats, Floats]:
        """The mean and variance of the logarithm: a row for each day, a column for each quarter-hour."""
        mean, variance = self.daily.log_prediction(positions)
        rows = self.design[positions]
        leverage = np.einsum("ij,ij->i", rows @ self.departures.inverse, rows)
        return (
            mean[:, None] + rows @ self.departures.coefficients,
            variance[:, None] + np.outer(1 + leverage, self.departures.variance),
        )

    def coefficients(self) -> list[tuple[str, str, float, float]]:
        """Time of day, term, estimate and standard error."""
        errors = np.sqrt(np.outer(np.diag(self.departures.inverse), self.departures.variance))
        return [("day", name, *pair) for name, pair in self.daily.coefficients().items()] + [
            (
                f"{quarter // 4:02}:{quarter % 4 * 15:02}",
                self.names[term],
                float(estimate),
                float(errors[term, quarter]),
            )
            for (term, quarter), estimate in np.ndenumerate(self.departures.coefficients)
        ]


@threadpool_limits.wrap(limits=1)
def fit_factors(days: Days, factors: Floats) -> FactorModel:
    """`factors` has a row of 96 for each day, NaN on the days that are not to be fitted."""
    logs = np.log(factors)
    means = logs.mean(axis=1)
    daily = fit_daily(days, np.exp(means))
    terms = _departure_terms(days, daily.response)
    design, fitted = np.column_stack(list(terms.values())), daily.fitted
    targets = (logs - means[:, None])[fitted]
    penalties, autocorrelation = np.array([NO_PENALTY] + [1.0] * (len(terms) - 1)), 0.0
    each_term = [slice(index, index + 1) for index in range(1, len(terms))]
    for _ in range(PENALTY_UPDATES):
        solution = solve(design[fitted], targets, fitted, penalties, autocorrelation)
        penalties = learn_penalties(solution, penalties, each_term)
        autocorrelation = _autocorrelation(targets - design[fitted] @ solution.coefficients, fitted)
    return FactorModel(daily, list(terms), design, solution)


def _departure_terms(days: Days, response: Response) -> dict[str, Floats]:
    rest = (days.weekday == 6) | days.holiday[1:-1]
    others = degree_terms(days, response) | season_terms(days)
    return {
        "level": np.ones(len(rest)),
        "saturday": ((days.weekday == 5) & ~rest).astype(float),
        "sunday_or_holiday": rest.astype(float),
        **{name: others[name] for name in ("heating_today", "cooling_today", "season_sin_1", "season_cos_1")},
    }


def _autocorrelation(residuals: Floats, positions: Positions) -> float:
    """Of a quarter-hour with the same one on the next day, pooled."""
    follows = np.diff(positions) == 1
    before, after = residuals[:-1][follows], residuals[1:][follows]
    squares = (before**2).sum()
    return float(np.clip((before * after).sum() / squares, 0, HIGHEST_AUTOCORRELATION)) if squares else 0.0
