"""`Derivation.verify`: whether published formulas are an arm's indices."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import sympy as sp

from ..algebra.names import Scope
from ..budget import Exhausted, time_limit, unhurried
from ..cases.case import Case
from ..cases.problem import UNDECIDED
from ..errors import InputError
from ..notation.reading import divisors
from ..parts import EQUALS, Label, Named, Part, listed
from ..shown import Table
from ..signs.conditions import NONZERO, ZERO, either
from ..signs.domain import read_condition
from ..signs.prove import factor_hint
from ..signs.space import Space
from ..signs.verdict import Claim, Finding, Verdict, examine, to_verdict
from .claims import Branch, read_claims

if TYPE_CHECKING:
    from .derivation import Derivation


def verify(
    result: Derivation, claims: Mapping[Hashable, Any], assume: Any, where: Any, timeout: float | None
) -> Verdict:
    read = read_claims(claims, result.arm, where)
    if result._point:
        raise InputError(
            "Formulas cannot be verified at an irrational point. Verify them on the result that it came from."
        )
    space, scope = result._problem.space, Scope(result.parameters, closed=True)
    assumed = read_condition(assume, scope, "assume")
    within = space.narrowed(assumed)
    domain = result.domain if assumed == ((),) else space.describe(within, relative=False)
    with time_limit(timeout):
        parts = {
            state: replace(_judge(result, state, branches, within), domain=domain) for state, branches in read.items()
        }
    deciding = min(parts.values(), key=lambda part: (False, None, True).index(part.holds))
    regions = [part.region for part in parts.values()]
    return replace(
        deciding,
        region=sp.And(*regions),
        parts=Table(parts),
        claim=Table({state: part.claim for state, part in parts.items()}),
    )


def _judge(result: Derivation, state: Hashable, branches: Sequence[Branch], within: list[Any]) -> Verdict:
    space, domain = result._problem.space, result._problem.domain
    findings: list[Finding] = []
    notes: list[tuple[Part, ...]] = []
    try:
        remaining = within
        for formula, clauses in branches:
            cells = space.cells(clauses, remaining)
            remaining = space.without(remaining, cells) if clauses != ((),) else []
            for case in result.cases:
                if common := space.common(cells, case._cells):
                    findings.append(_compare(space, case, state, formula, common))
            notes += _poles(space, formula, cells)
        if not findings:
            raise InputError(f"claim for state {state!r}: its conditions hold nowhere on the domain. Check them.")
        if len(branches) > 1 or branches[0].clauses != ((),):
            notes += [("Nothing is claimed where ", space.describe(remaining))] if space.inhabited(remaining) else []
    except Exhausted as error:
        findings.append(Finding([], reason=str(error)))
    refutations = [f for f in findings if f.failed and f.failed.witness] or [f for f in findings if f.failed]
    refuting = min(refutations, key=lambda f: bool(f.point and f.point.rational is None), default=Finding([]))
    merged = Finding(
        [cell for f in findings for cell in f.proved],
        refuting.point,
        refuting.failed,
        next((f.reason for f in findings if f.reason), None),
    )

    name = Named("gamma", Label(state))
    conditions = [
        either([constraint.relation() for constraint in clause] for clause in clauses) for _, clauses in branches
    ]
    statement = listed(
        (
            [
                name,
                *([" does not exist"] if formula is None else [EQUALS, formula]),
                *([] if where == sp.true else [" if ", where]),
            ]
            for (formula, _), where in zip(branches, conditions, strict=True)
        ),
        ", else ",
    )
    verdict = to_verdict(merged, space, domain, statement)
    plain = len(branches) == 1 and conditions[0] == sp.true
    claim = branches[0].formula if plain else tuple(zip((formula for formula, _ in branches), conditions, strict=True))
    verdict = replace(verdict, claim=claim, _notes=tuple(notes))
    if refuting.failed is None:
        return verdict
    if refuting.failed.witness is None:
        return replace(verdict, witness=state, difference=None)
    with unhurried():
        claimed, index = refuting.failed.witness
        values = [domain.natural(side).xreplace(verdict.counterexample) for side in (claimed, index)]
        shown = all(value.is_Rational for value in values)
        failure = (
            ("There the claim gives ", values[0], ", and the index is ", values[1], ".")
            if shown and result.parameters
            else ()
        )
        hint = factor_hint(claimed, index, domain, "the claim", "the index")
    return replace(
        verdict, witness=state, _hint=hint, _failure=failure, _notes=(("In that case the index is ", index), *notes)
    )


def _compare(space: Space[Any], case: Case, state: Hashable, formula: sp.Expr | None, cells: list[Any]) -> Finding:
    if case.verdict == UNDECIDED:
        return Finding([], reason=case.reason) if space.inhabited(cells) else Finding([])
    index = None if case.indices is None else case.indices[state]
    if index is None or formula is None or index.is_infinite or formula.is_infinite:
        if index == formula:
            return Finding(cells)
        truth: tuple[Part, ...] = ("There the index is ", index, ".")
        if index is None:
            truth = (
                "There the arm is not indexable."
                if case.indices is None
                else "There the state is uncontrollable, and has no index.",
            )
        return examine(space, [Claim(sp.S.One, ZERO, None, truth)], cells)
    return examine(space, [Claim(formula - index, ZERO, (formula, index))], cells)


def _poles(space: Space[Any], formula: sp.Expr | None, cells: list[Any]) -> list[tuple[Part, ...]]:
    """A formula may equal the index as a rational function, and yet divide by zero as it is written."""
    found = (
        []
        if formula is None
        else [
            divisor for divisor in dict.fromkeys(divisors(formula)) if space.signs(space.ring.ratio(divisor).num) & ZERO
        ]
    )
    return [
        ("As written, it divides by zero where ", divisor, EQUALS, sp.S.Zero, ".")
        for divisor in found
        if examine(space, [Claim(divisor, NONZERO)], cells).holds is False
    ]
