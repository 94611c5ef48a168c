"""A theorem as JSON data, and back. docs/formats.md describes the format."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp

from ..certificates.writing import is_certificate_of
from ..display.certified import CheckOutcome
from ..errors import InputError
from ..notation.reading import read_logic, read_relations, read_value
from ..notation.scope import Scope
from ..notation.vectors import require_known
from ..rules.bandit import restore_rules
from ..rules.data import Rules
from ..rules.reading import general_scope
from ..rules.rule_text import dump_rules, writer_for
from ..sequences.recurrences import Recurrence
from ..sequences.terms import Unsupported
from ..signs.conditions import SIGNS
from ..signs.verdict import Values
from ..theorems.growth import BOUNDED, SLOW, Growth
from ..theorems.statement import Candidate, FailedStep, FixedSize, Inequality, Statement, with_disjoint_cases
from ..theorems.states import StateSpace
from ..theorems.theorem import Theorem, statement_of
from .stored_parts import dump_symbols, load_symbols


def dump_theorem(theorem: Theorem) -> dict[str, Any]:
    rules, finding = theorem.model.rules, theorem.finding
    data = {"parameters": dump_symbols(rules.parameters), "model": dump_rules(rules, signs=False)}
    if isinstance(finding, FailedStep):
        return {**data, "index": None, "undecided": _dump_failure(finding, rules)}
    check = theorem.independent_check
    certificate = (check.outcome and check.outcome.certificate) or check.stored
    return {**data, **_dump_statement(finding, rules), **({} if certificate is None else {"certificate": certificate})}


def _dump_condition(condition: sp.Basic, rules: Rules) -> str | None:
    return None if condition == sp.true else writer_for(rules)(condition)


def _dump_cases(formula: sp.Expr, rules: Rules) -> list[dict[str, Any]]:
    rows = formula.args if isinstance(formula, sp.Piecewise) else [(formula, sp.true)]
    return [{"formula": writer_for(rules)(value), "where": _dump_condition(case, rules)} for value, case in rows]


def _dump_point(point: Values, rules: Rules) -> dict[str, str]:
    text = writer_for(rules)
    return {text(name): text(value) for name, value in point.items()}


def _dump_inequality(fact: Inequality, rules: Rules) -> dict[str, Any]:
    data: dict[str, Any] = {
        "name": fact.name,
        "expression": writer_for(rules)(fact.expression),
        "relation": fact.relation,
        "where": _dump_condition(fact.where, rules),
    }
    return data if fact.counterexample is None else {**data, "counterexample": _dump_point(fact.counterexample, rules)}


def _dump_failure(failure: FailedStep, rules: Rules) -> dict[str, Any]:
    inequality = None if failure.inequality is None else _dump_inequality(failure.inequality, rules)
    data = {"step": failure.step, "reason": failure.reason, "inequality": inequality, "sizes": dict(failure.sizes)}
    if (candidate := failure.candidate) is not None:
        data["candidate"] = {
            "unproved_index": _dump_cases(candidate.index, rules),
            "where": _dump_condition(candidate.where, rules),
            "inequalities": [{"step": fact.step, **_dump_inequality(fact, rules)} for fact in candidate.inequalities],
            "tried": [_dump_point(point, rules) for point in candidate.tried],
        }
    return data


def _dump_statement(statement: Statement, rules: Rules) -> dict[str, Any]:
    text = writer_for(rules)

    def side(expr: sp.Expr) -> str:
        return f"({text(expr)})" if isinstance(expr, sp.Piecewise) else text(expr)

    return {
        "index": _dump_cases(statement.index, rules),
        **({} if statement.scaled is None else {"scaled_index": _dump_cases(statement.scaled, rules)}),
        **({} if statement.covered == sp.true else {"covered": text(statement.covered)}),
        "indexed": _dump_condition(statement.indexed, rules),
        "rising": statement.rising,
        "hypotheses": [f"{side(x.lhs)} {x.rel_op} {side(x.rhs)}" for x in statement.hypotheses],
        "growth": [[kind, text(expr)] for kind, expr in statement.growth],
        "recurrences": [
            {"name": rule.name, "step": rule.step, "meaning": rule.meaning}
            | {name: text(getattr(rule, name)) for name in ("formula", "start", "initial")}
            for rule in statement.recurrences
        ],
    }


def load_theorem(data: Mapping[str, Any]) -> Theorem:
    """A stored theorem is not proved again. Its cases are made disjoint, which older versions did not do."""
    model = restore_rules(data["model"], load_symbols(data["parameters"]).symbols)
    rules = model.rules
    functions = [*rules.functions, *(rule["name"] for rule in data.get("recurrences", []))]
    # A failed inequality has letters of the proof in it, which are not the model's.
    scope = general_scope(rules.components, rules.parameters, functions, closed=data["index"] is not None)
    if data["index"] is None:
        return Theorem(model, _load_failure(data["undecided"], rules, scope))
    try:
        theorem = Theorem(model, with_disjoint_cases(_load_statement(data, rules, scope), StateSpace(rules)))
    except Unsupported as error:
        raise InputError(f"no theorem covers {error}. Derive it anew.") from None
    if not isinstance(data.get("certificate", ""), str):
        raise InputError("its certificate is not text. Remove it, or derive the theorem anew.")
    check = theorem.independent_check
    check.stored = data.get("certificate")
    if check.stored is not None:
        holds = is_certificate_of(check.stored, rules, statement_of(theorem))
        unfit = CheckOutcome(None, "its stored certificate does not prove it", is_final=False)
        check.outcome = CheckOutcome(check.stored) if holds else unfit
    return theorem


def _value(text: str, scope: Scope) -> sp.Expr:
    return {"oo": sp.oo, "-oo": -sp.oo}[text] if text in ("oo", "-oo") else read_value(text, scope)


def _condition(text: str | None, scope: Scope) -> sp.Basic:
    if (found := sp.true if text is None else read_logic(text, scope).value) == sp.false:
        raise InputError("one of its conditions never holds. Derive the theorem anew.")
    return found


def _load_cases(data: Sequence[Mapping[str, Any]], scope: Scope) -> sp.Expr:
    rows = [(_value(row["formula"], scope), _condition(row["where"], scope)) for row in data]
    return rows[0][0] if len(rows) <= 1 else sp.Piecewise(*rows, evaluate=False)


def _load_point(data: Mapping[str, str], scope: Scope) -> Values:
    return Values({_value(name, scope): _value(value, scope) for name, value in data.items()})


def _load_inequality(step: str, data: Mapping[str, Any], scope: Scope) -> Inequality:
    point = data.get("counterexample")
    return Inequality(
        step,
        str(data["name"]),
        _value(data["expression"], scope),
        str(require_known(data["relation"], tuple(SIGNS), "inequality", "relation")),
        _condition(data["where"], scope),
        counterexample=None if point is None else _load_point(point, scope),
    )


def _load_failure(data: Mapping[str, Any], rules: Rules, scope: Scope) -> FailedStep:
    step, fact, candidate = str(data["step"]), data["inequality"], None
    if (stored := data.get("candidate")) is not None:
        candidate = Candidate(
            _load_cases(stored["unproved_index"], scope),
            tuple(_load_inequality(str(one["step"]), one, scope) for one in stored["inequalities"]),
            tuple(_load_point(point, scope) for point in stored["tried"]),
            _condition(stored["where"], scope),
            rules.symbols,
        )
    sizes = tuple(FixedSize(str(size), str(verdict)) for size, verdict in data["sizes"].items())
    inequality = None if fact is None else _load_inequality(step, fact, scope)
    return FailedStep(step, str(data["reason"]), inequality, sizes, candidate)


def _load_statement(data: Mapping[str, Any], rules: Rules, scope: Scope) -> Statement:
    recurrences = (
        Recurrence(
            sp.Function(rule["name"])(*rules.symbols),
            _value(rule["formula"], scope),
            _value(rule["start"], scope),
            _value(rule["initial"], scope),
            1 if rule["step"] > 0 else -1,
            str(rule["meaning"]),
        )
        for rule in data.get("recurrences", [])
    )
    relations = (relation for text in data["hypotheses"] for relation in read_relations(text, scope))
    growth = (
        Growth(str(require_known(kind, (SLOW, BOUNDED), "growth", "kind")), _value(text, scope))
        for kind, text in data["growth"]
    )
    return Statement(
        _load_cases(data["index"], scope),
        tuple(recurrences),
        tuple(sp.Rel(left, right, op, evaluate=False) for left, op, right, _ in relations),
        tuple(growth),
        None if data["rising"] is None else bool(data["rising"]),
        _condition(data["indexed"], scope),
        _load_cases(data["scaled_index"], scope) if "scaled_index" in data else None,
        _condition(data.get("covered"), scope),
    )
