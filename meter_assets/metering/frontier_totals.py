"""The stage that combines points into frontier points."""

from datetime import date
from math import ceil

from meter_assets.common.settings import EngineSettings, Settings
from meter_assets.metering.by_plant import reading
from meter_assets.metering.kinds import ENERGIES, FRONTIER_POINTS, MAGNITUDES
from meter_assets.metering.tables import FRONTIER_MONTHS, FRONTIER_TOTALS
from meter_assets.pipeline.findings import raise_findings_from
from meter_assets.pipeline.inputs import in_force
from meter_assets.pipeline.model import Rule, Stage, Upstream
from meter_assets.quality.expectations import Audit, between, zero
from meter_assets.warehouse.sql import Connection, SqlFiles, execute, records, scalar

SQL = SqlFiles(__package__)
BYTES_PER_TOTAL = 300
TOTALS_TO_SUM = """SELECT sum((end_minute - first_minute) // interval_minutes) FROM frontier_periods
    WHERE period IN (SELECT period FROM summed_terms WHERE NOT as_it_is)"""
DEFINING_COLUMNS = ("frontier_id", "plant_id", "configuration", "points", *(f"formula_{name}" for name in MAGNITUDES))


def total_frontiers(db: Connection, month: date, settings: Settings) -> None:
    for script in ("macros", "frontier_periods", "frontier_sums"):
        SQL.run(db, script, month=month)
    _sum_in_batches(db, month, settings)
    if periods := records(db, "FROM frontier_periods WHERE configuration = 'formula' ORDER BY period"):
        from meter_assets.metering.formula_totals import insert_formula_totals

        insert_formula_totals(db, month, periods)
    SQL.run(db, "frontier_months", month=month)
    raise_findings_from(db, month, SQL.text("frontier_findings"))


def _sum_in_batches(db: Connection, month: date, settings: Settings) -> None:
    """Scanning the month again for each batch is cheaper than spilling one large hash table to disk."""
    totals = scalar(db, TOTALS_TO_SUM)
    if not totals:
        return
    [counts] = records(db, "SELECT count(COLUMNS('_kwh$|_kvarh$')) FROM net_values WHERE month = $month", month=month)
    metered = [
        column.name for column, count in zip(ENERGIES, counts.values(), strict=True) if count or not column.optional
    ]
    batches = ceil(totals * BYTES_PER_TOTAL / (settings.of(EngineSettings).memory_limit_mb * 1e6))
    for batch in range(batches):
        execute(db, SQL.text("frontier_batch", magnitudes=str(metered)), month=month, batches=batches, batch=batch)


STAGE = Stage(
    "frontier_totals",
    "The energy at each frontier point: one point's net values, the sum of several, or a formula over them.",
    total_frontiers,
    outputs=(FRONTIER_TOTALS, FRONTIER_MONTHS),
    gate=(
        Audit(
            "frontiers",
            SQL.text("frontier_gate"),
            (
                *zero("Every frontier has every interval in which a point of it is in force", "minutes_lacking"),
                *between("No total is negative", "lowest", low=0),
                *zero("A frontier without a formula has exactly its points' net energy", "unaccounted_kwh"),
                *zero("The month's summary equals its intervals", "summary_gap_kwh"),
            ),
        ),
    ),
    upstream=(Upstream("net_values"),),
    inputs={"frontier_points": in_force(FRONTIER_POINTS, *DEFINING_COLUMNS)},
    by_plant=reading("validated_measures", "net_values", "point_months"),
    rules=(
        Rule("formula_undefined", "Look at the interval with `meter-assets explain`, and review the formula."),
        Rule("unused_point", "Add the point to a frontier in registry/frontier_points, or end its validity."),
        Rule("point_counted_twice", "Correct the points or formula in registry/frontier_points."),
        Rule("shared_point_missing", "Resolve the other plant's missing measures before issuing."),
    ),
)
