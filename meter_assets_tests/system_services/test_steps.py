from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from meter_assets.system_services.volumes.steps import HALF_HOUR, Steps


@given(st.dictionaries(st.integers(-600, 6000), st.integers(-(10**9), 10**9), max_size=12))
def test_averages_match_a_sum_over_every_second(changes):
    seconds = sorted(changes)
    steps = Steps(np.array(seconds, np.int64) * 10**6, np.array([changes[at] for at in seconds], np.int64))
    value, values = 0, []
    for second in range(-600, 5400):
        value = changes.get(second, value)
        values.append(value)
    expected = [float(Fraction(sum(values[start : start + 1800]), 1800 * 1000)) for start in (600, 2400, 4200)]
    assert list(steps.average(np.arange(4) * HALF_HOUR)) == pytest.approx(expected, rel=1e-14)


def test_the_largest_value_survives_a_month_although_its_integral_overflows():
    edges = np.arange(1489) * HALF_HOUR
    assert set(Steps(edges[::100], np.full(15, 10**9)).average(edges)) == {1_000_000}
