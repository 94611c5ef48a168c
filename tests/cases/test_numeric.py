"""Values on their way out: to NumPy, pandas, mpmath and JSON."""

import copy
import decimal
import json
import math
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import pytest
import sympy as sp
from gallery import result
from oracle import Oracle

import symbolic_pcl as pcl
from symbolic_pcl import models

CYCLE = [-0.5, 0.5, 1, -1]


def one(reward, **more):
    return pcl.derive(pcl.RestlessBandit([[1]], [[1]], R0=0, R1=reward, **{"beta": "1/2"} | more))


def test_vectors_give_their_values():
    cycle = pcl.derive(models.cycle(4))
    for vector in (cycle.indices, cycle.cases[0].indices, cycle.evalf(), cycle.evalf(2), cycle.lambdify()()):
        for array in (np.array(vector), np.array(vector, dtype=float), vector.to_numpy(), vector.to_pandas()):
            assert (array.dtype, array.tolist()) == (float, CYCLE)
        assert np.argmax(vector) == 2
        assert pd.DataFrame({"index": vector})["index"].tolist() == CYCLE
        assert pickle.loads(pickle.dumps(vector)).to_numpy().tolist() == CYCLE
    assert pd.DataFrame(cycle.indices)[0].tolist() == CYCLE
    assert isinstance(np.array(cycle.indices, dtype=object)[0], sp.Rational)


def test_every_kind_of_vector():
    arm = models.section6(beta=0.5)
    optimum = models.multiclass_queue(2, arrival=[1, 1], service=[3, 4]).minimize([1, 2])
    six = result("section6").cases[0]
    for vector in (arm.C0, arm.weights({0}), *arm.occupancy({0}, [1, 0, 0]), optimum.vertex, optimum.dual, six.sample):
        assert np.array(vector).tolist() == [float(value) for value in vector.values()]
        assert vector.to_pandas().to_dict() == {label: float(value) for label, value in vector.items()}
    policy = pcl.index_policy({"a": models.cycle(4), "b": models.cycle(4)})
    assert np.array(policy.indices).tolist() == [CYCLE, CYCLE]
    assert policy.indices.to_pandas()["b", 2] == 1


def test_labels_missing_indices_and_parameters():
    six = result("section6")
    assert six.indices.to_pandas().to_dict() == dict(six.indices)
    assert list(np.array(six.indices)) == list(six.indices.values())
    with pytest.raises(pcl.InputError, match="depend on beta"):
        six.indices.to_numpy()
    np.testing.assert_array_equal(six.at(beta=0.5).indices.to_numpy(), [-1, -77 / 37, np.nan])
    assert result("infinite").indices.to_numpy()[0] == math.inf
    assert list(pcl.derive(models.deadline(1, 1)).indices.to_pandas().index) == [(1, 0), (1, 1)]
    table = six.lambdify()(beta=[0.5, 0.25])
    assert table.to_numpy().shape == (3, 2)
    assert table.to_pandas()[0].tolist() == [-1, -3 / 7]


def test_evalf_and_lambdify_still_give_dicts():
    fixed = result("section6").at(beta=0.5)
    values = fixed.evalf()
    assert isinstance(values, dict)
    assert values == {0: -1, 1: -77 / 37, 2: None}
    assert json.dumps(fixed.lambdify()()) == json.dumps({0: -1.0, 1: -77 / 37, 2: math.nan})


def test_a_missing_library_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        models.section6().C0.to_pandas()


@pytest.mark.parametrize("digits", [1, 4, 14, 15, 16, 17, 40, 5000])
@pytest.mark.parametrize(
    "exact", [Fraction(-77, 37), Fraction(2, 3 * 10**30), Fraction(10**25, 7), Fraction(99_999, 10**4)]
)
def test_every_digit_that_is_shown_is_right(exact, digits):
    value = one(exact).evalf(digits)[0]
    expected = decimal.Context(prec=digits).divide(exact.numerator, exact.denominator)
    for number in (value, pickle.loads(pickle.dumps(value)), copy.deepcopy(value)):
        assert repr(number) == f"mpf('{number}')"
        assert decimal.Decimal(str(number)) == expected
        assert float(number) == float(exact)


@pytest.mark.parametrize(("tie", "digits"), [("0.35", 1), ("0.25", 1), ("-1.015", 3), ("0.995", 2), ("0.125", 2)])
@pytest.mark.parametrize("side", [-1, 0, 1])
def test_the_last_digit_at_and_near_a_tie(tie, digits, side):
    exact = Fraction(tie) + Fraction(side, 10**100)
    expected = decimal.Context(prec=digits).divide(exact.numerator, exact.denominator)
    for found in (one(exact), one(f"{tie} + ({side}) r/10^100 + r^2 - 2").at(r=sp.sqrt(2))):
        assert decimal.Decimal(str(found.evalf(digits)[0])) == expected


