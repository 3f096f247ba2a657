"""Settings of system services. Each stage has a section, so that a change settles no more than it must."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from meter_assets.common.settings import HolidayCalendar, Section, Settings, Timezone

MonthLabel = Annotated[str, Field(pattern=r"^\d{4}-(0[1-9]|1[0-2])$")]


class ZoneSettings(Section):
    section = "system_services"
    timezone: Timezone = Field("Europe/Dublin", description="The zone of their days, months and local times")


def zone_of(settings: Settings) -> str:
    return settings.of(ZoneSettings).timezone


def in_own_zone(settings: Settings) -> Settings:
    """The settings as all of this package expects them, with its zone in place of the folder's."""
    return replace(settings, timezone=zone_of(settings))


class VolumeSettings(Section):
    section = "service_volumes"
    max_silence_hours: int = Field(
        72, ge=0, description="A unit with no output_mw row for longer is held; 0 trusts any silence"
    )
    static_scalar: Decimal = Field(Decimal("0.5"), ge=0, le=100, description="Product scalar of a static response")
    dynamic_scalar: Decimal = Field(Decimal(1), ge=0, le=100, description="Product scalar of a dynamic response")
    sir_lowest_factor: int = Field(15, ge=0, description="The SIR factor, in seconds, at which nothing is paid")
    sir_highest_factor: int = Field(45, ge=0, description="The highest SIR factor, and that of a compensator or motor")
    ffr_seconds: int = Field(10, gt=0, description="How long stored energy must sustain FFR")
    por_seconds: int = Field(15, gt=0, description="How long it must sustain POR")
    sor_seconds: int = Field(90, gt=0, description="How long it must sustain SOR")
    tor1_seconds: int = Field(300, gt=0, description="How long it must sustain TOR1")
    tor2_seconds: int = Field(1200, gt=0, description="How long it must sustain TOR2")
    rrs_seconds: int = Field(3600, gt=0, description="How long it must sustain RRS")
    rrd_seconds: int = Field(3600, gt=0, description="How long it must sustain RRD")

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.sir_highest_factor < self.sir_lowest_factor:
            raise ValueError("sir_highest_factor is below sir_lowest_factor")
        return self

    def sustain_seconds(self, product: str) -> int:
        return int(getattr(self, f"{product.lower()}_seconds"))


class ChargeSettings(Section):
    section = "service_charges"
    trip_threshold_mw: Decimal = Field(Decimal(100), ge=0, description="A trip is charged when it loses more")
    direct_trip_k: Decimal = Field(Decimal("0.01"), ge=0, le=1, description="Growth of a direct trip's charge, per MW")
    fast_wind_down_k: Decimal = Field(Decimal("0.009"), ge=0, le=1, description="The same for a fast wind-down")
    slow_wind_down_k: Decimal = Field(Decimal("0.008"), ge=0, le=1, description="The same for a slow wind-down")
    notice_full_minutes: int = Field(5, gt=0, description="Shorter notice is charged in full")
    notice_taper_minutes: int = Field(20, gt=0, description="From this notice on, the charge also tapers to nothing")
    notice_free_minutes: int = Field(480, gt=0, description="This much notice is free")
    notice_power: Decimal = Field(Decimal("-0.3"), le=0, description="The power by which notice lowers the charge")

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if not self.notice_full_minutes <= self.notice_taper_minutes < self.notice_free_minutes:
            raise ValueError("notice_full_minutes, notice_taper_minutes and notice_free_minutes must ascend")
        return self


class ServiceBillingSettings(Section):
    section = "service_billing"
    charges_on_invoice: bool = Field(True, description="Whether other system charges are set against the payments")
    holiday_calendar: HolidayCalendar = Field("GB-NIR", description="Whose public holidays are not business days")
    extra_holidays: tuple[date, ...] = Field((date(2017, 7, 13),), description="Further days off")
    indicative_days: int = Field(20, ge=1, le=250, description="Business days from month end to indicative reports")
    invoice_days: int = Field(25, ge=1, le=250, description="Business days from month end to invoices")
    payment_days: int = Field(10, ge=0, le=250, description="Business days from invoices to payment")
    date_overrides: dict[MonthLabel, dict[Literal["indicative", "invoice", "payment"], date]] = Field(
        {"2016-11": {"indicative": date(2017, 1, 3)}}, description="Published dates that depart from the count"
    )


class StatementSettings(Section):
    section = "service_statements"
    volume_tolerance: Decimal = Field(Decimal("0.005"), ge=0, description="A half hour's volumes agree within this")
    amount_tolerance: Decimal = Field(Decimal("0.005"), ge=0, description="A half hour's amounts agree within this")
