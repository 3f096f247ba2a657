"""Ramping margin, against hand arithmetic and a minute-by-minute simulation."""

from datetime import UTC, datetime, timedelta
from random import Random

import pytest

from meter_assets_tests.system_services.fleet import Fleet

RAMPING = ("RM1", "RM3", "RM8")
START = "2025-06-01 00:00"
OFFER = {
    "stable": 40,
    "boundaries": (8, 40),
    "starts": (30, 150, 470),
    "hot": [(10, None, 2), (20, 5, 4)],
    "warm": [(10, 10, 1)],
    "cold": [(5, None, 0.5)],
    "ramp_up": [(40, None, 1), (60, 10, 0.5)],
}


@pytest.fixture(scope="module")
def june(tmp_path_factory):
    fleet = Fleet(tmp_path_factory.mktemp("june"))
    for unit in ("STEAM", "RESTED", "FLEXIBLE"):
        fleet.unit(unit)
        fleet.offer(unit, **OFFER)
        flexible = {"flexible": "yes", "flexible_mw": 55} if unit == "FLEXIBLE" else {}
        fleet.contract(unit, *RAMPING, max_volume=140, **flexible)
        fleet.signal(unit, "2025-05-01 00:00", output_mw=50, availability_mw=150, connected=1)
    fleet.signal("RESTED", "2025-05-31 00:00", output_mw=0, connected=0)
    fleet.signal("RESTED", "2025-06-03 00:00", output_mw=10, connected=1)
    fleet.signal("RESTED", "2025-06-03 01:00", output_mw=40)
    fleet.signal("RESTED", "2025-06-03 02:00", output_mw=10)
    fleet.signal("STEAM", "2025-06-02 00:00", output_mw=0, connected=0)
    fleet.signal("STEAM", "2025-06-05 00:00", can_start=0)
    fleet.signal("STEAM", "2025-06-10 00:00", output_mw=50, connected=1)
    fleet.declare("STEAM", "2025-06-11 00:00", "RM1", 12)
    fleet.signal("STEAM", "2025-07-01 02:00", availability_mw=70)
    fleet.unit("STORE", "battery", capacity_mw=30, min_generation_mw=-30)
    fleet.contract("STORE", *RAMPING, max_volume=60)
    fleet.signal("STORE", START, output_mw=-10, availability_mw=30, stored_mwh=100)
    fleet.unit("DEMAND", "demand_side", capacity_mw=12, min_generation_mw=0, max_down_time_hours=5)
    fleet.contract("DEMAND", *RAMPING, max_volume=12)
    fleet.register("offer_steps", unit_id="DEMAND", phase="ramp_up", step=1, level_mw=0, rate_mw_min=0.1)
    fleet.signal("DEMAND", START, output_mw=0, availability_mw=12)
    fleet.settle("2025-06")
    return fleet


@pytest.mark.parametrize(
    ("unit", "product", "at", "expected"),
    [
        pytest.param("STEAM", "RM1", "01 00:00", (30, "potential"), id="10 min to 60, a dwell of 10, 40 min at 0.5"),
        pytest.param("STEAM", "RM1", "02 07:30", (55, "potential"), id="hot: start 30, load-up 15, ramp 15"),
        pytest.param("STEAM", "RM1", "02 08:00", (0, "potential"), id="warm: too slow to start"),
        pytest.param("STEAM", "RM3", "02 08:00", (30, "potential"), id="warm: start 150, soak 10, 20 min at 1"),
        pytest.param("STEAM", "RM8", "02 08:00", (140, "contract"), id="warm: full output in 8 hours"),
        pytest.param("STEAM", "RM8", "03 16:00", (10, "potential"), id="cold: block 5, 10 min at 0.5"),
        pytest.param("STEAM", "RM8", "05 00:00", (0, "status"), id="unable to start"),
        pytest.param("STEAM", "RM1", "11 00:00", (12, "declaration"), id="declared"),
        pytest.param("STEAM", "RM3", "30 18:00", (90, "potential"), id="the window ends as availability falls"),
        pytest.param("STEAM", "RM3", "30 18:30", (20, "availability"), id="the month looks into the next"),
        pytest.param("RESTED", "RM3", "01 00:00", (30, "potential"), id="warmth is carried in"),
        pytest.param("RESTED", "RM1", "03 00:30", (30, "potential"), id="a cold start loads up cold"),
        pytest.param("RESTED", "RM1", "03 02:00", (57.5, "potential"), id="once stable it is hot"),
        pytest.param("FLEXIBLE", "RM1", "01 00:00", (55, "flexible"), id="the override"),
        pytest.param("STORE", "RM1", "01 00:00", (40, "potential"), id="from charging to discharging"),
        pytest.param("STORE", "RM3", "01 00:00", (20, "stored_energy"), id="100 MWh over 5 hours"),
        pytest.param("DEMAND", "RM1", "01 00:00", (6, "potential"), id="an hour at 0.1"),
        pytest.param("DEMAND", "RM3", "01 00:00", (12, "potential"), id="down time equals the window"),
        pytest.param("DEMAND", "RM8", "01 00:00", (0, "max_down_time"), id="down time is too short"),
    ],
)
def test_margin_and_its_bound(june, unit, product, at, expected):
    assert june.volume(unit, product, f"2025-06-{at}") == expected


