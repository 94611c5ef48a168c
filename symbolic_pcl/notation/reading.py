"""Whatever a user passes as a value, a vector or an assumption, as exact SymPy expressions."""

import contextlib
import re
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import sympy as sp

from .. import limits
from ..algebra.names import Scope
from ..algebra.numbers import from_decimal, from_number, from_sympy_float
from ..algebra.rings import is_zero
from ..errors import InputError, LimitError, shorten, suggest
from .parser import Relation, parse_expression, parse_relations
from .size import measure

PLAIN_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")


@contextlib.contextmanager
def located(place: str) -> Iterator[None]:
    """Put the place in front of the message of any input error."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


def symbols_in(*values: Any, depth: int = 0) -> set[sp.Symbol]:
    """The user's own Symbols anywhere in nested containers."""
    found: set[sp.Symbol] = set()
    for value in values:
        if isinstance(value, sp.Basic | sp.MatrixBase):
            found |= value.free_symbols
        elif depth < 4 and isinstance(value, Mapping):
            found |= symbols_in(*value.values(), depth=depth + 1)
        elif depth < 4 and (isinstance(value, list | tuple | set) or _holds_objects(value)):
            nested = [item for item in value if not isinstance(item, int | float | str | Fraction | Decimal)]
            found |= symbols_in(*nested, depth=depth + 1)
    return found


def _holds_objects(value: Any) -> bool:
    return getattr(getattr(value, "dtype", None), "kind", None) == "O" and bool(value.shape)


def read_value(value: Any, scope: Scope) -> sp.Expr:
    """One entry: a number, a text or a SymPy expression."""
    if isinstance(value, str):
        if PLAIN_NUMBER.fullmatch(value):
            return from_decimal(value)
        if value.strip() in ("n/a", "N/A", "NA"):
            raise InputError(f"{value.strip()} marks a missing value. Give a number or a formula.")
        with located(f"cannot read {shorten(value)!r}"):
            return _without_zero_divisor(parse_expression(value, scope))
    if isinstance(value, sp.Expr) and not value.is_Matrix:
        try:
            renamed = {symbol: scope.resolve(symbol) for symbol in value.free_symbols}
            exact = value.xreplace(renamed | {number: from_sympy_float(number) for number in value.atoms(sp.Float)})
        except RecursionError:
            raise LimitError(f"it is nested more than {limits.NESTING} deep. Flatten it.") from None
        measure(exact)
        return _without_zero_divisor(exact)
    if (number := from_number(value)) is not None:
        measure(number)
        return number
    raise InputError(f"got {shorten(repr(value))}. Give a real number, a formula as text, or a SymPy expression.")


def _without_zero_divisor(expr: sp.Expr) -> sp.Expr:
    if any(is_zero(divisor) for divisor in divisors(expr)):
        raise InputError("it divides by zero. Check the denominator.")
    return expr


def divisors(expr: sp.Expr) -> list[sp.Expr]:
    """What the expression divides by, as it is written."""
    if not expr.args:
        return []
    found = [divisor for arg in expr.args for divisor in divisors(arg)]
    return [*found, expr.base] if expr.is_Pow and expr.exp.is_negative else found


def as_list(value: Any) -> list[Any] | None:
    """The items of an ordered container; None for a single value."""
    if isinstance(value, sp.MatrixBase):
        return list(value) if 1 in value.shape else list(value.tolist())
    if isinstance(value, str | bytes | Mapping | set | frozenset | sp.Basic) or getattr(value, "shape", None) == ():
        return None
    if hasattr(value, "toarray"):
        return list(value.toarray())
    if hasattr(value, "__array__"):  # also makes a numpy.matrix or a data frame iterate by rows
        import numpy

        return list(numpy.asarray(value))
    return list(value) if isinstance(value, Iterable) else None


def read_labels(labels: Any, name: str) -> tuple[Hashable, ...]:
    """Distinct hashable labels, in order."""
    if isinstance(labels, set | frozenset):
        labels = in_order(labels)
    if isinstance(labels, range):
        labels = labels[: limits.STATES + 1]
    items = as_list(labels)
    if items is None:
        raise InputError(f"{name}: got {shorten(repr(labels))}. Give a list of labels.")
    if len(items) > limits.STATES:
        raise LimitError(f"{name}: there are more than {limits.STATES:,}. Use a smaller model.")
    found: dict[Hashable, None] = {}
    for label in map(plain_label, items):
        if label in found:
            raise InputError(f"{name}: {label!r} appears twice. Give each a label of its own.")
        found[label] = None
    return tuple(found)


