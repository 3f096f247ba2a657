"""The stage that makes self-billing invoices, and what the ledger needs to issue them."""

from datetime import date

from meter_assets.common.settings import Settings
from meter_assets.intake.kinds import Kind
from meter_assets.pipeline.findings import raise_findings_from
from meter_assets.pipeline.inputs import in_force
from meter_assets.pipeline.model import InvoiceSource, Rule, Stage, Upstream
from meter_assets.quality.expectations import Audit, zero
from meter_assets.system_services import kinds
from meter_assets.system_services.billing_calendar import billing_dates
from meter_assets.system_services.products import PAID_UNITS
from meter_assets.system_services.settings import ServiceBillingSettings
from meter_assets.system_services.tables import SERVICE_INVOICE_LINES, SERVICE_INVOICES, SQL
from meter_assets.system_services.workbooks import write_monthly_totals
from meter_assets.warehouse.sql import Connection, execute

HOLDS = SQL.text("invoice_holds")
PARTY_FIELDS = [(side, column.name) for side in ("seller", "buyer") for column in kinds.PARTY]


def build_invoices(db: Connection, month: date, settings: Settings) -> None:
    rules = settings.of(ServiceBillingSettings)
    parties = ", ".join(f"{side}.{name} AS {side}_{name}" for side, name in PARTY_FIELDS)
    execute(
        db,
        SQL.text("invoice_lines", parties=parties),
        month=month,
        products=list(PAID_UNITS),
        paid_units=list(PAID_UNITS.values()),
        charges_on_invoice=rules.charges_on_invoice,
    )
    raise_findings_from(db, month, SQL.text("invoice_findings"))
    execute(db, SQL.text("invoices", holds=HOLDS), month=month, **billing_dates(month, rules)._asdict())


STAGE = Stage(
    "service_invoices",
    "A self-billing invoice for each provider and currency. It is held while a finding holds one of its units.",
    build_invoices,
    outputs=(SERVICE_INVOICES, SERVICE_INVOICE_LINES),
    gate=(
        Audit(
            "invoices",
            SQL.text("invoices_gate", holds=HOLDS),
            (
                *zero("The lines are the provider's payments and charges in that currency", "unaccounted"),
                *zero("The taxable amount is the sum of the lines", "lines_gap"),
                *zero("VAT is the taxable amount times its rate, rounded once", "vat_gap"),
                *zero("The total is the taxable amount plus VAT", "total_gap"),
                *zero("No invoice with a hold is ready", "ignored_holds"),
            ),
        ),
    ),
    upstream=(Upstream("service_payments"), Upstream("service_charges")),
    inputs={kind.name: in_force(kind) for kind in (kinds.OPERATORS, kinds.PROVIDERS)},
    settings=(ServiceBillingSettings,),
    rules=(Rule("missing_service_party", "Add it to service_providers or service_operators.", approvable=False),),
    documents=write_monthly_totals,
)


def _rows_behind(kind: Kind, accounts: str, *shared: str) -> str:
    """A registry table's rows for each account in `accounts`, a query of invoice_inputs.sql, by the shared columns."""
    names = [column.name for column in kind.file_columns if not column.name.startswith("valid_")]
    rows = in_force(kind, *names, "file_id")
    matches = " AND ".join(f"a.{name} = r.{name}" for name in shared) or "true"
    content = ", ".join(f'r."{name}"' for name in (*names, "first_day", "last_day"))
    return f"""SELECT DISTINCT a.account_id, r.file_id, json_array({content})::VARCHAR AS content
               FROM {accounts} a JOIN ({rows}) r ON {matches}"""


REGISTRY_ROWS = (
    _rows_behind(kinds.OPERATORS, "invoices", "currency"),
    _rows_behind(kinds.PROVIDERS, "invoices", "provider_id"),
    *(_rows_behind(kind, "units", "unit_id") for kind in (kinds.UNITS, kinds.OFFERS, kinds.OFFER_STEPS)),
    *(
        _rows_behind(kind, "paid", "unit_id", "product")
        for kind in (kinds.CONTRACTS, kinds.CURVES, kinds.PERFORMANCE_SCALARS)
    ),
    _rows_behind(kinds.RATES, "paid", "product", "currency"),
    _rows_behind(kinds.SCARCITY_BANDS, "scarce"),
    _rows_behind(kinds.CHARGE_RATES, "charged", "charge", "currency"),
)

SOURCE = InvoiceSource(
    STAGE.name,
    invoices_sql=f"""SELECT account_id, 'self_billed' AS invoice_type, currency, status, taxable_amount, vat_amount,
        total_amount, {", ".join(f"{side}_{name}" for side, name in PARTY_FIELDS)}
        FROM service_invoices WHERE month = $month""",
    lines_sql="""SELECT account_id, line_number, kind, description, quantity, unit, amount, vat_rate
        FROM service_invoice_lines JOIN service_invoices USING (month, account_id) WHERE month = $month""",
    inputs_sql=SQL.text("invoice_inputs", registry_rows=" UNION ALL ".join(REGISTRY_ROWS)),
)
