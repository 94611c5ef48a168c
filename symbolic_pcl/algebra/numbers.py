"""Numbers of every kind as exact rationals."""

import math
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any

import sympy as sp
from flint import fmpq, fmpz

from .. import limits
from ..errors import InputError, LimitError

ROUND_OFF = 4e-16
DECIMAL = re.compile(r"([+-]?)([0-9]*)\.?([0-9]*)(?:[eE]([+-]?[0-9]+))?")


def from_decimal(text: str) -> sp.Rational:
    """The exact value of a decimal numeral such as `-1.5e-3`."""
    match = DECIMAL.fullmatch(text)
    if match is None:
        raise InputError(f"{text} is not a finite number. Give a number or a formula.")
    sign, whole, places, exponent = match.groups("0")
    if len(exponent) > 7 or len(whole) + len(places) + abs(int(exponent)) > limits.allowed(limits.DIGITS):
        raise LimitError(f"a number has more than {limits.DIGITS:,} digits. Round it, or rescale the model.")
    digits = int(fmpz(whole + places)) * (-1 if sign == "-" else 1)  # int() refuses long numerals
    shift = int(exponent) - len(places)
    return sp.Rational(digits * 10 ** max(shift, 0), 10 ** max(-shift, 0))


def from_float(value: Any) -> sp.Rational:
    """The short decimal or small fraction that a float is round-off from, else its printed decimal."""
    printed = from_decimal(text := str(value))
    if len(text) > 14 and 0 < (size := abs(number := float(text))) < 1000:
        for denominator in (_best_denominator(number), 10**9):
            numerator = round(number * denominator)
            if abs(numerator / denominator - number) <= min(ROUND_OFF * max(1.0, size), size / 10**9):
                return sp.Rational(numerator, denominator)
    return printed


def _best_denominator(number: float) -> int:
    """That of the last convergent of the continued fraction whose denominator is at most 10,000."""
    (top, bottom), before, last = number.as_integer_ratio(), 1, 0
    while bottom and (following := top // bottom * last + before) <= 10_000:
        top, bottom, before, last = bottom, top % bottom, last, following
    return last


def from_sympy_float(value: sp.Float) -> sp.Rational:
    """A Float of double precision is read as the float is; any other is its printed decimal."""
    if value._prec == 53 and math.isfinite(float(value)):
        return from_float(float(value))
    return from_decimal(str(value))


def from_number(value: Any) -> sp.Rational | None:
    """The exact value of a Python or NumPy number; None for anything else."""
    kind = getattr(getattr(value, "dtype", None), "kind", None) if getattr(value, "shape", None) == () else None
    if isinstance(value, int | Fraction):
        return sp.Rational(value.numerator, value.denominator)
    if isinstance(value, Decimal):
        return from_decimal(str(value))
    if isinstance(value, float) or kind == "f":
        return from_float(value)
    return sp.Integer(int(value)) if kind in ("i", "u", "b") else None


def to_fmpq(value: sp.Rational) -> fmpq:
    return fmpq(value.p, value.q)


def to_rational(value: fmpq) -> sp.Rational:
    return sp.Rational(int(value.p), int(value.q))


def sign(value: Any) -> int:
    return 0 if not value else 1 if value.numerator > 0 else -1


def simplest_between(low: fmpq, high: fmpq) -> fmpq:
    """The fraction with the least denominator strictly between two others."""
    if low < 0 < high:
        return fmpq(0)
    if high <= 0:
        return -simplest_between(-high, -low)
    quotients = []
    top: fmpq | None = high
    while top is not None and low.floor() + 1 >= top:
        whole = low.floor()
        quotients.append(whole)
        low, top = 1 / (top - whole), None if low == whole else 1 / (low - whole)
    result = fmpq(low.floor() + 1)
    for whole in reversed(quotients):
        result = whole + 1 / result
    return result
