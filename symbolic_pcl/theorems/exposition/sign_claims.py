"""The factors of a proof's inequalities, each in a form whose sign is plain, or else named and proved by induction.

To show f(m) >= 0 for a gap m >= 0, show f(0) >= 0 and f(m + 1) - b f(m) >= 0 for some b >= 0. If b is the base of one
of the powers in f, the step is simpler than f. Its factors are treated in the same way.

>>> beta, k = sp.symbols("beta k")
>>> claims = SignClaims("P", FreshLetters(["beta", "k"]))
>>> setting = SignSetting(((beta, True), (1 - beta, True)), gaps=(k,), counters=(k,))
>>> claims.shown(k * (1 - beta) - 1 + Power(beta, k), NONNEGATIVE, setting)
P_1(k)
>>> [step[:2] for step in claims.claims[0].derivation.steps]
[(((1, P_1(0)),), 0), (((1, P_1(k + 1)), (-beta, P_1(k))), k*Bracket(1 - beta)**2)]
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import sympy as sp

from ...algebra.rings import Poly, Ratio
from ...budget import TooLarge
from ...sequences.closed_forms.proofs import INDUCTION
from ...sequences.short_forms import FreshLetters, short_form, size
from ...sequences.terms import Power, collect, factored, generators, sequence_terms, to_expr
from ...signs.conditions import NONNEGATIVE, NONZERO, POSITIVE, Signs
from .counter_ring import CounterRing, SignSetting, with_joined_powers
from .plain_forms import LONGEST_DIVIDED, SHORT, PlainForm, bracketed, product_form

LONGEST_UNNAMED = 11
"""The size of the longest factor that is written out wherever it stands. That is about a third of a line."""
LONGEST_BEFORE_INDUCTION = 12
"""For a factor with more terms, an induction is tried before a plain form, which would fill several lines."""
DEEPEST_INDUCTION = 5
"""How many inductions may be nested. Each removes one power, or lowers one degree."""
MOST_INDUCTIONS = 25
"""How many inductions are tried for one factor."""
MOST_DIVIDED_IN_ALL = 8_000
"""After the searches of one document have divided so many terms, which takes about ten seconds, only short factors
are explained. A document that needs more is too long to check by hand anyway."""
LONGEST_ARRANGED = 40
"""A coefficient with more terms is only factored, since looking for a shorter arrangement would take long."""


class SignStep(NamedTuple):
    """A combination of values of a claim's term, as pairs of a coefficient and a term, equals `value`."""

    combination: tuple[tuple[sp.Expr, sp.Expr], ...]
    value: sp.Expr
    where: sp.Basic = sp.true


class SignDerivation(NamedTuple):
    """A proof by one of the rules of `closed_forms/proofs.py`. The value of each step shows its sign by its factors.

    In an induction the first values come first, and the last step is the inductive one.
    """

    rule: str
    steps: tuple[SignStep, ...]


Deriver: TypeAlias = Callable[[sp.Expr], SignDerivation | None]


class SignClaim(NamedTuple):
    """That a `term` such as P_1(k), which stands for `value`, has some signs `where` the counters are.

    Either the value `is_plain`, or there is a `derivation`. With neither, the sign is left to the machine's proof.
    """

    term: sp.Expr
    value: sp.Expr
    signs: Signs
    where: sp.Basic
    is_plain: bool = False
    derivation: SignDerivation | None = None


