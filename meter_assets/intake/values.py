"""Text cells to typed values, as SQL, with the cause for each cell that does not convert."""

import re

from meter_assets.intake.units import UNSCALED, Scale
from meter_assets.warehouse.sql import literal
from meter_assets.warehouse.tables import BOOLEAN, REAL, TEXT, Column

FIRST_YEAR, LAST_YEAR = 1900, 2199
BLANKS = " \t\r\n\xa0\u202f\u200b\ufeff\x1a"
YES = "'true', 't', 'yes', 'y', '1', 'si', 'sí', 'sim', 's', 'verdadero', 'verdadeiro'"
NO = "'false', 'f', 'no', 'n', '0', 'não', 'nao', 'falso'"
NO_VALUE = "'na', 'n/a', '#n/a', 'nan', 'null', 'none', 'nd', 'n/d', '-'"
GROUPING = " '’\xa0\u202f\u2009"


def _number_pattern(mark: str, thousands: str) -> str:
    grouped = rf"[1-9]\d{{0,2}}(?:(?:[{thousands}]\d{{3}})+|(?:[{GROUPING}]\d{{3}})+)"
    return literal(rf"[+-]?(?:(?:{grouped}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+|\d+(?:[{mark}]\d*)?[eE][+-]?\d{{1,3}})")


