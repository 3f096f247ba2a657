"""Interruptions, as the catalog sees them."""

from meter_assets.interruptions.approvals import approve_interruptions
from meter_assets.interruptions.circulars import write_circulars
from meter_assets.interruptions.compensations import STAGE
from meter_assets.interruptions.kinds import ESTIMATES, INTERRUPTIONS
from meter_assets.interruptions.settings import InterruptionSettings
from meter_assets.interruptions.tables import LEDGER_TABLES
from meter_assets.pipeline.model import Action, Subject

SUBJECT = Subject(
    "interruptions",
    kinds=(INTERRUPTIONS, ESTIMATES),
    stages=(STAGE,),
    tables=LEDGER_TABLES,
    settings=(InterruptionSettings,),
    actions=(
        Action(
            "approve_interruptions", "Freezes a month's compensation and lets it onto invoices.", approve_interruptions
        ),
        Action("interruption_circulars", "Writes, and on request sends, the producers' circulars.", write_circulars),
    ),
    report=f"{__package__}.report",
    demo=f"{__package__}.demo",
)
