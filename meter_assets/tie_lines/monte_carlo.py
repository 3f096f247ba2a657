"""The month's model, products and cosine included, evaluated for drawn errors.

A phase's intervals that share certificates, direction and quadrant add up to one phasor, so a trial costs a few dozen
terms, not thousands. That is exact for certificates of one point. With load points, the phasor takes their weighted mean.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from meter_assets.tie_lines import gum
from meter_assets.tie_lines.certificates import as_inputs
from meter_assets.tie_lines.gum import Array
from meter_assets.tie_lines.model import Correction
from meter_assets.tie_lines.quantities import METER_ERROR

VOLTAGE, CURRENT, ANGLE = range(3)
ACTS_ON = {
    "vt_ratio_pct": VOLTAGE,
    "voltage_drop_pct": VOLTAGE,
    "ct_ratio_pct": CURRENT,
    "vt_phase_min": ANGLE,
    "ct_phase_min": ANGLE,
}


@dataclass(frozen=True)
class Phasor:
    energy: complex
    # What it counts for in each result.
    weights: Array
    # What one standard uncertainty of each certificate does to its voltage, current (both relative) and angle.
    effects: Array


class MonthModel:
    """From each used certificate's deviation, in standard uncertainties, to the results."""

    def __init__(self, correction: Correction) -> None:
        phasors = list(_phasors(correction))
        self.energy = np.array([phasor.energy for phasor in phasors])[:, None]
        self.weights = np.array([phasor.weights for phasor in phasors]).T
        self.effects = np.stack([phasor.effects for phasor in phasors], axis=1)
        # The meter's term is linear.
        self.meters = np.zeros((len(self.weights), len(correction.uses)))
        for column, use in enumerate(correction.uses):
            if use.certificate.quantity == METER_ERROR:
                change = correction.slopes[METER_ERROR][use.place] * use.uncertainties
                self.meters[:, column] = correction.weights[:, use.place[0]] @ change
        self.meter_correction = correction.results(correction.ends - correction.phases.real.sum(axis=1))[:, None]

    def __call__(self, deviations: Array) -> Array:
        voltage, current, angle = self.effects @ deviations
        active = (1 + voltage) * (1 + current) * (self.energy.real * np.cos(angle) - self.energy.imag * np.sin(angle))
        return self.weights @ active + self.meter_correction + self.meters @ deviations


def simulate_month(correction: Correction, probability: float, trials: int, seed: int) -> gum.Simulation:
    inputs = as_inputs([(use.certificate, use.certificate.points[0]) for use in correction.uses])
    return gum.simulate(MonthModel(correction), inputs, probability, trials, seed)


def _phasors(correction: Correction) -> Iterator[Phasor]:
    for place in product(range(2), range(3)):
        energy = correction.phases[place]
        own = {
            column: use
            for column, use in enumerate(correction.uses)
            if use.place == place and use.certificate.quantity in ACTS_ON
        }
        changes = {c: correction.slopes[use.certificate.quantity][place] * use.uncertainties for c, use in own.items()}
        traits = [correction.readings.share_a, correction.from_a, energy.real < 0, energy.imag < 0]
        _, sets = np.unique(np.array([*traits, *(use.applies for use in own.values())]), axis=1, return_inverse=True)
        for members in (sets.ravel() == label for label in range(sets.max() + 1)):
            total, effects = energy[members].sum(), np.zeros((3, len(correction.uses)))
            for column, use in own.items():
                target = ACTS_ON[use.certificate.quantity]
                if base := -total.imag if target == ANGLE else total.real:
                    effects[target, column] = changes[column][members].sum() / base
            yield Phasor(total, correction.weights[:, place[0], members.argmax()], effects)
