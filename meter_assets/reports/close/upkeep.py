"""Keeping each month's report in step with the warehouse.

A report carries a stamp of the state that it shows, so what a killed run left undone is found by the next one.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

from meter_assets.common.files import digest, write_text
from meter_assets.common.folder import DataFolder
from meter_assets.common.months import month_label
from meter_assets.common.settings import Settings
from meter_assets.pipeline.model import Catalog
from meter_assets.pipeline.report import report_path
from meter_assets.pipeline.session import Session
from meter_assets.reports.close.settings import ReportSettings
from meter_assets.warehouse.sql import Connection, SqlFiles

SQL = SqlFiles(__package__)
# A file that was not taken in has no month. It is news to the latest ones, and no reason to write years again.
RECENT_MONTHS = 2
PATHS_PRINTED = 3


@dataclass(frozen=True)
class Stamp:
    state: str
    # Of the files not taken in; empty where there are none.
    files: str

    def __str__(self) -> str:
        return f"{self.state}:{self.files}"


def stamps(db: Connection, settings: Settings) -> dict[date, Stamp]:
    """For each month that has anything to report, in order."""
    files = SQL.run(db, "files_not_taken").fetchall()
    chosen = settings.of(ReportSettings).model_dump_json()
    return {
        month: Stamp(digest(chosen, state), digest(files) if files else "")
        for month, *state in SQL.run(db, "stamps").fetchall()
    }


def write_report(
    db: Connection,
    folder: DataFolder,
    catalog: Catalog,
    settings: Settings,
    month: date,
    stamp: Stamp,
    now: datetime,
    frontiers: Sequence[str] = (),
) -> Path:
    """The `frontiers` get a curve of every interval, over and above the budget."""
    from meter_assets.reports.close.rendering import render

    page = render(db, catalog, settings, month, frontiers, office=folder.root.name, stamp=str(stamp), now=now)
    return write_text(report_path(folder, month), page)


def refresh_reports(session: Session) -> None:
    """Whatever goes wrong here is a note: the month is settled all the same."""
    folder, wanted = session.folder, stamps(session.db, session.settings)
    recent, written = list(wanted)[-RECENT_MONTHS:], []
    for month, stamp in wanted.items():
        path = report_path(folder, month)
        shown = _stamp_of(path)
        if shown == stamp or (shown == Stamp(stamp.state, "") and month not in recent):
            continue
        session.progress(f"{month_label(month)} report")
        try:
            written.append(
                write_report(session.db, folder, session.catalog, session.settings, month, stamp, session.now())
            )
        except Exception as error:
            session.notes.append(
                f"The report of {month_label(month)} could not be written, and the next run will try again: {error}"
            )
            session.unfinished = True
            with suppress(OSError):
                if not isinstance(error, OSError):
                    session.log_bug()
                path.unlink()
    _remove_orphans(session, wanted)
    session.notes += [f"Report: {path}" for path in written[-PATHS_PRINTED:]]
    if earlier := written[:-PATHS_PRINTED]:
        session.notes.append(f"Reports were also written for {', '.join(path.parent.name for path in earlier)}.")


def _remove_orphans(session: Session, wanted: dict[date, Stamp]) -> None:
    """Those of months whose every input has been withdrawn."""
    for (month,) in session.db.execute("SELECT DISTINCT month FROM calculations").fetchall():
        if month not in wanted:
            with suppress(OSError):
                report_path(session.folder, month).unlink()


def _stamp_of(path: Path) -> Stamp | None:
    try:
        with path.open(encoding="utf-8", errors="replace") as file:
            found = re.search(r'<meta name="stamp" content="(\w+):(\w*)">', file.read(300))
    except OSError:
        return None
    return Stamp(found[1], found[2]) if found else None
