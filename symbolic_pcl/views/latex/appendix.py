r"""The page of a proof: theorem environments, numbered equations that the text refers to, and a table.

Its sentences are templates in LaTeX. In a template, <name> stands for an entry of `notation`, <@name> for the number
of an equation in brackets, and <#name> for the number of a theorem or lemma. A template is never a user's text: all
that comes from a model passes through `math` or `words`.

>>> import sympy as sp
>>> page = AppendixPage(Style(), set(), options=PaperOptions(label="demo"))
>>> page.note(p=sp.Symbol("rho"))
>>> page.display(["<p> = 1"], "one")
>>> page.text("By <@one>, $<p> > 0$.")
>>> print(page.result().strip())
\begin{align}
  \rho &= 1. \label{demo:one}
\end{align}
By \eqref{demo:one}, $\rho > 0$.
"""

from __future__ import annotations

import contextlib
import hashlib
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import sympy as sp

from ...display.parts import Part
from ...notation.printing.printer import TextPrinter
from ...theorems.exposition.plain_forms import Bracket
from ..escape import in_text
from ..rewriting import Style
from .formulas import TALL, LatexPrinter
from .paper import INLINE, PAGE_LINES, TexPage, ended, inline, tidy, wrapped
from .widths import atoms, width

ENVIRONMENTS = ("theorem", "lemma", "definition", "proof")
PREFIX = "\0"
"""It stands for the start of each label until the page is complete, since the default depends on all its text."""
PLAIN_PROOF = r"{\par\smallskip\noindent\emph{Proof.}\ \ignorespaces}{\nobreak\hfill$\square$\par\medskip}"
"""The two ends of the environment `proof`, for a paper that has none."""
NARROW_COLUMN = 10.0
"""The ems of the widest unbreakable piece that fits in a table with the two actions side by side."""


class PaperOptions(NamedTuple):
    """The arguments of `to_latex` with these names."""

    general_proof: bool = False
    label: str | None = None
    environments: Mapping[str, str] = {}


class ProofPrinter(LatexPrinter):
    """It keeps the brackets of a plain form, and shows on which counters a name that the page made up depends."""

    def __init__(self, *args: Any, **keywords: Any) -> None:
        super().__init__(*args, **keywords)
        self.arguments: dict[sp.Basic, list[sp.Basic]] = {}

    def __call__(self, expr: sp.Basic) -> str:
        if isinstance(expr, Bracket):
            return self.bracket(self(expr.args[0]))
        if arguments := self.arguments.get(expr) if expr.is_Dummy else None:
            return self.call(super().__call__(expr), list(map(self, arguments)))
        return super().__call__(expr)

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> str:
        return super()._power(base.args[0] if isinstance(base, Bracket) else base, exponent)

    def _side(self, factors: list[sp.Expr]) -> str:
        return super()._side([factors[0].args[0]] if len(factors) == 1 and isinstance(factors[0], Bracket) else factors)

    def _shortened(self, factor: sp.Expr) -> sp.Expr:
        base, exponent = factor.as_base_exp()
        if isinstance(base, Bracket) and (short := super()._shortened(base.args[0])) != base.args[0]:
            return short**exponent
        return super()._shortened(factor)


