"""`derive`: where an arm is indexable, and its indices there."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp

from ..cases.result import Result
from ..errors import InputError, known_keywords
from ..files import encoding as storage
from ..polyhedra.greedoid import Greedoid
from ..signs.verdict import Verdict
from .arm import RestlessBandit
from .audit import audit
from .indexability import INDEXABLE, PCL, IndexProblem
from .verify import verify


@dataclass(frozen=True, repr=False, eq=False)
class Derivation(Result):
    """The result of `derive`.

    A case's verdict is "pcl-indexable" (the paper's test passes), "indexable" (it fails for this family, but
    Definition 8 holds), "not-indexable" or "undecided".
    """

    _problem: IndexProblem
    _passing = (PCL,)

    @property
    def arm(self) -> RestlessBandit:
        return self._problem.arm

    @property
    def family(self) -> Greedoid:
        return self._problem.family

    @cached_property
    def indexable(self) -> sp.Basic:
        """Where Definition 8 is proved to hold, whether or not the paper's test passes."""
        return self._where([case for case in self.cases if case.verdict in (PCL, INDEXABLE)])

    def check(self) -> int:
        """Audit every case by Bellman's equation. Raises `CheckError`, or returns the number of points checked."""
        return audit(self)

    @known_keywords
    def verify(
        self, claims: Mapping[Hashable, Any], assume: Any = (), *, where: Any = None, timeout: float | None = 300
    ) -> Verdict:
        """Whether each claim is that state's index on the whole domain, or on the part where `assume` holds.

        A claim is SymPy, plain text or LaTeX. One given in cases is judged only where its cases apply.
        `where` defines names that the model lacks, as in `{"rho": "lambda/mu"}`.
        """
        return verify(self, claims, assume, where, timeout)

    @known_keywords
    def plot_gains(self, *, span: Any = None, states: Any = None, ax: Any = None) -> Any:
        """Draw each state's gain from acting against the penalty. Fix the parameters with `at` first."""
        from ..views.gain_plot import plot_gains

        return plot_gains(self, span, states, ax)

    def to_json(self) -> str:
        """The result and its model as JSON with exact values, which `from_json` reads."""
        data = self.arm._data
        model = {
            "parameters": storage.dump_symbols(self.arm.parameters),
            "family": storage.dump_family(self.family),
            "arm": self.arm._arguments(),
            "notes": list(data.notes),
        }
        return storage.dump(self, "derivation", model)


@known_keywords
def derive(
    arm: RestlessBandit,
    family: Any = None,
    *,
    solver: str = "auto",
    timeout: float | None = 300,
    max_cases: int | None = 500,
    progress: bool | None = None,
) -> Derivation:
    """Prove where an arm is indexable, and give its indices there in closed form.

    `family` is the greedoid of active sets for the paper's test (Corollary 2): all subsets by default.
    `solver="sympy"` takes every weight from SymPy's solves instead of FLINT's. At `timeout` seconds or
    `max_cases` cases, what is proved is kept and the rest is undecided. `progress` forces the bar on or off.

    >>> from symbolic_pcl import models
    >>> derive(models.section6()).indices[0]
    -3*beta/(2 - beta)
    """
    if not isinstance(arm, RestlessBandit):
        raise InputError(f"arm: got a {type(arm).__name__}. Give a RestlessBandit; that of a model file is its `.arm`.")
    return Derivation._solve(IndexProblem(arm, family, solver), timeout, max_cases, progress)
