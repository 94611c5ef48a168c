"""`RuleBandit`: an arm as a paper states it, by a rule for a general state."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, Self

import sympy as sp

from .. import limits
from ..arguments import Assignment, Condition, Value
from ..bandits.arm import RestlessBandit
from ..display.shown import Shown
from ..errors import InputError, known_keywords, shorten
from .arms import build_arm, read_extent
from .checks import checked
from .data import Rules
from .reading import Moves, Names, Stated, read_rules
from .rule_text import dump_rules, kept_eulers_number, substitutions


class RuleBandit(Shown):
    """An arm of any size, or with no last state, given by a rule for a general state.

    Entries are numbers or formulas in the state, the sizes and parameters. They may hold `a if condition else b`,
    `min`, `max`, powers such as `r^i`, `exp`, `log`, sums, and the values of unspecified functions.

    Args:
        states: A range of whole numbers, "0 <= i <= n" or "h >= 1", or several, "1 <= T <= n, 0 <= B <= m".
            Other names in the bounds are sizes: any whole numbers that leave at least two states. A range may lack a
            first value, as "x <= n" and "x in Z" do.
        P0, P1: For resting and for acting, each next state ("i + 1", "0", "T - 1, B") with its probability. With
            the rest, the state stays. A move out of the range does not happen, and `notes` says so.
        C0, C1: The costs of resting and of acting. Give these, or the rewards `R0` and `R1`.
        theta, theta_passive: The work of acting and of resting.
        beta: The discount factor, or 1 for the time average.
        assume: Relations that all hold. One with the state in it holds for every state where it has a meaning.
        functions: The names of unspecified sequences: one, or a list. `f(i + 1)` and `f_{i+1}` are one thing.
        where: Definitions, such as {"rho": "lambda/mu", "phi(y)": "y/(y + rho)"}.
        real: The name of a component that is a real number, such as a belief. Its range has numbers as ends, and its
            next values must stay in it. One with parameters in it, such as p01, is assumed to lie strictly inside.

    Each probability with a symbol in it lies strictly between 0 and 1. `rules` holds the model as it was read, `arm`
    gives the `RestlessBandit` of one size, and `derive` speaks of all sizes at once.

    >>> age = RuleBandit(
    ...     "h >= 1", P0={"h + 1": 1}, P1={"1": "p", "h + 1": "1 - p"},
    ...     C0="f(h)", C1="f(h)", functions="f", assume="f(h) < f(h + 1)", beta=1,
    ... )
    >>> age.arm(h=3).parameters
    (f_1, f_2, f_3, p)
    """

    rules: Rules

    @known_keywords
    def __init__(
        self,
        states: str,
        P0: Moves,
        P1: Moves,
        *,
        C0: Value | None = None,
        C1: Value | None = None,
        R0: Value | None = None,
        R1: Value | None = None,
        theta: Value = 1,
        theta_passive: Value = 0,
        beta: Value = "beta",
        assume: Condition = (),
        functions: Names = (),
        where: Assignment | None = None,
        real: str | sp.Symbol | None = None,
    ) -> None:
        stated = Stated((P0, P1), (C0, C1), (R0, R1), (theta_passive, theta), beta, assume, False, real)
        self.rules = checked(read_rules(states, stated, functions, where))

    @classmethod
    @known_keywords
    def from_rates(
        cls,
        states: str,
        Q0: Moves,
        Q1: Moves,
        *,
        C0: Value | None = None,
        C1: Value | None = None,
        R0: Value | None = None,
        R1: Value | None = None,
        theta: Value = 1,
        theta_passive: Value = 0,
        alpha: Value = "alpha",
        assume: Condition = (),
        functions: Names = (),
        where: Assignment | None = None,
        real: str | sp.Symbol | None = None,
    ) -> Self:
        """A model by rule in continuous time. Costs, rewards and work are rates.

        Args:
            states: A range of whole numbers, or several, as for `RuleBandit`.
            Q0, Q1: For resting and for acting, each next state with its rate. A rate that is not a number is
                positive, except at states where its formula is identically zero.
            C0, C1, R0, R1, theta, theta_passive, assume, functions, where, real: As for `RuleBandit`.
            alpha: The discount rate, or 0 for the time average.

        Returns:
            The `RuleBandit`.

        >>> queue = RuleBandit.from_rates(
        ...     "0 <= i <= n", Q0={"i - 1": "mu"}, Q1={"i - 1": "mu", "i + 1": "lambda"},
        ...     C0="i", C1="i", theta="lambda if i < n else 0",
        ... )
        >>> queue.arm(n=2).uncontrollable
        (2,)
        """
        model = cls.__new__(cls)
        stated = Stated((Q0, Q1), (C0, C1), (R0, R1), (theta_passive, theta), alpha, assume, True, real)
        model.rules = checked(read_rules(states, stated, functions, where))
        return model

    def __eq__(self, other: object) -> bool:
        return self.rules == other.rules if isinstance(other, RuleBandit) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.rules)

    @property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        """The real parameters, without the state, the sizes and the unspecified functions."""
        return self.rules.parameters

    @property
    def sizes(self) -> tuple[sp.Symbol, ...]:
        """The whole numbers in the bounds of the states."""
        return self.rules.sizes

    @property
    def notes(self) -> tuple[str, ...]:
        """What was done to the input, such as leaving out a move at an end of the range."""
        return self.rules.notes

    def arm(self, values: Assignment | None = None, /, **keywords: Value | tuple[int, int]) -> RestlessBandit:
        """The `RestlessBandit` of one size, in which `f(3)` is the parameter `f_3`.

        Args:
            values, keywords: A whole number for each size, by name. A component with no last value takes a cap,
                and the arm's notes then say that it is a truncation. Parameters may be given numbers too. A component
                with no first value takes one; on "x in Z", give x=(-3, 8), or x=5 for -5 to 5. A real component takes
                a number of steps, and keeps the values that are reached from its resets in at most so many.

        Returns:
            The arm. Its states are whole numbers, or tuples of them if there are several components. A real
            value that is not whole is given as text, such as "8/25".

        >>> RuleBandit("h >= 1", {"h + 1": 1}, {1: 1}, C0="h^2", C1="h^2").arm(h=4).states
        (1, 2, 3, 4)
        """
        return build_arm(read_extent(self.rules, values, keywords))

    def subs(self, values: Assignment | None = None, /, **keywords: Value) -> RuleBandit:
        """The model with numbers or formulas for some parameters, or formulas for unspecified functions.

        Edge cases such as p=1 are allowed, but `assume` must still hold. Claims may go on using the old names.

        Args:
            values, keywords: The new values, by name. A function's is a formula in the state, as in f="h^2", or in
                arguments of its own, as in {"F(y)": "y^2"}.

        Returns:
            A new `RuleBandit`.

        >>> age = RuleBandit("h >= 1", {"h + 1": 1}, {1: "p"}, C0="f(h)", C1="f(h)", functions="f")
        >>> age.subs(f="c h^2", p=1).parameters
        (beta, c)
        """
        if values is not None and not isinstance(values, Mapping):
            raise InputError(f"got {shorten(repr(values))}. Give values by name, as in p='1/2' or {{'lambda': 1}}.")
        return load_rules(_substituted(self.rules, {**(values or {}), **keywords}))


def _substituted(rules: Rules, values: Mapping[Any, Value]) -> dict[str, Any]:
    """The arguments of the model in which some parameters and functions have these values."""
    arguments = dump_rules(rules)
    arguments["where"] |= substitutions(rules, values)
    arguments["where"] |= kept_eulers_number(rules, arguments["where"])
    return arguments


def _unchecked(arguments: Mapping[str, Any], symbols: Iterable[sp.Symbol] = ()) -> Rules:
    """The rules that `dump_rules` wrote, without the search for faults at some sizes."""
    continuous = "Q0" in arguments
    stated = Stated(
        moves=(arguments["Q0"], arguments["Q1"]) if continuous else (arguments["P0"], arguments["P1"]),
        costs=(arguments.get("C0"), arguments.get("C1")),
        rewards=(arguments.get("R0"), arguments.get("R1")),
        work=(arguments["theta_passive"], arguments["theta"]),
        discount=arguments["alpha" if continuous else "beta"],
        assume=arguments["assume"],
        continuous=continuous,
        real=arguments.get("real"),
    )
    return read_rules(arguments["states"], stated, arguments["functions"], arguments["where"], symbols)


def arm_with(rules: Rules, values: Mapping[Any, Value], sizes: Mapping[Any, Value]) -> RestlessBandit:
    """The arm of one size, with values for some parameters and functions. They need to be valid at that size only."""
    given = _unchecked(_substituted(rules, values)) if values else rules
    return build_arm(read_extent(given, sizes, {}))


def restore_rules(arguments: Mapping[str, Any], symbols: Iterable[sp.Symbol]) -> RuleBandit:
    """The model that `dump_rules` wrote without signs, with the Symbols that have them."""
    model, rules = RuleBandit.__new__(RuleBandit), _unchecked(arguments, symbols)
    with limits.for_models():  # the checks try r^i at i = 10^6
        model.rules = checked(rules)
    return model


def load_rules(arguments: Mapping[str, Any]) -> RuleBandit:
    """The model with these arguments, such as `dump_rules` gives."""
    return RuleBandit.from_rates(**arguments) if "Q0" in arguments else RuleBandit(**arguments)
