"""The ledger of runs, verdicts and findings."""

from meter_assets.warehouse.tables import BIGINT, BOOLEAN, INSTANT, INTEGER, MONTH, REAL, TEXT, Column, Table

RUN_ID = Column("run_id", INTEGER, "The run, in runs")
CALCULATION_ID = Column("calculation_id", INTEGER, "The calculation, in calculations")
STAGE = Column("stage", TEXT, "The asset")
RULE = Column("rule", TEXT, "The kind of finding")

RUNS = Table(
    "runs",
    "Each time the warehouse was opened for writing. The outcome is stamped last.",
    (
        Column("run_id", INTEGER, "Counts up from 1"),
        Column("command", TEXT, "The command or Dagster job"),
        Column("started_at", INSTANT, "When it took the lock"),
        Column("finished_at", INSTANT, "When it ended", optional=True),
        Column("status", TEXT, "How the run ended", choices=("running", "succeeded", "failed", "interrupted")),
    ),
    key=("run_id",),
)

CALCULATIONS = Table(
    "calculations",
    "Every attempt at a stage's month.",
    (
        Column("calculation_id", INTEGER, "Counts up from 1"),
        RUN_ID,
        STAGE,
        MONTH,
        Column(
            "status",
            TEXT,
            "A failed one changed nothing; a cleared one had no input left",
            choices=("passed", "failed", "cleared"),
        ),
        Column("fingerprint", TEXT, "Digest of its inputs, settings and upstream calculations"),
        Column("calculated_at", INSTANT, "When it ended"),
        Column("seconds", REAL, "How long it took", "s"),
        Column("row_count", BIGINT, "Rows in its main table", optional=True),
        Column("documents", "VARCHAR[]", "The files it wrote, within the data folder", optional=True),
        Column("error", TEXT, "Why it failed", optional=True),
    ),
    key=("calculation_id",),
)

QUALITY_RESULTS = Table(
    "quality_results",
    "The verdict of every expectation of every gate.",
    (
        CALCULATION_ID,
        STAGE,
        MONTH,
        Column("audit", TEXT, "The batch that was checked"),
        Column("meaning", TEXT, "What must hold"),
        Column("expectation", TEXT, "The Great Expectations type"),
        Column("outcome", TEXT, "An error is a check that raised", choices=("passed", "failed", "error")),
        Column("rows_checked", BIGINT, "Rows in the batch"),
        Column("detail", TEXT, "What was observed instead"),
    ),
)

MONTH_STATES = Table(
    "month_states",
    "Where each stage's months stood when the last run ended.",
    (
        MONTH,
        STAGE,
        Column(
            "state",
            TEXT,
            "Only a current month may be built on",
            choices=("current", "out_of_date", "failed", "blocked"),
        ),
        Column("fingerprint", TEXT, "Digest of the inputs as they were then"),
        Column("reason", TEXT, "Why it is not current", optional=True),
    ),
    key=("month", "stage"),
)

FINDINGS = Table(
    "findings",
    "Business problems. One that holds stops its plant's invoices; everything else goes on.",
    (
        MONTH,
        Column("subject_id", TEXT, "The plant, point, meter, unit or file that it is about"),
        RULE,
        Column("severity", TEXT, "Whether it stops invoices", choices=("hold", "warning")),
        Column("message", TEXT, "What was found"),
        Column("plant_id", TEXT, "The plant concerned", optional=True),
        Column("first_interval", INSTANT, "Start of the first interval concerned", optional=True),
        Column("last_interval", INSTANT, "Start of the last", optional=True),
    ),
)

FINDING_RULES = Table(
    "finding_rules",
    "Every kind of finding, and what to do about it.",
    (
        RULE,
        STAGE,
        Column("advice", TEXT, "What resolves it"),
        Column("approvable", BOOLEAN, "Whether an approval can release its hold"),
    ),
    key=("rule",),
)

TABLES = (RUNS, CALCULATIONS, QUALITY_RESULTS, MONTH_STATES, FINDINGS, FINDING_RULES)
