"""Billing, as the catalog sees it."""

from meter_assets.billing import energy_sales, invoices
from meter_assets.billing.kinds import CONTRACTS, PRICES
from meter_assets.billing.settings import BillingSettings
from meter_assets.billing.tables import INVOICE_APPROVALS
from meter_assets.common.folder import DataFolder
from meter_assets.pipeline.model import Subject


def _write_demo(folder: DataFolder) -> None:
    from meter_assets.billing.demo import write_demo

    write_demo(folder)


SUBJECT = Subject(
    "billing",
    kinds=(CONTRACTS, PRICES),
    stages=(energy_sales.STAGE, invoices.STAGE),
    tables=(INVOICE_APPROVALS,),
    settings=(BillingSettings,),
    demo=_write_demo,
)
