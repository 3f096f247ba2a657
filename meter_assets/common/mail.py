"""Composing and sending e-mail."""

import os
import smtplib
import ssl
from collections.abc import Sequence
from email.message import EmailMessage
from typing import Literal

from pydantic import Field

from meter_assets.common.errors import MeterAssetsError, UsageError
from meter_assets.common.settings import Section


class SmtpSettings(Section):
    section = "smtp"
    host: str = Field("", description="The mail server; empty sends no mail")
    port: int = Field(587, ge=1, le=65535, description="Its port")
    security: Literal["starttls", "tls", "none"] = Field("starttls", description="starttls, tls or none")
    sender: str = Field("meter-assets@localhost", description="The From address")
    username: str = Field("", description="The account, if the server wants one")
    password_variable: str = Field(
        "METER_ASSETS_SMTP_PASSWORD", description="The environment variable with its password"
    )


class MailError(MeterAssetsError):
    """The server could not be reached, or refused the message."""


def compose(sender: str, recipients: Sequence[str], subject: str, body: str) -> EmailMessage:
    """Line breaks in a user's text are folded away, so that it cannot start a header of its own."""
    message = EmailMessage()
    for header, value in (("From", sender), ("To", ", ".join(recipients)), ("Subject", subject)):
        message[header] = " ".join(value.split())
    message.set_content(body)
    return message


def send(message: EmailMessage, smtp: SmtpSettings) -> None:
    if not smtp.host:
        raise UsageError("No mail server is set: give `host` under [smtp] in settings.toml")
    try:
        with _connect(smtp) as server:
            if smtp.security == "starttls":
                server.starttls(context=ssl.create_default_context())
            if smtp.username:
                server.login(smtp.username, os.environ.get(smtp.password_variable, ""))
            server.send_message(message)
    except OSError as error:
        raise MailError(f"Mail to {message['To']} was not sent through {smtp.host}:{smtp.port}: {error}") from None


def _connect(smtp: SmtpSettings) -> smtplib.SMTP:
    if smtp.security == "tls":
        return smtplib.SMTP_SSL(smtp.host, smtp.port, timeout=20, context=ssl.create_default_context())
    return smtplib.SMTP(smtp.host, smtp.port, timeout=20)
