"""Every theorem has an instance, and its hypotheses force no equation."""

import os
import random

import pytest
import sympy as sp
import z3
from sympy.core.function import AppliedUndef
from walks import random_general_model

import symbolic_pcl as pcl
from symbolic_pcl.signs.conditions import NONNEGATIVE, Constraint
from symbolic_pcl.theorems.instances import find_instances, missing_instance
from symbolic_pcl.theorems.instances.existence import EMPTY_HYPOTHESES, NO_INSTANCE, NOT_WHEN_LARGE
from symbolic_pcl.theorems.states import StateSpace

Rule, Rates = pcl.RuleBandit, pcl.RuleBandit.from_rates
SCALE = int(os.environ.get("PCL_TEST_SCALE", "1"))
FINITE, INFINITE = "0 <= i <= n", "i >= 0"
i, n, c, d = sp.symbols("i n c d")
f = sp.Function("f")


def in_z3(expr):
    if expr.is_Rational:
        return z3.Q(expr.p, expr.q)
    if expr.is_Add or expr.is_Mul:
        return (z3.Sum if expr.is_Add else z3.Product)([in_z3(part) for part in expr.args])
    if expr.is_Pow:
        power = z3.Product([in_z3(expr.base)] * abs(int(expr.exp)))
        return power if expr.exp > 0 else 1 / power
    return z3.Real(str(expr))


def has_interior_point(theorem, size):
    """By z3 alone: whether positive rates make all assumptions and hypotheses strict on the states 0 to size."""
    solver = z3.SolverFor("QF_NRA")
    solver.add(*(z3.Real(name) > 0 for name in ("a", "b", "d", "alpha")))
    relations = [sp.Rel(left, right, op) for left, op, right, _ in theorem.model.rules.relations]
    for relation in (*relations, *theorem.hypotheses):
        for state in range(size + 1):
            gap = sp.expand((relation.gts - relation.lts).subs({i: state, n: size}))
            if gap != 0 and all(0 <= term.args[0] <= size for term in gap.atoms(AppliedUndef)):
                solver.add(in_z3(gap) > 0)
    return solver.check() == z3.sat


@pytest.mark.usefixtures("elimination_only")
@pytest.mark.slow
def test_random_theorems_have_instances_and_force_no_equation():
    conditional = refused = unchecked = 0
    for seed in (2, 5, 7, 20, 27, 35, 38, *range(100, 100 + 20 * (SCALE - 1))):
        theorem = pcl.derive(random_general_model(random.Random(seed)), timeout=60)
        conditional += bool(theorem.hypotheses)
        refused += "would need" in str(theorem.reason)
        if theorem.indexable != sp.false:
            assert all(has_interior_point(theorem, size) for size in (1, 2, 3, 7)), seed
            unchecked += theorem.certificate is None
    assert conditional >= 4 and refused >= 2 and unchecked < SCALE


@pytest.mark.slow
def test_a_hypothesis_that_contradicts_an_assumption_next_to_the_last_state():
    moves = {"i - 1": "mu"}, {"i + 1": "lambda (n - i)", "i - 1": "mu"}
    theorem = pcl.derive(Rates(FINITE, *moves, C0="f(i)", C1="f(i)", functions="f", alpha=0, assume="f(i) < f(i + 1)"))
    assert (theorem.indexable, theorem.hypotheses) == (sp.false, ())
    assert theorem.at({"lambda": 1}, n=1, mu=1, f="i").indices[0] == sp.Rational(-1, 2)


@pytest.mark.slow
def test_hypotheses_that_force_two_rates_to_be_equal():
    theorem = pcl.derive(
        Rates(FINITE, {"i + 1": "lambda", "i - 1": "mu"}, {"i + 1": "lambda", "i - 1": "nu"}, C0="i", C1="i")
    )
    assert (theorem.indexable, theorem.hypotheses) == (sp.false, ())
    assert "would need mu <= nu and nu <= mu" in theorem.reason


def rules(states, assume=(), up="1/2", cost="c + d + f(i)"):
    return Rule(states, {"i + 1": up}, {"0": 1}, C0=cost, C1=0, beta=1, functions="f", assume=assume).rules


