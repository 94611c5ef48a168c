"""The jobs on several arms, for measure.py. Each sets up what is not timed, and returns what is."""

import random
from collections.abc import Callable
from fractions import Fraction

import symbolic_pcl as pcl

Timed = Callable[[], object]


def different_arms(count: int, states: int) -> list[pcl.RestlessBandit]:
    """Seeded dense arms with chances and rewards in hundredths, at beta = 9/10."""
    draw = random.Random(1)

    def row() -> list[Fraction]:
        cuts = [0, *sorted(draw.sample(range(1, 100), states - 1)), 100]
        return [Fraction(cuts[j + 1] - cuts[j], 100) for j in range(states)]

    def arm() -> pcl.RestlessBandit:
        P0, P1 = ([row() for _ in range(states)] for _ in range(2))
        R0, R1 = ([Fraction(draw.randrange(100), 100) for _ in range(states)] for _ in range(2))
        return pcl.RestlessBandit(P0, P1, R0=R0, R1=R1, beta="9/10")

    return [arm() for _ in range(count)]


def compare(states: int) -> Timed:
    def job() -> None:
        found = pcl.index_policy(different_arms(3, states)).compare([0, 0, 0])
        assert found.lower_bound <= found.optimal_cost <= found.cost

    return job


def derive_many(count: int) -> Timed:
    arms = different_arms(count, 3)
    return lambda: [pcl.derive(arm, progress=False) for arm in arms]


def bound(count: int) -> Timed:
    policy = pcl.index_policy(different_arms(count, 3), active=count // 3)
    return lambda: policy.lower_bound([0] * count).value


JOBS: dict[str, Callable[[int], Timed]] = {
    "policy-compare": compare,
    "policy-derive": derive_many,
    "policy-bound": bound,
}
