"""Showing how a file is understood."""

import os
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from meter_assets.cli.app import DataOption, app, errors
from meter_assets.common.folder import DataFolder


@app.command()
def read(
    file: Annotated[Path, typer.Argument(exists=True, dir_okay=False, help="The file to read.")],
    kind: Annotated[str, typer.Option("--as", metavar="KIND", help="An inbox folder or registry table.")],
    timezone: Annotated[
        str | None,
        typer.Option(help="The zone of times without an offset; by default the data folder's, else Europe/Madrid."),
    ] = None,
    data: DataOption = None,
) -> None:
    """Print a file as it is understood: canonical CSV, in UTC. A data folder lends its settings and zones."""
    from meter_assets.catalog import CATALOG
    from meter_assets.pipeline.preview import preview_file

    folder = DataFolder.locate(data) if data or Path("settings.toml").exists() else None
    with TemporaryDirectory() as scratch:
        table = preview_file(CATALOG, file, kind, Path(scratch), errors.print, folder=folder, timezone=timezone)
        try:
            with table.open("rb") as text:
                shutil.copyfileobj(text, sys.stdout.buffer)
            sys.stdout.flush()
        except BrokenPipeError:
            # The reader, such as `head`, has had enough. Python would complain when it flushes at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
