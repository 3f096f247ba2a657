"""Every product but ramping margin, against the slides and hand arithmetic."""

import pytest

from meter_assets_tests.system_services.fleet import SLIDE_CURVE, Fleet

SLIDE_POINTS = {0: 0, 10: 0, 20: 15, 40: 25, 80: 25, 120: 20}
FLAT = (("GMN", 0, 10),)
START = "2025-06-01 00:00"


@pytest.fixture(scope="module")
def june(tmp_path_factory):
    fleet = Fleet(tmp_path_factory.mktemp("june"))
    fleet.unit("CURVE")
    fleet.contract("CURVE", "POR", curve=SLIDE_CURVE)
    for hour, output in enumerate(SLIDE_POINTS):
        fleet.signal("CURVE", f"2025-06-01 {hour:02}:00", output_mw=output, availability_mw=150)
    for hour, (output, availability) in enumerate([(90, 120), (105, 120), (120, 120), (30, 70), (35, 50)]):
        fleet.signal("CURVE", f"2025-06-02 {hour:02}:00", output_mw=output, availability_mw=availability)
    fleet.signal("CURVE", "2025-06-03 00:00", output_mw=0, availability_mw=150)
    fleet.signal("CURVE", "2025-06-03 00:07:30", output_mw=40)
    fleet.signal("CURVE", "2025-06-04 00:00", output_mw=80)
    fleet.declare("CURVE", "2025-06-04 00:10", "POR", 10)
    fleet.declare("CURVE", "2025-06-04 01:00", "POR", None)

    fleet.unit("CARRIED")
    fleet.contract("CARRIED", "SOR", curve=SLIDE_CURVE, max_volume=22, response="static")
    fleet.signal("CARRIED", "2025-01-05 00:00", output_mw=1, availability_mw=150)
    fleet.signal("CARRIED", "2025-04-20 00:00", output_mw=80)
    fleet.declare("CARRIED", "2025-02-01 00:00", "SOR", 3)
    fleet.declare("CARRIED", "2025-03-01 00:00", "SOR", 7)
    fleet.declare("CARRIED", "2025-06-02 00:00", "SOR", 30)

    fleet.unit("SWITCH", min_generation_mw=40, kinetic_energy_mws=1000, capacity_mw=120, lead_mvar=52, lag_mvar=70)
    fleet.contract("SWITCH", "RRS", "RRD", curve=FLAT)
    fleet.contract("SWITCH", "SIR", "SSRP")
    fleet.signal("SWITCH", START, output_mw=-1, availability_mw=120, connected="no")
    fleet.signal("SWITCH", "2025-06-01 01:00", can_start="no")
    fleet.signal("SWITCH", "2025-06-01 02:06", output_mw=100, connected="yes", can_start="yes")
    fleet.signal("SWITCH", "2025-06-01 03:15", avr_on="yes")
    fleet.signal("SWITCH", "2025-06-01 04:00", output_mw=-2)
    fleet.declare("SWITCH", "2025-06-01 05:00", "LEAD", 60)
    fleet.declare("SWITCH", "2025-06-01 05:15", "LAG", 30)
    for unit, minimum in (("HEAVY", 10), ("LIGHT", 100)):
        fleet.unit(unit, min_generation_mw=minimum, kinetic_energy_mws=1000)
        fleet.contract(unit, "SIR")
        fleet.signal(unit, START, output_mw=100, connected=1)

    fleet.unit("BATTERY", "battery", min_generation_mw=-10)
    fleet.contract("BATTERY", "FFR", "TOR2", "RRS", curve=FLAT)
    fleet.signal("BATTERY", START, output_mw=-5, availability_mw=10, stored_mwh=5, connected=1)
    fleet.signal("BATTERY", "2025-06-02 00:00", stored_mwh=10)

    fleet.unit("WIND", "wind", capacity_mw=60, min_generation_mw=0, lead_mvar=20, lag_mvar=20, min_srp_mw=6)
    fleet.contract("WIND", "SSRP", "DRR", "FPFAPR")
    fleet.signal("WIND", START, output_mw=3, connected=1)
    fleet.signal("WIND", "2025-06-01 00:12", output_mw=6)
    fleet.signal("WIND", "2025-06-01 01:00", output_mw=30)
    fleet.signal("WIND", "2025-06-01 01:20", output_mw=60, fault_capable=0, reactive_capable=0)

    fleet.unit("LINK", "interconnector", min_generation_mw=-500, capacity_mw=500, valid_from="2025-06-11")
    fleet.contract("LINK", "POR", curve=(("GMX", 75, 75), ("GMX", 0, 0)), valid_to="2025-06-20")
    fleet.contract("LINK", "POR", valid_from="2025-06-21", max_volume=50)
    fleet.signal("LINK", START, output_mw=-300, availability_mw=500)
    fleet.settle()
    return fleet


def test_the_six_reserve_points_of_the_slides(june):
    found = [june.volume("CURVE", "POR", f"2025-06-01 {hour:02}:00") for hour in range(6)]
    assert found == [(reserve, "curve") for reserve in SLIDE_POINTS.values()]


def test_the_falling_side_moves_with_availability_and_the_lower_side_holds_in_an_overlap(june):
    # At 70 MW available, 30 MW gives 20 rising and 22.5 falling; at 50, 35 MW gives 22.5 and 10.
    assert [june.volume("CURVE", "POR", f"2025-06-02 {hour:02}:00")[0] for hour in range(5)] == [20, 10, 0, 20, 10]


