"""Where things are in a data folder."""

import os
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from meter_assets.common.errors import UsageError
from meter_assets.common.files import digest
from meter_assets.common.months import month_label

DATA_VARIABLE = "METER_ASSETS_DATA"
DEMO_FOLDER = Path("data/demo")
IGNORED_NAMES = {"thumbs.db", "desktop.ini", "__macosx"}


@dataclass(frozen=True)
class DataFolder:
    root: Path

    @classmethod
    def locate(cls, given: Path | str | None = None) -> "DataFolder":
        """The folder given, else the environment's, else this one if it has settings, else the demo."""
        fallback = Path() if Path("settings.toml").exists() else DEMO_FOLDER
        return cls(Path(given or os.environ.get(DATA_VARIABLE) or fallback).resolve())

    @property
    def settings(self) -> Path:
        return self.root / "settings.toml"

    @property
    def registry(self) -> Path:
        return self.root / "registry"

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def warehouse(self) -> Path:
        return self.root / "warehouse.duckdb"

    @property
    def state(self) -> Path:
        return self.root / ".state"

    @property
    def working_database(self) -> Path:
        return self.state / "working.duckdb"

    @property
    def archive(self) -> Path:
        return self.state / "archive"

    @property
    def intervals(self) -> Path:
        """Parquet files of the interval tables, when a cluster does the work."""
        return self.state / "intervals"

    @property
    def scratch(self) -> Path:
        return self.state / "scratch"

    @property
    def dagster_home(self) -> Path:
        return self.state / "dagster"

    def reports(self, month: date) -> Path:
        return self.root / "reports" / month_label(month)

    def require(self) -> "DataFolder":
        if not self.settings.is_file():
            raise UsageError(
                f"{self.root} is not a data folder: it has no settings.toml. "
                "Name one with --data, or make one with `meter-assets init` or `meter-assets demo`."
            )
        return self

    def relative(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()

    def signature(self) -> str:
        """Changes whenever an input file does, without reading any."""
        paths = [self.settings, *visible_files(self.registry), *visible_files(self.inbox)]
        return digest([(self.relative(path), file_stamp(path)) for path in paths])


def file_stamp(path: Path) -> str:
    """The change time is included because copying tools preserve the modification time."""
    try:
        stat = path.stat()
    except OSError:
        return "unreadable"
    return f"{stat.st_size}:{stat.st_mtime_ns}:{stat.st_ctime_ns}"


def is_ignored(name: str) -> bool:
    """Hidden files, spreadsheet lock files, unfinished downloads and the litter of file managers."""
    lower = name.lower()
    return (
        lower.startswith((".", "~$"))
        or lower.endswith((".part", ".partial", ".filepart", ".crdownload", ".tmp", "~"))
        or lower in IGNORED_NAMES
    )


def visible_files(folder: Path) -> list[Path]:
    found: list[Path] = []
    visited: set[str] = set()
    for parent, folders, names in os.walk(folder, followlinks=True):
        real = os.path.realpath(parent)
        if real in visited:
            folders.clear()
            continue
        visited.add(real)
        folders[:] = sorted(name for name in folders if not is_ignored(name))
        found.extend(Path(parent, name) for name in sorted(names) if not is_ignored(name))
    return found
