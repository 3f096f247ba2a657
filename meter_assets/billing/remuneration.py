"""The stage that works out specific remuneration, which builds on the earlier months of its year."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal

from meter_assets.billing.tables import MONTHLY_REMUNERATION
from meter_assets.billing.terms import SPECIFIC_REMUNERATION
from meter_assets.common.money import round_half_away, to_cents
from meter_assets.common.months import last_day, month_label, month_range
from meter_assets.common.settings import Settings
from meter_assets.pipeline.findings import Finding, raise_findings
from meter_assets.pipeline.inputs import in_force
from meter_assets.pipeline.model import Rule, Stage, Upstream
from meter_assets.quality.expectations import Audit, zero
from meter_assets.warehouse.sql import Connection, SqlFiles, insert_records, records

Row = dict[str, Any]
SQL = SqlFiles(__package__)
LOOKING_BACK = SQL.text("remuneration_looking_back")
EARLIER_ROWS = f"""SELECT * FROM monthly_remuneration
    WHERE year(month) = year($month::DATE) AND month < $month AND frontier_id IN (SELECT frontier_id FROM ({LOOKING_BACK}))"""


def remunerate(db: Connection, month: date, settings: Settings) -> None:
    periods = _by_frontier(records(db, SQL.text("remuneration_periods"), month=month))
    earlier = _by_frontier(records(db, EARLIER_ROWS, month=month))
    looking_back = {row["frontier_id"]: row for row in records(db, LOOKING_BACK, month=month)}
    rows: list[Row] = []
    findings: list[Finding] = []
    for frontier, terms in periods.items():
        row = {"month": month, "frontier_id": frontier} | _monthly_amounts(month, terms, earlier[frontier])
        if year := looking_back.get(frontier):
            row |= _year_end([*earlier[frontier], row]) if year["closes_year"] else {}
            findings += _gaps(year, [*earlier[frontier], row], terms[0]["plant_id"])
        rows.append(row)
    insert_records(db, MONTHLY_REMUNERATION, rows)
    raise_findings(db, month, findings)


def _by_frontier(rows: Iterable[Row]) -> dict[str, list[Row]]:
    grouped = defaultdict(list)
    for row in rows:
        grouped[row["frontier_id"]].append(row)
    return grouped


def _total(rows: Iterable[Row], name: str) -> Fraction:
    return sum((Fraction(row[name] or 0) for row in rows), Fraction())


def _monthly_amounts(month: date, periods: list[Row], earlier: list[Row]) -> Row:
    """`periods` are the month's stretches of unchanged terms, in order."""
    year_days, already_paid = date(month.year, 12, 31).timetuple().tm_yday, _total(earlier, "operation_kwh")
    investment = operation = paid = minimum = threshold = Fraction()
    cap = None
    for period in periods:
        kw, energy = Fraction(period["entitled_mw"]) * 1000, Fraction(period["energy_kwh"])
        investment += Fraction(period["rinv_eur_mw_year"]) * kw / 1000 / 12 * period["days"] / last_day(month).day
        cap = None if period["maximum_hours"] is None else round_half_away(Fraction(period["maximum_hours"]) * kw, 3)
        if period["ro_eur_mwh"]:
            earning = energy if cap is None else max(min(energy, Fraction(cap) - already_paid - paid), Fraction())
            operation, paid = operation + earning * Fraction(period["ro_eur_mwh"]) / 1000, paid + earning
        minimum += Fraction(period["minimum_hours"] or 0) * kw * period["days"] / year_days
        threshold += Fraction(period["threshold_hours"] or 0) * kw * period["days"] / year_days
    return {
        "entitled_mw": periods[-1]["entitled_mw"],
        "energy_kwh": sum(period["energy_kwh"] for period in periods),
        "cap_kwh": cap,
        "operation_kwh": round_half_away(paid, 3),
        "investment_amount": to_cents(investment),
        "operation_amount": to_cents(operation),
        "minimum_kwh": round_half_away(minimum, 9),
        "threshold_kwh": round_half_away(threshold, 9),
        "correction_amount": Decimal("0.00"),
    }


def _year_end(months: list[Row]) -> Row:
    # Each month's share has nine decimals; rounding their sum restores a whole year's exact figure.
    minimum, threshold = (Fraction(round_half_away(_total(months, n), 6)) for n in ("minimum_kwh", "threshold_kwh"))
    surplus = _total(months, "energy_kwh") - threshold
    factor = min(max(surplus / (minimum - threshold), Fraction()), Fraction(1)) if minimum > threshold else Fraction(1)
    earned = _total(months, "investment_amount") + _total(months, "operation_amount")
    return {"year_factor": round_half_away(factor, 9), "correction_amount": to_cents((factor - 1) * earned)}


def _gaps(year: Row, settled: list[Row], plant: str) -> Iterator[Finding]:
    """Months of the year in which the terms were in force, and which have not been settled here."""
    due = {month for first, last in year["spans"] for month in month_range(first, last)}
    if missing := sorted(due - {row["month"] for row in settled}):
        what = "year-end correction" if year["closes_year"] else "yearly cap"
        message = f"The {what} leaves out {', '.join(map(month_label, missing))}, for which there is no energy"
        severity: Literal["hold", "warning"] = "hold" if year["closes_year"] else "warning"
        yield Finding(year["frontier_id"], "remuneration_months_missing", severity, message, plant)


STAGE = Stage(
    "monthly_remuneration",
    "Specific remuneration for investment and operation, within its yearly cap, and its correction at year end.",
    remunerate,
    outputs=(MONTHLY_REMUNERATION,),
    gate=(
        Audit(
            "frontiers",
            SQL.text("remuneration_gate"),
            (
                *zero("No more energy earns Ro than was sold", "unsold_kwh"),
                *zero("The year's energy that earns Ro stays within its cap", "beyond_cap_kwh"),
                *zero("The correction scales the year's remuneration by a factor from 0 to 1", "miscorrected"),
            ),
        ),
    ),
    upstream=(
        Upstream("energy_sales"),
        Upstream(
            "monthly_remuneration",
            months_back=tuple(range(1, 12)),
            narrow_sql=f"""SELECT make_date(year($month::DATE), number, 1) FROM range(1, 12) months(number)
                WHERE EXISTS ({LOOKING_BACK})""",
            by_content=True,
        ),
    ),
    inputs={"terms": in_force(SPECIFIC_REMUNERATION), "year": LOOKING_BACK, "earlier": EARLIER_ROWS},
    months_sql="""SELECT month FROM unnest($upstream_months::DATE[]) months(month)
        WHERE EXISTS (FROM specific_remuneration WHERE in_force(valid_from, valid_to, month))""",
    rules=(Rule("remuneration_months_missing", "Deliver those months' reads, or approve the invoice without them."),),
)
