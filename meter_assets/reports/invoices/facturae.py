"""An invoice as unsigned Facturae 3.2.2. A dict is an element's children in order, and a list repeats an element."""

import re
from decimal import Decimal
from fractions import Fraction
from xml.etree import ElementTree

from meter_assets.billing.parties import UNWRITABLE, Party, find_country, missing_details
from meter_assets.common.errors import MeterAssetsError
from meter_assets.common.money import round_half_away, to_cents
from meter_assets.common.months import last_day, month_label
from meter_assets.reports.invoices.issued import Invoice, Row, percent

NAMESPACE = "http://www.facturae.gob.es/formato/Versiones/Facturaev3_2_2.xml"
EUROPEAN_UNION = re.compile(
    "AUT|BEL|BGR|CYP|CZE|DEU|DNK|ESP|EST|FIN|FRA|GRC|HRV|HUN|IRL|ITA|LTU|LUX|LVA|MLT|NLD|POL|PRT|ROU|SVK|SVN|SWE"
)
LONGEST_TEXT = 2500
VAT, KILOWATT_HOURS = "01", "36"


def render_facturae(invoice: Invoice) -> bytes:
    head = invoice.head
    if faults := missing_details(head):
        raise MeterAssetsError(f"the ledger lacks {', '.join(faults)}")
    total, parties = {"TotalAmount": head["total_amount"]}, (invoice.seller, invoice.buyer)
    within_union = invoice.seller.country_code != invoice.buyer.country_code and all(map(_is_in_union, parties))
    document = {
        "FileHeader": {
            "SchemaVersion": "3.2.2",
            "Modality": "I",
            "InvoiceIssuerType": "RE" if invoice.is_self_billed else "EM",
            "Batch": {
                "BatchIdentifier": "".join([head["issuer"], *_number(head).values()]),
                "InvoicesCount": 1,
                **dict.fromkeys(("TotalInvoicesAmount", "TotalOutstandingAmount", "TotalExecutableAmount"), total),
                "InvoiceCurrencyCode": head["currency"],
            },
        },
        "Parties": {
            "SellerParty": _party(invoice.seller, within_union),
            "BuyerParty": _party(invoice.buyer, within_union),
        },
        "Invoices": {"Invoice": _invoice(invoice)},
    }
    # Only the root is in the namespace.
    root = ElementTree.Element("fe:Facturae", {"xmlns:fe": NAMESPACE})
    _fill(root, document)
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="UTF-8", xml_declaration=True)) + b"\n"


def _fill(element: ElementTree.Element, content: object) -> None:
    if not isinstance(content, dict):
        text = f"{content:f}" if isinstance(content, Decimal) else str(content)
        text = UNWRITABLE.sub("\ufffd", text)
        element.text = text if len(text) <= LONGEST_TEXT else f"{text[: LONGEST_TEXT - 1]}…"
        return
    for name, children in content.items():
        for child in children if isinstance(children, list) else [children]:
            if child is not None:
                _fill(ElementTree.SubElement(element, name), child)


def _is_in_union(party: Party) -> bool:
    return bool(EUROPEAN_UNION.fullmatch(party.country_code))


def _party(party: Party, within_union: bool) -> Row:
    """Between two member states, tax numbers carry their country's prefix."""
    prefix = find_country(party.country).alpha_2.replace("GR", "EL") if within_union else ""
    identification = {
        "PersonTypeCode": "F" if party.is_individual else "J",
        "ResidenceTypeCode": "R" if party.is_in_spain else "U" if _is_in_union(party) else "E",
        "TaxIdentificationNumber": prefix + party.plain_tax_id.removeprefix(prefix),
    }
    region = {"Province": party.short_province, "CountryCode": party.country_code}
    details: Row
    if party.is_in_spain:
        details = {
            "AddressInSpain": {"Address": party.address, "PostCode": party.postcode, "Town": party.town} | region
        }
    else:
        place = f"{party.postcode} {party.town}"
        details = {"OverseasAddress": {"Address": party.address, "PostCodeAndTown": place} | region}
    details["ContactDetails"] = {"ElectronicMail": party.email} if party.email else None
    if party.is_individual:
        names = dict(zip(("Name", "FirstSurname", "SecondSurname"), party.personal_names, strict=False))
        return {"TaxIdentification": identification, "Individual": names | details}
    return {"TaxIdentification": identification, "LegalEntity": {"CorporateName": party.name} | details}


