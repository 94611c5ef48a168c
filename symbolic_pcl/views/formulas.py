"""Rational functions and conditions, printed in rising powers as people write them."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any

import sympy as sp
from flint import fmpz

from ..algebra.names import key, sort_symbols
from .escape import in_math, symbol_latex

SHOWN_TERMS = 12
SHOWN_DIGITS = 24
SHOWN_CHARACTERS = 100


def split_fraction(expr: sp.Expr) -> tuple[bool, list[sp.Expr], list[sp.Expr]]:
    """Whether a product has a minus sign, and its factors above and below the line."""
    coefficient, rest = expr.as_coeff_Mul(rational=True)
    top = [sp.Integer(abs(coefficient.p))] if abs(coefficient.p) != 1 else []
    bottom = [sp.Integer(coefficient.q)] if coefficient.q != 1 else []
    for factor in sorted(sp.Mul.make_args(rest), key=_factor_rank):
        if factor.is_Pow and factor.exp.is_negative:
            bottom.append(factor.base ** (-factor.exp))
        elif factor != 1:
            top.append(factor)
    return bool(coefficient < 0), top or [sp.S.One], bottom


def _factor_rank(factor: sp.Expr) -> tuple[Any, ...]:
    base = factor.base if factor.is_Pow else factor
    if base.is_Symbol:
        return 0, base.name not in ("beta", "alpha"), key(base.name)
    return 1, len(base.args), sp.default_sort_key(base) if len(base.args) < 6 else ()


def ordered_terms(expr: sp.Expr) -> list[sp.Expr]:
    """By rising degree, except that a sum does not begin with a minus if it need not."""
    symbols = sort_symbols(expr.free_symbols) or sorted(expr.atoms(sp.CRootOf), key=str)

    def rank(term: sp.Expr) -> tuple[int, list[int]]:
        powers = dict(factor.as_base_exp() for factor in sp.Mul.make_args(term))
        exponents = [int(powers.get(symbol, 0)) for symbol in symbols]
        return sum(exponents), [-exponent for exponent in exponents]

    terms = sorted(expr.args, key=rank)
    first = next((i for i, term in enumerate(terms) if term.as_coeff_Mul()[0] > 0), 0)
    if first and len(symbols) == 1 and terms[-1].as_coeff_Mul()[0] > 0:
        return terms[::-1]
    return [terms.pop(first), *terms] if len(terms) == 2 or rank(terms[first])[0] == rank(terms[0])[0] else terms


def chains(relations: list[sp.Rel]) -> list[list[Any]]:
    """Relations as chains [a, op, b, op, c, ...], so that 0 < p and p < 1 read 0 < p < 1."""
    links = [(r.rhs, r.reversed.rel_op, r.lhs) if ">" in r.rel_op else (r.lhs, r.rel_op, r.rhs) for r in relations]
    order = sort_symbols(symbol for relation in relations for symbol in relation.free_symbols)
    links.sort(
        key=lambda link: sorted((order.index(s) for s in link[0].free_symbols | link[2].free_symbols), reverse=True)
    )
    found = [list(link) for link in links]

    def joins(a: list[Any], b: list[Any]) -> bool:
        return a is not b and a[-1] == b[0] and not b[0].is_number and "<" in a[1] and "<" in b[1]

    while pair := next(((a, b) for a in found for b in found if joins(a, b)), None):
        pair[0].extend(pair[1][1:])
        found = [chain for chain in found if chain is not pair[1]]
    return [
        [chain[2], chain[1].replace("<", ">"), chain[0]] if len(chain) == 3 and chain[0].is_number else chain
        for chain in found
    ]


class TextPrinter:
    """Plain text that the package's own grammar reads back, unless it is abridged.

    `name_root` gives the name under which an algebraic number is shown.
    """

    times, gap, infinity, conjunction, disjunction = "*", "...", "oo", " and ", " or "
    relations: Mapping[str, str] = {"==": "="}

    def __init__(self, name_root: Callable[[sp.Expr], str], *, abridge: bool = False) -> None:
        self.name_root = name_root
        self.names: Mapping[str, str] = {}
        self.abridge = abridge
        self.abridged = False
        self.seen: set[str] = set()

    def __call__(self, expr: sp.Basic) -> str:
        if expr.is_Integer:
            return ("-" if expr.p < 0 else "") + self.digits(self._abridged_digits(str(fmpz(abs(expr.p)))))
        if isinstance(expr, sp.Symbol):
            name = expr.name
            if not expr.is_Dummy:  # a Dummy is a name that the page made up
                name = self.names.get(key(name), name)
                self.seen.add(key(name).split("_")[0])
            return self.symbol(name)
        if expr.is_Add:
            common = math.lcm(*(term.as_coeff_Mul(rational=True)[0].q for term in expr.args))
            return self.sum(expr) if common == 1 else self.fraction([common * expr], [sp.Integer(common)])
        if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
            base = self(expr.base)
            return self.power(
                base if isinstance(expr.base, sp.Symbol | sp.CRootOf) else self.bracket(base), int(expr.exp)
            )
        if expr.is_Rational or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
            negative, top, bottom = split_fraction(expr)
            return ("-" if negative else "") + (self.fraction(top, bottom) if bottom else self.product(top))
        if expr in (sp.oo, -sp.oo):
            return ("-" if expr < 0 else "") + self.infinity
        if isinstance(expr, sp.CRootOf):
            return self.name_root(expr)
        if isinstance(expr, sp.Or):
            parts = self._first(sorted(expr.args, key=lambda arg: len(arg.args)), self, 3)
            return self.disjunction.join(self.bracket(part) if self.conjunction in part else part for part in parts)
        if isinstance(expr, sp.And | sp.Rel):
            return self.conjunction.join(self._first(chains(list(sp.And.make_args(expr))), self._chain, 12))
        return self.other(expr)

    def _first(self, items: list[Any], write: Callable[[Any], str], shown: int) -> list[str]:
        cut = self.abridge and len(items) > shown + 1
        self.abridged |= cut
        return [*map(write, items[:shown]), self.gap] if cut else list(map(write, items))

    def _chain(self, chain: list[Any]) -> str:
        return " ".join(self.relations.get(item, item) if isinstance(item, str) else self(item) for item in chain)

    def _abridged_digits(self, digits: str) -> str:
        if self.abridge and len(digits) > SHOWN_DIGITS:
            self.abridged = True
            return digits[:6] + self.gap + digits[-3:]
        return digits

    def sum(self, expr: sp.Expr) -> str:
        terms = ordered_terms(expr)
        shown: list[str] = []
        for term in terms:
            if (
                self.abridge
                and (len(shown) == SHOWN_TERMS or self.length("".join(shown)) > SHOWN_CHARACTERS)
                and len(terms) > len(shown) + 1
            ):
                self.abridged = True
                shown.append(f" + {self.gap}")
                break
            text = self(term)
            shown.append(text if not shown else f" - {text[1:]}" if text.startswith("-") else f" + {text}")
        return "".join(shown)

    def product(self, factors: list[sp.Expr]) -> str:
        return self.times.join(self.bracket(self(factor)) if factor.is_Add else self(factor) for factor in factors)

    def fraction(self, top: list[sp.Expr], bottom: list[sp.Expr]) -> str:
        above, below = self.product(top), self.product(bottom)
        return f"{above}/{self.bracket(below) if len(bottom) > 1 else below}"

    def length(self, text: str) -> float:
        return len(text)

    def digits(self, digits: str) -> str:
        return digits

    def symbol(self, name: str) -> str:
        return name if re.fullmatch("[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*", name) else f"`{name}`"

    def bracket(self, text: str) -> str:
        return f"({text})"

    def power(self, base: str, exponent: int) -> str:
        return f"{base}**{exponent}"

    def other(self, expr: sp.Basic) -> str:
        return str(expr)


def width(latex: str) -> float:
    """An upper estimate, in ems, of the width of math-mode LaTeX from `LatexPrinter`."""
    group = r"\{((?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*)\}"
    while match := re.search(rf"\\frac{group}{group}", latex):
        latex = latex[: match.start()] + max(match[1], match[2], key=width) + "0" + latex[match.end() :]
    latex = re.sub(r"\\(left|right|text|mathit|mathrm|allowbreak)(?![a-z])", "", latex)
    latex = re.sub(r"\\[A-Za-z]+", "a", re.sub(r"\\([lgn]e|infty|ldots|approx)(?![a-z])", "+", latex))
    sizes = {"[0-9(),./]": 0.5, "[a-z]": 0.62, "[A-Z#%&$]": 0.9, "[mwMW]": 0.27, "[-+=<>]": 1.35}
    return sum(size * len(re.findall(pattern, latex)) for pattern, size in sizes.items())


class LatexPrinter(TextPrinter):
    """Math-mode LaTeX.

    With `name_long`, a fraction wider than `room` ems has its long factors replaced by the names that
    this gives. What is still too wide is set on one level, where TeX can break it.
    """

    times, gap, infinity = " ", r"\ldots ", r"\infty"
    conjunction, disjunction = r"\ \text{and}\ \allowbreak ", r"\quad\text{or}\quad\allowbreak "
    relations: Mapping[str, str] = {"==": "=", "<=": r"\le", ">=": r"\ge", "!=": r"\ne"}
    room = 24.0

    def __init__(
        self,
        name_root: Callable[[sp.Expr], str],
        *,
        abridge: bool = False,
        names: Mapping[str, str] | None = None,
        name_long: Callable[[sp.Expr], sp.Symbol] | None = None,
    ) -> None:
        super().__init__(name_root, abridge=abridge)
        self.names = names or {}
        self.name_long = name_long

    def fraction(self, top: list[sp.Expr], bottom: list[sp.Expr]) -> str:
        def stacked() -> list[str]:
            return [self(side[0]) if len(side) == 1 else self.product(side) for side in (top, bottom)]

        if self.name_long and max(map(width, stacked())) > self.room:
            top, bottom = ([self._shortened(factor) for factor in side] for side in (top, bottom))
            if max(map(width, stacked())) > self.room:
                return super().fraction(top, bottom).replace("/", r"/\allowbreak ")
        return r"\frac{{{}}}{{{}}}".format(*stacked())

    def _shortened(self, factor: sp.Expr) -> sp.Expr:
        base, exponent = factor.as_base_exp()
        assert self.name_long is not None
        return self.name_long(base) ** exponent if base.is_Add and width(self(base)) > self.room / 3 else factor

    def product(self, factors: list[sp.Expr]) -> str:
        text = super().product(factors)
        return text.replace(") (", r")\allowbreak (") if self.name_long and width(text) > self.room else text

    def length(self, text: str) -> float:
        return 2 * width(text)

    def digits(self, digits: str) -> str:
        if self.name_long is None or len(digits) <= 40:
            return digits
        return r"\allowbreak ".join(digits[i : i + 10] for i in range(0, len(digits), 10))

    def symbol(self, name: str) -> str:
        return symbol_latex(name)

    def bracket(self, text: str) -> str:
        tall = r"\frac" in text and (self.name_long is None or width(text) <= self.room)
        return rf"\left({text}\right)" if tall else f"({text})"

    def power(self, base: str, exponent: int) -> str:
        return f"{base}^{{{exponent}}}"

    def other(self, expr: sp.Basic) -> str:
        return str(sp.latex(expr)) if isinstance(expr, sp.Expr) else in_math(str(expr).lower())


def to_text(expr: sp.Basic, *, abridge: bool = False) -> str:
    """Exact text. An algebraic number is written as the `root(...)` that stored results use."""

    def spell_root(root: sp.Expr) -> str:
        return f"root({', '.join(str(fmpz(int(n))) for n in (root.index, *reversed(root.poly.all_coeffs())))})"

    return TextPrinter(spell_root, abridge=abridge)(expr)
