"""Pages in LaTeX: one array for a notebook, or paragraphs and displays for a paper."""

import re
import textwrap
from collections.abc import Sequence
from typing import Any

from ..parts import Labels, Math, Named, Part
from .escape import in_math, in_text, symbol_latex
from .formulas import LatexPrinter, TextPrinter, width
from .pages import Page

NOTATION = {"Chat": r"\hat{C}^{0}", "theta0": r"\theta^{0}"} | {f"{x}{a}": f"{x}^{{{a}}}" for x in "Cx" for a in "01"}


class NotebookPage(Page):
    """One math-mode array, which KaTeX, MathJax and pdfTeX all accept."""

    room = 50.0

    def _printer(self) -> TextPrinter:
        return LatexPrinter(self._name_root, abridge=self.abridge, names=self.names)

    def _label(self, value: Any) -> str:
        if isinstance(value, tuple):
            return "(" + ",".join(map(self._label, value)) + ")"
        if isinstance(value, int):
            return str(int(value))
        return "{*}" if value == "*" else in_math(str(value)) or "{}"

    def part(self, part: Part) -> str:
        match part:
            case str():
                return in_math(part)
            case Math():
                return f" {part.latex} "
            case Labels((), "{}"):
                return r"\varnothing "
            case Labels(_, brackets):
                opening, closing = {"{}": (r"\{", r"\}"), "()": "()", "": ("", "")}[brackets]
                return (
                    opening
                    + self._labels(part, r",\allowbreak " if len(part.values) > 8 or len(str(part)) > 60 else ",")
                    + closing
                )
            case Named(letter, below, above):
                head = self.names.get("index") if letter == "gamma" else NOTATION.get(letter)
                head = head or symbol_latex(self._letter(letter))
                head = f"{{{head}}}" if "_" in head else head
                return (
                    head
                    + (f"_{{{self.part(below)}}}" if below else "")
                    + (f"^{{{self._superscript(above)}}}" if above else " ")
                )
        return super().part(part)

    def _heading(self, parts: Sequence[Part]) -> None:
        row = "".join(
            self.part(p).replace(r"\text{", r"\textbf{") if isinstance(p, str) else self.part(p) for p in parts
        )
        self._row(row, apart=True)

    def _line(self, parts: Sequence[Part], indent: bool) -> None:
        row, used = "", 0.0
        for part in parts:
            for piece in re.findall(r"\s*\S+\s*|\s+", part) if isinstance(part, str) else [part]:
                latex = self.part(piece)
                latex = f"{{{latex}}}" if latex.startswith("-") else latex  # a sign, not a subtraction
                size = 0.45 * len(piece) if isinstance(piece, str) else width(latex)
                if used + size > self.room and used > 15 and not (isinstance(piece, str) and piece[0] in ".,:;)"):
                    self._row(r"\quad " * indent + row)
                    row, used, indent = "", 0.0, True
                row, used = row + latex, used + size
        self._row(r"\quad " * indent + row)

    def _row(self, row: str, apart: bool = False) -> None:
        row = re.sub(r"(?<=\\text\{)[^{}]*(?:\}\\text\{[^{}]*)+", lambda run: run[0].replace("}\\text{", ""), row)
        if self.lines:  # an empty row is the only space that tall neighbours do not swallow
            tall = any(mark in text for mark in (r"\frac", r"\begin") for text in (row, self.lines[-1]))
            self.lines[-1] += r" \\ \\[-0.4em]" if apart else r" \\ \\[-0.8em]" if tall else r" \\[0.15em]"
        self.lines.append(r"\displaystyle " + row)

    def _pmatrix(self, cells: list[list[str]]) -> str | None:
        if sum(max(map(width, column)) + 1 for column in zip(*cells, strict=True)) > self.room - 7:
            return None
        body = r" \\[0.5em] ".join(" & ".join(row) for row in cells)
        return rf"\left(\begin{{array}}{{{'c' * len(cells)}}} {body} \end{{array}}\right)"

    def _array(self, head: list[Part], cells: list[list[str]]) -> bool:
        if (array := self._pmatrix(cells)) is not None:
            self._row("".join(map(self.part, head)) + array)
        return array is not None

    def result(self) -> str:
        return "\\begin{array}{l}\n" + "\n".join(self.lines) + "\n\\end{array}"


class TexPage(NotebookPage):
    """Paragraphs and displays for a paper, which fit the text width of the standard article class."""

    room = 33.0

    def _printer(self) -> TextPrinter:
        return LatexPrinter(self._name_root, names=self.names, name_long=lambda value: self._name("long", value))

    def _paragraph(self, parts: Sequence[Part]) -> str:
        pieces = [in_text(p) if isinstance(p, str) else f"\0{self.part(p)}\1" for p in parts]
        text = re.sub("\0([^\1]*)\1", _inline, "".join(pieces).replace("\1\0", " "))
        return _wrapped(text)

    def _heading(self, parts: Sequence[Part]) -> None:
        self.lines.append(f"\\subsection*{{\\raggedright {self._paragraph(parts)}}}\n")

    def _line(self, parts: Sequence[Part], indent: bool) -> None:
        shape = r"\leftskip=1.5em " if indent else ""
        style = rf"\raggedright{shape}\lineskip=4pt\lineskiplimit=4pt\binoppenalty=0\noindent"
        self.lines.append(f"{{{style}\n{self._paragraph(parts)}\\par}}\\smallskip\n")

    def _formulas(self, rows: Sequence[tuple[Part, list[Part]]]) -> None:
        sides = [(self.part(name), "".join(map(self.part, value))) for name, value in rows]
        if sides and sum(max(map(width, column)) for column in zip(*sides, strict=True)) < self.room - 2:
            body = " \\\\\n".join(f"  {name.strip()} &= {value}" for name, value in sides)
            self.lines.append(f"{{\\allowdisplaybreaks\n\\begin{{align*}}\n{body}\n\\end{{align*}}}}%")
        else:
            super()._formulas(rows)

    def _array(self, head: list[Part], cells: list[list[str]]) -> bool:
        if (array := self._pmatrix(cells)) is not None:
            self.lines.append(f"\\[ {''.join(map(self.part, head))} {array} \\]")
        return array is not None

    def result(self) -> str:
        # A display belongs to the paragraph before it, or TeX leaves an empty line above it.
        return re.sub(
            r"\\par\}\\smallskip\n\n(\{\\allowdisplaybreaks.*?\\end\{align\*\}\}%|\\\[.*?\\\])",
            r"\n\1\n\\par}\n",
            "\n".join(self.lines),
            flags=re.DOTALL,
        )


def _inline(match: re.Match[str]) -> str:
    return "$" + (r"\displaystyle " if r"\frac" in match[1] else "") + match[1].strip() + "$"


def _wrapped(text: str) -> str:
    """TeX refuses very long source lines."""
    return "\n".join(textwrap.wrap(text, 100, break_long_words=False, break_on_hyphens=False)).replace("\\\n", "\\ \n")
