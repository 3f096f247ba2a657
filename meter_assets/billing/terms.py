"""The registry tables behind an invoice's further lines and costs. Each is optional."""

from dataclasses import replace

from meter_assets.common.settings import Settings
from meter_assets.intake.kinds import Kind, Problem, input_table
from meter_assets.warehouse.sql import Connection
from meter_assets.warehouse.tables import ENERGY, FRONTIER_ID, PRICE, TEXT, Column

FRONTIER = replace(FRONTIER_ID, references="frontier_points.frontier_id")
HOURS = "DECIMAL(9,3)"


def _check_hours(db: Connection, settings: Settings) -> list[Problem]:
    return db.execute(
        """SELECT file_id, file_row, 'threshold_hours needs a minimum_hours above it' FROM specific_remuneration
           WHERE threshold_hours >= coalesce(minimum_hours, 0)"""
    ).fetchall()


SPECIFIC_REMUNERATION = Kind(
    "specific_remuneration",
    "registry",
    input_table(
        "specific_remuneration",
        "The terms of each frontier point that earns Spain's specific remuneration.",
        (
            FRONTIER,
            Column("entitled_mw", PRICE, "The power that is entitled to it", "MW", positive=True),
            Column("rinv_eur_mw_year", PRICE, "Return on investment", "EUR/MW-year", minimum=0),
            Column("ro_eur_mwh", PRICE, "Return on operation", "EUR/MWh", optional=True, minimum=0),
            Column("maximum_hours", HOURS, "Equivalent hours a year that earn Ro", "h", optional=True, minimum=0),
            Column("minimum_hours", HOURS, "With fewer, the year's remuneration is cut", "h", optional=True, minimum=0),
            Column("threshold_hours", HOURS, "With no more than these it is lost", "h", optional=True, minimum=0),
        ),
        ("frontier_id",),
        dated=True,
    ),
    complete=_check_hours,
)

AGENT_FEES = Kind(
    "agent_fees",
    "registry",
    input_table(
        "agent_fees",
        "What a sales agent deducts from each frontier point's invoice.",
        (FRONTIER, Column("fee_eur_mwh", PRICE, "The fee on billed energy", "EUR/MWh", minimum=0)),
        ("frontier_id",),
        dated=True,
    ),
)

SUPPLY_TERMS = Kind(
    "supply_terms",
    "registry",
    input_table(
        "supply_terms",
        "The terms on which each frontier point buys its consumption, a row for each tariff period.",
        (
            FRONTIER,
            Column("tariff_period", TEXT, "The period", choices=tuple(f"P{number}" for number in range(1, 7))),
            Column("energy_eur_mwh", PRICE, "The energy term", "EUR/MWh"),
            Column("contracted_kw", ENERGY, "Contracted power", "kW", optional=True, minimum=0),
            Column("power_eur_kw_year", PRICE, "The power term", "EUR/kW-year", optional=True, minimum=0),
        ),
        ("frontier_id", "tariff_period"),
        dated=True,
    ),
    complete=lambda db, settings: db.execute(
        """SELECT file_id, file_row, 'give both contracted_kw and power_eur_kw_year, or neither' FROM supply_terms
           WHERE (contracted_kw IS NULL) <> (power_eur_kw_year IS NULL)"""
    ).fetchall(),
)

GENERATION_TAX = Kind(
    "generation_tax",
    "registry",
    input_table(
        "generation_tax",
        "The rate of the tax on the value of generation.",
        (
            replace(FRONTIER, description="Empty for every frontier point without a row of its own", optional=True),
            Column("rate", "DECIMAL(7,6)", "As a fraction, such as 0.07", minimum=0, maximum=1),
        ),
        ("frontier_id",),
        dated=True,
    ),
)

TERMS = (SPECIFIC_REMUNERATION, AGENT_FEES, SUPPLY_TERMS, GENERATION_TAX)
