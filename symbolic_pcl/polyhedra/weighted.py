"""Weighted greedoids (Definition 1): a greedoid with a weight A_e^S for each set S and element e of it."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any

import sympy as sp

from ..algebra.names import Scope
from ..errors import InputError, known_keywords, shorten
from ..notation.reading import as_list, located, read_value, read_vector, require_known, symbols_in
from ..shown import Shown, Vector
from ..signs.conditions import Constraint
from ..signs.domain import Domain, read_assumptions
from ..signs.verdict import Verdict, write_domain
from ..views.pages import Page
from . import costs as cost_regions
from . import decomposition
from .families import Function, Members
from .greedoid import Greedoid, read_set


def read_table(table: Mapping[Any, Any], greedoid: Greedoid, name: str) -> dict[Members, Any]:
    """A mapping whose keys are sets, given as frozensets or tuples."""
    read = {read_set(members, greedoid.ground, name): value for members, value in table.items()}
    if len(read) < len(table):
        raise InputError(f"{name}: a set appears twice, in different orders. Give each set once.")
    return read


class WeightedGreedoid(Shown):
    """A greedoid with weights: a function `weights(e, S)`, or a mapping from each set S to `{e: weight}`.

    A function is asked only about the sets that a computation visits. The weights must be positive (5)
    where the assumptions hold; a result says where they are not.

    >>> W = WeightedGreedoid(Greedoid.powerset([1, 2]), lambda e, S: f"1/mu_{e}", assume=["mu_1 > 0", "mu_2 > 0"])
    >>> W.weights({1, 2})[2]
    1/mu_2
    """

    @known_keywords
    def __init__(
        self, greedoid: Greedoid, weights: Callable[[Any, frozenset[Any]], Any] | Mapping[Any, Any], assume: Any = ()
    ) -> None:
        self._greedoid = greedoid if isinstance(greedoid, Greedoid) else Greedoid(greedoid)
        self._given: Function[Any] | dict[Members, Any]
        if isinstance(weights, Mapping):
            self._given = read_table(weights, self.greedoid, "weights")
            visited = self.greedoid._all_sets()
        elif callable(weights):
            self._given = Function(weights)
            visited = [frozenset(self.greedoid.ground)]
        else:
            raise InputError(
                f"weights: got {shorten(repr(weights))}. Give a function of (e, S), or a mapping from S to "
                f"{{e: weight}}."
            )
        raw = {members: self._raw(members) for members in visited}
        self._scope = Scope(symbols_in(assume, *raw.values()))
        self._read: dict[Members, dict[Hashable, sp.Expr]] = {}
        for members, values in raw.items():
            self._weights(members, values)
        self._constraints = read_assumptions(assume, self._scope)
        self._domain()

    @property
    def greedoid(self) -> Greedoid:
        return self._greedoid

    @property
    def domain(self) -> sp.Basic:
        """Where the assumptions hold."""
        return self._domain().condition

    def _raw(self, members: Members) -> dict[Hashable, Any]:
        ordered = self.greedoid._labels(members).values
        if isinstance(self._given, Function):
            return {e: self._given.call(e, members) for e in ordered}
        row, place = self._given.get(members, {}), f"weights of {self.greedoid._show(members)}"
        if not isinstance(row, Mapping):
            if len(items := as_list(row) or []) != len(ordered):
                raise InputError(f"{place}: give a mapping from each element of the set to its weight.")
            return dict(zip(ordered, items, strict=True))
        for e in row:
            require_known(e, self.greedoid.ground, place, "element")
        if missing := [e for e in ordered if e not in row]:
            raise InputError(f"{place}: there is none for {missing[0]!r}. Give one for each element of each set.")
        return {e: row[e] for e in ordered}

    def _weights(self, members: Members, raw: Mapping[Hashable, Any] | None = None) -> dict[Hashable, sp.Expr]:
        if members not in self._read:
            raw = self._raw(members) if raw is None else raw
            values = read_vector(
                raw, list(raw), self._scope, f"weights of {self.greedoid._show(members)}", noun="element"
            )
            self._read[members] = dict(zip(raw, values, strict=True))
        return self._read[members]

    def weights(self, S: Iterable[Hashable]) -> Vector:
        """A_e^S for each element e of a set S of the family."""
        members = read_set(S, self.greedoid.ground, "S")
        if members not in self.greedoid:
            raise InputError(
                f"S: {self.greedoid._show(members)} is not in the family. Take a set from greedoid.sets()."
            )
        return Vector.of("A", self._weights(members), self.greedoid._labels(members))

    def _scope_with(self, *values: Any) -> Scope:
        """A scope for one computation. A name in the weights means the caller's Symbol, if it has one."""
        declared = [symbol for symbol in self._scope.symbols if symbol != sp.Symbol(symbol.name)]
        scope = Scope([*symbols_in(*values), *declared])
        for symbol in self._scope.symbols:
            scope.resolve(symbol)
        return scope

    def _weights_in(self, members: Members, scope: Scope) -> dict[Hashable, sp.Expr]:
        with located("weights"):
            return {
                e: value if value.is_Rational else read_value(value, scope)
                for e, value in self._weights(members).items()
            }

    def _domain(self, scope: Scope | None = None, more: Sequence[Constraint] = ()) -> Domain:
        scope = scope or self._scope
        own = [Constraint(read_value(expr, scope), signs) for expr, signs in self._constraints]
        return Domain.of(scope.symbols, [*own, *more])

    def _assumed(self) -> list[sp.Rel]:
        return [constraint.relation() for constraint in self._constraints]

    def __mul__(self, other: WeightedGreedoid) -> WeightedGreedoid:
        """Two projects as one weighted greedoid, for which Assumption 1 holds."""
        if not isinstance(other, WeightedGreedoid):
            return NotImplemented
        owner = {
            e: (factor, frozenset(factor.greedoid.ground)) for factor in (self, other) for e in factor.greedoid.ground
        }
        return WeightedGreedoid(
            self.greedoid * other.greedoid,
            lambda e, S: owner[e][0]._weights(S & owner[e][1])[e],
            self._assumed() + other._assumed(),
        )

    @known_keywords
    def feasible_costs(self, order: Sequence[Hashable] | None = None, *, costs: Any = None) -> sp.Basic:
        """The feasible cost region (Definition 4) as inequalities, for one order or as the union over all.

        The costs are the symbols `C_e`, unless `costs` gives other expressions. The region is relative to
        the domain, on which the weights must be positive.
        """
        return cost_regions.feasible_costs(self, order, costs)

    def check_decomposition(self, parts: Iterable[Iterable[Hashable]]) -> Verdict:
        """Whether Assumption 1 holds for this partition of the elements. It lists the family."""
        return decomposition.check(self, parts)

    def decompose(self, parts: Iterable[Iterable[Hashable]]) -> tuple[WeightedGreedoid, ...]:
        """One weighted greedoid for each part, once Assumption 1 is proved (Theorem 8)."""
        blocks = decomposition.read_parts(self, parts)
        if not (verdict := self.check_decomposition(blocks)):
            raise InputError(f"These parts are not separate projects. Choose others, or solve it whole.\n{verdict!r}")
        return tuple(
            WeightedGreedoid(self.greedoid._restricted(block), lambda e, S: self._weights(S)[e], self._assumed())
            for block in blocks
        )

    def _write(self, page: Page) -> None:
        self.greedoid._write(page)
        write_domain(page, self.domain)
        sets = list(itertools.islice(self.greedoid.sets(), 9)) if page.abridge else self.greedoid._all_sets()
        page.printer.abridged |= page.abridge and len(sets) > 8
        for members in sets[1:8] if page.abridge else sets[1:]:
            self.weights(members)._write(page)
