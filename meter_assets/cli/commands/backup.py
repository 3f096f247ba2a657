"""Keeping a data folder safe."""

from pathlib import Path
from typing import Annotated

import typer

from meter_assets.cli.app import DataOption, app, output, progress_display
from meter_assets.common.folder import DataFolder


@app.command()
def backup(file: Annotated[Path, typer.Argument(help="The zip file to write.")], data: DataOption = None) -> None:
    """Save the settings, registry, archive, ledger and documents in one file."""
    from meter_assets.pipeline.backup import write_backup

    with progress_display() as progress:
        count = write_backup(DataFolder.locate(data), file, progress)
    output.print(f"Saved {count} files in {file}")


@app.command()
def restore(
    file: Annotated[Path, typer.Argument(exists=True, dir_okay=False, help="A file written by `backup`.")],
    data: DataOption = None,
) -> None:
    """Make a data folder from a backup. The folder must be new or empty."""
    from meter_assets.catalog import CATALOG
    from meter_assets.pipeline.backup import restore_backup

    folder = DataFolder.locate(data or ".")
    restore_backup(file, folder, CATALOG)
    output.print(f"Restored {folder.root}")
