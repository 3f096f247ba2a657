import csv
from datetime import date
from decimal import Decimal

import pytest

from meter_assets_tests.low_voltage.network import LOSSES, ZONE, Network

STAGES = ("lv_profiled_energy", "lv_adjustment_factors", "lv_supplier_energy")
DAYS = ("2024-01-01", "2024-01-03")


@pytest.fixture
def network(tmp_path):
    network = Network(tmp_path, *STAGES)
    network.profiles(*DAYS)
    network.losses(*DAYS)
    network.readings("1,S,2024-01-01,2024-01-01,96,C")
    return network


def settled_days(network):
    return [day.day for (day,) in network.rows("SELECT DISTINCT day FROM lv_supplier_energy ORDER BY ALL")]


def test_losses_compound_and_the_factor_is_shared_by_energy(network):
    network.losses(*DAYS, LOSSES)
    network.readings("1,S,2024-01-01,2024-01-01,9600,C", "2,T,2024-01-01,2024-01-03,86400,C")
    network.telemetered(*DAYS, ("S", "VHV", 100), ("S", "HV", 100), ("U", "MV", 100), ("U", "LV", 100))
    # Telemetered: 103 + 103.02 and 108.171 + 118.9881. Profiled: 400 x 1.189881 = 475.9524, so 500 are left for it.
    network.balance(*DAYS, (900, 33.179))
    network.run()
    assert network.rows("SELECT DISTINCT round(factor, 6), predicted_factor FROM lv_adjustment_factors") == [
        (1.050525, None)
    ]
    assert network.rows(
        "SELECT DISTINCT supplier_id, total_kwh::VARCHAR, provisional_kwh FROM lv_supplier_energy "
        "WHERE day = '2024-01-02' ORDER BY 1"
    ) == [("S", "331.020", 125), ("T", "375.000", 0), ("U", "227.159", 0)]
    assert network.findings("unusual_adjustment_factor") == []


@pytest.mark.parametrize("sign", [1, -1])
def test_thirds_add_up_to_the_wh(network, sign):
    network.readings(*(f"{name},{name},2024-01-01,2024-01-03,96,C" for name in "STU"))
    network.balance(*DAYS, (sign, 0))
    network.run()
    shares = network.rows("SELECT DISTINCT supplier_id, total_kwh FROM lv_supplier_energy ORDER BY ALL")
    assert [sign * kwh for _, kwh in shares] == [Decimal("0.334"), Decimal("0.333"), Decimal("0.333")]


def test_a_month_in_progress_is_settled_to_its_last_complete_day(network):
    network.balance(*DAYS, lambda at: (2, 0) if (at.day, at.hour) < (3, 6) else None)
    network.telemetered("2024-01-01", "2024-01-01", ("S", "MV", 1))
    network.run()
    assert settled_days(network) == [1]
    assert network.messages("lv_days_not_settled") == [
        "2024-01-02 is not settled: telemetered energy lacks quarter-hours",
        "2024-01-03 to 2024-01-31 are not settled: the system balance lacks quarter-hours",
    ]
    network.balance("2024-01-03", "2024-01-04", (2, 0), name="next")
    network.telemetered("2024-01-02", "2024-01-04", ("S", "MV", 1), name="next")
    session = network.run()
    assert [outcome.stage for outcome in session.outcomes] == list(STAGES[1:]), "readings are not spread again"
    assert settled_days(network) == [1, 2, 3]
    assert "2024-01-04 is not settled: the loss profile of 2024" in network.messages("lv_days_not_settled")[0]


