"""A faulty line gets one clear finding, and the others settle."""

import openpyxl
import pytest

from meter_assets_tests.support import Office
from meter_assets_tests.tie_lines.borders import (
    METER_A,
    at,
    certificates,
    energies,
    fill,
    line,
    readings,
    result,
    where,
)

EXACT = {"value": 0, "standard_uncertainty": 0}
# The line, its finding, words of the message, and the intervals that remain.
FAULTS = [
    ("NO_END", "missing_end", "End B has no readings in 24", 0),
    (
        "GAP",
        "missing_end",
        "in 1 of the month's intervals, which are left out at both ends. The first is 2025-01-01 05",
        23,
    ),
    ("NO_PHASE", "missing_phase", "for phase 2 in 1", 23),
    ("NO_REACTIVE", "missing_phase", "active and reactive energy", 0),
    ("BACKED_UP", "missing_phase", "corrected from the energy of all three", 24),
    ("VOLTS", "implausible_unit", "200000 in inbox/tie_lines/readings.csv, row", 0),
    ("BETWEEN_PHASES", "implausible_unit", "as if between phases", 0),
    ("KWH", "implausible_unit", "as if in kWh", 0),
    ("KILOAMPERES", "readings_disagree", "300.000 MWh at A and 0.297 at B", 0),
    ("METER_THRICE", "readings_disagree", "900.000 against 300.000 MWh", 0),
    ("REVERSED_END", "reversed_sign", "opposite flows", 0),
    ("REVERSED_PHASE", "reversed_sign", "At end A, phase 3 flows against the other two", 0),
    ("RISE", "reversed_sign", "voltage_drop_pct at end A, phase 1", 24),
    ("SWAPPED", "negative_losses", "Losses are -72.000 MWh", 24),
    ("OFF_GRID", "unplaced_rows", "60-minute intervals", 23),
    ("UNKNOWN", "unplaced_rows", "6 rows of inbox/tie_lines/readings.csv", 0),
    ("TWICE", "conflicting_readings", "1 rows of", 24),
    (
        "LAPSED",
        "lapsed_certificate",
        "Lapsed after 2024-06-30, yet used until 2025-01-01: meter_error_pct at end A",
        24,
    ),
    ("UNCERTIFIED", "missing_certificate", "Not corrected from 2025-01-01 to 2025-01-01", 24),
    ("NO_LOAD", "unknown_load", "rated load is assumed", 24),
]


@pytest.fixture(scope="module")
def settled(tmp_path_factory):
    office = Office(tmp_path_factory.mktemp("faults"))
    changes = {
        "NO_END": where(None, end="B"),
        "GAP": where(None, end="A", interval_start=at(5)),
        "NO_PHASE": where({"angle_deg": None}, end="B", phase=2, interval_start=at(5)),
        "BACKED_UP": where(None, end="A", phase=2),
        "VOLTS": where({"voltage_kv": 200_000}, end="A"),
        "BETWEEN_PHASES": where({"voltage_kv": 346}, end="A"),
        "KILOAMPERES": where({"current_a": 0.5}, end="B"),
        "METER_THRICE": where({"energy_mwh": 300}, end="A"),
        "REVERSED_END": where({"angle_deg": 180}, end="B"),
        "REVERSED_PHASE": where({"angle_deg": -180}, end="A", phase=3),
        "SWAPPED": where({"voltage_kv": 202}, end="B"),
        # Fed from both ends, for its losses alone.
        "IDLE": lambda row: row | {"current_a": 60, "angle_deg": 89.5 if row["end"] == "A" else -90.5},
    } | dict.fromkeys(("RISE", "OFF_GRID", "TWICE", "LAPSED", "UNCERTIFIED"), lambda row: row)
    rows = [row for name, change in changes.items() for row in readings(name, change=change)]
    rows += energies("BACKED_UP", ends=[("A", 300, 0)]) + energies("NO_LOAD")
    rows += energies("NO_REACTIVE", ends=[("A", 300, None), ("B", 297, 0)])
    rows += energies("KWH", ends=[("A", 300_000, 0), ("B", 297_000, 0)])
    rows += [*readings("UNKNOWN", [0]), readings("OFF_GRID", [0.25])[0], readings("TWICE", [0], kv=(201, 198))[0]]
    names = [*changes, "NO_LOAD", "NO_REACTIVE", "KWH"]
    errors = {
        "RISE": {("A", 1, "voltage_drop_pct"): [EXACT | {"value": 0.05}]},
        "LAPSED": {METER_A: [EXACT | {"value": 0.1, "valid_to": "2024-06-30"}, EXACT | {"valid_from": "2025-02-01"}]},
        "NO_LOAD": {METER_A: [EXACT | {"load_pct": load, "rated_current_a": 1000} for load in (5, 100)]},
    }
    given = [row for name in names if name != "UNCERTIFIED" for row in certificates(name, errors.get(name))]
    fill(office, [line(n, nominal_voltage_kv=346 if n == "BETWEEN_PHASES" else None) for n in names], given, rows)
    office.run()
    return office


@pytest.mark.parametrize(("name", "rule", "words", "intervals"), FAULTS, ids=[fault[0] for fault in FAULTS])
def test_a_fault_is_named(settled, name, rule, words, intervals):
    found = settled.rows("SELECT rule, message FROM findings WHERE subject_id = ? ORDER BY message", name)
    assert {each for each, _ in found} == {f"tie_line_{rule}"} and words in found[0][1]
    assert settled.rows("SELECT count(*) FROM ecp_intervals WHERE line_id = ?", name) == [(intervals,)]


def test_an_idle_line_is_no_fault(settled):
    assert result(settled, "IDLE")["intervals"] == 24
    assert "IDLE" not in {name for _, name, _ in settled.findings()}


def test_a_gap_at_one_end_does_not_become_losses(settled):
    row = result(settled, "GAP", "losses")
    assert (row["value_mwh"], row["missing_intervals"]) == (23 * 3, 1)


def test_a_lapsed_certificate_still_corrects(settled):
    assert result(settled, "LAPSED", "energy_a")["value_mwh"] == 7192.8


@pytest.mark.parametrize(
    ("name", "status"), [("GAP", "1 of 24 intervals are left out"), ("VOLTS", "no interval is usable")]
)
def test_an_incomplete_statement_is_not_for_billing(settled, name, status):
    book = openpyxl.load_workbook(settled.root / f"reports/2025-01/tie_lines/statement_{name}.xlsx")
    rows = {row[0]: row[1] for row in book["Statement"].values}
    assert rows["Status"] == f"Not for billing: {status}" and rows["Warning"].startswith("End A has")
