"""Tie lines in the month-close report."""

from datetime import date

from meter_assets.common.settings import Settings
from meter_assets.pipeline.report import Chart, Figure, Listing, ReportSection
from meter_assets.tie_lines.settings import TieLineSettings
from meter_assets.warehouse.sql import Connection, records

TOTALS = """
    SELECT count(*) AS lines, sum(missing_intervals)::BIGINT AS missing, round(sum(correction_mwh), 3) AS correction,
        sum(correction_eur) AS worth,
        (SELECT round(sum(value_mwh), 3) FROM ecp_results WHERE month = $month AND quantity = 'losses') AS losses
    FROM ecp_results WHERE month = $month AND quantity = 'virtual_point'"""
DAILY_CORRECTION = """
    SELECT day::VARCHAR, line_id, mwh FROM (
        SELECT day(timezone(coalesce(zone, $timezone), interval_start)) AS day, line_id,
            sum(virtual_point_mwh - uncorrected_virtual_point_mwh) AS mwh
        FROM ecp_intervals LEFT JOIN (SELECT line_id, min(timezone) AS zone FROM tie_lines GROUP BY line_id) USING (line_id)
        WHERE month = $month GROUP BY ALL
    ) ORDER BY day"""
BUDGET = """
    SELECT line_id || ', end ' || "end" || ': ' || input AS source, 'Share', 100 * sum(share) AS part
    FROM ecp_uncertainty_budgets WHERE month = $month AND quantity = 'virtual_point'
    GROUP BY source ORDER BY part DESC, source LIMIT 10"""
RESULTS = """
    SELECT line_id AS "Line", replace(quantity, '_', ' ') AS "Result", round(uncorrected_mwh, 3) AS "As metered, MWh",
        round(value_mwh, 3) AS "Corrected, MWh", round(expanded_mwh, 3) AS "± MWh",
        round(correction_mwh, 3) AS "Correction, MWh", correction_eur AS "Correction, EUR"
    FROM ecp_results WHERE month = $month AND quantity IN ('virtual_point', 'losses') ORDER BY line_id, quantity DESC"""


def section(db: Connection, month: date, settings: Settings) -> ReportSection:
    [totals] = records(db, TOTALS, month=month)
    coverage = settings.of(TieLineSettings).coverage_probability
    note = f"Energy from B to A is negative. The uncertainty is expanded to {coverage * 100:g} % coverage."
    return ReportSection(
        "Tie lines",
        figures=(
            Figure("Lines", totals["lines"], note=f"{totals['missing'] or 0:,} intervals left out"),
            Figure("Correction at the border", totals["correction"], "MWh", "Corrected less metered"),
            Figure("Its worth", totals["worth"], "EUR", "On the lines that have a price"),
            Figure("Losses", totals["losses"], "MWh"),
        ),
        charts=(
            Chart.of(
                db, "Correction each day", "bars", "MWh", DAILY_CORRECTION, month=month, timezone=settings.timezone
            ),
            Chart.of(
                db, "Largest uncertainties at the border", "ranking", "% of the line's variance", BUDGET, month=month
            ),
        ),
        listings=(Listing.of(db, "Results", RESULTS, note, month=month),),
    )
