"""A proved claim about a model by rule goes through the checker. What is checked is the claim, as it was read."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp

from ..budget import seconds_left, time_limit
from ..certificates.trees import scope_tree, theorem_tree, tree
from ..certificates.writing import OUT_OF_TIME, SECONDS, certify
from ..display.certified import FAULT, CheckOutcome, IndependentCheck
from ..rules.data import Rules
from ..theorems.findings import find
from ..theorems.statement import FailedStep, Statement
from ..theorems.theorem import Theorem, known_argument
from .finite.formula import FormulaVerdict, undecided
from .formula_claim import ClaimBasis, FormulaClaim
from .general.by_sizes import narrowed_by
from .general.claim_check import conflict
from .general.claimed_states import ClaimedStates
from .real.verify import conflict_at_real_state


def confirmed(verdict: FormulaVerdict, theorem: Theorem, claim: FormulaClaim, seconds: float) -> FormulaVerdict:
    """The verdict with its certificate. It becomes undecided if the checker rejects it.

    A claim whose proof the checker cannot follow is at least worked out in numbers.
    """
    if not verdict.holds:
        return verdict
    if (basis := verdict.basis) is None:
        uncovered = CheckOutcome(None, "the checker covers only claims that follow from a theorem")
        return replace(verdict, independent_check=IndependentCheck(uncovered))
    of_theorem = theorem.independent_check.outcome
    if of_theorem is not None and of_theorem.certificate is None and known_argument(theorem) and not claim.assumed:
        outcome = of_theorem
    else:
        outcome = certify_claim(theorem, claim, basis, min(seconds, SECONDS))
    failure = f"{outcome.reason}. {FAULT} and the claim" if outcome.is_rejected else None
    if outcome.certificate is None and failure is None:
        failure = _conflict(theorem.model.rules, basis.statement, claim)
    if failure:
        return undecided(claim, verdict.domain, failure)
    again = None if outcome.is_final else partial(certify_claim, theorem, claim, basis, SECONDS)
    return replace(verdict, independent_check=IndependentCheck(outcome, again))


def _conflict(rules: Rules, statement: Statement, claim: FormulaClaim) -> str | None:
    if rules.real is not None:
        return conflict_at_real_state(rules, statement, claim)
    return conflict(ClaimedStates(narrowed_by(claim, rules)), statement, claim)


def certify_claim(theorem: Theorem, claim: FormulaClaim, basis: ClaimBasis, seconds: float) -> CheckOutcome:
    """Under further assumptions, the theorem is proved again, so that its signs and samples take them into account."""
    rules, argument = narrowed_by(claim, theorem.model.rules), None if claim.assumed else known_argument(theorem)
    with time_limit(seconds):
        if argument is None:
            if isinstance(found := find(rules, seconds), FailedStep):
                return OUT_OF_TIME if seconds_left() <= 0 else CheckOutcome(None, "its theorem was not found again")
            argument = found.argument
        formulas = sp.Tuple(*(part for row in claim.rows for part in (row.formula, row.condition) if part is not None))
        return certify(rules, basis.statement, argument, partial(_claim_tree, rules, claim, basis), formulas)


def _claim_tree(rules: Rules, claim: FormulaClaim, basis: ClaimBasis) -> dict[str, Any]:
    """It shares the theorem's conditions on growth, and its sequences.

    A condition such as lambda != mu only keeps a divisor from 0. The checker's `poles` takes its place.
    """
    counters = (*rules.symbols, *rules.sizes)
    scope = sp.And.make_args(sp.And(claim.only, basis.where, basis.statement.covered))
    poles = [part for part in scope if isinstance(part, sp.Ne) and not part.has(*counters)]
    statement = replace(basis.statement, index=sp.S.Zero, scaled=None)
    rows = [[None if row.formula is None else tree(row.formula), tree(row.condition)] for row in claim.rows]
    return theorem_tree(statement, rules) | {
        "where": scope_tree(sp.And(*(part for part in scope if part not in poles)), rules),
        "indexed": None,
        "index": [] if claim.scaled else rows,
        "scaled": rows if claim.scaled else [],
        "poles": basis.has_poles or bool(poles),
    }
