"""How a run begins and ends."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict
from datetime import datetime
from itertools import groupby

from meter_assets.common.errors import MeterAssetsError, UsageError
from meter_assets.common.files import digest
from meter_assets.common.folder import DataFolder
from meter_assets.common.months import month_label
from meter_assets.common.settings import EngineSettings, Settings
from meter_assets.pipeline.cluster.coordinator import Cluster
from meter_assets.pipeline.cluster.settings import ClusterSettings
from meter_assets.pipeline.lock import exclusive
from meter_assets.pipeline.model import Catalog
from meter_assets.pipeline.planner import MonthState, Planner
from meter_assets.pipeline.session import Executor, Progress, Session, run_directly, utc_now
from meter_assets.pipeline.snapshot import Snapshot, discard_snapshot, save_snapshot, surroundings
from meter_assets.pipeline.storage_errors import explain_storage_error, is_storage_error
from meter_assets.pipeline.tables import FINDING_RULES, MONTH_STATES
from meter_assets.warehouse.connection import connect
from meter_assets.warehouse.parts import arrange_storage, listed_parts, sweep_parts
from meter_assets.warehouse.publish import publish
from meter_assets.warehouse.schema import apply_schema
from meter_assets.warehouse.sql import Connection, execute, insert_records, scalar, transaction


@contextmanager
def open_session(
    folder: DataFolder,
    catalog: Catalog,
    command: str,
    *,
    progress: Progress = lambda message: None,
    executor: Executor = run_directly,
    now: Callable[[], datetime] = utc_now,
) -> Iterator[Session]:
    """Take the lock and read the registry and inbox; on leaving, stamp the ledger and publish the warehouse."""
    try:
        with exclusive(folder.require(), progress):
            signature, settings = folder.signature(), catalog.load_settings(folder)
            discard_snapshot(folder)
            with (
                closing(_open_working_database(folder, catalog, settings)) as db,
                _open_cluster(db, folder, catalog, settings) as cluster,
            ):
                parts = listed_parts(db)
                run_id = _start_run(db, catalog, command, now())
                planner = Planner(db, catalog, settings)
                session = Session(folder, catalog, settings, db, run_id, planner, progress, executor, now, cluster)
                session.signature = signature
                _read_inputs(session)
                refusal = None
                try:
                    yield session
                except MeterAssetsError as error:
                    if is_storage_error(error):
                        raise
                    refusal = error
                if session.storage_error:
                    raise session.storage_error
                states = _finish_run(session, failed=bool(refusal or session.failures or session.inbox.rejected))
                parts |= listed_parts(db)
            progress("Publishing warehouse.duckdb")
            publish(folder)
            # The files of the warehouse just replaced are spared, for an analyst who still has it open.
            sweep_parts(folder.intervals, parts)
            save_snapshot(folder, _snapshot(session, states))
            if refusal:
                raise refusal
    except Exception as error:
        if is_storage_error(error):
            raise explain_storage_error(error) from None
        raise


def _open_working_database(folder: DataFolder, catalog: Catalog, settings: Settings) -> Connection:
    if not folder.working_database.exists() and folder.warehouse.exists():
        raise UsageError(
            f"{folder.root} has a warehouse.duckdb but no .state/working.duckdb, and starting afresh would forget "
            "the invoices issued. Restore a backup, or copy warehouse.duckdb to that path, or delete it to start again."
        )
    shutil.rmtree(folder.scratch, ignore_errors=True)
    folder.scratch.mkdir()
    engine, tables = settings.of(EngineSettings), list(catalog.tables.values())
    if not folder.working_database.exists():
        # Made aside, since DuckDB cannot open a file whose first write was cut short.
        connect(folder.scratch / "new.duckdb", engine).close()
        (folder.scratch / "new.duckdb").replace(folder.working_database)
    db = connect(folder.working_database, engine, folder.scratch / "spill")
    try:
        apply_schema(db, tables)
    except BaseException:
        db.close()
        raise
    return db


@contextmanager
def _open_cluster(db: Connection, folder: DataFolder, catalog: Catalog, settings: Settings) -> Iterator[Cluster | None]:
    wanted = bool(settings.of(ClusterSettings).scheduler)
    arrange_storage(db, catalog.interval_tables, folder.intervals, in_parquet=wanted)
    cluster = Cluster(db, folder, catalog, settings)
    with closing(cluster.workers):
        yield cluster if wanted else None


def _start_run(db: Connection, catalog: Catalog, command: str, now: datetime) -> int:
    with transaction(db):
        db.execute("UPDATE runs SET status = 'interrupted' WHERE status = 'running'; DELETE FROM finding_rules")
        rules = (
            {"rule": rule.name, "stage": name, "advice": rule.advice, "approvable": rule.approvable}
            for name, stage in catalog.stages.items()
            for rule in stage.rules
        )
        insert_records(db, FINDING_RULES, rules)
        run_id = int(scalar(db, "SELECT coalesce(max(run_id), 0) + 1 FROM runs"))
        execute(
            db, "INSERT INTO runs VALUES ($id, $command, $now, NULL, 'running')", id=run_id, command=command, now=now
        )
    return run_id


def _read_inputs(session: Session) -> None:
    try:
        session.take_in()
    except UsageError:
        _stamp(session, "failed")
        raise


def _finish_run(session: Session, *, failed: bool) -> list[MonthState]:
    states = session.planner.survey()
    with transaction(session.db):
        session.db.execute("DELETE FROM month_states")
        insert_records(session.db, MONTH_STATES, map(asdict, states))
    for subject in session.catalog.subjects:
        for finish in subject.finishers:
            finish(session)
    _stamp(session, "failed" if failed else "succeeded")
    session.db.execute("CHECKPOINT")
    return states


def _stamp(session: Session, status: str) -> None:
    execute(
        session.db,
        "UPDATE runs SET status = $status, finished_at = $now WHERE run_id = $run_id",
        status=status,
        now=session.now(),
        run_id=session.run_id,
    )


def _snapshot(session: Session, states: list[MonthState]) -> Snapshot:
    due = (state for state in states if state.state == "out_of_date")
    pending = {month_label(month): digest(list(group)) for month, group in groupby(due, lambda state: state.month)}
    inbox = session.inbox
    at_rest = all(state.state == "current" for state in states) and not (
        inbox.rejected or inbox.waiting or session.unfinished
    )
    return Snapshot(session.signature, surroundings(session.folder), at_rest, pending, bool(inbox.waiting))
