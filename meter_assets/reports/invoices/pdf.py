"""An invoice as a PDF."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import zip_longest

from reportlab.platypus import CondPageBreak, Flowable, KeepTogether, Spacer

from meter_assets.billing.parties import Party, is_spanish, names_no_party
from meter_assets.common.months import last_day
from meter_assets.reports.invoices import typesetting as look
from meter_assets.reports.invoices.issued import Invoice, percent
from meter_assets.reports.invoices.typesetting import grid, listing, text

CLOSEOUT = (
    ("gross_kwh", "Gross energy", "kWh"),
    ("coefficient", "Loss coefficient", ""),
    ("net_kwh", "Net energy", "kWh"),
    ("energy_kwh", "Billed energy", "kWh"),
    ("energy_amount", "Value of the energy", "EUR"),
    ("average_price_eur_mwh", "Average price", "EUR/MWh"),
    ("ai_kwh", "Energy consumed", "kWh"),
    ("inductive_kvarh", "Inductive reactive", "kvarh"),
    ("capacitive_kvarh", "Capacitive reactive", "kvarh"),
    ("record_count", "Records", ""),
    ("equivalent_hours", "Equivalent hours", "h"),
)
PLANT = (("plant_name", "Plant"), ("legal_code", "Register number"), ("market_code", "Market unit"))
FLUSH_LEFT = ("LEFTPADDING", (0, 0), (0, -1), 0)


def render_pdf(invoice: Invoice) -> bytes:
    look.load_fonts()
    parts = (_opening, _parties, _correction, _lines, _totals, _closeout, _costs)
    issuer = invoice.buyer if invoice.is_self_billed else invoice.seller
    story = [flowable for part in parts for flowable in part(invoice)]
    return look.typeset(story, f"{_title(invoice)} {invoice.head['number']}", issuer.name)


def _title(invoice: Invoice) -> str:
    noun = "self-billing invoice" if invoice.is_self_billed else "invoice"
    noun = "settlement record" if names_no_party(invoice.head) else noun
    return f"Corrective {noun}" if invoice.earlier else noun.capitalize()


def _figure(value: object, unit: str | None = "") -> str:
    """Without idle zeros, since a Spanish reader takes 40.000 kW for forty thousand. Money keeps its cents."""
    if value is None:
        return ""
    number = Decimal(str(value))
    return (
        f"{number:,.2f} {unit}"
        if unit and unit.startswith(("EUR", "GBP"))
        else f"{number.normalize():,f} {unit or ''}".strip()
    )


def _section(title: str) -> Iterator[Flowable]:
    yield CondPageBreak(80)
    yield text(title, look.HEADING)


def _opening(invoice: Invoice) -> Iterator[Flowable]:
    head = invoice.head
    yield text(_title(invoice), look.TITLE)
    if names_no_party(head):
        yield text("This is not a tax invoice: it was issued without the legal details of its parties.", look.NOTICE)
    elif is_spanish(head):
        kind = "Factura rectificativa por diferencias" if invoice.earlier else "Factura"
        yield text(f"{kind}. Facturación por el destinatario" if invoice.is_self_billed else kind, look.LABEL)
    elif invoice.is_self_billed:
        yield text("Issued by the buyer on the seller's behalf", look.LABEL)
    facts = [
        ("Number", head["number"]),
        ("Date of issue", head["issued_on"]),
        ("Period", f"{head['month']} to {last_day(head['month'])}"),
        ("Account" if invoice.is_self_billed else "Frontier point", head["frontier_id"]),
        *((label, value) for key, label in PLANT if (value := invoice.closeout.get(key))),
    ]
    rows = [
        [text(label, look.LABEL), text(value, look.STRONG if label == "Number" else look.BODY)]
        for label, value in facts
    ]
    yield Spacer(0, 10)
    yield grid(
        rows, (0.16, 0.84), FLUSH_LEFT, *((side, (0, 0), (-1, -1), 1) for side in ("TOPPADDING", "BOTTOMPADDING"))
    )


def _party(role: str, party: Party) -> list[Flowable]:
    details = (
        party.tax_id and f"Tax number {party.tax_id}",
        party.address,
        f"{party.postcode} {party.town}".strip(),
        ", ".join(filter(None, (party.province, party.country_name))),
        party.email,
    )
    name = text(party.name, look.STRONG) if party.name else text("Not given")
    return [text(role, look.LABEL), name, *map(text, filter(None, details))]


def _parties(invoice: Invoice) -> Iterator[Flowable]:
    yield Spacer(0, 12)
    row = [_party("Seller", invoice.seller), _party("Buyer", invoice.buyer)]
    yield grid([row], (0.5, 0.5), FLUSH_LEFT, ("LINEABOVE", (0, 0), (-1, 0), 0.8, look.ACCENT))


def _correction(invoice: Invoice) -> Iterator[Flowable]:
    if not invoice.earlier:
        return
    head, original = invoice.head, invoice.earlier[0].head
    before = sum(earlier.head["total_amount"] for earlier in invoice.earlier)
    yield from _section("What this corrects")
    yield text(
        f"It corrects {original['number']} of {original['issued_on']}. Its quantities and amounts are differences."
    )
    if others := [earlier.head["number"] for earlier in invoice.earlier[1:]]:
        yield text(f"Earlier corrections: {', '.join(others)}.")
    yield text(
        f"The month's total goes from {_figure(before, head['currency'])} "
        f"to {_figure(before + head['total_amount'], head['currency'])}."
    )
    yield text(f"Recalculated because of: {head['caused_by']}")


def _lines(invoice: Invoice) -> Iterator[Flowable]:
    rows = [
        (
            line["description"],
            _figure(line["quantity"], line["unit"]),
            f"{percent(line['vat_rate'])}%",
            f"{line['amount']:,.2f}",
        )
        for line in invoice.lines
    ]
    yield Spacer(0, 14)
    yield listing(
        ("Description", "Quantity", "VAT", f"Amount, {invoice.head['currency']}"), rows, (0.44, 0.27, 0.1, 0.19)
    )


def _totals(invoice: Invoice) -> Iterator[Flowable]:
    head = invoice.head
    sums = [
        ("Taxable amount", head["taxable_amount"]),
        *((f"VAT at {percent(vat.rate)}% on {vat.base:,.2f}", vat.amount) for vat in invoice.vat_by_rate()),
    ]
    rows = [[text(label), text(f"{amount:,.2f}", look.FIGURE)] for label, amount in sums]
    rows.append([text("Total", look.TOTAL), text(_figure(head["total_amount"], head["currency"]), look.TOTAL_FIGURE)])
    yield KeepTogether([Spacer(0, 6), grid(rows, (0.31, 0.25), ("BACKGROUND", (0, -1), (-1, -1), look.SHADE))])


def _closeout(invoice: Invoice) -> Iterator[Flowable]:
    closeout = invoice.closeout
    cells = [
        [text(label, look.LABEL), text(_figure(closeout[key], unit), look.FIGURE)]
        for key, label, unit in CLOSEOUT
        if closeout.get(key) is not None
    ]
    if not cells:
        return
    half = (len(cells) + 1) // 2
    rows = [[*left, "", *right] for left, right in zip_longest(cells[:half], cells[half:], fillvalue=["", ""])]
    rules = (
        ("LINEBELOW", (first, 0), (first + 1, last), 0.4, look.RULE)
        for first, last in ((0, -1), (3, len(cells) - half - 1))
    )
    title = "Closeout of the whole month, as corrected" if invoice.earlier else "Closeout"
    yield KeepTogether([text(title, look.HEADING), grid(rows, (0.21, 0.27, 0.04, 0.21, 0.27), *rules)])
    if closeout.get("approved_by"):
        yield Spacer(0, 4)
        yield text(f"Held for its findings, and approved by {closeout['approved_by']}.", look.LABEL)


def _costs(invoice: Invoice) -> Iterator[Flowable]:
    if costs := invoice.closeout.get("costs"):
        rows = [
            (cost["description"], _figure(cost["quantity"], cost["unit"]), f"{Decimal(cost['amount']):,.2f}")
            for cost in costs
        ]
        rows.append(("Total costs", "", f"{sum(Decimal(cost['amount']) for cost in costs):,.2f}"))
        yield from _section("The month's costs, which are not part of this invoice")
        yield listing(("Cost", "Quantity", f"Before VAT, {invoice.head['currency']}"), rows, (0.44, 0.27, 0.29))
