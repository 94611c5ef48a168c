"""The points of the domain and the states at which a claim is tried, and its value at each.

A point is an instance of the model that is proved to meet all assumptions, with numbers for the sizes. The states are
the first ones of the range and those near the numbers in the claim. They are sorted by the cases of the claim that
apply in them, and the cases take turns, so that a narrow case is tried as early as a wide one.
"""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from ...algebra.exact import fmpq
from ...algebra.forms import is_rational
from ...algebra.numbers import to_fmpq, to_rational
from ...budget import checkpoint
from ...errors import InputError
from ...notation.evaluation.unroll import Unroller
from ...notation.syntax import ClaimRow
from ...rules.ranges import SizedModel
from ...sequences.recurrences import Recurrence
from ...sequences.terms import sequence_terms
from ...signs.conditions import NEGATIVE, POSITIVE, ZERO, Constraint
from ...theorems.evaluation.compiled import Arguments, Compiled, Compiler, NotSettled, Number, sign_of
from ...theorems.growth import Growth
from ...theorems.instances import Instance, find_instances
from ...theorems.states import Place, StateSpace
from ..claim_cases import ClaimCase, cases_in_force
from ..formula_claim import FormulaClaim
from .process import NO_VALUE, InstanceProcess, NumericState, deciding_gaps, finite

POINTS = 5
"""How many points are tried, besides those that the claim's conditions on the parameters call for."""
MOST_BOUNDARIES = 3
"""How many of those conditions get points of their own, on each side and on the boundary."""
SIZES = (7, 4, 9, 5, 2)
"""The sizes that the points take in turn. Most leave states that are far from both ends."""
FIRST_VALUES = 40
"""How many values of a whole component are candidates, and into how many parts a real range is cut."""
MOST_CANDIDATES = 400
"""The most states of one point that are sorted into cases."""
PARTIAL_TERMS = 200
"""An infinite sum with no closed form is cut off after so many terms, which suits a common ratio up to 3/4."""
PARTIAL_ERROR = fmpq(1, 10**20)
"""Twice as many terms must change it by less than this, which is far below the digits that are compared."""
EARLY_RANKS = 3
"""The values near the numbers in the claim are ranked after so many of the first values."""
LARGEST_LANDMARK = 10**6
"""States near a larger number of the claim are not tried. Its sums and powers would be too long there."""


class ClaimSample(NamedTuple):
    """A row of the claim in a state where it applies, with its cases that apply there."""

    state: NumericState
    row: ClaimRow
    cases: frozenset[ClaimCase]


def points(space: StateSpace, claim: FormulaClaim, growth: Sequence[Growth]) -> Iterator[tuple[Instance, Place]]:
    """Instances with sizes. The first is the simplest."""
    general = itertools.islice(_varied(find_instances(space, growth=growth)), POINTS)
    special = (
        instance
        for boundary in _boundaries(claim, set(space.rules.parameters))[:MOST_BOUNDARIES]
        for sign in (POSITIVE, NEGATIVE, ZERO)
        for instance in itertools.islice(find_instances(space, [Constraint(boundary, sign)], growth), 1)
    )
    seen: list[tuple[Instance, Place]] = []

    def with_sizes(instance: Instance, size: int) -> Iterator[tuple[Instance, Place]]:
        sizes = space.sizes_near(size) if space.rules.sizes else {}
        if sizes is not None and (instance, sizes) not in seen and _allows(space, instance, sizes):
            seen.append((instance, sizes))
            yield instance, sizes

    for instance, size in zip(itertools.chain(itertools.islice(general, 1), special, general), itertools.cycle(SIZES)):
        yield from with_sizes(instance, size)
    for size in SIZES[len(seen) :] if seen else ():  # a model with few instances may still have many sizes
        yield from with_sizes(seen[0][0], size)


def _allows(space: StateSpace, instance: Instance, sizes: Place) -> bool:
    return instance.fits(space, sizes) and SizedModel(space.rules, sizes, {}).truncated(2).objection() is None


def _varied(instances: Iterable[Instance]) -> Iterator[Instance]:
    """First one instance for each choice of the parameters, with the formulas for the functions taking turns."""
    others = []
    for turn, (_, group) in enumerate(itertools.groupby(instances, key=lambda instance: instance.values)):
        *skipped, chosen = itertools.islice(group, turn % 3 + 1)
        yield chosen
        others += [*skipped, *(group if turn == 0 and chosen.sequences else ())]
    yield from others


def case_gaps(claim: FormulaClaim) -> list[sp.Expr]:
    """The differences whose signs choose between the claim's cases."""
    parts = (part for row in claim.rows for part in (row.formula, row.condition) if part is not None)
    return deciding_gaps(*parts, claim.only)


def _boundaries(claim: FormulaClaim, parameters: set[sp.Symbol]) -> list[sp.Expr]:
    return [gap for gap in case_gaps(claim) if set() < gap.free_symbols <= parameters and is_rational(gap)]


