"""Loading the registry: all of it or none, with every error in one report."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from meter_assets.common.errors import RejectedFileError, UsageError
from meter_assets.common.folder import DataFolder, visible_files
from meter_assets.common.settings import Settings, known_timezones
from meter_assets.intake.deliveries import Intake, printable
from meter_assets.intake.kinds import BadRowsError, Kind, Problem, Reading, Source
from meter_assets.intake.reader import read_files
from meter_assets.intake.tables import DELIVERIES
from meter_assets.intake.unpacking import unpack
from meter_assets.warehouse.sql import Connection, execute, identifier, insert_records, literal, transaction

TABLE_SUFFIXES = {".csv", ".tsv", ".xlsx", ".xls", ".ods", ".parquet", ".gz", ".bz2", ".zip"}
IN_FORCE = "path LIKE 'registry/%' AND status = 'accepted'"


def load_registry(intake: Intake, kinds: Sequence[Kind]) -> None:
    """`kinds` come in dependency order. On any error the registry last loaded stays."""
    db, archive = intake.db, intake.open_archive()
    registry = Registry(db, intake.folder, intake.settings, kinds)
    loaded = {
        row[:2]: row[2]
        for row in db.execute(f"SELECT path, sha256, file_id FROM deliveries WHERE {IN_FORCE}").fetchall()
    }
    first_id, new = intake.next_file_id(), []
    try:
        with transaction(db):
            for kind, path in registry.find_files():
                relative = printable(intake.folder.relative(path))
                try:
                    copy = archive.copy(path)
                except RejectedFileError as error:
                    registry.refuse(kind, relative, error)
                    continue
                file_id = loaded.get((relative, copy.sha256), first_id)
                reading = registry.read(kind, relative, Source(path.name, copy.path, content=copy.content), file_id)
                if file_id == first_id:
                    new += [intake.delivery(file_id, kind, relative, copy, reading)] if reading else []
                    first_id += 1
            registry.complete()
            execute(
                db,
                f"UPDATE deliveries SET status = 'replaced' WHERE {IN_FORCE} AND NOT list_contains($ids, file_id)",
                ids=list(registry.paths),
            )
            insert_records(db, DELIVERIES, new)
            archive.keep([delivery["sha256"] for delivery in new])
    finally:
        archive.keep(())


def preview_registry(db: Connection, folder: DataFolder, settings: Settings, kinds: Sequence[Kind]) -> None:
    """Fill the tables of another connection, and leave the data folder untouched."""
    registry = Registry(db, folder, settings, kinds)
    for file_id, (kind, path) in enumerate(registry.find_files()):
        registry.read(kind, folder.relative(path), Source(path.name, path), file_id)
    registry.complete()


@dataclass
class Registry:
    db: Connection
    folder: DataFolder
    settings: Settings
    kinds: Sequence[Kind]
    errors: list[str] = field(default_factory=list)
    paths: dict[int, str] = field(default_factory=dict)
    # Tables with rows that could not be read: the names of those rows, or None if they are not known.
    gaps: dict[str, set[str] | None] = field(default_factory=dict)

    def find_files(self) -> list[tuple[Kind, Path]]:
        """Empties the tables, and gives each one's file."""
        self.db.execute(";".join(f"DELETE FROM {kind.table.name}" for kind in self.kinds))
        names = [kind.name for kind in self.kinds]
        files: dict[str, Path] = {}
        for path in visible_files(self.folder.registry):
            name, relative = path.name.lower().partition(".")[0], printable(self.folder.relative(path))
            if path.parent != self.folder.registry or (name not in names and path.suffix.lower() not in TABLE_SUFFIXES):
                continue
            if name not in names:
                self.errors.append(f"{relative}: no such table; the tables are {', '.join(names)}")
            elif name in files:
                self.errors.append(f"{relative}: {files[name].name} holds this table too; keep one")
            else:
                files[name] = path
        return [(kind, files[kind.name]) for kind in self.kinds if kind.name in files]

    def read(self, kind: Kind, relative: str, source: Source, file_id: int) -> Reading | None:
        self.paths[file_id] = relative
        if kind.zones_sql:
            # The zones have not been checked yet; a wrong one is reported where it stands.
            named = self.db.execute(f"SELECT DISTINCT timezone FROM ({kind.zones_sql})").fetchall()
            valid = ", ".join(literal(zone) for (zone,) in named if zone in known_timezones()) or "NULL"
            kind = replace(kind, zones_sql=f"FROM ({kind.zones_sql}) WHERE timezone IN ({valid})")
        try:
            with TemporaryDirectory() as scratch:
                members = list(unpack(source, Path(scratch)).values())
                if len(members) > 1:
                    raise RejectedFileError("a registry table must be one file, and this archive holds several")
                outcome = read_files(self.db, {file_id: members[0]}, kind, self.settings, keep_good_rows=True)[file_id]
        except RejectedFileError as error:
            outcome = error
        if isinstance(outcome, Reading):
            return outcome
        self.refuse(kind, relative, outcome)
        return None

    def refuse(self, kind: Kind, relative: str, error: RejectedFileError) -> None:
        self.errors += [f"{relative}, {problem}" for problem in error.problems]
        self.gaps[kind.table.name] = error.names if isinstance(error, BadRowsError) else None

    def complete(self) -> None:
        """Fill defaults and derived tables, cross-check, and raise all that is wrong."""
        problems: set[Problem] = set()
        doubtful = self._doubtful_names()
        for kind in self.kinds:
            if self.db.execute(f"SELECT 1 FROM {kind.table.name} LIMIT 1").fetchall():
                problems.update(_key_problems(self.db, kind), self._reference_problems(kind))
            found = kind.complete(self.db, self.settings) if kind.complete else ()
            problems.update(problem for problem in list(found) if not _may_follow(problem[2], doubtful))
        self.errors += [f"{self.paths[file_id]}, row {row}: {cause}" for file_id, row, cause in sorted(problems)]
        if self.errors:
            raise UsageError("\n  ".join(["The registry cannot be used, so nothing was settled:", *self.errors]))

    def _reference_problems(self, kind: Kind) -> Iterator[Problem]:
        for column in kind.table.columns:
            parent, _, parent_column = column.references.partition(".")
            unread = self.gaps.get(parent, set())
            if parent and unread is not None:
                name = identifier(column.name)
                for file_id, row, value in self.db.execute(
                    f"""SELECT file_id, file_row, {name}::VARCHAR FROM {kind.table.name}
                        WHERE {name} IS NOT NULL AND {name} NOT IN (SELECT {identifier(parent_column)} FROM {parent})"""
                ).fetchall():
                    if value not in unread:
                        yield file_id, row, f"{column.name} {value} is not in {parent}"

    def _doubtful_names(self) -> set[str]:
        """Those of unread rows and of the rows that rest on them, and of tables that were left empty."""
        names = {name for unread in self.gaps.values() for name in unread or ()}
        names |= {table for table in self.gaps if not self.db.execute(f"FROM {table} LIMIT 1").fetchall()}
        for kind in self.kinds if self.gaps else ():
            for column in kind.table.columns:
                if (parent := column.references.partition(".")[0]) and kind.table.key:
                    pair = ", ".join(f"{identifier(name)}::VARCHAR" for name in (column.name, kind.table.key[0]))
                    for target, own in self.db.execute(f"SELECT {pair} FROM {kind.table.name}").fetchall():
                        if target in names or self.gaps.get(parent, ()) is None:
                            names.update(filter(None, (target, own)))
        return names


