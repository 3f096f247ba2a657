"""The Dagster home that lives in a data folder."""

import shutil
from pathlib import Path

import dagster as dg

from meter_assets.common.files import write_text
from meter_assets.common.folder import DataFolder
from meter_assets.common.months import month_label
from meter_assets.pipeline.session import Session

LEDGER = "issued_invoices"
LEDGER_RUN = "meter_assets/run_id"
CONFIGURATION = """\
telemetry:
  enabled: false
"""


def prepare_home(folder: DataFolder) -> Path:
    """A dagster.yaml that the user has edited, say for PostgreSQL, is left alone. Call it holding the lock."""
    home = folder.dagster_home
    if not (home / "dagster.yaml").exists():
        # Built aside, since Dagster cannot open storage whose creation was cut short.
        draft = home.with_name("dagster.new")
        shutil.rmtree(draft, ignore_errors=True)
        write_text(draft / "dagster.yaml", CONFIGURATION)
        with dg.DagsterInstance.from_config(str(draft)) as instance:
            instance.get_runs_count()
            instance.all_asset_keys()
            instance.all_instigator_state()
        shutil.rmtree(home, ignore_errors=True)
        draft.rename(home)
    return home


def open_instance(folder: DataFolder) -> dg.DagsterInstance:
    return dg.DagsterInstance.from_config(str(prepare_home(folder)))


def report_issues(instance: dg.DagsterInstance, session: Session) -> None:
    """Show on the ledger's asset what a run has issued."""
    for month, count in session.issued.items():
        metadata = {"invoices_issued": count, "run_id": session.run_id}
        instance.report_runless_asset_event(
            dg.AssetMaterialization(LEDGER, partition=month_label(month), metadata=metadata)
        )


def fail_interrupted_runs(instance: dg.DagsterInstance, session: Session) -> None:
    """A killed process cannot say that its Dagster run has ended; the ledger can."""
    rows = session.db.execute("SELECT run_id::VARCHAR FROM runs WHERE status = 'interrupted'").fetchall()
    if rows:
        unfinished = [dg.DagsterRunStatus.NOT_STARTED, dg.DagsterRunStatus.STARTING, dg.DagsterRunStatus.STARTED]
        for run in instance.get_runs(dg.RunsFilter(statuses=unfinished, tags={LEDGER_RUN: [row[0] for row in rows]})):
            instance.report_run_failed(run, "Its process was stopped before it finished. Nothing settled was lost.")
