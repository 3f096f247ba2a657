"""Lines, certificates and readings to fill a data folder with. One folder holds many lines, a situation each."""

from datetime import UTC, datetime, timedelta
from itertools import product

from meter_assets.tie_lines.kinds import CERTIFICATES, LINES, READINGS

START = datetime(2025, 1, 1, tzinfo=UTC)
OF_A_PHASE = ("vt_ratio_pct", "vt_phase_min", "voltage_drop_pct", "ct_ratio_pct", "ct_phase_min")
ERRORS = [*product("AB", (1, 2, 3), OF_A_PHASE), ("A", None, "meter_error_pct"), ("B", None, "meter_error_pct")]
METER_A, METER_B = ERRORS[-2:]


def line(name, **changes):
    """One day of hours, with a quarter of the length on A's side."""
    parties = {"line_id": name, "operator_a": "WEST", "operator_b": "EAST", "length_a_km": 25, "length_b_km": 75}
    return parties | {"interval_minutes": 60, "valid_from": "2025-01-01", "valid_to": "2025-01-01"} | changes


def certificates(name, given=None):
    """Perfect instruments, but for the errors in `given`, each with a list of rows."""
    perfect = [{"value": 0, "standard_uncertainty": 0}]
    return [
        dict(zip(("line_id", "end", "phase", "quantity"), (name, *error), strict=True)) | row
        for error in ERRORS
        for row in (given or {}).get(error, perfect)
    ]


def at(hour):
    return (START + timedelta(hours=hour)).isoformat()


def readings(name, hours=range(24), change=lambda row: row, angle=0, kv=(200, 198)):
    """500 A, so at power factor 1 an hour is 300 MWh at A and 297 at B. `change` alters a row, or drops it."""
    rows = (
        {"line_id": name, "end": end, "interval_start": at(hour), "phase": phase}
        | {"voltage_kv": voltage, "current_a": 500, "angle_deg": angle}
        for hour, (end, voltage), phase in product(hours, zip("AB", kv, strict=True), (1, 2, 3))
    )
    return list(filter(None, map(change, rows)))


def energies(name, hours=range(24), ends=(("A", 240, 180), ("B", 237.6, 178.2))):
    return [
        {"line_id": name, "end": end, "interval_start": at(hour), "energy_mwh": active, "reactive_mvarh": reactive}
        for hour, (end, active, reactive) in product(hours, ends)
    ]


def where(new, **condition):
    return lambda row: (new and row | new) if condition.items() <= row.items() else row


def write(office, kind, rows, name="readings"):
    names = [column.name for column in kind.file_columns]
    path = f"registry/{kind.name}.csv" if kind.area == "registry" else f"inbox/tie_lines/{name}.csv"
    office.table(path, ",".join(names), ([row.get(name) for name in names] for row in rows))


def fill(office, lines, errors, rows, settings=""):
    office.settings(f"{settings}\n[tie_line_monte_carlo]\ntrials = 20000", timezone="UTC")
    for kind, content in ((LINES, lines), (CERTIFICATES, errors), (READINGS, rows)):
        write(office, kind, content)


def result(office, name, quantity="virtual_point"):
    row = office.one(f"FROM ecp_results WHERE line_id = '{name}' AND quantity = '{quantity}'")
    return {key: float(value) if key.endswith("_mwh") else value for key, value in row.items()}
