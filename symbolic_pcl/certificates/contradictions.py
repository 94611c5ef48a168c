"""The search for the steps with which `checker/charts.py` shows that some sign conditions contradict each other.

The first condition denies what is to be proved, and the others are premises. As in `signs/multivariate/charts.py`, the
premises are absorbed one by one by changes of variables, the simplest first. What is left is split into cases. The
polynomials are changed exactly as the checker will change them.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

from ..algebra.rings import Poly, coefficients, substitute
from ..budget import checkpoint
from ..signs.conditions import ANY, NEGATIVE, NONNEGATIVE, NONZERO, POSITIVE, ZERO, Signs, times
from ..signs.multivariate.charts import ABSORBED_TERMS, POLYA_ROUNDS, evident
from .translation import Translation

MOST_STEPS = 400
"""The most steps that one search tries, in all its cases together."""
DEEPEST_SPLIT = 4
"""Each split multiplies the work by three."""
SHORT_GOAL = 60
"""Only a condition with at most so many terms is factored, or absorbed although it is the goal."""
STRICT = (POSITIVE, NEGATIVE)


class ContradictionSearch:
    """`ranks` order the conditions: one of a lower rank is absorbed first."""

    def __init__(self, words: Translation, conditions: Sequence[tuple[Poly, Signs]], ranks: Sequence[int]) -> None:
        self._words, self._field = words, words.field
        self._conditions, self._ranks = list(conditions), list(ranks)
        self._ranges: list[Signs] = [ANY] * self._field.ring.size
        self._steps_left = [MOST_STEPS]

    def steps(self, splits: int = DEEPEST_SPLIT) -> list[Any] | None:
        found: list[Any] = []
        while self._steps_left[0] > 0:
            self._steps_left[0] -= 1
            checkpoint()
            signs = [self._signs(poly) for poly, _ in self._conditions]
            if 0 in signs:
                return [*found, ["contradiction", signs.index(0), 0, 0]]
            pending = [i for i, (poly, _) in enumerate(self._conditions) if evident(poly, self._ranges) & ~signs[i]]
            pending.sort(key=lambda i: (self._ranks[i], signs[i] != ZERO, len(self._conditions[i][0])))
            step = next(self._progress([i for i in pending if i], signs), None)
            if step is None:
                if end := next(filter(None, (self._by_polya(i, signs[i]) for i in pending)), None):
                    return [*found, end]
                is_open = 0 in pending and len(self._conditions[0][0]) <= SHORT_GOAL
                step = next(self._progress([0] * is_open, signs), None)
            if step is None:
                rest = next(filter(None, (self._split(p, splits) for p in self._splitters(pending) if splits)), None)
                return rest and [*found, rest]
            found.append(step)
        return None

    def _signs(self, poly: Poly) -> Signs:
        found, opposite = evident(poly, self._ranges), -poly
        for other, signs in self._conditions:
            found &= signs if other == poly else times(signs, NEGATIVE) if other == opposite else ANY
        return found

    def _factors(self, number: int) -> list[Poly]:
        poly = self._conditions[number][0]
        return [factor for factor, _ in self._field.factor(poly)[1]] if len(poly) <= ABSORBED_TERMS else []

    def _progress(self, numbers: Sequence[int], signs: Sequence[Signs]) -> Iterator[Any]:
        """Steps that simplify one of the conditions. Each is made as it is yielded."""
        for number in numbers:
            poly, factors = self._conditions[number][0], self._factors(number)
            divisors = [f for f in factors if poly not in (f, -f) and not (poly / f).is_constant()]
            for divisor in [*divisors, *[self._field.ring.integer(poly.content())] * (poly.content() > 1)]:
                if self._signs(divisor) in STRICT:
                    yield self._divide(number, divisor)
            for factor in divisors if not signs[number] & ZERO else ():
                if self._signs(factor) in (NONNEGATIVE, ANY ^ POSITIVE):
                    yield self._divide(number, poly / factor)
        for number in (number for number in numbers if signs[number] != NONZERO):
            poly, own = self._conditions[number][0], signs[number]
            poly, own = (poly, own) if own & POSITIVE else (-poly, times(own, NEGATIVE))
            for _, variable, a, b in sorted(self._linear(poly), key=lambda option: option[0]):
                old, rising = self._ranges[variable], self._signs(a) == POSITIVE
                below = evident(-b, self._ranges)
                implied = below == POSITIVE or (not below & NEGATIVE and (own == POSITIVE or old == NONNEGATIVE))
                if own == ZERO or old == ANY or (rising and implied):
                    yield self._change(number, own, variable, a, b, is_upper_bound=False)
                elif not rising and POSITIVE in (old, own) and not old & NEGATIVE:
                    yield self._change(number, own, variable, a, b, is_upper_bound=True)

    def _linear(self, poly: Poly) -> Iterator[tuple[tuple[int, ...], int, Poly, Poly]]:
        for variable in self._field.variables(poly) if len(poly) <= ABSORBED_TERMS else ():
            if poly.degrees()[variable] == 1:
                b, a = coefficients(poly, self._field.ring.gens[variable])
                if (slope := evident(a, self._ranges)) in STRICT:
                    yield (self._ranges[variable] != ANY, slope == NEGATIVE, len(a), -variable), variable, a, b

    def _divide(self, number: int, divisor: Poly) -> Any:
        poly, known = self._conditions[number][0], self._signs(divisor)
        signs = sum(bit for bit in (NEGATIVE, ZERO, POSITIVE) if times(bit, known) & self._signs(poly))
        if known in STRICT:
            self._conditions[number] = poly / divisor, signs
        else:
            self._add(poly / divisor, signs, self._ranks[number])
        return ["divide", number, self._words.written(divisor), self._words.written(poly / divisor)]

    def _add(self, poly: Poly, signs: Signs, rank: int) -> None:
        self._conditions.append((poly, signs))
        self._ranks.append(rank)

    def _change(self, number: int, signs: Signs, variable: int, a: Poly, b: Poly, is_upper_bound: bool) -> Any:
        t, old = self._field.ring.gens[variable], self._ranges[variable]
        if is_upper_bound:
            top, bottom = b * t if signs == POSITIVE else b, -a * (1 + t)
            left, new = (b, POSITIVE), old if signs == POSITIVE else NONNEGATIVE
        else:
            top = -b if signs == ZERO else t - b
            top, bottom = (top, a) if self._signs(a) == POSITIVE else (-top, -a)
            self._add(t, old, self._ranks[number])
            left, new = (t - t if signs == ZERO else t, signs), signs
        self._conditions = [
            (substitute(poly, t, top, bottom) if poly.degrees()[variable] > 0 else poly, own)
            for poly, own in self._conditions
        ]
        self._conditions[number], self._ranges[variable] = left, new
        return ["upper bound" if is_upper_bound else "linear", number, self._words.written(t)]

    def _by_polya(self, number: int, signs: Signs) -> Any:
        poly, ring = self._conditions[number][0], self._field.ring
        variables = self._field.variables(poly)
        if not variables or poly.coefficient(0) * poly.coefficient(len(poly) - 1) < 0:
            return None
        multiplier = sum((ring.gens[v] for v in variables), ring.zero)
        is_homogeneous = len({sum(powers) for powers in poly.monoms()}) == 1
        constant = int(not is_homogeneous or evident(multiplier, self._ranges) != POSITIVE)
        for rounds in range(1, POLYA_ROUNDS + 1) if evident(multiplier + constant, self._ranges) == POSITIVE else ():
            if len(poly) > ABSORBED_TERMS:
                break
            poly *= multiplier + constant
            if not evident(poly, self._ranges) & signs:
                return ["contradiction", number, constant, rounds]
        return None

    def _splitters(self, pending: Sequence[int]) -> Iterator[Poly]:
        """Polynomials whose sign may help: factors of conditions, their slopes, and differences of variables."""
        gens, short = self._field.ring.gens, [i for i in pending if len(self._conditions[i][0]) <= SHORT_GOAL]
        options = [factor for number in short for factor in self._factors(number)]
        for poly in (self._conditions[number][0] for number in short):
            linear = (v for v in self._field.variables(poly) if poly.degrees()[v] == 1)
            options += [part for v in linear for part in coefficients(poly, gens[v])]
        variables = [gens[v] for v in self._field.variables(self._conditions[0][0])]
        options += [a - b for a, b in itertools.combinations([*variables, self._field.ring.one], 2)]
        return (poly for poly in options if self._signs(poly) not in (*STRICT, ZERO))

    def _split(self, poly: Poly, splits: int) -> Any:
        branches = []
        for signs in (NEGATIVE, ZERO, POSITIVE):
            case = ContradictionSearch(self._words, [*self._conditions, (poly, signs)], [*self._ranks, 0])
            case._ranges, case._steps_left = list(self._ranges), self._steps_left
            if (steps := case.steps(splits - 1)) is None:
                return None
            branches.append(steps)
        return ["split", self._words.written(poly), branches]
