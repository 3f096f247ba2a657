"""SIMEL exchange files, as reads or as the operator's measures. The lines of many files are parsed in one query."""

import io
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, NoReturn

from meter_assets.common.errors import RejectedFileError
from meter_assets.common.settings import Settings
from meter_assets.intake import limits
from meter_assets.intake.formats.simel_layouts import LAYOUTS, SimelLayout, family_of, rank_of
from meter_assets.intake.kinds import BulkFormat, Format, Kind, Outcomes, Reading, Source
from meter_assets.intake.rows import delete_rows
from meter_assets.intake.settings import IntakeSettings
from meter_assets.intake.text import survey
from meter_assets.warehouse.sql import Connection, SqlFiles, execute, literal

if TYPE_CHECKING:
    import pyarrow

SQL = SqlFiles("meter_assets.intake")
TABLE_NAME = re.compile(r"\.(csv|tsv|txt|xlsx?|ods|parquet)$", re.IGNORECASE)
FIRST_ROW = re.compile(rb"\s*[^;,\n]+;(11;)?\d{4}[/;-]")
ESTIMATE_METHODS = "7, 8, 9, 10, 11, 22"
MAGNITUDES = {"out": "ao_kwh", "in": "ai_kwh", **{f"q{n}": f"q{n}_kvarh" for n in range(1, 5)}}
EPFPF_CODES = {"out": "AS", "in": "AE", **{f"q{n}": f"R{n}" for n in range(1, 5)}}

# A file's id, the number of the first of some lines, and those lines in UTF-8.
Piece = tuple[int, int, bytes]


def _recognises(source: Source) -> bool:
    """A user's own table may be called P1_october.csv."""
    return family_of(source.name) in LAYOUTS and not (
        TABLE_NAME.search(source.name) and not FIRST_ROW.match(source.head(200))
    )


def _load(db: Connection, sources: Mapping[int, Source], kind: Kind, settings: Settings) -> Outcomes:
    families = {file_id: family_of(source.name) for file_id, source in sources.items()}
    by_layout: dict[SimelLayout, dict[int, Source]] = defaultdict(dict)
    for file_id, source in sources.items():
        by_layout[LAYOUTS[families[file_id]]][file_id] = source
    problems: dict[int, list[str]] = defaultdict(list)
    totals: dict[int, list[int]] = defaultdict(lambda: [0, 0, 0])
    for layout, files in by_layout.items():
        for pieces in _chunks(files, layout, problems):
            _parse(db, pieces, layout, kind, settings)
            for file_id, faults, *counts in SQL.run(db, "simel_totals", shown=limits.PROBLEMS_SHOWN).fetchall():
                totals[file_id] = [sum(pair) for pair in zip(totals[file_id], counts, strict=True)]
                for row, cause, line in faults or ():
                    problems[file_id].append(f"row {row}: {cause or layout.fault(line)}")
    db.execute("DROP VIEW IF EXISTS temp.simel_rows; DROP TABLE IF EXISTS temp.simel_fields")
    delete_rows(db, kind.table.name, problems)
    outcomes: Outcomes = {}
    for file_id, source in sources.items():
        count, estimates, misflagged = totals[file_id]
        if file_id in problems or not count:
            outcomes[file_id] = RejectedFileError(*problems[file_id][: limits.PROBLEMS_SHOWN] or ["the file is empty"])
            continue
        notes = [f"{estimates} rows are estimates"] if estimates else []
        if misflagged:
            notes.append(f"the season flag of {misflagged} rows contradicts their date; the clock time was used")
        rank = rank_of(source.name, source.other_name)
        outcomes[file_id] = Reading(f"SIMEL {families[file_id]}", count, True, *rank, tuple(notes))
    return outcomes


def _chunks(files: Mapping[int, Source], layout: SimelLayout, problems: dict[int, list[str]]) -> Iterator[list[Piece]]:
    pieces: list[Piece] = []
    size = 0
    for file_id, source in files.items():
        try:
            for number, text in _pieces(source):
                pieces.append((file_id, number, text))
                size += len(text)
                # An interval's magnitudes must meet in one query.
                if size >= 2 * limits.BATCH_BYTES and "magnitude" not in layout.names:
                    yield pieces
                    pieces, size = [], 0
        except RejectedFileError as error:
            problems[file_id] += error.problems
    if pieces:
        yield pieces


def _pieces(source: Source) -> Iterator[tuple[int, bytes]]:
    text = source.content or b""
    if 0 < len(text) <= limits.MAX_LINE_BYTES and text.isascii() and b"\0" not in text:
        if b"\r" in text:
            text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        yield 1, text
    else:
        number, encoding = 1, survey(source, "iso8859-15").encoding
        with io.TextIOWrapper(source.open(), encoding) as file:
            while block := file.read(limits.SMALL_FILE_BYTES):
                text = (block + file.readline()).encode()
                yield number, text
                number += text.count(b"\n")
    if not text.endswith(b"\n") and b"\n" in text:
        before, last = (line.count(b";") for line in text.rsplit(b"\n", 2)[-2:])
        if 0 < last < before - 1:
            raise RejectedFileError("the file ends in the middle of its last row, so it was cut short")


