"""Plausible meter reads, before any fault."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from meter_assets.common.demo import DEMO_MONTHS
from meter_assets.common.folder import DataFolder
from meter_assets.common.months import month_bounds
from meter_assets.metering.demo.fleet import AUXILIARY_POINTS, Plant, meter_id

COLUMNS = ["meter_id", "interval_start", "ao_kwh", "ai_kwh", "q1_kvarh", "q2_kvarh", "q3_kvarh", "q4_kvarh", "quality"]
# The reads of each meter, indexed by interval start.
Reads = dict[str, pd.DataFrame]


def generate_reads(fleet: Sequence[Plant], random: np.random.Generator) -> Reads:
    reads = {}
    for plant in fleet:
        start, end = month_bounds(DEMO_MONTHS[0], plant.timezone)[0], month_bounds(DEMO_MONTHS[-1], plant.timezone)[1]
        times = pd.date_range(start, end, freq=f"{plant.minutes}min", inclusive="left").tz_convert(plant.timezone)
        points = {point: _point_energy(plant, point, times, random) for point in plant.points}
        if plant.plant_id == "ROYAL":
            _share_one_check_point(points)
        for point, energy in points.items():
            for role in plant.roles:
                reads[meter_id(point, role)] = (
                    (energy / (0.99 if role == "check" else 1)).round().astype(int).assign(quality=0)
                )
    return reads


def _point_energy(plant: Plant, point: str, times: pd.DatetimeIndex, random: np.random.Generator) -> pd.DataFrame:
    count, hours = len(times), plant.minutes / 60
    days = np.arange(count) * hours / 24
    knots = np.arange(0, days[-1] + 6, 5 if plant.technology == "hydro" else 0.4)
    level = np.interp(days, knots, random.uniform(0.25 if plant.technology == "hydro" else 0.03, 0.9, len(knots)))
    generators = sum(name not in AUXILIARY_POINTS for name in plant.points) if plant.plant_id != "ROYAL" else 1
    export = plant.capacity_kw / generators * hours * level * random.normal(1, 0.02, count)
    # Each hydro plant stops for a night now and then, and buys what it needs meanwhile.
    stopped = (plant.technology == "hydro") & (times.day % 9 == plant.capacity_kw % 7) & (times.hour < 6)
    idle = stopped | (point in AUXILIARY_POINTS)
    ao, ai = np.where(idle, 0, export), np.where(idle, random.uniform(6, 14, count), 0)
    columns = {
        "ao_kwh": ao,
        "ai_kwh": ai,
        "q1_kvarh": ai * 0.3,
        "q2_kvarh": ao * 0.02,
        "q3_kvarh": ao * 0.11,
        "q4_kvarh": ai * 0.1,
    }
    return pd.DataFrame(columns, index=times).round()


def _share_one_check_point(points: dict[str, pd.DataFrame]) -> None:
    """ROYA0211 sees both generators, less the losses of the line between."""
    points["ROYA0211"] = points["ROYA1901"] + points["ROYA2902"]
    points["ROYA0211"]["ao_kwh"] *= 0.985
    points["ROYA0211"]["ai_kwh"] *= 1.015
    points["ROYA0211"] = points["ROYA0211"].round()


def utc_text(times: pd.DatetimeIndex) -> np.ndarray:
    return np.char.add(np.datetime_as_string(times.tz_convert(None).to_numpy(), unit="s"), "Z")


def write_reads(folder: DataFolder, reads: Reads) -> None:
    """One file a month, as a meter-reading service would send."""
    table = pd.concat(
        frame.assign(meter_id=meter, interval_start=utc_text(frame.index), month=frame.index.month).reset_index(
            drop=True
        )
        for meter, frame in reads.items()
    )
    (folder.inbox / "reads").mkdir(parents=True, exist_ok=True)
    for month in DEMO_MONTHS:
        target = folder.inbox / "reads" / f"reads_{month:%Y-%m}.csv"
        table[table["month"] == month.month].to_csv(target, columns=COLUMNS, index=False, lineterminator="\n")