def in_order(labels: Iterable[Any]) -> list[Any]:
    try:
        return sorted(labels)
    except TypeError:
        return sorted(labels, key=repr)


def plain_label(label: Any, depth: int = 0) -> Hashable:
    """A label as Python's own type: a NumPy scalar is unwrapped, and a list becomes a tuple."""
    if depth > limits.NESTING:
        raise LimitError(f"A label is nested more than {limits.NESTING} deep. Flatten it.")
    if isinstance(label, list):
        return tuple(plain_label(item, depth + 1) for item in label)
    label = label.item() if getattr(label, "shape", None) == () else label
    try:
        hash(label)
    except TypeError:
        raise InputError(f"{shorten(repr(label))} cannot be a label. Use a number, a text or a tuple.") from None
    result: Hashable = label
    return result


def require_known(label: Any, labels: Iterable[Hashable], name: str, noun: str = "state") -> Hashable:
    found = plain_label(label)
    if found not in labels:
        raise InputError(f"{name}: there is no {noun} {shorten(repr(found))}. {suggest(found, labels)}")
    return found


def read_vector(
    value: Any, labels: Sequence[Hashable], scope: Scope, name: str, *, noun: str = "state", broadcast: bool = False
) -> tuple[sp.Expr, ...]:
    """One entry for each label, from a sequence in their order or from a mapping."""
    if isinstance(value, Mapping):
        for label in value:
            require_known(label, labels, name, noun)
        if missing := [label for label in labels if label not in value]:
            raise InputError(f"{name}: there is no value for {noun} {missing[0]!r}. Give one for each {noun}.")
        items = [value[label] for label in labels]
    elif (listed := as_list(value)) is not None:
        items = listed
    elif broadcast:
        with located(name):
            return (read_value(value, scope),) * len(labels)
    else:
        raise InputError(f"{name}: got {shorten(repr(value))}. Give a list with one value for each {noun}.")
    if len(items) != len(labels):
        raise InputError(f"{name} has {len(items)} entries for {len(labels)} {noun}s. Give one for each {noun}.")
    entries = []
    for label, item in zip(labels, items, strict=True):
        with located(f"{name}, {noun} {label!r}"):
            entries.append(read_value(item, scope))
    return tuple(entries)


def read_relations(value: Any, scope: Scope) -> list[Relation]:
    """One or several relations that all hold, as text or SymPy."""
    if isinstance(value, str):
        with located(f"cannot read {shorten(value)!r}"):
            found = parse_relations(value, scope)
            for relation in found:
                _without_zero_divisor(relation.left)
                _without_zero_divisor(relation.right)
            return found
    if value is True or value is sp.true:
        return []
    if value is False or value is sp.false:
        return [Relation(sp.S.Zero, "==", sp.S.One)]
    if isinstance(value, sp.Rel):
        return [Relation(read_value(value.lhs, scope), value.rel_op, read_value(value.rhs, scope))]
    items = value.args if isinstance(value, sp.And) else value if isinstance(value, list | tuple | set) else None
    if items is None or any(isinstance(item, list) for item in items):
        raise InputError(f"got {shorten(repr(value))}. Give an inequality such as '0 < p < 1', or a list of them.")
    return [relation for item in items for relation in read_relations(item, scope)]


def read_assignment(values: Any, keywords: Mapping[str, Any], symbols: Iterable[sp.Symbol]) -> dict[sp.Symbol, Any]:
    """The arguments of `at` or `subs`, keyed by the model's Symbols. The values are still unread."""
    if values is not None and not isinstance(values, Mapping):
        raise InputError(f"got {shorten(repr(values))}. Give values by name, as in beta='9/10' or {{'lambda': 1}}.")
    scope = Scope(symbols, closed=True)
    found: dict[sp.Symbol, Any] = {}
    for name, value in [*(values or {}).items(), *keywords.items()]:
        symbol = scope.find(str(name)) or scope.resolve(str(name).removesuffix("_"))  # lambda_ can be a keyword
        if symbol in found:
            raise InputError(f"{symbol} is given twice. Give it one value.")
        found[symbol] = value
    return found


def read_numbers(given: Mapping[sp.Symbol, Any]) -> dict[sp.Symbol, sp.Expr]:
    """Rational or real algebraic values."""
    numbers = {}
    for symbol, value in given.items():
        algebraic = isinstance(value, sp.Expr) and value.is_number and value.is_algebraic and value.is_real
        with located(str(symbol)):
            numbers[symbol] = value if algebraic and not value.has(sp.Float) else read_value(value, Scope())
            if not numbers[symbol].is_number:
                raise InputError(f"{value} is not a number. To put in a formula, change the model with arm.subs(...).")
    return numbers
