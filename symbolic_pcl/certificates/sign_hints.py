"""The checker's questions about signs, answered from the prover's proofs.

Most rules of `sequences/closed_forms/proofs.py` are rules of the checker too. `premise_hints.py` replaces the others.
"""

from __future__ import annotations

import functools
import traceback
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..algebra.rings import Poly, Ratio, product
from ..checker.polynomials import Polynomial
from ..checker.refusal import Refused
from ..checker.regions import MustCut, Region
from ..checker.signs import SignChecker
from ..checker.statement import RATE
from ..sequences.closed_forms import proofs
from ..sequences.closed_forms.facts import power_signs
from ..sequences.closed_forms.field import FirstOrder, Keyed, QuadraticRoot, Unspecified, raised
from ..sequences.closed_forms.induction import is_infinite_sum
from ..sequences.closed_forms.positions import ORIGIN, CounterRegion, OrderVaries, Position, X
from ..sequences.closed_forms.proofs import SignProof
from ..sequences.closed_forms.sampling import ARGUMENT
from ..sequences.closed_forms.signs import SignProver
from ..signs.conditions import ANY, NEGATIVE, NONNEGATIVE, NONZERO, POSITIVE, ZERO, Signs, only, times
from ..theorems.marginal_work.model import FIRST_LEVELS
from .premise_hints import PremiseHints
from .translation import counter_region, cut_at, number_factors

ESTIMATES = {method.__name__ for method in (SignChecker.prove_order, SignChecker.prove_summable, SignChecker.hinted)}


