"""The stage that prices available volumes."""

from datetime import date

from meter_assets.common.settings import Settings
from meter_assets.intake.precedence import ranked
from meter_assets.pipeline.findings import raise_findings_from
from meter_assets.pipeline.inputs import files_between, in_force
from meter_assets.pipeline.model import Rule, Stage, Upstream
from meter_assets.quality.expectations import Audit, between, zero
from meter_assets.system_services.kinds import PENETRATION, PERFORMANCE_SCALARS, RATES, SCARCITY_BANDS
from meter_assets.system_services.products import PRODUCTS
from meter_assets.system_services.tables import SERVICE_DAY_PAYMENTS, SERVICE_PAYMENTS, SERVICE_SCARCITY, SQL
from meter_assets.system_services.window import rows_in_month
from meter_assets.system_services.workbooks import write_product_reports
from meter_assets.warehouse.sql import Connection, execute

# Half a cent of rounding, and room for the error of the gate's floating point.
ROUNDING = 0.0051


def price_volumes(db: Connection, month: date, settings: Settings) -> None:
    SQL.run(db, "half_hour_grid", month=month, timezone=settings.timezone)
    penetration = ranked(rows_in_month(PENETRATION), ("interval_start",), ("snsp_percent",))
    script = SQL.text("scarcity", ranked=penetration)
    execute(db, script, month=month, timezone=settings.timezone, products=list(PRODUCTS))
    SQL.run(db, "payments", month=month)
    raise_findings_from(db, month, SQL.text("payment_findings"), timezone=settings.timezone)


STAGE = Stage(
    "service_payments",
    "Available volumes at their dated rates, with product, performance and scarcity scalars.",
    price_volumes,
    outputs=(SERVICE_PAYMENTS, SERVICE_DAY_PAYMENTS, SERVICE_SCARCITY),
    gate=(
        Audit(
            "units",
            SQL.text("payments_gate"),
            (
                *zero("Every volume is paid once", "unaccounted_volume"),
                *between("A payment is the sum of its half hours, rounded once", "amount_gap", 0, ROUNDING),
            ),
        ),
    ),
    upstream=(Upstream("service_volumes"),),
    inputs={
        **{kind.name: in_force(kind) for kind in (RATES, PERFORMANCE_SCALARS, SCARCITY_BANDS)},
        PENETRATION.name: files_between(PENETRATION),
    },
    rules=(
        Rule("missing_service_rate", "Add a rate for those days to registry/service_rates.", approvable=False),
        Rule("missing_penetration", "Put those half hours in inbox/service_penetration.", approvable=False),
        Rule("conflicting_penetration", "Deliver the right penetration in a new file.", approvable=False),
        Rule("misplaced_penetration", "Deliver one average for each half hour; other rows are not used."),
    ),
    documents=write_product_reports,
)
