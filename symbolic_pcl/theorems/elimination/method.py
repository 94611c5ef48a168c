"""The method's entry point: which attempts are made, in which order, and which failure is reported.

The index may rise or fall with the state, so each attempt is made in both directions. Hypotheses are the last resort.

>>> import symbolic_pcl as pcl
>>> model = pcl.RuleBandit("h >= 1", {"h + 1": 1}, {"1": 1}, C0="h", C1="h", beta=1)
>>> prove_by_elimination(model.rules).statement.index
h*(h + 1)/2
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import replace

import sympy as sp

from ...errors import shorten
from ...rules.data import Rules
from ...rules.rule_text import writer_for
from ...sequences.region import CaseSplit
from ...sequences.short_forms import FreshLetters
from ...sequences.terms import Unsupported
from ..hypotheses import Hypothesizer
from ..letters import fresh_letters
from ..method import ProvedStatement
from ..obligations import Obligations, StepFailure
from ..statement import FORMULA, MODEL, UNPROVED, FailedStep, Statement
from .argument import argument_of, failed_inequality
from .birth_death import BirthDeathModel
from .conditions import TheoremConditions
from .proof import CompleteProof, EmptyHypotheses, attempt, prove_conditions

POLE = "an entry may divide by zero for some values of the parameters; assume more of them"
VARYING_FORM = "the entries change their form with the parameters; assume more of them"
LONGEST_QUOTATION = 200
"""Hypotheses are quoted in a message up to so many characters."""


class Elimination:
    """The `Method` for one component that is an integer with a first value."""

    def covers(self, rules: Rules) -> bool:
        return len(rules.components) == 1 and rules.real is None and rules.components[0].low != -sp.oo

    def prove(self, rules: Rules) -> ProvedStatement | FailedStep:
        return prove_by_elimination(rules)


def prove_by_elimination(rules: Rules) -> ProvedStatement | FailedStep:
    """The theorem of docs/general-theorem.md for this model, or the step at which its proof stops."""
    names = fresh_letters(rules)
    try:
        with _failures_of_the_model():
            conditions = TheoremConditions(BirthDeathModel(rules), names)
            Obligations(rules, conditions.prover).require(conditions.valid_probabilities())
            _ = conditions.rows
    except StepFailure as failure:
        return _failed_step(failure, rules, names)
    first_failures = []
    for make_attempt in (attempt, _attempt_with_hypotheses):
        results = []
        for result in _attempts(make_attempt, conditions):
            if isinstance(result, CompleteProof):
                return _proof(result)
            results.append(result)
        first_failures.append(results[0])
    plain, lenient = first_failures
    if not isinstance(lenient, EmptyHypotheses):
        return _failed_step(lenient, rules, names)
    needed = shorten(" and ".join(writer_for(rules)(h.relation) for h in lenient.hypotheses), LONGEST_QUOTATION)
    reason = f"the proof would need {needed}, and no instance of the model was found in which that holds strictly"
    return replace(_failed_step(plain, rules, names), reason=reason)


@contextlib.contextmanager
def _failures_of_the_model() -> Iterator[None]:
    try:
        yield
    except Unsupported as error:
        raise StepFailure(MODEL, f"the theorem does not cover {error}") from None
    except ZeroDivisionError:
        raise StepFailure(MODEL, POLE) from None


def _equivalent_conditions(conditions: TheoremConditions) -> Iterator[TheoremConditions]:
    """The conditions for the model as it is written, and then for the other ways to write it."""
    yield conditions
    with contextlib.suppress(Unsupported, ZeroDivisionError):
        for model in conditions.model.equivalents():
            other = TheoremConditions(model, conditions.names)
            _ = other.rows
            yield other


def _attempts(
    make_attempt: Callable[[TheoremConditions, bool], CompleteProof], written: TheoremConditions
) -> Iterator[CompleteProof | StepFailure]:
    """The result in each direction. One in which the state returns to a threshold is the likelier, and comes first."""
    for conditions in _equivalent_conditions(written):
        for rising in (
            (False, True) if _returns(conditions, False) and not _returns(conditions, True) else (True, False)
        ):
            try:
                yield make_attempt(conditions, rising)
            except StepFailure as failure:
                yield failure
            except Unsupported as error:
                yield StepFailure(FORMULA, f"it needs {error}")
            except ZeroDivisionError:
                yield StepFailure(MODEL, POLE)
            except CaseSplit:
                yield StepFailure(MODEL, VARYING_FORM)


def _returns(conditions: TheoremConditions, rising: bool) -> bool:
    obligations = Obligations(conditions.model.rules, conditions.prover)
    with contextlib.suppress(Unsupported, ZeroDivisionError):
        return obligations.accept(conditions.return_to_threshold(rising))
    return False


def _attempt_with_hypotheses(conditions: TheoremConditions, rising: bool) -> CompleteProof:
    """A first pass collects them. The proof is then made from the start, as it would be had the user assumed them."""
    collector = Hypothesizer(conditions.model.rules, conditions.prover, conditions.names)
    prove_conditions(conditions, collector, rising)
    fewest = collector.fewest()
    if fewest != collector.hypotheses:
        with contextlib.suppress(StepFailure):
            return attempt(conditions, rising, fewest)
    return attempt(conditions, rising, collector.hypotheses)


def _proof(complete: CompleteProof) -> ProvedStatement:
    hypotheses: tuple[sp.Basic, ...] = tuple(hypothesis.relation for hypothesis in complete.hypotheses)
    index, recurrences, scaled, _ = complete.formula
    growth, indexed = tuple(complete.proved.growth), complete.conditions.indexed
    return ProvedStatement(
        Statement(index, recurrences, hypotheses, growth, complete.rising, indexed, scaled), argument_of(complete)
    )


def _failed_step(failure: StepFailure, rules: Rules, names: FreshLetters) -> FailedStep:
    if isinstance(failure.cause, str):
        return FailedStep(failure.step, failure.cause, None)
    return FailedStep(failure.step, UNPROVED, failed_inequality(failure.cause, failure.rules or rules, names))
