"""Places on the integer line, and regions in which a few integer counters range. The counters are the size n, a
threshold k, the level x, and j for the terms of a sum. A place is a counter plus an integer. A region holds the best
lower bound on the difference of each two counters: a closed difference-bound matrix."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from .refusal import LARGEST_COUNT, Refused, require, spend, whole

T = TypeVar("T")
COUNTERS = ("", "n", "k", "x", "j")  # the first stands for the number 0
PAIRS = {pair: number for number, pair in enumerate(itertools.product(COUNTERS, repeat=2))}


@dataclass(frozen=True)
class Place:
    """`counter + offset`. Only a place with no counter may be infinite."""

    counter: str
    offset: float = 0

    def __add__(self, steps: float) -> "Place":
        return Place(self.counter, self.offset + steps)

    def __sub__(self, steps: float) -> "Place":
        return Place(self.counter, self.offset - steps)

    def moved(self, places: Mapping[str, "Place"]) -> "Place":
        return places[self.counter] + self.offset if self.counter in places else self

    @property
    def is_infinite(self) -> bool:
        return math.isinf(self.offset)


ORIGIN, N, K, X, J = map(Place, COUNTERS)
INFINITY, MINUS_INFINITY = Place("", math.inf), Place("", -math.inf)


def read_place(hint: Any, counters: str = "nkx", infinite: bool = False) -> Place:
    if infinite and hint in ("inf", "-inf"):
        return Place("", float(hint))
    require(hint[0] in ("", *counters), "a place has a counter that it may not use")
    return Place(hint[0], whole(hint[1]))


class MustCut(Refused):
    """`failed` is two places. The first is at least the second in only a part of the region."""


@dataclass(frozen=True)
class Region:
    """The integer points at which a - b >= gaps[PAIRS[a, b]]. There is at least one. They are also the points at which
    high >= low for each pair of the `bounds`, in the order in which these were set. The counter n is the model's size,
    unless `smaller` is set: in an induction on n, it is any number up to the size."""

    gaps: tuple[float, ...] = tuple(0 if a == b else -math.inf for a, b in PAIRS)
    bounds: tuple[tuple[Place, Place], ...] = field(default=(), compare=False)
    smaller: bool = False

    def least(self, high: Place, low: Place) -> float:
        """The least value of high - low."""
        if math.isfinite(gap := high.offset - low.offset):
            return self.gaps[PAIRS[high.counter, low.counter]] + gap
        return 0 if high == low else gap

    def implies(self, *ascending: Place) -> bool:
        return all(self.least(high, low) >= 0 for low, high in itertools.pairwise(ascending))

    def decide(self, high: Place, low: Place) -> bool:
        """Whether high >= low. This raises `MustCut` unless the answer is the same in all of the region."""
        spend(len(COUNTERS))
        if (least := self.least(high, low)) < 0 and self.least(low, high) <= 0:
            raise MustCut("a case depends on the level or the size, where it must not", high, low)
        return least >= 0

    def is_between(self, place: Place, first: Place, last: Place) -> bool:
        return self.least(place, last) <= 0 and self.decide(place, first) and self.decide(last, place)

    def where(self, high: Place, low: Place) -> "Region | None":
        """The part where high >= low, or None if it is empty."""
        if (is_all := self.least(high, low) >= 0) or self.least(low, high) > 0:
            return self if is_all else None
        spend(10 * len(PAIRS))
        through = (self.least(Place(a), high) + self.least(low, Place(b)) for a, b in PAIRS)
        return replace(self, gaps=tuple(map(max, self.gaps, through)), bounds=(*self.bounds, (high, low)))

    def meet(self, bounds: Iterable[Sequence[Place]]) -> "Region | None":
        region: Region | None = self
        for high, low in bounds:
            region = region and region.where(high, low)
        return region

    def within(self, place: Place, first: Place, last: Place) -> "Region | None":
        return self.meet([(place, first), (last, place)])

    def renamed(self, old: Mapping[str, str | None]) -> "Region":
        """Each counter c takes the values that the counter old[c] had. If that is None, it has no bounds."""
        pairs = ((old.get(a, a), old.get(b, b), a == b) for a, b in PAIRS)
        gaps = [0 if same else -math.inf if a is None or b is None else self.gaps[PAIRS[a, b]] for a, b, same in pairs]
        bounds = ((Place(a), Place(b, gaps[at])) for (a, b), at in PAIRS.items() if a != b and gaps[at] > -math.inf)
        return Region(tuple(gaps), tuple(bounds), self.smaller)

    def allows(self, part: "Region", places: Mapping[str, Place]) -> bool:
        """Whether putting places for some counters takes each point of `part` to a point of this region."""
        return all(part.implies(low.moved(places), high.moved(places)) for high, low in self.bounds)

    def find(self, pieces: Iterable[tuple["Region", T]], level: Place) -> T:
        """Of a function of x that is given piece by piece, the piece that holds a level. This may raise `MustCut`."""
        for part, value in pieces:
            if all(self.decide(high.moved({"x": level}), low.moved({"x": level})) for high, low in part.bounds):
                return value
        raise Refused("something is needed at a level at which it is not given")

    def canonical(self, place: Place) -> Place:
        """The same place, written with the earliest counter that is at a fixed distance from it."""
        tied = (c for c in map(Place, COUNTERS) if self.least(place, c) == -self.least(c, place))
        return place if place.is_infinite else next(c + self.least(place, c) for c in tied)

    def cases(self, work: Callable[["Region"], T]) -> Iterator[tuple["Region", T]]:
        """The result of some work on each part of the region. Where the work raises `MustCut`, the region is cut."""
        pending, cuts = [self], itertools.count()
        while pending:
            try:
                yield (region := pending.pop()), work(region)
            except MustCut as cut:
                require(next(cuts) < LARGEST_COUNT, "it has too many cases")
                pending += filter(None, (region.where(cut.failed[1] - 1, cut.failed[0]), region.where(*cut.failed)))
