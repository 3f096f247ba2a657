"""What the system operator publishes for October: mostly our figures, and some of its usual mistakes."""

import pandas as pd

from meter_assets.common.folder import DataFolder
from meter_assets.metering.demo.reads import Reads, utc_text


def write_operator_files(folder: DataFolder, reads: Reads) -> None:
    def october(point: str) -> pd.DataFrame:
        return reads[f"{point}-P"].loc["2025-10", ["ao_kwh", "ai_kwh"]].copy()

    check, other, own = october("ROYA0211"), october("ROYA1901"), october("ROYA2902")
    both = other["ao_kwh"] - other["ai_kwh"] + own["ao_kwh"] - own["ai_kwh"]
    royal = check.assign(ao_kwh=(check["ao_kwh"] * own["ao_kwh"] / both.where(both > 0)).fillna(0).round())
    stopped = october("HY090111")
    stopped.loc["2025-10-10":"2025-10-17", "ao_kwh"] = 0
    published = {
        "GDROYAL": royal,  # its AI is the whole check point's, as under the old formula
        "GDHYDRO07": october("HY070111"),
        "GDHYDRO09": stopped,
        "GDHYDRO11": october("HY110111"),
        "GDHYDRO21": october("HY210111"),  # without our loss coefficient
    }
    table = pd.concat(
        frame.astype(int).assign(frontier_id=frontier, interval_start=utc_text(frame.index))
        for frontier, frame in published.items()
    )
    (folder.inbox / "operator").mkdir(parents=True, exist_ok=True)
    columns = ["frontier_id", "interval_start", "ao_kwh", "ai_kwh"]
    table.to_csv(folder.inbox / "operator" / "operator_2025-10.csv", columns=columns, index=False, lineterminator="\n")
