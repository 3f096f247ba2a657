"""Closing a month: understanding, approving and issuing its invoices."""

from typing import Annotated

import typer

from meter_assets.cli.app import DataOption, MonthOption, app, output, perform, print_table
from meter_assets.common.folder import DataFolder
from meter_assets.common.months import parse_month

Frontier = Annotated[str, typer.Argument(metavar="FRONTIER", help="The frontier point.")]
By = Annotated[str, typer.Option("--by", "--author", help="Who you are; by default your account's name.")]


@app.command()
def approve(
    frontier: Frontier,
    month: MonthOption,
    reason: Annotated[str, typer.Option(help="Why the invoice may go out despite its findings.")],
    by: By = "",
    data: DataOption = None,
) -> None:
    """Release a held invoice. The approval lapses if its figures change."""
    from meter_assets.billing.approvals import approve_invoice

    perform(data, approve_invoice, frontier=frontier, month=month, reason=reason, by=by)


@app.command()
def issue(
    month: MonthOption,
    by: By = "",
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Say what would be issued, and spend no number.")] = False,
    data: DataOption = None,
) -> None:
    """Issue a month's ready invoices, and corrective ones for what has changed since."""
    from meter_assets.billing.ledger import issue_invoices

    perform(data, issue_invoices, month=month, by=by, dry_run=dry_run)


@app.command()
def explain(
    frontier: Frontier,
    month: MonthOption,
    at: Annotated[str | None, typer.Option(metavar="TIME", help="Explain one interval, in the plant's time.")] = None,
    between: Annotated[
        tuple[int, int] | None, typer.Option(metavar="A B", help="Compare two calculations, by their numbers.")
    ] = None,
    data: DataOption = None,
) -> None:
    """Trace an invoice down to its formula, coefficients, reads, files and rows, and say what changed it."""
    from meter_assets.catalog import CATALOG
    from meter_assets.reports.explain import explain_invoice
    from meter_assets.warehouse.connection import open_published

    folder = DataFolder.locate(data)
    with open_published(folder) as db:
        sections = explain_invoice(db, CATALOG.load_settings(folder), frontier, parse_month(month), at, between)
    output.print(f"{frontier}, {month}. Times are the plant's own.")
    for section in sections:
        print_table(section.name, section.header, section.rows)
