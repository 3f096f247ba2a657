"""Telling each producer its approved amounts, once."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from email.message import EmailMessage
from email.utils import format_datetime
from smtplib import SMTPRecipientsRefused

from meter_assets.common.errors import UsageError
from meter_assets.common.files import atomic_path, digest, safe_name
from meter_assets.common.mail import MailError, SmtpSettings, compose
from meter_assets.common.mail import send as send_mail
from meter_assets.common.months import month_label, parse_month
from meter_assets.common.people import person
from meter_assets.interruptions import statements
from meter_assets.interruptions.documents import FOLDER
from meter_assets.interruptions.settings import zone_of
from meter_assets.interruptions.tables import SENT_CIRCULARS
from meter_assets.pipeline.session import Session
from meter_assets.warehouse.sql import execute, insert_records, scalar

# So many failures in a row mean that the trouble is the server's.
FAILURES_IN_A_ROW = 5
LAST_SENT = "SELECT frontier_id, arg_max(figures, approval_id) FROM sent_circulars WHERE month = $month GROUP BY 1"


@dataclass(frozen=True)
class Circular:
    message: EmailMessage
    # Its row of sent_circulars, but for who sent it and when.
    record: statements.Row


def write_circulars(session: Session, month: str, send: bool = False, by: str = "") -> str:
    """Write a circular for each producer that has not been told its approved amounts, and on request send them."""
    first_day = parse_month(month)
    folder = session.folder.reports(first_day) / FOLDER / "circulars"
    circulars = list(_due(session, first_day))
    if not circulars:
        return f"Every producer has been told its amounts for {month_label(first_day)}."
    for circular in circulars:
        name = f"{safe_name(circular.record['frontier_id'])}-approval-{circular.record['approval_id']}.eml"
        with atomic_path(folder / name) as scratch:
            scratch.write_bytes(bytes(circular.message))
    report = [f"Circulars written in {session.folder.relative(folder)}: {len(circulars)}"]
    if unaddressed := [circular.record["frontier_id"] for circular in circulars if not circular.record["recipient"]]:
        report.append(f"Without an owner_email in registry/plants, so not to be sent: {', '.join(unaddressed)}")
    if not send:
        return "\n".join([*report, "None was sent; --send does that."])
    sent, failures = _send(session, [circular for circular in circulars if circular.record["recipient"]], person(by))
    report.append(f"Sent: {sent}")
    if failures:
        raise MailError("\n".join([*report, *failures, "Sending again takes up only those that have not gone."]))
    return "\n".join(report)


def _due(session: Session, month: date) -> Iterator[Circular]:
    db, zone = session.db, zone_of(session.settings)
    approval_id = scalar(db, "SELECT max(approval_id) FROM interruption_approvals WHERE month = $month", month=month)
    if not approval_id:
        raise UsageError(
            f"The interruptions of {month_label(month)} have not been approved, so there is nothing to tell"
        )
    approved = statements.amounts_by_producer(db, "approved_compensations", month, zone)
    producers, told = statements.producers(db, month), dict(execute(db, LAST_SENT, month=month).fetchall())
    for frontier in sorted(approved.keys() | told.keys()):
        amounts, producer = approved.get(frontier, []), producers.get(frontier, {"frontier_id": frontier})
        figures = digest([(row["starts"], row["lost_kwh"], row["amount"]) for row in amounts])
        if told.get(frontier) == figures:
            continue
        subject = f"Interruptions of {month_label(month)}: {frontier}"
        body = statements.statement(producer, month, amounts, zone)
        if frontier in told:
            subject, body = f"Corrected: {subject}", f"This replaces our earlier circular for the month.\n\n{body}"
        recipient = producer.get("owner_email") or ""
        message = compose(session.settings.of(SmtpSettings).sender, [recipient], subject, body)
        message["Date"] = format_datetime(session.now())
        record = {"month": month, "frontier_id": frontier, "approval_id": approval_id, "figures": figures}
        yield Circular(message, record | {"amount": statements.net_amount(amounts), "recipient": recipient})


def _send(session: Session, circulars: list[Circular], author: str) -> tuple[int, list[str]]:
    """Each is recorded as soon as it has gone, so that a failure further on repeats none."""
    sent, in_a_row, failures = 0, 0, []
    for circular in circulars:
        try:
            send_mail(circular.message, session.settings.of(SmtpSettings))
        except MailError as error:
            failures.append(str(error))
            in_a_row += 1
            if in_a_row >= FAILURES_IN_A_ROW and not _was_refused(error):
                break
        else:
            insert_records(
                session.db, SENT_CIRCULARS, [circular.record | {"sent_by": author, "sent_at": session.now()}]
            )
            sent, in_a_row = sent + 1, 0
    return sent, failures


def _was_refused(error: MailError) -> bool:
    """Bad addresses, however many, must not keep the producers after them from being told."""
    return isinstance(error.__context__, SMTPRecipientsRefused)
