"""Three intervals that were evaluated with GTC, through files and stages; and the published class limits."""

import csv
import json

import numpy as np
import pytest

from meter_assets.tie_lines.accuracy_classes import class_limits
from meter_assets_tests.support import SHARED, needs_shared
from meter_assets_tests.tie_lines.borders import ERRORS, at, certificates, fill, line

pytestmark = needs_shared

INPUTS = {
    "vt_ratio_pct": "p_U_pct",
    "vt_phase_min": "delta_U_min",
    "voltage_drop_pct": "p_VD_pct",
    "ct_ratio_pct": "p_I_pct",
    "ct_phase_min": "delta_I_min",
    "meter_error_pct": "p_EM_pct",
}
RESULTS = {
    "energy_a": "E_A",
    "energy_b": "E_B",
    "losses": "E_TL",
    "losses_a": "E_TL_A",
    "losses_b": "E_TL_B",
    "virtual_point": "E_VMP",
}


def certified(reference, variant):
    for end, phase, quantity in ERRORS:
        value, stated = reference["certificates"][end], reference["model"]["input_uncertainty"][INPUTS[quantity]]
        row = {"value": value[INPUTS[quantity]][phase - 1] if phase else value[INPUTS[quantity]]}
        if "half_width" in stated:
            row["half_width"] = stated["half_width"]
        else:
            row |= {"expanded_uncertainty": stated["expanded_k2"], "coverage_factor": 2}
            if phase and variant == "paper_correlated":
                row |= {"correlation_group": f"{end} {quantity}", "correlation": 0.8}
        yield (end, phase, quantity), [row]


@pytest.mark.parametrize(("sign", "variants"), [("iec", ["iec_sign"]), ("printed", ["paper", "paper_correlated"])])
def test_the_reference_intervals(office, sign, variants):
    reference = json.loads((SHARED / "reference/ecp_intervals.json").read_text())
    cases = {f"{case['name']} {variant}": (case, variant) for case in reference["cases"] for variant in variants}
    lines, errors, rows = [], [], []
    for name, (case, variant) in cases.items():
        lines.append(line(name, length_a_km=45, length_b_km=75, interval_minutes=15))
        errors += certificates(name, dict(certified(reference, variant)))
        for end, read in case["readings"].items():
            for phase, values in enumerate(zip(read["U_kV"], read["I_A"], read["phi_deg"], strict=True), 1):
                measured = dict(zip(("voltage_kv", "current_a", "angle_deg"), values, strict=True))
                rows.append({"line_id": name, "end": end, "interval_start": at(0), "phase": phase} | measured)
    fill(office, lines, errors, rows, f'[tie_lines]\nphase_sign = "{sign}"')
    office.run()
    found = office.rows(
        "SELECT line_id, quantity, [value_mwh, u_mwh, uncorrected_mwh]::DOUBLE[] FROM ecp_results WHERE quantity IN ?",
        list(RESULTS),
    )
    assert len(found) == 6 * len(cases)
    for name, quantity, figures in found:
        (case, variant), key = cases[name], RESULTS[quantity]
        wanted = case[variant][key]["value_MWh"], case[variant][key]["u_MWh"], case["uncorrected_MWh"][key]
        assert figures == pytest.approx(wanted, abs=5.1e-7)
    budgets = office.rows(
        """SELECT line_id, "end", phase, input, contribution_mwh FROM ecp_uncertainty_budgets
           WHERE quantity = 'virtual_point' AND line_id LIKE '% paper'"""
    )
    assert len(budgets) == (96 if sign == "printed" else 0)
    for name, end, phase, quantity, contribution in budgets:
        key = f"{end}.{INPUTS[quantity]}{f'.L{phase}' if phase else ''}"
        assert contribution == pytest.approx(cases[name][0]["paper_E_VMP_signed_components_MWh"][key], rel=1e-9)


@pytest.mark.parametrize(("instrument", "file"), [("ct", "iec_61869_2_ct"), ("vt", "iec_61869_3_vt")])
def test_class_limits(instrument, file):
    for row in csv.DictReader((SHARED / f"reference/{file}_limits.csv").read_text().splitlines()):
        for quantity, column in (("ratio_pct", "ratio_error_pct"), ("phase_min", "phase_displacement_min")):
            limits = class_limits(f"{instrument}_{quantity}", row["class"])
            load = float(row.get("pct_rated_current", 100))
            assert np.interp(load, list(limits), list(limits.values())) == float(row[column])
