"""The data dictionary, from the same declarations as the warehouse's comments."""

from collections.abc import Iterator

from meter_assets.pipeline.model import Catalog
from meter_assets.warehouse.schema import WAREHOUSE_FORMAT
from meter_assets.warehouse.tables import Table

PREFACE = """# Data dictionary

Every table and view of `warehouse.duckdb`. `meter-assets dictionary > docs/data-dictionary.md` writes this page from
their declarations. [The analysts' page](analysts.md) says where to start.

AO is active energy exported, AI is active energy imported, and Q1 to Q4 are the quadrants of reactive energy.
A `?` after a type means that the column may be NULL.
"""


def data_dictionary(catalog: Catalog) -> str:
    sections = _by_subject(catalog)
    lines = [PREFACE, "| Subject | Tables and views |", "|---|---|"]
    for title, tables in sections.items():
        lines.append(f"| {title} | {', '.join(f'[{table.name}](#{table.name})' for table in tables)} |")
    for title, tables in sections.items():
        lines += ["", f"## {title}", *(line for table in tables for line in _entry(table))]
    return "\n".join([*lines, ""])


def _by_subject(catalog: Catalog) -> dict[str, list[Table]]:
    titles = {
        table.name: subject.name.replace("_", " ").capitalize()
        for subject in catalog.subjects
        for table in subject.all_tables
    }
    sections: dict[str, list[Table]] = {}
    for table in (*catalog.tables.values(), WAREHOUSE_FORMAT):
        sections.setdefault(titles.get(table.name, "Files and runs"), []).append(table)
    return sections


def _entry(table: Table) -> Iterator[str]:
    key = f" Key: {', '.join(f'`{name}`' for name in table.key)}." if table.key else ""
    yield from ("", f"### {table.name}", "", f"{'A view. ' if table.view_sql else ''}{table.description}{key}")
    yield from ("", "| Column | Type | Meaning |", "|---|---|---|")
    for column in table.columns:
        nullable = "?" if column.optional or column.may_be_blank else ""
        meaning = column.comment.replace("|", r"\|")
        yield f"| `{column.name}` | {column.type}{nullable} | {meaning} |"
