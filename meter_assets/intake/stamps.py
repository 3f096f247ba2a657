"""Dates and times: from the distinct texts in a batch of files to the table intake_stamps."""

from collections.abc import Sequence
from datetime import date

import pyarrow

from meter_assets.intake.dates import resolve_dates
from meter_assets.intake.headers import Plan
from meter_assets.intake.settings import IntakeSettings
from meter_assets.warehouse.sql import Connection, SqlFiles

SQL = SqlFiles(__package__)
ORDER_NOTES = {"dmy": "day-first dates", "mdy": "month-first dates", "ymd": "year-first dates"}
DAYS = pyarrow.schema({"file_id": "int32", "day_text": "string", "day": pyarrow.date32(), "cause": "string"})


def parse_stamps(db: Connection, cells: Sequence[str], plan: Plan, options: IntakeSettings) -> dict[int, str]:
    """Returns a note for each file whose order of day and month was a choice."""
    texts = " UNION ".join(
        f"SELECT DISTINCT file_id, zone, {c} AS text FROM intake_cells WHERE {c} NOTNULL" for c in cells
    )
    db.execute(f"CREATE OR REPLACE TEMP TABLE intake_texts AS {texts}")
    days, notes = [], {}
    for file_id, spellings, have_clocks in SQL.run(db, "split_stamps").fetchall():
        is_series = have_clocks or bool(plan.field("period"))
        resolved, order = resolve_dates(spellings, plan.date_order, options.date_order, is_series=is_series)
        days += [
            {"file_id": file_id, "day_text": text, "day" if isinstance(found, date) else "cause": found}
            for text, found in resolved.items()
        ]
        if order:
            notes[file_id] = ORDER_NOTES[order]
    db.register("intake_days", pyarrow.Table.from_pylist(days, DAYS))
    clocks = SQL.text("clocks", walls="intake_walls WHERE offset_minutes IS NULL")
    db.execute(SQL.text("place_stamps", clocks=clocks))
    db.unregister("intake_days")
    return notes
