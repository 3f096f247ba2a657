"""A script whose statements are the sections of an explanation, each titled by the comment above it."""

from meter_assets.common.workbook import Sheet
from meter_assets.warehouse.sql import Connection, SqlFiles, execute

SQL = SqlFiles(__package__)


def query_sections(db: Connection, script: str, **parameters: object) -> list[Sheet]:
    sections = []
    for statement in db.extract_statements(SQL.text(script)):
        result = execute(db, statement.query, **parameters)
        if statement.query.lstrip().startswith("--"):
            title = statement.query.strip().splitlines()[0].removeprefix("-- ")
            sections.append(
                Sheet(title, [column[0].replace("_", " ") for column in result.description], result.fetchall())
            )
    return sections
