"""Small theorems that between them use every part of the checker, each derived and certified once."""

import functools

import sympy as sp

import symbolic_pcl as pcl
from symbolic_pcl.models import rules

Rule, Rates = pcl.RuleBandit, pcl.RuleBandit.from_rates
BY_MARGINAL_WORK = {
    "phases": rules.age_with_arrivals,
    "functions": rules.machine_breakdowns,
    "scaled": lambda: rules.service_queue(costs="i^2", alpha=0, assume="mu > lambda"),
    "longer steps": lambda: Rule("0 <= i <= n", {"i + 1": "1/2", "i + 2": "1/4"}, {"0": 1}, C0="i", C1=2, beta="1/2"),
}
BY_ELIMINATION = {
    "root": lambda: rules.service_queue(costs="i^2"),
    "size": lambda: Rule("0 <= i <= n", {"i + 1": 1}, {"0": 1}, C0="i", C1="K", beta="1/2"),
    "powers": lambda: Rule("h >= 1", {"h + 1": 1}, {"1": 1}, C0="2^h", C1="2^h", assume="beta < 1/2"),
    "sums": rules.admission_control,
    "recurrences": rules.admission_queue,
    "infinite recurrences": lambda: rules.service_queue(abandonment="theta", costs="i^2"),
    "constant": lambda: rules.service_queue(abandonment="theta", alpha=0),
    "equal rates": lambda: rules.admission_control(costs="i"),
    "infinite sum": lambda: rules.age_of_information(success="p"),
}
MODELS = BY_MARGINAL_WORK | BY_ELIMINATION


@functools.cache
def theorem(name):
    return pcl.derive(MODELS[name]())


def certificate(name):
    found = theorem(name).certificate
    assert found is not None, theorem(name)
    return found


def changed(monkeypatch, owner, name, change):
    """Break a function of the prover: `change` gets its result and its arguments."""
    original = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments, **more: change(original(*arguments, **more), *arguments))


def assert_rejected(result, reason):
    assert result.indexable == sp.false and result.certificate is None, result
    assert 'the step "check" fails' in result.reason and reason in result.reason and "please report" in result.reason
