"""OMIE's day-ahead prices. Periods count elapsed time from midnight in Madrid, for Portugal too."""

import re
from collections.abc import Sequence
from datetime import date, timedelta

from meter_assets.common.errors import RejectedFileError
from meter_assets.common.months import local_midnight
from meter_assets.common.settings import Settings
from meter_assets.intake.kinds import Extract, Format, Source
from meter_assets.intake.text import decode
from meter_assets.intake.units import squash

MARKET_ZONE = "Europe/Madrid"
FIRST_QUARTER_HOUR_DAY = date(2025, 10, 1)
NAME = re.compile(r"marginalpdbc_(\d{8})(?:\.(\d{1,9})\b)?", re.IGNORECASE)
ROW = re.compile(r"(\d{4});(\d\d?);(\d\d?);(\d{1,3});([^;]*);([^;]*);*")
WIDE_NAME = re.compile(r"(INT_PBC_EV_H_|PMD_\d)", re.IGNORECASE)
WIDE_TITLE = re.compile(r"OM(IE|EL) - Mercado de electricidad", re.IGNORECASE)
WIDE_ZONES = {
    "preciomarginalenelsistemaespanol": ("ES",),
    "preciomarginalenelsistemaportugues": ("PT",),
    # Before Portugal joined the market.
    "preciomarginal": ("ES",),
}
WIDE_UNITS = {"eurmwh": "price_eur_mwh", "centkwh": "price_cent_kwh"}


def _lines(source: Source) -> list[tuple[int, str]]:
    lines = (re.sub(r"\s*;\s*", ";", line.strip(" \t\x1a")) for line in decode(source, "latin-1").splitlines())
    return [(number, line) for number, line in enumerate(lines, start=1) if line.strip(";")]


def _periods(day: date, numbers: Sequence[int]) -> list[tuple[str, str]]:
    """The start and length of each of the day's periods, which must all be there."""
    if not 1998 <= day.year <= 2199:
        raise RejectedFileError(f"{day} is not a day of this market")
    midnight, minutes = local_midnight(day, MARKET_ZONE), 15 if day >= FIRST_QUARTER_HOUR_DAY else 60
    step = timedelta(minutes=minutes)
    count = (local_midnight(day + timedelta(days=1), MARKET_ZONE) - midnight) // step
    if sorted(numbers) != list(range(1, count + 1)):
        raise RejectedFileError(f"{day} has periods 1 to {count}, each once; the file has {len(numbers)}")
    return [((midnight + step * index).isoformat(), str(minutes)) for index in range(count)]


def _read_marginalpdbc(source: Source, settings: Settings) -> Extract:
    lines = _lines(source)
    if not lines or lines[0][1].upper().strip(";") != "MARGINALPDBC":
        raise RejectedFileError("row 1: the title MARGINALPDBC is missing, so this is no OMIE price file")
    found = []
    for number, line in lines[1:]:
        if line.strip(";") == "*":
            continue
        if not (match := ROW.fullmatch(line)):
            raise RejectedFileError(f"row {number}: expected year;month;day;period;Portugal;Spain")
        try:
            found.append((date(*map(int, match.groups()[:3])), int(match[4]), number, match[5], match[6]))
        except ValueError as error:
            raise RejectedFileError(f"row {number}: {error}") from None
    if len({row[0] for row in found}) != 1:
        raise RejectedFileError("it must hold the periods of exactly one day")
    day, name = found[0][0], NAME.match(source.name)
    periods = _periods(day, [row[1] for row in found])
    if not lines[-1][1].endswith((";", "*")) and lines[-2][1].endswith(";"):
        raise RejectedFileError(f"row {lines[-1][0]}: the file ends in the middle of this row, so it was cut short")
    if name and name[1] != f"{day:%Y%m%d}":
        raise RejectedFileError(f"its name says {name[1]}, but its rows are those of {day}")
    rows = [
        (number, (zone, *periods[period - 1], price))
        for _, period, number, portugal, spain in found
        for zone, price in (("ES", spain), ("PT", portugal))
    ]
    header = ("zone", "interval_start", "interval_minutes", "price_eur_mwh")
    return Extract(header, rows, version=int(name[2]) if name and name[2] else None)


def _read_wide(source: Source, settings: Settings) -> Extract:
    lines = [(number, line.rstrip(";").split(";")) for number, line in _lines(source)]
    dates = [cell for cell in lines[0][1] if re.fullmatch(r"\d\d/\d\d/\d{4}", cell)] if lines else []
    if len(dates) != 1 or len(lines) < 2:
        raise RejectedFileError("row 1: the title with the market day is missing, so this is no OMIE price file")
    titles = lines[1][1][1:]
    periods = _periods(date(*map(int, dates[0].split("/")[::-1])), [_period_number(title) for title in titles])
    rows, units = [], set()
    for number, (label, *prices) in lines[2:]:
        concept, _, unit = label.partition("(")
        for zone in WIDE_ZONES.get(squash(concept), ()):
            if squash(unit) not in WIDE_UNITS:
                raise RejectedFileError(f"row {number}: the unit of {label!r} is neither EUR/MWh nor cent/kWh")
            if len(prices) != len(periods):
                raise RejectedFileError(f"row {number}: it has {len(prices)} prices for {len(periods)} periods")
            units.add(WIDE_UNITS[squash(unit)])
            rows += [(number, (zone, *periods[_period_number(t) - 1], p)) for t, p in zip(titles, prices, strict=True)]
    if len(units) != 1:
        raise RejectedFileError("it has no row of marginal prices, or has them in different units")
    return Extract(("zone", "interval_start", "interval_minutes", units.pop()), rows, decimal_mark=",")


def _period_number(title: str) -> int:
    """Of 7 or H2Q3; 0 for anything else."""
    match = re.fullmatch(r"H?(\d{1,3})(?:Q([1-4]))?", title)
    return 0 if not match else (int(match[1]) - 1) * 4 + int(match[2]) if match[2] else int(match[1])


def _is_marginalpdbc(source: Source) -> bool:
    return source.name.lower().startswith("marginalpdbc_") or source.head(13).upper() == b"MARGINALPDBC;"


def _is_wide(source: Source) -> bool:
    return bool(WIDE_NAME.match(source.name) or WIDE_TITLE.search(source.head(100).decode("latin-1").replace("\0", "")))


MARGINALPDBC = Format("OMIE marginalpdbc", _is_marginalpdbc, _read_marginalpdbc)
WIDE = Format("OMIE wide layout", _is_wide, _read_wide)
