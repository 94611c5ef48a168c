"""The optimal policy at one penalty (Problem 2 of Section 2), by policy iteration with proved signs."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import sympy as sp

from ..algebra import linear
from ..algebra.natural import substituted
from ..algebra.rings import multiply
from ..cases.case import Case
from ..cases.partition import Partition
from ..cases.problem import UNDECIDED, Answer
from ..errors import InputError
from ..notation.reading import located, read_value
from ..parts import Label, Labels
from ..polyhedra.greedy import Run
from ..shown import Vector
from ..signs.conditions import NONPOSITIVE, POSITIVE
from ..signs.domain import Domain, defined, read_assumptions
from ..signs.explore import Outcome
from ..signs.points import Point
from ..signs.space import Need
from ..views.pages import Page
from .indexability import ArmProblem
from .measures import policy_totals, require_discounting, scope_of

if TYPE_CHECKING:
    from .arm import RestlessBandit


class PolicyProblem(ArmProblem):
    """An answer's `order` is the set of states in which acting is strictly better."""

    headlines: Mapping[str, str] = {"optimal": "optimal policy", UNDECIDED: "undecided"}

    def __init__(self, arm: RestlessBandit, penalty: Any, assume: Any) -> None:
        require_discounting(arm)
        super().__init__(arm)
        scope = scope_of(arm, penalty, assume)
        with located("penalty"):
            self.penalty = read_value(penalty, scope)
        scope.closed = True
        self.domain = Domain.of(
            scope.symbols, [*self.domain.constraints, *read_assumptions(assume, scope), *defined(self.penalty)]
        )

    def decide(self, point: Point) -> Outcome:
        price = self.space.ring.ratio(self.penalty)
        den = self.space.clearing(price.den)
        states = range(len(self.labels))
        passive: tuple[int, ...] = ()
        while True:
            m = self.source(passive)
            gains = [multiply(m.cost[e], den) - multiply(m.work[e], price.over(den)) for e in states]
            better = tuple(e for e in states if point.sign(gains[e]) <= 0)
            if better == passive:
                break
            passive = better
        needs = [
            Need(
                gains[e],
                NONPOSITIVE if e in passive else POSITIVE,
                ("the gain from acting in state ", Label(self.labels[e])),
                (m.det, m.scale[e], den),
            )
            for e in states
        ]
        active = tuple(self.labels[e] for e in states if e not in passive)
        return Outcome(Answer("optimal", active, ranking=active), needs, Run([], []))

    def cost(self, active: tuple[Hashable, ...]) -> Vector:
        passive = frozenset(e for e, state in enumerate(self.labels) if state not in active)
        return Vector.of(
            "Z",
            dict(
                zip(
                    self.labels,
                    policy_totals(self.system, self.space, passive, linear.solve, self.penalty),
                    strict=True,
                )
            ),
        )

    def fixed(self, values: Mapping[sp.Symbol, sp.Expr]) -> PolicyProblem:
        arm = self.arm._fixed(
            {s: v for s, v in values.items() if s in self.arm.parameters}, self.arm._data.domain.fixed(values)
        )
        assume = [c.relation() for c in self.domain.fixed(values) if c.expr.free_symbols]
        return PolicyProblem(arm, substituted(self.penalty, values), assume)

    def signature(self) -> Any:
        return self.arm, self.penalty, self.domain.condition

    def write_method(self, page: Page) -> None:
        page.line("A policy is optimal if no single change of action improves it. The signs below prove that, exactly.")

    def write_model(self, page: Page) -> None:
        super().write_model(page)
        page.line("Each unit of work is charged ", self.penalty, ".")


@dataclass(frozen=True, repr=False)
class PolicyCase(Case):
    """A case of `optimal_policy`. A state in which both actions are optimal counts as passive."""

    @property
    def active(self) -> frozenset[Hashable] | None:
        return None if self.order is None else frozenset(self.order)

    @cached_property
    def value(self) -> Vector | None:
        """The optimal cost (32) from each state."""
        assert isinstance(self._problem, PolicyProblem)
        return None if self.order is None else self._problem.cost(self.order)

    def _write_answer(self, page: Page) -> None:
        if self.order is not None and self.value is not None:
            page.line("Act in ", Labels(self.order), ". The cost from each state is")
            self.value._write(page)


@dataclass(frozen=True, repr=False, eq=False)
class OptimalPolicy(Partition):
    """The result of `optimal_policy`: cases, each with its `active` set and its `value`."""

    _case = PolicyCase

    def _solved(self) -> list[Any]:
        cases = [case for case in self.cases if case.order is not None]
        self._require(cases, "policy is")
        return cases

    @property
    def active(self) -> frozenset[Hashable]:
        """The optimal active set, if it is the same on the whole domain."""
        if len(self._solved()) > 1 or len(self.cases) > 1:
            raise InputError("The optimal set depends on the parameters. Read `cases`, or fix them with `at`.")
        return frozenset(self._solved()[0].active)

    @cached_property
    def value(self) -> Vector:
        """The optimal cost from each state."""
        return Vector.of(
            "Z",
            {
                state: self._merged([(case, case.value[state]) for case in self._solved()])
                for state in self._problem.labels
            },
        )
