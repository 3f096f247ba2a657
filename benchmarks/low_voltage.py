"""Profiles a month of made-up low-voltage customers with the real command, intake and publishing included.

Usage: python -m benchmarks.low_voltage [CUSTOMERS]
"""

import os
import subprocess
import sys
import tempfile
import time
from multiprocessing import get_context
from pathlib import Path

import duckdb

CUSTOMERS = 6_000_000
SUPPLIERS = 20

INPUTS = {
    # Read every 80 to 99 days on any day, so a third have two readings in March. Every tenth has two registers.
    "lv_readings": """
        WITH customers AS (
            SELECT n, DATE '2023-03-01' - (hash(n) % days)::INTEGER AS opening, days,
                [3.45, 4.6, 6.9, 10.35, 13.8, 20.7][1 + (hash(n, 2) % 6)::INTEGER] AS kva, 900 + hash(n, 3) % 7000 AS annual
            FROM (SELECT n, (80 + hash(n, 1) % 20)::INTEGER AS days FROM range($customers) numbers(n))
        ), readings AS (
            SELECT *, opening + days * unnest([0, 1]) AS start_date FROM customers
        )
        SELECT printf('PT%016dXY', n) AS customer_id, 'S' || hash(n, 4) % $suppliers AS supplier_id, start_date,
            start_date + days - 1 AS end_date, annual * days // if(n % 10 = 0, 730, 365) AS kwh, kva AS contracted_kva,
            annual AS annual_kwh, unnest(if(n % 10 = 0, ['peak', 'off_peak'], [NULL])) AS register
        FROM readings WHERE start_date < '2023-04-01' AND (start_date = opening OR n % 7 > 0)""",
    "load_profiles": """
        SELECT unnest(['A', 'B', 'C', 'PL']) AS profile, interval_start, round(shape / 35.04, 7) AS value FROM quarters""",
    "loss_profiles": """
        SELECT unnest(['BT', 'MT', 'AT', 'AT/RNT', 'MAT']) AS profile, interval_start, 0.03 AS value
        FROM quarters WHERE year(interval_start) = 2023""",
    "telemetered": """
        SELECT 'S' || n AS supplier_id, unnest(['VHV', 'HV', 'MV', 'LV']) AS voltage, interval_start, 5000 AS kwh
        FROM march, range($suppliers) numbers(n)""",
    "system_balance": """
        SELECT interval_start, round($customers * 0.1413 * shape, 3) AS inflow_kwh, $suppliers * 21545 AS special_regime_kwh
        FROM march""",
}
CALENDAR = """
    SET TimeZone = 'Europe/Lisbon';
    CREATE TABLE quarters AS SELECT interval_start, 1 + 0.4 * sin(hour(interval_start) * pi() / 12) AS shape
    FROM range(TIMESTAMPTZ '2022-01-01', TIMESTAMPTZ '2024-01-01', INTERVAL 15 MINUTE) times(interval_start);
    CREATE VIEW march AS FROM quarters WHERE date_trunc('month', interval_start) = '2023-03-01'"""


def write_inputs(root: Path, customers: int) -> None:
    (root / "registry").mkdir()
    (root / "settings.toml").write_text('timezone = "Europe/Lisbon"\nfirst_month = "2023-03"\n')
    periods = "tariff,register,start_time,end_time\ntwo_rate,peak,08:00,22:00\ntwo_rate,off_peak,22:00,08:00\n"
    (root / "registry/tariff_periods.csv").write_text(periods)
    with duckdb.connect() as db:
        db.execute("SET enable_progress_bar = false;" + CALENDAR)
        for kind, query in INPUTS.items():
            (root / "inbox" / kind).mkdir(parents=True)
            filled = query.replace("$customers", str(customers)).replace("$suppliers", str(SUPPLIERS))
            db.sql(filled).write_csv(str(root / "inbox" / kind / f"{kind}.csv"))


def main(customers: int = CUSTOMERS) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        # In a process of its own, since a child's peak memory starts from its parent's.
        writer = get_context("spawn").Process(target=write_inputs, args=(root, customers))
        writer.start()
        writer.join()
        command = [sys.executable, "-c", "from meter_assets.cli import main; main()", "run", "--data", scratch]
        started = time.perf_counter()
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
        seconds = time.perf_counter() - started
        if status:
            raise SystemExit("The run failed")
        with duckdb.connect(root / "warehouse.duckdb", read_only=True) as db:
            [(readings, found)] = db.sql(
                "SELECT count(*), count(DISTINCT customer_id) FROM delivered_lv_readings"
            ).fetchall()
            [(quarters, factor)] = db.sql("SELECT count(*), avg(factor) FROM lv_adjustment_factors").fetchall()
            stages = db.sql("SELECT stage, seconds FROM calculations ORDER BY calculation_id").fetchall()
        megabytes = (root / "inbox/lv_readings/lv_readings.csv").stat().st_size / 1e6
    print(f"{found:,} customers of {SUPPLIERS} suppliers: {readings:,} readings in {megabytes:.0f} MB of CSV")
    print(f"{quarters} quarter-hours settled, with a mean factor of {factor:.3f}")
    print(", ".join(f"{stage} {taken:.1f} s" for stage, taken in stages))
    peak_gb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
    print(
        f"Whole command: {seconds:.1f} s, {usage.ru_utime + usage.ru_stime:.1f} s of CPU, {peak_gb:.2f} GB at the peak"
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]))
