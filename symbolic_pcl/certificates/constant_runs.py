"""The intervals of levels on which the index is constant, by Lemma 11 of docs/general-theorem.md.

The rows of such an interval have one zero, and involve no state outside it. No passage is needed for its index.
"""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..algebra.rings import Ratio
from ..sequences.closed_forms.field import SequenceField
from ..sequences.closed_forms.positions import CounterRegion, Position, X
from .translation import level_range


class RowZero(NamedTuple):
    """The row of the states of a region. `zero` is c/w, or None if the row has a term for a reset.

    `outward` has the coefficients of the neighbours above (1) and below (-1), under a threshold policy at the state.
    """

    region: CounterRegion
    zero: Ratio | None
    outward: Mapping[int, Ratio]


class ConstantRun(NamedTuple):
    first: Position
    last: Position
    zero: Ratio

    def holds(self, region: CounterRegion) -> bool:
        """Whether the levels of a region lie in it. This raises `OrderVaries` if only some of them do."""
        return region.least(X, self.last) <= 0 and region.decide(X, self.first) and region.decide(self.last, X)


def constant_runs(field: SequenceField, rows: Sequence[RowZero]) -> list[ConstantRun]:
    """The ends of the rows' own regions are tried as the ends of an interval."""
    firsts, lasts = (dict.fromkeys(ends) for ends in zip(*(level_range(row.region) for row in rows), strict=True))
    found: list[ConstantRun] = []
    for region, zero, _ in rows:
        if zero is None or "x" in field.counters(zero) or any(region.implies(a, X, b) for a, b, _ in found):
            continue
        runs = (ConstantRun(a, b, zero) for a, b in itertools.product(firsts, lasts) if region.implies(a, X, b))
        found += itertools.islice((run for run in runs if all(_agrees(field, run, row) for row in rows)), 1)
    return found


def _agrees(field: SequenceField, run: ConstantRun, row: RowZero) -> bool:
    """Whether a row has the run's zero where it lies in the run, and looks no further at the run's ends."""
    gaps = (
        (field.one if row.zero is None else row.zero - run.zero, run.first, run.last),
        (row.outward[-1], run.first, run.first),
        (row.outward[1], run.last, run.last),
    )
    parts = ((gap, row.region.within(X, first, last)) for gap, first, last in gaps)
    return all(field.is_zero(field.on(gap, part)) for gap, part in parts if part is not None)
