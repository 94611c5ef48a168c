"""A claimed index, read as branches: formulas with the conditions under which each is claimed."""

import re
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import sympy as sp

from ..algebra.names import Scope
from ..algebra.reading import located, read_value, require_known
from ..errors import InputError, shorten
from ..signs.conditions import Clauses
from ..signs.domain import read_condition
from .arm import RestlessBandit

INFINITY = re.compile(r"[$\s]*([-−+]?)\s*(?:oo|inf|infinity|\\infty|∞)[$\s]*")
PUNCTUATION = re.compile(r"(?:\\[,;!]|\s|(?<!\\right)[.,;])+((?:\$+|\\\]|\\\))?)\s*$")
CASES = re.compile(r"[$\s]*\\begin\{(d?cases)\}(.*)\\end\{\1\}[$\s.,]*", re.DOTALL)
FILLER = re.compile(r"\\(?:text|mbox|textrm)\{\s*(?:if|for|when)?\s*\}|[\s,.;]+$")


class Branch(NamedTuple):
    """`formula` is None for the claim that the state has no index."""

    formula: sp.Expr | None
    clauses: Clauses = ((),)


def _formula(value: Any, scope: Scope) -> sp.Expr | None:
    if isinstance(value, str):
        value = value[:-40] + PUNCTUATION.sub(r"\1", value[-40:])
        if match := INFINITY.fullmatch(value):
            return sp.oo if match[1] in "+" else -sp.oo
    elif value is None or (isinstance(value, float | sp.Expr) and value in (sp.oo, -sp.oo)):
        return None if value is None else sp.oo * sp.sign(value)
    return read_value(value, scope)


def read_claims(claims: Any, arm: RestlessBandit) -> dict[Hashable, list[Branch]]:
    if not isinstance(claims, Mapping) or not claims:
        raise InputError(
            f"claims: got {shorten(repr(claims))}. Give a mapping from states to formulas, such as {{0: 'beta/2'}}."
        )
    read, scope = {}, Scope(arm.parameters, closed=True)
    for state, claim in claims.items():
        with located(f"claim for state {require_known(state, arm.states, 'claims')!r}"):
            read[state] = _read_claim(claim, scope)
    return {state: read[state] for state in arm.states if state in read}


def _read_claim(claim: Any, scope: Scope) -> list[Branch]:
    """Text may begin with a name and `=`, end with punctuation, and be a LaTeX `cases`."""
    if isinstance(claim, sp.Piecewise):
        return [
            Branch(_formula(formula, scope), read_condition(condition, scope, "condition"))
            for formula, condition in claim.args
        ]
    if not isinstance(claim, str):
        return [Branch(_formula(claim, scope))]
    name, equals, rest = claim.partition("=")
    if equals and "cases}" not in name:
        if re.search(r"[<>!]|\\[a-z]*frac", name) or re.search(
            r"[-+*/]", re.sub(r"\([^()]*\)|\{[^{}]*\}|\^\*", "", name[:200])
        ):
            raise InputError("it is a relation. Give the index alone, or as `name = formula`; `prove` takes relations.")
        claim = ("$" if "$" in name else "") + rest
    if (match := CASES.fullmatch(claim)) is None:
        return [Branch(_formula(claim, scope))]
    branches = []
    for row in filter(str.strip, re.split(r"\\\\(?:\[[0-9.]+[a-z]+\])?", match[2])):
        formula, _, condition = row.partition("&")
        last = "otherwise" in condition or "else" in condition
        branches.append(
            Branch(
                _formula(formula, scope),
                ((),) if last else read_condition(FILLER.sub("", condition.strip()), scope, "condition"),
            )
        )
    if not branches:
        raise InputError("its `cases` has no rows. Give a formula and a condition in each.")
    return branches
