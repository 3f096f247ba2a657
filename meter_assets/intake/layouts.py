"""The plan for a layout that a user has described."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from meter_assets.common.errors import RejectedFileError, UsageError
from meter_assets.common.settings import Settings
from meter_assets.intake.headers import END, PERIOD, Field, NoHeaderError, Plan, cell_field, date_and_time, plan_for
from meter_assets.intake.kinds import Kind
from meter_assets.intake.settings import IntakeSettings, Layout
from meter_assets.intake.units import UNSCALED, Scale, other_units, squash
from meter_assets.warehouse.sql import literal
from meter_assets.warehouse.tables import DATE, INSTANT

JOINER = "_"


def check_layouts(settings: Settings, kinds: Sequence[Kind]) -> None:
    """What the settings' own validation cannot know: the kinds and their columns."""
    problems = [
        f"intake.layouts, {layout.files}: {problem}"
        for layout in settings.of(IntakeSettings).layouts
        for problem in _problems(layout, kinds)
    ]
    if problems:
        raise UsageError("\n  ".join(["settings.toml cannot be used:", *problems]))


def _problems(layout: Layout, kinds: Sequence[Kind]) -> Iterator[str]:
    kind = next((kind for kind in kinds if kind.label == layout.kind), None)
    if not kind:
        yield f"kind {layout.kind!r} is not one of {', '.join(sorted(kind.label for kind in kinds))}"
        return
    columns = {column.name: column for column in kind.file_columns}
    timing = {END, PERIOD, "date", "time"} if kind.interval_column else set()
    for name in (layout.columns.keys() - timing | layout.values.keys() | layout.units.keys()) - columns.keys():
        yield f"{kind.name} has no column {name!r}; it has {', '.join(columns)}"
    for name, unit in layout.units.items():
        scales = other_units(columns[name])[1] if name in columns else {}
        scale = scales.get(squash(unit))
        if name in columns and (not scale or (scale.is_power and not kind.interval_column)):
            yield f"{name} cannot be converted from {unit!r}"
    if layout.signed and not {"ao_kwh", "ai_kwh"} <= columns.keys():
        yield "signed needs a kind with ao_kwh and ai_kwh"
    if layout.series and not kind.code_column:
        yield f"{kind.name} has no series"
    if (layout.has("{period}") or PERIOD in layout.columns) and "date" not in layout.columns:
        yield "numbered periods need columns.date"
    if "time" in layout.columns and "date" not in layout.columns:
        yield "columns.time needs columns.date"


def plan_layout(titles: Sequence[str], kind: Kind, layout: Layout, ignore: Sequence[str]) -> Plan:
    fields = {name: Field(name, literal(value)) for name, value in layout.values.items()}
    unnested: list[str] = []
    for name, wanted in layout.columns.items():
        if isinstance(wanted, str) and ("{period}" in wanted or "{series}" in wanted):
            places = _series(titles, wanted, layout) if layout.series else _periods(titles, wanted, layout)
            label = kind.code_column if layout.series else PERIOD
            if not unnested:
                fields[label] = Field(label, "each_label")
                unnested.append(f"unnest([{', '.join(map(literal, places))}]) AS each_label")
                order = list(places)
            if list(places) != order:
                raise RejectedFileError(f"the columns of {wanted!r} are not for the same periods as the others")
            unnested.append(f"unnest([{', '.join(f'c{index}' for index in places.values())}]) AS each_{name}")
            scales = {_titled_unit(titles[index], name, kind) or UNSCALED for index in places.values()}
            if len(scales) > 1:
                raise RejectedFileError(f"the columns of {wanted!r} are in different units")
            fields[name] = Field(name, f"each_{name}", tuple(places.values()), scales.pop())
        else:
            fields[name] = _named(titles, name, (wanted,) if isinstance(wanted, str) else wanted, kind)
    labels = _merge_times(fields, kind, layout)
    given = Plan(
        len(titles),
        tuple(fields.values()),
        labels,
        expansion=", ".join(unnested),
        signed=layout.signed,
        timezone=layout.timezone,
        minutes=layout.interval_minutes,
        decimal_mark=layout.decimal_mark,
        date_order=layout.date_order,
        repeated_hour=layout.repeated_hour,
    )
    plan = plan_for(titles, kind, (*ignore, *layout.ignore), given)
    if layout.signed and plan.field("ai_kwh"):
        raise RejectedFileError("the layout is signed, so the file cannot have ai_kwh as well")
    return replace(plan, fields=tuple(_with_unit(field, kind, layout) for field in plan.fields))


