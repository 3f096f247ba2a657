"""January 2024 under a flat profile, so 96 kWh a day is 1 kWh a quarter-hour."""

from collections import defaultdict
from datetime import date, timedelta
from random import Random

import pytest

from meter_assets.common.errors import UsageError
from meter_assets_tests.low_voltage.network import READING, Network, quarters


@pytest.fixture
def network(tmp_path):
    network = Network(tmp_path, "lv_profiled_energy")
    network.profiles("2024-01-01", "2024-02-10")
    network.balance("2024-01-01", "2024-01-01")
    return network


def test_classes_change_just_above_their_limits(network):
    network.profiles("2024-01-01", "2024-01-31", *((name, 0.03) for name in ("A", "B", "C", "PL")))
    cases = {
        "41.41,": "SLV",
        "41.4,": "A",
        "13.81,1": "A",
        "13.8,7141": "B",
        "13.8,7140": "C",
        "3.45,0": "C",
    }
    rows = [f'{n},"{key}",2024-01-01,2024-01-31,31,,{key}' for n, key in enumerate(cases)]
    others = ["L,lamp,2024-01-01,2024-01-31,31,PL,50,", "X,none,2024-01-01,2024-01-31,31,,6.9,"]
    network.readings(*rows, *others, header=f"{READING},contracted_kva,annual_kwh")
    network.run()
    assert dict(network.rows("SELECT DISTINCT supplier_id, profile FROM lv_profiled_energy")) == cases | {"lamp": "PL"}
    assert network.findings() == [("unusable_reading", "X", "warning")]


def test_an_estimate_runs_to_the_months_end_until_a_reading_replaces_it(network):
    network.readings("1,S,2024-01-01,2024-01-10,100,C")
    network.run()
    assert network.profiled() == {"S": (310, 210)}
    network.readings("1,S,2024-01-11,2024-02-09,600,C", name="later")
    network.run()
    assert network.profiled() == {"S": (100 + 21 * 20, 0)}


def test_a_reading_that_ended_months_ago_is_still_carried_on(network):
    network.profiles("2023-10-01", "2023-10-20", ("C", 0.06))
    network.readings("1,OLD,2023-10-01,2023-10-10,999,C", "1,S,2023-10-11,2023-10-20,100,C")
    network.run()
    assert network.profiled() == {"S": (155, 155)}


def test_switches_and_ends_stop_the_old_suppliers_estimate(network):
    network.readings(
        "1,OLD1,2024-01-01,2024-01-10,100,C",
        "1,NEW1,2024-01-16,2024-01-31,32,C",
        "2,OLD2,2024-01-01,2024-01-10,100,C",
        "3,GONE,2024-01-01,2024-01-10,100,C",
    )
    network.write(
        "inbox/lv_customer_changes/changes.csv",
        "customer_id,change_date,supplier_id\n2,2024-01-21,NEW2\n2,2024-01-26,\n3,2024-01-11,\n1,2023-05-01,OLDER\n",
    )
    network.run()
    assert network.profiled() == {
        "OLD1": (150, 50),
        "NEW1": (32, 0),
        "OLD2": (200, 100),
        "NEW2": (50, 50),
        "GONE": (100, 0),
    }


def test_overlapping_and_negative_readings_are_named_and_never_counted_twice(network):
    network.readings(
        "1,LAP,2024-01-01,2024-01-20,200,C",
        "1,LAP,2024-01-16,2024-01-31,16,C",
        "2,NEG,2024-01-01,2024-01-10,100,C",
        "2,NEG,2024-01-11,2024-01-31,-5,C",
        "3,BACK,2024-01-20,2024-01-10,5,C",
    )
    network.run()
    assert network.profiled() == {"LAP": (150 + 16, 0), "NEG": (310, 210)}
    [overlap], [negative] = network.messages("overlapping_readings"), network.messages("negative_reading")
    assert "readings.csv, row 2) overlaps one that starts on 2024-01-16" in overlap
    assert "row 5) is negative: -5.000 kWh" in negative
    assert "ends before it starts" in network.messages("unusable_reading")[0]
    network.readings("1,LAP,2024-01-01,2024-01-15,30,C", "2,NEG,2024-01-11,2024-01-31,5,C", name="corrections")
    network.run()
    assert network.profiled() == {"LAP": (46, 0), "NEG": (105, 0)}
    assert network.findings("overlapping_readings", "negative_reading") == []


def test_a_repeated_reading_counts_once_and_a_contradicted_one_is_reported(network):
    network.readings(
        *["1,S,2024-01-01,2024-01-31,31,C"] * 2, "2,T,2024-01-01,2024-01-31,1,C", "2,T,2024-01-01,2024-01-31,2,C"
    )
    network.run()
    assert network.profiled() == {"S": (31, 0), "T": (2, 0)}
    assert network.findings() == [("overlapping_readings", "2", "warning")]


