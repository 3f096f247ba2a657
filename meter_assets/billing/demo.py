"""Made-up contracts for the demo's frontier points, and made-up prices in OMIE's layout."""

import csv
import math
from datetime import date, timedelta
from random import Random

from meter_assets.common.demo import DEMO_MONTHS, DEMO_SEED, DEMO_TIMEZONE
from meter_assets.common.files import write_csv, write_text
from meter_assets.common.folder import DataFolder
from meter_assets.common.months import last_day, local_midnight

QUARTER_HOURS_FROM = date(2025, 10, 1)
TAXED = ("GDARCTIC", "GDHUMEN", "GDHYDRO03", "GDHYDRO04")
HEADER = ("frontier_id", "kind", "zone", "price_eur_mwh", "vat_rate", "interruption_scheme", "valid_to")


def write_demo(folder: DataFolder) -> None:
    with (folder.registry / "frontier_points.csv").open(encoding="utf-8") as file:
        frontiers = list(dict.fromkeys(row["frontier_id"] for row in csv.DictReader(file)))
    write_csv(folder.registry / "contracts.csv", HEADER, map(_contract, frontiers))
    _write_terms(folder)
    random, day = Random(DEMO_SEED), DEMO_MONTHS[0]
    while day <= last_day(DEMO_MONTHS[-1]):
        write_text(folder.inbox / "prices" / f"marginalpdbc_{day:%Y%m%d}.1", _price_file(day, random))
        day += timedelta(days=1)


def _write_terms(folder: DataFolder) -> None:
    """HYDRO03 reaches its cap. HYDRO04's terms end in November, short of their minimum hours."""
    remuneration = "entitled_mw,rinv_eur_mw_year,ro_eur_mwh,maximum_hours,minimum_hours,threshold_hours"
    supply = zip(range(1, 7), (182, 161, 139, 124, 108, 96), (28.8, 15.1, 6.6, 5.2, 1.9, 1.1), strict=True)
    tables: dict[str, tuple[str, list[tuple[object, ...]]]] = {
        "specific_remuneration": (
            f"{remuneration},valid_from,valid_to",
            [
                ("GDHYDRO03", 3.56, 61250, 11.4, 900, "", "", DEMO_MONTHS[0], ""),
                ("GDHYDRO04", 1.34, 84300, "", "", 6500, 2000, DEMO_MONTHS[0], last_day(DEMO_MONTHS[-1])),
            ],
        ),
        "agent_fees": ("fee_eur_mwh", [(frontier, 0.45) for frontier in ("GDARCTIC", "GDHYDRO03", "GDHYDRO04")]),
        "supply_terms": (
            "tariff_period,energy_eur_mwh,contracted_kw,power_eur_kw_year",
            [(frontier, f"P{n}", energy, 40, power) for n, energy, power in supply for frontier in TAXED],
        ),
        "generation_tax": ("rate", [(frontier, 0.07) for frontier in TAXED]),
    }
    for name, (header, rows) in tables.items():
        write_csv(folder.registry / f"{name}.csv", ["frontier_id", *header.split(",")], rows)


def _contract(frontier: str) -> tuple[object, ...]:
    if "GDWIND01" <= frontier <= "GDWIND08":
        return (frontier, "fixed", "", 70 + 3.25 * int(frontier[-1]), 0.23, "yes", "")
    if frontier == "GDHUMEN":
        return (frontier, "fixed", "", 47.35, 0.21, "no", "")
    # HYDRO20 is in the Canaries, whose last hour of November needs December's first price; HYDRO30's contract ends.
    return (frontier, "market", "ES", "", 0.21, "no", "2025-11-20" if frontier == "GDHYDRO30" else "")


def _price_file(day: date, random: Random) -> str:
    per_hour = 4 if day >= QUARTER_HOURS_FROM else 1
    hours = (local_midnight(day + timedelta(days=1), DEMO_TIMEZONE) - local_midnight(day, DEMO_TIMEZONE)) // timedelta(
        hours=1
    )
    level, sunshine = random.uniform(65, 100), random.uniform(30, 95)
    lines = ["MARGINALPDBC;"]
    for period in range(hours * per_hour):
        hour = period / per_hour
        spain = (
            level
            - sunshine * math.exp(-((hour - 14) ** 2) / 12)
            + 35 * math.exp(-((hour - 20.5) ** 2) / 3)
            + random.gauss(0, 3)
        )
        lines.append(f"{day:%Y;%m;%d};{period + 1};{spain + max(0, random.gauss(-2, 3)):.2f};{spain:.2f};")
    return "\r\n".join([*lines, "*", ""])
