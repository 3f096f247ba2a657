"""Showing how a file is understood."""

import csv
import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from meter_assets.cli.app import DataOption, app, errors
from meter_assets.common.errors import RejectedFileError, UsageError


@app.command()
def read(
    file: Annotated[Path, typer.Argument(exists=True, dir_okay=False, help="The file to read.")],
    kind_name: Annotated[str, typer.Option("--as", metavar="KIND", help="An inbox folder or registry table.")],
    timezone: Annotated[str, typer.Option(help="The zone of times without an offset.")] = "Europe/Madrid",
    data: DataOption = None,
) -> None:
    """Print a file as it is understood: canonical CSV, in UTC."""
    from meter_assets.catalog import CATALOG
    from meter_assets.common.settings import Settings
    from meter_assets.intake.kinds import Source
    from meter_assets.intake.reader import read_file
    from meter_assets.warehouse.connection import connect
    from meter_assets.warehouse.schema import apply_schema

    kinds = {kind.name: kind for kind in CATALOG.kinds()}
    if kind_name not in kinds:
        raise UsageError(f"--as takes one of {', '.join(sorted(kinds))}")
    kind, db = replace(kinds[kind_name], zones_sql=""), connect()
    apply_schema(db, [kind.table])
    try:
        reading = read_file(db, Source(file.name, file), kind, Settings(timezone), 0)
    except RejectedFileError as error:
        raise RejectedFileError(f"{file}: {error}") from None
    errors.print(f"{reading.format}: {reading.row_count} rows")
    result = db.execute(f"SELECT * EXCLUDE (file_id, file_row) FROM {kind.table.name}")
    csv.writer(sys.stdout, lineterminator="\n").writerows(
        [[column[0] for column in result.description], *result.fetchall()]
    )
