"""Loading the registry: all of it or none, with every error in one report."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from meter_assets.common.errors import RejectedFileError, UsageError
from meter_assets.common.folder import visible_files
from meter_assets.intake.archive import content_hash
from meter_assets.intake.deliveries import Intake
from meter_assets.intake.kinds import Kind, Problem, Source
from meter_assets.intake.reader import read_file
from meter_assets.warehouse.sql import Connection, execute, identifier, scalar, transaction

TABLE_SUFFIXES = {".csv", ".tsv", ".xlsx", ".xls", ".ods", ".parquet", ".gz", ".bz2", ".zip"}


def load_registry(intake: Intake, kinds: Sequence[Kind]) -> None:
    """`kinds` come in dependency order. On any error the registry last loaded stays."""
    files, errors = _find_files(intake, kinds)
    unreadable: set[str] = set()
    problems: list[Problem] = []
    with transaction(intake.db):
        for kind in kinds:
            try:
                _load_table(intake, kind, files.get(kind.name))
            except RejectedFileError as error:
                errors.extend(f"{intake.folder.relative(files[kind.name])}, {cause}" for cause in error.problems)
                unreadable.add(kind.table.name)
        for kind in kinds:
            problems.extend(_cross_check(intake.db, kind, unreadable))
            if kind.complete:
                problems.extend(kind.complete(intake.db, intake.settings))
        paths = dict(intake.db.execute("SELECT file_id, path FROM deliveries WHERE path LIKE 'registry/%'").fetchall())
        errors.extend(f"{paths[file_id]}, row {row}: {cause}" for file_id, row, cause in sorted(set(problems)))
        if errors:
            raise UsageError("\n  ".join(["The registry cannot be used, so nothing was settled:", *errors]))


def _find_files(intake: Intake, kinds: Sequence[Kind]) -> tuple[dict[str, Path], list[str]]:
    names = [kind.name for kind in kinds]
    files: dict[str, Path] = {}
    errors = []
    for path in visible_files(intake.folder.registry):
        name, relative = path.name.lower().partition(".")[0], intake.folder.relative(path)
        if path.parent != intake.folder.registry or (name not in names and path.suffix.lower() not in TABLE_SUFFIXES):
            continue
        if name not in names:
            errors.append(f"{relative}: no such table; the tables are {', '.join(names)}")
        elif name in files:
            errors.append(f"{relative}: {files[name].name} holds this table too; keep one")
        else:
            files[name] = path
    return files, errors


def _load_table(intake: Intake, kind: Kind, path: Path | None) -> None:
    db = intake.db
    db.execute(f"DELETE FROM {kind.table.name}")
    sha256 = content_hash(path) if path else None
    execute(
        db,
        """UPDATE deliveries SET status = 'replaced'
           WHERE kind = $kind AND path LIKE 'registry/%' AND status = 'accepted' AND sha256 IS DISTINCT FROM $sha256""",
        kind=kind.name,
        sha256=sha256,
    )
    if not path or not sha256:
        return
    unchanged = scalar(
        db,
        "SELECT file_id FROM deliveries WHERE kind = $kind AND path LIKE 'registry/%' AND status = 'accepted'",
        kind=kind.name,
    )
    file_id = unchanged or intake.next_file_id()
    reading = read_file(db, Source(path.name, path), kind, intake.settings, file_id)
    if not unchanged:
        intake.record(file_id, kind, path, sha256, reading)


def _cross_check(db: Connection, kind: Kind, unreadable: set[str]) -> Iterator[Problem]:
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
    for column in table.columns:
        parent, _, parent_column = column.references.partition(".")
        if parent and parent not in unreadable:
            name = identifier(column.name)
            yield from db.execute(
                f"""SELECT file_id, file_row, '{column.name} ' || {name} || ' is not in {parent}' FROM {table.name}
                    WHERE {name} IS NOT NULL AND {name} NOT IN (SELECT {identifier(parent_column)} FROM {parent})"""
            ).fetchall()
