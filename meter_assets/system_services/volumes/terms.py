"""A unit's registry rows, cut into runs of days over which none of them changes."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property
from itertools import pairwise
from types import SimpleNamespace

from meter_assets.system_services.kinds import CONTRACTS, CURVES, OFFER_STEPS, OFFERS, UNITS
from meter_assets.system_services.products import RAMPING_WINDOWS, RESERVES, RESPONSE_SCALED, SYNCHRONOUS_ONLY
from meter_assets.system_services.volumes.trajectory import offer_problems
from meter_assets.warehouse.sql import Connection, records

# A registry row, with the columns of its kind as attributes and its decimals as floats.
Row = SimpleNamespace


@dataclass(frozen=True)
class Terms:
    first_day: date
    end_day: date
    unit: Row
    contracts: list[Row]
    corners: list[Row]
    offer: Row | None
    steps: list[Row]

    @property
    def synchronous(self) -> bool:
        return bool(self.unit.technology == "synchronous")

    @property
    def stores_energy(self) -> bool:
        stated = self.unit.stores_energy
        return bool(self.unit.technology == "battery" if stated is None else stated)

    def curve(self, product: str) -> list[Row]:
        return [corner for corner in self.corners if corner.product == product]

    @cached_property
    def offer_problems(self) -> list[str]:
        return list(offer_problems(self.unit, self.offer, self.steps))

    def contract_problems(self, contract: Row) -> Iterator[str]:
        """Why the product cannot be worked out, offer data aside."""
        product, unit = contract.product, self.unit
        if product in SYNCHRONOUS_ONLY and not self.synchronous:
            yield f"only a synchronous unit gives {product}"
        elif product == "SIR" and unit.kinetic_energy_mws is None:
            yield "SIR needs kinetic_energy_mws in service_units"
        elif product in RESERVES and not self.curve(product):
            yield f"{product} has no corners in service_reserve_curves"
        if product in RESPONSE_SCALED and contract.response is None and contract.product_scalar is None:
            yield f"{product} needs response or product_scalar in service_contracts"
        if product == "SSRP" and None in (unit.lead_mvar, unit.lag_mvar):
            yield "SSRP needs lead_mvar and lag_mvar in service_units"
        if product == "SSRP" and self.ssrp_min_generation > unit.capacity_mw:
            yield "SSRP's minimum generation is above capacity_mw in service_units"
        if product in RAMPING_WINDOWS and contract.max_volume is None:
            yield f"{product} needs max_volume in service_contracts"
        if product in RAMPING_WINDOWS and unit.technology == "demand_side" and unit.max_down_time_hours is None:
            yield "ramping margin needs max_down_time_hours in service_units"

    @property
    def ssrp_min_generation(self) -> float:
        stated = self.unit.ssrp_min_generation_mw
        return float(max(0, self.unit.min_generation_mw) if stated is None else stated)

    def lacks_trajectory(self, contract: Row) -> bool:
        return contract.product in RAMPING_WINDOWS and not contract.flexible and bool(self.offer_problems)

    def signals_needed(self, product: str) -> list[str]:
        headroom = product in RESERVES or product in RAMPING_WINDOWS
        needs = {
            "output_mw": product != "DRR",
            "availability_mw": headroom,
            "stored_mwh": headroom and self.stores_energy,
            "connected": not headroom or product in ("RRS", "RRD") or (product in RAMPING_WINDOWS and self.synchronous),
        }
        return [signal for signal, needed in needs.items() if needed]


def read_terms(db: Connection, first_day: date, end_day: date) -> list[Terms]:
    """For the days, `end_day` excluded, on which a unit is registered and has a contract; by unit and day."""
    units, *others = (
        _rows_by_unit(db, kind.table.name, first_day, end_day)
        for kind in (UNITS, CONTRACTS, CURVES, OFFERS, OFFER_STEPS)
    )
    terms = []
    for unit_id in sorted(units):
        tables = [units[unit_id], *(table[unit_id] for table in others)]
        changes = sorted({day for rows in tables for row in rows for day in (row.first_day, row.end_day)})
        for start, end in pairwise(changes):
            unit, contracts, corners, offer, steps = (
                [row for row in rows if row.first_day <= start < row.end_day] for rows in tables
            )
            if unit and contracts:
                terms.append(Terms(start, end, unit[0], contracts, corners, offer[0] if offer else None, steps))
    return terms


def _rows_by_unit(db: Connection, table: str, first_day: date, end_day: date) -> dict[str, list[Row]]:
    rows = defaultdict(list)
    for record in records(
        db,
        f"""SELECT *, greatest(valid_from, $first) AS first_day, least(valid_to, $last) + 1 AS end_day
            FROM {table} WHERE first_day < end_day ORDER BY file_row""",
        first=first_day,
        last=end_day - timedelta(days=1),
    ):
        cells = {name: float(cell) if isinstance(cell, Decimal) else cell for name, cell in record.items()}
        rows[record["unit_id"]].append(Row(**cells))
    return rows
