"""Positions on the integer line, and regions in which a few counters range.

A position is a counter plus a number, such as k - 1. A region is given by lower bounds on the differences of counters,
such as k - x >= 2. That is a difference-bound matrix: after Floyd and Warshall's closure it holds the best bound on
every difference, so each question about the order of two positions is answered exactly.

>>> region = CounterRegion.between("k", Position.number(1), INFINITY)
>>> [(part.least(K, ORIGIN), answer) for part, answer in region.cases(lambda part: part.decide(K, ORIGIN + 3))]
[(3, True), (1, False)]
"""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from ...budget import checkpoint

T = TypeVar("T")
COUNTERS = ("", "n", "k", "x")
"""No counter (the number 0), a size, a threshold and a level. Of two that are tied, the earlier stands for both."""


@dataclass(frozen=True)
class Position:
    """`counter + offset`. A number has the counter "", and only its offset may be infinite."""

    counter: str
    offset: float

    @classmethod
    def number(cls, value: float) -> Position:
        return cls("", value)

    def __add__(self, steps: float) -> Position:
        return Position(self.counter, self.offset + steps)

    def __sub__(self, steps: float) -> Position:
        return Position(self.counter, self.offset - steps)

    @property
    def is_infinite(self) -> bool:
        return math.isinf(self.offset)


ORIGIN, N, K, X = (Position(counter, 0) for counter in COUNTERS)
INFINITY, MINUS_INFINITY = Position.number(math.inf), Position.number(-math.inf)


class OrderVaries(Exception):
    """The position `high` is at least `low` in a part of the region only."""

    def __init__(self, high: Position, low: Position) -> None:
        self.high, self.low = high, low


