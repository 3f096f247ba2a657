"""A unit's yearly revenue, from its settled months or from a way of running it."""

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from meter_assets.common.errors import UsageError
from meter_assets.common.money import round_half_away, to_cents
from meter_assets.system_services.products import LOOK_AHEAD_HOURS, PRODUCTS, WARMTHS
from meter_assets.system_services.settings import VolumeSettings
from meter_assets.system_services.tables import SQL
from meter_assets.system_services.volumes.averages import Averages
from meter_assets.system_services.volumes.formulas import available_volumes, product_scalars
from meter_assets.system_services.volumes.terms import Terms, read_terms
from meter_assets.warehouse.sql import Connection

YEAR_HOURS = 8760


class Estimate(NamedTuple):
    product: str
    volume_hours: Decimal
    currency: str
    amount: Decimal


@dataclass(frozen=True)
class Profile:
    """A year of running at one output, and of standing by, cold. In the remaining hours it is out of service."""

    running_hours: float
    output_mw: float
    standby_hours: float = 0
    # By default the registered capacity.
    availability_mw: float | None = None
    # By default enough for every product.
    stored_mwh: float | None = None
    avr_share: float = 0
    scarcity_scalar: float = 1


def estimate_from_history(db: Connection, unit: str) -> list[Estimate]:
    """The last twelve months with a payment, scaled from the half hours that could be settled to a year."""
    estimates = [
        Estimate(
            product,
            round_half_away(Fraction(volume_hours) * 2 * YEAR_HOURS / half_hours, 3),
            currency,
            to_cents(Fraction(amount) * 2 * YEAR_HOURS / half_hours),
        )
        for product, currency, half_hours, volume_hours, amount in SQL.run(db, "revenue_history", unit=unit).fetchall()
    ]
    if not estimates:
        raise UsageError(f"Unit {unit} has no settled month; describe its year with --running-hours and --output-mw")
    return sorted(estimates, key=lambda estimate: (estimate.currency, PRODUCTS.index(estimate.product)))


def estimate_from_profile(
    db: Connection, unit: str, day: date, profile: Profile, rules: VolumeSettings
) -> list[Estimate]:
    """By the formulas of settlement, on the terms, rates and performance scalars in force on `day`."""
    if profile.running_hours + profile.standby_hours > YEAR_HOURS + 24:
        raise UsageError("The running and standby hours add up to more than a year")
    terms = next((terms for terms in read_terms(db, day, day + timedelta(days=1)) if terms.unit.unit_id == unit), None)
    if terms is None:
        raise UsageError(f"Unit {unit} is not registered with a contract on {day}")
    currency = terms.unit.currency
    prices = dict(SQL.run(db, "unit_prices", unit=unit, currency=currency, day=day).fetchall())
    averages, hours = _averages(terms, profile), np.array([profile.running_hours, profile.standby_hours])
    estimates = []
    for contract in sorted(terms.contracts, key=lambda contract: PRODUCTS.index(contract.product)):
        product = contract.product
        problems = [
            *terms.contract_problems(contract),
            *(terms.offer_problems if terms.lacks_trajectory(contract) else []),
        ]
        if product not in prices:
            problems.append(f"service_rates has no rate in {currency} on {day}")
        if problems:
            raise UsageError(f"{product} of unit {unit} cannot be estimated: {'; '.join(problems)}")
        volume_hours = available_volumes(terms, contract, averages, rules).volume * hours
        scaled = volume_hours @ product_scalars(contract, averages, rules)
        scaled *= 1 if product == "SIR" else profile.scarcity_scalar
        amount = to_cents(Decimal(f"{scaled:.6f}") * prices[product])
        estimates.append(Estimate(product, Decimal(f"{volume_hours.sum():.3f}"), currency, amount))
    return estimates


def _averages(terms: Terms, profile: Profile) -> Averages:
    """Two half hours: one running, one standing by. Only a synchronous unit disconnects to stand by."""
    unit, output = terms.unit, np.array([profile.output_mw, 0.0])
    connected = np.array([1.0, 0.0 if terms.synchronous else 1.0])
    availability = unit.capacity_mw if profile.availability_mw is None else profile.availability_mw
    return Averages(
        output_mw=output,
        availability_ahead=np.full(2 + 2 * LOOK_AHEAD_HOURS, float(availability)),
        stored_mwh=np.full(2, np.inf if profile.stored_mwh is None else profile.stored_mwh),
        connected=connected,
        avr_on=np.full(2, float(profile.avr_share)),
        can_start=np.ones(2),
        standing_by=1 - connected,
        reactive_capable=connected * (output >= (unit.min_srp_mw or 0) if unit.technology == "wind" else 1),
        fault_capable=connected,
        capable_output_mw=output.clip(0),
        warmth=np.array([WARMTHS.index("hot"), WARMTHS.index("cold")]),
    )
