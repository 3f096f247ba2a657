"""Ridge regression with first-order autoregressive errors, whose penalties are learnt from the data's evidence."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_factor, cho_solve

from meter_assets.low_voltage.model.terms import Floats

# Keeps a series without noise, such as a constant one, from a variance of zero.
SMALLEST_VARIANCE = 1e-14


@dataclass(frozen=True)
class Solution:
    coefficients: Floats
    # Times `variance`, this is the coefficients' covariance.
    inverse: Floats
    # Of a day's error, autocorrelated part included.
    variance: Floats
    # Minus twice the log of the marginal likelihood, but for a constant.
    deviance: float


def whiten(values: Floats, positions: NDArray[np.int64], autocorrelation: float) -> tuple[Floats, float]:
    """Prais-Winsten rows, whose errors are independent, and the log determinant. Days may be missing."""
    carried = np.concatenate([[0], autocorrelation ** np.diff(positions)])[:, None]
    fresh = 1 - carried**2
    return (values - carried * np.roll(values, 1, axis=0)) / np.sqrt(fresh), float(np.log(fresh).sum())


def solve(
    design: Floats, targets: Floats, positions: NDArray[np.int64], penalties: Floats, autocorrelation: float
) -> Solution:
    """`targets` has a column for each series; they share the design."""
    rows, log_determinant = whiten(np.hstack([design, targets]), positions, autocorrelation)
    x, y = rows[:, : design.shape[1]], rows[:, design.shape[1] :]
    factor = cho_factor(x.T @ x + np.diag(penalties), check_finite=False)
    inverse = cho_solve(factor, np.eye(len(penalties)), check_finite=False)
    coefficients = inverse @ (x.T @ y)
    squares = ((y - x @ coefficients) ** 2).sum(axis=0) + penalties @ coefficients**2
    variance = np.maximum(squares / (len(y) - 1), SMALLEST_VARIANCE)
    complexity = 2 * np.log(np.diag(factor[0])).sum() - np.log(penalties).sum() + log_determinant
    return Solution(coefficients, inverse, variance, float((len(y) - 1) * np.log(variance).mean() + complexity))


def learn_penalties(solution: Solution, penalties: Floats, groups: list[slice]) -> Floats:
    """One of MacKay's evidence updates: each group's penalty is its well-determined parameters over their squares."""
    determined = 1 - penalties * np.diag(solution.inverse)
    squares = (solution.coefficients**2 / solution.variance).mean(axis=1)
    learnt = penalties.copy()
    for group in groups:
        learnt[group] = np.clip(determined[group].sum() / max(squares[group].sum(), 1e-12), 1e-4, 1e6)
    return learnt
