"""Parsing a frontier point's formula into steps for a stack machine."""

import re
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import NamedTuple

MAX_DEPTH = 50
MAX_LENGTH = 20_000
TOKEN = re.compile(
    r"""\s*(?:
        (?P<operand>(?:"(?P<quoted>[^"]+)"|(?P<bare>[\w.]+))\s*\(\s*(?P<magnitude>AO|AI|Q[1-4])\s*\))
      | (?P<number>[0-9]{1,18}(?:\.[0-9]{1,18})?|\.[0-9]{1,18})(?![\w.])
      | (?P<function>min|max|abs)\s*\(
      | (?P<sign>[-+*/(),;])
    )""",
    re.VERBOSE | re.IGNORECASE,
)


class FormulaError(ValueError):
    pass


class Operand(NamedTuple):
    point_id: str
    magnitude: str


# An operand or number is pushed; `neg` and `abs` take one value, and + - * / min max take two.
Step = Operand | Fraction | str


@dataclass(frozen=True)
class Formula:
    steps: tuple[Step, ...]

    @property
    def operands(self) -> set[Operand]:
        return {step for step in self.steps if isinstance(step, Operand)}

    def counted_twice(self) -> set[str]:
        """The points that one sum adds more than once. Using a point on both sides of a ratio is not that."""
        stack: list[Counter[Operand]] = []
        found: set[str] = set()
        for step in self.steps:
            if not isinstance(step, str):
                stack.append(Counter([step] if isinstance(step, Operand) else []))
            elif step in ("neg", "abs"):
                stack.append(Counter({key: -count for key, count in stack.pop().items() if step == "neg"}))
            elif step in ("+", "-"):
                right = stack.pop()
                (stack[-1].update if step == "+" else stack[-1].subtract)(right)
                found.update(key.point_id for key in right if abs(stack[-1][key]) > 1)
            else:
                stack[-2:] = [Counter()]
        return found


@cache
def parse_formula(text: str) -> Formula:
    if len(text) > MAX_LENGTH:
        raise FormulaError(f"it is longer than the limit of {MAX_LENGTH:,} characters")
    formula = Formula(tuple(_Parser(text.replace("−", "-").rstrip()).parse()))
    if not formula.operands and formula.steps != (Fraction(0),):
        raise FormulaError("it names no measuring point")
    return formula


class _Parser:
    def __init__(self, text: str) -> None:
        self.text, self.position = text, 0
        self.steps: list[Step] = []

    def parse(self) -> list[Step]:
        self._sum(0)
        if self.position < len(self.text):
            raise self._expected("an operator")
        return self.steps

    def _take(self, signs: str) -> str | None:
        token = TOKEN.match(self.text, self.position)
        if token and token["sign"] and token["sign"] in signs:
            self.position = token.end()
            return token["sign"]
        return None

    def _sum(self, depth: int) -> None:
        self._product(depth)
        while sign := self._take("+-"):
            self._product(depth)
            self.steps.append(sign)

    def _product(self, depth: int) -> None:
        self._factor(depth)
        while sign := self._take("*/"):
            self._factor(depth)
            self.steps.append(sign)

    def _factor(self, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise FormulaError(f"it nests deeper than the limit of {MAX_DEPTH}")
        if sign := self._take("+-"):
            self._factor(depth + 1)
            self.steps += ["neg"] if sign == "-" else []
            return
        if self._take("("):
            self._sum(depth + 1)
            self._close()
            return
        token = TOKEN.match(self.text, self.position)
        if not token or token["sign"]:
            raise self._expected('a number, a bracket, min, max, abs or a value such as POINT(AO) or "P-1"(AI)')
        self.position = token.end()
        if token["operand"]:
            self.steps.append(Operand(token["quoted"] or token["bare"], token["magnitude"].lower()))
        elif token["number"]:
            self.steps.append(Fraction(token["number"]))
        else:
            self._call(token["function"].lower(), depth + 1)

    def _call(self, function: str, depth: int) -> None:
        self._sum(depth)
        if function == "abs":
            self.steps.append(function)
        elif not self._take(",;"):
            raise self._expected(f"a second argument of {function}")
        while function != "abs":
            self._sum(depth)
            self.steps.append(function)
            if not self._take(",;"):
                break
        self._close()

    def _close(self) -> None:
        if not self._take(")"):
            raise self._expected("a closing bracket")

    def _expected(self, what: str) -> FormulaError:
        rest = self.text[self.position :].strip()
        found = repr(rest[:20]) if rest else "the end"
        return FormulaError(f"expected {what} at character {self.position + 1}, but found {found}")
