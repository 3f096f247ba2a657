"""Costs that are shown beside an invoice and are no part of it: consumption, and the generation tax."""

from datetime import date, timedelta
from typing import Annotated

from pydantic import Field

from meter_assets.common.months import last_day
from meter_assets.common.settings import HolidayCalendar, Section, Settings
from meter_assets.common.working_days import public_holidays
from meter_assets.warehouse.sql import Connection, SqlFiles, scalar

SQL = SqlFiles(__package__)
Hours = tuple[Annotated[int, Field(ge=0, le=23)], ...]
VALLEY = 6


class SupplySettings(Section):
    section = "supply"
    calendar: HolidayCalendar = Field("ES", description="Whose public holidays are P6 all day")
    valley_hours: Hours = Field(tuple(range(8)), description="The local hours, by their start, that are always P6")
    peak_hours: Hours = Field((9, 10, 11, 12, 13, 18, 19, 20, 21), description="The peak hours of a working day")
    peak_periods: tuple[Annotated[int, Field(ge=1, le=5)], ...] = Field(
        (1, 1, 2, 4, 4, 3, 1, 3, 3, 4, 2, 1),
        min_length=12,
        max_length=12,
        description="The peak's period from January to December; the other hours take the next",
    )


def hourly_periods(month: date, rules: SupplySettings) -> list[int]:
    """The tariff period of each hour on the clock, 24 to a day."""
    holidays, peak = public_holidays(rules.calendar), rules.peak_periods[month.month - 1]
    working_day = [
        VALLEY if hour in rules.valley_hours else peak if hour in rules.peak_hours else peak + 1 for hour in range(24)
    ]
    days = (month + timedelta(days=offset) for offset in range(last_day(month).day))
    return [
        period for day in days for period in ([VALLEY] * 24 if day.weekday() > 4 or day in holidays else working_day)
    ]


def add_costs(db: Connection, month: date, settings: Settings) -> None:
    if scalar(db, "SELECT count(*) FROM supply_terms WHERE in_force(valid_from, valid_to, $month)", month=month):
        SQL.run(db, "supply_costs", month=month, periods=hourly_periods(month, settings.of(SupplySettings)))
    SQL.run(db, "tax_costs", month=month)
