"""One month from a CSV of reads to invoices: the whole command, beside the same chain in pandas.

Usage: python -m benchmarks.metering [METERS...]
"""

import sys
import tempfile
from pathlib import Path

import duckdb

from benchmarks.fleet import invoiced, write_fleet
from benchmarks.measuring import command, python

MOST_METERS_FOR_PANDAS = 4000


def main():
    for meters in map(int, sys.argv[1:] or (200, 2000, 4000, 20000)):
        with tempfile.TemporaryDirectory() as folder:
            root = Path(folder)
            reads = write_fleet(root, meters)
            print(f"{meters:,} meters, {reads:,} reads: {command('run', '--data', root)}", flush=True)
            if meters <= MOST_METERS_FOR_PANDAS:
                cost = python("import sys; from benchmarks.pandas_chain import settle; settle(sys.argv[1])", root)
                query = "SELECT sum(energy_kwh) FROM read_parquet(?)"
                [(energy,)] = duckdb.execute(query, [str(root / "pandas_invoices.parquet")]).fetchall()
                print(
                    f"  pandas: {cost}; its floats differ by {energy - float(invoiced(root)[0]):+.3f} kWh", flush=True
                )


if __name__ == "__main__":
    main()
