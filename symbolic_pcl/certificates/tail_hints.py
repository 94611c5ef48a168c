"""The checker's questions about the high states of an infinite arm, for (G2) and (G3) of docs/general-theorem.md."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..algebra.rings import Ratio
from ..checker.polynomials import Polynomial
from ..checker.regions import Region
from ..sequences.closed_forms.field import negated, raised
from ..sequences.closed_forms.positions import ORIGIN, CounterRegion, X
from ..sequences.terms import Unsupported
from ..signs.conditions import NONNEGATIVE, POSITIVE
from .row_hints import RowHints
from .translation import counter_region


class TailHints(RowHints):
    def answer_limit(self, value: Polynomial, size: Polynomial, tail: Region) -> Any:
        if (found := self._lower_limit(self.ratio(value) / self.ratio(size), counter_region(tail))) is None:
            raise Unsupported("a drift or a margin that is not seen to stay above 0")
        return list(map(self.formula, found))

    def _lower_limit(self, value: Ratio, tail: CounterRegion) -> tuple[Ratio, Ratio, Ratio] | None:
        """A factor of at least 1, a positive limit, and a rest that tends to 0: value >= factor * (limit + rest).

        If the value is least in the first state, it is that limit. Otherwise its largest term gives the limit and the
        factor. There x is counted from 1 at the first state, so that the factor starts at 1.
        """
        field, shows, start = self.field, self.prover.shows, ORIGIN + tail.least(X, ORIGIN)
        if shows(first := field.at(value, start), POSITIVE) and shows(value - first, NONNEGATIVE, tail):
            return field.one, first, field.zero
        leading, count = self.largest_term(value), field.level + field.number(1 - int(start.offset))
        leading *= raised(count / field.level, self._degree(leading))
        if not shows(limit := field.at(leading, start), POSITIVE):
            return None
        factor = leading / limit
        return (factor, limit, value / factor - limit) if shows(factor - field.one, NONNEGATIVE, tail) else None

    def _degree(self, term: Ratio) -> int:
        (level,) = self.field.variables(self.field.level.num)
        return int(term.num.degrees()[level] - term.den.degrees()[level]) if term.num else 0

    def _rates(self, action: int, tail: Region) -> dict[int, Ratio]:
        """Those of a step up (1), a step down (-1) and a reset (0)."""
        return {step: self.ratio(rate) for step, rate in self.conditions.first_move(action, tail)[0].items()}

    def answer_resets(self, rate: Polynomial, tail: Region) -> Any:
        """Whether it is the resets that bring the state back, or else a drift downwards."""
        return self._lower_limit(self.ratio(rate), counter_region(tail)) is not None

    def answer_dominant_costs(self, far_reward: Polynomial, tail: Region) -> Any:
        """The degree of the far action's costs. It is None if the other action has the drift of (G2)."""
        field, kappa, rates = self.field, self.ratio(self.model.kappa), self._rates(self.conditions.action[-1], tail)
        drift = self.alpha + rates[0] + rates[-1] * (field.one - field.one / kappa) - rates[1] * (kappa - field.one)
        if self._lower_limit(self.at_discount(drift, self.model.written), counter_region(tail)):
            return None
        return self._degree(self.largest_term(self.ratio(far_reward)))

    def answer_scale(self, terms: Sequence[Polynomial], tail: Region) -> Any:
        """The scale of (G3) is 1, or the change that acting makes to a rate."""
        field, region, (down, own, up) = self.field, counter_region(tail), map(self.ratio, terms)
        high = region.shifted({"x": 1})
        changes = [a - b for a, b in zip(*(self._rates(action, tail).values() for action in (0, 1)), strict=True)]
        varying = (x for change in changes for x in (change, negated(change)) if "x" in field.counters(change))
        for scale in (field.one, *varying):
            margin = own * scale - up * field.at(scale, X + 1) - down * field.at(scale, X - 1)
            is_positive = self.prover.shows(scale, POSITIVE, region) and self.prover.shows(margin, POSITIVE, high)
            if is_positive and self._lower_limit(margin / (up * field.at(scale, X + 1)), high):
                return self.formula(scale)
        raise Unsupported("a margin that is not seen to stay above 0")
