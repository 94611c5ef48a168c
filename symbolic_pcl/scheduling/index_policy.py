"""Project scheduling (Section 4.3): solve each project alone, and engage those with the highest indices."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any, TypeAlias, overload

import sympy as sp

from ..arguments import Assignment, Entries, Sets, Value
from ..bandits.arm import RestlessBandit
from ..bandits.derivation import Derivation, derive
from ..bandits.finite_arm import FiniteArm, data_of
from ..bandits.inputs import not_an_arm
from ..containers import Table, Vectors
from ..display.shown import Shown
from ..errors import InputError, known_keywords, shorten
from ..gears.arm import MultiGearBandit
from ..gears.derivation import derive_gears
from ..limits import DEFAULT_CASES, DEFAULT_TIMEOUT
from ..notation.data.arrays import as_mapping
from ..notation.data.numerals import whole_number
from ..notation.reading import located, read_assignment
from ..notation.scope import Scope
from ..polyhedra.greedoid import Greedoid
from ..polyhedra.run import GreedyRun, adaptive_greedy
from ..polyhedra.weighted import WeightedGreedoid
from ..signs.verdict import Verdict
from .choosing import as_choice, highest
from .exact.optimality import is_optimal
from .fleet import Fleet, JointState, fingerprint
from .interrupts import keep
from .results.comparison import Comparison, SimulatedComparison
from .results.costs import BOUND, OPTIMUM, Cost, Estimate
from .results.tables import ARMS, CostTable
from .rivals import Against, read_rivals
from .shifting import chosen_gears
from .simulation import DEFAULT_CONFIDENCE, SimulationOptions, simulate
from .solving import CostProblem, compare, compare_by_simulation, index_cost, solve
from .starts import StartArgument
from .sweeps import active_for, fixed_rivals, read_sweep_values, read_swept, repeated, sweep
from .work_budget import geared_projects, read_budget

Project: TypeAlias = (
    RestlessBandit | MultiGearBandit | tuple[RestlessBandit, Greedoid | Sets | None] | tuple[WeightedGreedoid, Entries]
)
PROJECTS_KEPT = (
    "This exception's `result` maps each project that was reached to what was proved of it. At a prompt: "
    "sys.last_value.result"
)


@dataclass(frozen=True, repr=False)
class IndexPolicy(Shown):
    """The policy that engages the projects whose states have the highest indices, as `index_policy` gives it.

    For weighted greedoids whose performance obeys the partial conservation laws, it is optimal (Theorem 11). For
    several restless arms it is Whittle's heuristic, and need not be optimal: `compare` says how far it is from that.

    Ctrl-C in `cost`, `optimal_cost`, `lower_bound`, `compare` or `is_optimal` raises `KeyboardInterrupt`, whose
    `result` holds what was proved until then. The rest of it is undecided.

    Attributes:
        results: Each project's own result, by its name.
        active: How many projects are engaged at a time.
        at_most: Whether fewer may be. The policy then engages only projects whose indices are positive.
        budget: For multi-gear arms, the total work that they may do at a time. All of them may then be `active`.

    >>> import symbolic_pcl as pcl
    >>> policy = pcl.index_policy({"a": pcl.models.cycle(4), "b": pcl.models.cycle(5)})
    >>> policy.heuristic, policy.indices["a"][1]
    (True, 1/2)
    """

    results: Mapping[Hashable, Derivation | GreedyRun]
    active: int = 1
    at_most: bool = False
    budget: sp.Rational | None = None

    @property
    def heuristic(self) -> bool:
        """Whether some project is a restless arm, so that no optimality follows."""
        return any(isinstance(result, Derivation) for result in self.results.values())

    @property
    def indices(self) -> Vectors:
        """Each project's indices."""
        return Vectors({name: result.indices for name, result in self.results.items()})

    def at(self, values: Assignment | None = None, /, **keywords: Value) -> IndexPolicy:
        """The policy with parameters fixed. A name means the same parameter in every project.

        Args:
            values: A mapping from parameters, as names or Symbols, to numbers.
            **keywords: The same, by name. Write `lambda_` for lambda.

        Returns:
            A new policy.

        >>> import symbolic_pcl as pcl
        >>> pcl.index_policy([pcl.models.section6()] * 2).at(beta="1/2").indices[0][0]
        -1
        """
        given = read_assignment(values, keywords, all_parameters(self))
        fixed = {
            identity: result.at({s: v for s, v in given.items() if s in result.parameters})
            for identity, result in {id(result): result for result in self.results.values()}.items()
        }
        return replace(self, results=Table({name: fixed[id(result)] for name, result in self.results.items()}))

    def choose(self, states: JointState) -> Any:
        """The project or projects to engage in a joint state.

        Their indices are proved to be the highest on the whole domain; of equals, the first is taken. If only one
        project is engaged, it may tie with an earlier one on a part of the domain. A project in an uncontrollable state
        comes last.

        Args:
            states: Each project's state, in the projects' order or as a mapping from their names. A project that is
                left out of a mapping is not available.

        Returns:
            The project's name, which is its position if they were given as a list. If more than one is engaged, a
            tuple of names in the projects' order. With `at_most`, the tuple may be short, and the name None.
            With a `budget`, the gear of each project: a tuple, or a dict if the states were given by name.

        Raises:
            InputError: If the choice depends on the parameters.

        >>> import symbolic_pcl as pcl
        >>> pcl.index_policy([pcl.models.section6()] * 2).choose([2, 0])
        1
        >>> pcl.index_policy([pcl.models.section6()] * 3, active=2).choose([1, 2, 0])
        (0, 2)
        """
        if self.budget is not None:
            return chosen_gears(self.results, states, self.budget)
        return as_choice(highest(self.results, states, self.active, self.at_most), self.active)

    def _fleet(self) -> Fleet:
        return Fleet(self.results, self.active, self.at_most, budget=self.budget)

    def _problem(self, start: StartArgument, timeout: float | None, max_cases: int | None) -> CostProblem:
        starts = self._fleet().read_start(start)
        return CostProblem(self.results, self.active, self.at_most, starts, timeout, max_cases, budget=self.budget)

    @known_keywords
    def cost(
        self, start: StartArgument, *, timeout: float | None = DEFAULT_TIMEOUT, max_cases: int | None = DEFAULT_CASES
    ) -> Cost:
        """The cost of this policy: the discounted total, or for the time average the cost per period.

        It is exact for a small joint chain. Without parameters, one of up to a million states gets proved bounds,
        which needs NumPy.

        Args:
            start: Each arm's state, in the arms' order or as a mapping from their names. In place of a state, an arm
                may have probabilities by state, as a list or a mapping. The arms then start independently.
            timeout: Seconds, after which the rest of the domain is left undecided. None is no limit.
            max_cases: The same limit on the number of distinct formulas.

        Returns:
            A `Cost`, whose exact `value` is a number or a formula by cases. A number also has `float(...)` and the
            proved bounds `interval`, which is all that a large chain has. Rewards count as negative costs.

        Raises:
            LimitError: If the joint chain is too large. Then use `lower_bound` and `simulate`.
            NotIndexableError: If some arm is not indexable anywhere.

        >>> import symbolic_pcl as pcl
        >>> pcl.index_policy([pcl.models.cycle(4), pcl.models.cycle(3)]).cost([0, 0]).value
        -7/15
        """
        return index_cost(self._problem(start, timeout, max_cases))

    @known_keywords
    def optimal_cost(
        self, start: StartArgument, *, timeout: float | None = DEFAULT_TIMEOUT, max_cases: int | None = DEFAULT_CASES
    ) -> Cost:
        """The least cost of any policy that engages `active` arms, or with `at_most` no more, or keeps to the `budget`.

        The arms need not be indexable. The arguments `start`, `timeout` and `max_cases`, the result and the limit on
        size are those of `cost`.

        >>> import symbolic_pcl as pcl
        >>> pcl.index_policy([pcl.models.cycle(4), pcl.models.cycle(3)]).optimal_cost([0, 0]).value
        -269/504
        """
        return solve(self._problem(start, timeout, max_cases).of(OPTIMUM))

    @known_keywords
    def lower_bound(
        self, start: StartArgument, *, timeout: float | None = DEFAULT_TIMEOUT, max_cases: int | None = DEFAULT_CASES
    ) -> Cost:
        """Whittle's bound: the least cost if `active` arms need be engaged only on average.

        It solves each arm alone, so it takes thousands of them. They need not be indexable, but must have the default
        work unless there is a `budget`, which is then kept only on average. The arguments `start`, `timeout` and
        `max_cases` are those of `cost`.

        Returns:
            A `Cost`. Its `penalty`, which may be negative, is the greatest at which the bound is reached. With
            `at_most` it is at least 0.

        >>> import symbolic_pcl as pcl
        >>> bound = pcl.index_policy([pcl.models.cycle(4)] * 1000, active=300).lower_bound([0] * 1000)
        >>> bound.value, bound.penalty
        (-300, 1)
        """
        return solve(self._problem(start, timeout, max_cases).of(BOUND))

    @known_keywords
    def compare(
        self,
        start: StartArgument,
        *,
        against: Against | None = None,
        timeout: float | None = DEFAULT_TIMEOUT,
        max_cases: int | None = DEFAULT_CASES,
    ) -> Comparison:
        """This policy's cost beside those of other policies, the optimum and Whittle's bound.

        The arguments `start`, `timeout` and `max_cases` are those of `cost`. The limits apply to each cost separately.
        If some arm is not indexable, only the row of the index policy is empty.

        Args:
            against: A list of other policies. "myopic" engages the arms for which acting saves the most in this
                period, and "random" draws them anew in each period. `{"name": priorities}` engages those with the
                highest of your own priorities: a vector by state for each arm, one vector for all, or a function of
                the arm's name and the state. Ties go to the earlier arm. With `at_most`, an arm is engaged only if
                its saving or its priority is positive.

        Returns:
            A `Comparison`. It displays as a table, and has `to_pandas()`, `to_json()` and `to_latex()`. With one free
            parameter, it displays formulas and has `plot()`.

        >>> import symbolic_pcl as pcl
        >>> found = pcl.index_policy([pcl.models.cycle(4), pcl.models.cycle(3)]).compare([0, 0], against=["random"])
        >>> found.policy_gap.value, found.others["random"] > found.cost
        (169/2520, True)
        """
        return compare(self._problem(start, timeout, max_cases), read_rivals(against, self._fleet()))

    @known_keywords
    def sweep(
        self,
        start: StartArgument,
        over: str | sp.Symbol,
        values: Iterable[Value],
        *,
        against: Against | None = None,
        active: int | Callable[[int], int] | None = None,
        simulate: bool = False,
        runs: int | None = None,
        horizon: float | None = None,
        confidence: float = DEFAULT_CONFIDENCE,
        seed: int | None = None,
        timeout: float | None = DEFAULT_TIMEOUT,
    ) -> CostTable:
        """A comparison at each value of one parameter, or for each number of arms, as one table.

        Args:
            start: As for `cost`.
            over: The one free parameter, or "arms". For more arms, this policy's own are repeated in turn, with their
                starts and their priorities.
            values: The values of the parameter, or the numbers of arms.
            against: Other policies, as for `compare`.
            active: In a sweep over "arms", how many are engaged: a number, or a function of the number of arms. By
                default they keep their share of the arms. A `budget` always grows in proportion to the arms.
            simulate: Whether to simulate the policies. The gaps are then from Whittle's bound, and any size will do.
                The arguments `runs`, `horizon`, `confidence` and `seed` are then those of the method `simulate`.
            timeout: Seconds for each cost.

        Returns:
            A `CostTable`, with `plot()`, `to_pandas()`, `to_json()` and `to_latex()`.

        >>> import symbolic_pcl as pcl
        >>> policy = pcl.index_policy([pcl.models.cycle(4), pcl.models.cycle(3)])
        >>> table = policy.sweep([0, 0], "arms", [2, 4], against=["myopic"])
        >>> round(float(table.to_pandas().loc[(2, "index policy"), "gap_percent"]), 1)
        12.6
        """
        name = read_swept(over, all_parameters(self))
        if active is not None and name != ARMS:
            raise InputError('active: this is for a sweep over "arms". Otherwise give it to `index_policy`.')
        if active is not None and self.budget is not None:
            raise InputError("active: this policy has a budget of work, which grows with the arms. Leave it out.")
        if not simulate and (runs, horizon, confidence, seed) != (None, None, DEFAULT_CONFIDENCE, None):
            raise InputError("`runs`, `horizon`, `confidence` and `seed` are for a simulation. Give simulate=True.")
        options = SimulationOptions(runs, horizon, confidence, seed, timeout).seeded()
        numbers, share = read_sweep_values(values, name), sp.Rational(self.active, len(self.results))
        budgets = {number: active_for(int(number), active, share) for number in numbers if name == ARMS}
        problem, rivals = self._problem(start, timeout, DEFAULT_CASES), read_rivals(against, self._fleet())

        def compare_at(value: sp.Rational) -> Comparison | SimulatedComparison:
            if name == ARMS:
                system = repeated(problem, rivals, int(value), budgets[value])
            else:
                system = replace(problem, results=self.at({name: value}).results), fixed_rivals(rivals, name, value)
            return compare_by_simulation(*system, options) if simulate else compare(*system)

        return sweep(name, numbers, compare_at)

    @known_keywords
    def is_optimal(self, *, timeout: float | None = DEFAULT_TIMEOUT) -> Verdict:
        """Whether this policy has the optimal cost from every joint state, wherever all the arms are indexable.

        Args:
            timeout: Seconds, after which the rest of the domain is left undecided. None is no limit.

        Returns:
            A `Verdict`, whose `region` is where it has. If it is refuted, its `witness` has a joint `state`, what is
            `chosen` there and a `better` choice, at the parameters in `counterexample`.

        >>> import symbolic_pcl as pcl
        >>> frozen = pcl.models.classical_bandit([["1/2", "1/2"], [0, 1]], [3, 1])
        >>> pcl.index_policy([frozen, pcl.models.classical_bandit([[1]], [2])]).is_optimal().holds
        True
        """
        return is_optimal(self._fleet(), timeout)

    @overload
    def simulate(
        self,
        start: StartArgument,
        *,
        against: None = None,
        runs: int | None = ...,
        horizon: float | None = ...,
        confidence: float = ...,
        seed: int | None = ...,
        timeout: float | None = ...,
    ) -> Estimate: ...

    @overload
    def simulate(
        self,
        start: StartArgument,
        *,
        against: Against,
        runs: int | None = ...,
        horizon: float | None = ...,
        confidence: float = ...,
        seed: int | None = ...,
        timeout: float | None = ...,
    ) -> SimulatedComparison: ...

    @known_keywords
    def simulate(
        self,
        start: StartArgument,
        *,
        against: Against | None = None,
        runs: int | None = None,
        horizon: float | None = None,
        confidence: float = DEFAULT_CONFIDENCE,
        seed: int | None = None,
        timeout: float | None = DEFAULT_TIMEOUT,
    ) -> Estimate | SimulatedComparison:
        """Estimate this policy's cost from independent runs, for any number of arms. It needs NumPy, and no parameters.

        Args:
            start: Each arm's state, as for `cost`.
            against: Other policies to simulate from the same seed, as for `compare`. The arms then need not be
                indexable.
            runs: How many. By default from 20 to 2,000: the fewer, the more work each is.
            horizon: The periods of a run, or in continuous time its mean length. By default, until the discount falls
                to 1e-5, or for the time average 2,000 periods. Three quarters of those are counted, after a warm-up,
                so raise it for a chain that settles slowly.
            confidence: The level of the interval.
            seed: A whole number, for the same estimate each time.
            timeout: Seconds, after which `UndecidedError` is raised. None is no limit.

        Returns:
            An `Estimate`, with a `mean` and an `interval`. With `against`, a table of the estimates and Whittle's
            bound, with the estimates in its `cost` and `others`.

        >>> import symbolic_pcl as pcl
        >>> policy = pcl.index_policy([pcl.models.cycle(4, beta=0.5)] * 3)
        >>> low, high = policy.simulate([0, 1, 2], confidence=0.999, seed=1).interval
        >>> low < policy.cost([0, 1, 2]) < high
        True
        """
        problem = self._problem(start, timeout, DEFAULT_CASES)
        options = SimulationOptions(runs, horizon, confidence, seed, timeout)
        if against is None:
            return simulate(self._fleet(), problem.start, options)
        return compare_by_simulation(problem, read_rivals(against, self._fleet()), options)


