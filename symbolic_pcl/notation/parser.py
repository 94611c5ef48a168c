"""The grammar of formulas. Nothing here evaluates text as Python.

relations = chain {("and" | ",") chain}
chain     = sum relation sum {relation sum}
sum       = product {("+" | "-") product}
product   = signed {["*" | "/"] signed}
signed    = {"+" | "-"} atom ["^" signed]
atom      = number | name | "(" sum ")" | frac argument argument | "root(" integers ")"
"""

from collections.abc import Iterator
from typing import NamedTuple, NoReturn

import sympy as sp

from .. import limits
from ..algebra.names import Scope
from ..algebra.numbers import from_decimal
from ..algebra.roots import exact_root
from ..errors import InputError, LimitError
from .lexer import Token, normalize, tokenize
from .size import measure, measure_power

CLOSERS = {"(": ")", "[": "]", "{": "}"}
STARTS = frozenset({"number", "name", "frac", *CLOSERS})


class Relation(NamedTuple):
    left: sp.Expr
    op: str
    right: sp.Expr


class Parser:
    """Reads one text. A `stored` result may hold algebraic numbers."""

    def __init__(self, text: str, scope: Scope, *, stored: bool = False) -> None:
        if len(text) > limits.allowed(limits.EXPRESSION_LENGTH):
            raise LimitError(f"it is longer than {limits.EXPRESSION_LENGTH:,} characters. Shorten it.")
        self._in_relations = False
        self._stream = self._without_gaps(tokenize(normalize(text), scope))
        self._token = next(self._stream)
        self._stored = stored
        self._depth = 0
        self._taken = 0
        self._after_number = False

    def _without_gaps(self, tokens: Iterator[Token]) -> Iterator[Token]:
        """In relations, `&` or a new line between two operands means `and`. Elsewhere it is only spacing."""
        after_operand = apart = False
        for token in tokens:
            if token.kind == "gap":
                apart = after_operand and self._in_relations
                continue
            if apart and token.kind in ("+", "-"):
                raise InputError(
                    f"the sign at character {token.position + 1} may go on with a formula or begin a new one. "
                    "Keep each relation on one line, and join them with 'and'."
                )
            if apart and token.kind in STARTS:
                yield Token("and", "and", token.position)
            after_operand, apart = token.kind in ("number", "name", *CLOSERS.values()), False
            yield token

    def expression(self) -> sp.Expr:
        value = self._sum()
        self._finish()
        return value

    def relations(self) -> list[Relation]:
        self._in_relations = True
        found = self._chain()
        while self._token.kind in ("and", ","):
            comma = self._take().kind == ","
            more = self._chain()
            if comma and not (found[-1].right.is_number or more[0].left.is_number):
                raise InputError("'a < b, c < d' can be read in two ways. Join whole inequalities with 'and'.")
            found += more
        self._finish()
        return found

    def _take(self) -> Token:
        self._taken += 1
        token = self._token
        self._token = next(self._stream, token)
        return token

    def _fail(self, expected: str) -> NoReturn:
        token = self._token
        if token.kind == "end":
            raise InputError(f"it ends where {expected} should follow. Complete it.")
        hint = (
            "Give one item at a time, in full, and write decimals with a point."
            if token.kind == ","
            else "Check the formula there."
        )
        raise InputError(f"expected {expected} at character {token.position + 1}, not {str(token.value)!r}. {hint}")

    def _expect(self, kind: str) -> None:
        if self._token.kind != kind:
            self._fail(repr(kind))
        self._take()

    def _finish(self) -> None:
        if self._token.kind != "end":
            self._fail("an operator or the end")

    def _chain(self) -> list[Relation]:
        left = self._sum()
        if self._token.kind != "relation":
            self._fail("one of < <= > >= = !=")
        found = []
        while self._token.kind == "relation":
            op = self._take().value
            found.append(Relation(left, op, left := self._sum()))
        return found

    def _sum(self) -> sp.Expr:
        terms = [self._product()]
        while self._token.kind in ("+", "-"):
            terms.append(self._product())
        self._guard({term.as_coeff_Mul()[0].q for term in terms})
        return sp.Add(*terms)

    def _product(self) -> sp.Expr:
        # A leading sign is a factor of the whole, so that it is not multiplied into the first bracket.
        factors = [self._signs(), self._power()]
        divided = False
        while (kind := self._token.kind) in ("*", "/") or kind in STARTS:
            if kind in ("*", "/"):
                self._take()
                divided = kind == "/"
                factors.append(self._signs())
            elif divided:
                raise InputError(
                    f"at character {self._token.position + 1}, 'a/b c' could be a/(b c) or (a/b) c. Add brackets."
                )
            elif kind == "number" and self._after_number:
                self._fail("an operator")
            start = self._taken
            factor = self._power()
            if kind in ("(", "[") and self._taken - start == 3:
                raise InputError(
                    "a bracket around one number or name, as in h(1), looks like an argument and not a factor. "
                    "Write h_1 for a parameter, or h*1 for a product."
                )
            factors.append(self._raise(factor, sp.S.NegativeOne) if divided else factor)
        self._guard([n for factor in factors for c in [factor.as_coeff_Mul()[0]] for n in (c.p, c.q)])
        return sp.Mul(*factors)

    @staticmethod
    def _guard(numbers: set[int] | list[int]) -> None:
        """Refuse before SymPy multiplies these numbers together."""
        if sum(abs(number).bit_length() - 1 for number in numbers if number) * 0.301 > 2 * limits.allowed(
            limits.DIGITS
        ):
            raise LimitError(f"it has a number of more than {limits.DIGITS:,} digits. Use smaller numbers.")

    def _signs(self) -> sp.Expr:
        negative = False
        while self._token.kind in ("+", "-"):
            negative ^= self._take().kind == "-"
        return sp.S.NegativeOne if negative else sp.S.One

    def _power(self) -> sp.Expr:
        self._depth += 1
        if self._depth > limits.NESTING:
            raise LimitError(f"it is nested more than {limits.NESTING} deep. Flatten it.")
        is_number = self._token.kind == "number"
        value = self._atom()
        if self._token.kind == "^":
            self._take()
            is_number = self._token.kind not in CLOSERS
            value = self._raise(value, self._signs() * self._power())
        self._after_number = is_number
        self._depth -= 1
        return value

    @staticmethod
    def _raise(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        simple = isinstance(base, sp.Symbol | sp.CRootOf)
        if not (simple and exponent.is_Integer and abs(exponent.p) <= limits.EXPONENT) and exponent not in (1, -1):
            measure_power(base, exponent)
        if base == 0 and exponent < 0:
            raise InputError("it divides by zero. Check the denominator.")
        return sp.Pow(base, exponent)

    def _atom(self) -> sp.Expr:
        kind = self._token.kind
        if kind not in STARTS and not (kind == "root" and self._stored):
            self._fail("a number, a name or a bracket")
        token = self._take()
        if kind == "number":
            return from_decimal(token.value)
        if kind == "name":
            return token.value
        if kind == "frac":
            return self._argument() * self._raise(self._argument(), sp.S.NegativeOne)
        if kind == "root":
            return self._root()
        value = self._sum()
        self._expect(CLOSERS[kind])
        return value

    def _argument(self) -> sp.Expr:
        """One argument of \\frac. TeX takes a single digit, as in \\frac12."""
        token = self._token
        if token.kind == "number" and len(token.value) > 1 and token.value.isdigit():
            self._token = Token("number", token.value[1:], token.position + 1)
            return sp.Integer(token.value[0])
        if token.kind not in ("number", "name", "{"):
            self._fail("'{'")
        return self._atom()

    def _root(self) -> sp.Expr:
        """root(k, a0, a1, ...) is the real root number k, counted from 0, of a0 + a1 x + ..."""
        self._expect("(")
        numbers = [self._sum()]
        while self._token.kind == ",":
            self._take()
            numbers.append(self._sum())
        self._expect(")")
        if not all(number.is_Integer for number in numbers) or len(numbers) > limits.DEGREE:
            raise InputError("root(...) takes whole numbers: the root's position, then the coefficients.")
        return exact_root(tuple(number.p for number in numbers[1:]), numbers[0].p)


def parse_expression(text: str, scope: Scope) -> sp.Expr:
    """A rational function, within the size limits."""
    value = Parser(text, scope).expression()
    measure(value)
    return value


def parse_relations(text: str, scope: Scope) -> list[Relation]:
    """Equations and inequalities that all hold, such as `0 < lambda < mu and c >= 0`."""
    found = Parser(text, scope).relations()
    for relation in found:
        measure(relation.left - relation.right)
    return found
