"""Settle 20 events for Portugal's number of producers: python -m benchmarks.interruptions [PRODUCERS]."""

import sys
import time
from datetime import date, timedelta
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import duckdb

from meter_assets.catalog import CATALOG
from meter_assets.common.files import write_csv, write_text
from meter_assets.common.folder import DataFolder
from meter_assets.common.months import month_bounds, month_label
from meter_assets.interruptions.approvals import approve_interruptions
from meter_assets.interruptions.compensations import STAGE
from meter_assets.interruptions.demo import write_window
from meter_assets.pipeline.lifecycle import open_session
from meter_assets.pipeline.runner import run_stage
from meter_assets.warehouse.sql import literal

MONTH, ZONE, EVENTS, EVENT_HOURS = date(2025, 3, 1), "Europe/Lisbon", 20, 4


def write_inputs(folder: DataFolder, count: int) -> None:
    """Quarter-hour reads for the whole month; each event puts a tenth of the producers under order."""
    names, random = [f"W{number}" for number in range(count)], Random(1)
    write_text(folder.settings, f'timezone = "{ZONE}"\n')
    for table, header, row in (
        ("plants", "plant_id,name,technology,capacity_kw", "{0},{0},wind,9000"),
        ("measuring_points", "point_id,plant_id,interval_minutes,max_kw", "{0},{0},15,9000"),
        ("meters", "meter_id,point_id,role,last_verified", "{0},{0},principal,2025-01-01"),
        ("frontier_points", "frontier_id,plant_id,configuration,points", "{0},{0},principal,{0}"),
        ("contracts", "frontier_id,kind,price_eur_mwh,interruption_scheme", "{0},fixed,{1:.2f},yes"),
    ):
        rows = (row.format(name, random.uniform(60, 110)).split(",") for name in names)
        write_csv(folder.registry / f"{table}.csv", header.split(","), rows)
    start, end = month_bounds(MONTH, ZONE)
    for event in range(EVENTS):
        first = start + timedelta(days=event, hours=10)
        caps = dict.fromkeys(random.sample(names, max(1, count // 10)), 9000)
        write_window(folder.inbox, first, first + timedelta(hours=EVENT_HOURS), caps)
    (folder.inbox / "reads").mkdir()
    with duckdb.connect() as db:
        db.execute(
            f"""COPY (SELECT 'W' || n AS meter_id, strftime(make_timestamp(s * 1000000), '%Y-%m-%dT%H:%M:%SZ') AS interval_start,
                    hash(n, s) % 2000 AS ao_kwh
                FROM range({count}) a(n), range({start.timestamp():.0f}, {end.timestamp():.0f}, 900) b(s))
                TO {literal(folder.inbox / "reads" / "reads.csv")}"""
        )


def main() -> None:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 1025
    with TemporaryDirectory() as root:
        folder = DataFolder(Path(root))
        write_inputs(folder, count)
        with open_session(folder, CATALOG, "benchmark") as session:
            session.settle()
            for name, work in (
                ("stage, gate and reports", lambda: run_stage(session, STAGE.name, MONTH)),
                ("approval and invoices", lambda: approve_interruptions(session, month_label(MONTH), "Benchmark", "-")),
            ):
                wall, cpu = time.perf_counter(), time.process_time()
                work()
                print(f"{name:<24} {time.perf_counter() - wall:5.1f} s wall {time.process_time() - cpu:5.1f} s CPU")
            if session.failures or session.inbox.rejected:
                raise SystemExit(f"Not settled: {session.failures or session.inbox.rejected}")
            [totals] = session.db.execute(
                "SELECT count(DISTINCT event_start), count(*), sum(greatest(amount, 0)), sum(amount) FROM approved_compensations"
            ).fetchall()
    print("{} producers, {} events, {:,} amounts, {:,} EUR received, balance {}".format(count, *totals))


if __name__ == "__main__":
    main()
