"""A producer's amounts as text, for its report and its circular."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from meter_assets.common.months import month_label
from meter_assets.warehouse.sql import Connection, SqlFiles, records

Row = dict[str, Any]
PRODUCERS = SqlFiles(__package__).text("producers")
EVENT_HEADER = ("From", "To", "Role", "Energy kWh", "Lost kWh", "EUR/MWh", "Amount EUR")
EVENT_CELLS = ("starts", "ends", "role", "energy_kwh", "lost_kwh", "price_eur_mwh", "amount")


def by_producer(rows: Iterable[Row]) -> dict[str, list[Row]]:
    grouped = defaultdict(list)
    for row in rows:
        grouped[row["frontier_id"]].append(row)
    return grouped


def amounts_by_producer(db: Connection, table: str, month: date, timezone: str) -> dict[str, list[Row]]:
    query = f"""SELECT * EXCLUDE (event_start, event_end), local_text(event_start, $timezone) AS starts,
            local_text(event_end, $timezone) AS ends
        FROM {table} WHERE month = $month ORDER BY frontier_id, event_start"""
    return by_producer(records(db, query, month=month, timezone=timezone))


def producers(db: Connection, month: date) -> dict[str, Row]:
    return {row["frontier_id"]: row for row in records(db, PRODUCERS, month=month)}


def net_amount(amounts: Iterable[Row]) -> Decimal:
    return sum((row["amount"] for row in amounts), Decimal("0.00"))


def statement(producer: Row, month: date, amounts: Sequence[Row], timezone: str) -> str:
    title = " ".join(filter(None, (producer["frontier_id"], producer.get("plant_name"))))
    lines = [f"Interruptions of {month_label(month)}: {title}", ""]
    if not amounts:
        return "\n".join([*lines, "Nothing is now due to you or from you for this month.", ""])
    net = net_amount(amounts)
    lines += [
        f"{abs(net):,} EUR before VAT is {'deducted from' if net < 0 else 'added to'} "
        f"the invoice of {month_label(amounts[0]['billing_month'])}.",
        "",
        text_table(EVENT_HEADER, ([row[name] for name in EVENT_CELLS] for row in amounts)),
        "",
        "A producer under order receives its lost energy at its average price of the month.",
        f"Those without an order share that cost. Times are in {timezone}.",
    ]
    return "\n".join([*lines, ""])


def text_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    cells = [header, *(["-" if cell is None else str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.rjust, row, widths)) for row in cells)
