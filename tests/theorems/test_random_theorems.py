"""Theorems about random models, against `derive` at fixed sizes and policy iteration on long truncations."""

import math
import os
import random

import pytest
from walks import assert_endless_agrees, assert_finite_agrees, random_walk

import symbolic_pcl as pcl

SEEDS = 12 * int(os.environ.get("PCL_TEST_SCALE", "1"))
CERTIFIED_SHARE = 0.95


@pytest.mark.parametrize("endless", [False, True])
@pytest.mark.slow
def test_no_theorem_is_wrong(endless):
    """Many of the models have thresholds that fail at an end, or only from some state on."""
    proved = certified = 0
    for seed in range(endless, 2 * SEEDS, 2):
        walk = random_walk(random.Random(seed), endless)
        theorem = pcl.derive(walk.model(), timeout=20)
        assert 'the step "check"' not in str(theorem.reason), seed
        if theorem.indexable == True:  # noqa: E712
            proved += 1
            certified += theorem.certificate is not None
            if endless:
                assert_endless_agrees(walk, theorem, [0, 1, 2, 3, 4, 8, 16])
            else:
                assert_finite_agrees(walk, theorem, [*range(1, 11), 18])
    assert SEEDS // 6 <= proved < SEEDS
    assert certified >= math.floor(CERTIFIED_SHARE * proved)
