"""A line's sample points reuse the signs that are proved on its whole domain, and no others."""

import pytest
import sympy as sp

from symbolic_pcl.signs.conditions import to_clauses
from symbolic_pcl.signs.domain import make_space

x = sp.Symbol("x")
DOMAINS = [sp.true, x > 0, (x > 0) & (x < 1), (x >= 0) & (x <= 1), (x < 0) | (x > 1)]
PARTS = [x < 0, sp.Eq(x, 0), (x > 0) & (3 * x < 1), sp.Eq(3 * x, 1), (3 * x > 1) & (x < 1), sp.Eq(x, 1), x > 1]


@pytest.mark.parametrize("domain", DOMAINS)
@pytest.mark.parametrize("expr", [x, x - 1, 3 * x - 1, (3 * x - 1) ** 2, x**2 + 1, -x - 2, x - x])
def test_signs_at_samples_after_a_proof(domain, expr):
    space = make_space([x], to_clauses(domain))
    poly = space.ring.ratio(expr).num
    space.signs(poly)
    points = [point for part in PARTS for cell in space.cells(to_clauses(part)) for point in space.samples(cell)]
    assert points
    assert [point.sign(poly) for point in points] == [sp.sign(expr.subs(point.as_dict())) for point in points]
