"""Exact points of the parameter space, at which every polynomial has a definite sign."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import sympy as sp
from flint import fmpq, fmpq_poly

from ..algebra import roots
from ..algebra.numbers import sign, to_fmpq
from ..algebra.rings import Poly, Ring, multiply
from ..algebra.roots import Real, Root
from ..budget import interruptible


class Probe(Protocol):
    """Where an algorithm gets the answers to its comparisons."""

    def sign(self, poly: Poly) -> int: ...

    def cross(self, a: Poly, b: Poly, c: Poly, d: Poly) -> int:
        """The sign of a b - c d."""


class Point:
    """A point with rational or real algebraic coordinates."""

    def __init__(self, ring: Ring, coordinates: Sequence[Real]) -> None:
        self.ring = ring
        self.coordinates = tuple(coordinates)
        self.rational = None if any(isinstance(x, Root) for x in coordinates) else [fmpq(x) for x in coordinates]
        self._values: dict[int, tuple[Poly, Any]] = {}
        self._signs: dict[int, int] = {}
        if self.rational is None:
            self._root, self._in_root = _one_generator(self.coordinates)

    @classmethod
    def of(cls, ring: Ring, values: Mapping[sp.Symbol, sp.Expr]) -> "Point":
        return cls(ring, [roots.from_sympy(values[symbol]) for symbol in ring.symbols])

    def as_dict(self) -> dict[sp.Symbol, sp.Expr]:
        return dict(zip(self.ring.symbols, map(roots.to_sympy, self.coordinates), strict=True))

    def value(self, poly: Poly) -> Any:
        """A rational, or at an irrational point a polynomial in the generator of its field."""
        if not self.ring.size:
            return poly
        if id(poly) not in self._values:
            value = self._reduced(poly) if self.rational is None else self.ring.value(poly, self.rational)
            self._values[id(poly)] = poly, value  # holding the polynomial keeps its id from being reused
        return self._values[id(poly)][1]

    def _reduced(self, poly: Poly) -> fmpq_poly:
        minimal = fmpq_poly(self._root.poly)
        total = fmpq_poly(0)
        for powers, coefficient in self.ring.terms(poly):
            term = fmpq_poly(coefficient)
            for coordinate, power in zip(self._in_root, powers, strict=True):
                term = term * coordinate**power % minimal
            total += term
        return total

    def _sign(self, value: Any) -> int:
        return self._root.sign_of(value) if self.rational is None else sign(value)

    def sign(self, poly: Poly) -> int:
        if not self.ring.size:
            return sign(poly)
        if id(poly) not in self._signs:
            self._signs[id(poly)] = self._sign(self.value(poly))
        return self._signs[id(poly)]

    def cross(self, a: Poly, b: Poly, c: Poly, d: Poly) -> int:
        return self._sign(multiply(self.value(a), self.value(b)) - multiply(self.value(c), self.value(d)))


def _one_generator(coordinates: Sequence[Real]) -> tuple[Root, list[fmpq_poly]]:
    """An algebraic number in which every coordinate is a polynomial, and those polynomials."""
    irrational = list(dict.fromkeys(x for x in coordinates if isinstance(x, Root)))
    generator, written = irrational[0], [fmpq_poly([0, 1])]
    if len(irrational) > 1:
        numbers = [sp.CRootOf(*roots.to_sympy(x).args) for x in irrational]
        minimal, _, rows = interruptible(lambda: sp.primitive_element(numbers, ex=True, polys=True))
        candidates = roots.real_roots(fmpq_poly([to_fmpq(c) for c in reversed(minimal.all_coeffs())]).numer())
        written = [fmpq_poly([fmpq(int(c.numerator), int(c.denominator)) for c in reversed(row)]) for row in rows]
        generator = next(
            root
            for root in candidates
            if isinstance(root, Root)
            and all(
                root.sign_of(w - x.interval[0]) > 0 > root.sign_of(w - x.interval[1])
                for w, x in zip(written, irrational, strict=True)
            )
        )
    return generator, [written[irrational.index(x)] if isinstance(x, Root) else fmpq_poly(x) for x in coordinates]