class SignClaims:
    """Collects the `claims` of one document, each after those that it uses, and the `sources` that they rest on."""

    def __init__(self, letter: str, letters: FreshLetters) -> None:
        self._letter, self._letters = letter, letters
        self.claims: list[SignClaim] = []
        self.sources: dict[sp.Basic, None] = {}
        self._shown: dict[sp.Expr, list[tuple[SignSetting, Signs, PlainForm]]] = {}
        self._inductions_left = self._divided = 0

    def spell(self, generator: sp.Expr) -> sp.Expr:
        return short_form(generator, self._letters)

    def arranged(self, expr: sp.Expr, counters: tuple[sp.Symbol, ...]) -> sp.Expr:
        """A polynomial by its terms in the counters, with each coefficient in a short form."""

        def short(part: sp.Expr) -> sp.Expr:
            is_long = len(sp.Add.make_args(part)) > LONGEST_ARRANGED
            form = factored(part).replace(Power, sp.Pow) if is_long else self.spell(part)
            return sp.Mul(*(bracketed(base) ** k for base, k in (x.as_base_exp() for x in sp.Mul.make_args(form))))

        if not (counters and expr.has(*counters)):
            return expr if len(sp.Add.make_args(expr)) > LONGEST_ARRANGED else self.spell(expr)
        terms = collect(expr, lambda generator: generator.has(*counters)).items()
        spelled = {x: bracketed(self.spell(x.base)) ** x.exponent for x in expr.atoms(Power)}
        return with_joined_powers(sp.Add(*(self._monomial(key, spelled) * short(part) for key, part in terms)))

    def _monomial(self, monomial: sp.Expr, powers: dict[sp.Expr, sp.Expr]) -> sp.Expr:
        """Each power keeps its own base, whose sign is known."""
        return monomial.xreplace({x: powers.get(x) or bracketed(self.spell(x)) for x in generators(monomial)})

    def shown(self, expr: sp.Expr, signs: Signs, setting: SignSetting, derive: Deriver | None = None) -> sp.Expr:
        """A factor that is proved to be positive, at least 0, or not 0, as the document is to show it.

        If no short proof is found here, `derive` is asked for one. It is given the term that stands for the factor.
        """
        for earlier, proved, known in self._shown.setdefault(expr, []):
            if _implies(setting, earlier) and (known.strict or signs == proved):
                return bracketed(known.expr)
        form = None
        has_time = self._divided < MOST_DIVIDED_IN_ALL
        if signs != NONZERO and len(sp.Add.make_args(expr)) <= (LONGEST_DIVIDED if has_time else SHORT):
            form = self._explained(expr, signs == POSITIVE, setting)
        if form is None:
            value = self.arranged(expr, setting.counters)
            # The claims that the derivation brings in come first, so the term has its number only afterwards.
            unnumbered = named(f"{self._letter}_x{len(self._shown)}", value, setting.counters)
            derivation = derive(unnumbered) if derive and has_time else None
            form = PlainForm(self._term(value, setting), signs == POSITIVE)
            derivation = derivation and _renamed(derivation, unnumbered, form.expr)
            self.claims.append(SignClaim(form.expr, value, signs, setting.where, derivation=derivation))
        self.sources |= dict.fromkeys(sorted(form.sources, key=sp.default_sort_key))
        self._shown[expr].append((setting, signs, form))
        return bracketed(form.expr)

    def _term(self, value: sp.Expr, setting: SignSetting) -> sp.Expr:
        return named(f"{self._letter}_{len(self.claims) + 1}", value, setting.counters)

    def _explained(self, expr: sp.Expr, strict: bool, setting: SignSetting) -> PlainForm | None:
        """The equation of a root is used only if it must be, since it makes an identity harder to check."""
        for option in dict.fromkeys([setting._replace(eliminated=()), setting]):
            count, self._inductions_left = len(self.claims), MOST_INDUCTIONS
            with contextlib.suppress(TooLarge, ZeroDivisionError):
                ring = CounterRing(expr, option, self.spell)
                if form := self._product(ring, ring.value, strict, option, depth=0):
                    return form
            del self.claims[count:]
        return None

    def _product(
        self, ring: CounterRing, value: Ratio, strict: bool, setting: SignSetting, depth: int
    ) -> PlainForm | None:
        if not value.num:
            return None if strict else PlainForm(sp.S.Zero, False)
        (top, above), (bottom, below) = ring.ring.factor(value.num), ring.ring.factor(value.den)
        number, forms = sp.Rational(int(top), int(bottom)), []
        for factor, exponent in (*above, *((factor, -exponent) for factor, exponent in below)):
            for sign in (1, -1):
                if form := self._factor(ring, sign * factor, strict or exponent < 0, setting, depth):
                    break
            else:
                return None
            number *= sign ** abs(exponent)
            forms.append((form, exponent))
        found = product_form(number, forms)
        return found._replace(expr=with_joined_powers(found.expr)) if number > 0 else None

    def _factor(
        self, ring: CounterRing, poly: Poly, strict: bool, setting: SignSetting, depth: int
    ) -> PlainForm | None:
        """An induction is preferred to a long plain form, since its first value and its step usually factor."""
        if len(poly) > LONGEST_BEFORE_INDUCTION and (form := self._by_induction(ring, poly, strict, setting, depth)):
            return form
        search = ring.search(poly if depth else None)
        form = search.find(poly)
        self._divided += search.divided
        if form is None or (strict and not form.strict):
            return (
                None if len(poly) > LONGEST_BEFORE_INDUCTION else self._by_induction(ring, poly, strict, setting, depth)
            )
        value = ring.spelled(form.expr)
        if size(value) <= LONGEST_UNNAMED:
            return form._replace(expr=value)
        # A term such as C(2) exists only at some sizes.
        where = setting.where if value.has(*setting.counters) or sequence_terms(value) else sp.true
        claim = SignClaim(self._term(value, setting), value, _signs(form.strict), where, is_plain=True)
        earlier = next((c for c in self.claims if c[1:] == claim[1:]), None)
        self.claims += [claim] * (earlier is None)
        return form._replace(expr=(earlier or claim).term)

    def _by_induction(
        self, ring: CounterRing, poly: Poly, strict: bool, setting: SignSetting, depth: int
    ) -> PlainForm | None:
        if depth >= DEEPEST_INDUCTION or ring.is_opaque(poly) or ring.is_seen_negative(poly):
            return None
        one, count = ring.ring.one, len(self.claims)
        options = [(gap, b) for gap in range(len(ring.gaps)) for b in ring.bases(poly, gap)]
        # With b = 0 the first value is merely set apart, for a step that holds only from a later value on.
        options += [(gap, Ratio(ring.ring.zero, one)) for gap in dict(options)]
        for gap, b in options:
            rise = ring.advanced(poly, gap) - b * Ratio(poly, one)
            if self._inductions_left <= 0 or ring.is_seen_negative(rise.num * rise.den):
                continue
            self._inductions_left -= 1
            first = self._product(ring, Ratio(ring.at_start(poly, gap), one), strict, setting, depth + 1)
            step = first and self._product(ring, rise, strict and not b.num, setting, depth + 1)
            multiplier = step and self._product(ring, b, False, setting, depth + 1)
            if first and step and multiplier:
                value = ring.arranged(to_expr(ring.ring, poly))
                term, strict = self._term(value, setting), first.strict and (bool(b.num) or step.strict)
                start = at_least_zero(ring.gaps[gap], setting.counters, "==")
                rise_terms = (sp.S.One, term.xreplace(ring.shift(gap))), (-multiplier.expr, term)
                first_value = SignStep(((sp.S.One, term.xreplace({start.lhs: start.rhs})),), first.expr)
                induction = SignDerivation(INDUCTION, (first_value, SignStep(rise_terms, step.expr)))
                where = sp.And(*(at_least_zero(x, setting.counters) for x in ring.gaps))
                self.claims.append(SignClaim(term, value, _signs(strict), where, derivation=induction))
                return PlainForm(term, strict, first.sources | step.sources | multiplier.sources)
            del self.claims[count:]
        return None


