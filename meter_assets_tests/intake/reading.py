"""Reading one file into a fresh table, without a data folder."""

import io
import tempfile
import textwrap
import tomllib
import zipfile
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cache
from pathlib import Path

import pytest

from meter_assets.catalog import CATALOG
from meter_assets.common.errors import RejectedFileError
from meter_assets.common.settings import Settings
from meter_assets.intake.kinds import Source
from meter_assets.intake.reader import read_file
from meter_assets.intake.settings import IntakeSettings
from meter_assets.intake.unpacking import unpack
from meter_assets.warehouse.connection import connect
from meter_assets.warehouse.schema import apply_schema

KINDS = {kind.name: kind for kind in CATALOG.kinds()}
HEADER = "meter_id,interval_start,ao_kwh\n"


@cache
def database(table):
    db = connect()
    apply_schema(db, [table])
    return db


def read(content, select="*", *, name="file.csv", kind="reads", timezone="Europe/Madrid", settings=""):
    """The chosen columns in file order, with instants as UTC text and numbers as floats."""
    kind = replace(KINDS[kind] if isinstance(kind, str) else kind, zones_sql="")
    db = database(kind.table)
    db.execute(f"DELETE FROM {kind.table.name}")
    options = IntakeSettings(**tomllib.loads(textwrap.dedent(settings)))
    with tempfile.TemporaryDirectory() as scratch:
        path = content if isinstance(content, Path) else Path(scratch, name)
        if path is not content:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        [source] = unpack(Source(path.name, path), Path(scratch)).values()
        read_file(db, source, kind, Settings(timezone, sections={"intake": options}), 1)
    order = "" if "(*)" in select or "sum(" in select else "ORDER BY file_id, file_row, COLUMNS(*)"
    rows = db.execute(f"SELECT {select} FROM {kind.table.name} {order}").fetchall()
    plain = [tuple(map(_plain, row)) for row in rows]
    return [row[0] for row in plain] if plain and len(plain[0]) == 1 else plain


def _plain(value):
    if isinstance(value, datetime):
        return value.astimezone(UTC).strftime("%Y-%m-%d %H:%M")
    return float(value) if hasattr(value, "as_tuple") else value


def rejection(content, **options):
    with pytest.raises(RejectedFileError) as caught:
        read(content, **options)
    return str(caught.value)


def every(minutes, first, count):
    start = datetime.fromisoformat(first)
    return [(start + timedelta(minutes=minutes * step)).strftime("%Y-%m-%d %H:%M") for step in range(count)]


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()
