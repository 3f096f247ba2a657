"""Metering, as the catalog sees it."""

from meter_assets.common.folder import DataFolder
from meter_assets.metering import frontier_totals, net_values, operator_measures, raw_reads, reconciliation, validation
from meter_assets.metering.kinds import KINDS
from meter_assets.metering.operator_tables import BILLED_ENERGY, RECONCILIATION_DIFFERENCES
from meter_assets.metering.settings import ReconciliationSettings, ValidationSettings
from meter_assets.metering.tables import OTHER_TABLES
from meter_assets.pipeline.model import Subject


def _write_demo(folder: DataFolder) -> None:
    from meter_assets.metering.demo import write_demo

    write_demo(folder)


SUBJECT = Subject(
    "metering",
    kinds=KINDS,
    stages=tuple(
        module.STAGE
        for module in (raw_reads, validation, net_values, frontier_totals, operator_measures, reconciliation)
    ),
    tables=(*OTHER_TABLES, RECONCILIATION_DIFFERENCES, BILLED_ENERGY),
    settings=(ValidationSettings, ReconciliationSettings),
    demo=_write_demo,
)
