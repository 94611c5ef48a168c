"""Results as JSON. docs/export.md describes the format. Every formula is exact text in the package's grammar."""

from __future__ import annotations

import copy
import json
from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

import sympy as sp

from ..algebra.names import Scope
from ..algebra.natural import natural_number
from ..cases.case import Case, Cases
from ..cases.problem import UNDECIDED, Problem
from ..errors import InputError, shorten
from ..notation.parser import Parser
from ..notation.reading import plain_label, require_known
from ..notation.size import measure
from ..polyhedra.families import Precedence, Product
from ..polyhedra.greedoid import Greedoid
from ..shown import Vector
from ..signs.conditions import OPS, Constraint, dump_condition, load_condition
from ..signs.verdict import Values
from ..views.formulas import to_text

if TYPE_CHECKING:
    from ..cases.result import Result

R = TypeVar("R", bound="Result")
FORMAT, VERSION = "symbolic_pcl", 1
ASSUMPTIONS = ("positive", "negative", "nonnegative", "nonpositive", "nonzero", "real")


def dump_label(label: Hashable) -> Any:
    if isinstance(label, tuple):
        return [dump_label(item) for item in label]
    if label is None or isinstance(label, str | int | float):
        return label
    raise InputError(
        f"The label {shorten(repr(label))} cannot be stored in JSON. Use numbers, texts or tuples of them."
    )


def dump_labels(labels: Iterable[Hashable]) -> list[Any]:
    return [dump_label(label) for label in labels]


def dump_expr(expr: sp.Expr | None) -> str | None:
    return None if expr is None else to_text(expr)


def load_expr(text: str | None, scope: Scope) -> sp.Expr | None:
    if text is None or text in ("oo", "-oo"):
        return None if text is None else sp.oo if text == "oo" else -sp.oo
    expr = Parser(text, scope, stored=True).expression()
    measure(expr.xreplace(dict.fromkeys(expr.atoms(sp.CRootOf), sp.Dummy())))
    return expr


def dump_values(values: Values | None) -> dict[str, Any] | None:
    return None if values is None else {symbol.name: dump_expr(value) for symbol, value in values.items()}


def load_values(data: Mapping[str, str] | None, scope: Scope) -> Values | None:
    return (
        None if data is None else Values({scope.resolve(name): load_expr(text, scope) for name, text in data.items()})
    )


def dump_symbols(symbols: Iterable[sp.Symbol]) -> dict[str, list[str]]:
    """Each name, with the assumption from which the Symbol's others follow."""
    return {
        symbol.name: next(
            ([name] for name in ASSUMPTIONS if symbol == sp.Symbol(symbol.name, **{name: True})),
            [name for name in ASSUMPTIONS if getattr(symbol, f"is_{name}")],
        )
        for symbol in symbols
    }


def load_symbols(data: Mapping[str, list[str]]) -> Scope:
    symbols = [
        sp.Symbol(name, **{str(require_known(fact, ASSUMPTIONS, "parameters", "assumption")): True for fact in facts})
        for name, facts in data.items()
    ]
    return Scope(symbols, closed=True)


def dump_family(greedoid: Greedoid) -> dict[str, Any]:
    family = greedoid._family
    ground = dump_labels(greedoid.ground)
    if isinstance(family, Precedence):
        return {"ground": ground, "pairs": dump_labels(family.pairs)}
    if isinstance(family, Product):
        return {"ground": ground, "factors": [dump_family(factor) for factor in greedoid._factors()]}
    return {
        "ground": ground,
        "sets": [dump_labels(greedoid._labels(members).values) for members in greedoid._all_sets()],
    }


def load_family(data: Mapping[str, Any]) -> Greedoid:
    if "pairs" in data:
        return Greedoid.precedence(data["ground"], data["pairs"])
    if "factors" in data:
        first, second = map(load_family, data["factors"])
        return first * second
    greedoid = Greedoid(data["sets"])
    return greedoid._set([plain_label(label) for label in data["ground"]], greedoid._family)


