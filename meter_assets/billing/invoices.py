"""The stage that turns sales into invoices."""

from datetime import date

from meter_assets.billing.costs import SupplySettings, add_costs
from meter_assets.billing.ledger_tables import INVOICE_INPUTS
from meter_assets.billing.provenance import ENERGY_INPUTS, record_inputs
from meter_assets.billing.settings import BillingSettings
from meter_assets.billing.tables import INVOICE_COSTS, INVOICE_LINES, MONTHLY_INVOICES
from meter_assets.billing.terms import AGENT_FEES, GENERATION_TAX, SUPPLY_TERMS
from meter_assets.common.settings import Settings
from meter_assets.pipeline.findings import raise_findings_from
from meter_assets.pipeline.inputs import in_force
from meter_assets.pipeline.model import InvoiceSource, Rule, Stage, Upstream
from meter_assets.quality.expectations import Audit, zero
from meter_assets.warehouse.sql import Connection, SqlFiles, execute

SQL = SqlFiles(__package__)
HOLDS = SQL.text("invoice_holds")
# Each selects frontier_id, kind, description, quantity, unit, amount and vat_rate.
LINE_QUERIES = ("energy_lines", "further_lines")
FURTHER_RATES = SQL.text("further_rates")
COMPENSATED = "SELECT frontier_id FROM approved_compensations WHERE billing_month = $month"


def build_invoices(db: Connection, month: date, settings: Settings) -> None:
    raise_findings_from(db, month, SQL.text("compensation_findings"))
    lines = " UNION ALL BY NAME ".join(f"({SQL.text(name, rates=FURTHER_RATES)}\n)" for name in LINE_QUERIES)
    script = SQL.text("monthly_invoices", lines=lines, holds=HOLDS)
    execute(db, script, month=month, vat_rate=settings.of(BillingSettings).vat_rate)
    add_costs(db, month, settings)
    record_inputs(db, month, settings)


def _billing_delay(settings: Settings, month: date) -> list[int]:
    return [getattr(settings.sections.get("interruptions"), "billing_delay_months", 2)]


STAGE = Stage(
    "monthly_invoices",
    "Each frontier point's invoice and closeout. It is held while a finding holds its plant and nobody has approved.",
    build_invoices,
    outputs=(MONTHLY_INVOICES, INVOICE_LINES, INVOICE_COSTS, INVOICE_INPUTS),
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
        Audit(
            "further_lines",
            SQL.text("further_gate"),
            (
                *zero("Interruption lines are the approved amounts", "compensation_gap"),
                *zero("Remuneration lines are the month's remuneration", "remuneration_gap"),
                *zero("The agent's fee is on billed energy, at a fee in force", "wrong_fees"),
                *zero("No more consumption is costed than was metered", "unmetered_kwh"),
                *zero("The generation tax is on the invoice's income, within its rate", "wrong_taxes"),
            ),
        ),
    ),
    upstream=(
        Upstream("energy_sales"),
        Upstream("monthly_remuneration"),
        Upstream("interruption_compensations", months_back=(2, 3), narrow=_billing_delay, by_content=True),
    ),
    months_sql="SELECT unnest($upstream_months::DATE[]) UNION SELECT billing_month FROM approved_compensations",
    inputs={
        "plants": """SELECT plant_id, capacity_kw FROM plants
            WHERE plant_id IN (SELECT plant_id FROM frontier_points WHERE in_force(valid_from, valid_to, $month))""",
        "approvals": "SELECT frontier_id, figures, author FROM invoice_approvals WHERE month = $month",
        "compensation": "SELECT DISTINCT approval_id FROM approved_compensations WHERE billing_month = $month",
        # These may have ended before the month, and so be in none of its other inputs.
        "compensated": f"""SELECT frontier_id, plant_id, capacity_kw, vat_rate, in_force(valid_from, valid_to, $month)
            FROM frontier_points JOIN plants USING (plant_id) LEFT JOIN ({FURTHER_RATES}) USING (frontier_id)
            WHERE frontier_id IN ({COMPENSATED})""",
        **{kind.name: in_force(kind) for kind in (AGENT_FEES, SUPPLY_TERMS, GENERATION_TAX)},
    },
    settings=(BillingSettings, SupplySettings),
    rules=(
        Rule("compensation_without_energy", "Deliver the month's reads, or approve the invoice without them."),
        Rule("compensation_without_frontier", "Put it back in registry/frontier_points, with its valid_to.", False),
        Rule("missing_supply_terms", "Add those periods to registry/supply_terms."),
    ),
)

SOURCE = InvoiceSource(
    STAGE.name,
    invoices_sql=SQL.text("energy_invoices"),
    lines_sql="SELECT frontier_id AS account_id, * EXCLUDE (month, frontier_id) FROM invoice_lines WHERE month = $month",
    inputs_sql=ENERGY_INPUTS,
)
