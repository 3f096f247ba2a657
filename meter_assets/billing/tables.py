"""The tables of a month's sales and invoices."""

from dataclasses import replace

from meter_assets.billing.kinds import CONTRACT_KIND, PRICE_EUR_MWH, VAT_RATE, ZONE
from meter_assets.warehouse.tables import (
    ENERGY,
    FILE_ID,
    FILE_ROW,
    FRONTIER_ID,
    INSTANT,
    INTEGER,
    INTERVAL_MINUTES,
    INTERVAL_START,
    MONEY,
    MONTH,
    PLANT_ID,
    PRICE,
    RATIO,
    TEXT,
    Column,
    Table,
)

ENERGY_KWH = Column("energy_kwh", ENERGY, "Billed AO", "kWh")
AMOUNTS = (
    Column("taxable_amount", MONEY, "The sum of the lines"),
    Column("vat_amount", MONEY, "VAT, rounded once for each rate"),
    Column("total_amount", MONEY, "Taxable amount plus VAT"),
)
LINE_COLUMNS = (
    Column("line_number", INTEGER, "Its place on the invoice"),
    Column("kind", TEXT, "What it charges for, such as energy"),
    Column("description", TEXT, "Its wording on the invoice"),
    Column("quantity", ENERGY, "How much, in `unit`", optional=True),
    Column("unit", TEXT, "Such as kWh", optional=True),
    Column("amount", MONEY, "Before VAT"),
    VAT_RATE,
)

APPLIED_PRICES = Table(
    "applied_prices",
    "The market prices that counted in a month, each with its file.",
    (MONTH, ZONE, INTERVAL_START, INTERVAL_MINUTES, PRICE_EUR_MWH, FILE_ID, FILE_ROW),
    key=("month", "zone", "interval_start"),
)

ENERGY_SALES = Table(
    "energy_sales",
    "Billed energy and its unrounded value, for each contract period and billing basis.",
    (
        MONTH,
        FRONTIER_ID,
        Column(
            "contract_start", INSTANT, "When the contract's part of the month starts; NULL without one", optional=True
        ),
        Column("basis", TEXT, "Whose figures were billed", choices=("own", "operator")),
        replace(CONTRACT_KIND, optional=True),
        replace(ZONE, optional=True),
        replace(PRICE_EUR_MWH, description="The fixed price", optional=True),
        replace(VAT_RATE, optional=True),
        ENERGY_KWH,
        Column("unpriced_kwh", ENERGY, "The part of it that has no price or no contract", "kWh"),
        Column("amount", "DECIMAL(38,15)", "Energy times price", "EUR"),
        Column("interval_count", INTEGER, "Number of intervals"),
        Column("first_unpriced", INSTANT, "The first interval without a price", optional=True),
        Column("last_unpriced", INSTANT, "The last interval without a price", optional=True),
    ),
    key=("month", "frontier_id", "contract_start", "basis"),
)

INVOICE_LINES = Table(
    "invoice_lines",
    "The lines of monthly_invoices, in EUR.",
    (MONTH, FRONTIER_ID, *LINE_COLUMNS),
    key=("month", "frontier_id", "line_number"),
)

INVOICE_COSTS = Table(
    "invoice_costs",
    "Costs shown beside each invoice, in EUR. They are no part of its taxable amount.",
    (
        MONTH,
        FRONTIER_ID,
        Column("kind", TEXT, "What it is for", choices=("consumption", "power", "generation_tax")),
        Column("description", TEXT, "Its wording in the closeout"),
        Column("quantity", ENERGY, "How much, in `unit`; for the tax, its base"),
        Column("unit", TEXT, "kWh, kW or EUR"),
        Column("amount", MONEY, "Positive is a cost to the plant; without VAT", "EUR"),
    ),
    key=("month", "frontier_id", "description"),
)

MONTHLY_REMUNERATION = Table(
    "monthly_remuneration",
    "Each frontier point's specific remuneration, and what its year's cap and correction are built on.",
    (
        MONTH,
        FRONTIER_ID,
        Column("entitled_mw", PRICE, "Entitled power under the month's last terms", "MW"),
        replace(ENERGY_KWH, description="Billed AO on the days that the terms were in force"),
        Column("cap_kwh", ENERGY, "The most energy that earns Ro in the year", "kWh", optional=True),
        Column("operation_kwh", ENERGY, "The energy that earns Ro", "kWh"),
        Column("investment_amount", MONEY, "Rinv times entitled power, over 12", "EUR"),
        Column("operation_amount", MONEY, "Ro times its energy", "EUR"),
        Column("minimum_kwh", "DECIMAL(27,9)", "The month's share of the minimum hours, as energy", "kWh"),
        Column("threshold_kwh", "DECIMAL(27,9)", "Its share of the threshold hours, as energy", "kWh"),
        Column("year_factor", RATIO, "d, in the month that closes the year", optional=True),
        Column("correction_amount", MONEY, "d less 1, times the year's remuneration", "EUR"),
    ),
    key=("month", "frontier_id"),
)

MONTHLY_INVOICES = Table(
    "monthly_invoices",
    "The latest calculation of each frontier point's invoice, in EUR, with its closeout.",
    (
        FRONTIER_ID,
        MONTH,
        ENERGY_KWH,
        Column("energy_amount", MONEY, "The energy line", "EUR"),
        *AMOUNTS,
        Column("status", TEXT, "A held invoice shows its amounts but is not issued", choices=("ready", "held")),
        PLANT_ID,
        Column("hold_reasons", TEXT, "The rules that hold it, or would without its approval", optional=True),
        Column("approved_by", TEXT, "Who released its hold", optional=True),
        Column("figures", TEXT, "Digest of its amounts and holds; an approval lapses when this changes"),
        Column("gross_kwh", ENERGY, "Own AO before loss coefficients", "kWh"),
        Column("coefficient", "DECIMAL(18,6)", "Net over gross energy", optional=True),
        Column("net_kwh", ENERGY, "Own AO after them", "kWh"),
        Column("ai_kwh", ENERGY, "Own AI, which is not netted off", "kWh", optional=True),
        Column("inductive_kvarh", ENERGY, "Q1 plus Q3", "kvarh", optional=True),
        Column("capacitive_kvarh", ENERGY, "Q2 plus Q4", "kvarh", optional=True),
        Column("record_count", INTEGER, "Intervals measured"),
        Column("equivalent_hours", "DECIMAL(18,2)", "Billed energy over the plant's capacity", "h"),
        Column("average_price_eur_mwh", MONEY, "Energy amount over energy", "EUR/MWh", optional=True),
    ),
    key=("month", "frontier_id"),
)

INVOICE_APPROVALS = Table(
    "invoice_approvals",
    "Every release of a hold. Append-only.",
    (
        MONTH,
        FRONTIER_ID,
        Column("figures", TEXT, "The invoice's figures that it was given for"),
        Column("total_amount", MONEY, "The invoice's total then", "EUR"),
        Column("hold_reasons", TEXT, "The rules that held it"),
        Column("author", TEXT, "Who approved"),
        Column("reason", TEXT, "Why the invoice may go out"),
        Column("approved_at", INSTANT, "When it was approved"),
    ),
)
