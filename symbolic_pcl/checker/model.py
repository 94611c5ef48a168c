"""The model of a certificate at some sizes: what is assumed, the data of each action, and their growth. Both kinds of
time are written as alpha V = r + Q V. In discrete time alpha is 1 - beta, and a rate is beta times a probability. A
move out of the range of states does not happen."""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from .charts import NONNEGATIVE, NONZERO, POSITIVE
from .polynomials import NOUGHT, ONE, Polynomial, number, total, variable
from .refusal import require, whole
from .regions import INFINITY, MINUS_INFINITY, ORIGIN, N, Place, Region, X, read_place
from .signs import SLOW, Order, SignChecker
from .trees import RELATIONS, TreeReader

MOST_PHASES = 64  # each phase has its own equations under every policy
DISCOUNT = ("parameter", "the discount")  # any discount, or any stronger one. No name of the model has a space in it.
SHARE = ("parameter", "the share")  # the number t of `OrbitModel`
REWARD, WORK = 0, 1
State: TypeAlias = tuple[int, Place]  # a phase and a level
IndexPiece: TypeAlias = tuple[int, Region, Polynomial, Polynomial]  # a phase, its levels, and an index's top and bottom


class ActionData(NamedTuple):
    """One action in a `state`. Each move is a next state and a probability or rate. `totals` are reward and work."""

    state: State
    moves: list[tuple[State, Polynomial]]
    totals: list[Polynomial]


