"""The stage that applies loss coefficients."""

from datetime import date

from meter_assets.common.settings import Settings
from meter_assets.metering.by_plant import reading
from meter_assets.metering.kinds import LOSS_COEFFICIENTS
from meter_assets.metering.tables import APPLIED_COEFFICIENTS, NET_VALUES
from meter_assets.pipeline.findings import raise_findings_from
from meter_assets.pipeline.inputs import in_force
from meter_assets.pipeline.model import Rule, Stage, Upstream
from meter_assets.quality.expectations import Audit, zero
from meter_assets.warehouse.sql import Connection, SqlFiles

SQL = SqlFiles(__package__)


def apply_coefficients(db: Connection, month: date, settings: Settings) -> None:
    SQL.run(db, "net_values", month=month)
    raise_findings_from(db, month, SQL.text("net_findings"))


STAGE = Stage(
    "net_values",
    "Each validated value times the loss coefficient in force on its local day.",
    apply_coefficients,
    outputs=(NET_VALUES, APPLIED_COEFFICIENTS),
    gate=(
        Audit(
            "points",
            SQL.text("net_gate"),
            (
                *zero("Every validated interval has a net value", "holes"),
                *zero("Net energy is validated energy times its coefficient, but for rounding", "unaccounted_kwh"),
            ),
        ),
    ),
    upstream=(Upstream("validated_measures"),),
    inputs={"loss_coefficients": in_force(LOSS_COEFFICIENTS)},
    by_plant=reading("validated_measures", "point_months", "loss_coefficients"),
    rules=(Rule("reversed_coefficient", "Check that the AO and AI coefficients are not swapped."),),
)
