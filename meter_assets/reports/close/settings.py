"""Settings of the month-close report."""

from pydantic import Field

from meter_assets.common.settings import Section


class ReportSettings(Section):
    section = "report"
    detailed_curves: int = Field(
        50, ge=0, description="How many frontier points get a curve of every interval; the rest get daily ones"
    )
