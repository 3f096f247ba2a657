"""Every accepted file is kept under the hash of its content."""

import hashlib
import shutil
from pathlib import Path

from meter_assets.common.files import atomic_path
from meter_assets.common.folder import DataFolder


def content_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def archived_path(folder: DataFolder, sha256: str) -> Path:
    return folder.archive / sha256[:2] / sha256


def archive(folder: DataFolder, path: Path, sha256: str) -> None:
    target = archived_path(folder, sha256)
    if not target.exists():
        with atomic_path(target, durable=True) as scratch:
            shutil.copyfile(path, scratch)
