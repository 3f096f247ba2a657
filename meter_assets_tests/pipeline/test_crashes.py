"""Real processes that are killed, run out of disk, or start at the same moment."""

import multiprocessing
import random
import shutil
import sys
import time
from decimal import Decimal
from pathlib import Path

import pytest

from meter_assets.billing import ledger
from meter_assets.catalog import CATALOG
from meter_assets.common.errors import MeterAssetsError
from meter_assets.common.folder import DataFolder
from meter_assets.pipeline.lifecycle import open_session
from meter_assets_tests.support import Office, series

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs a fork server and resource limits")
PLANTS = ("A", "B", "C")
# 696 hours of 100 kWh, and of 200 kWh, at 50 EUR/MWh plus VAT.
FIRST_TOTAL, CORRECTED_TOTAL = Decimal("4210.80"), Decimal("8421.60")


@pytest.fixture(scope="module")
def processes():
    """Children forked from a server that has paid for the imports once."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["meter_assets.catalog", "great_expectations", "pyarrow"])
    return context


@pytest.fixture(scope="module")
def issued_once(tmp_path_factory):
    office = Office(tmp_path_factory.mktemp("issued"))
    office.plants(*PLANTS)
    office.reads("a.csv", *(series(f"{name}-P", "2024-02") for name in PLANTS))
    close_month(office.root)
    office.reads("b.csv", *(series(f"{name}-P", "2024-02", (200, 0, 0)) for name in PLANTS))
    return office


@pytest.fixture
def office(issued_once, tmp_path):
    return Office(shutil.copytree(issued_once.root, tmp_path / "data"))


def close_month(root, progress=lambda message: None):
    with open_session(DataFolder(Path(root)), CATALOG, "close", progress=progress) as session:
        session.settle()
        ledger.issue_invoices(session, "2024-02")


def close_and_report(root, pipe):
    close_month(root, pipe.send)
    pipe.send("done")


def stall_while_issuing(root, pipe):
    """Stops inside the ledger's transaction, with the numbered invoices written and their lines not."""
    insert = ledger.insert_records

    def insert_then_stall(*arguments):
        insert(*arguments)
        pipe.send("numbers drawn")
        time.sleep(300)

    ledger.insert_records = insert_then_stall
    close_month(root)


def close_on_a_small_disk(root, pipe, limit):
    import resource

    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))
    try:
        close_month(root)
    except MeterAssetsError as error:
        pipe.send(str(error))


def start(processes, target, office, *arguments):
    ours, theirs = processes.Pipe(duplex=False)
    process = processes.Process(target=target, args=(office.root, theirs, *arguments))
    process.start()
    theirs.close()
    return process, ours


def assert_published_is_whole(office):
    """It shows the month as it was or as it is now, and never a mixture."""
    invoices = office.rows("SELECT DISTINCT total_amount FROM monthly_invoices")
    assert invoices in ([(FIRST_TOTAL,)], [(CORRECTED_TOTAL,)])
    assert office.rows("SELECT sum(total_amount) FROM issued_invoices GROUP BY frontier_id") == invoices * 3
    assert office.rows("SELECT sum(ao_kwh) FROM frontier_totals") == office.rows(
        "SELECT sum(energy_kwh) FROM monthly_invoices"
    )


def assert_corrected_exactly_once(office):
    assert_published_is_whole(office)
    issued = office.rows(
        "SELECT series, sequence, amount FROM issued_invoices JOIN issued_invoice_lines USING (number) ORDER BY ALL"
    )
    assert issued == [(series, sequence, 3480) for series in "AR" for sequence in (1, 2, 3)]
    assert office.rows("SELECT count(*) FROM deliveries WHERE kind = 'reads'") == [(2,)]
    assert office.rows("SELECT count(*) FROM delivered_reads") == [(2 * 3 * 696,)]


def test_killing_at_any_moment_loses_nothing(office, processes):
    chance = random.Random(4)
    for moment in ("registry", "b.csv", "raw_reads", "validated", "frontier_totals", "monthly_invoices", "Publishing"):
        process, pipe = start(processes, close_and_report, office)
        while (message := pipe.recv()) != "done" and moment not in message:
            pass
        time.sleep(chance.uniform(0, 0.005 if moment == "Publishing" else 0.12))
        process.kill()
        process.join()
        assert_published_is_whole(office)
    close_month(office.root)
    assert_corrected_exactly_once(office)
    assert ("interrupted",) in office.rows("SELECT status FROM runs")


def test_killing_an_issue_spends_no_number(office, processes):
    process, pipe = start(processes, stall_while_issuing, office)
    assert pipe.recv() == "numbers drawn"
    process.kill()
    process.join()
    assert_published_is_whole(office)
    close_month(office.root)
    assert_corrected_exactly_once(office)


def test_two_runs_wait_for_each_other(office, processes):
    with office.session():
        started = [start(processes, close_and_report, office) for _ in range(2)]
        assert [pipe.recv() for _, pipe in started] == ["Waiting for another run to finish"] * 2
    for process, _ in started:
        process.join()
        assert process.exitcode == 0
    assert_corrected_exactly_once(office)


@pytest.mark.parametrize("limit", [20_000, 400_000])
def test_a_full_disk_is_named_and_the_next_run_finishes_the_work(office, processes, limit):
    process, pipe = start(processes, close_on_a_small_disk, office, limit)
    assert pipe.recv().startswith("The disk is full")
    process.join()
    assert_published_is_whole(office)
    close_month(office.root)
    assert_corrected_exactly_once(office)
