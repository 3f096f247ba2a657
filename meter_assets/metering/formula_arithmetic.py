"""Evaluating a formula over all of a month's intervals at once, in exact fractions.

Floats would round some ties the wrong way, and would not always see that a denominator is zero.
"""

from collections.abc import Mapping
from fractions import Fraction
from math import lcm
from typing import Any, NamedTuple

import numpy as np

from meter_assets.metering.formula import Formula, Operand

INT64_ROOM = 2**61


class Ratio(NamedTuple):
    """Each part is an int or an array of them; the denominator is positive."""

    top: Any
    bottom: Any


def evaluate(formula: Formula, values: Mapping[Operand, np.ndarray], size: int) -> tuple[np.ndarray, np.ndarray]:
    """Thousandths in, thousandths out; and where the result was undefined although some input was not zero."""
    stack: list[Ratio] = []
    undefined = np.zeros(size, bool)
    for step in formula.steps:
        if isinstance(step, Operand):
            stack.append(Ratio(values[step], 1000))
        elif isinstance(step, Fraction):
            stack.append(Ratio(np.full(size, step.numerator, object), step.denominator))
        elif step in ("neg", "abs"):
            top, bottom = stack.pop()
            stack.append(Ratio(-top if step == "neg" else abs(top), bottom))
        else:
            right, left = stack.pop(), stack.pop()
            if step == "/":
                undefined |= right.top == 0
                right = Ratio(_times(np.sign(right.top), right.bottom), np.where(right.top == 0, 1, abs(right.top)))
            stack.append(_combine(step, left, right))
    top, bottom = stack.pop()
    undefined |= top < 0
    thousandths = np.where(undefined, 0, (_times(top, 2000) + _times(bottom, 1)) // _times(bottom, 2))
    some_input = np.zeros(size, bool)
    for operand in formula.operands:
        some_input |= values[operand] != 0
    if _largest(thousandths) >= 10**18:
        raise OverflowError("its result is too large to be energy")
    return thousandths.astype(np.int64), undefined & some_input


def _combine(operator: str, left: Ratio, right: Ratio) -> Ratio:
    if operator in ("*", "/"):
        return Ratio(_times(left.top, right.top), _times(left.bottom, right.bottom))
    if isinstance(left.bottom, int) and isinstance(right.bottom, int):
        bottom = lcm(left.bottom, right.bottom)
        first, second = _times(left.top, bottom // left.bottom), _times(right.top, bottom // right.bottom)
    else:
        bottom = _times(left.bottom, right.bottom)
        first, second = _times(left.top, right.bottom), _times(right.top, left.bottom)
    operations: dict[str, Any] = {"+": np.add, "-": np.subtract, "min": np.minimum, "max": np.maximum}
    return Ratio(operations[operator](first, second), bottom)


def _largest(value: Any) -> int:
    return abs(value) if isinstance(value, int) else int(abs(value).max(initial=0))


def _times(first: Any, second: Any) -> Any:
    """In 64 bits while there is room for one more addition, and in Python's integers beyond."""
    if isinstance(first, int) and isinstance(second, int):
        return first * second
    kind = np.int64 if max(_largest(first), 1) * max(_largest(second), 1) < INT64_ROOM else object
    return np.asarray(first, kind) * np.asarray(second, kind)
