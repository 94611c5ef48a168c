"""What every displayable object inherits, and the read-only mapping that results use for vectors."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Generic, TypeVar

import sympy as sp

from .algebra.names import Scope, key
from .errors import InputError, UnknownKeyError, known_keywords, suggest
from .notation.parser import parse_expression
from .notation.reading import located
from .parts import Label, Labels, Named, Part
from .views.escape import symbol_latex
from .views.pages import Page
from .views.typeset import NotebookPage, TexPage

T = TypeVar("T", bound="Shown")
DOCUMENT = r"""\documentclass{article}
\usepackage{amsmath,amssymb}
\begin{document}

%s

\end{document}
"""


def render(
    kind: type[Page], write: Callable[[Page], None], *, abridge: bool = False, names: Mapping[str, str] | None = None
) -> str:
    """Write a page. It is written again if a name that it made up is also a parameter's."""
    taken: set[str] = set()
    for _ in range(2):
        page = kind(abridge=abridge, taken=taken, names=names)
        write(page)
        taken = page.printer.seen
        if not any(page.defined[kind] and letter in taken for kind, letter in page.letters.items()):
            break
    if page.printer.abridged and page.advises:
        page.line("Abridged. For all of it, use print(x.to_text()) or x.to_latex().")
    return page.result()


def sentence(*parts: Part) -> str:
    """Parts as plain text for a message, with long formulas abridged."""

    def write(page: Page) -> None:
        page.advises = False
        page.line(*parts)

    return render(Page, write, abridge=True).replace("\n  ", " ")


class Shown:
    """Displays as mathematics in a notebook and as text in a terminal, and exports to LaTeX."""

    def _write(self, page: Page) -> None:
        raise NotImplementedError

    def _write_document(self, page: Page) -> None:
        self._write(page)

    def _parameters(self) -> Sequence[sp.Symbol] | None:
        """The symbols that can be renamed, if they are known without printing."""
        return None

    def __repr__(self) -> str:
        return render(Page, self._write, abridge=True)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))

    def _latex(self, printer: Any = None) -> str:
        return render(NotebookPage, self._write, abridge=True)

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self._latex()}$"

    def to_text(self) -> str:
        """Plain text with nothing abridged."""
        return render(Page, self._write)

    @known_keywords
    def to_latex(self, *, document: bool = False, names: Mapping[Any, str] | None = None) -> str:
        """A fragment that needs only amsmath and amssymb, or a whole document with the derivation.

        `names` renames parameters, as in `{"beta": "delta", "c": r"\\bar c_1"}`. Its key `"index"` renames
        the letter of the indices.
        """
        with located("names"):
            renamed = read_names(names or {}, self._parameters())
        body = render(TexPage, self._write_document if document else self._write, names=renamed)
        return DOCUMENT % body if document else body


def _read_name(text: str) -> str:
    with contextlib.suppress(InputError):
        if (symbol := parse_expression(text, Scope())).is_Symbol:
            return str(symbol.name)
    raise InputError(f"{text!r} is not a name. Give a letter or a word, with an accent or a subscript if you like.")


def _index_latex(text: str) -> str:
    """A name, or a letter in another font, with a star or a word above it if the user likes."""
    base, caret, above = text.partition("^")
    mark = re.fullmatch(r"\{?(?:(\*|\\ast|\\star)|(?:\\(?:mathrm|text)\{)?([A-Za-z]+)\}?)\}?", above)
    if caret and mark is None:
        raise InputError(f"{text!r} is not a name. Only a star or a word may stand above the index.")
    styled = re.fullmatch(r"\\math(?:cal|bb|sf|frak|bf)\{[A-Z]\}", base)
    latex = base if styled else symbol_latex(_read_name(base))
    return latex if mark is None else latex + "^{" + (mark[1] or rf"\mathrm{{{mark[2]}}}") + "}"


def read_names(names: Mapping[Any, str], parameters: Sequence[sp.Symbol] | None) -> dict[str, str]:
    scope = Scope(parameters or (), closed=parameters is not None)
    renamed = {}
    for old, new in names.items():
        if old == "index":
            renamed["index"] = _index_latex(str(new))
        else:
            renamed[key(scope.resolve(str(old)).name)] = _read_name(str(new))
    final = [key(renamed.get(key(symbol.name), symbol.name)) for symbol in scope.symbols]
    final += [name for name in final if symbol_latex(name) == renamed.get("index")]
    if twice := [name for name in final if final.count(name) > 1]:
        raise InputError(f"two symbols would both be called {twice[0]}. Give each a name of its own.")
    return renamed


class Vector(Shown, Mapping[Hashable, Any]):
    """A read-only mapping from labels to SymPy expressions, each made when it is first read."""

    def __init__(
        self, letter: str, labels: Iterable[Hashable], value: Callable[[Any], Any], above: Labels | None = None
    ) -> None:
        self._letter, self._above, self._value = letter, above, value
        self._labels = dict.fromkeys(labels)
        self._values: dict[Hashable, Any] = {}

    @classmethod
    def of(cls, letter: str, values: Mapping[Any, Any], above: Labels | None = None) -> Vector:
        vector = cls(letter, values, dict(values).__getitem__, above)
        vector._values.update(values)
        return vector

    def __getitem__(self, label: Hashable) -> Any:
        if label not in self._values:
            if label not in self._labels:
                raise UnknownKeyError(f"There is no {label!r} here. {suggest(label, self._labels)}")
            self._values[label] = self._value(label)
        return self._values[label]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._labels)

    def __len__(self) -> int:
        return len(self._labels)

    def __hash__(self) -> int:
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return Vector.of, (self._letter, dict(self), self._above)

    def _name(self, label: Hashable) -> Named:
        if isinstance(label, frozenset) and self._letter in ("y", "b"):
            return Named(
                self._letter, None, Labels(tuple(sorted(label, key=lambda e: (str(type(e)), str(e).zfill(9)))))
            )
        return Named(self._letter, Label(label), self._above)

    def _write(self, page: Page) -> None:
        absent = tuple(label for label, value in self._values.items() if value is None)
        labels = [label for label in self if label not in absent]
        page.formulas(labels, lambda label: (self._name(label), self[label]))
        if absent:
            page.line("Uncontrollable, so without an index: ", Labels(absent, ""), indent=True)


class Table(Mapping[Any, Any]):
    """A plain read-only mapping that can be pickled."""

    def __init__(self, values: Mapping[Any, Any]) -> None:
        self._values = dict(values)

    def __getitem__(self, label: Hashable) -> Any:
        return self._values[label]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return hash(frozenset(self._values.items()))

    def __repr__(self) -> str:
        return repr(self._values)


class Vectors(Shown, Table):
    """A read-only mapping to vectors, each displayed under its key."""

    def _write(self, page: Page) -> None:
        for name, vector in page.some(list(self.items()), 8):
            page.line(Label(name), ":")
            vector._write(page)


class Listing(Shown, tuple[T, ...], Generic[T]):
    """A tuple of displayable things that displays them in turn."""

    _shown = 8

    def _write(self, page: Page) -> None:
        for item in page.some(self, self._shown):
            item._write(page)