class CheckedModel:
    """The model at one `size`, or if that is None at all sizes from `least` on. `phases` has the components of the
    state (phase, x), as closed forms in x. The levels run from `low` to `high`. `pieces` has for each phase the regions
    in which resting and acting each have one formula, with those data."""

    def __init__(self, data: Any, ask: Callable[..., Any], size: int | None, least: int, equation: Any) -> None:
        sizes = Region().meet([(N, ORIGIN + least)] if data["size"] and size is None else []) or Region()
        self.data, self.forms = data, (forms := SignChecker(ask, sizes))
        self.names = {name: forms.generator(("parameter", name)) for name in data["parameters"]}
        self.names |= {data["size"]: forms.level(N if size is None else ORIGIN + size)} if data["size"] else {}
        self.functions = {name: partial(_unspecified, name, whole(at, 0)) for name, at in data["functions"].items()}
        self.names |= {x: self.reader({}, sizes).value(equation[1]) for x in data["parameters"] if x in equation[:1]}
        self.ranges = {name: self._range(name, low, high) for name, low, high in data["state"]}
        self.low, self.high = self.ranges[data["level"]]
        others = {name: ends for name, ends in self.ranges.items() if name != data["level"]}
        require(not any(high.counter for _, high in others.values()), "a phase's range has a size in it")
        values = [range(whole(low.offset), whole(high.offset) + 1) for low, high in others.values()]
        require(0 < math.prod(map(len, values)) <= MOST_PHASES, "it has no phases, or too many")
        self.settings = [dict(zip(others, map(number, own), strict=True)) for own in itertools.product(*values)]
        self.phases = [own if data["real"] else {**own, data["level"]: forms.level(X)} for own in self.settings]
        self.states = sizes.within(X, self.low, self.high) or sizes
        self.has_states = sizes.implies(self.low + (not others), self.high)  # an arm has at least two states

    def _range(self, name: str, low: Any, high: Any) -> tuple[Place, Place]:
        reader = self.reader({}, self.forms.sizes)
        first = MINUS_INFINITY if low is None else ORIGIN + reader.integer(reader.value(low))
        return first, INFINITY if high is None else reader.place(reader.value(high))

    def reader(self, state: Mapping[str, Polynomial], region: Region, trusting: bool = False) -> TreeReader:
        return TreeReader(self.forms, {**self.names, **state}, self.functions, region, [] if trusting else None)

    def assume(self, statement: Any, use: Callable[[Any], None], trusting: bool = True) -> None:
        """Pass on each sign that is assumed: where its condition holds, a relation has a value and is true. `growth`
        gets the formulas that are assumed to be bounded or slow at each infinite end, with their degrees."""

        def signs(state: Mapping[str, Polynomial], relation: Any, where: Any, region: Region) -> list[Any]:
            if not self.reader(state, region).holds(where):
                return []
            (sign, left, right), reader = relation, self.reader(state, region, trusting)
            value = reader.value(left) - reader.value(right)
            return [(value, RELATIONS[sign], region), *((x, NONZERO, region) for x in reader.divisors or ())]

        for pair, state in itertools.product([*self.data["assumptions"], *statement["hypotheses"]], self.phases):
            for fact in (fact for _, found in self.states.cases(partial(signs, state, *pair)) for fact in found):
                use(fact)
        readers = [self.reader(state, self.states, trusting) for state in self.phases]
        self.growth = [(r.value(x), 0 if bounded else SLOW) for x, bounded in statement["growth"] for r in readers]

    def read(self) -> None:
        """`written` is the model's discount, and `discount` the one of the proof, which is a symbol for the average."""
        forms, states, symbol = self.forms, self.states, self.forms.generator(DISCOUNT)
        self.written = self.reader({}, forms.sizes).value(self.data["discount"])
        self.is_average = forms.is_zero(self.alpha(self.written))
        self.discount = symbol if self.is_average else self.written
        stronger = self.alpha(symbol) - self.alpha(self.written)
        for value in () if self.is_average else (self.written, self.alpha(self.written)):
            forms.prove(value, POSITIVE, forms.sizes)
        forms.given += [(symbol, POSITIVE, states), (stronger, POSITIVE if self.is_average else NONNEGATIVE, states)]
        self.pieces = [list(states.cases(partial(self._actions, phase))) for phase in range(len(self.phases))]
        self.controllable = [list(states.cases(partial(self._differ, phase))) for phase in range(len(self.phases))]

    def _actions(self, phase: int, region: Region) -> list[ActionData]:
        reader, found = self.reader(self.phases[phase], region), []
        for action in self.data["actions"]:
            moves = []
            for target, probability in action["moves"]:
                parts = dict(zip(self.ranges, target, strict=True))
                if reader.chosen(probability) != 0 and (state := self._next_state(parts, reader)):
                    moves.append((state, reader.value(probability)))
            found.append(ActionData((phase, X), moves, [-reader.value(action["cost"]), reader.value(action["work"])]))
            staying = NOUGHT if self.data["continuous"] else ONE - total(probability for _, probability in moves)
            for _, probability in (*moves, (None, staying)):
                self.forms.prove(probability, NONNEGATIVE, region)
        return found

    def _next_state(self, parts: Mapping[str, Any], reader: TreeReader) -> State | None:
        places = {name: reader.place(reader.value(tree)) for name, tree in parts.items()}
        if not all(reader.region.is_between(place, *self.ranges[name]) for name, place in places.items()):
            return None
        setting = {name: number(reader.integer(self.forms.level(places[name]))) for name in self.settings[0]}
        return self.settings.index(setting), places.get(self.data["level"], X)

    def actions_at(self, state: State, region: Region) -> list[ActionData]:
        """Resting and acting in a state. This may raise `MustCut`."""
        places, pair = {"x": state[1]}, region.find(self.pieces[state[0]], state[1])
        at = partial(self.forms.moved, places=places, region=region)
        moves = ([((phase, level.moved(places)), at(p)) for (phase, level), p in action.moves] for action in pair)
        return [ActionData(state, own, list(map(at, action.totals))) for own, action in zip(moves, pair, strict=True)]

    def alpha(self, discount: Polynomial) -> Polynomial:
        return discount if self.data["continuous"] else ONE - discount

    def rate(self, probability: Polynomial, discount: Polynomial) -> Polynomial:
        return probability if self.data["continuous"] else probability * discount

    def change(self, action: ActionData, values: Callable[[State], Polynomial], discount: Polynomial) -> Polynomial:
        """(Q - alpha) V under an action, where V has these values."""
        leaving = self.alpha(discount) + self.rate(total(p for _, p in action.moves), discount)
        return total(self.rate(p, discount) * values(to) for to, p in action.moves) - leaving * values(action.state)

    def unknown(self, state: State) -> Polynomial:
        """The value of a state, as a variable of which nothing is known."""
        return self.forms.generator(("value", state[0]), state[1])

    def _differ(self, phase: int, region: Region) -> bool:
        """False proves that the two actions have the same data. If True is wrong, a marginal work will be 0."""
        self.forms.ask_on(region, "nx", "uncontrollable states")
        resting, acting = ([self.change(a, self.unknown, ONE), *a.totals] for a in self.actions_at((phase, X), region))
        return not all(self.forms.is_zero(self.forms.on(a - b, region)) for a, b in zip(resting, acting, strict=True))

    def drift(self, action: ActionData, side: int, discount: Polynomial) -> Polynomial:
        """(alpha - Q) kappa**|x| over kappa**|x|, far out on one side. There a reset leads to a relative size of 0."""
        steps = (state for state in (action.state, *dict(action.moves)) if state[1].counter == "x")
        sizes = {state: self.forms.raised(self.kappa, int(state[1].offset) * side) for state in steps}
        return -self.change(action, lambda state: sizes.get(state, NOUGHT), discount)

    def tails(self) -> Iterator[tuple[int, Region, ActionData]]:
        """Each action on each piece that is infinite, with the step that leads towards its infinite end."""
        for side, (region, actions) in itertools.product((1, -1), itertools.chain(*self.pieces)):
            yield from ((side, region, action) for action in actions if region.allows(region, {"x": X + side}))

    def check_growth(self) -> None:
        """Both theorems need bounded outward rates, and a reward and work that grow at most at the rate `kappa`."""
        forms = self.forms
        terms = ((value, *pair) for value, _ in self.growth for pair in forms.occurring(value) if self.high.is_infinite)
        forms.slow = {name for value, name, x in terms if x.counter == "x" and value == forms.generator(name, x)}
        self.kappa = forms.hinted(forms.ask("growth rate"), forms.sizes, "n")
        require(DISCOUNT not in forms.ingredients(self.kappa), "the growth rate depends on the discount")
        forms.prove(self.kappa - ONE, NONNEGATIVE, forms.sizes)
        for side, region, action in self.tails():
            for entry in action.totals:
                self.prove_order(entry, (self.kappa, SLOW), side, region)
            for (_, level), rate in action.moves if self.data["continuous"] else ():
                if level.counter == "x" and level.offset * side > 0:
                    self.prove_order(rate, (ONE, 0), side, region)

    def prove_order(self, entry: Polynomial, order: Order, side: int, region: Region) -> None:
        """For an entry of the model, and a base that is at least 1."""
        assumed = (sign * value for value, degree in self.growth if degree <= order[1] for sign in (ONE, -ONE))
        if not any(self.forms.is_zero(entry - value) for value in assumed):
            self.forms.prove_order(entry, order, {"x": side}, region)


