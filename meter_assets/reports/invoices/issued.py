"""Reading invoices back from the ledger."""

import json
from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from meter_assets.billing.parties import Party
from meter_assets.common.errors import MeterAssetsError
from meter_assets.common.money import to_cents
from meter_assets.warehouse.sql import Connection, records

Row = dict[str, Any]
IN_ORDER_OF_ISSUE = """SELECT * EXCLUDE (issued_at) FROM issued_invoices WHERE month = $month
    ORDER BY run_id, kind DESC, year, sequence"""
LINES = """SELECT l.* FROM issued_invoice_lines l JOIN issued_invoices USING (number) WHERE month = $month
    ORDER BY number, line_number"""


class Vat(NamedTuple):
    rate: Decimal
    base: Decimal
    amount: Decimal


@dataclass(frozen=True)
class Invoice:
    head: Row
    lines: list[Row]
    # What was issued before it for the same account and month, the original first.
    earlier: tuple["Invoice", ...] = ()

    @property
    def seller(self) -> Party:
        return Party.of(self.head, "seller")

    @property
    def buyer(self) -> Party:
        return Party.of(self.head, "buyer")

    @property
    def is_self_billed(self) -> bool:
        return bool(self.head["invoice_type"] == "self_billed")

    @property
    def closeout(self) -> Row:
        return dict(json.loads(self.head["closeout"] or "{}"))

    def base_at(self, rate: Decimal) -> Decimal:
        return sum((line["amount"] for line in self.lines if line["vat_rate"] == rate), Decimal("0.00"))

    def vat_by_rate(self) -> list[Vat]:
        """The month's VAT is rounded once for each rate, so a corrective's is a difference of two rounded amounts."""
        taxes = []
        for rate in sorted({line["vat_rate"] for line in self.lines}):
            before, base = sum(invoice.base_at(rate) for invoice in self.earlier), self.base_at(rate)
            taxes.append(Vat(rate, base, to_cents((before + base) * rate) - to_cents(before * rate)))
        if sum(tax.amount for tax in taxes) != self.head["vat_amount"]:
            raise MeterAssetsError("the VAT of its lines is not the VAT in the ledger")
        return taxes


def issued_invoices(db: Connection, month: date) -> list[Invoice]:
    lines: dict[str, list[Row]] = defaultdict(list)
    for line in records(db, LINES, month=month):
        lines[line["number"]].append(line)
    accounts: dict[tuple[str, str], list[Invoice]] = defaultdict(list)
    for head in records(db, IN_ORDER_OF_ISSUE, month=month):
        history = accounts[head["invoice_type"], head["frontier_id"]]
        history.append(Invoice(head, lines[head["number"]], tuple(history)))
    return [invoice for history in accounts.values() for invoice in history]


def percent(rate: Decimal) -> str:
    return f"{(rate * 100).normalize():f}"
