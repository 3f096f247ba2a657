"""A real Dask scheduler and worker processes on loopback, against the same work done in one process."""

import os
import shutil
import subprocess
import sys
import threading
import time

import pytest

from meter_assets.catalog import CATALOG
from meter_assets.common.folder import DataFolder
from meter_assets.pipeline.backup import restore_backup, write_backup
from meter_assets.pipeline.cluster.connection import ClusterError
from meter_assets.pipeline.subject import withdraw_delivery
from meter_assets_tests.pipeline.test_gates import with_leaky_net_values
from meter_assets_tests.support import ROOT, Office, free_port, series

distributed = pytest.importorskip("distributed")
PLANTS = ("A", "B", "C", "D")
COMPARED = [table.name for name, stage in CATALOG.stages.items() for table in stage.outputs if stage.by_plant]
COMPARED += [
    "delivered_reads",
    "delivery_spans",
    "raw_reads",
    "billed_energy",
    "findings",
    "monthly_invoices",
    "month_states",
]


class LocalDask:
    def __init__(self):
        self.port, self.processes = free_port(), []
        self.address = f"tcp://127.0.0.1:{self.port}"
        self.start("dask_scheduler", "--port", self.port)

    def start(self, program, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.{program}", "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0", *map(str, arguments)]
        self.processes.append(
            subprocess.Popen(command, env=os.environ | {"PYTHONPATH": str(ROOT)}, stderr=subprocess.DEVNULL)
        )
        return self.processes[-1]

    def add_worker(self, name):
        return self.start("dask_worker", self.address, "--nthreads", 1, "--no-nanny", "--name", name)

    def settings(self, plants_per_shard=1):
        return f'[cluster]\nscheduler = "{self.address}"\nplants_per_shard = {plants_per_shard}\nwait_seconds = 120'


@pytest.fixture(scope="module")
def dask():
    cluster = LocalDask()
    try:
        cluster.add_worker("steady")
        yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()


def filled(root):
    """D's formula uses A's point, so those two cannot be parted. B's gap needs March, and C has the operator's figures."""
    office = Office(root)
    office.plants(*PLANTS, roles=("principal", "redundant"), contract="market,")
    frontiers = [*(f"GD{n},{n},principal,{n}1," for n in "ABC"), "GDD,D,formula,,D1(AO) * A1(AO) / (A1(AO) + D1(AO))"]
    office.registry("frontier_points", "frontier_id,plant_id,configuration,points,formula_ao", *frontiers)
    office.registry("loss_coefficients", "point_id,magnitude,coefficient", "A1,ao,0.9944")
    faults = {"A": {5: (1, 0, 0x80)}, "B": {-1: None}, "C": dict.fromkeys(range(30, 36))}
    office.reads(
        "a.csv",
        *(series(f"{n}-P", "2024-02", changes=faults.get(n)) for n in PLANTS),
        series("STRANGER", "2024-02")[:3],
    )
    office.reads(
        "b.csv", series("A-R", "2024-02"), series("B-P", "2024-03", (300, 0, 0))[:1], series("D-P", "2024-02")[:2]
    )
    office.table(
        "inbox/prices/a.csv", "zone,interval_start,interval_minutes,price_eur_mwh", series("ES", "2024-02", (60, 41.37))
    )
    office.table("inbox/operator/a.csv", "frontier_id,interval_start,ao_kwh", series("GDC", "2024-02", (99,)))
    return office


def assert_same(clustered, embedded):
    for name in COMPARED:
        assert clustered.rows(f"FROM {name} ORDER BY ALL") == embedded.rows(f"FROM {name} ORDER BY ALL"), name


@pytest.fixture(scope="module")
def pair(dask, tmp_path_factory):
    """One worker is killed while it holds a task of validated_measures."""
    embedded, clustered = filled(tmp_path_factory.mktemp("embedded")), filled(tmp_path_factory.mktemp("clustered[1]"))
    embedded.run("2024-02")
    clustered.settings(dask.settings())
    doomed, stages = dask.add_worker("doomed"), []

    def kill_when_busy(client):
        while doomed.poll() is None and "finished" not in stages:
            names = {address: info["name"] for address, info in client.scheduler_info()["workers"].items()}
            busy = {names.get(address) for address, tasks in client.processing().items() if tasks}
            if "2024-02 validated_measures" in stages and "doomed" in busy:
                doomed.kill()
            time.sleep(0.02)

    with distributed.Client(dask.address, timeout=120, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)
        killer = threading.Thread(target=kill_when_busy, args=(client,))
        killer.start()
        try:
            with clustered.session(progress=stages.append) as session:
                session.settle([session.settings.first_month.replace(month=2)])
        finally:
            stages.append("finished")
            killer.join()
    assert [(failure.stage, failure.error) for failure in session.failures] == []
    assert doomed.poll() is not None
    return clustered, embedded


def test_results_equal_the_embedded_ones_although_a_worker_was_killed(pair):
    clustered, embedded = pair
    assert_same(clustered, embedded)
    ledger = "SELECT stage, status, fingerprint, row_count FROM calculations ORDER BY calculation_id"
    assert clustered.rows(ledger) == embedded.rows(ledger)
    assert clustered.rows("SELECT count(*) FROM interval_parts WHERE table_name = 'validated_measures'") == [(3,)]
    assert clustered.rows("SELECT table_type FROM information_schema.tables WHERE table_name = 'net_values'") == [
        ("VIEW",)
    ]


def test_a_withdrawal_under_another_division_of_plants_and_the_way_back(pair, dask, tmp_path):
    write_backup(pair[0].folder, tmp_path / "backup.zip")
    restore_backup(tmp_path / "backup.zip", DataFolder(tmp_path / "clustered"), CATALOG)
    clustered, embedded = Office(tmp_path / "clustered"), Office(shutil.copytree(pair[1].root, tmp_path / "embedded"))
    assert str(clustered.root) in clustered.one("SELECT sql FROM duckdb_views() WHERE view_name = 'net_values'")["sql"]
    clustered.settings(dask.settings(plants_per_shard=3))
    for office in (clustered, embedded):
        office.act(withdraw_delivery, file="inbox/reads/b.csv", reason="wrong month")
        office.run()
    assert_same(clustered, embedded)
    clustered.settings()
    assert clustered.run().outcomes == []
    assert_same(clustered, embedded)
    clustered.run()
    assert list(clustered.folder.intervals.iterdir()) == []


def test_a_gate_that_fails_on_the_cluster_keeps_the_month_settled_before_it(pair, dask, tmp_path):
    office = Office(shutil.copytree(pair[1].root, tmp_path / "data"))
    office.settings(dask.settings(plants_per_shard=9))
    office.registry("loss_coefficients", "point_id,magnitude,coefficient,valid_to", "A1,ao,0.5,2024-02-29")
    office.catalog = with_leaky_net_values(office.catalog)
    with office.session() as session:
        session.settle([session.settings.first_month.replace(month=2)], force=False)
    assert "Every validated interval has a net value" in session.failures[0].error
    assert office.rows("FROM net_values ORDER BY ALL") == pair[1].rows("FROM net_values ORDER BY ALL")


def test_an_unreachable_scheduler_is_named(tmp_path):
    office, address = filled(tmp_path), f"tcp://127.0.0.1:{free_port()}"
    office.settings(f'[cluster]\nscheduler = "{address}"\nwait_seconds = 1')
    with pytest.raises(ClusterError, match=f"scheduler at {address} cannot be reached"):
        office.run()