def named(name: str, value: sp.Expr, counters: tuple[sp.Symbol, ...]) -> sp.Expr:
    """A name for a value, with the counters on which it depends as its arguments."""
    arguments = [counter for counter in counters if counter in value.free_symbols]
    return sp.Function(name)(*arguments) if arguments else sp.Symbol(name)


def at_least_zero(gap: sp.Expr, counters: tuple[sp.Symbol, ...], op: str = ">=") -> sp.Basic:
    """A relation such as k - x - 2 >= 0, solved for the first of the counters that it has."""
    counter = next(counter for counter in counters if gap.has(counter))
    slope = gap.coeff(counter)
    return sp.Rel(counter, counter - gap / slope, op if slope > 0 else op.replace(">", "<"), evaluate=False)


def _signs(strict: bool) -> Signs:
    return POSITIVE if strict else NONNEGATIVE


def _implies(setting: SignSetting, other: SignSetting) -> bool:
    """Whether all that may be used in the other setting holds in this one."""
    if setting.where == other.where:
        return set(other.known) <= set(setting.known)
    is_narrower = all(any((gap - own).is_nonnegative for own in setting.gaps) for gap in other.gaps)
    return is_narrower and not other.where.has(sp.Eq, sp.Or) and set(other.known) <= set(setting.known)


def _renamed(derivation: SignDerivation, old: sp.Expr, new: sp.Expr) -> SignDerivation:
    def renamed(term: sp.Expr) -> sp.Expr:
        return new.func(*term.args) if old.args and term.func == old.func else new if term == old else term

    steps = (x._replace(combination=tuple((c, renamed(term)) for c, term in x.combination)) for x in derivation.steps)
    return derivation._replace(steps=tuple(steps))
