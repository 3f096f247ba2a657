"""A delivery that comes after its month was invoiced."""

from datetime import date

from meter_assets.common.files import write_csv
from meter_assets.common.months import month_label
from meter_assets.pipeline.session import Session
from meter_assets.warehouse.sql import execute

FRONTIER = "GDHYDRO07"
# Three hours are 20 kWh higher than our own: too little to hold the invoice or to object to.
PUBLISHED = """SELECT frontier_id, strftime(interval_start, '%Y-%m-%dT%H:%MZ') AS interval_start,
        ao_kwh + if(row_number() OVER (ORDER BY ao_kwh DESC, interval_start) <= 3, 20, 0) AS ao_kwh, ai_kwh
    FROM frontier_totals WHERE month = $month AND frontier_id = $frontier ORDER BY 2"""


def deliver_correction(session: Session, month: date) -> None:
    result = execute(session.db, PUBLISHED, month=month, frontier=FRONTIER)
    target = session.folder.inbox / "operator" / f"operator_{month_label(month)}_final.csv"
    write_csv(target, [column[0] for column in result.description], result.fetchall())
    session.take_in_again()
