"""Wind farms in Lisbon time, and orders to them."""

from datetime import datetime

from meter_assets.common.months import interval_starts, month_bounds, parse_month
from meter_assets.interruptions.demo import write_window

LISBON = "Europe/Lisbon"


def utc(text):
    return datetime.fromisoformat(f"{text}Z")


def register(office, prices, minutes=15, extra=""):
    """Farm X sells as GDX at a fixed price, under the scheme."""
    office.settings(extra, timezone=LISBON)
    office.plants(*prices, minutes=minutes)
    office.registry(
        "plants",
        "plant_id,name,technology,capacity_kw,owner_email",
        *(f"{name},{name},wind,1000,{name.lower()}@example.com" for name in prices),
    )
    contracts = (f"GD{name},fixed,{price},yes" for name, price in prices.items())
    office.registry("contracts", "frontier_id,kind,price_eur_mwh,interruption_scheme", *contracts)


def reads(office, month, levels, changes=None, minutes=15):
    """Each farm makes its level in every interval, but for `changes`, by farm and UTC time; None is no read."""
    changed = {(farm, utc(at)): kwh for (farm, at), kwh in (changes or {}).items()}
    rows = [
        (f"{farm}-P", at.isoformat(), kwh, 0, 0)
        for at in interval_starts(*month_bounds(parse_month(month), LISBON), minutes)
        for farm, level in levels.items()
        if (kwh := changed.get((farm, at), level)) is not None
    ]
    office.reads(f"{month}.csv", rows)


def order(office, start, end, *farms, cap=400, version=1):
    return write_window(office.folder.inbox, utc(start), utc(end), {f"GD{farm}": cap for farm in farms}, version)


def amounts(office, table="interruption_compensations"):
    return dict(office.rows(f"SELECT frontier_id, sum(amount)::VARCHAR FROM {table} GROUP BY 1"))