def test_a_missing_profile_year_is_named_and_its_arrival_settles_the_reading(network):
    network.readings(
        "1,S,2023-12-22,2024-01-31,410,C", "2,T,2024-01-01,2024-01-31,31,C", "3,U,2024-01-01,2204-01-31,1,A"
    )
    network.run()
    assert network.profiled() == {"T": (31, 0)}
    assert "the load profile of 2023 is missing" in network.messages("missing_load_profile")[1]
    network.profiles("2023-12-01", "2023-12-31")
    network.run()
    assert network.profiled()["S"] == (310, 0)
    assert network.findings() == [("missing_load_profile", "class A", "warning")]


def test_each_register_is_spread_over_its_own_dated_periods(network):
    network.registry(
        "tariff_periods",
        "tariff,register,start_time,end_time,days,season,valid_from,valid_to",
        "two,peak,8:00,22:00,,,,2024-01-01",
        "two,night,22:00,08:00,,,,2024-01-01",
        "two,peak,10:00,20:00,weekday,winter,2024-01-02,",
        "two,night,20:00,10:00,weekday,winter,2024-01-02,",
        "two,peak,00:00,24:00,weekday,summer,2024-01-02,",
        "two,night,00:00,24:00,saturday,,2024-01-02,",
        "two,night,00:00,24:00,sunday,,2024-01-02,",
    )
    # Monday has 56 peak quarter-hours and four more days have 40 each; the week's other 456 are night.
    network.readings(
        "1,S,2024-01-01,2024-01-07,432,C,peak",
        "1,S,2024-01-01,2024-01-07,456,C,night",
        "1,S,2024-01-01,2024-01-07,888,C,",
        "2,T,2024-01-01,2024-01-07,9,C,shoulder",
        header=f"{READING},register",
    )
    network.run()
    found = dict(network.rows("SELECT strftime(interval_start, '%d %H:%M'), kwh FROM lv_profiled_energy"))
    times = ("01 07:45", "01 08:00", "01 21:45", "02 08:00", "02 10:00", "02 20:00", "06 12:00", "08 12:00")
    assert [found[time] for time in times] == [1, 2, 2, 1, 2, 1, 1, 2]
    assert network.findings() == [
        ("missing_tariff_periods", "register shoulder", "warning"),
        ("overlapping_readings", "1", "warning"),
    ]


def test_tariff_periods_that_clash_or_are_no_times_are_refused(network):
    header = "tariff,register,start_time,end_time,days"
    network.registry("tariff_periods", header, "t,a,08:00,22:00,", "t,b,21:00,08:00,sunday", "u,a,noon,08:10,")
    with pytest.raises(UsageError) as error:
        network.run()
    for cause in ("row 3: tariff t has 21:00 in row 2 too", "row 4: start_time 'noon'", "row 4: end_time '08:10'"):
        assert cause in str(error.value)


def test_grouped_spreading_agrees_with_a_loop_over_customers(network):
    random, first = Random(6), date(2023, 12, 1)
    profile = {at: random.randrange(1, 60) / 1000 for at in quarters("2023-12-01", "2024-03-20")}
    network.profiles("2024-01-01", "2024-03-20", lambda at: ("C", profile[at]))
    network.profiles("2023-12-01", "2023-12-31", lambda at: ("C", profile[at]))
    rows, expected = [], defaultdict(float)
    for customer in range(40):
        starts = sorted(first + timedelta(days=day) for day in random.sample(range(70), random.randint(1, 4)))
        for start, following in zip(starts, [*starts[1:], date.max], strict=True):
            end, supplier, kwh = (
                start + timedelta(days=random.randrange(35)),
                random.choice("ST"),
                random.randrange(900),
            )
            rows.append(f"{customer},{supplier},{start},{end},{kwh},C")
            total = sum(value for at, value in profile.items() if start <= at.date() <= end)
            for at, value in profile.items():
                if at.month == 1 and start <= at.date() < following:
                    expected[supplier, at] += kwh * value / total
    network.readings(*rows)
    network.run()
    found = network.rows("SELECT supplier_id, interval_start, kwh::DOUBLE FROM lv_profiled_energy")
    assert {(supplier, at): kwh for supplier, at, kwh in found} == pytest.approx(expected, abs=1e-6)


def test_the_gate_trips_on_lost_or_impossible_energy(network):
    network.readings("1,S,2024-01-01,2024-01-31,310,C")
    network.run()
    lost, impossible = network.tripped(
        "lv_profiled_energy",
        "2024-01",
        "DELETE FROM lv_profiled_energy WHERE interval_start = '2024-01-05 10:00Z'",
        "UPDATE lv_profiled_energy SET provisional_kwh = -0.001 WHERE interval_start = '2024-01-05 10:00Z'",
    )
    assert lost == {"Quarter-hours add up to the readings' share of the month"}
    assert impossible == {"Provisional energy lies between 0 and the profiled energy"}
