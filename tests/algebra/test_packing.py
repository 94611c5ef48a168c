"""Polynomials come back from their packed values, also at the bound and with either sign."""

import itertools

import pytest
from flint import fmpz_poly

from symbolic_pcl.algebra.packing import Packing


@pytest.mark.parametrize("bound", [1, 127, 128, 255, 256, 2**63, 2**71 - 1])
def test_round_trip(bound):
    packing = Packing(bound)
    for coefficients in itertools.product((-bound, -1, 0, 1, bound), repeat=3):
        assert packing.unpack(packing.pack(fmpz_poly(list(coefficients)))) == fmpz_poly(list(coefficients))
