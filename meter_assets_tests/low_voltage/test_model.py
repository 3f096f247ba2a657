"""The model on series with planted effects, and on the real one."""

from datetime import date, timedelta

import numpy as np
import pytest

from benchmarks.temperature_model import score_years
from meter_assets.low_voltage.model.daily import fit_daily
from meter_assets.low_voltage.model.intraday import fit_factors
from meter_assets.low_voltage.model.regression import solve
from meter_assets.low_voltage.model.terms import Days, calendar_terms
from meter_assets_tests.support import needs_shared

FIRST, FITTED, LENGTH = date(2022, 1, 1), 730, 760
HOLIDAYS = {FIRST + timedelta(days=day) for day in range(10, LENGTH, 29)}
PLANTED = {
    "heating_today": 0.006,
    "heating_earlier": 0.009,
    "cooling_today": 0.004,
    "cooling_earlier": 0.005,
    "heating_today_squared": 0.003,
    "sunday": -0.03,
    "holiday": -0.04,
}


def planted(seed):
    """Log factors: heating below 14 °C, cooling above 21, smoothing 0.4, errors of autocorrelation 0.6."""
    random = np.random.default_rng(seed)
    temperature = 17 - 7 * np.cos(np.arange(LENGTH) * 2 * np.pi / 365) + random.normal(0, 3.5, LENGTH)
    logs, earlier, error = [], temperature[0], 0
    for number, today in enumerate(temperature):
        day, error = FIRST + timedelta(days=number), 0.6 * error + random.normal(0, 0.004)
        terms = (max(14 - today, 0), max(14 - earlier, 0), max(today - 21, 0), max(earlier - 21, 0))
        terms += (terms[0] ** 2 / 10, day.weekday() == 6, day in HOLIDAYS and day.weekday() < 5)
        logs.append(np.dot(terms, list(PLANTED.values())) + error)
        earlier += 0.4 * (today - earlier)
    return Days.starting(FIRST, temperature, HOLIDAYS), np.array(logs)


def hidden(values):
    values = np.exp(values)
    values[FITTED:] = np.nan
    return values


def test_planted_effects_are_recovered_within_their_intervals():
    covered, inside = [], []
    for seed in range(12):
        days, logs = planted(seed)
        model = fit_daily(days, hidden(logs))
        assert model.response.heating_below_c == pytest.approx(14, abs=0.5)
        assert model.response.cooling_above_c == pytest.approx(21, abs=0.8)
        assert model.response.smoothing == pytest.approx(0.4, abs=0.06)
        assert model.autocorrelation == pytest.approx(0.6, abs=0.12)
        found = model.coefficients()
        assert all(found[term][1] < abs(effect) / 4 for term, effect in PLANTED.items()), "the intervals are narrow"
        covered += [abs(found[term][0] - effect) <= 1.96 * found[term][1] for term, effect in PLANTED.items()]
        mean, variance = model.log_prediction(np.arange(FITTED, LENGTH))
        inside += list(np.abs(logs[FITTED:] - mean) <= 1.96 * np.sqrt(variance))
    assert np.mean(covered) >= 0.9
    assert 0.92 <= np.mean(inside) <= 0.995


def test_an_effect_that_varies_through_the_day_is_recovered():
    days, logs = planted(0)
    quarters = logs[:, None] + np.random.default_rng(1).normal(0, 0.01, (LENGTH, 96))
    wave = 0.03 * np.sin(np.arange(96) * 2 * np.pi / 96)
    quarters[days.weekday == 5] += wave
    found = {row[:2]: row[2:] for row in fit_factors(days, hidden(quarters)).coefficients()}
    times = [f"{hour:02}:{minute:02}" for hour in range(24) for minute in (0, 15, 30, 45)]
    estimates, errors = np.array([found[time, "saturday"] for time in times]).T
    assert errors.max() < 0.002
    assert np.mean(np.abs(estimates - wave) <= 1.96 * errors) >= 0.9


def test_estimates_and_errors_are_those_of_generalised_least_squares_despite_gaps():
    random = np.random.default_rng(2)
    positions = np.sort(random.choice(80, 50, replace=False))
    design, target = random.normal(size=(50, 3)), random.normal(size=(50, 1))
    weights = np.linalg.inv(0.7 ** np.abs(positions[:, None] - positions))
    inverse = np.linalg.inv(design.T @ weights @ design)
    solution = solve(design, target, positions, np.full(3, 1e-10), 0.7)
    assert solution.inverse == pytest.approx(inverse)
    assert solution.coefficients == pytest.approx(inverse @ design.T @ weights @ target)


def test_constant_factors_and_weather_give_a_constant():
    days = Days.starting(FIRST, np.full(70, 15.0), ())
    factors = np.where(np.arange(70)[:, None] < 60, np.full(96, 1.02), np.nan)
    mean, variance = fit_factors(days, factors).log_prediction(np.arange(60, 70))
    assert np.exp(mean) == pytest.approx(1.02)
    assert variance.max() < 1e-8


def test_bridge_days_lie_between_a_holiday_and_a_weekend():
    # Thursday 25 April, Wednesday 1 May and Tuesday 7 May.
    days = Days.starting(date(2024, 4, 22), np.zeros(21), {date(2024, 4, 25), date(2024, 5, 1), date(2024, 5, 7)})
    assert days.dates[calendar_terms(days)["bridge_day"] == 1].tolist() == [date(2024, 4, 26), date(2024, 5, 6)]


@needs_shared
def test_portugals_consumption_is_predicted_a_year_ahead_within_the_target():
    scores = {year: error for year, error, *_ in score_years()}
    assert list(scores) == list(range(2011, 2022))
    assert np.mean(list(scores.values())) <= 0.035
