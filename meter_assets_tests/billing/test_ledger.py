from datetime import UTC, datetime
from decimal import Decimal

import pytest

from meter_assets.billing.approvals import approve_invoice
from meter_assets.billing.ledger import issue_invoices
from meter_assets.common.errors import MeterAssetsError, UsageError
from meter_assets_tests.support import series

MONTH = "2024-02"
DETAILS = ("name", "tax_id", "address", "postcode", "town", "country")
PLANTS = "plant_id,name,technology,capacity_kw," + ",".join(
    f"{role}_{d}" for role in ("owner", "buyer") for d in DETAILS
)


def party(tax_id, town="Porto"):
    return f"Company,{tax_id},Street 1,1000,{town},PRT"


@pytest.fixture
def two_plants(office):
    """Each sells 69,600 kWh at 50 EUR/MWh: 3,480.00 and 730.80 of VAT."""
    office.plants("A", "B")
    office.reads("a.csv", series("A-P", MONTH), series("B-P", MONTH))
    office.run()
    return office


def issue(office, year=2024, **options):
    with office.session(now=lambda: datetime(year, 3, 5, tzinfo=UTC)) as session:
        return issue_invoices(session, MONTH, by="clerk", **options)


def ledger(office):
    return office.rows(
        "SELECT number, frontier_id, corrects, total_amount::VARCHAR, caused_by FROM issued_invoices ORDER BY run_id, number"
    )


def test_a_correction_bills_the_difference_and_names_its_cause(two_plants):
    office = two_plants
    assert "Would issue 2" in issue(office, dry_run=True)
    issue(office)
    assert "Nothing new" in issue(office)
    office.reads("fix.csv", series("A-P", MONTH, (300, 0, 0))[:1])
    with pytest.raises(MeterAssetsError, match="out of date"):
        issue(office)
    office.run()
    issue(office)
    office.registry("contracts", "frontier_id,kind,price_eur_mwh", "GDB,fixed,40", "GDA,fixed,50")
    office.run()
    issue(office, year=2025)
    assert ledger(office) == [
        ("A-2024-00001", "GDA", None, "4210.80", None),
        ("A-2024-00002", "GDB", None, "4210.80", None),
        ("R-2024-00001", "GDA", "A-2024-00001", "12.10", "inbox/reads/fix.csv"),
        ("R-2025-00001", "GDB", "A-2024-00002", "-842.16", "registry/contracts.csv"),
    ]
    lines = office.rows("SELECT quantity, amount FROM issued_invoice_lines ORDER BY number")
    assert lines == [(69600, 3480), (69600, 3480), (200, 10), (0, -696)]
    [(sha256,)] = office.rows(
        "SELECT sha256 FROM issued_invoice_inputs WHERE number = 'A-2024-00002' AND path LIKE '%contracts%'"
    )
    assert "GDB,fixed,50" in next(office.folder.archive.rglob(sha256)).read_text()


def test_a_frontier_that_is_taken_out_of_the_month_is_corrected_to_nothing(two_plants):
    issue(two_plants)
    two_plants.plants("A")
    two_plants.run()
    issue(two_plants)
    assert two_plants.rows("SELECT sum(total_amount), count(*) FROM issued_invoices WHERE frontier_id = 'GDB'") == [
        (0, 2)
    ]


def test_each_issuer_counts_from_one_and_missing_details_spend_no_number(two_plants):
    office, buyer = two_plants, party("PT9")
    office.registry(
        "plants", PLANTS, f"A,A,hydro,1,{party('PT-1')},{buyer}", f"B,B,hydro,1,{party('PT2', town='')},{buyer}"
    )
    office.run()
    assert "Not issued for want of seller_town" in issue(office)
    office.registry("plants", PLANTS, f"A,A,hydro,1,{party('PT3')},{buyer}", f"B,B,hydro,1,{party('PT2')},{buyer}")
    office.reads("fix.csv", series("A-P", MONTH, (300, 0, 0))[:1])
    office.run()
    issue(office)
    # A has changed hands, yet its correction stays with the owner that was invoiced.
    assert [row[0] for row in ledger(office)] == ["PT1-A-2024-00001", "PT1-R-2024-00001", "PT2-A-2024-00001"]


def test_an_approval_releases_a_hold_and_lapses_when_the_figures_change(office):
    office.plants("A")
    office.reads("a.csv", series("A-P", MONTH, changes=dict.fromkeys(range(5))))
    office.run()
    assert "Held, and not issued: GDA" in issue(office)
    office.act(approve_invoice, frontier="GDA", month=MONTH, reason="It was stopped", by="clerk")
    assert office.rows("SELECT status, approved_by FROM monthly_invoices") == [("ready", "clerk")]
    office.run(MONTH)
    issue(office)
    office.reads("fix.csv", series("A-P", MONTH, (300, 0, 0))[-1:])
    office.run()
    issue(office)
    assert office.rows("SELECT status, approved_by FROM monthly_invoices") == [("held", None)]
    assert office.rows("SELECT author, reason, total_amount FROM invoice_approvals") == [
        ("clerk", "It was stopped", Decimal("4180.55"))
    ]
    assert [row[3] for row in ledger(office)] == ["4180.55"]


@pytest.mark.parametrize(
    ("frontier", "reason", "refusal"),
    [
        ("GDA", "please", "missing_price: Put the price files"),
        ("GDX", "please", "no invoice for GDX"),
        ("GDA", " ", "needs a reason"),
    ],
)
def test_what_cannot_be_approved(office, frontier, reason, refusal):
    office.plants("A", contract="market,")
    office.reads("a.csv", series("A-P", MONTH))
    office.run()
    with pytest.raises(UsageError, match=refusal):
        office.act(approve_invoice, frontier=frontier, month=MONTH, reason=reason)
    assert office.rows("FROM invoice_approvals") == []


def test_automatic_issue_leaves_the_month_in_progress(office):
    office.plants("A")
    office.settings("[issuing]\nautomatic = true")
    office.reads("a.csv", series("A-P", MONTH), series("A-P", "2024-03"))
    with office.session(now=lambda: datetime(2024, 3, 31, 12, tzinfo=UTC)) as session:
        session.settle()
    assert office.rows("SELECT month::VARCHAR, issued_by FROM issued_invoices") == [("2024-02-01", "automatic")]
