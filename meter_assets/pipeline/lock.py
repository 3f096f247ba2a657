"""One writer at a time for a data folder."""

from collections.abc import Iterator
from contextlib import contextmanager

from filelock import FileLock, Timeout

from meter_assets.common.folder import DataFolder
from meter_assets.pipeline.session import Progress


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
