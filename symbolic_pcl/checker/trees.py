"""Formulas of the model and of the statement, which are trees, read as closed forms on a region. A tree is an integer,
a name, or a list of an operation and its arguments. docs/certificates.md lists the operations. Where a case depends on
the counters, reading raises `MustCut`, and the caller may cut the region."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from .charts import ANY, NEGATIVE, NONNEGATIVE, NONPOSITIVE, NONZERO, POSITIVE, ZERO, sign_of
from .forms import LEVEL
from .polynomials import BITS, ONE, Polynomial, multiplied, number, total
from .refusal import Refused, require, spend, whole
from .regions import INFINITY, ORIGIN, J, Place, Region, read_place
from .signs import SignChecker

RELATIONS = {"<": NEGATIVE, "<=": NONPOSITIVE, "==": ZERO, "!=": NONZERO, ">=": NONNEGATIVE, ">": POSITIVE}


def names_in(tree: Any) -> Iterator[str]:
    """Those of its operations too."""
    yield from (name for part in tree for name in names_in(part)) if isinstance(tree, list) else [str(tree)]


@dataclass(frozen=True)
class TreeReader:
    """`names` has the value of each name. Each of the `functions` is called with this reader and the arguments. Each
    divisor is proved not to be 0, unless there is a list of `divisors` to put it in. It is enough that it divides
    `nonzero`, a value that is known not to be 0 in the region."""

    forms: SignChecker
    names: Mapping[str, Polynomial]
    functions: Mapping[str, Callable[..., Polynomial]]
    region: Region
    divisors: list[Polynomial] | None = None
    nonzero: Polynomial = ONE
    generic: bool = False  # whether a finite sum may have a generic closed form: see `ClosedForms.hinted`

    def value(self, tree: Any) -> Polynomial:
        forms, tree = self.forms, self.chosen(tree)
        if not isinstance(tree, list):
            return self.names[tree] if isinstance(tree, str) else number(whole(tree, -math.inf, math.inf))
        operation, *parts = tree
        if operation in ("sum", "product", "floor"):
            return self._floor(*parts) if operation == "floor" else self._series(operation == "sum", *parts)
        if operation == "call":
            return self.functions[parts[0]](self, *map(self.value, parts[1:]))
        values = list(map(self.value, parts))
        if operation in ("+", "*", "^"):
            return self._power(*values) if operation == "^" else (total if operation == "+" else multiplied)(values)
        if operation in ("max", "min"):
            a, b = values
            return a if self._has_signs(a - b, NONNEGATIVE, either=ZERO) == (operation == "max") else b
        require(operation == "sqrt" and len(values) == 1, "a formula has an operation that is not known")
        root = forms.hinted(forms.ask("square root", values[0], self.region), self.region)
        forms.require_zero(root * root - values[0], self.region, "a square root is wrong")
        forms.prove(root, NONNEGATIVE, self.region)
        return root

    def chosen(self, tree: Any) -> Any:
        """Of a formula by cases, the first case that applies."""
        while isinstance(tree, list) and tree[0] == "cases":
            tree = next((value for value, condition in tree[1:] if self.holds(condition)), None)
            require(tree is not None, "no case of a formula applies to some state")
        return tree

    def holds(self, tree: Any) -> bool:
        spend(1)
        if isinstance(tree, bool):
            return tree
        operation, *parts = tree
        if operation in RELATIONS:
            left, right = map(self.value, parts)
            return self._has_signs(left - right, RELATIONS[operation])
        answers = map(self.holds, parts)
        return not all(answers) if operation == "not" else {"and": all, "or": any}[operation](answers)

    def place(self, value: Polynomial) -> Place:
        """The value must be an integer, or a counter plus an integer."""
        for linear in (self._linear(value), self._linear(self.forms.on(value, self.region))):
            if linear and (offset := linear.pop("")).denominator == 1 and list(linear.values()) in ([], [1]):
                return Place(next(iter(linear), ""), whole(int(offset)))
        raise Refused("a level or a limit of a sum is not a counter plus an integer")

    def integer(self, value: Polynomial) -> int:
        place = self.region.canonical(self.place(value))
        require(not place.counter, "a phase or a bound depends on the level or the size")
        return int(place.offset)

    def _linear(self, value: Polynomial) -> dict[str, Fraction]:
        """The coefficient of "" for the constant, and of each counter. It is empty unless the value is linear."""
        levels = {v: self.forms.generators[v] for v in value.variables}
        counters = {0: "", **{1 << BITS * v: place.counter for v, (name, place) in levels.items() if name == LEVEL}}
        is_linear = value.terms.keys() <= counters.keys()
        return {c: Fraction(value.terms.get(m, 0), value.scale) for m, c in counters.items() if is_linear}

    def _has_signs(self, value: Polynomial, signs: int, either: int = 0) -> bool:
        """Whether the value has one of the signs. For the signs of `either`, both answers are right."""
        linear = self._linear(value := self.forms.on(value, self.region))
        if len(linear) not in (1, 2, 3) or (len(linear) == 3 and sum(linear.values()) != linear[""]):
            answer = bool(self.forms.ask_on(self.region, "nkx", "condition", value, signs, either))
            self.forms.prove(value, (signs if answer else ANY ^ signs) | either, self.region)
            return answer
        # The value is slope * (high - low) + constant. Its signs all occur at the gaps that are nearest to its root.
        constant = linear.pop("")
        (high, slope), (low, _), *_ = [*((Place(c), x) for c, x in linear.items()), *[(ORIGIN, Fraction(0))] * 2]
        root, least, most = -constant // (slope or 1), self.region.least(high, low), -self.region.least(low, high)
        gaps = (whole(min(max(root + step, least), most)) for step in (-1, 0, 1))
        answers = [(gap, bool(own & signs)) for gap in gaps if (own := sign_of(slope * gap + constant)) != either]
        for gap in (gap for gap, answer in answers if answer != answers[0][1]):
            self.region.decide(high, low + gap)  # this raises `MustCut`
        return not answers or answers[0][1]

    def _power(self, base: Polynomial, exponent: Polynomial) -> Polynomial:
        forms, region, linear = self.forms, self.region, self._linear(exponent)
        require(linear and exponent.scale == 1, "an exponent is not an integer that is linear in the state")
        if linear[""] < 0 and base.variables:
            if self.divisors is not None:
                self.divisors.append(base)
            elif self.nonzero != ONE and (hint := forms.ask("cofactor", forms.on(base, region), self.nonzero, region)):
                forms.require_zero(base * forms.hinted(hint, region) - self.nonzero, region, "a cofactor is wrong")
            else:
                forms.prove(base, NONZERO, region)
        parts = ((forms.power(base, Place(c), region) if c else base, int(slope)) for c, slope in linear.items())
        return multiplied([forms.raised(*part) for part in parts])

    def _floor(self, tree: Any) -> Polynomial:
        """The floor of a formula, or of the logarithm ["log", a, b] of a to the base b. The hint is its value."""
        forms, region, is_logarithm = self.forms, self.region, isinstance(tree, list) and tree[0] == "log"
        a, b = map(self.value, tree[1:] if is_logarithm else (tree, 2))
        place = read_place(forms.ask("floor", a, b if is_logarithm else None, region))
        low, high = (forms.power(b, p, region) if is_logarithm else forms.level(p) for p in (place, place + 1))
        for value, signs in ((b, POSITIVE), ((a - low) * (b - ONE), NONNEGATIVE), ((high - a) * (b - ONE), POSITIVE)):
            forms.prove(value, signs, region)
        return forms.level(place)

    def _series(self, is_sum: bool, term: Any, name: str, lower: Any, upper: Any) -> Polynomial:
        """A sum or a product of a fixed number of terms is written out. Any other must telescope. The hint is then the
        partial sum or product. Its variable takes a counter whose own value the terms do not need."""
        forms, region = self.forms, self.region
        first = region.canonical(self.place(self.value(lower)))
        last = INFINITY if is_sum and upper == ["infinity", 1] else region.canonical(self.place(self.value(upper)))
        require(region.decide(last + 1, first), "a sum or a product has its limits reversed")
        if first.counter == last.counter and not last.is_infinite:
            places = (first + step for step in range(whole(last.offset - first.offset + 1)))
            terms = [replace(self, names={**self.names, name: forms.level(p)}).value(term) for p in places]
            return total(terms) if is_sum else multiplied(terms)
        outer = {other: self.names[other] for other in names_in(term) if other in self.names and other != name}
        used = {counter for value in outer.values() for counter in forms.counters(value)}
        require(not used >= {"x", "k"}, "a sum or a product is nested too deeply")
        c, ranges = "k" if "x" in used else "x", (region.within(J, first, end) for end in (last, last + 1))
        inside, ends = (part.renamed({c: "j", "j": None}) for part in ranges if part)
        apart = None if self.divisors is None else list[Polynomial]()  # in the terms, a counter has another meaning
        reader = replace(self, names={**outer, name: forms.level(Place(c))}, nonzero=ONE, divisors=apart)
        ((_, own),) = inside.cases(lambda part: replace(reader, region=part).value(term))  # the terms have no cases
        hint = forms.ask("antidifference" if is_sum else "antiquotient", own, c, inside)
        partial = forms.hinted(hint, ends, "".join({"n", c, *used}), self.generic and is_sum and not last.is_infinite)
        step = forms.moved(partial, {c: Place(c, 1)}, inside) - (partial + own if is_sum else partial * own)
        forms.require_zero(step, inside, "a sum or a product is wrong")
        start = forms.moved(partial, {c: first}, region)
        if last.is_infinite:
            forms.prove_order(partial, (ONE, -1), {c: 1}, inside)
            return -start
        end = forms.moved(partial, {c: last + 1}, region)
        forms.prove(start, ANY if is_sum else NONZERO, region)
        return end - start if is_sum else end * forms.raised(start, -1)
