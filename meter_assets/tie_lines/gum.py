"""Propagation of uncertainty to first order (JCGM 100) and of distributions (JCGM 101), for any model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri, stdtrit
from threadpoolctl import threadpool_limits

from meter_assets.tie_lines.quantities import DIVISORS

Array = NDArray[np.float64]

TRIALS_AT_ONCE = 10_000
# From a probability between 0 and 1 to a deviation between -1 and 1.
SHAPES: dict[str, Callable[[Array], Array]] = {
    "rectangular": lambda p: 2 * p - 1,
    "triangular": lambda p: np.sign(p - 0.5) * (1 - np.sqrt(1 - np.abs(2 * p - 1))),
    "u_shaped": lambda p: np.sin(np.pi * (p - 0.5)),
}


@dataclass(frozen=True)
class Inputs:
    uncertainties: Array
    distributions: Sequence[str]
    correlation: Array
    # Infinite where the uncertainty is taken as exactly known.
    degrees_of_freedom: Array
    # Correlated inputs have the same label.
    groups: NDArray[np.int_]

    def group_members(self) -> list[NDArray[np.bool_]]:
        return [self.groups == label for label in np.unique(self.groups)]


@dataclass(frozen=True)
class Budget:
    """A row for each result; in the first three, a column for each input."""

    sensitivities: Array
    contributions: Array
    # Of the variance, with half of each covariance term. They add up to 1, and may be negative.
    shares: Array
    uncertainties: Array
    degrees_of_freedom: Array
    coverage_factors: Array

    @property
    def expanded(self) -> Array:
        return self.coverage_factors * self.uncertainties


def variance_terms(sensitivities: Array, inputs: Inputs) -> Array:
    contributions = sensitivities * inputs.uncertainties
    return contributions * (contributions @ inputs.correlation)


def combined_uncertainty(terms: Array) -> Array:
    # Rounding can leave a variance just below 0 where correlated terms cancel.
    return np.sqrt(np.maximum(terms.sum(axis=1), 0))


def propagate(sensitivities: Array, inputs: Inputs, probability: float) -> Budget:
    terms = variance_terms(sensitivities, inputs)
    uncertainties = combined_uncertainty(terms)
    variances = uncertainties[:, None] ** 2
    shares = np.divide(terms, variances, out=np.zeros_like(terms), where=variances > 0)
    # Welch-Satterthwaite holds for independent terms, so a correlated group counts as one, with its fewest degrees.
    inverse = np.zeros(len(terms))
    for members in inputs.group_members():
        inverse += shares[:, members].sum(axis=1) ** 2 / inputs.degrees_of_freedom[members].min()
    freedom = np.divide(1, inverse, out=np.full(len(terms), np.inf), where=inverse > 1e-12)
    tail = (1 + probability) / 2
    # Truncated, as in JCGM 100 G.6.4.
    factors = np.where(np.isinf(freedom), ndtri(tail), stdtrit(np.floor(freedom.clip(1, 1e12) + 1e-9), tail))
    return Budget(sensitivities, sensitivities * inputs.uncertainties, shares, uncertainties, freedom, factors)


@dataclass(frozen=True)
class Simulation:
    """Each result's mean, standard deviation and probabilistically symmetric coverage interval."""

    means: Array
    uncertainties: Array
    lows: Array
    highs: Array


def simulate(model: Callable[[Array], Array], inputs: Inputs, probability: float, trials: int, seed: int) -> Simulation:
    """`model` turns each input's deviations, in standard uncertainties, into each result's values: a column a trial."""
    random, root = np.random.default_rng(seed), _copula_root(inputs)
    sizes = [min(TRIALS_AT_ONCE, trials - done) for done in range(0, trials, TRIALS_AT_ONCE)]
    # For products this small, more threads only wait for each other.
    with threadpool_limits(1, "blas"):
        values = np.hstack([model(_draw(inputs, root, size, random)) for size in sizes])
    lows, highs = np.quantile(values, [(1 - probability) / 2, (1 + probability) / 2], axis=1)
    return Simulation(values.mean(axis=1), values.std(axis=1, ddof=1), lows, highs)


def _copula_root(inputs: Inputs) -> Array:
    """The square root of the normal draws' correlation. Unlike Cholesky's, it exists for a correlation of 1."""
    flat = np.array([name == "rectangular" for name in inputs.distributions], dtype=bool)
    # Two rectangular draws come out less correlated than the normal ones they are made from.
    correlation = np.where(np.outer(flat, flat), 2 * np.sin(np.pi * inputs.correlation / 6), inputs.correlation)
    values, vectors = np.linalg.eigh(correlation)
    root = (vectors * np.sqrt(np.where(values > 1e-12, values, 0))) @ vectors.T
    return root / np.linalg.norm(root, axis=1, keepdims=True)


def _draw(inputs: Inputs, root: Array, trials: int, random: np.random.Generator) -> Array:
    draws = root @ random.standard_normal((len(root), trials))
    for row, name in enumerate(inputs.distributions):
        if name in SHAPES:
            draws[row] = SHAPES[name](ndtr(draws[row])) * DIVISORS[name]
    normal = np.array([name == "normal" for name in inputs.distributions], dtype=bool)
    for members in inputs.group_members():
        # A normal input with finite degrees of freedom is Student's t (JCGM 101 6.4.9).
        if np.isfinite(freedom := inputs.degrees_of_freedom[members].min()):
            draws[members & normal] /= np.sqrt(random.chisquare(freedom, trials) / freedom)
    return draws
