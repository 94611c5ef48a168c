"""One case of a result: a region of the parameters with one verdict, order and set of formulas."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import sympy as sp

from ..budget import time_limit
from ..errors import UndecidedError
from ..parts import Labels
from ..polyhedra.greedy import Run
from ..polyhedra.trace import Failure, Proof, Step, proof, trace
from ..shown import Listing, Shown, Vector, sentence
from ..signs.conditions import to_clauses
from ..signs.explore import Piece, explore
from ..signs.points import Point
from ..signs.verdict import DEFAULT_TIMEOUT, Values
from ..views.pages import Page
from .problem import UNDECIDED, Problem


@dataclass(frozen=True, repr=False)
class Case(Shown):
    """A part of the domain on which one answer is proved.

    `condition` is relative to the domain, and `sample` is an exact point that satisfies it. `order` runs
    from the highest priority to the lowest. `order` and `indices` are None where there are no indices,
    and `sample` may be None in an undecided case.
    """

    condition: sp.Basic
    sample: Values | None
    verdict: str
    order: tuple[Hashable, ...] | None
    indices: Vector | None
    _why_undecided: str | None
    _problem: Problem = field(compare=False)
    _pieces: Sequence[Piece] = field(default=(), compare=False)

    def __getstate__(self) -> dict[str, Any]:
        kept = {name: getattr(self, name) for name in self.__dataclass_fields__}
        return {**kept, "_pieces": ()}

    @cached_property
    def _run(self) -> tuple[Run, Point] | None:
        if self.verdict == UNDECIDED or self.sample is None:
            return None
        if self._pieces:
            return self._pieces[0].outcome.detail, self._pieces[0].point
        point = Point.of(self._problem.space.ring, self.sample)
        return self._problem.decide(point).detail, point

    @cached_property
    def steps(self) -> Listing[Step]:
        """The passes of Figure 1 at the sample point, up to the one that fails if one does."""
        return trace(self._problem, *self._run) if self._run else Listing()

    @cached_property
    def proof(self) -> Proof:
        """Each sign that the case rests on, and how it was proved. A stored result proves them again."""
        pieces = self._pieces
        if not pieces and self.verdict != UNDECIDED:
            with time_limit(DEFAULT_TIMEOUT):
                regions = explore(self._problem.space, self._problem.decide, self._cells)
            pieces = [piece for region in regions for piece in region.pieces]
            if any(region.reason for region in regions) or any(
                piece.outcome.key.verdict != self.verdict for piece in pieces
            ):
                raise UndecidedError("This stored case could not be proved again. Derive the result anew.")
        return proof(self._problem, pieces)

    @cached_property
    def _cells(self) -> list[Any]:
        return [piece.cell for piece in self._pieces] or self._problem.space.cells(to_clauses(self.condition))

    @cached_property
    def failure(self) -> Failure | None:
        """The set, state and expression at which the paper's test fails, at the sample point."""
        if self._run is None or self._run[0].obstacle is None:
            return None
        return Failure.of(self._problem, self._run[0].obstacle, self._run[1])

    @cached_property
    def witness(self) -> Any:
        """For an arm that is not indexable, the `Witness` at the sample point."""
        return None if self.sample is None else self._problem.witness(self.verdict, self.sample)

    @property
    def reason(self) -> str | None:
        """In words, why the case is undecided, or else why the paper's test fails."""
        return self._why_undecided or (self.failure and sentence(*self.failure._parts))  # type: ignore[return-value]

    def _write(self, page: Page, title: str = "Case") -> None:
        headline = self._problem.headlines[self.verdict]
        if self.condition == sp.true or not title:
            page.heading(headline[0].upper() + headline[1:])
        else:
            page.heading(f"{title}: {headline}")
            page.line("Condition: ", self.condition)
        self._write_answer(page)
        if self._why_undecided:
            page.line(f"Reason: {self._why_undecided}.")
        if self.witness is not None:
            self.witness._write(page)
        if self.failure is not None:
            at = ["at ", *self.sample._parts(), ", "] if self.sample else []
            page.line(f"{self._problem.test} fails: ", *at, *self.failure._parts, ".")

    def _write_answer(self, page: Page) -> None:
        if self.indices is not None and self.order is not None:
            self.indices._write(page)
            if len(self.order) > 1:
                page.line("Priority order: ", Labels(self.order, "()"))


class Cases(Listing[Case]):
    """The cases of a result, which partition its domain."""

    _shown = 6

    def _write(self, page: Page) -> None:
        for number, case in enumerate(page.some(self, self._shown), 1):
            case._write(page, f"Case {number} of {len(self)}" if len(self) > 1 else "")
