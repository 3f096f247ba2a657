"""The Portuguese system manager's interruption files: one window, its orders, and rows by quarter-hour."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import product
from zoneinfo import ZoneInfo

from meter_assets.common.errors import RejectedFileError
from meter_assets.common.months import interval_starts
from meter_assets.common.settings import Settings
from meter_assets.intake.kinds import Extract, Format, Source
from meter_assets.intake.settings import IntakeSettings
from meter_assets.intake.text import decode

LISBON = ZoneInfo("Europe/Lisbon")
QUARTER_HOUR = timedelta(minutes=15)
LONGEST_WINDOW = timedelta(days=31)
NAME = re.compile(r"Interruptibilidade_[A-Z]+_(\d{12})_(\d{12})_V(\d{1,6})(?!\d)", re.IGNORECASE)
TIME = "year;month;day;hour;minute"
LAYOUTS = {
    "inicio": f"Inicio;{TIME}",
    "fim": f"Fim;{TIME}",
    "pre_limitacao": "PRE_Limitacao;code;cap",
    "racio": f"Racio;{TIME};ratio",
    "dados": f"Dados;code;{TIME};first;second;third;flag",
}
HEADER = (
    *("record", "window_start", "window_end", "frontier_id", "quarter_start"),
    *("cap_kw", "ratio", "first_value", "second_value", "third_value", "flag"),
)
RECORDS = {"inicio": "window", "pre_limitacao": "order", "racio": "ratio", "dados": "data"}


@dataclass(frozen=True)
class _Line:
    number: int
    tag: str
    cells: dict[str, str]
    wall: datetime | None

    @property
    def series(self) -> tuple[str, str]:
        return self.tag, self.cells.get("code", "")


@dataclass(frozen=True)
class _Window:
    start: datetime
    end: datetime
    # The quarter-hours that end at each time on the clock: two in autumn's repeated hour.
    quarters: dict[datetime | None, list[datetime]]


def read(source: Source, settings: Settings) -> Extract:
    texts = enumerate(decode(source).splitlines(), start=1)
    lines = [_parse(number, text) for number, text in texts if text.strip(" \t;")]
    start, end = _only(lines, "inicio"), _only(lines, "fim")
    name = NAME.match(source.name)
    if name and name.groups()[:2] != (_as_in_name(start, name[1]), _as_in_name(end, name[2])):
        raise RejectedFileError(f"rows {start.number} and {end.number}: the window is not the one in the file's name")
    timed = [line for line in lines if line.tag in ("racio", "dados")]
    window = _place_window(start, end, timed, settings.of(IntakeSettings).repeated_hour)
    _refuse_repeated_orders(lines)
    quarters = _place_rows(timed, window)
    bounds = (window.start.isoformat(), window.end.isoformat())
    rows = [
        (
            line.number,
            (
                *(RECORDS[line.tag], *bounds, line.cells.get("code", ""), quarters.get(line.number, "")),
                *(line.cells.get(cell, "") for cell in ("cap", "ratio", "first", "second", "third", "flag")),
            ),
        )
        for line in lines
        if line.tag in RECORDS
    ]
    return Extract(HEADER, rows, version=int(name[3]) if name else None, decimal_mark=".")


def _parse(number: int, text: str) -> _Line:
    first, *values = (cell.strip() for cell in text.strip().rstrip(";").split(";"))
    tag = first.lower().replace("í", "i").replace("á", "a").replace("çã", "ca")
    if tag not in LAYOUTS:
        raise RejectedFileError(f"row {number}: {first[:40]!r} is not Inicio, Fim, PRE_Limitacao, Racio or Dados")
    names = LAYOUTS[tag].split(";")[1:]
    if len(values) != len(names) or not all(values):
        raise RejectedFileError(f"row {number}: expected {LAYOUTS[tag]}")
    cells = dict(zip(names, values, strict=True))
    return _Line(number, tag, cells, _wall_time(number, cells) if "year" in cells else None)


def _wall_time(number: int, cells: dict[str, str]) -> datetime:
    try:
        year, month, day, hour, minute = (int(cells[name]) for name in TIME.split(";"))
        is_midnight = (hour, minute) == (24, 0)
        wall = datetime(year, month, day, 0 if is_midnight else hour, minute) + timedelta(days=is_midnight)
    except (ValueError, OverflowError):
        raise RejectedFileError(
            f"row {number}: {';'.join(map(cells.__getitem__, TIME.split(';')))} is no time"
        ) from None
    if minute % 15 or not 2000 <= year <= 2200:
        raise RejectedFileError(f"row {number}: {wall:%Y-%m-%d %H:%M} is not a quarter-hour from 2000 to 2200")
    return wall


def _as_in_name(line: _Line, named: str) -> str:
    """Midnight may be 24:00 in one place and 00:00 in the other."""
    assert line.wall
    closing = f"{line.wall - timedelta(days=1):%Y%m%d}2400"
    return closing if named == closing and f"{line.wall:%H%M}" == "0000" else f"{line.wall:%Y%m%d%H%M}"


def _only(lines: list[_Line], tag: str) -> _Line:
    found = [line for line in lines if line.tag == tag]
    if not found:
        raise RejectedFileError(f"it has no {tag.title()} row")
    if len(found) > 1:
        raise RejectedFileError(f"row {found[1].number}: a second {tag.title()}; a file holds one window")
    return found[0]


def _refuse_repeated_orders(lines: list[_Line]) -> None:
    first_rows: dict[str, int] = {}
    for line in lines:
        if line.tag == "pre_limitacao" and first_rows.setdefault(code := line.cells["code"], line.number) < line.number:
            raise RejectedFileError(f"row {line.number}: {code} has an order in row {first_rows[code]} already")


def _clock(instant: datetime, *, closing: bool) -> datetime:
    """The moment that the clocks change has two names; `closing` is the one on the old clock."""
    back = QUARTER_HOUR * closing
    return (instant - back).astimezone(LISBON).replace(tzinfo=None, fold=0) + back


def _instants(line: _Line, *, closing: bool) -> list[datetime]:
    assert line.wall
    near = (line.wall.replace(tzinfo=UTC) - timedelta(hours=offset) for offset in (1, 0))
    return [instant for instant in near if _clock(instant, closing=closing) == line.wall]


def _place_window(start: _Line, end: _Line, timed: list[_Line], repeated_hour: str | None) -> _Window:
    """Around a clock change, the rows show which of the possible windows is meant."""
    series: dict[tuple[str, str], Counter[datetime | None]] = defaultdict(Counter)
    for line in timed:
        series[line.series][line.wall] += 1
    starts = _instants(start, closing=False) or _instants(start, closing=True)
    fits: dict[tuple[bool, bool, bool], list[_Window]] = defaultdict(list)
    for closing in (False, True):
        for first, last in product(starts, _instants(end, closing=closing)):
            if first < last <= first + LONGEST_WINDOW:
                quarters: dict[datetime | None, list[datetime]] = defaultdict(list)
                for quarter in interval_starts(first, last, 15):
                    quarters[_clock(quarter + QUARTER_HOUR, closing=closing)].append(quarter)
                expected = Counter({wall: len(found) for wall, found in quarters.items()})
                holds_all = all(counts <= expected for counts in series.values())
                fits[not holds_all, expected not in series.values(), closing].append(_Window(first, last, quarters))
    rows = f"rows {start.number} and {end.number}"
    if not fits:
        raise RejectedFileError(f"{rows}: both times must exist in Lisbon, and Fim follow Inicio within 31 days")
    best = fits[min(fits)]
    if len(best) > 1 and not repeated_hour:
        raise RejectedFileError(
            f"{rows}: the window falls in the hour that occurs twice, and the rows do not show which is meant; "
            'set intake.repeated_hour to "first" or "second", or deliver it as a table with offsets'
        )
    return best[-1 if repeated_hour == "second" else 0]


def _place_rows(timed: list[_Line], window: _Window) -> dict[int, str]:
    """The start of each row's quarter-hour, by row number."""
    grouped = defaultdict(list)
    for line in timed:
        grouped[line.series, line.wall].append(line.number)
    placed: dict[int, str] = {}
    for (_, wall), numbers in grouped.items():
        quarters = window.quarters.get(wall, [])
        if len(numbers) != len(quarters):
            cause = "is given twice" if len(numbers) > len(quarters) else "occurs twice, and is given once"
            raise RejectedFileError(
                f"row {numbers[-1]}: the quarter-hour ending {wall:%Y-%m-%d %H:%M} "
                f"{cause if quarters else 'is outside the window'}"
            )
        placed |= {number: quarter.isoformat() for number, quarter in zip(numbers, quarters, strict=True)}
    return placed


def _recognises(source: Source) -> bool:
    starts_so = source.head(16).removeprefix(b"\xef\xbb\xbf").lower().startswith(b"inicio;")
    return starts_so or source.name.lower().startswith("interruptibilidade_")


INTERRUPTION_FILE = Format("GTGS interruption file", _recognises, read)
