"""Building a small DS3 data folder."""

from collections import defaultdict
from datetime import datetime
from zoneinfo import ZoneInfo

from meter_assets.system_services.products import PRODUCTS
from meter_assets_tests.support import Office

ZONE = "Europe/Dublin"
ADDRESS = {"address": "1 Quay", "postcode": "X00", "town": "Cork", "country": "IE"}
SLIDE_CURVE = (("GMN", 0, 15), ("GMN", 20, 25), ("GMX", 50, 25), ("GMX", 30, 20), ("GMX", 0, 0))


class Fleet(Office):
    """Rows are gathered by keyword, and written by `settle`. Every rate is 1 unless rates are added.

    The folder keeps Madrid's time, which system services must not follow.
    """

    def __init__(self, root, settings="[service_volumes]\nmax_silence_hours = 0"):
        super().__init__(root)
        self.settings(settings, first_month="2025-06")
        self.files = defaultdict(list)
        self.register("operators", currency="EUR", name="South", tax_id="IE1", vat_rate=0.23, **ADDRESS)
        self.register("operators", currency="GBP", name="North", tax_id="GB1", vat_rate=0.2, **ADDRESS)
        for provider in ("P", "Q"):
            self.register("providers", provider_id=provider, name=f"{provider} Ltd", tax_id=f"IE{provider}", **ADDRESS)

    def register(self, table, **row):
        self.files[f"registry/service_{table}.csv"].append(row)

    def deliver(self, kind, file="a", **row):
        self.files[f"inbox/service_{kind}/{file}.csv"].append(row)

    def unit(self, unit, technology="synchronous", **columns):
        defaults = {"provider_id": "P", "currency": "EUR", "capacity_mw": 150, "min_generation_mw": 20}
        self.register("units", unit_id=unit, technology=technology, **(defaults | columns))

    def contract(self, unit, *products, curve=(), **columns):
        for product in products:
            self.register("contracts", unit_id=unit, product=product, **({"response": "dynamic"} | columns))
            for side, offset, reserve in curve:
                corner = {"measured_from": side, "offset_mw": offset, "reserve_mw": reserve}
                self.register("reserve_curves", unit_id=unit, product=product, **corner)

    def offer(self, unit, stable, boundaries, starts, **phases):
        """Each phase is a list of (level, wait, rate)."""
        times = {f"{name}_start_minutes": time for name, time in zip(("hot", "warm", "cold"), starts, strict=True)}
        hot, warm = boundaries
        self.register("offers", unit_id=unit, min_stable_mw=stable, hot_hours=hot, warm_hours=warm, **times)
        for phase, steps in phases.items():
            for number, (level, wait, rate) in enumerate(steps):
                step = {"level_mw": level, "wait_minutes": wait, "rate_mw_min": rate}
                self.register("offer_steps", unit_id=unit, phase=phase, step=number, **step)

    def signal(self, unit, at, file="a", **values):
        self.deliver("signals", file, unit_id=unit, changed_at=at, **values)

    def declare(self, unit, at, item, value):
        self.deliver("declarations", unit_id=unit, changed_at=at, item=item, value=value)

    def settle(self, *months):
        if "registry/service_rates.csv" not in self.files:
            for product in PRODUCTS:
                for currency in ("EUR", "GBP"):
                    self.register("rates", product=product, currency=currency, rate=1)
        for path, rows in self.files.items():
            names = list(dict.fromkeys(name for row in rows for name in row))
            self.table(path, ",".join(names), ([row.get(name) for name in names] for row in rows))
        return self.run(*months)

    def volume(self, unit, product, at):
        """The volume and its bound, in the half hour that starts at a local time."""
        [(volume, bound)] = self.rows(
            "SELECT volume, bound_by FROM service_volumes WHERE unit_id = ? AND product = ? AND interval_start = ?",
            unit,
            product,
            datetime.fromisoformat(at).replace(tzinfo=ZoneInfo(ZONE)),
        )
        return float(volume), bound

    def messages(self, rule):
        return dict(self.rows("SELECT subject_id, message FROM findings WHERE rule = ?", rule))
