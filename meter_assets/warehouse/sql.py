"""Running SQL. Values travel as $parameters; only the product's own fragments fill {{slots}}."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from importlib.resources import files
from typing import Any

import duckdb

from meter_assets.warehouse.tables import Table

Connection = duckdb.DuckDBPyConnection


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: object) -> str:
    """For the few statements that take no parameters, such as COMMENT and COPY."""
    return "'" + str(text).replace("'", "''") + "'"


def execute(db: Connection, script: str, /, **parameters: object) -> Connection:
    """Run every statement, giving each the parameters it names. The last one's rows can be fetched."""
    for statement in db.extract_statements(script):
        db.execute(statement, {name: parameters[name] for name in statement.named_parameters} or None)
    return db


def records(db: Connection, script: str, /, **parameters: object) -> list[dict[str, Any]]:
    result = execute(db, script, **parameters)
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def scalar(db: Connection, script: str, /, **parameters: object) -> Any:
    rows = execute(db, script, **parameters).fetchall()
    return rows[0][0] if rows else None


def insert_columns(db: Connection, table: Table, columns: Mapping[str, Any]) -> None:
    """Append lists or arrays, matched to the table by name."""
    import pyarrow

    db.register("new_rows", pyarrow.table(dict(columns)))
    db.execute(f"INSERT INTO {table.name} BY NAME FROM new_rows")
    db.unregister("new_rows")


def insert_records(db: Connection, table: Table, rows: Iterable[Mapping[str, Any]]) -> None:
    listed: Sequence[Mapping[str, Any]] = list(rows)
    if listed:
        names = dict.fromkeys(name for row in listed for name in row)
        insert_columns(db, table, {name: [row.get(name) for row in listed] for name in names})


@contextmanager
def transaction(db: Connection) -> Iterator[None]:
    db.begin()
    try:
        yield
    except BaseException:
        with suppress(duckdb.Error):  # a fatal error has already ended the transaction
            db.rollback()
        raise
    db.commit()


@cache
def _read(package: str, name: str) -> str:
    return files(package).joinpath("sql", f"{name}.sql").read_text(encoding="utf-8")


class SqlFiles:
    """The .sql files in a package's sql folder."""

    def __init__(self, package: str) -> None:
        self.package = package

    def text(self, name: str, /, **fragments: str) -> str:
        text = _read(self.package, name)
        for slot, fragment in fragments.items():
            text = text.replace("{{" + slot + "}}", fragment)
        return text.strip().removesuffix(";")

    def run(self, db: Connection, name: str, /, **parameters: object) -> Connection:
        return execute(db, self.text(name), **parameters)
