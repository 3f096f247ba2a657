"""What a line's certificates and losses give cause to warn of."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product

import numpy as np

from meter_assets.pipeline.findings import Finding
from meter_assets.tie_lines.gum import Budget
from meter_assets.tie_lines.lines import Line
from meter_assets.tie_lines.model import Correction, load_on
from meter_assets.tie_lines.quantities import ENDS, METER_ERROR, PHASE_ERRORS, PHASES, RESULTS, place_name

Error = tuple[str, int | None, str]
EVERY_ERROR: list[Error] = [*product(ENDS, PHASES, PHASE_ERRORS), *((end, None, METER_ERROR) for end in ENDS)]
LOSSES = {"losses": "Losses", "losses_a_to_b": "Losses from A to B", "losses_b_to_a": "Losses from B to A"}


def line_findings(line: Line, budget: Budget) -> Iterator[Finding]:
    alike: dict[tuple[str, str], list[Error]] = defaultdict(list)
    for rule, message, error in _certificate_faults(line.correction):
        alike[rule, message].append(error)
    for (rule, message), errors in alike.items():
        yield Finding(line.line_id, rule, "warning", f"{message}: {_listed(errors)}")
    values = line.correction.results(line.correction.ends)
    for name, title in LOSSES.items():
        value, expanded = values[RESULTS.index(name)], budget.expanded[RESULTS.index(name)]
        if round(value + expanded, 6) < 0:
            message = (
                f"{title} are {value:,.3f} MWh, below 0 by more than their expanded uncertainty of {expanded:,.3f}"
            )
            yield Finding(line.line_id, "tie_line_negative_losses", "warning", message)
            break


def _certificate_faults(correction: Correction) -> Iterator[tuple[str, str, Error]]:
    days = correction.readings.days
    uncovered = {error: np.ones(len(days), dtype=bool) for error in EVERY_ERROR}
    for use in correction.uses:
        certificate, error = use.certificate, use.certificate.error
        uncovered[error] &= ~use.applies
        if certificate.valid_to and (last := days[use.applies].max()) > np.datetime64(certificate.valid_to):
            yield "tie_line_lapsed_certificate", f"Lapsed after {certificate.valid_to}, yet used until {last}", error
        if len(certificate.points) > 1 and np.isnan(load_on(certificate, correction.readings)[use.applies]).any():
            yield "tie_line_unknown_load", "The readings do not show the load, so the rated load is assumed", error
        if certificate.quantity == "voltage_drop_pct" and any(point.value > 0 for point in certificate.points):
            yield "tie_line_reversed_sign", "Used as a rise in voltage, since a drop is written negative", error
    for error, lacking in uncovered.items():
        if lacking.any():
            span = f"from {days[lacking].min()} to {days[lacking].max()}"
            yield "tie_line_missing_certificate", f"Not corrected {span}, and not in the uncertainty", error


def _listed(errors: list[Error]) -> str:
    places = defaultdict(list)
    for end, phase, quantity in errors:
        places[place_name(end, phase)].append(quantity)
    return "; ".join(f"{', '.join(quantities)} at {place}" for place, quantities in places.items())
