"""The quick way in, for files that are already canonical. Anything doubtful is left to the careful way."""

import re
from collections import deque
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from decimal import Decimal
from functools import reduce

import pyarrow
import pyarrow.compute as compute

from meter_assets.intake.grids import Batches, Grid
from meter_assets.intake.headers import END, Plan, is_numeric
from meter_assets.intake.kinds import Kind
from meter_assets.intake.rows import delete_rows
from meter_assets.intake.units import UNSCALED
from meter_assets.intake.values import BLANKS, FIRST_YEAR, LAST_YEAR
from meter_assets.warehouse.sql import Connection
from meter_assets.warehouse.tables import BIGINT, BOOLEAN, DATE, INSTANT, INTEGER, REAL, TEXT, Column

BATCHES_AHEAD = 4
ARROW_TYPES = {
    TEXT: pyarrow.string(),
    INTEGER: pyarrow.int32(),
    BIGINT: pyarrow.int64(),
    REAL: pyarrow.float64(),
    BOOLEAN: pyarrow.bool_(),
    DATE: pyarrow.date32(),
    INSTANT: pyarrow.timestamp("us", "UTC"),
}
INSTANT_RANGE = [datetime(year, 1, 1, tzinfo=UTC).timestamp() * 1e6 for year in (FIRST_YEAR, LAST_YEAR + 1)]
FLOAT_DIGITS = 15
ROW_GROUP = 122_880
UNTIDY = f"^[{BLANKS}\"=']|[{BLANKS}]$|^$"


def _digits(column: Column) -> tuple[int, int] | None:
    """A decimal column's precision and scale."""
    digits = re.fullmatch(r"DECIMAL\((\d+), ?(\d+)\)", column.type)
    return (int(digits[1]), int(digits[2])) if digits else None


def _arrow_type(column: Column, *, from_text: bool = False) -> pyarrow.DataType | None:
    """Arrow parses a float twice as fast as a decimal, and `_is_exact` then proves that nothing was lost."""
    if digits := _digits(column):
        return pyarrow.float64() if from_text else pyarrow.decimal128(*digits)
    return ARROW_TYPES.get(column.type)


def _is_exact(values: pyarrow.Array, precision: int, scale: int) -> bool:
    """Whether each float is the one nearest to a decimal of that scale, and small enough to stand for only one."""
    numbers = values.drop_null().to_numpy()
    if not abs(numbers).max() < 10.0 ** (min(precision, FLOAT_DIGITS) - scale):
        return False
    return bool(((numbers * 10**scale).round() / 10**scale == numbers).all())


def is_canonical(grid: Grid, kind: Kind) -> bool:
    """Whether each column is one cell, to be taken as it stands."""
    plan = grid.plan
    return bool(
        grid.native
        and plan.presumes_point
        and plan.labels == "start"
        and not (plan.signed or plan.minutes or plan.decimal_mark == "," or plan.field(END))
        and all(
            re.fullmatch(r"c\d+", field.sql)
            and field.scale == UNSCALED
            and field.name in kind.table.names
            and _arrow_type(kind.table.column(field.name))
            for field in plan.fields
        )
    )


