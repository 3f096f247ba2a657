"""Made-up signals for the units of the demo's fleet."""

from datetime import datetime
from typing import Any

import numpy as np

from meter_assets.system_services.volumes.steps import Floats


def _windiness(hours: Floats) -> Floats:
    return np.clip(0.45 + 0.35 * np.sin(hours / 17) + 0.2 * np.sin(hours / 5.3), 0.02, 1)


def penetration_percent(half_hours: int) -> Floats:
    return (25 + 50 * _windiness(np.arange(half_hours) / 2)).round(1)


def unit_signals(model: str, start: datetime, end: datetime, minutes: int, seed: int) -> dict[str, Any]:
    """Columns of service_signals, with a row every so many minutes and times in UTC."""
    first, last = (np.datetime64(instant.replace(tzinfo=None), "s") for instant in (start, end))
    instants = np.arange(first, last, np.timedelta64(minutes, "m"))
    hours: Floats = np.arange(len(instants), dtype=np.float64) * minutes / 60
    clock, day, noise = hours % 24, hours // 24, np.random.default_rng(seed).normal(size=len(hours))
    connected, stored = np.ones(len(hours), bool), np.zeros(len(hours))
    if model == "THERMAL1":
        tripped = (day == 8) & (clock >= 19)
        connected = (day % 7 != 3) & (day % 7 != 4) & (clock >= 5) & ~tripped
        availability = np.where(tripped, 0.0, np.where((day == 21) & (clock >= 15), 120, 150))
        load = np.interp(clock, (5, 6, 9, 15, 19, 24), (8, 40, 110, 85, 128, 45)) + noise
        output = connected * np.minimum(load, availability)
    elif model == "HYDRO1":
        connected = ((clock >= 7) & (clock < 11)) | ((clock >= 16) & (clock < 22))
        availability, output = np.full(len(hours), 40.0), connected * (24 + 2 * noise)
    elif model == "WIND1":
        availability = np.clip(60 * _windiness(hours) + noise, 0, 60)
        output = availability * np.where(availability > 40, 0.85, 1)
    elif model == "BATTERY1":
        availability = np.full(len(hours), 30.0)
        output = 14.0 * ((clock >= 17) & (clock < 19)) - 7.0 * ((clock >= 1) & (clock < 5))
        stored = np.interp(clock, (1, 5, 17, 19), (2, 30, 30, 2))
    else:
        availability, output = np.full(len(hours), 12.0), np.zeros(len(hours))
    return {
        "changed_at": instants,
        "output_mw": output.round(2),
        "availability_mw": availability.round(2),
        "stored_mwh": stored.round(2),
        "connected": connected.astype(int),
        "avr_on": (day % 10 != 9).astype(int),
    }