class _ClaimCompiler(Compiler):
    """It gives the model's functions their formulas in an instance, but only where the model has such a value."""

    def __init__(self, process: InstanceProcess, recurrences: Sequence[Recurrence]) -> None:
        super().__init__(recurrences)
        self._process = process
        self._sized = SizedModel(process.rules, process.sizes, {})

    def formula(self, expr: sp.Expr) -> Compiled:
        if not (isinstance(expr, AppliedUndef) and expr.name in self._process.instance.sequences):
            return super().formula(expr)
        arguments, value = list(map(self.formula, expr.args)), super().formula(self._process.filled(expr))

        def checked(at: Arguments) -> Number:
            self.require_inside(expr.name, [argument(at) for argument in arguments])
            return value(at)

        return checked

    def require_inside(self, name: str, arguments: Sequence[Number]) -> None:
        """Each argument must be a whole number in the range of a component that it follows in the model."""
        for position, x in enumerate(arguments):
            followed = self._sized.followed(name, position)
            if not (isinstance(x, fmpq) and x.q == 1 and any(self._has(k, x) for k in followed)):
                raise NotSettled

    def _has(self, position: int, x: fmpq) -> bool:
        gaps = self._process.rules.components[position].gaps(to_rational(x))
        return all(gap.xreplace(self._process.sizes).is_nonnegative for gap in gaps)