def load_canonical(db: Connection, grids: Mapping[int, Grid], kind: Kind) -> dict[int, int]:
    """Append the files, which share a plan, that prove clean. Returns their row counts."""
    plan = next(iter(grids.values())).plan
    columns = {field.sql: kind.table.column(field.name) for field in plan.fields}
    from_text = all(grid.reading.format.startswith("CSV") for grid in grids.values())
    types = {cell: _arrow_type(column, from_text=from_text) for cell, column in columns.items()}
    schema = pyarrow.schema(
        [(columns[cell].name, type_) for cell, type_ in types.items()]
        + [("file_row", pyarrow.int32()), ("file_id", pyarrow.int32())]
    )
    counts: dict[int, int] = {}
    begun: set[int] = set()

    def batches() -> Iterator[pyarrow.RecordBatch]:
        for file_id, grid in grids.items():
            count = 0
            try:
                for batch in _checked(grid.native(types), columns, plan) if grid.native else ():
                    ids = pyarrow.repeat(pyarrow.scalar(file_id, pyarrow.int32()), len(batch))
                    begun.add(file_id)
                    count += len(batch)
                    yield pyarrow.record_batch([*batch.select([*types, "file_row"]).columns, ids], schema=schema)
                counts[file_id] = count
            except (pyarrow.ArrowException, OSError):
                continue

    db.register("intake_batches", pyarrow.RecordBatchReader.from_batches(schema, _read_ahead(_row_groups(batches()))))
    db.execute(f"INSERT INTO {kind.table.name} BY NAME FROM intake_batches")
    db.unregister("intake_batches")
    delete_rows(db, kind.table.name, begun - counts.keys())
    return counts


def _read_ahead(batches: Batches) -> Batches:
    """Parse the next few batches while DuckDB writes, instead of when one of its threads asks for one."""
    with ThreadPoolExecutor(1) as parser:
        coming = deque(parser.submit(next, batches, None) for _ in range(BATCHES_AHEAD))
        while (batch := coming.popleft().result()) is not None:
            coming.append(parser.submit(next, batches, None))
            yield batch


def _row_groups(batches: Batches) -> Batches:
    """Batches of the size that DuckDB stores, which it then writes once and need not merge."""
    pending, count = [], 0
    for batch in batches:
        pending.append(batch)
        count += len(batch)
        while count >= ROW_GROUP:
            rows = pyarrow.Table.from_batches(pending)
            yield from rows.slice(0, ROW_GROUP).combine_chunks().to_batches()
            pending, count = rows.slice(ROW_GROUP).to_batches(), count - ROW_GROUP
    if count:
        yield from pyarrow.Table.from_batches(pending).combine_chunks().to_batches()


def _checked(batches: Batches, columns: Mapping[str, Column], plan: Plan) -> Batches:
    for batch in batches:
        cells = batch.columns[: plan.width]
        if all(cell.null_count for cell in cells):
            batch = batch.filter(reduce(compute.or_, (cell.is_valid() for cell in cells)))
        if not all(_is_clean(batch[cell], column) for cell, column in columns.items()):
            raise pyarrow.ArrowInvalid("a cell needs a closer look")
        yield batch


def _is_clean(values: pyarrow.Array, column: Column) -> bool:
    if values.null_count and not (column.optional or column.may_be_blank):
        return False
    if values.null_count == len(values):
        return True
    if (digits := _digits(column)) and values.type == pyarrow.float64() and not _is_exact(values, *digits):
        return False
    if column.choices:
        return set(values.unique().to_pylist()) <= {*column.choices, None}
    if column.type == TEXT:
        return not compute.any(compute.match_substring_regex(values.unique(), UNTIDY)).as_py()
    if column.type == INSTANT:
        low, high = _extremes(values.cast(pyarrow.int64()))
        return bool(INSTANT_RANGE[0] <= low and high < INSTANT_RANGE[1])
    if column.type == DATE:
        return bool(_extremes(values.cast(pyarrow.int32()))[0] * 86_400_000_000 >= INSTANT_RANGE[0])
    if column.type == REAL and not compute.all(compute.is_finite(values)).as_py():
        return False
    if not is_numeric(column) or not (column.positive or column.minimum is not None or column.maximum is not None):
        return True
    low, high = _extremes(values)
    return not (
        (column.positive and low <= 0)
        or (column.minimum is not None and low < column.minimum)
        or (column.maximum is not None and high > column.maximum)
    )


def _extremes(values: pyarrow.Array) -> tuple[Decimal, Decimal]:
    found = compute.min_max(values)
    return Decimal(str(found["min"].as_py())), Decimal(str(found["max"].as_py()))
