"""Sections 5.4 and 5.5: the decomposition laws, Assumption 2, and the arm as two projects."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import sympy as sp

from ..budget import time_limit
from ..errors import InputError
from ..parts import EQUALS, Label, Named
from ..polyhedra.greedoid import Greedoid, read_set
from ..polyhedra.greedy import Stage
from ..polyhedra.polytope import GreedoidPolytope
from ..polyhedra.weighted import WeightedGreedoid
from ..signs.conditions import ANY, NONNEGATIVE, POSITIVE, ZERO, only
from ..signs.explore import Outcome
from ..signs.points import Point
from ..signs.verdict import DEFAULT_TIMEOUT, Claim, Verdict, judge, survey, to_verdict
from .indexability import ArmProblem, read_family
from .measures import read_initial, require_discounting, scope_of

if TYPE_CHECKING:
    from .arm import RestlessBandit


def controllable_family(arm: RestlessBandit, family: Any) -> Greedoid:
    return read_family(arm, family)._restricted(state for state in arm.states if state not in arm.uncontrollable)


def check_weights(arm: RestlessBandit, family: Any) -> Verdict:
    """The witness is the set and the state whose weight has the wrong sign."""
    greedoid, problem = controllable_family(arm, family), ArmProblem(arm)
    position = {state: e for e, state in enumerate(arm.states)}
    sets = [frozenset(position[state] for state in members) for members in greedoid._all_sets()]
    ground = sorted(sets[-1])

    def decide(point: Point) -> Outcome:
        probe, needs = problem.probe(point), []
        for active in sets:
            stage = Stage(active, problem.source(tuple(e for e in ground if e not in active)))
            for e in ground:
                need = stage.weight(e, POSITIVE if e in active else NONNEGATIVE)
                if not need.signs & only(probe.sign(need.poly)):
                    members, state = problem.named(active), arm.states[e]
                    failure = (
                        "The weight ",
                        Named("A", Label(state), members),
                        " is not positive." if e in active else " is negative.",
                    )
                    claim = Claim(
                        problem.value([need.poly], need.over, point),
                        need.signs,
                        (frozenset(members.values), state),
                        failure,
                    )
                    return Outcome(False, problem.on_parameters([need._replace(signs=ANY ^ need.signs)], point), claim)
                needs.append(need)
        return Outcome(True, problem.on_parameters(needs, point))

    with time_limit(DEFAULT_TIMEOUT):
        return to_verdict(
            survey(problem.space, decide),
            problem.space,
            problem.domain,
            ["Assumption 2 holds on every set of the family"],
        )


def decomposition_law(arm: RestlessBandit, S: Iterable[Hashable], policy: Any, initial: Any) -> Verdict:
    members = read_set(S, arm.states, "S", "state")
    resting, acting = arm.occupancy(policy, initial)
    scope = scope_of(arm, policy, initial)
    start, weights, work = read_initial(arm, initial, scope), arm.weights(members), arm.work(members)
    done = sp.Add(*(arm.theta[e] * acting[e] + arm.theta_passive[e] * resting[e] for e in arm.states))
    left = done + sp.Add(*(weights[e] * resting[e] for e in members))
    right = sp.Add(
        *(p * work[e] + (0 if e in members else weights[e] * acting[e]) for e, p in zip(arm.states, start, strict=True))
    )
    left, right = (arm._data.domain.natural(side) for side in (left, right))
    verdict = judge(
        arm._data.domain, [Claim(left - right, ZERO)], ["the two sides of (43) agree: ", left, EQUALS, right]
    )
    return replace(verdict, claim=sp.Eq(left, right, evaluate=False))


def two_projects(arm: RestlessBandit, initial: Any, family: Any, star: Hashable) -> GreedoidPolytope:
    require_discounting(arm)
    if star in arm.states:
        raise InputError(f"star: the arm has a state {star!r}. Give the calibrating project another label.")
    start = read_initial(arm, initial, scope_of(arm, initial))
    known: dict[frozenset[Hashable], Any] = {}

    def weight(e: Hashable, members: frozenset[Hashable]) -> sp.Expr:
        if (active := members - {star}) not in known:
            known[active] = arm.weights(active)
        return sp.S.One if e == star else known[active][e]

    def b(members: frozenset[Hashable]) -> sp.Expr:
        if star not in members:
            return sp.S.Zero
        work = arm.work(members - {star})
        return arm._data.domain.natural(sp.Add(*(p * work[e] for e, p in zip(arm.states, start, strict=True))))

    greedoid = Greedoid.powerset([star]) * controllable_family(arm, family)
    return GreedoidPolytope(WeightedGreedoid(greedoid, weight, [c.relation() for c in arm._data.domain.constraints]), b)
