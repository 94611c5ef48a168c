"""The conditions of the theorem, as inequalities on the rows of the advantage equation (see `advantage`).

The value of the reset state enters a row through eta = rho - gamma omega, where rho and omega are the discounted
averages of the reward and the work from that state. They depend on the policy, so the conditions are required for all
rho and omega within the bounds of the reward and the work. The right side of the row of state i is then

    e_i (t_i - gamma),   with the *slope* e = w + z omega and the *zero* t = (c + z rho)/e.

The conditions are these, and docs/general-theorem.md proves that they suffice:

- weights: acting takes more work than resting, u >= 0, d >= 0 and e > 0. Then every policy has positive marginal work.
- order: t is monotone in the state. Then threshold policies are optimal.
- limit, for the time average: the state returns to a threshold, and no marginal work tends to 0.

This module only states the inequalities. `Obligations` proves them.

>>> import symbolic_pcl as pcl
>>> rules = pcl.RuleBandit.from_rates("i >= 0", {"i + 1": 1}, {"0": 1}, C0="i", C1=0).rules
>>> conditions = TheoremConditions(BirthDeathModel(rules), FreshLetters(["i"]))
>>> {sp.factor(obligation.expr) for obligation in conditions.order(rising=True)}
{(alpha + 1)*(alpha + omega)}
"""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Iterator
from functools import cached_property

import sympy as sp

from ...rules.data import Rules
from ...sequences.case_conditions import condition, same
from ...sequences.region import CaseSplit, StateRegion
from ...sequences.short_forms import FreshLetters
from ...sequences.terms import Unsupported, collect, fraction, is_zero
from ...signs.conditions import NONNEGATIVE, NONZERO, POSITIVE, ZERO, Constraint
from ..assumptions import prover_for
from ..obligations import BoundedVariable, Obligation, Obligations, StepFailure
from ..statement import LIMIT, MODEL, ORDER, WEIGHTS
from .advantage import AdvantageRow, advantage_row
from .birth_death import BirthDeathModel
from .index_formula import action_on


def stronger_discounts(rules: Rules, names: FreshLetters) -> BoundedVariable:
    """A variable for the model's discount and all stronger ones; for the time average, for every discount.

    The model's own symbol serves if nothing else depends on it, since the theorem is then about all its values.
    """
    own, t = rules.discount, sp.Dummy("t")
    others = (*rules.entries(), *(constraint.expr for constraint in rules.assumed))
    is_free = own.is_Symbol and not any(expr.has(own) for expr in others)
    symbol = own if is_free else names.symbol("alpha" if rules.continuous else "beta", "delta")
    positive = Constraint(symbol, POSITIVE)
    if rules.continuous:
        if is_free or rules.average:
            return BoundedVariable(symbol, (positive,), t, t)
        return BoundedVariable.between(symbol, own, None)
    if is_free or rules.average:
        return BoundedVariable(symbol, (positive, Constraint(1 - symbol, POSITIVE)), 1 / (1 + t), t)
    return BoundedVariable(symbol, (positive, Constraint(own - symbol, NONNEGATIVE)), own / (1 + t), t)


