"""A claim against truncations, in many states and at several points: the search for a counterexample without a theorem.

The search stops at the first state that refutes the claim. For the time average, where nothing is rigorous, it stops at
the first that disagrees.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ...algebra.linear.intervals import RealInterval
from ...algebra.precision import precision
from ...budget import Exhausted, checkpoint
from ...errors import InputError
from ...rules.data import Rules
from ...sequences.recurrences import Recurrence
from ...sequences.terms import Unsupported
from ...theorems.evaluation.compiled import Number
from ...theorems.growth import Growth
from ...theorems.states import StateSpace
from ..claim_cases import ClaimCase
from ..formula_claim import FormulaClaim
from .advantage import AdvantageBounds
from .index_estimates import Agreement, IndexEstimate, estimate_index
from .process import NO_VALUE, InstanceProcess, NumericState
from .samples import ClaimAtPoint, ClaimSample, points
from .truncation import decimal_of, many_digits

BITS = 320
"""The precision of interval arithmetic, which matches the digits of the truncations."""
STATES_PER_POINT = 40
"""The most states that are compared at one point."""
FIRST_ROUND = 10
"""So many states are compared at each point before any point gets more."""


class Discrepancy(NamedTuple):
    """A state in which the claim is off. With an interval for the `advantage`, it is a rigorous counterexample."""

    point: ClaimAtPoint
    sample: ClaimSample
    claimed: Number
    estimate: IndexEstimate
    advantage: RealInterval | None


@dataclass
class Survey:
    """What was found.

    Attributes:
        discrepancy: The counterexample, or else the first disagreement.
        agreeing: For each point, the states in which the claim agrees.
        digits: The fewest digits to which it does so.
        unsettled: How many states were tried without a result.
        met, confirmed: The cases of the claim that apply in some state, and those that agree in some state.
    """

    discrepancy: Discrepancy | None = None
    agreeing: dict[ClaimAtPoint, set[NumericState]] = field(default_factory=dict)
    digits: int | None = None
    unsettled: int = 0
    met: set[ClaimCase] = field(default_factory=set)
    confirmed: set[ClaimCase] = field(default_factory=set)


class _PointSearch:
    """The comparisons at one point, which share what they learn of the optimal actions."""

    def __init__(self, point: ClaimAtPoint) -> None:
        self.point, exact = point, point.process
        self.samples = point.samples()
        self._rounded = exact
        if exact.rules.real is not None:
            self._rounded = InstanceProcess(exact.rules, exact.instance, exact.sizes, rounded=True)
        self._bounds = None if exact.rules.average else AdvantageBounds(exact)
        self._actions: dict[NumericState, int] = {}

    def _claimed(self, sample: ClaimSample) -> tuple[Number, bool]:
        """The claimed index, and whether that value is rigorous. One that is not serves only as evidence."""
        try:
            return self.point.value(sample.row, sample.state), True
        except NO_VALUE:
            return self.point.partial_sums(sample.row, sample.state), False

    def compare(self, sample: ClaimSample, found: Survey) -> None:
        try:
            claimed, is_rigorous = self._claimed(sample)
        except NO_VALUE:
            return
        try:
            estimate = estimate_index(self._rounded, sample.state, decimal_of(claimed), self._actions)
        except NO_VALUE:
            found.unsettled += 1
            return
        if estimate.agreement == Agreement.AGREES:
            found.agreeing.setdefault(self.point, set()).add(sample.state)
            found.digits = min(found.digits or estimate.digits, estimate.digits)
            found.confirmed |= sample.cases
            return
        discrepancy = Discrepancy(self.point, sample, claimed, estimate, None)
        if estimate.agreement == Agreement.DISAGREES:
            found.discrepancy = found.discrepancy or discrepancy
        else:
            found.unsettled += 1
        if is_rigorous and self._bounds is not None and estimate.agreement != Agreement.UNSETTLED:
            with contextlib.suppress(*NO_VALUE):
                if (advantage := self._bounds.without_zero(sample.state, claimed)) is not None:
                    found.discrepancy = discrepancy._replace(advantage=advantage)


def survey(
    rules: Rules,
    claim: FormulaClaim,
    growth: Sequence[Growth] = (),
    recurrences: Sequence[Recurrence] = (),
    most: int = STATES_PER_POINT,
) -> Survey:
    """All that is found within the current time limit, in at most so many states at each point.

    `rules` must include the claim's assumptions. `growth` and `recurrences` are those of the theorem, if there is one.
    """
    found = Survey()

    def turns() -> Iterator[tuple[_PointSearch, ClaimSample]]:
        searches = []
        for instance, sizes in points(StateSpace(rules), claim, growth):
            with contextlib.suppress(*NO_VALUE):
                searches.append(
                    search := _PointSearch(ClaimAtPoint(InstanceProcess(rules, instance, sizes), claim, recurrences))
                )
                found.met.update(case for sample in search.samples for case in sample.cases)
                yield from ((search, sample) for sample in search.samples[: min(FIRST_ROUND, most)])
        for rank in range(FIRST_ROUND, most):
            yield from ((search, search.samples[rank]) for search in searches if rank < len(search.samples))

    doubted: set[_PointSearch] = set()
    with precision(BITS), many_digits(), contextlib.suppress(Exhausted, Unsupported, InputError):
        for search, sample in turns():
            checkpoint()
            if search in doubted:
                continue
            search.compare(sample, found)
            if found.discrepancy is not None:
                if rules.average or found.discrepancy.advantage is not None:
                    break
                if found.discrepancy.point is search.point:  # another point may have a bound on the values
                    doubted.add(search)
    return found
