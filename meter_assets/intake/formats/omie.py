"""OMIE's marginalpdbc files: a row for each period of one day, Portugal's price before Spain's."""

import re
from datetime import date, timedelta

from meter_assets.common.errors import RejectedFileError
from meter_assets.common.months import local_midnight
from meter_assets.common.settings import Settings
from meter_assets.intake.kinds import Extract, Format, Source

MARKET_ZONE = "Europe/Madrid"
FIRST_QUARTER_HOUR_DAY = date(2025, 10, 1)
NAME = re.compile(r"marginalpdbc_(\d{8})\.(\d+)", re.IGNORECASE)
ROW = re.compile(r"(\d{4});(\d\d?);(\d\d?);(\d+);([^;]*);([^;]*);?")


def read(source: Source, settings: Settings) -> Extract:
    lines = source.path.read_bytes().decode("latin-1").splitlines()
    if not lines or "MARGINALPDBC" not in lines[0].upper():
        raise RejectedFileError("row 1: the title MARGINALPDBC is missing, so this is no OMIE price file")
    periods = []
    for number, line in enumerate(lines[1:], start=2):
        if line.strip() in ("", "*"):
            continue
        match = ROW.fullmatch(line.strip())
        if not match:
            raise RejectedFileError(f"row {number}: expected year;month;day;period;Portugal;Spain")
        try:
            periods.append((date(*map(int, match.groups()[:3])), int(match[4]), number, match[5], match[6]))
        except ValueError as error:
            raise RejectedFileError(f"row {number}: {error}") from None
    if len({period[0] for period in periods}) != 1:
        raise RejectedFileError("it must hold the periods of exactly one day")
    day = periods[0][0]
    midnight = local_midnight(day, MARKET_ZONE)
    step = timedelta(minutes=15 if day >= FIRST_QUARTER_HOUR_DAY else 60)
    count = (local_midnight(day + timedelta(days=1), MARKET_ZONE) - midnight) // step
    if sorted(period[1] for period in periods) != list(range(1, count + 1)):
        raise RejectedFileError(f"{day} has periods 1 to {count}, each once; the file has {len(periods)} rows")
    rows = [
        (number, (zone, (midnight + step * (period - 1)).isoformat(), str(step.seconds // 60), price))
        for _, period, number, portugal, spain in periods
        for zone, price in (("ES", spain), ("PT", portugal))
    ]
    name = NAME.match(source.name)
    header = ("zone", "interval_start", "interval_minutes", "price_eur_mwh")
    return Extract(header, rows, version=int(name[2]) if name else None)


MARGINALPDBC = Format("OMIE marginalpdbc", lambda source: source.name.lower().startswith("marginalpdbc_"), read)
