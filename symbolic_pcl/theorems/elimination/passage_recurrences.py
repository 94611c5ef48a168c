"""First-passage quantities that have no closed form, as named sequences with recurrences.

The quantities K, T, R and W, and their recurrence, are those of `first_passage`. Two things keep the number of
sequences small. Without a reset, K is alpha T. And a reward or work that is a polynomial in the state can often be
written in terms of T and K, by solving Poisson's equation. Sequences above the threshold carry a bar, and those of the
passage from the reset state a hat or a tilde.

>>> import symbolic_pcl as pcl
>>> moves = {"i - 1": 2}, {"i - 1": 2, "i + 1": 1}
>>> queue = pcl.RuleBandit.from_rates("0 <= i <= n", *moves, C0="i", C1="i", theta="1 if i < n else 0", alpha=1)
>>> pcl.derive(queue).recurrences[0].meaning
'time'
"""

from __future__ import annotations

import sympy as sp

from ...sequences.case_conditions import by_cases
from ...sequences.inequalities import Prover
from ...sequences.recurrences import Recurrence
from ...sequences.region import StateRegion
from ...sequences.short_forms import FreshLetters
from ...sequences.terms import collect, combination, factored, factors, fraction, generators, is_zero
from ...signs.conditions import NONZERO
from .birth_death import BirthDeathModel, Rates
from .first_passage import Passage, ThresholdSide

POTENTIAL_DEGREE = 4
"""The highest degree of a polynomial solution of Poisson's equation. It covers costs up to the third degree."""
LETTERS = {"loss": "KJ", "time": "TUX", "reward": "RYM", "cost": "CYM", "work": "WBN"}
"""The letters for each kind of sequence. The first that the model does not use is taken."""


