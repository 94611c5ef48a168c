"""Costs, optima, bounds and verdicts of seeded systems, against the whole joint chain in fractions and SciPy's LP."""

import os
import random
from fractions import Fraction

import pytest
import sympy as sp
from helpers import holds
from joint_oracle import JointOracle, as_rates
from oracle import fraction, random_arm

import symbolic_pcl as pcl

SCALE = int(os.environ.get("PCL_TEST_SCALE", "1"))
CRITERIA = [(Fraction(9, 10), False), (1, False), (Fraction(1, 3), True), (0, True)]
CLOSE = Fraction(1, 10**20)


def build(arm, discount, continuous):
    if not continuous:
        return pcl.RestlessBandit(**arm, beta=discount)
    rest = {name: value for name, value in arm.items() if name[0] != "P"}
    return pcl.RestlessBandit.from_rates(arm["P0"], arm["P1"], **rest, alpha=discount)


def system(draw, continuous, sizes=((3, 3), (2, 4), (2, 2, 3), (2, 2, 2, 2))):
    """Arms of which some are equal, and often with tied indices and several recurrent classes."""
    ties, arms = draw.random() < 0.7, []
    for n in draw.choice(sizes):
        alike = [arm for arm in arms if len(arm["P0"]) == n]
        arms.append(draw.choice(alike) if alike and draw.random() < 0.6 else random_arm(draw, n, ties=ties))
        if draw.random() < 0.25:
            arms[-1] = arms[-1] | {"P0": [[Fraction(i == j) for j in range(n)] for i in range(n)]}
    return [as_rates(arm) for arm in arms] if continuous else arms, draw.randint(1, len(arms) - 1)


def index_choices(policy, oracle):
    """None if some arm is not indexable."""
    if any(result.indexable != sp.true for result in policy.results.values()):
        return None
    return oracle.by_index([list(indices.values()) for indices in policy.indices.values()])


def assert_equal(value, expected, oracle):
    assert abs(fraction(value) - expected) <= CLOSE * oracle.average


def as_tuple(choice):
    return choice if isinstance(choice, tuple) else (choice,)


def assert_verdict(policy, oracle, choices, best):
    verdict, costs = policy.is_optimal(), oracle.cost(choices)
    assert verdict.holds == all(costs[s] - best[s] <= CLOSE * oracle.average for s in oracle.states)
    if not verdict.holds:
        state, chosen, better = verdict.witness
        state = tuple(state.values())
        assert as_tuple(chosen) == choices[state] != as_tuple(better)
        assert costs[state] > best[state] + CLOSE
        if not oracle.average:
            assert oracle.cost(choices | {state: as_tuple(better)})[state] < costs[state]


@pytest.mark.parametrize(("discount", "continuous"), CRITERIA)
def test_in_numbers(discount, continuous):
    for seed in range(8 * SCALE):
        draw = random.Random(seed)
        arms, active = system(draw, continuous)
        policy = pcl.index_policy([build(arm, discount, continuous) for arm in arms], active)
        oracle = JointOracle(arms, active, discount, continuous)
        choices, best = index_choices(policy, oracle), oracle.optimum()
        costs = choices and oracle.cost(choices)
        for start in draw.sample(oracle.states, 2):
            optimum, bound = policy.optimal_cost(start), policy.lower_bound(start)
            assert_equal(optimum.value, best[start], oracle)
            assert float(bound) == pytest.approx(oracle.relaxed(start), abs=1e-6)
            assert float(bound) == pytest.approx(oracle.relaxed(start, float(bound.penalty)), abs=1e-6)
            assert float(bound) > oracle.relaxed(start, float(bound.penalty) + 1) + 1e-6
            assert bound <= optimum
            if choices:
                assert as_tuple(policy.choose(start)) == choices[start]
                assert_equal((cost := policy.cost(start)).value, costs[start], oracle)
                assert optimum <= cost
        if choices:
            assert_verdict(policy, oracle, choices, best)


