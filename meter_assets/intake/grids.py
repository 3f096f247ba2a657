"""A table as found in a file: a plan from its header, and its rows as Arrow batches."""

import csv
import io
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy
import pyarrow
import pyarrow.csv

from meter_assets.common.errors import RejectedFileError
from meter_assets.intake import limits
from meter_assets.intake.headers import NoHeaderError, Plan, is_numeric, plan_for
from meter_assets.intake.kinds import Extract, Kind, Reading, Source
from meter_assets.intake.layouts import plan_layout
from meter_assets.intake.settings import IntakeSettings, Layout
from meter_assets.intake.text import TextFacts, survey
from meter_assets.intake.workbooks import cell_text

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
HEADER_SEARCH_ROWS = 100
BATCH_ROWS = 200_000
BLOCK_BYTES = 2 * 2**20

Row = tuple[int, Sequence[Any]]
Batches = Iterator[pyarrow.RecordBatch]
Planner = Callable[[Sequence[str]], Plan]


@dataclass(frozen=True)
class Grid:
    """Batches have the columns c0, c1 and so on, and file_row."""

    reading: Reading
    plan: Plan
    # Text cells. Raises RejectedFileError.
    text: Callable[[], Batches]
    # Cells parsed by Arrow, as text but for the given types. Raises ArrowInvalid at anything irregular.
    native: Callable[[Mapping[str, pyarrow.DataType]], Batches] | None = None


def open_table(source: Source, kind: Kind, options: IntakeSettings, layout: Layout | None) -> Grid:
    def planner(titles: Sequence[str]) -> Plan:
        if layout:
            return plan_layout(titles, kind, layout, options.ignore_columns)
        return plan_for(titles, kind, options.ignore_columns)

    if source.head(4) == b"PAR1":
        return _parquet(source, planner)
    if source.sheets:
        return _workbook(source, kind, planner, layout)
    return _delimited(source, kind, planner, layout, (layout and layout.encoding) or options.encoding)


def open_extract(extract: Extract, kind: Kind, name: str) -> Grid:
    given = Plan(
        len(extract.header),
        (),
        extract.labels or "",
        timezone=extract.timezone,
        minutes=extract.interval_minutes,
        decimal_mark=extract.decimal_mark,
        presumes_point=True,
        date_order=extract.date_order,
    )
    plan = plan_for(extract.header, kind, given=given)
    reading = Reading(name, 0, False, extract.version, extract.closure_rank, extract.notes)
    return Grid(reading, plan, lambda: _batches(extract.rows, plan, kind))


def _find_header(candidates: Iterable[tuple[Any, Row]], planner: Planner) -> tuple[Any, Row, Plan]:
    """The first row that has the required columns. Failing that, the nearest miss is reported."""
    nearest, best = "the file is empty", (-1, 0)
    for mark, (number, cells) in candidates:
        titles = [cell_text(cell) for cell in cells]
        while titles and not titles[-1].strip():
            titles.pop()
        try:
            if titles:
                return mark, (number, titles), replace(planner(titles), titles=tuple(map(str.strip, titles)))
        except NoHeaderError as error:
            if (error.found, len(titles)) > best:
                nearest, best = f"row {number}: {error}", (error.found, len(titles))
        except RejectedFileError as error:
            raise RejectedFileError(*(f"row {number}: {problem}" for problem in error.problems)) from None
    raise NoHeaderError(nearest, best[0])


