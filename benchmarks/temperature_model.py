"""Scores the product's temperature model on Portugal's real daily consumption.

Each test year is predicted from its calendar and observed temperatures, by a model fitted on the year before alone.
Usage: python -m benchmarks.temperature_model [CSV], with columns date, gwh, temp_mean_c and holiday.
"""

import csv
import sys
import time
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import numpy as np

from meter_assets.low_voltage.model.daily import fit_daily
from meter_assets.low_voltage.model.terms import Days

SERIES = Path(__file__).parents[2] / "shared/data/weather/pt_daily_load_and_temperature_2010_2021.csv"
# The source lacks part of these days.
INCOMPLETE = (date(2010, 1, 1), date(2010, 1, 2))
LAST_DESIGN_YEAR = 2015
NORMAL_95 = 1.96


def score_years(path: Path = SERIES) -> Iterator[tuple[int, float, float, float]]:
    """Each test year, with its CV(RMSE), its bias and the share of its days inside the 95 % interval."""
    with path.open(encoding="utf-8") as file:
        rows = {date.fromisoformat(row["date"]): row for row in csv.DictReader(file)}
    holidays = {day for day, row in rows.items() if row["holiday"] == "1"}
    for year in range(min(rows).year + 1, max(rows).year + 1):
        first = min(day for day in rows if day.year == year - 1)
        dates = np.arange(first, np.datetime64(min(max(rows), date(year, 12, 31))) + 1).tolist()
        gwh, temperature = (
            np.array([float(rows.get(day, {}).get(name) or "nan") for day in dates]) for name in ("gwh", "temp_mean_c")
        )
        measured = np.flatnonzero(~np.isnan(temperature))
        days = Days.starting(first, np.interp(np.arange(len(dates)), measured, temperature[measured]), holidays)
        training = np.array([day.year < year and day not in INCOMPLETE for day in dates])
        tested = np.flatnonzero((days.dates >= np.datetime64(date(year, 1, 1))) & ~np.isnan(gwh))
        mean, variance = fit_daily(days, np.where(training, gwh, np.nan)).log_prediction(tested)
        errors = (np.exp(mean) - gwh[tested]) / gwh[tested].mean()
        inside = np.abs(np.log(gwh[tested]) - mean) <= NORMAL_95 * np.sqrt(variance)
        yield year, float(np.sqrt(np.mean(errors**2))), float(errors.mean()), float(inside.mean())


def main(path: Path = SERIES) -> None:
    if not path.exists():
        print(f"Skipped: {path} is absent. Name a CSV with columns date, gwh, temp_mean_c and holiday.")
        return
    started, cpu = time.perf_counter(), time.process_time()
    scores = np.array(list(score_years(path)))
    print("year  CV(RMSE)      bias  inside the 95 % interval")
    for year, error, bias, inside in scores:
        print(f"{year:.0f}  {100 * error:6.2f} %  {100 * bias:+6.2f} %  {100 * inside:3.0f} %")
    design = scores[:, 0] <= LAST_DESIGN_YEAR
    for title, part in (("design years", scores[design]), ("held-out years", scores[~design]), ("all years", scores)):
        if len(part):
            print(f"Mean CV(RMSE), {title} {part[0, 0]:.0f}-{part[-1, 0]:.0f}: {100 * part[:, 1].mean():.2f} %")
    print(f"Inside the interval: {100 * scores[:, 3].mean():.0f} %")
    print(f"{time.perf_counter() - started:.1f} s, {time.process_time() - cpu:.1f} s of CPU")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:2]))