class TheoremConditions:
    """The rows of a model, and the obligations on them. `rising` always means that the index rises with the state.

    Attributes:
        discounts: The discounts for which the rows are written, and `discount` their symbol.
        reward, work: The symbols for rho and omega.
        states: The region of all states, sizes and those discounts.
    """

    def __init__(self, model: BirthDeathModel, names: FreshLetters) -> None:
        self.model, self.names, self.prover = model, names, prover_for(model.rules)
        self.discounts = stronger_discounts(model.rules, names)
        self.discount = self.discounts.symbol
        self.reward, self.work = names.symbol("r", "v", "y"), names.symbol("omega", "sigma")
        states = model.states.where(*self.discounts.bounds)
        assert states is not None
        self.states = states
        self._closed_runs: dict[bool, dict[sp.Expr, set[int]]] = {}

    # The rows.

    @cached_property
    def _all_rows(self) -> list[tuple[StateRegion, AdvantageRow | None]]:
        """The parts of the states on which the row has one formula. An uncontrollable state has None."""
        model = self.model

        def row_on(region: StateRegion) -> AdvantageRow | None:
            if not model.controllable(model.state, region):
                return None
            return advantage_row(model, self.prover, model.state, region, self.discount)

        found = list(self.states.cases(row_on))
        for region, row in found:
            if row is None and not any(region.implies(gap, ZERO) for gap, _ in model.bounds(model.state)):
                raise Unsupported("an uncontrollable state that is at neither end of the range")
        return found

    @property
    def rows(self) -> list[tuple[StateRegion, AdvantageRow]]:
        return [(region, row) for region, row in self._all_rows if row is not None]

    @property
    def indexed(self) -> sp.Basic:
        """The condition that a state has an index. Those with a row do, as acting is proved to take more work there."""
        uncontrollable = [region for region, row in self._all_rows if row is None]
        return condition([region for region, _ in self.rows], uncontrollable, self.states)

    def _part_of(self, step: int, region: StateRegion) -> int:
        """The position in `_all_rows` of the part that holds state i + step, for the states i of a region."""
        shifted = {self.model.state: self.model.state + step}
        for position, (part, _) in enumerate(self._all_rows):
            bounds = (bound for bound in part.constraints if bound not in self.discounts.bounds)
            if all(region.holds(expr.xreplace(shifted), signs) for expr, signs in bounds):
                return position
        raise Unsupported("a state whose row was not found")

    def _row_at(self, step: int, region: StateRegion) -> AdvantageRow | None:
        """The row of state i + step. A row is not unique, so this shifts the one whose signs are proved."""
        _, row = self._all_rows[self._part_of(step, region)]
        shifted = {self.model.state: self.model.state + step}
        return row and AdvantageRow(*self.prover.normal.aligned([entry.xreplace(shifted) for entry in row], region))

    @cached_property
    def _consecutive_rows(self) -> list[tuple[StateRegion, AdvantageRow, AdvantageRow]]:
        """The rows of i and of i + 1, on each part of the states i for which both have one."""
        inner = self.states.where(*self.model.bounds(self.model.state + 1))
        found = inner.cases(lambda part: (self._row_at(0, part), self._row_at(1, part))) if inner else ()
        return [(region, here, there) for region, (here, there) in found if here and there]

    def slope(self, row: AdvantageRow) -> sp.Expr:
        """e: the rate at which the row's right side falls with the penalty."""
        return row.w + row.z * self.work

    def at_own_discount(self, expr: sp.Expr) -> sp.Expr:
        """The expression at the model's own discount, which for the time average is no discount."""
        return expr.xreplace({self.discount: self.states.at(self.model.rules.discount)})

    # The bounds of rho and omega.

    def _bound(self, entries: tuple[sp.Expr, ...], sign: int) -> sp.Expr | None:
        """A lower bound, for sign 1, or an upper one, of some entries at all states.

        The candidates are their constant cases, their values at the ends of the range, and 0.
        """
        model, candidates = self.model, []
        for entry in entries:
            cases = (value for _, value in model.states.cases(functools.partial(StateRegion.resolve, expr=entry)))
            candidates += [value for value in cases if value.free_symbols.isdisjoint(model.states.whole)]
            for end in (model.low, model.high) if model.finite else (model.low,):
                with contextlib.suppress(CaseSplit, Unsupported):
                    candidates.append(model.entry(entry, end, model.sizes))
        for bound in dict.fromkeys([*candidates, sp.S.Zero]):
            if all(self.prover.why(sign * (entry - bound), NONNEGATIVE, model.states) for entry in entries):
                return bound
        return None

    @cached_property
    def work_bounds(self) -> tuple[sp.Expr | None, sp.Expr | None]:
        return self._bound(self.model.rules.work, 1), self._bound(self.model.rules.work, -1)

    @cached_property
    def reward_bounds(self) -> tuple[sp.Expr | None, sp.Expr | None]:
        rewards = tuple(-cost for cost in self.model.rules.costs)
        return self._bound(rewards, 1), self._bound(rewards, -1)

    def obligation(self, step: str, name: str, expr: sp.Expr, signs: int, region: StateRegion) -> Obligation:
        """That the expression has the signs for all the discounts, and all rho and omega within their bounds."""
        top, bottom = fraction(expr)
        variables = [self.discounts]
        if top.has(self.work):
            variables.append(BoundedVariable.between(self.work, *self.work_bounds))
        if top.has(self.reward):
            variables.append(BoundedVariable.between(self.reward, *self.reward_bounds))
        return Obligation(step, name, top / bottom, signs, region, tuple(variables))

    # The obligations.

    def valid_probabilities(self) -> Iterator[Obligation]:
        """The step "model": probabilities and rates are valid in every state, and not only in the sampled ones."""
        model, continuous = self.model, self.model.rules.continuous
        if not all(defined for _, defined in model.states.cases(model.is_defined)):
            raise StepFailure(MODEL, "an entry may divide by zero at some state")
        for action in (0, 1):
            for region, moves in model.states.cases(functools.partial(model.probabilities, model.state, action)):
                values = [probability for _, probability in moves]
                for value in values if continuous else (*values, 1 - sp.Add(*values)):
                    yield Obligation(MODEL, "rate" if continuous else "chance", value, NONNEGATIVE, region)

    def positive_marginal_work(self) -> Iterator[Obligation]:
        """The step "weights"."""
        passive, active = self.model.rules.work
        for region, row in self.rows:
            yield Obligation(WEIGHTS, "extra work", region.resolve(active - passive), POSITIVE, region)
            for name in ("u0", "u1", "d0", "d1"):
                yield self.obligation(WEIGHTS, name, getattr(row, name), NONNEGATIVE, region)
            yield self.obligation(WEIGHTS, "slope", self.slope(row), POSITIVE, region)

    def order(self, rising: bool, in_limit: bool = False) -> Iterator[Obligation]:
        """The step "order": the zero t is monotone. The slopes are positive, so the fractions are cross-multiplied.

        The time average needs it for all weak discounts, unless the limit alone is enough (`in_limit`).
        """
        for region, here, there in self._consecutive_rows:
            rows = (here, there) if rising else (there, here)
            zeros = [(row.c + row.z * self.reward, self.slope(row)) for row in rows]
            if in_limit or not self.model.rules.average:
                zeros = [(self.at_own_discount(top), self.at_own_discount(slope)) for top, slope in zeros]
            (lesser, lesser_slope), (greater, greater_slope) = zeros
            difference = self.prover.normal(greater * lesser_slope - lesser * greater_slope, region)
            obligation = self.obligation(ORDER, "order", difference, NONNEGATIVE, region)
            yield obligation._replace(sides=(greater / greater_slope, lesser / lesser_slope))

    def near_limit(self, obligation: Obligation, obligations: Obligations) -> Obligation:
        """An easier obligation that is enough for all weak discounts, if there is one that is proved.

        With finitely many states, it is enough that the lowest term in the discount rate be positive.
        """
        model = self.model
        if obligations.why(obligation) or obligation.expr == 0 or not model.finite or model.reset_state is not None:
            return obligation
        sides = fraction(obligation.expr.xreplace({self.discount: self.discounts.image}))
        top, bottom = (next(iter(collect(side, lambda g: g == self.discounts.t).values())) for side in sides)
        leading = obligation._replace(name="leading order", expr=top / bottom, signs=POSITIVE, sides=None)
        return leading if obligations.why(leading) else obligation

    def return_to_threshold(self, rising: bool) -> Iterator[Obligation]:
        """Part of the step "limit": under a threshold policy, each state can move towards the threshold.

        A reset counts as such a move, unless the state lies between the reset state and the threshold.
        """
        model, i = self.model, self.model.state

        def rate(step: int, region: StateRegion) -> sp.Expr:
            rates = model.rates(i, action_on(step, rising), region, sp.S.One, ends=False)
            reset_helps = model.reset_state is not None and not region.holds(step * (i - model.reset_state))
            return rates.along(step) + (rates.reset if reset_helps else 0)

        for step, name in ((1, "way up"), (-1, "way down")):
            side = model.states.where(*model.bounds(i + step))
            for region, found in side.cases(functools.partial(rate, step)) if side else ():
                yield Obligation(LIMIT, name, found, POSITIVE, region)

    def limit_marginal_work(self, step: int, rising: bool) -> Iterator[Obligation]:
        """Part of the step "limit": no marginal work tends to 0 as the discount vanishes.

        Either each slope stays positive (`step` 0), or the slope plus the coefficient of the neighbour at that step
        does. Here omega may be taken strictly between its bounds.
        """
        name = {0: "limit slope", 1: "limit slope up", -1: "limit slope down"}[step]
        for region, row in self.rows:
            neighbour = row.coefficient(step, action_on(-step, rising)) if step else 0
            obligation = self.obligation(
                LIMIT, name, self.at_own_discount(self.slope(row) + neighbour), POSITIVE, region
            )
            if obligation.expr.has(self.work):
                (work,) = (variable for variable in obligation.variables if variable.symbol == self.work)
                strict = tuple(Constraint(gap, POSITIVE) for gap, _ in work.bounds)
                obligation = obligation._replace(variables=(work._replace(bounds=strict),))
            yield obligation

    # A shortcut to the index.

    def common_index(self, rising: bool, region: StateRegion) -> sp.Expr | None:
        """The index of the region's states, if it can be read off their rows; else None.

        Suppose that the rows of a run of states have the same zero, and involve no state outside the run under a
        threshold policy. At that penalty their right sides vanish, so their advantages do, and it is their index.
        """
        if rising not in self._closed_runs:
            self._closed_runs[rising] = {
                zero: parts
                for zero, parts in self._constant_zeros.items()
                if all(self._stays_inside(parts, rising, *pair) for pair in self._consecutive_rows)
            }
        for zero, parts in self._closed_runs[rising].items():
            if self._part_of(0, region) in parts:
                top, bottom = map(self.at_own_discount, fraction(zero))
                return region.at(top / bottom) if self.prover.shows(bottom, NONZERO, region) else None
        return None

    @cached_property
    def _constant_zeros(self) -> dict[sp.Expr, set[int]]:
        """Each zero that is the same for many states, with the positions of all the parts whose rows have it."""
        i = self.model.state
        plain = [(k, part, row.c / row.w) for k, (part, row) in enumerate(self._all_rows) if row and row.z == 0]
        general = (top / bottom for top, bottom in (fraction(zero) for _, part, zero in plain if i in part.free))
        constant = (zero for zero in general if i not in zero.free_symbols)
        return {zero: {k for k, part, own in plain if same(zero, part, own)} for zero in constant}

    def _stays_inside(
        self, parts: set[int], rising: bool, region: StateRegion, here: AdvantageRow, there: AdvantageRow
    ) -> bool:
        """If one of two consecutive states is in the run and the other is not, whether its row ignores the other."""
        lower_inside, upper_inside = (self._part_of(step, region) in parts for step in (0, 1))
        step, row = (1, here) if lower_inside else (-1, there)
        return lower_inside == upper_inside or is_zero(row.coefficient(step, action_on(-step, rising)))
