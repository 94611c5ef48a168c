"""The verdict on a claim about every state and size of a model by rule. It is reached in three stages.

1. Narrowing. The claim's own assumptions are added to the model's. They may supply the hypotheses that the theorem
   needed, or give a theorem where there was none, so in those cases the theorem is derived again.
2. Induction. The claim is compared with the theorem's index on every region of the states. This is the only stage that
   can prove a claim for infinitely many states or sizes.
3. Fallback. Without a proof, the smallest sizes are solved one by one, which gives the least counterexample. Then
   instances of the model are searched for a counterexample farther out.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from ...budget import Exhausted, at_most, stopwatch, time_limit
from ...display.parts import EQUALS, Part, listed
from ...errors import InputError
from ...rules.checks import checked
from ...rules.data import Rules
from ...rules.ranges import infinite_components
from ...sequences.case_conditions import condition
from ...sequences.recurrences import Recurrence, recurrences_used
from ...sequences.terms import COMPARED, Unsupported, compares_sums, sequence_terms
from ...theorems.canonical import canonical
from ...theorems.findings import find
from ...theorems.growth import TOO_FAST, outgrows
from ...theorems.statement import LIMIT, TIME, FailedStep, Statement, as_constraints
from ..finite.formula import FormulaVerdict, undecided
from ..finite.verify import NothingClaimed
from ..formula_claim import ClaimBasis, FormulaClaim
from .by_sizes import domain_of, narrowed_by, verify_by_sizes
from .claimed_states import ClaimedStates
from .counterexamples import find_counterexample, refutation
from .explanation import with_convention, with_difference
from .induction import ClaimComparison, ClaimVerifier, Status, unjudged_case
from .nonempty import doubt_about_emptiness

SEARCH_SECONDS = 30.0
"""The most time that is spent looking for a counterexample beyond the small sizes, since there may be none."""
NO_PROOF = "the induction does not close, and no counterexample was found"


def with_hypotheses(rules: Rules, statement: Statement) -> Rules:
    """The model with the theorem's hypotheses among its assumptions."""
    return replace(rules, assumed=(*rules.assumed, *as_constraints(statement.hypotheses)))


def countdown(timeout: float | None) -> Callable[[], float | None]:
    """A function that gives the seconds that are left of the timeout, from now on."""
    elapsed = stopwatch()
    return lambda: None if timeout is None else max(timeout - elapsed(), 0)


def verify_for_all(
    rules: Rules, finding: Statement | FailedStep, claim: FormulaClaim, largest: int, timeout: float | None
) -> FormulaVerdict:
    """`finding` is what `derive` found for the model, and `largest` is the largest size that is solved by itself."""
    time_left = countdown(timeout)
    task = _Verification(rules, claim, largest, time_left)
    narrowed = theorem_for(rules, finding, claim, timeout)
    if isinstance(narrowed, FailedStep):
        return without_theorem(rules, narrowed, claim, largest, time_left())
    if canonical(_sequences_used(claim, finding)) != canonical(_sequences_used(claim, narrowed)):
        return task.undecided("under these assumptions the theorem has other sequences than the claim")
    try:
        outcome = task.induction(narrowed)
    except Exhausted as error:
        return task.undecided(str(error))
    except Unsupported as error:
        outcome = _NoProof(f"the induction does not cover {error}")
    return outcome if isinstance(outcome, FormulaVerdict) else task.fallback(outcome)


def theorem_for(
    rules: Rules, finding: Statement | FailedStep, claim: FormulaClaim, timeout: float | None
) -> Statement | FailedStep:
    """The theorem under the claim's assumptions. For a claim about the scaled index, that is its `index`.

    This raises `InputError` if the assumptions are seen to be contradictory, or if there is no scaled index.
    """
    if claim.scaled and not rules.average:
        raise InputError("scaled: only the time average has a scaled index. Leave the argument out.")
    if claim.assumed:
        checked(narrowed := narrowed_by(claim, rules))
        if isinstance(finding, FailedStep) or finding.hypotheses:
            found = find(narrowed, timeout)
            finding = found if isinstance(found, FailedStep) else found.statement
    if isinstance(finding, FailedStep) or not claim.scaled:
        return finding
    if finding.scaled is not None:
        return replace(finding, index=finding.scaled)
    if any(value.is_infinite for value in _cases(finding.index)):
        return FailedStep(LIMIT, "the index is infinite, but no scaled index is proved", None)
    raise InputError("scaled: the index is finite in every state, so there is no scaled index. Leave the argument out.")


def _cases(formula: sp.Expr) -> list[sp.Expr]:
    return [value for value, _ in formula.args] if isinstance(formula, sp.Piecewise) else [formula]


def without_theorem(
    rules: Rules, failure: FailedStep, claim: FormulaClaim, largest: int, timeout: float | None
) -> FormulaVerdict:
    """What the smallest sizes say of the claim."""
    task = _Verification(rules, claim, largest, countdown(timeout))
    if not task.suits_arms:
        return task.undecided(failure.reason)
    verdict = task.by_sizes
    if verdict.holds is None and failure.step == TIME:
        return replace(verdict, reason=f"{verdict.reason}; in the search for a theorem, {failure.reason}")
    return verdict


@dataclass(frozen=True)
class _NoProof:
    """Why the induction gave no proof. The `verifier` has left some comparisons `unproved`, if it got that far."""

    reason: str
    verifier: ClaimVerifier | None = None
    unproved: Sequence[ClaimComparison] = ()


