"""Interruptions in the month-close report."""

from datetime import date

from meter_assets.common.months import month_label
from meter_assets.common.settings import Settings
from meter_assets.interruptions.settings import zone_of
from meter_assets.pipeline.report import Chart, Figure, Listing, ReportSection, Task, command
from meter_assets.warehouse.sql import Connection, execute, records

TOTALS = """
    SELECT count(*) AS events, count(*) FILTER (status = 'held') AS held, coalesce(sum(amount), 0) AS amount,
        max(billing_month) AS billing_month,
        (SELECT round(coalesce(sum(lost_kwh), 0) * 0.001, 3) FROM interruption_compensations WHERE month = $month) AS lost,
        (SELECT coalesce(sum(amount), 0) FROM approved_compensations WHERE month = $month AND role = 'ordered') AS approved
    FROM interruption_events WHERE month = $month"""
LOST_BY_DAY = """
    WITH days AS (
        SELECT day(timezone($timezone, interval_start)) AS day, sum(lost_kwh) * 0.001 AS mwh
        FROM interruption_losses WHERE month = $month GROUP BY ALL
    )
    SELECT day::VARCHAR, 'Lost', mwh FROM range(1, day(last_day($month::DATE)) + 1) t(day) LEFT JOIN days USING (day)
    ORDER BY t.day"""
LARGEST = """
    SELECT frontier_id, if(net >= 0, 'Receives', 'Pays'), net FROM (
        SELECT frontier_id, sum(amount) AS net FROM interruption_compensations WHERE month = $month
        GROUP BY frontier_id ORDER BY abs(net) DESC, frontier_id LIMIT 10
    ) ORDER BY net DESC, frontier_id"""
EVENTS = """
    SELECT local_text(event_start, $timezone) AS "From", local_text(event_end, $timezone) AS "To",
        concat_ws(': ', status, hold_reasons) AS "Status", ordered_count AS "Producers under order", amount AS "EUR"
    FROM interruption_events WHERE month = $month ORDER BY status, event_start"""
UNAPPROVED = """
    SELECT message FROM findings WHERE month = $month AND rule IN ('interruption_unapproved', 'interruption_changed')
    ORDER BY message"""


def section(db: Connection, month: date, settings: Settings) -> ReportSection:
    zone = zone_of(settings)
    [totals] = records(db, TOTALS, month=month)
    billed = f"For the invoices of {month_label(totals['billing_month'])}" if totals["billing_month"] else ""
    reasons = [message for (message,) in execute(db, UNAPPROVED, month=month).fetchall()]
    commands = [command("interruptions show", month), command("interruptions approve", month, "--reason", "")]
    return ReportSection(
        "Interruptions",
        figures=(
            Figure("Events", totals["events"], note=f"{totals['held']} held"),
            Figure("Energy lost", totals["lost"], "MWh"),
            Figure("Compensation", totals["amount"], "EUR", "Paid by the other producers"),
            Figure("Approved", totals["approved"], "EUR", billed),
        ),
        charts=(
            Chart.of(db, "Energy lost each day", "bars", "MWh", LOST_BY_DAY, month=month, timezone=zone),
            Chart.of(db, "The largest net amounts", "ranking", "EUR", LARGEST, month=month),
        ),
        listings=(Listing.of(db, "Events", EVENTS, f"Times are in {zone}.", month=month, timezone=zone),),
        tasks=[Task("Approval", reasons, commands=commands)] if reasons else [],
    )
