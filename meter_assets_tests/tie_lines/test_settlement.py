"""Lines whose results can be worked on paper: an hour is 300 MWh at A and 297 at B."""

from decimal import Decimal
from math import cos, hypot, pi, sin

import openpyxl
import pytest

from meter_assets_tests.support import Office
from meter_assets_tests.tie_lines.borders import (
    METER_A,
    METER_B,
    at,
    certificates,
    energies,
    fill,
    line,
    readings,
    result,
)

METER = {"value": 0.1, "standard_uncertainty": 0.02}
CT = ("A", 1, "ct_ratio_pct")
POINTS = [
    {"value": -0.2, "standard_uncertainty": 0.03, "load_pct": 20, "rated_current_a": 1000},
    {"value": 0.2, "standard_uncertainty": 0.01, "load_pct": 100, "rated_current_a": 1000},
]
TWO_DAYS = {"valid_to": "2025-01-02"}


@pytest.fixture(scope="module")
def settled(tmp_path_factory):
    office = Office(tmp_path_factory.mktemp("lines"))
    lines = [
        line("BOTH", price_eur_mwh="80.05", operator_b="=EAST()"),
        line("RENEWED", price_eur_mwh=50),
        line("RENEWED", price_eur_mwh=100, valid_from="2025-01-02", length_a_km=75, **TWO_DAYS),
        line("ENERGY", nominal_voltage_kv=200 * 3**0.5),
        line("TOKYO", timezone="Asia/Tokyo"),
        *map(line, ("POINTS", "CLASS", "SHARED", "METERED")),
    ]
    same_standard = [METER | {"correlation_group": "bench"}]
    errors = {
        "BOTH": {METER_A: [METER], METER_B: [{"value": 0, "expanded_uncertainty": 0.02, "coverage_factor": 2}]},
        "RENEWED": {
            METER_A: [
                METER | {"valid_to": "2025-01-01"},
                {"value": -0.1, "standard_uncertainty": 0.01, "valid_from": "2025-01-02", "degrees_of_freedom": 4},
            ]
        },
        "ENERGY": {CT: POINTS, ("B", 2, "vt_phase_min"): [{"value": 10, "standard_uncertainty": 1}]},
        "POINTS": {CT: POINTS},
        "CLASS": {CT: [{"accuracy_class": "0.2", "rated_current_a": 1000}], METER_B: [{"accuracy_class": "0,2s"}]},
        "SHARED": {METER_A: same_standard, METER_B: same_standard},
        "METERED": {METER_A: [METER]},
        "TOKYO": {},
    }
    rows = [
        *readings("BOTH", range(18)),
        *readings("BOTH", range(18, 24), angle=180, kv=(198, 200)),
        *readings("RENEWED", range(48)),
        *energies("ENERGY"),
        *readings("TOKYO", range(-9, 15)),
        *energies("METERED", ends=[("A", 301, None)]),
        *(row for name in ("POINTS", "CLASS", "SHARED", "METERED") for row in readings(name)),
    ]
    fill(office, lines, [row for name, given in errors.items() for row in certificates(name, given)], rows)
    office.run()
    return office


def stated(office, name, quantity):
    row = result(office, name, quantity)
    return pytest.approx((row["value_mwh"], row["u_mwh"]), abs=1e-6)


def test_each_direction_is_stated_apart_and_priced(settled):
    # From A, 18 hours: 5400 at A less 0.1 %, and 5346 at B. From B, 6 hours: 1782 less 0.1 %, and 1800.
    assert stated(settled, "BOTH", "virtual_point_a_to_b") == (5382.45, hypot(0.75 * 1.08, 0.25 * 0.5346))
    assert stated(settled, "BOTH", "virtual_point_b_to_a") == (-1785.1635, hypot(0.75 * 0.3564, 0.25 * 0.18))
    assert stated(settled, "BOTH", "losses") == (48.6 + 19.782, hypot(0.7236, 0.3546))
    net = result(settled, "BOTH")
    assert (net["uncorrected_mwh"], net["correction_mwh"], net["missing_intervals"]) == (3600, -2.7135, 0)
    # 2.7135 × 80.05 = 217.215675; 1.959964 × √(0.5427² + 0.08865²) × 80.05 = 86.2756
    assert (net["correction_eur"], net["expanded_eur"]) == (Decimal("-217.22"), Decimal("86.28"))


def test_an_interval_has_its_own_figures(settled):
    row = settled.one(f"FROM ecp_intervals WHERE line_id = 'BOTH' AND interval_start = '{at(20)}'")
    assert row["direction"] == "b_to_a"
    names = ("virtual_point", "uncorrected_virtual_point", "losses_a", "virtual_point_u")
    wanted = -297.52725, -297.75, 3.297 / 4, hypot(0.75 * 0.0594, 0.25 * 0.03)
    assert [row[f"{name}_mwh"] for name in names] == pytest.approx(wanted)


def test_a_renewed_certificate_is_an_independent_input(settled):
    assert stated(settled, "RENEWED", "energy_a") == (14400, hypot(1.44, 0.72))
    row = result(settled, "RENEWED", "energy_a")
    # The new one has a fifth of the variance, so 4 × 25 degrees.
    assert (row["degrees_of_freedom"], row["coverage_factor"]) == pytest.approx((100, 1.983972))
    assert settled.rows(
        """SELECT rank, estimate, superseded, round(sensitivity, 6), round(share, 6) FROM ecp_uncertainty_budgets
           WHERE line_id = 'RENEWED' AND quantity = 'energy_a' AND rank < 3 ORDER BY rank"""
    ) == [(1, 0.1, True, -72, 0.8), (2, -0.1, False, -72, 0.2)]


