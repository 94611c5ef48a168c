"""Reading a text a second time for display, with the names of `where` left in, as a paper has them."""

import contextlib
from collections.abc import Iterable, Iterator
from typing import TypeAlias

import sympy as sp
from sympy.core.function import AppliedUndef

from ...algebra.names import key
from ...errors import InputError, without_warnings
from ..scope import Scope
from .values import TreeEvaluator, definition_tree

Equations: TypeAlias = tuple[tuple[sp.Expr, sp.Expr], ...]
"""The definitions of `where`, each as (left side, right side)."""


@contextlib.contextmanager
def if_possible() -> Iterator[None]:
    """Give up quietly on an error, and repeat no warning. The first reading can be shown if the second fails."""
    with without_warnings(), contextlib.suppress(InputError):
        yield


def unexpanded(defined: Scope) -> tuple[Scope, Equations]:
    """A scope in which the defined names are parameters and unspecified functions, and their definitions."""
    defined_functions = [
        name for name in defined.definitions if defined.is_function(name) and not defined.declared(name)
    ]
    defined_values = [sp.Symbol(name) for name in defined.definitions if not defined.is_function(name)]
    functions = [*defined.functions, *defined_functions]
    scope = Scope(
        [*defined.symbols, *defined_values], general=True, states=defined.states, functions=functions, span=defined.span
    )
    scope.allows_exp_and_log, scope.sizes = defined.allows_exp_and_log, defined.sizes
    scope.eulers_letter = set(defined.eulers_letter)
    if defined.readings is not None:
        scope = scope.for_claim()
        scope.closed, scope.index_labels = True, defined.index_labels
    equations, evaluator = [], TreeEvaluator(scope)
    for name, clauses in defined.definitions.items():
        for _, arguments, body in clauses:
            variables = {item: sp.Symbol(item) for item in arguments if isinstance(item, str)}
            given = [variables[item] if isinstance(item, str) else evaluator.value(item, {}) for item in arguments]
            left = sp.Function(scope.declared(name))(*given) if arguments else sp.Symbol(name)
            equations.append((left, evaluator.value(definition_tree(body, scope, variables), variables)))
    return scope, tuple(equations)


def needed(equations: Equations, exprs: Iterable[sp.Basic]) -> Equations:
    """The definitions that the expressions use, directly or not."""
    names: set[str] = set()
    pending = list(exprs)
    while pending:
        expr = pending.pop()
        new = {key(part.name) for part in expr.free_symbols | expr.atoms(AppliedUndef)} - names
        names |= new
        pending += [right for left, right in equations if key(left.name) in new]
    return tuple((left, right) for left, right in equations if key(left.name) in names)
