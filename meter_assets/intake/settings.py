"""The [intake] section: what settles an ambiguous file, and the layouts that users describe."""

import codecs
import re
from fnmatch import fnmatchcase
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from meter_assets.common.settings import Section, Timezone
from meter_assets.intake.kinds import Kind, Source

INTERVAL_LENGTHS = (1, 5, 10, 15, 20, 30, 60)
DecimalMark = Literal[".", ","]
DateOrder = Literal["dmy", "mdy", "ymd"]
RepeatedHour = Literal["first", "second"]


def _check_encoding(name: str) -> str:
    try:
        b"text".decode(name, errors="ignore")
    except (LookupError, UnicodeError):
        raise ValueError(f"{name!r} is not an encoding, such as cp1252") from None
    return codecs.lookup(name).name


Encoding = Annotated[str, AfterValidator(_check_encoding)]


class Layout(BaseModel):
    """How the files whose names match a pattern are read. docs/formats.md describes each field."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    files: str = Field(min_length=1)
    kind: str = "reads"
    columns: dict[str, str | tuple[str, ...]] = {}
    values: dict[str, str | int | float] = {}
    series: dict[str, str] = {}
    units: dict[str, str] = {}
    header: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    signed: bool = False
    timezone: Timezone | None = None
    labels: Literal["start", "end"] | None = None
    interval_minutes: Literal[1, 5, 10, 15, 20, 30, 60] | None = None
    decimal_mark: DecimalMark | None = None
    date_order: DateOrder | None = None
    repeated_hour: RepeatedHour | None = None
    encoding: Encoding | None = None
    sheet: str | None = None

    @model_validator(mode="after")
    def _is_consistent(self) -> "Layout":
        if (self.has("{period}") or "period" in self.columns) and not self.interval_minutes:
            raise ValueError("numbered periods need interval_minutes")
        if self.has("{series}") != bool(self.series):
            raise ValueError('series and a column of "{series}" go together')
        if self.has("{period}") and (self.series or "period" in self.columns):
            raise ValueError("a column for each period cannot be combined with series or a period column")
        if both := self.columns.keys() & self.values.keys():
            raise ValueError(f"{min(both)} is in both columns and values")
        return self

    def has(self, placeholder: str) -> bool:
        return any(isinstance(title, str) and placeholder in title for title in self.columns.values())

    def matches(self, source: Source) -> bool:
        pattern = re.sub(r"(\.(gz|bz2|zip))+$", "", self.files.lower())
        names = [name for name in (source.name, source.other_name) if name]
        return any(
            fnmatchcase((f"{source.folder}/{name}" if "/" in pattern else name).lower(), pattern) for name in names
        )


class IntakeSettings(Section):
    section = "intake"
    decimal_mark: DecimalMark | None = Field(
        None, description='decimal_mark = "." or "," settles numbers such as 1.234 where the file does not'
    )
    date_order: DateOrder | None = Field(
        None, description='date_order = "dmy", "mdy" or "ymd" settles dates such as 03/04/2024 where the file does not'
    )
    repeated_hour: RepeatedHour | None = Field(
        None, description='repeated_hour = "first" or "second" settles an autumn time that a file gives only once'
    )
    encoding: Encoding | None = Field(None, description='encoding = "cp850", say, for text that is not Unicode')
    blank_markers: tuple[str, ...] = Field((), description='Cells to read as empty, such as "NA"')
    ignore_columns: tuple[str, ...] = Field((), description="Columns to pass over though they look like misspellings")
    estimates: Literal["invalid", "suspect", "clean"] = Field(
        "invalid", description="The quality of a read that a SIMEL or E-REDES file marks as an estimate"
    )
    quiet_seconds: int = Field(0, ge=0, description="A file changed more recently than this is left for the next run")
    layouts: tuple[Layout, ...] = Field((), description="Other file layouts, each an [[intake.layouts]] table")

    def layout_for(self, source: Source, kind: Kind) -> Layout | None:
        return next((layout for layout in self.layouts if layout.kind == kind.label and layout.matches(source)), None)

    @property
    def estimate_bits(self) -> int:
        """IEC 870-5-102's invalid bit, or its bit for a value altered by intervention."""
        return {"invalid": 0x80, "suspect": 0x08, "clean": 0}[self.estimates]
