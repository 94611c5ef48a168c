"""The checker's closed forms and regions as the prover's, and the prover's as hints."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import sympy as sp

from ..algebra.rings import Poly, Ratio, product
from ..checker.forms import LEVEL, Name
from ..checker.polynomials import Polynomial, exponent_of
from ..checker.regions import PAIRS, Place, Region
from ..checker.signs import SignChecker
from ..sequences.closed_forms.field import (
    FirstOrder,
    Generator,
    Geometric,
    Identity,
    Kind,
    Parameter,
    QuadraticRoot,
    SequenceField,
    Unspecified,
)
from ..sequences.closed_forms.positions import INFINITY, MINUS_INFINITY, ORIGIN, CounterRegion, Position, X

UNKNOWN_VALUE = "the value"
"""The function that stands for a policy's values in a row of the advantage equation."""


class Translation:
    """`symbols` are the parameters by their names, and `varying` says which argument of each function varies.

    A hint refers to a generator by the number of its variable in the prover's field.
    """

    forms: SignChecker
    """The check that is under way."""

    def __init__(self, field: SequenceField, symbols: Mapping[str, sp.Symbol], varying: Mapping[str, int]) -> None:
        self.field, self._symbols, self._varying = field, symbols, varying

    def kind(self, name: Name) -> Kind:
        if name == LEVEL:
            return Identity()
        if name[0] == "parameter":
            return Parameter(self._symbols[name[1]])
        if name[0] == "value":
            return Unspecified(UNKNOWN_VALUE, (None, name[1]))
        if name[0] == "function":
            fixed, place = name[2:], self._varying.get(name[1], 0)
            return Unspecified(name[1], (*fixed[:place], None, *fixed[place:]))
        return list(self.field.kinds)[name[1]]

    def ratio(self, value: Polynomial) -> Ratio:
        """A closed form of the checker. Its terms are grouped by their reciprocals."""
        field, divisors = self.field, self.forms.divisors
        generators = ((v, *self.forms.generators[v]) for v in value.variables if v not in divisors)
        own = {v: field.variable(Generator(self.kind(name), position(place))) for v, name, place in generators}
        below = {v: self.ratio(divisors[v]).num for v in value.variables if v in divisors}
        groups: dict[tuple[int, ...], dict[tuple[int, ...], int]] = {}
        for monomial, coefficient in value.terms.items():
            powers = [0] * field.ring.size
            for variable, index in own.items():
                powers[index] = exponent_of(variable, monomial)
            groups.setdefault(tuple(exponent_of(v, monomial) for v in below), {})[tuple(powers)] = coefficient
        highest = [max(exponents) for exponents in zip(*groups, strict=True)]
        top = field.ring.zero
        for exponents, terms in groups.items():
            missing = (f ** (most - k) for f, most, k in zip(below.values(), highest, exponents, strict=True))
            top += product(missing, field.ring.one) * field.ring.from_terms(terms)
        factors = (f**most for f, most in zip(below.values(), highest, strict=True))
        return Ratio(top, product(factors, field.ring.integer(value.scale)))

    def written(self, poly: Poly) -> list[list[int]]:
        variables = self.field.variables(poly)
        return [
            [int(c), *(number for v in variables if powers[v] for number in (v, int(powers[v])))]
            for powers, c in poly.terms()
        ]

    def formula(self, value: Ratio) -> list[list[Any]]:
        """In irreducible factors, so that the checker finds equal denominators equal."""
        number, factors = self.field.factor_ratio(value)
        found = [*number_factors(number), *([self.written(factor), power] for factor, power in factors)]
        return found or [[[[1]], 1]]

    def answer_generator(self, reference: int) -> Any:
        kind, place = self.field.generators[reference]
        name: Name = "defined", self.field.kinds[kind]
        if isinstance(kind, Identity):
            name = LEVEL
        elif isinstance(kind, Parameter):
            name, place = ("parameter", next(n for n, x in self._symbols.items() if x == kind.symbol)), ORIGIN
        elif isinstance(kind, Unspecified):
            name = "function", kind.name, *(number for number in kind.arguments if number is not None)
        return [list(name), written_place(place)]

    def answer_definition(self, name: Name) -> Any:
        kind = self.kind(name)
        if isinstance(kind, QuadraticRoot):
            return ["root", *map(self.written, (kind.a, kind.b, kind.c)), kind.side]
        if isinstance(kind, Geometric):
            return ["power", [[self.written(kind.base.poly), 1]]]
        assert isinstance(kind, FirstOrder)
        ends = map(written_place, (kind.first, kind.last))
        return ["recurrence", self.formula(kind.ratio), self.formula(kind.forcing), *ends, kind.initial]

    def answer_quotient(self, top: Polynomial, bottom: Polynomial) -> Any:
        return self.formula(self.ratio(top) / self.ratio(bottom))

    def answer_factorisation(self, poly: Polynomial) -> Any:
        return self.formula(self.ratio(poly))


def number_factors(number: sp.Rational) -> list[list[Any]]:
    return [[[[int(part)]], power] for part, power in ((number.p, 1), (number.q, -1)) if part != 1]


def position(place: Place) -> Position:
    return Position(place.counter, place.offset)


def checker_place(place: Position) -> Place:
    return Place(place.counter, place.offset)


def written_place(place: Position | Place) -> Any:
    return str(place.offset) if place.is_infinite else [place.counter, int(place.offset)]


def cut_at(high: Position | Place, low: Position | Place) -> dict[str, Any]:
    """The hint which asks the checker to treat high >= low and high < low apart."""
    return {"cuts": [[written_place(high), written_place(low)]]}


def counter_region(region: Region) -> CounterRegion:
    pairs = zip(PAIRS, region.gaps, strict=True)
    return CounterRegion(frozenset((a, b, int(gap)) for (a, b), gap in pairs if a != b and gap > -math.inf))


def level_range(region: CounterRegion) -> tuple[Position, Position]:
    """The first and last level of a region. Of a numerical bound and one by the size, the one that is not implied."""
    if X.counter in region.counters and (tied := region.canonical(X)) != X:
        return tied, tied
    lower = (Position(b, gap) for a, b, gap in region.essential if a == "x")
    upper = (Position(a, -gap) for a, b, gap in region.essential if b == "x")
    return next(lower, MINUS_INFINITY), next(upper, INFINITY)


def checker_region(region: CounterRegion) -> Region:
    return Region().meet((Place(a), Place(b, gap)) for a, b, gap in sorted(region.bounds)) or Region()
