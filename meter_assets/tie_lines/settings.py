"""Settings of the energy correction procedure."""

from typing import Literal

from pydantic import Field

from meter_assets.common.settings import Section

PhaseSign = Literal["iec", "printed"]


class TieLineSettings(Section):
    section = "tie_lines"
    phase_sign: PhaseSign = Field(
        "iec", description='"iec" adds the current transformer\'s phase error to the angle; "printed" subtracts it'
    )
    coverage_probability: float = Field(0.95, ge=0.5, le=0.999, description="Of the expanded uncertainty")
    highest_voltage_kv: float = Field(700, gt=0, description="A voltage to earth above this is in the wrong unit")
    highest_current_a: float = Field(10_000, gt=0, description="A current above this is in the wrong unit")
    voltage_tolerance: float = Field(0.3, gt=0, description="How far a loaded line may be from its nominal voltage")
    agreement_tolerance: float = Field(
        0.2, gt=0, lt=1, description="How far the two ends, or a meter and its phases, may differ, as a fraction"
    )
    idle_mw: float = Field(5, ge=0, description="Below this power, signs and differences are not judged")


class MonteCarloSettings(Section):
    section = "tie_line_monte_carlo"
    trials: int = Field(100_000, ge=20_000, le=2_000_000, description="Draws for each line and month")
    seed: int = Field(101, ge=0, description="The same seed gives the same draws")
    tolerance: float = Field(
        0.05, gt=0, description="How far its interval's ends may lie from first order, over the expanded uncertainty"
    )
