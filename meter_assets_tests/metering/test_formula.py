from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meter_assets.metering.formula import FormulaError, Operand, parse_formula
from meter_assets.metering.formula_arithmetic import evaluate
from meter_assets_tests.support import kwh, series


def result(text, **energies):
    values = {Operand(name, "ao"): np.array([int(Decimal(str(value)) * 1000)]) for name, value in energies.items()}
    thousandths, undefined = evaluate(parse_formula(text), values, 1)
    return Decimal(int(thousandths[0])) / 1000, bool(undefined[0])


@pytest.mark.parametrize(
    ("text", "a", "b", "expected", "undefined"),
    [
        ("A(AO) + B(AO) * 2", 1, 3, "7", False),
        ("(A(AO) + B(AO)) * 2", 1, 3, "8", False),
        ("A(AO) - B(AO) - 1", 10, 3, "6", False),
        ("A(AO) / B(AO) / 2", 12, 3, "2", False),
        ("max(A(ao) - B(AO), 0) + MIN(1, 2, B(AO))", 1, "0.5", "1", False),
        ("abs(-A(AO))", 4, 0, "4", False),
        ("A(AO) / 2", "2.001", 0, "1.001", False),  # a tie, which a float rounds down
        ("A(AO) / 3 * 1.5", "0.001", 0, "0.001", False),
        ("A(AO) / (B(AO) + 0.2 - 0.3)", 5, "0.1", "0", True),  # zero, which a float misses
        ("A(AO) + A(AO) / B(AO)", 5, 0, "0", True),
        ("A(AO) / B(AO)", 0, 0, "0", False),
        ("A(AO) - B(AO)", 1, 2, "0", True),
        ("A(AO) * A(AO) * A(AO) / B(AO) / B(AO)", 900_000_000, 900_000_000, "900000000", False),
    ],
)
def test_arithmetic(text, a, b, expected, undefined):
    assert result(text, A=a, B=b) == (Decimal(expected), undefined)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("A(AO) +", "found the end"),
        ("(A(AO)", "closing bracket"),
        ("A(AO) B(AO)", "expected an operator at character 6"),
        ("A(XX)", "such as POINT"),
        ("A(AO) * 0,5", "expected an operator"),
        ("min(A(AO))", "second argument"),
        ("__import__('os')", "expected a number"),
        ("A(AO) ** 2", "expected a number"),
        ("3 + 4", "names no measuring point"),
    ],
)
def test_mistakes_are_named(text, cause):
    with pytest.raises(FormulaError, match=cause):
        parse_formula(text)


def test_names_may_start_with_a_digit_or_be_quoted():
    assert parse_formula('0211(AO)-"P-1 b"(q3)').operands == {Operand("0211", "ao"), Operand("P-1 b", "q3")}


def test_a_point_added_twice_is_told_from_one_in_a_ratio():
    assert parse_formula("A(AO) + B(AO) - (1 - A(AO))").counted_twice() == {"A"}
    assert parse_formula("C(AO) * A(AO) / (A(AO) - A(AI) + B(AO))").counted_twice() == set()


TREES = st.recursive(
    st.sampled_from(["A", "B", "0.5", "3"]),
    lambda trees: st.tuples(st.sampled_from(["+", "-", "*", "/", "min", "max"]), trees, trees),
    max_leaves=7,
)


def spelled(tree):
    if isinstance(tree, str):
        return f"{tree}(AO)" if tree.isalpha() else tree
    sign, left, right = tree[0], spelled(tree[1]), spelled(tree[2])
    return f"{sign}({left}, {right})" if sign.isalpha() else f"({left} {sign} {right})"


def by_hand(tree, values):
    if isinstance(tree, str):
        return Fraction(values.get(tree, tree))
    operations = {
        "+": Fraction.__add__,
        "-": Fraction.__sub__,
        "*": Fraction.__mul__,
        "/": Fraction.__truediv__,
        "min": min,
        "max": max,
    }
    return operations[tree[0]](by_hand(tree[1], values), by_hand(tree[2], values))


@settings(max_examples=200)
@given(TREES, st.decimals(0, 99, places=3), st.decimals(0, 99, places=3))
def test_agrees_with_plain_fractions(tree, a, b):
    tree = ("+", "A", tree)
    try:
        exact = max(by_hand(tree, {"A": a, "B": b}), 0)
    except ZeroDivisionError:
        exact = 0
    assert result(spelled(tree), A=a, B=b)[0] * 1000 == int(exact * 1000 + Fraction(1, 2))


def test_points_combine_at_the_coarser_interval_with_dated_coefficients_and_the_worst_source(office):
    office.plants("A")
    office.registry("measuring_points", "point_id,plant_id,interval_minutes,max_kw", "H,A,60,1000", "Q,A,15,1000")
    office.registry("meters", "meter_id,point_id,role", "H,H,principal", "Q,Q,principal")
    office.registry(
        "frontier_points",
        "frontier_id,plant_id,configuration,points,formula_ao,formula_ai",
        "GDA,A,phases,H Q,,",
        "SHARE,A,formula,,H(AO) * Q(AO) / (H(AO) + Q(AO)),H(AI) / Q(AI)",
    )
    coefficients = "point_id,magnitude,coefficient,valid_from,valid_to"
    office.registry("loss_coefficients", coefficients, "H,ao,0.5,,2024-02-01", "H,ai,1.00025,2024-02-02,")
    office.reads(
        "a.csv", series("H", "2024-02", (100, 2, 0)), series("Q", "2024-02", (10, 0, 0), {5: None}, minutes=15)
    )
    office.run()
    query = "SELECT ao_kwh, ai_kwh, source FROM frontier_totals WHERE frontier_id = ? ORDER BY interval_start"
    total, share = office.rows(query, "GDA"), office.rows(query, "SHARE")
    assert len(total) == len(share) == 696
    assert [total[1], total[23], total[24]] == [
        (90, 2, "interpolated"),
        (90, 2, "principal"),
        (140, kwh("2.001"), "principal"),
    ]
    # 50 x 40 / 90 on the first day, and 100 x 40 / 140 after it.
    assert [share[1], share[24]] == [(kwh("22.222"), 0, "interpolated"), (kwh("28.571"), 0, "principal")]
    assert office.findings("formula_undefined") == [("formula_undefined", "SHARE", "warning")]
    assert office.one("FROM monthly_invoices WHERE frontier_id = 'SHARE'")["gross_kwh"] == 696 * kwh("28.571")
