"""Tie lines, as the catalog sees them."""

from meter_assets.pipeline.model import Subject
from meter_assets.tie_lines import budgets, results
from meter_assets.tie_lines.kinds import KINDS
from meter_assets.tie_lines.settings import MonteCarloSettings, TieLineSettings

SUBJECT = Subject(
    "tie_lines",
    kinds=KINDS,
    stages=(results.STAGE, budgets.STAGE),
    settings=(TieLineSettings, MonteCarloSettings),
    report=f"{__package__}.report",
    demo=f"{__package__}.demo",
)
