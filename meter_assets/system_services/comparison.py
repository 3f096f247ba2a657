"""The stage that compares the operator's statement with our figures."""

from datetime import date

from meter_assets.common.settings import Settings
from meter_assets.intake.precedence import ranked
from meter_assets.pipeline.findings import raise_findings_from
from meter_assets.pipeline.inputs import files_between, months_delivered
from meter_assets.pipeline.model import Rule, Stage, Upstream
from meter_assets.quality.expectations import Audit, zero
from meter_assets.system_services.kinds import STATEMENTS
from meter_assets.system_services.settings import StatementSettings
from meter_assets.system_services.tables import SERVICE_COMPARISONS, SERVICE_DIFFERENCES, SQL
from meter_assets.system_services.window import rows_in_month
from meter_assets.system_services.workbooks import write_differences
from meter_assets.warehouse.sql import Connection, execute


def compare_statements(db: Connection, month: date, settings: Settings) -> None:
    stated = ranked(rows_in_month(STATEMENTS), STATEMENTS.table.key, ("volume", "amount"))
    tolerances = settings.of(StatementSettings).model_dump()
    execute(db, SQL.text("differences", ranked=stated), month=month, timezone=settings.timezone, **tolerances)
    raise_findings_from(db, month, SQL.text("difference_findings"), timezone=settings.timezone)


STAGE = Stage(
    "service_differences",
    "Where the operator's statement differs from our volumes and payments, by product and half hour.",
    compare_statements,
    outputs=(SERVICE_DIFFERENCES, SERVICE_COMPARISONS),
    gate=(
        Audit(
            "products",
            SQL.text("differences_gate"),
            (
                *zero("Every difference that is counted is listed", "unlisted"),
                *zero("Every half hour of a stated unit is compared", "left_out"),
            ),
        ),
    ),
    upstream=(Upstream("service_payments"),),
    inputs={STATEMENTS.name: files_between(STATEMENTS)},
    settings=(StatementSettings,),
    months_sql=months_delivered(STATEMENTS),
    rules=(
        Rule("service_statement_differs", "See `meter-assets services differences`, and query the operator."),
        Rule("conflicting_service_statements", "Deliver the right figures in a new file."),
    ),
    documents=write_differences,
)
