"""One formula for all the states of a finite arm.

The formula is written out at each state (`unrolled.py`) and judged there as a claim about that state alone is
(`verify.py`). The verdicts on the states are then merged into one.
"""

from __future__ import annotations

import contextlib
import functools
import itertools
import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, cast

import sympy as sp

from ...algebra.forms import is_rational
from ...arguments import Assignment, Condition, Value
from ...bandits.finite_arm import FiniteArm, data_of
from ...bandits.indexability import IndexProblem
from ...bandits.truncation import WARNING, cap_in
from ...budget import Exhausted, checkpoint, time_limit
from ...cases.atlas import Atlas
from ...containers import Table
from ...display.parts import Labels, Part
from ...errors import InputError, shorten
from ...notation.claimed import read_claim
from ...notation.evaluation.series import Unclosed
from ...notation.evaluation.unroll import NoCase, SymbolValues, Undefined, spread
from ...notation.printing.printer import to_text
from ...notation.reading import conditions_in, located
from ...notation.scope import Scope
from ...polyhedra.trace import Case
from ...signs import verdict as verdicts
from ...signs.conditions import Clauses, Constraint
from ...signs.domain import is_compound, read_condition
from ...signs.verdict import Verdict, notes_of
from ..claim_cases import UNJUDGED, ClaimCase, cases_in_force
from ..formula_claim import ClaimBasis, FormulaClaim, with_assumptions
from .branch import ClaimBranch
from .unrolled import ArmUnroller, Lacking, arguments_of, arm_scope, numbers_of
from .verify import NothingClaimed, deciding_part, judge_state, narrowed, require_rational_point

EQUALS_SIGN = re.compile("[=≜≡≔]|triangleq|equiv|coloneq")
SUBSCRIPT = re.compile(r"_\s*\{[^{}]*\}")
"""A subscript in braces. The equals sign in the lower limit of a sum does not end a left side."""


@dataclass(frozen=True, repr=False)
class FormulaVerdict(Verdict):
    """The verdict on one formula for all states. `claim` is the formula as it was read, and `witness` a state.

    `parts` has the verdict in each state where something is claimed. For a model by rule, `sizes` are those at which
    the formula is proved, and a refutation's `parts` are those of the smallest size that refutes it.
    """

    read: FormulaClaim = field(kw_only=True)
    remarks: tuple[tuple[Part, ...], ...] = ()
    sizes: tuple[verdicts.Values, ...] = ()
    noun: str = "state"
    """What the keys of `parts` are: states, or for a multi-gear arm pairs (state, gear)."""
    basis: ClaimBasis | None = field(default=None, compare=False, kw_only=True)

    @property
    def failing(self) -> tuple[Hashable, ...]:
        """The states in which the formula is refuted."""
        return tuple(state for state, part in self.parts.items() if part.holds is False)


def undecided(claim: FormulaClaim, domain: sp.Basic, reason: str) -> FormulaVerdict:
    return FormulaVerdict(None, domain, sp.false, reason=reason, claim=claim.formula, read=claim)


def read_formula_claim(arm: FiniteArm, claim: Value, assume: Condition, where: Assignment | None) -> FormulaClaim:
    """The left side names the state, and `f(h)` or `f_h` stands for the arm's parameters `f_1`, `f_2`, ...."""
    origin, advice = data_of(arm).origin, "a mapping from states to formulas, such as {0: 'beta/2'}"
    left, geared = "W(i)", data_of(arm).geared
    if geared:
        left, advice = "W(i, a)", "a mapping from pairs (state, gear) to formulas, such as {(0, 1): 'beta/2'}"
    if not (isinstance(claim, str) or (origin.states and isinstance(claim, sp.Expr))):
        raise InputError(f"claims: got {shorten(repr(claim))}. Give one formula as text, '{left} = ...', or {advice}.")
    if odd := [label for label in arm.states if not numbers_of(label)]:
        raise InputError(f"claim: the state {odd[0]!r} is no whole number to put in a formula. Give {advice}.")
    known = arm_scope(arm, where, origin.states)
    with located("claim"):
        if not origin.states and not EQUALS_SIGN.search(SUBSCRIPT.sub("", claim)):
            raise InputError(
                f"it does not name the state. Give it a left side, as in '{left} = ...', or give {advice}."
            )
        if not (statement := read_claim(claim, known)).variables:
            raise InputError(f"its left side does not name the state. Write '{left} = ...', or give {advice}.")
        if odd := [label for label in arm.states if len(numbers_of(label)) + geared != len(statement.variables)]:
            remedy = (
                "Name the state and then the gear, as in W(i, a)." if geared else "Name each component, as in W(T, B)."
            )
            raise InputError(f"its left side does not fit the state {odd[0]!r}. {remedy}")
    return with_assumptions(claim, statement, assume, arm_scope(arm, where, statement.variables))


