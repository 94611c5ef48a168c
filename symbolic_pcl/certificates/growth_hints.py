"""The checker's questions about how fast closed forms grow, which are the same for both methods."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Sequence
from typing import Any

from ..algebra.rings import Poly, Ratio
from ..checker.model import CheckedModel
from ..checker.polynomials import Polynomial
from ..checker.regions import Region
from ..sequences.closed_forms.field import Geometric, Identity, Keyed, negated
from ..sequences.closed_forms.positions import ORIGIN, CounterRegion, X
from ..sequences.terms import Unsupported
from ..signs.conditions import NEGATIVE, NONNEGATIVE, NONZERO, POSITIVE
from .sign_hints import SignHints
from .translation import counter_region

FAR = 10_000
"""A level at which the largest term of a formula is guessed."""


class GrowthHints(SignHints):
    """`model` is the one that is being checked."""

    model: CheckedModel

    @property
    def alpha(self) -> Ratio:
        """The discount rate of the proof."""
        return self.ratio(self.model.alpha(self.model.discount))

    def answer_growth_rate(self) -> Any:
        """The largest factor by which a term of a reward or of the work grows in one step towards an infinite end."""
        field, found = self.field, self.field.one
        for side, _, action in self.model.tails():
            for base in (base for entry in action.totals for base in self._bases(self.ratio(entry), side)):
                if not self.prover.shows(found * found - base * base, NONNEGATIVE):
                    found = negated(base) if self.prover.shows(base, NEGATIVE) else base
        return self.formula(field.simplified(found))

    def _bases(self, entry: Ratio, side: int) -> Iterator[Ratio]:
        field = self.field
        powers = [i for i in field.moving("x", entry.num, entry.den) if isinstance(field.generators[i].kind, Geometric)]
        below = max(field.split(entry.den, powers), key=lambda exponents: self._far_size(powers, exponents, side))
        for exponents in field.split(entry.num, powers):
            term = field.monomial(powers, exponents) / field.monomial(powers, below)
            yield field.at(term, X + side) / term

    def _far_size(self, variables: Sequence[int], exponents: Sequence[int], side: int = 1) -> Any:
        """That of a monomial in powers and the level, far out and at a sample. It serves to guess the largest term."""
        monomial = self.prover.samples[0].function(self.field.monomial(variables, exponents))
        return abs(monomial({"x": FAR * side})).mid()

    def answer_large_multiple(self, divisor: Polynomial, bounds: Region) -> Any:
        """A multiplier with which the divisor is at least 1. None for a power or a polynomial in the level."""
        field, own, region = self.field, self.ratio(divisor), counter_region(bounds)
        moving = field.moving("xk", own.num)
        terms, kind = field.split(own.num, moving), field.generators[moving[0]].kind
        is_plain = isinstance(kind, Identity) or (isinstance(kind, Geometric) and len(terms) == 1)
        if len(moving) == 1 and is_plain and self.prover.shows(field.of(terms[max(terms)]), NONZERO, region):
            return None
        # A rate of leaving a state is at least the discount rate. Other divisors may be least at an end of the levels.
        leaving = (x for key, x in self.prover.facts.large_divisors.items() if key in (Keyed(own.num), Keyed(-own.num)))
        least = [own * self.alpha / x for x in leaving]
        least += [self._at_start(own, region), field.of(terms.get((0,) * len(moving), field.ring.zero))]
        for bound in (bound for bound in least if bound.num and field.counters(bound) <= {"n"}):
            if self.prover.shows(own / bound - field.one, NONNEGATIVE, region):
                return self.formula(field.one / bound)
        raise Unsupported("a divisor that is not seen to stay away from 0")

    def _at_start(self, value: Ratio, region: CounterRegion) -> Ratio:
        start = region.point({})
        for counter in "xk":
            value = self.field.at(value, ORIGIN + start.get(counter, 0), counter)
        return value

    def answer_bound(self, weight: Polynomial, bounds: Region) -> Any:
        field, value, region, alpha = self.field, self.ratio(weight), counter_region(bounds), self.alpha
        by_discount = field.one - alpha, field.one / (field.one + alpha)
        for bound in (value, negated(value), *by_discount, self._at_start(value, region), self.largest_term(value)):
            gaps = (bound - value, bound + value)
            is_below_one = field.counters(bound) <= {"n"} and self.prover.shows(field.one - bound, POSITIVE)
            if is_below_one and all(self.prover.shows(gap, NONNEGATIVE, region) for gap in gaps):
                return self.formula(bound)
        raise Unsupported("an infinite sum whose terms are not seen to shrink geometrically")

    def largest_term(self, value: Ratio) -> Ratio:
        """A guess at what a closed form is asymptotic to as the level rises: one term over another."""
        field, moving = self.field, self.field.moving("x", value.num, value.den)
        if not value.num or not all(isinstance(field.generators[i].kind, Identity | Geometric) for i in moving):
            return value

        def largest(poly: Poly) -> Ratio:
            terms = field.split(poly, moving)
            exponents = max(terms, key=functools.partial(self._far_size, moving))
            return field.monomial(moving, exponents) * field.of(terms[exponents])

        return largest(value.num) / largest(value.den)
