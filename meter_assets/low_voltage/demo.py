"""A made-up network: three suppliers, 600 customers, and a factor that follows made-up weather.

The last month is in progress, and a year of earlier factors lets the temperature model predict from the first.
"""

from collections.abc import Iterator
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pyarrow
import pyarrow.csv

from meter_assets.common.demo import DEMO_MONTHS, DEMO_SEED
from meter_assets.common.files import atomic_path, write_csv
from meter_assets.common.folder import DataFolder
from meter_assets.common.months import add_months
from meter_assets.low_voltage.model.terms import Floats, stored_temperature
from meter_assets.low_voltage.subject import DEMO_ZONE

SUPPLIERS = ("ALFA", "BRISA", "CEDRO")
CUSTOMERS = 600
HISTORY_FROM = add_months(DEMO_MONTHS[0], -12)
READ_FROM = add_months(DEMO_MONTHS[0], -3)
TODAY = DEMO_MONTHS[-1].replace(day=21)
END = add_months(DEMO_MONTHS[-1], 1)
# Contracted kVA, yearly kWh and share of the customers.
CLASSES = {"C": (4.6, 2400, 0.8), "B": (10.35, 9000, 0.1), "A": (20.7, 19000, 0.08), "PL": (6.9, 8000, 0.02)}
LOSSES = {"BT": 0.09, "MT": 0.035, "AT": 0.012, "AT/RNT": 0.018, "MAT": 0.014}
READING_COLUMNS = "customer_id,supplier_id,start_date,end_date,kwh,profile,contracted_kva,annual_kwh,register"


def write_demo(folder: DataFolder, timezone: str = DEMO_ZONE) -> None:
    random = np.random.default_rng(DEMO_SEED)
    starts = pd.date_range(HISTORY_FROM, END, freq="15min", tz=timezone, inclusive="left")
    clock = starts.tz_localize(None).to_numpy()
    day = clock.astype("datetime64[D]")
    hour = (clock - day) / np.timedelta64(1, "h")
    stamps = np.datetime_as_string(starts.tz_convert(None).to_numpy(), "m", timezone="UTC")

    def write(name: str, rows: np.ndarray, series: list[dict[str, object]]) -> None:
        tables = [
            pyarrow.table(
                {k: np.broadcast_to(v, len(stamps))[rows] for k, v in {"interval_start": stamps, **one}.items()}
            )
            for one in series
        ]
        with atomic_path(folder.inbox / name) as scratch:
            pyarrow.csv.write_csv(
                pyarrow.concat_tables(tables), scratch, pyarrow.csv.WriteOptions(quoting_style="none")
            )

    profiles = _profiles(day, hour)
    losses = {level: (mean * (0.6 + 14 * profiles["C"])).round(6) for level, mean in LOSSES.items()}
    profiled = _write_customers(folder, day, hour, profiles, random)
    factor = _factors(_write_weather(folder, random), day, hour, random)
    medium_voltage = (1 + losses["MT"]) * (1 + losses["AT"]) * (1 + losses["AT/RNT"])
    metered = {name: (profiles["A"] * random.normal(700, 30, len(day))).round(3) for name in SUPPLIERS}
    system = (sum(metered.values()) + profiled * (1 + losses["BT"]) * factor) * medium_voltage
    special = (system * random.uniform(0.2, 0.3, len(day))).round(3)
    history = day < np.datetime64(DEMO_MONTHS[0])
    live = ~history & (clock < np.datetime64(TODAY) + np.timedelta64(6, "h"))
    read = day >= np.datetime64(READ_FROM)
    write("load_profiles/profiles.csv", read, [{"profile": k, "value": v} for k, v in profiles.items()])
    write("loss_profiles/losses.csv", ~history, [{"profile": k, "value": v} for k, v in losses.items()])
    write("telemetered/mv.csv", live, [{"supplier_id": k, "voltage": "MV", "kwh": v} for k, v in metered.items()])
    write(
        "system_balance/balance.csv", live, [{"inflow_kwh": (system - special).round(3), "special_regime_kwh": special}]
    )
    write("lv_factor_history/earlier.csv", history, [{"factor": factor.round(5)}])


def _peak(hour: Floats, at: float, width: float) -> Floats:
    return np.exp(-((((hour - at + 12) % 24 - 12) / width) ** 2))


def _winter(day: np.ndarray) -> Floats:
    """1 in mid-January, -1 in mid-July."""
    return np.cos(2 * np.pi * (day.astype(int) - 15) / 365.2425)


