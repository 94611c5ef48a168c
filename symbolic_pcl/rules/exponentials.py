"""A model by rule in which exponentials such as exp(-q h) are powers of a new parameter, exp(-q).

Finite arms and the method of marginal work need that form. `algebra.exponential_parameters` says why it is exact.

>>> import symbolic_pcl as pcl
>>> rules = pcl.RuleBandit("h >= 1", {"h + 1": 1}, {1: 1}, C0="exp(-q h)", C1=0, beta=1, assume="q > 0").rules
>>> changed, _ = with_exponential_parameters(rules)
>>> changed.costs[0], changed.assumed[0].relation()
(exp(-q)**h, 1 - exp(-q) > 0)
"""

import sympy as sp

from ..algebra.exponential_parameters import ExponentialParameter, as_powers
from ..algebra.names import sort_symbols
from ..signs.conditions import Constraint, own_constraints
from .data import Rules


def with_exponential_parameters(rules: Rules) -> tuple[Rules, list[ExponentialParameter]]:
    """The rules after the change of variables, and the new parameters.

    The rules are unchanged unless each parameter in an exponential occurs nowhere else, apart from an assumption on its
    sign. That becomes an assumption on the side of 1 on which the new parameter lies.
    """
    exponentials = sp.Tuple(*rules.entries(), *(expr for expr, _ in rules.assumed)).atoms(sp.exp)
    arguments = [exponential.args[0] for exponential in exponentials]
    rates = [symbol for symbol in rules.parameters if any(argument.has(symbol) for argument in arguments)]
    parameters = {rate: ExponentialParameter.fitting(rate, *arguments) for rate in rates}
    powers = {exponential: as_powers(exponential.args[0], parameters) for exponential in exponentials}
    if not rates or None in powers.values() or rules.real is not None:
        return rules, []

    def restated(constraint: Constraint) -> Constraint:
        number, rest = constraint.expr.as_coeff_Mul()
        expr = number * (1 - parameters[rest].symbol) if rest in parameters else constraint.expr.xreplace(powers)
        return Constraint(expr, constraint.signs)

    assumed = tuple(map(restated, (*rules.assumed, *own_constraints(rates))))
    symbols = sort_symbols(parameters[x].symbol if x in parameters else x for x in rules.parameters)
    changed = rules.substituted(powers, symbols, assumed)
    if sp.Tuple(changed.discount, *changed.entries(), *(expr for expr, _ in assumed)).has(*rates):
        return rules, []
    return changed, list(parameters.values())


def with_exponentials(expr: sp.Basic, parameters: list[ExponentialParameter]) -> sp.Basic:
    """A formula in the new parameters, in the model's own again. Disjoint cases stay as they are written."""
    if isinstance(expr, sp.Piecewise):
        rows = (tuple(with_exponentials(part, parameters) for part in row) for row in expr.args)
        return sp.Piecewise(*rows, evaluate=False)
    arguments = {parameter.symbol: -parameter.rate / parameter.denominator for parameter in parameters}
    powers = {x: sp.exp(arguments[x.base] * x.exp) for x in expr.atoms(sp.Pow) if x.base in arguments}
    return expr.xreplace(powers | {symbol: sp.exp(argument) for symbol, argument in arguments.items()})