class ClaimAtPoint:
    """A claim with the numbers and formulas of one point. It may use the sequences that the `recurrences` define."""

    def __init__(self, process: InstanceProcess, claim: FormulaClaim, recurrences: Sequence[Recurrence] = ()) -> None:
        self.process, self._claim = process, claim
        self._compiler = _ClaimCompiler(process, recurrences)
        self._gaps = case_gaps(claim)
        self._conditions: dict[sp.Basic, Compiled] = {}

    def place(self, state: NumericState) -> Place:
        return {**self.process.sizes, **dict(zip(self.process.rules.symbols, map(to_rational, state), strict=True))}

    def holds(self, condition: sp.Basic, state: NumericState) -> bool:
        """This raises one of `NO_VALUE` if the condition cannot be decided."""
        if condition not in self._conditions:
            self._conditions[condition] = self._compiler.condition(condition)
        return bool(self._conditions[condition](self.process.at(state)))

    def value(self, row: ClaimRow, state: NumericState) -> Number:
        """The claimed index, exactly or as an interval. This raises one of `NO_VALUE` if it is not a finite number."""
        # A Product among the divisors holds what the terms of a sum divide by. An infinite one is tried at its start.
        divisors = (self._shortened(x, state) if isinstance(x, sp.Product) else x for x in row.divisors)
        if row.formula is None or not all(sign_of(self.number(divisor, state)) for divisor in divisors):
            raise NotSettled
        return self.number(row.formula, state)

    def partial_sums(self, row: ClaimRow, state: NumericState) -> Number:
        """The value with each infinite sum cut off, if twice as many terms do not change it. This is not rigorous."""
        if row.formula is None or not row.formula.has(sp.oo):
            raise NotSettled
        shorter, longer = (
            self.value(row._replace(formula=self._shortened(row.formula, state, terms)), state)
            for terms in (PARTIAL_TERMS, 2 * PARTIAL_TERMS)
        )
        if not abs(longer - shorter) < PARTIAL_ERROR:
            raise NotSettled
        return longer

    def number(self, formula: sp.Expr, state: NumericState) -> Number:
        try:
            return finite(self._compiler.formula(formula)(self.process.at(state)))
        except NotSettled:
            return finite(self._compiler.formula(self._written_out(formula, state))(self.process.at(state)))

    def _written_out(self, formula: sp.Expr, state: NumericState) -> sp.Expr:
        """The slower way, which closes infinite sums and rounds logarithms exactly."""
        values = {**self.process.instance.values, **self.place(state)}
        if sequence_terms(formula):
            self._require_known_terms(formula, state)
        unroller = Unroller()
        try:
            value = unroller(self.process.filled(formula), values)
        except InputError:
            raise NotSettled from None
        if value.free_symbols or not all(abs(self.number(ratio, state)) < 1 for ratio in unroller.ratios):
            raise NotSettled
        return value

    def _require_known_terms(self, formula: sp.Expr, state: NumericState) -> None:
        """A function's values must be the model's own, as far as the first terms of each infinite sum show."""
        if not formula.has(sp.oo):
            raise NotSettled
        self._compiler.formula(self._shortened(formula, state))(self.process.at(state))

    def _shortened(self, formula: sp.Expr, state: NumericState, terms: int = 2) -> sp.Expr:
        """The formula with each infinite sum or product stopped so many terms past the state and the sizes."""
        last = max(int(abs(x).ceil()) for x in (*state, *map(to_fmpq, self.process.sizes.values())))
        ends = {sp.oo: sp.Integer(last + terms)}

        def stopped(series: sp.Sum | sp.Product) -> sp.Expr:
            return series.func(series.function, *(limit.xreplace(ends) for limit in series.limits))

        return formula.replace(lambda part: isinstance(part, sp.Sum | sp.Product), stopped)

    def samples(self) -> list[ClaimSample]:
        """The states in which a row applies and the actions differ, with the cases taking turns."""
        by_case: dict[frozenset[ClaimCase], list[ClaimSample]] = {}
        for state in self._candidates():
            checkpoint()
            for row in self._claim.rows:
                with contextlib.suppress(*NO_VALUE):
                    if self.holds(self._claim.only, state) and self.holds(row.condition, state):
                        cases = cases_in_force(row, lambda condition: self.holds(condition, state))  # noqa: B023
                        if self.process.is_controllable(state):
                            by_case.setdefault(cases, []).append(ClaimSample(state, row, cases))
        return [sample for turn in itertools.zip_longest(*by_case.values()) for sample in turn if sample is not None]

    def _candidates(self) -> list[NumericState]:
        """States in the order of the sum of their components' ranks, so that all components grow together."""
        process = self.process
        sized = SizedModel(process.rules, process.sizes, {})
        ranked: list[tuple[int, NumericState]] = [(0, ())]
        for position in range(len(process.rules.components)):
            longer = [
                (rank + more, (*start, x)) for rank, start in ranked for more, x in self._values(sized, position, start)
            ]
            ranked = sorted(longer, key=lambda item: item[0])[:MOST_CANDIDATES]
        return [state for _, state in ranked]

    def _values(self, sized: SizedModel, position: int, start: NumericState) -> list[tuple[int, fmpq]]:
        """Values of one component after those in `start`, each with its rank."""
        symbol, low, high = self.process.rules.components[position]
        checkpoint()
        if sized.is_real(position):
            ends = [None if end in (None, -sp.oo) else to_fmpq(end) for end in (low, high)]
            usual, marks = _real_values(*ends), self._real_landmarks(symbol)
        else:
            ends = list(sized.bounds(tuple(map(to_rational, start))))
            usual, marks = _whole_values(*ends), [fmpq(x) for x in self._whole_landmarks()]
        ranks = {x: rank + EARLY_RANKS for rank, x in enumerate(marks)}
        for rank, x in enumerate(usual):
            ranks[x] = min(rank, ranks.get(x, rank))
        first, last = ends
        return [(rank, x) for x, rank in ranks.items() if (first is None or first <= x) and (last is None or x <= last)]

    def _whole_landmarks(self) -> list[int]:
        """The whole numbers near those in the claim's conditions, if the first values do not reach them."""
        numbers = {abs(int(x)) for gap in self._gaps for x in gap.atoms(sp.Rational)}
        far = sorted(x for x in numbers if FIRST_VALUES // 4 < x <= LARGEST_LANDMARK)
        return [sign * x + step for x in far for step in (1, 0, -1) for sign in (1, -1)]

    def _real_landmarks(self, symbol: sp.Symbol) -> list[fmpq]:
        """The values at which a linear condition of the claim changes, and values between them."""
        roots = set()
        for gap in self._gaps:
            if gap.has(symbol) and is_rational(gap):
                line = gap.xreplace({**self.process.instance.values, **self.process.sizes})
                if (
                    (slope := line.diff(symbol)).is_Rational
                    and slope
                    and (rest := line.xreplace({symbol: 0})).is_Rational
                ):
                    roots.add(to_fmpq(-rest / slope))
        ordered = sorted(roots)
        return [*((a + b) / 2 for a, b in itertools.pairwise(ordered)), *ordered]


def _whole_values(low: int | None, high: int | None) -> list[fmpq]:
    if low is not None:
        return [fmpq(low + k) for k in range(FIRST_VALUES)]
    if high is not None:
        return [fmpq(high - k) for k in range(FIRST_VALUES)]
    return [fmpq(x) for k in range(FIRST_VALUES // 2) for x in (-k, k + 1)]


def _real_values(low: fmpq | None, high: fmpq | None) -> list[fmpq]:
    """A bounded range is cut evenly, and the simplest shares come first. Another is spread out from its end, or 0."""
    shares = sorted((fmpq(k, FIRST_VALUES) for k in range(FIRST_VALUES + 1)), key=lambda x: (x.q if x.q > 1 else 6, x))
    if low is not None and high is not None:
        return [low + share * (high - low) for share in shares]
    distances = [share / (1 - share) for share in shares if share < 1]
    if low is not None:
        return [low + distance for distance in distances]
    if high is not None:
        return [high - distance for distance in distances]
    return [sign * distance for distance in distances for sign in (1, -1)]
