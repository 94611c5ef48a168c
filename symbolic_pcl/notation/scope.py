"""Which Symbol each name means."""

import copy
import re
from collections.abc import Iterable, Mapping

import sympy as sp

from .. import limits
from ..algebra.exponential_parameters import ExponentialParameter
from ..algebra.names import VARIANT_LETTERS, VARIANTS, key, sort_symbols, spell
from ..errors import InputError, LimitError, shorten, suggest, warn
from .syntax import Clause


class Scope:
    """What the names in a text stand for. All spellings of a name share one `key`, under which it is looked up.

    Attributes:
        closed: Whether an unknown name is an error, as in a claim. In a model's entries it makes a new parameter.
        general: Whether the text is a formula for every state, as a rule or a claimed index is. Then it may have
            sums, functions, roots and cases. Otherwise it must be a rational function of the parameters.
        states: The Symbols of the components of the state.
        span: The first and the last state, if the state has one component. The last may be infinite.
        functions: The names of the functions that the model leaves unspecified.
        definitions: The entries of `where`, by the key of the name that they define. Special values come first.

    >>> scope = Scope()
    >>> scope.resolve("λ_{1}") == scope.resolve("lambda1")
    True
    """

    def __init__(
        self,
        symbols: Iterable[sp.Symbol] = (),
        *,
        closed: bool = False,
        general: bool = False,
        states: Iterable[sp.Symbol] = (),
        functions: Iterable[str] = (),
        span: tuple[sp.Expr, sp.Expr] | None = None,
    ) -> None:
        self._symbols: dict[str, sp.Symbol] = {}
        self._spellings: dict[str, str] = {}
        """For each name, whether its letter was first written in its "plain" or in its "variant" form."""
        self._words: dict[str, list[str]] = {}
        """The new names of several letters that no warning has been given about, with those letters."""
        self.closed, self.general, self.span = closed, general, span
        self.allows_exp_and_log = general and closed
        """Whether a text may have exp and log. A claim, an index or a rule may, but not the bounds of the states."""
        self.sizes: frozenset[sp.Symbol] = frozenset()
        """The Symbols in the bounds of the states, which are whole numbers."""
        self.eulers_letter: set[str] = set()
        """Holds "e" once that has been read as Euler's number. It is a set so that copies of the scope share it."""
        self.states, self.functions = tuple(states), tuple(functions)
        self.definitions: Mapping[str, tuple[Clause, ...]] = {}
        self.divisors: dict[sp.Expr, None] = {}
        """All that the values read here divide by, as they were written."""
        self.cancelled: dict[sp.Expr, None] = {}
        """Those divisors that the values no longer show."""
        self.signed: dict[sp.Symbol, None] = {}
        """The user's Symbols, such as a positive x, that were read as an earlier Symbol of the same name.

        Their signs still have to be assumed of that Symbol.
        """
        self.readings: dict[str, None] | None = None
        """In a claim, sentences that say how doubtful notation was read. Elsewhere such notation is not accepted."""
        self.index_labels: frozenset[str] = frozenset()
        """The letters in the subscript of the claim's left side that are no state, as the u of W_u(h)."""
        self.arm_letters: set[str] = set()
        """The subscript that has been read as the number of the arm, if any."""
        self.exponentials: dict[str, ExponentialParameter] = {}
        """The parameters such as exp(-q), each by the key of its rate q. Only an exponential may have that name."""
        for symbol in (*self.states, *symbols):
            self._add(symbol)
        for symbol in self.symbols:
            parameter = ExponentialParameter.named(symbol.name)
            if parameter and (symbol == parameter.symbol or (closed and not self.knows(parameter.rate.name))):
                self.add_exponential(parameter)

    def add_exponential(self, parameter: ExponentialParameter) -> None:
        """Make an exponential a parameter. Its rate must not be one, since the two would vary independently."""
        rate = parameter.rate.name
        if self.find(rate) is not None or self.exponentials.get(key(rate), parameter) != parameter:
            raise InputError(
                f"{parameter.symbol} is not allowed beside other uses of {rate}, since only rational functions are. "
                "Use a new parameter in its place."
            )
        if self.find(parameter.symbol.name) is None:
            self.resolve(parameter.symbol)
        self.exponentials[key(rate)] = parameter

    def for_claim(self) -> "Scope":
        """This scope, for a claim whose verdict will show the `readings`."""
        scope = copy.copy(self)
        scope.readings, scope.arm_letters = {}, set()
        return scope

    def note_reading(self, sentence: str) -> None:
        if self.readings is not None:
            self.readings[sentence] = None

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
        self._warn_of_products()
        return symbol

    def note_word(self, word: str, letters: list[str]) -> None:
        """Remember that a word of several letters is read as one new name."""
        if len(letters) > 1:
            self._words[word] = letters

    def _warn_of_products(self) -> None:
        """Warn once of a name such as pq, as soon as p and q are parameters too, in whichever order they came."""
        for word, letters in list(self._words.items()):
            if all(map(self.is_value, letters)):
                del self._words[word]
                warn(
                    f"{word} is read as one name, though each of its letters is a parameter. "
                    f"Write {'*'.join(letters)} for the product, or `{word}` in backticks for the name."
                )

    def find(self, name: str) -> sp.Symbol | None:
        """The Symbol of this name, if there is one."""
        if len(name) > limits.NAME_LENGTH:
            raise LimitError(f"a name is longer than {limits.NAME_LENGTH} characters. Shorten it.")
        return self._symbols.get(key(name))

    def resolve(self, name: str | sp.Symbol) -> sp.Symbol:
        """The Symbol of this name. An open scope makes it if it is new."""
        text = name if isinstance(name, str) else str(name)
        if (symbol := self.find(text)) is not None:
            if isinstance(name, sp.Symbol) and name != symbol and name != sp.Symbol(text):
                self.signed[name] = None
            return symbol
        if parameter := self.exponentials.get(key(text)):
            raise InputError(
                f"the parameter is {parameter.symbol}, so {parameter.rate} can stand only in an exponential or in a "
                f"condition such as {parameter.rate} > 0. State it in terms of {parameter.symbol}."
            )
        if self.closed:
            hint = suggest(spell(text), [*(symbol.name for symbol in self.symbols), *self.definitions])
            raise InputError(f"there is no parameter {shorten(spell(text))!r}. {hint}")
        return self._add(sp.Symbol(spell(name)) if isinstance(name, str) else name)

    def defining(self, definitions: Mapping[str, tuple[Clause, ...]]) -> "Scope":
        """This scope with more definitions. The two share their parameters."""
        scope = copy.copy(self)
        scope.definitions = {**self.definitions, **definitions}
        return scope

    def declared(self, name: str) -> str | None:
        """The model's spelling of the unspecified function of this name, if there is one."""
        return next((function for function in self.functions if key(function) == key(name)), None)

    def is_function(self, name: str) -> bool:
        """Whether the name takes arguments: it is an unspecified function, or is defined as one."""
        return bool(self.declared(name)) or any(clause.arguments for clause in self.definitions.get(key(name), ()))

    def is_value(self, name: str) -> bool:
        """Whether the name has a value without arguments: it is a Symbol, or is defined as a constant."""
        if key(name) in self.exponentials:
            return True
        return self.find(name) is not None or any(not c.arguments for c in self.definitions.get(key(name), ()))

    def knows(self, name: str) -> bool:
        return self.is_value(name) or self.is_function(name)

    def sequences(self) -> tuple[str, ...]:
        """The stems of the numbered parameters: f for f_1 and f_2."""
        found = (re.fullmatch(r"([A-Za-z]+)(?:_[0-9]+)+", name) for name in self._symbols)
        return tuple(sorted({match[1] for match in found if match}))

    def without_variant(self, text: str) -> str:
        """A name with \\varphi as phi and \\ell as l, unless the variant is itself known. Warns if both are used."""
        head, underscore, subscript = text.partition("_")
        letter = head.removeprefix("\\")
        is_variant = head != letter and letter in VARIANTS
        if is_variant and self.knows(text):
            return text
        name = VARIANTS[letter] + underscore + subscript if is_variant else text
        spelling = "variant" if is_variant or head[:1] in VARIANT_LETTERS else "plain"
        if self._spellings.setdefault(key(name), spelling) != spelling:
            warn(f"Two forms of one letter are both read as {spell(name)}. If they differ, rename one of them.")
        return name
