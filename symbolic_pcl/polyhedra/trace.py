"""How a case was found and proved: the steps of Figure 1, the obstacle that stops it, and the sign facts."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp

from ..cases.problem import Problem
from ..parts import COMPARISONS, EQUALS, Label, Labels, Math, Named, Part, listed
from ..shown import Listing, Shown, Vector, sentence
from ..signs.conditions import OPS
from ..signs.explore import Piece
from ..signs.points import Point
from ..views.pages import Page
from .greedy import Obstacle, Quantity, Run, Stage, dual


@dataclass(frozen=True, repr=False)
class Step(Shown):
    """One pass of Figure 1: the set S, its weights A^S, the element removed, y^S, and that element's index.

    At the set where a run fails, only `active` and `weights` are given.
    """

    active: frozenset[Hashable]
    weights: Vector
    state: Hashable = None
    y: sp.Expr | None = None
    index: sp.Expr | None = None

    def _write(self, page: Page, weights: bool = True) -> None:
        members = self.weights._above
        assert members is not None
        if self.index is None:
            page.line("At ", members, ", stop.")
        else:
            page.line("From ", members, ", remove ", Label(self.state), ".")
        found = (
            []
            if self.index is None
            else [(Named("y", None, members), self.y), (Named("gamma", Label(self.state)), self.index)]
        )
        if page.abridge and len(self.weights) > 10:
            self.weights._write(page)
        elif weights:
            found[:0] = [(self.weights._name(label), weight) for label, weight in self.weights.items()]
        page.formulas(found, lambda row: row)


def trace(problem: Problem, run: Run, point: Point) -> Listing[Step]:
    def weights(stage: Stage) -> Vector:
        m = stage.marginals
        known = {problem.labels[e]: e for e in (sorted(m.work) if isinstance(m.work, Mapping) else range(len(m.work)))}
        return Vector(
            "A",
            known,
            lambda label: problem.value([m.work[e := known[label]]], [m.det, m.scale[e]], point),
            problem.named(stage.active),
        )

    steps = []
    for position, (stage, e) in enumerate(run.steps):
        y = index = problem.index(stage, e, point, [])
        if position:
            need = dual(run.steps[position - 1], (stage, e))
            y = problem.value([need.poly, *need.times], need.over, point)
        steps.append(Step(frozenset(problem.named(stage.active).values), weights(stage), problem.labels[e], y, index))
    if run.obstacle is not None:
        steps.append(Step(frozenset(problem.named(run.obstacle.stage.active).values), weights(run.obstacle.stage)))
    return Listing(steps)


@dataclass(frozen=True, repr=False)
class Failure(Shown):
    """Where the paper's test stops, at a case's sample point.

    If `kind` is "weight", `expression` is A_state^active, and has the wrong sign. If it is "family",
    `expression` is the least candidate index, and the family does not allow its state to be removed.
    """

    kind: str
    active: frozenset[Hashable]
    state: Hashable
    expression: sp.Expr
    _parts: tuple[Part, ...]

    @classmethod
    def of(cls, problem: Problem, obstacle: Obstacle, point: Point) -> Failure:
        kind, stage, e = obstacle
        members, label, m = problem.named(stage.active), Label(problem.labels[e]), stage.marginals
        parts: tuple[Part, ...]
        if kind == "weight":
            expression = problem.value([m.work[e]], [m.det, m.scale[e]], point)
            wrong = " is not positive" if e in stage.active else " is negative"
            parts = ("the weight ", Named("A", label, members), EQUALS, expression, wrong)
            if problem.limit_note:
                parts = (
                    "the weight ",
                    Named("A", label, members),
                    wrong,
                    " near the limit, in which it is ",
                    expression,
                )
        else:
            expression = problem.index(stage, e, point, [])
            parts = (
                "FEASIBLE is FALSE at ",
                members,
                f": {problem.noun} ",
                label,
                " has the least candidate index, ",
                expression,
                ", and the family does not let it leave next",
            )
        return cls(kind, frozenset(members.values), label.value, expression, parts)

    def _write(self, page: Page) -> None:
        page.line(*self._parts)


@dataclass(frozen=True, repr=False, eq=False)
class Fact(Shown):
    """A sign that a case rests on: `expression relation 0`, proved by `reason`.

    `where` is `true` unless different arguments cover different parts of the case. It is then the part
    on which this fact is proved and used.
    """

    _name: tuple[Part, ...]
    relation: str
    reason: str
    where: sp.Basic
    _expression: Callable[[], sp.Expr]

    @property
    def name(self) -> str:
        """What the expression is, such as `A_1^{0, 1}`."""
        return sentence(*self._name)

    @cached_property
    def expression(self) -> sp.Expr:
        return self._expression()

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "expression": self.expression, "_expression": None}

    def _write(self, page: Page) -> None:
        where = [] if self.where == sp.true else [" where ", self.where]
        page.line(*self._parts(), *where, f", by {self.reason}.")

    def _parts(self) -> list[Part]:
        equals = EQUALS if isinstance(self._name[0], Named) else ", "
        return [*self._name, equals, self.expression, COMPARISONS[self.relation], sp.S.Zero]


class Proof(Listing[Fact]):
    """The sign facts of one case."""

    _shown = 16

    def _write(self, page: Page) -> None:
        super()._write(page)
        self._write_legend(page)

    def _write_legend(self, page: Page) -> None:
        if any(isinstance(part, Named) and part.letter == "D" for fact in self for part in fact._name):
            gain = Math("D_e^S(k) = c_e^S - A_e^S c_k^S/A_k^S", r"D_e^S(k) = c_e^S - A_e^S c_k^S/A_k^S")
            page.line("Here ", gain, " is the gain of ", Named("e"), " at the candidate index of ", Named("k"), ".")

    def _write_briefly(self, page: Page, printed: set[Part]) -> None:
        """The facts by reason. Those whose values the page has `printed` share a line."""
        for where, facts in itertools.groupby(self, key=lambda fact: fact.where):
            if where != sp.true:
                page.line("Where ", where, ":")
            by_reason: dict[str, list[Fact]] = {}
            for fact in facts:
                by_reason.setdefault(fact.reason, []).append(fact)
            for reason, group in by_reason.items():
                page.line(f"By {reason}:")
                known = [fact for fact in group if len(fact._name) == 1 and fact._name[0] in printed]
                if known:
                    page.line(
                        *listed([*fact._name, COMPARISONS[fact.relation], sp.S.Zero] for fact in known), indent=True
                    )
                for fact in group:
                    if fact not in known:
                        page.line(*fact._parts(), indent=True)
        self._write_legend(page)


def name_of(problem: Problem, about: Any) -> list[Part]:
    if not isinstance(about, Quantity):
        return [part for item in about for part in (name_of(problem, item) if isinstance(item, Quantity) else [item])]
    members, label = problem.named(about.active), Label(problem.labels[about.element])
    weight, cost = Named("A", label, members), Named("c", label, members)
    if about.other is None:
        return [{"weight": weight, "cost": cost, "dual": Named("y", None, members)}[about.kind]]
    return [Named("D", label, members), Labels((problem.labels[about.other],), "()")]


def proof(problem: Problem, pieces: Sequence[Piece]) -> Proof:
    """The facts of each distinct argument among the pieces of a case."""
    space = problem.space
    arguments: dict[Any, list[Piece]] = {}
    for piece in pieces:
        arguments.setdefault(tuple((need.about, need.signs) for need in piece.outcome.needs), []).append(piece)
    facts = []
    for group in arguments.values():
        where = space.describe([piece.cell for piece in group]) if len(arguments) > 1 else sp.true
        for i, need in enumerate(group[0].outcome.needs):
            reason = " and ".join(dict.fromkeys(way for piece in group for way in piece.reasons[i].split(" and ")))
            facts.append(
                Fact(
                    tuple(name_of(problem, need.about)),
                    OPS[need.signs],
                    reason,
                    where,
                    functools.partial(space.quantity, need),
                )
            )
    return Proof(facts)
