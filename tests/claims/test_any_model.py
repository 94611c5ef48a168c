"""Claims about models that have no theorem: rigorous refutation with discounting, and evidence otherwise."""

import os
import random
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from any_models import TRUE_CLAIMS, advantage_by_horizon, buffer, derived
from oracle import fraction
from papers import BOUNDED, ENDLESS

import symbolic_pcl as pcl
from symbolic_pcl.claims.general.by_sizes import narrowed_by
from symbolic_pcl.claims.general.reading import read_general_claim
from symbolic_pcl.claims.numerical.survey import survey

SCALE = int(os.environ.get("PCL_TEST_SCALE", "1"))
BUFFER = "x^2/2 + (1/lambda - 1/2) x if d > lambda a^2/2 + (1 - lambda/2) a else d/lambda"
BUFFER_NAMES = {"x": "(d + lambda a (a - 1)/2)/(1 - lambda + a lambda)"}
TREATMENT = "beta (w a11 + (1 - w) a01 - (w p11 + (1 - w) p01))/(1 - beta (p11 - p01))"
BREAKDOWNS = "K (1 - p(k)/(T(k + 1) - p(k) T(k))) - C"
AMPLE = 60
"""A timeout that a busy machine does not reach."""


def surveyed(model, claim, most=3, **options):
    read = read_general_claim(model.rules, claim, **options)
    return survey(narrowed_by(read, model.rules), read, most=most)


@pytest.mark.slow
def test_the_formula_for_age_with_a_buffer_disagrees():
    theorem = pcl.derive(buffer().subs({"lambda": "1/2"}), timeout=2)
    verdict = theorem.verify(BUFFER, where=BUFFER_NAMES, timeout=AMPLE)
    assert (verdict.holds, verdict.evidence) == (None, "disagrees")
    text = "disagrees at (2, 3): the claim is 6.2222, and the index settles at 6.3333"
    assert verdict.reason.startswith(text) and text in str(verdict).splitlines()[1]
    assert derived("buffer").verify(BUFFER, where=BUFFER_NAMES, timeout=AMPLE).evidence == "disagrees"


def test_the_formula_for_treatment_is_refuted_with_an_interval_that_holds_the_advantage():
    verdict = derived("treatment").verify(TREATMENT, timeout=AMPLE)
    assert (verdict.holds, verdict.evidence, verdict.witness) == (False, None, verdict.counterexample["w"])
    point = verdict.counterexample
    w, beta, p01, p11, a01, a11 = (fraction(point[x]) for x in ["w", "beta", "p01", "p11", "a01", "a11"])

    def step(x, action):
        return -x, [(a11, x), (a01, 1 - x)] if action else [(x * p11 + (1 - x) * p01, 1)]

    claimed = beta * (w * a11 + (1 - w) * a01 - w * p11 - (1 - w) * p01) / (1 - beta * (p11 - p01))
    low, high = map(fraction, verdict.advantage)
    error = 4 * beta**40 / (1 - beta)
    assert low * high > 0 and error < abs(low) / 1000
    assert low - error <= advantage_by_horizon(step, w, claimed, beta, 40) <= high + error


def test_the_formula_for_breakdowns_is_right_with_one_definition_and_refuted_with_the_other():
    theorem = pcl.derive(pcl.models.rules.machine_breakdowns(beta=1))
    right, wrong = r"\sum_{j=0}^{k-1} \prod_{i=0}^{j-1} p(i)", r"\sum_{j=0}^{k} \prod_{i=j}^{k-1} p(i)"
    assert theorem.verify(BREAKDOWNS, where={"T(k)": right}, timeout=AMPLE).holds is True
    assert theorem.verify(BREAKDOWNS, where={"T(k)": wrong}, timeout=AMPLE).holds is False