WITH_POINT, WITH_COMMA = _number_pattern(".", ","), _number_pattern(",", ".")
EITHER_WAY = literal(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
PLAIN = literal(r"-?\d+")


def tidy_sql(cell: str) -> str:
    """Without surrounding blanks; NULL if nothing is left."""
    padded = literal(f"^[{BLANKS}]|[{BLANKS}]$")
    return (
        f"nullif(CASE WHEN regexp_matches({cell}, {padded}) THEN trim({cell}, {literal(BLANKS)}) ELSE {cell} END, '')"
    )


def bare_text_sql(cell: str) -> str:
    """Spreadsheets are told to keep leading zeros by ="007"."""
    return rf"""CASE WHEN {cell} LIKE '="%"' THEN nullif({cell}[3:-2], '') ELSE {cell} END"""


def bare_number_sql(column: Column, cell: str, scale: Scale) -> str:
    """Without the column's own unit, or a percent sign that it allows, and with a plain minus."""
    text = rf"regexp_replace(replace({cell}, '−', '-'), '^\((\d.*)\)$', '-\1')"
    if "eur" in f"{column.name} {column.unit}".lower() and scale == UNSCALED:
        text = f"regexp_replace({text}, '[{BLANKS}]*(€|EUR)[{BLANKS}]*', '')"
    if column.unit.isalpha() and scale == UNSCALED:
        text = f"regexp_replace({text}, '(\\d)[{BLANKS}]*{column.unit}$', '\\1', 'i')"
    if column.unit == "%" or column.name.endswith("_pct"):
        text = f"regexp_replace({text}, '[{BLANKS}]*%$', '')"
    elif column.maximum == 1:
        text = rf"regexp_replace({text}, '^([\d.,]+)[{BLANKS}]*%$', '\1e-2')"
    return f"CASE WHEN regexp_matches({cell}, '[^0-9.,-]') THEN {text} ELSE {cell} END"


def evidence_sql(cell: str) -> str:
    """Bits: 1 if the number proves a decimal point, 2 a decimal comma, 4 and 8 if it is like 1.234 and 1,234."""
    return f"""CASE WHEN {cell} IS NULL OR NOT (contains({cell}, '.') OR contains({cell}, ',')) THEN 0
        WHEN regexp_full_match({cell}, {EITHER_WAY}) THEN if(contains({cell}, '.'), 4, 8)
        WHEN suffix({cell}, 'e0') THEN 0
        WHEN regexp_full_match({cell}, {WITH_POINT}) THEN 1 WHEN regexp_full_match({cell}, {WITH_COMMA}) THEN 2 ELSE 0 END"""


def number_sql(cell: str, mark: str, fixed: str | None) -> str:
    """The number as plain text with a point. `mark` is SQL for the file's decimal mark; `fixed` forbids the other."""
    as_point = f"regexp_replace({cell}, {literal(f'[,{GROUPING}]')}, '', 'g')"
    as_comma = f"replace(regexp_replace({cell}, {literal(f'[.{GROUPING}]')}, '', 'g'), ',', '.')"
    point_allowed = f"suffix({cell}, 'e0')" if fixed == "," else "true"
    return f"""CASE WHEN regexp_full_match({cell}, {PLAIN}) THEN {cell}
        WHEN regexp_full_match({cell}, {EITHER_WAY}) THEN CASE {mark} WHEN '.' THEN {as_point} WHEN ',' THEN {as_comma} END
        WHEN {point_allowed} AND regexp_full_match({cell}, {WITH_POINT}) THEN {as_point}
        WHEN {fixed != "."} AND regexp_full_match({cell}, {WITH_COMMA}) THEN {as_comma} END"""


def typed_number_sql(column: Column, number: str, scale: Scale) -> str:
    """Scaling moves the exponent, so the only rounding is the cast's. A mean power keeps nine decimals for now."""
    if scale.exponent:
        exponent = f"coalesce(try_cast(split_part(lower({number}), 'e', 2) AS INTEGER), 0) + {scale.exponent}"
        number = f"(split_part(lower({number}), 'e', 1) || 'e' || ({exponent}))"
    if column.type == REAL:
        return f"CASE WHEN isfinite(try_cast({number} AS DOUBLE)) THEN try_cast({number} AS DOUBLE) END"
    if "INT" in column.type:
        return f"CASE WHEN try_cast({number} AS DOUBLE) % 1 = 0 THEN try_cast({number} AS {column.type}) END"
    if scale.is_power:
        return f"CASE WHEN try_cast({number} AS {column.type}) NOTNULL THEN try_cast({number} AS DECIMAL(27,9)) END"
    # DuckDB wants the digits before an exponent to fit the type by themselves.
    return f"coalesce(try_cast({number} AS {column.type}), try_cast(try_cast({number} AS DECIMAL(38,18)) AS {column.type}))"


def energy_sql(column: Column, power: str, minutes: str) -> str:
    digits = re.fullmatch(r"DECIMAL\(\d+, ?(\d+)\)", column.type)
    if not digits:
        return f"{power} * {minutes} / 60"
    places = min(int(digits[1]), 9)
    units = f"round_div(nanos({power}) * {minutes}, {60 * 10 ** (9 - places)})"
    return f"try_cast({units}::DECIMAL(28,0) * {10**-places:.{places}f} AS {column.type})"


def word_sql(column: Column, cell: str) -> str:
    """A text or boolean value, whatever its case."""
    if column.type == BOOLEAN or column.choices == ("yes", "no"):
        yes, no, other = ("true", "false", "NULL") if column.type == BOOLEAN else ("'yes'", "'no'", cell)
        return f"CASE WHEN lower({cell}) IN ({YES}) THEN {yes} WHEN lower({cell}) IN ({NO}) THEN {no} ELSE {other} END"
    spellings = " ".join(f"WHEN {literal(str(code).lower())} THEN {literal(code)}" for code in column.choices)
    return f"CASE lower({cell}) {spellings} ELSE {cell} END" if spellings else cell


def cause_sql(column: Column, cell: str, value: str, *, signed: bool = False) -> str:
    """What is wrong with a cell that is not empty and is no date or time, or NULL."""
    faults = []
    if column.type == BOOLEAN:
        faults.append((f"{value} IS NULL", "is not yes or no"))
    elif column.type != TEXT:
        advice = 'set intake.decimal_mark, or a layout\'s decimal_mark, to "." or ","'
        faults += [
            (
                f"{value} IS NULL AND mark IS NULL AND regexp_full_match({cell}, {EITHER_WAY})",
                f"is ambiguous: its separator could mark decimals or thousands; {advice}",
            ),
            (f"{value} IS NULL AND abs(try_cast({cell} AS DOUBLE)) BETWEEN 1e9 AND 1e308", "is too large"),
            (f"lower({cell}) IN ({NO_VALUE})", "is not a number; if it means empty, list it in intake.blank_markers"),
            (f"{value} IS NULL", "is not a whole number" if "INT" in column.type else "is not a number"),
        ]
    if column.choices:
        choices = ", ".join(map(literal, column.choices))
        faults.append((f"{value} NOT IN ({choices})", f"is not one of {', '.join(map(str, column.choices))}"))
    if column.positive:
        faults.append((f"{value} <= 0", "is not above 0"))
    if column.minimum is not None and not signed:
        faults.append((f"{value} < {column.minimum}", f"is below {column.minimum}"))
    if column.maximum is not None:
        faults.append((f"{value} > {column.maximum}", f"is above {column.maximum}"))
    return f"CASE {' '.join(f'WHEN {test} THEN {literal(cause)}' for test, cause in faults)} END" if faults else "NULL"


def problem_sql(column: Column, cell: str, cause: str) -> str:
    empty = "NULL" if column.optional or column.may_be_blank else literal(f"{column.name} is empty")
    shown = rf"regexp_replace(left({cell}, 60), '(\.\d+)e0$', '\1')"
    named = f"{literal(f'{column.name} ')} || '''' || {shown} || ''' ' || {cause}"
    return f"CASE WHEN {cell} IS NULL THEN {empty} WHEN ({cause}) NOTNULL THEN {named} END"
