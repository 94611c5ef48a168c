"""A model by rule with numbers for its parameters and sizes: a decision process whose states are listed on demand.

Both kinds of time take one form. A move from x to another state y has the weight q(y), which is its rate in continuous
time, and beta times its probability in discrete time. The *discount rate* r is alpha, or 1 - beta. With the penalty nu,
an action a with the cost c and the work w has

    H_a(x, V) = c + nu w + sum over y of q(y) (V(y) - V(x)) - r V(x).

Bellman's equation is min(H_0, H_1) = 0, and the advantage of acting is H_0 - H_1 at the optimal value V.
"""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

import sympy as sp

from ...algebra.exact import fmpq
from ...algebra.linear.intervals import RealInterval
from ...algebra.numbers import to_fmpq
from ...rules.data import Rules
from ...theorems.evaluation.compiled import Arguments, Compiled, Compiler, NotSettled, Number, sign_of
from ...theorems.instances import Instance

NumericState: TypeAlias = tuple[Number, ...]
"""A fraction for each component. A real component may also be an interval, if its value is irrational."""
NO_VALUE = (NotSettled, ArithmeticError)
"""What the evaluation of a formula raises where it has no value, or none that can be found."""
MOST_WHOLE_BITS = 400
"""A larger whole number is not followed further, so that a low power of it is still worked out exactly."""
MOST_STATE_BITS = 4000
"""A real value with longer digits is not followed further. Each step may double them."""
HUGE = RealInterval(2) ** 20_000
"""A larger number, such as 2**(2**h) soon is, would take too long to write out."""
TINY = 1 / HUGE
"""The same holds for a smaller one."""
FEW_STEPS = 8
"""A number in a condition that is no larger than this marks no distant change of the model."""
GRID = 2**80
"""Where real values are rounded, they become multiples of 1/GRID. That is far finer than the digits compared."""


class ActionRow(NamedTuple):
    """One action in one state. `moves` has each other state that can follow, with its weight."""

    cost: Number
    work: Number
    moves: tuple[tuple[NumericState, Number], ...]


def finite(number: Number) -> Number:
    """The number itself, or a wider interval if it is tiny. Its ends can then be written as fractions.

    This raises `NotSettled` for a huge interval, and for one such as the logarithm of -1 gives.
    """
    if isinstance(number, fmpq) or number.is_zero():
        return number
    if not abs(number) < HUGE:
        raise NotSettled
    return interval(-TINY, TINY) if abs(number) < TINY else number


def midpoint(number: Number) -> fmpq:
    return number if isinstance(number, fmpq) else finite(number).mid().fmpq()


def upper_end(number: Number) -> fmpq:
    return number if isinstance(number, fmpq) else finite(number).upper().fmpq()


def lower_end(number: Number) -> fmpq:
    return -upper_end(-number)


def is_exact(state: NumericState) -> bool:
    """Whether the state is known exactly, and is short enough to be followed."""
    return all(
        isinstance(x, fmpq) and x.height_bits() <= (MOST_WHOLE_BITS if x.q == 1 else MOST_STATE_BITS) for x in state
    )


def deciding_gaps(*exprs: sp.Basic) -> list[sp.Expr]:
    """The differences whose signs choose between cases, minima and maxima in some expressions."""
    whole = sp.Tuple(*exprs)
    found = {relation.lhs - relation.rhs for relation in whole.atoms(sp.Rel)}
    found |= {a - b for extreme in whole.atoms(sp.Min, sp.Max) for a, b in itertools.combinations(extreme.args, 2)}
    found |= {absolute.args[0] for absolute in whole.atoms(sp.Abs)}
    return sorted(found, key=sp.default_sort_key)


