"""Statements. Each provider has a folder of its own, which can be sent as it is."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path

from meter_assets.common.errors import UsageError
from meter_assets.common.files import safe_name
from meter_assets.common.settings import Settings
from meter_assets.common.workbook import Sheet, write_workbook
from meter_assets.system_services.products import CHARGES, PAID_UNITS, RAMPING_WINDOWS, RESERVES
from meter_assets.warehouse.sql import Connection, execute

FOLDER = "system_services"
PRODUCT_REPORTS = {
    "ASP03": ("SSRP",),
    "ASP16": ("SIR", *RAMPING_WINDOWS),
    "ASP17": RESERVES,
    "fault_response": ("DRR", "FPFAPR"),
}


def _sheet(db: Connection, name: str, query: str, **parameters: object) -> Sheet:
    result = execute(db, query, **parameters)
    return Sheet(name, [column[0] for column in result.description], result.fetchall())


def _with_offset() -> str:
    """A cell shows local time only, so this tells apart the hour that a clock change repeats."""
    return "interval_start, (epoch(timezone($timezone, interval_start)) - epoch(interval_start)) / 3600 AS utc_offset"


def _write_for_providers(
    db: Connection, month: date, settings: Settings, reports: Path, name: str, queries: Mapping[str, str]
) -> Iterator[Path]:
    """A sheet for each query, whose first column is provider_id."""
    sheets = [_sheet(db, title, query, month=month) for title, query in queries.items()]
    rows: dict[str, dict[str, list[Sequence[object]]]] = defaultdict(lambda: defaultdict(list))
    for sheet in sheets:
        for row in sheet.rows:
            rows[str(row[0])][sheet.name].append(row)
    targets = {provider: reports / FOLDER / safe_name(provider) / f"{name}.xlsx" for provider in rows}
    for provider, own in rows.items():
        pages = [Sheet(sheet.name, sheet.header, own[sheet.name]) for sheet in sheets]
        yield write_workbook(targets[provider], pages, settings.timezone)


def write_product_reports(db: Connection, month: date, settings: Settings, reports: Path) -> Iterator[Path]:
    for name, products in PRODUCT_REPORTS.items():
        wanted = f"month = $month AND product IN {list(products)}"
        by_product = ", ".join(
            f"""(sum(volume_hours) FILTER (product = '{product}'))::DECIMAL(18,3) AS "{product} {PAID_UNITS[product]}",
                (sum(amount) FILTER (product = '{product}'))::DECIMAL(18,4) AS "{product} amount" """
            for product in products
        )
        queries = {
            "Month": f"""SELECT provider_id, unit_id, product, currency, volume_hours::DECIMAL(18,3) AS volume_hours, amount
                FROM service_payments WHERE {wanted} ORDER BY ALL""",
            "Days": f"""SELECT provider_id, unit_id, day, currency, {by_product}
                FROM service_day_payments WHERE {wanted} GROUP BY ALL ORDER BY ALL""",
            "Rates": f"""SELECT provider_id, unit_id, product, min(day) AS first_day, max(day) AS last_day, currency,
                    rate, performance_scalar
                FROM (SELECT *, day - row_number() OVER (
                        PARTITION BY provider_id, unit_id, product, currency, rate, performance_scalar ORDER BY day
                    )::INTEGER AS run FROM service_day_payments WHERE {wanted})
                GROUP BY provider_id, unit_id, product, currency, rate, performance_scalar, run ORDER BY ALL""",
        }
        yield from _write_for_providers(db, month, settings, reports, name, queries)


def write_charge_reports(db: Connection, month: date, settings: Settings, reports: Path) -> Iterator[Path]:
    sums = ", ".join(f"coalesce(sum(amount) FILTER (charge = '{charge}'), 0) AS {charge}" for charge in CHARGES)
    totals = (
        f"currency, {sums}, sum(amount) AS total FROM service_charges WHERE month = $month GROUP BY ALL ORDER BY ALL"
    )
    queries = {
        "Events": """SELECT provider_id, unit_id, occurred_at, charge, item, quantity, notice_minutes, hours, currency,
                rate, factor, amount, path AS file, file_row
            FROM service_charges JOIN deliveries USING (file_id) WHERE month = $month ORDER BY ALL""",
        "Units": f"SELECT provider_id, unit_id, {totals}",
        "Participants": f"SELECT provider_id, {totals}",
    }
    yield from _write_for_providers(db, month, settings, reports, "other_system_charges", queries)
    sheets = [_sheet(db, name, query, month=month) for name, query in (queries | {"Total": f"SELECT {totals}"}).items()]
    yield write_workbook(reports / FOLDER / "other_system_charges.xlsx", sheets, settings.timezone)


def write_monthly_totals(db: Connection, month: date, settings: Settings, reports: Path) -> Iterator[Path]:
    queries = {
        "Invoices": """SELECT provider_id, seller_name AS name, currency, taxable_amount, vat_amount, total_amount, status,
                hold_reasons, indicative_date, invoice_date, payment_date
            FROM service_invoices WHERE month = $month ORDER BY ALL""",
        "Lines": """SELECT provider_id, currency, line_number, description, quantity, unit, amount
            FROM service_invoice_lines JOIN service_invoices USING (month, account_id) WHERE month = $month ORDER BY ALL""",
    }
    yield from _write_for_providers(db, month, settings, reports, "monthly_total", queries)
    queries[
        "Products"
    ] = """SELECT currency, product, sum(volume_hours)::DECIMAL(18,3) AS volume_hours, sum(amount) AS amount
        FROM service_payments WHERE month = $month GROUP BY ALL ORDER BY ALL"""
    sheets = [_sheet(db, name, query, month=month) for name, query in queries.items()]
    yield write_workbook(reports / FOLDER / "monthly_total.xlsx", sheets, settings.timezone)


def write_differences(db: Connection, month: date, settings: Settings, reports: Path) -> Iterator[Path]:
    queries = {
        "Products": "SELECT * EXCLUDE (month) FROM service_comparisons WHERE month = $month ORDER BY ALL",
        "Half hours": f"""SELECT unit_id, product, {_with_offset()}, difference, our_volume, operator_volume, bound_by,
                currency, our_amount, operator_amount, amount_difference, path AS file, file_row
            FROM service_differences LEFT JOIN deliveries USING (file_id) WHERE month = $month ORDER BY ALL""",
    }
    sheets = [_sheet(db, name, query, month=month, timezone=settings.timezone) for name, query in queries.items()]
    yield write_workbook(reports / FOLDER / "statement_differences.xlsx", sheets, settings.timezone)


def write_unit_statement(db: Connection, month: date, settings: Settings, unit: str, target: Path) -> Path:
    """Every half hour of one unit. For a whole fleet these would be millions of rows, so they are made on request."""
    wanted = "month = $month AND unit_id = $unit"
    queries = {
        name: f"""SELECT product, {_with_offset()}, capability, declared, h.volume, h.bound_by, currency, rate,
                h.product_scalar, performance_scalar, scarcity_scalar, amount::DECIMAL(18,6) AS amount
            FROM service_half_hours h JOIN service_volumes USING (month, unit_id, product, interval_start)
            WHERE {wanted} AND product IN {list(products)} ORDER BY ALL"""
        for name, products in PRODUCT_REPORTS.items()
    }
    queries["Signals"] = f"""SELECT {_with_offset()}, * EXCLUDE (month, unit_id, interval_start)
        FROM service_averages WHERE {wanted} ORDER BY ALL"""
    queries["Files"] = (
        f"SELECT path, sha256 FROM service_unit_files JOIN deliveries USING (file_id) WHERE {wanted} ORDER BY ALL"
    )
    sheets = [
        _sheet(db, name, query, month=month, unit=unit, timezone=settings.timezone) for name, query in queries.items()
    ]
    if not any(sheet.rows for sheet in sheets):
        raise UsageError(f"Unit {unit} has no settled volumes in {month:%Y-%m}")
    return write_workbook(target, [sheet for sheet in sheets if sheet.rows], settings.timezone)
