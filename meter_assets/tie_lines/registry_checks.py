"""What must hold between the columns and rows of lines and certificates."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import combinations
from typing import Any

from meter_assets.common.settings import Settings, known_timezones
from meter_assets.intake.kinds import Problem
from meter_assets.tie_lines.accuracy_classes import CLASS_LIMITS, class_limits
from meter_assets.tie_lines.quantities import METER_ERROR, rating_column
from meter_assets.warehouse.sql import Connection, records

Row = dict[str, Any]

FORMS = ("standard_uncertainty", "expanded_uncertainty", "half_width", "accuracy_class")
# Beyond any metering class, so that parts per million or seconds of arc are noticed.
LARGEST_ERROR = {"pct": 5, "min": 300}
SHARED_BY_LOAD_POINTS = (
    "valid_from",
    "valid_to",
    "distribution",
    "rated_current_a",
    "rated_voltage_kv",
    "correlation_group",
    "degrees_of_freedom",
)


def check_lines(db: Connection, settings: Settings) -> Iterator[Problem]:
    earlier: dict[str, Row] = {}
    for row in records(db, "FROM tie_lines ORDER BY valid_from NULLS FIRST, file_row"):
        yield from _located(row, _line_faults(row, earlier.get(row["line_id"], row)))
        earlier[row["line_id"]] = row


def _line_faults(row: Row, earlier: Row) -> Iterator[str]:
    if row["length_a_km"] + row["length_b_km"] == 0:
        yield "length_a_km and length_b_km are both 0, so losses cannot be shared"
    if row["timezone"] and row["timezone"] not in known_timezones():
        yield f"timezone {row['timezone']!r} is not a time zone, such as Europe/Zagreb"
    if row["timezone"] != earlier["timezone"]:
        yield f"the line has another timezone in row {earlier['file_row']}"
    changes_hands = any(row[name] != earlier[name] for name in ("operator_a", "operator_b"))
    if changes_hands and row["valid_from"] and row["valid_from"].day != 1:
        yield "a statement covers a month, so operators can change only on its first day"


def check_certificates(db: Connection, settings: Settings) -> Iterator[Problem]:
    errors: dict[tuple[object, ...], list[Row]] = defaultdict(list)
    groups: dict[tuple[str, str], Row] = {}
    for row in records(db, "FROM certificates ORDER BY file_row"):
        yield from _located(row, _row_faults(row))
        errors[row["line_id"], row["end"], row["phase"], row["quantity"]].append(row)
        if row["correlation_group"]:
            first = groups.setdefault((row["line_id"], row["correlation_group"]), row)
            if correlation_of(first) != correlation_of(row):
                yield row["file_id"], row["file_row"], f"its group has another correlation in row {first['file_row']}"
    for rows in errors.values():
        faults = {row["file_row"]: list(_located(row, _pair_faults(row, first))) for first, row in _overlapping(rows)}
        yield from (problem for problems in faults.values() for problem in problems)


def correlation_of(row: Row) -> float:
    return 1.0 if row["correlation"] is None else row["correlation"]


def _row_faults(row: Row) -> Iterator[str]:
    quantity, value = row["quantity"], row["value"]
    if (row["phase"] is None) != (quantity == METER_ERROR):
        yield "the meter's error is of all phases: leave phase empty" if row["phase"] else f"{quantity} needs a phase"
    if sum(row[form] is not None for form in FORMS) != 1:
        yield f"give exactly one of {', '.join(FORMS)}"
    elif row["accuracy_class"]:
        yield from _class_faults(row)
    elif value is None:
        yield "value is empty; only a row with an accuracy_class goes without"
    elif abs(value) > LARGEST_ERROR[quantity[-3:]]:
        yield f"value {value:g} is too large for {quantity}; check its unit"
    if row["expanded_uncertainty"] is not None and row["coverage_factor"] is None:
        yield "expanded_uncertainty needs its coverage_factor"
    if row["half_width"] is not None and row["distribution"] == "normal":
        yield "a normal distribution has no half_width; give expanded_uncertainty and coverage_factor"
    if row["load_pct"] is not None and row[rating_column(quantity)] is None:
        yield f"load_pct needs {rating_column(quantity)}"
    if row["correlation"] is not None and not row["correlation_group"]:
        yield "correlation needs a correlation_group"


def _class_faults(row: Row) -> Iterator[str]:
    quantity = row["quantity"]
    if quantity not in CLASS_LIMITS:
        yield f"{quantity} has no accuracy classes; give a half_width"
    elif not class_limits(quantity, row["accuracy_class"]):
        yield f"accuracy_class {row['accuracy_class']!r} is not one of {', '.join(CLASS_LIMITS[quantity])}"
    if row["value"] or row["load_pct"] is not None or row["distribution"] not in (None, "rectangular"):
        yield "a class gives rectangular limits around 0 at every load: leave value, load_pct and distribution empty"


def _overlapping(rows: list[Row]) -> Iterator[tuple[Row, Row]]:
    """Pairs in force together, the earliest partner last. Those with one load point are the registry's own error."""
    for one, other in reversed(list(combinations(rows, 2))):
        start = max(row["valid_from"] or date.min for row in (one, other))
        if one["load_pct"] != other["load_pct"] and start <= min(row["valid_to"] or date.max for row in (one, other)):
            yield one, other


def _pair_faults(row: Row, first: Row) -> Iterator[str]:
    where = f"in row {first['file_row']}"
    if row["load_pct"] is None or first["load_pct"] is None:
        yield f"this error is also given for the same days {where}; both rows need a load_pct"
    elif differing := [name for name in SHARED_BY_LOAD_POINTS if row[name] != first[name]]:
        yield f"a load point of the same certificate has another {' and '.join(differing)} {where}"
    elif (row["half_width"] is None) != (first["half_width"] is None) and not row["distribution"]:
        yield f"a load point of the same certificate has another distribution {where}"


def _located(row: Row, faults: Iterator[str]) -> Iterator[Problem]:
    return ((row["file_id"], row["file_row"], fault) for fault in faults)
