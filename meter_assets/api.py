"""The supported Python API. Every other module is private, and may change in any release."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from duckdb import DuckDBPyConnection

from meter_assets.billing.approvals import approve_invoice
from meter_assets.billing.ledger import issue_invoices
from meter_assets.catalog import CATALOG
from meter_assets.common.errors import MeterAssetsError, UsageError
from meter_assets.common.folder import DataFolder
from meter_assets.common.months import month_label, parse_month
from meter_assets.orchestration.opening import open_for_writing
from meter_assets.pipeline.scaffold import create_folder
from meter_assets.pipeline.subject import withdraw_delivery
from meter_assets.warehouse.connection import open_published

__all__ = ["MeterAssetsError", "RunResult", "UsageError", "approve", "connect", "init", "issue", "run", "withdraw"]


@dataclass(frozen=True)
class RunResult:
    # The months that were worked on, as YYYY-MM.
    months: tuple[str, ...]
    # Why, by (month, asset).
    failures: Mapping[tuple[str, str], str]
    # Why, by path within the data folder.
    rejected_files: Mapping[str, str]

    @property
    def ok(self) -> bool:
        """Held invoices do not count against a run."""
        return not (self.failures or self.rejected_files)


def init(data: Path | str, *, timezone: str = "Europe/Madrid", first_month: str = "2024-01") -> None:
    """Create a data folder."""
    create_folder(DataFolder.locate(data), CATALOG, timezone, parse_month(first_month))


def run(data: Path | str, months: Iterable[str] | str | None = None) -> RunResult:
    """Take in the inbox, and settle the given months, or all that are out of date."""
    chosen = (
        None if months is None else [parse_month(month) for month in ([months] if isinstance(months, str) else months)]
    )
    with open_for_writing(DataFolder.locate(data), "run") as session:
        session.settle(chosen)
    return RunResult(
        tuple(sorted({month_label(outcome.month) for outcome in session.outcomes})),
        {(month_label(failure.month), failure.stage): str(failure.error) for failure in session.failures},
        session.inbox.rejected,
    )


def approve(data: Path | str, frontier: str, month: str, *, reason: str, by: str = "") -> None:
    """Release a held invoice."""
    with open_for_writing(DataFolder.locate(data), "approve") as session:
        approve_invoice(session, frontier, month, reason, by)
        session.require_current("monthly_invoices", parse_month(month))


def issue(data: Path | str, month: str, *, by: str = "") -> list[str]:
    """Issue a month's ready invoices and corrections, and return their numbers."""
    with open_for_writing(DataFolder.locate(data), "issue") as session:
        issue_invoices(session, month, by)
        query = "SELECT number FROM issued_invoices WHERE run_id = ? ORDER BY number"
        return [number for (number,) in session.db.execute(query, [session.run_id]).fetchall()]


def withdraw(data: Path | str, file: str, *, reason: str, by: str = "") -> None:
    """Take a delivered file out of the figures."""
    with open_for_writing(DataFolder.locate(data), "withdraw") as session:
        withdraw_delivery(session, file, reason, by)


def connect(data: Path | str) -> DuckDBPyConnection:
    """The published warehouse, read-only and in UTC. It does not block a run, and does not see later ones."""
    return open_published(DataFolder.locate(data))
