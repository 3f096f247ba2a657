"""The stage that spreads readings over quarter-hours."""

from datetime import date

from meter_assets.common.settings import Settings
from meter_assets.low_voltage.deliveries import MONTHS, conflict_findings, conflict_rule, quarter_hours, ranked_rows
from meter_assets.low_voltage.kinds import CUSTOMER_CHANGES, LOAD_PROFILES, READINGS, SQL
from meter_assets.low_voltage.settings import LowVoltageSettings, zone_of
from meter_assets.low_voltage.tables import PROFILED_ENERGY, READING_TOTALS
from meter_assets.pipeline.findings import raise_findings_from
from meter_assets.pipeline.inputs import files_between
from meter_assets.pipeline.model import Rule, Stage
from meter_assets.quality.expectations import Audit, between, zero
from meter_assets.warehouse.sql import Connection, execute

CONFLICTS = conflict_rule("conflicting_profiling_inputs")
EVER = "'-infinity'::TIMESTAMPTZ"
# A date's span stands at its UTC midnight.
AFTER_LAST_DATE = "next_month($month)::TIMESTAMPTZ"
# Σp runs to a reading's end, so profiles and tariff periods beyond the month count too.
LAST_DAY_READ = """(SELECT greatest(max(end_date), last_day($month)) FROM delivered_lv_readings
                    WHERE start_date <= last_day($month))"""


def spread_readings(db: Connection, month: date, settings: Settings) -> None:
    limits, timezone = settings.of(LowVoltageSettings), zone_of(settings)
    choose = SQL.text(
        "choose_readings",
        ranked_readings=ranked_rows(READINGS, "hash(customer_id, start_date, register) IN (FROM repeated_keys)"),
        ranked_changes=ranked_rows(CUSTOMER_CHANGES, "change_date <= last_day($month)"),
    )
    execute(
        db,
        choose,
        month=month,
        slv_kva=limits.slv_above_kva,
        a_kva=limits.class_a_above_kva,
        b_kwh=limits.class_b_above_kwh,
    )
    shapes = SQL.text(
        "shapes",
        grid=quarter_hours("(SELECT first_day FROM reach)", "(SELECT last_day FROM reach)"),
        ranked_profiles=ranked_rows(LOAD_PROFILES, "interval_start IN (SELECT interval_start FROM grid)"),
    )
    execute(db, shapes, month=month, timezone=timezone)
    SQL.run(db, "spread_readings", month=month)
    raise_findings_from(db, month, SQL.text("reading_findings"))
    for kind, rows in ((LOAD_PROFILES, "ranked_profiles"), (CUSTOMER_CHANGES, "ranked_changes")):
        raise_findings_from(db, month, conflict_findings(kind, rows, CONFLICTS))


STAGE = Stage(
    "lv_profiled_energy",
    "Low-voltage readings spread over quarter-hours by their class's profile, with estimates after the last one.",
    spread_readings,
    outputs=(PROFILED_ENERGY, READING_TOTALS),
    gate=(
        Audit(
            "suppliers and classes",
            SQL.text("profiled_gate"),
            (
                *between("Quarter-hours add up to the readings' share of the month", "gap_kwh", 0, 0.01),
                *zero("Provisional energy lies between 0 and the profiled energy", "impossible"),
            ),
        ),
    ),
    inputs={
        "readings": files_between(READINGS, EVER, AFTER_LAST_DATE),
        "changes": files_between(CUSTOMER_CHANGES, EVER, AFTER_LAST_DATE),
        "profiles": files_between(LOAD_PROFILES, EVER, f"local_midnight({LAST_DAY_READ} + 1, $timezone)"),
        "tariffs": f"""SELECT * EXCLUDE (file_id, file_row, valid_to), least(valid_to, {LAST_DAY_READ}) AS valid_to
                       FROM tariff_periods WHERE coalesce(valid_from <= {LAST_DAY_READ}, true)""",
    },
    settings=(LowVoltageSettings,),
    months_sql=MONTHS,
    timezone=zone_of,
    rules=(
        Rule("negative_reading", "Deliver the right reading with the same start_date.", approvable=False),
        Rule("unusable_reading", "Deliver the right reading with the same start_date.", approvable=False),
        Rule("overlapping_readings", "Deliver the wrong reading again with its right end_date.", approvable=False),
        Rule("missing_load_profile", "Put that year's profiles in inbox/load_profiles.", approvable=False),
        Rule(
            "missing_tariff_periods",
            "Fill each day of the tariff in registry/tariff_periods, and name the tariff in the readings.",
            approvable=False,
        ),
        CONFLICTS,
    ),
)
