"""What `verify` and `check` do for each kind of result."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp

from ..arguments import Assignment, Condition, Value
from ..bandits.derivation import Derivation
from ..budget import computing_time, stopwatch, time_limit
from ..cases.partition import atlas_of
from ..certificates.trees import theorem_tree
from ..certificates.writing import SECONDS, certify
from ..display import registry
from ..display.certified import CheckOutcome
from ..errors import InputError, UndecidedError, shorten
from ..limits import CLAIM_TIMEOUT
from ..rules.bandit import RuleBandit
from ..rules.checks import check_large_sizes
from ..signs.verdict import Verdict
from ..theorems.findings import find
from ..theorems.statement import FailedStep
from ..theorems.theorem import Theorem, statement_of
from .confirmation import confirmed
from .finite.formula import verify_text
from .finite.verify import verify
from .general.reading import read_general_claim
from .general.theorem_check import check_against_arms
from .stages import naming_timeout, verify_by_rule

THEOREM_SHARE = 0.6
"""The share of the time that is left which a search for the theorem may take. The claim needs the rest."""
QUICK_THEOREM_SECONDS = 6.0
"""The most time for the theorem before the search for a counterexample. The ready-made models take less."""


@registry.verify.register
def verify_on_arm(
    result: Derivation, claims: Any, assume: Condition, where: Assignment | None, timeout: float | None
) -> Verdict:
    if isinstance(claims, str | sp.Expr):
        return verify_text(atlas_of(result), claims, assume, where, timeout)
    return verify(atlas_of(result), claims, assume, where, timeout)


@registry.verify.register
def verify_on_theorem(
    theorem: Theorem,
    claim: Value,
    assume: Condition,
    where: Assignment | None,
    sizes: int,
    timeout: float | None,
    scaled: bool = False,
) -> Verdict:
    if not isinstance(scaled, bool):
        raise InputError(f"scaled: got {shorten(repr(scaled))}. Give True or False.")
    rules = theorem.model.rules
    read = read_general_claim(rules, claim, assume, where, [rule.name for rule in theorem.recurrences])
    read = replace(read, scaled=scaled)
    with computing_time():
        elapsed = stopwatch()
        verdict = verify_by_rule(rules, theorem.finding, read, sizes, timeout)
        return confirmed(verdict, theorem, read, math.inf if timeout is None else max(timeout - elapsed(), 0))


@registry.certify.register
def certify_theorem(theorem: Theorem, seconds: float = math.inf) -> CheckOutcome:
    rules, statement = theorem.model.rules, statement_of(theorem)
    try:
        argument = theorem.argument
    except UndecidedError:
        return CheckOutcome(None, "the theorem could not be proved again as it stands")
    with time_limit(min(seconds, SECONDS)):
        formulas = sp.Tuple(statement.index, 0 if statement.scaled is None else statement.scaled)
        return certify(rules, statement, argument, partial(theorem_tree, statement, rules), formulas)


@computing_time()
def derive_and_verify(model: RuleBandit, claim: Value, assume: Condition, timeout: float, scaled: bool) -> Verdict:
    """The verdict on a model that has not been derived. The timeout is for the theorem and the claim together.

    If the theorem is not found quickly, a longer search for it comes only after the search for a counterexample.
    """
    with time_limit(timeout):  # it checks the argument
        elapsed = stopwatch()
    check_large_sizes(model.rules)

    def attempt(for_theorem: float, for_claim: float) -> tuple[Verdict, bool]:
        """The verdict, and whether the search for the theorem ran out of time."""
        started = elapsed()
        found = find(model.rules, for_theorem)
        was_cut = elapsed() - started >= for_theorem
        theorem = (
            Theorem(model, found) if isinstance(found, FailedStep) else Theorem(model, found.statement, found.argument)
        )
        seconds = max(min(for_claim if was_cut else timeout, timeout - elapsed()), 0)
        verdict = theorem.verify(claim, assume, timeout=seconds, scaled=scaled)
        return replace(verdict, reason=verdict.reason and naming_timeout(verdict.reason, timeout)), was_cut

    verdict, was_cut = attempt(min(timeout * THEOREM_SHARE, QUICK_THEOREM_SECONDS), CLAIM_TIMEOUT)
    if verdict.holds is None and was_cut and (seconds := (timeout - elapsed()) * THEOREM_SHARE) > QUICK_THEOREM_SECONDS:
        verdict, _ = attempt(seconds, timeout)
    return verdict


@registry.check.register
def check_theorem(theorem: Theorem) -> int:
    return check_against_arms(theorem.model.rules, statement_of(theorem))
