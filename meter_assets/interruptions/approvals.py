"""Closing a month's calculation: its amounts are frozen, and those alone go onto invoices."""

from datetime import date

from meter_assets.common.errors import UsageError
from meter_assets.common.files import digest
from meter_assets.common.months import add_months, month_label, parse_month
from meter_assets.common.people import person
from meter_assets.interruptions.compensations import CHANGES, ENERGY_MONTHS, REJECTED, SQL, STAGE
from meter_assets.interruptions.settings import InterruptionSettings, zone_of
from meter_assets.interruptions.tables import APPROVALS
from meter_assets.pipeline.session import Session
from meter_assets.warehouse.sql import execute, insert_records, records, scalar, transaction

SETTINGS_BEHIND_AMOUNTS = {"timezone", "allocation_key", "metered_value", "estimate_value", "long_run_hours"}
HELD_EVENTS = """
    SELECT local_text(event_start, $timezone) AS start, hold_reasons, EXISTS (
        FROM approved_compensations a WHERE a.event_start < e.event_end AND a.event_end > e.event_start
    ) AS was_approved
    FROM interruption_events e WHERE month = $month AND status = 'held' ORDER BY event_start"""
TOTALS = """
    SELECT coalesce(sum(amount), 0) AS amount, coalesce(
        max(billing_month), (SELECT max(billing_month) FROM interruption_approvals WHERE month = $month)
    ) AS billing_month
    FROM interruption_events WHERE month = $month"""


def approve_interruptions(session: Session, month: str, reason: str, by: str = "") -> str:
    """Approve the month's settled events as they are now calculated."""
    db, first_day = session.db, parse_month(month)
    name = f"interruptions of {month_label(first_day)}"
    if not reason.strip():
        raise UsageError("An approval needs a reason")
    if not session.planner.state(STAGE.name, first_day):
        raise UsageError(f"There are no {name}")
    session.require_current(STAGE.name, first_day)
    held = _held_events(session, first_day)
    if not records(db, f"{CHANGES} LIMIT 1", month=first_day):
        return "\n".join([f"The {name} have nothing new to approve; nothing was recorded.", *held])
    [totals] = records(db, TOTALS, month=first_day)
    _freeze(session, first_day, totals | {"author": person(by), "reason": reason.strip()})
    session.settle([first_day, totals["billing_month"]], force=False)
    approved = (
        f"Approved the {name}: {totals['amount']:,} EUR received and paid, "
        f"on the invoices of {month_label(totals['billing_month'])}."
    )
    return "\n".join([approved, *held])


def _held_events(session: Session, month: date) -> list[str]:
    """Refuses where a gap in the inputs, and not a decision, would change the invoices."""
    if rejected := [row["path"] for row in records(session.db, REJECTED, month=month)]:
        raise UsageError(f"Nothing was approved: mend or remove what was rejected first: {', '.join(rejected)}")
    events = records(session.db, HELD_EVENTS, month=month, timezone=zone_of(session.settings))
    for event in events:
        if event["was_approved"]:
            raise UsageError(
                f"Nothing was approved: the event of {event['start']} was approved before and is now held "
                f"({event['hold_reasons']}). Its approved amounts stand until it is settled again."
            )
    return [f"Held, and left out: the event of {event['start']} ({event['hold_reasons']})" for event in events]


def _freeze(session: Session, month: date, approval: dict[str, object]) -> None:
    db, rules = session.db, session.settings.of(InterruptionSettings)
    touched = execute(db, ENERGY_MONTHS, month=month, timezone=rules.timezone).fetchall()
    energy_months = [other for step in (-1, 0, 1) if (other := add_months(month, step),) in touched]
    # The files behind the producers' energy are those on record for their own invoices.
    session.settle(energy_months, force=False)
    session.require_current(STAGE.name, month)
    with transaction(db):
        approval_id = scalar(db, "SELECT coalesce(max(approval_id), 0) + 1 FROM interruption_approvals")
        about = {"approval_id": approval_id, "month": month}
        insert_records(db, APPROVALS, [approval | about | {"approved_at": session.now()}])
        chosen = digest(rules.model_dump_json(include=SETTINGS_BEHIND_AMOUNTS))
        SQL.run(db, "freeze", energy_months=energy_months, settings_digest=chosen, **about)
