"""Random certificates, worked interval by interval with GTC."""

from collections import defaultdict
from datetime import date
from itertools import combinations, product
from math import inf, pi

import GTC
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from meter_assets.tie_lines.certificates import read_certificates
from meter_assets.tie_lines.kinds import CERTIFICATES
from meter_assets.tie_lines.model import Correction, Readings
from meter_assets.tie_lines.monte_carlo import MonthModel, simulate_month
from meter_assets_tests.tie_lines.borders import ERRORS, OF_A_PHASE

DAYS = [date(2025, 1, day) for day in (1, 5, 9, 16, 20, 31)]
RENEWED = DAYS[3]


def random_line(seed, *, load_points=True, correlated=True):
    random, shape = np.random.default_rng(seed), (2, 3, len(DAYS))
    measured = random.uniform(220, 240, shape), random.uniform(10, 1200, shape), random.uniform(-pi, pi, shape)
    rows, rho = [], random.random()
    for (end, phase, quantity), renewed in zip(ERRORS, random.random(len(ERRORS)) < 0.3, strict=True):
        size = 20 if quantity.endswith("min") else 0.4
        for start in (None, RENEWED) if renewed else (None,):
            row = dict.fromkeys(CERTIFICATES.table.names) | {"end": end, "phase": phase, "quantity": quantity}
            row |= {"valid_from": start, "rated_current_a": 1000, "rated_voltage_kv": 400}
            if correlated and random.random() < 0.4:
                row |= {"correlation_group": quantity, "correlation": rho}
            elif not correlated:
                row |= {"degrees_of_freedom": random.uniform(2, 40)}
            for load in (20, 90) if load_points and random.random() < 0.4 else (None,):
                value, uncertainty = size * random.uniform(-1, 1), size * random.uniform(0.01, 0.5)
                rows.append(row | {"load_pct": load, "value": value, "standard_uncertainty": uncertainty})
    return measured, rows, random.random()


def with_product(measured, rows, share, sign="iec"):
    kv, amperes, angle = measured
    energy = kv * amperes * np.exp(1j * angle) / 4000
    days = np.array(DAYS, dtype="datetime64[D]")
    readings = Readings(energy, kv, amperes, energy.real.sum(axis=1), days, np.full(len(DAYS), share))
    return Correction(readings, read_certificates(rows), sign)


def with_gtc(measured, rows, share, sign="iec", shift=None):
    """The 18 results, and each interval's virtual point. `shift` moves each certificate by so many uncertainties."""
    points, draws = defaultdict(list), {}
    for row in rows:
        points[row["end"], row["phase"], row["quantity"], row["valid_from"]].append(row)
    for key, (row, *_) in points.items():
        freedom, alone = row["degrees_of_freedom"] or inf, not row["correlation_group"]
        draws[key] = GTC.ureal(shift[key] if shift else 0, 1, freedom, independent=alone)
    for one, other in combinations(points, 2):
        if (group := points[one][0]["correlation_group"]) and group == points[other][0]["correlation_group"]:
            GTC.set_correlation(points[one][0]["correlation"], draws[one], draws[other])

    def error(end, phase, quantity, day, load):
        key = (end, phase, quantity, RENEWED)
        key = key if day >= RENEWED and key in points else (end, phase, quantity, None)
        low, high, part = points[key][0], points[key][-1], min(1, max(0, (load - 20) / 70))
        value, u = (low[name] + part * (high[name] - low[name]) for name in ("value", "standard_uncertainty"))
        return (value + u * draws[key]) * (pi / 10800 if quantity.endswith("min") else 0.01)

    intervals = []
    for index, day in enumerate(DAYS):
        ends = [0, 0]
        for (side, end), phase in product(enumerate("AB"), (1, 2, 3)):
            kv, amperes, angle = (float(each[side, phase - 1, index]) for each in measured)
            vt, vt_angle, drop, ct, ct_angle = (
                error(end, phase, name, day, kv / 4 if name[0] == "v" else amperes / 10) for name in OF_A_PHASE
            )
            turned = angle - vt_angle + (ct_angle if sign == "iec" else -ct_angle)
            meter = error(end, None, "meter_error_pct", day, float(measured[1][side, :, index].mean()) / 10)
            ends[side] += kv * amperes / 4000 * ((1 - vt - drop) * (1 - ct) * GTC.cos(turned) - meter * GTC.cos(angle))
        lost = ends[0] - ends[1]
        intervals.append([*ends, lost, lost * share, lost * (1 - share), ends[0] - lost * share])
    parts = intervals, [row for row in intervals if row[5].x >= 0], [row for row in intervals if row[5].x < 0]
    return [sum(row[total] for row in part) for part in parts for total in range(6)], [row[5] for row in intervals]


@given(st.integers(0, 2**32), st.sampled_from(["iec", "printed"]), st.booleans())
def test_random_certificates_agree_to_a_millionth_of_the_uncertainty(seed, sign, correlated):
    line = random_line(seed, correlated=correlated)
    correction, (results, intervals) = with_product(*line, sign), with_gtc(*line, sign)
    budget, uncertainties = correction.budget(0.95), np.array([GTC.uncertainty(each) for each in results])
    assert (
        abs(correction.results(correction.ends) - [GTC.value(each) for each in results]) <= 1e-6 * uncertainties
    ).all()
    assert budget.uncertainties == pytest.approx(uncertainties, rel=1e-6)
    assert budget.degrees_of_freedom == pytest.approx([GTC.dof(each) for each in results], rel=1e-6)
    assert correction.virtual_point_uncertainties() == pytest.approx([each.u for each in intervals], rel=1e-6)


@pytest.mark.parametrize(("load_points", "tolerance"), [(False, 1e-9), (True, 0.01)])
def test_a_monte_carlo_trial_is_the_model_of_every_interval(load_points, tolerance):
    for seed in range(5):
        line = random_line(seed, load_points=load_points)
        correction = with_product(*line)
        deviations = np.random.default_rng(seed).normal(size=len(correction.uses))
        keys = [(*use.certificate.error, use.certificate.valid_from) for use in correction.uses]
        totals = with_gtc(*line, shift=dict(zip(keys, deviations.tolist(), strict=True)))[0][:6]
        for found, wanted in zip(MonthModel(correction)(deviations[:, None])[:6, 0], totals, strict=True):
            assert found == pytest.approx(wanted.x, abs=tolerance * wanted.u)


def test_monte_carlo_finds_the_same_uncertainty():
    line = random_line(3)
    run = simulate_month(with_product(*line), 0.95, 50_000, 1)
    assert run.uncertainties == pytest.approx([GTC.uncertainty(each) for each in with_gtc(*line)[0]], rel=0.015)
