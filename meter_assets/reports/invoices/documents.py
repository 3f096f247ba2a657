"""Which documents each issued invoice has, and writing them."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

from meter_assets.billing.parties import is_spanish, names_no_party
from meter_assets.common.errors import MeterAssetsError
from meter_assets.common.files import atomic_path, safe_name
from meter_assets.common.folder import DataFolder
from meter_assets.common.months import month_label
from meter_assets.pipeline.session import Session
from meter_assets.reports.invoices.issued import Invoice, issued_invoices
from meter_assets.warehouse.sql import Connection, records

ISSUED = "SELECT month, number, currency, COLUMNS('_(tax_id|country)$') FROM issued_invoices"


def invoice_folder(folder: DataFolder, month: date) -> Path:
    return folder.reports(month) / "invoices"


def document_names(head: Mapping[str, Any]) -> list[str]:
    suffixes = ("pdf", "xml") if is_spanish(head) and not names_no_party(head) else ("pdf",)
    return [f"{safe_name(head['number'])}.{suffix}" for suffix in suffixes]


def write_documents(
    db: Connection, folder: DataFolder, month: date, only: set[str] | None = None
) -> tuple[list[Path], list[str]]:
    """The files written, and what went wrong with the others. One failure does not stop the rest."""
    written, failures = [], []
    for invoice in issued_invoices(db, month):
        for name in document_names(invoice.head):
            if only is None or name in only:
                try:
                    written.append(_write(invoice, invoice_folder(folder, month) / name))
                except (OSError, MeterAssetsError) as error:
                    failures.append(f"{name}: {error}")
    return written, failures


def write_missing_documents(session: Session) -> None:
    """The files are compared with the ledger, so whatever a crash left unwritten is found by the next run."""
    expected: dict[date, set[str]] = defaultdict(set)
    for head in records(session.db, ISSUED):
        expected[head["month"]].update(document_names(head))
    for month, names in sorted(expected.items()):
        target = invoice_folder(session.folder, month)
        try:
            missing = names - {path.name for path in target.glob("*") if path.is_file()}
            if not missing:
                continue
            session.progress(f"Writing the invoices of {month_label(month)}")
            written, failures = write_documents(session.db, session.folder, month, missing)
        except Exception as error:  # the invoices are issued, so the run must still be published
            session.log_bug()
            written, failures = [], [repr(error)]
        if written:
            session.notes.append(f"Invoice documents written to {session.folder.relative(target)}: {len(written)}")
        if failures:
            more = f", and {len(failures) - 1} more" if len(failures) > 1 else ""
            session.notes.append(
                f"Invoice documents of {month_label(month)} could not be written, and the next run will try again: "
                f"{failures[0]}{more}"
            )
            session.unfinished = True


def _write(invoice: Invoice, target: Path) -> Path:
    from meter_assets.reports.invoices.facturae import render_facturae
    from meter_assets.reports.invoices.pdf import render_pdf

    content = render_pdf(invoice) if target.suffix == ".pdf" else render_facturae(invoice)
    with atomic_path(target, durable=True) as scratch:
        scratch.write_bytes(content)
    return target