@pytest.mark.parametrize(
    ("states", "assume"),
    [
        (INFINITE, ["f(0) = 7", "f(i + 1) = f(i) + c", "c > 3"]),
        (INFINITE, ["f(i + 1) = f(i) + i"]),
        (INFINITE, ["f(i) < f(i + 1)", "f(i) < -1000"]),
        (INFINITE, ["f(i) = i^5 + 1/(i + 3)"]),
        (INFINITE, ["0 < f(i + 1) - f(i) < 1/5000", "f(3) > 12"]),
        (INFINITE, ["f(i)/i < f(i + 1)/(i + 1)"]),
        (INFINITE, ["2 < f(i + 2) - f(i + 1) < f(i + 1) - f(i)"]),
        (INFINITE, ["0 < f(i + 2) - f(i + 1) <= (f(i + 1) - f(i))/10"]),
        (INFINITE, ["f(i + 1) - f(i) = 1/(i + 1)"]),
        (INFINITE, ["0 < f(i + 1) - f(i) < 50", "f(1) - f(0) > f(2) - f(1)", "f(3) - f(2) > 10 f(2) - 10 f(1)"]),
        (INFINITE, ["c^2 = 2", "c = d"]),
        (FINITE, ["f(0) = 0", "f(n) = 1", "f(i) < f(i + 1)"]),
        (FINITE, ["f(i + 1) > 3 f(i)", "f(i) > 0"]),
        (FINITE, ["f(i + 1) > (i + 2) f(i)", "f(i) > 0"]),
        (FINITE, ["c n = 5"]),
        (FINITE, [r"\sum_{j=0}^{n} c^j = 2"]),
        (FINITE, ["c n > 100", "c < 3"]),
        (FINITE, ["c (5 - i) > 0", "n <= 4"]),
    ],
)
def test_assumptions_that_need_a_special_instance(states, assume):
    assert missing_instance(rules(states, assume)) is None


@pytest.mark.parametrize("up", ["c i", "c (n - i)", "c (1 - 1/2^i)", "f(i) (i + 1)"])
def test_a_probability_whose_parameter_must_depend_on_the_size_or_that_vanishes(up):
    assert missing_instance(rules(FINITE, up=up)) is None


@pytest.mark.parametrize(
    ("states", "assume", "reason"),
    [
        (INFINITE, ["f(i + 1) > f(i) + 1", "f(i) < 50"], NO_INSTANCE),
        (INFINITE, ["c i < 1", "c > 0"], NO_INSTANCE),
        (FINITE, ["c n < 50", "c > 1/10"], NOT_WHEN_LARGE),
        (FINITE, ["f(i + 1) > f(i) + 1", "0 < f(i) < 9"], None),
    ],
)
@pytest.mark.slow
def test_assumptions_that_high_states_or_large_sizes_contradict(states, assume, reason):
    found = missing_instance(rules(states, assume))
    assert found == reason if reason else found in (NO_INSTANCE, NOT_WHEN_LARGE)


@pytest.mark.parametrize(
    ("assume", "gaps", "free"),
    [
        ("c >= 0", [-c], False),
        ((), [-((c - d) ** 2)], False),
        ((), [c - d, d - 1, 1 - c], False),
        (["c d >= 0", "d <= 0"], [c], False),
        ("f(i) <= f(i + 1)", [f(n - 1) - f(n)], False),
        ("f(i) < f(i + 1)", [(n - i - 1) * (f(i + 2) - f(i + 1)) + f(i) - f(i + 1)], False),
        ("c = d", [c - 1], True),
        ("f(0) = f(1)", [f(i + 1) - f(i)], True),
        ((), [i * (f(i + 1) - f(i))], True),
    ],
)
def test_hypotheses_must_leave_the_parameters_free(assume, gaps, free):
    found = missing_instance(rules(FINITE, assume), [Constraint(gap, NONNEGATIVE) for gap in gaps])
    assert found == (None if free else EMPTY_HYPOTHESES)


def test_a_state_with_several_components():
    deadline = pcl.models.rules.deadline().rules
    work_left, penalty = deadline.symbols[1], sp.Function("F")
    assert missing_instance(deadline) is None
    falling = Constraint(penalty(work_left) - penalty(work_left + 1), NONNEGATIVE)
    assert missing_instance(deadline, [falling]) == EMPTY_HYPOTHESES


def test_an_example_is_found_where_no_simple_formula_serves():
    (instance,) = find_instances(StateSpace(rules(INFINITE, ["f(0) = 7", "f(i + 1) = f(i) + 3"])))
    assert sp.expand(instance.put(f(i))) == 3 * i + 7
