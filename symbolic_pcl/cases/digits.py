"""Exact numbers to a given number of digits, without mpmath's global precision."""

from __future__ import annotations

import decimal
from typing import Any

import mpmath
import sympy as sp
from mpmath import libmp

from ..algebra.natural import natural_number
from ..algebra.numbers import to_rational
from ..algebra.rings import Ratio, Ring
from ..algebra.roots import from_sympy
from ..signs.points import Point
from ..tabular import approximate

GUARD = 30
"""Further digits of an irrational number, from which the last one shown is rounded."""
MOST = 200_000
"""No more digits than these are sought to tell it from a tie."""


def _at_roots(expr: sp.Expr) -> tuple[Ratio, Point]:
    roots = {root: sp.Dummy() for root in expr.atoms(sp.CRootOf)}
    ring = Ring(list(roots.values()))
    return ring.ratio(expr.xreplace(roots)), Point(ring, [from_sympy(root) for root in roots])


def exact_sign(expr: sp.Expr) -> int:
    """The sign of a rational function of algebraic numbers. SymPy would go by its first digits."""
    ratio, point = _at_roots(expr)
    return point.sign(ratio.num) * point.sign(ratio.den)


def exact_number(expr: sp.Expr) -> sp.Expr:
    """A rational function of algebraic numbers, in one form: as a rational if it is one."""
    if not expr.has(sp.CRootOf) or expr.is_Atom:
        return expr
    ratio, point = _at_roots(expr)
    quotient, rest = divmod(point.value(ratio.num), point.value(ratio.den))
    return to_rational(quotient[0]) if not rest and quotient.degree() < 1 else natural_number(expr)


def _decimal(number: sp.Rational, digits: int) -> decimal.Decimal:
    context = decimal.Context(digits, decimal.ROUND_HALF_EVEN, decimal.MIN_EMIN, decimal.MAX_EMAX, traps=[])
    return context.divide(number.p, number.q)


def _close(number: sp.Expr, digits: int) -> sp.Expr:
    """A rational that rounds to the same digits, unless the number has no finite value."""
    more = max(digits, 15) + GUARD
    while not number.is_Rational:
        if not (near := approximate(number, more)).is_Float:
            return near
        near, error = sp.Rational(near), sp.Rational(1, 10 ** (more - 5))
        if more > MOST or _decimal(near * (1 - error), digits) == _decimal(near * (1 + error), digits):
            return near
        more *= 2
    return number


class Rounded(mpmath.mpf):
    """An mpmath number that shows the digits asked for. It holds at least as many as a float."""

    _text: str

    def __new__(cls, *args: Any, **options: Any) -> Any:
        return mpmath.mpf(*args, **options)

    @classmethod
    def of(cls, number: sp.Expr, digits: int) -> Rounded:
        bits = max(53, libmp.dps_to_prec(digits))
        if not (close := _close(number, digits)).is_Rational:
            return _rounded(value := close._as_mpf_val(bits), libmp.to_str(value, digits))
        shown = libmp.from_rational(*_decimal(close, digits).as_integer_ratio(), bits + 4 * GUARD)
        return _rounded(libmp.from_rational(close.p, close.q, bits, libmp.round_nearest), libmp.to_str(shown, digits))

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"mpf('{self._text}')"

    def __reduce__(self) -> tuple[Any, ...]:
        return _rounded, (self._mpf_, self._text)


def _rounded(value: tuple[int, ...], text: str) -> Rounded:
    number = object.__new__(Rounded)  # mpmath's constructor would round to its global precision
    number._mpf_, number._text = value, text
    return number
