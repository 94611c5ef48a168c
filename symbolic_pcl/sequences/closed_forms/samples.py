"""Closed forms at sample points, in interval arithmetic. Samples guide a search, and never prove a sign."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import sympy as sp

from ...algebra.exact import fmpq
from ...algebra.linear.intervals import RealInterval
from ...algebra.precision import precision
from ...algebra.rings import Poly, Ratio
from ...budget import checkpoint
from .field import FirstOrder, Geometric, Identity, Kind, Parameter, QuadraticRoot, SequenceField, Unspecified
from .positions import ORIGIN, CounterRegion, N

BITS = 400
"""Enough to tell the sign of a difference of powers such as (1/20)**60, with room to spare."""
TAIL_TERMS = 300
"""An infinite sum is cut off after at least so many terms. The rest is ignored, so its value is approximate."""
DISTANCES = ((), (0, 1, 2, 4, 7, 15, 40, 100, -1, -2, -4), (0, 1, 4, 15, 40, -1, -2), (0, 2, 9, 30, -1))
"""By the number of counters, how far from the ends of their ranges they are sampled. See `CounterRegion.point`."""
ROOMY_SIZE = 5
"""A size that does not vary is taken so far above its least value, if that would leave the levels next to no room."""
Place = Mapping[str, int]
"""A value for each counter."""


@dataclass(eq=False)
class Sample:
    """Numbers for the parameters, and for each unspecified function a formula in `argument`."""

    field: SequenceField
    parameters: dict[sp.Symbol, fmpq]
    functions: dict[str, sp.Expr]
    argument: sp.Symbol
    allows: Callable[[Place], bool] = lambda _: True
    """Whether the sample satisfies the assumptions at the size of a place."""

    def __post_init__(self) -> None:
        self._known: dict[tuple[Kind, int, int], RealInterval] = {}
        self._recurrences: dict[FirstOrder, list[Callable[[Place], RealInterval]]] = {}

    def _point(self) -> list[fmpq]:
        kinds = [generator.kind for generator in self.field.generators]
        values = [self.parameters.get(kind.symbol, fmpq()) if isinstance(kind, Parameter) else fmpq() for kind in kinds]
        return values + [fmpq()] * (self.field.ring.size - len(values))

    def polynomial(self, poly: Poly) -> Callable[[Place], RealInterval]:
        """A polynomial as a function of the counters. The parameters are put in once, and exactly."""
        field, point = self.field, self._point()
        others = [i for i in field.variables(poly) if not isinstance(field.generators[i].kind, Parameter)]
        with precision(BITS):
            terms = [
                (key, RealInterval(field.ring.value(part, point))) for key, part in field.split(poly, others).items()
            ]

        def at(place: Place) -> RealInterval:
            with precision(BITS):
                values = [
                    self._term(kind, int(place[position.counter] + position.offset), place.get("n", 0))
                    for kind, position in (field.generators[index] for index in others)
                ]
                total = RealInterval(0)
                for exponents, term in terms:
                    for value, exponent in zip(values, exponents, strict=True):
                        if exponent:
                            term = term * (value if exponent == 1 else value**exponent)
                    total += term
                return total

        return at

    def function(self, value: Ratio) -> Callable[[Place], RealInterval]:
        top, bottom = self.polynomial(value.num), self.polynomial(value.den)

        def at(place: Place) -> RealInterval:
            with precision(BITS):
                return top(place) / bottom(place)

        return at

    def constant(self, value: Ratio) -> RealInterval:
        return self.function(value)({"": 0})

    def _term(self, kind: Kind, level: int, size: int) -> RealInterval:
        if isinstance(kind, Identity):
            return RealInterval(level)
        if (key := (kind, level, size if isinstance(kind, FirstOrder) else 0)) not in self._known:
            if isinstance(kind, FirstOrder):
                self._run(kind, level, size)
            else:
                self._known[key] = self._simple_term(kind, level)
        return self._known.get(key, RealInterval("nan"))

    def _simple_term(self, kind: Kind, level: int) -> RealInterval:
        if isinstance(kind, QuadraticRoot):
            a, b, discriminant = (self.constant(self.field.of(poly)) for poly in (kind.a, kind.b, kind.discriminant))
            return (kind.side * discriminant.sqrt() - b) / (2 * a)
        if isinstance(kind, Geometric):
            return self.constant(self.field.of(kind.base.poly)) if level == 1 else self._term(kind, 1, 0) ** level
        assert isinstance(kind, Unspecified)
        total = sum(level if argument is None else argument for argument in kind.arguments)
        return _formula_at(self.functions.get(kind.name, sp.nan), self.argument, total)

    def _run(self, kind: FirstOrder, level: int, size: int) -> None:
        """Tabulate a solution: upwards from its first value, or downwards from far out if it is an infinite sum."""
        if kind not in self._recurrences:
            self._recurrences[kind] = [self.function(kind.ratio), self.function(kind.forcing)]
        ratio, forcing = self._recurrences[kind]
        first = int(kind.first.offset)
        if kind.initial is None:
            value = RealInterval(0)
            for x in reversed(range(first, level + 2 * TAIL_TERMS)):
                checkpoint()
                place = {"": 0, "x": x, "n": size}
                value = (value - forcing(place)) / ratio(place)
                if x <= level + TAIL_TERMS:
                    self._known[kind, x, size] = value
            return
        self._known[kind, first, size] = RealInterval(kind.initial)
        for x in (x for x in range(first, level) if (kind, x + 1, size) not in self._known):
            checkpoint()
            place = {"": 0, "x": x, "n": size}
            self._known[kind, x + 1, size] = ratio(place) * self._known[kind, x, size] + forcing(place)


@functools.lru_cache(maxsize=20_000)
def _formula_at(formula: sp.Expr, argument: sp.Symbol, level: int) -> RealInterval:
    value = sp.S(formula.xreplace({argument: sp.Integer(level)}))
    return RealInterval(fmpq(value.p, value.q)) if value.is_Rational else RealInterval("nan")


@functools.lru_cache(maxsize=4096)
def sample_places(region: CounterRegion, counters: frozenset[str]) -> list[Place]:
    """Points of a region at which some counters are near the ends of their ranges, or far from them."""
    choices = itertools.product(DISTANCES[min(len(counters), 3)], repeat=len(counters))
    size = {"n": ROOMY_SIZE} if region.least(N, ORIGIN) < 3 and counters else {}
    points = (region.point(size | dict(zip(sorted(counters), choice, strict=True))) for choice in choices)
    return list({tuple(point.items()): point for point in points}.values())


def sign_of(value: RealInterval) -> int | None:
    """0 if the interval holds 0, and None if it is no number."""
    return None if not value.is_finite() else 1 if value > 0 else -1 if value < 0 else 0
