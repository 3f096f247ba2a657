"""Writing the demo's inputs, and working through them as a back office would."""

from datetime import date
from importlib import import_module

from meter_assets.billing.approvals import approve_invoice
from meter_assets.billing.ledger import issue_invoices
from meter_assets.catalog import CATALOG
from meter_assets.common.demo import DEMO_MONTHS, DEMO_TIMEZONE
from meter_assets.common.errors import UsageError
from meter_assets.common.files import write_text
from meter_assets.common.folder import DataFolder, visible_files
from meter_assets.common.months import month_label
from meter_assets.demo.correction import deliver_correction
from meter_assets.interruptions.approvals import approve_interruptions
from meter_assets.interruptions.circulars import write_circulars
from meter_assets.pipeline.scaffold import settings_template
from meter_assets.pipeline.session import Session
from meter_assets.reports.export.comparison import comparison_path, write_comparison
from meter_assets.warehouse.sql import scalar

CLERK = "Demo"
MARKER = "DEMO.txt"
FIRST_MONTH: date = DEMO_MONTHS[0]


def write_demo_inputs(folder: DataFolder) -> None:
    """A demo that is already there is left as it is, with whatever its user has tried in it."""
    if (folder.root / MARKER).exists():
        if folder.settings.exists():
            return
    elif visible_files(folder.root) or folder.state.exists():
        raise UsageError(f"{folder.root} holds other files; give the demo an empty folder with --data")
    write_text(folder.root / MARKER, "Every plant, party, read and price in this folder is made up.\n")
    for subject in CATALOG.subjects:
        if subject.demo:
            import_module(subject.demo).write_demo(folder)
    own = "".join(f"\n# Set for the demo.\n{each.demo_settings}\n" for each in CATALOG.subjects if each.demo_settings)
    write_text(folder.settings, settings_template(CATALOG, DEMO_TIMEZONE, FIRST_MONTH) + own)


def play_demo(session: Session) -> None:
    """September is closed with its wind cut, then corrected. October has one approval and two holds. November is open."""
    session.settle()
    if session.failures or scalar(session.db, "SELECT count(*) FROM issued_invoices"):
        return
    september, october = map(month_label, DEMO_MONTHS[:2])
    approve_invoice(session, "GDHYDRO01", october, "The redundant meter covers the principal's fault", by=CLERK)
    session.notes.append(approve_interruptions(session, september, "The authority has validated it", by=CLERK))
    write_circulars(session, september)
    for month in (september, october):
        session.notes.append(issue_invoices(session, month, by=CLERK))
    deliver_correction(session, FIRST_MONTH)
    session.settle()
    session.notes.append(issue_invoices(session, september, by=CLERK))
    write_comparison(session.db, comparison_path(session.folder))
