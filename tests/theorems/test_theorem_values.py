"""Values of theorems with phases, no first value or a real state. The figures come from policy iteration."""

import functools
import math
import pickle
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
import sympy as sp
from gallery import theorem
from helpers import same
from oracle import Oracle

import symbolic_pcl as pcl
from symbolic_pcl.models import rules
from symbolic_pcl.theorems import findings
from symbolic_pcl.theorems.statement import FailedStep

Rule, Rates = pcl.RuleBandit, pcl.RuleBandit.from_rates
alpha, b, beta, lam, mu, n, p01, p11, rho = sp.symbols("alpha b beta lambda mu n p01 p11 rho")
near = functools.partial(pytest.approx, abs=1e-6, nan_ok=True)
BELIEFS = {0.2: 0.2, 0.32: 0.386282, 0.4352: 0.577399, 0.608: 0.735010, 0.8: 0.8}


def channel_index(w, low, high, discount):
    """The published index below the stationary belief, in fractions, with the steps counted one by one."""

    def moved(x):
        return x * high + (1 - x) * low

    steps, y, e, g = 0, low, w - discount * moved(w), 1 - discount * high
    while y <= w:
        steps, y = steps + 1, moved(y)
    f = discount * (g - e)
    d = g * (1 - discount ** (steps + 1)) + (1 - discount) * discount ** (steps + 1) * y
    return (e + discount**steps * y / d * (1 - discount) * f) / (g - g * (1 - discount**steps) / d * f)


def test_states_with_a_phase():
    arrivals = theorem("arrivals")
    assert same(arrivals.indices[3, 1], 3 + 3 / rho) and arrivals.indices[3, 0] == 0
    fixed = arrivals.at(rho="1/2")
    assert len(fixed.evalf()) == 20 and fixed.evalf()[4, 1] == 14
    assert fixed.evalf(states=(3, 1)) == fixed.evalf(states=np.array([[3, 1]])) == {(3, 1): 9}


@pytest.mark.parametrize("state", [3, (0, 1), (3, 2), (3, 1, 1), (3.5, 1), (True, 1), "3, 1"])
def test_what_is_no_state_is_refused(state):
    with pytest.raises(KeyError, match="There is no state"):
        theorem("arrivals").indices[state]


@pytest.mark.parametrize(
    ("model", "states", "figures"),
    [
        (
            lambda: rules.incorrect_information(change="1/5", failure="13/50", good="3/5"),
            [(1, 1), (2, 1), (5, 1), (0, 1), (4, 0)],
            [4.441603, 6.473817, 13.270298, 0, 0],
        ),
        (
            lambda: rules.incorrect_information(change="1/5", failure="13/50", good="3/5", beta="9/10"),
            [(1, 1), (2, 1), (5, 1)],
            [3.237585, 4.723828, 9.528911],
        ),
        (lambda: rules.age_of_synchronization(update=0.3, success=0.6), [1, 2, 5], [71 / 15, 116 / 15, 61 / 3]),
        (
            lambda: rules.age_of_synchronization(update=0.3, success=0.6, beta=0.9),
            [1, 2, 5],
            [3.302027, 5.377196, 13.467933],
        ),
    ],
)
@pytest.mark.slow
def test_published_figures(model, states, figures):
    found = pcl.derive(model())
    assert found.evalf(states=states).to_numpy() == near(figures)
    assert found.lambdify()(*np.array(states).reshape(len(states), -1).T) == near(figures)


def test_negative_levels_and_a_root():
    stock, z = theorem("stock"), 1 - math.sqrt(1 / 2)  # the smaller root of 2 z^2 - 4 z + 1
    assert stock.indices[-3] == b * mu / alpha
    expected = [2 * (2 * z ** max(x + 1, 0) - 1) for x in range(-5, 5)]
    values = {"alpha": 1, "b": 1, "h": 1, "lambda": 1, "mu": 2}
    assert stock.lambdify()(range(-5, 5), **values) == near(expected)
    assert stock.lambdify()(10**9, **values) == -2
    digits = stock.at(values).evalf()
    assert list(digits) == list(range(-5, 5)) and digits.to_numpy() == near(expected)


