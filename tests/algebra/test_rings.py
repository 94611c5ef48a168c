import math
import random

import pytest
import sympy as sp

import symbolic_pcl as pcl
from symbolic_pcl.algebra.rings import Ring


def test_factors_with_large_coefficients_are_refuted_not_a_crash():
    assert pcl.prove("(x + 3000000000 y)(x + 7000000000 y) > 0").holds is False


@pytest.mark.parametrize("size", [1, 2, 4])
@pytest.mark.parametrize("digits", [1, 10, 17, 40])
def test_factors_are_primitive_and_multiply_back(size, digits):
    rng = random.Random(digits)
    ring = Ring(sp.symbols(f"x:{size}"))
    for _ in range(20):
        parts = [
            sum((rng.choice([-1, 1]) * rng.randint(1, 10**digits) * x for x in (ring.one, *ring.gens)), ring.zero)
            for _ in range(3)
        ]
        poly = -6 * parts[0] ** 2 * parts[1] * parts[2]
        content, factors = ring.factor(poly)
        assert math.prod(factor**power for factor, power in factors) * content == poly
        assert sum(power for _, power in factors) == 4
        assert all(factor.content() == 1 and factor.leading_coefficient() > 0 for factor, _ in factors)
