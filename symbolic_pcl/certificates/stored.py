"""Whether a stored certificate is about a given theorem, whose formulas SymPy may have rearranged on reading them."""

from __future__ import annotations

import json
from typing import Any

import sympy as sp

from .. import checker
from ..checker.trees import RELATIONS
from ..theorems.canonical import canonical

ARITHMETIC = {"+": sp.Add, "*": sp.Mul, "^": sp.Pow}


def proves(certificate: str, model: Any, statement: Any) -> bool:
    """This raises `Refused` if the certificate does not hold.

    The checker takes it for granted that what is assumed has a value. So K + 0/(i - 2) > 0 says more than K > 0, though
    SymPy makes them the same. The proof must therefore hold with the theorem's own assumptions, as they are written.
    """
    checker.check(certificate)
    stored = json.loads(certificate)
    if _normal([stored["model"], stored["statement"]]) != _normal([model, statement]):
        return False
    own = stored | {
        "model": stored["model"] | {"assumptions": model["assumptions"]},
        "statement": stored["statement"] | {key: statement[key] for key in ("hypotheses", "growth")},
    }
    return own == stored or bool(checker.check(json.dumps(own)))


def _normal(data: Any) -> Any:
    """The same data, with each formula multiplied out, and each relation and conjunction in one arrangement."""
    if isinstance(data, dict):
        return {key: value if key in ("parameters", "functions") else _normal(value) for key, value in data.items()}
    if not isinstance(data, list):
        return canonical(_expression(data)) if type(data) in (int, str) else data
    operation = data[0] if data and isinstance(data[0], str) else None
    if operation in RELATIONS:
        return canonical(sp.Rel(*map(_expression, data[1:]), operation, evaluate=False))
    if operation in ("and", "or"):
        return operation, frozenset(map(_normal, data[1:]))
    return canonical(_expression(data)) if operation in ARITHMETIC else tuple(map(_normal, data))


def _expression(tree: Any) -> sp.Expr:
    """An operation other than arithmetic becomes a symbol, which is named for its normal form."""
    if not isinstance(tree, list):
        return sp.Symbol(tree) if isinstance(tree, str) else sp.Integer(tree)
    if tree[0] in ARITHMETIC:
        return ARITHMETIC[tree[0]](*map(_expression, tree[1:]))
    return sp.Symbol(f"({_normal(tree)})")
