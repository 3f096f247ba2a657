import os
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import settings as examples
from hypothesis import strategies as st

from meter_assets.common.money import to_cents
from meter_assets.interruptions.compensations import STAGE, compensate
from meter_assets.interruptions.settings import InterruptionSettings
from meter_assets.warehouse.sql import execute
from meter_assets_tests.interruptions.farms import amounts, order, reads, register, utc
from meter_assets_tests.support import Office

MARCH, APRIL = date(2024, 3, 1), date(2024, 4, 1)
PRICES = {"A": 80, "B": 50, "C": 100, "D": 50}
LEVELS = dict.fromkeys(PRICES, 100)
CUT = {("A", "2024-03-12 14:45"): 101, ("A", "2024-03-12 15:00"): 120, ("A", "2024-03-12 15:15"): 50}
# Lisbon's April begins at 23:00 UTC.
MONTH_END = {("A", "2024-03-31 22:45"): 10, ("A", "2024-03-31 23:00"): 40, ("A", "2024-03-31 23:15"): 200}


@pytest.fixture(scope="module")
def farms(tmp_path_factory):
    office = Office(tmp_path_factory.mktemp("farms"))
    register(office, PRICES)
    reads(office, "2024-03", LEVELS, CUT | MONTH_END)
    reads(office, "2024-04", LEVELS, MONTH_END)
    order(office, "2024-03-12 15:00", "2024-03-12 15:15", "A", "B")
    for path in (
        order(office, "2024-03-12 15:00", "2024-03-12 15:15", "A", version=2),
        order(office, "2024-03-12 15:15", "2024-03-12 15:30", "A"),
    ):
        os.utime(path, (utc("2024-04-12 22:00").timestamp(),) * 2)
    order(office, "2024-03-31 22:45", "2024-03-31 23:15", "A", cap=100)
    office.first_run = office.run("2024-03")
    office.run()
    return office


def test_hand_worked_amounts(farms):
    # 12 March: the baseline is (101 + 100) / 2; 120 loses nothing and 50 loses 50.5, or 4.04 EUR, among three.
    # The month end: the baseline is (100 + 200) / 2 on both sides, so 140 and 110 kWh are lost.
    rows = farms.rows(
        """SELECT month(billing_month), day(event_start), list(amount::VARCHAR ORDER BY frontier_id), sum(lost_kwh)::DOUBLE
           FROM interruption_compensations GROUP BY ALL ORDER BY ALL"""
    )
    assert rows == [
        (5, 12, ["4.04", "-1.35", "-1.35", "-1.34"], 50.5),
        (5, 31, ["11.20", "-3.74", "-3.73", "-3.73"], 140),
        (6, 31, ["8.80", "-2.94", "-2.93", "-2.93"], 110),
    ]


def test_one_month_run_alone_first_settles_the_energy_of_the_next(farms):
    settled = [(outcome.stage, outcome.month) for outcome in farms.first_run.outcomes]
    assert settled[-2:] == [("energy_sales", APRIL), (STAGE.name, MARCH)]


def test_versions_late_files_and_caps(farms):
    assert farms.rows("SELECT version, counts FROM interruption_windows ORDER BY window_start, 1 LIMIT 2") == [
        (1, False),
        (2, True),
    ]
    # Friday 12 April is the tenth working day. Only the files dated today are late.
    late = farms.rows(
        "SELECT month(month), subject_id[-21:] FROM findings WHERE rule = 'interruption_file_late' ORDER BY 1"
    )
    assert late == [(3, "_202403121515_V01.txt"), (4, "_202404010015_V01.txt")]
    # 480 kW against 400 in a run's first quarter-hour is allowed; 160 against 100 in its second is not.
    above = farms.rows("SELECT first_interval FROM findings WHERE rule = 'interruption_above_cap'")
    assert above == [(utc("2024-03-31 23:00"),)]


def test_the_gate_trips(farms):
    change = "UPDATE interruption_compensations SET {} WHERE frontier_id = '{}'"
    failures = farms.tripped(
        STAGE.name,
        "2024-03",
        change.format("amount = amount + 0.01", "GDB"),
        change.format("lost_kwh = 1", "GDA"),
        change.format("role = 'payer'", "GDA"),
        "UPDATE interruption_events SET status = 'held'",
    )
    assert failures == [
        {"Paid equals received, to the cent"},
        {
            "Lost energy is the sum of its quarter-hours",
            "Compensation is lost energy at the average price, rounded once",
        },
        {"No producer with an order pays", "An event's total is what all its ordered producers receive"},
        {"A held event has no amounts"},
    ]