def test_a_size_can_be_fixed_although_there_is_no_first_state():
    found = pcl.derive(Rule("x <= n", {"x - 1": 1}, {"n": 1}, C0="n - x", C1="n - x", beta=1))
    assert found.indices[n - 2] == 6
    assert found.at(n=3).evalf() == {x: (4 - x) * (5 - x) // 2 for x in range(-6, 4)}
    assert found.lambdify()([-1, 4], n=3) == near([15, math.nan])


@pytest.mark.slow
def test_beliefs_as_numbers():
    assert theorem("channel").lambdify()(list(BELIEFS), beta=0.9, p01=0.2, p11=0.8) == near(list(BELIEFS.values()))
    fixed = theorem("channel").at(p01=0.2, p11=0.8, beta=0.9)
    assert fixed.evalf(states=BELIEFS).to_numpy() == near(list(BELIEFS.values()))
    exact = channel_index(*map(Fraction, ("8/25", "1/5", "4/5", "9/10")))
    assert fixed.indices[0.32] == fixed.indices["8/25"] == fixed.indices[Fraction(8, 25)] == exact
    assert list(fixed.evalf()) == [step / 10 for step in range(11)]


def test_a_theorem_holds_at_numbers_although_the_search_fails_there(monkeypatch):
    general = theorem("arrivals")
    failure = FailedStep("order", "no order was found", None)
    monkeypatch.setattr(findings, "METHODS", [SimpleNamespace(covers=bool, prove=lambda _: failure)])
    assert general.at(rho="1/2").indices[3, 1] == 9
    assert general.at(rho=1).indexable == general.at(rho="q/2").indexable == sp.false  # the theorem may not cover them


def test_beliefs_as_formulas():
    indices = theorem("channel").indices
    assert (indices["p01"], indices[p11], indices[0], indices[1]) == (p01, p11, 0, 1)
    point = dict(zip((p01, p11, beta), map(sp.Rational, ("1/7", "2/3", "4/5")), strict=True))
    for w in (p01 * p11 + (1 - p01) * p01, sp.Rational(1, 4)):
        assert indices[w].subs(point) == channel_index(w.subs(point), *point.values())
    for state, message in ((1.5, "There is no state"), ("q", "no parameter 'q'")):
        with pytest.raises(KeyError, match=message):
            indices[state]


def test_the_steps_are_counted_exactly_at_a_power():
    """This formula jumps at each power of 3/5, so it shows a miscount, which the continuous index would hide."""
    stored = theorem("channel").to_json()
    start, end = stored.index('"index"'), stored.index('"indexed"')
    steps = pcl.from_json(
        stored[:start] + '"index": [{"formula": "floor(log(w)/log(p11 - p01))", "where": null}], ' + stored[end:]
    )
    for power in (1, 2, 7, 40, 3000):
        w = Fraction(3, 5) ** power
        beliefs = [w, w * (1 + Fraction(1, 10**60)), w * (1 - Fraction(1, 10**60))]
        assert steps.lambdify()(beliefs, 0.9, 0.2, 0.8).tolist() == [power, power - 1, power]


def test_a_real_state_that_is_not_covered():
    partial = theorem("partial")
    assert [bool(partial.covered.subs("w", w)) for w in (-1, 0, 2, 3)] == [False, True, True, True]
    assert theorem("channel").covered == sp.true
    with pytest.raises(pcl.UndecidedError, match="only where w >= 0"):
        partial.indices[-1]
    assert math.isnan(partial.lambdify()(-1))
    assert list(partial.evalf()) == [0, 1, 2, 3, 4, 5]


def test_the_scaled_index():
    service = theorem("service")
    (i,) = service.model.rules.symbols
    assert service.indices[2] == sp.oo
    assert same(service.scaled_index.subs(i, 4), mu * (7 + 2 * lam / (mu - lam)))
    assert service.lambdify()([0, 1], 1, 2).tolist() == [0, math.inf]
    assert service.lambdify(scaled=True)([0, 1, 2], 1, 2).tolist() == [0, 6, 10]
    fixed = service.at({"lambda": 1, "mu": 2})
    assert (fixed.evalf(states=2)[2], fixed.evalf(states=2, scaled=True)[2]) == (math.inf, 10)
    assert theorem("arrivals").scaled_index is None
    with pytest.raises(pcl.InputError, match="no scaled index"):
        theorem("arrivals").lambdify(scaled=True)


def test_the_scaled_index_of_a_finite_arm_in_discrete_time():
    """Acting moves to a cheaper state for good, so it saves c in every later period."""
    found = pcl.derive(Rule("0 <= i <= n", {}, {"i - 1": "p"}, C0="c i", C1="c i", beta=1, assume="c > 0"))
    discount = 1 - Fraction(1, 10**9)
    stay, down = np.eye(3, dtype=int).tolist(), [[1, 0, 0], ["1/4", "3/4", 0], [0, "1/4", "3/4"]]
    indices = Oracle(stay, down, [0, 3, 6], [0, 3, 6], discount).indices()
    scaled = found.lambdify(scaled=True)([0, 1, 2], c=3, p=0.25, n=2)
    assert scaled == near([float((1 - discount) * index) for index in indices.values()]) and scaled[1] > 0


def test_the_arguments_of_the_function():
    index = theorem("arrivals").lambdify()
    assert repr(index) == "<index(x, Lambda, rho)>"
    assert index(3, 1, 0.5) == index(3.0, rho="1/2", Lambda=1) == pickle.loads(pickle.dumps(index))(3, 1, 0.5) == 9
    assert type(index(3, 1, 0.5)) is float
    assert index(np.arange(1, 4)[:, None], 1, [0.5, 0.25]).tolist() == [[2, 4], [5, 9], [9, 15]]
    for arguments, message in (((3, 1), "x, Lambda, rho"), ((3, 1, "q"), "rho"), (([1, 2], 1, [0.1] * 3), "broadcast")):
        with pytest.raises(pcl.InputError, match=message):
            index(*arguments)


def test_the_function_is_nan_where_nothing_is_proved():
    index = theorem("arrivals").lambdify()
    for point in ((0, 1, 0.5), (2.5, 1, 0.5), (3, 2, 0.5), (3, 1, 2), (3, 1, -1), (3, 1, math.nan)):
        assert math.isnan(index(*point))
    assert index(3, 1, rho=1) == 6  # on the edge of the domain
    doubling = Rule("h >= 1", {"h + 1": 1}, {"1": "p", "h + 1": "1 - p"}, C0="2^h", C1="2^h", beta=1)
    assert np.isnan(pcl.derive(doubling).lambdify()(2, [0.4, 0.5, 0.6])).tolist() == [True, True, False]


def test_an_assumption_about_every_state_is_checked_at_the_size():
    model = Rule("0 <= i <= n", {"i + 1": "1/2"}, {"0": 1}, C0="i/(K - i)", C1=0, beta=1, assume=["K > n"])
    index = pcl.derive(model).lambdify()
    assert index(1, K=4, n=3) == float(pcl.derive(model.arm(n=3, K=4)).indices[1])
    assert np.isnan(index(1, K=4, n=[0, 2.5, 4, 5])).all()


@pytest.mark.parametrize(
    ("model", "values"),
    [
        (lambda: rules.machine_replacement().subs(C="j^2", l="1/(j + 2)"), {"K": 3}),
        (lambda: rules.admission_queue(costs="i^2"), {"beta": 0.9, "lambda": 0.25, "mu": 0.5}),
        (lambda: Rule("0 <= i <= n", {"i + 1": "1/(i + 2)"}, {"0": 1}, C0="i", C1="i", beta=0.5), {}),
    ],
    ids=["sums", "recurrences", "products"],
)
def test_the_function_agrees_with_an_arm_of_one_size(model, values):
    found = pcl.derive(model())
    expected = pcl.derive(found.model.arm(values, n=6)).indices.to_numpy()
    assert found.lambdify()(range(7), n=6, **values) == pytest.approx(expected, rel=1e-15, nan_ok=True)


def test_the_function_adds_up_an_infinite_sum():
    model = Rule("h >= 1", {"h + 1": 1}, {"1": "1/2", "h + 1": "1/2"}, C0="-1/h", C1="-1/h", beta=1)
    found = pcl.derive(model)
    assert found.index.has(sp.oo)
    assert found.lambdify()(2) == near(float(pcl.derive(model.arm(h=40)).indices[2]))


def test_an_unspecified_function_is_refused_with_the_remedy():
    with pytest.raises(pcl.InputError, match=r"theorem.at\(f=...\).lambdify"):
        pcl.derive(rules.age_of_information()).lambdify()
