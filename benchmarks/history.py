"""Correcting one plant in a warehouse of one month and of 24, and the commands that must answer at once.

Usage: python -m benchmarks.history [METERS]
"""

import sys
import tempfile
import time
from pathlib import Path

from benchmarks.fleet import write_fleet
from benchmarks.measuring import command
from meter_assets.common.folder import DataFolder
from meter_assets.warehouse.publish import publish

CORRECTION = "meter_id,interval_start,ao_kwh,ai_kwh,q1_kvarh\nA1-P,2024-01-15T10:00:00Z,1,0,0\n"


def main():
    meters = int(sys.argv[1]) if sys.argv[1:] else 200
    for months in (1, 24):
        with tempfile.TemporaryDirectory() as folder:
            root = Path(folder)
            write_fleet(root, meters, months)
            print(f"{months} months of {meters} meters, from nothing: {command('run', '--data', root)}", flush=True)
            (root / "inbox/reads/correction.csv").write_text(CORRECTION)
            print(f"  correcting one read of the first month: {command('run', '--data', root)}")
            for label, arguments in {
                "nothing to do": ["run", "--data", root],
                "status": ["status", "--data", root],
                "--help": ["--help"],
            }.items():
                print(f"  {label}: {command(*arguments).seconds:.2f} s")
            started = time.perf_counter()
            publish(DataFolder(root))
            megabytes = (root / "warehouse.duckdb").stat().st_size / 1e6
            print(f"  publishing alone: {time.perf_counter() - started:.2f} s for {megabytes:.0f} MB", flush=True)


if __name__ == "__main__":
    main()
