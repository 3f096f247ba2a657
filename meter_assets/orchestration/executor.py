"""Settling through Dagster from a process that already holds the data folder."""

from collections.abc import Sequence
from datetime import date

import dagster as dg

from meter_assets.common.errors import MeterAssetsError
from meter_assets.common.months import month_label
from meter_assets.orchestration.instance import LEDGER_RUN, fail_interrupted_runs, open_instance
from meter_assets.orchestration.jobs import SETTLE, build_assets, monthly_partitions
from meter_assets.pipeline.session import Session
from meter_assets.pipeline.storage_errors import StorageError

QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


class DagsterExecutor:
    """Makes one Dagster run of each month, so that one month's failure does not stop another."""

    def __init__(self, instance: dg.DagsterInstance | None = None) -> None:
        self._instance = instance
        self._job: dg.JobDefinition | None = None

    def __call__(self, session: Session, month: date, stages: Sequence[str]) -> None:
        selection = list(stages)
        if self._instance is None:
            self._instance = open_instance(session.folder)
            fail_interrupted_runs(self._instance, session)
            selection.append("deliveries")
        if self._job is None:
            self._job = _settling_job(session)
        failures_before = len(session.failures)
        result = self._job.execute_in_process(
            run_config=QUIET,
            instance=self._instance,
            partition_key=month_label(month),
            asset_selection=[dg.AssetKey(name) for name in selection],
            tags={LEDGER_RUN: str(session.run_id)},
            raise_on_error=False,
        )
        if result.success:
            return
        if session.storage_error:
            raise session.storage_error
        if len(session.failures) == failures_before:
            # No stage owned up to it, so the trouble was Dagster's own.
            errors = [event.step_failure_data.error for event in result.get_step_failure_events()]
            causes = (
                "; ".join((error.cause or error).message.strip() for error in errors if error) or "it was interrupted"
            )
            kind = StorageError if "disk" in causes or "No space" in causes else MeterAssetsError
            raise kind(f"Dagster run {result.run_id} did not finish: {causes}")


def _settling_job(session: Session) -> dg.JobDefinition:
    last_month = max(state.month for state in session.planner.survey())
    definitions = dg.Definitions(
        assets=build_assets(session.catalog, monthly_partitions(session.settings, last_month)),
        jobs=[dg.define_asset_job(SETTLE)],
        resources={"warehouse": dg.ResourceDefinition.hardcoded_resource(session)},
    )
    return definitions.resolve_job_def(SETTLE)
