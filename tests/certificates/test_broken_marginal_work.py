"""Each step of the method of marginal work is broken in turn. What it then states must not get out."""

import pytest
import sympy as sp
from certified import assert_rejected, changed

import symbolic_pcl as pcl
from symbolic_pcl.sequences.closed_forms import limits, proofs, signs, writing
from symbolic_pcl.signs.conditions import POSITIVE
from symbolic_pcl.theorems import findings
from symbolic_pcl.theorems.marginal_work import growth, method, model, obligations, search, values
from symbolic_pcl.theorems.marginal_work.order import Run


@pytest.fixture(autouse=True)
def only_marginal_work(monkeypatch):
    monkeypatch.setattr(findings, "METHODS", (method.MarginalWork(),))


def age(cost="h", beta="1/2"):
    return pcl.derive(pcl.RuleBandit("h >= 1", {"h + 1": 1}, {"1": 1}, C0=cost, C1=cost, beta=beta))


def test_the_unbroken_prover_is_accepted():
    assert age().certificate and age(beta=1).certificate


def test_reading_the_model(monkeypatch):
    changed(monkeypatch, model, "_zone", lambda zone, *_: _with_double_rewards(zone))
    assert_rejected(age(), "do not solve its equations")


def _with_double_rewards(zone):
    actions = tuple(tuple(a._replace(reward=a.reward + a.reward) for a in pair) for pair in zone.actions)
    return model.Zone(zone.first, zone.last, actions, zone.controllable)


def test_the_values_of_a_policy(monkeypatch):
    changed(monkeypatch, values.PolicyValues, "total", lambda v, _, form, side: v + v if side == values.REWARD else v)
    assert_rejected(age(), "do not solve its equations")


def test_the_ratio(monkeypatch):
    changed(monkeypatch, values.PolicyValues, "ratio", lambda ratio, *_: ratio + ratio)
    assert_rejected(age(), "a ratio is wrong")


def rising_order(monkeypatch):
    monkeypatch.setattr(search, "guess_orders", lambda m: [(Run(((0, 0),), m.zones[0].first, m.zones[-1].last, 1),)])


def test_an_obligation_is_left_out(monkeypatch):
    """The index of this cost does not rise at first."""
    rising_order(monkeypatch)
    changed(
        monkeypatch, obligations.OrderProof, "obligations", lambda xs, _: (x for x in xs if x.name != obligations.RISE)
    )
    assert_rejected(age("(h - 5)^2"), "a sign is not proved")


def test_the_signs(monkeypatch):
    def always_positive(prover, poly, region, effort):
        return proofs.SignProof(prover.field.of(poly), region, POSITIVE, proofs.FACTS)

    rising_order(monkeypatch)
    monkeypatch.setattr(signs.SignProver, "_attempt", always_positive)
    monkeypatch.setattr(search.OrderAttempt, "discharge", lambda attempt, all_of_them: bool(list(all_of_them)))
    assert_rejected(age("(h - 5)^2"), "a sign is not proved")


def test_the_order_leaves_out_a_state(monkeypatch):
    monkeypatch.setattr(search, "is_partition", lambda *_: True)
    monkeypatch.setattr(
        search, "guess_orders", lambda m: [(Run(((0, 0),), m.zones[0].first + 1, m.zones[-1].last, 1),)]
    )
    monkeypatch.setattr(search.OrderAttempt, "discharge", lambda attempt, all_of_them: bool(list(all_of_them)))
    assert_rejected(age(), "does not list each controllable state once")


def test_the_growth(monkeypatch):
    """The discounted cost of never acting is infinite."""
    rising_order(monkeypatch)
    monkeypatch.setattr(growth.GrowthCheck, "obligations", lambda _: iter(()))
    assert_rejected(age("3^h"), "a sign is not proved")


def test_the_limit(monkeypatch):
    changed(monkeypatch, limits.SeriesExpansion, "leading", lambda term, *_: term._replace(top=term.top + term.top))
    assert_rejected(age(beta=1), "formula is not the proved index")


def test_a_series(monkeypatch):
    changed(monkeypatch, limits.SeriesExpansion, "_next_of_power", lambda x, _, kind, known: x + x if known else x)
    monkeypatch.setattr(search.OrderAttempt, "discharge", lambda attempt, all_of_them: bool(list(all_of_them)))
    assert_rejected(age(beta=1), "a series is wrong")


def test_writing_the_formula(monkeypatch):
    changed(monkeypatch, writing.FormulaWriter, "short", lambda formula, *_: formula + sp.Rational(1, 10**30))
    assert_rejected(age(), "formula is not the proved index")
