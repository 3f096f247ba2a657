import io
import shutil
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from lxml import etree
from pypdf import PdfReader

from meter_assets.billing.drafts import Draft
from meter_assets.billing.ledger import issue_invoices
from meter_assets.billing.ledger_tables import PARTY_DETAILS
from meter_assets.billing.parties import NOT_IN_FACTURAE
from meter_assets.common.errors import MeterAssetsError
from meter_assets.pipeline.snapshot import has_nothing_to_do
from meter_assets.reports.invoices import documents
from meter_assets.reports.invoices.facturae import render_facturae
from meter_assets.reports.invoices.issued import Invoice
from meter_assets.reports.invoices.pdf import render_pdf
from meter_assets_tests.support import SHARED, Office, needs_shared, run_command, series

MONTH = "2024-02"
COMPANY = ("Río & <b>Sol</b> S.L.", "B-00000000", "Calle 1", "08001", "Barcelona", "Barcelona", "ES", "a@example.com")
PERSON = (
    "de la Peña Ruiz, José Luis",
    "00000000T",
    "Calle 2",
    "38001",
    "Adeje",
    "Santa Cruz de Tenerife",
    "España",
    "",
)
GREEK = ("Ηλιακή Ενέργεια Α.Ε.", "000000000", "Οδός 3", "105 57", "Αθήνα", "", "Greece", "")
SERBIAN = ("Ђердап Łódź Őrség", "100000000", "Улица 4", "11000", "Београд", "", "RS", "")
ORIGINAL, CORRECTIVE = "B00000000-A-2024-00001", "B00000000-R-2024-00001"
SIGNATURE = """<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="http://www.w3.org/2000/09/xmldsig#">
    <element name="Signature"/></schema>"""


@pytest.fixture(scope="module")
def schema():
    class Local(etree.Resolver):
        def resolve(self, url, public_id, context):
            return self.resolve_string(SIGNATURE, context) if "xmldsig" in url else None

    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(Local())
    return etree.XMLSchema(etree.parse(SHARED / "data/facturae/Facturaev3_2_2.xsd", parser))


def issue(office):
    with office.session(now=lambda: datetime(2024, 3, 5, tzinfo=UTC)) as session:
        session.settle()
        session.notes.append(issue_invoices(session, MONTH, by="clerk"))
    return "\n".join(session.notes)


@pytest.fixture(scope="module")
def issued(tmp_path_factory):
    """A sells 336 hours at 10% VAT and 360 at 21%, at 50 EUR/MWh. B is not Spanish, C has no parties, D a bad postcode."""
    office = Office(tmp_path_factory.mktemp("invoices"))
    office.plants(*"ABCD")
    parties = {
        "A": COMPANY + PERSON,
        "B": GREEK + SERBIAN,
        "C": ("",) * 16,
        "D": (*COMPANY[:3], "8001", *COMPANY[4:], *PERSON),
    }
    columns = ",".join(f"{role}_{detail}" for role in ("owner", "buyer") for detail in PARTY_DETAILS)
    plants = [(name, name, "hydro", 1000, *details) for name, details in parties.items()]
    office.table("registry/plants.csv", f"plant_id,name,technology,capacity_kw,{columns}", plants)
    office.registry(
        "contracts",
        "frontier_id,kind,price_eur_mwh,vat_rate,valid_from,valid_to",
        "GDA,fixed,50,0.1,,2024-02-14",
        "GDA,fixed,50,0.21,2024-02-15,",
        *(f"GD{name},fixed,50,,," for name in "BCD"),
    )
    office.registry("generation_tax", "frontier_id,rate", "GDA,0.07")
    office.reads(
        "a.csv", *(series(f"{name}-P", MONTH, changes={0: (100.8, 0, 0), -1: (100.4, 0, 0)}) for name in "ABCD")
    )
    office.said = issue(office)
    office.reads("fix.csv", series("A-P", MONTH, (101.2, 0, 0))[:1], series("A-P", MONTH, (100.8, 0, 0))[-1:])
    issue(office)
    office.invoices = office.root / "reports" / MONTH / "invoices"
    return office


def contents(office):
    return {path.name: path.read_bytes() for path in office.invoices.iterdir()}


def pages(content):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(content)).pages]


def valid(schema, content):
    document = etree.fromstring(content)
    schema.assertValid(document)
    return lambda path: [element.text for element in document.xpath(f"//{path}")]


def head(seller=COMPANY, buyer=PERSON, **changes):
    parties = {
        f"{role}_{detail}": value
        for role, party in (("seller", seller), ("buyer", buyer))
        for detail, value in zip(PARTY_DETAILS, party, strict=True)
    }
    number = {"number": ORIGINAL, "issuer": "B00000000", "series": "A", "year": 2024, "sequence": 1}
    dates = {"month": date(2024, 2, 1), "issued_on": date(2024, 3, 5)}
    rest = {"frontier_id": "GDA", "invoice_type": "energy", "currency": "EUR", "closeout": None, "caused_by": None}
    return parties | number | dates | rest | changes


