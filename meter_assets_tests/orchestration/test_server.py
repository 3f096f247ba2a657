"""The real webserver and daemon, started by `meter-assets ui`. The tests share one folder and run in order."""

import json
import os
import signal
import subprocess
import time
import urllib.request
from datetime import datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

from meter_assets.catalog import CATALOG
from meter_assets.common.months import add_months, month_label
from meter_assets_tests.support import COMMAND, ROOT, Office, free_port, run_command, series

LAST_MONTH = add_months(datetime.now(ZoneInfo("Europe/Madrid")).date(), -1)
MONTHS = [month_label(add_months(LAST_MONTH, -back)) for back in range(13, -1, -1)]
CHAIN = ["raw_reads", "validated_measures", "net_values", "frontier_totals", "energy_sales", "monthly_invoices"]
LOCATION = {"repositoryLocationName": "meter_assets", "repositoryName": "__repository__"}
PATIENCE_SECONDS = 240


class Server:
    def __init__(self, office, port):
        self.office, self.url = office, f"http://127.0.0.1:{port}/graphql"

    def ask(self, query, **variables):
        body = json.dumps({"query": query, "variables": variables}).encode()
        request = urllib.request.Request(self.url, body, {"Content-Type": "application/json"})
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=120) as response:
            [answer] = json.load(response)["data"].values()
        return answer

    def runs(self, **wanted):
        query = (
            "query($filter: RunsFilter) { runsOrError(filter: $filter) { ... on Runs { results { status jobName } } } }"
        )
        return self.ask(query, filter=wanted)["results"]

    def finished(self, **wanted):
        return until(lambda: [run for run in self.runs(**wanted) if run["status"] in ("SUCCESS", "FAILURE")])

    def launch(self, job, month=None, assets=None, config=None):
        selector = (
            LOCATION | {"jobName": job} | ({"assetSelection": [{"path": [name]} for name in assets]} if assets else {})
        )
        tags = [{"key": "dagster/partition", "value": month}] if month else []
        answer = self.ask(
            """mutation($p: ExecutionParams!) { launchRun(executionParams: $p)
            { __typename ... on LaunchRunSuccess { run { id } } } }""",
            p={"selector": selector, "executionMetadata": {"tags": tags}, "runConfigData": config or {}},
        )
        return self.finished(runIds=[answer["run"]["id"]])[0]["status"]

    def settled_months(self):
        return [month_label(month) for (month,) in self.office.rows("SELECT month FROM monthly_invoices ORDER BY 1")]


def until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while time.monotonic() < deadline:
        try:
            if result := condition():
                return result
        except OSError:
            pass
        time.sleep(1)
    raise AssertionError("The server never got there")


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    office = Office(tmp_path_factory.mktemp("ui"))
    office.settings(
        '[automation]\nenabled = false\nwatch_seconds = 1\nmonthly_cron = "* * * * *"', first_month=MONTHS[0]
    )
    office.plants("A")
    office.registry("meters", "meter_id,point_id,role", "A-P,A1,principal")
    office.reads("a.csv", *(series("A-P", month) for month in MONTHS))
    port = free_port()
    with (office.root / "server.log").open("w") as log:
        command = [*COMMAND, "ui", "--data", office.root, "--port", str(port)]
        process = subprocess.Popen(command, stdout=log, stderr=log, env=os.environ | {"PYTHONPATH": str(ROOT)})
        try:
            running = Server(office, port)
            until(lambda: process.poll() is not None or running.ask("{ workspaceOrError { __typename } }"))
            assert running.ask("{ assetNodes { id } }"), (office.root / "server.log").read_text()
            yield running
        finally:
            process.send_signal(signal.SIGINT)
            process.wait(120)


