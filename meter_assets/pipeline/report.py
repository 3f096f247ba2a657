"""What a subject gives the month-close report: plain data, which the report renders in one way for all."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Literal

from meter_assets.common.folder import DataFolder
from meter_assets.common.months import month_label
from meter_assets.warehouse.sql import Connection, execute

# A Decimal is shown with the places that it has, so round in the query.
Cell = str | int | Decimal | date | None


@dataclass(frozen=True)
class Figure:
    label: str
    value: Cell
    unit: str = ""
    note: str = ""


@dataclass(frozen=True)
class Listing:
    """A table, with the rows that matter most first. One without rows is left out."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""

    @classmethod
    def of(cls, db: Connection, title: str, query: str, /, note: str = "", **parameters: object) -> "Listing":
        """The query's column names are the headings. A column without values is left out."""
        result = execute(db, query, **parameters)
        header, rows = [column[0] for column in result.description], result.fetchall()
        kept = [place for place in range(len(header)) if any(row[place] is not None for row in rows)]
        return cls(title, [header[place] for place in kept], [[row[place] for place in kept] for row in rows], note)


@dataclass(frozen=True)
class Chart:
    """Bars are stacked; a ranking lays them flat, for long labels. One without values is left out."""

    title: str
    kind: Literal["lines", "bars", "ranking"]
    unit: str
    labels: Sequence[str]
    series: dict[str, list[float | None]]

    @classmethod
    def of(
        cls,
        db: Connection,
        title: str,
        kind: Literal["lines", "bars", "ranking"],
        unit: str,
        query: str,
        /,
        **parameters: object,
    ) -> "Chart":
        """The query gives (label, series, value), in the order in which labels are to appear."""
        rows = execute(db, query, **parameters).fetchall()
        labels = list(dict.fromkeys(row[0] for row in rows))
        values = {(label, name): float(value) for label, name, value in rows if value is not None}
        names = sorted({name for _, name in values})
        return cls(title, kind, unit, labels, {name: [values.get((at, name)) for at in labels] for name in names})


@dataclass(frozen=True)
class Task:
    """Something that waits for a person."""

    subject: str
    reasons: Sequence[str]
    advice: Sequence[str] = ()
    commands: Sequence[str] = ()
    detail: str = ""


@dataclass(frozen=True)
class ReportSection:
    title: str
    figures: Sequence[Figure] = ()
    charts: Sequence[Chart] = ()
    listings: Sequence[Listing] = ()
    # These join the list that opens the report. Findings that hold are there already.
    tasks: Sequence[Task] = ()


def command(verb: str, month: date, *options: str, about: str | None = None) -> str:
    """A command line that is safe to paste into a POSIX shell, whatever a user's identifier holds."""
    words = ["--month", month_label(month), *options]
    if about is not None:
        words = [*words, "--", about] if about.startswith("-") else [about, *words]
    return f"meter-assets {verb} {shlex.join(words)}"


def report_path(folder: DataFolder, month: date) -> Path:
    return folder.reports(month) / "close.html"
