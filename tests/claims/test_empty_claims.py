"""A claim is proved only if it is about something, and only if each of its cases has been judged."""

import functools

import pytest
import sympy as sp

import symbolic_pcl as pcl

Rule = pcl.RuleBandit
h, k = sp.symbols("h k")
RENEWAL = "i (i + 3)/2 - K"
REPLACEMENT = r"C(j) - K + \sum_{i<j} \frac{C(j) - C(i)}{l(i)}"
AGE = r"h f(h+1) - \sum_{j=1}^{h} f(j)"


@functools.cache
def renewal(states="0 <= i <= n"):
    return pcl.derive(Rule(states, {"i + 1": 1}, {"0": 1}, C0="i", C1="K", beta=1))


@functools.cache
def replacement(size=None):
    model = pcl.models.rules.machine_replacement()
    return pcl.derive(model if size is None else model.arm(n=size))


@functools.cache
def age(states="h >= 1"):
    return pcl.derive(Rule(states, {"h + 1": 1}, {"1": 1}, C0="h", C1="h", beta=1))


def is_proved(result, claim, assume=()):
    try:
        return result.verify(claim, assume).holds is True
    except pcl.InputError:
        return False


@pytest.mark.parametrize("size", [None, 3])
@pytest.mark.parametrize(
    "condition",
    [
        "max(K, n) < 1",
        "abs(K) + n < 1",
        "min(K, 0) > 0",
        "floor(K) > K",
        "sqrt(K^2 + 1) < 1",
        "K^(2 n) < 0",
        "C(j + 1/2) > 0",
        "C(1) < C(0)",
        "max(l(0), 0) > 1",
    ],
)
def test_nothing_is_proved_under_a_condition_that_nothing_satisfies(size, condition):
    assert not is_proved(replacement(size), REPLACEMENT, condition)
    assert not is_proved(replacement(size), rf"\begin{{cases}} {REPLACEMENT} & {condition} \end{{cases}}")


@pytest.mark.parametrize("states", ["i >= 0", "0 <= i <= 3"])
@pytest.mark.parametrize("condition", ["max(K, 2) < 1", "abs(K) + 1 < K", "K^2 < 0 or floor(K) > K"])
def test_nor_on_a_model_without_sizes(states, condition):
    assert not is_proved(renewal(states), RENEWAL, condition)


def test_a_function_has_no_value_between_the_states():
    with pytest.raises(pcl.InputError, match=r"assume: the argument of C\(.*\) is not a whole number"):
        replacement().verify(REPLACEMENT, "C(j + 1/2) > 0")


@pytest.mark.parametrize("condition", ["max(K, 2) < 3", "K n > 100 and K < 3", "n <= 5", "K n = 5", "K^2 = 2"])
@pytest.mark.slow
def test_a_condition_that_something_satisfies_does_no_harm(condition):
    assert is_proved(renewal(), RENEWAL, condition)
    assert is_proved(renewal(), f"W(i) = {RENEWAL}, {condition}")


@pytest.mark.slow
def test_a_row_is_about_the_sizes_that_the_assumptions_allow():
    assert not is_proved(renewal(), f"W(i) = {RENEWAL}, n <= 5", "K n > 100 and K < 3")
    assert not is_proved(renewal(), f"W(i) = {RENEWAL}, i >= 10", "2^n < 100")
    assert is_proved(renewal(), f"W(i) = {RENEWAL}, i >= 5", "2^n < 100")


@pytest.mark.parametrize("size", [None, 3])
@pytest.mark.parametrize(
    "claim",
    [
        rf"\begin{{cases}} 999 C(-1) & j = 0 \\ {REPLACEMENT} & j > 0 \end{{cases}}",
        rf"\begin{{cases}} 999 C(j - 1) & j < 1 \\ {REPLACEMENT} & \text{{otherwise}} \end{{cases}}",
        rf"\begin{{cases}} {REPLACEMENT} & j < n \\ 999 C(n + 1) & \text{{otherwise}} \end{{cases}}",
        rf"\begin{{cases}} {REPLACEMENT} & j \ge 0 \\ 999 C(-1) & j = 0 \end{{cases}}",
        f"{REPLACEMENT} + (999 C(-1) if j = 0 else 0)",
        f"{REPLACEMENT} + (C(j + 1) if j = n else 0)",
    ],
)
def test_a_case_that_cannot_be_judged_leaves_the_claim_undecided(size, claim):
    verdict = replacement(size).verify(claim)
    assert verdict.holds is None
    assert "cannot be judged" in verdict.reason and "lacks" in verdict.reason


def test_an_alternative_that_names_a_state_is_a_case():
    result = pcl.derive(pcl.models.age_of_information(5))
    assert result.verify(f"W(h) = {AGE}, h >= 2").holds is True
    assert result.verify(f"W(h) = {AGE}, h = 2 or h = 5").holds is None


def test_a_wrong_row_is_refuted_beside_one_that_cannot_be_judged():
    claim = rf"\begin{{cases}} 999 C(-1) & j = 0 \\ {REPLACEMENT} + (j - 1) & j > 0 \end{{cases}}"
    assert replacement().verify(claim).counterexample["n"] == 2


@pytest.mark.parametrize("size", [None, 3])
def test_a_row_for_a_state_with_no_index(size):
    model = Rule.from_rates("0 <= i <= n", {}, {"i + 1": "i"}, R0=0, R1="i", theta="i", alpha=1)
    result = pcl.derive(model if size is None else model.arm(n=size))
    assert result.verify("1").holds is True
    assert result.verify(r"\begin{cases} \text{undefined} & i = 0 \\ 1 & i > 0 \end{cases}").holds is True
    verdict = result.verify(r"\begin{cases} 999 & i = 0 \\ 1 & i > 0 \end{cases}")
    assert verdict.holds is None and "no index" in verdict.reason


def test_a_cancelled_root_is_still_a_root():
    plain, cancelled = "h (h + 1)/2 + 0 sqrt(h - 5)", "h (h + 1)/2 + sqrt(h - 5)^2 - (h - 5)"
    for claim in (plain, cancelled):
        assert age().verify(claim).holds is None
        assert age().verify(claim, "h >= 5").holds is True
        assert pcl.derive(age().model.arm(h=7)).verify(claim, "h < 7").failing == (1, 2, 3, 4)


def test_reversed_limits_have_the_meaning_of_the_language_that_they_are_in():
    assert age().verify(h * (h + 1) / 2 + sp.Sum(k, (k, h + 3, h))).holds is False
    assert age().verify(6 + sp.Sum(k, (k, 4, h))).holds is True
    assert age().verify("h (h + 1)/2 + sum(k, k, h + 3, h)").holds is True
    assert age().verify("6 + sum(k, k, 4, h)").holds is False