class InstanceProcess:
    """The rows of an instance, exactly or in interval arithmetic.

    With `rounded`, long real values are rounded, so that a converging orbit has finitely many. Such a process is only
    near the model, and serves for evidence.
    """

    def __init__(
        self, rules: Rules, instance: Instance, sizes: Mapping[sp.Symbol, sp.Expr], rounded: bool = False
    ) -> None:
        self.rules, self.instance, self.sizes, self._rounded = rules, instance, sizes, rounded
        self.values = {symbol: to_fmpq(value) for symbol, value in {**instance.values, **sizes}.items()}
        self._compiler = Compiler()
        self._rows: dict[NumericState, tuple[ActionRow, ActionRow]] = {}
        self._moves = [
            [(list(map(self._compiled, target)), self._compiled(probability)) for target, probability in side]
            for side in rules.moves
        ]
        self._costs, self._work = list(map(self._compiled, rules.costs)), list(map(self._compiled, rules.work))
        self._gaps = [
            self._compiled(gap) for c in rules.components if c.symbol != rules.real for gap in c.gaps(c.symbol)
        ]
        discount = self._compiled(rules.discount)(self.at(()))
        self.discount_rate = discount if rules.continuous else 1 - discount
        self.move_factor = fmpq(1) if rules.continuous else discount
        """What a probability or rate is multiplied by to give a weight."""

    def filled(self, expr: sp.Expr) -> sp.Expr:
        """The expression with the instance's formulas for the functions. The parameters stay symbols."""
        return self.instance._replace(values={}).put(expr)

    def _compiled(self, expr: sp.Expr) -> Compiled:
        return self._compiler.formula(self.filled(expr))

    def at(self, state: NumericState) -> Arguments:
        return Arguments({**self.values, **dict(zip(self.rules.symbols, state, strict=False))}, {})

    def __contains__(self, state: NumericState) -> bool:
        """Whether the whole components are in their ranges. The model's assumptions keep a real one in its range."""
        at = self.at(state)
        return all(gap(at) >= 0 for gap in self._gaps)

    def rows(self, state: NumericState) -> tuple[ActionRow, ActionRow]:
        """The passive and the active row. This raises one of `NO_VALUE` if the model is not valid in the state."""
        if (rows := self._rows.get(state)) is None:
            at = self.at(state)
            rows = self._rows[state] = self._row(0, state, at), self._row(1, state, at)
        return rows

    def _row(self, action: int, state: NumericState, at: Arguments) -> ActionRow:
        moves, total = [], fmpq(0)
        for parts, probability in self._moves[action]:
            try:
                target = self._next_state([part(at) for part in parts])
            except NO_VALUE:
                if sign_of(probability(at)) == 0:
                    continue
                raise
            if target not in self or (weight := finite(probability(at))) == 0:
                continue
            if not weight > 0:
                raise NotSettled
            total += weight
            if target != state:
                moves.append((target, self.move_factor * weight))
        if not self.rules.continuous and total > 1:
            raise NotSettled
        return ActionRow(finite(self._costs[action](at)), finite(self._work[action](at)), tuple(moves))

    def _next_state(self, values: list[Number]) -> NumericState:
        for position, (symbol, value) in enumerate(zip(self.rules.symbols, values, strict=True)):
            is_fraction = isinstance(finite(value), fmpq)
            if symbol != self.rules.real:
                if not (is_fraction and value.q == 1):
                    raise NotSettled
            elif self._rounded and not (is_fraction and value.q <= GRID):
                values[position] = fmpq((midpoint(value) * GRID).round(), GRID)
        return tuple(values)

    def has_case_beyond(self, states: Sequence[NumericState]) -> bool:
        """Whether the entries may change past these states, as a cost "if h > 5000" does past the first few."""
        rules, numbers = self.rules, {**self.instance.values, **self.sizes}
        for gap in deciding_gaps(*map(self.filled, rules.entries())):
            largest = max(map(abs, gap.xreplace(numbers).atoms(sp.Rational)), default=sp.S.Zero)
            for k, symbol in enumerate(rules.symbols):
                values = [state[k] for state in states]
                is_far = largest > FEW_STEPS and to_fmpq(largest) >= max(map(abs, values))
                if gap.has(symbol) and is_far:
                    return True
        return False

    def is_controllable(self, state: NumericState) -> bool:
        """Whether the two actions may differ in the state. If they do not, it has no index."""

        def summary(row: ActionRow) -> tuple[fmpq, fmpq, dict[NumericState, fmpq]]:
            weights: dict[NumericState, fmpq] = {}
            for target, weight in row.moves:
                key = tuple(map(midpoint, target))
                weights[key] = weights.get(key, 0) + midpoint(weight)
            return midpoint(row.cost), midpoint(row.work), weights

        passive, active = map(summary, self.rows(state))
        return passive != active


def interval(low: Number, high: Number) -> RealInterval:
    """An interval that holds both numbers."""
    return RealInterval(low).union(RealInterval(high))
