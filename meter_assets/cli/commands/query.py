"""Asking the published warehouse."""

import csv
import sys
from typing import Annotated

import typer

from meter_assets.cli.app import DataOption, app, output, print_table
from meter_assets.common.errors import UsageError
from meter_assets.common.folder import DataFolder


@app.command()
def query(
    sql: Annotated[str, typer.Argument(help="A DuckDB query; times are in UTC.")],
    data: DataOption = None,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV, as it does into a pipe or file.")] = False,
) -> None:
    """Run SQL on warehouse.duckdb, read-only."""
    import duckdb

    from meter_assets.warehouse.connection import open_published

    with open_published(DataFolder.locate(data)) as db:
        try:
            result = db.execute(sql)
            if result is None:
                raise UsageError("The query is empty")
            header = [column[0] for column in result.description]
            if as_csv or not output.is_terminal:
                writer = csv.writer(sys.stdout, lineterminator="\n")
                writer.writerow(header)
                while rows := result.fetchmany(10_000):
                    writer.writerows(rows)
            elif rows := result.fetchall():
                print_table("", header, rows)
            else:
                output.print("No rows.")
        except duckdb.Error as error:
            raise UsageError(str(error)) from None
