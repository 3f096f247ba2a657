"""System services, as the catalog sees them."""

from meter_assets.common.folder import DataFolder
from meter_assets.pipeline.model import Subject
from meter_assets.system_services import available_volumes, charges, comparison, invoices, payments
from meter_assets.system_services.kinds import KINDS
from meter_assets.system_services.settings import (
    ChargeSettings,
    ServiceBillingSettings,
    StatementSettings,
    VolumeSettings,
)
from meter_assets.system_services.tables import SERVICE_HALF_HOURS


def _write_demo(folder: DataFolder) -> None:
    from meter_assets.system_services.demo import write_demo

    write_demo(folder)


SUBJECT = Subject(
    "system_services",
    kinds=KINDS,
    stages=tuple(module.STAGE for module in (available_volumes, payments, charges, invoices, comparison)),
    tables=(SERVICE_HALF_HOURS,),
    settings=(VolumeSettings, ChargeSettings, ServiceBillingSettings, StatementSettings),
    invoice_sources=(invoices.SOURCE,),
    demo=_write_demo,
)
