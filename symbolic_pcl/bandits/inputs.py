"""Reading and checking the data of an arm."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import sympy as sp
from flint import fmpq

from .. import limits
from ..algebra.names import Scope
from ..algebra.natural import natural
from ..algebra.numbers import to_fmpq, to_rational
from ..errors import InputError, LimitError, shorten
from ..notation.reading import as_list, located, read_labels, read_value, read_vector, symbols_in
from ..signs.conditions import POSITIVE, Constraint
from ..signs.domain import Domain, defined, read_assumptions
from ..views.formulas import to_text

Row: TypeAlias = tuple[sp.Expr, ...]
Matrix: TypeAlias = tuple[Row, ...]
TOLERANCE = sp.Rational(1, 10**12)


@dataclass(frozen=True)
class ArmData:
    """A checked arm. Each pair is (passive, active). `discount` is beta, or alpha if `continuous`."""

    states: tuple[Hashable, ...]
    matrices: tuple[Matrix, Matrix]
    costs: tuple[Row, Row]
    work: tuple[Row, Row]
    discount: sp.Expr
    continuous: bool
    rewards: bool
    assumed: tuple[Constraint, ...]
    domain: Domain
    notes: tuple[str, ...]

    @property
    def average(self) -> bool:
        return bool(self.discount == (0 if self.continuous else 1))

    @property
    def letter(self) -> str:
        return "Q" if self.continuous else "P"

    def _pairs(self, e: int) -> Iterator[tuple[sp.Expr, sp.Expr]]:
        yield from ((side[0][e], side[1][e]) for side in (self.work, self.costs))
        yield from zip(self.matrices[0][e], self.matrices[1][e], strict=True)

    def surely_controllable(self, e: int) -> bool:
        """Whether the action changes a number in this state."""
        return any(a.is_Rational and b.is_Rational and a != b for a, b in self._pairs(e))

    def differences(self, e: int) -> list[sp.Expr]:
        """What the action changes in a state. It is uncontrollable where all of these are zero."""
        return [active - passive for passive, active in dict.fromkeys(self._pairs(e)) if active != passive]


def _show(expr: sp.Expr) -> str:
    text = to_text(natural(expr, {}), abridge=True)
    return shorten(text) if not expr.is_Rational or len(text) < 10 else str(expr.evalf(15)).rstrip("0")


def _rows(value: Any, name: str) -> list[list[Any]]:
    rows = value.tolist() if isinstance(value, sp.MatrixBase) else as_list(value)
    if not rows:
        raise InputError(f"{name}: got {shorten(repr(value))}. Give a square matrix as a list of rows.")
    if len(rows) > limits.STATES:
        raise LimitError(f"{name} has more than {limits.STATES:,} rows. Use a smaller model.")
    found = []
    for i, row in enumerate(rows):
        if (entries := as_list(row)) is None:
            raise InputError(f"{name}, row {i}: got {shorten(repr(row))}. Give each row as a list of entries.")
        if len(entries) != len(rows):
            raise InputError(
                f"{name} has {len(rows)} rows, but row {i} has {len(entries)} entries. Make the matrix square."
            )
        found.append(entries)
    return found


def _read_matrix(rows: list[list[Any]], name: str, states: Sequence[Hashable], scope: Scope) -> Matrix:
    if len(rows) != len(states):
        raise InputError(
            f"{name} has {len(rows)} rows for {len(states)} states. Give both matrices one row and one column for "
            "each state, and no totals."
        )
    known: dict[tuple[type, Any], sp.Expr] = {}

    def entry(value: Any, state: Hashable, column: Hashable) -> sp.Expr:
        try:
            return known[type(value), value]
        except (KeyError, TypeError):
            with located(f"{name}, row {state!r}, column {column!r}"):
                expr = read_value(value, scope)
            if not expr.is_Atom and (simplest := natural(expr, {})).is_Rational:
                expr = simplest
            known[type(value), value] = expr
            return expr

    return tuple(
        tuple(entry(value, state, column) for column, value in zip(states, row, strict=True))
        for state, row in zip(states, rows, strict=True)
    )


def _total(row: Sequence[sp.Expr]) -> sp.Expr:
    numbers = sum((to_fmpq(entry) for entry in row if entry.is_Rational and entry.p), fmpq(0))
    return natural(sp.Add(to_rational(numbers), *(entry for entry in row if not entry.is_Rational)), {})


def _checked(
    matrix: Matrix, name: str, states: Sequence[Hashable], continuous: bool, normalize: bool, notes: list[str]
) -> Matrix:
    """The matrix with rows that sum to 1, or to 0 for rates."""
    target = 0 if continuous else 1
    rows, mended = [], []
    for i, (state, row) in enumerate(zip(states, matrix, strict=True)):
        for j, entry in enumerate(row):
            if entry.is_Rational and entry.p < 0 and not (continuous and i == j):
                remedy = "It looks like round-off: write 0." if entry > -TOLERANCE else "Make it at least 0."
                raise InputError(
                    f"{name}, row {state!r}, column {states[j]!r}: the {'rate' if continuous else 'probability'} "
                    f"{_show(entry)} is negative. {remedy}"
                )
        total = _total(row)
        if total != target:
            scale = max([1, *(abs(entry) for entry in row if entry.is_Rational)]) if continuous else 1
            close = total.is_Rational and abs(total - target) <= TOLERANCE * scale
            if not (close or normalize) or (total == 0):
                raise InputError(
                    f"{name}, row {state!r} sums to {_show(total)}, not {target}. {_remedy(matrix, total, target)}"
                )
            mended.append(state)
            row = (
                (*row[:i], natural(row[i] - total, {}), *row[i + 1 :])
                if continuous
                else tuple(entry / total for entry in row)
            )
        rows.append(row)
    if mended:
        done = "had the diagonal set so as to sum to 0" if continuous else "rescaled to sum to 1"
        done = done if continuous else ("was " if len(mended) == 1 else "were ") + done
        notes.append(f"Row{'s' * (len(mended) > 1)} {shorten(', '.join(map(str, mended)), 70)} of {name} {done}.")
    return tuple(rows)


def _remedy(matrix: Matrix, total: sp.Expr, target: int) -> str:
    sums = [_total(column) for column in zip(*matrix, strict=True)]
    if all(value.is_Rational and abs(value - target) < sp.Rational(1, 10**6) for value in sums):
        return f"Its columns sum to {target}, so transpose it: row i holds the moves out of state i."
    if target == 0:
        return "Correct it, or pass normalize=True to set the diagonal."
    return (
        "Give it the probabilities of the next state."
        if total == 0
        else "Correct it, or pass normalize=True to rescale it."
    )


def _discount_constraints(discount: sp.Expr, continuous: bool) -> list[Constraint]:
    if not discount.is_Rational:
        return [Constraint(bound, POSITIVE) for bound in ([discount] if continuous else [discount, 1 - discount])]
    if continuous and discount < 0:
        raise InputError(
            f"alpha: got {_show(discount)}. Give a parameter, a positive number, or 0 for the time average."
        )
    if not continuous and not 0 < discount <= 1:
        raise InputError(
            f"beta: got {_show(discount)}. Give a parameter, a number between 0 and 1, or 1 for the time average."
        )
    return []


def read_arm(
    matrices: tuple[Any, Any],
    costs: tuple[Any, Any],
    rewards: tuple[Any, Any],
    work: tuple[Any, Any],
    discount: Any,
    states: Any,
    assume: Any,
    normalize: Any,
    continuous: bool,
    kept: Iterable[sp.Symbol] = (),
) -> ArmData:
    """`kept` are parameters to keep even if no entry has them."""
    if not isinstance(normalize, bool):
        raise InputError(f"normalize: got {shorten(repr(normalize))}. Give true or false.")
    given = [
        name for name, value in zip(("C0", "C1", "R0", "R1"), (*costs, *rewards), strict=True) if value is not None
    ]
    if given not in (["C0", "C1"], ["R0", "R1"]):
        raise InputError(
            f"Give the costs C0 and C1, or else the rewards R0 and R1. Got {' and '.join(given) or 'none of them'}."
        )
    in_rewards = given[0] == "R0"
    names = [("Q" if continuous else "P") + action for action in "01"]
    raw = [_rows(matrix, name) for matrix, name in zip(matrices, names, strict=True)]
    labels = tuple(range(len(raw[0]))) if states is None else read_labels(states, "states")
    scope = Scope(symbols_in(raw, costs, rewards, work, discount, assume) | set(kept))

    with located("alpha" if continuous else "beta"):
        rate = natural(read_value(discount, scope), {})
    constraints = _discount_constraints(rate, continuous)
    read = [_read_matrix(rows, name, labels, scope) for rows, name in zip(raw, names, strict=True)]
    notes: list[str] = []
    passive, active = (
        _checked(matrix, name, labels, continuous, normalize, notes) for matrix, name in zip(read, names, strict=True)
    )
    paid = [
        read_vector(value, labels, scope, name, broadcast=True)
        for value, name in zip(rewards if in_rewards else costs, given, strict=True)
    ]
    if in_rewards:
        paid = [tuple(-entry for entry in row) for row in paid]
    used = [
        read_vector(value, labels, scope, name, broadcast=True)
        for value, name in zip(work, ("theta_passive", "theta"), strict=True)
    ]
    scope.closed = True
    assumed = tuple(read_assumptions(assume, scope))

    moves = dict.fromkeys(
        entry
        for matrix in (passive, active)
        for i, row in enumerate(matrix)
        for j, entry in enumerate(row)
        if not entry.is_Rational and not (continuous and i == j)
    )
    written = [entry for rows in (*read, paid, used) for row in rows for entry in row if not entry.is_Rational]
    constraints += [*(Constraint(entry, POSITIVE) for entry in moves), *assumed, *defined(rate, *moves, *written)]
    domain = Domain.of(scope.symbols, constraints)
    return ArmData(
        labels,
        (passive, active),
        (paid[0], paid[1]),
        (used[0], used[1]),
        rate,
        continuous,
        in_rewards,
        assumed,
        domain,
        tuple(notes),
    )
