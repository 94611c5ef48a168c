"""Poles are outside every domain, and nothing is proved of no point."""

import pytest
import sympy as sp
from gallery import result
from helpers import beta, holds

import symbolic_pcl as pcl

x = sp.Symbol("x")


def arm(index, **more):
    """An arm whose one state has this index."""
    return pcl.RestlessBandit([[1]], [[1]], R0=0, R1=index, beta="1/2", **more)


@pytest.mark.parametrize(("first", "second"), [("p", "2 p"), (1, "2 + 0 p"), ("p", 0)])
def test_no_project_is_chosen_on_an_empty_domain(first, second):
    above = pcl.RestlessBandit([[1]], [[1]], R0="p", R1=f"p + {first}", assume="p > 1")
    below = pcl.RestlessBandit([[1]], [[1]], R0="p", R1=f"p + {second}", assume="p < 1")
    with pytest.raises(pcl.InputError, match="empty"):
        pcl.index_policy([above, below]).choose([0, 0])


def test_no_project_is_chosen_by_an_index_that_exists_at_one_point():
    rare = pcl.RestlessBandit([[1, 0], [0, 1]], [[1, 0], [0, 1]], R0=0, R1=[5, "t^2"], theta=[1, "-t^2"], beta="1/2")
    assert pcl.derive(rare).indexable == sp.Eq(sp.Symbol("t"), 0)
    with pytest.raises(pcl.InputError, match="depends on the parameters"):
        pcl.index_policy([rare, arm(1)]).choose([0, 0])


@pytest.mark.parametrize(
    "claim", ["x^3/x > 0", "1/(1/x^2) > 0", "x^2 + 0/x > 0", "x^4 x^-2 > 0", r"\frac{x}{x} x^2 > 0"]
)
def test_a_pole_that_cancels_is_outside_the_domain(claim):
    verdict = pcl.prove(claim)
    assert verdict.holds
    assert not holds(verdict.domain, {x: 0})


def test_assumptions_and_penalties_keep_their_poles():
    assert pcl.prove("x != 0", assume="x/x > 0").holds
    assert not holds(arm(1).optimal_policy("x/x").domain, {x: 0})
    assert not holds(pcl.models.section6(costs=[0, 1, "x"], assume="x^3/x >= 0").domain, {x: 0, beta: sp.S.Half})


def test_an_entry_keeps_a_pole_that_cancels():
    derived = pcl.derive(arm("x^2/x"))
    assert not holds(derived.domain, {x: 0})
    assert pcl.from_json(derived.to_json()).domain == derived.domain
    with pytest.raises(pcl.InputError):
        derived.at(x=0)


@pytest.mark.parametrize(
    ("claim", "assume"),
    [("x/x = 1", "x = 0"), ("0/((x+1)^2 - x^2 - 2x - 1) = 0", ()), ("1 = 2", "1/(1/x) = 0"), ("1 = 2 for x^2 < 0", ())],
)
def test_nothing_is_proved_of_no_point(claim, assume):
    with pytest.raises(pcl.InputError, match=r"empty|divides by zero"):
        pcl.prove(claim, assume)


def test_a_row_that_holds_nowhere():
    nowhere = r"999 & q_{00}^2 + q_{10}^2 < q_{00} q_{10}"
    q0, q1 = sp.symbols("q_00 q_10")
    for claim in (rf"\begin{{cases}} {nowhere} \end{{cases}}", sp.Piecewise((999, q0**2 + q1**2 < q0 * q1))):
        with pytest.raises(pcl.InputError, match="hold nowhere"):
            result("two_state").verify({0: claim})
    with pytest.raises(pcl.InputError, match="hold nowhere"):
        pcl.derive(arm("b")).verify({0: r"\begin{cases} 999 & \rho = 0 \end{cases}"}, where={"rho": "1/b"})
    with pytest.raises(pcl.InputError, match="no point"):
        pcl.derive(arm("b")).verify({0: 999}, assume="1/rho = 0", where={"rho": "1/b"})
    verdict = pcl.derive(arm("b")).verify({0: "999 if b^2 < 0 else b"})
    assert verdict.holds
    assert "No point of the domain has" in repr(verdict)


@pytest.mark.parametrize(
    ("claim", "assume"),
    [
        ("77(p-q)/(2p-1) + 5", "p = 1/2 and q = 1/2"),
        ("(p^2 - q^2)/(p - q)", "p = q"),
        ("p + q + 0/(p - 1)", "p = 1"),
        ("77 (p - q)/(p - q)", "p = q"),
        ("p + q if p != q else 2p (p-q)/(p-q)", ()),
        ("r (p - q)", "p = q"),
    ],
)
def test_a_claim_on_its_own_poles_is_refused(claim, assume):
    with pytest.raises(pcl.InputError, match="divides by zero at every point"):
        pcl.derive(arm("p + q")).verify({0: claim}, assume=assume, where={"r": "(p + q)/(p - q)"})


