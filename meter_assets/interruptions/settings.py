"""The choices that the order on interruptions leaves open."""

from typing import Literal

from pydantic import Field

from meter_assets.common.settings import HolidayCalendar, Section, Settings, Timezone


class InterruptionSettings(Section):
    section = "interruptions"
    timezone: Timezone = Field("Europe/Lisbon", description="The zone in which events are split into months")
    billing_delay_months: Literal[2, 3] = Field(2, description="The amounts go on the invoice 2 or 3 months later")
    allocation_key: Literal["energy", "value"] = Field(
        "energy", description="Whether payers share an event by their energy or by its value"
    )
    metered_value: int = Field(
        0, ge=0, le=3, description="Which value of a Dados row, 1 to 3, is metered kWh; 0 uses billed energy"
    )
    estimate_value: int = Field(0, ge=0, le=3, description="Which is the operator's estimate in kWh; 0 is none")
    long_run_hours: int = Field(6, ge=0, description="A longer run under order needs the operator's estimate")
    adjustment_minutes: int = Field(15, ge=0, le=1440, description="The time allowed to come down to a cap")
    file_due_working_days: int = Field(10, ge=1, description="Working days into the next month for a file to arrive")
    calendar: HolidayCalendar = Field("PT", description="Whose public holidays are not working days")


def zone_of(settings: Settings) -> str:
    return settings.of(InterruptionSettings).timezone
