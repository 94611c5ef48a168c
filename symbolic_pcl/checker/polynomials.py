"""Polynomials with rational coefficients in numbered variables. A monomial is one integer, with `BITS` bits for the
exponent of each variable, so monomials are multiplied by adding."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, partial, reduce
from operator import or_

from .refusal import require, spend

BITS = 12  # the highest must stay 0, so that a sum of two exponents cannot spill into the next variable's
MASK, MOST_VARIABLES = (1 << BITS) - 1, 600  # each variable makes every monomial longer
HIGHEST_BITS = sum(1 << BITS * v + BITS - 1 for v in range(MOST_VARIABLES))
OVERHEAD = 20  # an operation on short polynomials takes about as long as so many products of terms
WORD = 256  # a product of numbers with so many bits takes about as long as one of terms
MOST_TERMS = 1_000_000  # a longer polynomial would take too much memory


class Polynomial:
    """The coefficient of each monomial is `terms[monomial]/scale`. None is 0, and the scale is the least possible."""

    def __init__(self, terms: Mapping[int, int], scale: int = 1) -> None:
        spend(OVERHEAD + len(terms))
        common = math.gcd(scale, *terms.values()) if scale > 1 else 1
        self.terms, self.scale = {monomial: c // common for monomial, c in terms.items() if c}, scale // common

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polynomial) and (self.terms, self.scale) == (other.terms, other.scale)

    def __hash__(self) -> int:
        return hash((len(self.terms), sum(self.terms), sum(self.terms.values())))

    def __add__(self, other: "Polynomial") -> "Polynomial":
        spend((self.scale * other.scale).bit_length() ** 2 // WORD**2)
        terms = {monomial: c * other.scale for monomial, c in self.terms.items()}
        for monomial, c in other.terms.items():
            terms[monomial] = terms.get(monomial, 0) + c * self.scale
        return Polynomial(terms, self.scale * other.scale)

    def __neg__(self) -> "Polynomial":
        return Polynomial({monomial: -c for monomial, c in self.terms.items()}, self.scale)

    def __sub__(self, other: "Polynomial") -> "Polynomial":
        return self + -other

    def __mul__(self, other: "Polynomial") -> "Polynomial":
        spend(len(self.terms) * len(other.terms) * self.weight * other.weight)
        terms: dict[int, int] = {}
        for a, c in self.terms.items():
            for b, d in other.terms.items():
                terms[a + b] = terms.get(a + b, 0) + c * d
            require(len(terms) <= MOST_TERMS, "a polynomial has too many terms")
        return Polynomial(terms, self.scale * other.scale)

    def __pow__(self, exponent: int) -> "Polynomial":
        return math.prod([self] * (exponent - 1), start=self) if exponent else ONE

    @cached_property
    def weight(self) -> int:
        """What a product costs, by the length of the numbers. The exponents must leave room for it."""
        require(not reduce(or_, self.terms, 0) & HIGHEST_BITS, "an exponent is too large")
        return 1 + max([self.scale, *map(abs, self.terms.values())]).bit_length() // WORD

    @cached_property
    def variables(self) -> list[int]:
        used = reduce(or_, self.terms, 0)
        return [v for v in range(used.bit_length() // BITS + 1) if used >> BITS * v & MASK]

    def coefficients(self, v: int) -> list["Polynomial"]:
        """Those of the powers of one variable, from the constant one up to the highest."""
        parts, others = dict[int, dict[int, int]](), ~(MASK << BITS * v)
        for monomial, c in self.terms.items():
            parts.setdefault(monomial >> BITS * v & MASK, {})[monomial & others] = c
        return [Polynomial(parts.get(degree, {}), self.scale) for degree in range(max(parts, default=0) + 1)]

    def primitive(self) -> tuple[int, "Polynomial"]:
        """An integer and a polynomial whose product is this times its scale. All its multiples share the latter."""
        content = math.gcd(*self.terms.values()) * (-1 if self.terms and self.terms[min(self.terms)] < 0 else 1)
        return content, Polynomial({monomial: c // content for monomial, c in self.terms.items()})

    def cleared(self, v: int, top: "Polynomial", bottom: "Polynomial") -> "Polynomial":
        """With top/bottom for a variable, and times bottom to the degree in that variable."""
        result, *higher = self.coefficients(v) if v in self.variables else [self]
        for degree, coefficient in enumerate(higher, 1):
            result = result * bottom + coefficient * top**degree
        return result

    def substituted(self, images: Mapping[int, "Polynomial"], trim: Callable[..., "Polynomial"]) -> "Polynomial":
        """With some variables replaced, all at once, by Horner's rule. `trim` may drop terms of each partial result."""
        if (v := next((v for v in reversed(self.variables) if v in images), None)) is None:
            return trim(self)
        parts = (coefficient.substituted(images, trim) for coefficient in reversed(self.coefficients(v)))
        return reduce(lambda result, part: trim(result * images[v]) + part, parts)


def number(value: int) -> Polynomial:
    return Polynomial({0: value})


def variable(v: int) -> Polynomial:
    return Polynomial({1 << BITS * v: 1})


def exponent_of(v: int, monomial: int) -> int:
    return monomial >> BITS * v & MASK


NOUGHT, ONE = number(0), number(1)
total: Callable[[Iterable[Polynomial]], Polynomial] = partial(sum, start=NOUGHT)  # type: ignore[assignment]
multiplied: Callable[[Iterable[Polynomial]], Polynomial] = partial(math.prod, start=ONE)  # type: ignore[assignment]
