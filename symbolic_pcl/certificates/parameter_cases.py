"""Statements with a case such as lambda = mu, where the closed form of a geometric sum would divide by 0.

The checker treats such a case as a model of its own, with mu in the place of lambda. Its hints come from a proof of
that model.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import sympy as sp

from ..budget import seconds_left
from ..rules.data import Rules
from ..sequences.terms import Unsupported
from ..signs.conditions import ZERO, Constraint
from ..theorems.findings import find
from ..theorems.method import Argument, ProvedStatement
from .formula_hints import FormulaHints
from .trees import tree


class ParameterCase(NamedTuple):
    """`rules` is the model in which the `parameter` has the `value`, and `argument` is the proof of its theorem."""

    parameter: sp.Symbol
    value: sp.Expr
    rules: Rules
    argument: Argument


def parameter_cases(formulas: sp.Basic, rules: Rules) -> list[ParameterCase]:
    """One for each equation that is assumed, or else that is in the formulas. It must make a parameter a polynomial
    in the others."""
    gaps = _assumed_equations(rules) or {relation.lhs - relation.rhs for relation in formulas.atoms(sp.Eq, sp.Ne)}
    solutions: dict[tuple[sp.Symbol, sp.Expr], None] = {}
    for gap in sorted((gap for gap in gaps if gap.free_symbols <= set(rules.parameters)), key=sp.default_sort_key):
        linear = (x for x in rules.parameters if gap.has(x) and gap.is_polynomial() and gap.diff(x).is_Rational)
        if (parameter := next(linear, None)) is not None:
            solutions[parameter, sp.expand(parameter - gap / gap.diff(parameter))] = None
    return [_proved_case(parameter, value, rules) for parameter, value in solutions]


def _assumed_equations(rules: Rules) -> set[sp.Expr]:
    return {expr for expr, signs in rules.assumed if signs == ZERO and expr.free_symbols <= set(rules.parameters)}


def _proved_case(parameter: sp.Symbol, value: sp.Expr, rules: Rules) -> ParameterCase:
    values = {parameter: value}
    assumed = (Constraint(expr.xreplace(values), signs) for expr, signs in rules.assumed)
    others = (other for other in rules.parameters if other != parameter)
    changed = rules.substituted(values, others, (constraint for constraint in assumed if not constraint.expr.is_number))
    changed = replace(changed, discount=rules.discount.xreplace(values))
    found = find(changed, seconds_left())
    if not isinstance(found, ProvedStatement) or found.statement.hypotheses:
        raise Unsupported(f"the case {parameter} = {value}")
    return ParameterCase(parameter, value, changed, found.argument)


class HintsByCase:
    """There is a source of hints for each case, and then one for all other values. `current` is the one in use."""

    def __init__(self, cases: Sequence[ParameterCase], sources: Sequence[FormulaHints], rules: Rules) -> None:
        self._excluded = sources[-1] if cases and _assumed_equations(rules) else None  # no other values are allowed
        self._equations = [[case.parameter.name, tree(case.value)] for case in cases]
        self._sources, self.current = iter(sources), sources[0]

    def answer(self, question: str, *about: Any) -> Any:
        if question == "equations":
            return self._equations
        if question == "least general size":  # the first question of each case
            self.current = next(self._sources)
        hint = self.current.answer(question, *about)
        return "contradiction" if question == "method" and self.current is self._excluded else hint
