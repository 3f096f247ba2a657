"""What a subject declares so that its files are read."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from meter_assets.common.settings import Settings
from meter_assets.warehouse.sql import Connection
from meter_assets.warehouse.tables import FILE_ID, FILE_ROW, VALID_FROM, VALID_TO, Column, Table


@dataclass(frozen=True)
class Source:
    """A file to read: `name` as it was delivered, `path` where its content is."""

    name: str
    path: Path

    def head(self, size: int = 4096) -> bytes:
        with self.path.open("rb") as file:
            return file.read(size)


@dataclass(frozen=True)
class Extract:
    """What a format found, as text under canonical column names. It is then typed and checked like any table."""

    header: Sequence[str]
    # Each row's number in the file, and its cells.
    rows: Sequence[tuple[int, Sequence[str | None]]]
    # The zone of its times without an offset, where the format fixes one.
    timezone: str | None = None
    version: int | None = None
    closure_rank: int | None = None


@dataclass(frozen=True)
class Format:
    """A layout other than the canonical table. `read` raises RejectedFileError."""

    name: str
    recognises: Callable[[Source], bool]
    read: Callable[[Source, Settings], Extract]


# A registry row's file_id and file_row, and what is wrong with it.
Problem = tuple[int, int, str]


@dataclass(frozen=True)
class Kind:
    """An inbox folder or a registry table."""

    name: str
    area: Literal["inbox", "registry"]
    table: Table
    formats: tuple[Format, ...] = ()
    # The column that says whose series a row belongs to. Spans are kept for each of its values.
    code_column: str = ""
    # The column that places a row in time, an instant or a date.
    time_column: str = "interval_start"
    # A query of (code, timezone), for times without an offset. Other codes take the folder's zone.
    zones_sql: str = ""
    # Registry only: runs once every table is loaded, to fill defaults and derived tables and to cross-check.
    complete: Callable[[Connection, Settings], Iterable[Problem]] | None = None

    @property
    def file_columns(self) -> list[Column]:
        return [column for column in self.table.columns if column not in (FILE_ID, FILE_ROW)]


def input_table(
    name: str, description: str, columns: Sequence[Column], key: tuple[str, ...], *, dated: bool = False
) -> Table:
    """A table filled from files. Rows of a dated one may share a key while their dates do not overlap."""
    validity = (VALID_FROM, VALID_TO) if dated else ()
    return Table(name, description, (*columns, *validity, FILE_ID, FILE_ROW), key)
