"""The one way to write a spreadsheet."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from math import isfinite
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from meter_assets.common.files import atomic_path

SHEET_ROWS = 1_048_575
# A spreadsheet that opens a CSV file runs such text as a formula. The pattern and its replacement also suit DuckDB.
FORMULA_GUARD = (r"^([=+\-@\t\r])", r"'\1")


def csv_text(text: str) -> str:
    """CSV has no types, so only an apostrophe in front keeps a user's text from being taken for a formula."""
    return re.sub(*FORMULA_GUARD, text)


@dataclass(frozen=True)
class Sheet:
    name: str
    header: Sequence[str]
    rows: Iterable[Sequence[object]]


def write_workbook(target: Path, sheets: Iterable[Sheet], timezone: str) -> Path:
    """Real dates and numbers under a frozen header. Text stays text, and instants are shown in `timezone`.

    Rows that do not fit a sheet continue on another.
    """
    import xlsxwriter

    zone = ZoneInfo(timezone)
    with atomic_path(target) as scratch, xlsxwriter.Workbook(scratch, {"constant_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # the same rows give the same bytes
        heading = book.add_format({"bold": True, "bg_color": "#E8EDF2", "bottom": 1})
        style = cache(lambda pattern: book.add_format({"num_format": pattern}))
        for sheet in sheets:
            page = _start_page(book, sheet.name, sheet.header, heading)
            for index, row in enumerate(sheet.rows):
                part, line = divmod(index, SHEET_ROWS)
                if part and not line:
                    page = _start_page(book, f"{sheet.name[:26]} {part + 1}", sheet.header, heading)
                for column, value in enumerate(row):
                    _write_cell(page, line + 1, column, value, style, zone)
    return target


def _start_page(book: Any, name: str, header: Sequence[str], heading: Any) -> Any:
    page = book.add_worksheet(name[:31])
    page.freeze_panes(1, 0)
    for column, title in enumerate(header):
        page.set_column(column, column, max(18, len(title) + 2))
        page.write_string(0, column, title, heading)
    return page


def _write_cell(page: Any, row: int, column: int, value: object, style: Any, zone: ZoneInfo) -> None:
    if value is None:
        return
    if isinstance(value, bool):
        page.write_boolean(row, column, value)
    elif isinstance(value, date) and value.year < 1900:  # before a spreadsheet's calendar starts
        page.write_string(row, column, str(value))
    elif isinstance(value, datetime):
        local = value.astimezone(zone).replace(tzinfo=None) if value.tzinfo else value
        page.write_datetime(row, column, local, style("yyyy-mm-dd hh:mm:ss" if local.second else "yyyy-mm-dd hh:mm"))
    elif isinstance(value, date):
        page.write_datetime(row, column, value, style("yyyy-mm-dd"))
    elif isinstance(value, Decimal):
        places = min(9, max(0, -int(value.as_tuple().exponent)))
        page.write_number(row, column, float(value), style(f"#,##0.{'0' * places}".rstrip(".")))
    elif isinstance(value, int | float) and isfinite(value):
        page.write_number(row, column, value)
    elif (text := str(value)).startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take it for its own markup, and write it unescaped.
        page.write_rich_string(row, column, text[0], text[1], text[2:])
    else:
        page.write_string(row, column, text)
