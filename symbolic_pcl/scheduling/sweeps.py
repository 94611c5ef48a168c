"""A sweep: one comparison for each value of a parameter, or for each number of arms, gathered in one table."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import sympy as sp

from ..display.shown import sentence
from ..errors import InputError, LimitError, shorten
from ..notation.data.arrays import as_list
from ..notation.data.numerals import whole_number
from ..notation.reading import located, read_value
from ..notation.scope import Scope
from .interrupts import keep
from .results.comparison import Comparison, SimulatedComparison, notes_on
from .results.costs import Estimate, Setting
from .results.tables import ARMS, CostTable
from .rivals import Rivals
from .solving import CostProblem

T = TypeVar("T")
MOST_ARMS = 1_000_000
"""The arms of one system in a sweep. Each has an entry in several lists, and a simulation visits each in every step."""
KEPT = "This exception's `result` is the table of the values that were finished. At a prompt: sys.last_value.result"


def read_swept(over: Any, parameters: Sequence[sp.Symbol]) -> str:
    """The name of the parameter to sweep over, or `ARMS`. No other parameter may be free."""
    names = [symbol.name for symbol in parameters]
    if str(over) == ARMS:
        name, free = ARMS, names
    elif not names:
        raise InputError(f'over: the arms have no free parameter. Leave {over} as a symbol in them, or give "arms".')
    else:
        with located("over"):
            name = Scope(parameters, closed=True).resolve(str(over)).name
        free = [other for other in names if other != name]
    if free:
        raise InputError(f"The arms also depend on {', '.join(free)}. Fix that first: policy.at(...).sweep.")
    return name


def read_sweep_values(values: Any, over: str) -> list[sp.Rational]:
    """The values in the order given. Numbers of arms must be positive whole numbers."""
    items = as_list(values)
    if not items:
        raise InputError(f"values: got {shorten(repr(values))}. Give a list of values of {over}.")
    with located("values"):
        numbers = [read_value(item, Scope()) for item in items]
    for item, number in zip(items, numbers, strict=True):
        if not number.is_Rational:
            raise InputError(f"values: got {shorten(repr(item))}. Give rational numbers or decimals.")
        if over == ARMS and not (number.is_Integer and 1 <= number <= MOST_ARMS):
            raise InputError(f"values: got {shorten(repr(item))}. Give whole numbers of arms, from 1 to {MOST_ARMS:,}.")
    if len(set(numbers)) < len(numbers):
        raise InputError("values: a value appears twice. Keep one.")
    return numbers


def active_for(arms: int, active: Any, share: sp.Rational) -> int:
    """How many of so many arms are engaged: as `active` says, or by default the same share as before."""
    if active is None and not (arms * share).is_Integer:
        raise InputError(
            f"values: {share} of {arms} arms is not a whole number. Give multiples of {share.q}, or say how many are "
            "engaged, as in active=1 or active=lambda arms: arms // 2."
        )
    given = arms * share if active is None else active(arms) if callable(active) else active
    budget = whole_number(int(given) if isinstance(given, sp.Integer) else given)
    if budget is None or not 1 <= budget <= arms:
        raise InputError(f"active: got {shorten(repr(given))} for {arms} arms. Give a whole number from 1 to {arms}.")
    return budget


def repeated(problem: CostProblem, rivals: Rivals, arms: int, active: int) -> tuple[CostProblem, Rivals]:
    """The system of so many arms, in which the given ones come round in turn with their starts and priorities.

    A budget of work grows in proportion.
    """

    def in_turn(items: Iterable[T]) -> tuple[T, ...]:
        return tuple(itertools.islice(itertools.cycle(items), arms))

    results: dict[Any, Any] = dict(enumerate(in_turn(problem.results.values())))
    budget = None if problem.budget is None else problem.budget * arms / len(problem.results)
    larger = replace(problem, results=results, active=active, start=in_turn(problem.start), budget=budget)
    return larger, {name: priorities and in_turn(priorities) for name, priorities in rivals.items()}


def fixed_rivals(rivals: Rivals, parameter: str, value: sp.Rational) -> Rivals:
    """The rivals with a value for the one parameter that their priorities may depend on."""

    def fixed(priority: sp.Expr) -> sp.Expr:
        return priority.xreplace({symbol: value for symbol in priority.free_symbols if symbol.name == parameter})

    return {name: given and tuple(tuple(map(fixed, own)) for own in given) for name, given in rivals.items()}


def sweep(
    over: str, values: Sequence[sp.Rational], compare_at: Callable[[sp.Rational], Comparison | SimulatedComparison]
) -> CostTable:
    found: dict[sp.Rational, Comparison | SimulatedComparison] = {}
    # The most arms come first, so that a system that is too large is refused before any time is spent.
    for value in sorted(values, reverse=True) if over == ARMS else values:
        try:
            found[value] = compare_at(value)
        except LimitError as error:
            hint = " To simulate in a sweep, give simulate=True." if "`simulate`" in str(error) else ""
            raise LimitError(sentence(f"At {over} = ", value, f": {error}{hint}")) from None
        except KeyboardInterrupt as interrupt:
            vars(interrupt).pop("result", None)
            if found:
                keep(interrupt, _gathered(over, {done: found[done] for done in values if done in found}), KEPT)
            raise
    return _gathered(over, {value: found[value] for value in values})


def _gathered(over: str, found: dict[sp.Rational, Comparison | SimulatedComparison]) -> CostTable:
    tables = [comparison.table for comparison in found.values()]
    settings = [comparison.lower_bound.setting for comparison in found.values()]
    rows = tuple(row._replace(at=value) for value, table in zip(found, tables, strict=True) for row in table.rows)
    opening, *general = notes_on(settings[0])
    notes = [_budgets_in_words(settings) if over == ARMS else opening, *general]
    costs = [cost for comparison in found.values() for cost in (comparison.cost, *comparison.others.values())]
    if estimates := [cost for cost in costs if isinstance(cost, Estimate)]:
        notes.append(
            f"The policies are simulated, and not proved, with seed {estimates[0].seed}. Their intervals have "
            f"{100 * estimates[0].confidence:g}% confidence."
        )
    return CostTable(rows, tables[0].criterion, tables[0].reference, tuple(notes), over)


def _budgets_in_words(settings: Sequence[Setting]) -> str:
    if (budget := settings[0].budget) is not None:
        return f"With a shared budget of work of {budget / len(settings[0].start)} per arm."
    budgets = [f"{setting.active:,} of {len(setting.start):,}" for setting in settings]
    return f"With {'at most ' * settings[0].at_most}{', '.join(budgets)} arms engaged."
