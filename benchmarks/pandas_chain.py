"""The chain as one would write it in plain vectorised pandas. It has no gates, findings, archive or audit trail."""

from pathlib import Path

import numpy as np
import pandas as pd

VALUES = ["ao_kwh", "ai_kwh", "q1_kvarh"]
ROLES = ["principal", "redundant", "check"]


def settle(folder):
    root = Path(folder)
    registry = {path.stem: pd.read_csv(path) for path in (root / "registry").glob("*.csv")}
    reads = pd.concat(pd.read_csv(path) for path in (root / "inbox/reads").iterdir())
    reads["interval_start"] = pd.to_datetime(reads["interval_start"], utc=True, format="ISO8601")
    reads = reads.merge(registry["meters"][["meter_id", "point_id", "role"]]).merge(registry["measuring_points"])

    limit = 1.2 * reads["max_kw"] * reads["interval_minutes"] / 60
    usable = reads[(reads["quality"] & 0x80 == 0) & reads["ao_kwh"].between(0, limit)]
    rank = usable["role"].map({role: place for place, role in enumerate(ROLES)}) + 3 * (usable["quality"] & 0x6E != 0)
    key = ["point_id", "interval_start"]
    chosen = usable.iloc[np.argsort(rank.to_numpy(), kind="stable")].drop_duplicates(key).set_index(key)[VALUES]
    times = pd.date_range(reads["interval_start"].min(), reads["interval_start"].max(), freq="15min")
    grid = pd.MultiIndex.from_product([registry["measuring_points"]["point_id"], times], names=key)
    validated = chosen.reindex(grid).interpolate(limit=3).fillna(0).reset_index()

    coefficients = registry["loss_coefficients"].query("magnitude == 'ao'").set_index("point_id")["coefficient"]
    net = validated.assign(ao_kwh=(validated["ao_kwh"] * validated["point_id"].map(coefficients).fillna(1)).round(3))
    terms = registry["frontier_points"].assign(point_id=lambda frame: frame["points"].str.split()).explode("point_id")
    totals = net.merge(terms[["frontier_id", "point_id"]]).groupby(["frontier_id", "interval_start"])[VALUES].sum()
    invoices = (
        registry["contracts"].set_index("frontier_id").assign(energy_kwh=totals["ao_kwh"].groupby("frontier_id").sum())
    )
    invoices["energy_amount"] = (invoices["energy_kwh"] * invoices["price_eur_mwh"] / 1000).round(2)
    for name, frame in {"validated": validated, "net": net, "totals": totals, "invoices": invoices}.items():
        frame.to_parquet(root / f"pandas_{name}.parquet")
