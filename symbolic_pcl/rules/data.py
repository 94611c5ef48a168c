"""A model by rule, as it is once read and checked.

Entries are SymPy expressions in the state, the sizes and the parameters, with the definitions of `where` put in. They
may hold `Piecewise`, `Min`, `Max`, powers such as r**i, and unspecified functions such as f(i + 1).
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import sympy as sp

from ..notation.syntax import Relation
from ..signs.conditions import OPS, Constraint


class Component(NamedTuple):
    """A number from `low` to `high`. With no first value `low` is minus infinity, and with no last one `high` is
    None."""

    symbol: sp.Symbol
    low: sp.Expr
    high: sp.Expr | None

    @property
    def is_bounded(self) -> bool:
        return self.high is not None and self.low != -sp.oo

    def gaps(self, value: sp.Expr) -> list[sp.Expr]:
        """How far a value lies inside each end that the range has. It is in the range if none is negative."""
        return [value - self.low] * (self.low != -sp.oo) + ([] if self.high is None else [self.high - value])

    @property
    def values(self) -> range | None:
        """All of its values, if both its ends are integers."""
        is_fixed = self.high is not None and self.low.is_Integer and self.high.is_Integer
        return range(int(self.low), int(self.high or 0) + 1) if is_fixed else None


class Move(NamedTuple):
    """A next state, with its probability or rate (`chance`). A move out of the range does not happen."""

    target: tuple[sp.Expr, ...]
    chance: sp.Expr


@dataclass(frozen=True)
class Rules:
    """Each pair is (passive, active). `costs` are minus the rewards if `rewards` were given.

    `assumed` holds what the user assumed; one with the state in it holds for every state where it has a meaning.
    """

    components: tuple[Component, ...]
    sizes: tuple[sp.Symbol, ...]
    parameters: tuple[sp.Symbol, ...]
    functions: tuple[str, ...]
    moves: tuple[tuple[Move, ...], tuple[Move, ...]]
    costs: tuple[sp.Expr, sp.Expr]
    work: tuple[sp.Expr, sp.Expr]
    discount: sp.Expr
    continuous: bool
    rewards: bool
    assumed: tuple[Constraint, ...]
    real: sp.Symbol | None = field(default=None, kw_only=True)
    """The component that is a real number, if there is one."""
    notes: tuple[str, ...] = field(default=(), compare=False)
    mended: tuple[str, ...] = field(default=(), compare=False)
    """Those of the notes that say what was done to the input."""
    definitions: tuple[tuple[str, str], ...] = field(default=(), compare=False)
    """The model's `where`, as text, for claims to use."""
    relations: tuple[Relation, ...] = field(default=(), compare=False)
    """`assumed`, with each side where the user put it."""
    implicit: tuple[Relation, ...] = field(default=(), compare=False, kw_only=True)
    """Those of the relations that the user did not state, and that keep a real component in its range."""
    written: Rules | None = field(default=None, compare=False)
    """For display, the same model with the names of `where` left in. Its `equations` define them."""
    equations: tuple[tuple[sp.Expr, sp.Expr], ...] = field(default=(), compare=False)

    @property
    def symbols(self) -> tuple[sp.Symbol, ...]:
        """Those of the state."""
        return tuple(component.symbol for component in self.components)

    @property
    def real_component(self) -> Component | None:
        return next((component for component in self.components if component.symbol == self.real), None)

    @property
    def letter(self) -> str:
        return "Q" if self.continuous else "P"

    def entries(self) -> list[sp.Expr]:
        """Every formula of the moves, costs and work."""
        moves = (part for side in self.moves for move in side for part in (*move.target, move.chance))
        return [*moves, *self.costs, *self.work]

    def substituted(
        self, values: Mapping[sp.Basic, sp.Expr], parameters: Iterable[sp.Symbol], assumed: Iterable[Constraint]
    ) -> Rules:
        """With values put into the probabilities, costs and work, and with new parameters and assumptions."""
        passive, active = (tuple(Move(to, chance.xreplace(values)) for to, chance in side) for side in self.moves)
        assumed = tuple(assumed)
        return replace(
            self,
            parameters=tuple(parameters),
            moves=(passive, active),
            costs=(self.costs[0].xreplace(values), self.costs[1].xreplace(values)),
            work=(self.work[0].xreplace(values), self.work[1].xreplace(values)),
            assumed=assumed,
            relations=tuple(Relation(expr, OPS[signs], sp.S.Zero) for expr, signs in assumed),
            written=None,
        )

    @property
    def average(self) -> bool:
        return bool(self.discount == (0 if self.continuous else 1))
