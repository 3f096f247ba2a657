"""Spreadsheets: XLSX, XLS and ODS, told by their content."""

import re
import zipfile
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from typing import Any, BinaryIO

from meter_assets.common.errors import RejectedFileError
from meter_assets.intake import limits

ZIP_MAGIC = (b"PK\x03\x04", b"PK\x05\x06")
OLE_MAGIC = b"\xd0\xcf\x11\xe0"
DIMENSION = re.compile(rb'<(?:\w+:)?dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"')
# A spreadsheet's day 0. A time of 24:00 or more is stored as a date just after it.
DAY_ZERO = datetime(1899, 12, 31)


def holds_workbook(archive: zipfile.ZipFile) -> bool:
    names = set(archive.namelist())
    return "[Content_Types].xml" in names or {"mimetype", "content.xml"} <= names


def is_workbook(head: bytes) -> bool:
    """Other zip files have been unpacked by now."""
    return head.startswith((*ZIP_MAGIC, OLE_MAGIC))


def read_sheets(opener: Callable[[], BinaryIO]) -> dict[str, list[list[Any]]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        with opener() as file:
            errors = _survey(file) if zipfile.is_zipfile(file) else {}
            file.seek(0)
            book = CalamineWorkbook.from_filelike(file)
        sheets = {}
        for sheet in book.sheets_metadata:
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible:
                rows: list[list[Any]] = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                for row, column, text in errors.get(sheet.name, ()):
                    rows.extend([] for _ in range(row + 1 - len(rows)))
                    rows[row].extend([""] * (column + 1 - len(rows[row])))
                    rows[row][column] = text
                sheets[sheet.name] = rows
        return sheets
    except (RejectedFileError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the Rust library is no Exception
        raise RejectedFileError(f"it is a damaged or password-protected workbook ({error})") from None


def _survey(file: BinaryIO) -> dict[str, list[tuple[int, int, str]]]:
    """Check the limits, and find by sheet the cells that calamine would give as empty though they are not."""
    with zipfile.ZipFile(file) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.MAX_IN_MEMORY_BYTES:
            raise RejectedFileError(f"the workbook unpacks beyond the limit of {limits.MAX_IN_MEMORY_BYTES:,} bytes")
        errors = {}
        for name, part in _sheet_parts(archive).items():
            xml = archive.read(part)
            if (size := DIMENSION.search(xml[:4096])) and _column(size[1]) * int(size[2]) > limits.MAX_SHEET_CELLS:
                raise RejectedFileError(f"sheet {name} spans more than the limit of {limits.MAX_SHEET_CELLS:,} cells")
            errors[name] = _valueless_cells(xml)
        return errors


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    from xml.etree.ElementTree import fromstring

    if "xl/workbook.xml" not in archive.namelist():
        return {}
    targets = {
        link.get("Id"): link.get("Target", "") for link in fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    }
    return {
        sheet.get("name", ""): targets[link].lstrip("/") if targets[link].startswith("/") else f"xl/{targets[link]}"
        for sheet in fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id")
    }


def _valueless_cells(xml: bytes) -> list[tuple[int, int, str]]:
    """Errors such as #DIV/0!, and formulas that were saved without a result."""
    found = []
    if b't="e"' in xml or b"<f" in xml:
        for attributes, body in re.findall(rb"<c ([^>]*[^/>])>(.*?)</c>", xml, re.DOTALL):
            is_error = b't="e"' in attributes
            if is_error or (body.startswith(b"<f") and b't="str"' not in attributes):
                value, place = re.search(rb"<v>([^<]+)", body), re.search(rb'\br="([A-Z]+)(\d+)"', attributes)
                if place and (is_error or not value):
                    text = value[1].decode() if value else "#formula without a saved result"
                    found.append((int(place[2]) - 1, _column(place[1]) - 1, text))
    return found


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def cell_text(cell: Any, *, numeric: bool = False) -> str:
    """A cell as a table would spell it. In a numeric column, an exponent shows that its point is a decimal point."""
    if isinstance(cell, str):
        return cell
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, date) and cell.year <= 1900 and cell.timetuple().tm_yday <= 1:
        cell = (cell if isinstance(cell, datetime) else datetime.combine(cell, time())) - DAY_ZERO
    if isinstance(cell, time):
        cell = datetime.combine(DAY_ZERO, cell, None) - DAY_ZERO
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(cell, datetime):
        # Times are stored as fractions of a day, so 01:00 may come back as 00:59:59.999.
        return (cell + timedelta(milliseconds=500)).replace(microsecond=0).isoformat(" ")
    text = str(cell)
    return f"{text}e0" if numeric and "." in text and "e" not in text.lower() else text
