"""Closed forms for the sums and products of a statement, in the sequences that its proof already has.

The checker sees two formulas to be equal only if they are the same in its generators. So no sum may get a new generator
if it is a combination of earlier ones, as the sum of (1 - p(j))/p(j) is of x and the sum of 1/p(j).
"""

from __future__ import annotations

import contextlib
import functools
import itertools
import math
from collections.abc import Callable, Iterator, Sequence

from ..algebra.rings import Ratio
from ..sequences.closed_forms.field import Keyed, negated
from ..sequences.closed_forms.first_order import FirstOrderSolver, LevelInterval
from ..sequences.closed_forms.linear_forms import by_monomials, eliminate
from ..sequences.closed_forms.positions import ORIGIN, CounterRegion, N, Position, X
from ..sequences.closed_forms.signs import SignProver
from ..sequences.terms import Unsupported
from ..signs.conditions import NONZERO

SHIFTS = (0, 1, -1, 2, -2)
"""The distances at which a factor is compared with those of the known products."""


class SumSolver(FirstOrderSolver):
    """It goes on from the sequences that an `earlier` solver has defined.

    `widest` are intervals of levels, from the longest down. A new sequence is defined on the first on which it has a
    meaning, so that it can serve other sums and products too.
    """

    def __init__(
        self,
        prover: SignProver,
        sizes: CounterRegion,
        earlier: FirstOrderSolver | None = None,
        widest: Sequence[tuple[Position, Position]] = (),
    ) -> None:
        super().__init__(prover)
        self.sizes, self._widest = sizes, [LevelInterval(*ends, 0, sizes) for ends in widest]
        if earlier is not None:
            self.defined, self.solutions = list(earlier.defined), list(earlier.solutions)

    def _states_in(self, interval: LevelInterval) -> CounterRegion:
        """An interval such as 1 to 3 is needed only at the sizes at which its levels are states."""
        states = (interval.region.within(X, wide.first, wide.last) for wide in self._widest[:1])
        is_fixed = not interval.last.counter and not interval.last.is_infinite
        return next(filter(None, states if is_fixed else ()), interval.region)

    def _product(self, factor: Ratio, interval: LevelInterval) -> Ratio:
        """A product of shifted factors is the product at a shifted level. That is written with the factors between the
        two levels, since the recurrence need not reach the shifted one."""
        field, region = self._field, self._states_in(interval)
        for kind, shift in itertools.product([kind for kind in self.defined if kind.initial == 1], SHIFTS):
            if region.implies(kind.first, X, kind.last) and field.is_zero(field.at(kind.ratio, X + shift) - factor):
                between = [field.at(kind.ratio, X + step) for step in range(min(shift, 0), max(shift, 0))]
                if all(self.prover.shows(ratio, NONZERO, region) for ratio in between):
                    extra = functools.reduce(Ratio.__mul__, between, field.one)
                    return field.value(kind, X) * extra if shift >= 0 else field.value(kind, X) / extra
        for wide, shift in itertools.product(self._widest, SHIFTS):
            is_inside = region.implies(wide.first, X + min(shift, 0), X + max(shift, 0), wide.last)
            if is_inside and self.prover.shows(shifted := field.at(factor, X - shift), NONZERO, wide.region):
                return field.at(super()._define(shifted, field.zero, wide, 1), X + shift)
        return super()._product(factor, interval)

    def _define(self, ratio: Ratio, forcing: Ratio, interval: LevelInterval, initial: int | None) -> Ratio:
        for wide in (wide for wide in self._widest if self._states_in(interval).implies(wide.first, X, wide.last)):
            with contextlib.suppress(Unsupported, ZeroDivisionError):
                return super()._define(ratio, forcing, wide._replace(open_end=interval.open_end), initial)
        return super()._define(ratio, forcing, interval, initial)

    def explicit(self, ratio: Ratio, forcing: Ratio, interval: LevelInterval) -> Ratio | None:
        """A solution of Y(x + 1) = ratio Y(x) + forcing that needs no new sequence, if there is one."""
        return self._closed(ratio, forcing, interval, False)

    def along(
        self, counter: str, solve: Callable[[Ratio, LevelInterval], Ratio], term: Ratio, region: CounterRegion
    ) -> Ratio:
        """Solve in another counter than x, on an interval that holds all its values in a region."""
        place = Position(counter, 0)
        is_sized = region.least(N, place) > -math.inf
        last = N - region.least(N, place) if is_sized else ORIGIN - region.least(ORIGIN, place)
        known = ((kind.first, kind.last) for kind in self.defined if region.implies(kind.first, place, kind.last))
        interval = LevelInterval(*next(known, (ORIGIN + region.least(place, ORIGIN), last)), 0, self.sizes)
        return self._swapped(solve(self._swapped(term, counter), interval), counter)

    def _swapped(self, value: Ratio, counter: str) -> Ratio:
        for old, new in (("x", "j"), ("k", "x"), ("j", "k")) if counter == "k" else ():
            value = self._field.at(value, Position(new, 0), old)
        return value

    def antidifference(self, term: Ratio, interval: LevelInterval) -> Ratio:
        return self._among_known(term, interval) or self.particular(self._field.one, term, interval, False)

    def _new_solution(self, ratio: Ratio, forcing: Ratio, interval: LevelInterval, from_infinity: bool) -> Ratio:
        if not from_infinity:
            homogeneous = self.homogeneous(ratio, interval)
            if (known := self._among_known(forcing / (ratio * homogeneous), interval)) is not None:
                return homogeneous * known
        return super()._new_solution(ratio, forcing, interval, from_infinity)

    def _among_known(self, term: Ratio, interval: LevelInterval) -> Ratio | None:
        """An F with F(x + 1) - F(x) = term, by undetermined coefficients."""
        field = self._field
        trials = [*self._trials(field.one, term, interval, False), *self._partial_sums(term, interval)]
        basis = list({(Keyed(trial.num), Keyed(trial.den)): trial for trial in trials}.values())
        steps = {k: step for k, trial in enumerate(basis) if (step := field.at(trial, X + 1) - trial).num}
        if (solved := eliminate(field, by_monomials(field, {**steps, None: negated(term)}), list(steps))) is None:
            return None
        parts = (basis[k] * form[None] for k, form in solved.items() if None in form)
        return functools.reduce(Ratio.__add__, parts, field.zero)

    def _partial_sums(self, term: Ratio, interval: LevelInterval) -> Iterator[Ratio]:
        """The sequences whose recurrences hold in all of the interval, and some multiples of them."""
        field = self._field
        for kind in (kind for kind in self.defined if self._states_in(interval).implies(kind.first, X, kind.last)):
            own = field.value(kind, X) / (field.one if field.counters(kind.ratio) else self.power(kind.ratio))
            yield from (own, own * field.level)
            if kind.initial is not None:
                yield from (own * monomial for monomial, _ in self._terms(term))
