"""The theorem on marginal work: the conditions (W), (T), (M1), (M2) and (G3) of docs/marginal-work.md. The hint is an
order: a list of blocks, each a set of tied states or a run in which a threshold k goes through an interval. For each
policy of the order, the hint is its total reward and work. They are confirmed by the policy's equation in every state,
and by their growth. Then the marginal work must be positive, and the ratios follow the order."""

import itertools
from collections.abc import Iterator
from functools import cache, partial
from typing import Any, NamedTuple, TypeAlias

from .charts import NONNEGATIVE, POSITIVE
from .model import REWARD, WORK, CheckedModel, IndexPiece, State
from .polynomials import ONE, Polynomial, number
from .refusal import require, whole
from .regions import K, Place, Region, X, read_place
from .signs import SLOW

States: TypeAlias = list[tuple[int, Place, Place]]  # each is a phase, with a first level and a last one


class OrderedRun(NamedTuple):
    """k goes from `start` to `end` by `step`. At each k come the states (phase, k + offset) of the `cycle`."""

    cycle: list[tuple[int, int]]
    start: Place
    end: Place
    step: int

    def states(self, turn: int, k: Place) -> States:
        """The one state of a turn; none if k is infinite. The turn -1 is the last one at the k before."""
        phase, level = self.cycle[turn][0], k + self.cycle[turn][1] - self.step * (turn < 0)
        return [] if k.is_infinite else [(phase, level, level)]

    def before(self, turn: int, k: Place) -> States:
        ends = ((c, self.start + o, k + o - self.step * (other >= turn)) for other, (c, o) in enumerate(self.cycle))
        return [(phase, a, b) if self.step > 0 else (phase, b, a) for phase, a, b in ends]


def _times_listed(states: States, phase: int, region: Region) -> int:
    return sum(own == phase and region.is_between(X, first, last) for own, first, last in states)


class CheckedPolicy:
    """The policy that rests in the `passive` states, for the thresholds and sizes of a region."""

    def __init__(self, model: CheckedModel, passive: States, region: Region, counters: str) -> None:
        self._model, self._forms, self._passive = model, model.forms, passive
        self._region, self._counters, self._total = region, counters, cache(self._total_at)
        states = region.meet(model.states.bounds) or region
        self._values = list(states.cases(self._read))
        for phase in range(len(model.phases)):
            for part, work in states.cases(partial(self._marginal, phase, WORK)):
                action = int(not _times_listed(passive, phase, part))
                for residual in (self._residual(phase, action, kind, part) for kind in (REWARD, WORK)):
                    model.forms.require_zero(residual, part, "the values of a policy do not solve its equations")
                for own in filter(None, (part.meet(x.bounds) for x, differ in model.controllable[phase] if differ)):
                    model.forms.prove(work, POSITIVE, own)

    def _read(self, region: Region) -> list[list[Polynomial]]:
        hints = self._forms.ask_on(region, self._counters + "x", "values")
        values = [[self._forms.hinted(hint, region, self._counters + "x") for hint in pair] for pair in hints]
        for side, value in itertools.product((1, -1), itertools.chain(*values)):
            if region.allows(region, {"x": X + side}):
                self._forms.prove_order(value, (self._model.kappa, SLOW), {"x": side}, region)
        return values

    def _total_at(self, kind: int, region: Region, state: State) -> Polynomial:
        value = region.find(self._values, state[1])[state[0]][kind]
        return self._forms.moved(value, {"x": region.canonical(state[1])}, region)

    def _residual(self, phase: int, action: int, kind: int, region: Region) -> Polynomial:
        """r + Q V - alpha V in the state x under one action, where V is the total reward or the total work."""
        data = self._model.actions_at((phase, region.canonical(X)), region)[action]
        return data.totals[kind] + self._model.change(data, partial(self._total, kind, region), self._model.discount)

    def _marginal(self, phase: int, kind: int, region: Region) -> Polynomial:
        """The marginal reward or work, given that the residual of the policy's own action is 0."""
        rests = int(_times_listed(self._passive, phase, region) > 0)
        for state, _ in self._model.actions_at((phase, X), region)[1 - rests].moves:  # that action needs no more cuts
            region.find(self._values, state[1])
        return self._residual(phase, rests, kind, region) * (ONE if rests else -ONE)

    def ratio(self, states: States) -> Polynomial:
        """The ratio of marginal reward to marginal work, which must be the same in all these states."""
        found = self._forms.hinted(self._forms.ask("ratio", states), self._region, self._counters)
        for phase, first, last in states:
            region = self._region.within(X, first, last) or self._region
            for part, work in region.cases(partial(self._marginal, phase, WORK)):
                self._forms.require_zero(self._marginal(phase, REWARD, part) - found * work, part, "a ratio is wrong")
        return found


