"""A small low-voltage network whose figures can be worked out by hand. Its zone is Lisbon's, UTC in winter."""

from datetime import date, timedelta

from meter_assets.common.months import interval_starts, local_midnight
from meter_assets_tests.support import Office

ZONE = "Europe/Lisbon"
READING = "customer_id,supplier_id,start_date,end_date,kwh,profile"
# Compounded: LV 1.1 x 1.05 x 1.02 x 1.01, MV the last three, HV the last two, VHV 1.03.
LOSSES = {"BT": 0.1, "MT": 0.05, "AT": 0.02, "AT/RNT": 0.01, "MAT": 0.03}
NO_LOSSES = dict.fromkeys(LOSSES, 0)


def quarters(first, last):
    end = date.fromisoformat(last) + timedelta(days=1)
    return interval_starts(local_midnight(date.fromisoformat(first), ZONE), local_midnight(end, ZONE), 15)


class Network(Office):
    def __init__(self, root, *stages):
        """With stages, only those are run, which keeps a test quick."""
        super().__init__(root)
        self.settings(timezone=ZONE)
        if stages:
            self.catalog = type(self.catalog)(self.catalog.subjects)
            vars(self.catalog)["stages"] = {name: self.catalog.stages[name] for name in stages}

    def series(self, name, header, first, last, *series):
        """Each series is the cells after interval_start, or a function from the instant to them or to None."""
        cells = ((at, one(at) if callable(one) else one) for one in series for at in quarters(first, last))
        rows = [(at.isoformat(), *values) for at, values in cells if values is not None]
        return self.table(f"inbox/{name}.csv", f"interval_start,{header}", rows)

    def profiles(self, first, last, *series):
        self.series(f"load_profiles/{first}", "profile,value", first, last, *(series or [("C", 0.03)]))

    def losses(self, first, last, levels=NO_LOSSES):
        self.series(f"loss_profiles/{first}", "profile,value", first, last, *levels.items())

    def balance(self, first, last, values=(1, 0), name="balance"):
        self.series(f"system_balance/{name}", "inflow_kwh,special_regime_kwh", first, last, values)

    def telemetered(self, first, last, *series, name="telemetered"):
        self.series(f"telemetered/{name}", "supplier_id,voltage,kwh", first, last, *series)

    def readings(self, *rows, name="readings", header=READING):
        self.write(f"inbox/lv_readings/{name}.csv", "\n".join([header, *rows, ""]))

    def messages(self, rule):
        return [message for (message,) in self.rows("SELECT message FROM findings WHERE rule = ? ORDER BY ALL", rule)]

    def profiled(self):
        """Each supplier's profiled energy, and its provisional part."""
        rows = self.rows("SELECT supplier_id, sum(kwh), sum(provisional_kwh) FROM lv_profiled_energy GROUP BY ALL")
        return {supplier: (round(float(kwh), 2), round(float(part), 2)) for supplier, kwh, part in rows}
