"""Talking to the Dask scheduler."""

import hashlib
import time
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from meter_assets.pipeline.cluster.settings import ClusterSettings
from meter_assets.pipeline.snapshot import program_files
from meter_assets.pipeline.storage_errors import StorageError

Result = TypeVar("Result")
POLL_SECONDS = 0.02


class ClusterError(StorageError):
    """It ends the run, as trouble with the disk does: it is no fault of a month."""


@cache
def program_digest() -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in program_files())).hexdigest()


def _on_worker(program: str, shared: Path, function: Callable[..., Result], *arguments: object) -> Result:
    if program != program_digest():
        raise ClusterError("A worker has another version of meter-assets: install this one on every worker")
    if not shared.is_dir():
        raise ClusterError(f"A worker cannot see {shared}: mount the data folder at the same path on every worker")
    return function(*arguments)


class Workers:
    """Connects when first given a task, so that a run with no interval work needs no cluster."""

    def __init__(self, settings: ClusterSettings, shared: Path) -> None:
        self.settings, self.shared = settings, shared
        self._client: Any = None

    def run(self, function: Callable[..., Result], tasks: Sequence[Sequence[object]]) -> list[Result]:
        """Dask repeats the task of a worker that dies; a task's files count only once it has returned them."""
        client = self._connect()
        from distributed import KilledWorker

        futures = [
            client.submit(_on_worker, program_digest(), self.shared, function, *task, pure=False) for task in tasks
        ]
        try:
            self._wait(futures)
            return list(client.gather(futures))
        except KilledWorker:
            raise self._error(
                "lost several workers on one task; lower plants_per_shard, or give them more memory"
            ) from None
        except CancelledError:
            raise self._error("went away during the run") from None
        finally:
            for future in futures:
                future.release()

    def close(self) -> None:
        if self._client:
            self._client.close()

    def _wait(self, futures: Sequence[Any]) -> None:
        """Dask itself would wait for ever for a worker to appear."""
        worker_seen = time.monotonic()
        for future in futures:
            while not future.done():
                time.sleep(POLL_SECONDS)
                unseen = time.monotonic() - worker_seen
                if unseen > 1 and self._has_workers():
                    worker_seen = time.monotonic()
                elif unseen > self.settings.wait_seconds:
                    raise self._error("has no workers, or has gone away")

    def _has_workers(self) -> bool:
        try:
            return self._client.status == "running" and bool(self._client.nthreads())
        except OSError:
            return False

    def _connect(self) -> Any:
        if not self._client:
            try:
                from distributed import Client
            except ImportError:
                raise ClusterError(
                    "[cluster] needs Dask: install meter-assets with its extra, as `.[cluster]`"
                ) from None
            try:
                self._client = Client(self.settings.scheduler, timeout=self.settings.wait_seconds, set_as_default=False)
            except (OSError, ValueError) as error:
                raise self._error(f"cannot be reached ({error})") from None
        return self._client

    def _error(self, trouble: str) -> ClusterError:
        return ClusterError(
            f"The Dask scheduler at {self.settings.scheduler} {trouble}. Mend that, or remove `scheduler` from "
            "[cluster] in settings.toml, and run again. Nothing that was settled is lost."
        )
