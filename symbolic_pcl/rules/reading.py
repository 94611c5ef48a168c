"""Reading the arguments of `RuleBandit`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

import sympy as sp
from sympy.core.function import AppliedUndef

from ..algebra.forms import is_rational
from ..algebra.names import key, sort_symbols
from ..arguments import Assignment, Condition, Value
from ..errors import InputError, shorten
from ..notation.data.arrays import as_mapping
from ..notation.data.rounding import is_rounding_error
from ..notation.general import define, read_functions, read_ranges, read_tuple
from ..notation.parsing.reversed_limits import with_empty_ranges
from ..notation.parsing.unexpanded import if_possible, unexpanded
from ..notation.printing.printer import to_text
from ..notation.reading import divisors, located, read_formula, read_relations, read_value, symbols_in
from ..notation.scope import Scope
from ..notation.syntax import Formula, Relation
from ..signs.conditions import Constraint
from .checks import Cancelled, require_values
from .data import Component, Move, Rules

Moves: TypeAlias = Mapping[Any, Value]
"""Each next state, with its probability or rate."""
Names: TypeAlias = str | Iterable[str | sp.FunctionClass]


class Stated(NamedTuple):
    """What the user gave, unread. Each pair is (passive, active)."""

    moves: tuple[Moves, Moves]
    costs: tuple[Value | None, Value | None]
    rewards: tuple[Value | None, Value | None]
    work: tuple[Value, Value]
    discount: Value
    assume: Condition
    continuous: bool
    real: str | sp.Symbol | None = None


def read_components(states: str, real: str | None = None) -> tuple[tuple[Component, ...], tuple[sp.Symbol, ...]]:
    """The components of the state, and the sizes. `real` is the name of a component that is a real number."""
    with located("states"):
        ranges = read_ranges(states, real=real)
        components = tuple(Component(x, low, None if high == sp.oo else high) for x, low, high in ranges)
        symbols, sizes = [component.symbol for component in components], set()
        for k, (symbol, low, high) in enumerate(components):
            names = low.free_symbols | (set() if high is None else high.free_symbols)
            if later := [other for other in symbols[k:] if other in names]:
                raise InputError(
                    f"the bounds of {symbol} have {later[0]}, which comes after it. Give {later[0]} first if it is "
                    "part of the state. If it is a size, put its bounds in `assume`."
                )
            if real is not None and any(key(name.name) == key(real) for name in names):
                raise InputError(f"the bounds of {symbol} have the real number {real}. Give bounds that are whole.")
            sizes |= names - set(symbols)
    return components, sort_symbols(sizes)


def _real_name(real: object) -> str | None:
    if real is None:
        return None
    if not isinstance(real, str | sp.Symbol) or not str(real).strip() or "," in str(real):
        raise InputError(f"real: got {shorten(repr(real))}. Give the name of one component of the state, such as 'w'.")
    with located("real"):
        return str(read_value(str(real), Scope()))


def _real_symbol(name: str | None, components: Sequence[Component]) -> sp.Symbol | None:
    if name is None:
        return None
    symbols = {key(component.symbol.name): component.symbol for component in components}
    if key(name) not in symbols:
        listed = ", ".join(map(str, symbols.values()))
        raise InputError(f"real: the state has no component {shorten(name)!r}. Give one of its names: {listed}.")
    return symbols[key(name)]


def general_scope(
    components: Sequence[Component], symbols: Iterable[sp.Symbol], functions: Iterable[str], closed: bool = False
) -> Scope:
    """A scope for formulas in the state. Of two Symbols with one name, the state or the earlier size is meant."""
    states = [component.symbol for component in components]
    bounds = {s for _, *ends in components for end in ends if end is not None for s in end.free_symbols}
    own = {key(symbol.name) for symbol in (*states, *bounds)}
    others = [*bounds, *(symbol for symbol in symbols if key(str(symbol)) not in own)]
    _, low, high = components[0]
    span = (low, sp.oo if high is None else high) if len(components) == 1 else None
    scope = Scope(others, closed=closed, general=True, states=states, functions=functions, span=span)
    scope.allows_exp_and_log, scope.sizes = True, frozenset(bounds)
    return scope


def read_rules(
    states: str, stated: Stated, functions: Names, where: Assignment | None, symbols: Iterable[sp.Symbol] = ()
) -> Rules:
    """`symbols` are Symbols for names in the texts to mean, besides any that the user gave."""
    components, sizes = read_components(states, name := _real_name(stated.real))
    stated = stated._replace(real=_real_symbol(name, components))
    with located("functions"):
        declared = read_functions(functions)
    own = symbols_in(stated._replace(real=None), *(tuple(side) for side in stated.moves if isinstance(side, Mapping)))
    scope = general_scope(components, {*own, *symbols}, declared)
    if clash := [name for name in declared if scope.find(name)]:
        raise InputError(f"functions: {clash[0]} is already the state, a size or a parameter. Give it another name.")
    scope = define(where, scope)
    rules, cancelled = _read(components, sizes, stated, scope)
    general = {name for name, clauses in scope.definitions.items() if _is_general(clauses[-1].arguments)}
    rules = replace(
        rules,
        functions=tuple(name for name in declared if key(name) not in general),
        definitions=tuple((str(name), as_text(body)) for name, body in (where or {}).items()),
    )
    if clash := [name for name in declared if scope.find(name)]:
        raise InputError(
            f"functions: {clash[0]} stands without its argument. Write it as {clash[0]}({rules.symbols[0]})."
        )
    require_values(rules, cancelled)
    if where:
        with if_possible():
            names, equations = unexpanded(scope)
            rules = replace(rules, written=replace(_read(components, sizes, stated, names)[0], equations=equations))
    return rules


def _is_general(arguments: Sequence[object]) -> bool:
    """Whether a definition is for all arguments, as f(y) is and f(0) is not."""
    return all(isinstance(argument, str) for argument in arguments)


def as_text(body: Value) -> str:
    """A value that the user gave, as text that reads back exactly."""
    if isinstance(body, str):
        return body
    if isinstance(body, sp.Expr):
        exact = body.xreplace({number: read_value(number, Scope()) for number in body.atoms(sp.Float)})
        return to_text(with_empty_ranges(exact))
    return to_text(read_value(body, Scope()))


def _read(
    components: tuple[Component, ...], sizes: tuple[sp.Symbol, ...], stated: Stated, scope: Scope
) -> tuple[Rules, list[Cancelled]]:
    """The rules, and the divisors that SymPy cancelled while reading them, which must still not be zero."""
    whole = {*scope.states, *sizes}
    relations: list[Relation] = []
    cancelled: list[Cancelled] = []

    def assume_nonzero(lost: Iterable[sp.Expr], everywhere: bool = False) -> None:
        """Assume that the factors of cancelled divisors are not zero.

        A factor with the state in it gives such an assumption only if the rule applies `everywhere`.
        """
        for factor in (factor for divisor in lost for factor in _factors(divisor)):
            is_plain = is_rational(factor.xreplace({call: sp.Dummy() for call in factor.atoms(AppliedUndef)}))
            varies = factor.free_symbols - whole or factor.has(AppliedUndef)
            if is_plain and varies and (everywhere or not factor.free_symbols & whole):
                relations.append(Relation(factor, "!=", sp.S.Zero))

    def formula(value: Any, place: str) -> Formula:
        with located(place):
            if isinstance(value, Mapping | list | tuple) or (callable(value) and not isinstance(value, sp.Basic)):
                raise InputError(f"got {shorten(repr(value))}. Give one formula in the state, by cases if need be.")
            return read_formula(value, scope)

    def entry(value: Any, place: str) -> sp.Expr:
        assume_nonzero(lost := _cancelled_divisors(read := formula(value, place)), everywhere=True)
        cancelled.extend(Cancelled(place, divisor) for divisor in lost)
        return read.value

    def move(target: object, probability: Any, name: str) -> Move:
        place, parts = f"{name}, move to {shorten(str(target))}", _target(target, name, scope)
        assume_nonzero(lost := _cancelled_divisors(read := formula(probability, place)))
        found = Move(tuple(part.value for part in parts), read.value)
        cancelled.extend(Cancelled(place, divisor, probability_of=found) for divisor in lost)
        cancelled.extend(
            Cancelled(place, divisor, target_of=found) for part in parts for divisor in _cancelled_divisors(part)
        )
        return found

    names = ("C0", "C1", "R0", "R1")
    given = {name: x for name, x in zip(names, (*stated.costs, *stated.rewards), strict=True) if x is not None}
    if tuple(given) not in (names[:2], names[2:]):
        raise InputError(
            f"Give the costs C0 and C1, or else the rewards R0 and R1. Got {' and '.join(given) or 'none of them'}."
        )
    discount = entry(stated.discount, rate := "alpha" if stated.continuous else "beta")
    if not is_rational(discount) or discount.free_symbols & whole:
        raise InputError(f"{rate}: it must be the same in every state and size. Give a number or a parameter.")
    moves, mended = [], []
    for action, table in enumerate(stated.moves):
        name = f"{'Q' if stated.continuous else 'P'}{action}"
        entries = _table(table, name, scope)
        found = [move(target, probability, name) for target, probability in entries.items()]
        total = sp.Add(*(probability for _, probability in found))
        if (
            not stated.continuous
            and total.is_Rational
            and total != 1
            and is_rounding_error(total - 1, list(entries.values()))
        ):
            found = [Move(target, probability / total) for target, probability in found]
            mended.append(f"The probabilities of {name} were rescaled to sum to 1.")
        moves.append(tuple(item for item in found if item.chance != 0))
    passive, active = (entry(value, name) * (-1 if "R0" in given else 1) for name, value in given.items())
    work = entry(stated.work[0], "theta_passive"), entry(stated.work[1], "theta")
    scope.closed = True
    with located("assume"):
        for left, op, right, written in read_relations(() if stated.assume is None else stated.assume, scope):
            relations.append(Relation(left, op, right))
            assume_nonzero(_cancelled_divisors(Formula(left - right, written)))
    relations = list(dict.fromkeys(relations))
    rules = Rules(
        components,
        sizes,
        tuple(symbol for symbol in scope.symbols if symbol not in whole),
        scope.functions,
        (moves[0], moves[1]),
        (passive, active),
        work,
        discount,
        stated.continuous,
        "R0" in given,
        tuple(Constraint.of(relation) for relation in relations),
        real=stated.real,
        mended=tuple(mended),
        relations=tuple(relations),
    )
    return rules, cancelled


def _factors(expr: sp.Expr) -> list[sp.Expr]:
    """Those that are not numbers, without their whole exponents."""
    parts = (part.base if part.is_Pow and part.exp.is_Integer else part for part in sp.Mul.make_args(expr))
    return [part for part in parts if not part.is_Rational]


def _cancelled_divisors(formula: Formula) -> list[sp.Expr]:
    """What a formula divides by as it is written, and its value does not."""
    left = set(divisors(formula.value))
    return [factor for divisor in formula.divisors for factor in _factors(divisor) if factor not in left]


def _table(table: object, name: str, scope: Scope) -> Moves:
    if not isinstance(table := as_mapping(table), Mapping):
        raise InputError(
            f"{name}: got {shorten(repr(table))}. Give a mapping from next states to their "
            f"{'rates' if name[0] == 'Q' else 'probabilities'}, such as {{'{scope.states[0]} + 1': 'p'}}."
        )
    return table


def _target(target: object, name: str, scope: Scope) -> tuple[Formula, ...]:
    with located(f"{name}, move to {shorten(str(target))}"):
        if len(found := read_tuple(target, scope)) != len(scope.states):
            raise InputError(
                f"the state is ({', '.join(map(str, scope.states))}), and this next state has {len(found)} "
                f"component{'s' * (len(found) > 1)}. Give one value for each, with commas between."
                + " Each relation in `states` bounds a component: write i + j <= n as j <= n - i."
                * (len(found) < len(scope.states) > 2)
            )
        return found