def _number(head: Row) -> Row:
    """The whole number does not fit Facturae's 20 characters; its issuer is among the parties."""
    return {"InvoiceNumber": f"{head['sequence']:05}", "InvoiceSeriesCode": f"{head['series']}-{head['year']}"}


def _invoice(invoice: Invoice) -> Row:
    head = invoice.head
    period = {"StartDate": head["month"], "EndDate": last_day(head["month"])}
    return {
        "InvoiceHeader": _number(head)
        | {
            "InvoiceDocumentType": "FC",
            "InvoiceClass": "OR" if invoice.earlier else "OO",
            "Corrective": _corrective(invoice, period) if invoice.earlier else None,
        },
        "InvoiceIssueData": {
            "IssueDate": head["issued_on"],
            "InvoicingPeriod": period,
            "InvoiceCurrencyCode": head["currency"],
            "TaxCurrencyCode": head["currency"],
            "LanguageName": "en",
            "InvoiceDescription": f"{head['number']}: {head['frontier_id']}, {month_label(head['month'])}",
        },
        "TaxesOutputs": {
            "Tax": [
                _tax(vat.rate, vat.base) | {"TaxAmount": {"TotalAmount": vat.amount}} for vat in invoice.vat_by_rate()
            ]
        },
        "InvoiceTotals": {
            **dict.fromkeys(("TotalGrossAmount", "TotalGrossAmountBeforeTaxes"), head["taxable_amount"]),
            "TotalTaxOutputs": head["vat_amount"],
            "TotalTaxesWithheld": "0.00",
            **dict.fromkeys(("InvoiceTotal", "TotalOutstandingAmount", "TotalExecutableAmount"), head["total_amount"]),
        },
        "Items": {"InvoiceLine": [_line(line) for line in invoice.lines]},
        "LegalLiterals": {"LegalReference": "Facturación por el destinatario"} if invoice.is_self_billed else None,
    }


def _corrective(invoice: Invoice, period: Row) -> Row:
    original, base_changed = invoice.earlier[0].head, invoice.head["taxable_amount"] != 0
    return _number(original) | {
        "ReasonCode": "16" if base_changed else "80",
        "ReasonDescription": "Base imponible" if base_changed else "Cálculo de cuotas repercutidas",
        "TaxPeriod": period,
        "CorrectionMethod": "02",
        "CorrectionMethodDescription": "Rectificación por diferencias",
        "AdditionalReasonDescription": f"Corrects {original['number']} because of {invoice.head['caused_by']}",
        "InvoiceIssueDate": original["issued_on"],
    }


def _tax(rate: Decimal, base: Decimal) -> Row:
    return {"TaxTypeCode": VAT, "TaxRate": percent(rate), "TaxableBase": {"TotalAmount": base}}


def _line(line: Row) -> Row:
    """Quantity times price must give the amount. Where no price of eight decimals does, the line is one unit."""
    quantity, amount = line["quantity"], line["amount"]
    price = round_half_away(Fraction(amount) / Fraction(quantity), 8) if quantity else None
    priced = price is not None and to_cents(quantity * price) == amount
    return {
        "ItemDescription": line["description"],
        "Quantity": quantity if priced else 1,
        "UnitOfMeasure": KILOWATT_HOURS if priced and line["unit"] == "kWh" else None,
        "UnitPriceWithoutTax": price if priced else amount,
        "TotalCost": amount,
        "GrossAmount": amount,
        "TaxesOutputs": {"Tax": _tax(line["vat_rate"], amount)},
        "AdditionalLineItemInformation": f"{quantity} {line['unit'] or ''}".strip() if quantity else None,
    }
