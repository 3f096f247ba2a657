"""A made-up fleet, with made-up rates, for one month of the demo."""

from datetime import timedelta

from meter_assets.common.demo import DEMO_MONTHS, DEMO_SEED
from meter_assets.common.files import write_csv, write_text
from meter_assets.common.folder import DataFolder
from meter_assets.common.months import interval_starts, month_bounds
from meter_assets.system_services.demo.fleet import FLEET, write_registry
from meter_assets.system_services.demo.signals import penetration_percent, unit_signals
from meter_assets.system_services.settings import ZoneSettings

MONTH = DEMO_MONTHS[1]
SIGNAL_MINUTES = 10

DECLARATIONS = """unit_id,changed_at,item,value
THERMAL1,2025-10-08 09:10,POR,12
THERMAL1,2025-10-08 17:40,POR,
THERMAL1,2025-10-14 00:00,LAG,40
THERMAL1,2025-10-16 12:00,LAG,
HYDRO1,2025-10-20 06:00,RM8,15
"""
EVENTS = """unit_id,occurred_at,charge,item,quantity,notice_minutes,hours
THERMAL1,2025-10-09 19:00,direct_trip,,128,,
THERMAL1,2025-10-22 14:05,short_notice,,30,45,
THERMAL1,2025-10-14 00:00,incentive,reactive_power,30,,60
HYDRO1,2025-10-01 00:00,rocof_payment,,1,,
WIND1,2025-10-01 00:00,rocof_charge,,1,,
"""


def write_demo(folder: DataFolder) -> None:
    write_registry(folder, {name: name for name in FLEET}, MONTH)
    start, end = month_bounds(MONTH, ZoneSettings().timezone)
    for number, name in enumerate(FLEET):
        signals = unit_signals(name, start, end + timedelta(hours=16), SIGNAL_MINUTES, DEMO_SEED + number)
        rows = ((name, f"{at}Z", *values) for at, *values in zip(*signals.values(), strict=True))
        write_csv(folder.inbox / "service_signals" / f"{name}.csv", ("unit_id", *signals), rows)
    half_hours = [at.isoformat() for at in interval_starts(start, end, 30)]
    write_csv(
        folder.inbox / "service_penetration" / "snsp.csv",
        ("interval_start", "snsp_percent"),
        zip(half_hours, penetration_percent(len(half_hours)), strict=True),
    )
    write_text(folder.inbox / "service_declarations" / "declarations.csv", DECLARATIONS)
    write_text(folder.inbox / "service_events" / "events.csv", EVENTS)
    # The demand-side unit always offers 12 MW; the operator has it at 9 MW for three hours.
    write_csv(
        folder.inbox / "service_statements" / "DEMAND1.csv",
        ("unit_id", "interval_start", "product", "volume"),
        (
            ("DEMAND1", at, product, 9 if 500 <= index < 506 else 12)
            for product in ("TOR2", "RRS", "RM1")
            for index, at in enumerate(half_hours)
        ),
    )
