"""Starting Dagster's webserver and daemon on a data folder."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress

from meter_assets.common.errors import MeterAssetsError, UsageError
from meter_assets.common.files import write_text
from meter_assets.common.folder import DATA_VARIABLE, DataFolder
from meter_assets.orchestration.instance import prepare_home
from meter_assets.pipeline.lock import exclusive
from meter_assets.pipeline.session import Progress

LOOPBACK = "127.0.0.1"
SECONDS_TO_STOP = 60
# Dagster's own commands, which need not be on the PATH.
RUN_SCRIPT = (
    "import sys; from importlib.metadata import entry_points; "
    "entry_points(group='console_scripts')[sys.argv.pop(1)].load()()"
)
WORKSPACE = """\
load_from:
  - python_module:
      module_name: meter_assets.definitions
      location_name: meter_assets
"""


def serve(folder: DataFolder, port: int, progress: Progress) -> None:
    """Run both until interrupted, or until either of them ends."""
    with socket.socket() as probe:
        if probe.connect_ex((LOOPBACK, port)) == 0:
            raise UsageError(f"Port {port} is in use, perhaps by another `meter-assets ui`; choose one with --port")
    if not (folder.dagster_home / "dagster.yaml").exists():
        with exclusive(folder, progress):
            prepare_home(folder)
    workspace = write_text(folder.dagster_home / "workspace.yaml", WORKSPACE)
    environment = os.environ | {"DAGSTER_HOME": str(folder.dagster_home), DATA_VARIABLE: str(folder.root)}
    programs = (["dagster-webserver", "-h", LOOPBACK, "-p", str(port)], ["dagster-daemon", "run"])
    progress(f"Starting Dagster for {folder.root} at http://{LOOPBACK}:{port} (Ctrl-C stops it)")
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        signal.signal(getattr(signal, name, signal.SIGINT), signal.default_int_handler)
    processes = [
        subprocess.Popen(
            [sys.executable, "-c", RUN_SCRIPT, *program, "-w", str(workspace), "--log-level", "warning"],
            cwd=folder.dagster_home,
            env=environment,
            start_new_session=True,
        )
        for program in programs
    ]
    try:
        with suppress(KeyboardInterrupt):
            while all(process.poll() is None for process in processes):
                time.sleep(0.5)
            raise MeterAssetsError("Dagster stopped by itself; its own messages are above")
    finally:
        _stop(processes)


def _stop(processes: list[subprocess.Popen[bytes]]) -> None:
    """An interrupt lets each stop its code server, and lets a run that is under way finish."""
    for process in processes:
        process.send_signal(signal.SIGINT if os.name == "posix" else signal.SIGTERM)
    for process in processes:
        try:
            process.wait(SECONDS_TO_STOP)
        except (subprocess.TimeoutExpired, KeyboardInterrupt):
            process.kill()
