"""The load diagram that an E-REDES customer downloads: mean kW for each quarter-hour, by its end."""

import re
from collections.abc import Sequence
from typing import Any

from meter_assets.common.errors import RejectedFileError
from meter_assets.common.settings import Settings
from meter_assets.intake.kinds import Extract, Format, Source
from meter_assets.intake.settings import IntakeSettings
from meter_assets.intake.units import squash
from meter_assets.intake.workbooks import cell_text

HEADER_ROWS = 30
ZONE = "Europe/Lisbon"
Rows = Sequence[Sequence[Any]]


def _titles(row: Sequence[Any]) -> list[str]:
    return [squash(cell_text(cell)) for cell in row]


def _diagrams(source: Source) -> list[tuple[Rows, int]]:
    """Each sheet that is one, with the index of its header."""
    return [
        (rows, index)
        for rows in source.sheets.values()
        for index, titles in enumerate(map(_titles, rows[:HEADER_ROWS]))
        if {"data", "hora"} <= set(titles) and any(title.startswith(("consumo", "injecao")) for title in titles)
    ]


def _fact(rows: Rows, label: str) -> str:
    for row in rows:
        cells = [cell_text(cell).strip() for cell in row if cell != ""]
        if len(cells) > 1 and squash(cells[0]) == label:
            return cells[1]
    return ""


def _power_column(titles: list[str], flow: str) -> int | None:
    """Where there are several, the registered one: what crossed the meter, net within the quarter-hour."""
    active = [index for index, title in enumerate(titles) if title.startswith(flow) and "kvar" not in title]
    chosen = [index for index in active if "registad" in titles[index]] or active
    if len(chosen) > 1 or (chosen and not titles[chosen[0]].endswith("kw")):
        raise RejectedFileError(f"the load diagram needs one column of {flow} in kW")
    return chosen[0] if chosen else None


def _read(source: Source, settings: Settings) -> Extract:
    (rows, top), *others = _diagrams(source)
    if others:
        raise RejectedFileError("it holds several load diagrams; deliver each as a workbook of its own")
    code, interval = _fact(rows[:top], "cpe"), re.match(r"(\d+) ?min", _fact(rows[:top], "intervalo") or "15 min")
    if not code or not interval:
        raise RejectedFileError("the rows above the header must give the CPE, and any interval in minutes")
    titles, bits = _titles(rows[top]), settings.of(IntakeSettings).estimate_bits
    day, clock = titles.index("data"), titles.index("hora")
    export, consumption = _power_column(titles, "injecao"), _power_column(titles, "consumo")
    flows = [index for index in (export, consumption) if index is not None]
    if not flows:
        raise RejectedFileError("the load diagram has no column of active power")
    states = [next((n for n in range(flow, len(titles)) if titles[n].startswith("estado")), None) for flow in flows]
    extracted, estimates = [], 0
    for number, row in enumerate(rows[top + 1 :], start=top + 2):
        if any(cell != "" for cell in row):
            is_estimate = any(squash(cell_text(row[n])).startswith("estim") for n in states if n is not None)
            ai = "" if consumption is None else row[consumption]
            ao = row[export] if export is not None else "" if ai == "" else "0"
            extracted.append((number, (code, row[day], row[clock], ao, ai, bits if is_estimate else 0)))
            estimates += is_estimate
    unused = [cell_text(cell) for n, cell in enumerate(rows[top]) if cell and n not in (day, clock, *flows, *states)]
    notes = [f"header on row {top + 1}", *([f"{estimates} rows are estimates"] if estimates else [])]
    notes += [f"ignored the columns {', '.join(unused)}"] if unused else []
    return Extract(
        ("meter_id", "date", "end_time", "ao_kw", "ai_kw", "quality"),
        extracted,
        ZONE,
        interval_minutes=int(interval[1]),
        date_order="dmy",
        notes=tuple(notes),
    )


def _is_load_diagram(source: Source) -> bool:
    return bool(_diagrams(source))


LOAD_DIAGRAM = Format("E-REDES load diagram", _is_load_diagram, _read)
