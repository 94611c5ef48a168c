"""Polynomials in one variable as their values at a large power of two (Kronecker's substitution).

Sums, products and exact quotients carry over, and cost several times less on integers. Only what is unpacked needs
coefficients that fit.
"""

from __future__ import annotations

import math
from collections.abc import Iterable

from flint import fmpz, fmpz_poly


def norm(row: Iterable[fmpz_poly]) -> int:
    """A bound of at least 1 on a row's length on the unit circle.

    By Hadamard's inequality, the product of these over a matrix bounds each coefficient of each of its minors.
    """
    return math.isqrt(sum(int(sum(map(abs, entry.coeffs()))) ** 2 for entry in row)) + 1


class Packing:
    """For polynomials whose coefficients are at most `bound` in size."""

    def __init__(self, bound: int) -> None:
        self._bytes = bound.bit_length() // 8 + 1
        self._base = fmpz(256**self._bytes)

    def pack(self, poly: fmpz_poly) -> fmpz:
        return poly(self._base)

    def unpack(self, value: fmpz) -> fmpz_poly:
        width, half = self._bytes, int(self._base) // 2
        count = value.bit_length() // (8 * width) + 1
        raised = int(value) + int.from_bytes(half.to_bytes(width, "little") * count, "little")
        digits = raised.to_bytes(width * count, "little")
        return fmpz_poly([int.from_bytes(digits[i : i + width], "little") - half for i in range(0, len(digits), width)])
