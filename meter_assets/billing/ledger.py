"""Issuing: numbers are drawn and invoices frozen in one transaction, so a crash leaves neither gap nor repeat."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from zoneinfo import ZoneInfo

from meter_assets.billing.drafts import Draft, draft_invoices
from meter_assets.billing.ledger_tables import ISSUED_INVOICE_INPUTS, ISSUED_INVOICE_LINES, ISSUED_INVOICES
from meter_assets.billing.settings import IssuingSettings
from meter_assets.common.errors import MeterAssetsError, UsageError
from meter_assets.common.months import month_label, parse_month
from meter_assets.common.people import person
from meter_assets.pipeline.model import InvoiceSource
from meter_assets.pipeline.session import Session
from meter_assets.warehouse.sql import insert_records, transaction

NAMES_SHOWN = 12


def issue_invoices(session: Session, month: str, by: str = "", dry_run: bool = False) -> str:
    """Issue a month's ready invoices, and a corrective one for each whose amounts have changed since."""
    first_day, sources = parse_month(month), _sources(session)
    for source in sources:
        session.require_current(source.stage, first_day)
    drafts, held = draft_invoices(session.db, first_day, sources)
    if not drafts and not any(session.planner.state(source.stage, first_day) for source in sources):
        raise UsageError(f"{month_label(first_day)} has no invoices: nothing was delivered for it")
    return "\n".join(_issue(session, first_day, drafts, held, person(by), dry_run))


def issue_automatically(session: Session) -> None:
    """A month still in progress is never issued unasked."""
    if not session.settings.of(IssuingSettings).automatic:
        return
    sources, this_month = _sources(session), _today(session).replace(day=1)
    states = [state for state in session.planner.survey() if state.stage in {source.stage for source in sources}]
    unsettled = {state.month for state in states if state.state != "current"}
    for month in sorted({state.month for state in states if state.month < this_month} - unsettled):
        drafts, held = draft_invoices(session.db, month, sources)
        if drafts:
            session.notes.extend(_issue(session, month, drafts, held, "automatic", dry_run=False))


def _sources(session: Session) -> list[InvoiceSource]:
    return [source for subject in session.catalog.subjects for source in subject.invoice_sources]


def _today(session: Session) -> date:
    return session.now().astimezone(ZoneInfo(session.settings.timezone)).date()


def _issue(
    session: Session, month: date, drafts: list[Draft], held: list[str], author: str, dry_run: bool
) -> list[str]:
    strict = session.settings.of(IssuingSettings).require_legal_details
    due: list[Draft] = []
    lacking: dict[tuple[bool, str], list[str]] = defaultdict(list)
    for draft in drafts:
        waits = bool(draft.missing_details) and (strict or not draft.names_no_party)
        if draft.missing_details:
            lacking[waits, ", ".join(draft.missing_details)].append(draft.head["frontier_id"])
        if not waits:
            due.append(draft)
    if not dry_run:
        _freeze(session, due, author)
    report = [
        f"{'Not issued' if waits else 'No legal invoice'} for want of {details} in the registry "
        f"(a plant's seller is its owner): {_listed(accounts)}"
        for (waits, details), accounts in lacking.items()
    ]
    report += _describe(month, due, "Would issue" if dry_run else "Issued")
    report += [f"Held, and not issued: {_listed(held)}"] if held else []
    report += [f"Not taken into account, since it was rejected: {path}" for path in session.inbox.rejected]
    return report


def _freeze(session: Session, drafts: list[Draft], author: str) -> None:
    db, today, rules = session.db, _today(session), session.settings.of(IssuingSettings)
    with transaction(db):
        drawn = db.execute("SELECT issuer, series, year, max(sequence) FROM issued_invoices GROUP BY ALL").fetchall()
        counters = Counter({row[:3]: row[3] for row in drawn})
        for draft in drafts:
            head = draft.head
            if sum(line["amount"] for line in draft.lines) != head["taxable_amount"]:
                raise MeterAssetsError(
                    f"The lines of {head['frontier_id']} do not add up to its invoice; nothing was issued"
                )
            tax_id = head["buyer_tax_id" if head["invoice_type"] == "self_billed" else "seller_tax_id"]
            issuer = re.sub(r"[^A-Z0-9]", "", (tax_id or "").upper())
            series = rules.series(head["invoice_type"], head["kind"])
            counters[issuer, series, today.year] += 1
            sequence = counters[issuer, series, today.year]
            head["number"] = f"{issuer}-{series}-{today.year}-{sequence:05}".removeprefix("-")
            head.update(issuer=issuer, series=series, year=today.year, sequence=sequence)
            head.update(issued_on=today, issued_at=session.now(), issued_by=author, run_id=session.run_id)
        insert_records(db, ISSUED_INVOICES, (draft.head for draft in drafts))
        insert_records(
            db, ISSUED_INVOICE_LINES, (row | {"number": d.head["number"]} for d in drafts for row in d.lines)
        )
        insert_records(
            db, ISSUED_INVOICE_INPUTS, (row | {"number": d.head["number"]} for d in drafts for row in d.inputs)
        )
    session.issued.update(draft.head["month"] for draft in drafts)


def _describe(month: date, drafts: list[Draft], verb: str) -> Iterator[str]:
    if not drafts:
        yield f"Nothing new to issue for {month_label(month)}."
    originals: dict[str, list[Decimal]] = defaultdict(list)
    for head in (draft.head for draft in drafts):
        if head["kind"] == "original":
            originals[head["currency"]].append(head["total_amount"])
        else:
            name = f"corrective invoice {head.get('number', '')}".strip()
            yield (
                f"{verb} {name} for {head['frontier_id']}: {head['total_amount']:+,} {head['currency']}, "
                f"correcting {head['corrects']} because of {head['caused_by']}"
            )
    for currency, totals in originals.items():
        plural = "" if len(totals) == 1 else "s"
        yield f"{verb} {len(totals)} original invoice{plural} for {month_label(month)}: {sum(totals):,} {currency}"


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - NAMES_SHOWN} more" if len(names) > NAMES_SHOWN else ""
    return ", ".join(names[:NAMES_SHOWN]) + more
