"""A proof as plain data for a reader: each row and each inequality once, with the states that it is for.

The proof treats the ends of the range, and every case of an entry, separately. Many of those parts give the same row or
inequality up to a positive factor, and here they are joined again.
"""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import sympy as sp

from ...budget import Exhausted, at_most
from ...display.suggestions import suggests_attributes
from ...errors import InputError
from ...rules.data import Rules
from ...sequences.case_conditions import condition, grouped, remainder, same
from ...sequences.inequalities import Prover, Reason
from ...sequences.region import CaseSplit, StateRegion
from ...sequences.short_forms import FreshLetters, oriented, short_form
from ...sequences.terms import Unsupported, factored, factors, is_zero, sequence_terms
from ...signs.conditions import ANY, OPS, POSITIVE, Constraint
from ..counterexamples import counterexample
from ..obligations import Obligation
from ..statement import MODEL, Inequality
from ..states import StateSpace
from .advantage import AdvantageRow
from .proof import CompleteProof

SHARED_NAMES = dict.fromkeys(("u0", "u1", "d0", "d1"), "coupling")
"""The four coefficients of the neighbours have one name for a reader."""
COUNTEREXAMPLE_SECONDS = 10.0
"""The time for showing that a failed inequality is false. It usually takes a tenth of a second."""


@suggests_attributes
class Equation(NamedTuple):
    """A row of the advantage equation, for the states `where`.

    `gains` holds pairs of a coefficient and an advantage: the state's own first, and then its neighbours', which are
    subtracted. A coefficient is a formula in the action of its state. The next fields are c, w and z of `advantage`.
    `multipliers` holds a state, the multiplier of its policy's equation, and that of the definition of its advantage.
    With both written as "right side less left side", they add up to the row written in the same way.
    """

    where: sp.Basic
    gains: tuple[tuple[sp.Expr, sp.Expr], ...]
    reward: sp.Expr
    work: sp.Expr
    reset: sp.Expr
    multipliers: tuple[tuple[sp.Expr, sp.Expr, sp.Expr], ...] = ()


class JoinedObligation(NamedTuple):
    """Obligations of one kind that are positive multiples of `expr`, the most general first, and where they hold."""

    obligations: tuple[Obligation, ...]
    expr: sp.Expr
    where: sp.Basic
    reason: Reason


class Letters(NamedTuple):
    """The symbols that the proof brings in. `gain` is the advantage of a state, and `action` its action."""

    gain: sp.Expr
    action: sp.Expr
    discount: sp.Symbol
    reward: sp.Symbol
    work: sp.Symbol
    threshold: str


@suggests_attributes
@dataclass(frozen=True)
class EliminationArgument:
    """All that the printed proof shows.

    Attributes:
        home: The reset state, if there is one.
        ranges: The bounds of the proof's own symbols.
        in_limit: For the time average, that the order was proved without a discount only.
        regular: For the time average, that the formula was worked out without a discount, and not as a limit.
        kappa: With no last state, the exponential rate at which the rewards grow.
        looks_ahead: With no last state, that the rows far out involve the next state, and so need a margin.
        near_limit: For the time average, that the order was proved for all weak enough discounts only.
        proof: What all this was read from. A document works out more from it.
    """

    letters: Letters
    home: sp.Expr | None
    ranges: tuple[sp.Basic, ...]
    equations: tuple[Equation, ...]
    inequalities: tuple[Inequality, ...]
    in_limit: bool
    regular: bool
    kappa: sp.Expr | None
    looks_ahead: bool
    near_limit: bool
    proof: CompleteProof = field(repr=False, compare=False)


def argument_of(proof: CompleteProof) -> EliminationArgument:
    conditions, names = proof.conditions, proof.conditions.names
    state = conditions.model.state
    advantage, action = (sp.Function(names.letter(*wanted))(state) for wanted in (("g", "G"), ("a", "A", "e")))
    threshold = names.letter("k", "t", "y")
    letters = Letters(advantage, action, conditions.discount, conditions.reward, conditions.work, threshold)
    obligations = [obligation for obligation, _ in proof.obligations.proved]
    variables = {x.symbol: x for obligation in reversed(obligations) for x in obligation.used_variables}
    variables[conditions.discount] = conditions.discounts
    used = {obligation.name for obligation in obligations}
    return EliminationArgument(
        letters,
        home=conditions.model.reset_state,
        ranges=tuple(_as_bound(symbol, bound) for symbol, x in variables.items() for bound in x.bounds),
        equations=tuple(_equations(proof, letters)),
        inequalities=tuple(_inequalities(proof)),
        in_limit=proof.proved.order_in_limit,
        regular=proof.proved.limit_failure is None,
        kappa=proof.proved.kappa,
        looks_ahead="margin" in used,
        near_limit="leading order" in used,
        proof=proof,
    )


