"""The part of a stage that touches every row: writing the month, and summarising it for the gate."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from meter_assets.common.settings import Settings
from meter_assets.pipeline.model import Stage
from meter_assets.quality.expectations import Audit, zero
from meter_assets.quality.gate import Batch, fetch_batches, join_batches
from meter_assets.quality.structure import structural_audit
from meter_assets.warehouse.sql import Connection, identifier, scalar

DECLARED_FINDINGS = Audit(
    "findings",
    """SELECT rule, count_if(stage IS NULL OR severity NOT IN ('hold', 'warning') OR message IS NULL) AS malformed
       FROM findings LEFT JOIN finding_rules USING (rule) WHERE month = $month GROUP BY rule""",
    zero("Every finding has a declared rule, a severity and a message", "malformed"),
)


@dataclass(frozen=True)
class Computed:
    # One for each of the stage's audits.
    batches: list[Batch]
    row_count: int


def audits_of(stage: Stage) -> Sequence[Audit]:
    return (structural_audit(stage.outputs), *stage.gate, *([DECLARED_FINDINGS] if stage.rules else []))


def compute_month(db: Connection, stage: Stage, month: date, settings: Settings) -> Computed:
    stage.compute(db, month, settings)
    drop_temporary_tables(db)
    row_count = scalar(
        db, stage.row_count_sql or f"SELECT count(*) FROM {stage.name} WHERE month = $month", month=month
    )
    return Computed(fetch_batches(db, month, audits_of(stage)), row_count)


def combine(shards: Sequence[Computed]) -> Computed:
    batches = [join_batches(pieces) for pieces in zip(*(shard.batches for shard in shards), strict=False)]
    return Computed(batches, sum(shard.row_count for shard in shards))


def drop_temporary_tables(db: Connection) -> None:
    temporary = db.execute(
        """SELECT 'VIEW', view_name FROM duckdb_views() WHERE temporary AND NOT internal
           UNION ALL SELECT 'TABLE', table_name FROM duckdb_tables() WHERE temporary"""
    ).fetchall()
    for sort, name in temporary:
        db.execute(f"DROP {sort} IF EXISTS temp.{identifier(name)}")
