"""The domain of a theorem, as relations about a general state."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from ..signs.conditions import own_constraints
from .by_sizes import assumed_domain
from .data import Rules
from .proof.growth import SLOW, Growth
from .proof.prover import never_zero
from .proof.terms import Unsupported, applied
from .proof.walk import Walk


def general_domain(rules: Rules, growth: Sequence[Growth]) -> sp.Basic:
    whole = {*rules.symbols, *rules.sizes}
    shown = rules.written or rules
    relations = [constraint.relation() for constraint in own_constraints(rules.parameters)]

    def is_open(expr: sp.Expr) -> bool:
        return bool(expr.free_symbols - whole or applied(expr))

    for side in shown.moves:
        chances = [move.chance for move in side]
        for chance in filter(is_open, chances if rules.continuous else [*chances, 1 - sp.Add(*chances)]):
            fixed, varying = chance.as_independent(*whole, as_Add=False)
            middle = {symbol: sp.Integer(1000 if symbol in rules.sizes else 3) for symbol in whole}
            chance = fixed if not is_open(varying) and varying.xreplace(middle).is_positive else chance
            strict = not chance.free_symbols & whole or _never_zero(chance, rules)
            relations.append(sp.Rel(chance, 0, ">" if strict else ">=", evaluate=False))
    if is_open(shown.discount):
        relations.append(sp.Gt(shown.discount, 0, evaluate=False))
        relations += [] if rules.continuous else [sp.Lt(shown.discount, 1, evaluate=False)]
    for kind, expr in growth:
        (i,) = rules.symbols
        rate = sp.Limit(sp.log(1 + abs(expr)) / i if kind == SLOW else expr, i, sp.oo)
        relations.append(sp.Rel(rate, 0 if kind == SLOW else sp.oo, "==" if kind == SLOW else "<", evaluate=False))
    return sp.And(assumed_domain(rules), *relations)


def _never_zero(chance: sp.Expr, rules: Rules) -> bool:
    """A chance is positive except at the states where it is identically zero."""
    try:
        return never_zero(chance, Walk(rules).states)
    except Unsupported:
        return False
