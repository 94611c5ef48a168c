"""A model's domain, written out as the checker wants it: each relation with the states in which it is assumed.

A model leaves much unsaid. Its assumptions hold in each state where they have a meaning, its entries are defined, and
each probability is positive unless its formula is 0 there. The checker assumes only what a certificate lists.

>>> import symbolic_pcl as pcl
>>> from ..theorems.assumptions import list_assumptions
>>> rules = pcl.RuleBandit.from_rates("0 <= i <= n", {"i + 1": "a (n - i)"}, {"0": 1}, C0="f(i)", C1=0, alpha=1,
...                                   functions="f", assume="f(i) < f(i + 1)").rules
>>> [(constraint.relation(), where) for constraint, where in explicit_assumptions(rules, list_assumptions(rules))]
[(f(i) - f(i + 1) < 0, i < n), (a > 0, True)]
"""

from __future__ import annotations

import functools
from collections.abc import Iterable, Iterator

import sympy as sp

from ..rules.data import Rules
from ..rules.ranges import SizedModel
from ..sequences.assumptions import ASSUMED, PROBABILITY, RANGE, Assumption, divisors
from ..sequences.case_conditions import condition, grouped, same
from ..sequences.inequalities import never_zero
from ..sequences.region import StateRegion
from ..sequences.terms import factors, sequence_terms
from ..signs.conditions import NEGATIVE, NONNEGATIVE, NONZERO, POSITIVE, ZERO, Constraint
from ..theorems.states import StateSpace


def explicit_assumptions(rules: Rules, assumptions: Iterable[Assumption]) -> list[tuple[Constraint, sp.Basic]]:
    """Pairs of a constraint and the condition under which it holds.

    Those with the state in an exponent come last, since the checker must first know that the base is not 0.
    """
    states = StateSpace(rules).states.loosened
    whole = StateRegion(states.whole).where(*(c for c in states.constraints if not c.expr.has(rules.real or sp.nan)))
    laws = (found for law in assumptions for found in _without_real_state(law, rules))
    found = dict.fromkeys(pair for law in laws for pair in _explicit(law, rules, whole or states))
    return sorted(found, key=lambda pair: any(not power.exp.is_number for power in pair[0].expr.atoms(sp.Pow)))


def _without_real_state(law: Assumption, rules: Rules) -> Iterator[Assumption]:
    """What is assumed of a real state is used only at the ends of its range."""
    if (real := rules.real_component) is None or not sp.Tuple(law.expr, law.guard).has(real.symbol):
        yield law
        return
    for end in (end for end in (real.low, real.high) if end not in (None, -sp.oo)):
        yield law._replace(expr=law.expr.xreplace({real.symbol: end}), guard=law.guard.xreplace({real.symbol: end}))


def _explicit(law: Assumption, rules: Rules, states: StateRegion) -> Iterator[tuple[Constraint, sp.Basic]]:
    if law.kind == ASSUMED and not law.expr.has(*rules.symbols):
        if not law.expr.is_number:
            yield Constraint(law.expr, law.signs), sp.true
        return
    parts = list(states.cases(functools.partial(_constraints, law, rules)))
    pieces = [(region, constraint) for region, found in parts for constraint in found]
    for regions, constraint in grouped(pieces, lambda a, region, b: a == b or _specialises(a, region, b)):
        is_general = not constraint.expr.has(*states.whole) and not sequence_terms(constraint.expr)
        others = [region for region, _ in parts if region not in regions]
        yield constraint, sp.true if is_general else condition(regions, others, states)


def _specialises(general: Constraint, region: StateRegion, own: Constraint) -> bool:
    return general.signs == own.signs and same(general.expr, region, own.expr)


def _constraints(law: Assumption, rules: Rules, region: StateRegion) -> list[Constraint]:
    """What an assumption says in the states of a region. This may raise `CaseSplit`."""
    if not region.satisfies(law.guard):
        return []
    expr = region.resolve(law.expr)
    if expr.has(sp.zoo, sp.nan) or not all(never_zero(divisor, region) for divisor in divisors(expr)):
        return []
    if law.kind == ASSUMED:
        return [Constraint(law.expr, law.signs)] if _has_meaning(expr, rules, region) else []
    found = [Constraint(divisor, NONZERO) for divisor in divisors(expr)]
    if law.kind == RANGE:
        found.append(Constraint(expr, law.signs))
    elif law.kind == PROBABILITY and _has_unknowns(expr, region):
        linear = [(part, power) for part, power in factors(expr)[1] if region.is_linear(part)]
        if not any(region.holds(part, ZERO) for part, _ in linear):
            signs = POSITIVE if never_zero(expr, region) else NONNEGATIVE
            sizes = sp.Mul(*((-x if region.signs(x) == NEGATIVE else x) ** power for x, power in linear))
            found.append(Constraint(sp.factor(expr / sizes) if linear else expr, signs))
    return [constraint for constraint in found if _has_unknowns(constraint.expr, region)]


def _has_unknowns(expr: sp.Expr, region: StateRegion) -> bool:
    """Without a parameter or a function, there is nothing to assume, and the checker proves the sign."""
    return bool(expr.free_symbols.difference(region.whole) or sequence_terms(expr))


def _has_meaning(expr: sp.Expr, rules: Rules, region: StateRegion) -> bool:
    """Whether each argument of a function lies in the range of the component that it follows."""
    followed = SizedModel(rules, {}, {}).followed
    arguments = ((term.name, *pair) for term in sequence_terms(expr) for pair in enumerate(term.args))
    gaps = (gap for name, k, x in arguments for c in followed(name, k) for gap in rules.components[c].gaps(x))
    return all(region.holds(gap) for gap in gaps)
