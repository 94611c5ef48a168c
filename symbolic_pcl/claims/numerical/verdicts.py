"""What a survey adds to an undecided verdict: a refutation, or evidence."""

from __future__ import annotations

import decimal
from dataclasses import replace
from decimal import Decimal

import sympy as sp

from ...algebra.exact import fmpq
from ...algebra.linear.intervals import RealInterval
from ...algebra.numbers import to_rational
from ...display.parts import EQUALS, Part, counted, listed
from ...display.shown import sentence
from ...signs.verdict import Values, reworded
from ..finite.formula import FormulaVerdict
from ..formula_claim import FormulaClaim
from .index_estimates import Agreement
from .process import lower_end, midpoint, upper_end
from .samples import LARGEST_LANDMARK, case_gaps
from .survey import Discrepancy, Survey

SHOWN_DIGITS = 5
"""The digits of a number in a sentence. Two numbers get more if these do not tell them apart."""
INTERVAL_DIGITS = 4
"""The ends of an interval are rounded outwards to so many digits."""
NOT_SETTLED = "the indices of truncations did not settle, so they give no evidence"


def with_survey(verdict: FormulaVerdict, found: Survey) -> FormulaVerdict:
    """`verdict` is undecided."""
    if (discrepancy := found.discrepancy) is not None:
        if discrepancy.advantage is not None:
            return _refutation(verdict, discrepancy, discrepancy.advantage)
        claimed, index = _shown(discrepancy)
        state = _witness(discrepancy)
        where = f"({', '.join(map(str, state))})" if isinstance(state, tuple) else f"state {state}"
        text = f"disagrees at {where}: the claim is {claimed}, and the index settles at {index}"
        setting = listed([symbol, EQUALS, value] for symbol, value in _setting(discrepancy).items())
        return _with_evidence(verdict, "disagrees", text, *([", with ", *setting] if setting else []), "; not refuted")
    if not found.agreeing:
        return replace(verdict, reason=f"{verdict.reason}; {NOT_SETTLED}") if found.unsettled else verdict
    states = sum(map(len, found.agreeing.values()))
    text = f"agrees to {found.digits} digits in {counted(states, 'state')} at {counted(len(found.agreeing), 'point')}"
    if found.unsettled:
        text += f", and in {found.unsettled} more the index did not settle"
    if _has_untried_case(verdict.read, found):
        return replace(verdict, reason=f"{verdict.reason}; it {text}, but one of its cases could not be compared")
    return _with_evidence(verdict, "agrees", text, "; not proved")


def _has_untried_case(claim: FormulaClaim, found: Survey) -> bool:
    """Whether a case applies in no state that agrees. `assume` may rule out a row, which then does not count."""
    rows = {(row, sp.true) for row in claim.rows if row.formula is not None and claim.only == sp.true}
    is_too_far = any(abs(x) > LARGEST_LANDMARK for gap in case_gaps(claim) for x in gap.atoms(sp.Rational))
    return is_too_far or not (found.met | rows) <= found.confirmed


def _with_evidence(verdict: FormulaVerdict, evidence: str, *parts: Part) -> FormulaVerdict:
    reason = f"{sentence(*parts)}; {verdict.reason}"
    return replace(reworded(verdict, evidence=parts), evidence=evidence, reason=reason)


def _refutation(verdict: FormulaVerdict, found: Discrepancy, advantage: RealInterval) -> FormulaVerdict:
    low, high = (
        _rounded(lower_end(advantage), decimal.ROUND_FLOOR),
        _rounded(upper_end(advantage), decimal.ROUND_CEILING),
    )
    claimed, index = _shown(found)
    value: Part = to_rational(found.claimed) if _is_short(found.claimed) else f"about {claimed}"
    extent = f"be {low:g}" if low == high else f"lie between {low:g} and {high:g}"
    remarks: list[tuple[Part, ...]] = [
        (
            "There the claim gives ",
            value,
            f". At that penalty the advantage of acting is proved to {extent}. At the index it would be 0.",
        )
    ]
    if found.estimate.agreement == Agreement.DISAGREES:
        remarks.append((f"The claim is {claimed}, and the index of truncations settles at {index}.",))
    place = found.point.place(found.sample.state)
    return FormulaVerdict(
        False,
        verdict.domain,
        sp.false,
        Values({**place, **_setting(found)}),
        _witness(found),
        claim=verdict.claim,
        advantage=(sp.Rational(*low.as_integer_ratio()), sp.Rational(*high.as_integer_ratio())),
        read=verdict.read,
        remarks=tuple(remarks),
    )


def _is_short(number: object) -> bool:
    return isinstance(number, fmpq) and number.height_bits() <= 64


def _rounded(number: fmpq, rounding: str = decimal.ROUND_HALF_EVEN, digits: int = INTERVAL_DIGITS) -> Decimal:
    return decimal.Context(prec=digits, rounding=rounding).divide(int(number.p), int(number.q))


def _shown(found: Discrepancy) -> tuple[str, str]:
    """The claimed value and the estimated index, with enough digits to differ."""
    digits = max(SHOWN_DIGITS, found.estimate.digits + 3)
    index = round(found.estimate.value, 15) if abs(found.estimate.value) < 1 else found.estimate.value
    return f"{float(_rounded(midpoint(found.claimed), digits=digits)):.{digits}g}", f"{float(index) + 0:.{digits}g}"


def _witness(found: Discrepancy) -> object:
    rules = found.point.process.rules
    values = zip(rules.symbols, map(to_rational, found.sample.state), strict=True)
    state = tuple(value if symbol == rules.real else int(value) for symbol, value in values)
    return state[0] if len(state) == 1 else state


def _setting(found: Discrepancy) -> dict[sp.Expr, sp.Expr]:
    """The sizes, the parameters and the functions."""
    process = found.point.process
    return {**process.sizes, **process.instance.values, **process.instance.functions}
