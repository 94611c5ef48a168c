"""The rules for signs, with hints written by hand: valid uses, and uses that would prove something false."""

import itertools
import random

import pytest

from symbolic_pcl.checker import Refused
from symbolic_pcl.checker.charts import ANY, NEGATIVE, NONNEGATIVE, NONPOSITIVE, POSITIVE, SignConditions, sign_of
from symbolic_pcl.checker.forms import Recurrent
from symbolic_pcl.checker.polynomials import NOUGHT, ONE, exponent_of, number, variable
from symbolic_pcl.checker.regions import INFINITY, MINUS_INFINITY, ORIGIN, K, N, Region, X
from symbolic_pcl.checker.signs import SLOW, SignChecker

EVERYWHERE = Region()
GENERATORS = [[["level"], ["x", 0]], [["level"], ["n", 0]], [["parameter", "p"], ["", 0]]]


def forms_with(*hints, sizes=EVERYWHERE):
    left = iter(hints)
    return SignChecker(lambda question, *about: GENERATORS[about[0]] if question == "generator" else next(left), sizes)


def induction(signs=POSITIVE, **changes):
    hint = {"steps": {"x": 1}, "faces": [["x", ""]], "depth": 1, "weights": [[[], POSITIVE]]}
    return ["induction", signs, {**hint, "rest": NONNEGATIVE, **changes}]


FROM_ZERO = EVERYWHERE.within(X, ORIGIN, INFINITY)


def test_an_induction_proves_what_is_true():
    forms = forms_with(induction())
    forms.prove(forms.level(X + 1), POSITIVE, FROM_ZERO)
    with pytest.raises(StopIteration):  # what it proved is not taken for a larger region
        forms.prove(forms.level(X + 1), POSITIVE, EVERYWHERE)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"depth": 0},
        {"faces": []},
        {"steps": {"x": 0}},
        {"steps": {"x": -1}},
        {"faces": [["x", "k"]]},
        {"signs": NEGATIVE},
    ],
)
def test_an_induction_needs_its_first_value(changes):
    forms = forms_with(induction(**changes))
    with pytest.raises(Refused):
        forms.prove(forms.level(X), POSITIVE, FROM_ZERO)


@pytest.mark.parametrize("rest", [NONNEGATIVE, NEGATIVE, ANY])
def test_an_induction_needs_its_step(rest):
    forms = forms_with(induction(NONNEGATIVE, rest=rest))
    with pytest.raises(Refused):
        forms.prove(number(5) - forms.level(X), NONNEGATIVE, FROM_ZERO)


def test_a_premise_holds_only_in_its_range():
    """It is given that p - x > 0 for x from 0 to 3."""

    def prove_above(level):
        premise = [[[[[1, 2, 1], [-level]], 1]], "given", ["", level], 0]
        forms = forms_with(["premises", NEGATIVE, [premise], [["contradiction", 0, 0, 0]]])  # of level - p
        p = forms.generator(("parameter", "p"))
        forms.given.append((p - forms.level(X), POSITIVE, forms.levels(ORIGIN, ORIGIN + 3)))
        forms.prove(p - number(level), POSITIVE, EVERYWHERE)

    prove_above(3)
    with pytest.raises(Refused, match="outside its range"):
        prove_above(4)


def test_an_induction_on_the_size_may_not_use_what_is_given_of_the_size():
    """From p n > 1 it does not follow that p > 1, as it would if that held at the size 1 too."""
    premise = [[[[[1, 2, 1], [-1]], 1]], "given", ["", 0], 0]
    hints = (
        induction(steps={"n": 1}, faces=[["n", ""]]),
        ["premises", POSITIVE, [premise], [["contradiction", 0, 0, 0]]],
    )
    forms = forms_with(*hints, sizes=EVERYWHERE.where(N, ORIGIN + 1))
    p, term = forms.generator(("parameter", "p")), forms.generator(("function", "f"))
    forms.given.append((p * forms.level(N) - ONE, POSITIVE, forms.sizes))
    with pytest.raises(Refused, match="needs the size"):
        forms.prove(p * term * term - ONE, POSITIVE, forms.sizes)


def test_a_sum_grows_as_fast_as_its_terms():
    forms, power, total = forms_with(None, None, None), ("defined", 0), ("defined", 1)
    forms.recurrences[power] = Recurrent(number(2), NOUGHT, MINUS_INFINITY, INFINITY, 1)
    forms.recurrences[total] = Recurrent(ONE, forms.generator(power, X), ORIGIN, INFINITY, 0)
    value = forms.generator(total, X) * forms.product([(forms.generator(power, X), -1)])
    forms.prove_order(value, (ONE, SLOW), {"x": 1}, FROM_ZERO)
    with pytest.raises(Refused):
        forms.prove_order(value, (ONE, -1), {"x": 1}, FROM_ZERO)
    with pytest.raises(Refused):
        forms.prove_order(value * forms.generator(total, X), (ONE, SLOW), {"x": 1}, FROM_ZERO)


def test_a_quotient_of_polynomials_has_the_difference_of_their_degrees():
    forms = forms_with(None, None)
    value = forms.level(X) * forms.product([(forms.level(X + 1), -1)])
    forms.prove_order(value, (ONE, 0), {"x": 1}, FROM_ZERO)
    with pytest.raises(Refused):
        forms.prove_order(value, (ONE, -1), {"x": 1}, FROM_ZERO)


def test_conditions_that_have_a_solution_are_never_refuted():
    """Random steps are applied to conditions that hold at a known point. They may be invalid, but may not succeed."""
    draw, variables, changed = random.Random(0), [variable(v) for v in range(2)], 0
    monomials = [number(1), *variables, variables[0] * variables[1]]
    for _ in range(1500):
        point = [draw.randint(-1, 2) for _ in variables]
        polys = [*variables, *(sum((m * number(draw.randint(-1, 1)) for m in monomials), number(0)) for _ in range(3))]
        values = (
            sum(c * point[0] ** exponent_of(0, m) * point[1] ** exponent_of(1, m) for m, c in poly.terms.items())
            for poly in polys
        )
        signs = [sign_of(value) | draw.choice([0, 0, NONNEGATIVE & NONPOSITIVE, POSITIVE]) for value in values]
        state = SignConditions(list(zip(polys, signs, strict=True)), {})
        for step in range(6):
            kind, condition = draw.choice(["linear", "upper bound"]), draw.randrange(len(state.conditions))
            trial = SignConditions(state.conditions, state.ranges)
            with pytest.raises((Refused, ValueError)) as stopped:
                trial.refute([[kind, condition, variables[step % 2]]], lambda poly: poly)
            if "not proved" in str(stopped.value):
                state, changed = trial, changed + (kind == "upper bound")
        for condition in range(len(state.conditions)):
            with pytest.raises(Refused):
                state.refute([["contradiction", condition, 1, draw.randint(0, 1)]], lambda poly: poly)
    assert changed > 20


def test_regions_agree_with_their_points():
    draw, places = random.Random(1), [ORIGIN, K, X]
    for _ in range(60):
        region = EVERYWHERE.within(K, ORIGIN - 3, ORIGIN + 3).within(X, ORIGIN - 3, ORIGIN + 3)
        points = [(0, k, x) for k, x in itertools.product(range(-3, 4), repeat=2)]
        while region is not None:
            (a, b), gap = draw.sample(range(3), 2), draw.randint(-3, 2)
            assert region.least(places[a], places[b]) == min(point[a] - point[b] for point in points)
            region, points = region.where(places[a], places[b] + gap), [p for p in points if p[a] - p[b] >= gap]
            assert (region is None) == (not points)
