"""Taking a wrong delivery out of the figures, while keeping its record and its archived copy."""

from collections.abc import Sequence
from pathlib import Path

from meter_assets.common.errors import UsageError
from meter_assets.intake.deliveries import Delivery, Intake, delivered_path
from meter_assets.intake.kinds import Kind
from meter_assets.intake.rows import listed
from meter_assets.warehouse.sql import execute, records, scalar, transaction


def withdraw(intake: Intake, kinds: Sequence[Kind], file: str, reason: str, author: str) -> list[Delivery]:
    """`file` is a file_id, or a path or its last parts. An archive stands for all its members."""
    if not reason.strip():
        raise UsageError("A withdrawal needs a reason")
    chosen = _find(intake, file)
    file_ids = [delivery["file_id"] for delivery in chosen]
    with transaction(intake.db):
        intake.remove_rows(file_ids, next(kind for kind in kinds if kind.name == chosen[0]["kind"]))
        execute(
            intake.db,
            f"""UPDATE deliveries
                SET status = 'withdrawn', withdrawn_by = $author, withdrawn_reason = $reason, withdrawn_at = $now
                WHERE {listed(file_ids)};
                UPDATE inbox_files SET status = 'withdrawn' WHERE {listed(file_ids)} AND sha256 NOT IN (
                    SELECT sha256 FROM deliveries WHERE status = 'accepted' AND member NOTNULL)""",
            author=author,
            reason=reason.strip(),
            now=intake.now,
        )
    return chosen


def _find(intake: Intake, file: str) -> list[Delivery]:
    deliveries = records(intake.db, "FROM deliveries WHERE path LIKE 'inbox/%' ORDER BY file_id")
    resolved = Path(file).resolve()
    wanted = intake.folder.relative(resolved) if resolved.is_relative_to(intake.folder.inbox) else Path(file).as_posix()
    named = [row for row in deliveries if str(row["file_id"]) == file] or [
        row
        for row in deliveries
        if any(f"/{path}".endswith(f"/{wanted}") for path in (row["path"], delivered_path(row)))
    ]
    if not named:
        repeated = scalar(
            intake.db,
            """SELECT deliveries.path FROM inbox_files JOIN deliveries USING (file_id)
               WHERE suffix('/' || inbox_files.path, '/' || $wanted)""",
            wanted=wanted,
        )
        hint = f"It only repeats {repeated}; withdraw that" if repeated else "The table deliveries lists them all"
        raise UsageError(f"{file} is not a delivery from the inbox. {hint}.")
    standing = [row for row in named if row["status"] == "accepted"]
    if not standing:
        raise UsageError(f"{named[-1]['path']} was withdrawn already, by {named[-1]['withdrawn_by']}")
    if len({(delivered_path(row), row["run_id"]) for row in standing}) > 1:
        choices = (
            f"{row['file_id']}: {row['path']}, received {row['received_at']:%Y-%m-%d %H:%M} UTC" for row in standing
        )
        raise UsageError("\n  ".join([f"{file} names several deliveries; give the number of one:", *choices]))
    return standing
