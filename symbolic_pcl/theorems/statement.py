"""What an attempt at a theorem comes to, whatever the method of proof: a statement, or the step that fails."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import sympy as sp

from ..display.shown import Shown
from ..display.suggestions import suggests_attributes
from ..sequences.case_conditions import disjoint
from ..sequences.recurrences import Recurrence
from ..signs.conditions import SIGNS, Constraint
from ..signs.verdict import Values
from .growth import Growth
from .states import StateSpace

MODEL, WEIGHTS, ORDER, LIMIT, GROWTH, FORMULA, TIME = "model", "weights", "order", "limit", "growth", "formula", "time"
"""The names of the steps at which a proof can stop. docs/theorems.md explains each."""
CHECK = "check"
"""The step at which the independent checker rejects a proof."""
UNPROVED = "an inequality is not proved"
"""The `reason` of a failed step about which there is no more to say than its inequality."""


class _PickledCases:
    """Is unpickled as the `Piecewise` that it holds. SymPy would shorten the conditions, so that they overlap."""

    def __init__(self, formula: sp.Piecewise) -> None:
        self._rows = [tuple(row) for row in formula.args]

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(sp.Piecewise, evaluate=False), tuple(self._rows)


def _pickled_fields(result: object) -> dict[str, Any]:
    return {name: _PickledCases(x) if isinstance(x, sp.Piecewise) else x for name, x in vars(result).items()}


@dataclass(frozen=True, repr=False)
class Inequality(Shown):
    """That `expression relation 0` in the states and sizes `where`, as one `step` of a theorem's proof needs.

    Attributes:
        step: "model", "weights", "order", "limit" or "growth". docs/theorems.md explains each.
        name: What the expression is in that step.
        reason: How it was proved; None for the one at which a proof stops.
        given: The assumptions and hypotheses that were at hand for it.
        counterexample: For the one at which a proof stops, exact values at which it is false. None if no such values
            were found, so that it is only unproved.

    >>> import symbolic_pcl as pcl
    >>> proof = pcl.derive(pcl.models.rules.machine_replacement()).proof
    >>> [fact.given for fact in proof if fact.step == "order"]
    [(C(j) < C(j + 1),)]
    """

    step: str
    name: str
    expression: sp.Expr
    relation: str
    where: sp.Basic
    reason: str | None = None
    given: tuple[sp.Basic, ...] = ()
    counterexample: Values | None = field(default=None, compare=False)


@suggests_attributes
@dataclass(frozen=True)
class Statement:
    """The arm is indexable under the `hypotheses` and the conditions on `growth`, and `index` is its index.

    `indexed` is the condition that a state has an index, which it has unless both actions are the same there.
    `recurrences` define the sequences in `index`. `rising` is True if the index is nondecreasing in the level, False if
    it is nonincreasing, and None if it is neither. `scaled` is the scaled index, if the index is infinite in some
    state. `covered` is the condition on a real state under which all this is proved.
    """

    index: sp.Expr
    recurrences: tuple[Recurrence, ...]
    hypotheses: tuple[sp.Basic, ...]
    growth: tuple[Growth, ...]
    rising: bool | None
    indexed: sp.Basic
    scaled: sp.Expr | None = None
    covered: sp.Basic = sp.true

    __getstate__ = _pickled_fields

    @property
    def infinite(self) -> bool:
        """Whether the index is infinite in some state."""
        values = [value for value, _ in self.index.args] if isinstance(self.index, sp.Piecewise) else [self.index]
        return any(value in (sp.oo, -sp.oo) for value in values)


@dataclass(frozen=True, repr=False)
class Candidate(Shown):
    """A formula that is the index if some inequalities hold. They are not proved, so neither is the formula.

    Attributes:
        index: The formula.
        inequalities: What is left to prove. One that was seen to be false somewhere has a `counterexample`.
        tried: The values of the parameters and functions at which all of them were seen to hold, in a few dozen states.
        where: The condition that the formula speaks of a state. Another state is uncontrollable, or is not covered.
        state: The symbols of the state.
    """

    index: sp.Expr
    inequalities: tuple[Inequality, ...]
    tried: tuple[Values, ...]
    where: sp.Basic = sp.true
    state: tuple[sp.Symbol, ...] = ()

    __getstate__ = _pickled_fields


@suggests_attributes
class FixedSize(NamedTuple):
    """What `derive` says of the arm of one size, such as ("n = 2", "indexable")."""

    size: str
    verdict: str


@suggests_attributes
@dataclass(frozen=True)
class FailedStep:
    """A `step` fails, at an `inequality` or for a `reason` in words. `sizes` says what holds at the smallest sizes."""

    step: str
    reason: str
    inequality: Inequality | None
    sizes: tuple[FixedSize, ...] = ()
    candidate: Candidate | None = None


def as_constraints(relations: Iterable[sp.Basic]) -> tuple[Constraint, ...]:
    return tuple(Constraint(relation.lhs - relation.rhs, SIGNS[relation.rel_op]) for relation in relations)


def finished_candidate(candidate: Candidate, space: StateSpace) -> Candidate:
    """The candidate as a user gets it: with the symbols of its state, and with no two cases that apply at once."""
    index = candidate.index if space.rules.real is not None else disjoint(candidate.index, space.states.loosened)
    return replace(candidate, index=index, state=space.rules.symbols)


def with_disjoint_cases(statement: Statement, space: StateSpace) -> Statement:
    """The same statement, in whose formulas no two cases apply to one state."""
    if space.rules.real is not None:  # its cases are intervals that follow one another
        return statement
    states = space.states.loosened
    scaled = statement.scaled if statement.scaled is None else disjoint(statement.scaled, states)
    recurrences = tuple(replace(rule, formula=disjoint(rule.formula, states)) for rule in statement.recurrences)
    return replace(statement, index=disjoint(statement.index, states), recurrences=recurrences, scaled=scaled)
