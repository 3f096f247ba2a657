"""The stage that gives each supplier its energy, and writes the daily files."""

from datetime import date
from itertools import groupby
from operator import itemgetter
from pathlib import Path

from meter_assets.common.files import safe_name, write_csv
from meter_assets.common.settings import Settings
from meter_assets.common.workbook import csv_text
from meter_assets.low_voltage.kinds import SQL
from meter_assets.low_voltage.settings import zone_of
from meter_assets.low_voltage.tables import SUPPLIER_ENERGY
from meter_assets.pipeline.model import Stage, Upstream
from meter_assets.quality.expectations import Audit, between, zero
from meter_assets.warehouse.sql import Connection


def share_energy(db: Connection, month: date, settings: Settings) -> None:
    SQL.run(db, "supplier_energy", month=month)


def write_daily_files(db: Connection, month: date, settings: Settings, reports: Path) -> list[Path]:
    result = SQL.run(db, "daily_files", month=month, timezone=zone_of(settings))
    header = [column[0] for column in result.description]
    folder, written = reports / "low_voltage", []
    for day, day_rows in groupby(result.fetchall(), itemgetter(0)):
        everyone = []
        for supplier, rows in groupby(day_rows, itemgetter(1)):
            own = [(day, csv_text(supplier), *row[2:]) for row in rows]
            written.append(write_csv(folder / f"supplier_{safe_name(supplier)}" / f"{day}.csv", header, own))
            everyone += own
        written.append(write_csv(folder / "market_operator" / f"{day}.csv", header, everyone))
    return written[::-1]


STAGE = Stage(
    "lv_supplier_energy",
    "Each supplier's telemetered and adjusted profiled energy, and the daily files for suppliers and the market operator.",
    share_energy,
    outputs=(SUPPLIER_ENERGY,),
    gate=(
        Audit(
            "quarter-hours",
            SQL.text("supplier_gate"),
            (
                *zero("Suppliers add up to inflow plus special regime in every quarter-hour", "unaccounted_kwh"),
                *between("Each supplier is within 1 Wh of the formula", "off_formula_kwh", 0, 0.00101),
            ),
        ),
    ),
    upstream=(Upstream("lv_adjustment_factors"),),
    timezone=zone_of,
    documents=write_daily_files,
)
