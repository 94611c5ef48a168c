"""`adaptive_greedy`: Figure 1 on a weighted greedoid with symbolic weights and costs."""

from __future__ import annotations

import copy
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp

from ..algebra.names import Scope
from ..algebra.natural import substituted
from ..algebra.rings import Ratio, lcm
from ..budget import Exhausted, checkpoint
from ..cases.problem import UNDECIDED, Answer, NewSymbol, Problem
from ..cases.result import Result
from ..errors import InputError, known_keywords
from ..files import encoding as storage
from ..notation.reading import read_vector
from ..shown import Vector
from ..signs.domain import Domain, defined
from ..signs.explore import Outcome
from ..signs.points import Point
from ..views.pages import Page
from .greedy import Active, Marginals, run_greedy
from .weighted import WeightedGreedoid


class GreedyProblem(Problem):
    headlines: Mapping[str, str] = {
        "feasible": "feasible",
        "infeasible": "not feasible",
        UNDECIDED: "undecided",
    }

    def __init__(self, weighted: WeightedGreedoid, costs: Any, others: Any = ()) -> None:
        if not isinstance(weighted, WeightedGreedoid):
            raise InputError(f"got a {type(weighted).__name__}. Give a WeightedGreedoid(greedoid, weights).")
        self.weighted, self.labels = weighted, weighted.greedoid.ground
        self.scope = weighted._scope_with(costs, others)
        self.costs = read_vector(costs, self.labels, self.scope, "costs", noun="element")
        self.values: dict[sp.Symbol, sp.Expr] = {}
        self.widen()

    def data(self) -> list[sp.Expr]:
        """The expressions whose poles are left out of the domain."""
        return list(self.costs)

    def widen(self) -> None:
        """Take in every parameter that has been seen so far."""
        self.__dict__ = self.__getstate__()
        whole = self.weighted._domain(self.scope, defined(*self.data()))
        self.domain = (
            Domain.of((s for s in whole.symbols if s not in self.values), whole.fixed(self.values))
            if self.values
            else whole
        )

    def fixed(self, values: Mapping[sp.Symbol, sp.Expr]) -> GreedyProblem:
        problem = copy.copy(self)
        problem.values = {**self.values, **values}
        problem.widen()
        return problem

    def restore(self, symbols: Sequence[sp.Symbol], values: Mapping[sp.Symbol, sp.Expr]) -> None:
        """Go back to the parameters that a stored run had met, and the values it had fixed."""
        self.scope, self.values = Scope(symbols), dict(values)
        self.widen()

    def signature(self) -> Any:
        return (
            self.weighted.greedoid,
            [self.domain.natural(self.put(cost)) for cost in self.costs],
            self.domain.symbols,
            self.domain.condition,
        )

    def put(self, expr: sp.Expr) -> sp.Expr:
        """An expression of the data, with the fixed values in it."""
        expr = substituted(expr, self.values)
        if not expr.free_symbols.issubset(self.domain.symbols):
            raise NewSymbol
        return expr

    def weights(self, members: frozenset[Hashable]) -> dict[Hashable, Ratio]:
        found = {}
        for label, weight in self.weighted._weights_in(members, self.scope).items():
            try:
                found[label] = self.space.ring.ratio(self.put(weight))
            except ZeroDivisionError:  # at a pole a weight is not positive, and that is all that matters
                found[label] = self.space.ring.ratio(sp.S.Zero)
        return found

    @cached_property
    def _paths(self) -> dict[tuple[int, ...], tuple[dict[int, Ratio], dict[int, Ratio], Marginals]]:
        return {}

    def marginals(self, removed: tuple[int, ...]) -> Marginals:
        """Removing k with index g changes each c_e by g times the change in A_e: Figure 1's sum, one term at a time."""
        if removed not in self._paths:
            checkpoint(sets=1)
            ring, left = self.space.ring, [e for e in range(len(self.labels)) if e not in removed]
            by_label = self.weights(frozenset(self.labels[e] for e in left))
            work = {e: by_label[self.labels[e]] for e in left}
            if removed:
                old_work, old_cost, _ = self._paths[removed[:-1]]
                index = old_cost[removed[-1]] / old_work[removed[-1]]
                cost = {e: old_cost[e] + index * (work[e] - old_work[e]) for e in left}
            else:
                cost = {e: ring.ratio(self.put(self.costs[e])) for e in left}
            scale = {e: self.space.clearing(lcm(work[e].den, cost[e].den)) for e in left}
            over = [{e: ratios[e].over(scale[e]) for e in left} for ratios in (work, cost)]
            self._paths[removed] = work, cost, Marginals(over[0], over[1], ring.one, scale)
        return self._paths[removed][2]

    def decide(self, point: Point) -> Outcome:
        greedoid = self.weighted.greedoid

        def family(active: Active) -> bool:
            return self.named(active).values in greedoid

        run = run_greedy(self.marginals, frozenset(range(len(self.labels))), family, point, outside=False)
        if run.obstacle is None:
            return Outcome(self.answer("feasible", run.steps, point, run.needs), run.needs, run)
        if run.gave_up:
            raise Exhausted(
                "too many orders through a tie meet a weight that is not positive; make the weights positive"
            )
        active = run.obstacle.stage.active
        if not any(family(active - {e}) for e in active):
            raise greedoid._inaccessible(self.named(active).values)
        return Outcome(Answer("infeasible"), run.needs, run)

    def write_model(self, page: Page) -> None:
        self.weighted.greedoid._write(page)
        page.line("The costs are")
        Vector.of("C", dict(zip(self.labels, map(self.put, self.costs), strict=True)))._write(page)


@dataclass(frozen=True, repr=False, eq=False)
class GreedyRun(Result):
    """The output of Figure 1 over a domain. A case's verdict is "feasible", "infeasible" or "undecided"."""

    _passing = ("feasible",)

    def to_json(self) -> str:
        """The result and its data as JSON with exact values, which `from_json` reads. It lists the family."""
        return storage.dump(self, "greedy_run", storage.dump_greedy(self._problem))


@known_keywords
def adaptive_greedy(
    weighted: WeightedGreedoid,
    costs: Any,
    *,
    timeout: float | None = 300,
    max_cases: int | None = 500,
    progress: bool | None = None,
) -> GreedyRun:
    """The adaptive-greedy algorithm (Figure 1, Theorem 2): where the costs are feasible, and their indices.

    >>> from symbolic_pcl import Greedoid
    >>> run = adaptive_greedy(WeightedGreedoid(Greedoid.nested([1, 2]), lambda e, S: e), ["a", "b"])
    >>> run.feasible
    2*a >= b
    """
    return GreedyRun._solve(GreedyProblem(weighted, costs), timeout, max_cases, progress)
