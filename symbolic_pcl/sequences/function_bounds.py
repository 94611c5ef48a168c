"""Polynomial inequalities that hold for exponentials and logarithms, for the prover to use as facts.

The exponential is convex, so it lies above its tangents: exp(x) >= exp(y) (1 + x - y). The logarithm is concave, so
log(x) <= log(y) + x/y - 1. Both increase strictly. Each is compared with its value at 0 or 1, and with the others of
its kind. One of a number also lies between two fractions that interval arithmetic gives.

>>> q = sp.Symbol("q")
>>> q_is_positive = lambda expr, signs: expr == q and signs == POSITIVE
>>> [fact.expr for fact in bounds_on_function(Exponential(-q), [], q_is_positive)]
[Exponential(-q), 1 - Exponential(-q)]
"""

from collections.abc import Callable, Iterator, Sequence

import sympy as sp

from ..algebra.transcendental import rational_bounds
from ..signs.conditions import NONNEGATIVE, POSITIVE, Constraint
from .terms import Exponential, Transcendental, with_sympy_functions

BITS = 40
"""The precision of the fractions around a number. Longer ones slow the solver, and seldom decide more."""


def bounds_on_function(
    value: Transcendental, others: Sequence[sp.Expr], shows: Callable[[sp.Expr, int], bool]
) -> Iterator[Constraint]:
    """`others` are the generators that have been met before, and `shows` proves that an expression has some signs."""
    is_exponential, x = isinstance(value, Exponential), value.argument
    if is_exponential:
        yield Constraint(value, POSITIVE)
    if not value.free_symbols and (bounds := rational_bounds(with_sympy_functions(value), BITS)):
        yield from (Constraint(value - bounds[0], NONNEGATIVE), Constraint(bounds[1] - value, NONNEGATIVE))
        return
    origin = (sp.S.Zero, sp.S.One) if is_exponential else (sp.S.One, sp.S.Zero)
    # Tangents link the function to its argument, which makes the solver's work harder and helps only if both occur.
    needs_tangents = not x.free_symbols.isdisjoint(others)
    for y, other in (origin, *((other.argument, other) for other in others if isinstance(other, type(value)))):
        order = ((side, signs) for signs in (POSITIVE, NONNEGATIVE) for side in (1, -1) if shows(side * (x - y), signs))
        if known := next(order, None):
            yield Constraint(known[0] * (value - other), known[1])
        if needs_tangents and is_exponential:
            yield Constraint(value - other * (1 + x - y), NONNEGATIVE)
            yield Constraint(other - value * (1 + y - x), NONNEGATIVE)
        elif needs_tangents:
            yield Constraint(x - y - y * (value - other), NONNEGATIVE)
            yield Constraint(y - x - x * (other - value), NONNEGATIVE)
