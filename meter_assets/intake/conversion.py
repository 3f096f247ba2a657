"""Text cells to typed columns, as SQL, with the cause for each cell that does not convert."""

from meter_assets.warehouse.sql import literal
from meter_assets.warehouse.tables import BOOLEAN, DATE, INSTANT, TEXT, Column

HAS_OFFSET = r"\d:\d\d(\.\d+)? ?(Z|[+-]\d\d(:?\d\d)?)$"
NUMBER = r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?"


def value_sql(column: Column, cell: str, zone: str) -> str:
    """NULL where the cell is empty or does not convert."""
    if column.type == TEXT:
        spellings = " ".join(f"WHEN {literal(str(code).lower())} THEN {literal(code)}" for code in column.choices)
        return f"CASE lower({cell}) {spellings} ELSE {cell} END" if spellings else cell
    if column.type == INSTANT:
        local = f"try_cast({cell} AS TIMESTAMP)"
        instant = f"timezone({zone}, {local})"
        certain = f"timezone({zone}, {instant}) = {local} AND timezone({zone}, {instant} - INTERVAL 1 HOUR) <> {local}"
        return f"""CASE WHEN regexp_matches({cell}, '{HAS_OFFSET}') THEN try_cast({cell} AS TIMESTAMPTZ)
                        WHEN {certain} THEN {instant} END"""
    if column.type == DATE:
        return rf"CASE WHEN regexp_matches({cell}, '^\d{{4}}-') THEN try_cast({cell} AS DATE) END"
    if column.type == BOOLEAN:
        return f"try_cast({cell} AS BOOLEAN)"
    whole = f"AND try_cast({cell} AS DOUBLE) % 1 = 0" if "INT" in column.type else ""
    return f"CASE WHEN regexp_full_match({cell}, '{NUMBER}') {whole} THEN try_cast({cell} AS {column.type}) END"


def problem_sql(column: Column, cell: str, value: str) -> str:
    """The cause as text, or NULL where the cell is good."""
    expected = {
        INSTANT: "a time that occurs exactly once; give it with its offset",
        DATE: "a date",
        BOOLEAN: "yes or no",
    }.get(column.type, "a whole number" if "INT" in column.type else "a number")
    faults = [(f"{value} IS NULL", f"is not {expected}")]
    if column.choices:
        choices = ", ".join(map(literal, column.choices))
        faults.append((f"{value} NOT IN ({choices})", f"is not one of {', '.join(map(str, column.choices))}"))
    if column.positive:
        faults.append((f"{value} <= 0", "is not above 0"))
    if column.minimum is not None:
        faults.append((f"{value} < {column.minimum}", f"is below {column.minimum}"))
    if column.maximum is not None:
        faults.append((f"{value} > {column.maximum}", f"is above {column.maximum}"))
    empty = "NULL" if column.optional or column.may_be_blank else literal(f"{column.name} is empty")
    causes = " ".join(
        f"WHEN {test} THEN {literal(f'{column.name} ')} || '''' || left({cell}, 60) || ''' ' || {literal(cause)}"
        for test, cause in faults
    )
    return f"CASE WHEN {cell} IS NULL THEN {empty} {causes} END"
