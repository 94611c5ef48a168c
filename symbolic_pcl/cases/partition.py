"""What all results share: cases that partition a domain, and ways to read them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import sympy as sp

from ..algebra.natural import natural_number
from ..budget import Exhausted, at_most, time_limit, unhurried
from ..errors import InputError, NotIndexableError, UndecidedError
from ..notation.reading import read_assignment, read_numbers
from ..shown import Listing, Shown, Vector
from ..signs.conditions import either
from ..signs.explore import Region, explore
from ..signs.points import Point
from ..signs.verdict import Values, write_domain
from ..views.appendix import write_appendix
from ..views.pages import Page
from .case import Case, Cases
from .problem import UNDECIDED, Answer, NewSymbol, Problem

SIMPLIFYING = 10.0
"""Seconds spent at most on shortening the conditions of one answer. What is left is right, only longer."""
Limits = tuple[float | None, int | None]


@dataclass(frozen=True, repr=False, eq=False)
class Partition(Shown):
    """A partition of a domain into cases."""

    cases: Cases
    _problem: Problem
    _limits: Limits = (300, 500)
    _point: Values | None = None
    """The irrational point that `at` has fixed, which no model can hold as data."""

    _case: ClassVar[type[Case]] = Case

    @classmethod
    def _solve(
        cls, problem: Problem, timeout: float | None, max_cases: int | None, progress: bool | None = False
    ) -> Self:
        space = problem.space
        with time_limit(timeout, progress):
            while True:
                try:
                    regions = explore(space, problem.decide, max_cases=max_cases)
                    break
                except NewSymbol:
                    with unhurried():
                        problem.widen()
                        space = problem.space
            with at_most(3 * SIMPLIFYING):
                cases = Cases(cls._to_case(problem, region, len(regions) == 1) for region in regions)
        return cls(cases, problem, (timeout, max_cases))

    @classmethod
    def _to_case(cls, problem: Problem, region: Region, alone: bool) -> Case:
        space = problem.space
        condition = sp.true if alone else space.describe(region.cells)
        if not region.pieces:
            try:
                with unhurried(), at_most(0.5):
                    point = space.sample(region.cells)
            except Exhausted:
                point = None
            return cls._case(condition, Values.of(point), UNDECIDED, None, None, region.reason, problem)
        piece = region.pieces[0]
        answer: Answer = piece.outcome.key
        verdict, order, formulas = answer.verdict, answer.order, answer.indices
        indices = None if formulas is None else Vector.of("gamma", dict(zip(problem.labels, formulas, strict=True)))
        return cls._case(
            condition, Values(piece.point.as_dict()), verdict, order, indices, None, problem, region.pieces
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, type(self)):
            return NotImplemented
        return (self.cases, self._point) == (
            other.cases,
            other._point,
        ) and self._problem.signature() == other._problem.signature()

    def __hash__(self) -> int:
        return hash(self.cases)

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("cases", "_problem", "_limits", "_point")}

    @property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        """The symbols that the result depends on, in the order that `lambdify` takes them."""
        return () if self._point else self._problem.domain.symbols

    def _parameters(self) -> Sequence[sp.Symbol]:
        return self._problem.domain.symbols

    @property
    def domain(self) -> sp.Basic:
        """The values of the parameters that the result speaks of."""
        if self._point:
            return either([[sp.Eq(symbol, value, evaluate=False) for symbol, value in self._point.items()]])
        return self._problem.domain.condition

    @property
    def notes(self) -> tuple[str, ...]:
        """What was done to the input, such as rescaling a row."""
        return self._problem.notes

    def _where(self, cases: Sequence[Case]) -> sp.Basic:
        """The union of some of the cases, as a short condition."""
        if len(cases) in (0, len(self.cases)):
            return sp.true if cases else sp.false
        if len(cases) == 1:
            return cases[0].condition
        try:
            with at_most(SIMPLIFYING):
                return self._problem.space.describe([cell for case in cases for cell in case._cells])
        except Exhausted:
            return sp.Or(*(case.condition for case in cases))

    @cached_property
    def undecided(self) -> sp.Basic:
        """Where nothing was proved, in the time and cases allowed."""
        return self._where([case for case in self.cases if case.verdict == UNDECIDED])

    def _require(self, cases: Sequence[Case], what: str) -> None:
        """Raise unless some case has an answer."""
        if cases:
            return
        if reason := next((case.reason for case in self.cases if case.verdict == UNDECIDED), None):
            raise UndecidedError(f"No {what} proved anywhere: {reason}.")
        first = self.cases[0]
        why = (
            f" {first.witness!r}"
            if first.witness
            else f" At the first sample point, {first.reason}."
            if first.reason
            else ""
        )
        raise NotIndexableError(f"No {what} given, since the result is: {self._problem.headlines[first.verdict]}.{why}")

    def _merged(self, values: Sequence[tuple[Case, sp.Expr | None]]) -> sp.Expr | None:
        """One expression, or a Piecewise with a branch for each distinct one, and no value elsewhere."""
        branches: dict[sp.Expr, list[Case]] = {}
        for case, value in values:
            if value is not None:
                branches.setdefault(value, []).append(case)
        pairs = [(value, self._where(cases)) for value, cases in branches.items()]
        if not pairs or pairs[0][1] == sp.true:
            return pairs[0][0] if pairs else None
        return sp.Piecewise(*pairs, evaluate=False)

    @property
    def proof(self) -> Listing[Any]:
        """The sign facts of each case, in the order of `cases`."""
        return PerCase(case.proof for case in self.cases)

    def at(self, values: Mapping[Any, Any] | None = None, /, **keywords: Any) -> Self:
        """The result with some or all parameters fixed at numbers of the domain."""
        numbers = read_numbers(read_assignment(values, keywords, self.parameters))
        if not numbers:
            return self
        if all(value.is_Rational for value in numbers.values()):
            return self._solve(self._problem.at(numbers), *self._limits)
        if self._case is not Case:
            raise InputError(
                "This kind of result can be fixed only at rational values. Substitute into its formulas instead."
            )
        if len(numbers) < len(self.parameters):
            raise InputError("An irrational value needs all the parameters fixed. Give the others too.")
        return self._at_algebraic(Values({symbol: numbers[symbol] for symbol in self.parameters}))

    def _case_at(self, point: Point) -> Case | None:
        space = self._problem.space
        return next((case for case in self.cases for cell in case._cells if space.contains(cell, point)), None)

    def _at_algebraic(self, values: Values) -> Self:
        point = Point.of(self._problem.space.ring, values)
        values = Values(point.as_dict())
        if (case := self._case_at(point)) is None:
            raise self._problem.outside(values)
        indices = case.indices and Vector.of(
            "gamma",
            {
                label: None if index is None else natural_number(index.xreplace(values))
                for label, index in case.indices.items()
            },
        )
        return replace(self, cases=Cases([replace(case, sample=values, indices=indices, _pieces=())]), _point=values)

    def _write(self, page: Page) -> None:
        if len(self.cases) > 1:
            self._write_summary(page)
            self._write_setting(page)
        self.cases._write(page)
        if len(self.cases) == 1:
            self._write_setting(page)

    def _write_setting(self, page: Page) -> None:
        write_domain(page, self.domain)
        for note in page.some(self.notes, 4):
            page.line(note)

    def _write_summary(self, page: Page) -> None:
        page.heading(f"{len(self.cases)} cases")
        for verdict in dict.fromkeys(case.verdict for case in self.cases):
            headline = self._problem.headlines[verdict]
            with at_most(SIMPLIFYING / 10):
                where = self._where([case for case in self.cases if case.verdict == verdict])
            page.line(headline[0].upper() + headline[1:], *([": everywhere"] if where == sp.true else [": ", where]))

    def _write_document(self, page: Page) -> None:
        write_appendix(self, page)


class PerCase(Listing[Any]):
    """One listing for each case."""

    _shown = 3

    def _write(self, page: Page) -> None:
        for number, item in enumerate(page.some(self, self._shown), 1):
            if len(self) > 1:
                page.heading(f"Case {number} of {len(self)}")
            item._write(page)
