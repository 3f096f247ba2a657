"""The audit that follows from a table's declaration."""

from collections.abc import Sequence

from meter_assets.quality.expectations import Audit, zero
from meter_assets.warehouse.sql import identifier, literal
from meter_assets.warehouse.tables import Table

# From a day before a month's first UTC midnight to a day after the longest month's last.
MINUTES_AROUND_A_MONTH = 33 * 1440


def structural_audit(tables: Sequence[Table]) -> Audit:
    return Audit(
        "structure",
        " UNION ALL ".join(_summary(table) for table in tables),
        (
            *zero("No key is repeated", "repeated_keys"),
            *zero("Required columns have a value", "missing_values"),
            *zero("Coded columns hold only their codes", "unknown_codes"),
        ),
    )


def _summary(table: Table) -> str:
    missing = [f"{identifier(column.name)} IS NULL" for column in table.columns if not column.optional]
    unknown = [
        f"{identifier(column.name)} NOT IN ({', '.join(map(literal, column.choices))})"
        for column in table.columns
        if column.choices and not column.type.startswith("ENUM")
    ]
    groups = [identifier(name) for name in table.key if name not in ("month", "interval_start")]
    if "interval_start" in table.key:
        # One bit a minute for each series finds repeats without a hash table of every row.
        minute = "minute_of(interval_start) - minute_of($month::DATE::TIMESTAMP) + 1440"
        distinct = f"bit_count(bitstring_agg(({minute})::INTEGER, 0, {MINUTES_AROUND_A_MONTH}))"
    else:
        distinct = "least(1, count(*))" if table.key else "count(*)"
    return f"""
        SELECT {literal(table.name)} AS table_name, coalesce(sum(repeated), 0) AS repeated_keys,
            coalesce(sum(missing), 0) AS missing_values, coalesce(sum(unknown), 0) AS unknown_codes
        FROM (
            SELECT count(*) - {distinct} AS repeated,
                count_if({" OR ".join(missing)}) AS missing, count_if({" OR ".join(unknown) or "false"}) AS unknown
            FROM {table.name} WHERE month = $month GROUP BY {", ".join(groups) or "()"}
        )"""
