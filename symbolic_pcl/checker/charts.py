"""Showing that some conditions on the signs of polynomials contradict each other, for real values of the variables.

Each step changes a variable so that one condition becomes the sign of the new variable. Every solution of the old
conditions gives one of the new. In the end, a polynomial whose coefficients have one sign contradicts its condition.
On 0 < p < 1, for example, p = t/(1 + t) turns 1 - p**2 into (1 + 2 t)/(1 + t)**2, where t > 0.

A set of signs is a sum of bits. So `a & b` is an intersection, and `a & ~b` is 0 if b contains a.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from .polynomials import BITS, MASK, NOUGHT, ONE, Polynomial, number, total, variable
from .refusal import Refused, require, whole

NEGATIVE, ZERO, NONPOSITIVE, POSITIVE, NONZERO, NONNEGATIVE, ANY = range(1, 8)


def sign_of(value: Fraction | float) -> int:
    return POSITIVE if value > 0 else NEGATIVE if value < 0 else ZERO


def members(signs: int) -> list[int]:
    return [value for value in (-1, 0, 1) if signs & sign_of(value)]


def times(a: int, b: int) -> int:
    """The signs that a product may have."""
    return sum({sign_of(x * y) for x in members(a) for y in members(b)})


class SignConditions:
    """Each polynomial of `conditions` has one of its signs, and so has each variable of `ranges`."""

    def __init__(self, conditions: Sequence[tuple[Polynomial, int]], ranges: dict[int, int]) -> None:
        self.conditions, self.ranges = list(conditions), dict(ranges)

    def refute(self, steps: Any, read: Callable[[Any], Polynomial]) -> None:
        """Follow the steps, which must end in a contradiction or in a split into three cases."""
        for kind, subject, *details in steps:
            if kind == "split":
                for signs, branch in zip((NEGATIVE, ZERO, POSITIVE), details[0], strict=True):
                    SignConditions([*self.conditions, (read(subject), signs)], self.ranges).refute(branch, read)
                return None
            poly = self.conditions[subject][0]
            if kind == "contradiction":  # as in Polya's theorem, a power of the sum of the variables may be needed
                multiplier = total([number(whole(details[0])), *map(variable, poly.variables)]) ** whole(details[1], 0)
                require(self._evident(multiplier) == POSITIVE, "a multiplier may not be positive")
                return require(not self._signs(poly) & self._evident(poly * multiplier), "a sign is not proved")
            if kind == "divide":
                self._divide(subject, *map(read, details))
            else:
                self._change(subject, read(details[0]).variables[0], is_upper_bound=kind == "upper bound")
        raise Refused("a sign is not proved")

    def _evident(self, poly: Polynomial) -> int:
        """The signs that its coefficients leave. A variable that may be negative must have only even exponents."""
        odd = sum(1 << BITS * v for v in poly.variables if self.ranges.get(v, ANY) & NEGATIVE)
        vanishing = sum(MASK << BITS * v for v in poly.variables if self.ranges.get(v, ANY) & ZERO)
        signs = set(map(sign_of, poly.terms.values()))
        if len(signs) != 1 or any(monomial & odd for monomial in poly.terms):
            return ANY if signs else ZERO
        return signs.pop() | (ZERO if all(monomial & vanishing for monomial in poly.terms) else 0)

    def _signs(self, poly: Polynomial) -> int:
        found, opposite = self._evident(poly), -poly
        for other, signs in self.conditions:
            found &= signs if other == poly else times(signs, NEGATIVE) if other == opposite else ANY
        return found

    def _divide(self, at: int, divisor: Polynomial, quotient: Polynomial) -> None:
        """A condition on a product is one on a factor. It takes the product's place if the other factor is never 0."""
        poly, known = self.conditions[at][0], self._signs(divisor)
        require(divisor * quotient == poly, "a factorisation is wrong")
        signs = sum(bit for bit in (NEGATIVE, ZERO, POSITIVE) if times(bit, known) & self._signs(poly))
        if known in (POSITIVE, NEGATIVE):
            self.conditions[at] = quotient, signs
        else:
            self.conditions.append((quotient, signs))

    def _change(self, at: int, v: int, is_upper_bound: bool) -> None:
        """Use a condition on P = b + a v, where a has one strict sign, to replace v by top/bottom with bottom > 0."""
        poly = self.conditions[at][0]
        if not (signs := self._signs(poly)) & POSITIVE:
            poly, signs = -poly, times(signs, NEGATIVE)
        (b, a), t, old = poly.coefficients(v), variable(v), self.ranges.get(v, ANY)
        require((slope := self._signs(a)) in (POSITIVE, NEGATIVE), "a change of variables may divide by 0")
        if not is_upper_bound:  # the new variable is P itself
            new = NOUGHT if signs == ZERO else t
            top, bottom = (new - b, a) if slope == POSITIVE else (b - new, -a)
            self.conditions.append((t, old))
            left, self.ranges[v] = (new, signs), signs
        else:  # v and P are at least 0, and one is positive. So b > 0, and the new variable is -a v/P or its inverse.
            is_valid = slope == NEGATIVE and not (old | signs) & NEGATIVE and POSITIVE in (old, signs)
            require(is_valid, "a change of variables does not cover its interval")
            top, bottom = b * t if signs == POSITIVE else b, -a * (ONE + t)
            left, self.ranges[v] = (b, POSITIVE), old if signs == POSITIVE else NONNEGATIVE
        self.conditions = [(other.cleared(v, top, bottom), own) for other, own in self.conditions]
        self.conditions[at] = left
