"""The stage that turns sales into invoices."""

from datetime import date

from meter_assets.billing.ledger_tables import INVOICE_INPUTS
from meter_assets.billing.provenance import ENERGY_INPUTS, record_inputs
from meter_assets.billing.settings import BillingSettings
from meter_assets.billing.tables import INVOICE_LINES, MONTHLY_INVOICES
from meter_assets.common.settings import Settings
from meter_assets.pipeline.model import InvoiceSource, Stage, Upstream
from meter_assets.quality.expectations import Audit, zero
from meter_assets.warehouse.sql import Connection, SqlFiles, execute

SQL = SqlFiles(__package__)
HOLDS = SQL.text("invoice_holds")
# Each selects frontier_id, kind, description, quantity, unit, amount and vat_rate.
LINE_QUERIES = ("energy_lines",)


def build_invoices(db: Connection, month: date, settings: Settings) -> None:
    lines = " UNION ALL BY NAME ".join(f"({SQL.text(name)}\n)" for name in LINE_QUERIES)
    script = SQL.text("monthly_invoices", lines=lines, holds=HOLDS)
    execute(db, script, month=month, vat_rate=settings.of(BillingSettings).vat_rate)
    record_inputs(db, month, settings)


STAGE = Stage(
    "monthly_invoices",
    "Each frontier point's invoice and closeout. It is held while a finding holds its plant and nobody has approved.",
    build_invoices,
    outputs=(MONTHLY_INVOICES, INVOICE_LINES, INVOICE_INPUTS),
    gate=(
        Audit(
            "invoices",
            SQL.text("invoices_gate", holds=HOLDS),
            (
                *zero("Invoiced energy is the energy sold", "unaccounted_kwh"),
                *zero("The energy line is its value, rounded once", "energy_gap"),
                *zero("The taxable amount is the sum of the lines", "lines_gap"),
                *zero("VAT is the lines times their rate, rounded once", "vat_gap"),
                *zero("The total is the taxable amount plus VAT", "total_gap"),
                *zero("No invoice with a hold is ready without an approval", "ignored_holds"),
            ),
        ),
    ),
    upstream=(Upstream("energy_sales"),),
    inputs={
        "plants": """SELECT plant_id, capacity_kw FROM plants
            WHERE plant_id IN (SELECT plant_id FROM frontier_points WHERE in_force(valid_from, valid_to, $month))""",
        "approvals": "SELECT frontier_id, figures, author FROM invoice_approvals WHERE month = $month",
    },
    settings=(BillingSettings,),
)

SOURCE = InvoiceSource(
    STAGE.name,
    invoices_sql=SQL.text("energy_invoices"),
    lines_sql="SELECT frontier_id AS account_id, * EXCLUDE (month, frontier_id) FROM invoice_lines WHERE month = $month",
    inputs_sql=ENERGY_INPUTS,
)
