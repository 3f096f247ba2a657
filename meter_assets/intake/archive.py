"""Every accepted file is kept under the hash of its content. That copy is what is parsed."""

import hashlib
import os
import signal
import stat
import sys
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import BinaryIO

from meter_assets.common.errors import RejectedFileError
from meter_assets.common.folder import DataFolder
from meter_assets.intake import limits

CHUNK_BYTES = 2 * 2**20
# Beyond this many new copies, one flush of the whole system is quicker than one for each.
SEPARATE_FLUSHES = 200


class StillWrittenError(Exception):
    """Another program has the file open for writing."""


@dataclass(frozen=True)
class Copy:
    sha256: str
    path: Path
    size: int
    modified_at: datetime
    # Where it is small.
    content: bytes | None


def content_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def archived_path(folder: DataFolder, sha256: str) -> Path:
    return folder.archive.joinpath(sha256[:2], sha256)


class Archive:
    """New copies are provisional until `keep` is called."""

    def __init__(self, folder: DataFolder, recorded: Collection[str]) -> None:
        self.folder, self.root, self.recorded = folder, folder.archive, set(recorded)
        self.new: dict[str, Path] = {}
        self.shelves: dict[str, Path] = {}

    def copy(self, path: Path, *, unless_written: bool = False) -> Copy:
        with _open_regular(path) as file:
            status = os.fstat(file.fileno())
            if unless_written and status.st_dev == self._device_with_leases and _has_writer(file):
                raise StillWrittenError
            modified_at = datetime.fromtimestamp(status.st_mtime, UTC)
            if status.st_size > limits.SMALL_FILE_BYTES:
                sha256, size = self._copy_large(file)
                return Copy(sha256, archived_path(self.folder, sha256), size, modified_at, None)
            content = _read(file, status.st_size + 1)
        sha256 = hashlib.sha256(content).hexdigest()
        if target := self._vacancy(sha256):
            target.write_bytes(content)
        return Copy(sha256, target or archived_path(self.folder, sha256), len(content), modified_at, content)

    def _copy_large(self, file: BinaryIO) -> tuple[str, int]:
        self.root.mkdir(parents=True, exist_ok=True)
        partial, digest, size = self.root / ".partial", hashlib.sha256(), 0
        try:
            with partial.open("wb") as copy, ThreadPoolExecutor(1) as hasher:
                while chunk := _read(file, CHUNK_BYTES):
                    hashed = hasher.submit(digest.update, chunk)
                    size += copy.write(chunk)
                    hashed.result()
            if target := self._vacancy(digest.hexdigest()):
                partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
        return digest.hexdigest(), size

    def _vacancy(self, sha256: str) -> Path | None:
        """Where to write, unless it is there. A copy that no delivery records may be half of one, and is replaced."""
        if sha256[:2] not in self.shelves:
            self.shelves[sha256[:2]] = self.root / sha256[:2]
            self.shelves[sha256[:2]].mkdir(parents=True, exist_ok=True)
        target = self.shelves[sha256[:2]] / sha256
        if sha256 in self.new or (sha256 in self.recorded and target.exists()):
            return None
        self.new[sha256] = target
        return target

    def keep(self, accepted: Collection[str]) -> None:
        """Flush the copies of accepted files to disk, and delete the others. Call it before committing their rows."""
        wanted = self.recorded | set(accepted)
        kept = [path for sha256, path in self.new.items() if sha256 in wanted]
        for sha256 in self.new.keys() - wanted:
            self.new[sha256].unlink(missing_ok=True)
        if len(kept) > SEPARATE_FLUSHES and hasattr(os, "sync"):
            os.sync()
        else:
            for path in kept:
                with path.open("rb+") as file:
                    os.fsync(file.fileno())
        self.recorded, self.new = wanted, {}

    @cached_property
    def _device_with_leases(self) -> int | None:
        """Network file systems refuse every lease, which must not pass for a writer."""
        with self.folder.settings.open("rb") as file:
            return None if _has_writer(file) else os.fstat(file.fileno()).st_dev


def _open_regular(path: Path) -> BinaryIO:
    try:
        if not stat.S_ISREG(path.stat().st_mode):
            raise RejectedFileError("it is not an ordinary file")
        return path.open("rb")
    except OSError as error:
        raise RejectedFileError(f"it cannot be opened: {error.strerror}") from None


def _read(file: BinaryIO, size: int) -> bytes:
    try:
        return file.read(size)
    except OSError as error:
        raise RejectedFileError(f"it cannot be read: {error.strerror}") from None


def _has_writer(file: BinaryIO) -> bool:
    """Linux grants a file's owner a read lease only while nobody has the file open for writing."""
    if sys.platform != "linux":
        return False
    import fcntl

    try:
        # A writer who arrives during the lease would otherwise end this process with SIGIO.
        fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)
        fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
        fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_UNLCK)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False
