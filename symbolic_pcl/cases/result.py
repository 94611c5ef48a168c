"""A partition whose cases come from Figure 1, and may have indices."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import mpmath
import sympy as sp

from ..budget import at_most
from ..errors import InputError, known_keywords
from ..shown import Listing, Vector
from .numeric import index_function
from .partition import SIMPLIFYING, Partition, PerCase


@dataclass(frozen=True, repr=False, eq=False)
class Result(Partition):
    _passing: ClassVar[tuple[str, ...]]
    """The verdicts under which the paper's test passes."""

    @cached_property
    def feasible(self) -> sp.Basic:
        """Where the weights have their signs on the sets that Figure 1 visits, and FEASIBLE is TRUE."""
        return self._where([case for case in self.cases if case.verdict in self._passing])

    @cached_property
    def indices(self) -> Vector:
        """Each state's index: an expression, a Piecewise over the region that has indices, or None."""
        solved = [(case, case.indices) for case in self.cases if case.indices is not None]
        self._require([case for case, _ in solved], "indices are")
        with at_most(SIMPLIFYING):
            merged = {
                label: self._merged([(case, indices[label]) for case, indices in solved])
                for label in self._problem.labels
            }
        return Vector.of("gamma", merged)

    @property
    def steps(self) -> Listing[Any]:
        """The trace of Figure 1 for each case, in the order of `cases`."""
        return PerCase(case.steps for case in self.cases)

    def evalf(self, digits: int = 15) -> dict[Hashable, Any]:
        """The indices as mpmath numbers with this many digits. Fix the parameters with `at` first."""
        if not isinstance(digits, int) or not 1 <= digits <= 100_000:
            raise InputError(f"digits: got {digits!r}. Give a whole number from 1 to 100,000.")
        if free := sorted({s.name for index in self.indices.values() if index is not None for s in index.free_symbols}):
            raise InputError(f"The indices depend on {', '.join(free)}. Fix them first: result.at(...).evalf().")
        with mpmath.workdps(digits):
            return {
                label: None if index is None else mpmath.mpf(index.evalf(digits + 10)._to_mpmath(mpmath.mp.prec))
                for label, index in self.indices.items()
            }

    def lambdify(self) -> Callable[..., dict[Hashable, Any]]:
        """A function from the parameters, by position or name, to each state's index as a float.

        It takes numbers or NumPy arrays. It computes exactly and rounds last, and gives NaN wherever no
        index is proved.
        """
        self._require([case for case in self.cases if case.indices is not None], "indices are")
        if self._point:
            values = {label: math.nan if value is None else float(value) for label, value in self.evalf().items()}
            return lambda: dict(values)
        return index_function(self)

    @known_keywords
    def plot(self, parameter: Any = None, *, span: Any = None, states: Any = None, ax: Any = None) -> Any:
        """Draw the indices against the one free parameter, or a map of the cases over two. Returns the axes.

        `span` is the range to show, or for a map a pair of ranges. `parameter` is the horizontal axis.
        """
        from ..views.index_plots import plot_result

        return plot_result(self, parameter, span, states, ax)
