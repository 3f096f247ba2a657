"""A line's month of quarter-hours with its budget, beside GTC in the same run: python -m benchmarks.tie_lines."""

import time
from collections.abc import Callable
from datetime import date
from functools import partial
from itertools import product
from math import cos, pi
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import GTC
import numpy as np

from meter_assets.catalog import CATALOG
from meter_assets.common.files import write_csv, write_text
from meter_assets.common.folder import DataFolder
from meter_assets.common.months import interval_starts, month_bounds
from meter_assets.pipeline.lifecycle import open_session
from meter_assets.tie_lines.certificates import Certificate, Point
from meter_assets.tie_lines.line_findings import EVERY_ERROR
from meter_assets.tie_lines.model import Correction, Readings
from meter_assets.tie_lines.monte_carlo import simulate_month
from meter_assets.tie_lines.quantities import ENDS, METER_ERROR, PHASE_ERRORS, PHASES
from meter_assets.tie_lines.rows import budget_rows
from meter_assets.tie_lines.settings import MonteCarloSettings

STARTS = interval_starts(*month_bounds(date(2025, 1, 1), "UTC"), 15)
HOURS, SHARE_A = 0.25, 0.4


def made_up_line() -> tuple[Any, list[Certificate]]:
    """Voltage, current and angle by end, phase and interval; and 32 certificates."""
    random, shape = np.random.default_rng(1), (2, 3, len(STARTS))
    flow = 200 + 500 * np.sin(np.arange(len(STARTS)) / 15)
    voltage = random.normal(235, 0.3, shape) - np.array([0, 0.005])[:, None, None] * flow
    angle = random.normal(0.3, 0.002, shape) + pi * (flow < 0)
    certificates = []
    for end, phase, quantity in EVERY_ERROR:
        size = 3 if quantity.endswith("min") else 0.08
        certificates.append(Certificate(end, phase, quantity, (Point(-size * random.random(), size / 4),)))
    return np.array([voltage, np.broadcast_to(abs(flow), shape), angle]), certificates


def correct(measured: Any, certificates: list[Certificate]) -> Correction:
    voltage, current, angle = measured
    energy = voltage * current * np.exp(1j * angle) * HOURS / 1000
    days = np.datetime64("2025-01-01") + np.arange(len(STARTS)) // 96
    readings = Readings(energy, voltage, current, energy.real.sum(axis=1), days, np.full(len(STARTS), SHARE_A))
    return Correction(readings, certificates, "iec")


def with_product(measured: Any, certificates: list[Certificate]) -> Any:
    """All 18 results, and their ranked budgets as rows."""
    correction = correct(measured, certificates)
    budget = correction.budget(0.95)
    assert len(list(budget_rows(correction, budget))) == 18 * 32
    return np.array([correction.results(correction.ends)[:6], budget.uncertainties[:6]])


def phase_as_written(intervals: list[list[float]], errors: list[Any]) -> Any:
    """The model's formula for each interval."""
    vt, vt_angle, drop, ct, ct_angle, meter = errors
    return sum(
        kv * (1 - vt - drop) * amperes * (1 - ct) * GTC.cos(angle - vt_angle + ct_angle) * HOURS / 1000
        - meter * (kv * amperes * cos(angle) * HOURS / 1000)
        for kv, amperes, angle in intervals
    )


def phase_factored(intervals: list[list[float]], errors: list[Any]) -> Any:
    """What does not change between intervals is taken out of the sum, which holds for certificates of one point."""
    vt, vt_angle, drop, ct, ct_angle, meter = errors
    turn = ct_angle - vt_angle
    turned = sum(kv * amperes * GTC.cos(angle + turn) for kv, amperes, angle in intervals)
    metered = sum(kv * amperes * cos(angle) for kv, amperes, angle in intervals)
    return (turned * (1 - vt - drop) * (1 - ct) - meter * metered) * HOURS / 1000


def with_gtc(measured: Any, certificates: list[Certificate], phase_energy: Callable[..., Any]) -> Any:
    """The six totals and their budgets."""
    errors = {
        each.error: GTC.ureal(each.points[0].value, each.points[0].uncertainty)
        * (pi / 10800 if each.quantity.endswith("min") else 0.01)
        for each in certificates
    }
    ends = [0, 0]
    for (index, end), phase in product(enumerate(ENDS), PHASES):
        own = [*(errors[end, phase, quantity] for quantity in PHASE_ERRORS), errors[end, None, METER_ERROR]]
        ends[index] += phase_energy(measured[:, index, phase - 1].T.tolist(), own)
    losses = ends[0] - ends[1]
    results = [*ends, losses, losses * SHARE_A, losses * (1 - SHARE_A), ends[0] - losses * SHARE_A]
    assert all(GTC.reporting.budget(result, trim=0) for result in results)
    return np.array([[result.x for result in results], [result.u for result in results]])


def settle_files(measured: Any, certificates: list[Certificate], root: Path) -> None:
    folder = DataFolder(root)
    write_text(folder.settings, 'timezone = "UTC"\n')
    lines = "line_id,operator_a,operator_b,length_a_km,length_b_km,interval_minutes\nL,WEST,EAST,40,60,15\n"
    write_text(folder.registry / "tie_lines.csv", lines)
    write_csv(
        folder.registry / "certificates.csv",
        ("line_id", "end", "phase", "quantity", "value", "standard_uncertainty"),
        (("L", *each.error, each.points[0].value, each.points[0].uncertainty) for each in certificates),
    )
    write_csv(
        folder.inbox / "tie_lines" / "line.csv",
        ("line_id", "end", "phase", "interval_start", "voltage_kv", "current_a", "angle_deg"),
        (
            ("L", ENDS[end], phase + 1, start.isoformat(), kv, amperes, angle * 180 / pi)
            for end, phase in product(range(2), range(3))
            for start, (kv, amperes, angle) in zip(STARTS, measured[:, end, phase].T.tolist(), strict=True)
        ),
    )
    with open_session(folder, CATALOG, "benchmark") as session:
        session.settle()
        if session.failures or session.inbox.rejected:
            raise SystemExit(f"Not settled: {session.failures or session.inbox.rejected}")
        timed("Both stages, gates, statement", 1, lambda: session.settle([date(2025, 1, 1)]))


def timed(name: str, repeats: int, work: Callable[[], Any]) -> tuple[Any, Any]:
    """The result, and the least wall and CPU time of the repeats."""
    times = []
    for _ in range(repeats):
        wall, cpu = time.perf_counter(), time.process_time()
        result = work()
        times.append((time.perf_counter() - wall, time.process_time() - cpu))
    best = np.min(times, axis=0)
    print(f"{name:<30} {best[0] * 1000:8.1f} ms wall {best[1] * 1000:8.1f} ms CPU")
    return result, best


def main() -> None:
    line, options = made_up_line(), MonteCarloSettings()
    ours, our_time = timed("meter-assets", 3, lambda: with_product(*line))
    for name, phase_energy in (("model as written", phase_as_written), ("factored", phase_factored)):
        theirs, their_time = timed(f"GTC {GTC.version}, {name}", 3, partial(with_gtc, *line, phase_energy))
        print("  {:.0f} times as long by wall time, {:.0f} by CPU time".format(*their_time / our_time))
        print(f"  largest difference: {np.max(abs(ours - theirs) / theirs[1]):.1e} of the uncertainty")
    timed("Monte Carlo", 3, lambda: simulate_month(correct(*line), 0.95, options.trials, options.seed))
    with TemporaryDirectory() as root:
        settle_files(*line, Path(root))


if __name__ == "__main__":
    main()