def _workbook(source: Source, kind: Kind, planner: Planner, layout: Layout | None) -> Grid:
    sheets = source.sheets
    if layout and layout.sheet:
        if layout.sheet not in sheets:
            raise RejectedFileError(f"it has no sheet {layout.sheet!r}, only {', '.join(sheets)}")
        sheets = {layout.sheet: sheets[layout.sheet]}
    found, misses = {}, []
    for name, rows in sheets.items():
        top = [(0, layout.header)] if layout and layout.header else enumerate(rows[:HEADER_SEARCH_ROWS], start=1)
        try:
            found[name] = _find_header(((None, row) for row in top), planner)[1:]
        except NoHeaderError as error:
            misses.append(error)
    if not found:
        raise max(misses, key=lambda error: error.found)
    filled = [name for name, (header, _) in found.items() if any(any(row) for row in sheets[name][header[0] :])]
    if len(filled) > 1:
        raise RejectedFileError(
            f"the sheets {', '.join(filled)} all hold this table; keep one, or set a layout's sheet"
        )
    name = (filled or list(found))[0]
    (number, _), plan = found[name]
    body = list(enumerate(sheets[name], start=1))[number:]
    passed = [other for other in sheets if other != name and sheets[other]]
    notes = (f"sheet {name}", f"header on row {number}", *(f"passed over sheet {other}" for other in passed))
    return Grid(Reading("workbook", notes=notes), plan, lambda: _batches(body, plan, kind))


def _batches(rows: Iterable[Row], plan: Plan, kind: Kind, *, all_text: bool = False) -> Batches:
    numeric = {column.name for column in kind.file_columns if is_numeric(column)}
    used = {index: field.name in numeric for field in plan.fields for index in field.cells}
    padding, remaining = [""] * plan.width, iter(rows)
    while batch := list(islice(remaining, BATCH_ROWS)):
        even = (cells if len(cells) == plan.width else [*cells, *padding][: plan.width] for _, cells in batch)
        columns = {
            f"c{index}": pyarrow.array(
                cells if all_text else [cell_text(cell, numeric=used.get(index, False)) for cell in cells],
                pyarrow.string(),
            )
            for index, cells in enumerate(zip(*even, strict=True))
        }
        yield pyarrow.record_batch(columns | {"file_row": pyarrow.array([row for row, _ in batch], pyarrow.int32())})


def _numbered(batches: Iterable[pyarrow.RecordBatch], first: int) -> Batches:
    for batch in batches:
        yield batch.append_column("file_row", pyarrow.array(numpy.arange(first, first + len(batch), dtype="int32")))
        first += len(batch)


def _parquet(source: Source, planner: Planner) -> Grid:
    import pyarrow.parquet

    def native(types: Mapping[str, pyarrow.DataType]) -> Batches:
        with source.open() as file:
            for batch in _numbered(pyarrow.parquet.ParquetFile(file).iter_batches(BATCH_ROWS), 1):
                cells = {
                    f"c{index}": _from_parquet(column if index in used else column.is_valid(), types.get(f"c{index}"))
                    for index, column in enumerate(batch.columns[:-1])
                }
                yield pyarrow.record_batch(cells | {"file_row": batch.columns[-1]})

    def text() -> Batches:
        try:
            yield from native({})
        except (pyarrow.ArrowException, OSError) as error:
            raise RejectedFileError(f"it is a damaged Parquet file ({error})") from None

    try:
        with source.open() as file:
            schema = pyarrow.parquet.read_schema(file)
    except (pyarrow.ArrowException, OSError) as error:
        raise RejectedFileError(f"it is a damaged Parquet file ({error})") from None
    plan = planner(schema.names)
    used = {index for field in plan.fields for index in field.cells}
    return Grid(Reading("Parquet"), replace(plan, presumes_point=True), text, native)


def _from_parquet(column: pyarrow.Array, wanted: pyarrow.DataType | None) -> pyarrow.Array:
    """Through text, so that the checks of a CSV file apply."""
    if pyarrow.types.is_timestamp(column.type) and column.type.tz:
        column = column.cast(pyarrow.timestamp("us", "UTC"), safe=False)
    return column if column.type == wanted else column.cast(pyarrow.string()).cast(wanted or pyarrow.string())


