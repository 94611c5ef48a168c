"""The theorem on the advantage equation: the conditions of docs/general-theorem.md, in that page's letters.

Let B(j, a) be r + Q V - alpha V in the state j under the action a, less the penalty for its work. Under a policy that
takes the action a_j, the residual B(j, 1) is (1 - a_j) g_j, and B(j, 0) is -a_j g_j. So the left side of the row (3) is
a combination of residuals, whose multipliers are its own coefficients m, u and d. Those are the hint. The checker forms
that combination, confirms that the values cancel in it, and reads c, w and z off what is left.
A `side` is 1 for above or -1 for below, so `(a, b)[::side]` is the pair (a, b) above and (b, a) below.
"""

import itertools
from dataclasses import replace
from functools import cache, partial
from typing import Any, TypeAlias

from .charts import NONNEGATIVE, POSITIVE
from .model import DISCOUNT, REWARD, WORK, ActionData, CheckedModel, IndexPiece
from .polynomials import NOUGHT, ONE, Polynomial, total, variable
from .refusal import require, whole
from .regions import INFINITY, Place, Region, X, read_place
from .signs import SLOW
from .trees import TreeReader, names_in

Row: TypeAlias = dict[Any, Polynomial]  # "c", "w" and "z"; and by (step, action), the coefficient of g in x + step
NO_PASSAGE = [NOUGHT] * 4


