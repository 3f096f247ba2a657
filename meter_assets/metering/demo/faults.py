"""The faults planted in the demo's reads. September has few, so that it closes cleanly."""

import pandas as pd

from meter_assets.metering.demo.reads import Reads

INVALID, POWER_FAILURE = 0x80, 0x02


def plant_faults(healthy: Reads) -> Reads:
    reads = {meter: frame.copy() for meter, frame in healthy.items()}

    def hours(meter: str, start: str, count: int) -> pd.DatetimeIndex:
        return reads[meter].loc[start:].index[:count]

    def change(meter: str, start: str, count: int, **values: int) -> None:
        reads[meter].loc[hours(meter, start, count), list(values)] = list(values.values())

    def lose(meter: str, start: str, count: int) -> None:
        reads[meter] = reads[meter].drop(hours(meter, start, count))

    # ARCTIC falls back on its redundant meter, then on telemetry, and stays within the allowance.
    change("ARCT0111-P", "2025-10-07 09:00", 6, quality=INVALID)
    lose("ARCT0111-R", "2025-10-07 13:00", 2)
    # Auxiliary services that seem to export.
    change("HUME1221-P", "2025-10-20 10:00", 4, ao_kwh=35)
    for meter in ("ARCT1121-P", "ARCT1121-R"):
        change(meter, "2025-11-03 10:00", 2, ao_kwh=20)
    # ROYAL's generators cancel out, so that its formula divides by zero.
    change("ROYA1901-P", "2025-10-12 15:00", 1, ao_kwh=0, ai_kwh=12)
    change("ROYA2902-P", "2025-10-12 15:00", 1, ao_kwh=12, ai_kwh=0)
    # Too many invalid reads; a drifting redundant meter; a drifting check meter.
    change("HY010111-P", "2025-10-14 00:00", 30, quality=INVALID)
    for meter, share in (("HY030111-R", 0.994), ("HY020111-C", 1.03)):
        november = hours(meter, "2025-11-01", 720)
        reads[meter].loc[november, "ao_kwh"] = (reads[meter].loc[november, "ao_kwh"] * share).astype(int)
    # A gap too long to interpolate; a short one across a month end; one that a manual entry fills.
    lose("HY040111-P", "2025-10-21 08:00", 9)
    lose("HY160111-P", "2025-09-30 23:00", 3)
    lose("HY120111-P", "2025-10-09 10:00", 5)
    # A suspect read, a spike, and a frozen register.
    change("HY240111-P", "2025-09-17 11:00", 2, quality=POWER_FAILURE)
    change("HY280111-P", "2025-11-11 12:00", 1, ao_kwh=99999)
    change("HY320111-P", "2025-11-18 07:00", 16, ao_kwh=1234)
    # The check meter steps in.
    change("HY100111-P", "2025-10-02 16:00", 3, quality=INVALID)
    # A meter that nobody has registered, and one read given twice with different values.
    reads["HY990111-P"] = reads["HY330111-P"].loc["2025-11-24":"2025-11-25"]
    repeated = reads["HY310111-P"].loc[hours("HY310111-P", "2025-11-12 12:00", 1)]
    reads["HY310111-P"] = pd.concat([reads["HY310111-P"], repeated.assign(ao_kwh=repeated["ao_kwh"] - 100)])
    return reads
