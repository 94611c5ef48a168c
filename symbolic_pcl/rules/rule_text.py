"""A model by rule as its constructor's arguments in exact text."""

import functools
import re
from collections.abc import Callable, Mapping
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ..algebra.names import key, spell
from ..algebra.transcendental import is_transcendental
from ..arguments import Value
from ..errors import InputError, suggest, without_warnings
from ..notation.general import define
from ..notation.printing.printer import to_text
from ..notation.reading import located, read_value, symbols_in
from ..signs.conditions import OPS, own_constraints
from .data import Component, Rules
from .ranges import SizedModel
from .reading import as_text, general_scope

POWER_OF_E = re.compile(r"e\s*\}?\s*(?:\^|\*\*)")
E_ALONE = re.compile(r"(?<![\w.\\])e(?![A-Za-z0-9_]|\s*(?:\^|\*\*))")


def writer_for(rules: Rules) -> Callable[[sp.Basic], str]:
    """`to_text`, with the state and the sizes written as counters."""
    return functools.partial(to_text, counters=(*rules.symbols, *rules.sizes))


def dump_rules(rules: Rules, signs: bool = True) -> dict[str, Any]:
    """Plain texts, lists and dicts, for model files and stored theorems.

    With `signs`, those of the user's Symbols are among the assumptions.
    """
    shown, text = rules.written or rules, writer_for(rules)
    arguments: dict[str, Any] = {
        "states": ", ".join(_range_text(component, rules) for component in rules.components),
        **({} if rules.real is None else {"real": text(rules.real)}),
        "alpha" if rules.continuous else "beta": text(shown.discount),
        "functions": [text(sp.Symbol(name)) for name in rules.functions],
    }
    for action, cost in enumerate(shown.costs):
        arguments[f"{'R' if rules.rewards else 'C'}{action}"] = text(-cost if rules.rewards else cost)
    arguments["theta_passive"], arguments["theta"] = map(text, shown.work)
    stated = (relation for relation in shown.relations if relation not in rules.implicit)
    arguments["assume"] = [
        *(f"{text(expr)} {OPS[own]} 0" for expr, own in own_constraints(rules.parameters) if signs),
        *(f"{_side(text(left), left)} {op} {_side(text(right), right)}" for left, op, right, _ in stated),
    ]
    for action, moves in enumerate(shown.moves):
        table: dict[str, sp.Expr] = {}
        for target, probability in moves:
            name = ", ".join(_side(text(part), part) for part in target)
            table[name] = table.get(name, sp.S.Zero) + probability
        arguments[f"{rules.letter}{action}"] = {name: text(probability) for name, probability in table.items()}
    return {**arguments, "where": dict(rules.definitions)}


def _range_text(component: Component, rules: Rules) -> str:
    text, (symbol, low, high) = writer_for(rules), component
    if low == -sp.oo and high is None:
        return f"{text(symbol)} in {'R' if symbol == rules.real else 'Z'}"
    if high is None:
        return f"{text(symbol)} >= {text(low)}"
    return f"{text(symbol)} <= {text(high)}" if low == -sp.oo else f"{text(low)} <= {text(symbol)} <= {text(high)}"


def _side(text: str, expr: sp.Expr) -> str:
    return f"({text})" if isinstance(expr, sp.Piecewise) else text


def kept_eulers_number(rules: Rules, where: Mapping[str, str]) -> dict[str, str]:
    """A definition of e, if the model's own definitions use it as Euler's number. `where` has the new ones too.

    Once q is a number, the e of e^{-q h} would otherwise be read as a new parameter.
    """
    own = dict(rules.definitions)
    scope = general_scope(rules.components, rules.parameters, rules.functions)
    with without_warnings():
        if not any(POWER_OF_E.search(text) for text in own.values()) or define(own, scope).knows("e"):
            return {}
    if any(E_ALONE.search(text) for name, text in where.items() if name not in own):
        raise InputError(
            "e is Euler's number in this model. Write exp(1) for it, or use another name in the new value."
        )
    return {"e": "exp(1)"} if is_transcendental(sp.Tuple(*rules.entries())) else {}


def substitutions(rules: Rules, given: Mapping[Any, Value]) -> dict[str, str]:
    """Values of parameters and formulas of functions, as definitions for `where`."""
    known = {key(name): name for name in (*(symbol.name for symbol in rules.parameters), *rules.functions)}
    found: dict[str, str] = {}
    used = set()
    scope = general_scope(rules.components, [*rules.parameters, *symbols_in(given)], rules.functions)
    for written, value in given.items():
        head, bracket, arguments = str(written).removesuffix("_").partition("(")
        if (name := known.get(key(head))) is None:
            raise InputError(f"there is no parameter or function {spell(head)!r}. {suggest(head, known.values())}")
        if any(other.partition("(")[0] == name for other in found):
            raise InputError(f"{name} is given twice. Give it one value.")
        with located(name):
            if name in rules.functions and not bracket:
                if len(followed := set(SizedModel(rules, {}, {}).followed(name, 0))) > 1:
                    raise InputError(f"it is not clear what its argument is. Give {{'{name}(x)': a formula in x}}.")
                bracket, arguments = "(", f"{rules.symbols[followed.pop()]})"
            expr = read_value(value, scope)
        used |= {key(part.name) for part in expr.atoms(sp.Symbol, AppliedUndef)}
        found[name + bracket + arguments] = as_text(value)
    if again := [name for name in found if key(name.partition("(")[0]) in used]:
        raise InputError(f"{again[0]} is replaced, and also stands in a new value. Use a new name there.")
    return found