def test_hourly_energy_is_spread_evenly(office):
    register(office, {"A": 80, "B": 50}, minutes=60)
    reads(office, "2024-03", {"A": 400, "B": 400}, {("A", "2024-03-12 15:00"): 100}, minutes=60)
    order(office, "2024-03-12 15:00", "2024-03-12 16:00", "A")
    office.run()
    assert amounts(office) == {"GDA": "24.00", "GDB": "-24.00"}
    assert office.findings("interruption_coarse_energy") == [("interruption_coarse_energy", "GDA", "warning")]


@contextmanager
def recalculated(session, change, months=(MARCH,), **options):
    db = session.db
    db.begin()
    try:
        db.execute("; ".join(f"DELETE FROM {name}" for name in ("findings", *(table.name for table in STAGE.outputs))))
        execute(db, change)
        for month in months:
            compensate(
                db, month, replace(session.settings, sections={"interruptions": InterruptionSettings(**options)})
            )
        yield db
    finally:
        db.rollback()


class TestVariations:
    @pytest.fixture(scope="class")
    @staticmethod
    def session(farms):
        with farms.session() as session:
            yield session

    ESTIMATE = """INSERT INTO delivered_interruption_estimates BY NAME
        SELECT 'GDA' AS frontier_id, TIMESTAMPTZ '2024-03-12 15:15:00Z' AS interval_start,
            200 AS estimated_kwh, 1 AS file_id, 2 AS file_row"""
    NO_SALES = "DELETE FROM energy_sales WHERE frontier_id = 'GDA';"
    VALUES = "UPDATE delivered_interruptions SET first_value = 0.5, third_value = 25.5 WHERE record = 'data'"

    @pytest.mark.parametrize(
        ("change", "options", "expected"),
        [
            ("", {"allocation_key": "value"}, ["4.04", "-1.01", "-2.02", "-1.01"]),
            (ESTIMATE, {}, ["12.00", "-4.00", "-4.00", "-4.00"]),
            (VALUES, {"metered_value": 1}, ["16.00", "-5.34", "-5.33", "-5.33"]),
            (
                VALUES,
                {"metered_value": 1, "estimate_value": 3, "long_run_hours": 0},
                ["4.00", "-1.34", "-1.33", "-1.33"],
            ),
            (NO_SALES + "UPDATE contracts SET price_eur_mwh = 60", {}, ["3.03", "-1.01", "-1.01", "-1.01"]),
            ("UPDATE energy_sales SET amount = -amount", {}, ["-4.04", "1.35", "1.35", "1.34"]),
            ("UPDATE contracts SET valid_to = '2024-03-11' WHERE frontier_id = 'GDB'", {}, ["4.04", "-2.02", "-2.02"]),
        ],
    )
    def test_amounts(self, session, change, options, expected):
        with recalculated(session, change, **options) as db:
            query = "SELECT amount::VARCHAR FROM interruption_compensations WHERE day(event_start) = 12 ORDER BY frontier_id"
            assert [amount for (amount,) in db.execute(query).fetchall()] == expected

    MISSING = "UPDATE frontier_totals SET source = 'missing' WHERE frontier_id = '{}' AND interval_start = '2024-03-12 {}:00Z'"

    @pytest.mark.parametrize(
        ("change", "rule", "message"),
        [
            (MISSING.format("GDB", "15:15"), "missing_energy", "GDB has no energy at 2024-03-12 15:15"),
            (MISSING.format("GDA", "15:30"), "missing_energy", "GDA has no energy at 2024-03-12 15:30"),
            ("UPDATE contracts SET interruption_scheme = 'no'", "without_payers", "no producer under the scheme"),
            (NO_SALES + "UPDATE contracts SET price_eur_mwh = NULL", "missing_price", "GDA has no average price"),
            ("UPDATE energy_sales SET unpriced_kwh = 1", "missing_price", "GDA has no average price"),
            ("UPDATE delivered_interruptions SET frontier_id = 'X'", "unknown_producer", "X is not in registry"),
            ("UPDATE deliveries SET version = 1", "conflict", "nothing says which is right"),
            (
                "UPDATE delivered_interruptions SET window_end = window_end - INTERVAL 1 MINUTE",
                "malformed",
                "not whole",
            ),
        ],
    )
    def test_a_held_event_says_why_and_has_no_amounts(self, session, change, rule, message):
        with recalculated(session, change) as db:
            [found] = db.execute(
                "SELECT rule, message FROM findings WHERE subject_id = 'Event of 2024-03-12 15:00'"
            ).fetchall()
            assert found[0] == f"interruption_{rule}"
            assert message in found[1]
            assert not db.execute("FROM interruption_compensations WHERE day(event_start) = 12").fetchall()

    def test_overlaps_and_long_runs_warn(self, session):
        longer = """UPDATE delivered_interruptions SET window_end = '2024-03-12 21:15:00Z'
                    WHERE window_start = '2024-03-12 15:00:00Z'"""
        with recalculated(session, longer) as db:
            rules = {rule for (rule,) in db.execute("SELECT rule FROM findings").fetchall()}
            assert {"interruption_overlap", "interruption_without_estimate"} <= rules
            assert db.execute("SELECT count(*) FROM interruption_losses WHERE day(event_start) = 12").fetchall() == [
                (25,)
            ]

    # The 31st begins with a clock change, four quarter-hours in, and ends the month, 92 in.
    WINDOWS = st.lists(
        st.tuples(
            st.integers(0, 8) | st.integers(84, 94),
            st.integers(1, 9),
            st.sets(st.sampled_from("ABCD"), min_size=1, max_size=2),
        ),
        min_size=1,
        max_size=5,
        unique_by=lambda window: window[:2],
    )

    @examples(max_examples=12)
    @given(windows=WINDOWS, seed=st.integers(0, 999))
    def test_any_events_balance_and_match_plain_arithmetic(self, session, windows, seed):
        def at(quarter):
            return utc("2024-03-31 00:00") + timedelta(minutes=15 * quarter)

        rows = ", ".join(
            f"('order', '{at(first)}', '{at(first + length)}', 'GD{farm}', 1, 1)"
            for first, length, ordered in windows
            for farm in ordered
        )
        change = f"""DELETE FROM delivered_interruptions;
            INSERT INTO delivered_interruptions (record, window_start, window_end, frontier_id, file_id, file_row) VALUES {rows};
            UPDATE frontier_totals SET ao_kwh = (1 + hash(frontier_id, interval_start, {seed}) % 999999)::INTEGER * 0.001
            WHERE interval_start BETWEEN '{at(-1)}' AND '{at(110)}'"""
        with recalculated(session, change, (MARCH, APRIL)) as db:
            quarter = f"(epoch({{}}) - {at(0).timestamp()})::INTEGER // 900"
            energy = db.execute(
                f"""SELECT frontier_id[3], {quarter.format("interval_start")} AS q, ao_kwh
                    FROM frontier_totals WHERE q BETWEEN -1 AND 110"""
            ).fetchall()
            found = db.execute(
                f"SELECT {quarter.format('event_start')}, frontier_id[3], amount FROM interruption_compensations"
            ).fetchall()
        for event in {row[0] for row in found}:
            assert sum(amount for start, _, amount in found if start == event) == 0
        assert {row[:2]: row[2] for row in found} == by_the_rules(
            windows, {row[:2]: Fraction(row[2]) for row in energy}
        )