def test_lengths_and_prices_are_dated(settled):
    assert result(settled, "RENEWED", "losses_a")["value_mwh"] == pytest.approx(64.8 / 4 + 79.2 / 2)
    row = result(settled, "RENEWED", "energy_a")
    # -7.2 × 50 + 7.2 × 100; 1.983972 × √(72² + 72²)
    assert (row["correction_eur"], row["expanded_eur"]) == (Decimal("360.00"), Decimal("202.01"))


def test_load_points_are_interpolated_and_err_together(settled):
    # 50 % is three eighths of the way from 20 to 100: -0.05 % with 0.0225, on one phase's 2400 MWh.
    assert stated(settled, "POINTS", "energy_a") == (7201.2, 0.54)
    assert result(settled, "POINTS")["correction_eur"] is None


def test_a_class_corrects_nothing_and_gives_limits(settled):
    assert stated(settled, "CLASS", "energy_a") == (7200, 24 * (0.35 - 0.15 * 3 / 8) / 3**0.5)
    assert stated(settled, "CLASS", "energy_b") == (7128, 71.28 * 0.2 / 3**0.5)


def test_a_dominant_rectangle_or_few_degrees_of_freedom_defeat_the_first_order_interval(settled):
    # Student's t with 4 degrees has twice the variance, which widens RENEWED by about √1.2.
    assert settled.findings() == [("tie_line_interval_not_confirmed", name, "warning") for name in ("CLASS", "RENEWED")]
    row = settled.one("FROM ecp_monte_carlo WHERE line_id = 'CLASS' AND quantity = 'energy_b'")
    assert float(row["high_mwh"]) == pytest.approx(7128 + 0.95 * 14.256, abs=0.1) and not row["confirmed"]


def test_a_shared_error_cancels_in_the_losses(settled):
    assert result(settled, "SHARED", "losses")["u_mwh"] == pytest.approx(72 * 0.0002)
    assert result(settled, "SHARED")["u_mwh"] == pytest.approx(7182 * 0.0002)


def test_active_and_reactive_energy_are_enough(settled):
    # 300 MVA at 200 kV to earth is 500 A.
    assert stated(settled, "ENERGY", "energy_a") == (5760 + 1920 * 0.0005, 1920 * 0.000225)
    active, reactive, turn = 1900.8, 1425.6, 10 * pi / 10800
    slope = (reactive * cos(turn) - active * sin(turn)) * pi / 10800
    assert stated(settled, "ENERGY", "energy_b") == (2 * active + active * cos(turn) + reactive * sin(turn), slope)


def test_the_meters_own_energy_is_the_uncorrected_figure(settled):
    row = result(settled, "METERED", "energy_a")
    assert (row["value_mwh"], row["uncorrected_mwh"]) == (7192.776, 7224)


def test_a_line_keeps_its_own_month(settled):
    assert result(settled, "TOKYO", "energy_a")["value_mwh"] == 7200


def test_the_statement(settled):
    def summary(name):
        book = openpyxl.load_workbook(settled.root / f"reports/2025-01/tie_lines/statement_{name}.xlsx")
        return book, {row[0]: row[1:] for row in book["Statement"].values}

    book, rows = summary("BOTH")
    assert rows["Status"][0] == "Complete: 24 intervals"
    assert rows["Energy to bill, MWh"] == (5382.45, 1785.1635, 3597.2865)
    assert rows["Correction, EUR"] == (-324.2, -106.99, -217.22)
    assert rows["± expanded uncertainty, EUR"][2] == 86.28
    assert rows["Recalibrate first"][0] == "Meter at end A (WEST): 97.4 % of the net energy's variance"
    assert (book["Statement"]["B3"].value, book["Statement"]["B3"].data_type) == ("=EAST()", "s")
    assert book["Intervals"].max_row == 25 and book["Files"]["E2"].value == "inbox/tie_lines/readings.csv"
    # Only the certificate still in force counts: 0.36² of 1.08² + 0.36².
    assert "10.0 %" in summary("RENEWED")[1]["Recalibrate first"][0]
    assert summary("POINTS")[1]["Correction, EUR"] == ("no price",) * 3


def test_the_gates_trip(settled):
    damages = {
        "ecp_results": {
            "DELETE FROM ecp_results WHERE line_id = 'BOTH'": "A line has every result, and every interval that they count",
            "UPDATE ecp_intervals SET energy_b_mwh = energy_b_mwh + 1e-6": "A month is the sum of its intervals",
            "UPDATE ecp_results SET value_mwh = 0 WHERE quantity = 'losses_b'": (
                "Ends, losses, shares and the virtual point balance"
            ),
            "UPDATE ecp_results SET value_mwh = 0, u_mwh = -1 WHERE quantity = 'losses_a_to_b'": (
                "The two directions add up to the total"
            ),
            "UPDATE ecp_results SET u_mwh = -1": "No uncertainty is negative",
        },
        "ecp_uncertainty_budgets": {
            "DELETE FROM ecp_uncertainty_budgets WHERE rank = 2": "A budget adds up to its result's uncertainty",
            "UPDATE ecp_uncertainty_budgets SET share = share / 2": "A budget's shares add up to 1",
            "UPDATE ecp_uncertainty_budgets SET sensitivity = 1": "A contribution is sensitivity times uncertainty",
            "DELETE FROM ecp_monte_carlo": "Every result has been simulated",
        },
    }
    for stage, meanings in damages.items():
        for meaning, failed in zip(meanings.values(), settled.tripped(stage, "2025-01", *meanings), strict=True):
            assert meaning in failed