def all_parameters(policy: IndexPolicy) -> tuple[sp.Symbol, ...]:
    """The parameters of all the projects. One name means the same parameter in each."""
    return Scope(symbol for result in policy.results.values() for symbol in result.parameters).symbols


def _identity(project: Sequence[Any]) -> Hashable:
    """A key that is equal for equal projects, which need be solved only once."""
    model, *rest = project
    data = data_of(model) if isinstance(model, FiniteArm) else None
    return (id(model) if data is None else (fingerprint(data), data.rewards, data.notes)), *map(id, rest)


def _solve(
    name: Hashable, project: Sequence[Any], timeout: float | None, max_cases: int | None
) -> Derivation | GreedyRun:
    """One project's indices."""
    model, *rest = project
    with located(f"project {name!r}"):
        if isinstance(model, RestlessBandit) and len(rest) <= 1:
            return derive(model, *rest, timeout=timeout, max_cases=max_cases, progress=False)
        if isinstance(model, MultiGearBandit):
            return derive_gears(model, timeout=timeout, max_cases=max_cases, progress=False)
        if isinstance(model, WeightedGreedoid) and len(rest) == 1:
            return adaptive_greedy(model, rest[0], timeout=timeout, max_cases=max_cases, progress=False)
        if "Bandit" in type(model).__name__ and not type(model).__module__.startswith("symbolic_pcl."):
            raise not_an_arm(model)
        raise InputError(
            "give an arm, a pair (arm, family), or a pair (weighted greedoid, costs). A model by rule needs a size, as "
            "in model.arm(n=6)."
        )


