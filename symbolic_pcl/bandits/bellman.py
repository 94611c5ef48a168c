"""Bellman's equation for the penalty problem (32) at one exact point, by policy iteration.

This shares no algebra with the engine. It supplies the audit, the witnesses and the plot of gains.
"""

from __future__ import annotations

import functools
import itertools
import operator
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from ..errors import CheckError
from .inputs import ArmData

Line = tuple[Any, Any]
"""(c, A): the gain from acting is c - A g at the penalty g."""


class Segment(NamedTuple):
    """The gains from `start` to the next segment's start. None is minus infinity."""

    start: Any
    lines: list[Line]


def near_average() -> Iterator[sp.Rational]:
    """Ever smaller distances from the time average: of beta from 1, or of alpha from 0."""
    return (sp.Rational(1, 10 ** (3 * 2**k)) for k in range(11))


class Bellman:
    """An arm with numbers for its parameters. For the time average, `distance` says how near to take it."""

    def __init__(self, data: ArmData, point: Mapping[sp.Symbol, sp.Expr], distance: sp.Expr | None = None) -> None:
        irrational = list(dict.fromkeys(value for value in point.values() if not value.is_Rational))
        self.field = sp.QQ.algebraic_field(*irrational) if irrational else sp.QQ
        self._known = {symbol: self.field.from_sympy(value) for symbol, value in point.items()}
        self.distance = distance
        self._lines: dict[frozenset[int], list[Line]] = {}
        self.discount = data.discount if distance is None else distance if data.continuous else 1 - distance
        rate, one, zero = self.number(self.discount), self.field.one, self.field.zero
        n = self.size = len(data.states)
        self._diagonal, self._factor = (rate, one) if data.continuous else (one, rate)
        self._moves = [[[self.number(entry) for entry in row] for row in matrix] for matrix in data.matrices]
        self._costs, self._work = (
            [[self.number(entry) for entry in row] for row in side] for side in (data.costs, data.work)
        )
        self._rows = [
            [[(self._diagonal if i == j else zero) - self._factor * matrix[i][j] for j in range(n)] for i in range(n)]
            for matrix in self._moves
        ]
        self._change = self._matrix(self._rows[0]) - self._matrix(self._rows[1])
        self.controllable = [
            e for e in range(n) if any(side[0][e] != side[1][e] for side in (self._moves, self._costs, self._work))
        ]

    def number(self, expr: sp.Expr) -> Any:
        """A rational function's value at the point."""
        if expr not in self._known:
            if expr.is_Add or expr.is_Mul:
                value = functools.reduce(operator.add if expr.is_Add else operator.mul, map(self.number, expr.args))
            elif expr.is_Pow and expr.exp.is_Integer:
                value = self.number(expr.base) ** abs(int(expr.exp))
                value = value if expr.exp > 0 else self.field.one / value
            else:
                value = self.field.from_sympy(expr)
            self._known[expr] = value
        return self._known[expr]

    def sign(self, value: Any) -> int:
        if not value:
            return 0
        if self.field.is_QQ:
            return 1 if value > 0 else -1
        return 1 if self.field.to_sympy(value).evalf(15, maxn=100_000, strict=True) > 0 else -1

    def _compare(self, a: Any, b: Any) -> int:
        return self.sign(a - b)

    def _matrix(self, rows: list[list[Any]]) -> DomainMatrix:
        return DomainMatrix(rows, (len(rows), len(rows[0])), self.field)

    def lines(self, active: frozenset[int]) -> list[Line]:
        """Each state's gain from acting first, and then following this policy."""
        if active not in self._lines:
            self._lines[active] = self._solve(active)
        return self._lines[active]

    def _solve(self, active: frozenset[int]) -> list[Line]:
        actions = [int(e in active) for e in range(self.size)]
        matrix = self._matrix([self._rows[a][e] for e, a in enumerate(actions)])
        totals = matrix.lu_solve(self._matrix([[self._costs[a][e], self._work[a][e]] for e, a in enumerate(actions)]))
        later = (self._change * totals).to_list()
        return [
            (self._costs[0][e] - self._costs[1][e] - cost, self._work[1][e] - self._work[0][e] + work)
            for e, (cost, work) in enumerate(later)
        ]

    def _improved(self, active: frozenset[int], gain: Callable[[Line], int]) -> tuple[frozenset[int], list[Line]]:
        seen = set()
        while active not in seen:
            seen.add(active)
            lines = self.lines(active)
            signs = [gain(line) for line in lines]
            better = frozenset(e for e, sign in enumerate(signs) if sign > 0 or (sign == 0 and e in active))
            if better == active:
                return active, lines
            active = better
        raise CheckError("Policy iteration goes in a circle, so the point is outside the domain. Derive it anew.")

    def _just_above(self, penalty: Any) -> Callable[[Line], int]:
        if penalty is None:
            return lambda line: self.sign(line[1]) or self.sign(line[0])
        return lambda line: self.sign(line[0] - penalty * line[1]) or -self.sign(line[1])

    @functools.cached_property
    def segments(self) -> list[Segment]:
        """The gains under the optimal policy for all penalties. No gain changes sign within a segment."""
        found: list[Segment] = []
        active, start = frozenset(range(self.size)), None
        while True:
            active, lines = self._improved(active, self._just_above(start))
            found.append(Segment(start, lines))
            later = [zero for c, A in lines if A for zero in [c / A] if start is None or self.sign(zero - start) > 0]
            if not later:
                return found
            start = min(later, key=functools.cmp_to_key(self._compare))

    def history(self, e: int) -> list[tuple[Any, Any, bool]]:
        """Each open segment and each point between two, as (start, end, whether e is strictly active there)."""
        found = []
        for (start, lines), end in zip(
            self.segments, [*(segment.start for segment in self.segments[1:]), None], strict=True
        ):
            if start is not None:
                found.append((start, start, self.sign(lines[e][0] - start * lines[e][1]) > 0))
            found.append((start, end, self._just_above(start)(lines[e]) > 0))
        return found

    def index(self, e: int) -> Any:
        """The penalty at which e turns from active to passive, or None if it does anything else."""
        history = self.history(e)
        switches = [after for before, after in itertools.pairwise(history) if before[2] != after[2]]
        return switches[0][0] if history[0][2] and len(switches) == 1 else None
