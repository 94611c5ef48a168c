"""Confirming that a closed form has certain signs in all of a region of the counters. For each polynomial, the hint
names one of the rules `by_...` below. The rule says which other signs it needs, and those are confirmed in turn. A sign
is remembered only once its proof is complete, so no sign can rest on itself."""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Set
from dataclasses import replace
from typing import Any, TypeAlias

from .charts import ANY, NEGATIVE, NONNEGATIVE, NONZERO, POSITIVE, ZERO, SignConditions, members, sign_of, times
from .forms import LEVEL, ClosedForms, Name
from .polynomials import NOUGHT, ONE, Polynomial, exponent_of, number, variable
from .refusal import Refused, require, whole
from .regions import COUNTERS, N, Place, Region, read_place

SLOW = math.inf
Order: TypeAlias = tuple[Polynomial, float]
Steps: TypeAlias = Mapping[str, int]


class GrowingForms(ClosedForms):
    """How fast closed forms grow as some counters move on for ever, by one step each. After m steps, a sequence of the
    *order* (b, d) is at most a constant times |b|**m m**d. The degree `SLOW` stands for a factor that grows more slowly
    than every exponential. So the order (1, 0) is bounded, and (1, -1) tends to 0."""

    slow: Set[Name] = frozenset()  # the functions that are assumed to be slow as their argument rises

    def prove_order(self, value: Polynomial, order: Order, steps: Steps, region: Region) -> None:
        """Refuse, unless the value has at most this order."""
        is_infinite = "n" not in steps and region.allows(region, {c: Place(c, step) for c, step in steps.items()})
        require(is_infinite and not region.smaller, "a region is not infinite in some direction")
        for base, degree in self._orders(value, steps, region):
            self.prove(order[0] ** 2 - base**2, POSITIVE if degree > order[1] else NONNEGATIVE, region)

    def prove_summable(self, weight: Polynomial, terms: Polynomial, steps: Steps, region: Region) -> None:
        """Refuse, unless |weight| stays below a number less than 1, and the terms are slow."""
        bound = self.hinted(self.ask("bound", weight, region), region, "n")
        self.prove(ONE - bound, POSITIVE, region)
        self.prove(bound - weight, NONNEGATIVE, region)
        self.prove(bound + weight, NONNEGATIVE, region)
        self.prove_order(terms, (ONE, SLOW), steps, region)

    def _orders(self, value: Polynomial, steps: Steps, region: Region) -> Iterator[Order]:
        """The value is at most a sum of terms of these orders. The orders of a product's factors are multiplied."""
        top, below = self.fraction(value)
        divisors = [([self._of_reciprocal(f, steps, region)], k) for f, k in below if self.counters(f) & steps.keys()]
        moving = {v: self._of_term(v, steps, region) for v in top.variables if self.generators[v][1].counter in steps}
        for exponents in sorted({tuple(exponent_of(v, monomial) for v in moving) for monomial in top.terms}):
            found: list[Order] = [(ONE, 0)]
            for options, k in (*divisors, *zip(moving.values(), exponents, strict=True)):
                found = [(b * c**k, d + e * k) for b, d in found for c, e in options] if k else found
            yield from found

    def _of_term(self, v: int, steps: Steps, region: Region) -> list[Order]:
        """A finite sum grows no faster than its terms, or than the power of its recurrence's ratio."""
        name, place = self.generators[v]
        rule, step = self.recurrences.get(name), steps[place.counter]
        if name == LEVEL or self.is_power(name):
            return [(self.raised(rule.ratio, step), 0) if rule else (ONE, 1)]
        if step > 0 and (name in self.slow or (rule and rule.initial is None)):
            return [(ONE, SLOW)]
        if step > 0 and rule and rule.last.is_infinite and "x" not in self.counters(rule.ratio):
            terms = self._orders(rule.forcing, {"x": 1}, self.levels(rule.first, rule.last))
            return [(rule.ratio, SLOW), *((base, SLOW) for base, _ in terms)]
        self.prove(variable(v) * (ONE - variable(v)), NONNEGATIVE, region)  # as for a probability
        return [(ONE, 0)]

    def _of_reciprocal(self, divisor: Polynomial, steps: Steps, region: Region) -> Order:
        """The divisor must stay away from 0, unless it is a power or a polynomial in one level."""
        if (hint := self.ask("large multiple", divisor, region)) is not None:
            self.prove(self.hinted(hint, region, "n") * divisor - ONE, NONNEGATIVE, region)
            return ONE, 0
        (v,) = (v for v in divisor.variables if self.generators[v][1].counter in steps)
        name, (*lower, leading) = self.generators[v][0], divisor.coefficients(v)
        require(name == LEVEL or (self.is_power(name) and lower == [NOUGHT]), "a divisor may tend to 0")
        self.prove(leading, NONZERO, region)
        base, degree = self._of_term(v, steps, region)[0]
        return self.raised(base, -1), -degree * len(lower)


