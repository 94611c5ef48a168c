"""One instance of a model by rule, and the exact values of formulas at it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from ...algebra.exact import fmpq
from ...algebra.real.roots import compare, from_sympy
from ...algebra.transcendental import is_transcendental, proved_sign
from ...errors import InputError
from ...notation.evaluation.unroll import Unroller, term
from ...sequences.inequalities import Prover
from ...sequences.region import StateRegion
from ...signs.conditions import NONNEGATIVE, POSITIVE, ZERO, Constraint, only
from ..states import Place, StateSpace

LARGEST_EXPONENT = 20_000
"""Higher powers are not worked out, since their digits would take seconds."""


class Instance(NamedTuple):
    """Numbers for the parameters, and for each unspecified function a formula in the symbol `state`.

    A function of several arguments takes its formula at their sum. A function may have no formula, and instead single
    values among the `values`, under names such as f_3.

    >>> i, p = sp.symbols("i p")
    >>> instance = Instance({p: sp.Rational(1, 2)}, {"f": i**2}, i)
    >>> instance.put(p * sp.Function("f")(i + 1))
    (i + 1)**2/2
    """

    values: Mapping[sp.Symbol, sp.Expr]
    sequences: Mapping[str, sp.Expr]
    state: sp.Symbol

    @property
    def functions(self) -> dict[sp.Expr, sp.Expr]:
        """The formulas as they are shown, such as {f(i): i**2}."""
        return {sp.Function(name)(self.state): formula for name, formula in self.sequences.items()}

    def put(self, expr: sp.Basic) -> sp.Basic:
        """The expression with this instance's formulas and numbers in it."""

        def is_given(part: sp.Basic) -> bool:
            return isinstance(part, AppliedUndef) and part.name in self.sequences

        def formula_of(call: sp.Expr) -> sp.Expr:
            return self.sequences[call.name].xreplace({self.state: sp.Add(*call.args)})

        return expr.replace(is_given, formula_of).xreplace(self.values)

    def fits(self, space: StateSpace, sizes: Mapping[sp.Symbol, sp.Expr]) -> bool:
        """Whether it is an instance at these sizes. An assumed equation, such as K n = 5, may allow only some."""
        equations = (expr for expr, signs in space.sizes.constraints if signs == ZERO)
        return all(Unroller()(self.put(expr), sizes) == 0 for expr in equations)

    def part(self, region: StateRegion) -> StateRegion | None:
        """The states and sizes of a region whose constraints may involve parameters. None if there are none."""
        if all(region.is_linear(expr) and expr.free_symbols <= set(region.whole) for expr, _ in region.constraints):
            return region
        return StateRegion(region.whole).where(*(Constraint(self.put(e), signs) for e, signs in region.constraints))

    def signs_at(self, expr: sp.Expr, place: Place) -> int:
        """The exact sign of an expression at a state and size, as a set of signs. It is empty if there is no value."""
        try:
            value = self._rational(expr, {**self.values, **place})
        except ZeroDivisionError:
            return 0
        except _NotRational:
            return self._algebraic_signs(expr, place)
        return only((value > 0) - (value < 0))

    def _rational(self, expr: sp.Expr, values: Mapping[sp.Symbol, sp.Expr | Fraction]) -> Fraction:
        """A search evaluates thousands of candidates, and Python's fractions are many times faster than SymPy."""
        if expr.is_Rational:
            return Fraction(expr.p, expr.q)
        if expr.is_Symbol and expr in values:
            return value if isinstance(value := values[expr], Fraction) else self._rational(value, {})
        if expr.is_Add:
            return sum((self._rational(part, values) for part in expr.args), Fraction(0))
        if expr.is_Mul:
            return math.prod((self._rational(part, values) for part in expr.args), start=Fraction(1))
        if expr.is_Pow:
            base, exponent = (self._rational(part, values) for part in expr.args)
            if exponent.denominator == 1 and abs(exponent) <= LARGEST_EXPONENT:
                return base**exponent.numerator
        if isinstance(expr, AppliedUndef) and expr.name in self.sequences:
            arguments = [self._rational(part, values) for part in expr.args]
            if all(argument.denominator == 1 for argument in arguments):
                return self._rational(self.sequences[expr.name], {**values, self.state: sum(arguments, Fraction(0))})
        raise _NotRational

    def _algebraic_signs(self, expr: sp.Expr, place: Place) -> int:
        """The slower way, for sums, roots, cases and single values of functions.

        It gives up on a root of a polynomial, since arithmetic with one of high degree takes minutes.
        """

        def value_of(name: str, arguments: tuple[int, ...]) -> sp.Expr:
            if name in self.sequences:
                return Unroller()(self.put(sp.Function(name)(*arguments)), place)
            return term(name, arguments).xreplace(self.values)

        try:
            value = Unroller(value_of)(expr, {**self.values, **place})
        except InputError:
            return 0
        if is_transcendental(value):
            return 0 if (sign := proved_sign(value)) is None else only(sign)
        if (
            value.free_symbols
            or value.has(sp.zoo, sp.nan, sp.CRootOf)
            or not value.is_algebraic
            or value.is_real is False
        ):
            return 0
        return only(compare(from_sympy(value), fmpq(0)))


def is_shown(expr: sp.Expr, signs: int, region: StateRegion) -> bool:
    """Whether a formula is proved to have these signs throughout a region.

    The prover's induction runs upwards. So the negative values of a variable with no least value are reflected.
    """
    if Prover().why(expr, signs, region):
        return True
    if (x := next((x for x in region.free if expr.has(x) and region.least(x) is None), None)) is None:
        return False
    mirrored = (Constraint(bound.xreplace({x: -x}), its) for bound, its in region.constraints)
    sides = (
        (expr, region.where(Constraint(x, NONNEGATIVE))),
        (expr.xreplace({x: -x}), StateRegion(region.whole).where(*mirrored, Constraint(x, POSITIVE))),
    )
    return all(part is None or is_shown(formula, signs, part) for formula, part in sides)


class _NotRational(Exception):
    """An expression needs more than arithmetic on fractions."""
