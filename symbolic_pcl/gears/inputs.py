"""Reading the arguments of `MultiGearBandit`: one item for each gear, and a work that rises with the gear."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import sympy as sp

from ..algebra.natural_form import natural
from ..bandits.entries import repeats_lower_action
from ..bandits.inputs import ArmData, read_actions
from ..bandits.row_sums import show_entry
from ..errors import InputError, shorten
from ..notation.data.arrays import Grid, as_grid, as_list
from ..notation.data.labels import find
from ..signs.conditions import POSITIVE, Constraint
from ..signs.domain import Domain


def read_gears(
    matrices: Any,
    costs: Any,
    rewards: Any,
    work: Any,
    discount: Any,
    states: Any,
    assume: Any,
    normalize: Any,
    continuous: bool,
    kept: Iterable[sp.Symbol] = (),
) -> ArmData:
    """Split each argument by gear, and read the parts as those of a two-action arm are read."""
    by_gear = _matrices(matrices, "Q" if continuous else "P")
    if (costs is None) == (rewards is None):
        raise InputError(f"Give the costs C, or else the rewards R. Got {'neither' if costs is None else 'both'}.")
    in_rewards, gears = costs is None, len(by_gear)
    payoffs = _vectors(rewards, "R", gears) if in_rewards else _vectors(costs, "C", gears)
    work = range(gears) if work is None else _vectors(work, "theta", gears)
    return read_actions(by_gear, payoffs, in_rewards, work, discount, states, assume, normalize, continuous, kept, True)


def _by_gear(value: Any, name: str) -> list[Any] | None:
    """The items of a container from gear 0 up, or None for a single value. Labels, if any, must be the gears."""
    is_labelled_array = len(getattr(value, "dims", ())) == 3  # xarray, whose matrices keep the labels of the states
    grid = Grid(list(value), value[value.dims[0]].values.tolist()) if is_labelled_array else as_grid(value)
    if grid is None:
        return None
    items = list(grid.rows) if grid.across is None else [Grid(row, grid.across) for row in grid.rows]
    if grid.down is None:
        return items
    places = find(range(len(items)), grid.down)
    if None in places:
        raise InputError(
            f"{name}: its labels are {shorten(', '.join(map(repr, grid.down)))}, and there is no gear "
            f"{places.index(None)} among them. Label it by the gears 0, 1, 2, ... first, and then by the states."
        )
    return [items[place] for place in places if place is not None]


def _matrices(value: Any, name: str) -> list[Any]:
    """The matrix of each gear. An array whose first axis is plainly not the gear is refused, with the remedy."""
    shape = tuple(getattr(value, "shape", ()))
    if len(shape) == 3 and shape[1] != shape[2] and shape[0] in shape[1:]:
        axes = "1, 0, 2" if shape[0] == shape[2] else "2, 0, 1"
        raise InputError(
            f"{name} has the shape {shape}. Its first axis must be the gear: give {name}.transpose({axes})."
        )
    items = None if len(shape) == 2 else _by_gear(value, name)
    first_row = items[0][0] if items and isinstance(items[0], list | tuple) and items[0] else ()
    if not items or len(items) < 2 or as_grid(first_row) is None:
        raise InputError(
            f"{name}: got {shorten(repr(value))}. Give a matrix for each of at least two gears, from 0 up."
        )
    return items


def _vectors(value: Any, name: str, gears: int) -> list[Any]:
    """The vector, or the single value, of each gear."""
    if (items := _by_gear(value, name)) is None:
        return [value] * gears
    if len(items) == gears:
        return items
    first = items[0] if items else None
    if len((first.rows if isinstance(first, Grid) else as_list(first)) or ()) == gears:
        remedy = f"If it is {name}[state, gear], transpose it."
    else:
        remedy = f"For the same vector by state in every gear, write {name}=[vector] * {gears}."
    raise InputError(f"{name} has {len(items)} entries for {gears} gears. Give one for each gear, from 0 up. {remedy}")


def with_rising_work(data: ArmData) -> ArmData:
    """The arm on the part of its domain where each gear does more work than the one below it.

    The exception is a gear that only repeats the one below it in some state, and so is not available there.
    """
    domain, available = data.domain, set()
    for e in range(len(data.states) * data.top):
        if repeats_lower_action(data, e):
            continue
        i, gear = data.place(e)
        lower, higher = data.work[gear - 1][i], data.work[gear][i]
        available.add(gear)
        rise = Constraint(natural(higher - lower, {}), POSITIVE)
        if rise in domain.constraints or (rise.expr.is_Rational and rise.expr > 0):
            continue
        constraints = (*domain.constraints, rise)
        if rise.expr.is_Rational or Domain(domain.symbols, constraints).sample is None:
            raise InputError(
                f"theta of gear {gear}, state {data.states[i]!r}: the work {show_entry(higher)} is not above "
                f"{show_entry(lower)}, that of gear {gear - 1}. Order the gears by rising work. Where a gear is not "
                "available, give it the row, the cost or reward, and the work of the gear below."
            )
        domain = Domain.of(domain.symbols, constraints)
    if useless := set(range(1, data.top + 1)) - available:
        gear = min(useless)
        raise InputError(
            f"theta of gear {gear} does not rise in state {data.states[0]!r} or any other: the gear is the same as "
            f"gear {gear - 1} everywhere. Remove it, or give it more work."
        )
    return replace(data, domain=domain)
