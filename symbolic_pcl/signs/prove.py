"""`prove`: identities and inequalities between rational functions."""

from dataclasses import replace
from typing import Any

import sympy as sp

from ..algebra.names import Scope
from ..algebra.rings import is_zero
from ..errors import known_keywords
from ..notation.reading import located, read_relations, symbols_in
from ..parts import COMPARISONS, Part, counted, listed
from .conditions import SIGNS
from .domain import Domain, defined, is_compound, read_assumptions, read_condition
from .verdict import DEFAULT_TIMEOUT, Claim, Verdict, judge


@known_keywords
def prove(claim: Any, assume: Any = (), *, timeout: float | None = DEFAULT_TIMEOUT) -> Verdict:
    """Prove or refute an identity or inequality, wherever the assumptions hold and it is defined.

    Claims and assumptions are SymPy relations, plain text or LaTeX.

    >>> prove("beta^2 < beta", assume="0 < beta < 1").holds
    True
    >>> prove("beta^2 < beta", assume="beta > 0").region
    beta < 1
    """
    scope = Scope(symbols_in(claim, assume))
    with located("claim"):
        relations = read_relations(claim, scope)
    given = assume if isinstance(assume, list | tuple) else [assume]
    constraints = read_assumptions([item for item in given if item is not None and not is_compound(item)], scope)
    within = read_condition([item for item in given if is_compound(item)], scope)
    sides = [side for relation in relations for side in (relation.left, relation.right)]
    domain = Domain.of(scope.symbols, [*constraints, *defined(*sides)])
    written: list[list[Part]] = [[left, COMPARISONS[op], right] for left, op, right in relations]
    claims = [
        Claim(
            relation.left - relation.right, SIGNS[relation.op], i, ("What fails: ", *parts) if len(written) > 1 else ()
        )
        for i, (relation, parts) in enumerate(zip(relations, written, strict=True))
    ]
    verdict = judge(domain, claims, listed(written, " and ") or ["true"], timeout, within)
    read = tuple(sp.Rel(left, right, op, evaluate=False) for left, op, right in relations)
    verdict = replace(verdict, claim=read[0] if len(read) == 1 else read)
    if verdict.witness is None:
        return verdict
    left, op, right = relations[verdict.witness]
    hint = factor_hint(left, right, domain, "the left side", "the right side") if op == "==" else ()
    return replace(verdict, witness=read[verdict.witness], _hint=hint)


def factor_hint(claimed: sp.Expr, true: sp.Expr, domain: Domain, claimed_name: str, true_name: str) -> tuple[Part, ...]:
    """A sentence, if one expression is the other with the wrong sign or times a simple factor."""
    if is_zero(claimed) or is_zero(true):
        return ()
    quotient = domain.natural(claimed / true)
    if claimed.is_Rational and true.is_Rational:
        places = next((k for k in range(1, 40) if 10**k % claimed.q == 0), 0)
        if places and claimed.q > 1 and 2 * abs(claimed - true) * 10**places <= 1:
            return (f"{claimed_name} is not exact, but is {true_name} rounded to {counted(places, 'decimal')}.",)
    if max(max(abs(number.p), number.q) for number in quotient.atoms(sp.Rational) | {sp.S.One}) > 100:
        return ()
    if quotient == -1:
        return (f"the sign is reversed: {claimed_name} is minus {true_name}.",)
    size = sp.count_ops(quotient)
    if quotient == 1 or size > 4 or (quotient.free_symbols and size >= sp.count_ops(claimed) + sp.count_ops(true)):
        return ()
    return f"{claimed_name} is {true_name} times ", quotient, "."