@dataclass
class _Verification:
    """The last two stages for one claim. They share the time that is left."""

    rules: Rules
    claim: FormulaClaim
    largest: int
    time_left: Callable[[], float | None]

    def induction(self, statement: Statement) -> FormulaVerdict | _NoProof:
        """A verdict if the fallback could add nothing to it, and otherwise what is left for the fallback to do."""
        claim = self.claim
        if compares_sums(*claim.expressions):
            raise Unsupported(COMPARED)
        with time_limit(self.time_left()):
            model = ClaimedStates(with_hypotheses(narrowed_by(claim, self.rules), statement))
            verifier = ClaimVerifier(model, statement, claim)
            if claim.assumed and outgrows(model, verifier.prover, statement.growth):
                return self.undecided(TOO_FAST)
            comparisons = verifier.comparisons()
            if unproved := [found for found in comparisons if found.status == Status.UNPROVED]:
                reason = verifier.obstacle or NO_PROOF
                return _NoProof(reason, verifier, unproved)
            if not (proved := [found.region for found in comparisons if found.status == Status.PROVED]):
                raise NothingClaimed("claim: it says nothing of any state that has an index. Check its conditions.")
            unjudged = unjudged_case(comparisons)
            if statement.hypotheses:
                return _NoProof(unjudged or "it is the index wherever the theorem's hypotheses hold")
            if doubt := unjudged or doubt_about_emptiness(model, statement.growth, proved):
                return self.undecided(doubt)
        where, domain = _proved_states(verifier, comparisons), domain_of(claim, self.rules)
        remarks = _remarks(verifier, where)
        basis = ClaimBasis(statement, where if verifier.lacking else sp.true, bool(verifier.poles))
        return FormulaVerdict(True, domain, claim=claim.formula, read=claim, remarks=remarks, basis=basis)

    def fallback(self, left: _NoProof) -> FormulaVerdict:
        """The least counterexample that can be found. A model that has only one size may also be proved here."""
        small = self.by_sizes if self.suits_arms and not infinite_components(self.rules) else None
        if small is not None and small.holds is not None:
            return small if small.holds else self.explained(small, left)
        reason = left.reason
        if (verifier := left.verifier) is not None:
            try:
                with time_limit(self.time_left()), contextlib.suppress(Exhausted), at_most(SEARCH_SECONDS):
                    if found := find_counterexample(verifier.model, verifier.statement, self.claim.only, left.unproved):
                        verdict = refutation(found, self.rules, self.claim, domain_of(self.claim, self.rules))
                        return self.explained(with_difference(verdict, verifier, verifier.statement, found), left)
            except Unsupported as error:
                reason = f"the induction does not cover {error}"
        return self.undecided(reason) if small is None else replace(small, reason=f"{reason}; {small.reason}")

    def explained(self, verdict: FormulaVerdict, left: _NoProof) -> FormulaVerdict:
        """A refutation, with a hint if the claim is the index in another convention."""
        if (verifier := left.verifier) is None:
            return verdict

        def compare(statement: Statement, claim: FormulaClaim) -> list[ClaimComparison]:
            return ClaimVerifier(verifier.model, statement, claim).comparisons()

        with time_limit(self.time_left()):
            return with_convention(verdict, verifier, verifier.statement, left.unproved, compare)

    @property
    def suits_arms(self) -> bool:
        """Whether the claim can be read on an arm of one size. An arm has no scaled index or defined sequences."""
        terms = sequence_terms(*self.claim.expressions)
        return not self.claim.scaled and all(term.name in self.rules.functions for term in terms)

    @cached_property
    def by_sizes(self) -> FormulaVerdict:
        return verify_by_sizes(self.rules, self.claim, self.largest, self.time_left())

    def undecided(self, reason: str) -> FormulaVerdict:
        return undecided(self.claim, domain_of(self.claim, self.rules), reason)


def _sequences_used(claim: FormulaClaim, finding: Statement | FailedStep) -> tuple[Recurrence, ...]:
    """The definitions that a theorem gives to the sequences in a claim."""
    return (
        () if isinstance(finding, FailedStep) else recurrences_used(sp.Tuple(*claim.expressions), finding.recurrences)
    )


def _proved_states(verifier: ClaimVerifier, comparisons: Sequence[ClaimComparison]) -> sp.Basic:
    proved = [found.region for found in comparisons if found.status == Status.PROVED]
    if len(verifier.claim.rows) == 1:
        others = [found.region for found in comparisons if found.status != Status.PROVED]
    else:
        others = verifier.uncovered(proved)
    return condition(proved, others, verifier.model.states)


def _remarks(verifier: ClaimVerifier, where: sp.Basic) -> tuple[tuple[Part, ...], ...]:
    """What a proved verdict says of its reach: the states that it covers, and what it leaves out."""
    scope = "every state and size" if verifier.model.rules.sizes else "every state"
    remarks: list[tuple[Part, ...]] = [
        (
            f"It equals the proved {verifier.claim.subject} in {scope}",
            *([] if where == sp.true else [" with ", where]),
            ".",
        )
    ]
    remarks += [("Nothing is claimed where it needs ", term, ", which the model lacks.") for term in verifier.lacking]
    remarks += [("As written, it has no value where ", pole, EQUALS, sp.S.Zero, ".") for pole in verifier.poles]
    if bounded := [[growth.expr] for growth in verifier.statement.growth]:
        remarks.append(("The theorem's condition on the growth of ", *listed(bounded), " is part of the domain."))
    return tuple(remarks)
