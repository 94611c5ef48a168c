"""Seeded sparse arms in several parameters: how many are decided, how fast, and how long their conditions are.

Usage: parameters.py [WORKLOAD ...]. Times are CPU seconds.
"""

import random
import statistics
import sys
import time
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import sympy as sp

import symbolic_pcl as pcl


def sparse_arm(n: int, chances: str, seed: int) -> pcl.RestlessBandit:
    """Two next states for each state and action, in tenths. Each letter of `chances` replaces one row's tenths."""
    draw = random.Random(seed)
    named = dict(zip(draw.sample(range(2 * n), len(chances)), chances, strict=True))

    def row(number: int) -> list[object]:
        first, second = draw.sample(range(n), 2)
        chance = sp.Symbol(named[number]) if number in named else Fraction(draw.randint(1, 9), 10)
        return [chance if j == first else 1 - chance if j == second else 0 for j in range(n)]

    rows = [row(number) for number in range(2 * n)]
    rewards = {name: [draw.randint(0, 9) for _ in range(n)] for name in ("R0", "R1")}
    return pcl.RestlessBandit(P0=rows[:n], P1=rows[n:], **rewards)


class Workload(NamedTuple):
    title: str
    arm: Callable[[int], pcl.RestlessBandit]
    count: int
    timeout: float


class Run(NamedTuple):
    decided: bool
    seconds: float
    cases: int
    longest: int
    """Characters in the longest condition of a case."""


WORKLOADS = {
    "two": Workload("8 states, beta and p in one row", lambda seed: sparse_arm(8, "p", seed), 50, 60),
    "two-shared": Workload("8 states, beta and p in three rows", lambda seed: sparse_arm(8, "ppp", seed), 10, 60),
    "three": Workload("3 or 4 states, 3 parameters", lambda seed: sparse_arm(3 + seed % 2, "pq", seed), 10, 10),
    "four": Workload("3 or 4 states, 4 parameters", lambda seed: sparse_arm(3 + seed % 2, "pqr", seed), 10, 10),
}


def run(workload: Workload, seed: int) -> Run:
    """The whole job: build the arm, derive every case with its condition, and read the indices."""
    start = time.process_time()
    result = pcl.derive(workload.arm(seed), timeout=workload.timeout)
    decided = all(case.verdict != "undecided" for case in result.cases)
    if decided and any(case.indices for case in result.cases):
        dict(result.indices)
    seconds = time.process_time() - start
    return Run(decided, seconds, len(result.cases), max(len(str(case.condition)) for case in result.cases))


def report(name: str) -> bool:
    """Print a workload's figures, and say whether it meets its target, if it has one."""
    workload = WORKLOADS[name]
    runs = [run(workload, seed) for seed in range(workload.count)]
    times = [found.seconds for found in runs if found.decided]
    quick = sum(seconds < 5 for seconds in times)
    print(
        f"{workload.title}: {len(times)} of {len(runs)} decided, {quick} in under 5 s, "
        f"{sum(seconds < 10 for seconds in times)} in under 10 s; median {statistics.median(times):.2f} s, "
        f"slowest {max(times):.1f} s; longest condition {max(found.longest for found in runs):,} characters",
        flush=True,
    )
    return name != "two" or (len(times) == 50 and quick >= 45)


if __name__ == "__main__":
    met = [report(name) for name in sys.argv[1:] or WORKLOADS]
    sys.exit(not all(met))
