"""Short descriptions of unions of cells. Every step is proved, so stopping early only leaves them longer."""

import contextlib
from collections.abc import Sequence

from ..budget import Exhausted, at_most
from . import smt
from .conditions import ANY, NEGATIVE, NONNEGATIVE, NONPOSITIVE, POSITIVE, ZERO
from .points import Point
from .search import Atom, Cell, Search, contains, meet, minus
from .space import Unsettled

SECONDS = 10.0


def simplified(cells: Sequence[Cell], domain: Sequence[Cell], search: Search) -> list[Cell]:
    """Cells with few conditions that, within the domain, have the same union as those given."""
    best: list[Cell] = [{a: s for a, s in cell.items() if search.base.get(a) != s} for cell in cells]

    def empty(cell: Cell) -> bool:
        return all(search.why_empty(meet(part, cell), smt.QUICK) for part in domain)

    def covered(cell: Cell, cover: Sequence[Cell]) -> bool:
        for part in domain:
            try:
                point = search.settle(meet(part, cell), smt.QUICK)
            except Unsettled:
                return False
            if isinstance(point, Point):
                holder = next((other for other in cover if contains(other, point)), None)
                rest = [other for other in cover if other is not holder]
                if holder is None or not all(covered(piece, rest) for piece in minus(meet(part, cell), holder)):
                    return False
        return True

    def envelope() -> Cell:
        """The conditions of any of the cells that hold on them all."""
        found = {}
        for atom in dict.fromkeys(atom for cell in best for atom in cell):
            for signs in (ZERO, POSITIVE, NEGATIVE, NONNEGATIVE, NONPOSITIVE, ANY ^ ZERO):
                if all(not cell.get(atom, 0) & ~signs for cell in best) and all(
                    empty(meet(cell, {atom: ANY ^ signs})) for cell in best
                ):
                    found[atom] = signs
                    break
        return found

    def widened(cell: Cell, atom: Atom, others: Sequence[Cell]) -> Cell:
        """The cell without an atom's condition, or with its boundary, if the union stays the same."""
        rest = {other: signs for other, signs in cell.items() if other is not atom}
        for signs in (ANY, cell[atom] | ZERO) if others else (ANY,):
            if signs != cell[atom] and covered(meet(rest, {atom: signs ^ cell[atom]}), others):
                return meet(rest, {atom: signs})
        return cell

    with contextlib.suppress(Exhausted), at_most(SECONDS):
        if len(best) > 1 and covered(whole := envelope(), best):
            best = [whole]
        position = 0
        while position < len(best):
            others = best[:position] + best[position + 1 :]
            if covered(best[position], others):
                best = others
                continue
            for atom in sorted(best[position], key=lambda atom: (-len(atom.poly), -atom.number)):
                best[position] = widened(best[position], atom, others)
            position += 1
    return best
