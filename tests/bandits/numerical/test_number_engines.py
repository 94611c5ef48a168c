"""Each method for arms of numbers, forced on small arms, against SymPy's solves and Bellman's equation."""

import os
import pickle
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from helpers import assert_agrees
from oracle import Oracle, fraction, random_arm

import symbolic_pcl as pcl
from symbolic_pcl.algebra.linear import elimination as linear
from symbolic_pcl.algebra.linear import intervals
from symbolic_pcl.bandits import indexability
from symbolic_pcl.bandits.numerical import float_run, integer_arm, linear_forms, source
from symbolic_pcl.notation.data import float_rows

SCALE = int(os.environ.get("PCL_TEST_SCALE", "1"))
TINY = Fraction(1, 10**40)
METHODS = {
    "sparse": [],
    "sparse, then intervals": [
        (linear_forms, "EFFORT", 2),
        (linear_forms, "AVERAGE_EFFORT", 3),
        (integer_arm, "BANDED_PRODUCTS", -1),
    ],
    "banded": [(linear_forms, "SETS_IN_ADVANCE", -1), (integer_arm, "BANDED_PRODUCTS", 99)],
    "intervals": [
        (linear_forms, "SETS_IN_ADVANCE", -1),
        (integer_arm, "BANDED_PRODUCTS", -1),
        (intervals, "TILE", 2),
        (intervals, "BATCH", 2),
    ],
    "floats": [(linear_forms, "SETS_IN_ADVANCE", -1), (float_rows, "FEWEST_ROWS", 0), (float_run, "PIVOTS", 2)],
    "coarse intervals": [
        (linear_forms, "SETS_IN_ADVANCE", -1),
        (integer_arm, "BANDED_PRODUCTS", -1),
        (source, "FIRST_BITS", 4),
        (source, "SERIES_TERMS", 1),
    ],
}


@pytest.fixture(params=METHODS)
def draw(request, monkeypatch):
    for module, name, value in [*METHODS[request.param], (indexability, "EAGER_STATES", 0)]:
        monkeypatch.setattr(module, name, value)
    return random.Random(request.param)


def assert_equals_reference(data, beta, family=None):
    arm = pcl.RestlessBandit(**data, beta=beta)
    result, reference = pcl.derive(arm, family), pcl.derive(arm, family, solver="sympy")
    (case,), (expected,) = result.cases, reference.cases
    if case.indices is not None:  # before any exact index is read
        assert {e: str(x) for e, x in result.evalf(20).items()} == {e: str(x) for e, x in reference.evalf(20).items()}
        assert np.array_equal(result.indices.to_numpy(), reference.indices.to_numpy(), equal_nan=True)
    assert (case, case.failure, case.steps) == (expected, expected.failure, expected.steps)
    assert all(sp.Rel(fact.expression, 0, fact.relation) for fact in case.proof)
    if beta != 1 and family is None:
        assert_agrees(result, {}, Oracle(**data, beta=beta))
    elif beta == 1:  # so near that it also tells near-ties apart
        indices = Oracle(**data, beta=1 - TINY**3).indices()
        assert (indices is None) == (case.verdict == "not-indexable")
        for e in case.order or ():
            index = case.indices[e]
            assert (
                indices[e] * int(sp.sign(index)) > 1e9
                if index.is_infinite
                else abs(fraction(index) - indices[e]) < TINY
            )
        ranked = [indices[e] for e in case.order or ()]
        assert ranked == sorted(ranked, reverse=True)
    return case


@pytest.mark.parametrize("beta", [Fraction(9, 10), 1])
def test_exact_ties_and_several_classes(draw, beta):
    seen = Counter()
    for _ in range(16 * SCALE):
        n = draw.choice((3, 4, 5))
        data = random_arm(draw, n, ties=True, work=draw.random() < 0.4)
        for e in draw.sample(range(n), draw.choice((0, 0, 1, 2))):
            data["P0"][e] = [int(j == e) for j in range(n)]
        family = pcl.Greedoid.nested(draw.sample(range(n), n)) if draw.random() < 0.2 else None
        seen[assert_equals_reference(data, beta, family).verdict] += 1
    assert len(seen) > 1


