"""A claimed index, read as branches: formulas with the conditions under which each is claimed."""

import re
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import sympy as sp

from ..algebra.names import GREEK, GREEK_NAMES, Scope
from ..errors import InputError, shorten
from ..notation.lexer import SPACING, normalize
from ..notation.reading import located, read_value, require_known
from ..signs.conditions import Clauses, Constraint
from ..signs.domain import read_condition
from .arm import RestlessBandit

INFINITY = re.compile(r"([-−+]?)\s*(?:oo|inf|infinity|\\infty|∞)")
EQUALS = re.compile(r"_\{[^{}]*\}|(:?=|\\(?:triangleq|equiv|coloneqq)(?![a-z])|[≜≡≔])")
ENDING = re.compile(rf"(?:[.,;]|(?:\\q?quad|\\hfill|\s\s|[.,;])\s*\([A-Z]?[0-9.]+[a-z]?\)|{SPACING})++\Z")
"""Punctuation, closing delimiters, and an equation number that is set apart."""
CASES = re.compile(
    r"(?:\\begin\{d?cases\}|\\left\\\{\s*\\begin\{array\}\{\w+\})(.*)\\end\{(?:d?cases|array)\}", re.DOTALL
)
FILLER = re.compile(r"\\(?:text|mbox|textrm)\{\s*(?:if|for|when)?\s*\}")
_GREEK = "|".join(sorted(GREEK_NAMES))
_STYLES = "math[a-z]+|text|operatorname|boldsymbol|bm|bar|overline|(?:wide)?(?:hat|tilde)"
NAME = re.compile(
    rf"(?:\\(?:{_STYLES}) ?\{{\\?[A-Za-z]+\}}|\\?(?:var)?(?:{_GREEK})|[Ii]ndex|[A-Za-z{''.join(GREEK)}])[0-9]*"
    r"(?: ?_ ?(?:\{(?:[^{}]|\{[^{}]*\})+\}|\([\w, ]+\)|\\?[A-Za-z0-9]+)"
    r"| ?\^ ?(?:\*|\\ast|\\star|[A-Z]|\{[\\A-Za-z{}* ]+\})|\*)*"
    r"(?: ?[(\[][\w\\,; ]+[)\]])?"
)
"""What may stand left of `=`: one letter with marks and arguments, and no factor or power."""


class Branch(NamedTuple):
    """`formula` is None for the claim that the state has no index."""

    formula: sp.Expr | None
    clauses: Clauses = ((),)


def read_claims(claims: Any, arm: RestlessBandit, where: Any = None) -> dict[Hashable, list[Branch]]:
    """`where` defines names that the claims use and the model lacks. Each may use those before it."""
    if not isinstance(claims, Mapping) or not claims:
        raise InputError(
            f"claims: got {shorten(repr(claims))}. Give a mapping from states to formulas, such as {{0: 'beta/2'}}."
        )
    if where is not None and not isinstance(where, Mapping):
        raise InputError("where: give a mapping from names to formulas, such as {'rho': 'lambda/mu'}.")
    scope = Scope(arm.parameters, closed=True)
    meanings: dict[sp.Symbol, sp.Expr] = {}

    def expanded(expr: sp.Expr) -> sp.Expr:
        return read_value(expr.xreplace(meanings), scope) if expr.free_symbols & meanings.keys() else expr

    for name, text in (where or {}).items():
        with located(f"where, {shorten(str(name))}"):
            meaning, symbol = expanded(read_value(text, scope)), read_value(str(name), Scope())
            if not symbol.is_Symbol or scope.find(symbol.name):
                raise InputError("this is no new name. Define only names that the model lacks.")
        meanings[symbol] = meaning
        scope = Scope([*scope.symbols, symbol], closed=True)
    read = {}
    for state, claim in claims.items():
        with located(f"claim for state {require_known(state, arm.states, 'claims')!r}"):
            read[state] = [
                Branch(
                    None if formula is None else expanded(formula),
                    tuple(tuple(Constraint(expanded(expr), signs) for expr, signs in clause) for clause in clauses),
                )
                for formula, clauses in _read_claim(claim, scope)
            ]
    return {state: read[state] for state in arm.states if state in read}


def _trimmed(text: str) -> str:
    text = text[:-200] + ENDING.sub("", text[-200:])
    return re.sub(rf"\A(?:{SPACING})++", "", text)


def _formula(value: Any, scope: Scope) -> sp.Expr | None:
    if isinstance(value, str):
        if match := INFINITY.fullmatch(value := _trimmed(value)):
            return sp.oo if match[1] in "+" else -sp.oo
    elif value is None or (isinstance(value, float | sp.Expr) and value in (sp.oo, -sp.oo)):
        return None if value is None else sp.oo * sp.sign(value)
    return read_value(value, scope)


def _right_side(text: str) -> str:
    """The text after a leading `name =`, if it has one."""
    equals = next((match for match in EQUALS.finditer(text) if match[1]), None)
    if equals is None or re.search(r"\\begin\{(d?cases|array)", name := text[: equals.start()]):
        return text
    if len(name) > 200 or not NAME.fullmatch(re.sub(rf"(?:{SPACING})+", " ", name).strip()):
        raise InputError(
            f"it is a relation: {shorten(name.strip())!r} is more than the name of the index. Solve for the index, "
            "and give it alone. Conditions go in `assume`."
        )
    return text[equals.end() :]


def _read_claim(claim: Any, scope: Scope) -> list[Branch]:
    if isinstance(claim, sp.Piecewise):
        return [
            Branch(_formula(formula, scope), read_condition(condition, scope, "condition"))
            for formula, condition in claim.args
        ]
    if not isinstance(claim, str):
        return [Branch(_formula(claim, scope))]
    claim = _right_side(normalize(claim))
    match = CASES.search(claim) if claim.count(r"\begin") < 5 else None
    if match is None or _trimmed(claim[: match.start()] + " " + claim[match.end() :]):
        return [Branch(_formula(claim, scope))]
    branches = []
    for row in filter(str.strip, re.split(r"\\\\(?:\[[0-9.]+[a-z]+\])?", match[1])):
        formula, _, condition = row.partition("&")
        last = "otherwise" in condition or "else" in condition
        clauses = ((),) if last else read_condition(_trimmed(FILLER.sub("", condition)), scope, "condition")
        branches.append(Branch(_formula(formula, scope), clauses))
    if not branches:
        raise InputError("its `cases` has no rows. Give a formula and a condition in each.")
    return branches
