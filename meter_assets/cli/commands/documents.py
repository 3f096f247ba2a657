"""Writing invoices' documents again."""

import typer

from meter_assets.cli.app import DataOption, MonthOption, app, errors, output
from meter_assets.common.errors import UsageError
from meter_assets.common.folder import DataFolder
from meter_assets.common.months import month_label, parse_month


@app.command()
def documents(month: MonthOption, data: DataOption = None) -> None:
    """Write the PDF and Facturae files of a month's issued invoices again, from the ledger."""
    from meter_assets.reports.invoices.documents import invoice_folder, write_documents
    from meter_assets.warehouse.connection import open_published

    folder, first_day = DataFolder.locate(data), parse_month(month)
    with open_published(folder) as db:
        written, failures = write_documents(db, folder, first_day)
    if not written and not failures:
        raise UsageError(f"No invoice has been issued for {month_label(first_day)}: `meter-assets issue` does that")
    output.print(f"Invoice documents written to {invoice_folder(folder, first_day)}: {len(written)}")
    for failure in failures:
        errors.print(f"Not written: {failure}")
    raise typer.Exit(1 if failures else 0)
