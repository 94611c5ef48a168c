"""The checker's questions about the formula of the general theorem: the passages, and where the index is constant."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator, Sequence
from typing import Any

from ..checker.advantage import Row
from ..checker.regions import Place, Region
from ..sequences.closed_forms.positions import CounterRegion, Position, X
from ..theorems.elimination.proof import CompleteProof
from .constant_runs import ConstantRun, RowZero, constant_runs
from .passages import FirstMove, PassageSolver
from .tail_hints import TailHints
from .translation import checker_place, checker_region, counter_region, position, written_place
from .trees import recurrence_tree

LEVEL = Place("x")


class ThresholdHints(TailHints):
    """All the hints for a proof by elimination. A `side` is 1 above the threshold, and -1 below it."""

    def __init__(self, proof: CompleteProof, variables: int, stated: Sequence[str]) -> None:
        """`stated` are the names of the sequences that the statement defines."""
        super().__init__(proof, variables)
        self._stated, self._recurring = stated, {-step: side for step, side in proof.formula.sides}

    def answer_more_recurrences(self) -> Any:
        """Those that the passages need, and that cancel in the index."""
        rules = (rule for side in self._recurring.values() for rule in side.recurrences)
        return [recurrence_tree(rule) for rule in rules if rule.name not in self._stated]

    def answer_constant_index(self, bounds: Region) -> Any:
        run = next((run for run in self._constant_runs if run.holds(counter_region(bounds))), None)
        return run and [written_place(run.first), written_place(run.last), self.formula(run.zero)]

    @functools.cached_property
    def _constant_runs(self) -> list[ConstantRun]:
        rows = [self._row_zero(counter_region(region), row) for region, row in self.conditions.rows]
        return [run for run in constant_runs(self.field, rows) if self.prover.is_defined(run.zero, self.sums.sizes)]

    def _row_zero(self, region: CounterRegion, row: Row) -> RowZero:
        c, w = (self.at_discount(self.ratio(row[key]), self.model.discount) for key in "cw")
        outward = {step: self.ratio(row[step, action]) for step, action in self.conditions.action.items()}
        return RowZero(region, None if row["z"].terms or not w.num else self.field.on(c / w, region), outward)

    def answer_reach(self, side: int) -> Any:
        """The level nearest to the threshold whose passage some index needs. It is infinite if none is needed."""
        far, near = (position(end) for end in (self.model.high, self.model.low)[::side])
        distances = [region.least(*(X, far)[::side]) for region in self._needing(side)]
        if side in self._recurring or -math.inf in distances:
            return written_place(near)
        return written_place(far + side * (min(distances) + 1)) if distances else str(side * math.inf)

    def _needing(self, side: int) -> Iterator[CounterRegion]:
        """The states whose index needs a passage on this side: they can step to it, or it holds the reset state."""
        reset = self.conditions.reset
        for bounds, _ in self.conditions.rows:
            if any(self.conditions.first_move(action, bounds)[0][side].terms for action in (0, 1)):
                part: Region | None = bounds
            else:
                part = None if reset is None else bounds.meet([(reset - side, LEVEL)[::side]])
            cases = counter_region(part).cases(self._is_constant) if part else ()
            yield from (region for region, is_constant in cases if not is_constant)

    def _is_constant(self, region: CounterRegion) -> bool:
        return any(run.holds(region) for run in self._constant_runs)

    def answer_passage(self, bounds: Region, side: int) -> Any:
        if side in self._recurring:
            return [self.formula(self.read(value)) for value in self._recurring[side].one_step]
        return self._closed(counter_region(bounds), side, None)

    def answer_passage_from_reset(self, bounds: Region, side: int) -> Any:
        if side in self._recurring:
            return [self.formula(self.read(value)) for value in self._recurring[side].from_reset]
        return self._closed(counter_region(bounds), side, self.conditions.reset)

    def _closed(self, region: CounterRegion, side: int, reset: Place | None) -> Any:
        solver = PassageSolver(self.sums, side, functools.partial(self._run_from, side))
        end, sizes = position(self.model.high if side > 0 else self.model.low), region.without("x")
        runs = solver.one_step(end, sizes) if reset is None else solver.from_reset(position(reset), end, sizes)
        return list(map(self.formula, next(values for _, near, values in runs if solver.reaches(near, X, region))))

    def _run_from(self, side: int, level: Position, sizes: CounterRegion) -> tuple[FirstMove, Position]:
        """The first move of a level, and the level nearest to the threshold up to which its formulas hold."""
        end = position(self.model.low if side > 0 else self.model.high) + side
        move, last = self._piece_at(side, level, end, sizes)
        while not sizes.implies(last, end, last):
            following, further = self._piece_at(side, last - side, end, sizes)
            if not move.is_same(following):
                break
            last = further
        return move, last

    def _piece_at(self, side: int, level: Position, end: Position, sizes: CounterRegion) -> tuple[FirstMove, Position]:
        """The same for one piece of the model. Of its bounds towards the threshold, the first that is met counts."""
        moves = self.model.states.cases(functools.partial(self.conditions.first_move, self.conditions.action[side]))
        pieces = [(part, (part, move)) for part, move in moves]
        part, (rates, amounts) = checker_region(sizes).find(pieces, checker_place(level))
        for own, other in (pair[::side] for pair in part.bounds):
            if own.counter == "x" and sizes.decide(*(position(other) - own.offset, end)[::side]):
                end = position(other) - own.offset
        return FirstMove(self.ratio(rates[-side]), self.ratio(rates[side]), list(map(self.ratio, amounts))), end