@pytest.mark.parametrize("discount", [Fraction(1, 2), 1])
def test_with_other_work(discount):
    """Such arms have uncontrollable states, which come last."""
    checked = 0
    for seed in range(14 * SCALE):
        draw = random.Random(seed)
        arms, active = system(draw, False, ((2, 2, 2),))
        idle = {"theta": [0, 2]}
        arms = [arm | idle | {"P1": [arm["P0"][0], arm["P1"][1]], "C1": [arm["C0"][0], arm["C1"][1]]} for arm in arms]
        arms[1] = system(draw, False, ((2, 2),))[0][0] | {"theta": [1, 3]}
        policy = pcl.index_policy([build(arm, discount, False) for arm in arms], active)
        oracle = JointOracle(arms, active, discount)
        if choices := index_choices(policy, oracle):
            costs, checked = oracle.cost(choices), checked + 1
            for start in oracle.states:
                assert as_tuple(policy.choose(start)) == choices[start]
                assert_equal(policy.cost(start).value, costs[start], oracle)
            assert_verdict(policy, oracle, choices, oracle.optimum())
    assert checked > 5


def value_at(cost, point):
    (case,) = [case for case in cost.cases if holds(case.condition, point)]
    return None if case.value is None else case.value.subs(point), case.penalty and case.penalty.subs(point)


@pytest.mark.parametrize("free", ["beta", "alpha", "cost", "chance", "both"])
def test_formulas_by_cases(free):
    """Each formula and region is held against the oracle at some points, and at each rational end of a case."""
    x, y = sp.symbols("x y")
    for seed in range((1 if free == "both" else 2) * SCALE):
        draw, continuous = random.Random(seed), free == "alpha"
        arms, active = system(draw, continuous, ((2, 2),) if free == "both" else ((2, 3), (2, 2, 2)))

        def model(x, y, arms=arms):
            if free in ("beta", "alpha"):
                return arms, x
            change = {"C1": [4 * x - 1, arms[0]["C1"][1]]} if free == "cost" else {"P1": [[x, 1 - x], arms[0]["P1"][1]]}
            return [arm | change if arm is arms[0] else arm for arm in arms], y if free == "both" else 1

        symbolic, discount = model(x, y)
        policy = pcl.index_policy([build(arm, discount, continuous) for arm in symbolic], active)
        start = [draw.randrange(2) for _ in arms]
        found = policy.compare(start)
        parts = [found.cost, found.optimal_cost, found.lower_bound, found.policy_gap, found.bound_gap]
        assert {part.undecided for part in parts} == {sp.false}
        verdict = policy.is_optimal() if any(case.value is not None for case in found.cost.cases) else None
        ends = {end for part in parts for case in part.cases for end in case.condition.atoms(sp.Rational)}
        for value in sorted(ends | {sp.Rational(k, 12) for k in (1, 4, 6, 11)}):
            point = {x: value, y: sp.Rational(draw.randint(1, 9), 10)}
            if not holds(found.cost.domain, point):
                continue
            numbers, discount = model(*map(fraction, point.values()))
            oracle = JointOracle(numbers, active, discount, continuous)
            fixed = pcl.index_policy([build(arm, discount, continuous) for arm in numbers], active)
            (cost, _), (optimum, _), (bound, penalty), (loss, _), (slack, _) = (value_at(p, point) for p in parts)
            best = oracle.optimum()
            assert_equal(optimum, best[tuple(start)], oracle)
            assert float(bound) == pytest.approx(oracle.relaxed(start), abs=1e-6)
            assert (penalty, slack) == (fixed.lower_bound(start).penalty, optimum - bound)
            if choices := index_choices(fixed, oracle):
                costs = oracle.cost(choices)
                assert_equal(cost, costs[tuple(start)], oracle)
                assert loss == cost - optimum
                assert holds(verdict.region, point) == all(costs[s] - best[s] <= CLOSE for s in oracle.states)
            else:
                assert (cost, loss) == (None, None)


@pytest.mark.parametrize("discount", [Fraction(9, 10), 1])
def test_rounded_numbers_only_propose(discount):
    """The arms differ by less than the rounding that guides the search in a chain of long numbers."""
    tiny = Fraction(1, 10**15)
    rows = [[[1 - tiny - Fraction(1, 3), tiny + Fraction(1, 3)], [tiny, 1 - tiny]], [[Fraction(1, 2)] * 2] * 2]
    arms = [{"P0": rows[0], "P1": rows[1], "C0": [0, 0], "C1": [k * tiny] * 2} for k in (3, 4, 1, 2, 5)]
    policy = pcl.index_policy([build(arm, discount, False) for arm in arms], 2)
    assert policy.optimal_cost([0] * 5) == 3 * tiny / ((1 - discount) or 1)
