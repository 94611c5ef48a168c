"""Exact numbers to a given number of digits, without mpmath's global precision."""

from __future__ import annotations

from typing import Any

import mpmath
import sympy as sp
from mpmath import libmp

from ..algebra.natural import natural_number
from ..algebra.numbers import to_rational
from ..algebra.rings import Ring
from ..algebra.roots import from_sympy
from ..signs.points import Point
from ..tabular import approximate

GUARD = 30
"""Further digits, from which the last one shown is rounded."""


def exact_number(expr: sp.Expr) -> sp.Expr:
    """A rational function of algebraic numbers, in one form: as a rational if it is one."""
    roots = {root: sp.Dummy() for root in expr.atoms(sp.CRootOf)}
    if not roots or expr.is_Atom:
        return expr
    ring = Ring(list(roots.values()))
    ratio, point = ring.ratio(expr.xreplace(roots)), Point(ring, [from_sympy(root) for root in roots])
    quotient, rest = divmod(point.value(ratio.num), point.value(ratio.den))
    return to_rational(quotient[0]) if not rest and quotient.degree() < 1 else natural_number(expr)


class Rounded(mpmath.mpf):
    """An mpmath number that shows the digits asked for. It holds at least as many as a float."""

    _text: str

    def __new__(cls, *args: Any, **options: Any) -> Any:
        return mpmath.mpf(*args, **options)

    @classmethod
    def of(cls, number: sp.Expr, digits: int) -> Rounded:
        bits = max(53, libmp.dps_to_prec(digits))
        more = libmp.prec_to_dps(bits) + GUARD
        close = approximate(number, more)._as_mpf_val(libmp.dps_to_prec(more))
        return _rounded(libmp.mpf_pos(close, bits, libmp.round_nearest), libmp.to_str(close, digits))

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
