"""Evidence on one state: whether the indices of ever larger truncations settle at the claimed value.

A true formula differs from the index of every truncation, as a rule, so a gap alone shows nothing. The claim
*disagrees* only if the gap is a thousand times larger than the change of the index under each of these:

- a truncation with four times as many states;
- another rule at the edge of the truncation, and for the time average another small discount rate.

Nor does it disagree if the model has a case that begins beyond the truncation.

The time-average index is the limit of the discounted one, and is found with a tiny discount rate.
"""

from __future__ import annotations

import enum
from decimal import Decimal
from typing import NamedTuple

from ...theorems.evaluation.compiled import NotSettled
from .process import InstanceProcess, NumericState
from .truncation import ZERO, Neighbourhood, Truncation, decimal_of

STATE_COUNTS = (48, 192, 768)
"""The sizes of the truncations. The last is solved in about a tenth of a second, if its rows stay sparse."""
TINY_RATE = Decimal("1e-30")
"""The discount rate that stands for the time average."""
OTHER_TINY_RATE = Decimal("1e-22")
"""A disagreement must be the same with this one. It is not if the chain takes that long to mix."""
MOST_DIGITS = 12
"""A claim that is right to so many digits needs no larger truncation."""
ENOUGH_DIGITS = 7
"""Nor does one that is right to so many, if the gap is still shrinking. The time is better spent on other states."""
LEAST_DIGITS = 4
"""Fewer digits than these do not count as agreement."""
SAFETY = 1000
"""A gap counts if it is so many times the change of the index. An error like 1/n or 1/log(n) is far below that."""
MOST_STEPS = 60
"""The most penalties that are tried in the search for one index."""
ROOT_TOLERANCE = Decimal("1e-16")
"""That search ends when the penalty is known to this relative error."""


class Agreement(enum.Enum):
    AGREES = "agrees"
    DISAGREES = "disagrees"
    SUSPECT = "the gap is larger than the changes, but not by enough"
    UNSETTLED = "the truncations tell nothing"


class IndexEstimate(NamedTuple):
    """The index of the largest truncation that was solved, and the digits that it shares with the claim."""

    agreement: Agreement
    value: Decimal
    digits: int


def estimate_index(
    process: InstanceProcess, state: NumericState, claimed: Decimal, actions: dict[NumericState, int]
) -> IndexEstimate:
    """How the truncations around a state compare with its claimed index. `actions` is as for `Truncation`."""
    near, is_average = Neighbourhood(process, state), process.rules.average
    rate = TINY_RATE if is_average else decimal_of(process.discount_rate)
    previous = None
    found = IndexEstimate(Agreement.UNSETTLED, claimed, 0)
    for count in STATE_COUNTS:
        truncation = Truncation(near, count, rate, actions)
        if (index := _index(truncation, claimed)) is None:
            previous, found = None, IndexEstimate(Agreement.SUSPECT, claimed, 0)
            if truncation.is_closed:
                break
            continue
        gap = abs(index - claimed)
        digits = _shared_digits(index, claimed)
        if digits >= MOST_DIGITS:
            return IndexEstimate(Agreement.AGREES, index, digits)
        change = ZERO if truncation.is_closed else None if previous is None else abs(index - previous)
        previous = index
        if change is None:
            continue
        if gap <= change:
            found = IndexEstimate(Agreement.AGREES if digits >= LEAST_DIGITS else Agreement.UNSETTLED, index, digits)
            if digits >= ENOUGH_DIGITS:
                break
            continue
        found = IndexEstimate(Agreement.SUSPECT, index, digits)
        if gap > SAFETY * change and (truncation.is_closed or count == STATE_COUNTS[-1]):
            if not truncation.is_closed and process.has_case_beyond(truncation.states):
                break
            other = Truncation(near, count, OTHER_TINY_RATE if is_average else rate, dict(actions), restarts=True)
            if (second := _index(other, claimed)) is not None and gap > SAFETY * abs(second - index):
                return found._replace(agreement=Agreement.DISAGREES)
            break
    return found


def _shared_digits(index: Decimal, claimed: Decimal) -> int:
    """Significant digits, or decimal places if both numbers are below 1."""
    gap = abs(index - claimed) / max(Decimal(1), abs(index), abs(claimed))
    return min(max(-gap.adjusted() - 1, 0), MOST_DIGITS) if gap else MOST_DIGITS


def _index(truncation: Truncation, penalty: Decimal) -> Decimal | None:
    """A penalty at which the two actions tie in the start, sought from the given one. None if none is found.

    The advantage is piecewise linear in the penalty. This is Newton's method, kept inside a bracket by bisection.
    """
    low = high = None
    step = 1 + abs(penalty)
    for _ in range(MOST_STEPS):
        try:
            saved, added = truncation.marginals(penalty)
        except NotSettled:
            return None
        tolerance = ROOT_TOLERANCE * (1 + abs(penalty))
        advantage = saved - penalty * added
        if abs(advantage) <= abs(added) * tolerance + TINY_RATE * ROOT_TOLERANCE:
            return penalty
        low, high = (penalty, high) if advantage > 0 else (low, penalty)
        if low is not None and high is not None and high - low <= tolerance:
            return penalty
        root = saved / added if added > 0 else None
        if root is not None and (low is None or low < root) and (high is None or root < high):
            far = penalty + step.copy_sign(advantage)
            penalty = min(root, far) if advantage > 0 else max(root, far)
        elif low is not None and high is not None:
            penalty = (low + high) / 2
        else:
            penalty += step.copy_sign(advantage)
        step *= 2
    return None
