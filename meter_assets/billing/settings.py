"""Settings of invoices and their issue."""

from decimal import Decimal

from pydantic import Field

from meter_assets.common.settings import Section


class BillingSettings(Section):
    section = "billing"
    vat_rate: Decimal = Field(Decimal("0.21"), ge=0, le=1, description="For a contract that gives none")
