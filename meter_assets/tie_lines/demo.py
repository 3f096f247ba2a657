"""Two made-up tie lines for one month: true flows, as instruments with known errors would read them."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import product
from typing import Any

import numpy as np

from meter_assets.common.demo import DEMO_MONTHS, DEMO_SEED, DEMO_TIMEZONE
from meter_assets.common.files import write_csv
from meter_assets.common.folder import DataFolder
from meter_assets.common.months import interval_starts, month_bounds
from meter_assets.tie_lines.kinds import CERTIFICATES, LINES
from meter_assets.tie_lines.model import ARC_MINUTE
from meter_assets.tie_lines.quantities import ENDS, METER_ERROR, PHASES

Row = dict[str, Any]

MONTH = DEMO_MONTHS[1]
RECALIBRATED = MONTH.replace(day=16)
# Name, operators, lengths, minutes, zone, price and nominal voltage.
MAIN = ("TL400", "Westgrid", "Eastgrid", 45, 75, 60, None, "78.50", 400)
SMALL = ("TL220", "Westgrid", "Northgrid", 30, 22, 60, None, "78.50", 220)
# Each error's usual size, and its expanded uncertainty at k = 2.
ERRORS = {
    "vt_ratio_pct": (0.08, 0.03),
    "vt_phase_min": (2.0, 1.5),
    "voltage_drop_pct": (0.05, 0.02),
    "ct_ratio_pct": (0.06, 0.02),
    "ct_phase_min": (3.0, 1.0),
}
METER_ERRORS = {"A": 0.05, "B": -0.04}
OHMS_PER_KM = 0.031


def write_demo(folder: DataFolder) -> None:
    random = np.random.default_rng(DEMO_SEED)
    write_csv(folder.registry / "tie_lines.csv", LINES.table.names[: len(MAIN)], [MAIN, SMALL])
    certificates: list[Row] = []
    for line, peak_mw in ((MAIN, 600), (SMALL, 180)):
        errors = {
            (end, phase): {name: round(size * random.uniform(-1, 1), 3) for name, (size, _) in ERRORS.items()}
            for end, phase in product(ENDS, PHASES)
        }
        for own in errors.values():
            own["voltage_drop_pct"] = -abs(own["voltage_drop_pct"])
        certificates += [{"line_id": line[0]} | row for row in _certificates(errors, is_main=line is MAIN)]
        header = ("line_id", "end", "interval_start", "phase", "voltage_kv", "current_a", "angle_deg")
        write_csv(
            folder.inbox / "tie_lines" / f"{line[0]}_{MONTH:%Y-%m}.csv",
            (*header, "energy_mwh", "reactive_mvarh"),
            _readings(line, peak_mw, errors, random),
        )
    names = [column.name for column in CERTIFICATES.file_columns]
    write_csv(folder.registry / "certificates.csv", names, ([row.get(name) for name in names] for row in certificates))


def _certificates(errors: dict[tuple[str, int], Row], *, is_main: bool) -> Iterator[Row]:
    """The main line has a meter recalibrated in mid-month. The small one has a lapsed certificate, and classes."""
    for end, error in METER_ERRORS.items():
        meter = {"end": end, "quantity": METER_ERROR, "value": error, "standard_uncertainty": 0.02}
        if end == "B":
            yield meter
        elif is_main:
            yield meter | {"valid_to": RECALIBRATED - timedelta(days=1)}
            yield meter | {"valid_from": RECALIBRATED, "standard_uncertainty": 0.012, "degrees_of_freedom": 20}
        else:
            yield meter | {"valid_to": date(2025, 8, 31)}
    for ((end, phase), own), (name, (_, expanded)) in product(errors.items(), ERRORS.items()):
        row = {"end": end, "phase": phase, "quantity": name}
        calibrated = row | {"value": own[name], "expanded_uncertainty": expanded, "coverage_factor": 2}
        if name == "voltage_drop_pct":
            yield row | {"value": own[name], "half_width": expanded}
        elif name.startswith("vt"):
            yield calibrated | {"correlation_group": f"{end} {name}", "correlation": 0.8}
        elif is_main:
            yield calibrated | {"load_pct": 5, "rated_current_a": 1200, "expanded_uncertainty": 2 * expanded}
            yield calibrated | {"load_pct": 100, "rated_current_a": 1200}
        else:
            yield row | {"accuracy_class": "0.2S", "rated_current_a": 600} if end == "B" else calibrated


def _readings(
    line: tuple[Any, ...], peak_mw: float, errors: dict[tuple[str, int], Row], random: np.random.Generator
) -> Iterator[tuple[object, ...]]:
    name, _, _, length_a, length_b, minutes, _, _, nominal_kv = line
    starts = [start.isoformat() for start in interval_starts(*month_bounds(MONTH, DEMO_TIMEZONE), minutes)]
    hours = np.arange(len(starts)) * minutes / 60
    power = peak_mw * (0.3 + 0.55 * np.sin(2 * np.pi * hours / 24) + random.normal(0, 0.05, len(hours)))
    at_a = nominal_kv / 3**0.5 * (1.02 + random.normal(0, 0.003, len(hours)))
    current = np.conj((power + 1j * (0.2 * power + 0.03 * peak_mw)) / 3 / at_a) * 1000
    at_b = at_a - current * (OHMS_PER_KM + 0.33j) * (length_a + length_b) / 1000
    for end, voltage in zip(ENDS, (at_a, at_b), strict=True):
        energy = np.zeros(len(hours), dtype=complex)
        for phase in PHASES:
            own = errors[end, phase]
            kv = abs(voltage) * (1 + (own["vt_ratio_pct"] + own["voltage_drop_pct"]) / 100)
            amperes = abs(current) * (1 + (own["ct_ratio_pct"] + METER_ERRORS[end]) / 100)
            angle = np.angle(voltage / current) + ARC_MINUTE * (own["vt_phase_min"] - own["ct_phase_min"])
            energy += kv * amperes * np.exp(1j * angle) * minutes / 60_000
            if line is MAIN:
                values = zip(starts, kv.round(3), amperes.round(2), np.degrees(angle).round(3), strict=True)
                yield from ((name, end, start, phase, *rest, None, None) for start, *rest in values)
        if line is not MAIN:
            totals = zip(starts, energy.real.round(4), energy.imag.round(4), strict=True)
            yield from ((name, end, start, None, None, None, None, *rest) for start, *rest in totals)
