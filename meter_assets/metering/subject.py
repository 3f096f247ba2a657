"""Metering, as the catalog sees it."""

from meter_assets.metering import frontier_totals, net_values, operator_measures, raw_reads, reconciliation, validation
from meter_assets.metering.kinds import KINDS, OPERATOR, READS
from meter_assets.metering.operator_tables import (
    BILLED_ENERGY,
    OPERATOR_MEASURES,
    RECONCILIATION_DIFFERENCES,
    RECONCILIATION_INTERVALS,
)
from meter_assets.metering.settings import ReconciliationSettings, ValidationSettings
from meter_assets.metering.tables import (
    FRONTIER_TOTALS,
    NET_VALUES,
    OTHER_TABLES,
    SUPERSEDED_READS,
    UNUSED_READS,
    VALIDATED_MEASURES,
)
from meter_assets.pipeline.model import Subject
from meter_assets.warehouse.sql import SqlFiles

SUBJECT = Subject(
    "metering",
    kinds=KINDS,
    stages=tuple(
        module.STAGE
        for module in (raw_reads, validation, net_values, frontier_totals, operator_measures, reconciliation)
    ),
    tables=(*OTHER_TABLES, RECONCILIATION_DIFFERENCES, BILLED_ENERGY),
    settings=(ValidationSettings, ReconciliationSettings),
    interval_tables=(
        READS.table,
        SUPERSEDED_READS,
        VALIDATED_MEASURES,
        UNUSED_READS,
        NET_VALUES,
        FRONTIER_TOTALS,
        OPERATOR.table,
        OPERATOR_MEASURES,
        RECONCILIATION_INTERVALS,
    ),
    shard_keys_sql=SqlFiles(__package__).text("shard_keys"),
    demo=f"{__package__}.demo",
)
