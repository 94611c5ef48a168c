"""The classical cases of the framework: the c-mu rule, Klimov's network and the Gittins index."""

from collections.abc import Hashable
from typing import Any

import sympy as sp

from ..algebra.natural import natural
from ..bandits.arm import RestlessBandit
from ..bandits.reference import solve_equations
from ..errors import InputError, known_keywords
from ..notation.reading import as_list, read_labels
from ..polyhedra.greedoid import Greedoid
from ..polyhedra.polytope import GreedoidPolytope
from ..polyhedra.weighted import WeightedGreedoid
from ..signs.domain import Domain, read_assumptions
from .building import Reader, size


@known_keywords
def multiclass_queue(n: int, *, arrival: Any = None, service: Any = None, assume: Any = ()) -> GreedoidPolytope:
    """The stable M/M/1 queue with classes 1 to n and preemption. x_e is the mean number of class-e jobs.

    The work of a set S is least when S has priority, and is then that of a queue with S alone. Minimizing
    holding costs c_e gives the indices c_e mu_e.
    """
    classes, read = range(1, size(n, 1) + 1), Reader(arrival, service, assume)
    lam, mu = read.vector(arrival, classes, "arrival", "lambda"), read.vector(service, classes, "service", "mu")
    read.positive(lam, "arrival")
    read.positive(mu, "service")
    load = {e: lam[e - 1] / mu[e - 1] for e in classes}
    if (total := sum(load.values())).is_Rational and total >= 1:
        raise InputError(
            f"The load is {total}, so the queue is not stable. Make the sum of arrival/service less than 1."
        )
    read.rising([total, 1])
    weighted = WeightedGreedoid(Greedoid.powerset(classes), lambda e, S: 1 / mu[e - 1], read.assumptions(assume))
    return GreedoidPolytope(weighted, lambda S: sum(load[e] / mu[e - 1] for e in S) / (1 - sum(load[e] for e in S)))


@known_keywords
def klimov(routing: Any, means: Any = None, *, classes: Any = None, assume: Any = ()) -> WeightedGreedoid:
    """Klimov's network: after a service of mean m_i, a class-i job joins class j with chance routing[i][j], or leaves.

    A_e^S is the mean service that a class-e job gets until it leaves S. The classes are 1 to n by default.
    `adaptive_greedy` on the holding costs gives Klimov's indices.
    """
    rows = routing.tolist() if isinstance(routing, sp.MatrixBase) else as_list(routing) or []
    labels = (
        range(1, size(len(rows), 1, "the number of rows of routing") + 1)
        if classes is None
        else read_labels(classes, "classes")
    )
    if len(labels) != len(rows) or any(as_list(row) is None for row in rows):
        raise InputError("routing: give a square matrix, with a row for each class.")
    read = Reader(routing, means, assume)
    chances = {
        e: dict(zip(labels, read.vector(row, labels, f"routing, row {e!r}"), strict=True))
        for e, row in zip(labels, rows, strict=True)
    }
    mean = dict(zip(labels, read.vector(means, labels, "means", "m"), strict=True))
    read.positive(mean.values(), "means")
    leaving = {e: natural(1 - sum(row.values()), {}) for e, row in chances.items()}
    for e, row in chances.items():
        if any(value.is_Rational and value < 0 for value in (*row.values(), leaving[e])):
            raise InputError(f"routing, row {e!r}: give probabilities that sum to at most 1.")
        read.positive((value for value in (*row.values(), leaving[e]) if not value.is_Rational), "routing")
    exits = {e for e in labels if leaving[e] != 0}
    while more := {e for e in labels if e not in exits and any(chances[e][f] != 0 for f in exits)}:
        exits |= more
    if trapped := [e for e in labels if e not in exits]:
        raise InputError(
            f"routing: a job of class {trapped[0]!r} never leaves. Make some row that it reaches sum to less than 1."
        )
    assumed = read.assumptions(assume)
    domain = Domain.of(read.scope.symbols, read_assumptions(assumed, read.scope))
    known: dict[frozenset[Hashable], dict[Hashable, sp.Expr]] = {}

    def weight(e: Hashable, members: frozenset[Hashable]) -> sp.Expr:
        if members not in known:
            write, inside = domain.space().write, [f for f in labels if f in members]
            equations = [[int(f == g) - chances[f][g] for g in inside] + [mean[f]] for f in inside]
            known[members] = dict(zip(inside, map(write, solve_equations(write.ring, equations)), strict=True))
        return known[members][e]

    return WeightedGreedoid(Greedoid.powerset(labels), weight, assumed)


@known_keywords
def classical_bandit(
    P: Any, rewards: Any, *, beta: Any = "beta", states: Any = None, assume: Any = ()
) -> RestlessBandit:
    """An arm that moves by P and earns only when it is played, and is frozen otherwise. Its index is Gittins'."""
    n = P.rows if isinstance(P, sp.MatrixBase) else len(as_list(P) or [0])
    return RestlessBandit(
        sp.eye(size(n, 1, "the number of rows of P")), P, R0=0, R1=rewards, beta=beta, states=states, assume=assume
    )
