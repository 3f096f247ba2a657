"""The spellings of a date, and which order of day and month a file uses."""

import re
import unicodedata
from collections.abc import Collection
from datetime import date
from functools import lru_cache
from itertools import pairwise

from meter_assets.intake.values import FIRST_YEAR

# English, Spanish and Portuguese. Any beginning of three letters or more stands for the name.
MONTH_NAMES = (
    "january enero janeiro",
    "february febrero fevereiro",
    "march marzo marco",
    "april abril",
    "may mayo maio",
    "june junio junho",
    "july julio julho",
    "august agosto",
    "september septiembre setiembre setembro",
    "october octubre outubro",
    "november noviembre novembro",
    "december diciembre dezembro",
)
MONTHS = {
    name[:length]: number
    for number, names in enumerate(MONTH_NAMES, start=1)
    for name in names.split()
    for length in range(3, len(name) + 1)
}
WEEKDAY = re.compile(
    r"^(mon|tue|wed|thu|fri|sat|sun|lun|martes|mie|jue|vie|sab|dom|seg|ter|qua|qui|sex)[a-z]*(-feira)?\b"
)
FILLERS = {"de", "del", "of", "st", "nd", "rd", "th"}
ORDERS = ("dmy", "mdy", "ymd")
CENTURY_PIVOT = 70
ADVICE = 'set intake.date_order, or a layout\'s date_order, to "dmy" (day first), "mdy" or "ymd"'


@lru_cache(maxsize=65536)
def possible_dates(text: str) -> dict[str, date]:
    """The date under each order that gives one. A spelling that leaves no doubt has the same under all."""
    plain = WEEKDAY.sub("", unicodedata.normalize("NFKD", text.lower()).encode("ascii", "ignore").decode())
    if not re.fullmatch(r"[a-z\d ,./-]{1,40}", plain):
        return {}
    if re.fullmatch(r"\d{8}", plain):
        plain = f"{plain[:4]}-{plain[4:6]}-{plain[6:]}"
    parts = [part for part in re.findall(r"[a-z]+|\d+", plain) if part not in FILLERS]
    if len(parts) != 3:
        return {}
    named = [index for index, part in enumerate(parts) if part.isalpha()]
    if named or len(parts[0]) == 4:
        only = _date(parts, "ymd" if len(parts[0]) == 4 and parts[0].isdigit() else "mdy" if named == [0] else "dmy")
        return dict.fromkeys(ORDERS, only) if only else {}
    return {order: found for order in ORDERS if (found := _date(parts, order))}


def _date(parts: list[str], order: str) -> date | None:
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    try:
        number = int(year) + (0 if len(year) != 2 else 2000 if int(year) < CENTURY_PIVOT else 1900)
        found = date(number, MONTHS.get(month) or int(month), int(day))
    except ValueError:
        return None
    return found if found.year >= FIRST_YEAR and len(day) <= 2 else None


def resolve_dates(
    texts: Collection[str], fixed: str | None, preferred: str | None, *, is_series: bool
) -> tuple[dict[str, date | str], str | None]:
    """For each of a file's dates, the day or why there is none; and the order, if that was a choice."""
    readings = {text: possible_dates(text) for text in texts}
    valid = [found for found in readings.values() if found]
    orders = [fixed] if fixed else [order for order in ORDERS if all(order in found for found in valid)]
    if preferred in orders:
        orders = [preferred]
    elif len(orders) > 1 and is_series:
        orders = [order for order in orders if _are_consecutive({found[order] for found in valid})] or orders
    resolved: dict[str, date | str] = {}
    for text, found in readings.items():
        days = {found[order] for order in orders or found if order in found}
        if re.fullmatch(r"\d{5}([.,]\d+)?", text):
            resolved[text] = "is not a date; if it is a spreadsheet's day number, format the cell as a date"
        elif not days:
            resolved[text] = f"is not a date in the order {fixed}" if found else "is not a date"
        elif not orders and len(found) < len(ORDERS):
            resolved[text] = "is in a file that has both day-first and month-first dates"
        else:
            resolved[text] = days.pop() if len(days) == 1 else f"is ambiguous: day and month could be swapped; {ADVICE}"
    chosen = len(orders) == 1 and any(len(set(found.values())) > 1 or len(found) < len(ORDERS) for found in valid)
    return resolved, orders[0] if chosen else None


def _are_consecutive(days: set[date]) -> bool:
    return len(days) > 1 and all((later - earlier).days == 1 for earlier, later in pairwise(sorted(days)))
