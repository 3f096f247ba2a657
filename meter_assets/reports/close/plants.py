"""The plants' part of the report: totals, data quality, the operator's figures and what substitution recovered."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from meter_assets.common.errors import UsageError
from meter_assets.common.money import round_half_away
from meter_assets.common.months import add_months, local_midnight, month_label
from meter_assets.common.settings import Settings
from meter_assets.pipeline.report import Chart, Figure, Listing, ReportSection
from meter_assets.reports.close.curves import OPERATOR, OWN, fetch_curves, within_budget
from meter_assets.reports.close.settings import ReportSettings
from meter_assets.warehouse.sql import Connection, SqlFiles, records, scalar

SQL = SqlFiles(__package__)
Row = dict[str, Any]
DIFFERENCES_DRAWN = 4
TOTALS = (
    ("energy", "Energy billed", "MWh"),
    ("price", "Average price", "EUR/MWh"),
    ("taxable", "Before VAT", "EUR"),
    ("total", "With VAT", "EUR"),
)
DAILY_ENERGY = "SELECT day::VARCHAR, 'Own AO', round(sum(kwh) * 0.001, 3) FROM close_days GROUP BY day ORDER BY day"


@dataclass(frozen=True)
class Plants:
    totals: ReportSection
    operator: ReportSection | None
    recovered: ReportSection
    # The largest differences with the operator, which are drawn.
    differences: list[Row]
    # For the page's script, worst first.
    frontiers: list[Row]


def describe_plants(db: Connection, month: date, settings: Settings, asked: Sequence[str]) -> Plants | None:
    """None for a month in which no plant was measured or invoiced."""
    query = """SELECT EXISTS (FROM frontier_months WHERE month = $month)
        OR EXISTS (FROM monthly_invoices WHERE month = $month)"""
    if not asked and not scalar(db, query, month=month):
        return None
    # Before the month starts in any zone.
    origin = int(local_midnight(month - timedelta(days=1), "UTC").timestamp()) // 60
    try:
        SQL.run(db, "days", month=month, timezone=settings.timezone, origin=origin)
        frontiers = records(db, SQL.text("frontiers"), month=month)
        if unknown := set(asked) - {frontier["id"] for frontier in frontiers}:
            raise UsageError(f"{month_label(month)} has no frontier point {', '.join(sorted(unknown))}")
        compared = records(db, SQL.text("differences"), month=month)
        drawn = [row for row in compared if row["differing_count"]][:DIFFERENCES_DRAWN]
        _add_curves(db, month, frontiers, asked, drawn, settings.of(ReportSettings).detailed_curves)
        return Plants(_totals(db, month), _operator(compared), _recovered(db, month, frontiers), drawn, frontiers)
    finally:
        db.execute("DROP TABLE IF EXISTS close_days; DROP TABLE IF EXISTS close_frontiers")


def _add_curves(
    db: Connection, month: date, frontiers: list[Row], asked: Sequence[str], drawn: list[Row], budget: int
) -> None:
    by_id = {frontier["id"]: frontier for frontier in frontiers}
    intervals = {name: frontier["intervals"] for name, frontier in by_id.items()}
    neediest = within_budget([*(row["frontier_id"] for row in drawn), *by_id], intervals, budget)
    chosen = list(dict.fromkeys([*asked, *neediest]))
    differing = [name for name in chosen if by_id[name]["differing"]]
    for key, query, names in (("own", OWN, chosen), ("operator", OPERATOR, differing)):
        for name, curve in fetch_curves(db, query, month, names).items():
            by_id[name][key] = curve


def _totals(db: Connection, month: date) -> ReportSection:
    before = add_months(month, -1)
    by_month = {row["month"]: row for row in records(db, SQL.text("totals"), month=month, before=before)}
    daily = Chart.of(db, "Energy measured each day", "bars", "MWh", DAILY_ENERGY)
    if month not in by_month:
        return ReportSection("Totals", [Figure("Invoices", 0, note="None has been calculated")], [daily])
    now, earlier = by_month[month], by_month.get(before, {})
    figures = [Figure(label, now[key], unit, _change(now[key], earlier.get(key))) for key, label, unit in TOTALS]
    figures.append(Figure("Invoices", now["invoices"], note=f"{now['held']:,} held, and counted here"))
    listing = Listing.of(db, "Invoices, largest change first", SQL.text("invoices"), month=month, before=before)
    return ReportSection("Totals", figures, [daily], [listing])


def _change(now: Decimal | None, before: Decimal | None) -> str:
    if before is None:
        return "None last month"
    if now is None or before <= 0:
        return f"{before:,} last month"
    return f"{round_half_away((now - before) / before * 100, 1):+,} % on {before:,}"


def _operator(compared: list[Row]) -> ReportSection | None:
    if not compared:
        return None
    differing = [row for row in compared if row["differing_count"]]
    figures = [
        Figure("Frontier points published", len(compared)),
        Figure("That differ from ours", len(differing)),
        *(
            Figure(
                f"The operator's {name.upper()} less ours",
                sum(row[f"{name}_difference"] or 0 for row in compared),
                "kWh",
            )
            for name in ("ao", "ai")
        ),
    ]
    columns = {
        "frontier_id": "Frontier",
        "own_ao_kwh": "Own AO",
        "operator_ao_kwh": "Operator's AO",
        "ao_difference": "AO difference",
        "ai_difference": "AI difference",
        "differing_count": "Intervals",
        "basis": "Billed on",
        "likely_cause": "Likely cause",
    }
    rows = [[row[key] for key in columns] for row in differing]
    note = (
        "In kWh, over the intervals that the operator has published. AO is energy out of the plant, AI energy into it."
    )
    return ReportSection("Operator", figures, listings=[Listing("Differences", list(columns.values()), rows, note)])


def _recovered(db: Connection, month: date, frontiers: list[Row]) -> ReportSection:
    substituted, missing, intervals = (
        sum(frontier[key] for frontier in frontiers) for key in ("substituted", "missing", "intervals")
    )
    rows = SQL.run(db, "recovered", month=month).fetchall() if substituted or missing else []
    energy, worth, unpriced = (sum(row[column] or 0 for row in rows) for column in (3, 4, 5))
    figures = [
        Figure("Energy recovered", energy, "kWh", "Other meters, SCADA, interpolation"),
        Figure("Its worth", worth, "EUR", f"{unpriced:,} kWh have no price" if unpriced else "Before VAT"),
        Figure("Intervals substituted", substituted, note=f"Of {intervals:,}, manual entries included"),
        Figure("Intervals still missing", missing, note="What is missing counts as zero"),
    ]
    note = "At each interval's contract price. Where the operator's figures are billed, this is not what the invoice gained."
    header = ("Frontier", "Plant", "Intervals", "kWh", "EUR")
    return ReportSection(
        "Recovered", figures, listings=[Listing("By frontier point", header, [r[:5] for r in rows], note)]
    )
