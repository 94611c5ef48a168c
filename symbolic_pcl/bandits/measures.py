"""Work, cost and occupancy of given policies, by SymPy's linear solves."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import sympy as sp

from ..algebra.names import Scope
from ..algebra.rings import Ratio, multiply
from ..errors import InputError
from ..notation.reading import located, read_value, read_vector, symbols_in
from ..parts import Labels
from ..polyhedra.greedoid import read_set
from ..shown import Listing, Vector
from ..signs.conditions import POSITIVE, Constraint
from ..signs.domain import Domain
from ..signs.space import Space
from . import reference
from .marginals import Solver, System

if TYPE_CHECKING:
    from .arm import RestlessBandit


def scope_of(arm: RestlessBandit, *values: Any) -> Scope:
    """The arm's parameters, with any Symbols of the caller's for new names."""
    scope = Scope(arm.parameters)
    for symbol in symbols_in(*values):
        scope.resolve(symbol)
    return scope


def require_discounting(arm: RestlessBandit) -> None:
    if arm._data.average:
        raise InputError(
            "Discounted totals are infinite for the time average. Use the arm with a discount, which may be symbolic."
        )


def _passive(arm: RestlessBandit, S: Iterable[Hashable]) -> tuple[frozenset[int], Labels]:
    active = read_set(S, arm.states, "S", "state")
    return frozenset(e for e, state in enumerate(arm.states) if state not in active), Labels(
        tuple(s for s in arm.states if s in active)
    )


def totals(arm: RestlessBandit, S: Iterable[Hashable], letter: str, penalty: Any = None) -> Vector:
    """The total work ("V"), or else the total cost."""
    require_discounting(arm)
    passive, members = _passive(arm, S)
    scope = scope_of(arm, penalty)
    with located("penalty"):
        price = None if letter == "V" else read_value(penalty, scope)
    space = Domain(scope.symbols, arm._data.domain.constraints).space()
    values = policy_totals(System(arm._data, space), space, passive, reference.solve, price)
    return Vector.of(letter, dict(zip(arm.states, values, strict=True)), members)


def policy_totals(
    system: System, space: Space[Any], passive: frozenset[int], solve: Solver, price: sp.Expr | None
) -> list[sp.Expr]:
    det, (work, reward) = system.values(passive, solve)
    den = multiply(det, system.unit)
    if price is None:
        return [space.write(Ratio(total, den)) for total in work]
    return [
        space.write(Ratio(w, den) * space.ring.ratio(price) - Ratio(r, den)) for w, r in zip(work, reward, strict=True)
    ]


def marginal(arm: RestlessBandit, S: Iterable[Hashable], letter: str) -> Vector:
    """The weights ("A"), or else the marginal costs. For the time average, their limits."""
    passive, members = _passive(arm, S)
    space = arm._data.domain.space()
    system = System(arm._data, space)
    found = system.marginals(*system.values(passive, reference.solve))
    values = {}
    for e, state in enumerate(arm.states):
        top, bottom = (found.work if letter == "A" else found.cost)[e], multiply(found.det, found.scale[e])
        values[state] = (
            system.vanishing.limit_everywhere(top, bottom) if system.vanishing else space.write(Ratio(top, bottom))
        )
    return Vector.of(letter, values, members if letter == "A" else None)


def _probabilities(values: Any, arm: RestlessBandit, scope: Scope, name: str) -> tuple[sp.Expr, ...]:
    filled = {**dict.fromkeys(arm.states, 0), **values} if isinstance(values, Mapping) else values
    read = read_vector(filled, arm.states, scope, name)
    for state, value in zip(arm.states, read, strict=True):
        if value.is_Rational and not 0 <= value <= 1:
            raise InputError(f"{name}, state {state!r}: {value} is not a probability. Give a value from 0 to 1.")
    return read


def read_initial(arm: RestlessBandit, initial: Any, scope: Scope) -> tuple[sp.Expr, ...]:
    """A distribution. The results are linear in it, so symbols such as p_0, p_1 need not sum to 1 identically."""
    read = _probabilities(initial, arm, scope, "initial")
    if (total := sp.Add(*read)).is_Rational and total != 1:
        raise InputError(f"initial: it sums to {total}, not 1. Give a distribution, such as {{{arm.states[0]!r}: 1}}.")
    return read


def occupancy(arm: RestlessBandit, policy: Any, initial: Any) -> Listing[Vector]:
    """Solves the constraints (34), x (I - beta P) = p, for the chain that the policy makes."""
    require_discounting(arm)
    scope, n = scope_of(arm, policy, initial), len(arm.states)
    chances = (
        policy if isinstance(policy, Mapping) else dict.fromkeys(read_set(policy, arm.states, "policy", "state"), 1)
    )
    acting, start = _probabilities(chances, arm, scope, "policy"), read_initial(arm, initial, scope)
    data = arm._data
    inside = [
        Constraint(bound, POSITIVE) for chance in acting if not chance.is_Rational for bound in (chance, 1 - chance)
    ]
    space = Domain.of(scope.symbols, [*data.domain.constraints, *inside]).space()
    ring = space.ring
    diagonal, factor = (data.discount, 1) if data.continuous else (1, data.discount)
    equations = []
    for j in range(n):
        mixed = [(1 - acting[i]) * data.matrices[0][i][j] + acting[i] * data.matrices[1][i][j] for i in range(n)]
        equations.append([diagonal * int(i == j) - factor * mixed[i] for i in range(n)] + [start[j]])
    time = reference.solve_equations(ring, equations)

    def share(action: int) -> Vector:
        parts = (time[e] * ring.ratio(acting[e] if action else 1 - acting[e]) for e in range(n))
        return Vector.of(f"x{action}", dict(zip(arm.states, map(space.write, parts), strict=True)))

    return Listing([share(0), share(1)])
