"""Restless bandits from the literature.

A vector argument is one value, one for each state, or a function of the state. Where it is left as None it
becomes symbols, with the assumption on them that the model usually carries. `assume` adds more.
"""

import itertools
from typing import Any

import sympy as sp

from ..bandits.arm import RestlessBandit
from ..errors import known_keywords
from .building import Reader, matrix, size

HALF = sp.Rational(1, 2)


@known_keywords
def section6(
    *,
    arrival: Any = ("1/2", "1/3"),
    service: Any = ("1/2", "2/3"),
    costs: Any = (0, "3/2", "13/3"),
    theta: Any = None,
    beta: Any = "beta",
    assume: Any = (),
) -> RestlessBandit:
    """The paper's Section 6. `arrival` is (lambda_0, lambda_1) and `service` is (mu_1, mu_2).

    By default theta is (lambda_0, lambda_1, 0).
    """
    read = Reader(arrival, service, costs, theta, beta, assume)
    up = (*read.vector(arrival, [0, 1], "arrival", "lambda"), sp.S.Zero)
    down = (sp.S.Zero, *read.vector(service, [1, 2], "service", "mu"))
    return _queue(
        read,
        up,
        down,
        read.vector(costs, range(3), "costs", "C"),
        up if theta is None else read.vector(theta, range(3), "theta"),
        beta,
        assume,
    )


@known_keywords
def admission_queue(
    n: int, *, arrival: Any = "lambda", service: Any = "mu", costs: Any = None, beta: Any = "beta", assume: Any = ()
) -> RestlessBandit:
    """A queue of 0 to n-1 jobs that costs j with j jobs. In each period one leaves or, if active, one arrives.

    The work is the chance of admitting a job, so the full state is uncontrollable.
    """
    states, read = range(size(n, 2)), Reader(arrival, service, costs, beta, assume)
    up = (*read.vector(arrival, states[:-1], "arrival", "lambda"), sp.S.Zero)
    down = (sp.S.Zero, *read.vector(service, states[1:], "service", "mu"))
    return _queue(read, up, down, read.vector(states if costs is None else costs, states, "costs"), up, beta, assume)


def _queue(read: Reader, up: Any, down: Any, costs: Any, theta: Any, beta: Any, assume: Any) -> RestlessBandit:
    states = range(len(up))
    passive = matrix(states, lambda j: [(max(j - 1, 0), down[j])])
    active = matrix(states, lambda j: [(max(j - 1, 0), down[j]), (min(j + 1, states[-1]), up[j])])
    return RestlessBandit(passive, active, C0=costs, C1=costs, theta=theta, beta=beta, assume=read.assumptions(assume))


@known_keywords
def age_of_information(
    n: int, *, costs: Any = None, success: Any = 1, beta: Any = 1, assume: Any = ()
) -> RestlessBandit:
    """Ages 1 to n with rising costs f_h. The age grows, up to n, unless an update is sent and gets through.

    `success` is the chance that it does: below 1 for an unreliable channel.
    """
    ages, read = range(1, size(n, 2) + 1), Reader(costs, success, beta, assume)
    f, p = read.vector(costs, ages, "costs", "f"), read.value(success, "success")
    read.rising(f if costs is None else ())
    passive = matrix(ages, lambda h: [(min(h + 1, n), 1)])
    active = matrix(ages, lambda h: [(1, p), (min(h + 1, n), 1 - p)])
    return RestlessBandit(passive, active, C0=f, C1=f, states=ages, beta=beta, assume=read.assumptions(assume))


@known_keywords
def machine_replacement(
    n: int, *, costs: Any = None, wear: Any = None, replacement: Any = "K", beta: Any = 1, assume: Any = ()
) -> RestlessBandit:
    """A machine with rising costs C_j wears from j to j+1 with chance l_j. Acting costs K and renews it."""
    states, read = range(size(n, 2)), Reader(costs, wear, replacement, beta, assume)
    running, chance = read.vector(costs, states, "costs", "C"), read.vector(wear, states[:-1], "wear", "l")
    read.rising(running if costs is None else ())
    passive = matrix(states, lambda j: [(j + 1, chance[j])] if j < n - 1 else [])
    active = matrix(states, lambda j: [(0, 1)])
    return RestlessBandit(
        passive,
        active,
        C0=running,
        C1=read.value(replacement, "replacement"),
        beta=beta,
        assume=read.assumptions(assume),
    )


