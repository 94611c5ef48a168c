"""Splitting a domain into cases.

An algorithm runs at one exact point and lists the signs that its outcome rests on. The cell is cut to
where those signs hold, and what is left goes the same way. The sample only chooses which outcome to try:
the outcome is claimed nowhere but where its signs are proved.
"""

from __future__ import annotations

import itertools
from collections import deque
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..budget import Exhausted, checkpoint, report_cases, unhurried
from ..errors import InputError
from .conditions import ZERO, only
from .points import Point
from .space import Need, Space


class Outcome(NamedTuple):
    """What an algorithm found at a point. Outcomes with equal keys belong to one case."""

    key: Any
    needs: Sequence[Need]
    detail: Any = None


class Piece(NamedTuple):
    """A cell with a proved outcome, and why each of the outcome's needs holds on it."""

    cell: Any
    point: Point
    outcome: Outcome
    reasons: Sequence[str]


@dataclass
class Region:
    """Cells with one outcome. An undecided region has no pieces, and a reason instead."""

    cells: list[Any]
    pieces: list[Piece] = field(default_factory=list)
    reason: str | None = None


def _on_boundary(outcome: Outcome) -> bool:
    return any(need.signs == ZERO and need.poly for need in outcome.needs)


def _try_cell(space: Space[Any], cell: Any, decide: Callable[[Point], Outcome]) -> tuple[Point, Outcome] | None:
    """The outcome at a point of the cell, if possible one that rests on no coincidence."""
    first = None
    for point in itertools.islice(space.samples(cell), 4):
        outcome = decide(point)
        if not _on_boundary(outcome):
            return point, outcome
        first = first or (point, outcome)
    return first


def explore(
    space: Space[Any],
    decide: Callable[[Point], Outcome],
    cells: Sequence[Any] | None = None,
    max_cases: int | None = None,
) -> list[Region]:
    """Partition the domain, or some cells of it, by outcome. What the limits cut off is undecided."""
    if max_cases is not None and not (isinstance(max_cases, int) and max_cases >= 1):
        raise InputError(f"max_cases: got {max_cases!r}. Give a whole number of at least 1, or None for no limit.")
    pending = deque(space.domain if cells is None else cells)
    proved: dict[Hashable, list[Piece]] = {}
    left: dict[str, list[Any]] = {}
    while pending:
        cell = pending.popleft()
        try:
            checkpoint()
            if (found := _try_cell(space, cell, decide)) is None:
                continue
            point, outcome = found
            if outcome.key not in proved and len(proved) == max_cases:
                raise Exhausted(f"there are more than max_cases = {max_cases} cases; raise `max_cases`")
            assert all(need.signs & only(point.sign(need.poly)) for need in outcome.needs), (
                "a need fails at its own point"
            )
            inside, reasons, outside = space.split(cell, point, outcome.needs)
        except Exhausted as error:
            left.setdefault(str(error), []).append(cell)
            continue
        proved.setdefault(outcome.key, []).append(Piece(inside, point, outcome, reasons))
        pending.extend(outside)
        report_cases(len(proved))
    return _regions(space, proved, left)


def _regions(space: Space[Any], proved: dict[Hashable, list[Piece]], left: dict[str, list[Any]]) -> list[Region]:
    regions = []
    with unhurried():
        for pieces in proved.values():
            for group in space.components([piece.cell for piece in pieces]):
                members = sorted((pieces[i] for i in group), key=lambda piece: _on_boundary(piece.outcome))
                regions.append(Region([piece.cell for piece in members], members))
        for reason, cells in left.items():
            regions += [Region([cells[i] for i in group], reason=reason) for group in space.components(cells)]
        return sorted(regions, key=lambda region: space.position(region.cells[0]))
