"""The calculation of a month's interruptions, and the record of its approvals and circulars."""

from dataclasses import replace

from meter_assets.interruptions.kinds import CAP_KW, WINDOW_END, WINDOW_START
from meter_assets.warehouse.tables import (
    BOOLEAN,
    DATE,
    ENERGY,
    FILE_ID,
    FRONTIER_ID,
    INSTANT,
    INTEGER,
    INTERVAL_START,
    MONEY,
    MONTH,
    PRICE,
    TEXT,
    Column,
    Table,
)

# The mean of two energies has a fourth decimal.
HALVED_ENERGY = "DECIMAL(18,4)"
EVENT_START = Column("event_start", INSTANT, "Start of the event, or of the month for one that began before it")
BILLING_MONTH = Column("billing_month", DATE, "The month of the invoice that carries it")
LOST_KWH = Column("lost_kwh", HALVED_ENERGY, "Energy lost to the order; 0 for a payer", "kWh")
APPROVAL_ID = Column("approval_id", INTEGER, "The approval, in interruption_approvals")
COMPENSATION_COLUMNS = (
    FRONTIER_ID,
    MONTH,
    BILLING_MONTH,
    EVENT_START,
    LOST_KWH,
    Column("amount", MONEY, "Positive is received by the producer", "EUR"),
    Column("role", TEXT, "Whether it had an order or shares the cost", choices=("ordered", "payer")),
    Column("event_end", INSTANT, "End of the event, or of the month"),
    Column("energy_kwh", ENERGY, "Its energy while under order; a payer's, during the event", "kWh"),
    Column("price_eur_mwh", PRICE, "Its average price that month, rounded for display", "EUR/MWh", optional=True),
)

COMPENSATIONS = Table(
    "interruption_compensations",
    "What each producer receives or pays for each event, as last calculated. Only approved amounts are invoiced.",
    COMPENSATION_COLUMNS,
    key=("month", "event_start", "frontier_id"),
)

EVENTS = Table(
    "interruption_events",
    "Windows that touch or overlap, merged, and split at month ends.",
    (
        MONTH,
        EVENT_START,
        Column("event_end", INSTANT, "End of the event, or of the month"),
        BILLING_MONTH,
        Column("status", TEXT, "A held event has no amounts", choices=("settled", "held")),
        Column("ordered_count", INTEGER, "Producers under order"),
        Column("amount", MONEY, "What they receive, and the others pay", "EUR", optional=True),
        Column("hold_reasons", TEXT, "The rules that hold it", optional=True),
    ),
    key=("month", "event_start"),
)

LOSSES = Table(
    "interruption_losses",
    "Each quarter-hour of each producer under order.",
    (
        MONTH,
        EVENT_START,
        FRONTIER_ID,
        INTERVAL_START,
        Column("run_start", INSTANT, "Start of the producer's unbroken run under order"),
        Column("run_end", INSTANT, "Its end"),
        CAP_KW,
        Column("basis", TEXT, "Where the baseline comes from", choices=("neighbours", "estimate")),
        Column("baseline_kwh", HALVED_ENERGY, "What it would have made", "kWh", optional=True),
        Column("metered_kwh", ENERGY, "What it made", "kWh", optional=True),
        replace(LOST_KWH, description="Baseline less metered energy, and at least 0", optional=True),
        replace(FILE_ID, description="The file with the order, in deliveries"),
        replace(FILE_ID, name="estimate_file_id", description="The file with the estimate", optional=True),
    ),
    key=("month", "frontier_id", "interval_start"),
)

WINDOWS = Table(
    "interruption_windows",
    "Every version received of each window that bears on the month.",
    (
        MONTH,
        WINDOW_START,
        WINDOW_END,
        FILE_ID,
        Column("version", INTEGER, "The version in the file's name", optional=True),
        Column("counts", BOOLEAN, "Whether this version is the one used"),
        Column("ordered_count", INTEGER, "Producers that it puts under order"),
    ),
    key=("month", "window_start", "window_end", "file_id"),
)

APPROVALS = Table(
    "interruption_approvals",
    "Every approval of a month's calculation. Append-only; a month's latest is in force.",
    (
        replace(APPROVAL_ID, description="Counts up from 1"),
        MONTH,
        BILLING_MONTH,
        Column("amount", MONEY, "Received in all, which is also what is paid", "EUR"),
        Column("author", TEXT, "Who approved"),
        Column("reason", TEXT, "On what authority"),
        Column("approved_at", INSTANT, "When it was approved"),
    ),
    key=("approval_id",),
)

APPROVAL_AMOUNTS = Table(
    "interruption_approval_amounts",
    "interruption_compensations as each approval froze it. Append-only.",
    (APPROVAL_ID, *COMPENSATION_COLUMNS),
    key=("approval_id", "event_start", "frontier_id"),
)

APPROVAL_INPUTS = Table(
    "interruption_approval_inputs",
    "The files behind each approval. Append-only.",
    (
        APPROVAL_ID,
        replace(FRONTIER_ID, description="Whose energy or price it gives; NULL if it bears on all", optional=True),
        replace(FILE_ID, description="The delivery; NULL for the settings", optional=True),
        Column("digest", TEXT, "Of how the file was read, or of the registry rows or settings that count"),
        Column("is_change", BOOLEAN, "Whether it was not behind the month's first approval, and so may move any share"),
    ),
)

APPROVED = Table(
    "approved_compensations",
    "The amounts of each month's latest approval. These are what invoices carry.",
    (APPROVAL_ID, *COMPENSATION_COLUMNS),
    view_sql="""SELECT * FROM interruption_approval_amounts
        WHERE approval_id IN (SELECT max(approval_id) FROM interruption_approvals GROUP BY month)""",
)

SENT_CIRCULARS = Table(
    "sent_circulars",
    "Every circular that the mail server accepted. Append-only.",
    (
        MONTH,
        FRONTIER_ID,
        APPROVAL_ID,
        Column("figures", TEXT, "Digest of its amounts; the next goes only if these change"),
        Column("amount", MONEY, "The net amount that it told of", "EUR"),
        Column("recipient", TEXT, "The address"),
        Column("sent_by", TEXT, "Who sent it"),
        Column("sent_at", INSTANT, "When it was sent"),
    ),
)

LEDGER_TABLES = (APPROVALS, APPROVAL_AMOUNTS, APPROVAL_INPUTS, APPROVED, SENT_CIRCULARS)