def test_a_unit_with_nothing_after_the_month_is_warned_of(june):
    assert set(june.messages("service_look_ahead_missing")) == {"RESTED", "FLEXIBLE", "STORE", "DEMAND"}


def random_phase(random, bottom, top, break_points, triggers):
    """Rates by the level they start from, and waits by their trigger level."""
    levels = [bottom, *random.sample(range(bottom + 1, top), break_points)]
    rates = {level: random.choice([0.1, 0.25, 0.4, 0.7, 1, 3]) for level in levels}
    return rates, {level: random.randint(1, 50) for level in random.sample(range(bottom, top + 1), triggers)}


def simulate(load_up, ramp_up, stable, capacity, output, notice, minutes):
    """The output after driving a machine through each minute in turn. `notice` is None if it is on."""
    phase = ramp_up if output >= stable else load_up
    waits, waiting = dict(phase[1]), notice or 0
    for minute in range(minutes + 1):
        left = 1 if minute < minutes else 0
        while True:
            spent = min(left, waiting)
            left, waiting = left - spent, waiting - spent
            if waiting > 0:
                break
            output = max(output, min(load_up[0]))
            if output in waits:
                waiting = waits.pop(output)
            elif phase is load_up and output >= stable:
                phase, waits = ramp_up, dict(ramp_up[1])
            elif left <= 0 or output >= capacity:
                break
            else:
                rate = phase[0][max(level for level in phase[0] if level <= output)]
                stop = min(level for level in (*phase[0], *waits, stable, capacity) if level > output)
                needed = (stop - output) / rate
                output, left = (stop, left - needed) if needed <= left else (output + rate * left, 0)
    return output


def test_margins_agree_with_a_simulation_on_random_offer_data(tmp_path):
    fleet, random, expected, seen = Fleet(tmp_path), Random(8), {}, set()
    start, count = datetime(2025, 5, 31, 23, tzinfo=UTC), 96
    for unit in (f"U{number}" for number in range(16)):
        stable, capacity = random.randint(30, 120), random.randint(200, 450)
        phases = {name: random_phase(random, random.randint(0, 20), stable, 2, 2) for name in ("hot", "warm", "cold")}
        phases["ramp_up"] = random_phase(random, stable, capacity, 4, 3)
        hot, warm = sorted(random.sample(range(1, 7), 2))
        starts = dict(zip(phases, sorted(random.choice([60, random.randint(1, 500)]) for _ in range(3)), strict=False))
        steps = {
            name: [(level, waits.get(level), rates.get(level)) for level in sorted({*rates, *waits})]
            for name, (rates, waits) in phases.items()
        }
        fleet.unit(unit, capacity_mw=capacity)
        fleet.offer(unit, stable, (hot, warm), starts.values(), **steps)
        fleet.contract(unit, *RAMPING, max_volume=400, valid_to="2025-06-02")
        outputs = [stable]
        while len(outputs) < count + 32:
            triggers = [level for _, waits in phases.values() for level in waits if level]
            choices = [random.randint(1, stable), random.randint(stable, capacity), random.choice(triggers)]
            outputs += [0] * random.randint(1, 14) if random.random() < 0.25 else [random.choice(choices)]
        available = [capacity if random.random() < 0.98 else random.randint(0, capacity) for _ in outputs]
        hours_off, warmth = 0, "hot"
        for index, output in enumerate(outputs):
            at = start + timedelta(minutes=30 * index)
            fleet.signal(unit, at.isoformat(), output_mw=output, availability_mw=available[index], connected=output > 0)
            if output >= stable:
                warmth = "hot"
            elif output == 0 or hours_off:
                warmth = "hot" if hours_off < hot else "warm" if hours_off < warm else "cold"
            hours_off = 0 if output else hours_off + 0.5
            seen.add((warmth, min(output, 1) + (output >= stable)))
            for product, horizon, window in (("RM1", 1, 3), ("RM3", 3, 8), ("RM8", 8, 16)) * (index < count):
                notice = None if output else starts[warmth]
                level = simulate(phases[warmth], phases["ramp_up"], stable, capacity, output, notice, 60 * horizon)
                ceiling = min(available[index : index + 2 * window])
                expected[unit, product, at] = max(0, min(level - output, ceiling - output, 400))
    fleet.settle()
    rows = fleet.rows("SELECT unit_id, product, interval_start, volume::DOUBLE FROM service_volumes")
    assert {row[:3]: row[3] for row in rows} == pytest.approx(expected, abs=1e-6)
    assert len(seen) == 7, "off and loading at each warmth, and ramping"
