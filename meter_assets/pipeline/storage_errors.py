"""Trouble with the machine, which ends a run, as against trouble with a stage, which fails its month."""

import errno

import duckdb

from meter_assets.common.errors import MeterAssetsError

FULL_DISK_SIGNS = ("No space left", "File too large", "quota exceeded", "disk is full", "not enough space")


class StorageError(MeterAssetsError):
    pass


def _is_full_disk(error: BaseException) -> bool:
    if isinstance(error, OSError):
        return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    return not isinstance(error, MeterAssetsError) and any(sign in str(error) for sign in FULL_DISK_SIGNS)


def is_storage_error(error: BaseException) -> bool:
    return _is_full_disk(error) or isinstance(error, StorageError | duckdb.FatalException | duckdb.IOException)


def explain_storage_error(error: BaseException) -> StorageError:
    if isinstance(error, StorageError):
        return error
    cause = (
        "The disk is full: free some space" if _is_full_disk(error) else "The warehouse cannot be written: mend that"
    )
    detail = str(error).splitlines()[0]
    return StorageError(f"{cause} and run again. Nothing that was settled or issued is lost. ({detail})")
