"""What a reader needs beyond the rows of a proof by elimination: each sign in a plain form, and the first passages.

The index of a state solves three linear equations. Their coefficients are the quantities K, T, R and W of the passages
to that state from its two neighbours and from the reset state. `elimination/first_passage.py` defines them.
"""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import sympy as sp

from ...budget import Exhausted, TooLarge, at_most
from ...sequences.case_conditions import grouped, piecewise, same
from ...sequences.normal_form import NormalForm
from ...sequences.region import CaseSplit, StateRegion
from ...sequences.short_forms import FreshLetters, oriented, short_form
from ...sequences.terms import SquareRoot, SumOrProduct, Unsupported, generators, is_zero
from ...signs.conditions import NEGATIVE, NONNEGATIVE, NONPOSITIVE, POSITIVE, ZERO, Constraint, Signs
from ..elimination.argument import EliminationArgument, JoinedObligation, joined_obligations
from ..elimination.birth_death import Rates
from ..elimination.first_passage import NoClosedForm, Passage, ThresholdSide, closed_side
from ..elimination.index_formula import action_on
from ..elimination.passage_recurrences import RecurrenceSide
from .counter_ring import SignSetting
from .sign_claims import SignClaims

PASSAGE_SECONDS = 20.0
"""The time for the closed forms of one side. The recurrences, which are always shown, define the passages without."""
LOOSEST_BOUND = 3
"""By how much a bound on the general states is relaxed, to find one that holds at the ends of the range too."""


class ShownInequality(NamedTuple):
    """That `value` has some signs in the states `where`. `step` and `name` are those of its obligation."""

    step: str
    name: str
    value: sp.Expr
    signs: Signs
    where: sp.Basic


class WrittenSide(NamedTuple):
    """The side from which steps of `step` lead to the threshold, under the `action` there.

    `has_reset_state` says whether the reset state can lie there. The passages are None if only their recurrences are
    known. They are formulas in the threshold, for those that have a neighbour, or the reset state, on this side.
    """

    step: int
    action: int
    has_reset_state: bool
    from_neighbour: Passage | None
    from_reset: Passage | None