def verify_text(
    atlas: Atlas[IndexProblem, Case], claim: Value, assume: Condition, where: Assignment | None, timeout: float | None
) -> FormulaVerdict:
    """Read one formula for all states, and judge it.

    `assume` may hold conditions taken from a result, with alternatives and irrational bounds. Those are about the
    parameters alone, and are read apart from the rest.
    """
    require_rational_point(atlas)
    with located("assume"):
        items = conditions_in(() if assume is None else assume)
    plain, compound = ([item for item in items if is_compound(item) == kind] for kind in (False, True))
    read = read_formula_claim(atlas.problem.arm, claim, plain, where)
    return verify_formula(atlas, read, timeout, read_condition(compound, Scope(atlas.parameters, closed=True)))


def verify_formula(
    atlas: Atlas[IndexProblem, Case],
    claim: FormulaClaim,
    timeout: float | None,
    clauses: Clauses = ((),),
) -> FormulaVerdict:
    """The claim is judged in each state by itself. `clauses` narrow the domain further.

    A state is left out if it has no index, or if it is first or last and the claim needs a function's value that the
    arm lacks. But if some case of the claim applies only in such states, they are undecided (see `claim_cases.py`).
    """
    arm, fixed = atlas.problem.arm, dict(atlas.problem.data.origin.values)
    labels, noun, geared = atlas.problem.labels, atlas.problem.noun, atlas.problem.data.geared
    unroller = ArmUnroller(atlas.parameters, fixed, len(arm.states))
    places = {state: fixed | dict(zip(claim.variables, arguments_of(arm, state), strict=True)) for state in labels}
    with located("assume"):
        assumed = tuple(_assumptions_at_states(claim, places, unroller))
    within, domain = narrowed(atlas, tuple((*clause, *assumed) for clause in clauses))
    rows = [row._replace(condition=sp.And(claim.only, row.condition)) for row in claim.rows]
    uncontrollable = set(arm.uncontrollable)
    parts: dict[Hashable, Verdict] = {}
    left_out: dict[Hashable, str] = {}
    lacking: dict[Hashable, str] = {}

    @functools.cache
    def branches(state: Hashable) -> list[ClaimBranch]:
        checkpoint()
        relevant = (row for row in rows if state not in uncontrollable or row.formula is None)
        with located(f"claim, in {noun} {state!r}"):
            return list(unroller.branches(relevant, places[state]))

    def cases_at(state: Hashable) -> set[ClaimCase]:
        holds = functools.partial(unroller.may_hold, values=places[state])
        applying = (row for row in rows if holds(row.condition))
        return {case for row in applying for case in cases_in_force(row, holds, state not in uncontrollable)}

    def undecided_for(reason: str) -> Verdict:
        return Verdict(None, domain, sp.false, reason=reason)

    with time_limit(timeout):
        for state in spread(labels):  # a formula that is too large is refused before the long work
            with contextlib.suppress(Lacking, Unclosed, NoCase, Exhausted):
                branches(state)
        for state in places:
            try:
                parts[state] = replace(judge_state(atlas, state, branches(state), within), domain=domain)
            except Exhausted as error:
                parts[state] = undecided_for(str(error))
            except Lacking as error:
                if _at_an_end(cast(tuple[Hashable, int], state)[0] if geared else state, arm.states):
                    lacking[state] = error.name
                    left_out[state] = f"it needs a value that the arm lacks, such as {next(iter(lacking.values()))}"
                else:
                    why = f"in {noun} {state!r} it needs {error.name}, which the arm lacks; define it in `where`"
                    parts[state] = undecided_for(why)
            except NothingClaimed:
                left_out[state] = "there is no index" if state in uncontrollable else "its conditions do not hold"
            except (Unclosed, NoCase) as error:
                _, _, message = str(error).partition(": ")
                parts[state] = undecided_for(message.partition(". ")[0])  # without its place and its remedy
    if not parts or (lacking and all(part.holds is None for part in parts.values())):
        why = "; ".join(f"in {noun} {states[0]!r}, {reason}" for reason, states in _by_reason(left_out).items())
        raise NothingClaimed(f"claim: it says nothing of any state: {why}. Check it, or define names with `where`.")
    for state in _with_unjudged_case([s for s in left_out if s in lacking or s in uncontrollable], parts, cases_at):
        why = f"it needs {lacking[state]}, which the arm lacks" if state in lacking else "there is no index"
        parts[state] = undecided_for(f"{UNJUDGED}: in {noun} {state!r} {why}")
        del left_out[state]
    in_order = {state: parts[state] for state in labels if state in parts}
    return _merged(claim, in_order, _by_reason(left_out), bool(cap_in(arm.notes)), noun)


