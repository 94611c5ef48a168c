"""Which results get a certificate, and how it is shown, stored and checked from the command line."""

import json
import pickle

import pytest
import sympy as sp
from certified import BY_ELIMINATION, BY_MARGINAL_WORK, MODELS, certificate, theorem

import symbolic_pcl as pcl
from symbolic_pcl import checker
from symbolic_pcl.cli.main import main
from symbolic_pcl.models import rules

UNDECIDED = ("bernoulli", "deadline")
AGE = "x^2/2 - x/2 + x/rho if Lambda = 1 else 0"
UNCHECKED = "not independently checked"


@pytest.mark.parametrize("name", MODELS)
def test_a_theorem_has_been_checked_when_it_is_returned(name):
    found = theorem(name)
    assert found.independent_check.outcome.certificate is not None and UNCHECKED not in str(found)
    assert "The arm is indexable in every state" in checker.check(found.certificate)
    assert (["method", "order"] in json.loads(found.certificate)["proof"]) == (name in BY_MARGINAL_WORK)


@pytest.mark.parametrize("name", [name for name in rules.__all__ if name not in UNDECIDED])
@pytest.mark.slow
def test_every_ready_made_rule_with_a_theorem_has_a_certificate(name):
    assert checker.check(pcl.derive(getattr(rules, name)()).certificate)


def test_a_certificate_rests_on_the_hypotheses_of_its_theorem():
    cost = "a h + b h^2"
    stored = json.loads(
        pcl.derive(pcl.RuleBandit("h >= 1", {"h + 1": 1}, {"1": 1}, C0=cost, C1=cost, beta=1)).certificate
    )
    assert "Hypothesis: b >= 0" in checker.check(json.dumps(stored))
    stored["statement"]["hypotheses"].pop()
    with pytest.raises(checker.Refused):
        checker.check(json.dumps(stored))


def test_what_the_checker_cannot_follow_says_so():
    found = pcl.derive(pcl.RuleBandit("h >= 1", {"h + 1": 1}, {"1": 1}, C0="log(h)", C1="log(h)", beta=1))
    assert found.indexable == sp.true and UNCHECKED in str(found) and found.certificate is None
    verdict = found.verify(found.index)
    assert verdict.holds is True and UNCHECKED in str(verdict) and verdict.certificate is None


def test_a_certificate_for_which_time_was_short_is_written_on_request(monkeypatch):
    with monkeypatch.context() as hurried:
        hurried.setattr("symbolic_pcl.claims.entry_points.SECONDS", 0)
        found = pcl.derive(MODELS["size"]())
    verdict = found.verify(found.index)
    for result in (found, verdict):
        assert "Ask for `certificate`" in str(result)
        assert checker.check(result.certificate) and UNCHECKED not in str(result)


def test_only_a_proved_claim_has_a_certificate():
    verdict = theorem("phases").verify(AGE)
    assert UNCHECKED not in str(verdict) and "x*rho^(-1)" in checker.check(verdict.certificate)
    assert theorem("phases").verify("x^2").certificate is None
    assert pcl.prove("x^2 >= 0").certificate is None


@pytest.mark.parametrize("name", BY_ELIMINATION)
def test_a_theorems_own_index_is_certified_as_a_claim(name):
    assert checker.check(theorem(name).verify(theorem(name).index, timeout=None).certificate)


def test_a_claim_with_a_pole_says_so():
    """The closed form of the sum has no value where the two rates are equal. The sum itself has."""
    queue = theorem("equal rates")
    closed = queue.verify("-((i + 1)/(1 - r) - r*(1 - r^(i + 1))/(1 - r)^2)/mu", where={"r": "lambda/mu"})
    assert "Nothing is said where a formula divides by 0" in checker.check(closed.certificate)
    stored = json.loads(closed.certificate)
    stored["statement"]["poles"] = False
    with pytest.raises(checker.Refused):
        checker.check(json.dumps(stored))
    assert "divides by 0" not in checker.check(queue.certificate)


def test_a_claim_on_some_states_is_certified_for_just_those():
    verdict = theorem("scaled").verify("mu*(2 i - 1 + 2 lambda/(mu - lambda))", "i >= 1", scaled=True)
    stored = json.loads(verdict.certificate)
    stored["statement"]["where"] = True
    with pytest.raises(checker.Refused):
        checker.check(json.dumps(stored))


@pytest.mark.parametrize("name", MODELS)
def test_a_stored_theorem_keeps_its_certificate(name, monkeypatch):
    text = certificate(name)
    monkeypatch.setattr("symbolic_pcl.claims.entry_points.certify", None)
    for stored in (pcl.from_json(theorem(name).to_json()), pickle.loads(pickle.dumps(theorem(name)))):
        assert UNCHECKED not in str(stored) and stored.certificate == text


@pytest.mark.parametrize("stored_certificate", [{}, {"certificate": "{}"}])
def test_a_file_without_a_certificate_that_holds_gets_a_new_one(stored_certificate):
    data = {key: value for key, value in json.loads(theorem("phases").to_json()).items() if key != "certificate"}
    stored = pcl.from_json(json.dumps(data | stored_certificate))
    assert UNCHECKED in str(stored)
    assert checker.check(stored.certificate) and UNCHECKED not in str(stored)


def test_the_command_checks_a_certificate_and_the_theorem_around_it(tmp_path, capsys):
    model, proof, result = (str(tmp_path / name) for name in ("model.toml", "proof.json", "theorem.json"))
    assert main(["example", "age_with_arrivals", "--rule", "-o", model]) == 0
    assert main(["derive", model, "--certificate", proof, "-o", result]) == 0
    for path in (proof, result):
        assert main(["check", path]) == 0
        assert "with probability rho" in capsys.readouterr().out
    stored = json.loads((tmp_path / "theorem.json").read_text())
    stored["index"][-1]["formula"] += " + 1"
    (tmp_path / "theorem.json").write_text(json.dumps(stored))
    assert pcl.from_json(json.dumps(stored)).certificate is None
    assert main(["check", result]) == main(["check", model]) == 2
    assert "holds" not in capsys.readouterr().out


def test_an_assumed_equation_between_parameters():
    assert pcl.derive(rules.machine_replacement(assume="K == 3")).certificate
    assert theorem("equal rates").verify("-(i + 1)*(i + 2)/(2 mu)", "lambda == mu").certificate


@pytest.mark.parametrize("earlier", [r"\sum_{j=1}^{h} f(j)", r"\sum_{j=0}^{h-1} f(h - j)"])
def test_a_claim_with_the_state_in_the_terms_of_a_sum(earlier):
    verdict = theorem("infinite sum").verify(rf"p^2 h \sum_{{k=1}}^{{\infty}} f(h + k) (1 - p)^{{k-1}} - p {earlier}")
    assert "f(k) for k from 1 + h to infinity" in checker.check(verdict.certificate)