class SignHints(PremiseHints):
    """Each method `answer_...`, here and in the subclasses, gives the hint for one of the checker's questions."""

    _last_claim: tuple[Polynomial, Signs, Region] | None = None  # the last sign that was taken from the prover

    def answer(self, question: str, *about: Any) -> Any:
        """If the answer is not the same in all of the region that is asked about, the hint is a cut."""
        self._last_claim = None if question == "method" else self._last_claim  # each size has its own generators
        try:
            return getattr(self, f"answer_{question.replace(' ', '_')}")(*about)
        except OrderVaries as varies:
            return cut_at(varies.high, varies.low)
        except MustCut as cut:
            return cut_at(*cut.failed)

    def refutes(self, refusal: Refused, is_theorem: bool) -> bool:
        """Whether the sign or the identity that the checker could not confirm is seen to be false.

        The checker's own bounds on growth, and the divisors of hints, are no part of the theorem's proof. A theorem's
        identities hold whatever the values of a policy and the earlier terms of its sequences are, so any numbers will
        do for those. A claim may rest on a relation between the sequences. A false sign that the prover holds to be
        proved is a fault wherever it is used.
        """
        if self._last_claim is not None and self._is_false(self.prover, *self._last_claim):
            return True
        callers = {frame.name for frame in traceback.extract_tb(refusal.__traceback__)}
        if len(refusal.failed) != 3 or callers & ESTIMATES:
            return False
        value, wanted, region = refusal.failed
        parts = value.coefficients(self.forms.variable(RATE))  # a series in the discount rate vanishes term by term
        kinds = (kind for part in parts for kind, _ in self.field.occurring(self.ratio(part)))
        names = (kind.name for kind in kinds if isinstance(kind, Unspecified))
        free = {name: 1 / (ARGUMENT**2 + k) for k, name in enumerate(dict.fromkeys(names), 2) if is_theorem}
        samples = [replace(sample, functions=free | sample.functions) for sample in self.prover.samples]
        return any(self._is_false(SignProver(self.prover.facts, samples), part, wanted, region) for part in parts)

    def _is_false(self, prover: SignProver, asked: Polynomial, wanted: Signs, bounds: Region) -> bool:
        """At one of a prover's samples, in interval arithmetic. A sample does not bound the tail of an infinite sum."""
        value = self.ratio(asked)
        if any(is_infinite_sum(kind) for kind, _ in self.field.occurring(value)):
            return False
        if self.field.is_zero(value):
            return not wanted & ZERO
        return any(
            sign and not only(sign) & wanted for _, _, sign in prover.observations(value, counter_region(bounds))
        )

    def _plan(self, proof: SignProof) -> None:
        for part in (*proof.parts, *((*proof.step.weights, proof.step.rest) if proof.step else ())):
            for factor in part.parts if part.rule == proofs.FACTORS else ():
                self._planned[Keyed(factor.value.num), factor.region] = factor

    def answer_factors(self, value: Polynomial, wanted: Signs, region: Region) -> Any:
        return self._factors(self.ratio(value), wanted, counter_region(region), region.smaller)

    def _factors(self, value: Ratio, wanted: Signs, region: CounterRegion, smaller: bool) -> list[Any]:
        """Factors that change sign, as (-1)**x does, are taken together."""
        field = self.field
        if field.is_zero(value):
            return [[[], 1, ZERO]]

        def proof_of(factor: Poly, power: int) -> SignProof:
            return self._proof(factor, region, power < 0 or not wanted & ZERO, smaller)

        for factor, power in field.factor_ratio(value)[1]:
            if (proof := proof_of(factor, power)).rule == proofs.ALTERNATES:
                self._plan(proof)
                other = self._alternating(proof)
                value *= raised(other / field.of(factor), power)
        number, factors = field.factor_ratio(value)
        found = [[poly, power, only((poly[0][0] > 0) - (poly[0][0] < 0))] for poly, power in number_factors(number)]
        parts = [(factor, power, proof_of(factor, power).signs) for factor, power in factors]
        changing = [factor for factor, power, signs in parts if power % 2 and signs & NONZERO == NONZERO]
        if len(changing) > 1 and wanted != NONZERO:
            together = product(changing, field.ring.one)
            proof = proof_of(together, 1)
            self._planned[Keyed(together), proof.region] = proof
            parts = [(factor, power - (factor in changing), signs) for factor, power, signs in parts]
            parts.append((together, 1, proof.signs))
        return found + [[self.written(factor), power, signs] for factor, power, signs in parts if power]

    def _alternating(self, proof: SignProof) -> Ratio:
        """The same value, as a power of -1 times a value of one sign."""
        part, alike = proof.parts
        return part.value * alike.value * self.field.number(1 if part.signs == POSITIVE else -1)

    def answer_sign(self, asked: Polynomial, wanted: Signs, bounds: Region, known: Signs) -> Any:
        """A rule, the signs that it proves, and its details. These signs and those that are `known` may be too few.

        The checker then asks again.
        """
        if (hint := self._sign(asked, wanted, bounds, known)) is not None:
            return hint
        region = counter_region(bounds)
        is_near_start = "x" in region.free and abs(first := region.least(X, ORIGIN)) < FIRST_LEVELS
        if is_near_start and not self._is_false(self.prover, asked, wanted, bounds):
            return ["cuts", wanted, [[["x", 0], ["", int(first) + 1]]]]  # x (x - 1) >= 0 holds only for integers
        raise Refused("a sign is not proved")

    def _sign(self, asked: Polynomial, wanted: Signs, bounds: Region, known: Signs) -> Any:
        """The prover's polynomial may be the negative of the checker's. `side` is the sign of their quotient."""
        field, region, poly = self.field, counter_region(bounds), self.ratio(asked).num
        given = self._of_parameters.get(Keyed(poly), ANY) & times(self._of_parameters.get(Keyed(-poly), ANY), NEGATIVE)
        if not given & ~wanted:
            return self._by_premises(poly, wanted, [[list(self._direct_premises(bounds))]])
        if (hint := self._of_sequence(poly, wanted, region, bounds)) is not None:
            return hint
        own = next(
            (p for p in (poly, -poly) if (Keyed(p), self.prover.relevant_region(p, region)) in self._planned), None
        )
        factors = field.factor(poly)[1]
        if field.is_zero(field.of(poly)) or (own is None and [power for _, power in factors] != [1]):
            return self._by_factors(field.of(poly), wanted, bounds)
        own = factors[0][0] if own is None else own
        side = POSITIVE if own == poly else NEGATIVE
        proof = self._proof(own, region, not wanted & ZERO, bounds.smaller)
        self._last_claim = asked, times(side, proof.signs), bounds
        while proof.rule == proofs.BOTH:
            parts = sorted(proof.parts, key=lambda part: (times(side, part.signs) & known & ~wanted).bit_count())
            if times(side, (proof := parts[0]).signs) & ~wanted:
                wanted = times(side, proof.signs)
        if wanted == NONZERO and proof.signs in (POSITIVE, NEGATIVE) and proof.rule != proofs.POWER:
            wanted = times(side, proof.signs)
        self._plan(proof)
        return self._by_rule(proof, poly, wanted, side, bounds)

    def _by_factors(self, value: Ratio, wanted: Signs, bounds: Region) -> Any:
        """If the signs of the factors do not settle it, a premise about the product itself may."""
        factors = self._factors(value, wanted, counter_region(bounds), bounds.smaller)
        if functools.reduce(times, (power_signs(signs, power) for _, power, signs in factors), POSITIVE) & ~wanted:
            return self._from_premises(value.num * value.den, wanted, bounds, None)
        return ["factors", wanted, factors]

    def _by_rule(self, proof: SignProof, poly: Poly, wanted: Signs, side: Signs, bounds: Region) -> Any:
        field, region, sign = self.field, counter_region(bounds), 1 if side == POSITIVE else -1
        if times(side, proof.signs) & ~wanted:
            return self._from_premises(poly, wanted, bounds, proof)
        if proof.rule == proofs.POWER:
            return ["product", wanted]
        if proof.rule in (proofs.REDUCED, proofs.ALTERNATES):
            same = proof.parts[0].value if proof.rule == proofs.REDUCED else self._alternating(proof)
            return ["factors", wanted, self._factors(same * field.number(sign), wanted, region, bounds.smaller)]
        if proof.rule == proofs.SQUARING:
            root = [i for i in field.variables(poly) if isinstance(field.generators[i].kind, QuadraticRoot)][-1]
            claimed = [*(times(side, part.signs) for part in proof.parts[:2]), *(p.signs for p in proof.parts[2:]), ANY]
            return ["squaring", wanted, self.written(field.ring.gens[root]), claimed[:3]]
        if proof.rule == proofs.EACH_VALUE:
            places = (Position(c, 0) for c in sorted(field.counters(proof.value).intersection(proof.region.free)))
            ranges = ((c.counter, region.least(c, ORIGIN), -region.least(ORIGIN, c)) for c in places)
            counter, low, high = min(ranges, key=lambda own: own[2] - own[1])
            return ["cuts", wanted, [[[counter, 0], ["", x]] for x in range(int(low) + 1, int(high) + 1)]]
        if (step := proof.step) is not None:
            rises = step.direction
            faces = [[a, b] for a, b, _ in proof.region.essential if rises.get(a, 0) > rises.get(b, 0)]
            weights = [(part.value, part.signs) for part in reversed(step.weights)]
            return self._induction(wanted, dict(rises), faces, step.skipped, weights, step.rest.signs)
        if proof.rule == proofs.INFINITE_SUM:
            scale, ratio, terms = proof.parts
            for steps in (["k"], ["x"], ["k", "x"]):
                h = proof.value / scale.value
                rest = h - field.moved(h, dict.fromkeys(steps, 1)) / ratio.value
                if field.is_zero(field.on(rest, proof.region) - terms.value):
                    break
            scaled = scale.value * field.number(sign), times(side, scale.signs)
            return ["summation", wanted, self._summation(steps, *scaled, h, field.one / ratio.value, terms.signs)]
        return self._from_premises(poly, wanted, bounds, proof)

    def _induction(
        self, wanted: Signs, steps: Any, faces: Any, skipped: int, weights: Sequence[tuple[Ratio, Signs]], rest: Signs
    ) -> Any:
        written = [[self.formula(weight), signs | POSITIVE] for weight, signs in weights]
        hint = {"steps": steps, "faces": faces, "depth": skipped + len(weights), "weights": written}
        return ["induction", wanted, {**hint, "rest": rest | POSITIVE}]

    def _summation(self, steps: Any, scale: Ratio, signs: Signs, h: Ratio, weight: Ratio, rest: Signs) -> Any:
        formulas = {"scale": self.formula(scale), "quotient": self.formula(h), "weight": self.formula(weight)}
        return {"steps": steps, **formulas, "scale signs": signs, "rest": rest}

    def _of_sequence(self, poly: Poly, wanted: Signs, region: CounterRegion, bounds: Region) -> Any:
        """The sign of a sum or a product on all of its range, which the prover takes from its recurrence."""
        field, variables = self.field, self.field.variables(poly)
        kind, place = field.generators[variables[0]]
        if poly != field.ring.gens[variables[0]] or not isinstance(kind, FirstOrder):
            return None
        if kind.initial == 1:
            return ["product", wanted]
        start = region.least(X, kind.first)
        if (
            place != X
            or start not in (0, 1)
            or bounds.smaller
            or (region.least(kind.last, X) > -1 and not kind.last.is_infinite)
        ):
            return None
        terms = self.prover.signs(
            kind.forcing, counter_region(self.forms.sizes).within(X, kind.first, kind.last) or region
        )
        if is_infinite_sum(kind):
            weight, rest = field.one / kind.ratio, times(terms, NEGATIVE)
            return ["summation", wanted, self._summation(["x"], field.one, POSITIVE, field.of(poly), weight, rest)]
        signs, weights = (
            wanted & ~(POSITIVE if terms & NEGATIVE else NEGATIVE),
            [(field.at(kind.ratio, X - 1), POSITIVE)],
        )
        return self._induction(signs, {"x": 1}, [["x", ""]], 0, weights, NONNEGATIVE)
