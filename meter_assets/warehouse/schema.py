"""Creating the declared tables, and bringing an older warehouse up to date."""

from collections.abc import Callable, Mapping, Sequence

from meter_assets.common.errors import UsageError
from meter_assets.common.files import digest
from meter_assets.warehouse.sql import Connection, execute, identifier, literal, scalar, transaction
from meter_assets.warehouse.tables import BOOLEAN, DATE, ENERGY, FILE_ROW, INSTANT, INTEGER, TEXT, Column, Table

FORMAT_VERSION = 1

# MIGRATIONS[n] turns format n into n + 1. New tables, columns and views need none.
MIGRATIONS: Mapping[int, Callable[[Connection], None]] = {}

WAREHOUSE_FORMAT = Table(
    "warehouse_format",
    "The version of this file's format. A release refuses a newer one.",
    (
        Column("format_version", INTEGER, "Raised whenever stored data needs a migration"),
        Column("declarations", TEXT, "Digest of the table declarations last applied"),
    ),
)


def refuse_newer_format(db: Connection) -> tuple[int, str]:
    """The stored format version and declarations; an empty database is of the current format."""
    if not scalar(db, "SELECT count(*) FROM duckdb_tables() WHERE table_name = 'warehouse_format'"):
        return FORMAT_VERSION, ""
    [(version, declarations)] = db.execute("SELECT format_version, declarations FROM warehouse_format").fetchall()
    if version > FORMAT_VERSION:
        raise UsageError(
            f"This data folder has format {version}, and this release reads up to format {FORMAT_VERSION}. "
            "Upgrade meter-assets; nothing was changed."
        )
    return version, declarations


def apply_schema(db: Connection, tables: Sequence[Table]) -> None:
    version, applied = refuse_newer_format(db)
    declarations = digest(tables)
    if (version, applied) == (FORMAT_VERSION, declarations):
        return
    with transaction(db):
        for older in range(version, FORMAT_VERSION):
            MIGRATIONS[older](db)
        existing = dict(
            db.execute(
                """SELECT table_name, list(column_name) FROM duckdb_columns()
                   WHERE database_name = current_database() AND schema_name = 'main' GROUP BY ALL"""
            ).fetchall()
        )
        views = view_names(db)
        for table in sorted((WAREHOUSE_FORMAT, *tables), key=lambda table: bool(table.view_sql)):
            # A table that is kept in Parquet gets its new columns when its view is next made.
            if table.view_sql or table.name not in views:
                db.execute(";".join([*definition(table, existing.get(table.name)), *comments(table)]))
        execute(
            db,
            "DELETE FROM warehouse_format; INSERT INTO warehouse_format VALUES ($version, $declarations)",
            version=FORMAT_VERSION,
            declarations=declarations,
        )


def view_names(db: Connection) -> set[str]:
    return {name for (name,) in db.execute("SELECT view_name FROM duckdb_views() WHERE NOT internal").fetchall()}


def definition(table: Table, present: list[str] | None = None) -> list[str]:
    if table.view_sql:
        names = ", ".join(map(identifier, table.names))
        return [f"CREATE OR REPLACE VIEW {table.name} AS SELECT {names} FROM ({table.view_sql}\n)"]
    # No constraints: gates check keys and NULLs, and say what was wrong, without an index to maintain.
    typed = {column.name: f"{identifier(column.name)} {column.type}" for column in table.columns}
    if present is None:
        columns = (typed[column.name] + _compression(table, column) for column in table.columns)
        return [f"CREATE TABLE {table.name} ({', '.join(columns)})"]
    return [f"ALTER TABLE {table.name} ADD COLUMN {text}" for name, text in typed.items() if name not in present]


def _compression(table: Table, column: Column) -> str:
    """For interval tables, naming the method that DuckDB would choose spares it trying the others on every row."""
    if "interval_start" not in table.key:
        return ""
    if column.type == TEXT:
        return " USING COMPRESSION dictionary"
    if column.type in (ENERGY, INSTANT) or column.name == FILE_ROW.name:
        return " USING COMPRESSION bitpacking"
    is_steady = column.type in (DATE, INTEGER, BOOLEAN) or column.type.startswith("ENUM")
    return " USING COMPRESSION rle" if is_steady else ""


def comments(table: Table, *, as_view: bool = False) -> list[str]:
    return [
        f"COMMENT ON {'VIEW' if table.view_sql or as_view else 'TABLE'} {table.name} IS {literal(table.description)}",
        *(
            f"COMMENT ON COLUMN {table.name}.{identifier(column.name)} IS {literal(column.comment)}"
            for column in table.columns
        ),
    ]
