"""A session whose stages run as Dagster assets, for the command line and the Python API."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from functools import cache

from meter_assets.catalog import CATALOG
from meter_assets.common.folder import DataFolder
from meter_assets.pipeline.lifecycle import open_session
from meter_assets.pipeline.session import Executor, Progress, Session


@contextmanager
def open_for_writing(folder: DataFolder, command: str, progress: Progress = lambda message: None) -> Iterator[Session]:
    """Dagster takes a second to import, so that waits until a stage does run."""

    @cache
    def dagster_executor() -> Executor:
        from meter_assets.orchestration.executor import DagsterExecutor

        return DagsterExecutor()

    def execute(session: Session, month: date, stages: Sequence[str]) -> None:
        dagster_executor()(session, month, stages)

    with open_session(folder, CATALOG, command, progress=progress, executor=execute) as session:
        yield session
    if session.issued and folder.dagster_home.exists():
        from meter_assets.orchestration.instance import open_instance, report_issues

        report_issues(open_instance(folder), session)
