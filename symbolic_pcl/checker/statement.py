"""From a model and a statement to everything that must be proved, for each size."""

import itertools
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import Any

from .advantage import CheckedThresholds
from .charts import NEGATIVE, NONPOSITIVE, NONZERO, POSITIVE
from .forms import Name
from .model import DISCOUNT, CheckedModel, OrbitModel
from .order import CheckedOrder
from .polynomials import NOUGHT, ONE, Polynomial, exponent_of, multiplied, number, total, variable
from .refusal import require, whole
from .regions import ORIGIN, Region, X
from .trees import TreeReader

LARGEST_SINGLE_SIZE = 60  # each size below the general ones is checked by itself
HIGHEST_ORDER = 30  # a factor whose series starts later than this is refused
RATE = ("rate",)  # the variable of a series in the discount rate


def check_statement(data: Any, statement: Any, ask: Callable[..., Any]) -> None:
    """Refuse, unless the statement is proved at every size that the assumptions do not contradict. Each hinted equation
    gives a case, with a formula in the place of a parameter. The later cases assume that the two are not equal."""
    compared = 0
    for equation in (*ask("equations"), ()):
        least = whole(ask("least general size"), 0, LARGEST_SINGLE_SIZE if data["size"] else 0)
        for size in (*range(least), None):
            model = (OrbitModel if data["real"] else CheckedModel)(data, ask, size, least, equation)
            require(model.has_states or size is not None, "the general sizes start too low")
            compared += model.has_states and _check_model(model, statement, ask("method", model, size))
        data = data | {"assumptions": [*data["assumptions"], [["!=", *equation], True]]}
    require(compared, "the statement is about no state")


def _check_model(model: CheckedModel, statement: Any, method: str) -> int:
    """Prove the indices, and compare the statement. The result counts the regions about which it says something."""
    forms, series, compared = model.forms, DiscountSeries(model), 0
    model.assume(statement, forms.given.append)
    if method == "contradiction":
        forms.by_premises(ONE, NONPOSITIVE, forms.sizes, *forms.ask("contradiction"))
        return 0
    model.read()
    model.check_growth()
    proof = CheckedOrder(model) if method == "order" else CheckedThresholds(model, statement["recurrences"])
    phases = set(model.covering(statement["where"]) if isinstance(model, OrbitModel) else range(len(model.phases)))
    require(model.is_average or not statement["scaled"], "only the time average has a scaled index")

    def compare(phase: int, proved: list[Polynomial | int], bottom: Polynomial, region: Region) -> bool:
        """The index and the scaled index are `proved` over `bottom`. An uncontrollable state has neither."""
        state = {name: forms.on(value, region) for name, value in model.phases[phase].items()}
        reader = model.reader(state, region, trusting=statement["poles"])
        reader = replace(reader, nonzero=forms.on(bottom, region), generic=True)
        if not reader.holds(statement["where"]):
            return False
        pairs = zip(proved, (statement["index"], statement["scaled"]), strict=False)
        cases = [(value, reader.chosen(tree)) for value, rows in pairs for tree, where in rows if reader.holds(where)]
        is_wrong = statement["indexed"] is not None and reader.holds(statement["indexed"]) != bool(proved)
        forms.require_zero(number(is_wrong), region, "the statement is wrong about which states have an index")
        for value, tree in cases:
            if isinstance(value, int) or tree in (None, ["infinity", 1], ["infinity", -1]):
                gap = number(tree != ["infinity", value])
            else:
                gap = reader.value(tree) * bottom - value
            forms.require_zero(gap, region, "the statement's formula is not the proved index")
        return bool(cases)

    for phase, region, top, bottom in (piece for piece in proof.indices if piece[0] in phases):
        proved: list[Polynomial | int] = [top, NOUGHT]
        if model.is_average and DISCOUNT in forms.ingredients(top) | forms.ingredients(bottom):
            proved, bottom = series.limits(top, bottom, region), ONE
        compared += sum(says for _, says in region.cases(partial(compare, phase, proved, bottom)))
    for phase, region in ((c, part) for c in sorted(phases) for part, differ in model.controllable[c] if not differ):
        list(region.cases(partial(compare, phase, [], ONE)))
    return compared


def check_instance(data: Any, statement: Any, ask: Callable[..., Any]) -> None:
    """All that is assumed holds at one size, once the hinted numbers and formulas replace parameters and functions."""
    model = (OrbitModel if data["real"] else CheckedModel)(data, ask, whole(ask("size of instance"), 0), 0, ())
    plain, (numbers, formulas) = TreeReader(model.forms, {}, {}, model.forms.sizes), ask("instance", model)
    require(model.has_states, "the instance has too few states")

    def formula(name: str, reader: TreeReader, *arguments: Polynomial) -> Polynomial:
        return replace(reader, names={"x": total(arguments)}, functions={}, divisors=None).value(formulas[name])

    model.names |= {name: plain.value(numbers[name]) for name in data["parameters"]}
    model.functions = {name: partial(formula, name) for name in data["functions"]}
    model.assume(statement, lambda fact: model.forms.prove(*fact), trusting=False)
    for (value, degree), (side, end) in itertools.product(model.growth, ((1, model.high), (-1, model.low))):
        if end.is_infinite:
            model.forms.prove_order(value, (ONE, degree), {"x": side}, model.states)


