from datetime import date, datetime
from zoneinfo import ZoneInfo

import dagster as dg

from meter_assets.orchestration.automation import first_stretch
from meter_assets.orchestration.executor import DagsterExecutor
from meter_assets.orchestration.instance import LEDGER_RUN, fail_interrupted_runs
from meter_assets.orchestration.location import build_definitions
from meter_assets_tests.pipeline.test_gates import with_leaky_net_values
from meter_assets_tests.support import series


def test_a_failed_gate_is_a_failed_check_and_nothing_downstream_is_materialised(office):
    office.plants("A")
    office.reads("a.csv", series("A-P", "2024-02"), series("A-P", "2024-03"))
    office.catalog, instance = with_leaky_net_values(office.catalog), dg.DagsterInstance.ephemeral()
    with office.session(executor=DagsterExecutor(instance)) as session:
        session.settle()
    assert instance.get_materialized_partitions(dg.AssetKey("validated_measures")) == {"2024-02", "2024-03"}
    for name in ("net_values", "monthly_invoices"):
        assert instance.get_materialized_partitions(dg.AssetKey(name)) == {"2024-03"}
    checks = instance.event_log_storage.get_asset_check_execution_history(
        dg.AssetCheckKey(dg.AssetKey("net_values"), "gate"), 9
    )
    assert [check.status.value for check in checks if check.status.value != "PLANNED"] == ["SUCCEEDED", "FAILED"]
    alone = (
        build_definitions(office.folder, office.catalog)
        .resolve_job_def("settle_month")
        .execute_in_process(
            partition_key="2024-02", asset_selection=[dg.AssetKey("frontier_totals")], raise_on_error=False
        )
    )
    assert "net_values of 2024-02 has failed" in alone.get_step_failure_events()[0].step_failure_data.error.message


def test_the_run_of_a_killed_process_is_marked_as_failed(office):
    @dg.job
    def nothing():
        pass

    instance = dg.DagsterInstance.ephemeral()
    with office.session() as session:
        session.db.execute("INSERT INTO runs VALUES (0, 'run', now(), NULL, 'interrupted')")
        runs = [instance.create_run_for_job(nothing, tags={LEDGER_RUN: str(number)}) for number in (0, session.run_id)]
        fail_interrupted_runs(instance, session)
    assert [instance.get_run_by_id(run.run_id).status.value for run in runs] == ["FAILURE", "NOT_STARTED"]


def test_the_monthly_schedule_asks_for_last_month(office):
    definitions = build_definitions(office.folder, office.catalog)
    tick = datetime(2025, 1, 3, 6, tzinfo=ZoneInfo("Europe/Madrid"))
    context = dg.build_schedule_context(scheduled_execution_time=tick, repository_def=definitions.get_repository_def())
    [request] = definitions.resolve_schedule_def("monthly_settlement").evaluate_tick(context).run_requests
    assert request.partition_key == "2024-12"


def test_the_sensor_takes_the_earliest_consecutive_months_first():
    months = [date(2024, 3, 1), date(2023, 12, 1), date(2024, 1, 1)]
    assert first_stretch(months) == months[1:]