def test_the_values_are_mpmath_numbers():
    third = one("1/3").evalf(4)[0]
    assert isinstance(third, mpmath.mpf)
    assert (3 * third, -third, mpmath.sqrt(third), hash(third)) == (1, -1 / 3, math.sqrt(1 / 3), hash(1 / 3))
    assert (mpmath.nstr(third, 3), sp.sympify(third), type(third)(2)) == ("0.333", sp.Float(1 / 3), 2)


def test_evalf_in_threads_leaves_mpmath_alone(monkeypatch):
    root = one("r").at(r=sp.sqrt(2))
    for name in ("dps", "prec"):
        monkeypatch.setattr(type(mpmath.mp), name, property(getattr(type(mpmath.mp), name).fget))
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda digits: (digits, root.evalf(digits)[0]), [5, 300, 20, 900] * 10))
    assert all(decimal.Decimal(str(value)) == decimal.Context(prec=digits).sqrt(2) for digits, value in found)


def test_cancellation_at_an_irrational_point():
    half = sp.sqrt(2) / 2
    zero = one("2beta^2 - 1", beta="beta").at(beta=half)
    for found in (zero, pcl.from_json(zero.to_json())):
        assert (found.indices[0], found.evalf()[0], found.lambdify()()[0]) == (0, 0, 0)
    assert one("(a b)^2/3 - 1").at(a=sp.sqrt(2), b=sp.sqrt(3)).indices[0] == 1
    assert one("a b - c").at(a=sp.sqrt(2), b=sp.sqrt(3), c=sp.sqrt(6)).evalf()[0] == 0
    near = sp.Rational(math.isqrt(2 * 10**600), 10**300)
    exact = decimal.Context(prec=400).sqrt(2)
    expected = decimal.Context(prec=10).subtract(exact, decimal.Decimal(f"{near * 10**300}e-300"))
    assert decimal.Decimal(str(one(sp.Symbol("r") - near).at(r=sp.sqrt(2)).evalf(10)[0])) == expected


def test_lambdify_on_the_edge_of_the_domain():
    two = result("two_state")
    assert two.lambdify()(0.9, 0, 0.5, 0.6, 0.9)[0] == 45 / 46
    indices = pcl.from_json(two.at(beta=0.9).to_json()).lambdify()
    for chances in [(0, 0.5, 0.6, 0.9), (0, 1, 0, 1), (1, 0, 0.25, 1), (0.5, 0.5, 1, 0), (0, 0, 1, 1)]:
        a, b, c, d = (Fraction(str(chance)) for chance in chances)
        oracle = Oracle([[1 - a, a], [1 - c, c]], [[1 - b, b], [1 - d, d]], [0, -1], [0, -1], Fraction(9, 10))
        assert indices(*chances) == {state: float(index) for state, index in oracle.indices().items()}
    assert result("section6").lambdify()(1)[0] == -3
    assert result("rates").lambdify()(1, 2, 0)[0] == -2 / 3  # the root of gamma + 2(1 + gamma)


def test_lambdify_gives_nan_where_there_is_no_arm():
    assumed = pcl.derive(models.two_state(q01=0.5, q10=0.5, q11=0.5, beta=0.9, assume="q_00 < 1/2")).lambdify()
    assert np.isnan(assumed([-0.1, 0, 0.5, 1, np.nan])[0]).tolist() == [True, False, True, True, True]
    assert math.isnan(one("1/r").lambdify()(0)[0])
    assert math.isnan(result("section6").lambdify()(0)[0])


def test_lambdify_pickled_empty_and_huge():
    square = pickle.loads(pickle.dumps(one("r^2").lambdify()))
    assert (square(3)[0], square(r=1e200)[0], square(1e-200)[0]) == (9, math.inf, 0)
    assert one("-r^2").lambdify()(np.array([1e200]))[0].tolist() == [-math.inf]
    assert (square([])[0].shape, square(np.empty((2, 0)))[0].shape) == ((0,), (2, 0))
    assert square(pd.Series([1, 2]))[0].tolist() == square(range(1, 3))[0].tolist() == [1, 4]
    point = result("breakpoint").lambdify()
    assert pickle.loads(pickle.dumps(point))() == point()
    with pytest.raises(pcl.InputError, match="broadcast"):
        one("a b").lambdify()([1, 2], [1, 2, 3])


def test_an_infinite_label_is_valid_json():
    states = [0, math.inf, (-math.inf, "inf")]
    found = pcl.derive(models.classical_bandit(np.eye(3), [1, 2, 3], states=states))
    json.loads(found.to_json(), parse_constant=pytest.fail)
    assert pcl.from_json(found.to_json()) == found


@pytest.mark.parametrize("kind", [float, int])
def test_a_masked_entry_gives_nan(kind):
    values = one("r").lambdify()(np.ma.array([[2, 3], [4, 5]], kind, mask=[[0, 1], [0, 0]]))[0]
    np.testing.assert_array_equal(values, [[2, math.nan], [4, 5]])
