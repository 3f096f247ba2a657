"""The product's own propagation, on the worked examples of JCGM 100 and 101."""

import numpy as np
import pytest

from meter_assets.tie_lines.gum import Inputs, propagate, simulate


def inputs(uncertainties, distribution="normal", correlation=None, freedom=np.inf):
    count = len(uncertainties)
    groups = np.arange(count) if correlation is None else np.zeros(count, dtype=int)
    matrix = np.eye(count) if correlation is None else np.array(correlation)
    return Inputs(np.array(uncertainties), [distribution] * count, matrix, np.full(count, freedom), groups)


def summed(given, trials=400_000, seed=1):
    return simulate(lambda draws: given.uncertainties[None] @ draws, given, 0.95, trials, seed)


def test_the_end_gauge_of_jcgm_100_h1():
    contributions = [25, 5.8, 3.9, 6.7, 2.9, 16.6]
    budget = propagate(np.ones((1, 6)), inputs(contributions, freedom=[18, 24, 5, 8, 50, 2]), 0.99)
    assert budget.uncertainties[0] == pytest.approx(31.66, abs=0.02)
    assert budget.degrees_of_freedom[0] == pytest.approx(16.75, abs=0.03)
    assert budget.coverage_factors[0] == pytest.approx(2.92078, abs=1e-5)


def test_resistance_and_reactance_of_jcgm_100_h2():
    observed = np.array(
        [
            [5.007, 4.994, 5.005, 4.990, 4.999],
            [0.019663, 0.019639, 0.019640, 0.019685, 0.019678],
            [1.0456, 1.0438, 1.0468, 1.0428, 1.0433],
        ]
    )
    volts, amperes, angle = observed.mean(axis=1)
    z = volts / amperes
    r, x = z * np.cos(angle), z * np.sin(angle)
    slopes = np.array([[r / volts, -r / amperes, -x], [x / volts, -x / amperes, r], [z / volts, -z / amperes, 0]])
    of_means = observed.std(axis=1, ddof=1) / 5**0.5
    budget = propagate(slopes, inputs(of_means, correlation=np.corrcoef(observed), freedom=4), 0.95)
    assert budget.uncertainties == pytest.approx([0.0710714, 0.2955817, 0.2363361], abs=1e-7)
    assert budget.degrees_of_freedom == pytest.approx([4, 4, 4])
    assert budget.coverage_factors == pytest.approx([2.776445] * 3)
    assert propagate(slopes, inputs(of_means), 0.95).uncertainties == pytest.approx([0.195, 0.201, 0.204], abs=5e-4)


@pytest.mark.parametrize(
    ("distribution", "last", "first_order", "half_width"),
    [("normal", 1, 3.92, 3.92), ("rectangular", 1, 3.92, 3.879), ("rectangular", 10, 19.89, 17.016)],
)
def test_the_additive_model_of_jcgm_101_9_2(distribution, last, first_order, half_width):
    given = inputs([1, 1, 1, last], distribution)
    assert propagate(np.ones((1, 4)), given, 0.95).expanded[0] == pytest.approx(first_order, abs=0.002)
    run = summed(given)
    assert (run.highs[0] - run.lows[0]) / 2 == pytest.approx(half_width, rel=0.003)


@pytest.mark.parametrize(
    ("distribution", "freedom", "high"),
    [
        ("triangular", np.inf, 6**0.5 * (1 - 0.05**0.5)),
        ("u_shaped", np.inf, 2**0.5 * np.sin(0.475 * np.pi)),
        ("normal", 5, 2.5706),
    ],
)
def test_other_shapes_have_their_own_quantiles(distribution, freedom, high):
    run = summed(inputs([1.0], distribution, freedom=freedom))
    assert (run.lows[0], run.highs[0]) == pytest.approx((-high, high), rel=0.01)


@pytest.mark.parametrize("distribution", ["normal", "rectangular"])
@pytest.mark.parametrize("rho", [0.5, 1])
def test_draws_keep_their_correlation(distribution, rho):
    run = summed(inputs([1.0, 1.0], distribution, [[1, rho], [rho, 1]]))
    assert run.uncertainties[0] == pytest.approx((2 + 2 * rho) ** 0.5, rel=0.003)


def test_the_seed_decides_the_draws():
    once, again, other = (summed(inputs([1.0]), 10_001, seed).highs[0] for seed in (1, 1, 2))
    assert once == again != other
