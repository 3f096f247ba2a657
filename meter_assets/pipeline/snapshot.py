"""A note of how the last run left the folder, so that finding nothing to do opens no database."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from meter_assets.common.files import digest, write_text
from meter_assets.common.folder import DataFolder, file_stamp

PACKAGE = Path(__file__).parents[1]


@dataclass(frozen=True)
class Snapshot:
    # The input files as they were before the run read them.
    signature: str
    # The program and the two databases as the run left them.
    surroundings: str
    # Every month current, and no file rejected or waiting.
    at_rest: bool
    # The months that a run would settle, each with a digest of why.
    pending: dict[str, str]
    files_waiting: bool


def program_files() -> list[Path]:
    return [path for pattern in ("*.py", "*.sql") for path in sorted(PACKAGE.rglob(pattern))]


def surroundings(folder: DataFolder) -> str:
    program = [file_stamp(path) for path in program_files()]
    return digest(program, file_stamp(folder.working_database), file_stamp(folder.warehouse))


def _path(folder: DataFolder) -> Path:
    return folder.state / "snapshot.json"


def save_snapshot(folder: DataFolder, snapshot: Snapshot) -> None:
    write_text(_path(folder), json.dumps(asdict(snapshot)))


def discard_snapshot(folder: DataFolder) -> None:
    _path(folder).unlink(missing_ok=True)


def load_snapshot(folder: DataFolder) -> Snapshot | None:
    """None while a run is under way, and after one that did not finish."""
    try:
        return Snapshot(**json.loads(_path(folder).read_text()))
    except (OSError, ValueError, TypeError):
        return None


def has_nothing_to_do(folder: DataFolder) -> bool:
    last = load_snapshot(folder)
    return bool(
        last and last.at_rest and (last.signature, last.surroundings) == (folder.signature(), surroundings(folder))
    )
