"""The tables that are only ever added to: what was issued, and what each calculation gave."""

from dataclasses import replace

from meter_assets.billing.tables import AMOUNTS, ENERGY_KWH, LINE_COLUMNS
from meter_assets.pipeline.tables import CALCULATION_ID, RUN_ID
from meter_assets.warehouse.tables import DATE, FILE_ID, FRONTIER_ID, INSTANT, INTEGER, MONTH, TEXT, Column, Table

PARTY_DETAILS = ("name", "tax_id", "address", "postcode", "town", "province", "country", "email")
NUMBER = Column("number", TEXT, "The invoice's number: issuer, series, year and sequence")
INPUT_COLUMNS = (
    Column("path", TEXT, "The file, within the data folder"),
    replace(FILE_ID, description="Its delivery; NULL for the settings", optional=True),
    Column("identity", TEXT, "Changes when what this file gives the invoice does"),
)

ISSUED_INVOICES = Table(
    "issued_invoices",
    "Every invoice issued. Those of a frontier and month add up to its last issued calculation. Append-only.",
    (
        NUMBER,
        replace(FRONTIER_ID, description="The frontier point; for a self-billed invoice, the provider's account"),
        MONTH,
        Column("kind", TEXT, "A corrective invoice is for the difference", choices=("original", "corrective")),
        Column("corrects", TEXT, "The number of the original", optional=True),
        *AMOUNTS,
        Column("currency", TEXT, "Of all its amounts"),
        Column("invoice_type", TEXT, "A self-billed invoice is issued by its buyer", choices=("energy", "self_billed")),
        Column("issuer", TEXT, "The issuer's tax number without punctuation; empty where the registry has none"),
        Column("series", TEXT, "The series that it is numbered in"),
        Column("year", INTEGER, "The year of issue"),
        Column("sequence", INTEGER, "Counts from 1 without gaps, for each issuer, series and year"),
        Column("issued_on", DATE, "The local date of issue"),
        Column("issued_at", INSTANT, "When it was issued"),
        Column("issued_by", TEXT, "Who issued it"),
        Column("caused_by", TEXT, "The files whose arrival, change or withdrawal it corrects for", optional=True),
        Column("closeout", TEXT, "The whole month's figures when it was issued, as JSON", optional=True),
        replace(CALCULATION_ID, optional=True),
        RUN_ID,
        *(
            Column(f"{role}_{detail}", TEXT, f"The {role}'s {detail.replace('_', ' ')}, as issued", optional=True)
            for role in ("seller", "buyer")
            for detail in PARTY_DETAILS
        ),
    ),
    key=("number",),
)

ISSUED_INVOICE_LINES = Table(
    "issued_invoice_lines",
    "The lines of issued invoices; a corrective invoice's are differences. Append-only.",
    (NUMBER, *LINE_COLUMNS),
    key=("number", "line_number"),
)

ISSUED_INVOICE_INPUTS = Table(
    "issued_invoice_inputs",
    "The files behind each issued invoice. Append-only.",
    (NUMBER, *INPUT_COLUMNS, Column("sha256", TEXT, "Names its content in the archive", optional=True)),
)

INVOICE_INPUTS = Table(
    "invoice_inputs",
    "The files behind each row of monthly_invoices.",
    (
        MONTH,
        FRONTIER_ID,
        replace(FILE_ID, description="The delivery; NULL for the settings", optional=True),
        Column(
            "digest", TEXT, "Of how the file was read, or of the registry rows or settings that bear on the invoice"
        ),
    ),
    key=("month", "frontier_id", "file_id"),
)

INVOICE_HISTORY = Table(
    "invoice_history",
    "A row for each calculation that changed an invoice's figures, status or inputs. Append-only.",
    (
        CALCULATION_ID,
        MONTH,
        FRONTIER_ID,
        ENERGY_KWH,
        *AMOUNTS,
        Column("status", TEXT, "Its status after that calculation", choices=("ready", "held")),
        Column("hold_reasons", TEXT, "The rules that held it then", optional=True),
        Column("inputs", "STRUCT(path VARCHAR, identity VARCHAR)[]", "Its files, and what each gave it"),
    ),
    key=("calculation_id", "frontier_id"),
)

LEDGER_TABLES = (ISSUED_INVOICES, ISSUED_INVOICE_LINES, ISSUED_INVOICE_INPUTS, INVOICE_HISTORY)
