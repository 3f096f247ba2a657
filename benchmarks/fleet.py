"""Made-up quarter-hourly plants for the metering benchmarks: two points each, with two meters at each point."""

from datetime import date

import duckdb

from meter_assets.common.files import write_csv, write_text
from meter_assets.common.months import add_months, month_bounds, month_label
from meter_assets.warehouse.sql import literal

FIRST_MONTH = date(2024, 1, 1)
ZONE = "Europe/Madrid"
# About one principal read in a thousand is invalid.
READS = """
    SELECT format('{}{}-{}', 'AB'[meter // 2 % 2 + 1], meter // 4, 'PR'[meter % 2 + 1]) AS meter_id,
        strftime(stamp, '%Y-%m-%dT%H:%M:%SZ') AS interval_start,
        (hash(meter // 2, stamp) % 800000)::INTEGER * 0.001 AS ao_kwh, 0 AS ai_kwh, hash(stamp, meter) % 100 AS q1_kvarh,
        if(meter % 2 = 0 AND (meter + epoch(stamp)::BIGINT // 900) % 1009 = 0, 128, 0) AS quality
    FROM range($first_meter, $end_meter) meters(meter), range($start, $end, INTERVAL 15 MINUTE) stamps(stamp)"""


def write_fleet(root, meters, months=1, files=1, settings=""):
    """Returns the number of reads."""
    plants = range(meters // 4)
    points = [(f"{side}{plant}", plant) for plant in plants for side in "AB"]
    registry = {
        "plants": ("plant_id name technology capacity_kw", [(n, f"Plant {n}", "wind", 7000) for n in plants]),
        "measuring_points": ("point_id plant_id interval_minutes max_kw", [(*point, 15, 3500) for point in points]),
        "meters": (
            "meter_id point_id role last_verified",
            [
                (f"{p}-{role[0].upper()}", p, role, "2023-06-01")
                for p, _ in points
                for role in ("principal", "redundant")
            ],
        ),
        "loss_coefficients": ("point_id magnitude coefficient", [(p, "ao", 0.9931) for p, _ in points]),
        "frontier_points": (
            "frontier_id plant_id configuration points",
            [(f"GD{n}", n, "phases", f"A{n} B{n}") for n in plants],
        ),
        "contracts": ("frontier_id kind price_eur_mwh", [(f"GD{n}", "fixed", 52.25) for n in plants]),
    }
    for name, (header, rows) in registry.items():
        write_csv(root / "registry" / f"{name}.csv", header.split(), rows)
    write_text(root / "settings.toml", f'timezone = "{ZONE}"\nfirst_month = "{month_label(FIRST_MONTH)}"\n{settings}')
    (root / "inbox/reads").mkdir(parents=True)
    count = 0
    with duckdb.connect(config={"memory_limit": "500MB"}) as db:
        for month in (add_months(FIRST_MONTH, offset) for offset in range(months)):
            start, end = (instant.replace(tzinfo=None) for instant in month_bounds(month, ZONE))
            for part in range(files):
                target = root / "inbox/reads" / f"{month_label(month)}_{part}.csv"
                bounds = {"first_meter": meters * part // files, "end_meter": meters * (part + 1) // files}
                count += db.execute(
                    f"COPY ({READS}) TO {literal(target)}", bounds | {"start": start, "end": end}
                ).fetchone()[0]
    return count


def invoiced(root):
    """Energy in kWh and its amount in EUR, over all invoices."""
    with duckdb.connect(root / "warehouse.duckdb", read_only=True) as db:
        return db.execute("SELECT sum(energy_kwh), sum(energy_amount) FROM monthly_invoices").fetchone()
