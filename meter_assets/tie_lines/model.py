"""The corrected energy of a line's intervals, and its derivative by every certified error."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from meter_assets.tie_lines import gum
from meter_assets.tie_lines.certificates import Certificate, Point, as_inputs
from meter_assets.tie_lines.gum import Array
from meter_assets.tie_lines.quantities import BY_VOLTAGE, ENDS, METER_ERROR, PHASE_ERRORS
from meter_assets.tie_lines.settings import PhaseSign

PER_CENT = 0.01
ARC_MINUTE = np.pi / 10800
# How the current transformer's phase error enters the angle.
CT_SIGNS = {"iec": 1, "printed": -1}


@dataclass(frozen=True)
class Readings:
    """A line's usable intervals, which run along the last axis. Before that come the end and the phase."""

    # U·I·t·(cos φ + j sin φ), in MWh and Mvarh.
    energy: NDArray[np.complex128]
    # NaN where unknown.
    voltage_kv: Array
    current_a: Array
    # By end alone.
    metered_mwh: Array
    days: NDArray[np.datetime64]
    # Operator A's part of the length.
    share_a: Array


@dataclass(frozen=True)
class Use:
    """A certificate, the intervals that it corrects, and its points' weights in each: 0 in the others."""

    certificate: Certificate
    applies: NDArray[np.bool_]
    weights: Array

    @property
    def place(self) -> tuple[int, int]:
        return ENDS.index(self.certificate.end), (self.certificate.phase or 1) - 1

    @property
    def values(self) -> Array:
        return np.array([point.value for point in self.certificate.points]) @ self.weights

    @property
    def uncertainties(self) -> Array:
        return np.array([point.uncertainty for point in self.certificate.points]) @ self.weights


class Correction:
    """Results are in the order of quantities.RESULTS, and inputs in that of `points`."""

    def __init__(self, readings: Readings, certificates: Sequence[Certificate], phase_sign: PhaseSign) -> None:
        self.readings, self.uses = readings, _uses(readings, certificates)
        self.points: list[tuple[Certificate, Point]] = [
            (use.certificate, point) for use in self.uses for point in use.certificate.points
        ]
        self.inputs = as_inputs(self.points)
        errors = {quantity: np.zeros(readings.energy.shape) for quantity in (*PHASE_ERRORS, METER_ERROR)}
        for use in self.uses:
            errors[use.certificate.quantity][use.place] += use.values
        voltage = 1 - PER_CENT * (errors["vt_ratio_pct"] + errors["voltage_drop_pct"])
        current = 1 - PER_CENT * errors["ct_ratio_pct"]
        turn = ARC_MINUTE * (CT_SIGNS[phase_sign] * errors["ct_phase_min"] - errors["vt_phase_min"])
        # Each phase, corrected for all but the meter.
        self.phases = readings.energy * (voltage * current) * np.exp(1j * turn)
        self.ends = self.phases.real.sum(axis=1) - PER_CENT * errors[METER_ERROR][:, 0] * readings.metered_mwh
        by_voltage, by_angle = -PER_CENT * self.phases.real / voltage, ARC_MINUTE * self.phases.imag
        # The derivative of an end's energy by each error, in each interval.
        self.slopes = {
            "vt_ratio_pct": by_voltage,
            "voltage_drop_pct": by_voltage,
            "ct_ratio_pct": -PER_CENT * self.phases.real / current,
            "vt_phase_min": by_angle,
            "ct_phase_min": -CT_SIGNS[phase_sign] * by_angle,
            METER_ERROR: -PER_CENT * readings.metered_mwh[:, None],
        }
        self.from_a = self.totals_by_interval(self.ends)[-1] >= 0
        totals = _total_weights(readings.share_a)
        # What each end's interval counts for in each result.
        self.weights = np.concatenate([totals, totals * self.from_a, totals * ~self.from_a])

    def totals_by_interval(self, ends: Array) -> Array:
        return (_total_weights(self.readings.share_a) * ends).sum(axis=1)

    def results(self, ends: Array) -> Array:
        return np.einsum("ret,et->r", self.weights, ends)

    def sensitivities(self, prices: Array | float = 1.0) -> Array:
        """An error is the same in every interval, so its derivatives are summed before anything is squared."""
        columns = [self.weights[:, use.place[0]] @ (self._derivatives(use) * prices).T for use in self.uses]
        return np.hstack([np.zeros((len(self.weights), 0)), *columns])

    def budget(self, probability: float) -> gum.Budget:
        return gum.propagate(self.sensitivities(), self.inputs, probability)

    def virtual_point_uncertainties(self) -> Array:
        """Of each interval by itself."""
        weights = _total_weights(self.readings.share_a)[-1]
        rows = [weights[use.place[0]] * self._derivatives(use) for use in self.uses]
        sensitivities = np.vstack([np.zeros((0, len(self.from_a))), *rows]).T
        return gum.combined_uncertainty(gum.variance_terms(sensitivities, self.inputs))

    def _derivatives(self, use: Use) -> Array:
        return use.weights * self.slopes[use.certificate.quantity][use.place]


def _total_weights(share_a: Array) -> Array:
    """By total, in the order of quantities.TOTALS, then end and interval."""
    one, none, share_b = np.ones_like(share_a), np.zeros_like(share_a), 1 - share_a
    return np.array(
        [(one, none), (none, one), (one, -one), (share_a, -share_a), (share_b, -share_b), (share_b, share_a)]
    )


def _uses(readings: Readings, certificates: Sequence[Certificate]) -> list[Use]:
    """A certificate applies until the next one starts, even once it has lapsed."""
    starts: dict[object, list[date]] = {}
    for certificate in certificates:
        starts.setdefault(certificate.error, []).append(certificate.valid_from or date.min)
    uses = []
    for certificate in certificates:
        start = certificate.valid_from or date.min
        until = min((later for later in starts[certificate.error] if later > start), default=date.max)
        applies = (readings.days >= np.datetime64(start)) & (readings.days < np.datetime64(until))
        if applies.any():
            uses.append(Use(certificate, applies, certificate.weights(load_on(certificate, readings)) * applies))
    return uses


def load_on(certificate: Certificate, readings: Readings) -> Array:
    loads = readings.voltage_kv if certificate.quantity in BY_VOLTAGE else readings.current_a
    phases = loads[ENDS.index(certificate.end)]
    return phases[certificate.phase - 1] if certificate.phase else phases.mean(axis=0)
