"""Putting the page together."""

import base64
import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from importlib import import_module
from importlib.resources import files
from zoneinfo import ZoneInfo

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from meter_assets.common.months import last_day, month_label
from meter_assets.common.settings import Settings
from meter_assets.pipeline.model import Catalog
from meter_assets.pipeline.report import Cell, Listing, ReportSection, command
from meter_assets.reports.close.actions import action_groups
from meter_assets.reports.close.curves import SOURCES
from meter_assets.reports.close.plants import describe_plants
from meter_assets.warehouse.sql import Connection, SqlFiles, execute

SQL = SqlFiles(__package__)
MOST_ROWS = 5000
# Not strftime's, which follow the machine's locale.
MONTH_NAMES = "January February March April May June July August September October November December"


def render(
    db: Connection,
    catalog: Catalog,
    settings: Settings,
    month: date,
    frontiers: Sequence[str],
    *,
    office: str,
    stamp: str,
    now: datetime,
) -> str:
    query = "SELECT stage, state FROM month_states WHERE month = $month"
    states = dict(execute(db, query, month=month).fetchall())
    sections = list(subject_sections(db, catalog, settings, month, states))
    plants = describe_plants(db, month, settings, frontiers)
    script = "\n".join(map(_asset, ("charts.js", "plants.js", "page.js")))
    return _template().render(
        title=f"{MONTH_NAMES.split()[month.month - 1]} {month.year}",
        office=office,
        stamp=stamp,
        written=f"{now.astimezone(ZoneInfo(settings.timezone)):%Y-%m-%d %H:%M} {settings.timezone}",
        stages=len(states),
        settled=list(states.values()).count("current"),
        groups=action_groups(db, catalog, month, sections),
        plants=plants,
        sections=sections,
        warnings=Listing.of(
            db, "", SQL.text("warnings"), "They hold nothing. The rarest kinds come first.", month=month
        ),
        data={
            "month": month_label(month),
            "days": last_day(month).day,
            "sources": SOURCES,
            "detailCommand": command("report", month, "--frontier"),
            "frontiers": plants.frontiers if plants else [],
        },
        style=_asset("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def subject_sections(
    db: Connection, catalog: Catalog, settings: Settings, month: date, states: dict[str, str]
) -> Iterator[ReportSection]:
    for subject in catalog.subjects:
        if subject.report and any(stage.name in states for stage in subject.stages):
            yield import_module(subject.report).section(db, month, settings)


def _is_number(cell: Cell) -> bool:
    return isinstance(cell, int | Decimal)


def _shown(cell: Cell) -> str:
    if isinstance(cell, Decimal):
        return f"{cell:,f}"
    return "" if cell is None else f"{cell:,}" if isinstance(cell, int) else str(cell)


def _numeric_columns(listing: Listing) -> list[int]:
    """Counted from 1, as in CSS."""
    return [place for place, cells in enumerate(zip(*listing.rows, strict=True), 1) if any(map(_is_number, cells))]


@cache
def _asset(name: str) -> str:
    return files(__package__).joinpath("page", name).read_text(encoding="utf-8")


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader(__package__, "page"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters |= {"shown": _shown, "numeric_columns": _numeric_columns, "fields": asdict}
    environment.globals["most_rows"] = MOST_ROWS
    return environment.get_template("close.html.j2")
