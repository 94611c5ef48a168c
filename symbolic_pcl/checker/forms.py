"""Closed forms: polynomials whose variables are *generators*, the values of sequences at places.

A sequence is a parameter, the level itself, a function of the model, the reciprocal of a polynomial, or one that the
certificate defines: a root of a quadratic, or a solution of Y(x + 1) = ratio(x) Y(x) + forcing(x), which is a power, a
product or a sum. Each sequence has some value at every integer. Its recurrence is applied only where the region shows
that it holds. Whoever makes a reciprocal must know that the polynomial is not 0 where the reciprocal is used.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

from .charts import NONZERO, POSITIVE, ZERO
from .polynomials import BITS, MOST_VARIABLES, NOUGHT, ONE, Polynomial, number, variable
from .refusal import Refused, require, whole
from .regions import INFINITY, MINUS_INFINITY, ORIGIN, Place, Region, X, read_place

LEVEL = ("level",)
Name: TypeAlias = tuple[Any, ...]  # LEVEL, or a kind and what tells it from the others of that kind


class Recurrent(NamedTuple):
    """The recurrence holds for first <= x <= last, and its ratio is never 0 there. A power's holds for every x. The
    sequence starts with `initial` at `first`, or at 0 if it is a power. If `initial` is None, it is the one solution
    that grows more slowly than every exponential, which is an infinite sum."""

    ratio: Polynomial
    forcing: Polynomial
    first: Place
    last: Place
    initial: int | None


class ClosedForms:
    """The generators of one check, for the model's `sizes`. `ask(question, *what it is about)` gives a hint. `roots`
    has for each root the a, b, c and side with which it is (-b + side * sqrt(b**2 - 4 a c))/(2 a)."""

    prove: Callable[..., None]  # signs.py provides these two
    prove_summable: Callable[..., None]

    def __init__(self, ask: Callable[..., Any], sizes: Region) -> None:
        self.ask, self.sizes = ask, sizes
        self.generators: list[tuple[Name, Place]] = []
        self.recurrences: dict[Name, Recurrent] = {}
        self.roots: dict[Name, tuple[Polynomial, ...]] = {}
        self.divisors: dict[int, Polynomial] = {}  # the polynomial of each reciprocal
        self.worked_out: dict[Name, Callable[[Place, Region], Polynomial]] = {}  # the sequences of advantage.py
        self._quadratics: dict[int, tuple[Polynomial, ...]] = {}
        self._numbers: dict[object, int] = {}  # the variable of each generator, and of each reference in a hint
        self._reciprocals: dict[Polynomial, Polynomial] = {}
        self._uses: dict[Name, set[Name]] = {}  # the ingredients of each definition

    def ask_on(self, region: Region, counters: str, question: str, *about: object) -> Any:
        """The hint for a region. The certificate may instead ask for the region to be cut, along some counters."""
        hint = self.ask(question, region, *about)
        for cut in hint["cuts"] if isinstance(hint, dict) else ():
            region.decide(*(read_place(end, counters) for end in cut))
        return hint

    def variable(self, name: Name, place: Place = ORIGIN) -> int:
        generator = name, ORIGIN if name[0] == "parameter" or name in self.roots else place
        if generator not in self._numbers:
            v = self._numbers[generator] = whole(len(self.generators), 0, MOST_VARIABLES - 1)
            self.generators.append(generator)
            if name[0] == "reciprocal":
                self.divisors[v] = name[1]
            elif name in self.roots or (self.is_power(name) and self.recurrences[name].ratio == -ONE):
                self._quadratics[v] = self.roots.get(name, (ONE, NOUGHT, -ONE))  # (-1)**x has the square 1
        return self._numbers[generator]

    def generator(self, name: Name, place: Place = ORIGIN) -> Polynomial:
        return variable(self.variable(name, place))

    def is_power(self, name: Name) -> bool:
        return name in self.recurrences and self.recurrences[name].first.is_infinite

    def occurring(self, value: Polynomial) -> list[tuple[Name, Place]]:
        """The generators of a closed form. A reciprocal is replaced by those of its polynomial."""
        inner = (self.divisors[v].variables if v in self.divisors else [v] for v in value.variables)
        return [self.generators[v] for variables in inner for v in variables]

    def ingredients(self, value: Polynomial) -> set[Name]:
        """The sequences in a closed form, and in their definitions. It has ("size",) if a recurrence involves n."""
        return {inner for name, _ in self.occurring(value) for inner in (name, *self._uses.get(name, ()))}

    def counters(self, value: Polynomial) -> set[str]:
        """Those on which a closed form depends."""
        own = {place.counter for _, place in self.occurring(value)} - {""}
        return own | {"n"} if ("size",) in self.ingredients(value) else own

    def level(self, place: Place) -> Polynomial:
        return number(int(place.offset)) + (self.generator(LEVEL, Place(place.counter)) if place.counter else NOUGHT)

    def term(self, name: Name, place: Place, region: Region) -> Polynomial:
        """A sequence at a place. Where its recurrence holds, it is written in one generator for each counter."""
        if name in self.worked_out and not region.smaller:
            return self.worked_out[name](place, region)
        if name not in self.recurrences:
            return self.level(place) if name == LEVEL else self.generator(name, place)
        ratio, forcing, first, last, initial = self.recurrences[name]
        start = ORIGIN if first.is_infinite else first
        here = start if not place.counter else last + 1 if place.counter == last.counter else Place(place.counter)
        value = number(initial) if here == start and initial is not None else self.generator(name, here)
        low, high = sorted((here, place), key=lambda end: end.offset)
        is_other_size = region.smaller and "n" in self.counters(ratio) | self.counters(forcing)
        if here != place and (is_other_size or not region.implies(first, low, high - 1, last)):
            return self.generator(name, place)
        for step in range(whole(high.offset - low.offset)):
            lower = low + step if here == low else high - 1 - step
            a, b = (self.moved(part, {"x": lower}, region) for part in (ratio, forcing))
            value = a * value + b if here == low else (value - b) * self.raised(a, -1)
        return value

    def moved(self, value: Polynomial, places: Mapping[str, Place], region: Region) -> Polynomial:
        """With places put for some counters, all at once. The value must be defined at those places."""
        moves = ((name, old, old.moved(places)) for name, old in dict.fromkeys(self.occurring(value)))
        images = {self.variable(name, old): self.term(name, new, region) for name, old, new in moves if new != old}
        return self.substituted(value, images)

    def substituted(self, value: Polynomial, images: Mapping[int, Polynomial]) -> Polynomial:
        """With some generators replaced, in the reciprocals too."""
        changed = (v for v in value.variables if v in self.divisors and images.keys() & self.divisors[v].variables)
        inverses = {v: self.raised(self.substituted(self.divisors[v], images), -1) for v in changed}
        return value.substituted({**images, **inverses}, lambda part: part)

    def on(self, value: Polynomial, region: Region) -> Polynomial:
        """Without the counters that the region ties to earlier ones. A recurrence may bring n in once more."""
        places = {c: own for c in ("n", *self.counters(value)) if (own := region.canonical(Place(c))) != Place(c)}
        return self.moved(self.moved(value, places, region), places, region) if places else value

    def fraction(self, value: Polynomial) -> tuple[Polynomial, list[tuple[Polynomial, int]]]:
        """A numerator with no reciprocal in it, and the factors of the denominator with their exponents."""
        below = []
        for v in (v for v in value.variables if v in self.divisors):
            below.append((self.divisors[v], len(value.coefficients(v)) - 1))
            value = value.cleared(v, ONE, self.divisors[v])
        return value, below

    def is_zero(self, value: Polynomial) -> bool:
        """True proves that it is 0, provided that no divisor is 0. The equation of each root removes its square."""
        poly, _ = self.fraction(value)
        for v, (a, b, c, *_) in reversed(self._quadratics.items()):
            while v in poly.variables and len(parts := poly.coefficients(v)) > 2:
                poly = poly * a - parts[-1] * ((z := variable(v)) ** (len(parts) - 3) * (a * z * z + b * z + c))
        return not poly.terms

    def require_zero(self, value: Polynomial, region: Region, reason: str) -> None:
        if not self.is_zero(value := self.on(value, region)):
            raise Refused(reason, value, ZERO, region)

    def product(self, factors: Iterable[tuple[Polynomial, int]]) -> Polynomial:
        """That of powers of polynomials with integer coefficients. An exponent may be negative."""
        result = ONE
        for factor, exponent in sorted(factors, key=lambda pair: len(pair[0].terms)):
            if exponent < 0:
                content, part = factor.primitive()
                require(content, "it divides by 0")
                factor = Polynomial({0: content // abs(content)}, abs(content))
                factor *= self.generator(("reciprocal", part)) if part.variables else ONE
            result *= factor ** abs(exponent)
        return result

    def raised(self, value: Polynomial, exponent: int) -> Polynomial:
        """The denominator of a negative power is kept in factors, which the certificate gives."""
        if whole(exponent) < 0 and value not in self._reciprocals:
            top, below = self.fraction(value)
            content, part = top.primitive()
            factors = self.read_factors(self.ask("factorisation", part)) if part.variables else [(part, 1)]
            require(all(k > 0 for _, k in factors) and self.product(factors) == part, "a factorisation is wrong")
            numbers = (number(top.scale), 1), (number(content), -1)
            self._reciprocals[value] = self.product([*below, *numbers, *((f, -k) for f, k in factors)])
        return (value if exponent >= 0 else self._reciprocals[value]) ** abs(exponent)

    def power(self, base: Polynomial, place: Place, region: Region) -> Polynomial:
        """base**place. The hint for base**x is right if it is 1 at 0, and each step multiplies it by the base."""
        require(not self.counters(base), "the base of a power varies")
        found = self.hinted(self.ask("power", base), self.sizes, "x")
        self.require_zero(self.moved(found, {"x": ORIGIN}, self.sizes) - ONE, self.sizes, "a power is wrong")
        self.require_zero(self.moved(found, {"x": X + 1}, self.sizes) - base * found, self.sizes, "a power is wrong")
        self.prove(base, NONZERO, self.sizes)
        return self.moved(found, {"x": place}, region)

    def levels(self, first: Place, last: Place) -> Region:
        """The region in which x runs through an interval."""
        if (region := self.sizes.within(X, first, last)) is None:
            raise Refused("an interval of levels is empty")
        return region

    def read_polynomial(self, hint: Any) -> Polynomial:
        """Each term is a coefficient, and then a reference and an exponent for each of its generators."""
        terms = {}
        for coefficient, *powers in hint:
            exponents = {self._referred(a): whole(b, 1) for a, b in zip(powers[::2], powers[1::2], strict=True)}
            terms[sum(power << BITS * v for v, power in exponents.items())] = whole(coefficient, -math.inf, math.inf)
        return Polynomial(terms)

    def read_factors(self, hint: Any) -> list[tuple[Polynomial, int]]:
        return [(self.read_polynomial(poly), whole(exponent)) for poly, exponent, *_ in hint]

    def hinted(self, hint: Any, region: Region, counters: str = "nkx", generic: bool = False) -> Polynomial:
        """A closed form in some counters, which is proved to be defined in all of the region. If it is `generic`, it
        may divide by a polynomial in the parameters alone, as the sum (1 - r**x)/(1 - r) does. It must stand for a
        quantity that is continuous in them, so that an identity holds where the divisor is 0 too."""
        value = self.product(factors := self.read_factors(hint))
        require(self.counters(value) <= set(counters), "a formula has a counter that it may not use")
        for factor, exponent in factors:
            if exponent < 0 and not (generic and all(name[0] == "parameter" for name, _ in self.occurring(factor))):
                self.prove(factor, NONZERO, region)
        return value

    def _referred(self, reference: Any) -> int:
        if whole(reference) not in self._numbers:
            name, place = tuple((hint := self.ask("generator", reference))[0]), read_place(hint[1])
            is_level = name == LEVEL and place.counter and not place.offset
            require(is_level or name[0] in ("parameter", "function", "defined"), "a generator is of no known kind")
            if name[0] == "defined" and name not in self._uses:
                self._define(name, *self.ask("definition", name))
            self._numbers[reference] = self.variable(name, place)
        return self._numbers[reference]

    def _define(self, name: Name, kind: str, *hints: Any) -> None:
        """A definition may use only sequences whose own definitions are complete."""
        if kind == "root":
            a, b, c = parts = [self.read_polynomial(hint) for hint in hints[:3]]
            require(not any(map(self.counters, parts)), "a quadratic varies")
            self.prove(a, POSITIVE, self.sizes)
            self.prove(b * b - number(4) * a * c, POSITIVE, self.sizes)
            self.roots[name] = a, b, c, ONE if hints[3] == 1 else -ONE
        elif kind == "power":
            self.prove(base := self.hinted(hints[0], self.sizes, ""), NONZERO, self.sizes)
            parts, self.recurrences[name] = [base], Recurrent(base, NOUGHT, MINUS_INFINITY, INFINITY, 1)
        else:
            first, last = read_place(hints[2], ""), read_place(hints[3], "n", infinite=True)
            region = self.levels(first, last)
            ratio, forcing = parts = [self.hinted(hint, region, "nx") for hint in hints[:2]]
            self.prove(ratio, NONZERO, region)
            if (initial := None if hints[4] is None else whole(hints[4])) is None:
                terms = self.hinted(self.ask("quotient", forcing, ratio), region, "nx")
                require(self.is_zero(terms * ratio - forcing), "a quotient is wrong")
                self.prove_summable(self.raised(ratio, -1), terms, {"x": 1}, region)
            self.recurrences[name] = Recurrent(ratio, forcing, first, last, initial)
        require(name not in self._uses, "a definition is circular")
        sized = {("size",) for part in parts if "n" in self.counters(part)}
        self._uses[name] = sized.union(*map(self.ingredients, parts))
