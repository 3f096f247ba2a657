"""The stage that decides which of the operator's publications count in a month."""

from datetime import date

from meter_assets.common.months import add_months
from meter_assets.common.settings import Settings
from meter_assets.intake.precedence import ranked
from meter_assets.metering.by_plant import reading
from meter_assets.metering.frontier_totals import DEFINING_COLUMNS
from meter_assets.metering.kinds import FRONTIER_POINTS, MEASURING_POINTS, OPERATOR
from meter_assets.metering.operator_tables import OPERATOR_MEASURES
from meter_assets.metering.sources import resolve_sources, unplaced_rows_sql
from meter_assets.pipeline.findings import raise_findings_from
from meter_assets.pipeline.inputs import files_in_month, in_force, months_delivered
from meter_assets.pipeline.model import Rule, Stage
from meter_assets.quality.expectations import Audit, zero
from meter_assets.warehouse.sql import Connection, SqlFiles, execute

SQL = SqlFiles(__package__)
ROWS_OF_MIXED_LENGTH = """SELECT owner_id, hour_minute, read_minutes, file_id, file_row FROM winning_rows
    WHERE owner_id IN (SELECT owner_id FROM sources GROUP BY owner_id HAVING min(read_minutes) <> max(read_minutes))"""


def select_operator_measures(db: Connection, month: date, settings: Settings) -> None:
    SQL.run(db, "frontier_periods", month=month)
    SQL.run(db, "operator_windows")
    resolve_sources(db, OPERATOR, month, add_months(month, 1))
    ranked_hours = ranked(ROWS_OF_MIXED_LENGTH, ("owner_id", "hour_minute"), ("read_minutes",))
    execute(db, SQL.text("operator_measures", ranked_hours=ranked_hours), month=month)
    findings = SQL.text("operator_findings", unplaced=unplaced_rows_sql(OPERATOR))
    raise_findings_from(db, month, findings, timezone=settings.timezone)


STAGE = Stage(
    "operator_measures",
    "The system operator's figures for each frontier point: of each interval, the highest closure and version.",
    select_operator_measures,
    outputs=(OPERATOR_MEASURES,),
    gate=(
        Audit(
            "frontiers",
            SQL.text("operator_gate"),
            (
                *zero("No two figures cover the same time", "overlaps_count"),
                *zero("Every figure is as its file delivered it", "not_as_delivered"),
            ),
        ),
    ),
    inputs={
        "operator": files_in_month(OPERATOR),
        "frontier_points": in_force(FRONTIER_POINTS, *DEFINING_COLUMNS, "codes"),
        "measuring_points": in_force(MEASURING_POINTS, "point_id", "interval_minutes"),
        "zones": "SELECT frontier_id, timezone FROM frontier_codes WHERE in_force(valid_from, valid_to, $month)",
    },
    months_sql=months_delivered(OPERATOR),
    by_plant=reading("delivered_operator_measures", "delivery_spans"),
    rules=(
        Rule("unknown_frontier", "Add this code to its frontier point in registry/frontier_points."),
        Rule("conflicting_operator_measures", "Deliver the right figures in a new file, or withdraw the wrong file."),
        Rule("operator_interval_mismatch", "Withdraw the file and deliver it mended."),
    ),
)
