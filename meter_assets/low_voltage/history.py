"""The factors and temperatures that a month's model may use, as arrays with a row for each day."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from meter_assets.common.months import add_months, last_day
from meter_assets.common.settings import Settings
from meter_assets.low_voltage.deliveries import ranked_rows
from meter_assets.low_voltage.kinds import FACTOR_HISTORY, SQL
from meter_assets.low_voltage.model.intraday import QUARTERS
from meter_assets.low_voltage.model.terms import Floats
from meter_assets.low_voltage.predictions import FORECAST, OBSERVED
from meter_assets.low_voltage.settings import TemperatureModelSettings, zone_of
from meter_assets.pipeline.inputs import MONTH_START
from meter_assets.warehouse.sql import Connection, execute

# Spring's clock change leaves a day with this many.
FEWEST_HOURS = 23
DELIVERED_FACTORS = ranked_rows(
    FACTOR_HISTORY, f"interval_start >= local_midnight($first_day, $timezone) AND interval_start < {MONTH_START}"
)


@dataclass(frozen=True)
class History:
    """From the first month fitted to the farthest day forecast. What is not known is NaN."""

    first_day: date
    factors: Floats
    observed_c: Floats
    forecast_c: Floats
    # Days whose temperature was delivered twice at once, with different values.
    contested: list[date]

    def position(self, day: date) -> int:
        return (day - self.first_day).days

    def day(self, position: int) -> date:
        return self.first_day + timedelta(days=int(position))

    @property
    def has_factors(self) -> NDArray[np.bool_]:
        return ~np.isnan(self.factors[:, 0])


def load_history(db: Connection, month: date, settings: Settings) -> History:
    options = settings.of(TemperatureModelSettings)
    first_day = add_months(month, -options.history_months)
    length = (last_day(month) - first_day).days + 1 + options.forecast_days
    parameters = {"month": month, "first_day": first_day, "timezone": zone_of(settings)}
    found = execute(db, SQL.text("factor_history", delivered=DELIVERED_FACTORS), **parameters).fetchnumpy()
    factors = np.full((length, QUARTERS), np.nan)
    factors[found["position"], found["quarter"]] = found["factor"]
    temperatures, contested = np.full((2, length), np.nan), set()
    for series, query in zip(temperatures, (OBSERVED, FORECAST), strict=True):
        for day, temperature, is_contested in execute(db, query, **parameters).fetchall():
            if 0 <= (position := (day - first_day).days) < length:
                series[position] = temperature
                if is_contested:
                    contested.add(day)
    return History(first_day, _whole_days(factors), temperatures[0], temperatures[1], sorted(contested))


def _whole_days(factors: Floats) -> Floats:
    """A missing quarter-hour takes the factor before it, which lets in hourly history and spring's short day."""
    known = ~np.isnan(factors)
    latest = np.maximum.accumulate(np.where(known, np.arange(QUARTERS), known.argmax(axis=1)[:, None]), axis=1)
    hours = known.reshape(len(factors), 24, -1).any(axis=2).sum(axis=1)
    return np.where(hours[:, None] >= FEWEST_HOURS, np.take_along_axis(factors, latest, axis=1), np.nan)


def stretches(flags: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """The start and the excluded end of each run of true values."""
    edges = np.flatnonzero(np.diff(np.concatenate([[0], flags, [0]]))).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def bridge_gaps(temperature_c: Floats, longest_days: int) -> tuple[Floats, NDArray[np.bool_]]:
    """A temperature for every day, which the lag needs, and the days on which it is good enough to use."""
    usable = ~np.isnan(temperature_c)
    if not usable.any():
        return np.zeros(len(usable)), usable
    filled = np.interp(np.arange(len(usable)), np.flatnonzero(usable), temperature_c[usable])
    for start, end in stretches(~usable):
        usable[start:end] = start > 0 and end < len(usable) and end - start <= longest_days
    return filled, usable