def invoice(descriptions=("Active energy",), quantity=2000, earlier=(), **changes):
    """Each line is 100.00, with 21.00 of VAT."""
    line = {"quantity": Decimal(quantity), "unit": "kWh", "amount": Decimal("100.00"), "vat_rate": Decimal("0.21")}
    each = {"taxable_amount": "100.00", "vat_amount": "21.00", "total_amount": "121.00"}
    amounts = {name: Decimal(amount) * len(descriptions) for name, amount in each.items()}
    return Invoice(head(**amounts | changes), [line | {"description": text} for text in descriptions], earlier)


def test_only_spanish_invoices_have_xml_and_a_bad_detail_spends_no_number(issued):
    assert set(contents(issued)) == {
        *(f"{number}.{suffix}" for number in (ORIGINAL, CORRECTIVE) for suffix in ("pdf", "xml")),
        "000000000-A-2024-00001.pdf",
        "A-2024-00001.pdf",
    }
    assert "Not issued for want of seller_postcode of five digits (not '8001')" in issued.said


@pytest.mark.parametrize(
    ("number", "phrases"),
    [
        (ORIGINAL, [COMPANY[0], PERSON[0], "B-00000000", "00000000T", "2024-03-05", "2024-02-01 to 2024-02-29"]),
        (ORIGINAL, ["33,600.8 kWh 10% 1,680.04", "VAT at 10% on 1,680.04 168.00", "VAT at 21% on 1,800.02 378.00"]),
        (
            ORIGINAL,
            ["Total 4,026.06 EUR", "Records 696", "50.00 EUR/MWh", "not part of this invoice", "3,480.06 EUR 243.60"],
        ),
        (
            CORRECTIVE,
            ["Corrective invoice", f"corrects {ORIGINAL}", "inbox/reads/fix.csv", "4,026.06 EUR to 4,026.12 EUR"],
        ),
        ("000000000-A-2024-00001", [GREEK[0], GREEK[4], SERBIAN[0], SERBIAN[4]]),
        ("A-2024-00001", ["Settlement record", "not a tax invoice"]),
    ],
)
def test_what_a_pdf_says(issued, number, phrases):
    [page] = pages(contents(issued)[f"{number}.pdf"])
    assert [phrase for phrase in (number, *phrases) if phrase not in page] == []


@needs_shared
def test_facturae_agrees_with_the_ledger_at_each_rate(issued, schema):
    original, corrective = (valid(schema, contents(issued)[f"{number}.xml"]) for number in (ORIGINAL, CORRECTIVE))
    assert original("Invoice/TaxesOutputs//*[not(*)]") == [
        "01",
        "10",
        "1680.04",
        "168.00",
        "01",
        "21",
        "1800.02",
        "378.00",
    ]
    # 168.004 becomes 168.006, and 378.0042 becomes 378.0084: a cent each, though 0.02 at either rate rounds to nothing.
    assert corrective("Invoice/TaxesOutputs//TotalAmount") == ["0.02", "0.01", "0.02", "0.01"]
    for number, found in ((ORIGINAL, original), (CORRECTIVE, corrective)):
        [amounts] = issued.rows(
            "SELECT taxable_amount, vat_amount, total_amount FROM issued_invoices WHERE number = ?", number
        )
        assert [*found("TotalGrossAmount"), *found("TotalTaxOutputs"), *found("InvoiceTotal")] == list(
            map(str, amounts)
        )
    assert corrective("InvoiceSeriesCode") == ["R-2024", "A-2024"]
    assert corrective("InvoiceClass") + corrective("CorrectionMethod") == ["OR", "02"]
    assert original("CorporateName") + original("PersonTypeCode") == [COMPANY[0], "J", "F"]
    assert original("Individual/*[not(*)]") == ["José Luis", "de la Peña Ruiz"]


def test_documents_are_written_again_with_the_same_bytes(issued):
    before = contents(issued)
    for path in issued.invoices.iterdir():
        path.write_text("spoilt")
    assert run_command("documents", "--month", MONTH, "--data", issued.root).returncode == 0
    assert contents(issued) == before
    refused = run_command("documents", "--month", "2024-03", "--data", issued.root)
    assert (refused.returncode, "No invoice has been issued" in refused.stderr) == (2, True)


