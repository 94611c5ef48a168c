"""Claims about the belief of a two-state channel."""

import dataclasses
import os

import pytest
import sympy as sp
from cited_models import NUMBERS, cited

import symbolic_pcl as pcl
from symbolic_pcl.claims.real.comparison import RealClaimVerifier
from symbolic_pcl.notation.printing.printer import to_text

pytestmark = pytest.mark.filterwarnings("ignore::symbolic_pcl.errors.ReadingWarning")
IS_LONG_RUN = int(os.environ.get("PCL_TEST_SCALE", "1")) > 1
WHERE = {
    "T(v)": "v p11 + (1-v) p01",
    "u": "p01/(1 - p11 + p01)",
    "L": "floor(log((u - w)/(u - p01), p11 - p01)) + 1",
    "y": "u - (u - p01) (p11 - p01)^L",
    "e": "w - βT(w)",
    "f": "β(1 - βp11 - e)",
    "D": "(1 - βp11)(1 - β^(L+1)) + (1-β)β^(L+1) y",
    "C_1": "(1 - βp11)(1 - β^L)/D",
    "C_2": "β^L y/D",
}
FIXED = {"belief": {}, "average belief": {"beta": 1}, "belief in numbers": NUMBERS}
BELOW, MIDDLE = "p01 <= w < u", "u <= w <= p11"
LOWER, UPPER = "(e + C₂(1-β)f)/(1 - βp11 - C₁f)", "w/(1 - βp11 + βw)"
WHOLE = r"""W(w) = \begin{cases}
    w & w \le p_{01} \text{ or } w \ge p_{11} \\
    \frac{e + C_2 (1-\beta) f}{1 - \beta p_{11} - C_1 f} & p_{01} < w < u \\
    \frac{w}{1 - \beta p_{11} + \beta w} & u \le w < p_{11}
\end{cases}"""


def verify(claim, assume=(), name="belief" if IS_LONG_RUN else "belief in numbers", **changes):
    """A short run takes most claims with numbers for the parameters, which is several times quicker."""
    return cited(name).verify(claim, assume, where={**FIXED[name], **WHERE, **changes})


@pytest.mark.parametrize(
    ("name", "claim", "assume"),
    [
        ("belief", LOWER, BELOW),
        ("belief", UPPER, MIDDLE),
        *[("belief", WHOLE, ())] * IS_LONG_RUN,
        ("belief", "p01", "w = p01"),
        ("belief", "u/(1 - βp11 + βu)", "w = u"),
        ("belief in numbers", WHOLE, ()),
        *[
            ("average belief", "(e(L+1) + y)/(1 - p11 + eL + y)", BELOW),
            ("average belief", "w if w <= p01 or w >= p11 else w/(1 - p11 + w) if w >= u", ()),
        ]
        * IS_LONG_RUN,
    ],
)
@pytest.mark.slow
def test_formulas_are_proved(name, claim, assume):
    verdict = verify(claim, assume, name)
    assert verdict.holds is True, verdict.reason


@pytest.mark.parametrize(
    "steps",
    [
        r"\lfloor \log_{p_{11}-p_{01}} \frac{p_{01} - w (1 - p_{11} + p_{01})}{p_{01} (p_{11} - p_{01})} \rfloor + 1",
        "floor((ln(u) - ln(u - w))/ln(1/(p11 - p01)))",
        "-ceil(-log((1 - w/u)^2)/log((p11 - p01)^2))",
        "ceil(log((u - w)/(u - p01))/log(p11 - p01))",  # one less on the orbit, where the index is continuous
    ],
)
def test_other_ways_to_count_the_steps(steps):
    verdict = verify(LOWER, "p01 < w < u", L=steps)
    assert verdict.holds is True, verdict.reason


def test_a_verdict_shows_the_names_of_the_claim():
    assert "L = 1 + floor(log(" in verify(LOWER, BELOW).to_text()


@pytest.mark.slow
def test_a_count_that_is_constant_on_the_region():
    assert verify(LOWER, "p01 <= w <= T(p01)", L=1).holds is True
    assert verify(LOWER, "0.4352 <= w < 0.46", "belief in numbers", L=4).holds is True


