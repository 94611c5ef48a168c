"""A model and what is said of it, as the trees of a certificate. docs/certificates.md describes them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ..rules.data import Rules
from ..sequences.assumptions import ASSUMED, Assumption
from ..sequences.recurrences import Recurrence
from ..sequences.terms import Unsupported, sequence_terms
from ..signs.conditions import OPS
from ..theorems.assumptions import list_assumptions
from ..theorems.growth import BOUNDED
from ..theorems.marginal_work.shape import shape_of
from ..theorems.statement import Statement, as_constraints
from .assumptions import explicit_assumptions

OPERATIONS = {sp.Add: "+", sp.Mul: "*", sp.And: "and", sp.Or: "or", sp.Not: "not"}


def tree(expr: sp.Basic) -> Any:
    """A formula or a condition.

    >>> tree(sp.Symbol("x") / 2 < 1)
    ['<', ['*', ['^', 2, -1], 'x'], 1]
    """
    if expr in (sp.true, sp.false):
        return bool(expr)
    if expr in (sp.oo, -sp.oo):
        return ["infinity", 1 if expr > 0 else -1]
    if expr.is_Rational:
        return int(expr) if expr.q == 1 else ["^", expr.q, -1] if expr.p == 1 else ["*", expr.p, ["^", expr.q, -1]]
    if expr.is_Symbol:
        return expr.name
    if type(expr) in OPERATIONS:
        return [OPERATIONS[type(expr)], *map(tree, expr.args)]
    if isinstance(expr, sp.Rel):
        return [expr.rel_op, tree(expr.lhs), tree(expr.rhs)]
    if expr.is_Pow and expr.exp.is_Rational and expr.exp.q == 2:
        root = ["sqrt", tree(expr.base)]
        return root if expr.exp.p == 1 else ["^", root, expr.exp.p]
    if expr.is_Pow:
        return ["^", tree(expr.base), tree(expr.exp)]
    if isinstance(expr, AppliedUndef):
        return ["call", expr.name, *map(tree, expr.args)]
    if isinstance(expr, sp.Piecewise):
        return ["cases", *([tree(value), tree(condition)] for value, condition in expr.args)]
    if isinstance(expr, sp.ITE):
        condition, then, otherwise = map(tree, expr.args)
        return ["or", ["and", condition, then], ["and", ["not", condition], otherwise]]
    if isinstance(expr, sp.Max | sp.Min | sp.Abs):
        found, *others = map(tree, (expr.args[0], -expr.args[0]) if isinstance(expr, sp.Abs) else expr.args)
        for other in others:
            found = ["min" if isinstance(expr, sp.Min) else "max", found, other]
        return found
    if isinstance(expr, sp.Sum | sp.Product):
        *inner, limits = expr.limits
        term, limits = _in_arguments(expr.func(expr.function, *inner) if inner else expr.function, *limits)
        return ["sum" if isinstance(expr, sp.Sum) else "product", tree(term), *map(tree, limits)]
    if isinstance(expr, sp.floor):
        return ["floor", _logarithm(expr.args[0]) or tree(expr.args[0])]
    raise Unsupported(f"a formula with {type(expr).__name__} in it")


def _in_arguments(term: sp.Expr, j: sp.Symbol, first: sp.Expr, last: sp.Expr) -> tuple[sp.Expr, tuple[sp.Expr, ...]]:
    """A sum over f(h + j) or f(h - j) as one over f(j), since the checker allows only one counter in an argument."""
    arguments = {x for call in term.atoms(AppliedUndef) for x in call.args if x.has(j)}
    forms = {x - x.as_coeff_Add()[0] for x in arguments}
    if len(forms) != 1 or (slope := (form := forms.pop()).diff(j)) not in (1, -1):
        return term, (j, first, last)
    ends = [form.xreplace({j: end}) if end != sp.oo else slope * end for end in (first, last)]
    return term.xreplace({j: slope * (j - form + slope * j)}), (j, *ends[:: int(slope)])


def _logarithm(expr: sp.Expr) -> Any:
    """The tree of plus or minus log(a)/log(b), or None for another formula."""
    sign, factors = expr.as_coeff_mul()
    above = [x.args[0] for x in factors if isinstance(x, sp.log)]
    below = [x.base.args[0] for x in factors if x.is_Pow and x.exp == -1 and isinstance(x.base, sp.log)]
    if sign in (1, -1) and len(factors) == 2 and above and below:
        return ["log", tree(above[0]), tree(below[0] ** sign)]
    return None


def model_tree(rules: Rules) -> dict[str, Any]:
    if len(rules.sizes) > 1:
        raise Unsupported("a model with several sizes")
    if rules.real_component is not None and not rules.real_component.is_bounded:
        raise Unsupported("a real state whose range is unbounded")
    varying = {} if rules.real else shape_of(rules).varying_arguments()
    terms = sequence_terms(*rules.entries(), *(expr for expr, _ in rules.assumed))
    return {
        "state": [
            [x.name, None if low == -sp.oo else tree(low), None if high is None else tree(high)]
            for x, low, high in rules.components
        ],
        "level": (rules.real or shape_of(rules).level).name,
        "real": rules.real is not None,
        "size": rules.sizes[0].name if rules.sizes else None,
        "parameters": [symbol.name for symbol in rules.parameters],
        "functions": {name: varying.get(name, 0) for name in sorted(term.name for term in terms)},
        "continuous": rules.continuous,
        "discount": tree(rules.discount),
        "actions": [
            {
                "moves": [[list(map(tree, move.target)), tree(move.chance)] for move in moves],
                "cost": tree(cost),
                "work": tree(work),
            }
            for moves, cost, work in zip(rules.moves, rules.costs, rules.work, strict=True)
        ],
        "assumptions": _relations(rules, list_assumptions(rules)),
    }


def _relations(rules: Rules, assumptions: Iterable[Assumption]) -> list[Any]:
    pairs = explicit_assumptions(rules, assumptions)
    return [[[OPS[signs], tree(expr), 0], tree(condition)] for (expr, signs), condition in pairs]


def recurrence_tree(rule: Recurrence) -> list[Any]:
    return [rule.name, tree(rule.formula), None if rule.start.is_infinite else tree(rule.start), rule.step]


def theorem_tree(statement: Statement, rules: Rules) -> dict[str, Any]:
    hypotheses = (Assumption(*constraint, ASSUMED) for constraint in as_constraints(statement.hypotheses))
    return {
        "hypotheses": _relations(rules, hypotheses),
        "growth": [[tree(expr), kind == BOUNDED] for kind, expr in statement.growth],
        "recurrences": list(map(recurrence_tree, statement.recurrences)),
        "where": scope_tree(statement.covered, rules),
        "indexed": tree(statement.indexed),
        "index": [[tree(statement.index), True]],
        "scaled": [] if statement.scaled is None else [[tree(statement.scaled), True]],
        "poles": False,
    }


def scope_tree(condition: sp.Basic, rules: Rules) -> Any:
    """The checker looks for the bounds on a real state with that state on the left."""
    parts = [
        tree(x.reversed if isinstance(x, sp.Rel) and x.rhs == rules.real else x) for x in sp.And.make_args(condition)
    ]
    return parts[0] if len(parts) == 1 else ["and", *parts]