class RecurrenceSide:
    """The side from which steps in one direction lead to the threshold, under one action.

    `recurrences` define its sequences, in which `one_step` and `from_reset` give the passages of a general state.
    If the model has costs and not rewards, its sequences are costs too.
    """

    def __init__(
        self, model: BirthDeathModel, prover: Prover, names: FreshLetters, step: int, action: int, discount: sp.Expr
    ) -> None:
        self._model, self._prover, self._names, self._step = model, prover, names, step
        self._alpha, i = model.discount_rate(discount), model.state
        self._paid, self._sign = ("reward", 1) if model.rules.rewards else ("cost", -1)
        region = model.states.where(*model.bounds(i + step))
        assert region is not None
        self._rates_by_part = list(region.cases(lambda part: model.rates(i, action, part, discount)))
        without_ends = list(region.cases(lambda part: model.rates(i, action, part, discount, ends=False)))
        columns = ([(part, getattr(found, name)) for part, found in without_ends] for name in Rates._fields)
        self.recurrences: list[Recurrence] = []
        self.one_step = self._define_one_step(Rates(*(by_cases(column, region) for column in columns)))
        self.from_reset = Passage() if model.reset_state is None else self._define_from_reset()

    def _sequence(self, kind: str, state: sp.Expr, from_reset: bool = False) -> sp.Expr:
        below, above = ("hat", "tilde") if from_reset else ("", "bar")
        accent = below if self._step > 0 else above
        name = self._names.letter(*(letter + accent for letter in LETTERS[kind]))
        self._names.sequences.add(name)
        return sp.Function(name)(state)

    def _define_one_step(self, rates: Rates) -> Passage:
        """The passage from state i to its neighbour towards the threshold. Each sequence is 0 outside the range."""
        model, step, i = self._model, self._step, self._model.state
        time = self._sequence("time", i)
        loss = self._alpha * time if model.reset_state is None else self._sequence("loss", i)
        behind, away = {i: i - step}, rates.along(-step)
        denominator = self._alpha + rates.along(step) + rates.reset + away * loss.xreplace(behind)
        start = model.low - 1 if step > 0 else model.high + 1

        def define(kind: str, amount: sp.Expr) -> sp.Expr:
            term = self._sequence(kind, i)
            formula = (amount + away * term.xreplace(behind)) / denominator
            self.recurrences.append(Recurrence(term, formula, start, sp.S.Zero, step, kind))
            return term

        define("time", sp.S.One)
        if model.reset_state is not None:
            define("loss", self._alpha + rates.reset)
        reward, work = (self._by_potential(name, time, loss) for name in ("reward", "work"))
        if reward is None:
            reward = self._sign * define(self._paid, self._sign * rates.reward)
        return Passage(loss, time, reward, define("work", rates.work) if work is None else work)

    def _define_from_reset(self) -> Passage:
        """The passage from the reset state to state i: that to the state before, and then one more step."""
        i, step, start = self._model.state, self._step, self._model.reset_state
        last_step = Passage(*(value.xreplace({i: i - step}) for value in self.one_step))
        reached = 1 - self._sequence("loss", i - step, from_reset=True)
        terms = []
        for kind, amount in zip(("loss", "time", self._paid, "work"), last_step, strict=True):
            term, sign = self._sequence(kind, i, from_reset=True), self._sign if kind == self._paid else 1
            formula = term.xreplace({i: i - step}) + reached * sign * amount
            self.recurrences.append(Recurrence(term, formula, start, sp.S.Zero, step, "whole " + kind))
            terms.append(sign * term)
        return Passage(*terms)

    def _by_potential(self, name: str, time: sp.Expr, loss: sp.Expr) -> sp.Expr | None:
        """R or W in terms of T and K, if Poisson's equation for the reward or the work x has a polynomial solution.

        If x = constant + (alpha + z - Q) h, then X = constant T + h(i) - (1 - K) h(i + step) by Dynkin's formula. The
        constant and the coefficients of h solve a linear system, with an equation for each power of the state.
        """
        i, whole = self._model.state, set(self._model.states.whole)
        equations: list[list[sp.Expr]] = []
        for part, rates in self._rates_by_part:
            images = [self._generator_on_power(rates, part.at(i), m) for m in range(POTENTIAL_DEGREE + 1)]
            entries = [sp.S.One, *images, getattr(rates, name)]
            if not all(_is_polynomial_in(whole, entry) for entry in entries):
                return None
            columns = [collect(entry, lambda generator: generator in whole) for entry in entries]
            monomials = dict.fromkeys(monomial for column in columns for monomial in column)
            equations += [[column.get(monomial, sp.S.Zero) for column in columns] for monomial in monomials]
        *vectors, target = zip(*equations, strict=True)
        if (found := combination(target, vectors)) is None:
            return None
        divisors = {part for value in found for part, power in factors(value)[1] if power < 0}
        if not all(self._prover.shows(part, NONZERO, self._model.states) for part in divisors):
            return None
        constant, *coefficients = (factored(value) for value in found)
        h = sp.Add(*(value * i**m for m, value in enumerate(coefficients) if not is_zero(value)))
        return constant * time + h - (1 - loss) * h.xreplace({i: i + self._step})

    def _generator_on_power(self, rates: Rates, x: sp.Expr, m: int) -> sp.Expr:
        """(alpha + z - Q) h at the state x, for h(x) = x^m."""
        drift = rates.up * ((x + 1) ** m - x**m) + rates.down * ((x - 1) ** m - x**m)
        return (self._alpha + rates.reset) * x**m - drift

    def side(self, region: StateRegion) -> ThresholdSide:
        """The passages to the threshold, which is the region's state."""
        i, start = self._model.state, self._model.reset_state
        from_neighbour = Passage(*(region.at(value.xreplace({i: i - self._step})) for value in self.one_step))
        has_reset_state = start is not None and region.holds(self._step * (i - start) - 1)
        return ThresholdSide(
            from_neighbour, Passage(*map(region.at, self.from_reset)) if has_reset_state else Passage()
        )


def _is_polynomial_in(symbols: set[sp.Symbol], expr: sp.Expr) -> bool:
    others = (generator for generator in generators(expr) if not generator.is_Symbol)
    return all(part.free_symbols.isdisjoint(symbols) for part in (*others, fraction(expr)[1]))
