"""A table is declared once. Its DDL, comments, structural checks, metadata and file layout follow from that."""

from dataclasses import dataclass
from decimal import Decimal

TEXT = "VARCHAR"
INTEGER = "INTEGER"
BIGINT = "BIGINT"
REAL = "DOUBLE"
BOOLEAN = "BOOLEAN"
DATE = "DATE"
INSTANT = "TIMESTAMPTZ"
ENERGY = "DECIMAL(18,3)"
MONEY = "DECIMAL(18,2)"
PRICE = "DECIMAL(18,6)"
RATIO = "DECIMAL(18,9)"


@dataclass(frozen=True)
class Column:
    name: str
    type: str
    description: str
    unit: str = ""
    # May be NULL; in a file, the column may be absent.
    optional: bool = False
    choices: tuple[str | int, ...] = ()
    # The rest concern columns that are read from files.
    may_be_blank: bool = False
    minimum: Decimal | int | None = None
    maximum: Decimal | int | None = None
    positive: bool = False
    references: str = ""
    aliases: tuple[str, ...] = ()

    @property
    def comment(self) -> str:
        unit = f" [{self.unit}]" if self.unit else ""
        choices = f": {', '.join(map(str, self.choices))}" if self.choices else ""
        return f"{self.description}{choices}{unit}"


@dataclass(frozen=True)
class Table:
    name: str
    description: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()
    # A view's SELECT. It is stored for analysts, so it may use no macro of macros.sql.
    view_sql: str = ""

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def column(self, name: str) -> Column:
        return self.columns[self.names.index(name)]


MONTH = Column("month", DATE, "First day of the local month")
INTERVAL_START = Column("interval_start", INSTANT, "Start of the interval")
INTERVAL_MINUTES = Column("interval_minutes", INTEGER, "Length of the interval", "min")
FILE_ID = Column("file_id", INTEGER, "The file this came from, in deliveries")
FILE_ROW = Column("file_row", INTEGER, "Its row in that file, counting from 1")
VALID_FROM = Column("valid_from", DATE, "First local day in force", optional=True)
VALID_TO = Column("valid_to", DATE, "Last local day in force", optional=True)
PLANT_ID = Column("plant_id", TEXT, "The plant")
POINT_ID = Column("point_id", TEXT, "The measuring point")
FRONTIER_ID = Column("frontier_id", TEXT, "The frontier point")
