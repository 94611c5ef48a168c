"""The restless bandit of Section 2: a Markov decision chain with a passive and an active action.

Resting (action 0) or acting (action 1) in state e costs C0[e] or C1[e], takes `theta_passive[e]` or `theta[e]`
units of work, and moves the state by P0 or P1. Charge a penalty for each unit of work (32). If the states
in which resting is optimal only grow with the penalty, from none to all, the arm is indexable
(Definition 8), and a state's index is the penalty at which it joins them. With the default work this is
Whittle's index.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import sympy as sp

from ..algebra.natural import substituted
from ..algebra.rings import is_zero
from ..errors import InputError, known_keywords
from ..files.encoding import dump_constraints, dump_labels
from ..notation.reading import located, read_assignment, read_value
from ..parts import Labels, Math, counted
from ..polyhedra.polytope import GreedoidPolytope
from ..shown import Listing, Shown, Vector
from ..signs.conditions import NONZERO, Constraint, own_constraints
from ..signs.verdict import Verdict, write_domain
from ..views.formulas import to_text
from ..views.pages import Page
from . import laws, measures, policy
from .inputs import ArmData, read_arm


class RestlessBandit(Shown):
    """One arm. Give costs `C0`, `C1` or rewards `R0`, `R1`; docs/models.md describes every input.

    >>> arm = RestlessBandit([[1, 0], [0, 1]], [["1 - p", "p"], [0, 1]], R0=0, R1=[0, 1])
    >>> arm.parameters
    (beta, p)
    >>> arm.weights({1})[0]
    (beta*p - beta + 1)/(1 - beta)
    """

    @known_keywords
    def __init__(
        self,
        P0: Any,
        P1: Any,
        *,
        C0: Any = None,
        C1: Any = None,
        R0: Any = None,
        R1: Any = None,
        theta: Any = 1,
        theta_passive: Any = 0,
        beta: Any = "beta",
        states: Any = None,
        assume: Any = (),
        normalize: bool = False,
    ) -> None:
        self._data = read_arm(
            (P0, P1), (C0, C1), (R0, R1), (theta_passive, theta), beta, states, assume, normalize, False
        )

    @classmethod
    @known_keywords
    def from_rates(
        cls,
        Q0: Any,
        Q1: Any,
        *,
        C0: Any = None,
        C1: Any = None,
        R0: Any = None,
        R1: Any = None,
        theta: Any = 1,
        theta_passive: Any = 0,
        alpha: Any = "alpha",
        states: Any = None,
        assume: Any = (),
        normalize: bool = False,
    ) -> RestlessBandit:
        """An arm in continuous time, from two generators. Costs and work are rates; `alpha=0` is the time average."""
        return cls._of(
            read_arm((Q0, Q1), (C0, C1), (R0, R1), (theta_passive, theta), alpha, states, assume, normalize, True)
        )

    @classmethod
    def _of(cls, data: ArmData) -> RestlessBandit:
        arm = cls.__new__(cls)
        arm._data = data
        return arm

    def __getstate__(self) -> dict[str, Any]:
        return {"_data": self._data}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, RestlessBandit):
            return NotImplemented
        a, b = self._data, other._data
        if (a.states, a.continuous, self.parameters, self.domain) != (
            b.states,
            b.continuous,
            other.parameters,
            other.domain,
        ):
            return False
        return all(x == y or is_zero(x - y) for x, y in zip(self._entries(), other._entries(), strict=True))

    def __hash__(self) -> int:
        return hash((self.states, self.parameters))

    def _entries(self) -> list[sp.Expr]:
        data = self._data
        return [
            data.discount,
            *(entry for rows in (*data.matrices, data.costs, data.work) for row in rows for entry in row),
        ]

    @property
    def states(self) -> tuple[Hashable, ...]:
        return self._data.states

    @property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        return self._data.domain.symbols

    def _parameters(self) -> Sequence[sp.Symbol]:
        return self.parameters

    @property
    def domain(self) -> sp.Basic:
        """The assumptions, 0 < beta < 1, and every transition entry that is not a number strictly inside its range."""
        return self._data.domain.condition

    @property
    def notes(self) -> tuple[str, ...]:
        """What was done to the input, such as rescaling a row."""
        return self._data.notes

    @property
    def discount(self) -> sp.Expr:
        """beta, or alpha in continuous time."""
        return self._data.discount

    @property
    def P0(self) -> sp.ImmutableMatrix:
        """The passive transition matrix, or generator in continuous time."""
        return sp.ImmutableMatrix(self._data.matrices[0])

    @property
    def P1(self) -> sp.ImmutableMatrix:
        """The active transition matrix, or generator in continuous time."""
        return sp.ImmutableMatrix(self._data.matrices[1])

    def _vector(self, letter: str, values: Sequence[sp.Expr]) -> Vector:
        return Vector.of(letter, dict(zip(self.states, values, strict=True)))

    @property
    def C0(self) -> Vector:
        """The passive costs: minus the rewards, if rewards were given."""
        return self._vector("C0", self._data.costs[0])

    @property
    def C1(self) -> Vector:
        """The active costs: minus the rewards, if rewards were given."""
        return self._vector("C1", self._data.costs[1])

    @property
    def theta(self) -> Vector:
        return self._vector("theta", self._data.work[1])

    @property
    def theta_passive(self) -> Vector:
        return self._vector("theta0", self._data.work[0])

    @cached_property
    def uncontrollable(self) -> tuple[Hashable, ...]:
        """The states in which both actions have the same row, cost and work. They have no index."""
        data = self._data
        return tuple(
            state
            for e, state in enumerate(self.states)
            if not data.surely_controllable(e) and all(map(is_zero, data.differences(e)))
        )

    def subs(self, values: Mapping[Any, Any] | None = None, /, **keywords: Any) -> RestlessBandit:
        """The arm with parameters replaced, all at once, by numbers or formulas. Edge cases such as p=1 are allowed."""
        given = read_assignment(values, keywords, self.parameters)
        scope = measures.scope_of(self, given)
        read = {}
        for symbol, value in given.items():
            with located(str(symbol)):
                read[symbol] = read_value(value, scope)
        own = replace(self._data.domain, constraints=(*own_constraints(read), *self._data.assumed))
        return self._fixed(read, own.fixed(read))

    def _fixed(self, values: Mapping[sp.Symbol, sp.Expr], assumed: Sequence[Constraint]) -> RestlessBandit:
        data = self._data
        try:
            known = {entry: substituted(entry, values) for entry in set(self._entries())}
        except ZeroDivisionError:
            raise InputError("With these values an entry of the model divides by zero. Choose others.") from None
        passive, active, costs, work = (
            [[known[entry] for entry in row] for row in rows] for rows in (*data.matrices, data.costs, data.work)
        )
        kept = {symbol for old in self.parameters for symbol in values.get(old, old).free_symbols}
        assume = [
            constraint.relation()
            for constraint in assumed
            if constraint.expr.free_symbols or not constraint.relation().doit()
        ]
        fixed = read_arm(
            (passive, active),
            (costs[0], costs[1]),
            (None, None),
            (work[0], work[1]),
            known[data.discount],
            data.states,
            assume,
            False,
            data.continuous,
            kept,
        )
        return self._of(replace(fixed, rewards=data.rewards, notes=data.notes))

    def _arguments(self) -> dict[str, Any]:
        """The constructor's arguments as exact text, for model files and stored results."""
        data = self._data
        letter, sign = ("R", -1) if data.rewards else ("C", 1)
        arguments: dict[str, Any] = {
            "states": dump_labels(self.states),
            "alpha" if data.continuous else "beta": to_text(data.discount),
        }
        for action, matrix in enumerate(data.matrices):
            arguments[f"{data.letter}{action}"] = [[to_text(entry) for entry in row] for row in matrix]
        for action, row in enumerate(data.costs):
            arguments[f"{letter}{action}"] = [to_text(sign * entry) for entry in row]
        arguments["theta_passive"], arguments["theta"] = ([to_text(entry) for entry in row] for row in data.work)
        poles = [constraint for constraint in data.domain.constraints if constraint.signs == NONZERO]
        return {**arguments, "assume": dump_constraints(dict.fromkeys([*data.assumed, *poles]))}

    def work(self, S: Iterable[Hashable]) -> Vector:
        """V^S (36-37): the discounted work of the S-active policy, from each state."""
        return measures.totals(self, S, "V")

    @known_keywords
    def cost(self, S: Iterable[Hashable], penalty: Any = 0) -> Vector:
        """The discounted cost (1) of the S-active policy from each state, with a penalty on its work (32)."""
        return measures.totals(self, S, "Z", penalty)

    def weights(self, S: Iterable[Hashable]) -> Vector:
        """A^S (38): the extra work from acting first in each state, and then following the S-active policy."""
        return measures.marginal(self, S, "A")

    def normalized_costs(self) -> Vector:
        """The passive costs of the equivalent problem (35) whose active costs are zero."""
        return measures.marginal(self, self.states, "Chat")

    def occupancy(self, policy: Any, initial: Any) -> Listing[Vector]:
        """x^0 and x^1 (30): the discounted time for which each action is taken in each state.

        `policy` is a set of active states, or a mapping from each state to its probability of acting.
        `initial` is a distribution, as a sequence or as a mapping in which absent states have probability 0.
        """
        return measures.occupancy(self, policy, initial)

    @known_keywords
    def optimal_policy(
        self, penalty: Any = 0, *, assume: Any = (), timeout: float | None = 300, max_cases: int | None = 500
    ) -> policy.OptimalPolicy:
        """The optimal active set and its cost at a penalty (Problem 2), whether or not the arm is indexable."""
        return policy.OptimalPolicy._solve(policy.PolicyProblem(self, penalty, assume), timeout, max_cases)

    @known_keywords
    def check_weights(self, family: Any = None) -> Verdict:
        """Assumption 2 on every set of a family, without the uncontrollable states. It lists the family."""
        return laws.check_weights(self, family)

    def decomposition_law(self, S: Iterable[Hashable], policy: Any, initial: Any) -> Verdict:
        """Lemma 12 (43) for one set, policy and initial distribution, as an identity in the parameters."""
        return laws.decomposition_law(self, S, policy, initial)

    @known_keywords
    def two_projects(self, initial: Any, family: Any = None, *, star: Hashable = "*") -> GreedoidPolytope:
        """The polytope of Theorem 13: the weighted greedoid (46) on the states and `star`, with its b."""
        return laws.two_projects(self, initial, family, star)

    def _write_data(self, page: Page) -> None:
        data = self._data
        time = "continuous" if data.continuous else "discrete"
        criterion = (
            ["the time average"]
            if data.average
            else [f"the discount {'rate' if data.continuous else 'factor'} ", data.discount]
        )
        page.line(
            f"A restless bandit in {time} time, with ",
            *criterion,
            f" and {counted(len(self.states), 'state')}: ",
            Labels(self.states, ""),
            ". Action 0 is passive and 1 is active.",
        )
        for action, matrix in enumerate(data.matrices):
            page.matrix(_with_action(data.letter, action), matrix, self.states)
        letter, sign = ("R", -1) if data.rewards else ("C", 1)
        vectors = [
            (_with_action(letter, action), [sign * entry for entry in row]) for action, row in enumerate(data.costs)
        ]
        vectors.append((Math("theta", r"\theta"), list(data.work[1])))
        if any(entry != 0 for entry in data.work[0]):
            vectors.append((Math("theta_passive", r"\theta^{0}"), list(data.work[0])))
        for name, row in vectors:
            page.vector(name, row)

    def _write(self, page: Page) -> None:
        self._write_data(page)
        write_domain(page, self.domain)
        for note in self.notes:
            page.line(note)


def _with_action(letter: str, action: int) -> Math:
    return Math(f"{letter}{action}", f"{letter}^{{{action}}}")