@pytest.mark.parametrize(
    ("claim", "assume", "changes"),
    [
        (LOWER.replace("e +", "e -"), BELOW, {}),
        (LOWER, BELOW, {"L": WHERE["L"].removesuffix(" + 1")}),
        (LOWER, BELOW, {"L": "min(floor(log(1 - w/u, p11 - p01)), 30)"}),
        (LOWER, "p01 <= w < T(T(p01))", {"L": 1}),
        (LOWER + " + L - ceil(log(1 - w/u, p11 - p01)) + 1", BELOW, {}),  # wrong only on the orbit
        (UPPER, "p01 <= w <= p11", {}),
        (UPPER, "w >= u", {}),
        ("w + (1 if w = 99/100 else 0)", "w >= p11", {}),
        ("w", "w <= 1001 p01/1000", {}),
        ("undefined", (), {}),
    ],
)
def test_wrong_formulas_are_refuted(claim, assume, changes):
    verdict = verify(claim, assume, **changes)
    assert verdict.holds is False, verdict.reason
    assert all(value.is_Rational for value in verdict.counterexample.values())
    assert verdict.witness == verdict.counterexample["w"] and verdict.difference != 0


def test_a_counterexample_has_the_index_that_policy_iteration_gives():
    verdict = verify("0", "w = 0.32", "belief in numbers")
    assert round(float(-verdict.difference), 6) == 0.386282


@pytest.mark.parametrize(
    ("claim", "assume"),
    [
        ("w (10 w - 9)/(10 w - 9)", "w >= p11"),
        ("w + 0 L", "w >= p11"),
        (LOWER, "p01 <= w <= u"),
        ("w + log(w)", "w > p11"),
    ],
)
def test_a_claim_with_no_value_at_some_state_is_not_proved(claim, assume):
    assert verify(claim, assume).holds is not True


def test_a_claim_about_no_state_is_refused():
    with pytest.raises(pcl.InputError, match="nothing of any state"):
        verify("7", "p11 < w < u")


def test_a_claim_is_proved_only_where_the_theorem_covers_it():
    theorem = cited("belief in numbers")
    (w,) = theorem.model.rules.symbols
    partial = dataclasses.replace(
        theorem, finding=dataclasses.replace(theorem.finding, covered=w <= sp.Rational(9, 10))
    )
    verdict = partial.verify("w", "w >= 4/5")
    assert verdict.holds is True and "covers only the states with w <= 9/10" in verdict.to_text()
    assert partial.verify("w", "w > 9/10").holds is None
    beyond = partial.verify("w if 4/5 <= w <= 9/10 else 7 if w > 9/10")
    assert beyond.holds is False and beyond.witness > 0.9


def test_a_faulty_proof_is_caught_in_numbers(monkeypatch):
    monkeypatch.setattr(RealClaimVerifier, "_vanishes", lambda *_: True)
    verdict = verify(LOWER + " + 10^(-40)", BELOW, "belief in numbers")
    assert verdict.holds is None and "That is a fault" in verdict.reason


@pytest.mark.parametrize("name", FIXED if IS_LONG_RUN else ["belief in numbers"])
@pytest.mark.slow
def test_a_theorem_proves_its_own_index(name):
    theorem = cited(name)
    for claim in (theorem.index, to_text(theorem.index), theorem.indices.to_latex(), sp.latex(theorem.index)):
        verdict = theorem.verify(claim)
        assert verdict.holds is True, (claim, verdict.reason)


def test_check_looks_beyond_the_orbits_of_the_resets(monkeypatch):
    monkeypatch.setattr("symbolic_pcl.claims.general.theorem_check.TRUNCATIONS", (24,))
    theorem = cited("belief in numbers")
    (w,) = theorem.model.rules.symbols
    assert theorem.check() >= 8
    wrong = sp.Piecewise((w / 2, w > sp.Rational(4, 5)), *theorem.index.args, evaluate=False)
    with pytest.raises(pcl.CheckError, match="does not switch"):
        dataclasses.replace(theorem, finding=dataclasses.replace(theorem.finding, index=wrong)).check()


def test_a_count_of_steps_with_no_logarithm():
    age = pcl.RuleBandit("w >= 0", {"w + 1": 1}, {"0": 1}, C0="w", C1="w", beta="1/2", real="w")
    theorem, claim = pcl.derive(age), "w + (N + 1 - w)/2^(N + 1)"
    assert theorem.verify(claim, where={"N": "floor(w + 1)"}).holds is True
    assert theorem.verify(claim, where={"N": "ceil(w)"}).holds is True
    assert theorem.verify(claim, where={"N": "floor(w + 1/2)"}).holds is False
