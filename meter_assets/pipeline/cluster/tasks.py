"""What a worker does. A task only reads shared files and writes new ones, so it can be repeated."""

from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from uuid import uuid4

from meter_assets.common.errors import RejectedFileError
from meter_assets.common.settings import EngineSettings, Settings
from meter_assets.intake.deliveries import load_files
from meter_assets.intake.kinds import Kind, Outcomes, Reading, Source
from meter_assets.intake.tables import DELIVERY_SPANS
from meter_assets.pipeline.cluster.shards import with_shards
from meter_assets.pipeline.computing import Computed, compute_month
from meter_assets.pipeline.model import Stage
from meter_assets.warehouse.connection import connect
from meter_assets.warehouse.parts import Part, owner_column, parquet_source, parts_query, write_part
from meter_assets.warehouse.schema import definition
from meter_assets.warehouse.sql import Connection, literal
from meter_assets.warehouse.tables import Table


@dataclass(frozen=True)
class Shared:
    """What every task of one step is told."""

    settings: Settings
    store: Path
    # Small tables travel through this folder, which is removed after the step.
    exchange: Path
    interval_tables: frozenset[str]

    def exported(self, name: str) -> Path:
        return self.exchange / f"{name}.parquet"


@dataclass(frozen=True)
class Written:
    parts: list[Part]
    # The files of small tables' new rows, by table.
    rows: dict[str, Path]


@contextmanager
def _database(settings: Settings) -> Iterator[Connection]:
    with TemporaryDirectory() as spill, closing(connect(None, settings.of(EngineSettings), Path(spill))) as db:
        yield db


def _hand_back(db: Connection, shared: Shared, rows_sql: str) -> Path:
    path = shared.exported(uuid4().hex)
    db.execute(f"COPY ({rows_sql}) TO {literal(path)} (FORMAT parquet)")
    return path


def settle_shard(
    shared: Shared, stage: Stage, month: date, tables: list[Table], shard: int, parts: Mapping[str, list[str]]
) -> tuple[Written, Computed]:
    """`tables` are those the stage reads, views last; `parts` names the interval files with rows of this shard."""
    with _database(shared.settings) as db:
        for table in stage.outputs:
            db.execute(definition(table)[0])
        for table in tables:
            _open_table(db, shared, table, shard, parts.get(table.name, []))
        computed = compute_month(db, stage, month, shared.settings)
        rules = ", ".join(literal(rule.name) for rule in stage.rules) or "NULL"
        written = Written([], {"findings": _hand_back(db, shared, f"FROM findings WHERE rule IN ({rules})")})
        for table in stage.outputs:
            if table.name in shared.interval_tables:
                written.parts.extend(write_part(db, table, shared.store))
            else:
                written.rows[table.name] = _hand_back(db, shared, f"FROM {table.name}")
        return written, computed


def _open_table(db: Connection, shared: Shared, table: Table, shard: int, parts: list[str]) -> None:
    if table.view_sql:
        db.execute(definition(table)[0])
        return
    exported = (
        f"SELECT * EXCLUDE (shard_) FROM {parquet_source([shared.exported(table.name)])} WHERE shard_ IN (-1, {shard})"
    )
    if table.name in shared.interval_tables:
        # A file written under another division of the plants also has rows of other shards.
        rows = parts_query(table, (shared.store / name for name in parts))
        db.execute(f"CREATE TABLE {table.name}_owners AS {exported}")
        db.execute(
            f"CREATE VIEW {table.name} AS FROM ({rows}) WHERE {owner_column(table)} IN (FROM {table.name}_owners)"
        )
    else:
        db.execute(f"{definition(table)[0]}; INSERT INTO {table.name} BY NAME {exported}")


def read_batch(shared: Shared, kind: Kind, sources: Mapping[int, Source]) -> tuple[Written, Outcomes]:
    """Read files, and write their rows as one part for each shard."""
    with _database(shared.settings) as db:
        db.execute(";".join([*definition(kind.table), *definition(DELIVERY_SPANS)]))
        for name in ("code_zones", "shard_keys"):
            db.execute(f"CREATE TABLE {name} AS FROM {parquet_source([shared.exported(name)])}")
        outcomes = load_files(db, sources, replace(kind, zones_sql="FROM code_zones"), shared.settings)
        written = Written([], {"delivery_spans": _hand_back(db, shared, "FROM delivery_spans")})
        owner = owner_column(kind.table)
        db.execute(f"CREATE TABLE by_shard AS {with_shards(f'FROM {kind.table.name}', owner)} ORDER BY shard_, {owner}")
        for (shard,) in db.execute("SELECT DISTINCT shard_ FROM by_shard").fetchall():
            rows = f"(SELECT * EXCLUDE (shard_) FROM by_shard WHERE shard_ = {shard})"
            written.parts.extend(write_part(db, kind.table, shared.store, source=rows))
        # A subclass with arguments of its own would not survive the journey back.
        return written, {
            file_id: found if isinstance(found, Reading) else RejectedFileError(*found.problems)
            for file_id, found in outcomes.items()
        }
