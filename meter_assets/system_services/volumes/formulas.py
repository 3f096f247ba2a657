"""Each product's available volume, from a unit's terms and half-hour averages."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from meter_assets.system_services.products import BOUNDS, RAMPING_WINDOWS, RESERVES, RESPONSE_SCALED
from meter_assets.system_services.settings import VolumeSettings
from meter_assets.system_services.volumes.averages import Averages
from meter_assets.system_services.volumes.steps import Floats, Integers
from meter_assets.system_services.volumes.terms import Row, Terms
from meter_assets.system_services.volumes.trajectory import non_synchronous_potential, synchronous_potential

# Far below the sixth decimal that is stored, and far above a float's error: closer limits are a tie.
NOISE = 1e-9


@dataclass(frozen=True)
class Volumes:
    volume: Floats
    # Indexes BOUNDS.
    bound_by: Integers
    capability: Floats
    declared: Floats

    @classmethod
    def of(cls, capability: Floats, name: str) -> "Volumes":
        count = len(capability)
        return cls(capability, np.full(count, BOUNDS.index(name)), capability, np.full(count, np.nan))

    def at_most(self, limit: Floats | float | None, name: str) -> "Volumes":
        """On a tie the earlier limit keeps the credit."""
        if limit is None:
            return self
        floor = np.maximum(limit, 0)
        bound_by = np.where(floor < self.volume - NOISE, BOUNDS.index(name), self.bound_by)
        return replace(self, volume=np.minimum(self.volume, floor), bound_by=bound_by)

    def as_declared(self, declared: Floats) -> "Volumes":
        return replace(self.at_most(declared, "declaration"), declared=declared)

    def for_fraction(self, fraction: Floats) -> "Volumes":
        return self.at_most(self.volume * fraction, "status")


def reserve_curve(corners: Sequence[Row], gmn: float, output: Floats, gmx: Floats) -> Floats:
    """Straight between corners. Where low availability makes the two sides overlap, the lower one holds."""
    rising, falling = (
        sorted((corner.offset_mw, corner.reserve_mw) for corner in corners if corner.measured_from == side)
        for side in ("GMN", "GMX")
    )
    above, below = output - gmn, gmx - output
    sides = [np.interp(at, *np.array(side).T) for at, side in ((above, rising), (below, falling)) if side]
    reserve = sides[0]
    if rising and falling:
        past_rise, before_fall = (above - rising[-1][0]).clip(0), (below - falling[-1][0]).clip(0)
        between = past_rise + before_fall
        share = np.divide(past_rise, between, out=np.zeros(len(output)), where=between > 0)
        reserve = np.where(between > 0, sides[0] + share * (sides[1] - sides[0]), np.minimum(*sides))
    return np.where((output >= gmn) & (output < gmx), reserve, 0)


def _net_output(terms: Terms, averages: Averages) -> Floats:
    """A machine that is off stands at 0 MW, whatever its auxiliaries draw."""
    if not terms.synchronous:
        return averages.output_mw
    return np.where(averages.connected == 0, averages.output_mw.clip(0), averages.output_mw)


def _reserve(terms: Terms, contract: Row, averages: Averages, settings: VolumeSettings) -> Volumes:
    product, corners = contract.product, terms.curve(contract.product)
    gmn = contract.gmn_mw
    if gmn is None:
        gmn = 0 if product == "RRD" else terms.unit.min_generation_mw
    maximum = max(corner.reserve_mw for corner in corners) if contract.max_volume is None else contract.max_volume
    output = _net_output(terms, averages) if product == "RRD" else averages.output_mw
    volumes = Volumes.of(reserve_curve(corners, gmn, output, averages.availability_mw), "curve")
    volumes = volumes.at_most(maximum, "contract").as_declared(averages.declared(product, maximum))
    if terms.stores_energy:
        lasts = averages.stored_mwh + NOISE >= volumes.volume * settings.sustain_seconds(product) / 3600
        volumes = volumes.at_most(np.where(lasts, np.inf, 0), "stored_energy")
    if product in ("RRS", "RRD"):
        volumes = volumes.for_fraction(averages.connected if product == "RRS" else averages.standing_by)
    return volumes


def _ramping(terms: Terms, contract: Row, averages: Averages) -> Volumes:
    unit, output = terms.unit, _net_output(terms, averages)
    horizon, window_end = RAMPING_WINDOWS[contract.product]
    if contract.flexible:
        volumes = Volumes.of(np.full(len(output), contract.flexible_mw), "flexible")
    elif terms.synchronous and terms.offer:
        rise = synchronous_potential(unit.capacity_mw, terms.offer, terms.steps, output, averages.warmth, 60 * horizon)
        volumes = Volumes.of(rise, "potential")
    else:
        volumes = Volumes.of(
            non_synchronous_potential(unit.capacity_mw, terms.steps, output, 60 * horizon), "potential"
        )
    volumes = volumes.at_most(averages.lowest_availability(window_end) - output, "availability")
    volumes = volumes.at_most(contract.max_volume, "contract")
    volumes = volumes.as_declared(averages.declared(contract.product, contract.max_volume))
    if terms.stores_energy:
        volumes = volumes.at_most(averages.stored_mwh / (window_end - horizon), "stored_energy")
    if unit.technology == "demand_side" and unit.max_down_time_hours < window_end - horizon:
        volumes = volumes.at_most(0, "max_down_time")
    if terms.synchronous:
        volumes = volumes.for_fraction(np.where(averages.connected == 0, averages.can_start, 1))
    return volumes


def _reactive_power(terms: Terms, contract: Row, averages: Averages) -> Volumes:
    unit = terms.unit
    factor = np.where(averages.output_mw > 0, 1 - terms.ssrp_min_generation / unit.capacity_mw, 1)
    lead = np.minimum(unit.lead_mvar, averages.declared("LEAD", unit.lead_mvar))
    lag = np.minimum(unit.lag_mvar, averages.declared("LAG", unit.lag_mvar))
    volumes = Volumes.of((unit.lead_mvar + unit.lag_mvar) * factor, "capability")
    volumes = volumes.at_most(contract.max_volume, "contract").as_declared((lead + lag) * factor)
    return volumes.for_fraction(averages.reactive_capable)


def _inertia(terms: Terms, contract: Row, averages: Averages, settings: VolumeSettings) -> Volumes:
    energy, minimum = terms.unit.kinetic_energy_mws, terms.unit.min_generation_mw
    lowest, highest = settings.sir_lowest_factor, settings.sir_highest_factor
    generating = min(max(energy / minimum, lowest), highest) if minimum > 0 else highest
    volumes = Volumes.of(energy * (np.where(averages.output_mw > 0, generating, highest) - lowest), "capability")
    return volumes.at_most(contract.max_volume, "contract").for_fraction(averages.connected)


def _fault_response(terms: Terms, contract: Row, averages: Averages) -> Volumes:
    if contract.product == "DRR":
        volumes = Volumes.of(np.full(len(averages.output_mw), terms.unit.capacity_mw), "capability")
        return volumes.at_most(contract.max_volume, "contract").for_fraction(averages.fault_capable)
    volumes = Volumes.of(np.maximum(averages.output_mw, averages.capable_output_mw), "capability")
    return volumes.at_most(averages.capable_output_mw, "status").at_most(contract.max_volume, "contract")


def available_volumes(terms: Terms, contract: Row, averages: Averages, settings: VolumeSettings) -> Volumes:
    """For a contract whose terms have no problems."""
    if contract.product in RESERVES:
        return _reserve(terms, contract, averages, settings)
    if contract.product in RAMPING_WINDOWS:
        return _ramping(terms, contract, averages)
    if contract.product == "SSRP":
        return _reactive_power(terms, contract, averages)
    if contract.product == "SIR":
        return _inertia(terms, contract, averages, settings)
    return _fault_response(terms, contract, averages)


def product_scalars(contract: Row, averages: Averages, settings: VolumeSettings) -> Floats:
    if contract.product == "SSRP":
        return 1 + averages.avr_on
    scalar = contract.product_scalar
    if scalar is None and contract.product in RESPONSE_SCALED:
        scalar = settings.static_scalar if contract.response == "static" else settings.dynamic_scalar
    return np.full(len(averages.avr_on), 1.0 if scalar is None else float(scalar))
