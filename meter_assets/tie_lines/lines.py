"""A month's readings and certificates, from the warehouse to a Correction for each line."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from meter_assets.common.settings import Settings
from meter_assets.intake.precedence import ranked
from meter_assets.tie_lines.certificates import read_certificates
from meter_assets.tie_lines.kinds import READINGS, SQL
from meter_assets.tie_lines.model import Correction, Readings
from meter_assets.tie_lines.settings import TieLineSettings
from meter_assets.warehouse.sql import Connection, execute, records

ROWS_IN_MONTH = f"""
    SELECT d.* FROM delivered_tie_lines d LEFT JOIN ({READINGS.zones_sql}) zones ON code = line_id
    WHERE interval_start >= ($month::DATE - 2)::TIMESTAMPTZ AND interval_start < (next_month($month) + 2)::TIMESTAMPTZ
        AND local_month(interval_start, coalesce(zones.timezone, $timezone)) = $month"""


@dataclass(frozen=True)
class Line:
    line_id: str
    # The starts of its usable intervals, in minutes since 1970.
    minutes: NDArray[np.int64]
    # Its rows of ecp_periods: a price and a length of interval for part of the month.
    periods: list[dict[str, Any]]
    correction: Correction

    @property
    def missing_intervals(self) -> int:
        spans = (range(each["first_minute"], each["end_minute"], each["interval_minutes"]) for each in self.periods)
        return sum(map(len, spans)) - len(self.minutes)


def screen_readings(db: Connection, month: date, settings: Settings) -> None:
    """Leaves the temporary tables that correct_lines and the findings read."""
    key = READINGS.table.key
    values = [column.name for column in READINGS.file_columns if column.name not in key]
    placing = SQL.text("place_readings", ranked=ranked(ROWS_IN_MONTH, key, values))
    execute(db, placing, month=month, timezone=settings.timezone)
    SQL.run(db, "screen_readings", **settings.of(TieLineSettings).model_dump())


def correct_lines(db: Connection, month: date, settings: Settings) -> Iterator[Line]:
    """Those with a usable interval."""
    certificates = _by_line(records(db, SQL.text("certificates"), month=month))
    periods = _by_line(records(db, "FROM ecp_periods ORDER BY first_minute"))
    columns = SQL.run(db, "usable_phases").fetchnumpy()
    names = columns.pop("line_id")
    if not len(names):
        return
    for first, end in pairwise([0, *(np.flatnonzero(names[1:] != names[:-1]) + 1), len(names)]):
        own: dict[str, Any] = {
            name: np.asarray(column[first:end]).reshape(2, 3, -1) for name, column in columns.items()
        }
        readings = Readings(
            own["active"] + 1j * own["reactive"],
            own["voltage_kv"],
            own["current_a"],
            own["metered"][:, 0],
            own["day"][0, 0].astype("datetime64[D]"),
            own["share_a"][0, 0],
        )
        line_id, sign = names[first], settings.of(TieLineSettings).phase_sign
        correction = Correction(readings, read_certificates(certificates[line_id]), sign)
        yield Line(line_id, own["minute"][0, 0], periods[line_id], correction)


def _by_line(rows: list[dict[str, Any]]) -> dict[str, list[dict[str, Any]]]:
    lines = defaultdict(list)
    for row in rows:
        lines[row["line_id"]].append(row)
    return lines
