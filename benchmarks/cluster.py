"""One month on a Dask cluster of single-core workers on this machine, beside the same month in one process.

Usage: python -m benchmarks.cluster [METERS [WORKERS]]
"""

import sys
import tempfile
from pathlib import Path

from benchmarks.fleet import invoiced, write_fleet
from benchmarks.measuring import command


def worker_usage():
    import resource

    usage = resource.getrusage(resource.RUSAGE_SELF)
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e9


def main():
    from distributed import Client, LocalCluster

    meters, workers = map(int, [*sys.argv[1:], *("8000", "2")[len(sys.argv) - 1 :]])
    local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1, "memory_limit": 0}
    with (
        tempfile.TemporaryDirectory() as folder,
        LocalCluster(n_workers=workers, **local) as cluster,
        Client(cluster) as client,
    ):
        alone, shared = Path(folder, "alone"), Path(folder, "shared")
        reads = write_fleet(alone, meters, files=4 * workers)
        settings = f'[engine]\nthreads = 1\n[cluster]\nscheduler = "{cluster.scheduler_address}"\n'
        write_fleet(shared, meters, files=4 * workers, settings=settings)
        print(f"{meters:,} meters, {reads:,} reads in one process: {command('run', '--data', alone)}", flush=True)
        print(f"  with {workers} workers, the coordinator: {command('run', '--data', shared)}")
        seconds, peaks = zip(*client.run(worker_usage).values(), strict=True)
        print(f"  the workers: {sum(seconds):.1f} s of CPU, {max(peaks):.1f} GB each at most")
        stored = sum(path.stat().st_size for path in (shared / ".state/intervals").iterdir())
        print(f"  Parquet: {stored / reads:.1f} bytes a read; the same invoices: {invoiced(alone) == invoiced(shared)}")


if __name__ == "__main__":
    main()
