"""A proved claim that the checker cannot follow is at least worked out in numbers, for a few instances.

The claim is written out term by term, and none of the induction's algebra is used. Where the states are finitely many,
the index comes from the arm of that size, so the theorem is tried too. Agreement proves nothing, but a conflict shows
a fault in the proof, and the claim is then left undecided.
"""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Iterator

import sympy as sp

from ...algebra.transcendental import is_transcendental
from ...budget import Exhausted, at_most, checkpoint, time_limit
from ...display.certified import FAULT
from ...errors import InputError, NotIndexableError, UndecidedError
from ...notation.evaluation.series import Unclosed
from ...notation.evaluation.unroll import Unroller
from ...notation.syntax import ClaimRow
from ...rules.ranges import State, infinite_components, label, sized_models
from ...sequences.evaluation import differ
from ...sequences.terms import Unsupported, sequence_terms
from ...theorems.instances import Instance, find_instances
from ...theorems.statement import Statement
from ...theorems.states import StateSpace
from ..formula_claim import FormulaClaim
from .instances import InstanceArm, arms_at, function_value

INSTANCES = 2
"""How many instances are tried. A second one catches what a coincidence in the first would hide."""
SIZES = 5
"""How many of the smallest sizes are tried: enough for an arm to have states away from both ends."""
SIZES_WITHOUT_INSTANCE = 3
"""How many sizes are tried if each needs an instance of its own, which is slow to find."""
FIRST_STATES = 8
"""How many values of the level are compared when it has no last one, in each phase."""
MOST_STATES = 200
"""The most states that are then compared, however many phases there are."""
SEARCH_SECONDS = 1.0
"""The time for finding instances."""
TOTAL_SECONDS = 3.0
"""The time for all of the guard, which such a claim has to wait for."""


def conflict(model: StateSpace, statement: Statement, claim: FormulaClaim) -> str | None:
    """Where the claim is seen to fail, as a reason to leave it undecided. None if no failure is seen."""
    instances: list[Instance] = []
    with time_limit(TOTAL_SECONDS), contextlib.suppress(InputError, UndecidedError, Unsupported):
        with at_most(SEARCH_SECONDS), contextlib.suppress(Exhausted):
            instances += itertools.islice(find_instances(model, growth=statement.growth), INSTANCES)
        count = SIZES if instances else SIZES_WITHOUT_INSTANCE
        for sized in itertools.islice(sized_models(model.rules, span=2 * FIRST_STATES), count):
            for arm in arms_at(model, sized, instances):
                if failure := next(_failures(arm, statement, claim), None):
                    setting = f"with {arm}, " if str(arm) else ""
                    return f"the induction closes, but {setting}{failure}. {FAULT} and the claim"
    return None


def _failures(arm: InstanceArm, statement: Statement, claim: FormulaClaim) -> Iterator[str]:
    is_rounded = is_transcendental(sp.Tuple(*arm.sized.rules.entries()))  # then the arm's indices are not exact
    if infinite_components(arm.sized.rules) or claim.scaled or is_rounded:
        states = arm.sized.truncated(FIRST_STATES - 1).first(MOST_STATES)
        indices = {state: arm.stated_index(statement, state) for state in states}
    else:
        try:
            indices = arm.true_indices(TOTAL_SECONDS)
        except NotIndexableError:
            yield "the arm is not indexable"
            return
    for (state, index), row in itertools.product(indices.items(), claim.rows):
        checkpoint()
        with contextlib.suppress(InputError):  # the claim has no value here
            if index is None or not is_comparable(index) or not _applies(row, claim.only, arm, state):
                continue
            claimed = None if row.formula is None else arm.value(row.formula, state, statement.recurrences)
            if claimed is None or (is_comparable(claimed) and differ(claimed, index)):
                yield f"state {label(state)} has the index {index} where the claim gives {claimed}"


def _applies(row: ClaimRow, only: sp.Basic, arm: InstanceArm, state: State) -> bool:
    """Whether the row speaks of this state, has no pole there, and needs no function's value that the arm lacks."""
    lacking = []

    def noted(name: str, arguments: State) -> sp.Expr:
        if name in arm.sized.rules.functions and not arm.has_value(name, arguments):
            lacking.append(name)
        return function_value(arm.instance, name, arguments)

    unroller, values = Unroller(noted), {**arm.instance.values, **arm.sized.at(state)}
    if unroller.condition(sp.And(only, row.condition), values) != sp.true:
        return False
    if row.formula is not None and sequence_terms(row.formula):
        with contextlib.suppress(Unclosed):  # such a sum may close once the instance's formula is put in
            unroller(row.formula, values)
    for divisor in row.divisors:
        with contextlib.suppress(Unclosed):
            if is_comparable(value := unroller(divisor, values)) and not differ(value, sp.S.Zero):
                return False
    return not lacking


def is_comparable(value: sp.Expr) -> bool:
    """Whether it is infinite, or made of rationals, roots, exponentials and logarithms, so that it can be compared."""
    parts = sp.preorder_traversal(value)
    kinds = (sp.Rational, sp.Add, sp.Mul, sp.Pow, sp.exp, sp.log, type(sp.E))
    return value in (sp.oo, -sp.oo) or all(isinstance(x, kinds) for x in parts)
