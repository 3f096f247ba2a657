"""What changed between calculations of an invoice, and which delivery caused it."""

from datetime import date
from typing import Any

from meter_assets.billing.provenance import changed_inputs
from meter_assets.common.errors import UsageError
from meter_assets.common.workbook import Sheet
from meter_assets.warehouse.sql import Connection, records

FIGURES = ("energy_kwh", "taxable_amount", "vat_amount", "total_amount")


def _history(db: Connection, frontier: str, month: date, timezone: str = "UTC") -> list[dict[str, Any]]:
    return records(
        db,
        """SELECT h.*, local_text(calculated_at, $timezone) AS calculated
           FROM invoice_history h JOIN calculations USING (calculation_id)
           WHERE h.month = $month AND frontier_id = $frontier ORDER BY calculation_id""",
        month=month,
        frontier=frontier,
        timezone=timezone,
    )


def _cause(before: dict[str, Any], after: dict[str, Any]) -> str:
    if files := changed_inputs(before["inputs"], after["inputs"]):
        return ", ".join(files)
    if before["hold_reasons"] == after["hold_reasons"] and (before["status"], after["status"]) == ("held", "ready"):
        return "an approval"
    return "none of its own files"


def changes(db: Connection, frontier: str, month: date, timezone: str) -> Sheet:
    history = _history(db, frontier, month, timezone)
    rows = [
        (
            *(now[name] for name in ("calculation_id", "calculated", "status", "energy_kwh", "total_amount")),
            *((now["total_amount"] - before["total_amount"], _cause(before, now)) if before else (None, None)),
        )
        for before, now in zip([None, *history], history, strict=False)
    ]
    return Sheet("Calculations", ("number", "calculated", "status", "kWh", "total", "change", "caused by"), rows)


def comparison(db: Connection, frontier: str, month: date, numbers: tuple[int, int]) -> Sheet:
    history = {row["calculation_id"]: row for row in _history(db, frontier, month)}
    if not history.keys() >= set(numbers):
        raise UsageError(f"The calculations of this invoice are {', '.join(map(str, history))}")
    before, after = (history[number] for number in numbers)
    rows = [(name.replace("_", " "), before[name], after[name], after[name] - before[name]) for name in FIGURES]
    rows += [(name.replace("_", " "), before[name], after[name], None) for name in ("status", "hold_reasons")]
    return Sheet(
        f"Changed by {_cause(before, after)}", ("figure", *(f"calculation {n}" for n in numbers), "change"), rows
    )
