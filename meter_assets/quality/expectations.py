"""A gate as plain data, so that declaring one does not import Great Expectations."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Expect:
    """One Great Expectations expectation, and what it means in the business's words."""

    meaning: str
    type: str
    arguments: Mapping[str, object]


@dataclass(frozen=True)
class Audit:
    """A batch and what must hold of it.

    The query takes $month, and returns a small table whole or a summary over every row of a large one.
    Its first column names the row in a failure. Decimals reach the expectations as floats, so subtract in SQL.
    """

    name: str
    sql: str
    expectations: tuple[Expect, ...]


def between(meaning: str, column: str, low: float | None = None, high: float | None = None) -> tuple[Expect, ...]:
    """A range alone passes on NULL, so it comes with a count of them."""
    arguments = {"column": column, "min_value": low, "max_value": high}
    return (
        *present(f"{meaning} (has a value)", column),
        Expect(meaning, "expect_column_values_to_be_between", arguments),
    )


def zero(meaning: str, column: str) -> tuple[Expect, ...]:
    return between(meaning, column, 0, 0)


def present(meaning: str, column: str) -> tuple[Expect, ...]:
    return (Expect(meaning, "expect_column_values_to_not_be_null", {"column": column}),)


def some_rows(meaning: str) -> tuple[Expect, ...]:
    return (Expect(meaning, "expect_table_row_count_to_be_between", {"min_value": 1}),)
