"""`Theorem.check`: a theorem against arms of numbers, which are solved by other code.

With a last state, the indices must agree exactly at the smallest sizes. With none, the theorem is held against long
truncations: in each of the first states, the optimal action must switch close to the stated index.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Collection, Hashable
from dataclasses import fields, replace
from typing import TypeAlias

import sympy as sp

from ...algebra.transcendental import approximated, is_transcendental
from ...bandits.arm import RestlessBandit
from ...bandits.derivation import derive
from ...errors import CheckError, NotIndexableError, UndecidedError
from ...rules.data import Move, Rules
from ...rules.ranges import SizedModel, label, sized_models
from ...rules.real_values import sample_values
from ...sequences.evaluation import differ
from ...sequences.numeric_sums import summed
from ...sequences.terms import sequence_terms
from ...theorems.instances import find_instances
from ...theorems.statement import Statement
from ...theorems.states import StateSpace
from .instances import InstanceArm, arms_at
from .truncations import truncated_with_stops
from .verify import with_hypotheses

IsActive: TypeAlias = Callable[[Hashable, sp.Expr], bool]
"""Whether acting is optimal in a state at a penalty."""
INSTANCES = 2
"""How many instances are tried. A second one catches what a coincidence in the first would hide."""
SIZES = 5
"""How many of the smallest sizes are tried: enough for an arm to have states away from both ends."""
FIRST_STATES = 4
"""How many levels of a truncation are compared. The first ones are those that the truncation disturbs least."""
FIRST_STEPS = 1
"""Of a real state, the values within so many steps of a start are compared. There are several starts."""
TRUNCATIONS = (24, 96, 384)
"""The lengths of the truncations. A longer one is solved only if the one before it disagrees with the theorem."""
SMALL_DISCOUNT_RATE = sp.Rational(1, 10**12)
"""A truncation is solved with this rate in place of the time average, which it matches far within the margin."""
MARGIN = sp.Rational(1, 10**4)
"""How far from the index, relative to its size, the optimal action must have switched."""
ENTRY_BITS = 128
"""An entry such as exp(-1) is rounded to so many bits, since an arm must have rational entries."""
ROUNDING_MARGIN = sp.Rational(1, 10**20)
"""How far an index of a finite arm with such entries, which keep some 38 digits, may be from the stated one."""
DIGITS = 12
"""The digits to which an index is rounded for that test."""
PENALTY_FOR_INFINITY = 10
"""An infinite index is tested at this penalty. A truncation's index is finite, and grows only with its length."""


def check_against_arms(rules: Rules, statement: Statement) -> int:
    """The number of indices that were compared. A mismatch raises `CheckError`."""
    rules = with_hypotheses(rules, statement)
    model = StateSpace(rules)
    instances = list(itertools.islice(find_instances(model, growth=statement.growth), INSTANCES))
    sizes = itertools.islice(sized_models(rules), SIZES if model.finite else 1)
    check = _check_exactly if model.finite else _check_on_truncations
    count = sum(
        check(_RoundedArm(arm.sized, arm.instance), statement)
        for sized in sizes
        for arm in arms_at(model, sized, instances)
    )
    if not count:
        raise UndecidedError("No instance of the model was found to check it on. Fix its parameters with `at`.")
    return count


class _RoundedArm(InstanceArm):
    """An instance's arm, with any exponentials and logarithms in its entries rounded."""

    entry_bits = ENTRY_BITS


def _check_exactly(arm: InstanceArm, statement: Statement) -> int:
    try:
        indices = arm.true_indices()
    except NotIndexableError:
        raise CheckError(f"The arm with {arm} is not indexable, against the theorem.") from None
    is_rounded = is_transcendental(sp.Tuple(*arm.sized.rules.entries()))
    for state, true in indices.items():
        stated = arm.stated_index(statement, state)
        if is_rounded and stated is not None and true is not None and not stated.is_infinite:
            gap = approximated(stated, ENTRY_BITS) - true
            is_wrong = bool(abs(gap) > ROUNDING_MARGIN * (1 + abs(true)))
        else:
            is_wrong = differ(stated, true)
        if is_wrong:
            raise CheckError(f"With {arm}, state {label(state)} has the index {true}, and not {stated}.")
    return len(indices)


def _check_on_truncations(arm: InstanceArm, statement: Statement) -> int:
    sized, rules = arm.sized, arm.sized.rules
    if rules.average:
        discount = SMALL_DISCOUNT_RATE if rules.continuous else 1 - SMALL_DISCOUNT_RATE
        sized = replace(sized, rules=replace(rules, discount=discount))
    sized = replace(sized, values={**sized.values, **arm.instance.values})
    if rules.real is not None:
        sized = _WithMoreOrbits(**{field.name: getattr(sized, field.name) for field in fields(sized)})
    watched = sized.truncated(FIRST_STATES - 1 if rules.real is None else FIRST_STEPS).states
    for length in TRUNCATIONS:
        truncation = _RoundedArm(truncated_with_stops(sized, length), arm.instance)
        far = 3 * length + int(max(truncation.sized.caps.values(), default=0))  # where recurrences from infinity start
        stated = {state: arm.stated_index(statement, state, far) for state in watched}
        numbers = {s: x for s, x in stated.items() if x is not None and not x.free_symbols and not sequence_terms(x)}
        is_active = _optimal_actions(truncation.arm)
        wrong = [state for state, index in numbers.items() if not _switches_at(is_active, label(state), index)]
        if not wrong:
            return len(numbers)
    raise CheckError(
        f"With {arm}, state {label(wrong[0])} does not switch at its index {stated[wrong[0]]} on a "
        f"truncation of {TRUNCATIONS[-1]} {'states' if rules.real is None else 'steps'}."
    )


class _WithMoreOrbits(SizedModel):
    """A truncation of a real state that also starts from values spread over its range, which no reset may lead to."""

    @functools.cached_property
    def real_values(self) -> Collection[sp.Expr]:
        rules, sample = self.rules, sample_values(self.rules)
        if self.steps is None:
            return sample
        starts = (Move(tuple(value if x == rules.real else x for x in rules.symbols), sp.S.One) for value in sample)
        with_starts = replace(rules, moves=((*rules.moves[0], *starts), rules.moves[1]))
        return SizedModel(with_starts, self.values, self.caps, self.floors, self.steps).real_values


def _optimal_actions(arm: RestlessBandit) -> IsActive:
    """One derivation gives the actions at all penalties, unless the truncation is not indexable."""
    try:
        indices = derive(arm, progress=False).indices
    except NotIndexableError:
        return lambda state, penalty: state in arm.optimal_policy(penalty).active
    return lambda state, penalty: indices[state] is not None and bool(indices[state] > penalty)


def _switches_at(is_active: IsActive, state: Hashable, index: sp.Expr) -> bool:
    """Whether acting is optimal in the state at a penalty just below the index, and resting just above it."""
    if index.is_infinite:
        return bool(is_active(state, PENALTY_FOR_INFINITY * sp.sign(index)) == bool(index > 0))
    value = sp.Rational(str(summed(index, DIGITS).evalf(DIGITS)))
    margin = (1 + abs(value)) * MARGIN
    return is_active(state, value - margin) and not is_active(state, value + margin)
