"""Times the intake of made-up files: one large table, clean and untidy, and SIMEL rows in large and small files.

Usage: python -m benchmarks.intake [MILLIONS_OF_ROWS]
"""

import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path

from meter_assets.catalog import CATALOG
from meter_assets.common.files import write_text
from meter_assets.common.folder import DataFolder, visible_files
from meter_assets.common.settings import Settings
from meter_assets.intake.deliveries import Intake
from meter_assets.intake.inbox import take_in
from meter_assets.intake.kinds import Source
from meter_assets.intake.reader import read_files
from meter_assets.metering.kinds import READS
from meter_assets.warehouse.connection import connect
from meter_assets.warehouse.schema import apply_schema
from meter_assets.warehouse.sql import Connection, literal, scalar

QUARTERS = 31 * 96
SIMEL_METERS = 320
ROWS = f"""SELECT 'M' || meter AS meter_id, TIMESTAMP '2026-01-01' + to_minutes(15 * quarter) AS local,
               (hash(meter, quarter) % 900000)::BIGINT * 0.001 AS ao_kwh, 0 AS ai_kwh, quarter % 50 AS q1_kvarh, 0 AS quality
           FROM range({QUARTERS}) a(quarter), range({{meters}}) b(meter)"""
CLEAN = "SELECT meter_id, strftime(local, '%Y-%m-%dT%H:%M:%S+01:00') AS interval_start, * EXCLUDE (meter_id, local)"
UNTIDY = """SELECT meter_id, strftime(local, '%d/%m/%Y %H:%M') AS interval_start, replace(ao_kwh::VARCHAR, '.', ',') AS ao_kwh,
                ai_kwh, q1_kvarh, quality"""


def write_table(inbox: Path, meters: int, select: str, separator: str) -> None:
    with closing(connect()) as db:
        db.execute(
            f"COPY ({select} FROM ({ROWS.format(meters=meters)})) TO {literal(inbox / 'a.csv')} (SEP '{separator}')"
        )


def write_p2d(inbox: Path, meters_a_file: int, days_a_file: int) -> None:
    ends = [f"{datetime(2026, 1, 1) + timedelta(minutes=15 * n):%Y/%m/%d %H:%M:%S}" for n in range(1, QUARTERS + 1)]
    for first in range(0, SIMEL_METERS, meters_a_file):
        for start in range(0, QUARTERS, 96 * days_a_file):
            lines = (
                f"ES{meter:016}XX0F;11;{ends[n]};0;0;0;{meter * n % 900};0;{n % 50};0;0;0;0;0;0;0;0;128;0;128;1\n"
                for meter in range(first, first + meters_a_file)
                for n in range(start, start + 96 * days_a_file)
            )
            (inbox / f"P2D_{first}_{start}.0").write_text("".join(lines))


@contextmanager
def timed(label: str, database: Path) -> Iterator[Connection]:
    with closing(connect(database)) as db:
        apply_schema(db, list(CATALOG.tables.values()))
        wall, cpu = time.perf_counter(), time.process_time()
        yield db
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        rows = scalar(db, "SELECT count(*) FROM delivered_reads")
    print(f"{label:58} {rows:>11,} rows {wall:6.1f} s {cpu:6.1f} CPU s {rows / wall:>10,.0f} rows/s", flush=True)
    database.unlink()


def measure(label: str, write: Callable[[Path], None], *, bare: bool = False, parse: bool = False) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = DataFolder(Path(scratch))
        write_text(folder.settings, "")
        (folder.inbox / "reads").mkdir(parents=True)
        write(folder.inbox / "reads")
        files, database = visible_files(folder.inbox), folder.root / "timed.duckdb"
        if bare:
            with timed(f"{label}: bare DuckDB read_csv", database) as db:
                db.execute(f"CREATE OR REPLACE TABLE delivered_reads AS FROM read_csv({literal(files[0])})")
        if parse:
            with timed(f"{label}: parsing", database) as db:
                sources = {n: Source(path.name, path, content=path.read_bytes()) for n, path in enumerate(files)}
                read_files(db, sources, READS, Settings())
        with timed(f"{label}: whole intake", database) as db:
            report = take_in(Intake(db, folder, Settings(), 1, datetime.now(UTC)), [READS], lambda message: None)
        assert len(report.accepted) == len(files), report.rejected


def main() -> None:
    meters = int(float(sys.argv[1] if len(sys.argv) > 1 else 12) * 1e6 / QUARTERS)
    measure("Clean CSV", lambda inbox: write_table(inbox, meters, CLEAN, ","), bare=True)
    measure("Local day-first times, decimal commas", lambda inbox: write_table(inbox, meters // 4, UNTIDY, ";"))
    measure("P2D, one file", lambda inbox: write_p2d(inbox, SIMEL_METERS, 31))
    measure("P2D, 2,480 files of 384 rows", lambda inbox: write_p2d(inbox, 4, 1), parse=True)
    measure("P2D, 9,920 files of 96 rows", lambda inbox: write_p2d(inbox, 1, 1), parse=True)


if __name__ == "__main__":
    main()
