"""How far a unit can rise in a given time, along its technical offer data."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from types import SimpleNamespace as Row

import numpy as np

from meter_assets.system_services.products import WARMTHS
from meter_assets.system_services.volumes.steps import Floats, Integers


@dataclass(frozen=True)
class Trajectory:
    """Output against minutes, straight between its points. A wait is two points at one level."""

    minutes: Floats
    levels: Floats

    def level_after(self, output: Floats, minutes: float) -> Floats:
        """From where it first reaches `output`, so a unit standing at a trigger level has the whole wait ahead."""
        upper = np.clip(np.searchsorted(self.levels, output), 1, len(self.levels) - 1)
        rise = self.levels[upper] - self.levels[upper - 1]
        share = np.divide(output - self.levels[upper - 1], rise, out=np.zeros(len(output)), where=rise > 0)
        now = self.minutes[upper - 1] + share.clip(0, 1) * (self.minutes[upper] - self.minutes[upper - 1])
        return np.interp(now + minutes, self.minutes, self.levels)


def _phase(steps: Sequence[Row], name: str) -> list[Row]:
    return sorted((step for step in steps if step.phase == name), key=lambda step: step.step)


def _trace(*legs: tuple[Sequence[Row], float, float]) -> Trajectory:
    """Through each phase's steps, from one level to another."""
    minutes, levels = [0.0], [legs[0][1]]

    def rise_to(level: float, rate: float) -> None:
        minutes.append(minutes[-1] + (level - levels[-1]) / rate)
        levels.append(level)

    for steps, bottom, top in legs:
        rate = steps[0].rate_mw_min
        for step in steps:
            if bottom <= step.level_mw <= top:
                rise_to(step.level_mw, rate)
                minutes.append(minutes[-1] + (step.wait_minutes or 0))
                levels.append(step.level_mw)
            if step.level_mw <= top:
                rate = step.rate_mw_min or rate
        rise_to(top, rate)
    return Trajectory(np.array(minutes), np.array(levels))


def synchronous_potential(
    capacity: float, offer: Row, steps: Sequence[Row], output: Floats, warmth: Integers, minutes: float
) -> Floats:
    """The rise within `minutes`. `warmth` indexes WARMTHS; at or below 0 MW the unit must start first."""
    stable = offer.min_stable_mw
    ramp_up = (_phase(steps, "ramp_up"), stable, capacity)
    level = _trace(ramp_up).level_after(output, minutes)
    off = output <= 0
    for index, name in enumerate(WARMTHS):
        load_up = _phase(steps, name)
        start = _trace((load_up, load_up[0].level_mw, stable), ramp_up)
        loading = (warmth == index) & ~off & (output < stable)
        level[loading] = start.level_after(output[loading], minutes)
        left = minutes - getattr(offer, f"{name}_start_minutes")
        level[(warmth == index) & off] = np.interp(left, start.minutes, start.levels) if left >= 0 else 0
    return np.maximum(level - output, 0)


def non_synchronous_potential(capacity: float, steps: Sequence[Row], output: Floats, minutes: float) -> Floats:
    """Along its ramp-up steps, whose first rate also holds below them; without any, straight to capacity."""
    if not (ramp_up := _phase(steps, "ramp_up")):
        return np.maximum(capacity - output, 0)
    bottom = min(ramp_up[0].level_mw, float(output.min()))
    return np.maximum(_trace((ramp_up, bottom, capacity)).level_after(output, minutes) - output, 0)


def offer_problems(unit: Row, offer: Row | None, steps: Sequence[Row]) -> Iterator[str]:
    """Whatever keeps the offer data from giving one trajectory, each with its row."""
    synchronous = unit.technology == "synchronous"
    if synchronous and offer is None:
        yield "it has no row in service_offers"
    elif synchronous and offer:
        place = f"service_offers, row {offer.file_row}"
        if offer.warm_hours < offer.hot_hours:
            yield f"{place}: warm_hours is below hot_hours"
        if offer.min_stable_mw > unit.capacity_mw:
            yield f"{place}: min_stable_mw is above the capacity of {unit.capacity_mw:g} MW"
    for name in (*WARMTHS, "ramp_up"):
        phase = _phase(steps, name)
        if synchronous and not phase:
            yield f"service_offer_steps has no {name} phase"
        stable = offer.min_stable_mw if synchronous and offer else None
        for step, cause in _phase_problems(unit, phase, stable):
            yield f"service_offer_steps, row {step.file_row}: {cause}"


def _phase_problems(unit: Row, phase: Sequence[Row], stable: float | None) -> Iterator[tuple[Row, str]]:
    for first in phase[:1]:
        if first.rate_mw_min is None:
            yield first, "a phase's first step needs a rate"
        if first.phase == "ramp_up" and stable is not None and first.level_mw > stable:
            yield first, f"ramp-up has no rate between min_stable_mw and {first.level_mw:g} MW"
        if first.phase != "ramp_up" and unit.technology != "synchronous":
            yield first, "only a synchronous unit has a load-up phase"
    for earlier, step in pairwise(phase):
        if step.level_mw <= earlier.level_mw:
            yield step, f"{step.level_mw:g} MW is not above the step before"
    for step in phase:
        if step.rate_mw_min is not None and step.rate_mw_min <= 0:
            yield step, "the rate is not above 0"
        if step.level_mw > unit.capacity_mw:
            yield step, f"{step.level_mw:g} MW is above the capacity"
        elif step.phase != "ramp_up" and stable is not None and not 0 <= step.level_mw <= stable:
            yield step, f"load-up at {step.level_mw:g} MW is not between 0 and min_stable_mw"
