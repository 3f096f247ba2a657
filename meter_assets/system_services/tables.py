"""The tables that system services write."""

from dataclasses import replace

from meter_assets.system_services.kinds import (
    CURRENCY,
    EVENT_COLUMNS,
    PARTY,
    PRODUCT,
    PROVIDER_ID,
    RATE,
    SNSP_PERCENT,
    UNIT_ID,
    VAT_RATE,
    VOLUME,
)
from meter_assets.system_services.products import BOUNDS, WARMTHS
from meter_assets.warehouse.sql import SqlFiles
from meter_assets.warehouse.tables import (
    DATE,
    FILE_ID,
    FILE_ROW,
    INTEGER,
    INTERVAL_START,
    MONEY,
    MONTH,
    PRICE,
    REAL,
    TEXT,
    Column,
    Table,
)

SQL = SqlFiles(__package__)
EXACT_MONEY = "DECIMAL(38,28)"

DAY = Column("day", DATE, "The local day")
AVAILABLE_VOLUME = Column("volume", VOLUME, "Available volume: MW, but Mvar for SSRP and MWs2 for SIR")
BOUND_BY = Column("bound_by", TEXT, "The limit that set the volume", choices=BOUNDS)
PRODUCT_SCALAR = Column("product_scalar", "DECIMAL(9,6)", "From the contract, or from AVR for SSRP")
PERFORMANCE_SCALAR = Column("performance_scalar", "DECIMAL(8,6)", "The performance scalar in force")
SCARCITY_SCALAR = Column("scarcity_scalar", "DECIMAL(6,3)", "That of the band the penetration reached")
VOLUME_HOURS = Column("volume_hours", "DECIMAL(24,7)", "Volume times hours, before scalars: MWh, Mvarh or MWs2h")
ACCOUNT_ID = Column("account_id", TEXT, "The provider and currency")
APPLIED_RATE = replace(RATE, description="The rate in force; empty where there is none", optional=True)


def _average(name: str, description: str, unit: str = "") -> Column:
    return Column(name, REAL, description, unit, optional=True)


SERVICE_AVERAGES = Table(
    "service_averages",
    "Each unit's time-weighted signals by half hour; empty until a signal has a value.",
    (
        MONTH,
        UNIT_ID,
        INTERVAL_START,
        _average("output_mw", "Average output", "MW"),
        _average("availability_mw", "Average availability", "MW"),
        _average("stored_mwh", "Average remaining energy", "MWh"),
        _average("connected", "Fraction synchronised or connected"),
        _average("avr_on", "Fraction under automatic voltage regulation"),
        _average("can_start", "Fraction able to start"),
        _average("standing_by", "Fraction off and able to start"),
        _average("reactive_capable", "Fraction connected and capable of SSRP"),
        _average("fault_capable", "Fraction connected and capable of DRR and FPFAPR"),
        _average("capable_output_mw", "Average export, counting only that fraction", "MW"),
        Column("warmth", TEXT, "Warmth state as the half hour starts", optional=True, choices=WARMTHS),
    ),
    key=("month", "unit_id", "interval_start"),
)

SERVICE_VOLUMES = Table(
    "service_volumes",
    "The available volume of each contracted product in each half hour.",
    (
        MONTH,
        UNIT_ID,
        INTERVAL_START,
        DAY,
        PRODUCT,
        AVAILABLE_VOLUME,
        BOUND_BY,
        Column(
            "capability", VOLUME, "The curve's value, the potential, or the formula's, before limits", optional=True
        ),
        Column("declared", VOLUME, "Average declaration, or the contracted maximum without one", optional=True),
        PRODUCT_SCALAR,
    ),
    key=("month", "unit_id", "product", "interval_start"),
)

SERVICE_UNIT_FILES = Table(
    "service_unit_files",
    "The signal and declaration files that were read for each unit's month.",
    (MONTH, UNIT_ID, FILE_ID),
    key=("month", "unit_id", "file_id"),
)

SERVICE_SCARCITY = Table(
    "service_scarcity",
    "The scarcity scalar of each half hour and product that has bands in force.",
    (
        MONTH,
        INTERVAL_START,
        PRODUCT,
        replace(SNSP_PERCENT, optional=True),
        SCARCITY_SCALAR,
        replace(FILE_ID, optional=True),
        replace(FILE_ROW, optional=True),
    ),
    key=("month", "product", "interval_start"),
)

SERVICE_DAY_PAYMENTS = Table(
    "service_day_payments",
    "Each day's payment, with the rate and performance scalar applied.",
    (
        MONTH,
        UNIT_ID,
        PRODUCT,
        DAY,
        PROVIDER_ID,
        CURRENCY,
        VOLUME_HOURS,
        APPLIED_RATE,
        PERFORMANCE_SCALAR,
        Column("amount", EXACT_MONEY, "Payment, not rounded"),
    ),
    key=("month", "unit_id", "product", "day"),
)

