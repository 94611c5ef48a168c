"""Samples that satisfy some facts, as far as trying a few levels can tell."""

from __future__ import annotations

import functools
import itertools
import random
from collections.abc import Iterator, Mapping, Sequence

import sympy as sp

from ...algebra.exact import fmpq
from ...algebra.rings import Ratio
from ...signs.conditions import ANY, ZERO, Signs, only
from .facts import Facts, RangeFact
from .field import Parameter, SequenceField, Unspecified
from .positions import CounterRegion, Position, X
from .samples import Place, Sample, sign_of

SAMPLES = 5
DRAWS = 120
"""How many points of the parameters are drawn, at most, to find so many samples."""
CHOICES_OF_FUNCTIONS = 400
"""How many partial choices of the unspecified functions are tried in all."""
LEVELS = (0, 1, 2, 3, 8, 50, 400, -1, -2)
"""How far from the ends of its range a general fact is tried."""
SIZES = (0, 5, 40)
"""How far above the least size a sample is tried. It is kept if one of them allows it."""
ARGUMENT = sp.Dummy("x")


def draw_samples(
    facts: Facts, sizes: CounterRegion, lowest: int, preferred: Mapping[sp.Symbol, fmpq], seed: int = 0
) -> list[Sample]:
    """The first samples are of moderate size, and have the `preferred` values if they can. The later ones are extreme.

    Unspecified functions are formulas whose natural first argument is `lowest`.
    """
    field, draw, trials = facts.field, random.Random(seed), itertools.count()
    names = sorted({kind.name for kind in field.kinds if isinstance(kind, Unspecified)})
    fixed = [(field.of(poly), signs) for poly, signs in facts.parameters.bounds]

    def completed(sample: Sample) -> Iterator[Sample]:
        if not _satisfies(sample, fixed, {"": 0}):
            return
        sample.allows = _by_size(sample, facts.general, sizes)
        if not any(sample.allows(sizes.point({"n": more})) for more in SIZES):
            return
        if len(sample.functions) == len(names):
            yield sample
            return
        formulas = _formulas(ARGUMENT - lowest + 1)
        for formula in formulas[len(found) :] + formulas[: len(found)]:
            if next(trials) < CHOICES_OF_FUNCTIONS:
                functions = {**sample.functions, names[len(sample.functions)]: formula}
                yield from completed(Sample(field, sample.parameters, functions, ARGUMENT))

    found: list[Sample] = []
    for attempt in range(DRAWS if facts.parameters.charts else 0):
        chart = facts.parameters.charts[attempt % len(facts.parameters.charts)]
        spread = 1 + 2 * len(found) + attempt / 20
        sides = (-1 if signs == ANY and found and draw.random() < 0.5 else 1 for signs in chart.ranges)
        try:
            point = chart.point(
                [side * fmpq(round(997 * 2 ** draw.uniform(-spread, spread)) + 1, 997) for side in sides]
            )
        except ZeroDivisionError:
            continue
        values = _parameters(field, point)
        for choice in ([values | dict(preferred)] if not found else []) + [values]:
            if sample := next(completed(Sample(field, choice, {}, ARGUMENT)), None):
                found.append(sample)
                break
        if len(found) == (SAMPLES if values or names else 1):
            break
    return found


def _parameters(field: SequenceField, point: Sequence[fmpq]) -> dict[sp.Symbol, fmpq]:
    pairs = zip(field.generators, point, strict=False)
    return {kind.symbol: value for (kind, _), value in pairs if isinstance(kind, Parameter)}


def _formulas(x: sp.Expr) -> list[sp.Expr]:
    """Candidates in x >= 1: rising and falling, convex and concave, and some that can be probabilities."""
    bounded = [(x + 9) / (4 * x + 8), (3 * x + 1) / (4 * x + 8), 2 - 1 / x, 1 + 1 / x, 1 / (4 * x + 4), x / (8 * x + 8)]
    return [x**2 + x, 3 * x, *bounded, x**3 - 1, x - 1, -(x**2), -x, -1 / x, sp.Rational(1, 3), sp.S.One, sp.S.Zero]


def _satisfies(sample: Sample, facts: Sequence[tuple[Ratio, Signs]], place: Place) -> bool:
    return all(_holds(sample, value, signs, [place]) for value, signs in facts)


def _holds(sample: Sample, value: Ratio, signs: Signs, places: Sequence[Place]) -> bool:
    """A fact about a function that the sample has not chosen yet is passed over."""
    kinds = (generator.kind for generator in sample.field.occurring(value))
    if any(isinstance(kind, Unspecified) and kind.name not in sample.functions for kind in kinds):
        return True
    function = sample.function(value)
    found = (sign_of(function(place)) for place in places)
    return all(sign is not None and only(sign) & (signs | (ZERO if len(places) > 1 else 0)) for sign in found)


@functools.lru_cache(maxsize=1024)
def _places(sizes: CounterRegion, first: Position, last: Position, size: int) -> list[Place]:
    """Some levels of an interval, at one size."""
    if (region := sizes.within(X, first, last)) is None:
        return []
    places = (region.point({"n": size - region.point({}).get("n", 0), "x": distance}) for distance in LEVELS)
    return [{"x": 0, **place} for place in places]


def _by_size(sample: Sample, general: Sequence[RangeFact], sizes: CounterRegion) -> functools.partial[bool]:
    """Whether a sample satisfies the general facts at the size of a place. Only facts with the size are tried anew."""
    least, stated = sizes.point({}).get("n", 0), list(general)

    @functools.cache
    def holds(number: int, size: int) -> bool:
        value, signs, first, last = stated[number]
        return _holds(sample, value, signs, _places(sizes, first, last, size))

    def allows(place: Place) -> bool:
        return all(holds(k, max(place.get("n", least), least) if sized else least + SIZES[1]) for k, sized in kinds)

    kinds = [(k, "n" in sample.field.counters(fact.value)) for k, fact in enumerate(stated)]
    return functools.partial(allows)
