"""The errors that an instrument's accuracy class permits."""

# Limits by load, in per cent of the rating.
Limits = dict[int, float]


def _at_loads(loads: tuple[int, ...], *limits: float) -> Limits:
    return dict(zip(loads, limits, strict=True))


# A current transformer keeps its last limit up to 120 %.
ORDINARY, SPECIAL = (5, 20, 100), (1, 5, 20)

# IEC 61869-2 for current transformers, IEC 61869-3 for voltage transformers. A meter's limit is its class index.
CLASS_LIMITS: dict[str, dict[str, Limits]] = {
    "ct_ratio_pct": {
        "0.1": _at_loads(ORDINARY, 0.4, 0.2, 0.1),
        "0.2": _at_loads(ORDINARY, 0.75, 0.35, 0.2),
        "0.5": _at_loads(ORDINARY, 1.5, 0.75, 0.5),
        "0.2S": _at_loads(SPECIAL, 0.75, 0.35, 0.2),
        "0.5S": _at_loads(SPECIAL, 1.5, 0.75, 0.5),
    },
    "ct_phase_min": {
        "0.1": _at_loads(ORDINARY, 15, 8, 5),
        "0.2": _at_loads(ORDINARY, 30, 15, 10),
        "0.5": _at_loads(ORDINARY, 90, 45, 30),
        "0.2S": _at_loads(SPECIAL, 30, 15, 10),
        "0.5S": _at_loads(SPECIAL, 90, 45, 30),
    },
    "vt_ratio_pct": {name: {100: float(name)} for name in ("0.1", "0.2", "0.5", "1")},
    "vt_phase_min": {"0.1": {100: 5}, "0.2": {100: 10}, "0.5": {100: 20}, "1": {100: 40}},
    "meter_error_pct": {name: {100: float(name.rstrip("S"))} for name in ("0.1S", "0.2S", "0.5S", "0.2", "0.5", "1")},
}


def class_limits(quantity: str, accuracy_class: str) -> Limits | None:
    name = accuracy_class.upper().replace(",", ".").replace(" ", "").removesuffix(".0")
    return CLASS_LIMITS.get(quantity, {}).get(name)
