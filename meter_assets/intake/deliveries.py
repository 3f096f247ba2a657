"""Recording a file in the warehouse."""

from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from pathlib import Path

from meter_assets.common.files import digest
from meter_assets.common.folder import DataFolder
from meter_assets.common.settings import Settings
from meter_assets.intake.archive import archive
from meter_assets.intake.kinds import Kind, Reading

from meter_assets.intake.tables import DELIVERIES
from meter_assets.warehouse.sql import Connection, execute, identifier, insert_records, scalar

SPAN_MINUTES = 27 * 1440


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

    def record(self, file_id: int, kind: Kind, path: Path, sha256: str, reading: Reading) -> None:
        archive(self.folder, path, sha256)
        stat = path.stat()
        delivery = {
            "file_id": file_id,
            "kind": kind.name,
            "path": self.folder.relative(path),
            "sha256": sha256,
            "size_bytes": stat.st_size,
            "status": "accepted",
            "run_id": self.run_id,
            "received_at": self.now,
            "modified_at": datetime.fromtimestamp(stat.st_mtime, UTC),
            "reading": "",
        }
        insert_records(
            self.db, DELIVERIES, [delivery | {k: v for k, v in asdict(reading).items() if k in DELIVERIES.names}]
        )

    def record_spans(self, file_id: int, kind: Kind) -> None:
        if kind.time_column not in kind.table.names:
            return
        code, time = identifier(kind.code_column) if kind.code_column else "NULL", identifier(kind.time_column)
        execute(
            self.db,
            f"""INSERT INTO delivery_spans
                SELECT $file_id, $kind, {code}, min({time}), max({time}), count(*)
                FROM {kind.table.name} WHERE file_id = $file_id
                GROUP BY 3, minute_of({time}) // {SPAN_MINUTES}""",
            file_id=file_id,
            kind=kind.name,
        )

    def remove_rows(self, file_id: int, kind: Kind) -> None:
        for table in (kind.table.name, "delivery_spans"):
            execute(self.db, f"DELETE FROM {table} WHERE file_id = $file_id", file_id=file_id)

    def readings(self, kind: Kind) -> dict[int, str]:
        """For each file with local times, a digest of the zones that it would be read under now."""
        zones = kind.zones_sql or "SELECT NULL::VARCHAR AS code, NULL::VARCHAR AS timezone"
        rows = execute(
            self.db,
            f"""SELECT file_id, list_sort(list(DISTINCT [code, timezone]) FILTER (timezone <> $timezone))
                FROM deliveries LEFT JOIN delivery_spans USING (file_id) LEFT JOIN ({zones}) USING (code)
                WHERE deliveries.kind = $kind AND status = 'accepted' AND has_local_times GROUP BY file_id""",
            kind=kind.name,
            timezone=kind.timezone(self.settings),
        ).fetchall()
        return {file_id: digest(kind.timezone(self.settings), others) for file_id, others in rows}
