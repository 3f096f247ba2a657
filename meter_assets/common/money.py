"""Rounding, which is always half away from zero."""

from decimal import Decimal
from fractions import Fraction


def round_half_away(value: Decimal | Fraction | int, places: int) -> Decimal:
    scaled = Fraction(value) * 10**places
    units = (2 * abs(scaled.numerator) + scaled.denominator) // (2 * scaled.denominator)
    return Decimal(-units if scaled < 0 else units).scaleb(-places)


def to_cents(value: Decimal | Fraction | int) -> Decimal:
    return round_half_away(value, 2)
