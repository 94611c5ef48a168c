"""Partial conservation laws (Definition 7), checked on the performance of given priority policies."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from ..errors import InputError
from ..notation.reading import read_vector
from ..parts import Label, Labels, Named
from ..shown import Vector
from ..signs.conditions import NONNEGATIVE, ZERO
from ..signs.verdict import Claim, Verdict, judge
from .costs import positivity, prefixes
from .families import Members
from .weighted import WeightedGreedoid


@dataclass(frozen=True, repr=False)
class LawsVerdict(Verdict):
    """A `Verdict` with the right-hand sides `b` that the policies give, and what is left `unchecked`."""

    b: Vector = field(default_factory=lambda: Vector.of("b", {}))
    unchecked: tuple[str, ...] = ()


def conservation_laws(weighted: WeightedGreedoid, performance: Mapping[Any, Any]) -> LawsVerdict:
    """Check Definition 7 as far as the performance vectors of some priority policies can show it.

    `performance` maps orders of all the elements to vectors. An order of the family (Definition 6) gives b(S)
    for each set S that it begins with. All those that begin with S must agree (27), no other order may go
    below them, and all must agree on the ground set (28). The witness is the order and the set that fail.
    """
    greedoid = weighted.greedoid
    if not isinstance(performance, Mapping) or not performance:
        raise InputError("performance: give a mapping from priority orders to their performance vectors.")
    scope = weighted._scope_with(performance)
    vectors = {}
    for given, vector in performance.items():
        order = greedoid._read_order(given, any_order=True)
        values = read_vector(vector, greedoid.ground, scope, f"performance of {order}", noun="element")
        vectors[order] = dict(zip(greedoid.ground, values, strict=True))
    policies = [order for order in vectors if all(members in greedoid for members in prefixes(order))]
    if not policies:
        raise InputError("performance: none of the orders belongs to the family. Give some from greedoid.strings().")
    weights = {members: weighted._weights_in(members, scope) for order in policies for members in prefixes(order)}

    def work(order: tuple[Any, ...], members: Members) -> sp.Expr:
        return sp.Add(*(weight * vectors[order][e] for e, weight in weights[members].items()))

    b = {members: work(order, members) for order in reversed(policies) for members in prefixes(order)}
    claims = positivity(weighted, weights)
    for order, x in vectors.items():
        policy = Labels(order, "()")
        claims += [
            Claim(x[e], NONNEGATIVE, (order, e), ("Under ", policy, ", ", Named("x", Label(e)), " is negative."))
            for e in x
        ]
        for members in b:
            equal = len(members) == len(order) or (order in policies and members == frozenset(order[: len(members)]))
            failure = (
                "Under ",
                policy,
                ", the work of ",
                greedoid._labels(members),
                " differs from" if equal else " is below",
                " that of another policy.",
            )
            claims.append(
                Claim(work(order, members) - b[members], ZERO if equal else NONNEGATIVE, (order, members), failure)
            )

    unchecked = ["that no other admissible policy goes below b(S), and that every one of them satisfies (28)"]
    if missing := next((order for order in greedoid.strings() if order not in vectors), None):
        unchecked.append(f"the orders of the family that were not given, such as {missing}")
    domain = weighted._domain(scope)
    verdict = judge(domain, claims, [f"the {len(vectors)} policies given obey Definition 7"])
    fields: dict[str, Any] = {**vars(verdict), "_notes": tuple((f"Not checked: {text}.",) for text in unchecked)}
    return LawsVerdict(
        **fields,
        b=Vector.of("b", {members: domain.natural(value) for members, value in b.items()}),
        unchecked=tuple(unchecked),
    )