class CheckedConditions:
    """`action[1]` is taken above a threshold, and `action[-1]` below it. The formula is for the discount `own`. The
    conditions are affine in rho and in omega, so they are proved at the ends of their ranges. An end (a, b) is the
    number b if a is 1. If a is 0, it is the direction b in which the range is infinite."""

    def __init__(self, model: CheckedModel) -> None:
        self.model, self.forms, self._symbol = model, (forms := model.forms), model.forms.generator(DISCOUNT)
        rises, reset, undiscounted, in_limit = forms.ask("plan", self)
        self.action, self.reset = {1: whole(rises, 0, 1), -1: 1 - rises}, read_place(reset, "n") if reset else None
        require(len(model.phases) == 1 and not model.low.is_infinite, "the model has phases, or no first state")
        require(forms.sizes.implies(model.low, self.reset or model.low, model.high), "the reset leads to no state")
        self._undiscounted = model.is_average and (undiscounted or in_limit)
        self.own = model.written if self._undiscounted else model.discount
        self._pieces = list(model.states.cases(self._row))
        self.rows = [(region, row) for region, row in self._pieces if row]
        self._ends = [self._range(kind, forms.ask("range", kind)) for kind in (REWARD, WORK)]
        for region, row in self.rows:
            self._check_work(region, row)
            if region.allows(region, {"x": X + 1}):
                self._check_growth(region, row)
        if self._undiscounted:
            self._check_limit(in_limit)
        self._check_order(model.written if in_limit else model.discount)

    def first_move(self, action: int, region: Region) -> tuple[dict[int, Polynomial], list[Polynomial]]:
        """The rates in the state x of a step up (1), a step down (-1) and a reset (0); and the y of equation (5)."""
        data, rates = self.model.actions_at((0, X), region)[action], dict.fromkeys((1, -1, 0), NOUGHT)
        for (_, level), probability in data.moves:
            require(level == self.reset or region.is_between(level, X - 1, X + 1), "a move is no step and no reset")
            step = 0 if level == self.reset else region.decide(level, X + 1) - region.decide(X - 1, level)
            rates[step] += self.model.rate(probability, self.own) if step or level == self.reset else NOUGHT
        return rates, [self.model.alpha(self.own) + rates[0], ONE, *data.totals]

    def at(self, value: Polynomial, discount: Polynomial) -> Polynomial:
        """A polynomial in the discount, at one discount."""
        others = total(variable(v) for v in value.variables if variable(v) != self._symbol)
        require(DISCOUNT not in self.forms.ingredients(others), "a row is no polynomial in the discount")
        return self.forms.substituted(value, {self._symbol.variables[0]: discount})

    def _row(self, region: Region) -> Row:
        """(R). An uncontrollable state has no row, and its advantage is 0."""
        model, forms, terms = self.model, self.forms, list[tuple[Polynomial, ActionData]]()
        row: Row = dict.fromkeys(itertools.product((-1, 0, 1), (0, 1)), NOUGHT)
        if all(self.first_move(action, region) for action in (0, 1)) and not region.find(model.controllable[0], X):
            require(region.decide(model.low, X) or region.decide(X, model.high), "an inner state is uncontrollable")
            return {}
        for step, hints in zip((-1, 0, 1), forms.ask_on(region, "nx", "row"), strict=True):
            if hints and region.is_between(X + step, model.low, model.high):
                resting, acting = (self.at(forms.hinted(hint, region, "nx"), self._symbol) for hint in hints)
                multipliers = (acting, -resting) if step else (-acting, resting)
                terms += zip(multipliers, model.actions_at((0, X + step), region), strict=True)
                row |= {(step, 0): resting, (step, 1): acting} if region.find(model.controllable[0], X + step) else {}
        c, w = (total(multiplier * data.totals[kind] for multiplier, data in terms) for kind in (REWARD, WORK))
        z = -total(multiplier for multiplier, _ in terms) if self.reset else NOUGHT
        values = total(multiplier * model.change(data, model.unknown, self._symbol) for multiplier, data in terms)
        eta = model.alpha(self._symbol) * model.unknown((0, self.reset or X))
        forms.require_zero(values - z * eta, region, "the values do not cancel in a row")
        return row | {"c": c, "w": w, "z": z}

    def _range(self, kind: int, hints: Any) -> list[tuple[Polynomial, Polynomial]]:
        """The ends of a range that holds the reward, or the work, of every state."""
        forms, ends = self.forms, [] if any(hints) else [(ONE, NOUGHT)]
        for hint, side in zip(hints, (-ONE, ONE), strict=True):
            bound = self.at(forms.hinted(hint, forms.sizes, "n"), self.model.written) if hint else side
            ends.append((ONE if hint else NOUGHT, bound))
            for region, data in ((region, data) for region, pair in self.model.pieces[0] for data in pair if hint):
                forms.prove(side * (bound - data.totals[kind]), NONNEGATIVE, region)
        return ends

    def _check_work(self, region: Region, row: Row) -> None:
        """(W)."""
        resting, acting = self.model.actions_at((0, X), region)
        self.forms.prove(acting.totals[WORK] - resting.totals[WORK], POSITIVE, region)
        for neighbour in itertools.product((1, -1), (0, 1)):
            self.forms.prove(row[neighbour], NONNEGATIVE, region)
        for a, omega in self._ends[WORK]:
            self.forms.prove(a * row["w"] + omega * row["z"], POSITIVE if a == ONE else NONNEGATIVE, region)

    def _check_limit(self, in_limit: bool) -> None:
        """(A1), (A2), and what Lemma 13 needs. By (W), one inner point of omega's range will do for (A2)."""
        forms, model, step = self.forms, self.model, whole(self.forms.ask("neighbour"), -1, 1)
        require(not model.high.is_infinite or (step < 1 and not in_limit), "the limit needs a last state")
        require(not in_limit or not (step or self.reset), "the limit needs positive slopes and no reset")
        for side in (1, -1):
            states = model.states.within(X - side, model.low, model.high) or model.states
            for region, (rates, _) in states.cases(partial(self.first_move, self.action[side])):
                forms.prove(rates[-side] + rates[0], POSITIVE, region)
                if on_the_way := self.reset and region.meet([(self.reset, X)[::side]]):
                    forms.prove(rates[-side], POSITIVE, on_the_way)
        a, omega = map(total, zip(*self._ends[WORK], strict=True))
        for region, row in self.rows:
            slope = a * (row["w"] + (row[step, self.action[step]] if step else NOUGHT)) + omega * row["z"]
            forms.prove(self.at(slope, self.own), POSITIVE, region)

    def _check_order(self, discount: Polynomial) -> None:
        """(M), between each row and the next on the active side. For a small alpha, its lowest power decides."""
        forms, model, side = self.forms, self.model, 1 if self.action[1] else -1
        for here, row in self.rows:
            inner = here.within(X + side, model.low, model.high)
            for region, other in inner.cases(lambda part: part.find(self._pieces, X + side)) if inner else ():
                for (a, rho), (b, omega) in itertools.product(*self._ends) if other else ():
                    c, w, z = (forms.moved(other[key], {"x": X + side}, region) for key in "cwz")
                    gap = (a * c + rho * z) * (b * row["w"] + omega * row["z"])
                    gap -= (a * row["c"] + rho * row["z"]) * (b * w + omega * z)
                    if model.is_average and not model.high.is_infinite and forms.ask("lowest order", gap, region):
                        terms = self.at(gap, model.alpha(self._symbol)).coefficients(self._symbol.variables[0])
                        forms.prove(next(x for x in terms if not forms.is_zero(forms.on(x, region))), POSITIVE, region)
                    else:
                        forms.prove(self.at(gap, discount), NONNEGATIVE, region)

    def _check_growth(self, tail: Region, row: Row) -> None:
        """The rest of (G1) to (G3) and of (A1), in the high states."""
        forms, model, kappa = self.forms, self.model, self.model.kappa
        far, other = (model.actions_at((0, X), tail)[self.action[side]] for side in (1, -1))
        for entry in (entry for data in (far, other) for entry in (data.totals[WORK], *(p for _, p in data.moves))):
            model.prove_order(entry, (ONE, SLOW), 1, tail)
        rates, _ = self.first_move(self.action[1], tail)
        if rates[1].terms and kappa != ONE:
            self._stays_above(model.drift(far, 1, model.written), ONE, tail)
        elif rates[1].terms and self._undiscounted:
            self._stays_above(rates[0] if forms.ask("resets", rates[0], tail) else rates[-1] - rates[1], ONE, tail)
        if kappa != ONE and (degree := forms.ask("dominant costs", far.totals[REWARD], tail)) is not None:
            model.prove_order(far.totals[REWARD], (kappa, degree), 1, tail)
            size = forms.raised(forms.level(X + 1 - model.low.offset), degree) * forms.power(kappa, X, tail)
            for data in (far, other):
                self._stays_above(-data.totals[REWARD], size, tail)
        elif kappa != ONE:
            self._stays_above(model.drift(other, 1, model.written), ONE, tail)
        d, m, u = (row[step, self.action[1]] for step in (-1, 0, 1))
        for base, discount in {kappa: model.discount, ONE: self._symbol}.items() if u.terms else ():
            terms = [self.at(term, discount) for term in (d * forms.raised(base, -1), m, u * base)]
            scale = forms.hinted(forms.ask("scale", terms, tail), tail, "nx")
            forms.prove(scale, POSITIVE, tail)
            forms.prove_order(forms.raised(scale, -1), (ONE, SLOW), {"x": 1}, tail)
            high = tail.meet((a.moved({"x": X - 1}), b.moved({"x": X - 1})) for a, b in tail.bounds) or tail
            down, own, up = (term * forms.moved(scale, {"x": X + at}, high) for at, term in enumerate(terms, -1))
            forms.prove(own - up - down, POSITIVE, high)
            self._stays_above(own - up - down, up, high)

    def _stays_above(self, value: Polynomial, size: Polynomial, tail: Region) -> None:
        """In all high states, the value is at least some positive multiple of a size, which is not negative."""
        forms, hints = self.forms, self.forms.ask("limit", value, size, tail)
        factor, limit, rest = (forms.hinted(x, tail, own) for x, own in zip(hints, ("nx", "n", "nx"), strict=True))
        forms.prove(factor - ONE, NONNEGATIVE, tail)
        forms.prove(limit, POSITIVE, tail)
        forms.prove_order(rest, (ONE, -1), {"x": 1}, tail)
        forms.prove(value - size * factor * (limit + rest), NONNEGATIVE, tail)