def _profiles(day: np.ndarray, hour: Floats) -> dict[str, Floats]:
    winter = _winter(day)
    home = (0.6 + 0.3 * _peak(hour, 12.5, 4) + 0.9 * _peak(hour, 20.5, 2.5)) * (1 + 0.15 * winter)
    shop = 0.6 + _peak(hour, 14, 5) * np.where(np.is_busday(day), 1, 0.4)
    lighting = (np.abs(hour - 13) > 6 - 1.3 * winter).astype(float)
    shapes = {"A": shop, "B": home + 0.4 * shop, "C": home, "PL": lighting}
    return {name: (1000 * shape / shape[-365 * 96 :].sum()).round(7) for name, shape in shapes.items()}


def _write_weather(folder: DataFolder, random: np.random.Generator) -> Floats:
    dates = np.arange(np.datetime64(HISTORY_FROM), np.datetime64(END))
    spells = stored_temperature(np.concatenate([[0], random.normal(0, 6, len(dates) - 1)]), 0.3)
    temperature = (17 - 7 * _winter(dates) + spells).round(1)
    days = list(zip(dates.tolist(), temperature.tolist(), strict=True))
    # One day is missing, to show a gap.
    observed = [(day, value) for day, value in days if day < TODAY and day != DEMO_MONTHS[1].replace(day=14)]
    forecast = [(day, round(value + random.normal(0, 0.8), 1)) for day, value in days if day >= TODAY]
    write_csv(folder.inbox / "temperatures" / "observed.csv", ("date", "temperature_c"), observed)
    write_csv(folder.inbox / "temperature_forecasts" / f"{TODAY}.csv", ("date", "temperature_c"), forecast)
    return temperature


def _factors(temperature: Floats, day: np.ndarray, hour: Floats, random: np.random.Generator) -> Floats:
    felt = (temperature + stored_temperature(temperature, 0.4)) / 2
    heating, cooling = np.maximum(15 - felt, 0), np.maximum(felt - 21, 0)
    daily = -0.025 + 0.01 * heating + 0.008 * cooling + random.normal(0, 0.004, len(felt))
    position = (day - day[0]).astype(int)
    evening = 0.015 * np.sin(2 * np.pi * (hour - 14) / 24)
    return np.exp(daily[position] + evening + random.normal(0, 0.004, len(day)))


def _write_customers(
    folder: DataFolder, day: np.ndarray, hour: Floats, profiles: dict[str, Floats], random: np.random.Generator
) -> Floats:
    """Writes their readings, and returns their energy in each quarter-hour."""
    off_peak, position = (hour < 8) | (hour >= 22), (day - day[0]).astype(int)
    daily = {
        (name, register): np.bincount(position, profile * hours)
        for name, profile in profiles.items()
        for register, hours in (("", 1), ("off_peak", off_peak), ("peak", ~off_peak))
    }
    rates, rows = dict.fromkeys(CLASSES, 0.0), []
    for number, name in enumerate(random.choice(list(CLASSES), CUSTOMERS, p=[each[2] for each in CLASSES.values()])):
        kva, annual = CLASSES[name][0], round(CLASSES[name][1] * random.uniform(0.8, 1.2))
        rates[name] += annual / 1000
        classed = ("PL", "", "") if name == "PL" else ("", kva, annual)
        for turn, (start, end) in enumerate(_reading_dates(random)):
            # Every 25th customer changes supplier at a reading, and every 10th has a two-rate meter.
            supplier = SUPPLIERS[(number + (turn if number % 25 == 0 else 0)) % len(SUPPLIERS)]
            for register in ("off_peak", "peak") if number % 10 == 0 else ("",):
                weight = daily[name, register][(start - HISTORY_FROM).days : (end - HISTORY_FROM).days + 1].sum()
                rows.append((f"LV{number:04}", supplier, start, end, round(annual / 1000 * weight), *classed, register))
    rows.append(("LV0007", SUPPLIERS[1], TODAY - timedelta(days=1), TODAY - timedelta(days=1), -412, "C", "", "", ""))
    write_csv(folder.inbox / "lv_readings" / "readings.csv", READING_COLUMNS.split(","), rows)
    write_csv(
        folder.inbox / "lv_customer_changes" / "changes.csv",
        ("customer_id", "change_date", "supplier_id"),
        [("LV0001", TODAY - timedelta(days=5), SUPPLIERS[0]), ("LV0002", TODAY - timedelta(days=3), "")],
    )
    write_csv(
        folder.registry / "tariff_periods.csv",
        ("tariff", "register", "start_time", "end_time"),
        [("two_rate", "peak", "08:00", "22:00"), ("two_rate", "off_peak", "22:00", "08:00")],
    )
    return np.sum([rate * profiles[name] for name, rate in rates.items()], axis=0)


def _reading_dates(random: np.random.Generator) -> Iterator[tuple[date, date]]:
    start = READ_FROM + timedelta(days=int(random.integers(0, 70)))
    while (end := start + timedelta(days=int(random.integers(60, 95)))) < TODAY - timedelta(days=1):
        yield start, end
        start = end + timedelta(days=1)
