"""Each step of the method of elimination is broken in turn. It then states something false, which must not get out."""

import dataclasses

import pytest
import sympy as sp
from certified import assert_rejected, changed

import symbolic_pcl as pcl
from symbolic_pcl.models import rules
from symbolic_pcl.theorems import findings, obligations
from symbolic_pcl.theorems.elimination import birth_death, conditions, index_formula, method, proof, shortest_form

Rule, Rates = pcl.RuleBandit, pcl.RuleBandit.from_rates


@pytest.fixture(autouse=True)
def only_elimination(monkeypatch):
    monkeypatch.setattr(findings, "METHODS", (method.Elimination(),))


def age(cost="h", beta="1/2"):
    return pcl.derive(Rule("h >= 1", {"h + 1": 1}, {"1": 1}, C0=cost, C1=cost, beta=beta))


def nothing(*_):
    return iter(())


def test_the_unbroken_method_is_accepted():
    assert age().certificate and age(beta=1).certificate and pcl.derive(rules.admission_queue()).certificate


def test_reading_the_costs(monkeypatch):
    changed(monkeypatch, birth_death.BirthDeathModel, "rates", lambda x, *_: x._replace(reward=2 * x.reward))
    assert_rejected(age(), "formula is not the proved index")


def test_reading_the_rates(monkeypatch):
    changed(monkeypatch, birth_death.BirthDeathModel, "rates", lambda x, *_: x._replace(up=x.up / 2))
    assert_rejected(age(), "the values do not cancel")


def test_a_row(monkeypatch):
    """With this right side the zeros rise, although the index of this cost does not at first."""
    changed(monkeypatch, conditions, "advantage_row", lambda row, model, *_: row._replace(c=model.state))
    assert_rejected(age("(h - 5)^2"), "a sign is not proved")


def test_a_multiplier(monkeypatch):
    changed(monkeypatch, conditions, "advantage_row", lambda row, *_: row._replace(u0=2 * row.u0))
    assert_rejected(age(), "the values do not cancel")


def test_the_order_is_left_out(monkeypatch):
    monkeypatch.setattr(conditions.TheoremConditions, "order", nothing)
    assert_rejected(age("(h - 5)^2"), "a sign is not proved")


def test_the_marginal_work_is_left_out(monkeypatch):
    """Acting in state 0 saves all the work of state 1, which is far more than its own."""
    monkeypatch.setattr(conditions.TheoremConditions, "positive_marginal_work", nothing)
    monkeypatch.setattr(conditions.TheoremConditions, "order", nothing)
    model = Rates("0 <= i <= n", {"i + 1": 5}, {}, C0="i", C1="i", theta="1/100 if i = 0 else 1", alpha=1)
    assert_rejected(pcl.derive(model), "a sign is not proved")


def test_the_signs(monkeypatch):
    monkeypatch.setattr(obligations.Obligations, "_unproved", lambda *_: None)
    assert_rejected(age("h*(100 - h)"), "a sign is not proved")


def test_the_bounds_on_the_work(monkeypatch):
    monkeypatch.setattr(conditions.TheoremConditions, "work_bounds", (sp.S.One, sp.S.One))
    assert_rejected(age(), "a sign is not proved")


def test_the_growth(monkeypatch):
    """The discounted cost of a policy that acts from some age on is infinite, since an update may fail."""
    monkeypatch.setattr(proof, "prove_growth", lambda *_, **__: (sp.S.One, []))
    model = Rule("h >= 1", {"h + 1": 1}, {"1": "1/4", "h + 1": "3/4"}, C0="3^h", C1="3^h", beta="1/2")
    assert pcl.derive(model).certificate is None


def test_the_return_to_the_threshold(monkeypatch):
    """This queue is not stable, so its passages have no limit as the discount vanishes."""
    monkeypatch.setattr(proof, "prove_growth", lambda *_, **__: (sp.S.One, []))
    monkeypatch.setattr(conditions.TheoremConditions, "common_index", lambda *_: None)
    model = Rates("i >= 0", {"i + 1": 3, "i - 1": 1}, {"i + 1": 3, "i - 1": 2}, C0="i", C1="i", alpha=0)
    assert pcl.derive(model).certificate is None


def test_a_passage(monkeypatch):
    def longer(side, *_):
        return side._replace(from_reset=side.from_reset._replace(time=side.from_reset.time + 1))

    changed(monkeypatch, index_formula, "closed_side", longer)
    assert_rejected(age(), "formula is not the proved index")


def test_a_recurrence(monkeypatch):
    changed(monkeypatch, index_formula, "recurrences_used", lambda x, *_: (_plus_one(x[0]), *x[1:]))
    assert_rejected(pcl.derive(rules.admission_queue()), "a passage is wrong")


def _plus_one(rule):
    return dataclasses.replace(rule, formula=rule.formula + 1)


def test_the_shortcut_to_a_constant_index(monkeypatch):
    monkeypatch.setattr(conditions.TheoremConditions, "common_index", lambda *_: sp.S.One)
    assert_rejected(age(), "formula is not the proved index")


def test_the_limit(monkeypatch):
    changed(monkeypatch, index_formula, "_limit", lambda limit, *_: limit and -limit)
    assert_rejected(pcl.derive(Rates("i >= 0", {}, {"i - 1": 1}, C0="i", C1="i", alpha=0)), "not the proved index")


@pytest.mark.parametrize("build", [rules.machine_replacement, rules.admission_queue])
def test_writing_the_formula(monkeypatch, build):
    changed(monkeypatch, shortest_form.Shortener, "shown", lambda formula, *_: formula + sp.Rational(1, 10**30))
    assert_rejected(pcl.derive(build()), "formula is not the proved index")


def test_which_states_have_an_index(monkeypatch):
    monkeypatch.setattr(conditions.TheoremConditions, "indexed", sp.true)
    model = Rates("0 <= i <= n", {}, {"i + 1": "i"}, R0=0, R1="i", theta="i", alpha=1)
    assert_rejected(pcl.derive(model), "which states have an index")
