"""Reading accepted files again, from the archive, when zones or settings have changed."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from meter_assets.common.errors import RejectedFileError, UsageError
from meter_assets.common.files import digest
from meter_assets.intake.archive import archived_path, content_hash
from meter_assets.intake.deliveries import Delivery, Intake, delivered_path, described, subfolder
from meter_assets.intake.kinds import Kind, Source
from meter_assets.intake.rows import listed
from meter_assets.intake.tables import DELIVERIES
from meter_assets.intake.unpacking import unpack
from meter_assets.warehouse.sql import insert_records, records

FILES_NAMED = 10


def read_again(intake: Intake, kind: Kind, accepted: list[Delivery]) -> None:
    """`reading` changes only for the files whose rows do, so that only their months go out of date."""
    now = intake.circumstances(accepted, kind)
    if not (
        due := [delivery["file_id"] for delivery in accepted if delivery["read_under"] != now[delivery["file_id"]]]
    ):
        return
    stale = {row["file_id"]: row for row in records(intake.db, f"FROM deliveries WHERE {listed(due)} ORDER BY file_id")}
    before = intake.row_digests(stale, kind)
    intake.remove_rows(stale, kind)
    with TemporaryDirectory(dir=intake.folder.scratch) as scratch:
        outcomes = intake.load(dict(_sources(intake, stale, Path(scratch))), kind)
    after, problems = intake.row_digests(stale, kind), []
    for file_id, delivery in stale.items():
        outcome = outcomes[file_id]
        if isinstance(outcome, RejectedFileError):
            problems.append(f"{delivery['path']}: {outcome.problems[0]}")
            continue
        was = (before.get(file_id), delivery["version"], delivery["closure_rank"])
        if was != (found := (after.get(file_id), outcome.version, outcome.closure_rank)):
            delivery["reading"] = digest(found)
        delivery |= described(outcome)
    if problems:
        heading = (
            "Files that were accepted cannot be read under the settings and time zones now in force, so nothing was "
            "settled. Undo that change; if a file is no longer wanted, `meter-assets withdraw` it before making it."
        )
        raise UsageError("\n  ".join([heading, *problems[:FILES_NAMED]]))
    now = intake.circumstances(stale.values(), kind)
    intake.db.execute(f"DELETE FROM deliveries WHERE {listed(stale)}")
    insert_records(intake.db, DELIVERIES, (row | {"read_under": now[file_id]} for file_id, row in stale.items()))


def _sources(intake: Intake, deliveries: dict[int, Delivery], scratch: Path) -> Iterator[tuple[int, Source]]:
    files: dict[tuple[str, str], list[Delivery]] = defaultdict(list)
    for delivery in deliveries.values():
        files[delivered_path(delivery), delivery["sha256"]].append(delivery)
    for (path, sha256), parts in files.items():
        copy = archived_path(intake.folder, sha256)
        if not copy.is_file() or content_hash(copy) != sha256:
            raise UsageError(f"{path} must be read again, but its copy {copy} is missing or altered; put it back")
        members = unpack(Source(PurePosixPath(path).name, copy, folder=subfolder(path)), scratch)
        yield from ((delivery["file_id"], members[delivery["member"] or ""]) for delivery in parts)
