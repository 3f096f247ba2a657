"""Reading the month's signals and declarations, with the state that was carried in."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow

from meter_assets.intake.precedence import ranked
from meter_assets.system_services.kinds import SIGNAL_COLUMNS
from meter_assets.system_services.products import DECLARED_ITEMS
from meter_assets.system_services.volumes.steps import Integers, Steps, microseconds
from meter_assets.system_services.window import CARRIED_DECLARATIONS, CARRIED_SIGNALS, READ_FROM, READ_UNTIL, SQL
from meter_assets.warehouse.sql import Connection, execute

# One integer orders rows by series and time; these bits hold 200 days of microseconds.
TIME_BITS = 44
# Stands for an empty declaration, which restores the contracted maximum.
UNDECLARED = -1


def read_series(db: Connection, month: date, timezone: str, units: Sequence[str]) -> dict[str, dict[str, Steps]]:
    """By unit, then by signal or declared item. Leaves the rows that disagree in the table step_conflicts."""
    [(start, end)] = execute(db, f"SELECT {READ_FROM}, {READ_UNTIL}", month=month, timezone=timezone).fetchall()
    script = SQL.text("prepare_steps", signals=CARRIED_SIGNALS, declarations=CARRIED_DECLARATIONS)
    window = {"read_from": start, "read_until": end}
    execute(db, script, month=month, timezone=timezone, units=list(units), **window)
    series: dict[str, dict[str, Steps]] = defaultdict(dict)
    for column in SIGNAL_COLUMNS:
        rows = SQL.text(
            "steps",
            source="signals",
            series="unit_number",
            name=f"'{column.name}'",
            value=f"({column.name}::DECIMAL(12,3) * 1000)::BIGINT",
            wanted=f"{column.name} IS NOT NULL",
        )
        for number, steps in _read_steps(db, rows, window):
            series[units[number]][column.name] = steps
    rows = SQL.text(
        "steps",
        source="declarations",
        series=f"unit_number * {len(DECLARED_ITEMS)} + list_position({list(DECLARED_ITEMS)}, item) - 1",
        name="item || ' declaration'",
        value=f"coalesce((value * 1000)::BIGINT, {UNDECLARED})",
        wanted="true",
    )
    for number, steps in _read_steps(db, rows, window):
        unit, item = divmod(number, len(DECLARED_ITEMS))
        series[units[unit]][DECLARED_ITEMS[item]] = steps
    return series


def _read_steps(db: Connection, rows: str, window: dict[str, Any]) -> Iterator[tuple[int, Steps]]:
    origin = microseconds(window["read_from"])
    place = f"(series << {TIME_BITS}) + greatest(epoch_us(changed_at) - {origin}, 0)"
    placed = f"SELECT *, {place} AS place FROM ({rows}\n)"
    found = execute(db, f"SELECT place, thousandths FROM ({placed})", **window).fetchnumpy()
    places, values = np.asarray(found["place"], np.int64), np.asarray(found["thousandths"], np.int64)
    if not len(places):
        return
    order = np.argsort(places, kind="stable")
    places, values = places[order], values[order]
    repeats = places[1:] == places[:-1]
    if repeats.any():
        disputed = np.unique(places[1:][repeats & (values[1:] != values[:-1])])
        first = np.append(True, ~repeats)
        places, values = places[first], values[first]
        if len(disputed):
            values[np.searchsorted(places, disputed)] = _winning_values(db, placed, disputed, window)
    numbers = places >> TIME_BITS
    instants = (places & (2**TIME_BITS - 1)) + origin
    for low, high in pairwise([0, *(np.flatnonzero(np.diff(numbers)) + 1), len(numbers)]):
        yield int(numbers[low]), Steps(instants[low:high], values[low:high])


def _winning_values(db: Connection, placed: str, disputed: Integers, window: dict[str, Any]) -> Integers:
    """Ranking is slow, so only the instants that were delivered with different values go through it."""
    db.register("disputed", pyarrow.table({"place": disputed}))
    ranking = ranked(f"FROM ({placed}) SEMI JOIN disputed USING (place)", ("place",), ("thousandths",))
    winners = execute(db, SQL.text("settle_disputes", ranking=ranking), **window).fetchnumpy()["thousandths"]
    db.unregister("disputed")
    return np.asarray(winners, np.int64)
