"""The workbook of plants by month: our own energy against the operator's."""

from datetime import date
from pathlib import Path

from meter_assets.common.errors import UsageError
from meter_assets.common.folder import DataFolder
from meter_assets.common.months import month_label
from meter_assets.common.workbook import Sheet, write_workbook
from meter_assets.warehouse.sql import Connection, records

PLANT_MONTHS = "FROM plant_months WHERE coalesce(year(month) = $year::INTEGER, true) ORDER BY plant_id, month"
# Each is a sheet with a row for each plant and a column for each month.
MATRICES = {
    "Own kWh": "own_kwh",
    "Operator kWh": "operator_kwh",
    "Difference kWh": "difference_kwh",
    "Billed kWh": "billed_kwh",
}


def comparison_path(folder: DataFolder, year: int | None = None) -> Path:
    return folder.root / "reports" / f"comparison{f'_{year}' if year else ''}.xlsx"


def write_comparison(db: Connection, target: Path, year: int | None = None) -> Path:
    if target.suffix.lower() != ".xlsx":
        raise UsageError(f"Give a file that ends in .xlsx, not {target}; `export plant_months` writes other formats")
    rows = records(db, PLANT_MONTHS, year=year)
    if not rows:
        raise UsageError(f"No plant's month has been settled{f' in {year}' if year else ''}")
    months: list[date] = sorted({row["month"] for row in rows})
    plants = {row["plant_id"]: row["plant_name"] for row in rows}
    sheets = [Sheet("Comparison", list(rows[0]), [list(row.values()) for row in rows])]
    for title, column in MATRICES.items():
        values = {(row["plant_id"], row["month"]): row[column] for row in rows}
        matrix = []
        for plant, name in plants.items():
            cells = [values.get((plant, month)) for month in months]
            known = [cell for cell in cells if cell is not None]
            matrix.append([plant, name, *cells, sum(known) if known else None])
        sheets.append(Sheet(title, ["plant_id", "plant_name", *map(month_label, months), "total"], matrix))
    return write_workbook(target, sheets, "UTC")
