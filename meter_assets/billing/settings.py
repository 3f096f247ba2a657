"""Settings of invoices and their issue."""

from decimal import Decimal
from typing import Annotated, Self

from pydantic import Field, StringConstraints, model_validator

from meter_assets.common.settings import Section


class BillingSettings(Section):
    section = "billing"
    vat_rate: Decimal = Field(Decimal("0.21"), ge=0, le=1, description="For a contract that gives none")


Series = Annotated[str, StringConstraints(pattern=r"^[A-Z][A-Z0-9]{0,7}$")]


class IssuingSettings(Section):
    section = "issuing"
    automatic: bool = Field(False, description="Whether every run issues the ready invoices of months that have ended")
    require_legal_details: bool = Field(
        False, description="Whether an invoice with no details of its parties at all waits for them too"
    )
    original_series: Series = Field("A", description="The series of original energy invoices")
    corrective_series: Series = Field("R", description="The series of their corrective invoices")
    self_billed_series: Series = Field("S", description="The series of self-billed invoices")
    self_billed_corrective_series: Series = Field("SR", description="The series of their corrective invoices")

    @model_validator(mode="after")
    def _series_differ(self) -> Self:
        if len({value for name, value in self if name.endswith("_series")}) < 4:
            raise ValueError("the four series must differ")
        return self

    def series(self, invoice_type: str, kind: str) -> str:
        if invoice_type == "self_billed":
            return self.self_billed_series if kind == "original" else self.self_billed_corrective_series
        return self.original_series if kind == "original" else self.corrective_series
