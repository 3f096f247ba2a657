"""From a header row to a plan for reading the rows under it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from functools import cache

from meter_assets.common.errors import RejectedFileError
from meter_assets.intake.kinds import Kind
from meter_assets.intake.settings import DateOrder, DecimalMark, RepeatedHour
from meter_assets.intake.units import UNSCALED, Scale, other_units, squash
from meter_assets.warehouse.tables import BOOLEAN, DATE, INSTANT, TEXT, Column

MINUTES = "interval_minutes"
END = "interval_end"
PERIOD = "period"
LOOKALIKE_RATIO = 0.8
# Other titles for the time of an interval, by the label they imply and the part they hold.
TIME_TITLES = {
    ("start", "whole"): "start startsat periodstart startdatetime",
    ("start", "date"): "startdate intervalstartdate",
    ("start", "time"): "starttime intervalstarttime",
    ("end", "whole"): "intervalend end endsat periodend enddatetime",
    ("end", "date"): "enddate intervalenddate",
    ("end", "time"): "endtime intervalendtime",
    ("", "whole"): "timestamp datetime fechahora datahora",
    ("", "date"): "date day fecha data intervaldate",
    ("", "time"): "time hour hora intervaltime",
}
ZONE_TITLES = {"timezone", "tz", "offset", "utcoffset"}
TIME_PARTS = {title: part for part, titles in TIME_TITLES.items() for title in titles.split()}


@dataclass(frozen=True)
class Field:
    """Where a column's text comes from: SQL over the cells c0, c1 and so on."""

    name: str
    sql: str
    cells: tuple[int, ...] = ()
    scale: Scale = UNSCALED


@dataclass(frozen=True)
class Plan:
    """Files with equal plans are converted together."""

    width: int
    fields: tuple[Field, ...]
    # Whether the time column holds starts or ends; empty where nothing says, and starts are assumed.
    labels: str = "start"
    notes: tuple[str, ...] = ()
    # By which a header that is repeated further down is known.
    titles: tuple[str, ...] = ()
    # SQL that turns a row into several.
    expansion: str = ""
    signed: bool = False
    timezone: str | None = None
    # A column that seems to give each row's zone. It is not read, so local times cannot be trusted.
    zone_title: str = ""
    minutes: int | None = None
    decimal_mark: DecimalMark | None = None
    # Whether 1.234 is a decimal where nothing else says, as it is between commas.
    presumes_point: bool = False
    date_order: DateOrder | None = None
    repeated_hour: RepeatedHour | None = None

    @property
    def remarks(self) -> tuple[str, ...]:
        return (*self.notes, *(_unit_note(field) for field in self.fields if field.scale != UNSCALED))

    def field(self, name: str) -> Field | None:
        return next((field for field in self.fields if field.name == name), None)


class NoHeaderError(RejectedFileError):
    """A row that lacks required columns, and so may be a title. `found` ranks it against other rows."""

    def __init__(self, problem: str, found: int) -> None:
        super().__init__(problem)
        self.found = found


def is_numeric(column: Column) -> bool:
    return column.type not in (TEXT, BOOLEAN, DATE, INSTANT)


def cell_field(name: str, index: int, scale: Scale | None = None) -> Field:
    return Field(name, f"c{index}", (index,), scale or UNSCALED)


def date_and_time(name: str, day: int, clock: int) -> Field:
    """A spreadsheet gives a date as its midnight. An empty time must not pass for midnight."""
    date_sql = rf"regexp_replace(c{day}, '[ T]00:00(:00(\.0+)?)?$', '')"
    return Field(name, f"{date_sql} || ' ' || coalesce(c{clock}, '(no time)')", (day, clock))


@cache
def _spellings(kind: Kind) -> dict[str, tuple[str, Scale]]:
    spellings = {}
    for column in kind.file_columns:
        stem, scales = other_units(column)
        for unit, scale in scales.items():
            if kind.interval_column or not scale.is_power:
                spellings[stem + unit] = (column.name, scale)
        spellings[squash(column.name + column.unit)] = (column.name, UNSCALED)
    for column in kind.file_columns:
        spellings |= {squash(name): (column.name, UNSCALED) for name in (*column.aliases, column.name)}
    return spellings


