"""What the ready-made models share: reading their arguments, and the usual assumptions on defaults."""

import itertools
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

import sympy as sp

from .. import limits
from ..algebra.names import Scope
from ..errors import InputError
from ..notation.reading import located, read_relations, read_value, read_vector, symbols_in


def size(n: Any, least: int, name: str = "n") -> int:
    if isinstance(n, bool) or not hasattr(n, "__index__") or not least <= n <= limits.STATES:
        raise InputError(f"{name}: got {n!r}. Give a whole number from {least} to {limits.STATES:,}.")
    return int(n)


class Reader:
    """Reads the arguments of one model in one scope, and collects its assumptions."""

    def __init__(self, *arguments: Any) -> None:
        self.scope = Scope(symbols_in(*arguments))
        self._assumed: list[sp.Rel] = []

    def value(self, value: Any, name: str) -> sp.Expr:
        with located(name):
            return read_value(value, self.scope)

    def vector(self, value: Any, labels: Sequence[Hashable], name: str, letter: str = "") -> tuple[sp.Expr, ...]:
        """One value, one for each label, or a function of the label. None gives the symbols `letter_label`."""
        if value is None:
            value = [f"{letter}_{label}" for label in labels]
        elif callable(value) and not isinstance(value, sp.Basic):
            value = [value(label) for label in labels]
        return read_vector(value, labels, self.scope, name, broadcast=True)

    def rising(self, values: Iterable[sp.Expr | int]) -> None:
        """Assume that the values rise strictly."""
        self._assumed += [sp.Lt(a, b, evaluate=False) for a, b in itertools.pairwise(values)]

    def positive(self, values: Iterable[sp.Expr], name: str) -> None:
        for value in values:
            if value.is_Rational and value <= 0:
                raise InputError(f"{name}: got {value}. Give positive values.")
            if not value.is_Rational:
                self.rising([0, value])

    def assumptions(self, assume: Any) -> list[sp.Rel]:
        with located("assume"):
            return self._assumed + [
                sp.Rel(left, right, op, evaluate=False) for left, op, right in read_relations(assume, self.scope)
            ]


def matrix(states: Sequence[Any], moves: Callable[[Any], Iterable[tuple[Any, Any]]]) -> list[list[Any]]:
    """Rows from each state's pairs (next state, probability). What is left over is the chance of staying."""
    position = {state: i for i, state in enumerate(states)}
    rows = []
    for state in states:
        row, listed = [sp.S.Zero] * len(states), list(moves(state))
        for target, chance in [*listed, (state, 1 - sum(chance for _, chance in listed))]:
            row[position[target]] += chance
        rows.append(row)
    return rows
