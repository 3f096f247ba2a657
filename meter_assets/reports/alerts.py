"""Telling someone, once, what needs their attention."""

import json
import urllib.request
from collections.abc import Callable
from http.client import HTTPException
from typing import Any

from pydantic import Field

from meter_assets.common.errors import MeterAssetsError
from meter_assets.common.mail import SmtpSettings, compose, send
from meter_assets.common.settings import Section
from meter_assets.pipeline.session import Session
from meter_assets.warehouse.sql import SqlFiles, insert_records, records
from meter_assets.warehouse.tables import INSTANT, TEXT, Column, Table

SQL = SqlFiles(__package__)
Alerts = list[dict[str, Any]]

SENT_ALERTS = Table(
    "sent_alerts",
    "Every alert that a channel has accepted. Append-only.",
    (
        Column("alert_key", TEXT, "Digest of what makes it news"),
        Column("channel", TEXT, "How it went", choices=("email", "webhook")),
        Column(
            "kind",
            TEXT,
            "What it was about",
            choices=("failed_gate", "held_invoice", "rejected_file", "verification_due"),
        ),
        Column("subject_id", TEXT, "The stage, frontier point, file or meter"),
        Column("message", TEXT, "What it said"),
        Column("sent_at", INSTANT, "When it was sent"),
    ),
    key=("alert_key", "channel"),
)


class AlertSettings(Section):
    section = "alerts"
    email_to: tuple[str, ...] = Field((), description="Who gets alerts by e-mail, through [smtp]")
    webhook_url: str = Field("", pattern=r"^(https?://\S+)?$", description="Where alerts are posted as JSON")


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """Following one would turn the POST into a GET, and the alert would count as sent."""

    def redirect_request(self, *arguments: Any, **keywords: Any) -> None:
        return None


def send_alerts(session: Session) -> None:
    """One message a channel for all that is new. What cannot be sent is tried again by the next run."""
    wanted = session.settings.of(AlertSettings)
    channels: dict[str, tuple[object, Callable[[Session, Alerts], None]]] = {
        "email": (wanted.email_to, _mail),
        "webhook": (wanted.webhook_url, _post),
    }
    for channel, (address, deliver) in channels.items():
        alerts = records(session.db, SQL.text("new_alerts"), channel=channel) if address else []
        if not alerts:
            continue
        try:
            deliver(session, alerts)
        except (MeterAssetsError, OSError, HTTPException, ValueError) as error:
            session.notes.append(f"Alerts could not be sent by {channel}, and the next run will try again: {error}")
            session.unfinished = True
        else:
            insert_records(
                session.db, SENT_ALERTS, (a | {"channel": channel, "sent_at": session.now()} for a in alerts)
            )


def _title(session: Session, alerts: Alerts) -> str:
    return f"meter-assets: {len(alerts)} new alert{'' if len(alerts) == 1 else 's'} in {session.folder.root.name}"


def _body(alerts: Alerts) -> str:
    return "\n".join(f"- {alert['message']}" for alert in alerts)


def _mail(session: Session, alerts: Alerts) -> None:
    smtp, recipients = session.settings.of(SmtpSettings), session.settings.of(AlertSettings).email_to
    send(compose(smtp.sender, recipients, _title(session, alerts), _body(alerts)), smtp)


def _post(session: Session, alerts: Alerts) -> None:
    payload = json.dumps({"text": f"{_title(session, alerts)}\n{_body(alerts)}", "alerts": alerts}).encode()
    url = session.settings.of(AlertSettings).webhook_url
    request = urllib.request.Request(url, payload, {"Content-Type": "application/json"})
    urllib.request.build_opener(_NoRedirects).open(request, timeout=20).close()
