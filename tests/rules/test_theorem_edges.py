"""Theorems and verdicts where a condition, a divisor or a term lies at the edge of what the model allows."""

import functools

import pytest
import sympy as sp

import symbolic_pcl as pcl

Rule, Rates = pcl.RuleBandit, pcl.RuleBandit.from_rates
h, i, n = sp.symbols("h i n")


@functools.cache
def age(cost="h", states="h >= 1", success=1, **more):
    moves = {"h + 1": 1}, {"1": success, "h + 1": f"1 - {success}"}
    return pcl.derive(Rule(states, *moves, C0=cost, C1=cost, **{"beta": 1} | more))


def assert_agrees(theorem, sizes, **values):
    """With `derive` on the arms of those sizes."""
    symbols = {sp.Symbol(name): sp.S(value) for name, value in values.items()}
    for size in sizes:
        for state, index in pcl.derive(theorem.model.arm(n=size, **values)).indices.items():
            assert theorem.indices.value(state, {n: size, **symbols}) == index, (size, state)


def test_a_case_that_ends_at_half_the_size():
    model = Rule("0 <= i <= n", {"i + 1": "1/2"}, {"0": 1}, C0="i + 1 if 2 i + 2 > n else i", C1=0, beta="1/2")
    assert_agrees(pcl.derive(model), range(1, 6))


@pytest.mark.parametrize(
    "term", [r"(\sqrt{2} + 1)^j (\sqrt{2} - 1)^j", r"(\sqrt{3} + \sqrt{2})^{2j} (5 - 2\sqrt{6})^j"]
)
def test_a_ratio_that_is_one_in_disguise(term):
    assert age().verify(rf"h (h + 1)/2 + \sum_{{j=1}}^{{h}} {term}").counterexample["h"] == 1
