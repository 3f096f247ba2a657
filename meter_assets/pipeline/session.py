"""One run's exclusive hold on a data folder."""

import shutil
import traceback
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass, field
from datetime import UTC, date, datetime
from itertools import groupby

from filelock import FileLock, Timeout

from meter_assets.common.errors import MeterAssetsError, UsageError
from meter_assets.common.files import digest
from meter_assets.common.folder import DataFolder
from meter_assets.common.months import month_label
from meter_assets.common.settings import EngineSettings, Settings
from meter_assets.intake.deliveries import Intake
from meter_assets.intake.inbox import InboxReport, take_in
from meter_assets.intake.registry import load_registry
from meter_assets.pipeline.cluster.coordinator import Cluster, ClusterIntake
from meter_assets.pipeline.cluster.settings import ClusterSettings
from meter_assets.pipeline.model import Catalog
from meter_assets.pipeline.planner import MonthState, Planner
from meter_assets.pipeline.runner import Outcome, run_stage
from meter_assets.pipeline.snapshot import Snapshot, discard_snapshot, save_snapshot, surroundings
from meter_assets.pipeline.storage_errors import explain_storage_error, is_storage_error
from meter_assets.pipeline.tables import FINDING_RULES, MONTH_STATES
from meter_assets.warehouse.connection import connect
from meter_assets.warehouse.parts import arrange_storage, listed_parts, sweep_parts
from meter_assets.warehouse.publish import publish
from meter_assets.warehouse.schema import apply_schema
from meter_assets.warehouse.sql import Connection, execute, insert_records, scalar, transaction

Progress = Callable[[str], None]
# Settles the named stages of one month.
Executor = Callable[["Session", date, Sequence[str]], None]


def run_directly(session: "Session", month: date, stages: Sequence[str]) -> None:
    for name in stages:
        run_stage(session, name, month)


def utc_now() -> datetime:
    return datetime.now(UTC)


@dataclass
class Session:
    folder: DataFolder
    catalog: Catalog
    settings: Settings
    db: Connection
    run_id: int
    planner: Planner
    progress: Progress
    executor: Executor
    now: Callable[[], datetime]
    cluster: Cluster | None = None
    # Of the input files, taken before they were read.
    signature: str = ""
    inbox: InboxReport = field(default_factory=InboxReport)
    outcomes: list[Outcome] = field(default_factory=list)
    # How many invoices this run has issued for each month.
    issued: Counter[date] = field(default_factory=Counter)
    # Lines for the closing summary.
    notes: list[str] = field(default_factory=list)
    # Set by a finisher that must try again, so that the next run does not find nothing to do.
    unfinished: bool = False
    # Kept here as well as raised, since Dagster turns what a step raises into an event.
    storage_error: Exception | None = None

    @property
    def intake(self) -> Intake:
        given = (self.db, self.folder, self.settings, self.run_id, self.now())
        return ClusterIntake(*given, self.cluster) if self.cluster else Intake(*given)

    @property
    def failures(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if outcome.status in ("failed", "refused")]

    def take_in_again(self) -> None:
        """For a run that has itself put a file in the inbox."""
        self.signature, earlier = self.folder.signature(), self.inbox.accepted
        _read_inputs(self)
        self.inbox.accepted[:0] = earlier

    def settle(self, months: Collection[date] | None = None, *, force: bool = True) -> None:
        """Settle all that is out of date, or the given months; without `force`, only what they need."""
        if months and min(months) < (first := self.settings.first_month):
            raise UsageError(
                f"{month_label(min(months))} is before first_month ({month_label(first)}) in settings.toml"
            )
        self.planner.forget()
        attempted: set[tuple[str, date]] = set()
        # Planned afresh after each month, whose results may add work to later ones or spare it.
        while due := [
            state
            for state in self.planner.plan(months)
            if (state.stage, state.month) not in attempted
            and (force or state.state != "current")
            and not self._is_stuck(state, attempted)
        ]:
            month, stages = self._next_batch(due)
            before = len(self.outcomes)
            self.executor(self, month, stages)
            outcomes = self.outcomes[before:]
            if any(outcome.error for outcome in outcomes):
                # Dagster skips all that follows a failed asset, even what builds on another month of it.
                stages = [outcome.stage for outcome in outcomes]
            attempted.update((name, month) for name in stages)

    def _next_batch(self, due: list[MonthState]) -> tuple[date, list[str]]:
        """The earliest month with stages that wait for no other month, and those stages."""
        waiting = set(due)
        for month, states in groupby(due, lambda state: state.month):
            ready: list[MonthState] = []
            for state in states:
                if waiting.intersection(self.planner.unready_upstream(state.stage, month)).issubset(ready):
                    ready.append(state)
            if ready:
                return month, [state.stage for state in ready]
        raise RuntimeError("The stages wait for each other's months in a circle")

    def _is_stuck(self, state: MonthState, attempted: set[tuple[str, date]]) -> bool:
        """Whether it builds on something that this run has already tried in vain."""
        return state.state == "blocked" and any(
            (above.stage, above.month) in attempted or self._is_stuck(above, attempted)
            for above in self.planner.unready_upstream(state.stage, state.month)
        )

    def require_current(self, stage: str, month: date) -> None:
        state = self.planner.state(stage, month)
        if state and state.state != "current":
            raise MeterAssetsError(
                f"{month_label(month)} is {'out of date' if state.state == 'out_of_date' else 'not settled'} "
                f"({stage}: {state.reason}). Settle it with `meter-assets run`, and look at the result first."
            )

    def log_bug(self) -> None:
        """Keep the traceback of the exception being handled."""
        log = self.folder.state / "errors.log"
        with log.open("a", encoding="utf-8") as file:
            file.write(f"Run {self.run_id}\n{traceback.format_exc()}\n")
        self.notes.append(f"An unexpected error occurred; {log} has its traceback.")


def is_locked(folder: DataFolder) -> bool:
    try:
        with FileLock(folder.state / "lock", timeout=0):
            return False
    except Timeout:
        return True


@contextmanager
def exclusive(folder: DataFolder, progress: Progress) -> Iterator[None]:
    """The operating system frees this lock when its process dies, so a killed run blocks nobody."""
    folder.state.mkdir(exist_ok=True)
    lock = FileLock(folder.state / "lock", thread_local=False)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        progress("Waiting for another run to finish")
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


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
        session.progress("Reading the registry")
        load_registry(session.intake, session.catalog.kinds("registry"))
        session.inbox = take_in(session.intake, session.catalog.kinds("inbox"), session.progress)
    except UsageError:
        _stamp(session, "failed")
        raise
    session.planner.forget()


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
