"""Interval tables kept as Parquet files behind views of the same names.

A file is never changed. It counts once the transaction that lists it in interval_parts commits, so
write-audit-commit and crash safety work as they do for a table.
"""

import glob
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any
from uuid import uuid4

from meter_assets.common.files import flush_to_disk
from meter_assets.warehouse.schema import comments, definition, view_names
from meter_assets.warehouse.sql import Connection, execute, identifier, insert_records, literal, records, transaction
from meter_assets.warehouse.tables import DATE, INSTANT, TEXT, Column, Table

OWNER_COLUMNS = ("plant_id", "point_id", "frontier_id", "meter_id")
Part = dict[str, Any]

INTERVAL_PARTS = Table(
    "interval_parts",
    "The Parquet files behind the interval tables, when a cluster does the work.",
    (
        Column("table_name", TEXT, "The table that it is part of"),
        Column("file_name", TEXT, "Its name in .state/intervals"),
        Column("month", DATE, "Its month, for a stage's table", optional=True),
        Column("file_ids", "INTEGER[]", "Its deliveries, for a table of delivered rows", optional=True),
        Column("owners", "VARCHAR[]", "The meters, points or frontier points that it has rows of"),
        Column("first_at", INSTANT, "Its earliest interval"),
        Column("last_at", INSTANT, "Its latest interval"),
    ),
    key=("file_name",),
)


def owner_column(table: Table) -> str | None:
    """The column that ties a row to a plant."""
    return next((name for name in OWNER_COLUMNS if name in table.names), None)


def write_part(db: Connection, table: Table, store: Path, where: str = "true", source: str = "") -> list[Part]:
    """Copy rows to a new file, and describe it. No rows, no file."""
    rows, name = f"FROM {source or table.name} WHERE {where}", f"{table.name}-{uuid4().hex}.parquet"
    origin = "min(month) AS month" if "month" in table.names else "list(DISTINCT file_id) AS file_ids"
    [part] = records(
        db,
        f"""SELECT {origin}, list(DISTINCT {owner_column(table)}) AS owners,
                min(interval_start) AS first_at, max(interval_start) AS last_at {rows}""",
    )
    if not part["owners"]:
        return []
    store.mkdir(parents=True, exist_ok=True)
    db.execute(f"COPY ({rows}) TO {literal(store / name)} (FORMAT parquet)")
    flush_to_disk(store / name)
    return [part | {"table_name": table.name, "file_name": name}]


def parquet_source(paths: Iterable[Path]) -> str:
    listed = ", ".join(literal(glob.escape(str(path))) for path in paths)
    return f"read_parquet([{listed}], union_by_name = true, hive_partitioning = false)"


def parts_query(table: Table, paths: Iterable[Path]) -> str:
    """With the table's declared columns, also where there is no file or an older one lacks some."""
    query = f"SELECT {', '.join(f'NULL::{c.type} AS {identifier(c.name)}' for c in table.columns)} WHERE false"
    files = list(paths)
    return f"{query} UNION ALL BY NAME FROM {parquet_source(files)}" if files else query


def change_parts(db: Connection, table: Table, store: Path, add: Sequence[Part] = (), drop: Sequence[str] = ()) -> None:
    execute(db, "DELETE FROM interval_parts WHERE file_name IN (SELECT unnest($names::VARCHAR[]))", names=list(drop))
    insert_records(db, INTERVAL_PARTS, add)
    query = parts_query(table, (store / name for name in part_names(db, table)))
    db.execute(";".join([f"CREATE OR REPLACE VIEW {table.name} AS {query}", *comments(table, as_view=True)]))


def part_names(db: Connection, table: Table, where: str = "true", **parameters: object) -> list[str]:
    query = f"SELECT file_name FROM interval_parts WHERE table_name = $table AND {where} ORDER BY first_at, file_name"
    return [name for (name,) in execute(db, query, table=table.name, **parameters).fetchall()]


def arrange_storage(db: Connection, tables: Sequence[Table], store: Path, *, in_parquet: bool) -> None:
    """Move the tables into Parquet or back, and point the views at where the data folder is now."""
    views = view_names(db)
    with transaction(db):
        for table in tables:
            if in_parquet:
                change_parts(db, table, store, [] if table.name in views else _move_out(db, table, store))
            elif table.name in views:
                _move_in(db, table, store)


def _move_out(db: Connection, table: Table, store: Path) -> list[Part]:
    piece = "month::VARCHAR" if "month" in table.names else "strftime(interval_start, '%Y-%m')"
    pieces = db.execute(f"SELECT DISTINCT {piece} FROM {table.name}").fetchall()
    parts = [part for (value,) in pieces for part in write_part(db, table, store, f"{piece} = {literal(value)}")]
    db.execute(f"DROP TABLE {table.name}")
    return parts


def _move_in(db: Connection, table: Table, store: Path) -> None:
    query = parts_query(table, (store / name for name in part_names(db, table)))
    db.execute(";".join([f"DROP VIEW {table.name}", *definition(table), *comments(table)]))
    db.execute(f"INSERT INTO {table.name} BY NAME FROM ({query})")
    execute(db, "DELETE FROM interval_parts WHERE table_name = $table", table=table.name)


def listed_parts(db: Connection) -> set[str]:
    return {name for (name,) in db.execute("SELECT file_name FROM interval_parts").fetchall()}


def sweep_parts(store: Path, keep: set[str]) -> None:
    """Remove what was replaced, and what failed or killed tasks left."""
    for path in store.glob("*.parquet"):
        if path.name not in keep:
            path.unlink()
