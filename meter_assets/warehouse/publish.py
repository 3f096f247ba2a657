"""Analysts get a copy, since even a read-only process would lock the writer out."""

import shutil

from meter_assets.common.files import atomic_path
from meter_assets.common.folder import DataFolder


def publish(folder: DataFolder) -> None:
    """Replace warehouse.duckdb in one step. The working database must be checkpointed and closed."""
    with atomic_path(folder.warehouse, durable=True) as scratch:
        shutil.copyfile(folder.working_database, scratch)
        # A log left by an analyst who wrote to the old copy would be replayed onto the new one.
        folder.warehouse.with_suffix(".duckdb.wal").unlink(missing_ok=True)
