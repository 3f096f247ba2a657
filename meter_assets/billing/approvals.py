"""Releasing a held invoice."""

from meter_assets.billing.tables import INVOICE_APPROVALS
from meter_assets.common.errors import UsageError
from meter_assets.common.months import month_label, parse_month
from meter_assets.common.people import person
from meter_assets.pipeline.session import Session
from meter_assets.warehouse.sql import insert_records, records


def approve_invoice(session: Session, frontier: str, month: str, reason: str, by: str = "") -> str:
    """Release an invoice's holds for as long as its figures stay as they are."""
    first_day = parse_month(month)
    name = f"{frontier} of {month_label(first_day)}"
    if not reason.strip():
        raise UsageError("An approval needs a reason")
    session.require_current("monthly_invoices", first_day)
    query = "FROM monthly_invoices WHERE month = $month AND frontier_id = $frontier"
    invoices = records(session.db, query, month=first_day, frontier=frontier)
    if not invoices:
        raise UsageError(f"There is no invoice for {name}; `meter-assets status` lists the held ones")
    [invoice] = invoices
    if invoice["status"] == "ready":
        return f"{name} is ready already; nothing was recorded."
    firm = records(
        session.db,
        "SELECT rule, advice FROM finding_rules WHERE NOT approvable AND list_contains($rules, rule) ORDER BY rule",
        rules=invoice["hold_reasons"].split(", "),
    )
    if firm:
        raise UsageError(f"{name} cannot be approved. " + " ".join(f"{row['rule']}: {row['advice']}" for row in firm))
    approval = {key: invoice[key] for key in ("month", "frontier_id", "figures", "total_amount", "hold_reasons")}
    approval |= {"author": person(by), "reason": reason.strip(), "approved_at": session.now()}
    insert_records(session.db, INVOICE_APPROVALS, [approval])
    session.settle([first_day], force=False)
    return f"Approved {name} at {invoice['total_amount']:,} EUR, despite {invoice['hold_reasons']}."
