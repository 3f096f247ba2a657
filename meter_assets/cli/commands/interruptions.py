"""Closing a month's interruptions."""

from typing import Annotated

import typer

from meter_assets.cli.app import DataOption, MonthOption, app, output, perform, print_table
from meter_assets.cli.commands.close import By
from meter_assets.common.folder import DataFolder
from meter_assets.common.months import parse_month

interruptions = typer.Typer(help="Compensation for curtailed producers: show, approve, tell.", no_args_is_help=True)
app.add_typer(interruptions, name="interruptions")


@interruptions.command()
def show(month: MonthOption, data: DataOption = None) -> None:
    """Show a month's events, file versions, findings and approvals, as the last run left them."""
    from meter_assets.catalog import CATALOG
    from meter_assets.interruptions.documents import overview
    from meter_assets.warehouse.connection import open_published

    folder = DataFolder.locate(data)
    with open_published(folder) as db:
        sheets = overview(db, parse_month(month), CATALOG.load_settings(folder))
    if not any(sheet.rows for sheet in sheets):
        output.print(f"No interruptions have been settled for {month}.")
    for sheet in sheets:
        print_table(sheet.name, sheet.header, sheet.rows)


@interruptions.command()
def approve(
    month: MonthOption,
    reason: Annotated[str, typer.Option(help="On what authority, such as the reference of its letter.")],
    by: By = "",
    data: DataOption = None,
) -> None:
    """Freeze the month's amounts and let them onto invoices. A later change needs a new approval."""
    from meter_assets.interruptions.approvals import approve_interruptions

    perform(data, approve_interruptions, month=month, reason=reason, by=by)


@interruptions.command()
def circulars(
    month: MonthOption,
    send: Annotated[bool, typer.Option("--send", help="Send them too, through the server under smtp.")] = False,
    by: By = "",
    data: DataOption = None,
) -> None:
    """Write a circular for each producer that has not been told its approved amounts."""
    from meter_assets.interruptions.circulars import write_circulars

    perform(data, write_circulars, month=month, send=send, by=by)