def test_doubtful_days_and_inputs_are_warned_of(network):
    network.balance(*DAYS, lambda at: ({1: 1.9, 2: 2.101, 3: 1.899}[at.day], 0))
    network.balance("2024-01-01", "2024-01-01", (5, 0), name="another")
    network.telemetered(*DAYS, ("S", "MV", 1), lambda at: ("T", "HV", 0) if at.hour else None)
    network.run()
    assert network.messages("unusual_adjustment_factor")[-2:] == [
        "The factor of 2024-01-02 is 1.1010, outside 0.9 to 1.1",
        "The factor of 2024-01-03 is 0.8990, outside 0.9 to 1.1",
    ]
    assert len(network.messages("unusual_adjustment_factor")) == 2
    assert "HV energy lacks 12 quarter-hour(s)" in network.messages("missing_telemetered_energy")[0]
    assert "96 of its rows differ" in network.messages("conflicting_balance_inputs")[0]


def test_without_a_load_profile_nothing_is_settled_and_findings_say_why(tmp_path):
    network = Network(tmp_path)
    network.losses(*DAYS)
    network.readings("1,S,2024-01-01,2024-01-01,96,C")
    network.balance(*DAYS)
    network.run()
    assert settled_days(network) == []
    assert "load profile of 2024" in network.messages("lv_days_not_settled")[0]
    assert "load profile of 2024" in network.messages("missing_load_profile")[0]


def test_daily_files_follow_the_subjects_own_zone_through_the_long_day(tmp_path):
    network, days = Network(tmp_path, *STAGES), ("2024-10-27", "2024-10-31")
    network.settings(f'[low_voltage]\ntimezone = "{ZONE}"', timezone="Europe/Madrid")
    network.profiles(*days)
    network.losses(*days)
    network.readings("1,S,2024-10-27,2024-10-27,100,C", "2,=a/b,2024-10-27,2024-10-27,300,C")
    network.balance(*days, (4, 0))
    network.run()
    assert network.rows("SELECT DISTINCT month FROM calculations") == [(date(2024, 10, 1),)]
    folder = network.root / "reports/2024-10/low_voltage"
    own = list(csv.DictReader((folder / "supplier_S/2024-10-27.csv").read_text().splitlines()))
    assert [row["interval_start"][11:] for row in own[4:13:4]] == ["01:00:00+01:00", "01:00:00+00:00", "02:00:00+00:00"]
    assert (own[-1]["period"], {(row["supplier_id"], row["total_kwh"]) for row in own}) == ("100", {("S", "1.000")})
    everyone = list(csv.DictReader((folder / "market_operator/2024-10-27.csv").read_text().splitlines()))
    assert (len(everyone), {row["supplier_id"] for row in everyone}) == (200, {"S", "'=a/b"})
    network.readings("1,T,2024-10-27,2024-10-27,100,C", name="correction")
    network.run()
    assert not list(folder.glob("supplier_S/*"))
    assert len(list(folder.glob("supplier_T/*"))) == 5


def test_the_gates_trip(network):
    network.readings("2,T,2024-01-01,2024-01-01,96,C", name="more")
    network.balance(*DAYS, (2, 0))
    network.run()
    one = "interval_start = '2024-01-02 10:00Z'"
    lost, moved = network.tripped(
        "lv_supplier_energy",
        "2024-01",
        f"UPDATE lv_supplier_energy SET total_kwh = total_kwh - 0.001 WHERE {one} AND supplier_id = 'S'",
        f"UPDATE lv_supplier_energy SET total_kwh = if(supplier_id = 'S', 0.5, 1.5) WHERE {one}",
    )
    assert lost == {"Suppliers add up to inflow plus special regime in every quarter-hour"}
    assert moved == {"Each supplier is within 1 Wh of the formula"}
    wrong, hole = network.tripped(
        "lv_adjustment_factors",
        "2024-01",
        f"UPDATE lv_energy_balance SET factor = 1.01 WHERE {one}",
        f"DELETE FROM lv_energy_balance WHERE {one}; DELETE FROM lv_supplier_loads WHERE {one}",
    )
    assert wrong == {"The factor closes the balance in every quarter-hour"}
    assert hole == {"A settled day has all its quarter-hours"}