class EliminationExposition:
    """`discount` is the one at which the index is worked out, and `rates` are those of the two actions at it."""

    def __init__(self, argument: EliminationArgument, letters: FreshLetters) -> None:
        self._proof, self._letters = argument.proof, letters
        self._model, self._prover = argument.proof.conditions.model, argument.proof.obligations.prover
        model, conditions = self._model, argument.proof.conditions
        self.signs = SignClaims(letters.letter(*"PHABUZ"), letters)
        self.inequalities = list(dict.fromkeys(map(self._inequality, joined_obligations(self._proof, exactly=True))))
        self.discount = model.rules.discount if argument.regular else conditions.discount
        self._states = model.states if argument.regular else conditions.states
        self.rates = [Rates(*self._by_cases(functools.partial(self._rates, a), self._states)) for a in (0, 1)]
        self.sides = [side for step in (1, -1) if (side := self._side(step)) is not None]

    def _inequality(self, joined: JoinedObligation) -> ShownInequality:
        first, expr = joined.obligations[0], joined.expr
        value = expr if expr.is_Rational else self.signs.shown(expr, first.signs, self._setting(joined))
        return ShownInequality(first.step, first.name, value, first.signs, joined.where)

    def _setting(self, joined: JoinedObligation) -> SignSetting:
        """What is known in the most general of the regions, as far as it holds in all the others too."""
        prover, (domain, *others) = self._prover, (obligation.domain for obligation in joined.obligations)
        nearby = prover.laws.near(joined.expr, domain, 1)[0] if prover.laws else []
        facts = [*domain.facts, *(fact.constraint for fact in nearby)]
        for generator in generators(joined.expr):
            if isinstance(generator, SumOrProduct | SquareRoot):
                candidates = (Constraint(generator, signs) for signs in (POSITIVE, NEGATIVE, NONNEGATIVE, NONPOSITIVE))
                facts += [fact for fact in candidates if prover.shows(*fact, domain)][:1]
        known, gaps = [], []
        for expr, signs in facts:
            if signs not in (POSITIVE, NONNEGATIVE, NEGATIVE, NONPOSITIVE):
                continue
            with contextlib.suppress(CaseSplit, Unsupported, ZeroDivisionError):
                expr, strict = prover.normal(-expr if signs & NEGATIVE else expr, domain), not signs & ZERO
                if domain.is_linear(expr):
                    relaxed = (expr - int(strict) + slack for slack in range(LOOSEST_BOUND + 1))
                    gaps += [gap for gap in relaxed if all(part.implies(gap) for part in others)][:1]
                else:
                    options = (True, False) if strict else (False,)
                    holds = (s for s in options if all(prover.shows(expr, _wanted(s), part) for part in others))
                    known += [(expr, s) for s in holds][:1]
        counters = (*self._model.rules.symbols, *self._model.rules.sizes)
        return SignSetting(tuple(known), tuple(gap for gap in gaps if gap.free_symbols), counters, joined.where)

    def _rates(self, action: int, region: StateRegion) -> Rates:
        return self._model.rates(self._model.state, action, region, self.discount, ends=False)

    def _by_cases(self, work: Callable[[StateRegion], tuple[sp.Expr, ...]], base: StateRegion) -> Iterator[sp.Expr]:
        """Each entry of a tuple as one formula, with cases if the parts of the base need them.

        A geometric sum is left open if its ratio may be 1, since its closed form would then divide by 0.
        """
        normal = NormalForm(self._prover.shows, wary=True)
        pieces = list(base.cases(lambda part: [normal(entry, part) for entry in work(part)]))
        for column in zip(*(entries for _, entries in pieces), strict=True):
            groups = grouped([(part, entry) for (part, _), entry in zip(pieces, column, strict=True)], same)
            yield piecewise([(parts, self._short(entry, parts[0])) for parts, entry in groups], base)

    def _short(self, expr: sp.Expr, region: StateRegion) -> sp.Expr:
        return oriented(short_form(expr, self._letters), lambda part: self._prover.sign(part, region))

    def _side(self, step: int) -> WrittenSide | None:
        """None if the state never gets there."""
        model, action = self._model, action_on(step, self._proof.rising)
        inner = self._states.where(*model.bounds(model.state - step))
        beyond_reset = None
        if model.reset_state is not None:
            beyond_reset = self._states.where(Constraint(step * (model.state - model.reset_state), POSITIVE))
        if inner is None or (beyond_reset is None and all(rates.along(-step) == 0 for rates in self.rates)):
            return None

        def passages(region: StateRegion) -> ThresholdSide:
            if not any(recurrence.step == step for recurrence in self._proof.formula.recurrences):
                return closed_side(model, step, action, region, self.discount)
            # These are the sequences of the theorem's formula, since the same letters are asked for again.
            return RecurrenceSide(model, self._prover, self._proof.conditions.names, step, action, self.discount).side(
                region
            )

        found: list[Passage | None] = [None, None]
        failures = NoClosedForm, Unsupported, CaseSplit, ZeroDivisionError, Exhausted, TooLarge
        with contextlib.suppress(*failures), at_most(PASSAGE_SECONDS):
            found[0] = Passage(*self._by_cases(lambda part: passages(part).from_neighbour, inner))
            if beyond_reset is not None:
                found[1] = Passage(*self._by_cases(lambda part: passages(part).from_reset, beyond_reset))
        return WrittenSide(step, action, beyond_reset is not None, *found)

    @property
    def costs_dominate(self) -> bool:
        """Whether the growth under the other action is outweighed by its cost, so that it needed no drift."""
        proved = (obligation for obligation, _ in self._proof.obligations.proved)
        drifts = [obligation for obligation in proved if obligation.name in ("drift", "drift at infinity")]
        if len(drifts) != 1:
            return not drifts
        return not is_zero(self._rates(int(self._proof.rising), drifts[0].region).up)


def _wanted(strict: bool) -> Signs:
    return POSITIVE if strict else NONNEGATIVE
