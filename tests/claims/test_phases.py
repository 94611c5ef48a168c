"""Claims about theorems with phases, with no first state, and with a scaled index."""

import dataclasses
import os

import pytest
import sympy as sp
from cited_models import cited

import symbolic_pcl as pcl
from symbolic_pcl.notation.printing.printer import to_text

pytestmark = pytest.mark.filterwarnings("ignore::symbolic_pcl.errors.ReadingWarning")
IS_LONG_RUN = int(os.environ.get("PCL_TEST_SCALE", "1")) > 1
WHERE = {
    "Markov channel": {"d": "p + q - 1"},
    "breakdowns": {"G(k)": r"\sum_{j<k} (1 - p(j)) \beta^{j+1} \prod_{i<j} p(i)"},
    "backorders": {"z": "(alpha + lambda + mu - sqrt((alpha + lambda + mu)^2 - 4 lambda mu))/(2 mu)"},
}
ARRIVALS = "x²/2 - x/2 + x/ρ if Λ = 1 else 0"
CHANNEL = "h(h+1)/2 + (1-p)(h - d(1 - d^h)/(1-d))/((1-q)(1-d)) if c = 1 else 0"
BREAKDOWNS = "K(1 - G(k+1) - p(k)(1 - βG(k)))/(1 - G(k+1) - βp(k)(1 - G(k))) - C"
BACKORDERS = "(μ/α)((b+h) z^max(x+1, 0) - h)"


@pytest.mark.parametrize(
    ("name", "claim"),
    [
        ("arrivals", ARRIVALS),
        ("arrivals", ARRIVALS.replace(" else", ", else")),
        ("arrivals", r"W(x, \Lambda) = \Lambda \left(\frac{x^2}{2} - \frac{x}{2} + \frac{x}{\rho}\right)"),
        (
            "arrivals",
            r"W(x, \Lambda) = \begin{cases} 0 & \Lambda = 0 \\ x/\rho + \sum_{j=1}^{x-1} j & \Lambda = 1 \end{cases}",
        ),
        ("arrivals", "W(h, 1) = h (h - 1)/2 + h/rho"),
        ("Markov channel", CHANNEL),
        ("Markov channel", r"W(h, 1) = \sum_{j=1}^{h} \left(j + \frac{(1-p)(1 - d^j)}{(1-q)(1-d)}\right)"),
        ("incorrect information", "0 if s = 0 or r = 0"),
        ("synchronization", "p s (s - 1)/2 + (p s + lambda (s - 1) + 1)/lambda - p s if s > 0 else 0"),
        ("breakdowns", BREAKDOWNS),
        ("search", "W(n, 0) = a/(a+b+n)"),
        ("backorders", BACKORDERS),
        ("backorders", r"W(x) = \frac{\mu}{\alpha}\left((b+h) z^{(x+1)^+} - h\right)"),
        ("backorders", "(mu/alpha) ((b + h) (2 lambda/(2 (alpha + lambda + mu) - 2 mu z))^max(x + 1, 0) - h)"),
        ("square cost", "0 if i = 0 else oo"),
    ],
)
@pytest.mark.slow
def test_formulas_are_proved(name, claim):
    verdict = cited(name).verify(claim, where=WHERE.get(name))
    assert verdict.holds is True, verdict.reason


@pytest.mark.parametrize(
    ("name", "claim", "state"),
    [
        ("arrivals", ARRIVALS.replace("- x/2", "+ x/2"), (1, 1)),
        ("arrivals", ARRIVALS.replace("else 0", "else x - 1"), (2, 0)),
        ("arrivals", "x²/2 - x/2 + x/ρ", (1, 0)),
        ("arrivals", "W(x, 1) = x²/2 - x/2 + x/ρ + max(x - 10^6, 0)", (10**6 + 1, 1)),
        ("Markov channel", CHANNEL.replace("d^h", "d^(h+1)"), (1, 1)),
        ("breakdowns", BREAKDOWNS.replace("βG", "G"), 1),
        ("search", "a/(a+b+n)", (0, 1)),
        ("backorders", BACKORDERS.replace("x+1", "x"), 0),
        ("backorders", BACKORDERS.replace("max(x+1, 0)", "(x+1)"), -2),
        ("backorders", BACKORDERS + " + min(x + 500, 0)", -501),
    ],
)
def test_wrong_formulas_are_refuted(name, claim, state):
    verdict = cited(name).verify(claim, where=WHERE.get(name))
    assert (verdict.holds, verdict.witness) == (False, state), verdict.reason
    assert verdict.difference != 0 and "Counterexample" in verdict.to_text()


@pytest.mark.slow
def test_a_pole_in_one_phase_is_not_proved():
    assert cited("arrivals").verify("(x²/2 - x/2 + x/ρ) Λ^2/Λ").holds is not True


NAMES = ["arrivals", "backorders", "incorrect information", "Markov channel", "synchronization", "breakdowns", "search"]


@pytest.mark.parametrize("name", NAMES if IS_LONG_RUN else NAMES[:2])
@pytest.mark.slow
def test_a_theorem_proves_its_own_index_and_agrees_with_truncations(name):
    theorem = cited(name)
    for claim in (theorem.index, to_text(theorem.index), theorem.indices.to_latex(), sp.latex(theorem.index)):
        assert theorem.verify(claim).holds is True, claim
    assert theorem.check() >= 4


def test_check_finds_an_index_that_is_wrong_in_one_phase(monkeypatch):
    monkeypatch.setattr("symbolic_pcl.claims.general.theorem_check.TRUNCATIONS", (24,))
    theorem = cited("arrivals")
    _, phase = theorem.model.rules.symbols
    wrong = dataclasses.replace(theorem.finding, index=theorem.index + 1 - phase)
    with pytest.raises(pcl.CheckError, match=r"state \(1, 0\)"):
        dataclasses.replace(theorem, finding=wrong).check()


def test_scaled_claims():
    theorem, formula = cited("square cost"), "W(n) = μ(2n - 1 + 2λ/(μ-λ))"
    proved = theorem.verify(formula, "i >= 1", scaled=True)
    assert proved.holds is True and "scaled index" in proved.to_text()
    assert cited("linear cost").verify("cμ if i > 0 else 0", scaled=True).holds is True
    assert theorem.verify(formula.replace("- 1", "+ 1"), "i >= 1", scaled=True).witness == 1
    assert theorem.verify("oo", "i >= 1", scaled=True).holds is False
    unscaled = theorem.verify(formula, "i >= 1")
    assert unscaled.holds is False and "scaled=True" in unscaled.hint and "scaled=True" in unscaled.to_text()


@pytest.mark.parametrize("name", ["arrivals", "search"])
def test_a_finite_index_has_no_scaled_index(name):
    with pytest.raises(pcl.InputError, match="scaled: "):
        cited(name).verify("0", scaled=True)


def test_a_level_that_has_only_a_last_value():
    theorem = pcl.derive(pcl.RuleBandit("x <= n", {"x - 1": 1}, {"n": 1}, C0="n - x", C1="n - x", beta=1))
    assert theorem.verify(r"\sum_{j=x}^{n} (j - x + 1)").holds is True
    wrong = theorem.verify("(n - x + 1) (n - x + 2)/2 + min(x + 40, 0)")
    assert (wrong.holds, wrong.witness) == (False, -41)
