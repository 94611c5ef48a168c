"""The polytope P(A, b) of (8), and linear programs over it (Section 3)."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp

from ..algebra.names import Scope
from ..algebra.rings import Ratio
from ..errors import InputError, known_keywords, shorten
from ..notation.reading import located, read_value, read_vector, symbols_in
from ..parts import COMPARISONS, PLUS, Label, Labels, Math, Named, Part, listed
from ..shown import Shown, Vector, Vectors
from ..signs.conditions import NONNEGATIVE, ZERO
from ..signs.verdict import Claim, Verdict, judge, write_domain
from ..views.pages import Page
from .costs import fresh_symbols, positivity, prefixes, primal
from .families import Function, Members, limited
from .greedoid import read_set
from .optimum import LinearProgram, Optimum
from .weighted import WeightedGreedoid, read_table


class GreedoidPolytope(Shown):
    """The x >= 0 with sum of A_e^S x_e over S at least b(S) for each set S, and equal for the ground set.

    `b` is a function of a frozenset, or a mapping from sets.

    >>> from symbolic_pcl import Greedoid
    >>> P = GreedoidPolytope(WeightedGreedoid(Greedoid.powerset([1, 2]), lambda e, S: 1), lambda S: len(S) ** 2)
    >>> dict(P.vertex([2, 1])), P.minimize([5, 7]).value
    ({1: 3, 2: 1}, 22)
    """

    def __init__(self, weighted: WeightedGreedoid, b: Callable[[frozenset[Any]], Any] | Mapping[Any, Any]) -> None:
        if not isinstance(weighted, WeightedGreedoid):
            raise InputError(f"got a {type(weighted).__name__}. Give a WeightedGreedoid(greedoid, weights).")
        if not (isinstance(b, Mapping) or callable(b)):
            raise InputError(f"b: got {shorten(repr(b))}. Give a function of a set, or a mapping from sets.")
        self._weighted, self._greedoid = weighted, weighted.greedoid
        self._given = read_table(b, self._greedoid, "b") if isinstance(b, Mapping) else Function(b)
        visited = self._greedoid._all_sets() if isinstance(b, Mapping) else [frozenset(self._greedoid.ground)]
        raw = [self._raw(members) for members in visited]
        self._own = symbols_in(raw)
        scope = self._scope()
        if any(self._b(members, scope) != 0 for members in visited if not members):
            raise InputError("b: the empty set has no constraint. Leave it out, or give it 0.")
        for members in visited:
            self._b(members, scope)

    @property
    def weighted(self) -> WeightedGreedoid:
        return self._weighted

    def _raw(self, members: Members) -> Any:
        if isinstance(self._given, Function):
            return self._given.call(members) if members else 0
        if members and members not in self._given:
            raise InputError(f"b: there is no value for {self._greedoid._show(members)}. Give one for each set.")
        return self._given.get(members, 0)

    def _scope(self, *values: Any) -> Scope:
        return self.weighted._scope_with(self._own, *values)

    def _b(self, members: Members, scope: Scope) -> sp.Expr:
        with located(f"b({self._greedoid._show(members)})"):
            return read_value(self._raw(members), scope)

    def b(self, S: Any) -> sp.Expr:
        """The right-hand side of one set's constraint."""
        members = read_set(S, self._greedoid.ground, "S")
        self.weighted.weights(members)
        return self._b(members, self._scope())

    def _slacks(self, x: Mapping[Hashable, sp.Expr], scope: Scope) -> list[tuple[Any, sp.Expr, str, sp.Expr]]:
        """Each constraint of (8) at x: what it belongs to, its left side, its relation and its right side."""
        rows: list[tuple[Any, sp.Expr, str, sp.Expr]] = []
        for members in self._greedoid._all_sets()[1:]:
            left = sp.Add(*(weight * x[e] for e, weight in self.weighted._weights_in(members, scope).items()))
            rows.append((members, left, "==" if len(members) == len(x) else ">=", self._b(members, scope)))
        return rows + [(e, value, ">=", sp.S.Zero) for e, value in x.items()]

    def constraints(self, x: Any = None) -> tuple[sp.Rel, ...]:
        """The constraints (8), in the symbols `x_e` unless `x` gives others. It lists the family."""
        scope = self._scope(x)
        ground = self._greedoid.ground
        names = (
            read_vector(x, ground, scope, "x", noun="element") if x is not None else fresh_symbols("x", ground, scope)
        )
        rows = self._slacks(dict(zip(ground, names, strict=True)), scope)
        return tuple(sp.Rel(left, right, op, evaluate=False) for _, left, op, right in rows)

    def _vertices(self, orders: Sequence[Sequence[Hashable]], scope: Scope) -> list[Vector]:
        sets = dict.fromkeys(members for order in orders for members in prefixes(order))
        weights = {members: self.weighted._weights_in(members, scope) for members in sets}
        b = {members: self._b(members, scope) for members in sets}
        space = self.weighted._domain(scope).space()
        ring = space.ring
        ratios: dict[Members, dict[Hashable, Ratio]] = {
            s: {e: ring.ratio(w) for e, w in row.items()} for s, row in weights.items()
        }
        try:
            solved = [primal(order, ratios.__getitem__, lambda members: ring.ratio(b[members])) for order in orders]
        except ZeroDivisionError:
            raise InputError("A weight is zero, so (7) has no unique solution. Give positive weights (5).") from None
        return [Vector.of("x", {e: space.write(x[e]) for e in self._greedoid.ground}) for x in solved]

    def vertex(self, order: Sequence[Hashable]) -> Vector:
        """The solution x(e) of (7) for a full ordered string: an extreme point if it is in the polytope (Lemma 1)."""
        return self._vertices([self._greedoid._read_order(order)], self._scope())[0]

    def vertices(self) -> Vectors:
        """The vertex of every full ordered string. It lists them all."""
        orders = limited(self._greedoid.strings(), "full ordered strings")
        return Vectors(dict(zip(orders, self._vertices(orders, self._scope()), strict=True)))

    def _claims(
        self, x: Mapping[Hashable, sp.Expr], scope: Scope, order: tuple[Hashable, ...] | None = None
    ) -> list[Claim]:
        claims = []
        point: list[Part] = ["It"] if order is None else ["The vertex of ", Labels(order, "()")]
        for owner, left, op, right in self._slacks(x, scope):
            is_set = isinstance(owner, frozenset) and owner not in x
            name: list[Part] = (
                ["the constraint of ", self._greedoid._labels(owner)]
                if is_set
                else [Named("x", Label(owner)), COMPARISONS[">="], sp.S.Zero]
            )
            claims.append(
                Claim(
                    left - right,
                    ZERO if op == "==" else NONNEGATIVE,
                    owner if order is None else (order, owner),
                    (*point, " breaks ", *name, "."),
                )
            )
        return claims

    def contains(self, x: Any) -> Verdict:
        """Whether a point is in the polytope. The witness is the set or element whose constraint fails."""
        scope, ground = self._scope(x), self._greedoid.ground
        point = dict(zip(ground, read_vector(x, ground, scope, "x", noun="element"), strict=True))
        claims = self._claims(point, scope)
        return judge(
            self.weighted._domain(scope),
            claims,
            ["(", *listed([value] for value in point.values()), ") is in the polytope"],
        )

    def is_extended(self) -> Verdict:
        """Definition 3: whether the weights are positive and every vertex (7) is in the polytope.

        The witness is an order and the set or element whose constraint its vertex breaks, or else the set
        and element of a weight that is not positive. It lists all sets and orders.
        """
        scope, statement = self._scope(), ["the polytope is an extended greedoid polytope (Definition 3)"]
        sets, orders = self._greedoid._all_sets(), limited(self._greedoid.strings(), "full ordered strings")
        limited(range(len(sets) * len(orders)), "pairs of a set and an order")
        weights = {members: self.weighted._weights_in(members, scope) for members in sets}
        # First and apart, since a zero weight is a pole of the vertices and would drop out of the domain.
        positive = judge(self.weighted._domain(scope), positivity(self.weighted, weights), statement)
        if not positive.holds:
            return replace(positive, region=sp.false)
        vertices = zip(orders, self._vertices(orders, scope), strict=True)
        claims = [claim for order, x in vertices for claim in self._claims(x, scope, order)]
        return judge(self.weighted._domain(scope), claims, statement)

    @known_keywords
    def minimize(
        self,
        costs: Any,
        *,
        assume_extended: bool = False,
        timeout: float | None = 300,
        max_cases: int | None = 500,
        progress: bool | None = None,
    ) -> Optimum:
        """Solve LP (9) by Figure 1, wherever the costs are in the feasible region (Theorems 2 and 6).

        The vertex found is proved to lie in the polytope, which lists the family. `assume_extended=True`
        takes Definition 3 on trust instead, and the result says so.
        """
        return Optimum._solve(LinearProgram(self, costs, assume_extended), timeout, max_cases, progress)

    def plot(self, ax: Any = None) -> Any:
        """Draw a polytope of 2 or 3 elements with numeric data, and its priority vertices. Returns the axes."""
        from ..views.polytope_plot import plot_polytope

        return plot_polytope(self, ax)

    def _write(self, page: Page) -> None:
        self._write_constraints(page)
        write_domain(page, self.weighted._domain(self._scope()).condition)

    def _write_constraints(self, page: Page) -> None:
        page.line("Polytope of the ", Named("x"), COMPARISONS[">="], sp.S.Zero, " with")
        scope, ground = self._scope(), self._greedoid.ground
        sets = list(itertools.islice(self._greedoid.sets(), 14)) if page.abridge else self._greedoid._all_sets()
        page.printer.abridged |= page.abridge and len(sets) > 13
        for members in sets[1:13] if page.abridge else sets[1:]:
            terms = [
                [*_coefficient(weight), Named("x", Label(e))]
                for e, weight in self.weighted._weights_in(members, scope).items()
            ]
            op = "==" if len(members) == len(ground) else ">="
            page.line(*listed(terms, PLUS), COMPARISONS[op], self._b(members, scope), indent=True)


def _coefficient(weight: sp.Expr) -> list[Part]:
    if weight == 1:
        return []
    shown: list[Part] = (
        [Math("(", "("), weight, Math(")", ")")] if weight.is_Add or weight.could_extract_minus_sign() else [weight]
    )
    return [*shown, Math(" * ", r"\,")]
