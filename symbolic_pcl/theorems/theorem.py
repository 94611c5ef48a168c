"""What is proved of a model by rule, for every state and size. docs/theorems.md has the mathematics."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import mpmath
import sympy as sp

from ..arguments import Assignment, Condition, Span, Value
from ..bandits.derivation import Derivation, derive
from ..budget import stopwatch
from ..cases.digits import Rounded
from ..containers import Listing
from ..display import registry
from ..display.certified import FAULT, CheckOutcome, IndependentCheck
from ..display.shown import Shown, sentence
from ..display.tabular import Numbers
from ..errors import InputError, UndecidedError, known_keywords, shorten
from ..limits import CLAIM_TIMEOUT, DEFAULT_TIMEOUT, LARGEST_SIZE
from ..notation.data.numerals import whole_number
from ..notation.reading import read_assignment, read_value
from ..notation.scope import Scope
from ..rules.bandit import RuleBandit, arm_with, load_rules
from ..rules.checks import check_large_sizes
from ..rules.data import Component, Rules
from ..rules.ranges import infinite_components
from ..rules.rule_text import dump_rules
from ..sequences.recurrences import Recurrence
from ..signs.verdict import Verdict
from .canonical import same_finding, same_statement
from .domain import general_domain
from .evaluation.special_case import special_case
from .findings import at_fixed_sizes, find
from .index_function import GeneralIndexFunction
from .indices import GeneralIndices
from .method import Argument, ProvedStatement
from .statement import CHECK, UNPROVED, Candidate, FailedStep, FixedSize, Inequality, Statement, finished_candidate
from .states import StateSpace

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_DIGITS = 100_000
"""The most digits of `evalf`. More would take minutes for a sum."""


@dataclass(frozen=True, repr=False, eq=False)
class Theorem(Shown):
    """The result of `derive` on a `RuleBandit`: one formula for the index, proved for every state and size.

    Attributes:
        model: The `RuleBandit`.
        finding: What is proved, or else the step that fails. The other members read it.

    >>> import symbolic_pcl as pcl
    >>> age = pcl.RuleBandit("h >= 1", P0={"h + 1": 1}, P1={"1": 1}, C0="h", C1="h", beta=1)
    >>> pcl.derive(age).index
    h*(h + 1)/2
    """

    model: RuleBandit
    finding: Statement | FailedStep
    _argument: Argument | None = field(default=None)

    @cached_property
    def independent_check(self) -> IndependentCheck:
        """What the independent checker has made of the proof. Unless it has accepted it, `sentence` says why not."""
        return IndependentCheck(CheckOutcome(None, "it has no certificate yet", is_final=False))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Theorem):
            return NotImplemented
        return same_finding(self.model.rules, self.finding, other.model.rules, other.finding)

    def __hash__(self) -> int:
        return hash(self.model.rules.components)

    def __getstate__(self) -> dict[str, Any]:
        return {
            "model": self.model,
            "finding": self.finding,
            "_argument": None,
            "independent_check": self.independent_check,
        }

    @property
    def hypotheses(self) -> tuple[sp.Basic, ...]:
        """What the proof needs and `assume` does not give. Added to `assume`, they make `indexable` true."""
        return () if isinstance(self.finding, FailedStep) else self.finding.hypotheses

    @property
    def indexable(self) -> sp.Basic:
        """Where in the domain the arm is proved indexable at every size: `true`, the hypotheses, or `false`."""
        return sp.false if isinstance(self.finding, FailedStep) else sp.And(*self.hypotheses)

    @property
    def undecided(self) -> sp.Basic:
        """The rest of the domain. A theorem never says that an arm is not indexable."""
        return sp.Not(self.indexable)

    @property
    def reason(self) -> str | None:
        """In words, why something is undecided."""
        if isinstance(self.finding, Statement):
            return "the proof needs hypotheses that were not assumed" if self.hypotheses else None
        cause = self.finding.reason
        if self.failure is not None:
            inequality = repr(self.failure).replace("\n", " ").rstrip(".")
            cause = inequality if cause == UNPROVED else f"{inequality}; {cause}"
        return sentence(f'the step "{self.finding.step}" fails: {cause}')

    @property
    def failure(self) -> Inequality | None:
        """The inequality at which the proof stops, if it stops at one. It has a `counterexample` if it is false."""
        return self.finding.inequality if isinstance(self.finding, FailedStep) else None

    @property
    def candidate(self) -> Candidate | None:
        """If a formula was found but a sign is unproved, that formula with its open `inequalities`; and else None.

        Its `index` is not proved. `tried` lists the values at which the inequalities were seen to hold.
        """
        return self.finding.candidate if isinstance(self.finding, FailedStep) else None

    @property
    def fixed_sizes(self) -> tuple[FixedSize, ...]:
        """Without a theorem, the `verdict` of `derive` at each `size` of the smallest few."""
        return self.finding.sizes if isinstance(self.finding, FailedStep) else ()

    @cached_property
    def domain(self) -> sp.Basic:
        """The assumptions, the signs of the probabilities and the discount, and the growth of what is unspecified.

        A relation with the state in it is meant for each state where it has a meaning.
        """
        return general_domain(self.model.rules, () if isinstance(self.finding, FailedStep) else self.finding.growth)

    @property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        """The model's real parameters."""
        return self.model.parameters

    @property
    def notes(self) -> tuple[str, ...]:
        """What was done to the input."""
        return self.model.notes

    @property
    def index(self) -> sp.Expr:
        """One expression in the state, under the `hypotheses`. If none is proved, this raises `UndecidedError`."""
        return statement_of(self).index

    @cached_property
    def scaled_index(self) -> sp.Expr | None:
        """If the time-average index is infinite in some state, the limit of alpha times the discounted index.

        In discrete time the factor is 1 - beta. The scaled index is 0 in a state whose index is finite. It is None
        if the index is finite in every state, as a discounted one always is.

        >>> import symbolic_pcl as pcl
        >>> moves = {"n + 1": "lambda"}, {"n + 1": "lambda", "n - 1": "mu"}
        >>> queue = pcl.RuleBandit.from_rates("n >= 0", *moves, C0="n", C1="n", alpha=0, assume="lambda < mu")
        >>> pcl.derive(queue).scaled_index
        Piecewise((0, Eq(n, 0)), (mu, True))
        """
        statement = statement_of(self)
        if not statement.infinite or statement.scaled is not None:
            return statement.scaled
        # A theorem that an earlier version stored has no scaled index, so it is proved again.
        if self._argument is not None or (scaled := self._proved_again.statement.scaled) is None:
            raise UndecidedError("The index is infinite, but no scaled index is proved. Derive it with a discount.")
        return scaled

    @property
    def covered(self) -> sp.Basic:
        """The condition on a real state under which `index` is proved. It is `true` if that is the whole range."""
        return statement_of(self).covered

    @property
    def recurrences(self) -> tuple[Recurrence, ...]:
        """The definitions of the sequences in `index` that are not the model's own."""
        return () if isinstance(self.finding, FailedStep) else self.finding.recurrences

    @property
    def indices(self) -> GeneralIndices:
        """The index at single states: `indices[3]`, `indices[3, 1]`, or for a real state `indices[0.32]`."""
        return GeneralIndices(self.model.rules, statement_of(self))

    @property
    def argument(self) -> Argument:
        """All that the document shows of the proof, as data. A stored theorem proves it again."""
        return self._proved_again.argument if self._argument is None else self._argument

    @cached_property
    def _proved_again(self) -> ProvedStatement:
        found = find(self.model.rules, DEFAULT_TIMEOUT)
        if isinstance(found, FailedStep) or not same_statement(statement_of(self), found.statement, self.model.rules):
            raise UndecidedError(
                "This theorem could not be proved again as it stands. If it was stored, derive it anew. If it came "
                "from `at`, its proof is that of the general theorem."
            )
        return found

    @property
    def proof(self) -> Listing[Inequality]:
        """Each inequality that the theorem rests on, with its reason."""
        return Listing(() if isinstance(self.finding, FailedStep) else self.argument.inequalities)

    @property
    def certificate(self) -> str | None:
        """JSON text with the model, the statement and a proof, which the independent checker has accepted.

        It is None if nothing is proved, or if the checker cannot follow the proof. The display then says so. A theorem
        that was stored without one gets it now. docs/certificates.md says what is checked.

        >>> import json, symbolic_pcl as pcl
        >>> list(json.loads(pcl.derive(pcl.models.rules.age_with_arrivals()).certificate))
        ['version', 'model', 'statement', 'proof']
        """
        return (
            None
            if isinstance(self.finding, FailedStep)
            else self.independent_check.certificate(partial(registry.certify, self))
        )

    @known_keywords
    def verify(
        self,
        claim: Value,
        assume: Condition = (),
        *,
        where: Assignment | None = None,
        sizes: int = LARGEST_SIZE,
        timeout: float | None = CLAIM_TIMEOUT,
        scaled: bool = False,
    ) -> Verdict:
        """Whether one formula is the index in every state and size.

        Args:
            claim: The formula as printed, in LaTeX, plain text or SymPy.
            assume: Relations that narrow the claim to some states, sizes or parameters.
            where: Definitions of names and functions that the claim uses.
            sizes: The largest size that is derived by itself, when induction gives no proof.
            timeout: The seconds of computing that are allowed in all, or None for no limit.
            scaled: Whether the claim is about `scaled_index`.

        Returns:
            A `Verdict`. A refutation has a size, a state and exact parameters as its `counterexample`. An undecided
            claim has `evidence` from numbers, if they settle.

        >>> import symbolic_pcl as pcl
        >>> age = pcl.derive(pcl.RuleBandit("h >= 1", P0={"h + 1": 1}, P1={"1": 1}, C0="h", C1="h", beta=1))
        >>> age.verify(r"W(h) = \\sum_{j=1}^{h} j").holds
        True
        >>> age.verify("W(h) = h (h + 1)/2 + max(h - 100, 0)").counterexample
        h = 101
        """
        return registry.verify(
            self,
            claim,
            assume=assume,
            where=where,
            sizes=sizes,
            timeout=timeout,
            scaled=scaled,
        )

    def at(self, values: Assignment | None = None, /, **keywords: Value) -> Theorem | Derivation:
        """The result with something fixed, derived again.

        Args:
            values, keywords: Numbers for sizes and parameters, and formulas in the state for functions.

        Returns:
            A `Derivation` if the sizes are given and leave finitely many states, and else a `Theorem`.

        >>> import symbolic_pcl as pcl
        >>> pcl.derive(pcl.models.rules.machine_replacement()).at(C="j", l="1/2", K=3, n=3).indices[2]
        5
        """
        rules = self.model.rules
        given = read_assignment(values, keywords, [*rules.sizes, *rules.parameters, *map(sp.Symbol, rules.functions)])
        sizes = {symbol: given.pop(symbol) for symbol in rules.sizes if symbol in given}
        named = {symbol.name: value for symbol, value in given.items()}
        if sizes and any(component.high is None for component in rules.components):
            raise InputError("A model with no last state has no one arm. Truncate it with theorem.model.arm(...).")
        if sizes and infinite_components(rules):
            return derive_theorem(_with_sizes(rules, sizes).subs(named), DEFAULT_TIMEOUT)
        if sizes:
            return derive(arm_with(rules, named, sizes))
        if not named:
            return self
        special = derive_theorem(self.model.subs(named), DEFAULT_TIMEOUT)
        if isinstance(self.finding, Statement) and isinstance(special.finding, FailedStep) and not rules.functions:
            # The search for a proof may fail in numbers where it succeeded in general. The general one still holds.
            numbers = {symbol: read_value(value, Scope()) for symbol, value in given.items()}
            if (statement := special_case(rules, self.finding, numbers)) is not None:
                return Theorem(special.model, statement)
        return special

    def check(self) -> int:
        """Compare the theorem with arms of fixed sizes, or long truncations, with numbers for all that is open.

        Returns:
            The number of indices that were compared. A mismatch raises `CheckError`.

        >>> import symbolic_pcl as pcl
        >>> pcl.derive(pcl.models.rules.machine_replacement()).check() > 0
        True
        """
        return registry.check(self)

    @known_keywords
    def evalf(
        self, digits: int = 15, *, states: Iterable[Hashable] | None = None, scaled: bool = False
    ) -> Numbers[mpmath.mpf | None]:
        """The indices to any precision. Fix all that they depend on with `at` first.

        Args:
            digits: The number of significant decimal digits, from 1 to 100,000.
            states: Which states, each as in `indices`. The default takes ten values of an unbounded component, eleven
                evenly spaced ones of a real component, and all values of any other.
            scaled: Whether to give `scaled_index` in place of the index.

        Returns:
            A dict from each state to an mpmath number, or to None if it has no index.

        >>> import symbolic_pcl as pcl
        >>> age = pcl.derive(pcl.RuleBandit("h >= 1", P0={"h + 1": 1}, P1={"1": 1}, C0="h", C1="h", beta="1/3"))
        >>> age.evalf(4, states=[1000])
        {1000: mpf('499.8')}
        """
        if (count := whole_number(digits)) is None or not 1 <= count <= MOST_DIGITS:
            raise InputError(f"digits: got {digits!r}. Give a whole number from 1 to {MOST_DIGITS:,}.")
        self._require_unconditional()
        indices = indices_of(self, scaled)
        exact = {state: indices.number(state, count) for state in indices.states(states)}
        return Numbers({state: None if x is None else Rounded.of(x, count) for state, x in exact.items()})

    @known_keywords
    def lambdify(self, *, scaled: bool = False) -> Callable[..., Any]:
        """The index as a numerical function. It computes exactly or with rigorous intervals, and rounds last.

        Give unspecified functions their formulas with `at` first.

        Args:
            scaled: Whether to give `scaled_index` in place of the index.

        Returns:
            A function of the state's components, then the `parameters`, and then the model's `sizes`. Each is given in
            that order or by name, as a number or a NumPy array. It gives a float or an array, with NaN wherever no
            index is proved: outside the range of states, the domain or the hypotheses, and in an uncontrollable
            state. On the edge of the domain, as at a probability of 1, the model with those values is derived. The
            function can be pickled.

        >>> import symbolic_pcl as pcl
        >>> index = pcl.derive(pcl.RuleBandit("h >= 1", {"h + 1": 1}, {"1": 1}, C0="h", C1="h")).lambdify()
        >>> index
        <index(h, beta)>
        >>> index(2, beta=0.5), index([0, 1, 2], 0.5).tolist()
        (1.25, [nan, 0.5, 1.25])
        """
        return GeneralIndexFunction(indices_of(self, scaled), partial(_function_on_edge, self.model, scaled))

    @known_keywords
    def plot(
        self,
        parameter: str | sp.Symbol | None = None,
        *,
        span: Span | None = None,
        states: Iterable[Hashable] | None = None,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw the index against the state, or against the one free parameter. It needs matplotlib.

        Against the state, each phase has a line of its own. If the index is infinite, the scaled index is drawn.

        Args:
            parameter: The free parameter, if there is one.
            span: Its range (low, high), or without a parameter that of a real state. The default follows the domain.
            states: Which states. The default is as for `evalf`, but a real state is drawn as a curve.
            ax: The matplotlib axes to draw on. The default is a new figure.

        Returns:
            The axes.

        >>> import symbolic_pcl as pcl
        >>> from matplotlib.figure import Figure
        >>> age = pcl.derive(pcl.RuleBandit("h >= 1", P0={"h + 1": 1}, P1={"1": 1}, C0="h", C1="h", beta=1))
        >>> age.plot(states=[1, 2, 3], ax=Figure().subplots()).lines[0].get_ydata().tolist()
        [1.0, 3.0, 6.0]
        """
        self._require_unconditional()
        return registry.plot(self, parameter=parameter, span=span, states=states, ax=ax)

    def _require_unconditional(self) -> None:
        if statement_of(self).hypotheses:
            raise UndecidedError("The index is proved only under `hypotheses`. Assume them, or fix values with `at`.")

    def to_json(self) -> str:
        """The theorem and its model as JSON with exact formulas.

        Returns:
            The text, which `from_json` reads back.

        >>> import symbolic_pcl as pcl
        >>> theorem = pcl.derive(pcl.models.rules.machine_replacement())
        >>> pcl.from_json(theorem.to_json()) == theorem
        True
        """
        return registry.json(self)


def statement_of(theorem: Theorem) -> Statement:
    """What the theorem proves. This raises `UndecidedError` if it proves nothing."""
    if isinstance(theorem.finding, FailedStep):
        raise UndecidedError(f"No index is proved: {theorem.reason}.")
    return theorem.finding


def known_argument(theorem: Theorem) -> Argument | None:
    """The theorem's argument, unless it would have to be proved again for that."""
    return vars(theorem)["_argument"]


def indices_of(theorem: Theorem, scaled: bool) -> GeneralIndices:
    """The theorem's index at single states, or else its scaled index."""
    if not scaled:
        return theorem.indices
    if theorem.scaled_index is None:
        raise InputError("scaled: the index is finite in every state, so there is no scaled index. Leave it out.")
    return GeneralIndices(theorem.model.rules, replace(statement_of(theorem), index=theorem.scaled_index, scaled=None))


def _with_sizes(rules: Rules, sizes: Mapping[sp.Symbol, Value]) -> RuleBandit:
    """The model with numbers for some sizes. It still has infinitely many states, as "x <= n" has at n = 3."""
    numbers = {}
    for size, value in sizes.items():
        if (number := whole_number(value)) is None or number < 0:
            raise InputError(f"{size}: got {shorten(repr(value))}. Give a whole number that is at least 0.")
        numbers[size] = sp.Integer(number)
    components = (
        Component(x, low.xreplace(numbers), None if high is None else high.xreplace(numbers))
        for x, low, high in rules.components
    )
    arguments = dump_rules(replace(rules, components=tuple(components)))
    return load_rules({**arguments, "where": {**{size.name: n for size, n in numbers.items()}, **arguments["where"]}})


def _function_on_edge(
    model: RuleBandit, scaled: bool, values: Mapping[sp.Symbol, sp.Expr]
) -> GeneralIndexFunction | None:
    """The index of the model with these values for its parameters, if it allows them and a theorem is proved."""
    try:
        special = model.subs({symbol.name: value for symbol, value in values.items()})
        indices = indices_of(derive_theorem(special, DEFAULT_TIMEOUT), scaled)
    except (InputError, UndecidedError):
        return None
    return GeneralIndexFunction(indices, partial(_function_on_edge, special, scaled))


def derive_theorem(model: RuleBandit, timeout: float | None, progress: bool | None = False) -> Theorem:
    """`derive` for a model by rule. Every proof goes through the independent checker, in the time that is left.

    Without a proof, the result says what holds at the smallest sizes.
    """
    check_large_sizes(model.rules)
    elapsed, found = stopwatch(), find(model.rules, timeout, progress)
    if isinstance(found, ProvedStatement):
        theorem = Theorem(model, found.statement, found.argument)
        outcome = registry.certify(theorem, math.inf if timeout is None else max(timeout - elapsed(), 0))
        if not outcome.is_rejected:
            theorem.independent_check.outcome = outcome
            return theorem
        found = FailedStep(CHECK, f"{outcome.reason}. {FAULT}", None)
    candidate = found.candidate and finished_candidate(found.candidate, StateSpace(model.rules))
    return Theorem(model, replace(found, sizes=at_fixed_sizes(model.rules, timeout), candidate=candidate))