@known_keywords
def two_state(
    *, q00: Any = "q_00", q01: Any = "q_01", q10: Any = "q_10", q11: Any = "q_11", beta: Any = "beta", assume: Any = ()
) -> RestlessBandit:
    """Reward s in state s. From state s under action a, the next state is 1 with chance q_sa."""
    read = Reader(q00, q01, q10, q11, beta, assume)
    a, b, c, d = (
        read.value(q, name) for q, name in zip((q00, q01, q10, q11), ("q00", "q01", "q10", "q11"), strict=True)
    )
    return RestlessBandit(
        [[1 - a, a], [1 - c, c]],
        [[1 - b, b], [1 - d, d]],
        R0=[0, 1],
        R1=[0, 1],
        beta=beta,
        assume=read.assumptions(assume),
    )


@known_keywords
def cycle(n: int, *, move: Any = HALF, beta: Any = 1, assume: Any = ()) -> RestlessBandit:
    """States on a circle. With chance `move` the state goes up if active and down if passive.

    The reward is -1 in state 0 and +1 in state n-1. The model is that of Gibson, Jacko and Nazarathy.
    """
    states, read = range(size(n, 3)), Reader(move, beta, assume)
    p = read.value(move, "move")
    passive, active = (matrix(states, lambda j, step=step: [((j + step) % n, p)]) for step in (-1, 1))  # type: ignore[misc]
    rewards = [-1, *[0] * (n - 2), 1]
    return RestlessBandit(passive, active, R0=rewards, R1=rewards, beta=beta, assume=read.assumptions(assume))


@known_keywords
def restart(n: int, *, advance: Any = "9/10", decay: Any = "9/10", beta: Any = 1, assume: Any = ()) -> RestlessBandit:
    """Resting in j earns decay^(j+1), and moves up with chance `advance`, else to 0.

    Acting earns nothing and restarts at 0.
    """
    states, read = range(size(n, 2)), Reader(advance, decay, beta, assume)
    p, r = read.value(advance, "advance"), read.value(decay, "decay")
    read.rising([] if r.is_Rational else [0, r, 1])
    passive = matrix(states, lambda j: [(min(j + 1, n - 1), p), (0, 1 - p)])
    active = matrix(states, lambda j: [(0, 1)])
    return RestlessBandit(
        passive, active, R0=[r ** (j + 1) for j in states], R1=0, beta=beta, assume=read.assumptions(assume)
    )


@known_keywords
def deadline(
    periods: int,
    work: int,
    *,
    cost: Any = "c",
    penalty: Any = None,
    arrivals: Any = None,
    beta: Any = "beta",
    assume: Any = (),
) -> RestlessBandit:
    """A job in state (T, B) has T periods and B units of work left. Acting with B > 0 earns 1 - cost and lowers B.

    In its last period the work still left costs F_B, given by `penalty` for B = 1 to `work` and by default rising
    and convex, with 0 < c < 1. The next job's state is then drawn from `arrivals`, which is uniform by default.
    """
    states = list(itertools.product(range(1, size(periods, 1, "periods") + 1), range(size(work, 1, "work") + 1)))
    size(len(states), 1, "the number of states")
    read = Reader(cost, penalty, arrivals, beta, assume)
    c, F = read.value(cost, "cost"), (sp.S.Zero, *read.vector(penalty, range(1, work + 1), "penalty", "F"))
    read.rising([] if c.is_Rational else [0, c, 1])
    read.rising([0, *(b - a for a, b in itertools.pairwise(F))] if penalty is None else ())
    draw = read.vector(sp.Rational(1, len(states)) if arrivals is None else arrivals, states, "arrivals")

    def left(state: tuple[int, int], action: int) -> int:
        return max(state[1] - action, 0)

    def rows(action: int) -> list[Any]:
        return [draw if s[0] == 1 else [int(t == (s[0] - 1, left(s, action))) for t in states] for s in states]

    def rewards(action: int) -> list[sp.Expr]:
        return [(1 - c) * (s[1] - left(s, action)) - (F[left(s, action)] if s[0] == 1 else 0) for s in states]

    return RestlessBandit(
        rows(0), rows(1), R0=rewards(0), R1=rewards(1), states=states, beta=beta, assume=read.assumptions(assume)
    )
