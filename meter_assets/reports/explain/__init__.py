"""From an invoice down to the files and rows it came from."""

from datetime import date

from meter_assets.common.errors import UsageError
from meter_assets.common.months import month_label
from meter_assets.common.settings import Settings
from meter_assets.common.workbook import Sheet
from meter_assets.reports.explain.history import changes, comparison
from meter_assets.reports.explain.interval import explain_interval
from meter_assets.reports.explain.sections import query_sections
from meter_assets.warehouse.sql import Connection, scalar


def explain_invoice(
    db: Connection,
    settings: Settings,
    frontier: str,
    month: date,
    at: str | None = None,
    between: tuple[int, int] | None = None,
) -> list[Sheet]:
    timezone = scalar(
        db,
        "SELECT timezone FROM monthly_invoices JOIN plants USING (plant_id) WHERE month = $month AND frontier_id = $frontier",
        month=month,
        frontier=frontier,
    )
    if timezone is None:
        raise UsageError(
            f"There is no invoice for {frontier} of {month_label(month)}. "
            '`meter-assets query "SELECT month, frontier_id FROM monthly_invoices"` lists those there are.'
        )
    about = {"frontier": frontier, "month": month, "timezone": timezone}
    state = query_sections(db, "state", **about)
    if between:
        return [*state, comparison(db, frontier, month, between)]
    if at:
        return [*state, *explain_interval(db, settings, frontier, month, timezone, at)]
    return [*state, *query_sections(db, "invoice", **about), changes(db, frontier, month, timezone)]
