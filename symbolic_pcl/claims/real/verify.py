"""The verdict on a claim about a real state.

It is proved if it equals the index on every region that it speaks of and the theorem covers. As for a whole-numbered
state, an exact example must show that it is about something, and it must agree with the index in numbers.
"""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Iterator, Sequence

import sympy as sp

from ...budget import Exhausted, at_most, time_limit
from ...display.certified import FAULT
from ...display.parts import EQUALS, Part
from ...rules.data import Rules
from ...sequences.terms import COMPARED, Unsupported, compares_sums
from ...theorems.statement import FailedStep, Statement
from ..finite.formula import FormulaVerdict, undecided
from ..finite.verify import NothingClaimed
from ..formula_claim import ClaimBasis, FormulaClaim
from ..general.by_sizes import domain_of, narrowed_by
from ..general.claimed_states import ClaimedStates
from ..general.counterexamples import Counterexample, refutation
from ..general.explanation import with_convention, with_difference
from ..general.induction import ClaimComparison, Status, unjudged_case
from ..general.nonempty import NO_EXAMPLE
from ..general.verify import NO_PROOF, SEARCH_SECONDS, countdown, theorem_for, without_theorem
from .comparison import RealClaimVerifier
from .samples import RegionSampler, ValueAtPoint

SEARCHED_INSTANCES = 12
"""How many instances are tried for a counterexample in each region. A false formula is seldom right at so many."""
CHECKED_INSTANCES = 2
"""How many are tried in each proved region, and in a first quick search. One alone might hide a fault by chance."""


def verify_for_real_state(
    rules: Rules, finding: Statement | FailedStep, claim: FormulaClaim, largest: int, timeout: float | None
) -> FormulaVerdict:
    """`finding` is what `derive` found for the model."""
    time_left = countdown(timeout)
    statement = theorem_for(rules, finding, claim, timeout)
    if isinstance(statement, FailedStep):
        return without_theorem(rules, statement, claim, largest, time_left())
    try:
        with time_limit(time_left()):
            return _verdict(rules, statement, claim)
    except Exhausted as error:
        return undecided(claim, domain_of(claim, rules), str(error))
    except Unsupported as error:
        return undecided(claim, domain_of(claim, rules), f"the proof does not cover {error}")


def _verdict(rules: Rules, statement: Statement, claim: FormulaClaim) -> FormulaVerdict:
    if compares_sums(*claim.expressions):
        raise Unsupported(COMPARED)
    verifier = RealClaimVerifier(ClaimedStates(narrowed_by(claim, rules)), statement, claim)
    sampler, domain = RegionSampler(verifier, statement, claim.only), domain_of(claim, rules)
    for is_thorough in (False, True):
        verifier.is_thorough, verifier.obstacle = is_thorough, None
        comparisons = verifier.comparisons()
        if not (unproved := [found for found in comparisons if found.status == Status.UNPROVED]):
            break
        if found := _search(sampler, unproved, SEARCHED_INSTANCES if is_thorough else CHECKED_INSTANCES):
            verdict = with_difference(refutation(found, rules, claim, domain), verifier, statement, found)
            return with_convention(verdict, verifier, statement, unproved, functools.partial(_compare, verifier.model))
    else:
        return undecided(claim, domain, verifier.obstacle or NO_PROOF)
    if all(found.status == Status.NOT_CLAIMED for found in comparisons):
        raise NothingClaimed("claim: it says nothing of any state that has an index. Check its conditions.")
    if doubt := unjudged_case(comparisons) or (not any(_proved_values(sampler, comparisons)) and NO_EXAMPLE):
        return undecided(claim, domain, doubt)
    remarks = _remarks(verifier)
    if statement.covered != sp.true:
        domain = sp.And(domain, statement.covered)
    basis = ClaimBasis(statement, sp.true, bool(verifier.poles))
    return FormulaVerdict(True, domain, claim=claim.formula, read=claim, remarks=remarks, basis=basis)


def _compare(model: ClaimedStates, statement: Statement, claim: FormulaClaim) -> list[ClaimComparison]:
    verifier = RealClaimVerifier(model, statement, claim)
    verifier.is_thorough = True
    return verifier.comparisons()


def _search(sampler: RegionSampler, unproved: Sequence[ClaimComparison], instances: int) -> Counterexample | None:
    with contextlib.suppress(Exhausted), at_most(SEARCH_SECONDS):
        values = (value for row, region, *_ in unproved for value in sampler.values(row, region, instances))
        return next(filter(None, (value.counterexample for value in values)), None)
    return None


def _proved_values(sampler: RegionSampler, comparisons: Sequence[ClaimComparison]) -> Iterator[ValueAtPoint]:
    """The claim and the index in numbers, at some points of the regions where they are proved equal."""
    proved = (found for found in comparisons if found.status == Status.PROVED)
    return (value for row, region, *_ in proved for value in sampler.values(row, region, CHECKED_INSTANCES))


def conflict_at_real_state(rules: Rules, statement: Statement, claim: FormulaClaim) -> str | None:
    """Where a proved claim is seen to fail in numbers, as a reason to leave it undecided. It shows a faulty proof."""
    verifier = RealClaimVerifier(ClaimedStates(narrowed_by(claim, rules)), statement, claim)
    verifier.is_thorough = True
    with time_limit(SEARCH_SECONDS), contextlib.suppress(Exhausted, Unsupported):
        for value in _proved_values(RegionSampler(verifier, statement, claim.only), verifier.comparisons()):
            if value.counterexample:
                point = ", ".join(f"{x} = {number}" for x, number in {**value.place, **value.instance.values}.items())
                return f"the proof closes, but at {point} the claim differs from the index. {FAULT} and the claim"
    return None


def _remarks(verifier: RealClaimVerifier) -> tuple[tuple[Part, ...], ...]:
    """What a proved verdict says of its reach."""
    claim, covered = verifier.claim, verifier.statement.covered
    is_everywhere = claim.only == sp.true and any(row.condition == sp.true for row in claim.rows)
    scope = "every state" if is_everywhere else "every state that meets its conditions"
    reach = "" if covered == sp.true else ", as far as the theorem covers it"
    remarks: list[tuple[Part, ...]] = [(f"It equals the proved {claim.subject} in {scope}{reach}.",)]
    if reach:
        remarks.append(("The theorem covers only the states with ", covered, ". Nothing is proved of the others."))
    floors = {count.floor: sp.floor(count.argument, evaluate=False) for count in verifier.counts}
    floors |= {c.excess: sp.ceiling(c.argument, evaluate=False) - floors[c.floor] for c in verifier.counts}
    poles = (pole.xreplace(floors) for pole in verifier.poles)
    remarks += [("As written, it has no value where ", pole, EQUALS, sp.S.Zero, ".") for pole in poles]
    return tuple(remarks)
