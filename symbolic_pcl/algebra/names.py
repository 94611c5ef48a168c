"""Names of parameters: their spellings, and which Symbol each one means."""

import re
import unicodedata
from collections.abc import Iterable

import sympy as sp

from .. import limits
from ..errors import InputError, LimitError, shorten, suggest

GREEK: dict[str, str] = {
    letter: unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
}
GREEK |= {letter.upper(): GREEK[letter].title() for letter in "γδθλξπσυφψω"}
GREEK_NAMES = frozenset(GREEK.values())
VARIANTS = {"lamda": "lambda", "ell": "l"} | {
    f"var{name}": name for name in ("epsilon", "theta", "phi", "rho", "sigma")
}
ACCENTS = ("bar", "hat", "tilde")


def spell(name: str) -> str:
    """The ASCII spelling of a name: `λ_{1}` and `\\lambda_1` are both `lambda_1`."""
    name = "".join(GREEK.get(letter, letter) for letter in unicodedata.normalize("NFKC", name))
    name = re.sub(r"\\(?:mathrm|mathit|text|rm)(?![a-z])|[\\{} ]", "", name).replace(",", "_")
    return re.sub("[A-Za-z]+", lambda word: "lambda" if word[0] == "lamda" else word[0], name)


def key(name: str) -> str:
    """What all spellings of one name share. `C0` and `C_0` are typeset alike, so they are one."""
    return re.sub(r"^([A-Za-z]+)(\d)", r"\1_\2", spell(name))


def sort_symbols(symbols: Iterable[sp.Symbol]) -> tuple[sp.Symbol, ...]:
    """In alphabetical order with numbers by value, the discount first."""

    def rank(symbol: sp.Symbol) -> tuple[bool, list[str]]:
        parts = re.split(r"(\d+)", key(symbol.name))
        return parts[0] not in ("beta", "alpha"), [part.zfill(9) if part.isdigit() else part for part in parts]

    return tuple(sorted(set(symbols), key=rank))


class Scope:
    """The Symbols that names stand for. An open scope makes a new Symbol for a new name."""

    def __init__(self, symbols: Iterable[sp.Symbol] = (), *, closed: bool = False) -> None:
        self._symbols: dict[str, sp.Symbol] = {}
        self.closed = closed
        for symbol in symbols:
            self._add(symbol)

    @property
    def symbols(self) -> tuple[sp.Symbol, ...]:
        return sort_symbols(self._symbols.values())

    def _add(self, symbol: sp.Symbol) -> sp.Symbol:
        if not isinstance(symbol, sp.Symbol):
            raise InputError(f"{symbol} is not a plain Symbol. Use Symbol('x_1') for an indexed parameter.")
        if symbol.is_integer or symbol.is_rational is not None or symbol.is_real is False or not symbol.is_commutative:
            raise InputError(
                f"The Symbol {symbol} has an assumption other than its sign, but parameters range over the real "
                "numbers. Declare it with positive=True, nonnegative=True or the like, and nothing else."
            )
        known = self._symbols.setdefault(key(symbol.name), symbol)
        if known != symbol:
            raise InputError(
                f"Two different Symbols are both called {symbol}: their assumptions or spellings differ. "
                "Use one Symbol throughout."
            )
        if len(self._symbols) > limits.PARAMETERS:
            raise LimitError(f"There are more than {limits.PARAMETERS} parameters. Give some of them numbers.")
        return symbol

    def find(self, name: str) -> sp.Symbol | None:
        if len(name) > limits.NAME_LENGTH:
            raise LimitError(f"a name is longer than {limits.NAME_LENGTH} characters. Shorten it.")
        return self._symbols.get(key(name))

    def resolve(self, name: str | sp.Symbol) -> sp.Symbol:
        """The scope's Symbol of this name."""
        text = name if isinstance(name, str) else str(name)
        if (symbol := self.find(text)) is not None:
            return symbol
        if self.closed:
            hint = suggest(spell(text), (symbol.name for symbol in self.symbols))
            raise InputError(f"there is no parameter {shorten(spell(text))!r}. {hint}")
        return self._add(sp.Symbol(spell(name)) if isinstance(name, str) else name)

    def split(self, word: str) -> list[sp.Symbol] | None:
        """The known names that a word runs together, as `pq` does, if it does so in just one way."""
        text = spell(word)
        ways: dict[int, list[list[sp.Symbol]]] = {0: [[]]}
        for start in range(len(text)):
            for name, symbol in self._symbols.items():
                for piece in {name, re.sub(r"^([A-Za-z]+)_(\d)", r"\1\2", name)}:
                    if piece and text.startswith(piece, start):
                        longer = [[*way, symbol] for way in ways.get(start, [])[:2]]
                        ways.setdefault(start + len(piece), []).extend(longer)
        found = ways.get(len(text), [])
        return found[0] if len(found) == 1 else None