def _with_unit(field: Field, kind: Kind, layout: Layout) -> Field:
    if field.name not in layout.units:
        return field
    scale: Scale = other_units(kind.table.column(field.name))[1][squash(layout.units[field.name])]
    return replace(field, scale=scale)


def _find(titles: Sequence[str], wanted: str) -> int:
    for same in (str.strip, squash):
        places = [index for index, title in enumerate(titles) if same(title) == same(wanted)]
        if len(places) > 1:
            raise RejectedFileError(f"several columns are called {wanted!r}")
        if places:
            return places[0]
    raise NoHeaderError(f"the header lacks {wanted!r}, which the layout names", sum(map(bool, titles)))


def _named(titles: Sequence[str], name: str, wanted: Sequence[str], kind: Kind) -> Field:
    places = tuple(_find(titles, title) for title in wanted)
    if len(places) == 1:
        return cell_field(name, places[0], _titled_unit(titles[places[0]], name, kind))
    type_ = kind.table.column(name).type if name in kind.table.names else DATE if name == "date" else INSTANT
    if type_ == INSTANT and len(places) == 2:
        return date_and_time(name, *places)
    joiner = "-" if type_ == DATE else JOINER
    return Field(name, f" || '{joiner}' || ".join(f"c{place}" for place in places), places)


def _titled_unit(title: str, name: str, kind: Kind) -> Scale | None:
    """A unit that ends the title, as in "Output (MW)", holds unless the layout names another."""
    scales = other_units(kind.table.column(name))[1] if name in kind.table.names else {}
    words = re.findall(r"[^\W_]+|€", title)
    endings = (squash("".join(words[-count:])) for count in (3, 2, 1))
    return next(
        (scales[unit] for unit in endings if unit in scales and (kind.interval_column or not scales[unit].is_power)),
        None,
    )


def _series(titles: Sequence[str], pattern: str, layout: Layout) -> dict[str, int]:
    return {code: _find(titles, pattern.replace("{series}", title)) for title, code in layout.series.items()}


def _periods(titles: Sequence[str], pattern: str, layout: Layout) -> dict[str, int]:
    before, _, after = pattern.partition("{period}")
    numbered = re.compile(rf"{re.escape(before)}(\d{{1,4}}){re.escape(after)}", re.IGNORECASE)
    places = sorted(
        (int(m[1]), index) for index, title in enumerate(titles) if (m := numbered.fullmatch(title.strip()))
    )
    if not places:
        raise NoHeaderError(f"the header has no column like {pattern!r}", sum(map(bool, titles)))
    minutes = layout.interval_minutes or 60
    if [number for number, _ in places] != list(range(1, len(places) + 1)) or len(places) * minutes < 23 * 60:
        raise RejectedFileError(
            f"the {len(places)} columns like {pattern!r} are not a day's {minutes}-minute periods, numbered from 1"
        )
    return {str(number): index for number, index in places}


def _merge_times(fields: dict[str, Field], kind: Kind, layout: Layout) -> str:
    """Turn date, time and interval_end into the kind's own time column. Returns what it marks."""
    name, labels = kind.interval_column, layout.labels or ""
    if not name:
        return labels
    if "date" in fields and "date" not in kind.table.names:
        day, clock = fields.pop("date"), fields.pop("time", None)
        if clock and len(day.cells) == 1:
            day = date_and_time(name, day.cells[0], clock.cells[0])
        elif clock:
            day = Field(name, f"{day.sql} || ' ' || {clock.sql}", day.cells + clock.cells)
        fields[name] = replace(day, name=name)
    if END in fields and name not in fields:
        fields[name] = replace(fields.pop(END), name=name)
        return "end"
    return "start" if PERIOD in fields else labels or ("start" if name in fields else "")
