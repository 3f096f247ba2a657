"""Handing out tasks, and entering what they wrote in the warehouse's open transaction."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from meter_assets.common.folder import DataFolder
from meter_assets.common.settings import Settings
from meter_assets.intake import limits
from meter_assets.intake.deliveries import Intake
from meter_assets.intake.kinds import Kind, Outcomes, Source
from meter_assets.intake.rows import delete_rows, listed
from meter_assets.pipeline.cluster.connection import Workers
from meter_assets.pipeline.cluster.settings import ClusterSettings
from meter_assets.pipeline.cluster.shards import assign_shards, with_shards
from meter_assets.pipeline.cluster.tasks import Shared, Written, read_batch, settle_shard
from meter_assets.pipeline.computing import Computed, combine
from meter_assets.pipeline.model import Catalog, Stage
from meter_assets.warehouse.parts import change_parts, owner_column, parquet_source, part_names, write_part
from meter_assets.warehouse.sql import Connection, execute, literal
from meter_assets.warehouse.tables import Table

BATCHES_AT_ONCE = 256
# A stage reads its own month of a stage's table, and delivered rows up to a day beyond it in any zone.
PARTS_OF_MONTH = """SELECT file_name, unnest(owners) AS owner FROM interval_parts WHERE table_name = $table AND coalesce(
    month = $month, last_at >= ($month::DATE - 2)::TIMESTAMPTZ AND first_at < (next_month($month) + 2)::TIMESTAMPTZ)"""


class Cluster:
    def __init__(self, db: Connection, folder: DataFolder, catalog: Catalog, settings: Settings) -> None:
        self.db, self.folder, self.catalog, self.settings = db, folder, catalog, settings
        self.workers = Workers(settings.of(ClusterSettings), folder.scratch)

    def holds(self, table: Table) -> bool:
        return table in self.catalog.interval_tables

    def delete_month(self, table: Table, month: date) -> None:
        change_parts(
            self.db, table, self.folder.intervals, drop=part_names(self.db, table, "month = $month", month=month)
        )

    def delete_files(self, table: Table, file_ids: Collection[int]) -> None:
        """A part that has other files' rows too is written again without these."""
        store = self.folder.intervals
        if names := part_names(self.db, table, "list_has_any(file_ids, $ids::INTEGER[])", ids=list(file_ids)):
            where = f"NOT ({listed(file_ids)})"
            rest = [
                part
                for name in names
                for part in write_part(self.db, table, store, where, parquet_source([store / name]))
            ]
            change_parts(self.db, table, store, rest, names)

    def compute_month(self, stage: Stage, month: date) -> Computed:
        assert stage.by_plant
        needed = {"findings", "finding_rules", *stage.by_plant.tables, *stage.by_plant.whole}
        tables = [
            table for table in self.catalog.tables.values() if table.name in needed and table not in stage.outputs
        ]
        tables.sort(key=lambda table: bool(table.view_sql))
        with self._step() as (shared, shard_count):
            parts: dict[int, dict[str, list[str]]] = defaultdict(dict)
            for table in tables:
                if self.holds(table):
                    for shard, names in self._export_owners(shared, table, month):
                        parts[shard][table.name] = names
                elif not table.view_sql:
                    rows = f"FROM {table.name}" + (" WHERE month = $month" if "month" in table.names else "")
                    owner = None if table.name in stage.by_plant.whole else owner_column(table)
                    self._export(shared, table.name, f"{with_shards(rows, owner)} ORDER BY shard_", month=month)
            tasks = [(shared, stage, month, tables, shard, parts[shard]) for shard in range(shard_count)]
            results = self.workers.run(settle_shard, tasks)
            self._enter([written for written, _ in results])
        return combine([computed for _, computed in results])

    def load_files(self, sources: Mapping[int, Source], kind: Kind) -> Outcomes:
        batches: list[dict[int, Source]] = []
        size = limits.BATCH_BYTES
        for file_id, source in sources.items():
            if size >= limits.BATCH_BYTES:
                batches.append({})
                size = 0
            batches[-1][file_id], size = source, size + source.size
        with self._step() as (shared, _):
            self._export(shared, "code_zones", kind.zones_query)
            self._export(shared, "shard_keys", "FROM shard_keys")
            results = self.workers.run(read_batch, [(shared, kind, batch) for batch in batches])
            self._enter([written for written, _ in results])
        return {file_id: outcome for _, outcomes in results for file_id, outcome in outcomes.items()}

    @contextmanager
    def _step(self) -> Iterator[tuple[Shared, int]]:
        keys = " UNION ALL ".join(subject.shard_keys_sql for subject in self.catalog.subjects if subject.shard_keys_sql)
        shard_count = assign_shards(self.db, keys, self.settings.of(ClusterSettings).plants_per_shard)
        names = frozenset(table.name for table in self.catalog.interval_tables)
        with TemporaryDirectory(dir=self.folder.scratch, ignore_cleanup_errors=True) as exchange:
            yield Shared(self.settings, self.folder.intervals, Path(exchange), names), shard_count

    def _export(self, shared: Shared, name: str, rows_sql: str, **parameters: object) -> None:
        execute(self.db, f"COPY ({rows_sql}) TO {literal(shared.exported(name))} (FORMAT parquet)", **parameters)

    def _export_owners(self, shared: Shared, table: Table, month: date) -> list[tuple[int, list[str]]]:
        """Tell each shard whose rows are its own, and return the files that have any."""
        owners = with_shards(PARTS_OF_MONTH, owner_column(table), "owner")
        execute(self.db, f"CREATE OR REPLACE TEMP TABLE part_owners AS {owners}", table=table.name, month=month)
        self._export(shared, table.name, "SELECT DISTINCT owner, shard_ FROM part_owners ORDER BY shard_")
        return self.db.execute("SELECT shard_, list(DISTINCT file_name) FROM part_owners GROUP BY shard_").fetchall()

    def _enter(self, results: Sequence[Written]) -> None:
        files, parts = defaultdict(list), defaultdict(list)
        for written in results:
            for name, path in written.rows.items():
                files[name].append(path)
            for part in written.parts:
                parts[part["table_name"]].append(part)
        for name, paths in files.items():
            # Every shard writes the same rows of a keyed table that no plant owns.
            table = self.catalog.tables[name]
            distinct = "DISTINCT" if table.key and not owner_column(table) else ""
            self.db.execute(f"INSERT INTO {name} BY NAME SELECT {distinct} * FROM {parquet_source(paths)}")
        for name, added in parts.items():
            change_parts(self.db, self.catalog.tables[name], self.folder.intervals, added)


@dataclass(frozen=True)
class ClusterIntake(Intake):
    """Has workers read the files of interval tables. The archive and the record stay with this process."""

    cluster: Cluster

    def batch_bytes(self, kind: Kind) -> int:
        return super().batch_bytes(kind) * (BATCHES_AT_ONCE if self.cluster.holds(kind.table) else 1)

    def load(self, sources: Mapping[int, Source], kind: Kind) -> Outcomes:
        return (
            self.cluster.load_files(sources, kind)
            if sources and self.cluster.holds(kind.table)
            else super().load(sources, kind)
        )

    def remove_rows(self, file_ids: Collection[int], kind: Kind) -> None:
        if self.cluster.holds(kind.table):
            self.cluster.delete_files(kind.table, file_ids)
            delete_rows(self.db, "delivery_spans", file_ids)
        else:
            super().remove_rows(file_ids, kind)
