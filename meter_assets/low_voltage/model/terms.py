"""The regressors: what the calendar and the weather say about each day."""

from collections.abc import Container
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

Floats = NDArray[np.float64]
Dates = NDArray[np.datetime64]

YEAR_DAYS = 365.2425
HARMONICS = 12
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
# Squared degrees are in tens, so that their coefficients are of a size with those of plain degrees.
EXTREME_DEGREES = 10


@dataclass(frozen=True)
class Response:
    """How buildings answer to temperature."""

    heating_below_c: float
    cooling_above_c: float
    # The weight of the newest day in the exponential mean; the lower, the longer heat is stored.
    smoothing: float


@dataclass(frozen=True)
class Days:
    """Consecutive days, each with a temperature. Those to fit and those to predict are picked out by position."""

    dates: Dates
    temperature_c: Floats
    # With a day more at each end, since a day's type depends on its neighbours.
    holiday: NDArray[np.bool_]

    @classmethod
    def starting(cls, first: date, temperature_c: Floats, holidays: Container[date]) -> "Days":
        dates = np.datetime64(first) + np.arange(-1, len(temperature_c) + 1)
        return cls(dates[1:-1], temperature_c, np.array([day in holidays for day in dates.tolist()]))

    @property
    def weekday(self) -> NDArray[np.int64]:
        """Monday is 0; 1970 began on a Thursday."""
        return (self.dates.astype(np.int64) + 3) % 7


def calendar_terms(days: Days) -> dict[str, Floats]:
    """Differences from a plain Wednesday."""
    weekday, holiday = days.weekday, days.holiday[1:-1]
    after, before = days.holiday[:-2], days.holiday[2:]
    months = days.dates.astype("datetime64[M]")
    month_day = (months.astype(np.int64) % 12 + 1) * 100 + (days.dates - months).astype(np.int64) + 1
    working = (weekday < 5) & ~holiday
    terms = {name: weekday == number for number, name in enumerate(WEEKDAYS) if name != "wednesday"}
    terms |= {
        # A holiday takes away the work that its weekday would have had.
        "holiday": holiday & (weekday < 5),
        "saturday_holiday": holiday & (weekday == 5),
        "after_holiday": after & ~holiday & (weekday < 6),
        "bridge_day": working & (((weekday == 0) & before) | ((weekday == 4) & after)),
        "christmas_or_new_year": np.isin(month_day, (1225, 101)),
        "christmas_or_new_years_eve": np.isin(month_day, (1224, 1231)),
        "christmas_week": (month_day >= 1224) | (month_day <= 101),
        "christmas_week_working_day": working & ((month_day >= 1224) | (month_day <= 102)),
        "august_working_day": working & (month_day // 100 == 8),
    }
    return {name: values.astype(float) for name, values in terms.items()}


def season_terms(days: Days) -> dict[str, Floats]:
    """Yearly waves. Each is divided by its frequency, so that one penalty shrinks the quick ones most."""
    angle = 2 * np.pi * days.dates.astype(np.int64) / YEAR_DAYS
    return {
        f"season_{wave.__name__}_{cycles}": wave(cycles * angle) / cycles
        for cycles in range(1, HARMONICS + 1)
        for wave in (np.sin, np.cos)
    }


def stored_temperature(temperature_c: Floats, smoothing: float) -> Floats:
    """The exponential mean of the days before each day."""
    start = temperature_c[:1]
    mean, _ = lfilter([smoothing], [1, smoothing - 1], temperature_c, zi=start * (1 - smoothing))
    return np.concatenate([start, mean[:-1]])


def degree_terms(days: Days, response: Response) -> dict[str, Floats]:
    terms = {}
    earlier = stored_temperature(days.temperature_c, response.smoothing)
    for when, temperature in (("today", days.temperature_c), ("earlier", earlier)):
        heating = np.maximum(response.heating_below_c - temperature, 0)
        cooling = np.maximum(temperature - response.cooling_above_c, 0)
        for name, degrees in ((f"heating_{when}", heating), (f"cooling_{when}", cooling)):
            terms[name], terms[f"{name}_squared"] = degrees, degrees**2 / EXTREME_DEGREES
    return terms
