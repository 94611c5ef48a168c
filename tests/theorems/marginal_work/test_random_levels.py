"""No theorem of the second method is wrong, on models of its class that need not be indexable or keep their order."""

import os
import random

import pytest
from levels import assert_agrees, random_levels

from symbolic_pcl.budget import Exhausted, time_limit
from symbolic_pcl.display import registry
from symbolic_pcl.theorems.marginal_work.method import prove_by_marginal_work
from symbolic_pcl.theorems.method import ProvedStatement
from symbolic_pcl.theorems.theorem import Theorem

SCALE = int(os.environ.get("PCL_TEST_SCALE", "1"))
SECONDS = 4
"""A model that takes longer counts as undecided."""


def attempt(model):
    try:
        with time_limit(SECONDS):
            return prove_by_marginal_work(model.model().rules)
    except Exhausted:
        return None


def certified(model, found):
    return registry.certify(Theorem(model.model(), found.statement, found.argument))


@pytest.mark.parametrize("batch", range(2 * SCALE))
@pytest.mark.slow
def test_every_theorem_agrees_with_policy_iteration(batch):
    draw, proved, unchecked = random.Random(batch), 0, 0
    for model in (random_levels(draw) for _ in range(8)):
        if isinstance(found := attempt(model), ProvedStatement):
            proved += 1
            outcome = certified(model, found)
            assert not outcome.is_rejected, model
            unchecked += outcome.certificate is None
            has_parameter = "a" in map(str, found.statement.index.free_symbols)
            for a in (-7, 3) if has_parameter else (-7,):
                for last, levels in [(2, range(3)), (13, (0, 5, 12, 13))] if model.finite else [(150, (0, 1, 3, 33))]:
                    assert_agrees(model, found.statement.index, last, levels, a)
    assert proved and unchecked <= (SCALE > 1)
