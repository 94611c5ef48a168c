"""Published arms and closed forms. tests/data/arms.json credits the source of each arm."""

import itertools

import pytest
import sympy as sp
from helpers import KNOWN, beta, case_at, holds, known_arm, lam, mu, same

import symbolic_pcl as pcl
from symbolic_pcl import models


def proved(arm, **options):
    result = pcl.derive(arm, **options)
    assert (result.indexable, result.undecided) == (sp.true, sp.false)
    return result


@pytest.mark.parametrize("solver", ["auto", "sympy"])
def test_section_6(solver):
    arm = pcl.RestlessBandit(
        P0=[[1, 0, 0], ["1/2", "1/2", 0], [0, "2/3", "1/3"]],
        P1=[["1/2", "1/2", 0], ["1/2", "1/6", "1/3"], [0, "2/3", "1/3"]],
        C0=[0, "3/2", "13/3"],
        C1=[0, "3/2", "13/3"],
        theta=["1/2", "1/3", 0],
    )
    result = proved(arm, family=pcl.Greedoid.nested([0, 1, 2]), solver=solver)
    assert arm == models.section6()
    assert (result.feasible, result.domain) == (sp.true, (beta > 0) & (beta < 1))
    assert str(result.indices[0]) == "-3*beta/(2 - beta)"
    assert same(result.indices[1], beta * (9 * beta + 34) / (3 * beta**2 + 4 * beta - 12))
    assert result.indices[2] is None
    assert result.at(beta="1/2").indices[1] == sp.Rational(-77, 37)


@pytest.mark.parametrize("solver", ["auto", "sympy"])
@pytest.mark.parametrize("name", KNOWN)
def test_known_arms(name, solver):
    result, expected = pcl.derive(known_arm(name), solver=solver), KNOWN[name]["expected"]
    assert result.indexable == sp.S(expected["indexable"])
    assert result.feasible == sp.S(expected.get("feasible", result.feasible))
    assert result.check() == 1
    if not expected["indexable"]:
        with pytest.raises(pcl.NotIndexableError, match="state"):
            dict(result.indices)
        return
    for index, text in zip(result.indices.values(), expected["indices"], strict=True):
        if "." in text:
            assert abs(index - sp.Rational(text)) < sp.Rational(1, 10**13)
        else:
            assert index == (sp.oo if text == "oo" else sp.Rational(text))


def test_khun_is_indexable_exactly_below_a_root():
    result = pcl.derive(known_arm("khun_nonindexable", beta="beta"))
    root = sp.CRootOf(18182047 * beta**2 + 68116000 * beta - 70600000, 1)
    assert (result.indexable.lhs, result.indexable.rel_op) == (beta, "<")
    assert abs(result.indexable.rhs.evalf(50) - root.evalf(50)) < 1e-48
    assert [case.verdict for case in result.cases] == ["pcl-indexable", "indexable", "not-indexable"]
    assert sp.minimal_polynomial(result.indexable.rhs, beta) == 18182047 * beta**2 + 68116000 * beta - 70600000
    at_root = result.at(beta=max(sp.solve(18182047 * beta**2 + 68116000 * beta - 70600000)))
    assert (at_root.indexable, at_root.check()) == (sp.false, 1)
    assert result.indices[0].subs(beta, sp.Rational(9, 10)) is sp.nan


def test_an_isolated_tie_breaks_indexability():
    result = pcl.derive(known_arm("isolated_tie", beta="beta"))
    assert [holds(result.indexable, {beta: sp.Rational(k, 10)}) for k in (1, 5, 9)] == [True, True, False]
    assert [case.condition.rel_op for case in result.cases] == ["<=", ">"]
    witness = result.at(beta=0.9).cases[0].witness
    assert (witness.state, witness.kind, witness.passive_at) == (0, "returns", -1)


def test_admission_queue():
    result = proved(models.admission_queue(8))
    assert result.feasible == sp.true
    assert result.domain == sp.And(beta > 0, beta < 1, lam > 0, mu > 0, lam + mu < 1)
    assert result.indices[0] == -beta / (1 - beta + beta * mu)
    assert result.check() >= 3
    assert proved(models.admission_queue(5), solver="sympy").cases == proved(models.admission_queue(5)).cases


def test_admission_queue_on_average():
    indices, rho = proved(models.admission_queue(8, beta=1)).indices, lam / mu
    for j in range(7):
        assert same(indices[j], -sum(rho**k for i in range(1, j + 2) for k in range(i)) / mu)