@pytest.mark.parametrize(
    ("unit", "product", "at", "expected"),
    [
        pytest.param("CURVE", "POR", "03 00:00", (20, "curve"), id="the curve is read at the average of 30 MW"),
        pytest.param("CURVE", "POR", "04 00:00", (15, "declaration"), id="a third at 25 and two thirds at 10"),
        pytest.param("CURVE", "POR", "04 01:00", (25, "curve"), id="an empty declaration restores the maximum"),
        pytest.param("CARRIED", "SOR", "01 00:00", (7, "declaration"), id="state is carried in from months ago"),
        pytest.param("CARRIED", "SOR", "02 00:00", (22, "contract"), id="declaring more than the contract"),
        pytest.param("SWITCH", "RRD", "01 00:00", (10, "curve"), id="off and drawing auxiliary power"),
        pytest.param("SWITCH", "RRD", "01 01:00", (0, "status"), id="unable to start"),
        pytest.param("SWITCH", "RRD", "01 03:00", (0, "status"), id="running"),
        pytest.param("SWITCH", "RRS", "01 02:00", (8, "status"), id="synchronised for 24 minutes"),
        pytest.param("SWITCH", "SIR", "01 02:00", (8000, "status"), id="1000 x (25 - 15) x 0.8"),
        pytest.param("SWITCH", "SIR", "01 04:00", (30000, "capability"), id="a compensator has factor 45"),
        pytest.param("HEAVY", "SIR", "01 00:00", (30000, "capability"), id="factor 100 is held to 45"),
        pytest.param("LIGHT", "SIR", "01 00:00", (0, "capability"), id="factor 10 is held to 15"),
        pytest.param("SWITCH", "SSRP", "01 03:00", (81.333333, "capability"), id="122 x 80 / 120"),
        pytest.param("SWITCH", "SSRP", "01 04:00", (122, "capability"), id="a compensator has RP factor 1"),
        pytest.param("SWITCH", "SSRP", "01 05:00", (102, "declaration"), id="52 leading and 50 lagging"),
        pytest.param("BATTERY", "FFR", "01 00:00", (10, "curve"), id="a charging battery"),
        pytest.param("BATTERY", "TOR2", "01 00:00", (10, "curve"), id="5 MWh last 20 minutes"),
        pytest.param("BATTERY", "RRS", "01 00:00", (0, "stored_energy"), id="but not an hour"),
        pytest.param("BATTERY", "RRS", "02 00:00", (10, "curve"), id="10 MWh just do"),
        pytest.param("WIND", "SSRP", "01 00:00", (24, "status"), id="at MinSRP for 18 minutes"),
        pytest.param("WIND", "SSRP", "01 01:30", (0, "status"), id="not capable"),
        pytest.param("WIND", "DRR", "01 01:00", (40, "status"), id="60 MW for two thirds"),
        pytest.param("WIND", "FPFAPR", "01 01:00", (20, "status"), id="30 MW for two thirds"),
        pytest.param("LINK", "POR", "20 23:30", (75, "curve"), id="an importing interconnector"),
        pytest.param("LINK", "POR", "21 00:00", (50, "contract"), id="terms change at local midnight"),
    ],
)
def test_volume_and_its_bound(june, unit, product, at, expected):
    assert june.volume(unit, product, f"2025-06-{at}") == expected


def test_only_registered_days_are_settled_and_nothing_is_held(june):
    assert june.rows("SELECT count(*) FROM service_volumes WHERE unit_id = 'LINK'") == [(20 * 48,)]
    assert june.findings() == []


def test_product_scalars(june):
    query = "SELECT DISTINCT product_scalar FROM service_volumes WHERE unit_id = ? AND product = ? ORDER BY 1"
    assert june.rows(query, "SWITCH", "SSRP") == [(1,), (1.5,), (2,)]
    assert june.rows(query, "CARRIED", "SOR") == [(0.5,)]
    assert june.rows(query, "CURVE", "POR") == [(1,)]


def test_the_gate_trips(june):
    one = "WHERE unit_id = 'CURVE' AND interval_start = '2025-06-10 12:00Z'"
    grid = "Every contracted half hour has a volume, and no other has"
    assert june.tripped(
        "service_volumes",
        "2025-06",
        f"DELETE FROM service_volumes {one}",
        "DELETE FROM service_volumes WHERE unit_id = 'WIND'",
        f"UPDATE service_volumes SET volume = -1 {one}",
        f"UPDATE service_volumes SET volume = 26 {one}",
    ) == [{grid}, {grid}, {"No volume is negative"}, {"No volume exceeds its capability, declaration or contract"}]


def test_the_slides_yearly_volumes_through_settlement(tmp_path):
    fleet = Fleet(tmp_path)
    fleet.unit("SIR", min_generation_mw=40, kinetic_energy_mws=1000)
    fleet.contract("SIR", "SIR")
    fleet.signal("SIR", START, output_mw=50, connected=1)
    fleet.signal("SIR", "2025-06-30 05:00", output_mw=0, connected=0)  # after 701 hours
    for number in range(12):  # twelve times 657 hours make 7,884
        fleet.unit(f"Q{number}", min_generation_mw=60, capacity_mw=120, lead_mvar=52, lag_mvar=70)
        fleet.contract(f"Q{number}", "SSRP")
        fleet.signal(f"Q{number}", START, output_mw=90, connected=1)
        fleet.signal(f"Q{number}", "2025-06-28 09:00", output_mw=0, connected=0)
    fleet.settle()
    totals = fleet.rows("SELECT product, sum(volume_hours) FROM service_payments GROUP BY 1 ORDER BY 1")
    assert totals == [("SIR", 7_010_000), ("SSRP", 480_924)]
