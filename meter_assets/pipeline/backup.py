"""One zip file of all that cannot be recomputed."""

import shutil
import zlib
from contextlib import closing
from pathlib import Path
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from meter_assets.common.errors import UsageError
from meter_assets.common.files import atomic_path
from meter_assets.common.folder import DataFolder, file_stamp, visible_files
from meter_assets.pipeline.lock import exclusive
from meter_assets.pipeline.model import Catalog
from meter_assets.pipeline.session import Progress
from meter_assets.warehouse.connection import connect
from meter_assets.warehouse.parts import arrange_storage
from meter_assets.warehouse.publish import publish
from meter_assets.warehouse.schema import refuse_newer_format, view_names

MARK = b"meter-assets backup"
STAGING = ".restoring"


def write_backup(folder: DataFolder, target: Path, progress: Progress = lambda message: None) -> int:
    """It needs no usable registry or settings, since that may be why a backup is wanted. Returns the file count."""
    if target.exists():
        raise UsageError(f"{target} exists already, and a backup is never overwritten; choose another name")
    with exclusive(folder.require(), progress):
        if not folder.working_database.exists():
            raise UsageError(f"Nothing has been settled in {folder.root} yet, so there is nothing to back up")
        with closing(connect(folder.working_database)) as db:
            refuse_newer_format(db)
            archived = set(db.execute("SELECT path, stamp FROM inbox_files WHERE file_id IS NOT NULL").fetchall())
            db.execute("CHECKPOINT")
        paths = [folder.settings, folder.working_database]
        paths += [
            path for path in visible_files(folder.inbox) if (folder.relative(path), file_stamp(path)) not in archived
        ]
        for tree in (folder.registry, folder.archive, folder.intervals, folder.root / "reports"):
            paths += visible_files(tree)
        with (
            atomic_path(target, durable=True) as scratch,
            ZipFile(scratch, "w", ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as backup,
        ):
            backup.comment = MARK
            for subfolder in folder.inbox.glob("*/"):
                backup.mkdir(folder.relative(subfolder))
            for path in paths:
                progress(f"Saving {folder.relative(path)}")
                backup.write(path, folder.relative(path))
    return len(paths)


def restore_backup(source: Path, folder: DataFolder, catalog: Catalog) -> None:
    """Unpacked and checked aside; settings.toml arrives last, and only then is the folder a data folder."""
    if folder.root.exists() and any(path.name != STAGING for path in folder.root.iterdir()):
        raise UsageError(
            f"{folder.root} is not empty. Restore into a new folder, so that nothing issued is overwritten."
        )
    staged = DataFolder(folder.root / STAGING)
    shutil.rmtree(staged.root, ignore_errors=True)
    try:
        with ZipFile(source) as backup:
            if backup.comment != MARK:
                raise UsageError(f"{source} was not written by `meter-assets backup`")
            backup.extractall(staged.root)
        with closing(connect(staged.working_database)) as db:
            refuse_newer_format(db)
        for path in set(staged.root.iterdir()) - {staged.settings}:
            path.rename(folder.root / path.name)
        with closing(connect(folder.working_database)) as db:
            in_parquet = any(table.name in view_names(db) for table in catalog.interval_tables)
            arrange_storage(db, catalog.interval_tables, folder.intervals, in_parquet=in_parquet)
            db.execute("CHECKPOINT")
        publish(folder)
        staged.settings.rename(folder.settings)
    except (BadZipFile, zlib.error, EOFError) as error:
        raise UsageError(f"{source} is damaged, and nothing was restored: {error}") from None
    finally:
        shutil.rmtree(staged.root, ignore_errors=True)
