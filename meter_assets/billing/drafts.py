"""What issuing a month would add to the ledger."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from meter_assets.billing import parties
from meter_assets.billing.ledger_tables import PARTY_DETAILS
from meter_assets.billing.provenance import changed_inputs, identified
from meter_assets.pipeline.model import InvoiceSource
from meter_assets.warehouse.sql import Connection, records, scalar

Row = dict[str, Any]
# An invoice's type and account.
Account = tuple[str, str]
AMOUNTS = ("taxable_amount", "vat_amount", "total_amount")
LINE_IDENTITY = ("kind", "description", "unit", "vat_rate")
OF_ISSUED_INVOICES = (
    "SELECT invoice_type, frontier_id, t.* FROM {} t JOIN issued_invoices USING (number) WHERE month = $month"
)


@dataclass(frozen=True)
class Draft:
    """Rows of issued_invoices, its lines and its inputs, without a number."""

    head: Row
    lines: list[Row]
    inputs: list[Row]

    @property
    def missing_details(self) -> list[str]:
        return parties.missing_details(self.head)

    @property
    def names_no_party(self) -> bool:
        return parties.names_no_party(self.head)


def draft_invoices(db: Connection, month: date, sources: Sequence[InvoiceSource]) -> tuple[list[Draft], list[str]]:
    """The drafts, and the accounts that are held."""
    calculated = dict(pair for source in sources for pair in _calculated(db, month, source))
    issued, issued_lines, issued_inputs = (
        _by_account(records(db, query, month=month))
        for query in (
            "FROM issued_invoices WHERE month = $month ORDER BY run_id, kind DESC, year, sequence",
            OF_ISSUED_INVOICES.format("issued_invoice_lines"),
            OF_ISSUED_INVOICES.format("issued_invoice_inputs"),
        )
    )
    drafts, held = [], []
    for account in sorted(calculated.keys() | issued.keys()):
        now = calculated.get(account) or _cancellation(issued[account][0])
        if now.head.pop("status") == "held":
            held.append(account[1])
        elif not issued[account]:
            drafts.append(Draft(now.head | {"kind": "original"}, now.lines, now.inputs))
        elif corrective := _corrective(now, issued[account], issued_lines[account], issued_inputs[account]):
            drafts.append(corrective)
    return drafts, held


def _by_account(rows: list[Row]) -> dict[Account, list[Row]]:
    grouped = defaultdict(list)
    for row in rows:
        grouped[row["invoice_type"], row["frontier_id"]].append(row)
    return grouped


def _calculated(db: Connection, month: date, source: InvoiceSource) -> Iterator[tuple[Account, Draft]]:
    calculation_id = scalar(
        db,
        "SELECT max(calculation_id) FROM calculations WHERE stage = $stage AND month = $month",
        stage=source.stage,
        month=month,
    )
    lines: dict[str, list[Row]] = defaultdict(list)
    inputs: dict[str, list[Row]] = defaultdict(list)
    for grouped, query in (
        (lines, f"FROM ({source.lines_sql}\n) ORDER BY line_number"),
        (inputs, identified(source.inputs_sql)),
    ):
        for row in records(db, query, month=month):
            grouped[row.pop("account_id")].append(row)
    for head in records(db, source.invoices_sql, month=month):
        account = head.pop("account_id")
        head |= {"frontier_id": account, "month": month, "calculation_id": calculation_id}
        yield (head["invoice_type"], account), Draft(head, lines[account], inputs[account])


def _cancellation(original: Row) -> Draft:
    """An invoice that was issued and is no longer calculated at all is corrected to nothing."""
    kept = ("frontier_id", "month", "invoice_type", "currency", *_party_columns("seller"), *_party_columns("buyer"))
    head = {name: original[name] for name in kept} | dict.fromkeys(AMOUNTS, Decimal("0.00"))
    return Draft(head | {"status": "ready"}, [], [])


def _party_columns(role: str) -> list[str]:
    return [f"{role}_{detail}" for detail in PARTY_DETAILS]


def _corrective(now: Draft, issued: list[Row], issued_lines: list[Row], issued_inputs: list[Row]) -> Draft | None:
    differences = {name: now.head[name] - sum(invoice[name] for invoice in issued) for name in AMOUNTS}
    if not any(differences.values()):
        return None
    original, last_inputs = issued[0], [row for row in issued_inputs if row["number"] == issued[-1]["number"]]
    head = now.head | differences | {"kind": "corrective", "corrects": original["number"]}
    head["caused_by"] = ", ".join(changed_inputs(last_inputs, now.inputs)) or "a recalculation from the same files"
    for role in ("seller", "buyer"):
        # A plant that has since changed hands is corrected between the parties that were invoiced.
        if original[f"{role}_tax_id"] not in (None, head[f"{role}_tax_id"]):
            head |= {name: original[name] for name in _party_columns(role)}
    return Draft(head, _line_differences(now.lines, issued_lines), now.inputs)


def _line_differences(lines: list[Row], issued_lines: list[Row]) -> list[Row]:
    differences: dict[tuple[object, ...], Row] = {}
    for sign, rows in ((1, lines), (-1, issued_lines)):
        for row in rows:
            identity = {name: row[name] for name in LINE_IDENTITY}
            line = differences.setdefault(tuple(identity.values()), identity | {"quantity": None, "amount": 0})
            line["amount"] += sign * row["amount"]
            if row["quantity"] is not None:
                line["quantity"] = (line["quantity"] or 0) + sign * row["quantity"]
    changed = [line for line in differences.values() if line["amount"] or line["quantity"]]
    # A difference in the rounding of VAT alone still needs a line to stand on.
    shown = changed or list(differences.values())[:1]
    return [line | {"line_number": number} for number, line in enumerate(shown, start=1)]
