"""The prover's own proof of a factor's sign, as steps for a reader.

It is followed for one rule only. The values of the steps are written as products, and each of their factors is then a
claim of its own, for which a plain form is sought first.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, Protocol

import sympy as sp

from ...algebra.rings import Poly, Ratio, coefficients
from ...sequences.closed_forms.field import FirstOrder, QuadraticRoot, negated
from ...sequences.closed_forms.positions import CounterRegion, Position
from ...sequences.closed_forms.proofs import (
    BOTH,
    EACH_VALUE,
    FACTORS,
    INDUCTION,
    INFINITE_SUM,
    REDUCED,
    SQUARING,
    SignProof,
)
from ...sequences.closed_forms.signs import SignProver
from ...signs.conditions import NEGATIVE, NONZERO, POSITIVE, Signs, only, times
from .plain_forms import bracketed
from .sign_claims import SignDerivation, SignStep


class ProductWriter(Protocol):
    """What `factors.FactorWriter` does for the steps."""

    prover: SignProver
    position: Any
    condition: Any

    def product(self, value: Ratio, region: CounterRegion, signs: Signs | None = None) -> sp.Expr: ...


class ProofFollower:
    """`proof` is about the polynomial or its negative. The claim is that the polynomial has the `signs`."""

    def __init__(self, writer: ProductWriter, poly: Poly, signs: Signs, proof: SignProof) -> None:
        self._writer, self._field, self._signs = writer, writer.prover.field, signs
        self._value, self._proof = self._field.of(poly), proof

    def _sign_of(self, proof: SignProof) -> int:
        """1 or -1 if the proof is about the polynomial or its negative, and else 0."""
        return next((s for s in (1, -1) if proof.value.den == 1 and proof.value.num == s * self._value.num), 0)

    def _deciding(self, proof: SignProof) -> SignProof | None:
        """The node that shows the claim by one rule."""
        if proof.rule in (FACTORS, BOTH):
            return next(filter(None, map(self._deciding, proof.parts)), None)
        sign = self._sign_of(proof)
        return proof if sign and not times(proof.signs, only(sign)) & ~self._signs else None

    def derivation(self, term: sp.Expr) -> SignDerivation | None:
        """None if the prover went by a change of variables, by z3, or by two rules together."""
        if steps := tuple(self._infinite_sum(term)):
            return SignDerivation(INFINITE_SUM, steps)
        if (proof := self._deciding(self._proof)) is None:
            return None
        rules = {
            INDUCTION: self._induction,
            EACH_VALUE: self._each_part,
            REDUCED: self._each_part,
            SQUARING: self._squaring,
        }
        steps = tuple(rules[proof.rule](proof, term)) if proof.rule in rules else ()
        return SignDerivation(proof.rule, steps) if steps else None

    def _shown(self, proof: SignProof, sign: int = 1) -> sp.Expr:
        return sign * self._writer.product(proof.value, proof.region, proof.signs)

    def _moved(self, term: sp.Expr, direction: Mapping[str, int], steps: int) -> sp.Expr:
        counters = {self._writer.position(Position(counter, 0)): step for counter, step in direction.items()}
        return term.xreplace({symbol: symbol + steps * step for symbol, step in counters.items()})

    def _step(self, terms: list[tuple[sp.Expr, sp.Expr]], value: sp.Expr, region: CounterRegion) -> SignStep:
        """A counter that the region ties to another one is replaced by it."""
        at, free = self._writer.position, region
        tied = [Position(counter, 0) for counter in region.counters if counter not in region.free]
        for own in tied:
            free = free.without(own.counter)
        images = {at(own): at(region.canonical(own)) for own in tied}
        return SignStep(tuple((c, term.xreplace(images)) for c, term in terms), value, self._writer.condition(free))

    def _each_part(self, proof: SignProof, term: sp.Expr) -> Iterator[SignStep]:
        for part in proof.parts:
            yield self._step([(sp.S.One, term)], self._shown(part, self._sign_of(proof)), part.region)

    def _induction(self, proof: SignProof, term: sp.Expr) -> Iterator[SignStep]:
        """An induction on the size is not shown if an assumption names the size, since the steps might then use it."""
        assert proof.step is not None
        _, direction, weights, rest, _ = proof.step
        facts = self._writer.prover.facts.general
        if "n" in direction and any("n" in (*self._field.counters(x.value), x.first.counter) for x in facts):
            return
        yield from self._each_part(proof, term)
        earlier = [(-self._shown(b), self._moved(term, direction, j - len(weights))) for j, b in enumerate(weights)]
        yield self._step([(sp.S.One, term), *reversed(earlier)], self._shown(rest), rest.region)

    def _infinite_sum(self, term: sp.Expr) -> Iterator[SignStep]:
        """For a value c (Y + d), where Y is an infinite sum: h = Y + d is the sum of its own h(m) - A h(m + 1).

        This is tried whatever the tree says, since the prover may have gone by facts about Y that a reader has not
        seen."""
        field, prover, region = self._field, self._writer.prover, self._proof.region
        for index in field.variables(self._value.num):
            kind, position = field.generators[index]
            if self._signs == NONZERO or not (isinstance(kind, FirstOrder) and kind.initial is None):
                continue
            if len(parts := coefficients(self._value.num, field.ring.gens[index])) != 2:
                continue
            if position.counter not in region.free or position.counter == "n":
                continue
            direction = dict.fromkeys(region.tied_to(position.counter), 1)
            scale, ratio, later = field.of(parts[1]), field.at(kind.ratio, position), region.shifted(direction)
            scale = negated(scale) if prover.signs(scale, region) == NEGATIVE else scale
            here, following = field.one / scale, field.one / (field.moved(scale, direction) * ratio)
            rest = here * self._value - following * field.moved(self._value, direction)
            claims = (scale, POSITIVE), (ratio, POSITIVE), (rest, self._signs)
            is_slow = region.meet(later) == later and prover.is_slow(Ratio(*parts), direction)
            if is_slow and all(prover.shows(value, signs, region) for value, signs in claims):
                first, second = (self._writer.product(weight, region, POSITIVE) for weight in (here, following))
                terms = [(first, term), (-second, self._moved(term, direction, 1))]
                yield self._step(terms, self._writer.product(rest, region, self._signs), region)
                return

    def _squaring(self, proof: SignProof, term: sp.Expr) -> Iterator[SignStep]:
        """With the root written out, 2 a times the value is P + Q sqrt(D)."""
        field, sign, region = self._field, self._sign_of(proof), proof.region
        root = [kind for kind, _ in field.occurring(proof.value) if isinstance(kind, QuadraticRoot)][-1]
        plain, radical = (self._shown(part, sign) for part in proof.parts[:2])
        under = self._writer.product(field.of(root.discriminant), region)
        scale = self._writer.product(field.of(2 * root.a), region, POSITIVE)
        yield SignStep(((scale, term),), plain + radical * sp.sqrt(bracketed(under)))
        for squares in proof.parts[2:]:
            yield SignStep(((sp.S.One, plain**2), (sp.S.NegativeOne, radical**2 * under)), self._shown(squares))
