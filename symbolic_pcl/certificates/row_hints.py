"""The checker's questions about the conditions of the general theorem, answered from a proof by elimination.

The rows, the bounds and the direction are that proof's own. Their signs are proved again, in the checker's rules.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from typing import Any

import sympy as sp

from ..algebra.numbers import to_fmpq
from ..algebra.rings import Ratio
from ..checker.advantage import CheckedConditions
from ..checker.model import DISCOUNT, CheckedModel
from ..checker.polynomials import Polynomial
from ..checker.regions import Region
from ..sequences.case_conditions import remainder
from ..sequences.closed_forms.field import SequenceField
from ..sequences.closed_forms.positions import ORIGIN, CounterRegion, Position, X
from ..sequences.closed_forms.reading import ExpressionReader
from ..sequences.closed_forms.samples import Sample
from ..sequences.closed_forms.sampling import ARGUMENT
from ..sequences.region import StateRegion
from ..sequences.terms import Power, Unsupported
from ..signs.conditions import NONNEGATIVE
from ..theorems.elimination.argument import idle_multipliers
from ..theorems.elimination.proof import CompleteProof
from ..theorems.instances import find_instances
from ..theorems.marginal_work.shape import shape_of
from ..theorems.states import StateSpace
from .formula_hints import FormulaHints
from .given_facts import plain_prover, prover_from
from .sums import SumSolver
from .translation import counter_region, position, written_place

WITHOUT_PROVER = ("least general size", "method", "contradiction", "generator", "factorisation")
"""The questions whose answers need no signs."""
NEIGHBOURS = {"limit slope up": 1, "limit slope down": -1}
"""The names of the obligations with which (A2) holds through a neighbour, and the step to that neighbour."""


class RowHints(FormulaHints):
    """The checker's `conditions` hold the rows that it has confirmed."""

    conditions: CheckedConditions

    def __init__(self, proof: CompleteProof, variables: int) -> None:
        self.proof, self._shape = proof, (shape := shape_of(proof.obligations.rules))
        rules, self._discount = shape.rules, sp.Dummy("discount")
        symbols = {DISCOUNT[1]: self._discount, **{symbol.name: symbol for symbol in rules.parameters}}
        field = SequenceField(variables)
        super().__init__(field, symbols, shape.varying_arguments())
        self._reader = ExpressionReader(field, shape.counters, shape.varying_arguments())

    def read(self, expr: sp.Expr) -> Ratio:
        return self._reader.read(sp.S(expr).replace(Power, sp.Pow))

    def answer_least_general_size(self) -> Any:
        return 0 if self._shape.size is None else self.proof.conditions.model.sizes.least(self._shape.size)

    def answer_method(self, model: CheckedModel, size: int | None) -> Any:
        self.model, self._givens = model, -1
        self.begin(model.forms, plain_prover(self.field))
        return "elimination" if size is None else "contradiction"

    def answer(self, question: str, *about: Any) -> Any:
        """While it reads the model, the checker is given more and more. The prover must know all of it."""
        if question not in WITHOUT_PROVER and len(self.forms.given) != self._givens:
            self._givens = len(self.forms.given)
            self._renew_prover()
        return super().answer(question, *about)

    def _renew_prover(self) -> None:
        sizes, low, high = counter_region(self.forms.sizes), position(self.model.low), position(self.model.high)
        for symbol in (self._discount, *self._shape.rules.parameters):
            self.field.parameter(symbol)
        given = [(self.ratio(value), signs, counter_region(region)) for value, signs, region in self.forms.given]
        self.begin(self.forms, prover_from(self.field, given, sizes, self._instances_as_samples()))
        ends = itertools.product((low, low + 1), dict.fromkeys((high, high - 1)))
        self.sums = SumSolver(self.prover, sizes, widest=[pair for pair in ends if sizes.within(X, *pair)])

    def _instances_as_samples(self) -> Iterator[Sample]:
        rules = self._shape.rules
        for instance in find_instances(StateSpace(rules), growth=self.proof.proved.growth):
            own = rules.discount.xreplace(instance.values)
            values = {**instance.values, self._discount: own + 1 if rules.continuous else own / 2}
            formulas = {name: x.xreplace({instance.state: ARGUMENT}) for name, x in instance.sequences.items()}
            if all(value.is_Rational for value in values.values()):
                yield Sample(self.field, {x: to_fmpq(value) for x, value in values.items()}, formulas, ARGUMENT)

    def at_discount(self, value: Ratio, discount: Polynomial) -> Ratio:
        """With a value in the place of the symbol for any discount."""
        return self.field.substituted(value, [(self.field.variables(self.discount.num)[0], self.ratio(discount))])

    def answer_plan(self, conditions: CheckedConditions) -> Any:
        """Whether the index rises; the reset state; and whether the formula, and the order, are for no discount."""
        self.conditions, proved, reset = conditions, self.proof.proved, self.proof.conditions.model.reset_state
        if reset is not None and (reset := self._reader.position(reset)) is None:
            raise Unsupported("a reset state that is not a number, or the size plus a number")
        is_undiscounted = proved.limit_failure is None
        return [int(self.proof.rising), reset and written_place(reset), is_undiscounted, proved.order_in_limit]

    def answer_uncontrollable_states(self, bounds: Region) -> None:
        """The region is cut where the actions agree in value, though not in their formulas."""
        conditions = self.proof.conditions
        for part in remainder(conditions.states, [part for part, _ in conditions.rows]):
            _lies_in(counter_region(bounds), self._bounds_of(part))

    def answer_row(self, bounds: Region) -> Any:
        """The d, m and u of the proof's row. For an uncontrollable neighbour, the multiplier of its one equation."""
        region, conditions = counter_region(bounds), self.proof.conditions
        part, row = next((part, row) for part, row in conditions.rows if _lies_in(region, self._bounds_of(part)))
        idle = dict(zip((1, -1), idle_multipliers(self.proof, part, row), strict=True))
        pairs = ((row.coefficient(step, 0), row.coefficient(step, 1) + idle.get(step, 0)) for step in (-1, 0, 1))
        symbol = {conditions.discount: self._discount}
        return [[self.formula(self.read(x.xreplace(symbol))) for x in pair] if any(pair) else None for pair in pairs]

    def _bounds_of(self, part: StateRegion) -> Iterator[tuple[Position, Position]]:
        """Pairs of which the first is at least the second."""
        counters = {symbol: Position(counter, 0) for counter, symbol in self._shape.counters.items()}
        for symbol, value in part.pins.items():
            if symbol in counters and (pin := self._reader.position(value)) is not None:
                yield from ((counters[symbol], pin), (pin, counters[symbol]))
        for slopes, constant in sorted(part.linear_forms):
            sides = {slope: counters[symbol] for slope, symbol in zip(slopes, part.whole, strict=True) if slope}
            if not sides.keys() <= {1, -1} or len(sides) < sum(map(bool, slopes)):
                raise Unsupported("a case that does not compare the level with a number, or with the size")
            yield sides.get(1, ORIGIN) + constant, sides.get(-1, ORIGIN)

    def answer_range(self, kind: int) -> Any:
        conditions = self.proof.conditions
        if conditions.model.reset_state is None:
            return [None, None]
        bounds = conditions.work_bounds if kind else conditions.reward_bounds
        return [None if bound is None else self.formula(self.read(bound)) for bound in bounds]

    def answer_lowest_order(self, gap: Polynomial, region: Region) -> Any:
        is_used = any(obligation.name == "leading order" for obligation, _ in self.proof.obligations.proved)
        return is_used and not self.prover.shows(self.ratio(gap), NONNEGATIVE, counter_region(region))

    def answer_neighbour(self) -> Any:
        return next((NEIGHBOURS[x.name] for x, _ in self.proof.obligations.proved if x.name in NEIGHBOURS), 0)


def _lies_in(region: CounterRegion, bounds: Iterable[tuple[Position, Position]]) -> bool:
    """This raises `OrderVaries` if only some of the region does."""
    pairs, common = list(bounds), region
    for high, low in pairs:
        if (narrowed := common.where(high, low)) is None:
            return False
        common = narrowed
    return all(region.decide(*pair) for pair in pairs)
