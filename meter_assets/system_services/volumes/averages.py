"""One unit's half-hour averages, from its step changes."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from meter_assets.system_services.products import LONGEST_START_HOURS, LOOK_AHEAD_HOURS
from meter_assets.system_services.volumes.steps import HALF_HOUR, HOUR, NO_STEPS, ONE, Floats, Integers, Steps
from meter_assets.system_services.volumes.terms import Row, Terms


@dataclass(frozen=True)
class Averages:
    """A value for each half hour. service_averages describes the columns."""

    output_mw: Floats
    # This one runs on for LOOK_AHEAD_HOURS.
    availability_ahead: Floats
    stored_mwh: Floats
    connected: Floats
    avr_on: Floats
    can_start: Floats
    standing_by: Floats
    reactive_capable: Floats
    fault_capable: Floats
    capable_output_mw: Floats
    # Indexes WARMTHS.
    warmth: Integers
    # By item, the declaration's average with 0 for the time without one, and that time's fraction.
    declarations: Mapping[str, tuple[Floats, Floats]] = field(default_factory=dict)

    @property
    def availability_mw(self) -> Floats:
        return self.availability_ahead[: len(self.output_mw)]

    def lowest_availability(self, hours: int) -> Floats:
        return sliding_window_view(self.availability_ahead, 2 * hours)[: len(self.output_mw)].min(axis=1)

    def declared(self, item: str, contracted: float) -> Floats:
        if item not in self.declarations:
            return np.full(len(self.output_mw), contracted)
        declared, undeclared = self.declarations[item]
        return declared + undeclared * contracted


def average_signals(terms: Terms, series: Mapping[str, Steps], edges: Integers) -> Averages:
    def signal(name: str) -> Steps:
        return series.get(name, NO_STEPS).changes()

    output, connected, can_start = signal("output_mw"), signal("connected"), signal("can_start").true_at_first()
    reactive = connected.during(signal("reactive_capable").true_at_first())
    if terms.unit.technology == "wind":
        reactive = reactive.during(output.flag(output.value >= round((terms.unit.min_srp_mw or 0) * ONE)))
    fault_capable = connected.during(signal("fault_capable").true_at_first())
    ahead = np.append(edges, edges[-1] + HALF_HOUR * np.arange(1, 2 * LOOK_AHEAD_HOURS + 1))
    return Averages(
        output_mw=output.average(edges),
        availability_ahead=signal("availability_mw").average(ahead),
        stored_mwh=signal("stored_mwh").average(edges),
        connected=connected.average(edges),
        avr_on=signal("avr_on").average(edges),
        can_start=can_start.average(edges),
        standing_by=connected.flag(connected.value == 0).during(can_start).average(edges),
        reactive_capable=reactive.average(edges),
        fault_capable=fault_capable.average(edges),
        capable_output_mw=Steps(output.at, output.value.clip(0)).during(fault_capable).average(edges),
        warmth=_warmth(terms.offer, connected, output, edges[:-1]),
        declarations={
            item: (
                Steps(steps.at, steps.value.clip(0)).average(edges),
                steps.flag(steps.value < 0).true_at_first().average(edges),
            )
            for item, steps in series.items()
            if item.isupper()
        },
    )


def _warmth(offer: Row | None, connected: Steps, output: Steps, instants: Integers) -> Integers:
    """By hours off. A start keeps the warmth it began with until it reaches stable generation."""
    if offer is None or not len(connected.at):
        return np.zeros(len(instants), np.int64)
    # The first step is where the record begins, not a switching: that state has held for ever.
    since = np.append(-np.inf, connected.at[1:].astype(float))
    step = (np.searchsorted(connected.at, instants, side="right") - 1).clip(0)
    off_before = np.append(0, np.diff(since))[step]
    stable = np.append(-np.inf, output.at[output.value >= round(offer.min_stable_mw * ONE)])
    last_stable = stable[np.searchsorted(stable, instants, side="right") - 1]
    elapsed = instants - since[step]
    starting = (last_stable < since[step]) & (elapsed < LONGEST_START_HOURS * HOUR)
    hours = np.where(connected.value[step] == 0, elapsed, np.where(starting, off_before, 0)) / HOUR
    return (hours >= offer.hot_hours).astype(np.int64) + (hours >= offer.warm_hours)
