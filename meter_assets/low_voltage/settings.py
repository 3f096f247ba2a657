"""Settings of low-voltage profiling and its temperature model."""

from decimal import Decimal
from typing import Self

from pydantic import Field, model_validator

from meter_assets.common.settings import HolidayCalendar, Section, Settings, Timezone

LONGEST_HISTORY_MONTHS = 36
LONGEST_FORECAST_DAYS = 16


class LowVoltageSettings(Section):
    section = "low_voltage"
    timezone: Timezone | None = Field(None, description="The zone of its days and files; by default the folder's")
    slv_above_kva: Decimal = Field(Decimal("41.4"), gt=0, description="Contracted power above which the class is SLV")
    class_a_above_kva: Decimal = Field(Decimal("13.8"), gt=0, description="Contracted power above which it is A")
    class_b_above_kwh: Decimal = Field(Decimal(7140), gt=0, description="Yearly energy above which it is B, not C")
    lowest_daily_factor: float = Field(0.9, description="A day's factor below this is warned of")
    highest_daily_factor: float = Field(1.1, description="A day's factor above this is warned of")

    @model_validator(mode="after")
    def _limits_are_in_order(self) -> Self:
        if self.lowest_daily_factor >= self.highest_daily_factor:
            raise ValueError("lowest_daily_factor must be below highest_daily_factor")
        if self.class_a_above_kva >= self.slv_above_kva:
            raise ValueError("class_a_above_kva must be below slv_above_kva")
        return self


class TemperatureModelSettings(Section):
    section = "temperature_model"
    holidays: HolidayCalendar = Field("PT", description="Whose public holidays count: PT, ES, ES-MD")
    history_months: int = Field(24, ge=1, le=LONGEST_HISTORY_MONTHS, description="Earlier months that are fitted")
    minimum_history_days: int = Field(56, ge=21, description="With fewer days of history, nothing is predicted")
    interpolated_gap_days: int = Field(2, ge=0, le=7, description="The longest gap in temperatures that is bridged")
    confidence: float = Field(0.95, gt=0, lt=1, description="Of the intervals of coefficients and predictions")
    forecast_days: int = Field(
        10, ge=0, le=LONGEST_FORECAST_DAYS, description="How far the forecast reaches beyond the last settled day"
    )


def zone_of(settings: Settings) -> str:
    return settings.of(LowVoltageSettings).timezone or settings.timezone
