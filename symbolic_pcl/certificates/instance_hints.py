"""Instances for a certificate: a size, numbers for the parameters and formulas for the functions."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import sympy as sp

from ..checker.model import CheckedModel
from ..rules.data import Rules
from ..sequences.closed_forms.field import SequenceField
from ..sequences.closed_forms.positions import CounterRegion
from ..sequences.closed_forms.samples import Sample
from ..sequences.closed_forms.sampling import ARGUMENT, SIZES
from ..theorems.growth import Growth
from ..theorems.instances import find_instances
from ..theorems.states import StateSpace
from .formula_hints import FormulaHints
from .given_facts import plain_prover
from .trees import tree

VARIABLES = 12
"""An instance has no generators but the level and a few powers."""
MOST_SEARCHED = 3
"""So many instances are taken from the thorough search, if no sample is one."""


class InstanceHints(FormulaHints):
    """The `formulas` are in `ARGUMENT`, for the sum of a function's arguments."""

    def __init__(self, size: int, numbers: Mapping[sp.Symbol, sp.Expr], formulas: Mapping[str, sp.Expr]) -> None:
        super().__init__(SequenceField(VARIABLES), {}, {})
        self._size, self._numbers, self._formulas = size, numbers, formulas

    def answer_size_of_instance(self) -> Any:
        return self._size

    def answer_instance(self, model: CheckedModel) -> Any:
        self.model = model
        self.begin(model.forms, plain_prover(self.field))
        numbers = dict.fromkeys(model.data["parameters"], 1) | {x.name: tree(v) for x, v in self._numbers.items()}
        formulas = {name: tree(x.xreplace({ARGUMENT: sp.Symbol("x")})) for name, x in self._formulas.items()}
        return [{name: numbers[name] for name in model.data["parameters"]}, formulas]


def candidates(
    rules: Rules, growth: Sequence[Growth], samples: Sequence[Sample], sizes: CounterRegion
) -> Iterator[InstanceHints]:
    """The samples of a proof satisfy the assumptions as far as they were tried. The checker decides."""
    places = [sizes.point({"n": more}) for more in (SIZES[1], SIZES[0], SIZES[2])][: 3 if rules.sizes else 1]
    for place, sample in itertools.product(places, samples):
        if sample.allows(place):
            numbers = {x: sp.Rational(int(value.p), int(value.q)) for x, value in sample.parameters.items()}
            yield InstanceHints(place.get("n", 0), numbers, sample.functions)
    for instance in itertools.islice(find_instances(StateSpace(rules), growth=growth), MOST_SEARCHED):
        formulas = {name: x.xreplace({instance.state: ARGUMENT}) for name, x in instance.sequences.items()}
        yield InstanceHints(places[0].get("n", 0), instance.values, formulas)
