"""A page: headings, lines and formulas, written once and rendered for a terminal, a notebook or TeX."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

import sympy as sp

from ..parts import COMMA, EQUALS, Label, Labels, Math, Named, Part, listed
from .formulas import TextPrinter

T = TypeVar("T")
LETTERS = {
    "root": ["r", "z", "w", "zeta", "xi"],
    "long": ["F", "G", "H", "Phi", "Psi"],
    "index": ["gamma", "nu", "W", "I"],
    "set": ["S", "T", "U", "Sigma"],
}
WHERE = Math("where ", r"\text{where }")
IF = Math("  if ", r"\quad\text{if }\allowbreak")
SHOWN_LABELS = 20


class Page:
    """The text page, and the logic that all pages share.

    What is too long to stand in place gets a name, which is defined below its first use.
    `taken` holds the letters that such names must avoid.
    """

    def __init__(self, *, abridge: bool, taken: set[str], names: Mapping[str, str] | None = None) -> None:
        self.abridge = abridge
        self.advises = True
        self.names = names or {}
        self.letters = {
            kind: next((letter for letter in letters if letter not in taken), kind) for kind, letters in LETTERS.items()
        }
        self.printer = self._printer()
        self.lines: list[str] = []
        self.defined: dict[str, dict[Any, sp.Symbol]] = {kind: {} for kind in LETTERS}
        self._pending: list[tuple[str, Any]] = []

    def heading(self, *parts: Part) -> None:
        self._heading(parts)
        self._define()

    def line(self, *parts: Part, indent: bool = False) -> None:
        self._line(parts, indent)
        self._define()

    def formulas(self, items: Sequence[T], row: Callable[[T], tuple[Part, sp.Basic]], shown: int = 12) -> None:
        """Equations `name = value`, one below the other."""
        rows: list[tuple[Part, list[Part]]] = []
        for name, value in map(row, items[:shown] if self.abridge else items):
            if isinstance(value, sp.Piecewise):
                branches = value.args[:shown] if self.abridge else value.args
                self.printer.abridged |= len(branches) < len(value.args)
                rows += [
                    (name, [branch, *(["  otherwise"] if condition == sp.true else [IF, condition])])
                    for branch, condition in branches
                ]
            else:
                rows.append((name, [value, *self._rounded(value)]))
        self._formulas(rows)
        self._define()
        self._say_omitted(len(items) - shown)

    def matrix(self, name: Part, rows: Sequence[Sequence[sp.Expr]], labels: Sequence[Any]) -> None:
        """A square matrix: as an array where that fits, else as the nonzero entries of each row."""
        if len(rows) <= (10 if self.abridge else 25):
            values = {entry for row in rows for entry in row}
            common = math.lcm(*(value.q for value in values)) if all(value.is_Rational for value in values) else 1
            common = common if 20 <= common <= 10_000 and len(rows) > 2 else 1
            head: list[Part] = [name, EQUALS, *([sp.Rational(1, common), Math(" *", "")] if common > 1 else [])]
            if self._array(head, [[self.printer(common * entry) for entry in row] for row in rows]):
                self._define()
                return
        self.line(name, ", by its nonzero entries:")
        for label, row in self.some(list(zip(labels, rows, strict=True)), 6):
            entries = [(to, entry) for to, entry in zip(labels, row, strict=True) if entry != 0]
            cut = self.abridge and len(entries) > 6
            self.printer.abridged |= cut
            shown = listed(
                [name, Labels((label, to), "()"), EQUALS, entry] for to, entry in (entries[:6] if cut else entries)
            )
            self.line(*(shown or ["none from ", Label(label)]), ", ..." if cut else "", indent=True)

    def vector(self, name: Part, entries: Sequence[sp.Expr]) -> None:
        cut = self.abridge and len(entries) > 12
        self.printer.abridged |= cut
        shown = listed(([entry] for entry in (entries[:10] if cut else entries)), COMMA)
        size = "" if all(entry.is_polynomial() and entry.as_coeff_Mul()[0].is_Integer for entry in entries) else r"\Big"
        more = [COMMA, Math("...", r"\ldots")] if cut else []
        self.line(name, EQUALS, Math("(", size + "("), *shown, *more, Math(")", size + ")"))

    def some(self, items: Sequence[T], shown: int) -> Iterator[T]:
        """All the items, or on an abridged page the first few and then a line that counts the rest."""
        yield from items[:shown] if self.abridge else items
        self._say_omitted(len(items) - shown)

    def _say_omitted(self, count: int) -> None:
        if self.abridge and count > 0:
            self.printer.abridged = True
            self.line(f"... and {count:,} more", indent=True)

    def _name(self, kind: str, value: Any) -> sp.Symbol:
        known = self.defined[kind]
        if value not in known:
            known[value] = sp.Dummy(f"{self.letters[kind]}_{len(known) + 1}")
            self._pending.append((kind, value))
        return known[value]

    def _letter(self, letter: str) -> str:
        """The indices are gamma, unless a parameter is."""
        if letter != "gamma":
            return letter
        self.defined["index"][letter] = sp.Dummy()
        return self.letters["index"]

    def _name_root(self, root: sp.Expr) -> str:
        return self.printer(self._name("root", root))

    def _define(self) -> None:
        while self._pending:
            kind, value = self._pending.pop(0)
            name = self.defined[kind][value]
            if kind == "root":
                about = _about(self._decimal(value))
                polynomial = value.poly.as_expr(sp.Dummy("x"))
                self._line(("where ", name, about, " is a root of ", polynomial), True)
            else:
                self._line((WHERE, name, EQUALS, value), True)

    def _rounded(self, value: sp.Basic) -> list[Part]:
        """A decimal beside a number whose size is hard to see."""
        hard = value.q > 999 if value.is_Rational else value.has(sp.CRootOf) and value.is_number
        return [_about(str(value.evalf(6)))] if hard else []

    def _decimal(self, root: sp.Expr) -> str:
        """Six digits, or as many as tell the root from those that the page has shown."""
        digits = 6
        while any(other != root and other.evalf(digits) == root.evalf(digits) for other in self.defined["root"]):
            digits *= 2
        return str(root.evalf(digits))

    def _labels(self, labels: Labels, separator: str = ", ") -> str:
        shown = [self._label(value) for value in (labels.values[: SHOWN_LABELS + 1] if self.abridge else labels.values)]
        if self.abridge and len(shown) > SHOWN_LABELS:
            self.printer.abridged = True
            shown[SHOWN_LABELS - 2 :] = [self.printer.gap, self._label(labels.values[-1])]
        return separator.join(shown)

    def _superscript(self, labels: Labels) -> str:
        is_short = len(labels.values) < 9 and sum(len(str(value)) + 1 for value in labels.values) <= 16
        return self.part(labels) if is_short else self.printer(self._name("set", labels))

    # What differs between targets.

    def _printer(self) -> TextPrinter:
        return TextPrinter(self._name_root, abridge=self.abridge)

    def _label(self, value: Any) -> str:
        return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(value))

    def part(self, part: Part) -> str:
        match part:
            case str():
                return part
            case Math():
                return part.text
            case Label():
                return self._label(part.value)
            case Labels():
                return part.brackets[:1] + self._labels(part) + part.brackets[1:]
            case Named(letter, below, above):
                return (
                    self._letter(letter)
                    + (f"_{self.part(below)}" if below else "")
                    + (f"^{self._superscript(above)}" if above else "")
                )
        return self.printer(part)

    def _heading(self, parts: Sequence[Part]) -> None:
        self.lines += [""] if self.lines else []
        self._line(parts, False)

    def _line(self, parts: Sequence[Part], indent: bool) -> None:
        self.lines.append("  " * indent + "".join(map(self.part, parts)))

    def _formulas(self, rows: Sequence[tuple[Part, list[Part]]]) -> None:
        for name, value in rows:
            self._line((name, EQUALS, *value), True)

    def _array(self, head: list[Part], cells: list[list[str]]) -> bool:
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        if sum(widths) + 2 * len(widths) > 100:
            return False
        self.lines.append("".join(map(self.part, head)).rstrip())
        self.lines += ["  [" + "  ".join(map(str.rjust, row, widths)) + "]" for row in cells]
        return True

    def result(self) -> str:
        return "\n".join(self.lines)


def _about(decimal: str) -> Math:
    return Math(f" ~ {decimal}", r"\approx " + re.sub(r"e\+?(-?\d+)", r"\\cdot 10^{\1}", decimal))
