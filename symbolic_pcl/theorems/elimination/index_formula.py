"""The index of a general state k: the penalty at which both actions are equally good in k, under the threshold at k.

Take three unknowns: the penalty gamma, eta (alpha times the value of the reset state), and v (the value of k less that
of the reset state). A passage to k with the quantities K, T, R and W of `first_passage` gives its first state the
relative value R - gamma W - eta T + (1 - K) v. So each of the following is a linear equation K v + T eta + W gamma = R:

- Bellman's equation in k for resting, with the passages back from both neighbours;
- the same for acting;
- the passage from the reset state to k, whose first state has the relative value 0.

Cramer's rule gives gamma. Without a reset, k takes the place of the reset state, and the third equation is v = 0.

>>> import symbolic_pcl as pcl
>>> from ..assumptions import prover_for
>>> rules = pcl.RuleBandit("h >= 1", {"h + 1": 1}, {"1": 1}, C0="h", C1="h", beta=1).rules
>>> index_formula(BirthDeathModel(rules), prover_for(rules), FreshLetters(["h"]), True, lambda region: None).index
h*(h + 1)/2
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import sympy as sp

from ...sequences.case_conditions import piecewise
from ...sequences.inequalities import Prover
from ...sequences.normal_form import NormalForm
from ...sequences.recurrences import Recurrence, recurrences_used
from ...sequences.region import StateRegion
from ...sequences.short_forms import FreshLetters, short_form
from ...sequences.terms import SumOrProduct, Unsupported, collect, fraction, generators, is_zero
from ..obligations import BoundedVariable
from .birth_death import BirthDeathModel
from .first_passage import NoClosedForm, Passage, ThresholdSide, closed_side
from .passage_recurrences import RecurrenceSide
from .shortest_form import Shortener


class IndexFormula(NamedTuple):
    """The index in the state, and the definitions of the sequences in it. `scaled` is for an infinite index.

    `sides` are those of the threshold whose passages are given by recurrences, by the step that leads towards it.
    """

    index: sp.Expr
    recurrences: tuple[Recurrence, ...]
    scaled: sp.Expr | None = None
    sides: tuple[tuple[int, RecurrenceSide], ...] = ()


def action_on(step: int, rising: bool) -> int:
    """The action below the threshold for step 1, and above it for -1. Where the index rises, high states are active."""
    return int(rising == (step < 0))


def index_formula(
    model: BirthDeathModel,
    prover: Prover,
    names: FreshLetters,
    rising: bool,
    known: Callable[[StateRegion], sp.Expr | None],
) -> IndexFormula:
    """The index in closed form if possible, and else with recurrences on as few sides of the threshold as will do.

    `known` gives the index of a region's states if there is a shortcut to it, and else None.
    """
    discount = model.rules.discount

    def index(recurring: dict[int, RecurrenceSide], region: StateRegion) -> sp.Expr | None:
        return _index(model, region, rising, discount, recurring) if (found := known(region)) is None else found

    failure = Unsupported("a formula that could not be worked out")
    for steps in ((), (1,), (-1,), (1, -1)):
        recurring = {
            step: RecurrenceSide(model, prover, names, step, action_on(step, rising), discount) for step in steps
        }
        recurrences = [recurrence for side in recurring.values() for recurrence in side.recurrences]
        try:
            pieces = list(model.states.cases(functools.partial(index, recurring)))
            short = Shortener(model, prover, names, recurrences)
            groups = short.groups([piece for piece in pieces if piece[1] is not None])
            formula = piecewise([(parts, short.shown(form, parts)) for parts, form in groups], model.states)
        except NoClosedForm:
            continue
        except Unsupported as error:
            failure = error
            continue
        except ZeroDivisionError:
            failure = Unsupported("a formula for values of the parameters at which it divides by zero")
            continue
        return IndexFormula(formula, recurrences_used(formula, recurrences), None, tuple(recurring.items()))
    raise failure


def limit_formula(
    model: BirthDeathModel, prover: Prover, names: FreshLetters, rising: bool, discounts: BoundedVariable
) -> IndexFormula | None:
    """The limit of the discounted index, where that is a rational function of the discount. It may be infinite."""
    states = model.states.where(*discounts.bounds)
    assert states is not None
    limits, scaled_limits = [], []
    try:
        found = states.cases(lambda part: _index(model, part, rising, discounts.symbol, {}))
        pieces = [piece for piece in found if piece[1] is not None]
        if any(_has_in_sums(raw, discounts.symbol, region, prover) for region, raw in pieces):
            return None
        groups = Shortener(model, prover, names, ()).groups(pieces)
    except (NoClosedForm, Unsupported, ZeroDivisionError):
        return None
    for parts, form in groups:
        conditions = (
            expr for part in parts for expr, signs in part.constraints if (expr, signs) not in discounts.bounds
        )
        if any(g.has(discounts.symbol) for g in (*conditions, *(g for g in generators(form) if g.args))):
            return None
        if (limit := _limit(form, parts, discounts, prover)) is None:
            return None
        limits.append((parts, limit if limit.is_infinite else short_form(limit, names)))
        # The discount rate is t, and 1 - beta is t/(1 + t), so the scaled index is the limit of t times the index.
        scaled = _limit(discounts.t * form, parts, discounts, prover) if limit.is_infinite else sp.S.Zero
        if scaled is not None:
            scaled_limits.append((parts, scaled if scaled.is_infinite else short_form(scaled, names)))
    has_scaled = len(scaled_limits) == len(limits) and any(limit.is_infinite for _, limit in limits)
    return IndexFormula(piecewise(limits, states), (), piecewise(scaled_limits, states) if has_scaled else None)


def _limit(form: sp.Expr, parts: Sequence[StateRegion], discounts: BoundedVariable, prover: Prover) -> sp.Expr | None:
    """The limit as the discount vanishes, from the lowest terms in t. None if a needed sign is not proved."""
    t = discounts.t
    (top_power, top), (bottom_power, bottom) = (
        next(iter(collect(side, lambda g: g == t).items()), (t, side))
        for side in fraction(form.xreplace({discounts.symbol: discounts.image}))
    )
    order = sp.degree(top_power, t) - sp.degree(bottom_power, t) if top != 0 else 1
    signs = {prover.sign(top * bottom if order < 0 else bottom**2, part) for part in parts}
    if signs not in ({1}, {-1}):
        return None
    return signs.pop() * sp.oo if order < 0 else top / bottom if order == 0 else sp.S.Zero


def _has_in_sums(expr: sp.Expr, symbol: sp.Symbol, region: StateRegion, prover: Prover) -> bool:
    """Whether the symbol is left inside a sum or a product. This is seen long before the shortest form is."""
    normal = NormalForm(prover.shows)
    forms = (fraction(form) for _, form in region.cases(lambda part: normal(expr, part)))
    return any(isinstance(g, SumOrProduct) and g.has(symbol) for form in forms for g in generators(*form))


def _index(
    model: BirthDeathModel, region: StateRegion, rising: bool, discount: sp.Expr, recurring: dict[int, RecurrenceSide]
) -> sp.Expr | None:
    """The quotient of determinants, unsimplified. The sides in `recurring` use sequences, the others closed forms."""
    if not model.controllable(model.state, region):
        return None
    actions = [model.rates(model.state, action, region, discount) for action in (0, 1)]
    back, from_reset = {}, Passage()
    for step in (1, -1):
        has_reset_state = model.reset_state is not None and region.holds(step * (model.state - model.reset_state) - 1)
        if not has_reset_state and all(is_zero(rates.along(-step)) for rates in actions):
            side = ThresholdSide()  # the state never gets there
        elif step in recurring:
            side = recurring[step].side(region)
        else:
            side = closed_side(model, step, action_on(step, rising), region, discount)
        back[step] = side.from_neighbour
        from_reset = side.from_reset if has_reset_state else from_reset
    equations = []
    for rates in actions:
        here = Passage(region.at(model.discount_rate(discount)) + rates.reset, sp.S.One, rates.reward, rates.work)
        triples = zip(here, back[1], back[-1], strict=True)
        equations.append(Passage(*(own + rates.down * below + rates.up * above for own, below, above in triples)))
    equations.append(from_reset._replace(loss=from_reset.loss - 1))
    with_rewards = _determinant([(row.loss, row.time, row.reward) for row in equations])
    return with_rewards / _determinant([(row.loss, row.time, row.work) for row in equations])


def _determinant(rows: Sequence[Sequence[sp.Expr]]) -> sp.Expr:
    """By Leibniz's formula, which leaves the entries as they are. SymPy's would try to simplify their sums."""
    terms = []
    for order in itertools.permutations(range(len(rows))):
        sign = (-1) ** sum(a > b for a, b in itertools.combinations(order, 2))
        terms.append(sp.Mul(sign, *(row[column] for row, column in zip(rows, order, strict=True))))
    return sp.Add(*terms)
