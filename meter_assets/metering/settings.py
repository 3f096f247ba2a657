"""The thresholds of the metering rules."""

from decimal import Decimal
from typing import Literal

from pydantic import Field

from meter_assets.common.settings import HolidayCalendar, Section


class ValidationSettings(Section):
    section = "validation"
    invalid_bits: int = Field(0x80, ge=1, le=255, description="Quality bits that make a read invalid")
    suspect_bits: int = Field(0x6E, ge=0, le=255, description="Quality bits that make it suspect")
    power_limit_factor: Decimal = Field(
        Decimal("1.2"), gt=0, le=1000, description="A read above this times max_kw is invalid"
    )
    max_gap_intervals: int = Field(3, ge=0, le=20, description="The longest gap that is interpolated")
    max_invalid_intervals: int = Field(
        10, ge=0, description="More than this without a clean principal read holds a plant"
    )
    redundant_tolerance_pct: Decimal = Field(
        Decimal("0.2"), ge=0, description="Redundant against principal; more holds"
    )
    check_tolerance_pct: Decimal = Field(Decimal("1.5"), ge=0, description="Check meter against principal; more warns")
    frozen_hours: int = Field(12, ge=2, description="The same export for this long warns of a frozen meter")
    verification_years: tuple[int, int, int, int, int] = Field(
        (2, 5, 5, 0, 0), description="Years between verifications for point types 1 to 5; 0 is never"
    )
    verification_notice_days: int = Field(90, ge=0, description="How early a verification falling due warns")
    generation_type_kw: tuple[int, int, int, int] = Field(
        (12000, 450, 50, 15), description="A generation point is type 1 from, 2 from, 4 up to and 5 up to these"
    )
    consumption_type_kw: tuple[int, int, int, int] = Field(
        (10000, 450, 50, 15), description="The same for consumption and auxiliary points"
    )
    other_type_mwh: tuple[int, int] = Field((5000, 750), description="Other points are type 1 and 2 from these a year")


class ReconciliationSettings(Section):
    section = "reconciliation"
    billing_basis: Literal["operator", "own"] = Field(
        "operator", description="operator bills the operator's figure where one is published; own never does"
    )
    difference_kwh: Decimal = Field(Decimal(100), ge=0, description="A larger monthly difference warns")
    hold_difference_pct: Decimal = Field(
        Decimal(1), ge=0, description="It holds when AO also differs by more than this"
    )
    objection_days: int = Field(25, ge=1, description="Working days to object")
    distributor_objection_days: int = Field(15, ge=1, description="The same, where the distributor reads the meter")
    objection_calendar: HolidayCalendar = Field("ES", description="Whose public holidays are not working days")
    objection_reason: str = Field("100", pattern=r"^\w+$", description="The reason code written in a draft objection")
    propose_estimates: bool = Field(True, description="Whether an objection proposes a like-day estimate for gaps")