def _unspecified(name: str, varying: int, reader: TreeReader, *arguments: Polynomial) -> Polynomial:
    """A function of the model is one sequence for each value of its arguments, but for the one that may vary."""
    fixed = (reader.integer(argument) for at, argument in enumerate(arguments) if at != varying)
    return reader.forms.generator(("function", name, *fixed), reader.place(arguments[varying]))


class OrbitModel(CheckedModel):
    """A model whose state has a real component w, checked on *orbits*: Lemma 8 of docs/marginal-work.md. The hint gives
    the phases of a model with the levels x >= 0. In each, w is a closed form in x and in a number t with 0 <= t < 1.
    Every move must lead to such a state again. The orbits must pass through each value that the statement is about,
    which follows from the intermediate value theorem."""

    def _range(self, name: str, low: Any, high: Any) -> tuple[Place, Place]:
        return (ORIGIN, INFINITY) if name == self.data["level"] else super()._range(name, low, high)

    def read(self) -> None:
        forms, states, t = self.forms, self.states, self.forms.generator(SHARE)
        require(not self.data["size"] and not self.functions, "a real state comes with a size or a function")
        self._real, *self._ends = next(row for row in self.data["state"] if row[0] == self.data["level"])
        low, high = map(self.reader({}, states).value, self._ends)
        forms.given += [(t, NONNEGATIVE, states), (ONE - t, POSITIVE, states)]
        hints = forms.ask("orbits")[:MOST_PHASES]
        self.phases = [{**self.settings[at], self._real: forms.hinted(hint, states, "x")} for at, hint in hints]
        for gap in (gap for state in self.phases for gap in (state[self._real] - low, high - state[self._real])):
            forms.prove(gap, NONNEGATIVE, states)
        super().read()

    def _next_state(self, parts: Mapping[str, Any], reader: TreeReader) -> State | None:
        if not super()._next_state({name: tree for name, tree in parts.items() if name != self._real}, reader):
            return None
        forms, region, values = self.forms, reader.region, {name: reader.value(tree) for name, tree in parts.items()}
        phase, level = forms.ask("next state", values, self.phases)
        phase, level = whole(phase, 0, len(self.phases) - 1), read_place(level, "x")
        require(region.implies(ORIGIN, level), "a move leaves the orbits")
        for name, own in self.phases[phase].items():
            gap = forms.moved(own, {"x": level}, region) - values[name]
            forms.require_zero(gap, region, "a move leaves the orbits")
        return phase, level

    def covering(self, where: Any) -> Iterator[int]:
        """Phases that together pass through every state that satisfies a condition. For each setting of the other
        components, the hint is a phase at some value u, and two paths that tend to u. The first starts at or below a
        lower bound on w, and the second at or above an upper one. A path is some phases, each of which ends at t = 1
        where the next begins. After the last comes the first again, one level further."""
        forms, reader, w = self.forms, self.reader({}, self.forms.sizes), self._real
        parts = [] if where is True else where[1:] if where[0] == "and" else [where]
        for setting in self.settings:
            centre, *paths = forms.ask("cover", setting)
            phases = [whole(phase, 0, len(self.phases) - 1) for phase in itertools.chain([centre], *paths)]
            require(all(setting.items() <= self.phases[c].items() for c in phases), "an orbit has the wrong phase")
            limit = self._point((centre, ORIGIN), 0)
            for path, end, sign in zip(paths, self._ends, "><", strict=True):
                for state, following in itertools.pairwise([*((c, X) for c in path), *((c, X + 1) for c in path[:1])]):
                    require(forms.is_zero(self._point(state, 1) - self._point(following, 0)), "a path has a gap")
                start, far = (self._point((path[0], place), 0) if path else limit for place in (ORIGIN, X))
                forms.prove_order(far - limit, (ONE, -1), {"x": 1}, self.states)
                bounds = map(reader.value, [end, *(p[2] for p in parts if p[:2] in ([sign, w], [sign + "=", w]))])
                gaps = [bound - start if sign == ">" else start - bound for bound in bounds]
                forms.prove(gaps[forms.ask("nonnegative", gaps)], NONNEGATIVE, forms.sizes)
            yield from phases

    def _point(self, state: State, share: int) -> Polynomial:
        """The value of w at t = 0 or t = 1. It must be a polynomial in t, so that it is continuous."""
        forms, value, t = self.forms, self.phases[state[0]][self._real], self.forms.variable(SHARE)
        require(not {SHARE, DISCOUNT} & forms.ingredients(total(map(variable, {*value.variables} - {t}))), "it jumps")
        return forms.moved(forms.substituted(value, {t: number(share)}), {"x": state[1]}, self.states)
