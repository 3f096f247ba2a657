"""The one path from a file to rows of its table."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass

import duckdb

from meter_assets.common.errors import RejectedFileError
from meter_assets.common.settings import Settings
from meter_assets.intake.conversion import HAS_OFFSET, problem_sql, value_sql
from meter_assets.intake.kinds import Extract, Kind, Source
from meter_assets.warehouse.sql import Connection, identifier, literal, scalar
from meter_assets.warehouse.tables import INSTANT

PROBLEMS_SHOWN = 200


@dataclass(frozen=True)
class Reading:
    format: str
    row_count: int
    has_local_times: bool
    version: int | None = None
    closure_rank: int | None = None


def read_file(db: Connection, source: Source, kind: Kind, settings: Settings, file_id: int) -> Reading:
    """Append the file's rows to the kind's table, or raise RejectedFileError and append none."""
    known = next((layout for layout in kind.formats if layout.recognises(source)), None)
    extract = known.read(source, settings) if known else Extract(_csv_header(source), [])
    try:
        if known:
            _stage_extract(db, extract)
        else:
            _stage_csv(db, source, len(extract.header))
    except (duckdb.InvalidInputException, duckdb.ConversionException) as error:
        raise RejectedFileError(" ".join(str(error).splitlines()[:3])) from None
    cells = _match_columns(extract.header, kind)
    zone, zones = literal(extract.timezone or settings.timezone), ""
    if kind.zones_sql and not extract.timezone:
        zones = f"LEFT JOIN ({kind.zones_sql}) zones ON zones.code = {cells[kind.code_column]}"
        zone = f"coalesce(zones.timezone, {zone})"
    columns = [column for column in kind.file_columns if column.name in cells]
    values = ", ".join(f"{value_sql(c, cells[c.name], zone)} AS {identifier(c.name)}" for c in columns)
    typed = f"(SELECT cells.*, {values} FROM cells {zones})"
    problems = ", ".join(problem_sql(c, cells[c.name], identifier(c.name)) for c in columns)
    found = db.execute(
        f"""SELECT 'row ' || file_row || ': ' || problem
            FROM (SELECT file_row, nullif(concat_ws('; ', {problems}), '') AS problem FROM {typed})
            WHERE problem IS NOT NULL ORDER BY file_row LIMIT {PROBLEMS_SHOWN}"""
    ).fetchall()
    if found:
        raise RejectedFileError(*(problem for (problem,) in found))
    names = ", ".join(identifier(column.name) for column in columns)
    count = scalar(
        db, f"INSERT INTO {kind.table.name} BY NAME SELECT {names}, {file_id} AS file_id, file_row FROM {typed}"
    )
    local = " OR ".join(f"NOT regexp_matches({cells[c.name]}, '{HAS_OFFSET}')" for c in columns if c.type == INSTANT)
    has_local_times = not extract.timezone and bool(scalar(db, f"SELECT bool_or({local or 'false'}) FROM cells"))
    db.execute("DROP TABLE cells")
    return Reading(known.name if known else "CSV", count, has_local_times, extract.version, extract.closure_rank)


def _csv_header(source: Source) -> list[str]:
    lines = source.head(65536).decode("utf-8-sig", errors="replace").splitlines()
    if not lines:
        raise RejectedFileError("the file is empty")
    return next(csv.reader(lines[:1]))


def _cleaned(width: int) -> str:
    return ", ".join(f"nullif(trim(c{index}::VARCHAR), '') AS c{index}" for index in range(width))


def _stage_csv(db: Connection, source: Source, width: int) -> None:
    columns = ", ".join(f"c{index}: 'VARCHAR'" for index in range(width))
    db.execute(
        f"""CREATE OR REPLACE TEMP TABLE cells AS SELECT row_number() OVER () + 1 AS file_row, {_cleaned(width)}
            FROM read_csv({literal(source.path)}, header = true, auto_detect = false, columns = {{{columns}}})"""
    )


def _stage_extract(db: Connection, extract: Extract) -> None:
    import pyarrow

    width = len(extract.header)
    columns = {f"c{index}": [cells[index] for _, cells in extract.rows] for index in range(width)}
    db.register("extracted", pyarrow.table({"file_row": [number for number, _ in extract.rows], **columns}))
    db.execute(f"CREATE OR REPLACE TEMP TABLE cells AS SELECT file_row, {_cleaned(width)} FROM extracted")
    db.unregister("extracted")


def _match_columns(header: Sequence[str], kind: Kind) -> dict[str, str]:
    titles = [title.strip().lower() for title in header]
    cells = {
        column.name: f"c{titles.index(name)}"
        for column in kind.file_columns
        for name in (*column.aliases, column.name)
        if name in titles
    }
    absent = [column.name for column in kind.file_columns if not column.optional and column.name not in cells]
    if absent:
        raise RejectedFileError(f"row 1: the header lacks {', '.join(absent)}")
    return cells