def _as_bound(symbol: sp.Symbol, bound: Constraint) -> sp.Basic:
    """A constraint such as 1 - beta > 0, written as beta < 1."""
    slope = bound.expr.coeff(symbol)
    other = factored(symbol - bound.expr / slope)
    lower, upper = (other, symbol) if slope > 0 else (symbol, other)
    return sp.Rel(lower, upper, OPS[bound.signs].replace(">", "<"), evaluate=False)


def _proportional(general: Sequence[sp.Expr], region: StateRegion, own: Sequence[sp.Expr]) -> bool:
    """Whether one row or inequality is a positive multiple of another, as far as the region shows it."""
    special = [region.at(entry) for entry in general]
    pair = next(((a, b) for a, b in zip(special, own, strict=True) if b != 0), None)
    try:
        if pair is None or any(entry.has(sp.zoo, sp.nan) for entry in special) or is_zero(pair[0]):
            return pair is None and all(entry == 0 for entry in special)
        ratio = pair[0] / pair[1]
        number, parts = factors(ratio)
        positive = number > 0 and all(region.signs(part) == POSITIVE for part, _ in parts)
        return positive and all(is_zero(a - ratio * b) for a, b in zip(special, own, strict=True))
    except ZeroDivisionError:
        return False


def _equal(general: Sequence[sp.Expr], region: StateRegion, own: Sequence[sp.Expr]) -> bool:
    return all(same(a, region, b) for a, b in zip(general, own, strict=True))


def _joined(
    pieces: Sequence[tuple[StateRegion, Sequence[sp.Expr]]],
    base: StateRegion,
    serves: Callable[[Sequence[sp.Expr], StateRegion, Sequence[sp.Expr]], bool] = _proportional,
) -> list[tuple[list[StateRegion], Sequence[sp.Expr], sp.Basic]]:
    """For each group of proportional pieces: its regions, its most general entries, and its condition.

    No condition covers the rest of the base, such as a state with no index or one with no next state.
    """
    regions = [region for region, _ in pieces]
    everything = [*regions, *remainder(base, regions)]
    return [
        (parts, entries, condition(parts, [part for part in everything if part not in parts], base))
        for parts, entries in grouped(pieces, serves)
    ]


def _shown(expr: sp.Expr, names: FreshLetters, prover: Prover, region: StateRegion) -> sp.Expr:
    return oriented(short_form(expr, names), lambda part: prover.sign(part, region))


def _equations(proof: CompleteProof, letters: Letters) -> list[Equation]:
    conditions = proof.conditions
    i, found = conditions.model.state, []
    pieces = [(region, (*row, *idle_multipliers(proof, region, row))) for region, row in conditions.rows]
    for parts, (*entries, idle_above, idle_below), where in _joined(pieces, conditions.states):
        row, region = AdvantageRow(*entries), parts[0]
        shown = functools.partial(_shown, names=conditions.names, prover=proof.obligations.prover, region=region)
        state = region.at(i) if all(part.at(region.at(i) - i) == 0 for part in parts) else i
        terms, multipliers = [], []
        for step, idle in ((0, 0), (1, idle_above), (-1, idle_below)):
            place = {i: state + step}
            passive, active = (row.coefficient(step, action) for action in (0, 1))
            if (coefficient := passive + (active - passive) * letters.action.xreplace(place)) != 0:
                terms.append((shown(coefficient), letters.gain.xreplace(place)))
            # The advantage of a state occurs only in its own two equations, so its coefficient gives their multipliers.
            sign = -1 if step else 1
            if any(pair := (shown(sign * (passive - active) + idle), shown(sign * passive))):
                multipliers.append((state + step, *pair))
        found.append(Equation(where, tuple(terms), shown(row.c), shown(row.w), shown(row.z), tuple(multipliers)))
    return found


