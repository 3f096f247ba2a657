"""The code location of one data folder."""

from collections.abc import Iterator
from contextlib import ExitStack

import dagster as dg

from meter_assets.common.errors import MeterAssetsError
from meter_assets.common.folder import DataFolder
from meter_assets.common.settings import Settings
from meter_assets.orchestration.automation import input_sensor, schedule
from meter_assets.orchestration.executor import DagsterExecutor
from meter_assets.orchestration.instance import LEDGER_RUN, fail_interrupted_runs, report_issues
from meter_assets.orchestration.jobs import SETTLE, TAKE_IN, action_job, build_assets, ledger_asset, monthly_partitions
from meter_assets.pipeline.lifecycle import open_session
from meter_assets.pipeline.model import Catalog
from meter_assets.pipeline.session import Session


def build_definitions(folder: DataFolder, catalog: Catalog) -> dg.Definitions:
    settings = catalog.load_settings(folder) if folder.settings.exists() else Settings()
    months = monthly_partitions(settings)
    settle = dg.define_asset_job(
        SETTLE, description="Takes in the inbox and settles every subject for a month or a range."
    )
    take_in = dg.define_asset_job(
        TAKE_IN, ["deliveries"], description="Reads the registry and inbox, and settles nothing."
    )
    jobs, schedules = [settle, take_in], [schedule("monthly", settle, settings)]
    if daily := [subject.name for subject in catalog.subjects if subject.daily]:
        selection = dg.AssetSelection.groups("intake", *daily)
        jobs.append(
            dg.define_asset_job("settle_daily", selection, description="Settles the subjects whose files go out daily.")
        )
        schedules.append(schedule("daily", jobs[-1], settings))
    return dg.Definitions(
        assets=[*build_assets(catalog, months), ledger_asset(catalog, months)],
        jobs=[*jobs, *(action_job(action) for subject in catalog.subjects for action in subject.actions)],
        schedules=schedules,
        sensors=[input_sensor(folder, settings, months, take_in, settle)],
        resources={"warehouse": _warehouse_resource(folder, catalog)},
        # One process holds the lock and the connection for the whole run, and imports Great Expectations once.
        executor=dg.in_process_executor,
    )


def _warehouse_resource(folder: DataFolder, catalog: Catalog) -> dg.ResourceDefinition:
    @dg.resource(description=f"The data folder {folder.root}, locked for a run and published when it ends.")
    def warehouse(context: dg.InitResourceContext) -> Iterator[Session]:
        run, instance, log = context.run, context.instance, context.log
        assert run and instance and log
        with ExitStack() as stack:
            opening = open_session(
                folder, catalog, run.job_name, progress=log.debug, executor=DagsterExecutor(instance)
            )
            try:
                session = stack.enter_context(opening)
            except MeterAssetsError as error:
                raise dg.Failure(str(error), allow_retries=False) from None
            instance.add_run_tags(run.run_id, {LEDGER_RUN: str(session.run_id)})
            fail_interrupted_runs(instance, session)
            yield session
        report_issues(instance, session)
        for note in session.notes:
            log.info(note)

    return warehouse
