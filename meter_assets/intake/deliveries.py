"""Recording files in the warehouse."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path, PurePosixPath
from typing import Any

from meter_assets.common.files import digest
from meter_assets.common.folder import DataFolder
from meter_assets.common.settings import Settings
from meter_assets.intake import limits
from meter_assets.intake.archive import Archive, Copy
from meter_assets.intake.kinds import Format, Kind, Outcomes, Reading, Source
from meter_assets.intake.reader import read_files
from meter_assets.intake.rows import delete_rows, listed
from meter_assets.intake.settings import IntakeSettings
from meter_assets.warehouse.sql import Connection, execute, identifier, scalar

SPAN_MINUTES = 27 * 1440
Delivery = dict[str, Any]


def printable(path: str) -> str:
    """A file's name need not be valid Unicode."""
    return path.encode(errors="backslashreplace").decode()


def subfolder(path: str) -> str:
    """The folders between inbox/KIND and a file."""
    return "/".join(path.split("/")[2:-1])


def delivered_path(delivery: Delivery) -> str:
    """Of the file as it lay in the inbox, which for a member is its archive."""
    return str(delivery["path"].removesuffix(f"/{delivery['member']}") if delivery["member"] else delivery["path"])


def described(reading: Reading) -> Delivery:
    return {
        "format": reading.format,
        "row_count": reading.row_count,
        "has_local_times": reading.has_local_times,
        "version": reading.version,
        "closure_rank": reading.closure_rank,
        "reading_notes": "; ".join(reading.notes) or None,
    }


def load_files(db: Connection, sources: Mapping[int, Source], kind: Kind, settings: Settings) -> Outcomes:
    """Append the rows of the files that can be read, and their spans."""
    outcomes = read_files(db, sources, kind, settings)
    if kind.time_column in kind.table.names:
        code, time = identifier(kind.code_column) if kind.code_column else "NULL", identifier(kind.time_column)
        execute(
            db,
            f"""INSERT INTO delivery_spans
                SELECT file_id, $kind, {code}, min({time}), max({time}), count(*)
                FROM {kind.table.name} WHERE {listed(sources)}
                GROUP BY 1, 3, minute_of({time}) // {SPAN_MINUTES}""",
            kind=kind.name,
        )
    return outcomes


@dataclass(frozen=True)
class Intake:
    """What one run's intake works with."""

    db: Connection
    folder: DataFolder
    settings: Settings
    run_id: int
    now: datetime

    def next_file_id(self) -> int:
        return int(scalar(self.db, "SELECT coalesce(max(file_id), 0) + 1 FROM deliveries"))

    def open_archive(self) -> Archive:
        return Archive(self.folder, [row[0] for row in self.db.execute("SELECT sha256 FROM deliveries").fetchall()])

    def delivery(self, file_id: int, kind: Kind, path: str, copy: Copy, reading: Reading) -> Delivery:
        return described(reading) | {
            "file_id": file_id,
            "kind": kind.name,
            "path": path,
            "sha256": copy.sha256,
            "size_bytes": copy.size,
            "status": "accepted",
            "run_id": self.run_id,
            "received_at": self.now,
            "modified_at": copy.modified_at,
            "reading": "",
        }

    def batch_bytes(self, kind: Kind) -> int:
        """How much to hand to `load` at a time."""
        return limits.BATCH_BYTES

    def load(self, sources: Mapping[int, Source], kind: Kind) -> Outcomes:
        return load_files(self.db, sources, kind, self.settings)

    def remove_rows(self, file_ids: Collection[int], kind: Kind) -> None:
        for table in (kind.table.name, "delivery_spans"):
            delete_rows(self.db, table, file_ids)

    def row_digests(self, file_ids: Collection[int], kind: Kind) -> dict[int, int]:
        """Equal for files that gave the same rows. A file without rows is left out."""
        if not file_ids:
            return {}
        columns = ", ".join(identifier(name) for name in kind.table.names if name != "file_id")
        query = f"SELECT file_id, sum(hash(hash({columns}))) FROM {kind.table.name} WHERE {listed(file_ids)} GROUP BY 1"
        return dict(self.db.execute(query).fetchall())

    def circumstances(self, deliveries: Collection[Delivery], kind: Kind) -> Mapping[int, str]:
        """For each delivery, a digest of the zones and settings that could bear on how it reads now."""
        if not deliveries:
            return {}
        options = self.settings.of(IntakeSettings)
        own = options.model_dump_json(exclude={"layouts", "quiet_seconds"}, exclude_defaults=True)
        # A Format is handed all the settings, so any of them might matter.
        everything = digest(self.settings.timezone, self.settings.first_month, sorted(self.settings.sections.items()))
        formats = {known.name for known in kind.formats if isinstance(known, Format)}
        zones = self._other_zones(kind, [delivery["file_id"] for delivery in deliveries if delivery["has_local_times"]])
        return {
            delivery["file_id"]: digest(
                everything if delivery["format"] in formats else own,
                options.layout_for(_named(delivery), kind) if options.layouts else None,
                (kind.timezone(self.settings), zones.get(delivery["file_id"])) if delivery["has_local_times"] else None,
            )
            for delivery in deliveries
        }

    def _other_zones(self, kind: Kind, file_ids: Collection[int]) -> dict[int, list[list[str]]]:
        if not (file_ids and kind.zones_sql):
            return {}
        query = f"""SELECT file_id, list_sort(list(DISTINCT [code, timezone]))
                    FROM delivery_spans JOIN ({kind.zones_sql}) USING (code)
                    WHERE {listed(file_ids)} AND timezone <> $timezone GROUP BY file_id"""
        return dict(execute(self.db, query, timezone=kind.timezone(self.settings)).fetchall())


def _named(delivery: Delivery) -> Source:
    """Enough of its source to match a layout's pattern."""
    name, _, other_name = (delivery["unpacked_names"] or PurePosixPath(delivery["path"]).name).partition("/")
    return Source(name, Path(), other_name, subfolder(delivered_path(delivery)))
