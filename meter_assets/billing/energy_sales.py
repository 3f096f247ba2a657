"""The stage that prices billed energy."""

from datetime import date

from meter_assets.billing.tables import APPLIED_PRICES, ENERGY_SALES
from meter_assets.common.settings import Settings
from meter_assets.intake.precedence import ranked
from meter_assets.pipeline.findings import raise_findings_from
from meter_assets.pipeline.model import ByPlant, Rule, Stage, Upstream
from meter_assets.quality.expectations import Audit, zero
from meter_assets.warehouse.sql import Connection, SqlFiles, execute

SQL = SqlFiles(__package__)
CONTRACT_PERIODS = SQL.text("contract_periods")


def price_energy(db: Connection, month: date, settings: Settings) -> None:
    ranked_minutes = ranked("FROM delivered_minutes", ("zone", "price_minute"), ("price_eur_mwh",))
    execute(db, SQL.text("energy_sales", contracts=CONTRACT_PERIODS, ranked_minutes=ranked_minutes), month=month)
    raise_findings_from(db, month, SQL.text("sales_findings"))


STAGE = Stage(
    "energy_sales",
    "Billed energy at its contract's fixed price, or interval by interval at the market's.",
    price_energy,
    outputs=(ENERGY_SALES, APPLIED_PRICES),
    gate=(
        Audit(
            "frontiers",
            SQL.text("sales_gate"),
            (
                *zero("Energy sold is the frontier's total plus the operator's billed difference", "unaccounted_kwh"),
                *zero("Its value lies between that at the lowest and at the highest price", "mispriced"),
            ),
        ),
    ),
    upstream=(Upstream("frontier_totals"), Upstream("reconciliation")),
    inputs={"contracts": CONTRACT_PERIODS, "prices": SQL.text("price_files", contracts=CONTRACT_PERIODS)},
    # With every contract in sight, each shard finds the same applied_prices.
    by_plant=ByPlant(
        (
            "frontier_totals",
            "frontier_months",
            "operator_measures",
            "reconciliation",
            "reconciliation_intervals",
            "billed_energy",
        ),
        whole=("contracts", "plants", "frontier_points", "frontier_codes", "delivered_prices", "deliveries"),
    ),
    rules=(
        Rule("missing_price", "Put the price files for those days in inbox/prices.", approvable=False),
        Rule("missing_contract", "Add a contract for those days to registry/contracts.", approvable=False),
        Rule("conflicting_prices", "Deliver the right prices in a new file, or withdraw the wrong file."),
    ),
)
