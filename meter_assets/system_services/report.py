"""System services in the month-close report."""

from datetime import date

from meter_assets.common.settings import Settings
from meter_assets.pipeline.report import Chart, Figure, Listing, ReportSection
from meter_assets.warehouse.sql import Connection, execute

TOTALS = """
    SELECT currency, sum(paid), sum(charged) FROM (
        SELECT currency, amount AS paid, 0 AS charged FROM service_payments WHERE month = $month
        UNION ALL SELECT currency, 0, amount FROM service_charges WHERE month = $month
    ) WHERE currency IS NOT NULL GROUP BY currency ORDER BY currency"""
BY_DAY = """
    SELECT day(day)::VARCHAR, 'Payments', round(sum(amount), 2) FROM service_day_payments
    WHERE month = $month AND currency = $currency GROUP BY day ORDER BY day"""
BY_PRODUCT = """
    SELECT product, 'Payments', sum(amount) AS paid FROM service_payments
    WHERE month = $month AND currency = $currency GROUP BY product HAVING paid <> 0 ORDER BY paid DESC, product"""
INVOICES = """
    SELECT account_id AS "Account", hold_reasons AS "Held by", taxable_amount AS "Before VAT",
        total_amount AS "Total", currency AS "Currency", invoice_date AS "Invoice due", payment_date AS "Payment due"
    FROM service_invoices WHERE month = $month ORDER BY status, account_id"""
DIFFERENCES = """
    SELECT unit_id AS "Unit", product AS "Product", differing AS "Half hours", round(our_amount, 2) AS "Ours",
        round(operator_amount, 2) AS "Operator's", round(amount_difference, 2) AS "Difference", currency AS "Currency"
    FROM service_comparisons WHERE month = $month AND differing > 0 ORDER BY abs(amount_difference) DESC, unit_id, product"""


def section(db: Connection, month: date, settings: Settings) -> ReportSection:
    figures, charts = [], []
    for currency, paid, charged in execute(db, TOTALS, month=month).fetchall():
        figures += [Figure("Payments", paid, currency, "Before VAT"), Figure("Charges", charged, currency)]
        charts += [
            Chart.of(db, "Payments each day", "bars", currency, BY_DAY, month=month, currency=currency),
            Chart.of(db, "Payments by product", "ranking", currency, BY_PRODUCT, month=month, currency=currency),
        ]
    listings = (
        Listing.of(db, "Self-billed invoices", INVOICES, month=month),
        Listing.of(db, "Differences with the operator's statement", DIFFERENCES, month=month),
    )
    return ReportSection("System services", figures, charts, listings)
