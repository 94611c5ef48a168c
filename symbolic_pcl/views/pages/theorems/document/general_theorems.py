"""The general theorem that a proof applies, typeset from the Markdown in which the manual has it.

The Markdown has headings, paragraphs, lists and displays. A paragraph that starts with **Theorem** or **Lemma n** opens
a statement, which takes in the lists and displays that follow it. A proof runs from *Proof* to the sign for its end.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from importlib import resources

from ....latex.appendix import AppendixPage

END_OF_PROOF = "\N{END OF PROOF}"
STATEMENT = re.compile(r"\*\*(Theorem|Lemma) ?(\d*)(?: \((.*?)\))?\.\*\* ")
PROOF = re.compile(r"\*Proof\.\* |\*\*Proof of the theorem\.\*\* ")
ITEM = re.compile(r"^(?:-|\d+\.) ", re.MULTILINE)
MANUAL_PAGES = {"general-theorem.md": "The general theorem", "marginal-work.md": "The theorem on marginal work"}
ALWAYS_SHOWN = ("Setting", "The theorem")
"""The sections that a document shows even without the general proof."""
SHOWN_IF_CITED = ("A real state", "The time average")
"""The sections that most models do not need. A document leaves them out unless it cites them, even with the proof."""


@dataclass
class TextUnit:
    """Blocks of Markdown that belong together. `kind` is "heading", "text", or the name of an environment.

    `section` is the main heading above it, and `topic` the nearest heading. A lemma has a `number` and perhaps a
    `title`."""

    kind: str
    section: str
    topic: str
    blocks: list[str] = field(default_factory=list)
    number: str = ""
    title: str = ""


def parsed(markdown: str) -> Iterator[TextUnit]:
    section = topic = ""
    unit: TextUnit | None = None
    for block in re.split(r"\n\n+", markdown.strip()):
        in_proof = unit is not None and unit.kind == "proof" and not unit.blocks[-1].endswith(END_OF_PROOF)
        goes_on = block.startswith(("$$", "Then ")) or ITEM.match(block) or block[0].islower()
        if unit is not None and (in_proof or (goes_on and unit.kind not in ("heading", "proof"))):
            unit.blocks.append(block)
            continue
        yield from filter(None, [unit])
        if block.startswith("#"):
            topic = block.lstrip("# ")
            section = topic if block.startswith("## ") else section
            unit = TextUnit("heading", section, topic)
        elif statement := STATEMENT.match(block):
            kind, number, title = statement.groups()
            unit = TextUnit(kind.lower(), section, topic, [block[statement.end() :]], number, title or "")
        elif proof := PROOF.match(block):
            lead = "We now prove the theorem. " * ("theorem" in proof[0])
            unit = TextUnit("proof", section, topic, [lead + block[proof.end() :]])
        else:
            unit = TextUnit("text", section, topic, [block])
    yield from filter(None, [unit])


class GeneralTheorem:
    """A document cites its lemmas while the proof is written, and then has it written at the end."""

    def __init__(self, name: str, page: AppendixPage) -> None:
        markdown = resources.files(__package__).joinpath(name).read_text("utf-8")
        self._name, self._page, self._units = name, page, list(parsed(markdown))
        self._tags = re.findall(r"\\tag\{(\d+)\}", markdown)
        self._cited: list[TextUnit] = []

    def cite(self, title: str) -> str:
        """The number of the lemma with this title, or under this heading. Its statement is then shown."""
        unit = next(unit for unit in self._units if unit.kind == "lemma" and title == (unit.title or unit.topic))
        self._cited.append(unit)
        return self._page.filled(f"<#general-{unit.number}>")

    def _shown(self) -> list[TextUnit]:
        """Without the proof: the setting, the theorem, and each cited lemma with the text that prepares for it."""
        if self._page.options.general_proof:
            unused = set(SHOWN_IF_CITED) - {unit.section for unit in self._cited}
            return [unit for unit in self._units if unit.section not in unused]
        lemmas = {unit.number: unit for unit in self._units if unit.kind == "lemma"}
        for unit in self._cited:  # the list grows by the lemmas that these statements mention
            mentioned = (lemmas[n] for n in re.findall(r"Lemma\s(\d+)", " ".join(unit.blocks)))
            self._cited += [other for other in mentioned if other not in self._cited]
        last = {unit.section: self._units.index(unit) for unit in sorted(self._cited, key=self._units.index)}
        return [
            unit
            for place, unit in enumerate(self._units)
            if unit.section in ALWAYS_SHOWN
            or unit in self._cited
            or (unit.kind in ("text", "heading") and unit.section != "Proof" and place < last.get(unit.section, 0))
        ]

    def write(self) -> None:
        page = self._page
        page.section("The general theorem")
        page.text("This section does not depend on the model, and its letters are its own.")
        if not page.options.general_proof:
            page.text(
                r"""The proofs are on the page \emph{<title>} of the manual of the Python package
                \texttt{symbolic\_pcl}. Its option \texttt{general\_proof} prints them here.""",
                title=MANUAL_PAGES[self._name],
            )
        for unit in (shown := self._shown()):
            if (
                unit.section == "Proof"
                and unit is next(other for other in shown if other.section == "Proof")
                and unit.blocks
            ):
                page.subsection("Lemmas that we use")
            if unit.kind == "heading":
                page.subsection(self._latex(unit.topic))
            elif unit.kind == "text":
                page.verbatim("")
                self._write_blocks(unit)
            else:
                label = None if unit.kind == "proof" else f"general-{unit.number}".rstrip("-")
                with page.environment(unit.kind, label, self._latex(unit.title)):
                    self._write_blocks(unit)

    def _write_blocks(self, unit: TextUnit) -> None:
        page, follows_text = self._page, False
        for block in (block.removesuffix(END_OF_PROOF).strip() for block in unit.blocks):
            if block.startswith("$$"):
                formula, _, tag = block.strip("$\n").partition(r"\tag")
                ending = page.label(f"general-equation-{tag.strip('{}')}") if tag else ""
                kind = "equation" if tag else "equation*"
                page.verbatim(f"\\begin{{{kind}}}\n  {formula.strip()} {ending}\n\\end{{{kind}}}")
            elif ITEM.match(block):
                page.items([self._latex(item) for item in ITEM.split(block)[1:]], numbered=block[0] != "-")
            else:
                (page.paragraph if follows_text else page.text)(self._latex(block))
            follows_text = not (block.startswith("$$") or ITEM.match(block))

    def _latex(self, text: str) -> str:
        """A template for the page. Only the words between the formulas need any change."""
        formulas = re.findall(r"\$.*?\$", text, re.DOTALL)
        words = re.sub(r"\$.*?\$", "\1", text, flags=re.DOTALL)
        words = re.sub(r"\*\*(.*?)\*\*", r"\\textbf{\1}", words, flags=re.DOTALL)
        words = re.sub(r"\*(.*?)\*", r"\\emph{\1}", words, flags=re.DOTALL)
        words = re.sub(r"Lemma\s(\d+)", r"Lemma~<#general-\1>", words)
        words = re.sub(r"\((\d+)\)", lambda n: f"<@general-equation-{n[1]}>" if n[1] in self._tags else n[0], words)
        return re.sub("\1", lambda _: formulas.pop(0), words)
