"""A month is the `date` of its first day."""

import re
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from meter_assets.common.errors import UsageError


def parse_month(text: str) -> date:
    match = re.fullmatch(r"([12]\d{3})-(0?[1-9]|1[0-2])(-01)?", text.strip())
    if not match:
        raise UsageError(f"{text!r} is not a month: write it as YYYY-MM, such as 2024-10")
    return date(int(match[1]), int(match[2]), 1)


def month_label(month: date) -> str:
    return f"{month:%Y-%m}"


def add_months(month: date, count: int) -> date:
    year, index = divmod(month.year * 12 + month.month - 1 + count, 12)
    return date(year, index + 1, 1)


def last_day(month: date) -> date:
    return add_months(month, 1) - timedelta(days=1)


def month_range(first: date, last: date) -> list[date]:
    """Both ends included."""
    count = (last.year - first.year) * 12 + last.month - first.month + 1
    return [add_months(first, offset) for offset in range(count)]


def local_midnight(day: date, timezone: str) -> datetime:
    """In UTC, where adding a timedelta means elapsed time."""
    return datetime.combine(day, time(), ZoneInfo(timezone)).astimezone(UTC)


def month_bounds(month: date, timezone: str) -> tuple[datetime, datetime]:
    """The month's first instant, and the next month's."""
    return local_midnight(month, timezone), local_midnight(add_months(month, 1), timezone)


def interval_starts(start: datetime, end: datetime, minutes: int) -> list[datetime]:
    step = timedelta(minutes=minutes)
    first = start.astimezone(UTC)
    return [first + step * index for index in range((end - first) // step)]