class CheckedSide:
    """The passages above the threshold (`side` 1) or below it (-1), from the far end as far as the hint `reach`. Each
    is the list of K, T, R and W of Lemma 10. The hints are right by induction: if the passage from x + side is the true
    one, the denominator of (5) is positive at x. So the recurrences, whose divisors divide it, have values there, and
    (5) has just one solution. So no sequence may be written out at x before its divisors are known not to be 0."""

    def __init__(self, conditions: CheckedConditions, side: int, recurrences: Any) -> None:
        self._conditions, self._side, self._model, self._forms = conditions, side, conditions.model, conditions.forms
        model, reset, reach = self._model, conditions.reset, read_place(self._forms.ask("reach", side), "n", True)
        self._start, reader = (model.high if side > 0 else model.low) + side, model.reader({}, model.forms.sizes)
        steps = model.states.meet([(X, reach)[::side], (X - side, model.low), (model.high, X - side)])
        beyond = reset and model.states.meet([(X + side, reach)[::side], (reset - side, X)[::side]])
        self._ranges, self.term, self.is_checked = {reset: beyond, self._start: steps}, cache(self._term), False
        self.rules = {name: (tree, INFINITY if start is None else reader.place(reader.value(start)))
                      for name, tree, start, step in recurrences if step == -side}  # fmt: skip
        self.one_step = list(steps.cases(partial(self._read, "passage"))) if steps else []
        self.from_reset = list(beyond.cases(partial(self._read, "passage from reset"))) if beyond else []
        for states, check in ((steps, self._check_step), (beyond, self._check_joined)):
            list(states.cases(check) if states else ())
        self.term, self.is_checked = cache(self._term), True

    def _read(self, question: str, region: Region) -> list[Polynomial]:
        hints = self._forms.ask_on(region, "nx", question, self._side)
        return [self._forms.hinted(hint, region, "nx", generic=not self._start.is_infinite) for hint in hints]

    def call(self, name: str, only: Place | None, reader: TreeReader, argument: Polynomial) -> Polynomial:
        require(only in (None, reader.place(argument)), "a recurrence uses a term other than the one before")
        return self.term(name, reader.place(argument), reader.region)

    def _term(self, name: str, place: Place, region: Region) -> Polynomial:
        """A generator before x, and its formula from x on. Once checked, it is also worked out from a nearby start."""
        states = self._ranges[start := self.rules[name][1]]
        if region.is_between(place, start, start):
            return NOUGHT
        require(states and states.allows(region, {"x": place}), "a sequence is used outside its range")
        is_near = not start.is_infinite and region.canonical(place).counter == region.canonical(start).counter
        if (is_near and self.is_checked) or region.implies(*(place, X)[:: self._side]):
            return self._formula(name, place, self._model.reader({}, region, trusting=True))
        return self._forms.generator(("function", name), place)

    def _formula(self, name: str, place: Place, reader: TreeReader) -> Polynomial:
        names = {**self._model.names, self._model.data["level"]: self._forms.level(place)}
        earlier = {other: partial(self.call, other, place + self._side) for other in self.rules}
        return replace(reader, names=names, functions=self._model.functions | earlier).value(self.rules[name][0])

    def at(self, pieces: Any, level: Place, region: Region) -> list[Polynomial]:
        """The passage of `one_step` or `from_reset` at a level. Only that at x has its sequences written out."""
        forms, values = self._forms, [self._forms.moved(x, {"x": level}, region) for x in region.find(pieces, level)]
        used = (name for name in self.rules if any((("function", name), X) in forms.occurring(x) for x in values))
        images = {forms.variable(("function", name), X): self.term(name, X, region) for name in used if level == X}
        return [forms.substituted(value, images) for value in values]

    def _check_step(self, region: Region) -> None:
        """Equation (5). Where the side is infinite, the hints must also be values from which it may be started."""
        forms, side, names = self._forms, self._side, [name for name, x in self.rules.items() if x[1] == self._start]
        rates, here = self._conditions.first_move(self._conditions.action[side], region)
        behind = self.at(self.one_step, X + side, region) if rates[side].terms else NO_PASSAGE
        amounts = [own + rates[side] * earlier for own, earlier in zip(here, behind, strict=True)]
        for name in names:
            self._formula(name, X, replace(self._model.reader({}, region), nonzero=rates[-side] + amounts[0]))
        for value, amount in zip(self.at(self.one_step, X, region), amounts, strict=True):
            forms.require_zero(value * (rates[-side] + amounts[0]) - amount, region, "a passage is wrong")
        if side > 0 and region.allows(region, {"x": X + 1}):
            own, terms = region.find(self.one_step, X), [forms.generator(("function", name), X) for name in names]
            require(all(term in own or -term in own for term in terms), "a sequence may have no limit")
            loss, *totals = (forms.substituted(x, {term.variables[0]: NOUGHT for term in terms}) for x in own)
            for value in totals if rates[1].terms else ():
                forms.prove(loss * (ONE - loss), NONNEGATIVE, region)
                forms.prove_order(value, (self._model.kappa, SLOW), {"x": 1}, region)

    def _check_joined(self, region: Region) -> None:
        """The passage from the reset state to x is that to the state before, and then one more step."""
        before, reset = X + self._side, self._conditions.reset or X
        earlier = NO_PASSAGE if region.is_between(before, reset, reset) else self.at(self.from_reset, before, region)
        for name in (name for name, (_, start) in self.rules.items() if start == reset):
            self._formula(name, X, self._model.reader({}, region))
        passages = self.at(self.from_reset, X, region), earlier, self.at(self.one_step, before, region)
        for joined, first, last in zip(*passages, strict=True):
            self._forms.require_zero(first + (ONE - earlier[0]) * last - joined, region, "a passage is wrong")


