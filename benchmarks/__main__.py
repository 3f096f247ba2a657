"""Runs every benchmark, each in a process of its own.

Usage: python -m benchmarks [NAME...]
"""

import subprocess
import sys
from pathlib import Path

names = [path.stem for path in sorted(Path(__file__).parent.glob("[a-z]*.py")) if "\ndef main(" in path.read_text()]
if unknown := set(sys.argv[1:]) - set(names):
    sys.exit(f"No such benchmark: {', '.join(sorted(unknown))}. They are {', '.join(names)}.")
failed = []
for name in sys.argv[1:] or names:
    print(f"\n== {name}", flush=True)
    if subprocess.run([sys.executable, "-m", f"benchmarks.{name}"]).returncode:
        failed.append(name)
sys.exit(f"Did not finish: {', '.join(failed)}" if failed else 0)