class DiscountSeries:
    """The time average: the leading term of a discounted index as the discount rate e falls to 0, in a fixed state.
    Each generator that depends on the discount is replaced by the start of its series in e. The hint gives that series,
    and the generator's own equation confirms it up to the same order. This is Lemma 7 of docs/marginal-work.md."""

    def __init__(self, model: CheckedModel) -> None:
        self._model, self._forms, self._e = model, model.forms, model.forms.variable(RATE)
        self._series = cache(self._series_of)

    def limits(self, top: Polynomial, bottom: Polynomial, region: Region) -> list[Polynomial | int]:
        """The limits of an index top/bottom, and of e times it. The integers 1 and -1 stand for infinite ones."""
        forms, order, coefficient = self._forms, 0, ONE
        factors = forms.read_factors(forms.ask("quotient", forms.on(top, region), forms.on(bottom, region)))
        forms.require_zero(top - bottom * forms.product(factors), region, "a factorisation is wrong")
        for factor, power in factors:
            own = whole(forms.ask("order of series", factor), 0, HIGHEST_ORDER)
            terms = self._expanded(factor, own + 1, region).coefficients(self._e)
            lower, leading = terms[:own], total(terms[own:])
            require(all(map(forms.is_zero, lower)), "a series starts at a lower order")
            if power < 0:
                forms.prove(leading, NONZERO, region)
            order, coefficient = order + own * power, coefficient * forms.raised(leading, power)
        if order >= 0:
            return [NOUGHT if order else coefficient, NOUGHT]
        sign = 1 if forms.ask("is positive", coefficient, region) else -1
        forms.prove(coefficient, POSITIVE if sign > 0 else NEGATIVE, region)
        return [sign, coefficient if order == -1 else sign]

    def _expanded(self, poly: Polynomial, length: int, region: Region) -> Polynomial:
        """The terms of a polynomial's series below the order `length`."""
        forms, images = self._forms, {}

        def trim(value: Polynomial) -> Polynomial:
            return Polynomial({m: c for m, c in value.terms.items() if exponent_of(self._e, m) < length}, value.scale)

        for v in (v for v in poly.variables if DISCOUNT in forms.ingredients(variable(v))):
            name, place = forms.generators[v]
            if own := forms.recurrences.get(name):
                require(region.implies(own.first, place, own.last + 1), "a sequence is used outside its range")
            images[v] = forms.moved(self._series(name, length), {"x": place}, region)
        return poly.substituted(images, trim)

    def _at_zero(self, value: Polynomial, region: Region) -> Polynomial:
        """The limit of a closed form. No divisor may vanish in the limit."""
        top, below = self._forms.fraction(value)
        limits = [(self._expanded(factor, 1, region), -power) for factor, power in below]
        for limit, _ in limits:
            self._forms.prove(limit, NONZERO, region)
        return self._expanded(top, 1, region) * multiplied(self._forms.raised(*pair) for pair in limits)

    def _series_of(self, name: Name, length: int) -> Polynomial:
        """That of a sequence at x. Its equation must leave no other: the conditions below see to that."""
        forms, own = self._forms, self._forms.recurrences.get(name)
        if name == DISCOUNT:
            return self._model.alpha(variable(self._e))
        region = forms.levels(own.first, own.last + 1) if own else forms.sizes
        terms = [forms.hinted(hint, region, "nx" if own else "") for hint in forms.ask("series", name, length)]
        require(all(DISCOUNT not in forms.ingredients(x) for x in terms), "a term of a series has the discount in it")
        series = total(term * variable(self._e) ** order for order, term in enumerate(terms))
        if own is None:  # the two roots stay apart, and this is the one on the right side
            a, b, c, side = forms.roots[name]
            for positive in (a, side * ((a + a) * series + b)):
                forms.prove(self._at_zero(positive, region), POSITIVE, region)
            residual = (a * series + b) * series + c
        else:
            region = forms.levels(own.first, own.last)
            ratio, _ = (self._at_zero(part, region) for part in (own.ratio, own.forcing))
            forms.prove(ratio, NONZERO, region)
            residual = forms.moved(series, {"x": X + 1}, region) - own.ratio * series - own.forcing
            start = forms.moved(series, {"x": ORIGIN if own.first.is_infinite else own.first}, forms.sizes)
            require(own.initial is not None and forms.is_zero(start - number(own.initial)), "a series starts wrongly")
        forms.require_zero(self._expanded(forms.fraction(residual)[0], length, region), region, "a series is wrong")
        return series
