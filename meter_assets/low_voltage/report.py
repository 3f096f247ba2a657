"""Low voltage in the month-close report."""

from datetime import date

from meter_assets.common.settings import Settings
from meter_assets.pipeline.report import Chart, Figure, Listing, ReportSection
from meter_assets.warehouse.sql import Connection, records

TOTALS = """
    SELECT count(DISTINCT day) AS days, round(sum(total_kwh) * 0.001, 3) AS energy,
        divide_to_cents(sum(provisional_kwh) * 100, sum(total_kwh)) AS provisional,
        (SELECT avg(factor)::DECIMAL(18,4) FROM lv_energy_balance WHERE month = $month) AS factor,
        (SELECT (100 * cv_rmse)::DECIMAL(18,2) FROM lv_model_fits WHERE month = $month AND purpose = 'prediction') AS error
    FROM lv_supplier_energy WHERE month = $month"""
FACTORS = """
    SELECT day(day)::VARCHAR, unnest(['Actual', 'Predicted from temperature']), unnest([actual, predicted]) FROM (
        SELECT day, avg(factor) AS actual, avg(predicted_factor) AS predicted
        FROM lv_adjustment_factors WHERE month = $month GROUP BY day
    ) ORDER BY day"""
DAILY_ENERGY = """
    WITH largest AS (
        SELECT supplier_id FROM lv_supplier_energy WHERE month = $month
        GROUP BY supplier_id ORDER BY sum(total_kwh) DESC, supplier_id LIMIT 7
    )
    SELECT day(day)::VARCHAR, if(supplier_id IN (FROM largest), supplier_id, 'All others') AS supplier, sum(total_kwh) * 0.001
    FROM lv_supplier_energy WHERE month = $month GROUP BY day, supplier ORDER BY day"""
SUPPLIERS = """
    SELECT supplier_id AS "Supplier", sum(telemetered_with_losses_kwh) AS "Telemetered", sum(adjusted_kwh) AS "Profiled",
        sum(total_kwh) AS "Total", sum(provisional_kwh) AS "Of which provisional"
    FROM lv_supplier_energy WHERE month = $month GROUP BY supplier_id ORDER BY "Total" DESC, supplier_id"""


def section(db: Connection, month: date, settings: Settings) -> ReportSection:
    [totals] = records(db, TOTALS, month=month)
    return ReportSection(
        "Low voltage",
        figures=(
            Figure("Days settled", totals["days"]),
            Figure("Energy allocated", totals["energy"], "MWh"),
            Figure("Provisional", totals["provisional"], "%", "For want of a reading"),
            Figure("Mean adjustment factor", totals["factor"]),
            Figure("Error of its prediction", totals["error"], "%", "RMSE over the mean factor"),
        ),
        charts=(
            Chart.of(db, "Adjustment factor, mean of each day", "lines", "", FACTORS, month=month),
            Chart.of(db, "Suppliers' energy each day", "bars", "MWh", DAILY_ENERGY, month=month),
        ),
        listings=(Listing.of(db, "Suppliers", SUPPLIERS, "In kWh, with losses and the factor.", month=month),),
    )
