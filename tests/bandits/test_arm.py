"""Making an arm: what it accepts, and what it says to bad input."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from helpers import beta, lam, mu

import symbolic_pcl as pcl
from symbolic_pcl import models

GOOD = {"P0": [[1, 0], ["1/2", "1/2"]], "P1": [["1 - p", "p"], [0, 1]], "C0": [0, 1], "C1": [1, 1]}
p = sp.Symbol("p")


def arm(**changes):
    return pcl.RestlessBandit(**GOOD | changes)


@pytest.mark.parametrize(
    "matrix",
    [
        [[1, 0], [0.5, 0.5]],
        ((1, 0), (Fraction(1, 2), Decimal("0.5"))),
        np.array([[1, 0], [0.5, 0.5]]),
        np.array([[1, 0], [0.5, 0.5]], dtype=np.float32),
        np.array([[1, 0], [sp.S.Half, "1/2"]], dtype=object),
        sp.Matrix([[1, 0], [0.5, sp.S.Half]]),
        [["1", "0"], ["½", r"\frac12"]],
    ],
)
def test_matrices_of_every_kind(matrix):
    assert arm(P0=matrix) == arm()


def test_vectors_of_every_kind():
    for costs in (np.array([0, 1]), sp.Matrix([0, 1]), {1: 1, 0: 0}, range(2)):
        assert arm(C0=costs, C1=1) == arm()
    assert arm(C0=None, C1=None, R0=[0, -1], R1=-1) == arm()
    assert arm(C0=[0, 2]) != arm()


@pytest.mark.parametrize(
    ("given", "exact"),
    [
        (0.1, "1/10"),
        (1 / 3, "1/3"),
        (1 - 0.9, "1/10"),
        (0.1 + 0.2, "3/10"),
        (1e-20, "1e-20"),
        (0.3333333333, "0.3333333333"),
        (0.8753609911596123, "0.8753609911596123"),
    ],
)
def test_floats(given, exact):
    assert arm(C0=[0, given]).C0[1] == sp.Rational(exact)


def test_rows_are_rescaled_only_with_a_note():
    close = arm(P0=[[1, 0], ["0.5", "0.5000000000001"]])
    assert sum(close.P0[1, :]) == 1
    assert pcl.derive(close).notes == ("Row 1 of P0 was rescaled to sum to 1.",)
    assert arm(P0=[[3, 0], [2, 2]], normalize=True) == arm()
    assert arm().notes == ()


def test_names_mean_the_users_symbols():
    own = sp.Symbol("c", positive=True)
    mixed = arm(C0=[own, "2 c"], C1=["S + N + E + I + gamma", "λ + lambda"])
    assert mixed.C0[1] == 2 * own
    assert mixed.C1[1] == 2 * lam
    assert sp.Gt(own, 0, evaluate=False) in mixed.domain.args
    assert {symbol.name for symbol in mixed.parameters} == {"beta", "p", "c", "S", "N", "E", "I", "gamma", "lambda"}


def test_domain_follows_from_the_entries():
    q = sp.Symbol("q")
    assert arm().domain == sp.And(beta > 0, beta < 1, p > 0, p < 1)
    assert arm(assume=["p >= 1/2", p < 2]).domain == sp.And(beta > 0, beta < 1, p >= sp.S.Half, p < 1)
    product = arm(P0=[["p q", "1 - p q"], ["1 - q", "q"]], beta=0.5)
    assert product.domain == sp.And(p > 0, p < 1, q > 0, q < 1)
    rates = arm(P1=[["mu/(lambda + mu)", "lambda/(lambda + mu)"], [0, 1]], beta=0.5)
    assert rates.domain == ((lam > 0) & (mu > 0)) | ((lam < 0) & (mu < 0))
    assert pcl.derive(rates).check() >= 2


def test_a_cost_with_a_pole_keeps_its_signs():
    result = pcl.derive(arm(C0=[0, "1/(1 - 2 p)"], beta=0.5))
    assert not result.domain.subs(p, sp.S.Half)
    assert result.check() >= 4


def test_subs_reaches_edge_cases():
    assert arm().subs(p=1) == arm(P1=[[0, 1], [0, 1]])
    assert arm().subs(beta=1) == arm(beta=1)
    assert arm().subs({p: "beta", "beta": p}) == arm(P1=[["1 - beta", "beta"], [0, 1]], beta="p")
    assert arm(C0=[0, "(1 - p^2)/(1 - p)"]).subs(p=1).C0[1] == 2
    with pytest.raises(pcl.InputError, match="divides by zero"):
        arm(C0=[0, "p/q"]).subs(p=0, q=0)
    with pytest.raises(pcl.InputError, match="domain is empty"):
        arm(assume="p < 1/2").subs(p=1)


def test_a_state_may_be_uncontrollable_in_one_case_only():
    result = pcl.derive(pcl.RestlessBandit([[1]], [[1]], C0=["c"], C1=0, theta="c^2", beta=0.5))
    assert result.indexable == sp.true
    assert result.at(c=0).indices[0] is None
    assert result.indices[0].subs("c", 2) == sp.S.Half
    assert result.check() >= 3


def test_labels_key_everything():
    named = arm(states=["low", ("high", 1)])
    assert list(pcl.derive(named).indices) == list(named.weights({"low"})) == ["low", ("high", 1)]
    with pytest.raises(KeyError, match="Did you mean 'low'"):
        named.work([])["lo"]
    with pytest.raises(TypeError):
        named.work([])["low"] = 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"P0": [[1, 0], [1]]}, "P0 has 2 rows, but row 1 has 1 entries. Make"),
        ({"P1": [[1]]}, "P1 has 1 rows for 2 states. Give"),
        ({"P0": 3}, "P0: got 3. Give a square matrix"),
        ({"C0": [1, 2, 3]}, "C0 has 3 entries for 2 states. Give"),
        ({"P0": [[1, 0], [0.5, 0.6]]}, r"P0, row 1 sums to 11/10, not 1\..*normalize=True"),
        ({"P0": [[1, 0], ["p", "q"]]}, r"P0, row 1 sums to p \+ q, not 1"),
        ({"P0": [[0.3, 0.4], [0.7, 0.6]]}, "columns sum to 1, so transpose"),
        ({"P0": [[0, 0], [0, 1]], "normalize": True}, "P0, row 0 sums to 0"),
        ({"P0": [[1.5, -0.5], [0, 1]]}, "P0, row 0, column 1: the probability -1/2 is negative. Make"),
        ({"P0": [[1, float("nan")], [0, 1]]}, "P0, row 0, column 1: nan is not a finite number. Give"),
        ({"C1": [1, "NaN"]}, "C1, state 1: .*not a finite number"),
        ({"C1": [1, "n/a"]}, "C1, state 1: n/a marks a missing value"),
        ({"C1": [1, np.inf]}, "C1, state 1: inf is not a finite number"),
        ({"C0": [sp.sqrt(2), 1]}, "C0, state 0: .*not a rational function. Use"),
        ({"C0": [sp.pi, 1]}, "C0, state 0: pi is not rational. Use"),
        ({"C0": ["exp(p)", 1]}, "C0, state 0: .*only rational functions"),
        ({"C0": ["beta^p", 1]}, "exponent is not a whole number"),
        ({"C0": [1j, 1]}, "C0, state 0: got 1j. Give a real number"),
        ({"C0": ["1/((p+1)^2 - p^2 - 2p - 1)", 1]}, "divides by zero"),
        ({"assume": "p > 2"}, "domain is empty: no values satisfy .*p.*Check `assume`"),
        ({"assume": "q > 0"}, "assume: .*no parameter 'q'"),
        ({"assume": "p"}, "assume: .*one of < <="),
        ({"C0": {0: 1, 2: 1}}, "C0: there is no state 2. Use one of: 0, 1"),
        ({"states": "ab"}, "states: got 'ab'. Give a list"),
        ({"states": [1, 1]}, "states: 1 appears twice"),
        ({"beta": 0}, "beta: got 0. Give"),
        ({"R0": [0, 1]}, "Give the costs C0 and C1, or else the rewards"),
        ({"thetta": 1}, "no argument 'thetta'. Did you mean 'theta'"),
        ({"C0": [p, sp.Symbol("p", positive=True)]}, "Two different Symbols"),
        ({"C0": [0, sp.Symbol("n", integer=True)]}, "range over the real"),
    ],
)
def test_bad_models(changes, message):
    with pytest.raises(pcl.InputError, match=message) as raised:
        arm(**changes)
    assert isinstance(raised.value, ValueError)
    assert isinstance(raised.value, pcl.PCLError)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: arm().work({5}), "S: there is no state 5"),
        (lambda: arm(beta=1).work({0}), "infinite for the time average"),
        (lambda: arm().occupancy({0}, [1, 1]), "initial: it sums to 2"),
        (lambda: pcl.derive(arm(), [[], [0], [0, 7]]), "family: there is no state 7"),
        (lambda: pcl.derive(arm(), [[], [0]]), "no set has the state 1"),
        (lambda: pcl.derive(arm(), [[], [0, 1]]), r"not a greedoid: no element can be removed from \{0, 1\}"),
        (lambda: pcl.derive(arm(), solver="simpy"), "Did you mean 'sympy'"),
        (lambda: pcl.derive(arm(), time_out=3), "Did you mean 'timeout'"),
        (lambda: pcl.derive(arm(), timeout=-1), "timeout: got -1"),
        (lambda: pcl.derive(arm(), max_cases=0), "max_cases: got 0"),
        (lambda: pcl.derive(GOOD), "Give a RestlessBandit"),
        (
            lambda: pcl.RestlessBandit.from_rates([[0, 1], [0, 0]], [[0, 0], [0, 0]], C0=0, C1=1),
            "Q0, row 0 sums to 1, not 0",
        ),
        (lambda: models.admission_queue(1), "n: got 1"),
        (lambda: models.admission_queue(3, arival=1), "Did you mean 'arrival'"),
        (lambda: models.klimov([[0, 1], [1, 0]]), "never leaves"),
        (lambda: models.multiclass_queue(2, arrival=1, service=1), "not stable"),
    ],
)
def test_bad_calls(call, message):
    with pytest.raises(pcl.InputError, match=message):
        call()


def test_weights_of_the_time_average_are_limits():
    queue = models.admission_queue(3)
    for state, weight in queue.subs(beta=1).weights({0}).items():
        assert sp.cancel(weight - sp.cancel(queue.weights({0})[state]).subs(beta, 1)) == 0


def test_a_limit_is_right_where_its_pole_vanishes():
    costs = ["a", "b", 0]
    split = pcl.RestlessBandit(
        [[1, 0, 0], [0, 1, 0], [0, 1, 0]], [[1, 0, 0], [0, 1, 0], [1, 0, 0]], C0=costs, C1=costs, beta=1
    )
    assert [split.normalized_costs()[2].subs({"a": 1, "b": b}) for b in (0, 1, 2)] == [-sp.oo, 0, sp.oo]
    assert "otherwise" in repr(split.normalized_costs())


def test_a_discount_that_is_a_number_can_be_replaced():
    assert arm(beta=0.9).subs(beta=1) == arm(beta=1)
    assert arm(beta=0.9).subs(beta="beta") == arm()
    rates = {"Q0": [[0, 0], [1, -1]], "Q1": [["-p", "p"], [1, -1]], "C0": [0, 1], "C1": [0, 1]}
    continuous = pcl.RestlessBandit.from_rates(**rates, alpha=0.1)
    assert continuous.subs(alpha=0) == pcl.RestlessBandit.from_rates(**rates, alpha=0)
    assert continuous.subs(p=2).discount == sp.Rational(1, 10)


def test_generators():
    continuous = pcl.RestlessBandit.from_rates([[0, 0], [1, -1]], [[-2, 2], [1, -1]], C0=[0, 1], C1=[0, 1])
    assert (continuous.Q0.tolist(), continuous.Q1.tolist()) == ([[0, 0], [1, -1]], [[-2, 2], [1, -1]])
    with pytest.raises(AttributeError, match="P0"):
        _ = arm().Q0
