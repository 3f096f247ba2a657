"""What is calibrated, and what is stated."""

ENDS = ("A", "B")
PHASES = (1, 2, 3)

METER_ERROR = "meter_error_pct"
# Each calibrated quantity's instrument.
INSTRUMENTS = {
    "vt_ratio_pct": "voltage transformer",
    "vt_phase_min": "voltage transformer",
    "voltage_drop_pct": "voltage circuit",
    "ct_ratio_pct": "current transformer",
    "ct_phase_min": "current transformer",
    METER_ERROR: "meter",
}
PHASE_ERRORS = tuple(quantity for quantity in INSTRUMENTS if quantity != METER_ERROR)
# The load points of these are voltages; those of the others are currents.
BY_VOLTAGE = ("vt_ratio_pct", "vt_phase_min", "voltage_drop_pct")

# A half-width over its standard uncertainty.
DIVISORS = {"rectangular": 3**0.5, "triangular": 6**0.5, "u_shaped": 2**0.5}
DISTRIBUTIONS = ("normal", *DIVISORS)

TOTALS = ("energy_a", "energy_b", "losses", "losses_a", "losses_b", "virtual_point")
DIRECTIONS = ("", "_a_to_b", "_b_to_a")
RESULTS = tuple(total + direction for direction in DIRECTIONS for total in TOTALS)


def rating_column(quantity: str) -> str:
    return "rated_voltage_kv" if quantity in BY_VOLTAGE else "rated_current_a"


def place_name(end: str, phase: int | None) -> str:
    return f"end {end}, phase {phase}" if phase else f"end {end}"
