"""Writing files so that a crash never leaves half of one."""

import csv
import hashlib
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path


def flush_to_disk(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


@contextmanager
def atomic_path(target: Path, *, durable: bool = False) -> Iterator[Path]:
    """Yield a scratch path that replaces `target` once the block has succeeded.

    The scratch name is fixed, so that the next attempt reuses what a killed one left.
    """
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = target.with_name(f".partial.{target.name}")
    try:
        scratch.unlink(missing_ok=True)
        yield scratch
        if durable:
            flush_to_disk(scratch)
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(target: Path, text: str, encoding: str = "utf-8") -> Path:
    with atomic_path(target) as scratch:
        scratch.write_text(text, encoding=encoding, newline="")
    return target


def write_csv(target: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> Path:
    with atomic_path(target) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header)
        writer.writerows(rows)
    return target


def safe_name(text: str) -> str:
    """A user's identifier as part of a file name. Different identifiers stay different."""
    plain = re.sub(r"[^A-Za-z0-9_-]", "_", text)[:80]
    return plain if plain == text else f"{plain}-{hashlib.sha256(text.encode()).hexdigest()[:8]}"


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]
