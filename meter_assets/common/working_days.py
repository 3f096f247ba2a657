"""Deadlines counted in working days."""

from collections.abc import Container
from datetime import date, timedelta


def public_holidays(calendar: str) -> Container[date]:
    """`calendar` is an ISO country, perhaps with its region: ES, PT, GB-NIR."""
    import holidays

    country, _, region = calendar.partition("-")
    try:
        return holidays.country_holidays(country, subdiv=region or None)
    except NotImplementedError:
        raise ValueError(f"{calendar!r} is not a known holiday calendar, such as ES, PT or GB-NIR") from None


def add_working_days(day: date, count: int, *days_off: Container[date]) -> date:
    """The `count`th working day after `day`."""
    while count > 0:
        day += timedelta(days=1)
        if day.weekday() < 5 and not any(day in days for days in days_off):
            count -= 1
    return day