def _may_follow(cause: str, doubtful: set[str]) -> bool:
    """Whether a subject's check may be complaining only of an unread row. A clash of two good rows never is."""
    if re.search(r"\bin row \d", cause):
        return False
    return any(name in cause and re.search(rf"(?<![\w-]){re.escape(name)}(?![\w-])", cause) for name in doubtful)


def _key_problems(db: Connection, kind: Kind) -> Iterator[Problem]:
    table = kind.table
    same_key = " AND ".join(f"a.{name} IS NOT DISTINCT FROM b.{name}" for name in map(identifier, table.key))
    key_text = f"concat_ws(' ', {', '.join(f'a.{identifier(name)}' for name in table.key)})"
    overlap, cause = "true", "repeats row"
    if "valid_from" in table.names:
        overlap = "coalesce(a.valid_from <= b.valid_to, true) AND coalesce(b.valid_from <= a.valid_to, true)"
        cause = "is in force on the same days in row"
        yield from db.execute(
            f"SELECT file_id, file_row, 'valid_to is before valid_from' FROM {table.name} WHERE valid_to < valid_from"
        ).fetchall()
    if table.key:
        yield from db.execute(
            f"""SELECT a.file_id, a.file_row, {key_text} || ' {cause} ' || min(b.file_row)
                FROM {table.name} a JOIN {table.name} b ON {same_key} AND b.file_row < a.file_row AND {overlap}
                GROUP BY a.file_id, a.file_row, {key_text}"""
        ).fetchall()
