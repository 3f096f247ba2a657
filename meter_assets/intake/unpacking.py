"""gz, bz2 and zip, told by their content and unpacked within limits."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import IO
from uuid import uuid4

from meter_assets.common.errors import RejectedFileError
from meter_assets.common.folder import is_ignored
from meter_assets.intake import limits
from meter_assets.intake.kinds import Source
from meter_assets.intake.workbooks import ZIP_MAGIC, holds_workbook

PACKING_SUFFIX = re.compile(r"(\.(gz|bz2|zip))+$", re.IGNORECASE)
BZIP2_MAGIC = re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)")
GZIP_MAGIC = b"\x1f\x8b"
CHUNK_BYTES = 2**20
# What the standard library raises for damaged, encrypted or unsupported archives.
DAMAGE = (OSError, EOFError, zipfile.BadZipFile, zlib.error, lzma.LZMAError, RuntimeError, ValueError, OverflowError)


class _ScratchError(Exception):
    """Carries a failure to write, such as a full disk, past the handler for damaged archives."""


def unpack(source: Source, scratch: Path) -> dict[str, Source]:
    """The files in a delivered one, by their path within it. A file that holds just one gives it the empty path."""
    allowance = min(limits.MAX_UNPACKED_BYTES, max(limits.RATIO_FREE_BYTES, limits.MAX_PACKING_RATIO * source.size))
    try:
        members = list(_Unpacker(scratch, allowance).members(source, "", 0))
    except _ScratchError as error:
        raise error.args[0] from None
    except DAMAGE as error:
        raise RejectedFileError(f"it is a damaged, incomplete or password-protected archive ({error})") from None
    if not members:
        raise RejectedFileError("the archive holds no file")
    if len(dict(members)) < len(members):
        raise RejectedFileError("the archive holds two files of one name")
    if members[0][1] is source:
        return {"": source}
    outer = PACKING_SUFFIX.sub("", source.name)
    if len(members) == 1:
        inner = members[0][1]
        return {"": replace(inner, name=outer, other_name=inner.name if inner.name != outer else "")}
    return {path: replace(member, other_name=outer) for path, member in members}


@dataclass
class _Unpacker:
    scratch: Path
    allowance: int
    unpacked: int = 0
    count: int = 0

    def members(self, source: Source, path: str, depth: int) -> Iterator[tuple[str, Source]]:
        head = source.head(10)
        if head.startswith(ZIP_MAGIC):
            with source.open() as file, zipfile.ZipFile(file) as archive:
                if holds_workbook(archive):
                    yield path, source
                    return
                entries = [entry for entry in archive.infolist() if not _is_litter(entry)]
                self._check(depth, len(entries), sum(entry.file_size for entry in entries))
                for entry in entries:
                    name = entry.filename.replace("\\", "/")
                    with archive.open(entry) as packed:
                        member = self._copy(packed, PurePosixPath(name).name, source.folder)
                    yield from self.members(member, f"{path}/{name}".lstrip("/"), depth + 1)
        elif head.startswith(GZIP_MAGIC) or BZIP2_MAGIC.match(head):
            self._check(depth, 0, 0)
            with source.open() as file, gzip.open(file) if head.startswith(GZIP_MAGIC) else bz2.open(file) as stream:
                member = self._copy(stream, PACKING_SUFFIX.sub("", source.name), source.folder)
            yield from self.members(member, path, depth + 1)
        else:
            yield path, source

    def _check(self, depth: int, files: int, coming_bytes: int) -> None:
        self.count += files
        if depth >= limits.MAX_ARCHIVE_DEPTH:
            raise RejectedFileError(f"its archives nest deeper than the limit of {limits.MAX_ARCHIVE_DEPTH}")
        if self.count > limits.MAX_ARCHIVE_MEMBERS:
            raise RejectedFileError(f"it holds more than the limit of {limits.MAX_ARCHIVE_MEMBERS:,} files")
        if self.unpacked + coming_bytes > self.allowance:
            raise RejectedFileError(
                f"it unpacks to more than the limit of {self.allowance:,} bytes for its size; deliver it unpacked"
            )

    def _copy(self, packed: IO[bytes] | io.BufferedIOBase, name: str, folder: str) -> Source:
        """The name in an archive is never used as a path."""
        target = self.scratch / uuid4().hex
        first = chunk = packed.read(CHUNK_BYTES)
        self._write(target, chunk)
        while len(chunk) == CHUNK_BYTES:
            self._write(target, chunk := packed.read(CHUNK_BYTES))
        is_small = len(first) < CHUNK_BYTES and self.unpacked < limits.BATCH_BYTES
        return Source(name, target, folder=folder, content=first if is_small else None)

    def _write(self, target: Path, chunk: bytes) -> None:
        self.unpacked += len(chunk)
        self._check(0, 0, 0)
        try:
            with target.open("ab") as file:
                file.write(chunk)
        except OSError as error:
            raise _ScratchError(error) from None


def _is_litter(entry: zipfile.ZipInfo) -> bool:
    parts = entry.filename.replace("\\", "/").split("/")
    return not parts[-1] or any(is_ignored(part) for part in parts if part not in (".", ".."))
