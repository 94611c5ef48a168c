"""A result with its whole derivation, as the appendix of a paper."""

from __future__ import annotations

from typing import TYPE_CHECKING

import sympy as sp

from ..cases.problem import UNDECIDED
from ..parts import Label, Named, Part
from .pages import Page

if TYPE_CHECKING:
    from ..cases.partition import Partition


def write_appendix(result: Partition, page: Page) -> None:
    problem, cases = result._problem, result.cases
    page.heading("Model")
    problem.write_model(page)
    result._write_setting(page)
    if len(cases) > 1:
        result._write_summary(page)
    result.cases._write(page)

    page.heading("Method")
    problem.write_method(page)
    if problem.limit_note:
        page.line(problem.limit_note)

    printed: set[Part] = set()
    for number, case in enumerate(cases, 1):
        if case.verdict == UNDECIDED:
            continue
        suffix = f" of case {number}" if len(cases) > 1 else ""
        if case.steps:
            page.heading("Steps" + suffix)
            if problem.limit_note:
                page.line("The values are limits: a weight that is positive near the limit may show as 0.")
        if case.failure is not None and case.sample:
            page.line("The run at ", *case.sample._parts(), ":")
        for step in case.steps:
            members = step.weights._above
            names = {Named("A", Label(label), members) for label in step.weights}
            step._write(page, weights=not names <= printed)
            printed |= names
        page.heading("Signs" + suffix)
        duals = {Named("y", None, step.weights._above) for step in case.steps if step.y is not None}
        single = all(fact.where == sp.true for fact in case.proof)
        case.proof._write_briefly(page, printed | (duals if single else set()))