def idle_multipliers(proof: CompleteProof, region: StateRegion, row: AdvantageRow) -> Iterator[sp.Expr]:
    """Those of the equation of an uncontrollable state above and below, whose advantage is not in the row.

    Such a state is at an end of the range, so its own equation must cancel what the middle state leaves of its value.
    """
    conditions = proof.conditions
    model, discount, normal = conditions.model, conditions.discount, conditions.prover.normal
    for step in (1, -1):
        multiplier = sp.S.Zero
        if row.coefficient(step, 0) == row.coefficient(step, 1) == 0:
            passive, active = (model.rates(model.state, action, region, discount).along(step) for action in (0, 1))
            if not is_zero(left := normal(row.m0 * active - row.m1 * passive, region)):
                leaving = sp.Add(*model.rates(model.state + step, 0, region, discount).moves)
                multiplier = factored(normal(left / (region.at(model.discount_rate(discount)) + leaving), region))
        yield multiplier


def _as_stated(proof: CompleteProof) -> dict[Constraint, sp.Basic]:
    """Each assumption and hypothesis, with each side where the reader has seen it."""
    rules = proof.conditions.model.rules
    stated = {
        Constraint.of(relation): sp.Rel(shown.left, shown.right, shown.op, evaluate=False)
        for relation, shown in zip(rules.relations, (rules.written or rules).relations, strict=False)
    }
    return stated | {hypothesis.constraint: hypothesis.relation for hypothesis in proof.hypotheses}


def joined_obligations(proof: CompleteProof, exactly: bool = False) -> Iterator[JoinedObligation]:
    """Without those that the domain settles: a probability with a parameter in it is positive.

    With `exactly`, only those are joined that one formula gives without any factor.
    """
    conditions, prover = proof.conditions, proof.obligations.prover
    alike: dict[tuple[str, str, int], list[tuple[Obligation, Reason]]] = {}
    for obligation, reason in proof.obligations.proved:
        alike.setdefault((obligation.step, obligation.name, obligation.signs), []).append((obligation, reason))
    for (step, _, _), proved in alike.items():
        pieces = [(obligation.region, (_normal_form(obligation, prover),)) for obligation, _ in proved]
        has_discounts = conditions.discounts.bounds[0] in proved[0][0].region.constraints
        base = conditions.states if has_discounts else conditions.model.states
        for parts, (expr,), where in _joined(pieces, base, _equal if exactly else _proportional):
            if step != MODEL or not (expr.is_Rational or _has_unknowns(expr, base)):
                reason = Reason.joint([reason for obligation, reason in proved if obligation.region in parts])
                own = (obligation for part in parts for obligation, _ in proved if obligation.region == part)
                yield JoinedObligation(tuple(own), expr, where, reason)


def _inequalities(proof: CompleteProof) -> list[Inequality]:
    """Those that are not between plain numbers."""
    stated, found = _as_stated(proof), []
    for (first, *_), expr, where, reason in joined_obligations(proof):
        if not expr.is_Rational:
            at_hand = (Constraint(law.expr, law.signs) for law in reason.laws)
            given = tuple(stated[constraint] for constraint in at_hand if constraint in stated)
            shown = _shown(expr, proof.conditions.names, proof.obligations.prover, first.domain)
            name, how = SHARED_NAMES.get(first.name, first.name), " and ".join(reason.methods)
            found.append(Inequality(first.step, name, shown, OPS[first.signs], where, how, given))
    return list(dict.fromkeys(found))


def _normal_form(obligation: Obligation, prover: Prover) -> sp.Expr:
    """The expression as it is, if its normal form depends on a case, as that of r**i does where r may be 0."""
    try:
        return prover.normal(obligation.expr, obligation.region)
    except CaseSplit:
        return obligation.expr


def _has_unknowns(expr: sp.Expr, base: StateRegion) -> bool:
    return bool(expr.free_symbols.difference(base.whole) or sequence_terms(expr))


def failed_inequality(obligation: Obligation, rules: Rules, names: FreshLetters) -> Inequality:
    """The inequality at which a proof stops, with a counterexample if one is found."""
    space = StateSpace(rules)
    linear = [constraint for constraint in obligation.region.constraints if space.states.is_linear(constraint.expr)]
    region = space.sizes.where(*linear) or space.states
    others = [part for expr, signs in linear if (part := space.states.where(Constraint(expr, ANY ^ signs)))]
    expr, example = short_form(obligation.expr, names), None
    with (
        contextlib.suppress(Exhausted, Unsupported, CaseSplit, InputError, ZeroDivisionError),
        at_most(COUNTEREXAMPLE_SECONDS),
    ):
        example = counterexample(rules, Constraint(expr, obligation.signs), obligation.domain)
    name, where = SHARED_NAMES.get(obligation.name, obligation.name), condition([region], others, space.states)
    return Inequality(obligation.step, name, expr, OPS[obligation.signs], where, counterexample=example)
