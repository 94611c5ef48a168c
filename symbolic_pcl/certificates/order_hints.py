"""The checker's questions about the theorem on marginal work, answered from a proof by that method."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp

from ..checker.model import DISCOUNT, SHARE, CheckedModel
from ..checker.order import States
from ..checker.polynomials import Polynomial
from ..checker.regions import Region
from ..sequences.closed_forms.positions import ORIGIN, CounterRegion, N, Position, X
from ..sequences.terms import Unsupported
from ..signs.conditions import NONNEGATIVE
from ..theorems.marginal_work.order import Run, Span, State
from ..theorems.marginal_work.real.chains import Chain, ChainModel
from ..theorems.marginal_work.search import OrderSearch
from ..theorems.marginal_work.values import REWARD, WORK, PolicyValues
from .formula_hints import FormulaHints
from .sums import SumSolver
from .translation import counter_region, position, written_place


class OrderHints(FormulaHints):
    def __init__(self, search: OrderSearch, chains: ChainModel | None) -> None:
        model = search.attempts[0].model
        symbols = {symbol.name: symbol for symbol in model.shape.rules.parameters}
        if chains is not None:
            symbols[SHARE[1]] = symbols.pop(chains.share.name)
        symbols[DISCOUNT[1]] = search.discount.value if model.shape.rules.average else sp.Dummy()
        super().__init__(model.prover.field, symbols, model.shape.varying_arguments())
        self._search, self._chains, self._attempt = search, chains, search.attempts[0]

    def answer_least_general_size(self) -> Any:
        model = self._search.attempts[0].model
        return 0 if model.shape.size is None else int(model.sizes.least(N, ORIGIN))

    def answer_method(self, model: CheckedModel, size: int | None) -> Any:
        """The prover has made no attempt at a size that the assumptions rule out."""
        attempt = next((attempt for attempt in self._search.attempts if attempt.model.size == size), None)
        self.model, self._attempt = model, attempt or self._search.attempts[0]
        self.begin(model.forms, self._attempt.model.prover)
        self.sums = SumSolver(self.prover, self._attempt.model.sizes, self._attempt.solver.systems.first_order)
        return "contradiction" if attempt is None else "order"

    def answer_uncontrollable_states(self, bounds: Region) -> None:
        """The region is cut at the ends of the prover's zones, where the actions may agree in value only."""
        region, zones = counter_region(bounds), self._attempt.model.zones
        for before, zone in itertools.pairwise(zones):
            if before.controllable != zone.controllable:
                region.decide(X, zone.first)

    def answer_small_discount_rates(self) -> Any:
        """The reciprocal of the bound on the discount rate, if the proof needs one."""
        discount, limit = self._search.discount, 0 if self.model.data["continuous"] else 1
        return next((int(1 / expr.subs(discount.value, limit)) for expr, _ in discount.assumed[2:]), None)

    def answer_order(self) -> Any:
        return [
            ["run", [list(turn) for turn in block.cycle], *map(written_place, (block.start, block.end)), block.step]
            if isinstance(block, Run)
            else ["tied", [[phase, written_place(a), written_place(b)] for phase, a, b in block.spans]]
            for block in self._attempt.order
        ]

    def answer_policy(self, bounds: Region, passive: States) -> None:
        """The region is cut until it is one on which the prover solved this policy. There is then nothing to say."""
        region, spans = counter_region(bounds), [Span(c, position(a), position(b)) for c, a, b in passive]
        same = [values for values in self._attempt.proof.policies if _is_part(values, spans, region)]
        if (values := next((values for values in same if values.region == region), None)) is None:
            for a, b, gap in sorted(same[0].region.bounds) if same else ():
                region.decide(Position(a, 0), Position(b, gap))
            values = self._attempt.solver.solve(spans, region)
        self._policy = values

    def answer_values(self, bounds: Region) -> Any:
        values, region = self._policy, counter_region(bounds)
        segment = next(segment for segment in values.segments if region.decide(segment.last, X))
        level = segment.first if segment.forms is None else X
        forms = (values.value(phase, level, segment) for phase in range(len(segment.actions)))
        return [[self.formula(values.total(form, side)) for side in (REWARD, WORK)] for form in forms]

    def answer_ratio(self, states: States) -> Any:
        phase, *ends = states[0]
        level = next((position(end) for end in ends if not end.is_infinite), ORIGIN)
        return self.formula(self._policy.ratio(State(phase, level)))

    def answer_separator(self, number: int) -> Any:
        proof = self._attempt.proof
        return self.formula(proof.guessed_limit(*proof.far_ratios(number - 1, 1)[0]))

    # A real state.

    def answer_orbits(self) -> Any:
        chains, read = self._real_model(), self._attempt.model.reader.read
        return [[chains.settings.index(c.others), self.formula(read(chains.value(c)))] for c in chains.chains]

    def answer_next_state(self, wanted: Mapping[str, Polynomial], phases: Sequence[Mapping[str, Polynomial]]) -> Any:
        field, values = self.field, {name: self.ratio(value) for name, value in wanted.items()}
        for level in (ORIGIN, X, X + 1):
            for number, phase in enumerate(phases):
                if all(field.is_zero(field.at(self._given(x), level) - values[name]) for name, x in phase.items()):
                    return [number, written_place(level)]
        raise Unsupported("a move that leaves the orbits of a real state")

    def answer_cover(self, setting: Mapping[str, Polynomial]) -> Any:
        chains = self._real_model()
        if chains.fixed_point is None or not chains.converges:
            raise Unsupported("a real state whose move has no attracting fixed point in its range")
        others = chains.settings[self.model.settings.index(dict(setting))]
        starts = ([x for s in chains.sides if s.direction == way for x in chains.gap_starts(s)] for way in (1, -1))
        paths = [[chains.chains.index(Chain(start, False, others)) for start in own] for own in starts]
        return [chains.chains.index(Chain(chains.fixed_point, False, others)), *paths]

    def answer_nonnegative(self, options: Sequence[Polynomial]) -> Any:
        return next(k for k, value in enumerate(options) if self.prover.shows(self.ratio(value), NONNEGATIVE))

    def _real_model(self) -> ChainModel:
        assert self._chains is not None
        return self._chains


def _is_part(values: PolicyValues, passive: Sequence[Span], region: CounterRegion) -> bool:
    """Whether these are the values of the policy that rests in these spans, on a part of the region."""
    own = values.region
    spans = [Span(phase, own.canonical(first), own.canonical(last)) for phase, first, last in passive]
    return values.passive == spans and own.meet(region) == own and own.counters == region.counters
