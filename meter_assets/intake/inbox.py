"""Taking in the inbox. A file is accepted or rejected whole, and the others go on."""

import hashlib
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from meter_assets.common.errors import RejectedFileError
from meter_assets.common.folder import file_stamp, visible_files
from meter_assets.intake.archive import Archive, Copy, StillWrittenError, content_hash
from meter_assets.intake.deliveries import Delivery, Intake, printable, subfolder
from meter_assets.intake.kinds import Kind, Outcomes, Reading, Source
from meter_assets.intake.repeats import Repeats
from meter_assets.intake.rereading import read_again
from meter_assets.intake.settings import IntakeSettings
from meter_assets.intake.tables import DELIVERIES, INBOX_FILES
from meter_assets.intake.unpacking import unpack
from meter_assets.warehouse.sql import insert_records, records, transaction

REASONS_KEPT = 5
# Withdrawn deliveries count only while their file, or a copy of it, lies in the inbox.
ON_RECORD = """
    SELECT * EXCLUDE (received_at, modified_at, withdrawn_at) FROM deliveries
    WHERE path LIKE 'inbox/%' AND (status = 'accepted' OR (status = 'withdrawn'
        AND (sha256 IN (SELECT sha256 FROM inbox_files) OR file_id IN (SELECT file_id FROM inbox_files))))
    ORDER BY file_id"""

Entry = dict[str, Any]


@dataclass
class InboxReport:
    accepted: list[str] = field(default_factory=list)
    # Path to reason, for all such files that are in the inbox now.
    rejected: dict[str, str] = field(default_factory=dict)
    waiting: dict[str, str] = field(default_factory=dict)


@dataclass
class _Member:
    file_id: int
    # Its path within the archive, if that holds several files, and within the data folder.
    inner: str
    path: str
    source: Source
    sha256: str
    withdrawn: Delivery | None


@dataclass
class _Arrival:
    path: Path
    entry: Entry
    copy: Copy
    members: list[_Member]


def take_in(intake: Intake, kinds: Sequence[Kind], progress: Callable[[str], None]) -> InboxReport:
    """In one transaction, so that files which arrived together are never credited to different runs."""
    intake.folder.scratch.mkdir(parents=True, exist_ok=True)
    by_name, archive = {kind.name: kind for kind in kinds}, intake.open_archive()
    report, accepted = InboxReport(), set()
    try:
        with transaction(intake.db):
            on_record = _on_record(intake)
            for kind in kinds:
                read_again(intake, kind, [row for row in on_record[kind.name] if row["status"] == "accepted"])
            on_record = _on_record(intake)
            entries, changed = _survey(intake, by_name)
            for name, files in changed.items():
                taker = _Taker(intake, by_name[name], archive, Repeats(on_record[name]))
                taker.take(files, progress)
                report.accepted += taker.accepted
                accepted |= set(taker.accepted.values())
            intake.db.execute("DELETE FROM inbox_files")
            insert_records(intake.db, INBOX_FILES, entries)
            archive.keep(accepted)
    finally:
        archive.keep(())
    report.rejected = {entry["path"]: entry["reason"] for entry in entries if entry["status"] == "rejected"}
    report.waiting = {entry["path"]: entry["reason"] for entry in entries if entry["status"] == "waiting"}
    return report


def _on_record(intake: Intake) -> dict[str, list[Delivery]]:
    by_kind = defaultdict(list)
    for delivery in records(intake.db, ON_RECORD):
        by_kind[delivery["kind"]].append(delivery)
    return by_kind


def _survey(intake: Intake, kinds: dict[str, Kind]) -> tuple[list[Entry], dict[str, list[tuple[Path, Entry]]]]:
    """An entry for each file in the inbox, and by kind those that need reading."""
    seen = {row["path"]: row for row in records(intake.db, "FROM inbox_files")}
    entries, changed, depth = [], defaultdict(list), len(intake.folder.root.parts)
    for path in visible_files(intake.folder.inbox):
        parts, stamp = path.parts[depth:], file_stamp(path)
        relative, name = printable("/".join(parts)), printable(parts[1]).lower() if len(parts) > 2 else ""
        entry = seen.get(relative, {})
        if entry.get("stamp") != stamp or entry["status"] in ("rejected", "waiting"):
            entry = {"path": relative, "kind": name, "stamp": stamp, "sha256": entry.get("sha256")}
            if name in kinds:
                changed[name].append((path, entry))
            else:
                entry |= _rejected([f"it is in none of the inbox's folders: {', '.join(sorted(kinds))}"])
        entries.append(entry)
    return entries, changed


def _rejected(problems: Sequence[str]) -> Entry:
    more = ["and more, which `meter-assets read` lists"] if len(problems) > REASONS_KEPT else []
    return {"status": "rejected", "reason": printable("; ".join([*problems[:REASONS_KEPT], *more]))}


