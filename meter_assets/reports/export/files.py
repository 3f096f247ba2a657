"""Writing tables to files, a batch of rows at a time."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from difflib import get_close_matches
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from meter_assets.common.errors import MeterAssetsError, UsageError
from meter_assets.common.files import atomic_path
from meter_assets.common.folder import DataFolder
from meter_assets.common.months import month_label
from meter_assets.common.workbook import Sheet, write_workbook
from meter_assets.reports.export.queries import Extract
from meter_assets.warehouse.connection import open_published
from meter_assets.warehouse.sql import Connection, literal, scalar
from meter_assets.warehouse.tables import Table

SUFFIXES = (".xlsx", ".csv", ".parquet")
BATCH_ROWS = 10_000
FIRST_SHEETS = (
    "plant_months",
    "monthly_invoices",
    "invoice_lines",
    "issued_invoices",
    "issued_invoice_lines",
    "findings",
)
# An export of the tables under these is in local time already.
LOCAL_VIEWS = ("local_energy", "local_measures")


@contextmanager
def exporting(folder: DataFolder, target: Path) -> Iterator[Connection]:
    """The published warehouse, with room to sort more rows than memory holds."""
    for kept in (folder.registry, folder.inbox, folder.state):
        if target.resolve().is_relative_to(kept.resolve()):
            raise UsageError(f"{target} is among the data folder's own files, in {kept.name}/: export it elsewhere")
    with TemporaryDirectory() as spill, open_published(folder) as db:
        db.execute(f"SET temp_directory = {literal(spill)}")
        try:
            yield db
        except (duckdb.CatalogException, duckdb.BinderException) as error:
            cause = str(error).splitlines()[0]
            raise UsageError(
                f"The warehouse is older than this release; `meter-assets run` updates it. {cause}"
            ) from None
        except duckdb.IOException as error:
            raise MeterAssetsError(f"{target} cannot be written: {error}") from None


def find_table(tables: Mapping[str, Table], name: str) -> Table:
    if name.lower() in tables:
        return tables[name.lower()]
    close = get_close_matches(name.lower(), tables)
    hint = f"Did you mean {' or '.join(close)}?" if close else "`meter-assets dictionary` lists them."
    raise UsageError(f"There is no table or view {name!r}. {hint}")


def month_extracts(
    db: Connection, tables: Mapping[str, Table], month: date, timezone: str, intervals: bool = True
) -> list[Extract]:
    """Every table and view of results that has rows in the month."""
    extracts = [
        Extract(table, month, timezone)
        for table in (tables[name] for name in dict.fromkeys((*FIRST_SHEETS, *tables)))
        if {"month", "number"} & set(table.names)
        and table.name not in LOCAL_VIEWS
        and (intervals or "interval_start" not in table.names)
    ]
    if filled := [extract for extract in extracts if scalar(db, f"SELECT true {extract.rows} LIMIT 1")]:
        return filled
    raise UsageError(f"Nothing has been settled for {month_label(month)}")


def write_file(
    db: Connection, extracts: Sequence[Extract], target: Path, progress: Callable[[str], None] = lambda message: None
) -> int:
    """The number of rows. Only a workbook holds several tables."""
    suffix, count = target.suffix.lower(), 0
    if suffix not in SUFFIXES or target.is_dir():
        raise UsageError(f"Give a file that ends in {', '.join(SUFFIXES)}, not {target}")

    def batches(name: str) -> Iterator[Sequence[object]]:
        nonlocal count
        while rows := db.fetchmany(BATCH_ROWS):
            progress(f"Writing {name}")
            count += len(rows)
            yield from rows

    def sheets() -> Iterator[Sheet]:
        for extract in extracts:
            header = [column[0] for column in db.execute(extract.query(suffix)).description]
            yield Sheet(extract.table.name, header, batches(extract.table.name))

    if suffix == ".xlsx":
        write_workbook(target, sheets(), "UTC")
        return count
    [extract] = extracts
    progress(f"Writing {extract.table.name}")
    with atomic_path(target.resolve()) as scratch:
        return int(scalar(db, f"COPY ({extract.query(suffix)}) TO {literal(scratch)} (FORMAT {suffix[1:]})"))
