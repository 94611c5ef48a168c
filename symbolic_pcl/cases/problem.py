"""A model bound to a space: what `explore` runs, and what results go back to for their details."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import sympy as sp

from ..algebra.rings import Poly, Ratio, product
from ..errors import InputError
from ..parts import Labels, Math, Named
from ..polyhedra.greedy import Active, Stage
from ..shown import sentence
from ..signs.domain import Domain
from ..signs.explore import Outcome
from ..signs.points import Point
from ..signs.space import Need, Space
from ..signs.verdict import Values
from ..views.pages import Page

UNDECIDED = "undecided"


class NewSymbol(Exception):
    """A function of the user's has returned a parameter or a pole that was not known when the run began."""


@dataclass(frozen=True)
class Answer:
    """What is the same throughout a case. `indices` follows the labels; None marks a state without one.

    Answers are compared by `ranking` and not by `order`, so that it can leave out how ties are broken.
    """

    verdict: str
    order: tuple[Hashable, ...] | None = field(default=None, compare=False)
    indices: tuple[sp.Expr | None, ...] | None = None
    ranking: Hashable = None


class Problem:
    """Everything that it caches is a `cached_property`, and is left behind when it is pickled."""

    labels: tuple[Hashable, ...]
    domain: Domain
    merges_ties = False
    """Whether equal formulas mean tied indices, whose order does not matter."""
    noun = "element"
    test = "The adaptive-greedy run"
    headlines: Mapping[str, str]
    """What each verdict is called on a page."""
    limit_note: str | None = None
    """What to say of values that are limits."""

    def decide(self, point: Point) -> Outcome:
        """The `Answer` at a point, with the `Run` of Figure 1 as its detail."""
        raise NotImplementedError

    def fixed(self, values: Mapping[sp.Symbol, sp.Expr]) -> Problem:
        """The problem with some parameters replaced by numbers of its domain."""
        raise NotImplementedError

    def at(self, numbers: Mapping[sp.Symbol, sp.Expr]) -> Problem:
        """`fixed`, once the numbers are seen to leave a part of the domain."""
        left = tuple(symbol for symbol in self.domain.symbols if symbol not in numbers)
        if Domain(left, tuple(self.domain.fixed(numbers))).sample is None:
            raise self.outside(numbers)
        return self.fixed(numbers)

    def outside(self, numbers: Mapping[sp.Symbol, sp.Expr]) -> InputError:
        return InputError(
            f"{Values(numbers)!r} is outside the domain, {sentence(self.domain.condition)}. "
            "For an edge case, put the value into the model, in its file or with arm.subs(...)."
        )

    def signature(self) -> Any:
        """What equal problems share."""
        raise NotImplementedError

    def write_model(self, page: Page) -> None:
        raise NotImplementedError

    def write_method(self, page: Page) -> None:
        cost, weight, rise = Math("c_e^S", "c_e^S"), Math("A_e^S", "A_e^S"), Math("y^S", "y^S")
        page.line(
            "The method is the adaptive-greedy algorithm of J. Niño-Mora in the paper On certain greedoid "
            "polyhedra, partially "
            "indexable scheduling problems, and extended restless bandit allocation indices (2000). It starts from "
            "the set ", Named("S"), f" of all {self.noun}s and removes one at a time: that with the least candidate ",
            cost, Math("/", "/"), weight, ", a marginal cost over a weight. The candidate is its index, and ", rise,
            " is the rise from the index before. The run is feasible if its sets are in the family, its weights have "
            "the right signs, and no rise after the first is negative. All arithmetic is exact, and each sign below "
            "is proved on the whole of its case.",
        )  # fmt: skip

    def widen(self) -> None:
        """Take in the parameters that made `NewSymbol` be raised."""
        raise NotImplementedError

    def witness(self, verdict: str, sample: Mapping[sp.Symbol, sp.Expr]) -> Any:
        return None

    @property
    def notes(self) -> tuple[str, ...]:
        return ()

    def __getstate__(self) -> dict[str, Any]:
        return {
            name: value
            for name, value in vars(self).items()
            if not isinstance(getattr(type(self), name, None), cached_property)
        }

    @cached_property
    def space(self) -> Space[Any]:
        return self.domain.space()

    @cached_property
    def _indices(self) -> dict[Any, sp.Expr]:
        return {}

    def value(self, top: Sequence[Poly], bottom: Sequence[Poly], point: Point) -> sp.Expr:
        """A ratio of products of marginals, as it is reported at and around a point."""
        one = self.space.ring.one
        return self.space.write(Ratio(product(top, one), product(bottom, one)))

    def index(self, stage: Stage, e: int, point: Point, needs: list[Need]) -> sp.Expr:
        """An element's candidate. Any signs that its form rests on are added to `needs`."""
        m = stage.marginals
        if (m, e) not in self._indices:
            self._indices[m, e] = self.value([m.cost[e]], [m.work[e]], point)
        return self._indices[m, e]

    def answer(
        self,
        verdict: str,
        steps: Sequence[tuple[Stage, int]],
        point: Point,
        needs: list[Need],
        leaders: Mapping[int, tuple[Stage, int]] | None = None,
    ) -> Answer:
        """The order and indices of a run. `leaders` gives the step whose candidate a tied element shares."""
        indices = {e: self.index(*(leaders or {}).get(e, (stage, e)), point, needs) for stage, e in steps}
        order = tuple(self.labels[e] for _, e in reversed(steps))
        ranking = tuple(indices.values()) if self.merges_ties else order
        return Answer(verdict, order, tuple(indices.get(e) for e in range(len(self.labels))), ranking)

    def named(self, active: Active) -> Labels:
        return Labels(tuple(self.labels[e] for e in sorted(active)))