def test_the_next_run_writes_what_a_crash_or_a_failure_left_unwritten(issued, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    before = contents(issued)
    shutil.rmtree(issued.invoices)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(documents, "_write", interrupt)
        issued.run()
    assert not has_nothing_to_do(issued.folder)
    obstacle = issued.invoices / f"{ORIGINAL}.pdf"
    obstacle.mkdir(parents=True)
    assert f"the next run will try again: {ORIGINAL}.pdf" in " ".join(issued.run().notes)
    assert not has_nothing_to_do(issued.folder)
    obstacle.rmdir()
    assert f"Invoice documents written to reports/{MONTH}/invoices: 1" in issued.run().notes
    assert (contents(issued), has_nothing_to_do(issued.folder)) == (before, True)


def test_a_long_self_billed_invoice_runs_over_pages_and_loses_nothing():
    descriptions = [*(f"<i>Unit {number}</i> &amp;" for number in range(90)), "word " * 3000 + "end", "Z" * 300]
    long = invoice(descriptions, invoice_type="self_billed", currency="GBP", seller_address="road " * 2000 + "last")
    found = pages(render_pdf(long))
    whole = " ".join(found)
    assert "Self-billing invoice" in found[0] and "Total 11,132.00 GBP" in found[-1]
    assert all(text in whole for text in descriptions[:90])
    assert (whole.count("word"), whole.count("road"), whole.count("Z")) == (3000, 2000, 300)
    assert all("Amount, GBP" in page for page in found if "Unit" in page)
    assert documents.document_names(long.head) == [f"{ORIGINAL}.pdf"]


@needs_shared
@pytest.mark.parametrize(
    ("changes", "path", "expected"),
    [
        ({"buyer": GREEK}, "TaxIdentification/*", ["J", "R", "ESB00000000", "J", "U", "EL000000000"]),
        ({"seller": SERBIAN}, "TaxIdentification/*", ["J", "E", "100000000", "F", "R", "00000000T"]),
        ({"seller": SERBIAN}, "OverseasAddress/*", ["Улица 4", "11000 Београд", None, "SRB"]),
        ({"buyer_name": "Ana María Gil Paz"}, "Individual/*[not(*)]", ["Ana María", "Gil", "Paz"]),
        ({"buyer_name": "Ian Low", "buyer_tax_id": "X0000000T"}, "Individual/*[not(*)]", ["Ian", "Low"]),
        ({"invoice_type": "self_billed"}, "InvoiceIssuerType", ["RE"]),
        ({"seller_name": "ñ" * 80}, "CorporateName", ["ñ" * 80]),
        ({"descriptions": ["a\x07<b>"]}, "ItemDescription", ["a\ufffd<b>"]),
        ({"earlier": (invoice(),), "caused_by": "inbox/reads/a.csv, " * 500}, "ReasonCode", ["16"]),
        ({}, "Quantity | //UnitPriceWithoutTax", ["2000", "0.05000000"]),
        # 30,000,000 kWh at 0.00000333 would be 99.90.
        ({"quantity": 30_000_000}, "Quantity | //UnitPriceWithoutTax", ["1", "100.00"]),
        ({"quantity": 0}, "Quantity | //UnitPriceWithoutTax", ["1", "100.00"]),
    ],
)
def test_facturae_is_valid_for_other_parties_and_lines(schema, changes, path, expected):
    assert valid(schema, render_facturae(invoice(**changes)))(path) == expected


@needs_shared
def test_the_countries_refused_are_those_that_the_schema_lacks():
    import pycountry

    listed = set(etree.parse(SHARED / "data/facturae/Facturaev3_2_2.xsd").xpath("//*[@name='CountryType']//@value"))
    assert {country.alpha_3 for country in pycountry.countries} - listed == set(NOT_IN_FACTURAE.pattern.split("|"))


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"seller_country": "Spian"}, "seller_country as a code"),
        ({"seller_country": "CW"}, "seller_country that Facturae lists"),
        ({"seller_postcode": "0800A"}, "seller_postcode of five digits"),
        ({"seller_name": "n" * 81}, "seller_name of at most 80"),
        ({"seller_address": "n" * 81}, "seller_address of at most 80"),
        ({"seller_town": "n" * 51}, "seller_town of at most 50"),
        ({"seller_province": "n" * 21}, "seller_province of at most 20"),
        ({"seller_province": None}, "seller_province"),
        ({"seller_email": "n" * 61}, "seller_email of at most 60"),
        ({"seller_tax_id": "B-1"}, "seller_tax_id of 3 to 28"),
        ({"seller_town": "Vic\x0b."}, "seller_town without control"),
        ({"buyer": GREEK, "buyer_town": "n" * 44}, "buyer_postcode and town of at most 50"),
        ({"buyer_name": "Ana"}, "buyer_name as 'Surnames, Given name'"),
        ({"buyer_name": "Gil, " + "n" * 41}, "buyer_name as 'Surnames, Given name'"),
    ],
)
def test_a_detail_that_would_spoil_the_xml_is_named(changes, named):
    [detail] = Draft(head(**changes), [], []).missing_details
    assert detail.startswith(named)


def test_facturaes_limits_do_not_bind_other_invoices():
    assert Draft(head(GREEK, SERBIAN, seller_name="n" * 200), [], []).missing_details == []


def test_no_document_is_made_of_a_ledger_that_does_not_add_up():
    with pytest.raises(MeterAssetsError, match="not the VAT in the ledger"):
        render_pdf(invoice(vat_amount="21.01"))
