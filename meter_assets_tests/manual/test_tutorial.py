import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from meter_assets_tests.support import ROOT


def blocks(text, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", text)


@pytest.mark.skipif(not shutil.which("bash"), reason="the tutorial is written for a POSIX shell")
def test_the_tutorial_runs_and_prints_what_it_says(tmp_path):
    page = (ROOT / "docs/tutorial.md").read_text()
    shutil.copytree(ROOT / "data/tutorial", tmp_path / "data/tutorial")
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "PYTHONPATH": str(ROOT),
    }
    environment.pop("METER_ASSETS_DATA", None)
    done = subprocess.run(
        ["bash", "-ec", "".join(blocks(page, "sh"))], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "Warning" not in done.stderr
    for line in "".join(blocks(page, "text")).splitlines():
        assert line in done.stdout
    reports = tmp_path / "mill/reports/2024-02"
    assert sorted(path.suffix for path in (reports / "invoices").iterdir()) == [".pdf", ".pdf", ".xml", ".xml"]
    assert (reports / "close.html").exists()