def _numbered_lines(pieces: list[Piece]) -> "pyarrow.Table":
    import numpy
    import pyarrow.compute

    file_ids, firsts, texts = zip(*pieces, strict=True)
    lines = pyarrow.compute.split_pattern(pyarrow.array(texts, pyarrow.large_binary()), "\n")
    starts = lines.offsets.to_numpy()
    sizes = numpy.diff(starts)
    table = pyarrow.table(
        {
            "file_id": numpy.repeat(numpy.array(file_ids, "int32"), sizes),
            "file_row": (numpy.arange(starts[-1]) + numpy.repeat(firsts - starts[:-1], sizes)).astype("int32"),
            "line": lines.values.view(pyarrow.large_string()),
        }
    )
    # DuckDB gives each batch to one thread.
    return pyarrow.Table.from_batches(table.to_batches(30_720), table.schema)


def _parse(db: Connection, pieces: list[Piece], layout: SimelLayout, kind: Kind, settings: Settings) -> None:
    """Leaves the rows in simel_rows, and appends the good ones to the kind's table."""
    db.register("simel_lines", _numbered_lines(pieces))
    fields = ", ".join(f"{sql} AS {name}" for name, sql in _fields_sql(layout).items())
    script = SQL.text("simel_fields", fields=fields, pattern=literal(layout.pattern), zones=kind.zones_query)
    execute(db, script, timezone=settings.timezone)
    db.unregister("simel_lines")
    unsigned = [name for name in MAGNITUDES.values() if kind.table.column(name).minimum == 0]
    script = SQL.text(
        "simel_periods" if "magnitude" in layout.names else "simel_rows",
        clocks=SQL.text("clocks", walls="simel_fields WHERE wall_us NOTNULL"),
        minutes=str(layout.minutes),
        lowest=f"least({', '.join(unsigned) or 0})",
        pivot=", ".join(
            f"min(value) FILTER (magnitude = '{code}') AS {MAGNITUDES[n]}" for n, code in EPFPF_CODES.items()
        ),
    )
    db.execute(script)
    bits = f"if(is_estimate, {settings.of(IntakeSettings).estimate_bits}, NULL)"
    qualities = "".join(
        f", coalesce({name} | {bits}, {name}, {bits}) AS {name}"
        if name in _fields_sql(layout)
        else f", {bits} AS {name}"
        for name in kind.table.names
        if name == "quality" or (name.endswith("_quality") and name in _fields_sql(layout))
    )
    db.execute(
        f"""INSERT INTO {kind.table.name} BY NAME
            SELECT code AS {kind.code_column}, make_timestamptz(start_us) AS interval_start,
                {layout.minutes} AS interval_minutes, {", ".join(MAGNITUDES.values())}{qualities}, file_id, file_row
            FROM simel_rows WHERE NOT is_bad"""
    )


def _fields_sql(layout: SimelLayout) -> dict[str, str]:
    """SQL over the list of a line's fields, `f`."""
    cell = {name: f"f[{place}]" for place, name in enumerate(layout.names, start=1)}

    def energy(name: str) -> str:
        value = f"try_cast({cell.get(name, 'NULL')} AS DECIMAL(15,3))"
        return f"({value} * 0.001)::DECIMAL(18,3)" if layout.in_wh else f"{value}::DECIMAL(18,3)"

    def byte(name: str) -> str:
        return f"coalesce(try_cast({cell[f'{name}_quality']} AS INTEGER), 0)"

    if "year" in cell:
        clock = f"{cell.get('hour', '0')} || ':' || lpad({cell.get('minute', literal(0))}, 2, '0') || ':00'"
        time = f"concat_ws('-', {cell['year']}, {cell['month']}, {cell['day']}) || ' ' || {clock}"
    else:
        time = cell.get("time") or f"split_part({cell['day_hour']}, ':', 1) || ':00:00'"
    fields = {"wall_us": f"epoch_us(try_cast({time} AS TIMESTAMP))", "is_estimate": "false"}
    if "magnitude" in cell:
        period = f"try_cast({cell['period']} AS INTEGER)"
        return fields | {"period": period, "magnitude": cell["magnitude"], "value": energy("value")}
    fields |= {"is_summer": f"prefix({cell['season']}, '1')"} | {column: energy(n) for n, column in MAGNITUDES.items()}
    if "net" in cell:
        net = energy("net")
        fields |= {"ao_kwh": f"if({net} < 0, 0, {net})", "ai_kwh": f"if({net} > 0, 0, -{net})"}
    if layout.in_wh:
        # These files leave `out` blank for a point that only consumes.
        fields["ao_kwh"] = f"coalesce({energy('out')}, if({cell['in']} <> '', 0, NULL))"
    if "in_quality" in cell:
        fields |= {"quality": f"{byte('in')} | {byte('out')}"} | {f"q{n}_quality": byte(f"q{n}") for n in range(1, 5)}
    if "method" in cell:
        fields["is_estimate"] = f"try_cast({cell['method']} AS INTEGER) IN ({ESTIMATE_METHODS})"
    if "letter" in cell:
        fields["is_estimate"] = f"{cell['letter']} IN ('E', 'e')"
    return fields


def _refuse(source: Source, settings: Settings) -> NoReturn:
    what = "an objection" if family_of(source.name) == "OBCIL" else "a money statement (reganecu)"
    raise RejectedFileError(f"by its name it is {what}, which holds no measures and is not supported")


SIMEL = BulkFormat("SIMEL", _recognises, _load)
NOT_MEASURES = Format(
    "SIMEL, not measures",
    lambda source: family_of(source.name) == "OBCIL" or "reganecu" in source.name.lower(),
    _refuse,
)
