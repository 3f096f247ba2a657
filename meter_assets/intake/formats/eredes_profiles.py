"""E-REDES's yearly load and loss profiles, as workbooks or saved as CSV: a row for each quarter-hour's end."""

import csv
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from meter_assets.common.errors import RejectedFileError
from meter_assets.common.settings import Settings
from meter_assets.intake.kinds import Extract, Format, Source
from meter_assets.intake.text import decode
from meter_assets.intake.units import squash

LEGAL_TIME = "Europe/Lisbon"
TITLE_ROWS = 20
# Each column's title without spaces and marks, and the profile that it holds.
CLASSES = {"btna": "A", "btnb": "B", "btnc": "C", "ip": "PL"}
LEVELS = {"bt": "BT", "mt": "MT", "at": "AT", "atrnt": "AT/RNT", "mat": "MAT"}

Rows = Sequence[Sequence[Any]]


def _find_header(rows: Rows, profiles: Mapping[str, str]) -> tuple[int, list[tuple[str, int]]] | None:
    """The number of the last title row, and the known titles with their columns. They are spread over several rows."""
    titles: list[tuple[str, int]] = []
    for number, row in enumerate(rows[:TITLE_ROWS], start=1):
        found = ((squash(cell), index) for index, cell in enumerate(row) if isinstance(cell, str))
        titles += [(title, index) for title, index in found if title in ("data", "hora", *profiles)]
        names = {title for title, _ in titles}
        if {"data", "hora"} < names:
            return number, titles
    return None


def _text_rows(text: str) -> Rows:
    lines = text.splitlines()
    header = next((line for line in lines[:TITLE_ROWS] if "hora" in line.lower()), "")
    return list(csv.reader(lines, delimiter=max(";\t,", key=header.count)))


def recognises(profiles: Mapping[str, str], source: Source) -> bool:
    if source.sheets:
        return any(_find_header(rows, profiles) for rows in source.sheets.values())
    # The titles are ASCII, so without its zero bytes the head will do in any encoding.
    head = source.head().replace(b"\0", b"").decode("ascii", errors="ignore")
    return bool(_find_header(_text_rows(head), profiles))


def read(profiles: Mapping[str, str], source: Source, settings: Settings) -> Extract:
    try:
        sheets: Mapping[str, Rows] = source.sheets if source.sheets else {"": _text_rows(decode(source))}
    except csv.Error as error:
        raise RejectedFileError(f"a quotation mark is misplaced or not closed ({error})") from None
    found = {name: header for name, rows in sheets.items() if (header := _find_header(rows, profiles))}
    if len(found) != 1:
        raise RejectedFileError(f"it must hold one table of profiles; the sheets with one are: {', '.join(found)}")
    [(sheet, (last_title_row, titles))] = found.items()
    columns = dict(titles)
    if len(columns) < len(titles):
        raise RejectedFileError(f"row {last_title_row}: a profile has two columns; keep one")
    day, clock = columns.pop("data"), columns.pop("hora")
    width, rows = max(day, clock, *columns.values()) + 1, []
    for number, row in enumerate(sheets[sheet][last_title_row:], start=last_title_row + 1):
        if all(cell in ("", None) for cell in row):
            continue
        if len(row) < width or (not source.sheets and any(row[len(sheets[sheet][last_title_row - 1]) :])):
            raise RejectedFileError(f"row {number}: its {len(row)} cells do not match the header")
        rows += [(number, (profiles[title], row[day], row[clock], row[index])) for title, index in columns.items()]
    names = ("profile", "date", "time", "value")
    return Extract(names, rows, LEGAL_TIME, labels="end", interval_minutes=15, date_order="dmy")


LOAD_PROFILE_TABLE = Format("E-REDES load profiles", partial(recognises, CLASSES), partial(read, CLASSES))
LOSS_PROFILE_TABLE = Format("E-REDES loss profiles", partial(recognises, LEVELS), partial(read, LEVELS))
