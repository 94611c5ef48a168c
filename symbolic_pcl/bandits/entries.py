"""Questions about all the entries of an arm: equality, substitution, and where the action changes nothing."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace

import sympy as sp

from ..algebra.natural_form import natural, substituted
from ..algebra.numbers import sign, to_fmpq
from ..algebra.rings import is_zero
from ..errors import InputError
from ..signs.conditions import POSITIVE, Constraint, only
from .inputs import ArmData, discount_constraints, read_actions


def _entries(data: ArmData) -> list[sp.Expr]:
    return [
        data.discount,
        *(entry for rows in (*data.matrices, data.costs, data.work) for row in rows for entry in row),
    ]


def same_arm(a: ArmData, b: ArmData) -> bool:
    """Whether two arms have the same states and domain, and entries that are equal as functions of the parameters."""
    first, second = ((data.labels, data.continuous, data.domain.symbols, data.domain.condition) for data in (a, b))
    return first == second and all(x == y or is_zero(x - y) for x, y in zip(_entries(a), _entries(b), strict=True))


def repeats_lower_action(data: ArmData, e: int) -> bool:
    """Whether the action or gear at position e has the row, the cost and the work of the one below it."""
    return not data.surely_controllable(e) and all(map(is_zero, data.differences(e)))


def uncontrollable(data: ArmData) -> tuple[Hashable, ...]:
    """The states in which both actions have the same row, cost and work."""
    return tuple(state for e, state in enumerate(data.states) if repeats_lower_action(data, e))


def edge_arm(data: ArmData, numbers: Mapping[sp.Symbol, sp.Expr]) -> ArmData | None:
    """The arm at a point on the edge of its domain, or None if the point is outside for another reason.

    The domain takes each transition entry to be positive, and the discount to be strict. The arm still makes sense
    where one of those bounds holds with equality, and no other constraint fails.
    """
    bounds = {entry for matrix in data.matrices for row in matrix for entry in row if not entry.is_Rational}
    bounds |= {bound.expr for bound in discount_constraints(data.discount, data.continuous)}
    try:
        for expr, signs in data.domain.constraints:
            found = sign(to_fmpq(substituted(expr, numbers)))
            if not signs & only(found) and (
                found or signs != POSITIVE or not any(natural(expr / bound, {}).is_Rational for bound in bounds)
            ):
                return None
        return fixed_arm(data, numbers, ())
    except (InputError, ZeroDivisionError):
        return None


def fixed_arm(data: ArmData, values: Mapping[sp.Symbol, sp.Expr], assumed: Sequence[Constraint]) -> ArmData:
    """The arm with values in place of parameters, under new assumptions."""
    try:
        known = {entry: substituted(entry, values) for entry in set(_entries(data))}
    except ZeroDivisionError:
        raise InputError("With these values an entry of the model divides by zero. Choose others.") from None
    *matrices, costs, work = (
        [[known[entry] for entry in row] for row in rows] for rows in (*data.matrices, data.costs, data.work)
    )
    kept = {symbol for old in data.domain.symbols for symbol in values.get(old, old).free_symbols}
    assume = [
        constraint.relation()
        for constraint in assumed
        if constraint.expr.free_symbols or not constraint.relation().doit()
    ]
    discount = known[data.discount]
    fixed = read_actions(
        matrices, costs, False, work, discount, data.states, assume, False, data.continuous, kept, data.geared
    )
    return replace(fixed, rewards=data.rewards, notes=data.notes, origin=data.origin.after(values))
