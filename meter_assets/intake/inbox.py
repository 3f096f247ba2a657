"""Taking in the inbox. A file is accepted or rejected whole, and the others go on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

from meter_assets.common.errors import RejectedFileError, UsageError
from meter_assets.common.folder import file_stamp, visible_files
from meter_assets.intake.archive import archived_path, content_hash
from meter_assets.intake.deliveries import Intake
from meter_assets.intake.kinds import Kind, Source
from meter_assets.intake.reader import read_file
from meter_assets.intake.tables import INBOX_FILES
from meter_assets.warehouse.sql import execute, insert_records, records, scalar, transaction

REASONS_KEPT = 5


@dataclass
class InboxReport:
    accepted: list[str] = field(default_factory=list)
    # Path to reason, for all such files that are in the inbox now.
    rejected: dict[str, str] = field(default_factory=dict)
    waiting: dict[str, str] = field(default_factory=dict)


class _RepeatedDeliveryError(Exception):
    def __init__(self, file_id: int) -> None:
        self.file_id = file_id


def take_in(intake: Intake, kinds: Sequence[Kind], progress: Callable[[str], None]) -> InboxReport:
    by_name = {kind.name: kind for kind in kinds}
    for kind in kinds:
        _read_again_under_new_zones(intake, kind)
    seen = {row["path"]: row for row in records(intake.db, "FROM inbox_files")}
    report, entries = InboxReport(), []
    for path in visible_files(intake.folder.inbox):
        relative, stamp = intake.folder.relative(path), file_stamp(path)
        entry = seen.get(relative)
        if not entry or entry["stamp"] != stamp or entry["status"] in ("rejected", "waiting"):
            progress(f"Reading {relative}")
            name = PurePosixPath(relative).parts[1].lower()
            entry = {"path": relative, "kind": name, "stamp": stamp} | _take_file(intake, path, name, by_name)
            if entry["status"] == "accepted":
                report.accepted.append(relative)
        if entry["status"] == "rejected":
            report.rejected[relative] = entry["reason"]
        entries.append(entry)
    with transaction(intake.db):
        intake.db.execute("DELETE FROM inbox_files")
        insert_records(intake.db, INBOX_FILES, entries)
    return report


def _take_file(intake: Intake, path: Path, name: str, kinds: dict[str, Kind]) -> dict[str, Any]:
    try:
        if name not in kinds:
            raise RejectedFileError(f"it is in none of the inbox's folders: {', '.join(sorted(kinds))}")
        with transaction(intake.db):
            return {"status": "accepted", "file_id": _load(intake, path, kinds[name])}
    except _RepeatedDeliveryError as repeat:
        return {"status": "duplicate", "file_id": repeat.file_id}
    except RejectedFileError as error:
        return {"status": "rejected", "reason": "; ".join(error.problems[:REASONS_KEPT])}


def _load(intake: Intake, path: Path, kind: Kind) -> int:
    sha256, file_id = content_hash(path), intake.next_file_id()
    reading = read_file(intake.db, Source(path.name, path), kind, intake.settings, file_id)
    # A file put back to an earlier content is news; the same content under another name is not.
    earlier = scalar(
        intake.db,
        """SELECT max(file_id) FROM deliveries
           WHERE kind = $kind AND sha256 = $sha256 AND format = $format
               AND version IS NOT DISTINCT FROM $version AND closure_rank IS NOT DISTINCT FROM $closure_rank
               AND coalesce((SELECT arg_max(sha256, file_id) FROM deliveries WHERE path = $path), sha256) = sha256""",
        kind=kind.name,
        sha256=sha256,
        path=intake.folder.relative(path),
        **vars(reading),
    )
    if earlier:
        raise _RepeatedDeliveryError(earlier)
    intake.record(file_id, kind, path, sha256, reading)
    intake.record_spans(file_id, kind)
    if reading.has_local_times:
        _stamp_reading(intake, file_id, intake.readings(kind)[file_id])
    return file_id


def _stamp_reading(intake: Intake, file_id: int, reading: str) -> None:
    execute(intake.db, "UPDATE deliveries SET reading = $reading WHERE file_id = $id", reading=reading, id=file_id)


def _read_again_under_new_zones(intake: Intake, kind: Kind) -> None:
    readings = intake.readings(kind)
    for delivery in records(intake.db, "FROM deliveries WHERE list_contains($ids, file_id)", ids=list(readings)):
        file_id = delivery["file_id"]
        if delivery["reading"] == readings[file_id]:
            continue
        source = Source(PurePosixPath(delivery["path"]).name, archived_path(intake.folder, delivery["sha256"]))
        try:
            with transaction(intake.db):
                intake.remove_rows(file_id, kind)
                read_file(intake.db, source, kind, intake.settings, file_id)
                intake.record_spans(file_id, kind)
                _stamp_reading(intake, file_id, readings[file_id])
        except RejectedFileError as error:
            raise UsageError(f"{delivery['path']} cannot be read under the time zones now set: {error}") from None
