"""The solution of LP (9): the optimal vertex, the dual solution (12) and the value (21)."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import sympy as sp

from ..algebra.rings import Ratio
from ..budget import checkpoint
from ..cases.case import Case
from ..cases.problem import UNDECIDED, Answer, NewSymbol
from ..cases.result import Result
from ..files import encoding as storage
from ..parts import Label, Named
from ..shown import Vector
from ..signs.conditions import NEGATIVE, NONNEGATIVE
from ..signs.domain import defined
from ..signs.explore import Outcome
from ..signs.points import Point
from ..signs.space import Need
from ..views.pages import Page
from .costs import dual, primal
from .families import Members
from .run import GreedyProblem

if TYPE_CHECKING:
    from .polytope import GreedoidPolytope


class LinearProgram(GreedyProblem):
    headlines: Mapping[str, str] = {
        "optimal": "optimal, at a priority vertex",
        "infeasible": "no optimum claimed: the costs are outside the feasible cost region, or a weight is not positive",
        "not-extended": "no optimum claimed: the vertex of the greedy order is not in the polytope",
        UNDECIDED: "undecided",
    }

    def __init__(self, polytope: GreedoidPolytope, costs: Any, trusted: bool) -> None:
        self.polytope, self.trusted = polytope, trusted
        self.reached: dict[Members, sp.Expr] = {}
        self.sets = [] if trusted else polytope.weighted.greedoid._all_sets()[1:]
        super().__init__(polytope.weighted, costs, polytope._own)

    @property
    def notes(self) -> tuple[str, ...]:
        return ("That the vertices lie in the polytope (Definition 3) is assumed, not proved.",) if self.trusted else ()

    def data(self) -> list[sp.Expr]:
        for members in self.sets:
            self.reached.setdefault(members, self.polytope._b(members, self.scope))
        weights = (
            weight for members in self.sets for weight in self.weighted._weights_in(members, self.scope).values()
        )
        return [*super().data(), *self.reached.values(), *weights]

    def b(self, members: Members) -> Ratio:
        if members not in self.reached:
            self.reached[members] = self.polytope._b(members, self.scope)
            if not set(defined(self.reached[members])).issubset(self.domain.constraints) and not self.values:
                raise NewSymbol
        return self.space.ring.ratio(self.put(self.reached[members]))

    def decide(self, point: Point) -> Outcome:
        outcome = super().decide(point)
        answer = outcome.key
        assert isinstance(answer, Answer)
        if answer.order is None:
            return outcome
        x = primal(answer.order, self.weights, self.b)
        slacks: list[tuple[Any, Ratio]] = (
            [] if self.trusted else [((Named("x", Label(e)),), value) for e, value in x.items()]
        )
        for members in self.sets:
            checkpoint()
            slack = Ratio(-(b := self.b(members)).num, b.den)
            for e, weight in self.weights(members).items():
                slack += weight * x[e]
            slacks.append((("the slack of ", self.weighted.greedoid._labels(members)), slack))
        needs = list(outcome.needs)
        for name, slack in slacks:
            den = self.space.clearing(slack.den)
            need = Need(slack.over(den), NONNEGATIVE, name, (den,))
            if point.sign(need.poly) < 0:
                return Outcome(Answer("not-extended"), [*outcome.needs, need._replace(signs=NEGATIVE)], outcome.detail)
            needs.append(need)
        return Outcome(replace(answer, verdict="optimal", ranking=answer.order), needs, outcome.detail)

    def solution(self, order: Sequence[Hashable]) -> tuple[Vector, Vector, sp.Expr]:
        ring, write = self.space.ring, self.space.write
        x = primal(order, self.weights, self.b)
        y = dual(
            order,
            self.weights,
            {e: ring.ratio(self.put(cost)) for e, cost in zip(self.labels, self.costs, strict=True)},
        )
        value = sum((y[members] * self.b(members) for members in y), ring.ratio(sp.S.Zero))
        return (
            Vector.of("x", {e: write(x[e]) for e in self.labels}),
            Vector.of("y", {s: write(y[s]) for s in y}),
            write(value),
        )

    def write_model(self, page: Page) -> None:
        super().write_model(page)
        page.line("Their sum, weighted by ", Named("x"), ", is minimized.")
        if not self.trusted and not self.values:
            self.polytope._write_constraints(page)


@dataclass(frozen=True, repr=False)
class OptimumCase(Case):
    """A case of `minimize`. `vertex`, `dual` and `value` are None where no optimum is claimed."""

    @cached_property
    def _solution(self) -> tuple[Any, Any, Any]:
        assert isinstance(self._problem, LinearProgram)
        return (None, None, None) if self.order is None else self._problem.solution(self.order)

    @property
    def vertex(self) -> Vector | None:
        return self._solution[0]

    @property
    def dual(self) -> Vector | None:
        """y^S for the sets of the order; it is 0 for all others."""
        return self._solution[1]

    @property
    def value(self) -> sp.Expr | None:
        return self._solution[2]

    def _write_answer(self, page: Page) -> None:
        if self.vertex is not None and self.dual is not None:
            page.formulas([self.value], lambda value: (Named("Z"), value))
            self.vertex._write(page)
            self.dual._write(page)
        super()._write_answer(page)


@dataclass(frozen=True, repr=False, eq=False)
class Optimum(Result):
    """The result of `minimize`. A case's verdict is "optimal", "infeasible", "not-extended" or "undecided".

    `vertex`, `dual` and `value` cover the region `optimal`, and raise an error if it is empty.
    """

    _case = OptimumCase
    _passing = ("optimal", "not-extended")

    def _optimal(self) -> list[Any]:
        cases = [case for case in self.cases if case.verdict == "optimal"]
        self._require(cases, "optimum is")
        return cases

    @cached_property
    def optimal(self) -> sp.Basic:
        """Where an optimum is proved."""
        return self._where([case for case in self.cases if case.verdict == "optimal"])

    @cached_property
    def vertex(self) -> Vector:
        return Vector.of(
            "x", {e: self._merged([(case, case.vertex[e]) for case in self._optimal()]) for e in self._problem.labels}
        )

    @cached_property
    def dual(self) -> Vector:
        cases = self._optimal()
        sets = dict.fromkeys(members for case in cases for members in case.dual)
        return Vector.of("y", {s: self._merged([(case, case.dual.get(s, sp.S.Zero)) for case in cases]) for s in sets})

    @cached_property
    def value(self) -> sp.Expr:
        return self._merged([(case, case.value) for case in self._optimal()])

    def to_json(self) -> str:
        """The result and its data as JSON with exact values, which `from_json` reads. It lists the family."""
        return storage.dump(self, "optimum", storage.dump_greedy(self._problem))
