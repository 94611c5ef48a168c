"""Project scheduling (Section 4.3): solve each project alone, and engage the one with the highest index."""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from ..algebra.names import Scope, sort_symbols
from ..bandits.arm import RestlessBandit
from ..bandits.derivation import Derivation, derive
from ..cases.result import Result
from ..errors import InputError, UndecidedError, known_keywords, shorten
from ..notation.reading import located, read_assignment, require_known
from ..parts import Label
from ..polyhedra.run import adaptive_greedy
from ..polyhedra.weighted import WeightedGreedoid
from ..shown import Shown, Table, Vectors
from ..signs.conditions import NONNEGATIVE, to_clauses
from ..signs.domain import Domain
from ..signs.verdict import Claim, judge
from ..views.pages import Page


@dataclass(frozen=True, repr=False)
class IndexPolicy(Shown):
    """The priority policy of several projects. `results` holds each project's own result.

    For weighted greedoids whose performance obeys the partial conservation laws, it is optimal
    (Theorem 11). For several restless arms it is Whittle's heuristic, and need not be optimal.
    """

    results: Mapping[Hashable, Result]

    @property
    def heuristic(self) -> bool:
        """Whether some project is a restless arm, so that no optimality follows."""
        return any(isinstance(result, Derivation) for result in self.results.values())

    @property
    def indices(self) -> Mapping[Hashable, Any]:
        """Each project's indices."""
        return Vectors({name: result.indices for name, result in self.results.items()})

    def _parameters(self) -> tuple[sp.Symbol, ...]:
        return Scope(symbol for result in self.results.values() for symbol in result.parameters).symbols

    def at(self, values: Mapping[Any, Any] | None = None, /, **keywords: Any) -> IndexPolicy:
        """The policy with parameters fixed. A name means the same parameter in every project."""
        given = read_assignment(values, keywords, self._parameters())
        fixed = {
            name: result.at({s: v for s, v in given.items() if s in result.parameters})
            for name, result in self.results.items()
        }
        return replace(self, results=Table(fixed))

    def choose(self, states: Mapping[Hashable, Hashable] | Sequence[Hashable]) -> Hashable:
        """The project to engage in a joint state, given in the projects' order or as a mapping.

        Its index is proved to be the highest on the whole domain; of equals, the first is taken. A project
        that is left out of a mapping is not available, and one in an uncontrollable state comes last.
        """
        if not isinstance(states, Mapping):
            if not isinstance(states, Sequence) or len(states) != len(self.results):
                raise InputError(
                    f"states: got {shorten(repr(states))}. Give one state for each of the {len(self.results)} projects."
                )
            states = dict(zip(self.results, states, strict=True))
        for name in states:
            require_known(name, self.results, "states", "project")
        current = {}
        for name, result in self.results.items():
            if name in states:
                current[name] = result.indices[require_known(states[name], result.indices, f"project {name!r}")]
        if not current:
            raise InputError("states: no project is available. Give the state of at least one.")
        indices = {name: index for name, index in current.items() if index is not None}
        if all(index.is_number for index in indices.values()):
            return max(indices, key=indices.__getitem__, default=next(iter(current)))
        verdicts = []
        cases = [(case, states[name]) for name in indices for case in self.results[name].cases]
        everywhere = all(case.indices is not None and case.indices[state] is not None for case, state in cases)
        for name in indices if everywhere else ():
            verdicts.append(self._is_highest(name, indices))
            if verdicts[-1]:
                return name
        if None in verdicts:
            raise UndecidedError("It was not proved which index is the highest. Fix the parameters with `at`.")
        raise InputError("Which project has the highest index depends on the parameters. Fix them with `at`.")

    def _is_highest(self, name: Hashable, indices: Mapping[Hashable, sp.Expr]) -> bool | None:
        domains = [self.results[project]._problem.domain for project in indices]
        symbols, constraints = [s for d in domains for s in d.symbols], [c for d in domains for c in d.constraints]
        for other in indices.keys() - {name}:
            for (mine, here), (theirs, there) in itertools.product(_branches(indices[name]), _branches(indices[other])):
                for clause in to_clauses(here & there):
                    if len(set(symbols)) > 1 and any(constraint.expr.has(sp.CRootOf) for constraint in clause):
                        return None
                    domain = Domain(sort_symbols(symbols), (*constraints, *clause))
                    if domain.sample is not None:
                        gap = (
                            sp.S(0 if mine == theirs else 1 if sp.oo in (mine, -theirs) else -1)
                            if mine.is_infinite or theirs.is_infinite
                            else mine - theirs
                        )
                        if not (holds := judge(domain, [Claim(gap, NONNEGATIVE)], ()).holds):
                            return holds
        return True

    def _write(self, page: Page) -> None:
        page.heading("Engage the project whose state has the highest index")
        if self.heuristic:
            page.line("For several restless arms this is Whittle's heuristic. It need not be optimal.")
        else:
            page.line("This is optimal if the performance measures obey the partial conservation laws (Theorem 11).")
        for name, result in page.some(list(self.results.items()), 6):
            page.heading("Project ", Label(name))
            result._write(page)


def _branches(index: sp.Expr) -> Sequence[tuple[sp.Expr, sp.Basic]]:
    return [tuple(pair) for pair in index.args] if isinstance(index, sp.Piecewise) else [(index, sp.true)]


def _solve(name: Hashable, project: Sequence[Any], timeout: float | None, max_cases: int | None) -> Result:
    model, *rest = project
    with located(f"project {name!r}"):
        if isinstance(model, RestlessBandit) and len(rest) <= 1:
            return derive(model, *rest, timeout=timeout, max_cases=max_cases, progress=False)
        if isinstance(model, WeightedGreedoid) and len(rest) == 1:
            return adaptive_greedy(model, rest[0], timeout=timeout, max_cases=max_cases, progress=False)
        raise InputError("give an arm, a pair (arm, family), or a pair (weighted greedoid, costs).")


@known_keywords
def index_policy(
    projects: Any, *, executor: Executor | None = None, timeout: float | None = 300, max_cases: int | None = 500
) -> IndexPolicy:
    """Solve each project alone (Theorem 8), on any `concurrent.futures` executor, and merge them into one policy.

    `projects` is a list, or a mapping from names. Each is an arm, a pair (arm, family), or a pair
    (weighted greedoid, costs). The limits apply to each project.

    >>> from symbolic_pcl import models
    >>> index_policy({"a": models.cycle(4), "b": models.cycle(5)}).choose({"a": 1, "b": 3})
    'b'
    """
    if not isinstance(projects, Mapping | list | tuple) or not projects:
        raise InputError(
            f"projects: got {shorten(repr(projects))}. Give a list of projects, or a mapping from their names."
        )
    given = projects.items() if isinstance(projects, Mapping) else enumerate(projects)
    named = {name: project if isinstance(project, tuple | list) and project else [project] for name, project in given}
    arms = [model for model, *_ in named.values() if isinstance(model, RestlessBandit)]
    if len({(arm._data.continuous, arm.discount) for arm in arms}) > 1:
        raise InputError(
            "projects: the arms differ in their discount or their kind of time, so their indices cannot be "
            "compared. Give them the same."
        )
    if executor is None:
        return IndexPolicy(Table({name: _solve(name, project, timeout, max_cases) for name, project in named.items()}))
    futures = {name: executor.submit(_solve, name, project, timeout, max_cases) for name, project in named.items()}
    return IndexPolicy(Table({name: future.result() for name, future in futures.items()}))
