"""The stage that works out what ordered producers lost, and who pays for it."""

from datetime import date
from math import ceil

from meter_assets.common.months import add_months, last_day
from meter_assets.common.settings import Settings
from meter_assets.common.working_days import add_working_days, public_holidays
from meter_assets.intake.precedence import ranked
from meter_assets.interruptions.documents import write_documents
from meter_assets.interruptions.settings import InterruptionSettings, zone_of
from meter_assets.interruptions.tables import COMPENSATIONS, EVENTS, LOSSES, WINDOWS
from meter_assets.pipeline.findings import raise_findings_from
from meter_assets.pipeline.model import Rule, Stage, Upstream
from meter_assets.quality.expectations import Audit, zero
from meter_assets.warehouse.sql import Connection, SqlFiles, execute, scalar

SQL = SqlFiles(__package__)
MONTH_WINDOWS = SQL.text("windows")
ENERGY_MONTHS = SQL.text("energy_months", windows=MONTH_WINDOWS)
CHANGES = SQL.text("changes")
REJECTED = SQL.text("rejected")
APPROVE = "Check the reports, then `meter-assets interruptions approve`."


def compensate(db: Connection, month: date, settings: Settings) -> None:
    rules, by_quarter = settings.of(InterruptionSettings), ("frontier_id", "quarter")
    # Once approved, a month stays on its invoices: a new delay would otherwise move money already billed.
    billing_month = scalar(
        db, "SELECT max(billing_month) FROM interruption_approvals WHERE month = $month", month=month
    )
    parameters = rules.model_dump() | {
        "billing_month": billing_month or add_months(month, rules.billing_delay_months),
        "first_month": max(add_months(month, -1), settings.first_month),
        "last_month": add_months(month, 1),
        "due_date": add_working_days(last_day(month), rules.file_due_working_days, public_holidays(rules.calendar)),
        "vat_rate": getattr(settings.sections.get("billing"), "vat_rate", "0.21"),
    }
    orders = SQL.text(
        "orders",
        windows=MONTH_WINDOWS,
        adjustment_quarters=str(ceil(rules.adjustment_minutes / 15)),
        ranked_versions=ranked("FROM versions", ("window_start", "window_end"), ("content",)),
        ranked_values=ranked("FROM given", by_quarter, ("metered_kwh", "estimated_kwh")),
        ranked_estimates=ranked("FROM given", by_quarter, ("estimated_kwh",)),
    )
    for script in (orders, SQL.text("losses"), SQL.text("shares")):
        execute(db, script, month=month, **parameters)
    raise_findings_from(db, month, SQL.text("findings", changes=CHANGES, rejected=REJECTED), **parameters)


STAGE = Stage(
    "interruption_compensations",
    "What each producer lost to an order to reduce output, charged to those that kept producing.",
    compensate,
    outputs=(COMPENSATIONS, EVENTS, LOSSES, WINDOWS),
    gate=(
        Audit(
            "events",
            SQL.text("gate"),
            (
                *zero("Paid equals received, to the cent", "balance"),
                *zero("An event's total is what all its ordered producers receive", "total_gap"),
                *zero("Lost energy is the sum of its quarter-hours", "lost_gap"),
                *zero("Compensation is lost energy at the average price, rounded once", "mispriced"),
                *zero("No producer with an order pays", "ordered_payers"),
                *zero("A held event has no amounts", "held_amounts"),
            ),
        ),
    ),
    upstream=(Upstream("energy_sales", months_back=(-1, 0, 1), narrow_sql=ENERGY_MONTHS),),
    inputs={
        "windows": f"SELECT DISTINCT file_id, reading FROM ({MONTH_WINDOWS}) JOIN deliveries USING (file_id)",
        "estimates": """SELECT DISTINCT file_id, reading FROM delivered_interruption_estimates JOIN deliveries USING (file_id)
            WHERE interval_start >= local_midnight($month, $timezone)
                AND interval_start < local_midnight(next_month($month), $timezone)""",
        "contracts": """SELECT frontier_id, interruption_scheme, price_eur_mwh,
                greatest(valid_from, $month::DATE - 1), least(valid_to, next_month($month))
            FROM contracts
            WHERE coalesce(valid_from <= next_month($month), true) AND coalesce(valid_to >= $month::DATE - 1, true)""",
        "producers": """SELECT frontier_id, plant_id, name, owner_name, owner_tax_id, timezone,
                greatest(valid_from, $month), least(valid_to, last_day($month))
            FROM frontier_points JOIN plants USING (plant_id) WHERE in_force(valid_from, valid_to, $month)""",
        "approvals": "SELECT approval_id FROM interruption_approvals WHERE month = $month",
        "rejected": REJECTED,
    },
    settings=(InterruptionSettings,),
    months_sql=SQL.text("months"),
    timezone=zone_of,
    rules=(
        Rule("interruption_unknown_producer", "Register the producer, or ask for a new version.", approvable=False),
        Rule("interruption_missing_energy", "Deliver those reads, or make manual entries.", approvable=False),
        Rule("interruption_missing_price", "Deliver the month's prices, or give the contract one.", approvable=False),
        Rule("interruption_without_payers", "Check interruption_scheme in registry/contracts.", approvable=False),
        Rule("interruption_conflict", "Deliver a higher version, or withdraw the wrong file.", approvable=False),
        Rule("interruption_malformed", "Withdraw the file and deliver it mended.", approvable=False),
        Rule("interruption_above_cap", "Tell the operator that the order was not followed."),
        Rule("interruption_without_estimate", "Put the operator's estimate in inbox/interruption_estimates."),
        Rule("interruption_unused_estimate", "Check the estimate's frontier_id and times."),
        Rule("interruption_coarse_energy", "Deliver quarter-hour energy, or the operator's estimate."),
        Rule("interruption_overlap", "If one file was meant to replace the other, withdraw the older."),
        Rule("interruption_file_late", "Its amounts may need a corrective invoice."),
        Rule("interruption_file_rejected", "Mend the file, or take it out of the inbox."),
        Rule("interruption_unapproved", APPROVE),
        Rule("interruption_changed", APPROVE),
    ),
    documents=write_documents,
)
