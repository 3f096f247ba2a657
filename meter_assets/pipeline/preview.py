"""Reading one file without taking it in."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from meter_assets.common.errors import RejectedFileError, UsageError
from meter_assets.common.folder import DataFolder
from meter_assets.common.settings import Settings, check_timezone
from meter_assets.intake.deliveries import printable, subfolder
from meter_assets.intake.kinds import Kind, Reading, Source
from meter_assets.intake.reader import read_files
from meter_assets.intake.registry import preview_registry
from meter_assets.intake.unpacking import unpack
from meter_assets.pipeline.model import Catalog
from meter_assets.warehouse.connection import connect
from meter_assets.warehouse.schema import apply_schema
from meter_assets.warehouse.sql import Connection, identifier, literal
from meter_assets.warehouse.tables import INSTANT, Column


def preview_file(
    catalog: Catalog,
    file: Path,
    kind_name: str,
    scratch: Path,
    tell: Callable[[str], None],
    *,
    folder: DataFolder | None = None,
    timezone: str | None = None,
) -> Path:
    """Write the file's rows as canonical CSV in `scratch`, and `tell` what was detected."""
    kinds = [kind for kind in catalog.kinds() if kind_name.lower() in (kind.name, f"{kind.area}/{kind.name}")]
    if not kinds:
        raise UsageError(f"--as takes one of {', '.join(sorted({kind.name for kind in catalog.kinds()}))}")
    # An inbox folder and a registry table may have one name; then the file is whichever it can be read as.
    refusals = []
    for kind in kinds:
        try:
            return _preview_as(catalog, file, kind, scratch, tell, folder, timezone)
        except RejectedFileError as error:
            if len(kinds) == 1:
                raise
            refusals.append(f"As {kind.area}/{kind.name}: {error}")
    raise RejectedFileError("\n".join(refusals))


def _preview_as(
    catalog: Catalog,
    file: Path,
    kind: Kind,
    scratch: Path,
    tell: Callable[[str], None],
    folder: DataFolder | None,
    timezone: str | None,
) -> Path:
    settings = catalog.load_settings(folder) if folder else Settings()
    try:
        zone = check_timezone(timezone or kind.timezone(settings))
    except ValueError as error:
        raise UsageError(f"--timezone: {error}") from None
    kind = replace(kind, timezone=lambda settings: zone)
    with closing(connect(spill=scratch / "spill")) as db:
        if not (kind.zones_sql and folder and not timezone and _load_zones(db, catalog, folder, settings, tell)):
            kind = replace(kind, zones_sql="")
            apply_schema(db, [kind.table])
        db.execute(f"DELETE FROM {kind.table.name}")
        inside = folder and file.absolute().is_relative_to(folder.inbox)
        within = subfolder(folder.relative(file.absolute())) if folder and inside else ""
        _read(db, Source(printable(file.name), file, folder=within), kind, settings, scratch, tell)
        columns = ", ".join(f"{_as_text(column)} AS {identifier(column.name)}" for column in kind.file_columns)
        order = ", ".join(["file_id", "file_row", *(f"t.{identifier(name)}" for name in kind.table.key)])
        table = scratch / "table.csv"
        db.execute(f"COPY (SELECT {columns} FROM {kind.table.name} t ORDER BY {order}) TO {literal(table)} (HEADER)")
    return table


def _load_zones(
    db: Connection, catalog: Catalog, folder: DataFolder, settings: Settings, tell: Callable[[str], None]
) -> bool:
    apply_schema(db, list(catalog.tables.values()))
    try:
        preview_registry(db, folder, settings, catalog.kinds("registry"))
    except UsageError:
        tell(f"The registry has errors, which `meter-assets run` lists, so all local times are in {settings.timezone}.")
        return False
    return True


def _read(
    db: Connection, source: Source, kind: Kind, settings: Settings, scratch: Path, tell: Callable[[str], None]
) -> None:
    name, problems = printable(str(source.path)), []
    try:
        members = unpack(source, scratch)
    except RejectedFileError as error:
        raise RejectedFileError(f"{name}: {error}") from None
    outcomes = read_files(db, dict(enumerate(members.values())), kind, settings)
    for index, inner in enumerate(members):
        path, outcome = f"{name}/{inner}" if inner else name, outcomes[index]
        if isinstance(outcome, Reading):
            tell(f"{path}: {'; '.join(_detected(outcome, kind, settings))}")
        else:
            problems += [f"{path}: {problem}" for problem in outcome.problems]
    if problems:
        raise RejectedFileError("\n".join(problems))


def _detected(reading: Reading, kind: Kind, settings: Settings) -> list[str]:
    facts = [reading.format, f"{reading.row_count} rows"]
    facts += [f"version {reading.version}"] if reading.version is not None else []
    facts += [f"closure {reading.closure_rank} of 5"] if reading.closure_rank else []
    if reading.has_local_times:
        own = "each plant's zone, else " if kind.zones_sql else ""
        facts.append(f"local times in {own}{kind.timezone(settings)}")
    return [*facts, *reading.notes]


def _as_text(column: Column) -> str:
    name = identifier(column.name)
    return f"replace(make_timestamp(epoch_us({name}))::VARCHAR, ' ', 'T') || 'Z'" if column.type == INSTANT else name