@pytest.mark.parametrize("beta", [Fraction(9, 10), 1 - TINY, 1])
@pytest.mark.slow
def test_near_ties(draw, beta):
    """State 1 is a copy of state 0, exactly or but for 1e-40 in a cost or in its row."""
    for _ in range(2 * SCALE):
        data = random_arm(draw, 4, ties=False)
        for name in ("P0", "P1", "C0", "C1"):
            data[name][1] = data[name][0]
        tied = assert_equals_reference(data, beta)
        assert tied.indices is None or tied.indices[0] == tied.indices[1]
        a, b, *rest = data["P1"][0]
        for step in (TINY, -TINY):
            cost = {"C0": [data["C0"][0], data["C0"][0] + step, *data["C0"][2:]]}
            case = assert_equals_reference(data | cost, beta)
            assert case.order is None or (case.order.index(1) < case.order.index(0)) == (step > 0)
            assert_equals_reference(data | {"P1": [data["P1"][0], [a + step, b - step, *rest], *data["P1"][2:]]}, beta)


def test_continuous_time(draw):
    for alpha in (0, "1/2") * 2 * SCALE:
        data = random_arm(draw, 4, ties=True)
        rates = [3 * (sp.Matrix(data[name]) - sp.eye(4)) for name in ("P0", "P1")]
        arm = pcl.RestlessBandit.from_rates(*rates, C0=data["C0"], C1=data["C1"], alpha=alpha)
        assert pcl.derive(arm).cases == pcl.derive(arm, solver="sympy").cases


def floats(n, seed=0):
    draw = np.random.default_rng(seed)
    rows = {name: draw.dirichlet(np.ones(n), n) for name in ("P0", "P1")}
    return rows | {name: draw.random(n) for name in ("R0", "R1")}


def advantages(data, beta, penalty):
    """By policy iteration in floats."""
    P0, P1, R0, R1 = (np.array(data[name], dtype=float) for name in ("P0", "P1", "R0", "R1"))
    acting = np.ones(len(R0), dtype=bool)
    for _ in range(20):
        value = np.linalg.solve(
            np.eye(len(R0)) - beta * np.where(acting[:, None], P1, P0), np.where(acting, R1 - penalty, R0)
        )
        found = R1 - penalty - R0 + beta * (P1 - P0) @ value
        acting = found > 0
    return found


@pytest.mark.parametrize("beta", [0.9, 1])
def test_a_large_result_is_shown_and_rounded_without_an_exact_solve(beta, monkeypatch):
    data = floats(45)
    with monkeypatch.context() as patch:
        patch.delattr(linear, "solve_integers")
        result = pickle.loads(pickle.dumps(pcl.derive(pcl.RestlessBandit(**data, beta=beta))))
        assert "gamma_0 ~ " in repr(result)
        assert r"\approx" in result._repr_latex_()
        values, digits = result.indices.to_numpy(), result.evalf(60)
        assert result.cases[0].order == tuple(np.argsort(-values))
        assert list(result.lambdify()().values()) == [float(x) for x in result.evalf().values()] == list(values)
    for e in (0, 44):
        assert abs(advantages(data, min(beta, 1 - 1e-7), values[e])[e]) < 1e-6
        assert result.indices[e].is_Rational
        assert abs(result.indices[e] / sp.Rational(str(digits[e])) - 1) < 1e-59


@pytest.mark.parametrize("beta", ["99/100", 1])
def test_the_quick_witness_is_right(beta, monkeypatch):
    monkeypatch.setattr(indexability, "BELLMAN_STATES", 0)
    monkeypatch.setattr(indexability, "find_witness", lambda *_: None)
    draw, found = random.Random(1), 0
    while found < 3:
        data = random_arm(draw, 4, ties=True) | {name: draw.sample(range(99), 4) for name in ("C0", "C1")}
        if witness := pcl.derive(pcl.RestlessBandit(**data, beta=beta)).cases[0].witness:
            oracle, found = Oracle(**data, beta=fraction(witness.discount)), found + 1
            assert witness.passive_at < witness.active_at
            assert oracle.gains(fraction(witness.passive_at))[witness.state] <= 0
            assert oracle.gains(fraction(witness.active_at))[witness.state] > 0


def test_the_time_average_of_a_deadline_has_its_closed_form():
    F = [0, *(Fraction(b * b, 5) for b in range(1, 10))]
    indices = pcl.derive(pcl.models.deadline(12, 9, cost="1/2", penalty=F[1:], beta=1)).indices
    for (T, B), index in indices.items():
        assert index == (0 if B == 0 else Fraction(1, 2) + (F[B - T + 1] - F[B - T] if B >= T else 0))
