"""The closed forms of a proof by marginal work, written as products of short or named factors."""

from __future__ import annotations

from typing import NamedTuple

import sympy as sp

from ...algebra.rings import Poly, Ratio
from ...sequences.closed_forms.field import FirstOrder, Generator, Keyed, QuadraticRoot, Unspecified, negated
from ...sequences.closed_forms.positions import CounterRegion, Position, X
from ...sequences.closed_forms.proofs import SignProof
from ...sequences.closed_forms.writing import FormulaWriter
from ...sequences.short_forms import FreshLetters, size
from ...signs.conditions import NEGATIVE, NONNEGATIVE, NONPOSITIVE, NONZERO, POSITIVE, ZERO, Signs
from ..marginal_work.argument import MarginalWorkArgument
from .counter_ring import SignSetting, with_joined_powers
from .plain_forms import bracketed, unbracketed
from .proof_trees import ProofFollower
from .sign_claims import LONGEST_UNNAMED, SignClaims, named

ONE_SIGN = {POSITIVE: 1, NONNEGATIVE: 1, NEGATIVE: -1, NONPOSITIVE: -1}


class NamedRoot(NamedTuple):
    """`symbol` equals `value`, makes the `quadratic` vanish, and satisfies the `bounds`."""

    symbol: sp.Symbol
    value: sp.Expr
    quadratic: sp.Expr
    bounds: tuple[sp.Basic, ...]


class NamedSeries(NamedTuple):
    """`term` is the sum or product `value`. At the next level it is `following`, which is what a substitution needs."""

    term: sp.Expr
    value: sp.Expr
    following: sp.Expr


