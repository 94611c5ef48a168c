"""The checker's questions about the time average and the statement's formulas, which are the same for both methods."""

from __future__ import annotations

import functools
from typing import Any

import sympy as sp

from ..algebra.rings import Ratio
from ..checker.forms import Name
from ..checker.model import DISCOUNT
from ..checker.polynomials import Polynomial
from ..checker.regions import Region
from ..sequences.closed_forms.field import QuadraticRoot, negated, raised
from ..sequences.closed_forms.limits import HIGHEST_ORDER, SeriesExpansion
from ..sequences.closed_forms.positions import ORIGIN, CounterRegion, X
from ..sequences.terms import Unsupported
from ..signs.conditions import ANY, NEGATIVE, NONNEGATIVE, POSITIVE, Signs
from .growth_hints import GrowthHints
from .sums import SumSolver
from .translation import counter_region, cut_at, written_place

NEAR = (0, 1, -1, 2, -2, 3, 4, 5, 6)
"""The offsets at which the value of a floor, or a level at which a condition changes, is sought."""


class FormulaHints(GrowthHints):
    sums: SumSolver

    @property
    def discount(self) -> Ratio:
        """The symbol for any discount."""
        return self.field.value(self.kind(DISCOUNT), X)

    def answer_power(self, base: Polynomial) -> Any:
        return self.formula(self._power(self.ratio(base)))

    def _power(self, base: Ratio) -> Ratio:
        return self.field.power(base, lambda factor: self.prover.shows(self.field.of(factor), NEGATIVE))

    # The time average.

    @functools.cached_property
    def _expansions(self) -> dict[SumSolver, SeriesExpansion]:
        """Each size that is proved by itself has its own."""
        return {}

    @property
    def _expansion(self) -> SeriesExpansion:
        if (sums := self.sums) not in self._expansions:
            limit, side = (self.field.zero, 1) if self.model.data["continuous"] else (self.field.one, -1)
            self._expansions[sums] = SeriesExpansion(self.prover, sums, sums.sizes, self.discount, limit, side)
        return self._expansions[sums]

    def answer_order_of_series(self, factor: Polynomial) -> Any:
        poly = self.ratio(factor).num
        terms = (self._expansion.of_polynomial(poly, order + 1)[order] for order in range(HIGHEST_ORDER + 1))
        return next((order for order, term in enumerate(terms) if not self.field.is_zero(term)), 0)

    def answer_series(self, name: Name, length: int) -> Any:
        return list(map(self.formula, self._expansion.of_sequence(self.kind(name), length)))

    def answer_is_positive(self, value: Polynomial, region: Region) -> Any:
        return self._is_shown(self.ratio(value), POSITIVE, counter_region(region))

    def _is_shown(self, value: Ratio, signs: Signs, region: CounterRegion) -> bool:
        """True if the value is proved to have the signs, and False if its negative is."""
        for answer, own in ((True, value), (False, negated(value))):
            if self.prover.shows(own, signs, region):
                return answer
        raise Unsupported("a formula whose sign is not known")

    # The statement.

    def answer_condition(self, bounds: Region, asked: Polynomial, signs: Signs, either: Signs) -> Any:
        """Whether the value has one of the signs; or else a cut that takes off the first level."""
        value, region = self.ratio(asked), counter_region(bounds)
        for answer, wanted in ((True, signs), (False, ANY ^ signs)):
            if self.prover.shows(value, wanted | either, region):
                return answer
        if "x" not in region.free or (first := region.least(X, ORIGIN)) not in NEAR:
            raise Unsupported("a case of the formula that is not decided")
        return cut_at(X, ORIGIN + first + 1)

    def answer_cofactor(self, divisor: Polynomial, nonzero: Polynomial, bounds: Region) -> Any:
        """None if the divisor does not divide what is known not to be 0. Its sign is then proved by itself."""
        field, region = self.field, counter_region(bounds)
        top, bottom = (field.on(self.ratio(value), region) for value in (nonzero, divisor))
        quotient = field.shortest(top / bottom)
        return self.formula(quotient) if len(bottom.num) > 1 and self.prover.is_defined(quotient, region) else None

    def answer_floor(self, argument: Polynomial, base: Polynomial | None, bounds: Region) -> Any:
        field, region, value = self.field, counter_region(bounds), self.ratio(argument)
        scale = field.one if base is None else self.ratio(base) - field.one
        rising = field.level if base is None else self._power(self.ratio(base))
        for place in (region.canonical(start + step) for step in NEAR for start in (X, ORIGIN)):
            low, high = (field.at(rising, end) for end in (place, place + 1))
            gaps = ((value - low, NONNEGATIVE), (high - value, POSITIVE))
            if all(self.prover.shows(gap * scale, signs, region) for gap, signs in gaps):
                return written_place(place)
        raise Unsupported("a floor whose value is not found")

    def answer_square_root(self, square: Polynomial, region: Region) -> Any:
        """A multiple of 1, or of the square root of a discriminant that the prover has met."""
        field, options = self.field, [(self.field.one, self.field.one)]
        for kind in (kind for kind in list(field.kinds) if isinstance(kind, QuadraticRoot)):
            options.append(
                (field.of(2 * kind.a) * field.value(kind, X) + field.of(kind.b), field.of(kind.discriminant))
            )
        for root, own in options:
            number, factors = field.factor_ratio(self.ratio(square) / own)
            if (scale := sp.sqrt(number)).is_Rational and not any(power % 2 for _, power in factors):
                halves = (raised(field.of(factor), power // 2) for factor, power in factors)
                found = functools.reduce(Ratio.__mul__, halves, root * field.number(scale.p, scale.q))
                is_positive = self._is_shown(found, NONNEGATIVE, counter_region(region))
                return self.formula(found if is_positive else negated(found))
        raise Unsupported("a square root that is not one of the proof's")

    def answer_antiquotient(self, factor: Polynomial, counter: str, region: Region) -> Any:
        solve = self.sums.homogeneous
        return self.formula(self.sums.along(counter, solve, self.ratio(factor), counter_region(region)))

    def answer_antidifference(self, term: Polynomial, counter: str, region: Region) -> Any:
        solve = self.sums.antidifference
        return self.formula(self.sums.along(counter, solve, self.ratio(term), counter_region(region)))
