"""An arm and a family of active sets, as a problem to be decided at each point of the domain."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import sympy as sp

from ..algebra.rings import Poly
from ..cases.problem import UNDECIDED, Answer, Problem
from ..errors import InputError, shorten, suggest
from ..parts import Label, Math, Named
from ..polyhedra.greedoid import Greedoid, read_set
from ..polyhedra.greedy import Active, Source, Stage, run_greedy
from ..signs.conditions import ANY, NONZERO, ZERO
from ..signs.explore import Outcome
from ..signs.points import Point, Probe
from ..signs.space import Need
from ..views.pages import Page
from . import reference
from .average import LimitProbe
from .complete import follow_policy
from .marginals import Fresh, System, tuned_source
from .witness import Witness, find_witness

if TYPE_CHECKING:
    from .arm import RestlessBandit

PCL, INDEXABLE, NOT_INDEXABLE = "pcl-indexable", "indexable", "not-indexable"
SOLVERS = ("auto", "flint", "sympy")


def read_family(arm: RestlessBandit, family: Any) -> Greedoid:
    """A greedoid on the arm's states, which may omit the uncontrollable ones."""
    if family is None:
        return Greedoid.powerset(arm.states)
    for members in family if isinstance(family, list | tuple) else ():
        read_set(members, arm.states, "family", "state")
    greedoid = family if isinstance(family, Greedoid) else Greedoid(family)
    known = read_set(greedoid.ground, arm.states, "family", "state")
    if missing := [state for state in arm.states if state not in known and state not in arm.uncontrollable]:
        raise InputError(
            f"family: no set has the state {missing[0]!r}. The largest set must hold every controllable state."
        )
    return greedoid


class ArmProblem(Problem):
    """The marginals of an arm on its domain, and for the time average their limits."""

    noun = "state"
    test = "The PCL test"

    def __init__(self, arm: RestlessBandit, solver: str = "auto") -> None:
        if solver not in SOLVERS:
            raise InputError(f"solver: there is no solver {shorten(repr(solver))}. {suggest(solver, SOLVERS)}")
        self.arm, self.solver = arm, solver
        self.labels, self.domain = arm.states, arm._data.domain
        self.merges_ties = not arm._data.average  # equal limits can have a strict order
        if arm._data.average:
            self.limit_note = (
                "For the time average, signs are those for every small enough discount rate, and values are limits "
                "as it falls to 0. Each quantity is a polynomial in that rate over a positive denominator, so it has "
                "the sign of that numerator's nonzero term of lowest order."
            )

    @property
    def notes(self) -> tuple[str, ...]:
        return self.arm.notes

    @cached_property
    def system(self) -> System:
        return System(self.arm._data, self.space)

    @cached_property
    def source(self) -> Source:
        return Fresh(self.system, reference.solve) if self.solver == "sympy" else tuned_source(self.system)

    def probe(self, point: Point) -> Probe:
        return LimitProbe(self.system.vanishing, point) if self.system.vanishing else point

    def on_parameters(self, needs: Sequence[Need], point: Point) -> list[Need]:
        """Needs on marginals as needs on the parameters alone."""
        vanishing = self.system.vanishing
        return [part for need in needs for part in vanishing.needs(need, point)] if vanishing else list(needs)

    def value(self, top: Sequence[Poly], bottom: Sequence[Poly], point: Point) -> sp.Expr:
        vanishing = self.system.vanishing
        return vanishing.limit(top, bottom, point)[0] if vanishing else super().value(top, bottom, point)

    def write_model(self, page: Page) -> None:
        self.arm._write_data(page)

    def index(self, stage: Stage, e: int, point: Point, needs: list[Need]) -> sp.Expr:
        if (vanishing := self.system.vanishing) is None:
            return super().index(stage, e, point, needs)
        value, order = vanishing.limit([stage.marginals.cost[e]], [stage.marginals.work[e]], point)
        needs += vanishing.needs(stage.cost(e, ANY), point, below=order)
        return value


class IndexProblem(ArmProblem):
    headlines: Mapping[str, str] = {
        PCL: "indexable, by partial conservation laws",
        INDEXABLE: "indexable, though not by the PCL test for this family",
        NOT_INDEXABLE: "not indexable",
        UNDECIDED: "undecided",
    }

    def __init__(self, arm: RestlessBandit, family: Any, solver: str = "auto") -> None:
        super().__init__(arm, solver)
        self.family = read_family(arm, family)

    @cached_property
    def _differences(self) -> dict[int, list[Poly]]:
        """For each state that may be uncontrollable somewhere, the polynomials that vanish there."""
        data, ring, found = self.arm._data, self.space.ring, {}
        for e in range(len(self.labels)):
            if not data.surely_controllable(e):
                found[e] = [poly for difference in data.differences(e) if (poly := ring.ratio(difference).num)]
        return found

    def _change(self, e: int, poly: Poly, signs: int) -> Need:
        return Need(poly, signs, ("a difference between the actions in state ", Label(self.labels[e])))

    def decide(self, point: Point) -> Outcome:
        idle = [e for e, polys in self._differences.items() if not any(map(point.sign, polys))]
        needs = [self._change(e, poly, ZERO) for e in idle for poly in self._differences[e]]
        ground, probe = frozenset(range(len(self.labels))).difference(idle), self.probe(point)
        contains = self.family._without(frozenset(self.labels[e] for e in idle).intersection(self.family.ground))

        def family(active: Active) -> bool:
            return contains(frozenset(self.labels[e] for e in active))

        run = run_greedy(self.source, ground, family, probe, outside=True)
        if run.obstacle is None:
            needs += self.on_parameters(run.needs, point)
            return Outcome(self.answer(PCL, run.steps, point, needs), needs, run)
        active = run.obstacle.stage.active
        if active and not any(family(active - {e}) for e in active):
            raise self.family._inaccessible(self.named(active).values)
        walk = follow_policy(self.source, ground, probe)
        needs += self.on_parameters(walk.needs, point)
        if walk.steps is None:
            if walk.inert is not None and walk.inert in self._differences:
                needs.append(self._change(walk.inert, next(filter(point.sign, self._differences[walk.inert])), NONZERO))
            return Outcome(Answer(NOT_INDEXABLE), needs, run)
        needs += self.on_parameters(run.needs, point)
        return Outcome(self.answer(INDEXABLE, walk.steps, point, needs, walk.leaders), needs, run)

    def fixed(self, values: Mapping[sp.Symbol, sp.Expr]) -> IndexProblem:
        return IndexProblem(self.arm._fixed(values, self.domain.fixed(values)), self.family, self.solver)

    def signature(self) -> Any:
        return self.arm, self.family

    def witness(self, verdict: str, sample: Mapping[sp.Symbol, sp.Expr]) -> Witness | None:
        return find_witness(self.arm._data, sample) if verdict == NOT_INDEXABLE else None

    def write_method(self, page: Page) -> None:
        super().write_method(page)
        page.line(
            "A feasible run proves the arm indexable by partial conservation laws: that is the PCL test. "
            "If it fails, the optimal policy is followed as the penalty ",
            Named("g"),
            " rises: acting in ", Named("S"), " is optimal exactly when ", Math("c_e^S - g A_e^S", "c_e^S - g A_e^S"),
            " is at least 0 in ", Named("S"), " and at most 0 outside it.",
        )  # fmt: skip

    def write_model(self, page: Page) -> None:
        super().write_model(page)
        page.line(
            "The index of a state is the least penalty per unit of work at which resting is optimal there. "
            "The active sets are taken from this family:"
        )
        self.family._write(page)
