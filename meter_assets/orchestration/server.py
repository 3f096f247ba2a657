"""Starting Dagster's webserver and daemon on a data folder."""

import os
import sys
from typing import NoReturn

from meter_assets.common.files import write_text
from meter_assets.common.folder import DATA_VARIABLE, DataFolder
from meter_assets.orchestration.instance import prepare_home
from meter_assets.pipeline.session import Progress, exclusive

LOOPBACK = "127.0.0.1"
WORKSPACE = """\
load_from:
  - python_module:
      module_name: meter_assets.definitions
      location_name: meter_assets
"""


def serve(folder: DataFolder, port: int, progress: Progress) -> NoReturn:
    """Become `dagster dev`, which runs both and stops both."""
    if not (folder.dagster_home / "dagster.yaml").exists():
        with exclusive(folder, progress):
            prepare_home(folder)
    workspace = write_text(folder.dagster_home / "workspace.yaml", WORKSPACE)
    environment = os.environ | {"DAGSTER_HOME": str(folder.dagster_home), DATA_VARIABLE: str(folder.root)}
    command = [sys.executable, "-m", "dagster", "dev", "-w", str(workspace), "-h", LOOPBACK, "-p", str(port)]
    os.chdir(folder.dagster_home)
    os.execve(sys.executable, command, environment)
