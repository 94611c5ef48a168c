"""Cells of several parameters: finding a point in one, or proving that it is empty."""

from __future__ import annotations

import random
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import TypeAlias

from flint import fmpq

from ..algebra.rings import Poly, Ring
from ..budget import checkpoint
from . import smt
from .charts import Chart
from .conditions import ANY, NONNEGATIVE, Signs, only
from .points import Point
from .space import BY_CONDITION, Unsettled

CERTIFICATE = "a positivity certificate"
Z3 = "z3's decision procedure"
TRIES = 120


class Atom:
    """An irreducible polynomial. A space has one object for each, so that equal conditions are seen to be."""

    def __init__(self, poly: Poly, number: int) -> None:
        self.poly, self.number = poly, number

    def __hash__(self) -> int:
        return self.number


Cell: TypeAlias = Mapping[Atom, Signs]
"""Where each atom has one of its signs."""


def meet(*cells: Cell) -> dict[Atom, Signs]:
    common: dict[Atom, Signs] = {}
    for cell in cells:
        for atom, signs in cell.items():
            common[atom] = common.get(atom, ANY) & signs
    return {atom: signs for atom, signs in common.items() if signs != ANY}


def minus(cell: Cell, other: Cell) -> Iterator[Cell]:
    """Disjoint cells, perhaps empty, that make up the part of one cell outside another."""
    for atom, signs in other.items():
        if cell.get(atom, ANY) & ~signs:
            yield meet(cell, {atom: ANY ^ signs})
        cell = meet(cell, {atom: signs})
        if not cell[atom]:
            return


def contains(cell: Cell, point: Point) -> bool:
    return all(signs & only(point.sign(atom.poly)) for atom, signs in cell.items())


class Search:
    """Settles cells by the cheapest means that works, and remembers what it found.

    `base` is a cell that holds all those that will be asked about.
    """

    def __init__(self, ring: Ring, base: Cell) -> None:
        self.ring, self.base = ring, base
        self.charts = Chart(ring).restrict([(atom.poly, signs) for atom, signs in base.items()])
        self._points: list[Point] = []
        self._settled: dict[frozenset[tuple[Atom, Signs]], Point | str] = {}
        self._failed: dict[frozenset[tuple[Atom, Signs]], tuple[int, Unsettled]] = {}

    def signs(self, poly: Poly, goal: Signs = 0) -> Signs:
        """A set that holds every sign of the polynomial on the base, by certificates alone."""
        found = 0
        for chart in self.charts:
            if (found := found | chart.signs(poly, goal)) == ANY:
                break
        return found

    def settle(self, cell: Cell, steps: int = smt.THOROUGH) -> Point | str:
        """A point of the cell, or how it was proved empty. Raises `Unsettled`. z3 gets at most `steps`."""
        key = frozenset(cell.items())
        if key not in self._settled:
            tried, error = self._failed.get(key, (-1, None))
            if error is not None and tried >= steps:
                raise error
            try:
                found = (self._cheaply(cell) if error is None else None) or self._by_z3(cell, steps)
            except Unsettled as failure:
                self._failed[key] = steps, failure
                raise
            self._settled[key] = found
        return self._settled[key]

    def why_empty(self, cell: Cell, steps: int) -> str | None:
        """How the cell was proved empty, if it was."""
        try:
            found = self.settle(cell, steps)
        except Unsettled:
            return None
        return found if isinstance(found, str) else None

    def _charts(self, cell: Cell) -> list[Chart]:
        bounds = [(atom.poly, signs) for atom, signs in cell.items() if self.base.get(atom) != signs]
        return [part for chart in self.charts for part in chart.restrict(bounds)]

    def _cheaply(self, cell: Cell) -> Point | str | None:
        checkpoint()
        if not all(cell.values()):
            return BY_CONDITION
        for point in self._points[-200:]:
            if contains(cell, point):
                return point
        charts = self._charts(cell)
        return next(self._guesses(cell, charts), None) if charts else CERTIFICATE

    def _by_z3(self, cell: Cell, steps: int) -> Point | str:
        if not steps:
            raise Unsettled("z3 was not asked")
        found = smt.solve(self.ring, [(atom.poly, signs) for atom, signs in cell.items()], steps)
        if found is None:
            return Z3
        point = Point(self.ring, found)
        if not contains(cell, point):
            raise Unsettled("z3 gave a point that does not satisfy its conditions")
        return self._kept(cell, point)

    def more_points(self, cell: Cell) -> Iterator[Point]:
        return self._guesses(cell, self._charts(cell), seed=1)

    def _guesses(self, cell: Cell, charts: list[Chart], seed: int = 0) -> Iterator[Point]:
        """Points of the cell from its charts: the middle first, then at random over many scales."""
        draw = random.Random(seed)
        for attempt in range(seed, TRIES if charts else 0):
            checkpoint()
            chart = charts[attempt // 2 % len(charts)]
            scale = (6, 30, 1000)[3 * attempt // TRIES]
            values = []
            for signs in chart.ranges:
                value = fmpq(round(scale ** draw.random()), round(scale ** draw.random())) if attempt else fmpq(1)
                on_edge = signs == NONNEGATIVE and attempt > TRIES // 2 and draw.random() < 0.3
                values.append(value * (0 if on_edge else draw.choice((1, -1)) if signs == ANY and attempt else 1))
            try:
                point = Point(self.ring, chart.point(values))
            except ZeroDivisionError:  # the values break a constraint that the chart has not absorbed
                continue
            if contains(cell, point):
                yield self._kept(cell, point)

    def _kept(self, cell: Cell, point: Point) -> Point:
        """Remember a point, rounded to a simple one if that has the same signs."""
        if point.rational is not None and any(x.q > 20 for x in point.rational):
            exact = {atom: only(point.sign(atom.poly)) for atom in cell}
            for limit in (20, 100, 10**3, 10**4, 10**6):
                rounded = [Fraction(int(x.p), int(x.q)).limit_denominator(limit) for x in point.rational]
                simple = Point(self.ring, [fmpq(x.numerator, x.denominator) for x in rounded])
                if contains(exact, simple):
                    point = simple
                    break
        self._points.append(point)
        return point