def dump_greedy(problem: Any) -> dict[str, Any]:
    """The data of `adaptive_greedy` or `minimize`, with the weights and b listed for every set."""
    weighted, scope = problem.weighted, copy.deepcopy(problem.scope)
    polytope, sets = getattr(problem, "polytope", None), []
    for members in weighted.greedoid._all_sets()[1:]:
        weights = weighted._weights_in(members, scope)
        row: dict[str, Any] = {
            "set": dump_labels(weights),
            "weights": [dump_expr(weight) for weight in weights.values()],
        }
        if polytope is not None:
            row["b"] = dump_expr(polytope._b(members, scope))
        sets.append(row)
    return {
        "parameters": dump_symbols(scope.symbols),
        "used": [symbol.name for symbol in problem.scope.symbols],
        "family": dump_family(weighted.greedoid),
        "assume": dump_constraints(weighted._constraints),
        "sets": sets,
        "costs": [dump_expr(cost) for cost in problem.costs],
        "fixed": dump_values(Values(problem.values)),
        **({} if polytope is None else {"assume_extended": problem.trusted}),
    }


def dump_constraints(constraints: Iterable[Constraint]) -> list[str]:
    """With the negative terms moved to the right."""
    found = []
    for expr, signs in constraints:
        right = -sp.Add(*(term for term in sp.Add.make_args(expr) if term.as_coeff_Mul()[0] < 0))
        found.append(f"{to_text(expr + right)} {OPS[signs]} {to_text(right)}")
    return found


def _dump_case(case: Case) -> dict[str, Any]:
    data = {
        "condition": dump_condition(case.condition),
        "sample": dump_values(case.sample),
        "verdict": case.verdict,
        "order": None if case.order is None else dump_labels(case.order),
        "indices": None if case.indices is None else [dump_expr(index) for index in case.indices.values()],
        "reason": case.reason,
    }
    if (witness := case.witness) is not None:
        data["witness"] = {
            "state": dump_label(witness.state),
            "kind": witness.kind,
            "passive_at": dump_expr(witness.passive_at),
            "active_at": dump_expr(witness.active_at),
            "point": dump_values(witness.point),
        }
    return data


def dump(result: Result, kind: str, model: Mapping[str, Any]) -> str:
    data = {
        "format": FORMAT,
        "version": VERSION,
        "kind": kind,
        "model": model,
        "labels": dump_labels(result._problem.labels),
        "domain": dump_condition(result._problem.domain.condition),
        "at": dump_values(result._point),
        "cases": [_dump_case(case) for case in result.cases],
    }
    return json.dumps(data, indent=1)


def load_result(kind: type[R], problem: Problem, data: Mapping[str, Any]) -> R:
    scope, labels = Scope(problem.domain.symbols, closed=True), problem.labels

    def formula(text: str | None) -> sp.Expr | None:
        expr = load_expr(text, scope)
        if expr is None or not expr.free_symbols:
            return None if expr is None else natural_number(expr)
        return problem.space.write(problem.space.ring.ratio(expr))

    def load_case(case: Mapping[str, Any]) -> Case:
        verdict = str(require_known(case["verdict"], problem.headlines, "cases", "verdict"))
        order = (
            None if case["order"] is None else tuple(require_known(label, labels, "order") for label in case["order"])
        )
        indices = (
            None
            if case["indices"] is None
            else Vector.of("gamma", dict(zip(labels, map(formula, case["indices"]), strict=True)))
        )
        reason = str(case["reason"]) if verdict == UNDECIDED else None
        return kind._case(
            load_condition(case["condition"], scope),
            load_values(case["sample"], scope),
            verdict,
            order,
            indices,
            reason,
            problem,
        )

    if not data["cases"]:
        raise InputError("it has no cases")
    return kind(Cases(map(load_case, data["cases"])), problem, _point=load_values(data["at"], scope))
