"""A line's correction and budget as rows of the warehouse."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from math import isinf
from typing import Any

import numpy as np
import pyarrow

from meter_assets.common.money import round_half_away, to_cents
from meter_assets.tie_lines.gum import Budget, Simulation, combined_uncertainty, variance_terms
from meter_assets.tie_lines.lines import Line
from meter_assets.tie_lines.model import Correction
from meter_assets.tie_lines.quantities import RESULTS, TOTALS

Row = dict[str, Any]


def stated(mwh: float) -> Decimal:
    return round_half_away(Decimal(mwh), 6)


def interval_columns(month: date, line: Line) -> dict[str, Any]:
    correction, count = line.correction, len(line.minutes)
    metered = correction.readings.metered_mwh
    totals = correction.totals_by_interval(correction.ends)
    return {
        "month": pyarrow.repeat(month, count),
        "line_id": pyarrow.repeat(line.line_id, count),
        "interval_start": pyarrow.array(line.minutes * 60_000_000, pyarrow.timestamp("us", "UTC")),
        "direction": np.where(correction.from_a, "a_to_b", "b_to_a"),
        **{f"{name}_mwh": values for name, values in zip(TOTALS, totals, strict=True)},
        "virtual_point_u_mwh": correction.virtual_point_uncertainties(),
        "uncorrected_a_mwh": metered[0],
        "uncorrected_b_mwh": metered[1],
        "uncorrected_virtual_point_mwh": correction.totals_by_interval(metered)[-1],
    }


def result_rows(line: Line, budget: Budget) -> Iterator[Row]:
    correction = line.correction
    values, metered = correction.results(correction.ends), correction.results(correction.readings.metered_mwh)
    money = _money(line, budget)
    for index, quantity in enumerate(RESULTS):
        yield {
            "quantity": quantity,
            "value_mwh": stated(values[index]),
            "u_mwh": stated(budget.uncertainties[index]),
            "uncorrected_mwh": stated(metered[index]),
            "correction_mwh": stated(values[index]) - stated(metered[index]),
            "degrees_of_freedom": _finite(budget.degrees_of_freedom[index]),
            "coverage_factor": budget.coverage_factors[index],
            "expanded_mwh": stated(budget.expanded[index]),
            "intervals": len(line.minutes),
            "missing_intervals": line.missing_intervals,
        } | (money[index] if money else {})


def _money(line: Line, budget: Budget) -> list[Row]:
    """Stated energy times price, rounded once. Nothing unless every usable interval has a price."""
    correction = line.correction
    priced: dict[Decimal, Any] = {}
    for period in line.periods:
        within = (line.minutes >= period["first_minute"]) & (line.minutes < period["end_minute"])
        if within.any():
            priced[period["price_eur_mwh"]] = within | priced.get(period["price_eur_mwh"], False)
    if None in priced:
        return []
    corrections = np.full(len(RESULTS), Decimal(0))
    for price, within in priced.items():
        values, metered = (
            correction.results(ends * within) for ends in (correction.ends, correction.readings.metered_mwh)
        )
        corrections += [(stated(new) - stated(old)) * price for new, old in zip(values, metered, strict=True)]
    if len(priced) == 1:
        expanded = [stated(mwh) * abs(next(iter(priced))) for mwh in budget.expanded]
    else:
        prices = np.sum([float(price) * within for price, within in priced.items()], axis=0)
        in_money = combined_uncertainty(variance_terms(correction.sensitivities(prices), correction.inputs))
        expanded = [Decimal(amount) for amount in in_money * budget.coverage_factors]
    return [
        {"correction_eur": to_cents(worth), "expanded_eur": to_cents(doubt)}
        for worth, doubt in zip(corrections, expanded, strict=True)
    ]


def budget_rows(correction: Correction, budget: Budget) -> Iterator[Row]:
    superseded = {use.certificate: not use.applies[-1] for use in correction.uses}
    inputs = [
        {
            "end": certificate.end,
            "phase": certificate.phase,
            "input": certificate.quantity,
            "load_pct": point.load_pct,
            "valid_from": certificate.valid_from,
            "certificate_id": certificate.reference,
            "superseded": superseded[certificate],
            "estimate": point.value,
            "distribution": certificate.distribution,
            "standard_uncertainty": point.uncertainty,
            "degrees_of_freedom": _finite(certificate.degrees_of_freedom),
            "correlation_group": certificate.group,
        }
        for certificate, point in correction.points
    ]
    variances = budget.shares * budget.uncertainties[:, None] ** 2
    figures = np.stack([budget.sensitivities, budget.contributions, variances, budget.shares], axis=-1).tolist()
    # Rounded, so that equal contributions keep their order on every machine.
    orders = np.argsort(-np.abs(budget.contributions).round(9), axis=1, kind="stable").tolist()
    for quantity, order, own in zip(RESULTS, orders, figures, strict=True):
        for rank, column in enumerate(order, 1):
            sensitivity, contribution, variance, share = own[column]
            yield inputs[column] | {
                "quantity": quantity,
                "rank": rank,
                "sensitivity": sensitivity,
                "contribution_mwh": contribution,
                "variance_mwh2": variance,
                "share": share,
            }


def simulation_rows(
    correction: Correction, budget: Budget, simulation: Simulation, trials: int, tolerance: float
) -> Iterator[Row]:
    values, expanded = correction.results(correction.ends), budget.expanded
    gaps = np.maximum(abs(values - expanded - simulation.lows), abs(values + expanded - simulation.highs))
    for index, quantity in enumerate(RESULTS):
        yield {
            "quantity": quantity,
            "trials": trials,
            "mean_mwh": stated(simulation.means[index]),
            "u_mwh": stated(simulation.uncertainties[index]),
            "low_mwh": stated(simulation.lows[index]),
            "high_mwh": stated(simulation.highs[index]),
            "confirmed": bool(gaps[index] <= tolerance * expanded[index] + 1e-6),
        }


def _finite(number: float) -> float | None:
    return None if isinf(number) else float(number)