class _Taker:
    """Takes in one kind's changed files, a batch at a time, and writes each outcome into the file's entry."""

    def __init__(self, intake: Intake, kind: Kind, archive: Archive, repeats: Repeats) -> None:
        self.intake, self.kind, self.archive, self.repeats = intake, kind, archive, repeats
        self.file_ids = count(intake.next_file_id())
        self.quiet_seconds = intake.settings.of(IntakeSettings).quiet_seconds
        # Path to hash.
        self.accepted: dict[str, str] = {}

    def take(self, files: list[tuple[Path, Entry]], progress: Callable[[str], None]) -> None:
        waiting = files[::-1]
        while waiting:
            progress(f"Reading {waiting[-1][1]['path']}" + (f" and {len(waiting) - 1:,} more" if waiting[1:] else ""))
            with TemporaryDirectory(dir=self.intake.folder.scratch) as scratch:
                arrivals, size = [], 0
                while waiting and size < self.intake.batch_bytes(self.kind):
                    if arrival := self._receive(*waiting.pop(), Path(scratch)):
                        arrivals.append(arrival)
                        size += sum(member.source.size for member in arrival.members)
                self._load(arrivals)

    def _receive(self, path: Path, entry: Entry, scratch: Path) -> _Arrival | None:
        try:
            if self.quiet_seconds and path.exists() and 0 <= time.time() - path.stat().st_ctime < self.quiet_seconds:
                entry |= {"status": "waiting", "reason": "it changed within intake.quiet_seconds"}
                return None
            copy = self.archive.copy(path, unless_written=True)
            whole = Source(printable(path.name), copy.path, folder=subfolder(entry["path"]), content=copy.content)
            members = []
            for inner, source in unpack(whole, scratch).items():
                where = f"{entry['path']}/{inner}" if inner else entry["path"]
                sha256 = copy.sha256 if source is whole else _hash(source)
                members.append(
                    _Member(next(self.file_ids), inner, where, source, sha256, self.repeats.withdrawn(where, sha256))
                )
            return _Arrival(path, entry, copy, members)
        except StillWrittenError:
            entry |= {"status": "waiting", "reason": "another program is still writing it"}
        except RejectedFileError as error:
            entry |= _unless_changed(path, entry) or _rejected(error.problems)
        return None

    def _load(self, arrivals: list[_Arrival]) -> None:
        db, kind = self.intake.db, self.kind
        members = [member for arrival in arrivals for member in arrival.members if not member.withdrawn]
        outcomes = self.intake.load({member.file_id: member.source for member in members}, kind)
        digests = self.intake.row_digests(self._lookalikes(members), kind)
        new = [delivery for arrival in arrivals for delivery in self._judge(arrival, outcomes, digests)]
        kept = {delivery["file_id"] for delivery in new}
        self.intake.remove_rows(
            [n for n, found in outcomes.items() if isinstance(found, Reading) and n not in kept], kind
        )
        under = self.intake.circumstances(new, kind)
        insert_records(db, DELIVERIES, (delivery | {"read_under": under[delivery["file_id"]]} for delivery in new))

    def _lookalikes(self, members: list[_Member]) -> list[int]:
        """The files, new or on record, that share their content with another."""
        by_content = defaultdict(list)
        for member in members:
            by_content[member.sha256].append(member.file_id)
        groups = (new + self.repeats.with_content([sha256]) for sha256, new in by_content.items())
        return [file_id for group in groups if len(group) > 1 for file_id in group]

    def _judge(self, arrival: _Arrival, outcomes: Outcomes, digests: dict[int, int]) -> list[Delivery]:
        entry = arrival.entry
        problems = [
            f"{member.inner}: {problem}" if member.inner else problem
            for member in arrival.members
            if isinstance(error := outcomes.get(member.file_id), RejectedFileError)
            for problem in error.problems
        ]
        if refusal := _unless_changed(arrival.path, entry) or (_rejected(problems) if problems else None):
            entry |= refusal
            return []
        new, standing = [], []
        for member in arrival.members:
            earlier = member.withdrawn
            if isinstance(reading := outcomes.get(member.file_id), Reading):
                source = member.source
                delivery = self.intake.delivery(member.file_id, self.kind, member.path, arrival.copy, reading) | {
                    "member": member.inner or None,
                    "content_sha256": member.sha256,
                    "unpacked_names": f"{source.name}/{source.other_name}"
                    if source.path != arrival.copy.path
                    else None,
                }
                if not (earlier := self.repeats.earlier(delivery, digests)):
                    self.repeats.add(delivery)
                    new.append(delivery)
            if earlier:
                standing.append(earlier)
        first = (new or [old for old in standing if old["status"] == "accepted"] or standing)[0]
        is_own = first["path"] in {member.path for member in arrival.members}
        status = first["status"] if is_own or first["status"] == "withdrawn" else "duplicate"
        entry |= {"status": status, "file_id": first["file_id"], "sha256": arrival.copy.sha256}
        if new:
            self.accepted[entry["path"]] = arrival.copy.sha256
        return new


def _unless_changed(path: Path, entry: Entry) -> Entry | None:
    if file_stamp(path) != entry["stamp"]:
        return {"status": "waiting", "reason": "it changed while it was being read"}
    return None


def _hash(source: Source) -> str:
    return content_hash(source.path) if source.content is None else hashlib.sha256(source.content).hexdigest()