SERVICE_PAYMENTS = Table(
    "service_payments",
    "Each unit's payment for a product and month; two rows if it changed provider or currency.",
    (MONTH, UNIT_ID, PRODUCT, PROVIDER_ID, CURRENCY, VOLUME_HOURS, Column("amount", MONEY, "Payment, rounded once")),
    key=("month", "unit_id", "product", "provider_id", "currency"),
)

SERVICE_HALF_HOURS = Table(
    "service_half_hours",
    "Each half hour's payment with all its factors.",
    (
        MONTH,
        UNIT_ID,
        INTERVAL_START,
        PRODUCT,
        PROVIDER_ID,
        CURRENCY,
        AVAILABLE_VOLUME,
        BOUND_BY,
        APPLIED_RATE,
        PRODUCT_SCALAR,
        PERFORMANCE_SCALAR,
        SCARCITY_SCALAR,
        Column("amount", EXACT_MONEY, "Payment, not rounded"),
    ),
    view_sql=SQL.text("half_hours"),
)

SERVICE_CHARGES = Table(
    "service_charges",
    "Other system charges, event by event.",
    (
        MONTH,
        *EVENT_COLUMNS,
        PROVIDER_ID,
        CURRENCY,
        APPLIED_RATE,
        Column("factor", REAL, "What the formula multiplies the rate by", optional=True),
        Column("amount", MONEY, "What the provider owes; below 0 for a RoCoF payment"),
        FILE_ID,
        FILE_ROW,
    ),
    key=("month", "unit_id", "occurred_at", "charge", "item"),
)

SERVICE_INVOICES = Table(
    "service_invoices",
    "The self-billing invoice of each provider and currency, as last calculated.",
    (
        MONTH,
        ACCOUNT_ID,
        PROVIDER_ID,
        CURRENCY,
        Column("status", TEXT, "Whether it can be issued", choices=("ready", "held")),
        Column("hold_reasons", TEXT, "The rules of the findings that hold it", optional=True),
        Column("taxable_amount", MONEY, "Sum of its lines"),
        VAT_RATE,
        Column("vat_amount", MONEY, "VAT, rounded once"),
        Column("total_amount", MONEY, "What the operator pays"),
        Column("indicative_date", DATE, "When indicative reports are due"),
        Column("invoice_date", DATE, "When the invoice is due to be issued"),
        Column("payment_date", DATE, "When payment is due"),
        *(
            Column(f"{side}_{column.name}", TEXT, f"{column.description}: the {party}", optional=True)
            for side, party in (("seller", "provider"), ("buyer", "operator"))
            for column in PARTY
        ),
    ),
    key=("month", "account_id"),
)

SERVICE_INVOICE_LINES = Table(
    "service_invoice_lines",
    "A line for each unit's product, and for each kind of its charges.",
    (
        MONTH,
        ACCOUNT_ID,
        Column("line_number", INTEGER, "Its place on the invoice"),
        Column("kind", TEXT, "What it is for", choices=("system_service", "system_charge")),
        UNIT_ID,
        Column("description", TEXT, "The unit and the product or charge"),
        Column("quantity", "DECIMAL(18,3)", "Volume times hours", optional=True),
        Column("unit", TEXT, "Unit of the quantity", optional=True),
        Column("amount", MONEY, "What the operator pays; below 0 for a charge"),
    ),
    key=("month", "account_id", "line_number"),
)

COMPARED_AMOUNTS = (
    Column("our_amount", PRICE, "Our payment", optional=True),
    Column("operator_amount", PRICE, "The operator's", optional=True),
    Column("amount_difference", PRICE, "The operator's less ours", optional=True),
)

SERVICE_DIFFERENCES = Table(
    "service_differences",
    "The half hours in which the operator's statement differs from our figures.",
    (
        MONTH,
        UNIT_ID,
        PRODUCT,
        INTERVAL_START,
        Column("difference", TEXT, "What differs", choices=("volume", "amount", "only_ours", "only_operator")),
        Column("our_volume", VOLUME, "Our volume", optional=True),
        Column("operator_volume", VOLUME, "The operator's", optional=True),
        replace(BOUND_BY, optional=True),
        replace(CURRENCY, optional=True),
        *COMPARED_AMOUNTS,
        replace(FILE_ID, optional=True),
        replace(FILE_ROW, optional=True),
    ),
)

SERVICE_COMPARISONS = Table(
    "service_comparisons",
    "The operator's statement against our figures, for each product of the units that it names.",
    (
        MONTH,
        UNIT_ID,
        PRODUCT,
        replace(CURRENCY, optional=True),
        Column("half_hours", INTEGER, "Half hours on either side"),
        Column("differing", INTEGER, "Those in service_differences"),
        *COMPARED_AMOUNTS,
    ),
    key=("month", "unit_id", "product", "currency"),
)
