"""What the month-close report adds to a run, beside one plain pass over frontier_totals.

Usage: python -m benchmarks.report [PLANTS...]
"""

import sys
import tempfile
import time
from pathlib import Path

from benchmarks.fleet import FIRST_MONTH, write_fleet
from meter_assets.catalog import CATALOG
from meter_assets.common.folder import DataFolder
from meter_assets.pipeline.lifecycle import open_session
from meter_assets.pipeline.report import report_path
from meter_assets.reports.close.upkeep import stamps, write_report

METERS_A_PLANT = 4
ONE_PASS = "SELECT frontier_id, source, sum(ao_kwh), max(interval_start) FROM frontier_totals GROUP BY ALL"


def timed(work):
    started, cpu = time.perf_counter(), time.process_time()
    work()
    return f"{time.perf_counter() - started:.2f} s, {time.process_time() - cpu:.2f} s of CPU"


def measure(folder, plants):
    write_fleet(folder.root, plants * METERS_A_PLANT)
    with open_session(folder, CATALOG, "benchmark") as session:
        session.settle()
    with open_session(folder, CATALOG, "benchmark") as session:
        db, settings = session.db, session.settings
        stamp = stamps(db, settings)[FIRST_MONTH]
        cost = timed(lambda: write_report(db, folder, CATALOG, settings, FIRST_MONTH, stamp, session.now()))
        one_pass = timed(lambda: db.execute(ONE_PASS).fetchall())
    megabytes = report_path(folder, FIRST_MONTH).stat().st_size / 1e6
    print(f"{plants:,} plants: {cost}, {megabytes:.2f} MB; one pass: {one_pass}", flush=True)


def main():
    for plants in map(int, sys.argv[1:] or (1, 1000, 5000)):
        with tempfile.TemporaryDirectory() as root:
            measure(DataFolder(Path(root)), plants)


if __name__ == "__main__":
    main()
