import shutil
from email import message_from_bytes, policy

import pytest
from aiosmtpd.controller import Controller
from python_calamine import CalamineWorkbook

from meter_assets.billing.ledger import issue_invoices
from meter_assets.common.errors import MeterAssetsError, UsageError
from meter_assets.common.mail import MailError
from meter_assets.interruptions.approvals import approve_interruptions
from meter_assets.interruptions.circulars import write_circulars
from meter_assets_tests.interruptions.farms import LISBON, amounts, order, reads, register
from meter_assets_tests.support import Office, free_port

LEVELS = {"A": 100, "B": 100, "C": 200}
WINDOW = ("2024-03-12 15:00", "2024-03-12 15:15")
LINES = "(FROM invoice_lines WHERE kind = 'interruption')"
# A loses 75 kWh at 80 EUR/MWh.
APPROVED = {"GDA": "6.00", "GDB": "-2.00", "GDC": "-4.00"}


def approve(session):
    return approve_interruptions(session, "2024-03", "Letter 12", by="Clerk")


@pytest.fixture(scope="module")
def closed(tmp_path_factory):
    office = Office(tmp_path_factory.mktemp("closed"))
    register(office, {"A": 80, "B": 50, "C": 50})
    reads(office, "2024-03", LEVELS, {("A", WINDOW[0]): 25})
    reads(office, "2024-05", LEVELS)
    order(office, *WINDOW, "A")
    with office.session() as session:
        session.settle()
        assert not session.db.execute(f"FROM {LINES}").fetchall()
        assert session.db.execute("FROM findings WHERE rule = 'interruption_unapproved'").fetchall()
        with pytest.raises(UsageError, match="not been approved"):
            write_circulars(session, "2024-03")
        approve(session)
        issue_invoices(session, "2024-05")
    return office


@pytest.fixture
def office(closed, tmp_path):
    office = Office(shutil.copytree(closed.root, tmp_path / "data"))
    office.settings(timezone=LISBON)
    return office


def correctives(office):
    return office.rows(
        "SELECT frontier_id, taxable_amount::VARCHAR, caused_by FROM issued_invoices WHERE kind = 'corrective' ORDER BY 1"
    )


def test_approved_amounts_are_on_the_invoices_and_in_the_reports(closed):
    assert amounts(closed, LINES) == APPROVED
    assert closed.rows(f"SELECT month(month), description, quantity FROM {LINES} WHERE frontier_id = 'GDA'") == [
        (5, "Interruption compensation for 2024-03", 75)
    ]
    assert not closed.findings("interruption_unapproved", "interruption_changed")
    folder = closed.root / "reports/2024-03/interruptions"
    payments = CalamineWorkbook.from_path(folder / "payments.xlsx").get_sheet_by_name("Payments").to_python()
    assert [row[-2:] for row in payments[1:]] == [[6, 6], [-2, -2], [-4, -4]]
    [_, event] = CalamineWorkbook.from_path(folder / "authority.xlsx").get_sheet_by_name("Events").to_python()
    assert event[2:8] == ["settled", 1, 2, 75, 6, 6]
    report = (folder / "producers/GDA.txt").read_text()
    assert "6.00 EUR before VAT is added to the invoice of 2024-05" in report
    assert "DRAFT" not in report


def test_a_reissued_file_waits_for_approval_and_then_corrects_the_invoices(office):
    path = order(office, *WINDOW, "A", "B", version=2)
    with office.session() as session:
        assert {state.month.month for state in session.planner.plan()} == {3, 5}
        session.settle()
        assert [outcome.stage for outcome in session.outcomes] == ["interruption_compensations"]
        assert session.db.execute("FROM findings WHERE rule = 'interruption_changed'").fetchall()
        assert "Nothing new to issue" in issue_invoices(session, "2024-05")
        approve(session)
        assert "nothing new to approve" in approve(session)
        issue_invoices(session, "2024-05")
    found = correctives(office)
    assert [row[:2] for row in found] == [("GDB", "2.00"), ("GDC", "-2.00")]
    assert all(cause.startswith(office.folder.relative(path)) for _, _, cause in found)