def test_a_refuted_claim_does_not_hold_at_its_poles():
    verdict = pcl.derive(arm("p + q")).verify({0: "p + q + (p - q)/(2p - 1)"})
    p, q = sp.symbols("p q")
    assert [holds(verdict.region, {p: t, q: t}) for t in (sp.S.Half, 1)] == [False, True]


def test_one_optimal_set_on_both_sides_of_a_pole():
    assert arm("1/x^2").optimal_policy(0).active == {0}
    with pytest.raises(pcl.InputError, match="depends on the parameters"):
        _ = arm("1/x").optimal_policy(0).active


@pytest.mark.parametrize(
    "weight", [lambda e, S: "1/x^2", lambda e, S: "1/x^2" if len(S) == 1 else 1, lambda e, S: "x/x"]
)
def test_poles_of_weights_are_left_out(weight):
    weighted = pcl.WeightedGreedoid(pcl.Greedoid.nested([1, 2]), weight)
    region = weighted.domain & weighted.feasible_costs(costs=[2, 1])
    assert [holds(region, {x: value}) for value in (0, 1)] == [False, True]
    plain = pcl.GreedoidPolytope(weighted, lambda S: len(S) - 1)
    for verdict in (plain.is_extended(), plain.contains([1, 1]), weighted.check_decomposition([[1, 2]])):
        assert [holds(verdict.domain, {x: value}) for value in (0, 1)] == [False, True]


@pytest.mark.parametrize(
    "weight", [lambda e, S: 1 / x**2, lambda e, S: 1 / x**2 if len(S) == 1 else 1, lambda e, S: "1/x"]
)
def test_a_pole_of_a_weight_is_in_no_case(weight):
    weighted = pcl.WeightedGreedoid(pcl.Greedoid.nested([1, 2]), weight)
    best = pcl.GreedoidPolytope(weighted, len).minimize(["c", 1], assume_extended=True)
    for run in (pcl.adaptive_greedy(weighted, ["c", 1]), best):
        assert pcl.from_json(run.to_json()) == run
        for found in (run, run.at(c=2), pcl.from_json(run.to_json())):
            assert [holds(found.domain, {x: value}) for value in (0, 1)] == [False, True]
            assert all(case.sample["x"] != 0 for case in found.cases)


def test_a_stored_run_keeps_a_case_at_a_pole():
    """The first release wrote such cases."""
    weighted = pcl.WeightedGreedoid(pcl.Greedoid.nested([1, 2]), lambda e, S: x**2)
    text = pcl.adaptive_greedy(weighted, [0, 0]).to_json()
    assert '"x**2"' in text
    stored = pcl.from_json(text.replace('"x**2"', '"1/x**2"'))
    assert (stored.domain, stored.cases[1].condition) == (sp.true, sp.Eq(x, 0))
    assert stored.cases[1].failure.kind == "weight"
    assert [len(steps) for steps in stored.steps] == [2, 1, 2]


def test_poles_of_costs_are_left_out():
    weighted = pcl.WeightedGreedoid(pcl.Greedoid.nested([1, 2]), lambda e, S: 1)
    assert not holds(weighted.feasible_costs(costs=["2/x^2", "1/x^2"]), {x: 0})
    run = pcl.adaptive_greedy(weighted, ["x^2/x", 0])
    assert not holds(run.domain, {x: 0})
    assert pcl.from_json(run.to_json()).domain == run.domain


@pytest.mark.parametrize(("assume", "costs"), [("k < 3", [2, 1]), ((), ["2 + k^2", 1])])
def test_a_sign_that_comes_with_a_later_weight_is_kept(assume, costs):
    k = sp.Symbol("k", positive=True)

    def weighted():
        return pcl.WeightedGreedoid(pcl.Greedoid.nested([1, 2]), lambda e, S: k if len(S) == 1 else 1, assume)

    other = pcl.WeightedGreedoid(pcl.Greedoid.nested([3]), lambda e, S: 1)
    run = pcl.adaptive_greedy(weighted(), costs)
    for found in (run, pcl.from_json(run.to_json()), pcl.adaptive_greedy(weighted() * other, [*costs, 0])):
        assert found.feasible == sp.true
        assert all(case.sample["k"] > 0 for case in found.cases)
    assert pcl.GreedoidPolytope(weighted(), lambda S: len(S) - 1).is_extended().holds
    assert weighted().feasible_costs(costs=costs) != sp.false
