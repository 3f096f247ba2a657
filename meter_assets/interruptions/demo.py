"""A made-up wind cut on a September Sunday: an afternoon, and a night long enough to need an estimate."""

import os
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from pathlib import Path

from meter_assets.common.files import write_csv, write_text
from meter_assets.common.folder import DataFolder
from meter_assets.common.months import interval_starts
from meter_assets.intake.formats.interruptions import LISBON, QUARTER_HOUR

AFTERNOON, NIGHT = datetime(2025, 9, 14, 14, tzinfo=UTC), datetime(2025, 9, 14, 20, 15, tzinfo=UTC)
# Start, hours, and the caps in kW by wind farm.
WINDOWS = (
    (AFTERNOON, 1.0, {1: 900, 3: 1000}),
    (AFTERNOON + timedelta(hours=1), 2.5, {1: 900, 3: 1000, 5: 1200}),
    (NIGHT, 7.0, {3: 800, 7: 1100}),
)
DISOBEDIENT, ESTIMATED = 5, 3
DELIVERED = datetime(2025, 10, 8, 9, tzinfo=UTC)


def write_window(inbox: Path, start: datetime, end: datetime, caps: Mapping[str, int], version: int = 1) -> Path:
    """A file in the operator's layout, with zeros in its Dados rows."""
    first, last = start.astimezone(LISBON), end.astimezone(LISBON)
    ends = [f"{(at + QUARTER_HOUR).astimezone(LISBON):%Y;%m;%d;%H;%M}" for at in interval_starts(start, end, 15)]
    lines = [
        f"Inicio;{first:%Y;%m;%d;%H;%M};",
        f"Fim;{last:%Y;%m;%d;%H;%M};",
        *(f"PRE_Limitacao;{code};{cap};" for code, cap in caps.items()),
        *(f"Racio;{time};1.000000;" for time in ends),
        *(f"Dados;{code};{time};0.000;0.000;0.000;N;" for code in caps for time in ends),
    ]
    name = f"Interruptibilidade_GTGS_{first:%Y%m%d%H%M}_{last:%Y%m%d%H%M}_V{version:02}.txt"
    return write_text(inbox / "interruptions" / name, "\n".join([*lines, ""]))


def write_demo(folder: DataFolder) -> None:
    # The first version names a wind farm that the second takes out.
    files = [write_window(folder.inbox, AFTERNOON, AFTERNOON + timedelta(hours=1), {"GDWIND01": 900, "GDWIND02": 700})]
    limits: dict[tuple[int, datetime], int] = {}
    for start, hours, caps in WINDOWS:
        end = start + timedelta(hours=hours)
        files.append(write_window(folder.inbox, start, end, {f"GDWIND0{n}": cap for n, cap in caps.items()}, version=2))
        for at in interval_starts(start, end, 15):
            limits |= {(n, at): cap * (12 if n == DISOBEDIENT else 9) // 40 for n, cap in caps.items()}
    for path in files:
        os.utime(path, (DELIVERED.timestamp(), DELIVERED.timestamp()))
    uncut = _cut_reads(folder.inbox / "reads" / "reads_2025-09.csv", limits)
    estimates = [
        (f"GDWIND0{n}", at.isoformat(), kwh) for (n, at), kwh in uncut.items() if n == ESTIMATED and at >= NIGHT
    ]
    header = ("frontier_id", "interval_start", "estimated_kwh")
    write_csv(folder.inbox / "interruption_estimates" / "2025-09.csv", header, estimates)


def _cut_reads(path: Path, limits: Mapping[tuple[int, datetime], int]) -> dict[tuple[int, datetime], int]:
    """Bring the reads under order down to their limits, and return what they were."""
    keys = {f"WI0{n}0111-P,{at:%Y-%m-%dT%H:%M:%SZ}": (n, at) for n, at in limits}
    width, lines, uncut = len(next(iter(keys))), path.read_text(encoding="utf-8").split("\n"), {}
    for index, line in enumerate(lines):
        if key := keys.get(line[:width]):
            meter, time, energy, rest = line.split(",", 3)
            uncut[key] = int(energy)
            lines[index] = f"{meter},{time},{min(uncut[key], limits[key] - index % 7)},{rest}"
    write_text(path, "\n".join(lines))
    return uncut
