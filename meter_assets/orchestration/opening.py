"""A session whose stages run as Dagster assets, for the command line and the Python API."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from datetime import date
from functools import cache
from importlib import import_module

from meter_assets.catalog import CATALOG
from meter_assets.common.folder import DataFolder, visible_files
from meter_assets.pipeline.lifecycle import open_session
from meter_assets.pipeline.session import Executor, Progress, Session
from meter_assets.quality.gate import batch_definition

WORTH_IMPORTING_EARLY_BYTES = 100e6


def _import_during_intake(folder: DataFolder) -> list[Future[object]]:
    """Archiving a large new file keeps one core busy, and the other can meanwhile import what the stages need."""
    try:
        last_run = folder.warehouse.stat().st_mtime if folder.warehouse.exists() else 0
        stats = [path.stat() for path in visible_files(folder.inbox)]
    except OSError:
        return []
    if sum(stat.st_size for stat in stats if stat.st_ctime > last_run) < WORTH_IMPORTING_EARLY_BYTES:
        return []
    # What both threads use is imported first, since circular imports are not safe from two threads at once.
    for shared in ("pandas", "pyarrow.compute", "pyarrow.csv", "pyarrow.dataset", "pyarrow.parquet"):
        import_module(shared)
    importer = ThreadPoolExecutor(1)
    futures: list[Future[object]] = [
        importer.submit(import_module, "meter_assets.orchestration.executor"),
        importer.submit(batch_definition),
    ]
    importer.shutdown(wait=False)
    return futures


@contextmanager
def open_for_writing(folder: DataFolder, command: str, progress: Progress = lambda message: None) -> Iterator[Session]:
    """Dagster takes a second to import, so that waits until a stage does run."""

    importing = _import_during_intake(folder)

    @cache
    def dagster_executor() -> Executor:
        wait(importing)
        from meter_assets.orchestration.executor import DagsterExecutor

        return DagsterExecutor()

    def execute(session: Session, month: date, stages: Sequence[str]) -> None:
        dagster_executor()(session, month, stages)

    with open_session(folder, CATALOG, command, progress=progress, executor=execute) as session:
        yield session
    if session.issued and folder.dagster_home.exists():
        from meter_assets.orchestration.instance import open_instance, report_issues

        report_issues(open_instance(folder), session)
