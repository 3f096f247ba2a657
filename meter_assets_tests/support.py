"""A data folder to fill and settle in tests, without Dagster."""

import os
import socket
import subprocess
import sys
import textwrap
from decimal import Decimal
from functools import cache, lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from zoneinfo import ZoneInfo

import pytest

from meter_assets.catalog import CATALOG
from meter_assets.common.files import write_csv
from meter_assets.common.folder import DataFolder, file_stamp
from meter_assets.common.months import interval_starts, month_bounds, parse_month
from meter_assets.pipeline.computing import audits_of
from meter_assets.pipeline.lifecycle import open_session
from meter_assets.quality.gate import run_gate
from meter_assets.warehouse.connection import connect, open_published
from meter_assets.warehouse.schema import apply_schema
from meter_assets.warehouse.sql import records

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
COMMAND = [sys.executable, "-c", "from meter_assets.cli import main; main()"]
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the folder of public sample files, ../shared, is absent")


def kwh(value):
    return Decimal(str(value))


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def run_command(*arguments, **options):
    """The real command, in a process of its own. It costs seconds, so most tests use Office.run."""
    options.setdefault("env", os.environ | {"PYTHONPATH": str(ROOT)})
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=400, **options)


@cache
def empty_warehouse():
    """Creating the tables takes half a second, and hundreds of tests need them."""
    with TemporaryDirectory() as scratch:
        path = Path(scratch, "empty.duckdb")
        with connect(path) as db:
            apply_schema(db, list(CATALOG.tables.values()))
        return path.read_bytes()


@lru_cache(maxsize=2)
def published_as_of(folder, stamp):
    return open_published(folder)


class Office:
    def __init__(self, root):
        self.root = Path(root)
        self.folder = DataFolder(self.root)
        self.catalog = CATALOG
        self.settings()

    def settings(self, extra="", timezone="Europe/Madrid", first_month="2024-01"):
        self.write("settings.toml", f'timezone = "{timezone}"\nfirst_month = "{first_month}"\n{textwrap.dedent(extra)}')

    def write(self, relative, content):
        """Text is dedented; bytes are written as they are."""
        path = self.root / relative
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else textwrap.dedent(content).lstrip("\n").encode())
        return path

    def table(self, relative, header, rows):
        return write_csv(self.root / relative, header.split(","), rows)

    def registry(self, name, header, *rows):
        return self.write(f"registry/{name}.csv", "\n".join([header, *rows, ""]))

    def plants(self, *names, minutes=60, roles=("principal",), contract="fixed,50"):
        """Plant X has point X1 of 1,000 kW, a meter X-P, X-R, X-C or X-S for each role, and frontier GDX."""
        self.registry("plants", "plant_id,name,technology,capacity_kw", *(f"{n},{n},hydro,1000" for n in names))
        self.registry(
            "measuring_points",
            "point_id,plant_id,interval_minutes,max_kw",
            *(f"{n}1,{n},{minutes},1000" for n in names),
        )
        meters = (f"{n}-{role[0].upper()},{n}1,{role},2024-01-01" for n in names for role in roles)
        self.registry("meters", "meter_id,point_id,role,last_verified", *meters)
        self.registry(
            "frontier_points",
            "frontier_id,plant_id,configuration,points",
            *(f"GD{n},{n},principal,{n}1" for n in names),
        )
        self.registry("contracts", "frontier_id,kind,price_eur_mwh", *(f"GD{n},{contract}" for n in names))

    def reads(self, name, *rows, header="meter_id,interval_start,ao_kwh,ai_kwh,quality"):
        return self.table(f"inbox/reads/{name}", header, [row for part in rows for row in part])

    def session(self, command="test", **options):
        if not (self.folder.working_database.exists() or self.folder.warehouse.exists()):
            self.write(".state/working.duckdb", empty_warehouse())
        return open_session(self.folder, self.catalog, command, **options)

    def run(self, *months, expect_failure=False):
        """Settle the months, or all that are out of date. Returns the closed session."""
        with self.session() as session:
            session.settle([parse_month(month) for month in months] or None)
        if not expect_failure:
            assert not session.failures, [(failure.stage, failure.error) for failure in session.failures]
            assert not session.inbox.rejected
        return session

    def act(self, action, **arguments):
        with self.session() as session:
            return action(session, **arguments)

    def rows(self, sql, *parameters):
        return self._published().execute(sql, parameters).fetchall()

    def _published(self):
        return published_as_of(self.folder, file_stamp(self.folder.warehouse))

    def one(self, sql):
        [row] = records(self._published(), sql)
        return row

    def findings(self, *rules):
        found = self.rows("SELECT rule, subject_id, severity FROM findings ORDER BY ALL")
        return [finding for finding in found if not rules or finding[0] in rules]

    def tripped(self, stage, month, *damages):
        """For each SQL statement that damages a settled month, the expectations of the stage's gate that fail."""
        failures = []
        with self.session() as session:
            for damage in damages:
                session.db.begin()
                session.db.execute(damage)
                verdicts = run_gate(session.db, parse_month(month), audits_of(self.catalog.stages[stage]))
                session.db.rollback()
                failures.append({verdict.meaning for verdict in verdicts if verdict.outcome == "failed"})
        return failures


def series(code, month, values=(100, 0, 0), changes=None, minutes=60, timezone="Europe/Madrid"):
    """A row for every interval of a month. `changes` maps an interval's index to other values, or None for no row."""
    starts = interval_starts(*month_bounds(parse_month(month), timezone), minutes)
    changed = {index % len(starts): value for index, value in (changes or {}).items()}
    return [
        (code, start.astimezone(ZoneInfo(timezone)).isoformat(), *changed.get(index, values))
        for index, start in enumerate(starts)
        if changed.get(index, values) is not None
    ]