def by_the_rules(windows, energy, month_end=92):
    under_order = {
        (farm, q) for first, length, farms in windows for farm in farms for q in range(first, first + length)
    }
    events = []
    for q in sorted({q for _, q in under_order}):
        if not events or events[-1][-1] != q - 1 or q == month_end:
            events.append([])
        events[-1].append(q)

    def free(farm, q, step):
        return free(farm, q + step, step) if (farm, q) in under_order else energy[farm, q]

    expected = {}
    for event in events:
        lost = {}
        for farm, q in under_order:
            if q in event:
                lost[farm] = lost.get(farm, 0) + max(0, (free(farm, q, -1) + free(farm, q, 1)) / 2 - energy[farm, q])
        due = {farm: to_cents(Fraction(kwh) * PRICES[farm] / 1000) for farm, kwh in lost.items()}
        made = {farm: sum(energy[farm, q] for q in event) for farm in PRICES if farm not in lost}
        cents = int(sum(due.values()) * 100)
        if cents and not made:
            continue
        exact = {farm: cents * kwh / sum(made.values()) for farm, kwh in made.items()}
        spare = cents - sum(map(int, exact.values()))
        for place, farm in enumerate(sorted(exact, key=lambda farm: (-(exact[farm] % 1), farm))):
            due[farm] = -Decimal(int(exact[farm]) + (place < spare)) / 100
        expected |= {(event[0], farm): amount for farm, amount in due.items()}
    return expected
