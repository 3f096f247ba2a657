"""Taking figures out of the published warehouse."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from meter_assets.cli.app import DataOption, app, output, progress_display
from meter_assets.common.errors import UsageError
from meter_assets.common.folder import DataFolder
from meter_assets.common.months import parse_month


@app.command()
def export(
    to: Annotated[
        Path, typer.Option(metavar="FILE", help="An .xlsx, .csv or .parquet file; for a month, .xlsx or a folder.")
    ],
    table: Annotated[str | None, typer.Argument(help="A table or view; without it, all of the month's.")] = None,
    month: Annotated[str | None, typer.Option(metavar="YYYY-MM", help="Only this month.")] = None,
    file_format: Annotated[
        Literal["csv", "parquet", "xlsx"] | None,
        typer.Option("--format", help="Of the files in a folder; by default csv."),
    ] = None,
    intervals: Annotated[bool, typer.Option(help="Whether a whole month includes the tables of intervals.")] = True,
    timezone: Annotated[str | None, typer.Option(help="For rows without a plant; by default the folder's.")] = None,
    data: DataOption = None,
) -> None:
    """Write a table, or a whole month, to XLSX, CSV or Parquet, in local time."""
    from meter_assets.catalog import CATALOG
    from meter_assets.common.settings import known_timezones
    from meter_assets.reports.export.files import SUFFIXES, exporting, find_table, month_extracts, write_file
    from meter_assets.reports.export.queries import Extract
    from meter_assets.warehouse.schema import WAREHOUSE_FORMAT

    folder, first_day = DataFolder.locate(data), None if month is None else parse_month(month)
    zone, suffix = timezone or CATALOG.load_settings(folder).timezone, to.suffix.lower()
    if zone not in known_timezones():
        raise UsageError(f"{zone!r} is not a time zone, such as Europe/Dublin")
    if file_format and suffix in SUFFIXES and suffix != f".{file_format}":
        raise UsageError(f"--format {file_format} contradicts the name {to.name}")
    with exporting(folder, to) as db, progress_display() as progress:
        if table:
            found = find_table(CATALOG.tables | {WAREHOUSE_FORMAT.name: WAREHOUSE_FORMAT}, table)
            files = {to: [Extract(found, first_day, zone)]}
        elif first_day is None:
            raise UsageError("Name a table, or a month with --month, or both")
        elif suffix != ".xlsx" and (suffix in SUFFIXES or to.is_file()):
            raise UsageError(f"A month has many tables: give an .xlsx file, or a folder and --format, not {to}")
        else:
            extracts = month_extracts(db, CATALOG.tables, first_day, zone, intervals)
            apart = {to / f"{extract.table.name}.{file_format or 'csv'}": [extract] for extract in extracts}
            files = {to: extracts} if suffix == ".xlsx" else apart
        rows = sum(write_file(db, extracts, target, progress) for target, extracts in files.items())
    tables = "" if table else f" of {sum(map(len, files.values()))} tables"
    output.print(f"Wrote {rows:,} row{'' if rows == 1 else 's'}{tables} to {to}")


@app.command()
def compare(
    year: Annotated[int | None, typer.Option(min=1000, max=9999, help="Only this year's months.")] = None,
    to: Annotated[Path | None, typer.Option(metavar="FILE", help="By default reports/comparison.xlsx.")] = None,
    data: DataOption = None,
) -> None:
    """Write the workbook of plants by month: our own energy against the operator's."""
    from meter_assets.reports.export.comparison import comparison_path, write_comparison
    from meter_assets.reports.export.files import exporting

    folder = DataFolder.locate(data)
    target = to or comparison_path(folder, year)
    with exporting(folder, target) as db:
        output.print(f"Wrote {write_comparison(db, target, year)}")


@app.command()
def dictionary(data: DataOption = None) -> None:
    """Print every table, view and column of the warehouse with its meaning, as Markdown. Needs no data folder."""
    from meter_assets.catalog import CATALOG
    from meter_assets.reports.analysts.dictionary import data_dictionary

    output.file.write(data_dictionary(CATALOG))
