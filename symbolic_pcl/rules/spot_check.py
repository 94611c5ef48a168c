"""`Theorem.check`: a theorem against arms of fixed sizes, which are solved by other code."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import replace

import sympy as sp

from ..algebra.roots import from_sympy
from ..bandits.arm import RestlessBandit
from ..bandits.derivation import derive
from ..errors import CheckError, InputError, NotIndexableError, UndecidedError
from ..notation.unroll import Unroller, term
from .arms import assemble, build_arm, tabulate
from .data import Rules
from .findings import Statement
from .for_all import with_hypotheses
from .proof.evaluating import Evaluator
from .proof.members import Example, examples
from .proof.summing import summed
from .proof.terms import applied
from .proof.walk import Walk
from .ranges import Extent, extents, spoken
from .rows import Rows

SIZES, MEMBERS, WATCHED = 5, 2, 4
CAPS = (24, 96, 384)
NEAR = sp.Rational(1, 10**12)
"""How near to the time average a truncation is solved."""


def spot_check(rules: Rules, statement: Statement) -> int:
    rules = with_hypotheses(rules, statement)
    walk = Walk(rules)
    members = list(itertools.islice(examples(walk, growth=statement.growth), MEMBERS))
    if not walk.finite:
        count = sum(_check_endless(rules, statement, example) for example in members)
    else:
        sizes = itertools.islice(extents(rules), SIZES)
        count = sum(_check_size(extent, statement, point) for extent in sizes for point in _points(extent, members))
    if not count:
        raise UndecidedError("No member of the model was found to check it on. Fix its parameters with `at`.")
    return count


def _points(extent: Extent, members: list[Example]) -> Iterator[Example]:
    """Members for every size, or else a point of this size's own domain."""
    yield from members
    if not members:
        try:
            sample = derive(build_arm(extent), timeout=0, progress=False).cases[0].sample
        except (InputError, UndecidedError):
            return
        if sample is not None and all(value.is_Rational for value in sample.values()):
            yield Example(sample, {}, extent.rules.symbols[0])


def _numeric(extent: Extent, example: Example) -> RestlessBandit:
    def known(name: str, arguments: tuple[int, ...]) -> sp.Expr:
        return _filled(sp.Function(name)(*arguments), example)

    parameters = {symbol: example.values[symbol] for symbol in extent.rules.parameters}
    rows = Rows(replace(extent, values={**extent.values, **parameters}), known)
    return assemble(rows, tabulate(rows), {})


def _filled(expr: sp.Expr, example: Example) -> sp.Expr:
    expr = example.put(expr)
    named = {call: term(call.name, call.args) for call in applied(expr) if all(x.is_Integer for x in call.args)}
    return expr.xreplace({call: example.values.get(name, call) for call, name in named.items()})


def _index(statement: Statement, example: Example, place: Mapping[sp.Symbol, sp.Expr], far: int) -> sp.Expr | None:
    if Unroller().condition(example.put(statement.indexed), place) == sp.false:
        return None
    rules = [replace(rule, formula=example.put(rule.formula)) for rule in statement.recurrences]
    sizes = {symbol: value for symbol, value in place.items() if symbol != example.state}
    return _filled(Evaluator(rules, sizes, far)(example.put(statement.index), place), example)


def _at(extent: Extent, example: Example) -> str:
    terms = {sp.Function(name)(example.state): formula for name, formula in example.sequences.items()}
    return spoken({**extent.sizes, **example.values, **terms})


def _check_size(extent: Extent, statement: Statement, example: Example) -> int:
    try:
        indices = derive(_numeric(extent, example), progress=False).indices
    except NotIndexableError:
        raise CheckError(f"The arm with {_at(extent, example)} is not indexable, against the theorem.") from None
    for (state,), true in zip(extent.states, indices.values(), strict=True):
        stated = _index(statement, example, extent.at((state,)), 0)
        finite = stated is not None and true is not None and stated.is_finite and true.is_finite
        if from_sympy(stated - true) != 0 if finite else stated != true:
            raise CheckError(f"With {_at(extent, example)}, state {state} has the index {true}, and not {stated}.")
    return len(indices)


def _check_endless(rules: Rules, statement: Statement, example: Example) -> int:
    """On a long truncation, acting must be best just below each of the first indices, and resting just above."""
    extent = next(extents(rules))
    if rules.average:
        extent = replace(extent, rules=replace(rules, discount=NEAR if rules.continuous else 1 - NEAR))
    low = int(rules.components[0].low.xreplace(extent.values))
    for cap in CAPS:
        arm = _numeric(replace(extent, caps={example.state: sp.Integer(low + cap)}), example)
        stated = {i: _index(statement, example, extent.at((i,)), low + 4 * cap) for i in range(low, low + WATCHED)}
        numbers = {i: x for i, x in stated.items() if x is not None and not x.free_symbols and not applied(x)}
        if not (wrong := [state for state, index in numbers.items() if not _brackets(arm, state, index)]):
            return len(numbers)
    raise CheckError(
        f"With {_at(extent, example)}, state {wrong[0]} does not switch at its index {stated[wrong[0]]} on a "
        f"truncation of {CAPS[-1]} states."
    )


def _brackets(arm: RestlessBandit, state: int, index: sp.Expr) -> bool:
    if index.is_infinite:
        return (state in arm.optimal_policy(10 * sp.sign(index)).active) == (index > 0)
    value = sp.Rational(str(summed(index, 12).evalf(12)))
    margin = (1 + abs(value)) / 10**4
    return state in arm.optimal_policy(value - margin).active and state not in arm.optimal_policy(value + margin).active
