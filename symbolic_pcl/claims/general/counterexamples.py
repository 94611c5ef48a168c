"""The search for an exact counterexample to a claim, on the regions where the induction has not proved it.

For a few instances of the model, the claim and the theorem's index are compared at the lowest point of a region, and
then with the state or a size raised: one step at a time at first, and then by doubling. After a hit, bisection looks
for a lower one. So a claim that first fails in state 10**7 is refuted there. Finding nothing proves nothing.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp

from ...budget import checkpoint
from ...display.parts import Part
from ...errors import InputError
from ...notation.evaluation.logarithms import without_rounding
from ...notation.evaluation.unroll import Unroller
from ...notation.syntax import ClaimRow
from ...rules.data import Rules
from ...sequences.evaluation import Evaluator, differ
from ...sequences.inequalities import Prover
from ...sequences.normal_form import NormalForm
from ...sequences.region import CaseSplit, StateRegion
from ...sequences.terms import (
    Power,
    SquareRoot,
    Unsupported,
    generators,
    numerator,
    sequence_terms,
    with_sympy_functions,
)
from ...signs.conditions import ZERO, Constraint
from ...signs.verdict import Values, Wording
from ...theorems.instances import Instance, corner, find_instances
from ...theorems.statement import Statement
from ..finite.formula import FormulaVerdict
from ..formula_claim import FormulaClaim
from .claimed_states import ClaimedStates
from .induction import ClaimComparison
from .instances import Place, evaluator_for

INSTANCES = 8
"""The most instances that are tried for each region."""
HITS = 2
"""The search of a region stops once so many instances have refuted the claim. The second may do so at a lower state."""
STEPS_IF_CLOSED = 300
"""How many states are tried one by one, if the difference has a closed form, which is quick to work out."""
STEPS_WITH_SUMS = 150
"""The same, if sums have to be written out."""
STEPS_WITH_RECURRENCES = 60
"""The same, if recurrences have to be run."""
DOUBLINGS_IF_CLOSED = 40
"""How often the distance is then doubled for a closed form: to beyond 10**14."""
DOUBLINGS_OTHERWISE = 2
"""The same for other formulas, whose cost grows with the state."""
UNSETTLED = (sp.Piecewise, sp.Min, sp.Max, sp.Abs, sp.floor, sp.ceiling)
"""What may be left in a value at a state, where it compares irrational numbers."""
SCALED_HINT = "If the formula is the limit of the discount rate times the discounted index, verify it with scaled=True."


class Counterexample(NamedTuple):
    """`claimed` is None for the claim that there is no index."""

    place: Place
    instance: Instance
    claimed: sp.Expr | None
    true_index: sp.Expr
    row: ClaimRow


def find_counterexample(
    model: ClaimedStates, statement: Statement, only: sp.Basic, unproved: Sequence[ClaimComparison]
) -> Counterexample | None:
    """Of those that are found, the one with the least sizes, and then the state nearest 0. `only` narrows every row."""
    found: list[Counterexample] = []
    for row, region, *_ in unproved:
        on_parameters = [c for c in region.constraints if not c.expr.free_symbols.intersection(region.whole)]
        instances = itertools.islice(find_instances(model, on_parameters, statement.growth), INSTANCES)
        searches = (_Search(model, statement, row, only, instance).first_in(region) for instance in instances)
        found += itertools.islice(filter(None, searches), HITS)
    order = (*reversed(model.rules.sizes), *model.rules.symbols)
    return min(found, key=lambda hit: [abs(hit.place[x]) for x in order], default=None)


def refutation(found: Counterexample, rules: Rules, claim: FormulaClaim, domain: sp.Basic) -> FormulaVerdict:
    """The verdict that a counterexample gives. Its values are in the order: sizes, state, parameters, functions."""
    place, instance, claimed, index, _ = found
    remarks: list[tuple[Part, ...]] = [(f"There the state has the {claim.subject} ", index, ".")]
    if claimed is not None:
        remarks = [("There the claim gives ", claimed, f", and the {claim.subject} is ", index, ".")]
    is_unscaled = claimed is not None and claimed.is_finite and index.is_infinite and rules.average and not claim.scaled
    hint = (SCALED_HINT,) if is_unscaled else ()
    sizes_then_state = {x: place[x] for x in (*reversed(rules.sizes), *rules.symbols)}
    state = tuple(place[x] if x == rules.real else int(place[x]) for x in rules.symbols)
    return FormulaVerdict(
        False,
        domain,
        sp.false,
        Values({**sizes_then_state, **instance.values, **instance.functions}),
        state[0] if len(state) == 1 else state,
        claimed - index if claimed is not None and claimed.is_finite and index.is_finite else None,
        claim=claim.formula,
        _wording=Wording(hint=hint),
        read=claim,
        remarks=tuple(remarks),
    )


def offsets(steps: int, doublings: int) -> list[int]:
    """Distances from the lowest point of a region: 0, 1, 2, ... up to `steps`, and then twice as far each time."""
    return [*range(steps), *(steps * 2**k for k in range(doublings))]


class _Search:
    """One row of the claim against the index, for one instance."""

    def __init__(
        self, model: ClaimedStates, statement: Statement, row: ClaimRow, only: sp.Basic, instance: Instance
    ) -> None:
        self._model, self._recurrences, self._row, self._instance = model, statement.recurrences, row, instance
        self._claimed = None if row.formula is None else without_rounding(row.formula, instance.put)
        self._index = instance.put(statement.index)
        self._condition = without_rounding(sp.And(only, row.condition), instance.put)
        self._difference: sp.Expr | None = None
        self._evaluators: dict[tuple[sp.Expr, ...], Evaluator] = {}

    def first_in(self, region: StateRegion) -> Counterexample | None:
        if (part := self._instance.part(region)) is None:
            return None
        self._difference = None if self._claimed is None else _closed_numerator(self._claimed - self._index, part)
        if self._difference == 0:
            return None
        if not part.free:
            return self._at(corner(part))
        return next(filter(None, (self._along(variable, part) for variable in part.free)), None)

    def _along(self, variable: sp.Symbol, part: StateRegion) -> Counterexample | None:
        """The search with one variable raised, and the others as low as the region allows."""
        if self._difference is not None:
            distances = offsets(STEPS_IF_CLOSED, DOUBLINGS_IF_CLOSED)
        else:
            distances = offsets(STEPS_WITH_RECURRENCES if self._recurrences else STEPS_WITH_SUMS, DOUBLINGS_OTHERWISE)
        for passed, failing in itertools.pairwise([-1, *distances]):
            if hit := self._at(corner(part, (variable, failing))):
                while failing - passed > 1:
                    middle = (passed + failing) // 2
                    if lower := self._at(corner(part, (variable, middle))):
                        failing, hit = middle, lower
                    else:
                        passed = middle
                return hit
        return None

    def _at(self, place: Place | None) -> Counterexample | None:
        checkpoint()
        if place is None:
            return None
        sizes = {size: place[size] for size in self._model.rules.sizes}
        if (key := tuple(sizes.values())) not in self._evaluators:
            self._evaluators[key] = evaluator_for(self._instance, self._recurrences, sizes)
        evaluate = self._evaluators[key]
        try:
            if self._difference is not None and Unroller()(self._difference, place) == 0:
                return None
            applies = Unroller().condition(self._condition, place) == sp.true
            if not (applies and self._instance.fits(self._model, sizes) and self._has_value(place, evaluate)):
                return None
            claimed = None if self._claimed is None else _exact_value(self._claimed, place, evaluate)
            index = _exact_value(self._index, place, evaluate)
        except (InputError, Unsupported, CaseSplit, ZeroDivisionError):
            return None
        return Counterexample(place, self._instance, claimed, index, self._row) if differ(claimed, index) else None

    def _has_value(self, place: Place, evaluate: Evaluator) -> bool:
        """Whether the claim has no pole at this point, and needs no function's value that the model lacks."""
        formula = self._row.formula
        if any(_may_be_zero(evaluate(self._instance.put(divisor), place)) for divisor in self._row.divisors):
            return False
        if formula is None or not sequence_terms(formula):
            return True
        equations = tuple(Constraint(variable - value, ZERO) for variable, value in place.items())
        point = StateRegion(self._model.states.whole, equations, dict(place))
        needed = (term for term in sequence_terms(Evaluator((), {})(formula, place)) if not term.free_symbols)
        return not any(self._model.lacks(term, point) for term in needed)


