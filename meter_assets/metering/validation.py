"""The stage that gives every point one value for every interval."""

from datetime import date, timedelta

from meter_assets.common.months import add_months
from meter_assets.common.settings import Settings
from meter_assets.metering.by_plant import reading
from meter_assets.metering.kinds import MEASURING_POINTS, METERS, PLANTS, READS
from meter_assets.metering.settings import ValidationSettings
from meter_assets.metering.sources import limit_scans, resolve_meter_sources
from meter_assets.metering.tables import POINT_MONTHS, UNUSED_READS, VALIDATED_MEASURES
from meter_assets.pipeline.findings import raise_findings_from
from meter_assets.pipeline.inputs import in_force
from meter_assets.pipeline.model import Rule, Stage, Upstream
from meter_assets.quality.expectations import Audit, between, zero
from meter_assets.warehouse.sql import Connection, SqlFiles, execute, records, scalar
from meter_assets.warehouse.tables import ENERGY, RATIO

SQL = SqlFiles(__package__)
WHAT_SOURCES_HAVE = """SELECT bool_or(factor <> 1) AS factors, bool_or(read_minutes < grid_minutes) AS finer_reads,
    sum(COLUMNS('^q._rows$')) FROM sources"""
ONE_DAY = timedelta(days=1)


def validate(db: Connection, month: date, settings: Settings) -> None:
    rules = settings.of(ValidationSettings)
    judge_month(db, month, rules)
    SQL.run(db, "validate_clean", month=month)
    following = add_months(month, 1)
    for points, day in (("points_open_at_start", month - ONE_DAY), ("points_open_at_end", following)):
        if scalar(db, f"SELECT count(*) FROM {points}"):
            resolve_meter_sources(db, READS, day, day + ONE_DAY, points)
            _judge_sources(db, rules)
            db.execute("INSERT INTO looked_up BY NAME FROM judged_reads")
    SQL.run(db, "validate_substitute", month=month, max_gap=rules.max_gap_intervals)
    _raise_findings(db, month, rules)


def judge_month(db: Connection, month: date, rules: ValidationSettings) -> None:
    """Make the temporary view judged_reads of the month's raw reads."""
    execute(
        db,
        "SET VARIABLE invalid_bits = $invalid; SET VARIABLE suspect_bits = $suspect",
        invalid=rules.invalid_bits,
        suspect=rules.suspect_bits,
    )
    limit_scans(db, month, add_months(month, 1))
    for script in ("macros", "point_periods", "month_sources"):
        SQL.run(db, script, month=month)
    _judge_sources(db, rules)


def _judge_sources(db: Connection, rules: ValidationSettings) -> None:
    """What no source has is written as a constant, which DuckDB then works out once instead of for every read."""
    [has] = records(db, WHAT_SOURCES_HAVE)
    reactive = [f"{f'd.q{n}_kvarh' if has[f'q{n}_rows'] else f'NULL::{ENERGY}'} AS q{n}_kvarh" for n in range(1, 5)]
    script = SQL.text(
        "judge_reads",
        factor="s.factor" if has["factors"] else f"1::{RATIO}",
        reactive=", ".join(reactive),
        summed="UNION ALL BY NAME FROM summed_reads WHERE picked" if has["finer_reads"] else "",
    )
    execute(db, script, limit_factor=rules.power_limit_factor)


def _raise_findings(db: Connection, month: date, rules: ValidationSettings) -> None:
    raise_findings_from(
        db,
        month,
        SQL.text("validation_findings"),
        max_invalid=rules.max_invalid_intervals,
        redundant_pct=rules.redundant_tolerance_pct,
        check_pct=rules.check_tolerance_pct,
        frozen_hours=rules.frozen_hours,
    )
    raise_findings_from(
        db,
        month,
        SQL.text("verification_findings"),
        years=list(rules.verification_years),
        notice_days=rules.verification_notice_days,
        generation_kw=list(rules.generation_type_kw),
        consumption_kw=list(rules.consumption_type_kw),
        other_mwh=list(rules.other_type_mwh),
    )


STAGE = Stage(
    "validated_measures",
    "One value for every interval of every point: a manual entry, else a clean meter, a suspect one, telemetry, "
    "a straight line across a short gap, or zero.",
    validate,
    outputs=(VALIDATED_MEASURES, POINT_MONTHS, UNUSED_READS),
    gate=(
        Audit(
            "points",
            SQL.text("validated_gate"),
            (
                *zero("Every point has every interval of its month", "holes"),
                *zero("No interval lies outside the month", "outside_month"),
                *between("No energy is negative", "lowest", low=0),
                *zero("The principal meter's energy is either used or set aside with a reason", "ao_unaccounted_kwh"),
            ),
        ),
    ),
    upstream=(Upstream("raw_reads"),),
    inputs={
        "plants": f"""{in_force(PLANTS, "plant_id", "timezone")} WHERE plant_id IN
            (SELECT plant_id FROM measuring_points WHERE in_force(valid_from, valid_to, $month))""",
        "measuring_points": in_force(MEASURING_POINTS),
        "meters": in_force(METERS, "meter_id", "point_id", "role", "last_verified"),
        "manual_entries": """SELECT * EXCLUDE (file_id, file_row) FROM manual_entries
            SEMI JOIN (FROM measuring_points JOIN plants USING (plant_id)) p
            ON p.point_id = manual_entries.point_id AND local_month(interval_start, p.timezone) = $month""",
        "neighbouring_months": SQL.text("neighbouring_inputs"),
    },
    settings=(ValidationSettings,),
    by_plant=reading("delivered_reads", "read_sources", "superseded_reads", "manual_entries"),
    rules=(
        Rule("too_many_invalid", "Have the principal meter read again, or approve the substituted values."),
        Rule("meter_deviation", "Have both meters checked, or approve the principal's values."),
        Rule("missing_measures", "Deliver the reads, enter values in registry/manual_entries, or approve the zeros."),
        Rule("verification_expired", "Have the meter verified and update last_verified, or approve."),
        Rule("verification_due", "Book the meter's verification."),
        Rule("verification_unknown", "Give last_verified in registry/meters."),
        Rule("check_meter_deviation", "Review the check meter's factor, or have both meters checked."),
        Rule("suspect_reads", "Look at the reads with `meter-assets explain`."),
        Rule("missing_reactive", "Deliver the reactive reads, if the meter has them."),
        Rule("frozen_values", "Confirm that the plant really ran at a constant output."),
        Rule("auxiliary_export", "Have the point's wiring checked."),
    ),
)
