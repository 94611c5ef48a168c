"""Whether the e of a power such as e^{-q h} is Euler's number or a parameter.

A name e that is already known always keeps its meaning. Otherwise, in a claim, it can only be Euler's number. In a
model's entries it is Euler's number if the exponent has a parameter or an unspecified function in it, since a parameter
cannot be raised to such a power. In e^{-h} it could be either, and is a new parameter, with a warning.
"""

import sympy as sp
from sympy.core.function import AppliedUndef

from ....errors import InputError, warn
from ...scope import Scope
from ...syntax import Node
from ..nodes import free_names

LETTER = Node("name", text="e")
REMEDY = "Write exp(...) for the exponential, or give the parameter another name."


def is_eulers_number(power: Node, exponent: sp.Expr, scope: Scope) -> bool:
    """For a power of an e that is not known, whose exponent has this value."""
    is_in_rule = scope.allows_exp_and_log and (scope.closed or scope.eulers_letter or _has_parameters(exponent, scope))
    if is_in_rule if scope.general else exponent.free_symbols:
        scope.eulers_letter.add(LETTER.text)
        scope.note_reading("e is read as Euler's number.")
        return True
    if scope.general and power.text == "^" and free_names(power.args[1]):
        warn(f"In a power of e, e is read as a parameter, and not as Euler's number. {REMEDY}")
    return False


def refuse_power_of_parameter(exponent: sp.Expr, scope: Scope) -> None:
    """At a power of a parameter e in a rule. With a parameter in the exponent, Euler's number was probably meant."""
    is_rule = scope.allows_exp_and_log and not scope.closed and scope.find(LETTER.text) is not None
    if is_rule and _has_parameters(exponent, scope):
        raise InputError(f"e is a parameter of the model, and in this power it could be Euler's number. {REMEDY}")


def _has_parameters(exponent: sp.Expr, scope: Scope) -> bool:
    parameters = exponent.free_symbols.intersection(scope.symbols) - {*scope.states, *scope.sizes}
    return bool(parameters or exponent.has(AppliedUndef))


def refuse_e_as_name(name: str, scope: Scope) -> None:
    """At a name that is not known, and is not the base of a power."""
    if name == LETTER.text and scope.eulers_letter:
        raise InputError(
            "e is Euler's number in a power elsewhere, and here it could be a parameter. "
            "Write exp(1) for the number, or give the parameter another name."
        )