class CheckedThresholds:
    """Checks the theorem, lists the `indices`, and adds the sequences of the statement to the model's functions."""

    def __init__(self, model: CheckedModel, recurrences: Any) -> None:
        self._conditions, self._forms = CheckedConditions(model), (forms := model.forms)
        rules = [*recurrences, *(more := forms.ask("more recurrences"))]
        require(all(type(x) is str and x not in names_in(recurrences) for x, *_ in more), "a definition is hidden")
        require(len({rule[0] for rule in rules} - model.functions.keys()) == len(rules), "a name is used twice")
        require(not {"sum", "product"} & set(names_in(rules)), "a recurrence has a sum or a product in it")
        self._sides = {side: CheckedSide(self._conditions, side, rules) for side in (1, -1)}
        self.indices: list[IndexPiece] = [(0, part, *x) for part, x in model.states.cases(self._index) if x]
        forms.worked_out = {("function", name): partial(self._sides[-step].term, name) for name, _, _, step in rules}
        model.functions |= {name: partial(self._sides[-step].call, name, None) for name, _, _, step in recurrences}

    def _index(self, region: Region) -> tuple[Polynomial, Polynomial] | None:
        """By Cramer's rule, from the three equations of Lemma 10. That lemma says that the determinant is not 0."""
        conditions, rows, third = self._conditions, [], NO_PASSAGE
        if not region.find(conditions.model.controllable[0], X):
            return None
        if hint := self._forms.ask_on(region, "nx", "constant index"):
            return self._constant(region, read_place(hint[0], "n", True), read_place(hint[1], "n", True), hint[2]), ONE
        for rates, equation in (conditions.first_move(action, region) for action in (0, 1)):
            for step, side in self._sides.items():
                back = side.at(side.one_step, X + step, region) if rates[step].terms else NO_PASSAGE
                equation = [own + rates[step] * other for own, other in zip(equation, back, strict=True)]
                if conditions.reset and region.decide(*(conditions.reset - step, X)[::step]):
                    third = side.at(side.from_reset, X, region)
            rows.append(equation)
        rows.append([third[0] - ONE, *third[1:]])
        minors = [a[0] * b[1] - a[1] * b[0] for a, b in zip(rows[1:] + rows[:1], rows[2:] + rows[:2], strict=True)]
        top, bottom = (total(minor * row[kind] for minor, row in zip(minors, rows, strict=True)) for kind in (2, 3))
        return top, bottom

    def _constant(self, region: Region, first: Place, last: Place, hint: Any) -> Polynomial:
        """Lemma 11: the rows of an interval have one zero, and involve no state outside it."""
        conditions, zero = self._conditions, self._forms.hinted(hint, self._forms.sizes, "n")
        require(region.implies(first, X, last), "a state is outside its interval")
        for part, row in conditions.rows:
            c, w = (conditions.at(row[key], conditions.model.discount) for key in "cw")
            edges = ((row[step, conditions.action[step]], end, end) for step, end in ((-1, first), (1, last)))
            for gap, low, high in ((row["z"], first, last), (c - zero * w, first, last), *edges):
                if inside := part.within(X, low, high):
                    self._forms.require_zero(gap, inside, "an index is not constant")
        return zero
