"""If a step of the induction were faulty, a false claim would still not be called proved."""

import dataclasses

import papers
import pytest
import sympy as sp

import symbolic_pcl as pcl
from symbolic_pcl.claims import confirmation
from symbolic_pcl.claims.general import claim_check
from symbolic_pcl.claims.general import induction as judging
from symbolic_pcl.claims.real import comparison
from symbolic_pcl.display.certified import CheckOutcome

MODELS = papers.BOUNDED | papers.ENDLESS
FAULT = "That is a fault of symbolic_pcl"


@pytest.fixture(autouse=True)
def unhurried(monkeypatch):
    monkeypatch.setattr(claim_check, "SEARCH_SECONDS", 60)
    monkeypatch.setattr(claim_check, "TOTAL_SECONDS", 60)


@pytest.fixture
def credulous(monkeypatch):
    monkeypatch.setattr(judging, "vanishes", lambda *_: True)


@pytest.fixture(params=["checker", "numbers"])
def judge(request, monkeypatch):
    """What the reason for an undecided claim says. The numbers are for a proof that the checker cannot follow."""
    if request.param == "checker":
        return "the independent checker rejects"
    monkeypatch.setattr(confirmation, "certify_claim", lambda *_: CheckOutcome(None, "it is switched off"))
    return "state 3 has the index"


@pytest.mark.parametrize("name", ["admission", "replacement", "ehrenfest", "age", "unreliable age", "square costs"])
@pytest.mark.slow
def test_a_claim_that_is_wrong_in_one_state(name, credulous, judge):
    theorem = pcl.derive(MODELS[name][0]())
    (state,) = theorem.model.rules.symbols
    verdict = theorem.verify(theorem.index + sp.Piecewise((sp.Rational(1, 10**40), sp.Eq(state, 3)), (0, True)))
    assert verdict.holds is None
    assert FAULT in verdict.reason and judge in verdict.reason


def test_a_wrong_theorem_is_caught(judge):
    theorem = pcl.derive(papers.ehrenfest())
    wrong = dataclasses.replace(theorem, finding=dataclasses.replace(theorem.finding, index=theorem.index + 1))
    verdict = wrong.verify(wrong.index)
    assert verdict.holds is None and FAULT in verdict.reason


@pytest.mark.parametrize(
    "claim",
    [
        r"C(j) - K + \sum_{i<j} \frac{C(j) - C(i)}{l(i)} + max(j - n + 1, 0) C(j + 1)",
        r"(C(j) - K + \sum_{i<j} \frac{C(j) - C(i)}{l(i)}) (K - 1)/(K - 1)",
    ],
)
def test_where_nothing_is_claimed_there_is_no_conflict(claim, judge):
    assert pcl.derive(papers.replacement()).verify(claim).holds is True


@pytest.mark.slow
def test_a_false_claim_about_a_real_state(monkeypatch, judge):
    monkeypatch.setattr(comparison.RealClaimVerifier, "_vanishes", lambda *_: True)
    theorem = pcl.derive(pcl.models.rules.two_state_channel(p01="1/5", p11="4/5", beta="9/10"))
    verdict = theorem.verify("w/(1 - 18/25 + 9 w/10) + 1/10^30", "1/2 <= w <= 4/5", timeout=None)
    assert verdict.holds is None and FAULT in verdict.reason
