"""Connections whose results do not depend on the machine."""

from pathlib import Path

import duckdb

from meter_assets.common.errors import UsageError
from meter_assets.common.folder import DataFolder
from meter_assets.common.settings import EngineSettings
from meter_assets.warehouse.schema import refuse_newer_format
from meter_assets.warehouse.sql import Connection, SqlFiles, literal

# The oldest storage format with the types in use: DuckDB 1.3 opens it, but not 2.0's default.
STORAGE_VERSION = "v1.2.0"


def connect(path: Path | None = None, engine: EngineSettings | None = None, spill: Path | None = None) -> Connection:
    """A writable database, in memory when there is no path."""
    engine = engine or EngineSettings()
    config: dict[str, str | bool | int | float | list[str]] = {
        "storage_compatibility_version": STORAGE_VERSION,
        "memory_limit": f"{engine.memory_limit_mb}MB",
        "autoinstall_known_extensions": False,
        # Left alone, one checkpoint after a correction repacks the row groups of every later month.
        "max_vacuum_tasks": 2,
    }
    if engine.threads:
        config["threads"] = engine.threads
    if spill:
        config["temp_directory"] = str(spill)
    return _prepare(duckdb.connect(path or ":memory:", config=config))


def open_published(folder: DataFolder) -> Connection:
    """warehouse.duckdb as it is now. Attaching avoids DuckDB's cache of a file that has since been replaced."""
    if not folder.require().warehouse.exists():
        raise UsageError(f"{folder.root} has no warehouse yet: `meter-assets run` makes it")
    db = duckdb.connect(config={"autoinstall_known_extensions": False})
    try:
        db.execute(f"ATTACH {literal(folder.warehouse)} AS warehouse (READ_ONLY); USE warehouse")
    except duckdb.IOException as error:
        raise UsageError(
            f"{folder.warehouse} cannot be opened; a program that holds it must open it read-only: {error}"
        ) from None
    refuse_newer_format(db)
    return _prepare(db)


def _prepare(db: Connection) -> Connection:
    db.execute("SET TimeZone = 'UTC'; SET Calendar = 'gregorian'; SET enable_progress_bar = false")
    db.execute(SqlFiles(__package__).text("macros"))
    return db