def _with_unjudged_case(
    left_out: Sequence[Hashable], judged: Iterable[Hashable], cases_at: Callable[[Hashable], set[ClaimCase]]
) -> list[Hashable]:
    """The states that were left out, and in which a case applies that applies in no state that was judged."""
    cases = {state: cases_at(state) for state in left_out}
    unjudged = {case for found in cases.values() for case in found}
    for state in judged:
        if not unjudged:
            break
        unjudged -= cases_at(state)
    return [state for state in left_out if cases[state] & unjudged]


def _by_reason(left_out: Mapping[Hashable, str]) -> dict[str, list[Hashable]]:
    states: dict[str, list[Hashable]] = {}
    for state, reason in left_out.items():
        states.setdefault(reason, []).append(state)
    return states


def _at_an_end(state: Hashable, states: Sequence[Hashable]) -> bool:
    """Whether it is first or last in some component, among the states that agree with it in the others."""
    here, everywhere = numbers_of(state), set(map(numbers_of, states))
    steps = ((*here[:k], x + step, *here[k + 1 :]) for k, x in enumerate(here) for step in (-1, 1))
    return not everywhere.issuperset(steps)


def _assumptions_at_states(
    claim: FormulaClaim, places: Mapping[Hashable, SymbolValues], unroller: ArmUnroller
) -> Iterator[Constraint]:
    """The claim's assumptions as constraints on the arm's parameters, from each state where they have a meaning."""
    for expr, signs in claim.assumed:
        found = []
        count = None if expr.has(*claim.variables) else 1  # without the state, it is the same in all
        for values in itertools.islice(places.values(), count):
            with contextlib.suppress(Lacking, Undefined, NoCase):
                found.append(unroller.known(unroller(expr, values)))
        if not found or unroller.ratios or not all(map(is_rational, found)):
            fault = "is not a rational function of the parameters" if found else "has a meaning in no state"
            raise InputError(f"{shorten(to_text(expr))} {fault}. Write the assumption another way.")
        yield from (Constraint(value, signs) for value in found)


def named_states(states: Sequence[Hashable], noun: str = "state") -> tuple[Part, ...]:
    return f"{noun} " if len(states) == 1 else f"{noun}s ", Labels(tuple(states), "")


def _merged(
    claim: FormulaClaim,
    parts: Mapping[Hashable, Verdict],
    skipped: Mapping[str, list[Hashable]],
    truncated: bool,
    noun: str,
) -> FormulaVerdict:
    """One verdict from those on the states. Their notes become remarks, each with the states that it is about."""
    deciding = deciding_part(parts.values())
    noted: dict[tuple[Part, ...], list[Hashable]] = {}
    for state, part in parts.items() if deciding.holds is not False else ():
        for note in notes_of(part):
            noted.setdefault(note, []).append(state)
    remarks = [
        *(
            ("Nothing is claimed in ", *named_states(states, noun), f", where {why}.")
            for why, states in skipped.items()
        ),
        *(("In ", *named_states(states, noun), ": ", *note) for note, states in noted.items()),
    ]
    shared: dict[str, Any] = {known.name: getattr(deciding, known.name) for known in fields(Verdict)}
    return replace(
        FormulaVerdict(**shared, read=claim, noun=noun),
        region=sp.And(*(part.region for part in parts.values())),
        claim=claim.formula,
        parts=Table(parts),
        remarks=(*remarks, *([(WARNING,)] if truncated and deciding.holds is False else [])),
    )