def _delimited(source: Source, kind: Kind, planner: Planner, layout: Layout | None, code_page: str | None) -> Grid:
    facts = survey(source, code_page)
    separator, (number, _), plan = _find_header(_header_candidates(source, facts, layout), planner)
    plan = replace(plan, presumes_point=separator == ",")

    def native(types: Mapping[str, pyarrow.DataType]) -> Batches:
        return _arrow_rows(source, facts, separator, number, plan.width, types)

    def text() -> Batches:
        rows = _even_rows(_records(source, facts, separator, number), plan, kind, facts)
        return _batches(rows, plan, kind, all_text=True)

    notes = (facts.encoding.upper(), f"separated by {SEPARATORS[separator]}", f"header on row {number}")
    return Grid(Reading("CSV", notes=notes if number else notes[:2]), plan, text, native)


def _lines(source: Source, facts: TextFacts) -> Iterator[str]:
    with io.TextIOWrapper(source.open(), facts.encoding, newline="") as file:
        yield from file


def _header_candidates(source: Source, facts: TextFacts, layout: Layout | None) -> Iterator[tuple[str, Row]]:
    csv.field_size_limit(limits.MAX_LINE_BYTES)
    for number, line in enumerate(islice(_lines(source, facts), HEADER_SEARCH_ROWS), start=1):
        for separator in sorted(SEPARATORS, key=line.count, reverse=True):
            if layout and layout.header:
                yield separator, (0, layout.header)
            elif separator in line or separator == ",":
                yield separator, (number, next(csv.reader([line], delimiter=separator, skipinitialspace=True), []))


def _records(source: Source, facts: TextFacts, separator: str, header_row: int) -> Iterator[Row]:
    lines, number = islice(_lines(source, facts), header_row, None), header_row
    try:
        for cells in csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True):
            number += 1
            yield number, cells
    except csv.Error as error:
        raise RejectedFileError(f"row {number + 1}: a quotation mark is misplaced or not closed ({error})") from None


def _even_rows(records: Iterator[Row], plan: Plan, kind: Kind, facts: TextFacts) -> Iterator[Row]:
    """A row may leave off optional cells at its end. One with too many has been split in the wrong place."""
    required = {column.name for column in kind.file_columns if not column.optional}
    least = max((min(field.cells) + 1 for field in plan.fields if field.cells and field.name in required), default=0)
    widths = [0, 0]
    for number, cells in records:
        if len(cells) != plan.width:
            if not "".join(cells).strip(" \t\x1a"):
                continue
            if len(cells) < least or "".join(cells[plan.width :]).strip():
                raise RejectedFileError(f"row {number}: it has {len(cells)} cells, and the header has {plan.width}")
        widths = [widths[1], len(cells)]
        yield number, cells
    if widths[1] < plan.width == widths[0] and not facts.ends_with_newline:
        raise RejectedFileError(f"row {number}: the file ends in the middle of this row, so it was cut short")


def _arrow_rows(
    source: Source, facts: TextFacts, separator: str, header_row: int, width: int, types: Mapping[str, pyarrow.DataType]
) -> Batches:
    names = [f"c{index}" for index in range(width)]
    encoding = "utf8" if facts.encoding.startswith("utf-8") else facts.encoding
    count = header_row
    with pyarrow.OSFile(bytes(source.path)) if source.content is None else pyarrow.BufferReader(source.content) as file:
        options = (
            pyarrow.csv.ReadOptions(
                use_threads=False, block_size=BLOCK_BYTES, skip_rows=header_row, column_names=names, encoding=encoding
            ),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                column_types={name: types.get(name, pyarrow.string()) for name in names},
                null_values=[""],
                strings_can_be_null=True,
                check_utf8=False,
            ),
        )
        is_small = source.size <= limits.SMALL_FILE_BYTES
        batches = (
            pyarrow.csv.read_csv(file, *options).to_batches() if is_small else pyarrow.csv.open_csv(file, *options)
        )
        for batch in _numbered(batches, header_row + 1):
            count += len(batch)
            yield batch
    if facts.quoted_lines not in (None, count):
        raise pyarrow.ArrowInvalid("a quoted cell spans lines")
