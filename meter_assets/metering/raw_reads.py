"""The stage that decides which delivered reads count in a month."""

from datetime import date

from meter_assets.common.months import add_months
from meter_assets.common.settings import Settings
from meter_assets.metering.by_plant import reading
from meter_assets.metering.kinds import MANUAL_ENTRIES, OPERATOR, READS
from meter_assets.metering.sources import resolve_meter_sources, unplaced_rows_sql
from meter_assets.metering.tables import READ_SOURCES, SUPERSEDED_READS
from meter_assets.pipeline.findings import raise_findings_from
from meter_assets.pipeline.inputs import files_in_month, months_delivered
from meter_assets.pipeline.model import Rule, Stage
from meter_assets.quality.expectations import Audit, zero
from meter_assets.warehouse.sql import Connection, SqlFiles

SQL = SqlFiles(__package__)


def select_reads(db: Connection, month: date, settings: Settings) -> None:
    resolve_meter_sources(db, READS, month, add_months(month, 1), "measuring_points")
    SQL.run(db, "store_sources", month=month)
    findings = SQL.text("raw_findings", unplaced=unplaced_rows_sql(READS))
    raise_findings_from(db, month, findings, timezone=settings.timezone)


STAGE = Stage(
    "raw_reads",
    "The meter reads that count in the month. Of two for one interval the higher version wins, else the later "
    "delivery; the other stays in superseded_reads.",
    select_reads,
    outputs=(READ_SOURCES, SUPERSEDED_READS),
    gate=(
        Audit(
            "meters",
            SQL.text("raw_gate"),
            (
                *zero("No meter has two reads for one interval", "repeats"),
                *zero("Every delivered read is kept or superseded", "rows_unaccounted"),
                *zero("Delivered energy equals kept plus superseded energy", "ao_unaccounted_kwh"),
            ),
        ),
    ),
    inputs={
        "reads": files_in_month(READS),
        "meters": """SELECT * EXCLUDE (file_id, file_row, valid_from, valid_to),
                         greatest(valid_from, $month), least(valid_to, last_day($month))
                     FROM meter_periods WHERE in_force(valid_from, valid_to, $month)""",
    },
    months_sql=f"""{months_delivered(READS)} UNION {months_delivered(OPERATOR)}
        UNION SELECT local_month(interval_start, timezone)
        FROM manual_entries JOIN ({MANUAL_ENTRIES.zones_sql}) ON code = point_id""",
    by_plant=reading("delivered_reads", "delivery_spans", "raw_reads"),
    row_count_sql="""SELECT coalesce(sum(row_count), 0) - (SELECT count(*) FROM superseded_reads WHERE month = $month)
                     FROM read_sources WHERE month = $month""",
    rules=(
        Rule("unknown_meter", "Add the meter, or this code for it, to registry/meters."),
        Rule("conflicting_reads", "Deliver the right values in a new file, or withdraw the wrong file."),
        Rule("interval_mismatch", "Correct the point's interval_minutes, or withdraw the file and deliver it mended."),
        Rule("blank_values", "Deliver the missing values, if the meter has them."),
    ),
)