def test_a_corrected_read_of_one_payer_is_named_on_the_others_corrective(office):
    office.reads("fix.csv", [("B-P", "2024-03-12T15:00Z", 200, 0, 0)])
    with office.session() as session:
        with pytest.raises(MeterAssetsError, match="out of date"):
            approve(session)
        session.settle()
        approve(session)
        issue_invoices(session, "2024-05")
    assert correctives(office) == [("GDB", "-1.00", "inbox/reads/fix.csv"), ("GDC", "1.00", "inbox/reads/fix.csv")]


def test_a_gap_in_the_inputs_cannot_be_approved_over_approved_amounts(office):
    order(office, *WINDOW, "A", "STRANGER", version=2)
    bad = office.write("inbox/interruptions/Interruptibilidade_GTGS_202403121515_202403121530_V01.txt", "Inicio;1;")
    for complaint in ("mend or remove what was rejected", "approved before and is now held"):
        with office.session() as session:
            session.settle()
            with pytest.raises(UsageError, match=complaint):
                approve(session)
        bad.unlink(missing_ok=True)
    assert amounts(office, LINES) == APPROVED


def test_a_billing_month_without_energy_and_an_ended_frontier_keep_their_money(tmp_path):
    office = Office(tmp_path)
    register(office, {"A": 80, "B": 50}, extra="[interruptions]\nbilling_delay_months = 3")
    header = "frontier_id,plant_id,configuration,points,valid_to"
    office.registry("frontier_points", header, "GDA,A,principal,A1,2024-03-31", "GDB,B,principal,B1,")
    reads(office, "2024-03", {"A": 100, "B": 100}, {("A", WINDOW[0]): 25})
    order(office, *WINDOW, "A")
    with office.session() as session:
        session.settle()
        approve(session)
    assert office.rows(
        "SELECT frontier_id, total_amount::VARCHAR, status FROM monthly_invoices WHERE month = '2024-06-01' ORDER BY 1"
    ) == [
        ("GDA", "7.26", "ready"),
        ("GDB", "-7.26", "held"),
    ]
    assert [finding[1:] for finding in office.findings("compensation_without_energy")] == [
        ("GDA", "warning"),
        ("GDB", "hold"),
    ]


def test_each_circular_goes_once(office):
    class Handler:
        async def handle_RCPT(self, server, session, envelope, address, options):
            if address in refused:
                return "550 No such mailbox"
            envelope.rcpt_tos.append(address)
            return "250 OK"

        async def handle_DATA(self, server, session, envelope):
            received.append(message_from_bytes(envelope.content, policy=policy.default))
            return "250 OK"

    received, refused = [], {"b@example.com"}
    server = Controller(Handler(), hostname="127.0.0.1", port=free_port(), ready_timeout=60)
    office.settings(f'[smtp]\nhost = "127.0.0.1"\nport = {server.port}\nsecurity = "none"', timezone=LISBON)
    order(office, *WINDOW, "A", "B", version=2)
    server.start()
    try:
        with office.session() as session:
            write_circulars(session, "2024-03")
            assert (len(list(office.root.rglob("*.eml"))), received) == (3, [])
            with pytest.raises(MailError, match=r"b@example\.com was not sent"):
                write_circulars(session, "2024-03", send=True)
            refused.clear()
            write_circulars(session, "2024-03", send=True)
            assert "Every producer has been told" in write_circulars(session, "2024-03", send=True)
            session.settle()
            approve(session)
            write_circulars(session, "2024-03", send=True)
    finally:
        server.stop()
    assert [(mail["To"][0], mail["Subject"].startswith("Corrected")) for mail in received] == [
        *((farm, False) for farm in "acb"),
        *((farm, True) for farm in "bc"),
    ]
    assert "4.00 EUR before VAT is deducted from the invoice of 2024-05" in received[1].get_content()
    assert office.rows("SELECT count(*) FROM sent_circulars") == [(5,)]
