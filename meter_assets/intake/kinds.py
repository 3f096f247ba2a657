"""What a subject declares so that its files are read."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from io import BytesIO
from operator import attrgetter
from pathlib import Path
from typing import Any, BinaryIO, Literal

from meter_assets.common.errors import RejectedFileError
from meter_assets.common.settings import Settings
from meter_assets.intake.workbooks import is_workbook, read_sheets
from meter_assets.warehouse.sql import Connection
from meter_assets.warehouse.tables import FILE_ID, FILE_ROW, INSTANT, VALID_FROM, VALID_TO, Column, Table


@dataclass(frozen=True)
class Source:
    """A file to read, already unpacked: `name` as it was delivered, `path` where its content is."""

    name: str
    path: Path
    # The name of the archive it came from, or its own name inside one; tried when `name` is not recognised.
    other_name: str = ""
    # The folders between inbox/KIND and the file, for the patterns of layouts.
    folder: str = ""
    # The content, where it is small and already in memory.
    content: bytes | None = field(default=None, repr=False)

    def read_bytes(self) -> bytes:
        return self.path.read_bytes() if self.content is None else self.content

    def open(self) -> BinaryIO:
        return self.path.open("rb") if self.content is None else BytesIO(self.content)

    def head(self, size: int = 4096) -> bytes:
        if self.content is not None:
            return self.content[:size]
        with self.path.open("rb") as file:
            return file.read(size)

    @property
    def size(self) -> int:
        return self.path.stat().st_size if self.content is None else len(self.content)

    @cached_property
    def sheets(self) -> dict[str, list[list[Any]]]:
        """The rows of each visible sheet, from row 1, read once. Empty if this is no workbook."""
        return read_sheets(self.open) if is_workbook(self.head(4)) else {}


@dataclass(frozen=True)
class Extract:
    """What a format found. It is then typed and checked like any table.

    So the header may say `interval_end`, `date` and `time`, or `ai_kw`, and a cell may be any spelling that a
    canonical table allows, or a workbook's own number, date or time.
    """

    header: Sequence[str]
    # Each row's number in the file, and its cells.
    rows: Sequence[tuple[int, Sequence[Any]]]
    # The zone of its times without an offset, where the format fixes one.
    timezone: str | None = None
    version: int | None = None
    closure_rank: int | None = None
    # What the format fixes, so that it need not be inferred from the rows.
    labels: Literal["start", "end"] | None = None
    interval_minutes: int | None = None
    decimal_mark: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Reading:
    """How a file was understood."""

    format: str
    row_count: int = 0
    has_local_times: bool = False
    version: int | None = None
    closure_rank: int | None = None
    notes: tuple[str, ...] = ()


class BadRowsError(RejectedFileError):
    """Some rows are bad. `names` holds their keys, so that a registry can leave out follow-on errors."""

    def __init__(self, problems: Iterable[str], names: Iterable[str]) -> None:
        super().__init__(*problems)
        self.names = set(names)


Outcomes = dict[int, Reading | RejectedFileError]


@dataclass(frozen=True)
class Format:
    """A layout other than the canonical table. `read` raises RejectedFileError."""

    name: str
    recognises: Callable[[Source], bool]
    read: Callable[[Source, Settings], Extract]


@dataclass(frozen=True)
class BulkFormat:
    """A layout too voluminous for Python. `load` appends the rows of many files, given by file_id, at once."""

    name: str
    recognises: Callable[[Source], bool]
    load: Callable[[Connection, Mapping[int, Source], "Kind", Settings], Outcomes]


# A registry row's file_id and file_row, and what is wrong with it.
Problem = tuple[int, int, str]


@dataclass(frozen=True)
class Kind:
    """An inbox folder or a registry table."""

    name: str
    area: Literal["inbox", "registry"]
    table: Table
    formats: tuple[Format | BulkFormat, ...] = ()
    # The column that says whose series a row belongs to. Spans are kept for each of its values.
    code_column: str = ""
    # The column that places a row in time, an instant or a date.
    time_column: str = "interval_start"
    # A query of (code, timezone), for times without an offset. Other codes take the folder's zone.
    zones_sql: str = ""
    # What stands for the folder's zone, for a subject with a zone of its own.
    timezone: Callable[[Settings], str] = attrgetter("timezone")
    # Registry only: runs once every table is loaded, to fill defaults and derived tables and to cross-check.
    complete: Callable[[Connection, Settings], Iterable[Problem]] | None = None
    # Registry only: an inbox folder has the same name.
    shares_name: bool = False

    @property
    def label(self) -> str:
        """What a layout or `read --as` calls it: unlike the name, this is unique."""
        return f"{self.area}/{self.name}" if self.shares_name else self.name

    @property
    def file_columns(self) -> list[Column]:
        return [column for column in self.table.columns if column not in (FILE_ID, FILE_ROW)]

    @property
    def interval_column(self) -> str:
        """The time column where it is an instant, else nothing."""
        is_instant = self.time_column in self.table.names and self.table.column(self.time_column).type == INSTANT
        return self.time_column if is_instant else ""

    @property
    def series_columns(self) -> list[str]:
        """The columns that tell one series from another."""
        names = dict.fromkeys((self.code_column, *self.table.key))
        return [name for name in names if name and name not in (self.time_column, "file_id", "file_row")]

    @property
    def zones_query(self) -> str:
        return self.zones_sql or "SELECT NULL::VARCHAR AS code, NULL::VARCHAR AS timezone"


def input_table(
    name: str, description: str, columns: Sequence[Column], key: tuple[str, ...], *, dated: bool = False
) -> Table:
    """A table filled from files. Rows of a dated one may share a key while their dates do not overlap."""
    validity = (VALID_FROM, VALID_TO) if dated else ()
    return Table(name, description, (*columns, *validity, FILE_ID, FILE_ROW), key)