class AppendixPage(TexPage):
    """`variables` are the letters that vary within the proof, in the order in which they are a name's arguments."""

    room, margin = 31.5, 9.5  # the number of an equation takes the rest of the line

    def __init__(self, style: Style, taken: set[str], options: PaperOptions, is_fragment: bool = False) -> None:
        super().__init__(style, taken)
        self.options, self._is_fragment = options, is_fragment
        self.notation: dict[str, str] = {}
        self.variables: list[sp.Basic] = []
        self._source: list[str] = []
        self._environments: dict[str, None] = {}

    def _printer(self) -> TextPrinter:
        self._proof_printer = ProofPrinter(
            self._name_root, names=self.names, name_long=self.name_for, room=self.room - self.margin
        )
        return self._proof_printer

    def name_for(self, value: sp.Expr) -> sp.Expr:
        """A name that stands for a formula on all of the page. It is defined after the next display."""
        name = self._name("long", value)
        self._proof_printer.arguments.setdefault(name, [x for x in self.variables if x in value.free_symbols])
        return name

    def math(self, *parts: Part) -> str:
        """Parts as math-mode LaTeX, in the user's names and abbreviations."""
        bare = (part.args[0] if isinstance(part, Bracket) and len(parts) == 1 else part for part in parts)
        return tidy(self._latex(self.rewriter.parts(list(bare))))

    def words(self, *parts: Part) -> str:
        """Parts as a phrase within a paragraph, with each formula between dollar signs."""
        pieces, run = [], list[Part]()
        for part in (*parts, ""):
            if isinstance(part, str):
                latex = self.math(*run) if run else ""
                pieces += [inline(latex, True) or f"${latex}$"] * bool(run) + [in_text(part)]
                run = []
            else:
                run.append(part)
        return "".join(pieces)

    def note(self, **entries: Part) -> None:
        """Add to the notation of the templates. A string is LaTeX, and all else is mathematics."""
        self.notation |= {name: x if isinstance(x, str) else self.math(x) for name, x in entries.items()}

    def filled(self, template: str, **entries: Part) -> str:
        def entry(match: re.Match[str]) -> str:
            mark, name = match.groups()
            if mark:
                return (r"\eqref" if mark == "@" else r"\ref") + f"{{{PREFIX}:{name}}}"
            value = entries[name] if name in entries else self.notation[name]
            latex = value if isinstance(value, str) else self.math(value)
            # A letter with a subscript of its own needs braces before it takes another.
            return f"{{{latex}}}" if match.string[match.end() :][:1] in ("_", "^") and "_" in latex else latex

        return re.sub(r"<([@#]?)([A-Za-z][\w-]*)>", entry, template)

    def _add(self, latex: str) -> None:
        """Add finished LaTeX, after whatever has been written by the methods that all pages have."""
        if self._blocks:
            self.finish()
            self._source += ["", super().result().rstrip(), ""]
            self._blocks = []
        self._source.append(latex)

    def section(self, title: str) -> None:
        self.define_names()
        self._add(f"\n\\subsection*{{{in_text(title)}}}\n")

    def subsection(self, title: str) -> None:
        self.define_names()
        self._add(f"\n\\subsubsection*{{{title}}}\n")

    def text(self, template: str, **entries: Part) -> None:
        """Go on with the paragraph."""
        self._add(wrapped(" ".join(self.filled(template, **entries).split())))

    def paragraph(self, template: str, **entries: Part) -> None:
        self._add("")
        self.text(template, **entries)

    @contextlib.contextmanager
    def one_paragraph(self) -> Iterator[None]:
        """The lines that are written meanwhile follow one another, where each would else start a paragraph."""
        yield
        for block in self._blocks[1:]:
            block.kind = "more" if block.kind == "start" else block.kind

    def fits_in_text(self, latex: str) -> bool:
        return not TALL.search(latex) and width(latex.partition(r"\quad")[0]) < INLINE

    def items(self, templates: Sequence[str], numbered: bool = False) -> None:
        kind = "enumerate" if numbered else "itemize"
        lines = (wrapped(r"\item " + " ".join(self.filled(template).split())) for template in templates)
        self._add("\n".join([rf"\begin{{{kind}}}", *lines, rf"\end{{{kind}}}"]))

    def verbatim(self, template: str) -> None:
        """LaTeX that needs no layout."""
        self._add(self.filled(template))

    def label(self, name: str) -> str:
        return rf"\label{{{PREFIX}:{name}}}"

    def display(self, rows: Sequence[str], label: str | None = None, stop: str = ".") -> None:
        """Templates of mathematics, one below the other, with one number for all if there is a label."""
        *earlier, last = (tidy(self.filled(row)) for row in rows)
        stop = "," if self._pending else stop
        lines = self._aligned([*earlier, ended(last, stop) if stop else last])
        kind, between = ("align", r" \notag \\") if label else ("align*", r" \\")
        body = f"{between}\n".join(f"  {line}" for line in lines) + (f" {self.label(label)}" if label else "")
        display = f"\\begin{{{kind}}}\n{body}\n\\end{{{kind}}}"
        self._add(f"{{\\allowdisplaybreaks\n{display}}}%" if body.count("\\\\") >= PAGE_LINES // 2 else display)
        self.define_names("where")

    def define_names(self, lead: str = "Here") -> None:
        if self._pending and not self._blocks:
            rows = [tidy(self._latex(parts)) for parts in self._definitions()]
            self._namings, self._waiting = [], 0
            self._add(lead)
            self.display(rows)

    def table(self, heads: Sequence[str], rows: Sequence[tuple[str, Sequence[str]]]) -> None:
        """A column for each head, or one part below the other if a cell is too wide. An empty cell is a dash."""
        formulas = (formula for _, cells in rows for cell in cells for formula in re.findall(r"\$(.*?)\$", cell, re.S))
        if all(atom.width <= NARROW_COLUMN for formula in formulas for atom in atoms(formula)):
            widths, parts = (0.28, 0.3, 0.3), [[["", *heads]], [[x, *(c or "--" for c in cells)] for x, cells in rows]]
        else:
            widths, parts = (0.25, 0.67), []  # type: ignore[assignment]
            for column, head in enumerate(heads):
                parts += [[[head, ""]], [[name, cells[column]] for name, cells in rows if cells[column]]]
        columns = "".join(rf"p{{{share}\linewidth}}" for share in widths)
        lines = [r"\begin{center}", r"\renewcommand{\arraystretch}{1.3}", rf"\begin{{tabular}}{{{columns}}}", r"\hline"]
        for part in parts:
            lines += [" & ".join(rf"\raggedright {cell}" for cell in row) + r" \tabularnewline" for row in part]
            lines.append(r"\hline")
        self._add("\n".join([*lines, r"\end{tabular}", r"\end{center}"]))
        self.define_names()

    def begin(self, kind: str, label: str | None = None, title: str | None = None) -> None:
        self.define_names()
        self._environments[kind] = None
        name = self.options.environments.get(kind, kind)
        self._add(f"\n\\begin{{{name}}}" + (f"[{{{title}}}]" if title else "") + (self.label(label) if label else ""))
        self._source += [r"\normalfont"] * (kind == "definition")

    def end(self, kind: str) -> None:
        self._add("")
        self.define_names()
        while self._source and not self._source[-1]:
            self._source.pop()
        self._source.append(f"\\end{{{self.options.environments.get(kind, kind)}}}\n")

    @contextlib.contextmanager
    def environment(self, kind: str, label: str | None = None, title: str | None = None) -> Iterator[None]:
        self.begin(kind, label, title)
        yield
        self.end(kind)

    def _declarations(self) -> Iterator[str]:
        """A fragment declares only the environments that the paper lacks."""
        for kind in self._environments:
            name = self.options.environments.get(kind, kind)
            declared = rf"\newtheorem{{{name}}}{{{kind.title()}}}"
            declared = rf"\newenvironment{{{name}}}{PLAIN_PROOF}" if kind == "proof" else declared
            if self._is_fragment or (kind == "proof" and name != kind):
                yield rf"\ifcsname {name}\endcsname\else{declared}\fi"
            elif kind != "proof":
                yield declared

    def result(self) -> str:
        """A fragment is a group, so that its spacing does not reach the rest of the paper."""
        self._add("")
        body = re.sub(r"\n{3,}", "\n\n", "\n".join(self._source)).strip()
        body = re.sub(r"(\\begin\{[A-Za-z]+\}.*\\label\{.*\})\n\n", r"\1\n", body)
        prefix = self.options.label or "pcl-" + hashlib.sha256(body.encode()).hexdigest()[:4]
        if self._is_fragment:
            body = "\\begingroup\\setlength{\\emergencystretch}{3em}\n\n" + body + "\n\\par\\endgroup"
        return "\n".join([*self._declarations(), body.replace(PREFIX, prefix)]) + "\n"
