"""Registry rows, in whichever form, as errors with standard uncertainties."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from math import inf
from typing import Any

import numpy as np

from meter_assets.tie_lines.accuracy_classes import class_limits
from meter_assets.tie_lines.gum import Array, Inputs
from meter_assets.tie_lines.quantities import DIVISORS, rating_column
from meter_assets.tie_lines.registry_checks import correlation_of


@dataclass(frozen=True)
class Point:
    value: float
    uncertainty: float
    load_pct: float | None = None


@dataclass(frozen=True)
class Certificate:
    """One error of one instrument, from a date on. Its load points err together, since one laboratory measured them."""

    end: str
    phase: int | None
    quantity: str
    points: tuple[Point, ...]
    distribution: str = "normal"
    rating: float | None = None
    group: str | None = None
    correlation: float = 1.0
    degrees_of_freedom: float = inf
    valid_from: date | None = None
    valid_to: date | None = None
    reference: str | None = None

    @property
    def error(self) -> tuple[str, int | None, str]:
        return self.end, self.phase, self.quantity

    def weights(self, load: Array) -> Array:
        """Each point's part in each interval: linear between points, and the nearest beyond them."""
        if len(self.points) == 1 or not self.rating:
            return np.ones((1, len(load)))
        percent = np.nan_to_num(100 * load / self.rating, nan=100)
        loads = np.array([point.load_pct for point in self.points])
        return np.array([np.interp(percent, loads, unit) for unit in np.eye(len(loads))])


def read_certificates(rows: Iterable[Mapping[str, Any]]) -> list[Certificate]:
    """From one line's rows, which the registry has checked. They come out in an order that the file's does not affect."""

    def identity(row: Mapping[str, Any]) -> tuple[str, int, str, date]:
        return row["end"], row["phase"] or 0, row["quantity"], row["valid_from"] or date.min

    ordered = sorted(rows, key=lambda row: (identity(row), row["load_pct"] or 0))
    return [_certificate([dict(row) for row in group]) for _, group in groupby(ordered, identity)]


def _certificate(rows: list[dict[str, Any]]) -> Certificate:
    row = rows[0]
    rating = row[rating_column(row["quantity"])]
    has_limits = row["accuracy_class"] or row["half_width"] is not None
    distribution = row["distribution"] or ("rectangular" if has_limits else "normal")
    if limits := row["accuracy_class"] and class_limits(row["quantity"], row["accuracy_class"]):
        by_load = limits if rating and len(limits) > 1 else {None: limits[max(limits)]}
        points = [Point(0, limit / DIVISORS[distribution], load) for load, limit in by_load.items()]
    else:
        points = [Point(each["value"], _standard_uncertainty(each, distribution), each["load_pct"]) for each in rows]
    return Certificate(
        row["end"],
        row["phase"],
        row["quantity"],
        tuple(points),
        distribution,
        rating,
        row["correlation_group"],
        correlation_of(row),
        row["degrees_of_freedom"] or inf,
        row["valid_from"],
        row["valid_to"],
        row["certificate_id"],
    )


def _standard_uncertainty(row: Mapping[str, Any], distribution: str) -> float:
    if row["half_width"] is not None:
        return row["half_width"] / DIVISORS[distribution]
    if row["expanded_uncertainty"] is not None:
        return row["expanded_uncertainty"] / row["coverage_factor"]
    return row["standard_uncertainty"]


def as_inputs(points: Sequence[tuple[Certificate, Point]]) -> Inputs:
    def labels(keys: Iterable[object]) -> Any:
        seen: dict[object, int] = {}
        return np.array([seen.setdefault(key, len(seen)) for key in keys], dtype=int)

    owners = [certificate for certificate, _ in points]
    same = labels((each.error, each.valid_from) for each in owners)
    groups = labels(each.group or (each.error, each.valid_from) for each in owners)
    within_group = (groups[:, None] == groups) * np.array([each.correlation for each in owners])
    return Inputs(
        np.array([point.uncertainty for _, point in points]),
        [each.distribution for each in owners],
        np.where(same[:, None] == same, 1.0, within_group),
        np.array([each.degrees_of_freedom for each in owners]),
        groups,
    )
