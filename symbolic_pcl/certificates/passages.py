"""The passages on one side of a threshold as closed forms: K, T, R and W of Lemma 10 in docs/general-theorem.md.

They are worked out from the far end of the levels, one *run* at a time: an interval on which the rates have one
formula. On a run, K has a closed form if no move leads away from the threshold, or if it keeps its value from the run
before. The equations for T, R and W are then linear recurrences of first order, and so are those of the passage from
the reset state.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from ..algebra.rings import Ratio, coefficients
from ..budget import checkpoint
from ..sequences.closed_forms.field import QuadraticRoot, negated
from ..sequences.closed_forms.first_order import LevelInterval
from ..sequences.closed_forms.positions import CounterRegion, Position, X
from ..sequences.terms import Unsupported
from ..signs.conditions import NEGATIVE, POSITIVE
from ..theorems.elimination.first_passage import LONGEST_STEPPED_RUN
from .sums import SumSolver

NO_CLOSED_FORM = "a passage that has no closed form"
Quantities: TypeAlias = Sequence[Ratio]
"""K, T, R and W."""


class FirstMove(NamedTuple):
    """The rates `towards` the threshold and `away` from it in the state x, and the four `amounts` y of (5)."""

    towards: Ratio
    away: Ratio
    amounts: Quantities

    def is_same(self, other: FirstMove) -> bool:
        pairs = zip((self.towards, self.away, *self.amounts), (other.towards, other.away, *other.amounts), strict=True)
        return not any((a - b).num for a, b in pairs)


class SolvedRun(NamedTuple):
    """The quantities at each level x from `far` to `near`."""

    far: Position
    near: Position
    values: Quantities


class PassageSolver:
    """For the side above the threshold (1) or below it (-1).

    `run_from(level, sizes)` gives the first move of a level, and the nearest level to the threshold that shares it.
    Each method answers for a region of sizes, and raises `OrderVaries` where the runs are not laid out alike in it.
    """

    def __init__(
        self, sums: SumSolver, side: int, run_from: Callable[[Position, CounterRegion], tuple[FirstMove, Position]]
    ) -> None:
        self._sums, self._side, self._run_from = sums, side, run_from
        self._field, self._prover = sums.prover.field, sums.prover

    def reaches(self, level: Position, other: Position, region: CounterRegion) -> bool:
        """Whether a level is at least as near to the threshold as another."""
        return region.decide(*(other, level)[:: self._side])

    def one_step(self, end: Position, sizes: CounterRegion) -> Iterator[SolvedRun]:
        """The runs from the far end. The caller stops before they pass the near one."""
        field, far, behind = self._field, end, [self._field.zero] * 4
        while True:
            checkpoint()
            move, near = self._run_from(far, sizes)
            if far.is_infinite:
                behind[0] = self._loss_at_infinity(move)
            denominator = move.towards + move.amounts[0] + move.away * behind[0]
            loss, pairs = field.one - move.towards / denominator, list(zip(move.amounts, behind, strict=True))
            if not sizes.implies(far, near, far) and (not move.away.num or field.is_zero(loss - behind[0])):
                ratio, values = move.away / denominator, [behind[0] if move.away.num else loss]
                values += [self._solved(ratio, y / denominator, x, (far, near), sizes) for y, x in pairs[1:]]
            elif -sizes.least(*(near, far)[:: self._side]) < LONGEST_STEPPED_RUN or not move.towards.num:
                # One level is taken by itself. That ends soon if the run is short, or if K is 1 from there on.
                near, values = far, [self._at((y + move.away * x) / denominator, far, sizes) for y, x in pairs]
            else:
                raise Unsupported(NO_CLOSED_FORM)
            yield SolvedRun(far, near, values)
            far, behind = near - self._side, [self._at(value, near, sizes) for value in values]

    def from_reset(self, reset: Position, end: Position, sizes: CounterRegion) -> Iterator[SolvedRun]:
        """The passage from the reset state to each level beyond it.

        It adds up the passages of single steps. Each is weighted by the product of 1 - K over the steps before it.
        """
        field, side, before = self._field, self._side, [self._field.zero] * 4
        for far, near, values in self.one_step(end, sizes):
            if not self.reaches(near, reset, sizes):
                continue
            first, last = (far if self.reaches(far, reset, sizes) else reset) - side, near - side
            loss, *amounts = (field.at(value, X + side) for value in values)
            # If a step never ends at its next level, only the first of the run counts.
            runs = [(first, last)] if (field.one - loss).num else [(first, first), (first - side, last)]
            for run in (run for run in runs if self.reaches(run[1], run[0], sizes)):
                left = self._solved(field.one - loss, field.zero, field.one - before[0], run, sizes)
                weight = field.one - before[0] if sizes.implies(*run, run[0]) else field.at(left, X + side)
                pairs = zip(amounts, before[1:], strict=True)
                joined = [field.one - left, *(self._solved(field.one, weight * y, x, run, sizes) for y, x in pairs)]
                yield SolvedRun(*run, joined)
                before = [self._at(value, run[1], sizes) for value in joined]

    def _at(self, value: Ratio, level: Position, sizes: CounterRegion) -> Ratio:
        return self._field.simplified(self._field.on(self._field.at(value, sizes.canonical(level)), sizes))

    def _solved(
        self, ratio: Ratio, forcing: Ratio, before: Ratio, run: tuple[Position, Position], sizes: CounterRegion
    ) -> Ratio:
        """The solution of Y(x) = forcing(x) + ratio(x) Y(x + side) on a run. It is `before` beyond the far end."""
        field, sums, (far, near) = self._field, self._sums, run
        if sizes.implies(far, near, far):
            return self._at(forcing + ratio * before, far, sizes)
        if not ratio.num or not (forcing.num or before.num):
            return forcing
        start = self._at(forcing + ratio * before, far, sizes) if not far.is_infinite else before
        if self._side < 0:
            ratio, forcing = (field.at(part, X + 1) for part in (ratio, forcing))
            interval = LevelInterval(far, near - 1, 0, sums.sizes)
        else:
            ratio, forcing = field.one / ratio, negated(forcing / ratio)
            interval = LevelInterval(near, far - 1, int(far.is_infinite), sums.sizes)
        if far.is_infinite:
            return sums.explicit(ratio, forcing, interval) or sums.particular(ratio, forcing, interval, True)
        found = sums.particular(ratio, forcing, interval, False) if forcing.num else field.zero
        if not field.is_zero(gap := start - self._at(found, far, sizes)):
            homogeneous = sums.homogeneous(ratio, interval)
            found += gap * homogeneous / self._at(homogeneous, far, sizes)
        return field.simplified(found)

    def _loss_at_infinity(self, move: FirstMove) -> Ratio:
        """With constant rates, 1 - K is the smaller root of a quadratic."""
        field, lost = self._field, move.amounts[0]
        if not move.away.num or not lost.num or not move.towards.num:
            return field.one if move.away.num and lost.num else field.zero
        if any(map(field.counters, (move.towards, move.away, lost))):
            raise Unsupported(NO_CLOSED_FORM)
        z = field.level
        quadratic = move.away * z * z - (move.towards + lost + move.away) * z + move.towards
        factors = [coefficients(factor, z.num) for factor, _ in field.factor(quadratic.num)[1]]
        if roots := [Ratio(-parts[0], parts[1]) for parts in factors if len(parts) == 2]:
            return field.one - next(root for root in roots if self._prover.shows(field.one - root, POSITIVE))
        c, b, a = next(parts for parts in factors if len(parts) == 3)
        sign = -1 if self._prover.shows(field.of(a), NEGATIVE) else 1
        return field.one - field.value(self._root(QuadraticRoot(sign * a, sign * b, sign * c, -1)), X)

    def _root(self, root: QuadraticRoot) -> QuadraticRoot:
        """The one that was made before for the same quadratic, if there is one."""
        known = (kind for kind in self._field.kinds if isinstance(kind, QuadraticRoot))
        return next((kind for kind in known if (kind.a, kind.b, kind.c) == (root.a, root.b, root.c)), root)