class SignChecker(GrowingForms):
    """`given` is all that may be assumed: closed forms that have some signs in a region of the level and the size."""

    def __init__(self, ask: Callable[..., Any], sizes: Region) -> None:
        super().__init__(ask, sizes)
        self.given: list[tuple[Polynomial, int, Region]] = []
        self._known: dict[tuple[Polynomial, Region], int] = {}

    def prove(self, value: Polynomial, wanted: int, region: Region) -> None:
        """Refuse, unless the value is shown to have one of the wanted signs in all of the region."""
        if whole(wanted, 0, ANY) == ANY:
            return
        try:
            content, poly = (value := self.on(value, region)).primitive()
            found = side = sign_of(content)
            if self.divisors.keys() & value.variables:
                found = self.by_factors(value, wanted, region, self.ask("factors", value, wanted, region))
            elif poly.variables:
                found = times(side, self._signs(poly, times(side, wanted), region))
            require(not found & ~wanted, "a sign is not proved")
        except Refused as refusal:
            raise Refused(str(refusal), value, wanted, region) from refusal

    def _signs(self, poly: Polynomial, wanted: int, region: Region) -> int:
        """The region is first freed of the counters that do not matter. The size says how far a function is known."""
        names = (name for name, _ in self.occurring(poly) if not self.is_power(name))
        has_terms = any(name[0] == "function" or name in self.recurrences for name in names)
        kept = {"", *self.counters(poly), "n" * has_terms}
        region = region.renamed({counter: None for counter in COUNTERS if counter not in kept})
        region = replace(region.meet(self.sizes.bounds) or region, smaller=region.smaller and "n" in kept)
        while (known := self._known.get((poly, region), ANY)) & ~wanted:
            rule, claimed, *details = self.ask("sign", poly, wanted, region, known)
            found = getattr(self, f"by_{rule}")(poly, whole(claimed, 0, ANY), region, *details)
            require(known & ~found, "a sign is not proved")
            self._known[poly, region] = known & found
        return known

    def by_factors(self, value: Polynomial, wanted: int, region: Region, hint: Any) -> int:
        """The value is a product of powers of polynomials, each with its own signs."""
        factors, found = self.read_factors(hint), POSITIVE
        for (factor, exponent), (_, _, signs) in zip(factors, hint, strict=True):
            self.prove(factor, signs, region)
            require(exponent > 0 or not signs & ZERO, "a divisor may be 0")
            found = times(found, sum({sign_of(sign ** abs(exponent)) for sign in members(signs)}))
        require(self.is_zero(value - self.product(factors)), "a factorisation is wrong")
        return found

    def by_cuts(self, value: Polynomial, wanted: int, region: Region, cuts: Any) -> int:
        for part, _ in region.cases(lambda part: [part.decide(*map(read_place, cut)) for cut in cuts]):
            self.prove(value, wanted, part)
        return wanted

    def by_product(self, value: Polynomial, wanted: int, region: Region) -> int:
        """A power or a product is never 0, and is positive if its factors are."""
        ((name, place),) = self.occurring(value)
        ratio, forcing, first, last, initial = self.recurrences[name]
        is_product = value == self.generator(name, place) and initial == 1 and not forcing.terms
        require(is_product and region.implies(first, place, last + 1), "a value is no product")
        self.prove(ratio, NONZERO if wanted & NEGATIVE else POSITIVE, self.levels(first, last))
        return NONZERO if wanted & NEGATIVE else POSITIVE

    def by_squaring(self, value: Polynomial, wanted: int, region: Region, root: Any, claimed: Any) -> int:
        """2 a times the value is P + Q sqrt(D). If P and Q differ in sign, the term with the larger square decides."""
        (v,) = self.read_polynomial(root).variables
        (a, b, c, side), (constant, slope) = self.roots[self.generators[v][0]], value.coefficients(v)
        p, q = number(2) * a * constant - b * slope, side * slope
        for part, signs in zip((p, q, p * p - q * q * (b * b - number(4) * a * c)), claimed, strict=True):
            self.prove(part, signs, region)
        cases = itertools.product(*map(members, claimed))
        return sum({sign_of(of_p * of_gap if of_p * of_q < 0 else of_p or of_q) for of_p, of_q, of_gap in cases})

    def by_induction(self, value: Polynomial, wanted: int, region: Region, hint: Any) -> int:
        """For f = value or -value: f(m) = w_1 f(m - 1) + w_2 f(m - 2) + ... + rest, with no negative weight or rest.
        One step of m adds `steps` to the counters. It raises the difference of each of the `faces`, pairs of counters,
        so going back ends. Where such a difference has one of its `depth` least values, the sign is proved directly."""
        steps = {read_place([c, 0]).counter: whole(step, -1, 1) for c, step in hint["steps"].items() if c}
        require(steps.get("n", 0) >= 0 and hint["faces"], "an induction has no start")
        region = replace(region, smaller=region.smaller or steps.get("n", 0) > 0)
        f, sign = (-value, NEGATIVE) if wanted & NEGATIVE else (value, POSITIVE)
        goal, beyond = NONNEGATIVE if wanted & ZERO else POSITIVE, []
        for a, b in hint["faces"]:
            require(steps.get(a, 0) > steps.get(b, 0), "an induction has no start")
            high, low = read_place([a, 0]), read_place([b, region.least(Place(a), Place(b))])
            for depth in range(whole(hint["depth"], 0)):
                if face := region.within(high, low + depth, low + depth):
                    self.prove(f, goal, face)
            beyond.append((high, low + hint["depth"]))
        if later := region.meet(beyond):
            rest, claimed = f, [hint["rest"], *(signs for _, signs in hint["weights"])]
            require(set(claimed) <= {POSITIVE, NONNEGATIVE}, "a step of an induction may be negative")
            require(goal == NONNEGATIVE or POSITIVE in claimed, "a step of an induction may be 0")
            for back, (formula, signs) in enumerate(hint["weights"], 1):
                earlier = {c: Place(c, -back * step) for c, step in steps.items()}
                require(region.allows(later, earlier), "an induction has a gap")
                self.prove(weight := self.hinted(formula, later), signs, later)
                rest -= weight * self.moved(f, earlier, later)
            self.prove(rest, hint["rest"], later)
        return times(sign, goal)

    def by_summation(self, value: Polynomial, wanted: int, region: Region, hint: Any) -> int:
        """Let h be the value over a `scale`, and h(m) = w(m) h(m + 1) + rest(m), where 0 < w stays away from 1. If h is
        slow, it is the infinite sum of the later rests with positive weights. So it has their sign."""
        steps = {read_place([c, 0], "kx").counter: 1 for c in hint["steps"] if c}
        scale, weight, h = (self.hinted(hint[key], region) for key in ("scale", "weight", "quotient"))
        require(self.is_zero(value - scale * h) and hint["rest"] & NONZERO != NONZERO, "a sum may change its sign")
        self.prove(scale, hint["scale signs"], region)
        self.prove(weight, POSITIVE, region)
        self.prove_summable(weight, h, steps, region)
        self.prove(h - weight * self.moved(h, {c: Place(c, 1) for c in steps}, region), hint["rest"], region)
        return times(hint["rest"], hint["scale signs"])

    def by_premises(self, value: Polynomial, wanted: int, region: Region, premises: Any, steps: Any) -> int:
        """With every generator taken for a real variable, any other sign would contradict the premises."""
        conditions = [(value, ANY ^ wanted)]
        for formula, *source in premises:
            claimed = self.product(factors := self.read_factors(formula))
            known, signs = self._premise(formula, region, *source)
            is_defined = self.divisors.keys() & claimed.variables <= set(known.variables)
            require(is_defined and self.is_zero(claimed - known), "a premise is not what its source says")
            conditions.append((self.product((factor, abs(power)) for factor, power in factors), signs))
        SignConditions(conditions, {}).refute(steps, self.read_polynomial)
        return wanted

    def _premise(self, formula: Any, region: Region, kind: str, *details: Any) -> tuple[Polynomial, int]:
        if kind == "proved":
            self.prove(value := self.hinted(formula, region), details[0], region)
            return value, details[0]
        if kind == "bound":
            high, low = read_place(details[0]), read_place(details[1])
            require(region.implies(low, high), "a premise is used outside its range")
            return self.level(high) - self.level(low), NONNEGATIVE
        if kind == "lemma":  # it is proved for the model's own size, and then used as if it were given
            signs, levels = details[2], self.levels(*(read_place(end, "n", infinite=True) for end in details[3:]))
            self.prove(value := self.hinted(details[1], levels, "nx"), signs, levels)
        else:
            value, signs, levels = self.given[details[1]]
        is_sizeless = "n" not in self.counters(value) and levels.allows(levels, {"n": N + 1})
        require(is_sizeless or not region.smaller, "a premise needs the size")
        require(levels.allows(region, place := {"x": read_place(details[0])}), "a premise is used outside its range")
        return self.on(self.moved(value, place, region), region), signs
