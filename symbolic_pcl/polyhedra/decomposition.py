"""Assumption 1: when a weighted greedoid is a set of separate projects."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING

import sympy as sp

from ..errors import InputError
from ..parts import EQUALS, Label, Named, Part, listed
from ..signs.conditions import ZERO
from ..signs.verdict import Claim, Values, Verdict, judge
from .families import Members
from .greedoid import read_set

if TYPE_CHECKING:
    from .weighted import WeightedGreedoid


def read_parts(weighted: WeightedGreedoid, parts: Iterable[Iterable[Hashable]]) -> list[Members]:
    ground = weighted.greedoid.ground
    blocks = [read_set(part, ground, "parts") for part in parts]
    for e in ground:
        if (count := sum(e in block for block in blocks)) != 1:
            raise InputError(f"parts: {e!r} is in {count} of them. Put each element in exactly one (Assumption 1 (i)).")
    return blocks


def check(weighted: WeightedGreedoid, parts: Iterable[Iterable[Hashable]]) -> Verdict:
    """The witness is a set that breaks (iii), or the pair (set, element) that breaks (iv).

    (ii) needs no check: it follows from (iii), since the whole is a greedoid.
    """
    greedoid, blocks = weighted.greedoid, read_parts(weighted, parts)
    statement: list[Part] = [
        "Assumption 1 holds for the parts ",
        *listed([greedoid._labels(block)] for block in blocks),
    ]
    sets = greedoid._all_sets()
    known = set(sets)
    for block in blocks:
        for trace in dict.fromkeys(members & block for members in sets):
            for wanted in dict.fromkeys((members - block) | trace for members in sets):
                if wanted not in known:
                    failure = ("The family lacks ", greedoid._labels(wanted), ", a union of sets of the parts (iii).")
                    return Verdict(
                        False,
                        weighted.domain,
                        sp.false,
                        Values({}),
                        wanted,
                        _statement=tuple(statement),
                        _failure=failure,
                    )
    claims = []
    for members in sets:
        for block in blocks:
            for e, alone in weighted._weights(members & block).items():
                if (weight := weighted._weights(members)[e]) != alone:
                    names = [Named("A", Label(e), greedoid._labels(s)) for s in (members, members & block)]
                    differs = (names[0], EQUALS, weight, " is not ", names[1], EQUALS, alone, " (iv).")
                    claims.append(Claim(weight - alone, ZERO, (members, e), differs))
    return judge(weighted._domain(), claims, statement)