def test_queue_with_unbounded_rates():
    n = 6
    passive = sp.Matrix([[mu * (int(j == i - 1) - int(j == i)) if i else 0 for j in range(n)] for i in range(n)])
    admit = sp.Matrix([[lam * (int(j == i + 1) - int(j == i)) if i < n - 1 else 0 for j in range(n)] for i in range(n)])
    arm = pcl.RestlessBandit.from_rates(passive, passive + admit, C0=range(n), C1=range(n), theta=[lam] * (n - 1) + [0])
    alpha = sp.Symbol("alpha")
    assert arm.domain == sp.And(alpha > 0, lam > 0, mu > 0)
    assert proved(arm).indices[0] == -1 / (alpha + mu)
    assert same(proved(arm.subs(alpha=0)).indices[1], -(2 + lam / mu) / mu)


def test_age_of_information():
    n = 7
    f, indices = [None, *sp.symbols(f"f_1:{n + 1}")], proved(models.age_of_information(n)).indices
    for h in range(1, n):
        assert same(indices[h], h * f[h + 1] - sum(f[1 : h + 1]))
    unreliable = proved(models.age_of_information(n, success="p"))
    assert all(same(unreliable.indices[h].subs("p", 1), indices[h]) for h in indices)
    assert unreliable.check() >= 3


def test_machine_replacement():
    n = 6
    C, wear, K = sp.symbols(f"C_:{n}"), sp.symbols(f"l_:{n}"), sp.Symbol("K")
    for j, index in proved(models.machine_replacement(n)).indices.items():
        assert same(index, C[j] - K + sum((C[j] - C[i]) / wear[i] for i in range(j)))


def test_two_state_arm():
    result = proved(models.two_state())
    q = [[sp.Symbol(f"q_{s}{a}") for a in (0, 1)] for s in (0, 1)]
    D = [q[s][1] - q[s][0] for s in (0, 1)]
    assert len(result.cases) == 2
    for case in result.cases:
        assert sp.expand(case.condition.lhs - case.condition.rhs) in (D[0] - D[1], D[1] - D[0])
    for s, a in itertools.product((0, 1), repeat=2):
        where = D[1 - s] > D[s] if a else D[1 - s] <= D[s]
        assert result.verify({s: beta * D[s] / (1 - beta * (q[1][a] - q[0][a]))}, assume=where).holds


@pytest.mark.parametrize("n", [4, 6, 9])
def test_cycle(n):
    """The closed form is in the files of Gibson, Jacko and Nazarathy."""
    expected = [sp.Rational(2 - n, n), *(sp.Rational(2 * i + 4 - n, n) for i in range(1, n - 1)), -1]
    assert list(proved(models.cycle(n)).indices.values()) == expected


def test_deadline():
    c, F = sp.Symbol("c"), [0, *sp.symbols("F_1:4")]
    for (T, B), index in proved(models.deadline(3, 3)).indices.items():
        assert same(index, 0 if B == 0 else 1 - c if B < T else 1 - c + beta ** (T - 1) * (F[B - T + 1] - F[B - T]))


def test_ready_made_models_are_the_published_arms():
    assert models.restart(5) == known_arm("avrachenkov_borkar_restart")
    assert models.cycle(4) == known_arm("circulant_4")
    data = KNOWN["khun_gittins_random_walk_1"]["arm"]
    assert models.classical_bandit(data["P1"], data["R1"], beta=0.99) == known_arm("khun_gittins_random_walk_1")


def test_gittins_index_in_symbols():
    a, b, p = sp.symbols("a b p")
    indices = proved(models.classical_bandit([[1 - p, p], [0, 1]], [a, b], assume="a < b")).indices
    assert indices[1] == b
    assert same(indices[0], ((1 - beta) * a + beta * p * b) / (1 - beta + beta * p))


def test_section_6_with_everything_symbolic():
    result = pcl.derive(models.section6(arrival=None, service=None, costs=[0, "C_1", "C_2"], assume="0 < C_1 < C_2"))
    assert (len(result.parameters), result.undecided) == (7, sp.false)
    assert sorted(case.verdict for case in result.cases) == ["not-indexable", "pcl-indexable", "pcl-indexable"]
    assert result.check() >= 6
    values = "lambda_0=1/2 lambda_1=1/3 mu_1=1/2 mu_2=2/3 C_1=3/2 C_2=13/3 beta=1/2"
    point = {sp.Symbol(name): sp.Rational(value) for name, value in (pair.split("=") for pair in values.split())}
    assert case_at(result, point).indices[1].subs(point) == sp.Rational(-77, 37)