class CheckedOrder:
    """Checks the order of a model, and meanwhile lists the `indices` of all its controllable states."""

    def __init__(self, model: CheckedModel) -> None:
        self._model, self._forms, self.indices = model, (forms := model.forms), list[IndexPiece]()
        if model.is_average and (bound := forms.ask("small discount rates")) is not None:
            forms.given.append((ONE - number(whole(bound, 1)) * model.alpha(model.discount), POSITIVE, model.states))
        for side, _, action in () if model.kappa == ONE else model.tails():
            require("x" not in forms.counters(drift := model.drift(action, side, model.discount)), "a drift varies")
            forms.prove(drift, POSITIVE, forms.sizes)
        self._blocks = [self._read_block(*hint) for hint in forms.ask("order")]
        for _, a, b in self._before(len(self._blocks)):
            require(forms.levels(a, b) and forms.sizes.implies(model.low, a, b, model.high), "a block is empty")
        for phase, (region, differ) in ((c, piece) for c, own in enumerate(model.controllable) for piece in own):
            for part, count in region.cases(partial(_times_listed, self._before(len(self._blocks)), phase)):
                forms.require_zero(number(count - differ), part, "the order does not list each controllable state once")
        self._along = {at: self._inside(at, run) for at, run in enumerate(self._blocks) if isinstance(run, OrderedRun)}
        for at in range(len(self._blocks) + 1):
            self._between(at)

    def _read_block(self, kind: str, parts: Any, *ends: Any) -> OrderedRun | States:
        require([whole(phase, 0, len(self._model.phases) - 1) for phase, *_ in parts], "a block is empty")
        read = partial(read_place, counters="n", infinite=True)
        if kind == "tied":
            return [(phase, read(a), read(b)) for phase, a, b in parts]
        return OrderedRun([(c, whole(at)) for c, at in parts], read(ends[0]), read(ends[1]), 1 if ends[2] == 1 else -1)

    def _before(self, at: int) -> States:
        parts = (b.before(len(b.cycle), b.end) if isinstance(b, OrderedRun) else b for b in self._blocks[:at])
        return list(itertools.chain(*parts))

    def _policy(self, passive: States, earlier: States, later: States, region: Region, counters: str) -> Iterator[Any]:
        """Check the policy between two steps. This yields parts of the region, each with the ratios of those steps."""
        for part, _ in region.cases(lambda part: self._forms.ask_on(part, counters, "policy", passive)):
            policy = CheckedPolicy(self._model, passive, part, counters)
            lower, upper = (policy.ratio(states) if states else None for states in (earlier, later))
            if lower and upper:
                self._forms.prove(upper - lower, NONNEGATIVE, part)
            for phase, first, last in later:
                states = part.within(X, first, last) or part
                index = self._forms.moved(upper or ONE, {"k": X - first.offset}, states)
                self.indices.append((phase, states.renamed({"k": None}), index, ONE))
            yield part, lower, upper

    def _inside(self, at: int, run: OrderedRun) -> list[Any]:
        """The policies that lie strictly inside a run."""
        found: list[Any] = []
        for turn in range(len(run.cycle)):
            if region := self._forms.sizes.within(K, *(run.start + run.step * (turn == 0), run.end)[:: run.step]):
                passive = self._before(at) + run.before(turn, K)
                found += self._policy(passive, run.states(turn - 1, K), run.states(turn, K), region, "nk")
        return found

    def _between(self, at: int) -> None:
        """The policy that rests in the blocks before this one. Where a run is infinite, a number separates the two."""
        forms, (a, b) = self._forms, [[], *self._blocks, []][at : at + 2]
        earlier = a.states(len(a.cycle) - 1, a.end) if isinstance(a, OrderedRun) else a
        later = b.states(0, b.start) if isinstance(b, OrderedRun) else b
        runs: Any = [(a, at - 1, 1)] * (not earlier) + [(b, at, -1)] * (not later) if a and b else []
        for sizes, lower, upper in self._policy(self._before(at), earlier, later, forms.sizes, "n"):
            between = lower or upper or (forms.hinted(forms.ask("separator", at), sizes, "n") if runs else ONE)
            for step, side, (region, _, ratio) in ((r.step, s, x) for r, own, s in runs for x in self._along[own]):
                if region.allows(region, {"k": K + side * step}) and (both := region.meet(sizes.bounds)):
                    forms.prove(number(side) * (between - ratio), NONNEGATIVE, both)
