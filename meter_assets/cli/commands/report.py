"""Writing a month's report on request."""

from typing import Annotated

import typer

from meter_assets.cli.app import DataOption, MonthOption, app, errors, output
from meter_assets.common.errors import UsageError
from meter_assets.common.folder import DataFolder
from meter_assets.common.months import month_label, parse_month


@app.command()
def report(
    month: MonthOption,
    frontiers: Annotated[
        list[str] | None,
        typer.Option("--frontier", metavar="FRONTIER", help="Carry every interval of this one too. May be repeated."),
    ] = None,
    data: DataOption = None,
) -> None:
    """Write the month-close report, as the last run left the month. Runs keep it up to date by themselves."""
    from meter_assets.catalog import CATALOG
    from meter_assets.pipeline.lock import exclusive
    from meter_assets.pipeline.session import utc_now
    from meter_assets.reports.close.upkeep import stamps, write_report
    from meter_assets.warehouse.connection import open_published

    folder, first_day = DataFolder.locate(data), parse_month(month)
    settings = CATALOG.load_settings(folder)
    # Under the lock, so that it cannot replace the newer report of a run that is ending.
    with exclusive(folder, errors.print), open_published(folder) as db:
        known = stamps(db, settings)
        if first_day not in known:
            others = f"; there is for {', '.join(map(month_label, known))}" if known else ""
            raise UsageError(f"There is nothing to report for {month_label(first_day)}{others}")
        path = write_report(db, folder, CATALOG, settings, first_day, known[first_day], utc_now(), frontiers or ())
    output.print(f"Report: {path}")