@dataclass(frozen=True)
class CounterRegion:
    """The integer points at which a - b >= gap, for each (a, b, gap) of `bounds`. Each gap is the best possible."""

    bounds: frozenset[tuple[str, str, int]] = frozenset()

    @classmethod
    def between(cls, counter: str, first: Position, last: Position) -> CounterRegion:
        region = cls().within(Position(counter, 0), first, last)
        assert region is not None
        return region

    @cached_property
    def _gaps(self) -> dict[tuple[str, str], int]:
        return {(a, b): gap for a, b, gap in self.bounds}

    @cached_property
    def counters(self) -> tuple[str, ...]:
        """Those that have a bound."""
        return tuple(counter for counter in COUNTERS[1:] if any(counter in pair for pair in self._gaps))

    def least(self, high: Position, low: Position) -> float:
        """The least value of high - low. It is minus infinity if there is none."""
        if high.is_infinite or low.is_infinite:
            return 0 if high == low else high.offset - low.offset
        gap = 0 if high.counter == low.counter else self._gaps.get((high.counter, low.counter), -math.inf)
        return gap + high.offset - low.offset

    def implies(self, *ascending: Position) -> bool:
        """Whether, in all of the region, each position is at least the one before it."""
        return all(self.least(high, low) >= 0 for low, high in itertools.pairwise(ascending))

    def decide(self, high: Position, low: Position) -> bool:
        """Whether high >= low. This raises `OrderVaries` if the answer is not the same in all of the region."""
        if self.least(high, low) < 0 and self.least(low, high) <= 0:
            raise OrderVaries(high, low)
        return self.least(high, low) >= 0

    def compare(self, a: Position, b: Position) -> int:
        """The sign of a - b. This too may raise `OrderVaries`."""
        return 1 if self.decide(a, b + 1) else -1 if self.decide(b, a + 1) else 0

    def where(self, high: Position, low: Position) -> CounterRegion | None:
        """The part where high >= low, or None if it is empty."""
        if self.least(high, low) >= 0:
            return self
        if self.least(low, high) > 0:
            return None
        return _narrowed(self, high, low)

    def within(self, position: Position, first: Position, last: Position) -> CounterRegion | None:
        above = self.where(position, first)
        return above and above.where(last, position)

    def meet(self, other: CounterRegion) -> CounterRegion | None:
        region: CounterRegion | None = self
        for a, b, gap in sorted(other.bounds):
            region = region and region.where(Position(a, 0), Position(b, gap))
        return region

    def without(self, counter: str) -> CounterRegion:
        """The values that the other counters take."""
        return CounterRegion(frozenset(bound for bound in self.bounds if counter not in bound[:2]))

    def shifted(self, steps: Mapping[str, int]) -> CounterRegion:
        """The region with `steps[counter]` added to each of its points."""
        moved = ((a, b, gap + steps.get(a, 0) - steps.get(b, 0)) for a, b, gap in self.bounds)
        return CounterRegion(frozenset(moved))

    def canonical(self, position: Position) -> Position:
        """The same position, written with the earliest counter that is tied to its own."""
        for counter in () if position.is_infinite else COUNTERS[: COUNTERS.index(position.counter)]:
            other = Position(counter, 0)
            if (distance := self.least(position, other)) == -self.least(other, position):
                return other + distance
        return position

    def tied_to(self, counter: str) -> list[str]:
        """The counters, this one included, that are at a fixed distance from it."""
        own = self.canonical(Position(counter, 0)).counter
        return [other for other in COUNTERS[1:] if self.canonical(Position(other, 0)).counter == own]

    @cached_property
    def free(self) -> tuple[str, ...]:
        """The counters that are not tied to an earlier one, or to a number."""
        return tuple(counter for counter in self.counters if self.canonical(Position(counter, 0)).counter == counter)

    @cached_property
    def essential(self) -> tuple[tuple[str, str, int], ...]:
        """The bounds among the free counters that do not follow from the others."""
        kept = ("", *self.free)

        def follows(a: str, b: str, gap: int) -> bool:
            between = (c for c in kept if (a, c) in self._gaps and (c, b) in self._gaps)
            return any(self._gaps[a, c] + self._gaps[c, b] >= gap for c in between)

        return tuple(bound for bound in sorted(self.bounds) if set(bound[:2]) <= set(kept) and not follows(*bound))

    def cases(self, work: Callable[[CounterRegion], T]) -> Iterator[tuple[CounterRegion, T]]:
        """The result of some work on each part of the region. Where it raises `OrderVaries`, the region is cut."""
        pending = [self]
        while pending:
            checkpoint()
            region = pending.pop()
            try:
                result = work(region)
            except OrderVaries as varies:
                pending += filter(
                    None, (region.where(varies.low - 1, varies.high), region.where(varies.high, varies.low))
                )
            else:
                yield region, result

    def point(self, distances: Mapping[str, int]) -> dict[str, int]:
        """A point at which each counter is so far from an end of its range, or as far as the range allows.

        The distance is from the lower end, if there is one. A negative distance -1 - d means d from the upper end.
        """
        region, values = self, {"": 0}
        for counter in self.counters:
            own, distance = Position(counter, 0), distances.get(counter, 0)
            low, high = region.least(own, ORIGIN), -region.least(ORIGIN, own)
            length = distance if distance >= 0 else -1 - distance
            from_below = high == math.inf or (distance >= 0 and low > -math.inf)
            start = low if from_below else high
            value = (
                distance if math.isinf(start) else min(low + length, high) if from_below else max(high - length, low)
            )
            values[counter] = int(value)
            region = region.within(own, ORIGIN + value, ORIGIN + value) or region
        return values


@functools.lru_cache(maxsize=20_000)
def _narrowed(region: CounterRegion, high: Position, low: Position) -> CounterRegion:
    """With one more bound, and all that follows from it. Proofs ask for the same few regions again and again."""
    gaps = {(a, b): gap for a, b, gap in region.bounds}
    for a, b in itertools.permutations(COUNTERS, 2):
        through = region.least(Position(a, 0), high) + region.least(low, Position(b, 0))
        if through > gaps.get((a, b), -math.inf):
            gaps[a, b] = int(through)
    return CounterRegion(frozenset((a, b, gap) for (a, b), gap in gaps.items()))


EVERYWHERE = CounterRegion()