def plan_for(titles: Sequence[str], kind: Kind, ignore: Sequence[str] = (), given: Plan | None = None) -> Plan:
    """`given` holds what a layout or a format has fixed; the titles supply the rest."""
    given = given or Plan(len(titles), (), labels="")
    fields = {field.name: field for field in given.fields}
    taken, ignored = {index for field in given.fields for index in field.cells}, set(map(squash, ignore))
    times: dict[tuple[str, str], int] = {}
    unknown, faults = {}, []
    for index, title in enumerate(titles):
        key = squash(title)
        if key.removesuffix("utc") in (*TIME_PARTS, squash(kind.interval_column)) and key != "utc":
            key = key.removesuffix("utc")
        name, scale = _spellings(kind).get(key, ("", None))
        if not key or index in taken or key in ignored or given.field(name):
            continue
        if name in fields:
            faults.append(f"the columns {titles[fields[name].cells[0]]!r} and {title!r} both give {name}; keep one")
        elif name:
            fields[name] = cell_field(name, index, scale)
        elif kind.interval_column and key in TIME_PARTS and TIME_PARTS[key] not in times:
            times[TIME_PARTS[key]] = index
        else:
            unknown[index] = title.strip()
    labels = given.labels or "start"
    if "date" in fields and fields["date"].cells and ("", "time") in times:
        # A table with a date column of its own lends it to a clock time.
        times.setdefault(("", "date"), fields["date"].cells[0])
    if kind.interval_column and not given.field(kind.interval_column):
        labels = _place_in_time(fields, times, kind.interval_column, given.labels)
    used = {index for field in fields.values() for index in field.cells}
    unknown |= {index: titles[index].strip() for index in times.values() if index not in used}
    derivable = {MINUTES} if given.minutes or labels == "end" or END in fields else set()
    absent = [column for column in kind.file_columns if column.name not in fields.keys() | derivable]
    if lacking := [column.name for column in absent if not column.optional]:
        has = ", ".join(title.strip()[:40] for title in titles[:12] if title.strip())
        raise NoHeaderError(f"the header lacks {', '.join(lacking)} (it has {has})", len(fields))
    faults += [
        f"the column {title!r} looks like {column.name}: rename it, or list it in intake.ignore_columns"
        for title in unknown.values()
        if (column := _resembled(title, absent))
    ]
    if faults:
        raise RejectedFileError(*faults)
    notes = [f"ignored the columns {', '.join(unknown.values())}"] if unknown else []
    notes += {"end": ["times mark the end of each interval"], "": ["times taken as starts"]}.get(labels, [])
    says_utc = any(squash(titles[index]).endswith("utc") for index in used)
    return replace(
        given,
        fields=tuple(fields.values()),
        labels=labels,
        notes=tuple(notes),
        timezone=given.timezone or ("UTC" if says_utc else None),
        zone_title=next((title for title in unknown.values() if squash(title) in ZONE_TITLES), ""),
    )


def _place_in_time(fields: dict[str, Field], times: dict[tuple[str, str], int], name: str, labels: str) -> str:
    """Add the field for the time, and one for the end if both are given. Returns what the time marks."""
    found = {}
    if name in fields:
        times["start", "whole"] = fields[name].cells[0]
    for label in ("start", "end", ""):
        whole, day, clock = (times.get((label, part)) for part in ("whole", "date", "time"))
        if day is None and whole is None and clock is not None:
            day = times.get(("", "date"), times.get(("start", "date")))
        if day is not None and clock is None and whole is None:
            clock = times.get(("", "time"))
        if whole is not None:
            found[label] = _whole_time(name, whole, times)
        elif day is not None and clock is not None:
            found[label] = date_and_time(name, day, clock)
        elif clock is not None:
            found[label] = cell_field(name, clock)
    if not found:
        return labels
    label = next(iter(found))
    fields[name] = found[label]
    if label == "start" and "end" in found and END not in fields:
        fields[END] = replace(found["end"], name=END)
    return labels or label


def _whole_time(name: str, index: int, times: dict[tuple[str, str], int]) -> Field:
    """Beside a date column it may hold just the clock time, and beside a time column just the date."""
    day, clock = times.get(("", "date")), times.get(("", "time"))
    if day is not None:
        both, is_partial = date_and_time(name, day, index), rf"regexp_matches(c{index}, '^\d\d?:')"
    elif clock is not None:
        both, is_partial = date_and_time(name, index, clock), f"regexp_matches(c{index}, '^[^:]*( 00:00:00)?$')"
    else:
        return cell_field(name, index)
    return replace(both, sql=f"CASE WHEN {is_partial} THEN {both.sql} ELSE c{index} END")


def _resembled(title: str, absent: Sequence[Column]) -> Column | None:
    """The absent column that a title may be a misspelling of, or name in an unknown unit."""
    key = squash(title)
    first_word = squash(title.replace("_", " ").replace("(", " ").split()[0])
    for column in absent:
        stem, scales = other_units(column)
        names = [squash(name) for name in (column.name, *column.aliases)]
        if (scales and stem in (key, first_word)) or any(
            SequenceMatcher(None, key, name).ratio() >= LOOKALIKE_RATIO or sorted(key) == sorted(name) for name in names
        ):
            return column
    return None


def _unit_note(field: Field) -> str:
    factor = f" times {10.0**field.scale.exponent:g}" if field.scale.exponent else ""
    return f"{field.name} is the file's {'mean power times hours' if field.scale.is_power else 'value'}{factor}"
