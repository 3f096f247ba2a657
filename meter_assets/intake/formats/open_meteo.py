"""Open-Meteo's CSV and JSON downloads of one place: daily mean temperatures, or failing those, hourly ones."""

import csv
import json
import re
from dataclasses import dataclass
from typing import Any

from meter_assets.common.errors import RejectedFileError
from meter_assets.common.settings import Settings
from meter_assets.intake.kinds import Extract, Format, Source
from meter_assets.intake.text import decode

# In order of preference: each variable, and the column that its times go to.
VARIABLES = {"temperature_2m_mean": "date", "temperature_2m": "interval_start"}
TITLE = re.compile(r"\s*(\w*)\s*(?:\((.*)\))?")
WITHOUT_OFFSET = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d)?")
SEVERAL_PLACES = "it holds several places; deliver the one series that stands for the network"


@dataclass(frozen=True)
class _Series:
    unit: str
    # Row number, time and value.
    rows: list[tuple[int, Any, Any]]


def read(source: Source, settings: Settings) -> Extract:
    text = decode(source)
    offset_seconds, found = _from_json(text) if text.lstrip().startswith(("{", "[")) else _from_csv(text)
    variable = next((name for name in VARIABLES if name in found), None)
    if not variable:
        raise RejectedFileError("it has neither daily temperature_2m_mean nor hourly temperature_2m; download one")
    series, suffix = found[variable], _offset_text(offset_seconds)
    rows = [
        (number, (f"{time}{suffix}" if WITHOUT_OFFSET.fullmatch(str(time)) else time, _celsius(value, series.unit)))
        for number, time, value in series.rows
    ]
    return Extract((VARIABLES[variable], "temperature_c"), rows, labels="start", notes=(f"read {variable}",))


def _offset_text(seconds: object) -> str:
    """A download states one offset for all its times, whatever the clocks did in between."""
    if seconds is None:
        return ""
    if not re.fullmatch(r"-?\d{1,5}", str(seconds)):
        raise RejectedFileError(f"utc_offset_seconds {seconds!r} is not a whole number of seconds")
    hours, minutes = divmod(abs(int(str(seconds))) // 60, 60)
    return f"{'-' if str(seconds).startswith('-') else '+'}{hours:02}:{minutes:02}"


def _celsius(value: Any, unit: str) -> Any:
    if str(value).lower() in ("", "nan", "none"):
        return None
    try:
        return round((float(value) - 32) / 1.8, 3) if unit.endswith("F") else value
    except (TypeError, ValueError):
        return value  # the common path reports it with its row


def _from_csv(text: str) -> tuple[object, dict[str, _Series]]:
    """Blocks with a header each: the place, then a block for each frequency."""
    offset = None
    found: dict[str, _Series] = {}
    names: list[str] = []
    lines = text.splitlines()
    try:
        table = list(csv.reader(lines, delimiter=max(",;\t", key=lines[0].count)))
    except csv.Error as error:
        raise RejectedFileError(f"a quotation mark is misplaced or not closed ({error})") from None
    for number, cells in enumerate(table, start=1):
        if not any(cells):
            continue
        titles = [match.groups("") for cell in cells if (match := TITLE.match(cell))]
        if {"time", "date", "latitude"} & {name for name, _ in titles}:
            names = [name for name, _ in titles]
            found |= {name: _Series(unit, []) for name, unit in titles if name in VARIABLES}
            if "location_id" in names:
                raise RejectedFileError(SEVERAL_PLACES)
        elif names:
            if len(cells) != len(names):
                raise RejectedFileError(f"row {number}: it has {len(cells)} cells, and its header has {len(names)}")
            row = dict(zip(names, cells, strict=True))
            offset = row.get("utc_offset_seconds", offset)
            for name in row.keys() & found.keys():
                found[name].rows.append((number, row.get("time", row.get("date")), row[name]))
    return offset, found


def _from_json(text: str) -> tuple[object, dict[str, _Series]]:
    """A value's row is its place in its list."""
    try:
        document = json.loads(text)
        if isinstance(document, list):
            raise RejectedFileError(SEVERAL_PLACES)
        if document.get("error"):
            raise RejectedFileError(f"it is Open-Meteo's error message: {document.get('reason')}")
        found = {}
        for block, name in zip(("daily", "hourly"), VARIABLES, strict=True):
            if name in document.get(block, {}):
                pairs = zip(document[block]["time"], document[block][name], strict=True)
                unit = str(document.get(f"{block}_units", {}).get(name, ""))
                found[name] = _Series(unit, [(number, *pair) for number, pair in enumerate(pairs, start=1)])
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise RejectedFileError(f"it is damaged, or not Open-Meteo's JSON ({error})") from None
    return document.get("utc_offset_seconds"), found


def recognises(source: Source) -> bool:
    head = source.head().replace(b"\0", b"")
    is_text = not head.startswith((b"PAR1", b"PK"))
    return is_text and (b"temperature_2m" in head or b"utc_offset_seconds" in head or head.lstrip().startswith(b"{"))


OPEN_METEO = Format("Open-Meteo", recognises, read)
