"""The registry of five made-up units, which can be repeated under other names."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from meter_assets.common.files import write_csv, write_text
from meter_assets.common.folder import DataFolder
from meter_assets.common.months import last_day
from meter_assets.system_services.products import RESERVES, RESPONSE_SCALED

UNIT_HEADER = (
    "unit_id,provider_id,technology,currency,capacity_mw,min_generation_mw,"
    "kinetic_energy_mws,lead_mvar,lag_mvar,min_srp_mw,max_down_time_hours"
)
FLEET = {
    "THERMAL1": ("ASHGROVE", "synchronous", "EUR", 150, 40, 1000, 52, 70, "", ""),
    "HYDRO1": ("ASHGROVE", "synchronous", "EUR", 40, 5, 160, 12, 18, "", ""),
    "WIND1": ("BRACKEN", "wind", "EUR", 60, 0, "", 20, 20, 6, ""),
    "BATTERY1": ("BRACKEN", "battery", "GBP", 30, -30, "", 10, 10, "", ""),
    "DEMAND1": ("CORRAN", "demand_side", "GBP", 12, 0, "", "", "", "", 2),
}
# The most of each product that a unit is contracted for; empty where its formula needs no maximum.
CONTRACTS: dict[str, dict[str, Any]] = {
    "THERMAL1": {"POR": 20, "SOR": 25, "TOR1": 25, "TOR2": 30, "RRS": 45, "SSRP": "", "SIR": ""}
    | dict.fromkeys(("RM1", "RM3", "RM8"), 150),
    "HYDRO1": {"SOR": 8, "TOR1": 15, "TOR2": 30, "RRS": 35, "RRD": 40, "SSRP": "", "SIR": ""}
    | dict.fromkeys(("RM1", "RM3", "RM8"), 40),
    "WIND1": {"FFR": 4, "POR": 5, "SOR": 5, "TOR1": 5, "SSRP": "", "DRR": "", "FPFAPR": ""},
    "BATTERY1": dict.fromkeys(("FFR", "POR", "SOR", "TOR1", "TOR2", "RRS", "RM1"), 30) | {"SSRP": "", "DRR": ""},
    "DEMAND1": dict.fromkeys(("TOR2", "RRS", "RM1", "RM3"), 12),
}
OFFERS = {"THERMAL1": (40, 8, 40, 45, 150, 400), "HYDRO1": (5, 1, 2, 5, 5, 5)}
STEPS: dict[str, dict[str, list[tuple[float, float | str, float | str]]]] = {
    "THERMAL1": {
        "hot": [(10, "", 2), (25, 5, 3)],
        "warm": [(8, 10, 1), (20, 20, 1.5), (30, "", 2)],
        "cold": [(5, 30, 0.4), (15, 45, 0.6), (30, "", 1)],
        "ramp_up": [(40, "", 1.5), (70, 10, 2), (110, 15, 1), (135, "", 0.5)],
    },
    "HYDRO1": {phase: [(5, "", 10)] for phase in ("hot", "warm", "cold", "ramp_up")},
}
EURO_RATES = {
    **{"FFR": 2.0, "POR": 3.0, "SOR": 1.9, "TOR1": 1.5, "TOR2": 1.2, "RRS": 0.3, "RRD": 0.6},
    **{"SSRP": 0.2, "SIR": 0.004, "RM1": 0.1, "RM3": 0.2, "RM8": 0.15, "DRR": 0.05, "FPFAPR": 0.1},
}
SHARED_TABLES = {
    "service_operators": """currency,name,tax_id,address,postcode,town,country,vat_rate
EUR,Example Grid South,IE0000000A,1 Example Quay,X00 0000,Dublin,IE,0.23
GBP,Example Grid North,GB000000000,1 Example Road,BT0 0XX,Belfast,GB,0.2
""",
    "service_providers": """provider_id,name,tax_id,address,postcode,town,country,email
ASHGROVE,Ashgrove Example Power,IE0000001B,2 Example Street,X00 0000,Cork,IE,accounts@ashgrove.example
BRACKEN,Bracken Example Renewables,IE0000002C,3 Example Street,X00 0000,Sligo,IE,accounts@bracken.example
CORRAN,Corran Example Demand,GB000000001,4 Example Street,BT0 0XX,Derry,GB,accounts@corran.example
""",
    "service_scarcity_bands": "above_percent,scalar,valid_from\n60,4.7,2018-01-01\n70,6.3,2018-01-01\n",
    "service_charge_rates": """charge,item,currency,rate
direct_trip,,EUR,2000
fast_wind_down,,EUR,1500
slow_wind_down,,EUR,1000
short_notice,,EUR,40
incentive,reactive_power,EUR,0.3
rocof_payment,,EUR,500
rocof_charge,,EUR,250
""",
}


def write_registry(folder: DataFolder, units: Mapping[str, str], month: date) -> None:
    """`units` maps each unit's name to its model in FLEET. Contracts run for the one month."""

    def write(name: str, header: str, rows: Iterator[tuple[object, ...]]) -> None:
        write_csv(folder.registry / f"{name}.csv", header.split(","), rows)

    for name, text in SHARED_TABLES.items():
        write_text(folder.registry / f"{name}.csv", text)
    write("service_units", UNIT_HEADER, ((unit, *FLEET[model]) for unit, model in units.items()))
    contracts = [(unit, model, *entry) for unit, model in units.items() for entry in CONTRACTS[model].items()]
    write(
        "service_contracts",
        "unit_id,product,max_volume,response,valid_from,valid_to",
        (
            (unit, product, most, _response(model, product), month, last_day(month))
            for unit, model, product, most in contracts
        ),
    )
    write(
        "service_reserve_curves",
        "unit_id,product,measured_from,offset_mw,reserve_mw",
        (
            (unit, product, *corner)
            for unit, model, product, most in contracts
            if product in RESERVES
            for corner in _corners(model, float(most))
        ),
    )
    write(
        "service_offers",
        "unit_id,min_stable_mw,hot_hours,warm_hours,hot_start_minutes,warm_start_minutes,cold_start_minutes",
        ((unit, *OFFERS[model]) for unit, model in units.items() if model in OFFERS),
    )
    write(
        "service_offer_steps",
        "unit_id,phase,step,level_mw,wait_minutes,rate_mw_min",
        (
            (unit, phase, number, *step)
            for unit, model in units.items()
            for phase, steps in STEPS.get(model, {}).items()
            for number, step in enumerate(steps, 1)
        ),
    )
    write(
        "service_rates",
        "product,currency,rate",
        (
            (product, currency, round(rate * share, 5))
            for currency, share in (("EUR", 1), ("GBP", 0.85))
            for product, rate in EURO_RATES.items()
        ),
    )
    write(
        "service_performance_scalars",
        "unit_id,product,scalar,valid_from",
        ((unit, "POR", 0.9, month.replace(day=10)) for unit, model in units.items() if model == "THERMAL1"),
    )


def _response(model: str, product: str) -> str:
    return "" if product not in RESPONSE_SCALED else "static" if model == "WIND1" else "dynamic"


def _corners(model: str, most: float) -> list[tuple[str, float, float]]:
    rising = [("GMN", 0, most * 0.5), ("GMN", 20, most)] if model == "THERMAL1" else []
    return [*rising, ("GMX", most, most), ("GMX", 0, 0)]
