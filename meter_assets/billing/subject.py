"""Billing, as the catalog sees it."""

from meter_assets.billing import energy_sales, invoices, remuneration
from meter_assets.billing.approvals import approve_invoice
from meter_assets.billing.costs import SupplySettings
from meter_assets.billing.kinds import CONTRACTS, PRICES
from meter_assets.billing.ledger import issue_automatically, issue_invoices
from meter_assets.billing.ledger_tables import LEDGER_TABLES
from meter_assets.billing.settings import BillingSettings, IssuingSettings
from meter_assets.billing.tables import INVOICE_APPROVALS
from meter_assets.billing.terms import TERMS
from meter_assets.pipeline.model import Action, Subject

SUBJECT = Subject(
    "billing",
    kinds=(CONTRACTS, PRICES, *TERMS),
    stages=(energy_sales.STAGE, remuneration.STAGE, invoices.STAGE),
    tables=(INVOICE_APPROVALS, *LEDGER_TABLES),
    settings=(BillingSettings, IssuingSettings, SupplySettings),
    actions=(
        Action("approve", "Releases a held invoice, recording who approved it and why.", approve_invoice),
        Action("issue", "Issues a month's ready invoices, and corrective ones for what has changed.", issue_invoices),
    ),
    invoice_sources=(invoices.SOURCE,),
    finishers=(issue_automatically,),
    demo=f"{__package__}.demo",
)