def test_the_deadline_formula_is_proved_at_fixed_sizes_and_agrees():
    verdict = derived("deadline").verify(BOUNDED["deadline"][1], sizes=2, timeout=AMPLE)
    assert (verdict.holds, verdict.evidence) == (None, "agrees") and verdict.sizes
    assert "agrees to 12 digits in" in str(verdict).splitlines()[1] and "at 5 points; not proved" in verdict.reason


@pytest.mark.parametrize("name", ENDLESS)
def test_published_formulas_agree(name):
    build, claim, options = ENDLESS[name]
    found = surveyed(build(), claim, 2, **options)
    assert found.discrepancy is None and found.agreeing and found.digits >= 7


@pytest.mark.parametrize(
    ("name", "error", "state"),
    [
        ("two ages", "(1/1000 if h = 500 else 0)", (500, 0)),
        ("two ages", "(1/1000 if k = 7 and h = 3 else 0)", (3, 7)),
        ("two ages", "(1 if c > 50 else 0)", (1, 0)),
        ("wearing out", "10^(-9)", (0, 0)),
    ],
)
@pytest.mark.slow
def test_every_case_is_tried(name, error, state):
    verdict = derived(name).verify(f"{TRUE_CLAIMS[name]} + {error}", timeout=AMPLE)
    assert (verdict.holds, verdict.witness) == (False, state)


def test_a_case_that_cannot_be_compared_withholds_agreement():
    model = pcl.RuleBandit("x >= 0, y >= 0", {}, {"x + 1, y + 1": 1}, R0=0, R1="1/(1 + x)", beta="1/2")
    theorem = pcl.derive(model, timeout=1)
    assert theorem.verify("1/(1 + x)", timeout=AMPLE).evidence == "agrees"
    for claim in ("1/(1 + x) if x < 10^9 else 5", "1/(1 + x) + (5 if x > 10^9 else 0)", "1/(1 + x) if y > 0 else oo"):
        verdict = theorem.verify(claim, timeout=AMPLE)
        assert (verdict.holds, verdict.evidence) == (None, None), claim


def test_a_far_reward_that_no_truncation_sees_does_not_refute_a_true_claim():
    """The reward in state 5000 decides the index of state 0, which is 0 in every truncation."""
    model = pcl.RuleBandit("x >= 0, y >= 0", {}, {"x + 1, y": 1}, R0=0, R1="10^6 if x = 5000 else 0", beta="999/1000")
    found = surveyed(model, "1000 b^5/(1 - 0.999 b^5)", assume="x = 0 and y = 0", where={"b": "0.999^(x + 1000)"})
    assert found.unsettled == 1
    assert found.discrepancy is None


def test_an_infinite_index_gives_no_agreement():
    queue = pcl.models.rules.service_queue(costs="i", alpha=0).subs({"lambda": 1, "mu": 3})
    assert not surveyed(queue, "3", 1, assume="i > 0").agreeing


def test_a_huge_constant_in_the_costs_gives_no_false_disagreement():
    model = pcl.RuleBandit("h >= 1", {"h + 1": 1}, {"1": 1}, C0="10^80 + h/3", C1="10^80 + h/3", beta=1)
    found = surveyed(model, "1/3", assume="h = 1")
    assert found.discrepancy is None and found.unsettled == 1


def test_an_infinite_sum_with_no_closed_form_gives_evidence_but_no_refutation():
    moves = {"h + 1": 1}, {"1": "1/2", "h + 1": "1/2"}
    average, discounted = (pcl.RuleBandit("h >= 1", *moves, C0="log(h)", C1="log(h)", beta=b) for b in (1, "1/2"))
    claim = "h sum(2^(-k) log(h + k + %d), k, 1, oo)/2 - sum(log(j), j, 1, h)/2"
    right = surveyed(average, claim % 0, 2)
    assert right.discrepancy is None and right.agreeing
    for model in (average, discounted):
        assert surveyed(model, claim % 1, 1).discrepancy.advantage is None


