"""The stage that prices trips, short-notice declarations, incentives and RoCoF items."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from meter_assets.common.money import to_cents
from meter_assets.common.settings import Settings
from meter_assets.intake.precedence import ranked
from meter_assets.pipeline.findings import Finding, raise_findings, raise_findings_from
from meter_assets.pipeline.inputs import files_between, in_force, months_delivered
from meter_assets.pipeline.model import Rule, Stage
from meter_assets.quality.expectations import Audit, between, zero
from meter_assets.system_services.kinds import CHARGE_RATES, EVENTS, UNITS
from meter_assets.system_services.payments import ROUNDING
from meter_assets.system_services.products import TRIPS
from meter_assets.system_services.settings import ChargeSettings
from meter_assets.system_services.tables import SERVICE_CHARGES, SQL
from meter_assets.system_services.window import rows_in_month
from meter_assets.system_services.workbooks import write_charge_reports
from meter_assets.warehouse.sql import Connection, insert_records, records

NEEDED = {"short_notice": "notice_minutes", "incentive": "hours"}
# A trip's charge grows exponentially, so kW typed for MW would give more than a money column holds.
LARGEST_CHARGE = 10**10


def notice_weight(minutes: Decimal, rules: ChargeSettings) -> Decimal:
    if minutes < rules.notice_full_minutes:
        return Decimal(1)
    taper = (rules.notice_free_minutes - minutes) / (rules.notice_free_minutes - rules.notice_taper_minutes)
    return (minutes / rules.notice_full_minutes) ** rules.notice_power * min(Decimal(1), max(Decimal(0), taper))


def charge_factor(event: Mapping[str, Any], rules: ChargeSettings) -> Decimal:
    """What the rate is multiplied by."""
    charge, quantity = event["charge"], Decimal(event["quantity"])
    if charge in TRIPS:
        excess = quantity - rules.trip_threshold_mw
        return Decimal(getattr(rules, f"{charge}_k") * excess).exp() if excess > 0 else Decimal(0)
    if charge == "short_notice":
        return quantity * notice_weight(event["notice_minutes"], rules)
    return quantity * (1 if event["hours"] is None else event["hours"])


def _price(event: Mapping[str, Any], rules: ChargeSettings) -> tuple[Decimal | None, str]:
    """The factor, or why the event cannot be priced."""
    if not event["quantity"]:
        return Decimal(0), ""
    if (needed := NEEDED.get(event["charge"])) and event[needed] is None:
        return None, f"it needs {needed}"
    factor = charge_factor(event, rules)
    if factor and event["rate"] is None:
        return None, f"service_charge_rates has no rate for it in {event['currency']} on that day"
    if factor * max(1, event["rate"] or 0) > LARGEST_CHARGE:
        return None, f"a quantity of {event['quantity']} gives a charge beyond belief"
    return factor, ""


def price_events(db: Connection, month: date, settings: Settings) -> None:
    events = ranked(rows_in_month(EVENTS), EVENTS.table.key, ("quantity", "notice_minutes", "hours"))
    rows, findings = [], []
    for event in records(db, SQL.text("events", ranked=events), month=month, timezone=settings.timezone):
        unit, when = event["unit_id"], event["occurred_at"]
        about = f"The {event['charge']} of unit {unit} in {event.pop('path')}, row {event['file_row']}, is not charged"
        if event["provider_id"] is None:
            message = f"{about}: the unit is not in service_units on that day"
            findings.append(Finding(unit, "unplaced_service_event", "warning", message, None, when, when))
            continue
        factor, cause = _price(event, settings.of(ChargeSettings))
        if cause:
            findings.append(Finding(unit, "unpriced_service_event", "hold", f"{about}: {cause}", None, when, when))
        sign = -1 if event["charge"] == "rocof_payment" else 1
        amount = to_cents(sign * (factor or 0) * (event["rate"] or 0))
        rows.append(event | {"month": month, "factor": None if factor is None else float(factor), "amount": amount})
    insert_records(db, SERVICE_CHARGES, rows)
    raise_findings(db, month, findings)
    raise_findings_from(db, month, SQL.text("event_findings"))


STAGE = Stage(
    "service_charges",
    "Other system charges: trips, short-notice declarations, performance incentives and RoCoF.",
    price_events,
    outputs=(SERVICE_CHARGES,),
    gate=(
        Audit(
            "units",
            SQL.text("charges_gate"),
            (
                *between("A charge is its rate times its factor, rounded once", "amount_gap", 0, ROUNDING),
                *zero("Only a RoCoF payment goes to the provider", "wrong_signs"),
            ),
        ),
    ),
    inputs={
        UNITS.name: in_force(UNITS, "unit_id", "provider_id", "currency"),
        CHARGE_RATES.name: in_force(CHARGE_RATES),
        EVENTS.name: files_between(EVENTS),
    },
    settings=(ChargeSettings,),
    months_sql=months_delivered(EVENTS),
    rules=(
        Rule("unpriced_service_event", "Add the rate, or deliver the event again with its figures.", approvable=False),
        Rule("conflicting_service_events", "Deliver the right figures in a new file.", approvable=False),
        Rule("unplaced_service_event", "Correct the unit's name, or add it to registry/service_units."),
    ),
    documents=write_charge_reports,
)