def _solve_each(
    projects: Mapping[Hashable, Sequence[Any]],
    solved: dict[Hashable, Derivation | GreedyRun],
    executor: Executor | None,
    timeout: float | None,
    max_cases: int | None,
) -> None:
    """Put each project's result in `solved` as it comes, so that Ctrl-C loses none."""
    if executor is None:
        for name, project in projects.items():
            try:
                solved[name] = _solve(name, project, timeout, max_cases)
            except KeyboardInterrupt as interrupt:
                if "result" in vars(interrupt):
                    solved[name] = vars(interrupt)["result"]
                raise
        return
    futures = {name: executor.submit(_solve, name, project, timeout, max_cases) for name, project in projects.items()}
    try:
        for name, future in futures.items():
            solved[name] = future.result()
    except KeyboardInterrupt:
        for name, future in futures.items():
            if not future.cancel() and future.done() and future.exception() is None:
                solved[name] = future.result()
        raise


@known_keywords
def index_policy(
    projects: Sequence[Project] | Mapping[Any, Project],
    active: int = 1,
    *,
    at_most: bool = False,
    budget: Value | None = None,
    executor: Executor | None = None,
    timeout: float | None = DEFAULT_TIMEOUT,
    max_cases: int | None = DEFAULT_CASES,
) -> IndexPolicy:
    """Solve each project alone (Theorem 8), and merge their indices into one priority policy.

    Args:
        projects: A list, or a mapping from names. Each is an arm, a pair (arm, family), or a pair (weighted
            greedoid, costs). Arms must share their discount. Equal arms are solved once.
        active: Exactly this many are engaged at a time: those with the highest indices, and of equals the first.
        at_most: Whether the budget may go unused. Only projects whose indices are positive are then engaged, and the
            optimum and the bound are over policies that engage no more than `active`.
        budget: In place of `active`, the total work that the arms may do in a period. Multi-gear arms need it. All arms
            start in gear 0. The positive indices of their states are then taken from the highest down, with ties to
            the first arm, and each shifts its arm up to that gear if the budget still allows it.
        executor: Any `concurrent.futures` executor, to solve them side by side.
        timeout: Seconds for each project, after which the rest of it is left undecided. None is no limit.
        max_cases: The same limit on the number of each project's distinct answers.

    Returns:
        An `IndexPolicy`.

    >>> import symbolic_pcl as pcl
    >>> pcl.index_policy({"a": pcl.models.cycle(4), "b": pcl.models.cycle(5)}).choose({"a": 1, "b": 3})
    'b'
    """
    projects = as_mapping(projects)
    if not isinstance(projects, Mapping | list | tuple) or not projects:
        raise InputError(
            f"projects: got {shorten(repr(projects))}. Give a list of projects, or a mapping from their names."
        )
    given = projects.items() if isinstance(projects, Mapping) else enumerate(projects)
    named: dict[Hashable, Sequence[Any]] = {
        name: project if isinstance(project, tuple | list) and project else [project] for name, project in given
    }
    engaged = whole_number(active)
    if engaged is None or not 1 <= engaged <= len(named):
        raise InputError(
            f"active: got {shorten(repr(active))}. Give a whole number from 1 to {len(named)}, the number of projects."
        )
    if not isinstance(at_most, bool) and getattr(at_most, "dtype", None) != "bool":
        raise InputError(
            f"at_most: got {shorten(repr(at_most))}. Give True or False, and the number of arms as `active`."
        )
    work = None if budget is None else read_budget(budget)
    if work is not None:
        if engaged != 1:
            raise InputError(
                "Give `active`, the number of arms to engage, or `budget`, their total work, but not both."
            )
        named, engaged, at_most = geared_projects(named), len(named), True
    elif any(isinstance(model, MultiGearBandit) for model, *_ in named.values()):
        raise InputError("Multi-gear arms share a budget of work. Give it, as in index_policy(arms, budget=3).")
    arms = [model for model, *_ in named.values() if isinstance(model, FiniteArm)]
    if len({(data_of(arm).continuous, arm.discount) for arm in arms}) > 1:
        raise InputError(
            "projects: the arms differ in their discount or their kind of time, so their indices cannot be "
            "compared. Give them the same."
        )
    firsts: dict[Hashable, Hashable] = {}
    alike = {name: firsts.setdefault(_identity(project), name) for name, project in named.items()}
    distinct = {name: named[name] for name in firsts.values()}
    solved: dict[Hashable, Derivation | GreedyRun] = {}
    try:
        _solve_each(distinct, solved, executor, timeout, max_cases)
    except KeyboardInterrupt as interrupt:
        reached = Table({name: solved[first] for name, first in alike.items() if first in solved})
        keep(interrupt, reached, PROJECTS_KEPT)
        raise
    return IndexPolicy(Table({name: solved[first] for name, first in alike.items()}), engaged, bool(at_most), work)
