"""The files that billing reads."""

from dataclasses import replace

from meter_assets.common.settings import Settings
from meter_assets.intake.formats.esios import ESIOS
from meter_assets.intake.formats.omie import MARGINALPDBC, WIDE
from meter_assets.intake.kinds import Kind, Problem, input_table
from meter_assets.warehouse.sql import Connection
from meter_assets.warehouse.tables import FRONTIER_ID, INTERVAL_MINUTES, INTERVAL_START, PRICE, TEXT, Column

ZONE = Column("zone", TEXT, "Price zone", choices=("ES", "PT"))
PRICE_EUR_MWH = Column("price_eur_mwh", PRICE, "Price of energy", "EUR/MWh")
VAT_RATE = Column("vat_rate", "DECIMAL(7,6)", "VAT as a fraction, such as 0.21", minimum=0, maximum=1)
CONTRACT_KIND = Column("kind", TEXT, "How energy is priced", choices=("market", "fixed"))


def _complete_contracts(db: Connection, settings: Settings) -> list[Problem]:
    db.execute(
        """UPDATE contracts SET zone = if(frontier_id IN (
               SELECT frontier_id FROM frontier_codes WHERE timezone IN ('Europe/Lisbon', 'Atlantic/Madeira', 'Atlantic/Azores')
           ), 'PT', 'ES') WHERE zone IS NULL AND kind = 'market'"""
    )
    return db.execute(
        """SELECT file_id, file_row, 'a fixed contract needs price_eur_mwh'
           FROM contracts WHERE kind = 'fixed' AND price_eur_mwh IS NULL"""
    ).fetchall()


CONTRACTS = Kind(
    "contracts",
    "registry",
    input_table(
        "contracts",
        "The terms on which each frontier point sells.",
        (
            replace(FRONTIER_ID, references="frontier_points.frontier_id"),
            CONTRACT_KIND,
            replace(
                ZONE, description="Market zone; by default PT for a plant in Portugal's time, else ES", optional=True
            ),
            replace(PRICE_EUR_MWH, description="The fixed price", optional=True),
            replace(VAT_RATE, optional=True),
            Column(
                "interruption_scheme", TEXT, "Whether it shares curtailment costs", optional=True, choices=("yes", "no")
            ),
        ),
        ("frontier_id",),
        dated=True,
    ),
    complete=_complete_contracts,
)

PRICES = Kind(
    "prices",
    "inbox",
    input_table(
        "delivered_prices",
        "Every market price as delivered, superseded ones included.",
        (ZONE, INTERVAL_START, replace(INTERVAL_MINUTES, minimum=1, maximum=1500), PRICE_EUR_MWH),
        ("zone", "interval_start"),
    ),
    formats=(MARGINALPDBC, WIDE, ESIOS),
    code_column="zone",
)