def changed(tokens, draw):
    """The claim with one token replaced by another of its kind."""
    kinds = [
        ["+", "-"],
        ["*", "/"],
        ["0", "1", "2", "3"],
        [">=", ">"],
        sorted({x for x in tokens if x.isalpha()} - {"if", "else"}),
    ]
    position, kind = draw.choice([(k, kind) for k, x in enumerate(tokens) for kind in kinds if x in kind])
    return [*tokens[:position], draw.choice([x for x in kind if x != tokens[position]]), *tokens[position + 1 :]]


def values(tokens):
    """The claim in some states at one point, by Python's own arithmetic on fractions. None stands for a pole."""
    text = " ".join(f"F({x})" if x.isdigit() else "**" if x == "^" else x for x in tokens)
    point = {"F": Fraction, "beta": Fraction(2, 7), "c": Fraction(5, 3), "mu": Fraction(7, 4), "alpha": Fraction(9)}
    found = []
    for a in range(4):
        for b in range(4):
            state = dict(zip("hkijxy", map(Fraction, (a + 1, b, a, b, a, b)), strict=True))
            try:
                found.append(eval(text, point | state))
            except ZeroDivisionError:
                found.append(None)
    return found


@pytest.mark.parametrize("name", TRUE_CLAIMS)
@pytest.mark.slow
def test_a_change_of_one_token_is_caught_and_the_true_claim_is_not(name):
    theorem, tokens, draw = derived(name), TRUE_CLAIMS[name].split(), random.Random(name)
    assert theorem.indexable == sp.false
    found = surveyed(theorem.model, TRUE_CLAIMS[name], 2 * SCALE)
    assert found.discrepancy is None and found.agreeing
    caught = 0
    for _ in range(3 * SCALE):
        wrong = changed(tokens, draw)
        if not any(x is not None and x != y for x, y in zip(values(wrong), values(tokens), strict=True)):
            continue
        verdict = theorem.verify(" ".join(wrong), timeout=AMPLE)
        expected = (None, "disagrees") if theorem.model.rules.average else (False, None)
        assert (verdict.holds, verdict.evidence) == expected, " ".join(wrong)
        caught += 1
    assert caught


def kalman_index_on_a_grid(start, beta):
    """The index by bisection and value iteration, with linear interpolation between 4,000 variances."""
    grid = np.linspace(0, 20, 4001)

    def sides(w, values, penalty):
        return w + beta * np.interp(w + 1, grid, values), w + penalty + beta * np.interp(
            (w + 1) / (w + 2), grid, values
        )

    low, high = 0.0, 10.0
    for _ in range(20):
        penalty, values = (low + high) / 2, np.zeros_like(grid)
        for _ in range(80):
            values = np.minimum(*sides(grid, values, penalty))
        resting, acting = sides(start, values, penalty)
        low, high = (penalty, high) if acting < resting else (low, penalty)
    return low


def test_a_real_state_that_takes_new_values_at_each_step():
    variance = pcl.RuleBandit("w >= 0", {"w + 1": 1}, {"(w + 1)/(w + 2)": 1}, C0="w", C1="w", beta="4/5", real="w")
    verdict = pcl.derive(variance).verify("w", timeout=AMPLE)
    assert verdict.evidence == "disagrees"
    assert (
        f"at state 1: the claim is 1, and the index settles at {kalman_index_on_a_grid(1, 0.8):.4f}" in verdict.reason
    )


@pytest.mark.slow
def test_a_true_claim_on_such_a_state_is_not_said_to_disagree():
    """Acting adds 1/8 to the next mean, and the mean shrinks by the factor 5/12, so the value is linear in w."""
    passive, active = {"w/2": "1/2", "w/3 + 1/2": "1/2"}, {"w/2 + 1/4": "1/2", "w/3 + 1/2": "1/2"}
    model = pcl.RuleBandit("0 <= w <= 1", passive, active, C0="w", C1="w", beta="9/10", real="w")
    verdict = pcl.derive(model).verify("-(9/10)*(1/8)/(1 - (9/10)*(5/12))", timeout=AMPLE)
    assert verdict.holds is None and verdict.evidence != "disagrees"