class FactorWriter(FormulaWriter):
    """`prover` is that of the sizes at hand. `definitions` are the long factors whose signs do not matter."""

    def __init__(self, argument: MarginalWorkArgument, letters: FreshLetters) -> None:
        model = argument.search.attempts[0].model
        symbols = {**model.shape.counters, "k": argument.threshold}
        super().__init__(model.prover, symbols, letters)
        self.prover, self._argument = model.prover, argument
        self.counters = tuple(symbols[counter] for counter in "xkn" if counter in symbols)
        self.signs = SignClaims(letters.letter(*"PABHUZ"), letters)
        self._unsigned_letter, self._series_letter = letters.letter(*"NMBUZO"), letters.letter(*"YJUZOE")
        self.definitions: dict[sp.Expr, sp.Expr] = {}
        self._names: dict[sp.Expr, sp.Lambda] = {}
        self.roots: dict[QuadraticRoot, NamedRoot] = {}
        self.series: dict[FirstOrder, NamedSeries] = {}
        self._root_symbols: dict[QuadraticRoot, sp.Symbol] = {}
        self._series_names: dict[FirstOrder, sp.FunctionClass] = {}
        self._written: dict[Keyed, sp.Expr] = {}
        self._deriving: list[Keyed] = []
        self.condition = argument.condition

    def _generator(self, generator: Generator) -> sp.Expr:
        """A root, a sum and a product each have a letter, which is defined once."""
        kind = generator.kind
        if isinstance(kind, QuadraticRoot):
            if kind not in self._root_symbols:
                number = "".join(f"_{len(self._root_symbols) + 1}" for _ in self._root_symbols)
                z = self._root_symbols[kind] = sp.Symbol(self._letters.letter("z", "zeta", "xi", "chi") + number)
                self.roots[kind] = self._named_root(kind, z)
            return self._root_symbols[kind]
        if isinstance(kind, FirstOrder):
            if kind not in self._series_names:
                name = self._series_names[kind] = sp.Function(f"{self._series_letter}_{len(self._series_names) + 1}")
                term = name(self.position(X))
                ratio, forcing = (self.signs.spell(self._in_generators(x, {})) for x in (kind.ratio, kind.forcing))
                value = self._spelled(self._solution(kind, X))
                self.series[kind] = NamedSeries(term, value, bracketed(ratio) * term + forcing)
            return self._series_names[kind](self.position(generator.position))
        return super()._generator(generator)

    def _named_root(self, root: QuadraticRoot, z: sp.Symbol) -> NamedRoot:
        a, b, c = (self._polynomial(poly, {}) for poly in (root.a, root.b, root.c))
        own = self._field.value(root, X)
        bounds = []
        for limit in (0, 1):
            signs = self.prover.signs(own - self._field.number(limit))
            bounds += [sp.Rel(z, limit, ">" if signs == POSITIVE else "<")] * (signs in (POSITIVE, NEGATIVE))
        value = self._spelled(super()._generator(Generator(root, Position.number(0))))
        return NamedRoot(z, value, bracketed(a) * z**2 - bracketed(-b) * z + c, tuple(bounds))

    def _setting(self, poly: Poly, region: CounterRegion) -> SignSetting:
        """What the prover knows about a factor's generators, on the part of the region that matters to it."""
        field = self._field
        generators = field.occurring(field.of(poly))
        has_terms = any(isinstance(generator.kind, Unspecified | FirstOrder) for generator in generators)
        for counter in set(region.counters) - field.counters(field.of(poly)) - ({"n"} if has_terms else set()):
            region = region.without(counter)
        knowledge = self.prover.facts.near(poly, region, 1, (), True) if has_terms else self.prover.facts.parameters
        facts = [(fact, signs) for fact, signs in knowledge.bounds if signs in ONE_SIGN]
        known = [(self._polynomial(ONE_SIGN[signs] * fact, {}), not signs & ZERO) for fact, signs in facts]
        eliminated: list[tuple[sp.Symbol, sp.Expr]] = []
        expr = self._polynomial(poly, {})
        for root in (root for root in self.roots.values() if expr.has(root.symbol)):
            known += [(bound.gts - bound.lts, True) for bound in root.bounds]
            eliminated += self._elimination(root, eliminated)
        for generator in generators:
            if isinstance(generator.kind, FirstOrder):
                own, signs = self._generator(generator), self.prover.signs(field.value(*generator), region)
                known += [(ONE_SIGN[signs] * own, not signs & ZERO)] if signs in ONE_SIGN else []
        gaps = tuple(gap for gap, signs in self.bounds(region) if signs == NONNEGATIVE)
        return SignSetting(tuple(known), gaps, self.counters, self._argument.condition(region), tuple(eliminated))

    def _elimination(
        self, root: NamedRoot, earlier: list[tuple[sp.Symbol, sp.Expr]]
    ) -> list[tuple[sp.Symbol, sp.Expr]]:
        """The root's equation, solved for a parameter in which it is linear. The discount is the first choice."""
        equation = unbracketed(root.quadratic)
        for symbol, value in earlier:
            equation = equation.xreplace({symbol: value})
        equation = sp.expand(sp.numer(sp.together(equation)))
        symbols = sorted(equation.free_symbols - set(self._root_symbols.values()), key=sp.default_sort_key)
        for symbol in sorted(symbols, key=lambda symbol: symbol != self._argument.discount):
            if sp.degree(equation, symbol) == 1:
                return [(symbol, -equation.coeff(symbol, 0) / equation.coeff(symbol, 1))]
        return []

    def has_name(self, expr: sp.Expr) -> bool:
        terms = (*self.definitions.values(), *(claim.term for claim in self.signs.claims))
        return expr.has(*terms, *self._root_symbols.values(), *self._series_names.values())

    def factor(self, poly: Poly, region: CounterRegion, signs: Signs | None) -> sp.Expr:
        """An irreducible polynomial. Unless `signs` is None, it is written so as to show its sign on the region."""
        expr = self._polynomial(poly, {})
        if signs is not None:
            proved = (proof := self.prover.proof(self._field.of(poly), region, strict=not signs & ZERO)).signs
            if proved in ONE_SIGN or proved == NONZERO:
                sign = ONE_SIGN.get(proved, 1)
                claimed = NONZERO if proved == NONZERO else NONNEGATIVE if proved & ZERO else POSITIVE
                shown = sign * self._claimed(sign * poly, claimed, region, proof)
                self._written.setdefault(Keyed(poly), shown)
                return shown
        if (key := Keyed(poly)) not in self._written:
            known = self.prover.facts.parameters.known.get(key, 0)
            sign = ONE_SIGN.get(known, 1)
            value = self.signs.arranged(sign * expr, self.counters)
            if size(value) > LONGEST_UNNAMED:
                value = self._name_of(sign * expr, value)
            self._written[key] = sign * bracketed(value)
        return self._written[key]

    def _name_of(self, expr: sp.Expr, arranged: sp.Expr) -> sp.Expr:
        """Polynomials that differ only in their sign, or in having the threshold for the level, share one name."""
        own = [counter for counter in self.counters if expr.has(counter)]
        level, threshold = self.counters[:2]
        key = expr if level in own else expr.xreplace({threshold: level})
        if -key in self._names:
            return -self._names[-key](*own)
        if key not in self._names:
            term = named(f"{self._unsigned_letter}_{len(self.definitions) + 1}", arranged, self.counters)
            self._names[key] = sp.Lambda(tuple(own), self.definitions.setdefault(arranged, term))
        return self._names[key](*own)

    def product(self, value: Ratio, region: CounterRegion, signs: Signs | None = None) -> sp.Expr:
        """A closed form in factors. Those of the denominator show their signs, and with `signs` so do the others."""
        field = self._field
        value = field.simplified(field.on(value, region))
        if field.is_zero(value):
            return sp.S.Zero
        number, factors = field.factor_ratio(value)
        if signs is not None and signs in ONE_SIGN and not self._has_signed_factors(value, region, signs):
            return self._as_a_whole(value if ONE_SIGN[signs] > 0 else negated(value), region, signs) * ONE_SIGN[signs]
        shown = (self.factor(poly, region, NONZERO if k < 0 else signs) ** k for poly, k in factors)
        return with_joined_powers(sp.Mul(number, *shown))

    def _has_signed_factors(self, value: Ratio, region: CounterRegion, signs: Signs) -> bool:
        odd = (poly for poly, exponent in self._field.factor_ratio(value)[1] if exponent % 2)
        return all(self.prover.proof(self._field.of(x), region, not signs & ZERO).signs in ONE_SIGN for x in odd)

    def _as_a_whole(self, value: Ratio, region: CounterRegion, signs: Signs) -> sp.Expr:
        """Some factors change sign together, as they do with a negative base, so the claim is about their product."""
        field, whole = self._field, self._field.ring.one
        for poly, exponent in field.factor_ratio(value)[1]:
            if exponent % 2 and self.prover.proof(field.of(poly), region, not signs & ZERO).signs not in ONE_SIGN:
                whole *= poly
        proof = self.prover.proof(field.of(whole), region, not signs & ZERO)
        whole *= ONE_SIGN.get(proof.signs, 0) or ONE_SIGN[self.prover.signs(value / field.of(whole), region)]
        shown = self._claimed(whole, NONNEGATIVE if signs & ZERO else POSITIVE, region, proof)
        return shown * self.product(value / field.of(whole), region, signs)

    def _claimed(self, poly: Poly, signs: Signs, region: CounterRegion, proof: SignProof) -> sp.Expr:
        """The prover's own `proof` is followed if no shorter one is found."""
        expr, key = self._polynomial(poly, {}), Keyed(poly)
        derive = None if key in self._deriving else ProofFollower(self, poly, signs, proof).derivation
        self._deriving.append(key)  # so that no sign is made to rest on itself
        shown = self.signs.shown(expr, signs, self._setting(poly, region), derive)
        self._deriving.pop()
        return shown

    def terms(self, value: Ratio, region: CounterRegion) -> sp.Expr:
        """A closed form as a sum of terms such as x, r**x or 1, each with its coefficient in factors."""
        field = self._field
        value = field.simplified(field.on(value, region))
        moving = field.moving("x", value.num)
        parts = field.split(value.num, moving).items()
        return sp.Add(*(self.product(field.monomial(moving, key) * Ratio(x, value.den), region) for key, x in parts))
