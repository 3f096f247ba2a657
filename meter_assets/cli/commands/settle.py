"""Making a data folder, settling it and seeing where it stands."""

from datetime import date
from typing import Annotated

import typer

from meter_assets.cli.app import DataOption, app, errors, output, writing
from meter_assets.common.errors import UsageError
from meter_assets.common.folder import DEMO_FOLDER, DataFolder
from meter_assets.common.months import month_range, parse_month
from meter_assets.pipeline.snapshot import has_nothing_to_do, load_snapshot


@app.command()
def demo(data: DataOption = None) -> None:
    """Generate a data folder of made-up plants for every subject, and settle it."""
    from meter_assets.cli.summary import print_summary
    from meter_assets.demo.folder import play_demo, write_demo_inputs

    folder = DataFolder.locate(data or DEMO_FOLDER)
    write_demo_inputs(folder)
    with writing(folder, "demo") as session:
        play_demo(session)
    print_summary(session, {}, {})
    output.print(f"Next: meter-assets ui{f' --data {data}' if data else ''}")
    raise typer.Exit(1 if session.failures or session.inbox.rejected else 0)


@app.command()
def init(
    data: DataOption = None,
    timezone: Annotated[str, typer.Option(help="The zone of days and months.")] = "Europe/Madrid",
    first_month: Annotated[str, typer.Option(metavar="YYYY-MM", help="Nothing earlier is settled.")] = "2024-01",
) -> None:
    """Create a data folder with commented settings and registry templates."""
    from meter_assets.catalog import CATALOG
    from meter_assets.pipeline.scaffold import create_folder

    folder = DataFolder.locate(data or ".")
    create_folder(folder, CATALOG, timezone, parse_month(first_month))
    output.print(f"Created {folder.root}. Fill in registry/ (its README.md explains each column),")
    output.print("put your reads in inbox/reads/, and settle them with `meter-assets run`.")


@app.command()
def run(
    data: DataOption = None,
    month: Annotated[
        str | None, typer.Option(metavar="YYYY-MM", help="Settle this month, even if it is current.")
    ] = None,
    first: Annotated[str | None, typer.Option("--from", metavar="YYYY-MM", help="The first month of a range.")] = None,
    last: Annotated[str | None, typer.Option("--to", metavar="YYYY-MM", help="Its last month.")] = None,
) -> None:
    """Take in the inbox and settle; with no month, every month that is out of date."""
    folder, months = DataFolder.locate(data).require(), _chosen_months(month, first, last)
    if months is None and has_nothing_to_do(folder):
        output.print("Nothing to do: no input has changed, and every month is settled.")
        return
    from meter_assets.cli.summary import invoice_totals, print_summary

    with writing(folder, "run") as session:
        before = invoice_totals(session)
        session.settle(months)
        after = invoice_totals(session)
    print_summary(session, before, after)
    raise typer.Exit(1 if session.failures or session.inbox.rejected else 0)


def _chosen_months(month: str | None, first: str | None, last: str | None) -> list[date] | None:
    if (month and (first or last)) or bool(first) != bool(last):
        raise UsageError("Give either --month, or both --from and --to")
    if first and last:
        if parse_month(last) < parse_month(first):
            raise UsageError(f"--to {last} is before --from {first}")
        return month_range(parse_month(first), parse_month(last))
    return None if month is None else [parse_month(month)]


@app.command()
def status(data: DataOption = None) -> None:
    """Show months, gates, rejected files, held invoices with their reasons, and verifications due."""
    from meter_assets.cli.overview import print_overview
    from meter_assets.warehouse.connection import open_published

    folder = DataFolder.locate(data).require()
    if not folder.warehouse.exists():
        output.print(f"Nothing has been settled in {folder.root} yet: `meter-assets run` does that.")
        return
    output.print(f"Data folder: {folder.root}")
    with open_published(folder) as db:
        print_overview(db, folder)
    snapshot = load_snapshot(folder)
    if snapshot is None:
        output.print("\nA run is under way, or the last one did not finish. This is how the one before it left things.")
    elif snapshot.signature != folder.signature():
        output.print("\nThe inbox, registry or settings have changed since the last run, so months may be out of date.")


@app.command()
def ui(
    data: DataOption = None, port: Annotated[int, typer.Option(min=1, max=65535, help="Port on loopback.")] = 3000
) -> None:
    """Start the Dagster UI and its daemon on this machine only."""
    from meter_assets.catalog import CATALOG
    from meter_assets.orchestration.server import serve

    folder = DataFolder.locate(data)
    CATALOG.load_settings(folder)
    serve(folder, port, errors.print)
