"""Comparing with an instance: a model with numbers for its parameters and formulas for its unspecified functions.

At given sizes an instance is an arm of numbers. `derive` solves that arm with code that shares nothing with the proof
of a theorem, so its indices are an independent check. Two comparisons of a general formula with numbers go through
`InstanceArm`: the guard on a proved claim, and `Theorem.check`.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TypeAlias

import sympy as sp

from ...bandits.arm import RestlessBandit
from ...bandits.derivation import derive
from ...errors import InputError, UndecidedError
from ...limits import DEFAULT_TIMEOUT
from ...notation.evaluation.logarithms import without_rounding
from ...notation.evaluation.unroll import Unroller, term
from ...rules.arms import assemble, build_arm, tabulate
from ...rules.ranges import SizedModel, State, assignment_text
from ...rules.rows import Rows
from ...sequences.evaluation import Evaluator
from ...sequences.recurrences import Recurrence
from ...theorems.instances import Instance
from ...theorems.statement import Statement
from ...theorems.states import StateSpace

Place: TypeAlias = Mapping[sp.Symbol, sp.Expr]
"""Whole numbers for the state and the sizes."""


def function_value(instance: Instance, name: str, arguments: State) -> sp.Expr:
    """A value such as f(3), from the instance's formula for f or its number for f_3. With neither, it stays f(3)."""
    return instance.values.get(term(name, arguments), instance.put(sp.Function(name)(*arguments)))


def evaluator_for(
    instance: Instance, recurrences: Sequence[Recurrence], sizes: Place, far: int | None = None
) -> Evaluator:
    """What works out formulas at the states of an instance. Recurrences that start at infinity are run from `far`."""
    filled = [replace(rule, formula=instance.put(rule.formula)) for rule in recurrences]
    return Evaluator(filled, sizes, far, terms=lambda name, arguments: function_value(instance, name, arguments))


class InstanceArm:
    """One instance of a model at one size, or on one truncation."""

    entry_bits: int | None = None
    """If it is set, exponentials and logarithms in the entries are rounded to so many bits."""

    def __init__(self, sized: SizedModel, instance: Instance) -> None:
        self.sized, self.instance = sized, instance
        self._used: set[tuple[str, State]] = set()

    def __str__(self) -> str:
        """Such as `n = 3, p = 1/2, f(i) = i**2`."""
        return assignment_text({**self.sized.sizes, **self.instance.values, **self.instance.functions})

    @cached_property
    def arm(self) -> RestlessBandit:
        def noted(name: str, arguments: State) -> sp.Expr:
            self._used.add((name, arguments))
            return function_value(self.instance, name, arguments)

        parameters = {symbol: self.instance.values[symbol] for symbol in self.sized.rules.parameters}
        rows = Rows(replace(self.sized, values={**self.sized.values, **parameters}), noted, bits=self.entry_bits)
        return assemble(rows, tabulate(rows), {})

    def has_value(self, name: str, arguments: State) -> bool:
        """Whether a function's value belongs to the arm: it is inside the range of states, or an entry uses it."""
        _ = self.arm  # building it notes the values that are used
        return self.sized.covers(name, arguments) or (name, arguments) in self._used

    def true_indices(self, timeout: float | None = DEFAULT_TIMEOUT) -> dict[State, sp.Expr | None]:
        """The indices that `derive` finds on the arm. This raises `NotIndexableError` if there are none."""
        indices = derive(self.arm, timeout=timeout, progress=False).indices
        return dict(zip(self.sized.states, indices.values(), strict=True))

    def value(
        self, formula: sp.Expr, state: State, recurrences: Sequence[Recurrence] = (), far: int | None = None
    ) -> sp.Expr:
        """A general formula at one state. It may use the sequences that the `recurrences` define."""
        evaluate = evaluator_for(self.instance, recurrences, self.sized.sizes, far)
        return evaluate(without_rounding(formula, self.instance.put), self.sized.at(state))

    def stated_index(self, statement: Statement, state: State, far: int | None = None) -> sp.Expr | None:
        """The index that a theorem gives to a state, or None if it gives none."""
        if (
            Unroller().condition(self.instance.put(statement.indexed & statement.covered), self.sized.at(state))
            == sp.false
        ):
            return None
        return self.value(statement.index, state, statement.recurrences, far)


def arms_at(model: StateSpace, sized: SizedModel, instances: Sequence[Instance]) -> Iterator[InstanceArm]:
    """The arms of those instances that exist at this size.

    If none does and the states are finitely many, a rational point of the arm's own domain serves instead.
    """
    fitting = [instance for instance in instances if instance.fits(model, sized.sizes)]
    if not fitting and model.finite:
        try:
            point = derive(build_arm(sized), timeout=0, progress=False).cases[0].sample
        except (InputError, UndecidedError):
            return
        if point is not None and all(value.is_Rational for value in point.values()):
            fitting = [Instance(point, {}, model.state)]
    yield from (InstanceArm(sized, instance) for instance in fitting)
