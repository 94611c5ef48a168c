"""One arm's cost per period, against the oracle at a discount very close to 1."""

import random
from fractions import Fraction

import pytest
import sympy as sp
from helpers import case_at, same
from oracle import Oracle, fraction, random_arm

import symbolic_pcl as pcl

RATE, CLOSE = Fraction(1, 10**30), Fraction(1, 10**20)


@pytest.mark.parametrize("seed", range(12))
def test_cost_and_optimal_policy_with_several_recurrent_classes(seed):
    data = random_arm(random.Random(seed), 3, ties=True, work=seed % 2)
    arm, oracle = pcl.RestlessBandit(**data, beta=1), Oracle(**data, beta=1 - RATE)
    for actions, (costs, work) in oracle.policies.items():
        found = arm.cost({e for e in range(3) if actions[e]}, penalty=2)
        assert all(abs(fraction(found[e]) - RATE * (costs[e] + 2 * work[e])) < CLOSE for e in range(3))
    best, g = arm.optimal_policy("g"), sp.Symbol("g")
    for penalty in (Fraction(k, 2) for k in range(-5, 6)):
        case = case_at(best, {g: penalty})
        assert case.active == arm.optimal_policy(penalty).active
        assert case.active == {e for e, gain in enumerate(oracle.gains(penalty)) if gain > 0}
        for e, total in enumerate(oracle.value(penalty)):
            assert abs(fraction(case.value[e].subs(g, penalty)) - RATE * total) < CLOSE


def test_a_machine_in_continuous_time():
    arm = pcl.RestlessBandit.from_rates(
        [["-l", "l"], [0, 0]], [["-l", "l"], ["m", "-m"]], C0=[0, 1], C1=[0, 1], alpha=0
    )
    fail, mend, g = sp.symbols("l m g")
    assert dict(arm.cost(set())) == {0: 1, 1: 1}
    assert same(arm.cost({1}, penalty="g")[0], (1 + g) * fail / (fail + mend))
    best = arm.optimal_policy("g", assume="g > 0")
    assert [case_at(best, {fail: 1, mend: 2, g: value}).active for value in (1, 3)] == [{1}, set()]
    assert best.cases[0].per == "unit of time"
