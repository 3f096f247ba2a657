"""System services, as the catalog sees them."""

from dataclasses import replace

from meter_assets.pipeline.model import Stage, Subject
from meter_assets.system_services import available_volumes, charges, comparison, invoices, payments
from meter_assets.system_services.kinds import KINDS
from meter_assets.system_services.settings import (
    ChargeSettings,
    ServiceBillingSettings,
    StatementSettings,
    VolumeSettings,
    ZoneSettings,
    in_own_zone,
    zone_of,
)
from meter_assets.system_services.tables import SERVICE_HALF_HOURS


def _zoned(stage: Stage) -> Stage:
    compute, documents = stage.compute, stage.documents
    return replace(
        stage,
        timezone=zone_of,
        compute=lambda db, month, settings: compute(db, month, in_own_zone(settings)),
        documents=documents
        and (lambda db, month, settings, folder: documents(db, month, in_own_zone(settings), folder)),
    )


SUBJECT = Subject(
    "system_services",
    kinds=KINDS,
    stages=tuple(_zoned(module.STAGE) for module in (available_volumes, payments, charges, invoices, comparison)),
    tables=(SERVICE_HALF_HOURS,),
    settings=(ZoneSettings, VolumeSettings, ChargeSettings, ServiceBillingSettings, StatementSettings),
    invoice_sources=(invoices.SOURCE,),
    report=f"{__package__}.report",
    demo=f"{__package__}.demo",
)