def test_a_month_is_materialised_through_the_webserver_with_its_checks(server):
    assert server.launch("settle_month", MONTHS[0], CHAIN) == "SUCCESS"
    assert server.settled_months() == MONTHS[:1]
    node = server.ask("""{ assetNodeOrError(assetKey: {path: ["monthly_invoices"]}) { ... on AssetNode {
        assetMaterializations { partition metadataEntries { label } }
        assetChecksOrError { ... on AssetChecks { checks { blocking executionForLatestMaterialization { status } } } } } } }""")
    [materialisation] = node["assetMaterializations"]
    assert {"dagster/row_count", "preview"} <= {entry["label"] for entry in materialisation["metadataEntries"]}
    assert node["assetChecksOrError"]["checks"] == [
        {"blocking": True, "executionForLatestMaterialization": {"status": "SUCCEEDED"}}
    ]


def test_a_twelve_month_backfill_of_every_asset_and_the_monthly_schedule(server):
    selector = LOCATION | {"scheduleName": "monthly_settlement"}
    start = """mutation($s: ScheduleSelector!) { startSchedule(scheduleSelector: $s)
            { ... on ScheduleStateResult { scheduleState { id } } } }"""
    schedule = server.ask(start, s=selector)["scheduleState"]["id"]
    backfill = server.ask(
        """mutation($p: LaunchBackfillParams!) { launchPartitionBackfill(backfillParams: $p)
            { ... on LaunchBackfillSuccess { backfillId } } }""",
        p={
            "partitionNames": MONTHS[1:13],
            "assetSelection": [{"path": [name]} for name in ("deliveries", *CATALOG.stages)],
        },
    )["backfillId"]
    assert (
        server.finished(tags=[{"key": "dagster/schedule_name", "value": "monthly_settlement"}])[0]["status"]
        == "SUCCESS"
    )
    server.ask("mutation($id: String) { stopRunningSchedule(id: $id) { __typename } }", id=schedule)
    query = "query($id: String!) { partitionBackfillOrError(backfillId: $id) { ... on PartitionBackfill { status } } }"
    assert until(lambda: {server.ask(query, id=backfill)["status"]} - {"REQUESTED"}) == {"COMPLETED_SUCCESS"}
    assert server.settled_months() == MONTHS


def test_the_sensor_settles_only_the_month_that_a_new_file_touches(server):
    office = server.office
    [(last_calculation,)] = office.rows("SELECT max(calculation_id) FROM calculations")
    office.reads("late.csv", series("A-P", MONTHS[3], (0, 0, 0x80))[9:14])
    server.ask(
        "mutation($s: SensorSelector!) { startSensor(sensorSelector: $s) { __typename } }",
        s=LOCATION | {"sensorName": "input_changes"},
    )
    by_sensor = [{"key": "dagster/sensor_name", "value": "input_changes"}]
    assert server.finished(tags=by_sensor, pipelineName="settle_month")[0]["status"] == "SUCCESS"
    recalculated = office.rows(
        "SELECT DISTINCT strftime(month, '%Y-%m') FROM calculations WHERE calculation_id > ?", last_calculation
    )
    assert (
        recalculated
        == office.rows("SELECT strftime(month, '%Y-%m') FROM monthly_invoices WHERE status = 'held'")
        == [(MONTHS[3],)]
    )


def test_the_close_is_finished_from_the_ui(server):
    approval = {"frontier": "GDA", "month": MONTHS[3], "reason": "It was stopped", "by": "clerk"}
    assert server.launch("approve_job", config={"ops": {"approve": {"config": approval}}}) == "SUCCESS"
    assert server.launch("issue_job", config={"ops": {"issue": {"config": {"month": MONTHS[3]}}}}) == "SUCCESS"
    hours = len(series("A-P", MONTHS[3])) - 5
    assert server.office.rows("SELECT total_amount FROM issued_invoices") == [(hours * Decimal("6.05"),)]


def test_a_run_from_the_command_line_shows_in_the_ui(server):
    assert run_command("run", "--month", MONTHS[5], "--data", server.office.root).returncode == 0
    assert server.runs(tags=[{"key": "dagster/partition", "value": MONTHS[5]}]) == [
        {"status": "SUCCESS", "jobName": "settle_month"}
    ]