def _may_be_zero(value: sp.Expr) -> bool:
    """A number with roots is not always seen to be 0, so each of its factors must be seen to have a sign."""
    numbers = (x for x in sp.Mul.make_args(value) if x.is_number and not x.has(sp.Sum, sp.Product))
    return not all(x.is_positive or x.is_negative for x in numbers)


def _with_sympy_powers(expr: sp.Expr) -> sp.Expr:
    expr = expr.replace(lambda part: isinstance(part, Power), lambda power: sp.Pow(*power.args))
    expr = with_sympy_functions(expr)
    return expr.replace(lambda part: isinstance(part, SquareRoot), lambda root: sp.sqrt(root.args[0]))


def _closed_numerator(expr: sp.Expr, region: StateRegion) -> sp.Expr | None:
    """The numerator with no sums or products, which is quick to evaluate far out. None if it has no such form."""
    try:
        top = numerator(NormalForm(Prover().shows)(expr, region))
    except (CaseSplit, Unsupported, ZeroDivisionError):
        return None
    is_closed = all(g.is_Symbol or isinstance(g, Power | SquareRoot | sp.floor) for g in generators(top))
    return _with_sympy_powers(top) if is_closed else None


def _exact_value(expr: sp.Expr, place: Place, evaluate: Evaluator) -> sp.Expr:
    """A number or an infinity. A sum that is too long to write out must have a closed form."""
    value = evaluate(expr, place)
    if not value.is_infinite and (value.has(sp.Sum, sp.Product) or expr.has(sp.oo)):
        value = _with_sympy_powers(NormalForm(Prover().shows)(expr.xreplace(place), StateRegion(())))
    if value.has(sp.nan, sp.zoo, *UNSETTLED) or value.free_symbols or sequence_terms(value) or value.atoms(sp.Dummy):
        raise Unsupported("a value that is not a number")
    return value
