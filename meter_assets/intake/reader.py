"""Files to typed rows in a connection. This knows nothing of the inbox or of what was read before."""

import csv
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from meter_assets.common.errors import RejectedFileError
from meter_assets.common.settings import Settings
from meter_assets.intake import limits
from meter_assets.intake.headers import MINUTES, Plan
from meter_assets.intake.intervals import contradicted_lengths
from meter_assets.intake.kinds import BulkFormat, Format, Kind, Outcomes, Reading, Source
from meter_assets.intake.rows import delete_rows
from meter_assets.intake.settings import IntakeSettings
from meter_assets.intake.text import refuse_web_page
from meter_assets.warehouse.sql import Connection

if TYPE_CHECKING:
    from meter_assets.intake.grids import Grid


def read_file(db: Connection, source: Source, kind: Kind, settings: Settings, file_id: int) -> Reading:
    """Append the file's rows to the kind's table, or raise RejectedFileError and append none."""
    outcome = read_files(db, {file_id: source}, kind, settings)[file_id]
    if isinstance(outcome, RejectedFileError):
        raise outcome
    return outcome


def read_files(
    db: Connection, sources: Mapping[int, Source], kind: Kind, settings: Settings, *, keep_good_rows: bool = False
) -> Outcomes:
    """Append the rows of unpacked files, given by file_id. A rejected file leaves none, unless they are to be kept."""
    settings = replace(settings, timezone=kind.timezone(settings))
    outcomes: Outcomes = {}
    batch, size = {}, 0
    for place, (file_id, source) in enumerate(sources.items(), start=1):
        batch[file_id], size = source, size + source.size
        if size >= limits.BATCH_BYTES or place == len(sources):
            outcomes |= _read_batch(db, batch, kind, settings, keep_good_rows)
            batch, size = {}, 0
    return outcomes


def _read_batch(
    db: Connection, sources: Mapping[int, Source], kind: Kind, settings: Settings, keep_good_rows: bool
) -> Outcomes:
    outcomes: Outcomes = {}
    bulk: dict[BulkFormat, dict[int, Source]] = defaultdict(dict)
    # Small files with one plan are converted together, and a large one alone.
    tables: dict[tuple[Plan, int | None], dict[int, Grid]] = defaultdict(dict)
    for file_id, source in sources.items():
        try:
            refuse_web_page(source)
            source, known = _recognise(source, kind, settings)
            if isinstance(known, BulkFormat):
                bulk[known][file_id] = source
            else:
                grid = _open(source, known, kind, settings)
                tables[grid.plan, file_id if source.size > limits.SMALL_FILE_BYTES else None][file_id] = grid
        except RejectedFileError as error:
            outcomes[file_id] = error
        except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, csv.Error) as error:
            # A format trips over content in more ways than it can foresee, and the other files must go on.
            outcomes[file_id] = RejectedFileError(f"its content is not as its format requires ({error!r:.200})")
    declaring = [file_id for files in bulk.values() for file_id in files]
    for bulk_format, files in bulk.items():
        outcomes |= bulk_format.load(db, files, kind, settings)
    for (plan, _), grids in tables.items():
        outcomes |= _load_tables(db, grids, plan, kind, settings, keep_good_rows)
        declaring += grids if plan.minutes or plan.field(MINUTES) else []
    if contradicted := contradicted_lengths(db, kind, [n for n in declaring if isinstance(outcomes[n], Reading)]):
        delete_rows(db, kind.table.name, contradicted)
    return outcomes | contradicted


def _recognise(source: Source, kind: Kind, settings: Settings) -> tuple[Source, Format | BulkFormat | None]:
    """A user's layout comes before the published formats."""
    if not settings.of(IntakeSettings).layout_for(source, kind):
        for known in kind.formats:
            if known.recognises(source):
                return source, known
        if source.other_name and kind.formats:
            renamed = replace(source, name=source.other_name, other_name=source.name)
            return next(((renamed, known) for known in kind.formats if known.recognises(renamed)), (source, None))
    return source, None


def _open(source: Source, known: Format | None, kind: Kind, settings: Settings) -> "Grid":
    from meter_assets.intake.grids import open_extract, open_table

    if known:
        if source.size > limits.MAX_IN_MEMORY_BYTES:
            raise RejectedFileError(f"it is larger than this format's limit of {limits.MAX_IN_MEMORY_BYTES:,} bytes")
        return open_extract(known.read(source, settings), kind, known.name)
    options = settings.of(IntakeSettings)
    layout = options.layout_for(source, kind)
    grid = open_table(source, kind, options, layout)
    name = f"{grid.reading.format} in layout {layout.files}" if layout else grid.reading.format
    return replace(grid, reading=replace(grid.reading, format=name))


def _load_tables(
    db: Connection, grids: dict[int, "Grid"], plan: Plan, kind: Kind, settings: Settings, keep_good_rows: bool
) -> Outcomes:
    from meter_assets.intake.conversion import Conversion
    from meter_assets.intake.native import is_canonical, load_canonical

    outcomes: Outcomes = {}
    if not settings.of(IntakeSettings).blank_markers and is_canonical(next(iter(grids.values())), kind):
        for file_id, count in load_canonical(db, grids, kind).items():
            reading = grids[file_id].reading
            outcomes[file_id] = replace(reading, row_count=count, notes=(*reading.notes, *plan.notes))
    if others := {file_id: grid for file_id, grid in grids.items() if file_id not in outcomes}:
        outcomes |= Conversion(db, kind, plan, settings).run(others, keep_good_rows=keep_good_rows)
    return outcomes
