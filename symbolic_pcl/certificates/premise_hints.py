"""Hints for the checker's rule `by_premises`, where the prover relied on its facts or on z3.

The premises are collected anew from what the checker has been given, and a contradiction is sought.
"""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from ..algebra.rings import Poly, Ratio
from ..checker.refusal import Refused
from ..checker.regions import Place, Region
from ..checker.signs import SignChecker
from ..sequences.closed_forms.facts import RangeFact
from ..sequences.closed_forms.field import FirstOrder, Identity, Keyed, Parameter, QuadraticRoot
from ..sequences.closed_forms.induction import Effort
from ..sequences.closed_forms.positions import ORIGIN, CounterRegion, Position
from ..sequences.closed_forms.proofs import SignProof
from ..sequences.closed_forms.signs import CHOICES, SignProver
from ..signs.conditions import ANY, NEGATIVE, NONNEGATIVE, NONZERO, POSITIVE, ZERO, Signs
from ..theorems.marginal_work.model import FIRST_LEVELS
from .contradictions import ContradictionSearch
from .translation import Translation, checker_place, counter_region, level_range, written_place


class Premise(NamedTuple):
    """`source` tells the checker why the value has one of the signs."""

    value: Ratio
    signs: Signs
    source: list[Any]


class PremiseHints(Translation):
    prover: SignProver

    def begin(self, forms: SignChecker, prover: SignProver) -> None:
        """Turn to the check of another size, or of the instance."""
        self.forms, self.prover = forms, prover
        self._planned: dict[tuple[Keyed, CounterRegion], SignProof] = {}
        self._of_parameters = {Keyed(poly): signs for poly, signs in prover.facts.parameters.bounds}
        self._given = functools.cache(self.ratio)

    def _proof(self, poly: Poly, region: CounterRegion, strict: bool, smaller: bool) -> SignProof:
        """The proof that the last answer relied on. The prover's latest one may rest on that answer in turn."""
        key = Keyed(poly), self.prover.relevant_region(poly, region)
        found = self._planned.get(key)
        if found is None or found.signs & NONZERO == NONZERO or (strict and found.signs & ZERO):
            self.prover.proof(self.field.one)  # this renews the prover's allowance of steps
            found = self.prover.of_polynomial(poly, region, Effort(strict, CHOICES, not smaller))
        return found

    def _from_premises(self, poly: Poly, wanted: Signs, bounds: Region, proof: SignProof | None) -> Any:
        """A hypothesis is often a multiple of the wanted inequality. The other premises then only get in the way."""

        def options() -> Iterator[list[list[Premise]]]:
            for reach in (0, 1):
                first, others = self._premises(poly, bounds, reach, proof)
                yield from (
                    [[premise, *more]]
                    for premise in others
                    if (more := self._cofactors(poly, premise, bounds)) is not None
                )
                yield [first, others]

        return self._by_premises(poly, wanted, options())

    def _cofactors(self, poly: Poly, premise: Premise, bounds: Region) -> list[Premise] | None:
        """The signs of a premise's other factors, if the polynomial is one of them and they are all simpler.

        They are proved in turn, and being simpler keeps those proofs from going round in a circle.
        """
        factors = [factor for factor, _ in self.field.factor_ratio(premise.value)[1]]
        others = [factor for factor in factors if factor not in (poly, -poly)]
        if len(others) == len(factors) or any(
            (x.total_degree(), len(x)) >= (poly.total_degree(), len(poly)) for x in others
        ):
            return None
        signs = [self._proof(factor, counter_region(bounds), True, bounds.smaller).signs for factor in others]
        found = [
            Premise(self.field.of(factor), own, ["proved", own]) for factor, own in zip(others, signs, strict=True)
        ]
        return found if set(signs) <= {POSITIVE, NEGATIVE} else None

    def _given_facts(self, bounds: Region) -> Iterator[tuple[int, RangeFact, Region]]:
        """What the checker has been given, and may use in a region."""
        for number, (value, signs, levels) in enumerate(self.forms.given):
            is_sizeless = "n" not in self.forms.counters(value) and levels.allows(levels, {"n": Place("n", 1)})
            if is_sizeless or not bounds.smaller:
                yield number, RangeFact(self._given(value), signs, *level_range(counter_region(levels))), levels

    def _instances(
        self, fact: RangeFact, levels: Region, places: Iterable[Position], bounds: Region, kind: str, *source: Any
    ) -> Iterator[Premise]:
        for place in places:
            if levels.allows(bounds, {"x": checker_place(place)}):
                with contextlib.suppress(ZeroDivisionError):
                    value = self.field.on(self.field.at(fact.value, place), counter_region(bounds))
                    yield Premise(value, fact.signs, [kind, written_place(place), *source])

    def _bounds(self, region: CounterRegion) -> Iterator[Premise]:
        for a, b, gap in region.essential:
            ends = Position(a, 0), Position(b, gap)
            high, low = (self.field.value(Identity(), place) for place in ends)
            yield Premise(high - low, NONNEGATIVE, ["bound", *map(written_place, ends)])

    def _direct_premises(self, bounds: Region) -> Iterator[Premise]:
        """What the model gives at the first levels of each range, where it may bear on the parameters alone."""
        yield from self._bounds(counter_region(bounds))
        for number, fact, levels in self._given_facts(bounds):
            count = FIRST_LEVELS if self.field.moving("x", fact.value.num, fact.value.den) else 1
            yield from self._instances(fact, levels, map(_start(fact).__add__, range(count)), bounds, "given", number)

    def _premises(self, poly: Poly, bounds: Region, reach: int, proof: SignProof | None) -> list[list[Premise]]:
        """Those about the parameters, and those about the terms within `reach` steps of the polynomial's own."""
        field, facts, region = self.field, self.prover.facts, counter_region(bounds)
        first = [Premise(field.of(key.poly), signs, ["proved", signs]) for key, signs in self._of_parameters.items()]
        own = [g for g in field.occurring(field.of(poly)) if not isinstance(g.kind, Parameter | QuadraticRoot)]
        found = list(self._bounds(region)) if own else []
        nature = (pair for pair in self.prover.generator_facts(poly, region) if pair[1] != ANY)
        found += [Premise(value, signs, ["proved", signs]) for value, signs in nature]
        for number, fact, levels in self._given_facts(bounds):
            is_for_some_sizes = counter_region(levels).without("x") != counter_region(self.forms.sizes)
            if (counters := field.counters(fact.value)) or is_for_some_sizes:
                places = facts.positions_near(fact, own, region, reach) if "x" in counters else [_start(fact)]
                found += self._instances(fact, levels, places, bounds, "given", number)
        used = {(fact.factors, fact.signs) for fact in proof.knowledge.facts} if proof and proof.knowledge else set()
        for fact in facts.general:  # those that the prover has derived about its own sums and products
            is_derived = any(isinstance(kind, FirstOrder) for kind, _ in field.occurring(fact.value))
            if is_derived and not (bounds.smaller and "n" in field.counters(fact.value)):
                levels = self.forms.levels(*map(checker_place, fact[2:]))
                lemma = "lemma", self.formula(fact.value), fact.signs, *map(written_place, fact[2:])
                for premise in self._instances(
                    fact, levels, facts.positions_near(fact, own, region, reach), bounds, *lemma
                ):
                    factors = tuple((Keyed(factor), power) for factor, power in field.factor_ratio(premise.value)[1])
                    found += [premise] * ((factors, fact.signs) in used)
        return [
            [p for p in part if p.source[0] != "proved" or p.value.num not in (poly, -poly)] for part in (first, found)
        ]

    def _by_premises(self, poly: Poly, wanted: Signs, options: Any) -> Any:
        """Each option is some groups of premises. They are absorbed group by group, or else all together."""
        for groups in options:
            ranked = {
                (Keyed(p.value.num), Keyed(p.value.den), p.signs): (p, rank)
                for rank, group in reversed(list(enumerate(groups)))
                for p in group
            }
            linked = self._linked(poly, sorted(ranked.values(), key=lambda pair: pair[1]))
            conditions = [(poly, ANY ^ wanted), *((p.value.num * p.value.den, p.signs) for p, _ in linked)]
            for weight in (1, 0, -1)[: 2 * len(groups) - 1]:
                ranks = [len(groups), *(weight * rank for _, rank in linked)]
                if steps := ContradictionSearch(self, conditions, ranks).steps():
                    return ["premises", wanted, [[self.formula(p.value), *p.source] for p, _ in linked], steps]
        return None

    def _linked(self, poly: Poly, premises: Sequence[tuple[Premise, int]]) -> list[tuple[Premise, int]]:
        """Those that share a variable with the polynomial, or with one that does. For a number, all of them."""
        own = [set(self.field.variables(premise.value.num, premise.value.den)) for premise, _ in premises]
        reached = set(self.field.variables(poly))
        while more := {v for variables in own if variables & reached for v in variables} - reached:
            reached |= more
        return [pair for pair, variables in zip(premises, own, strict=True) if variables & reached or not reached]

    def answer_contradiction(self) -> Any:
        premises = list(self._direct_premises(self.forms.sizes))
        if (hint := self._by_premises(self.field.ring.one, ANY ^ POSITIVE, [[premises]])) is None:
            raise Refused("a size is not seen to be ruled out")
        return hint[2:]


def _start(fact: RangeFact) -> Position:
    """A level of a fact's range."""
    return next((end for end in (fact.first, fact.last) if not end.is_infinite), ORIGIN)
