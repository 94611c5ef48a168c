"""The domain of a model: the values that its parameters range over."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp

from ..algebra.names import Scope, sort_symbols
from ..algebra.natural import natural, substituted
from ..algebra.reading import divisors, located, read_relations
from ..algebra.rings import Ring
from ..budget import Exhausted, time_limit
from ..display.formulas import to_text
from ..errors import InputError, UndecidedError, shorten
from .cells import Cells
from .conditions import NONZERO, OPS, Clauses, Constraint, either, own_constraints, to_clauses
from .line import Line
from .space import Space

SECONDS = 60.0


def make_space(symbols: Sequence[sp.Symbol], clauses: Clauses) -> Space[Any]:
    ring = Ring(symbols)
    return Line(ring, clauses) if ring.size == 1 else Cells(ring, clauses)


def defined(*exprs: sp.Expr) -> list[Constraint]:
    """That no expression divides by zero."""
    return [Constraint(divisor, NONZERO) for expr in dict.fromkeys(exprs) for divisor in divisors(expr)]


def read_assumptions(assume: Any, scope: Scope, name: str = "assume") -> list[Constraint]:
    with located(name):
        relations = read_relations(() if assume is None else assume, scope)
    found = (c for relation in relations for c in (*defined(relation.left, relation.right), Constraint.of(relation)))
    return list(dict.fromkeys(found))


def show(constraint: Constraint) -> str:
    return shorten(f"{to_text(constraint.expr)} {OPS[constraint.signs]} 0", 100)


@dataclass(frozen=True)
class Domain:
    """Parameters, and constraints that all hold on them."""

    symbols: tuple[sp.Symbol, ...]
    constraints: tuple[Constraint, ...]

    @classmethod
    def of(cls, symbols: Iterable[sp.Symbol], constraints: Iterable[Constraint]) -> Domain:
        """A domain that is proved not to be empty."""
        ordered = sort_symbols(symbols)
        domain = cls(ordered, tuple(dict.fromkeys([*own_constraints(ordered), *constraints])))
        try:
            with time_limit(SECONDS):
                if domain.sample is None:
                    raise InputError(
                        f"The domain is empty: {domain._conflict()}. Check `assume`. A transition entry that is not "
                        "a number lies strictly between 0 and 1; use subs for the edge cases."
                    )
        except Exhausted as error:
            raise UndecidedError(f"It is not known whether the domain has a point: {error}.") from None
        return domain

    def _conflict(self) -> str:
        """A minimal set of the constraints that have no solution."""
        needed = list(self.constraints)
        for constraint in self.constraints:
            others = [other for other in needed if other != constraint]
            if Domain(self.symbols, tuple(others)).sample is None:
                needed = others
        return "no values satisfy " + " and ".join(map(show, needed))

    def space(self) -> Space[Any]:
        """A new space on this domain. It remembers its proofs, so it serves one computation."""
        return make_space(self.symbols, self._clauses)

    @cached_property
    def sample(self) -> dict[sp.Symbol, sp.Expr] | None:
        space = make_space(self.symbols, (self.constraints,))
        point = space.sample(space.domain)
        return None if point is None else point.as_dict()

    @cached_property
    def _relations(self) -> list[list[tuple[sp.Expr, sp.Expr, str]]]:
        # Kept in pieces: unpickling a relation would evaluate it by the Symbols' own assumptions.
        space = make_space(self.symbols, (self.constraints,))
        condition = space.describe(space.domain, relative=False)
        clauses = [sp.And.make_args(clause) for clause in sp.Or.make_args(condition)]
        return [[(r.lhs, r.rhs, r.rel_op) for r in clause if r != sp.true] for clause in clauses]

    @property
    def condition(self) -> sp.Basic:
        """The domain without the constraints that others imply."""
        return either([sp.Rel(*relation, evaluate=False) for relation in clause] for clause in self._relations)

    @cached_property
    def _clauses(self) -> Clauses:
        return to_clauses(self.condition)

    def natural(self, expr: sp.Expr) -> sp.Expr:
        return natural(expr, self.sample or {})

    def fixed(self, values: Mapping[sp.Symbol, sp.Expr]) -> list[Constraint]:
        """The constraints that remain when some parameters are replaced."""
        found = []
        for constraint in self.constraints:
            try:
                found.append(Constraint(substituted(constraint.expr, values), constraint.signs))
            except ZeroDivisionError:
                found.append(Constraint(sp.S.Zero, NONZERO))
        return found
