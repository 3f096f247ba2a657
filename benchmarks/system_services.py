"""Settle a month of one-minute signals for a fleet: python -m benchmarks.system_services [UNITS]."""

import resource
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from itertools import cycle
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import pyarrow

from meter_assets.catalog import CATALOG
from meter_assets.common.files import write_csv, write_text
from meter_assets.common.folder import DataFolder
from meter_assets.common.months import interval_starts, month_bounds
from meter_assets.pipeline.lifecycle import open_session
from meter_assets.system_services.demo.fleet import FLEET, write_registry
from meter_assets.system_services.demo.signals import penetration_percent, unit_signals
from meter_assets.warehouse.sql import literal, scalar

MONTH, ZONE = date(2025, 10, 1), "Europe/Dublin"
UNITS_PER_FILE = 20


def write_inputs(folder: DataFolder, count: int) -> None:
    """The demo's five units over and over, each with its own noise, and every signal given every minute."""
    units = {f"U{number:04}": model for number, model in zip(range(count), cycle(FLEET))}
    write_text(folder.settings, f'[system_services]\ntimezone = "{ZONE}"\n')
    write_registry(folder, units, MONTH)
    start, end = month_bounds(MONTH, ZONE)
    half_hours = [at.isoformat() for at in interval_starts(start, end, 30)]
    penetration = zip(half_hours, penetration_percent(len(half_hours)), strict=True)
    write_csv(folder.inbox / "service_penetration" / "snsp.csv", ("interval_start", "snsp_percent"), penetration)
    (folder.inbox / "service_signals").mkdir()
    for first in range(0, count, UNITS_PER_FILE):
        tables = []
        for seed, (unit, model) in enumerate(list(units.items())[first : first + UNITS_PER_FILE], first):
            signals = unit_signals(model, start, end + timedelta(hours=16), 1, seed)
            tables.append(pyarrow.table({"unit_id": [unit] * len(signals["changed_at"]), **signals}))
        with duckdb.connect() as db:
            db.register("signals", pyarrow.concat_tables(tables))
            db.execute(
                f"""COPY (SELECT * REPLACE (strftime(changed_at, '%Y-%m-%dT%H:%M:%SZ') AS changed_at) FROM signals)
                    TO {literal(folder.inbox / "service_signals" / f"{first}.csv")}"""
            )


@contextmanager
def timed(name: str) -> Iterator[None]:
    wall, cpu = time.perf_counter(), time.process_time()
    yield
    print(f"{name:<22} {time.perf_counter() - wall:6.1f} s wall {time.process_time() - cpu:6.1f} s CPU")


def main() -> None:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    with TemporaryDirectory() as root:
        folder = DataFolder(Path(root))
        write_inputs(folder, count)
        with timed("files to warehouse"), open_session(folder, CATALOG, "benchmark") as session:
            with timed("settlement alone"):
                session.settle()
            if session.failures or session.inbox.rejected:
                raise SystemExit(f"Not settled: {session.failures or session.inbox.rejected}")
            for stage, seconds in session.db.execute("SELECT stage, seconds FROM calculations").fetchall():
                print(f"  {stage:<20} {seconds:6.1f} s wall")
            tables = ("delivered_service_signals", "service_volumes", "findings")
            rows = [scalar(session.db, f"SELECT count(*) FROM {table}") for table in tables]
    print("{} units, {:,} signal rows, {:,} volumes, {} findings".format(count, *rows))
    print(f"Peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:,.0f} MB")


if __name__ == "__main__":
    main()
