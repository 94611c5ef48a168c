"""Whether some sign claims hold on a whole region: proved, refuted at an exact point, or undecided."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

import sympy as sp

from ..algebra.rings import Ratio
from ..budget import Exhausted, time_limit, unhurried
from ..containers import Table
from ..display.certified import CheckOutcome, IndependentCheck
from ..display.parts import Part
from ..display.shown import Shown, sentence
from ..display.tabular import Tabular
from ..errors import UndecidedError
from ..limits import DEFAULT_TIMEOUT
from .conditions import ANY, NONZERO, ZERO, Clauses, Signs, only
from .domain import Domain, defined
from .explore import Outcome, explore
from .points import Point
from .space import RequiredSign, Space


class Values(Shown, Table, Tabular[sp.Expr]):
    """An exact point: a read-only mapping from parameters to numbers. Names work as keys too."""

    @classmethod
    def of(cls, point: Point | None) -> Values | None:
        return None if point is None else cls(point.as_dict())

    def __getitem__(self, symbol: Hashable) -> sp.Expr:
        return self._values[next((known for known in self._values if known.name == symbol), symbol)]


class Wording(NamedTuple):
    """What a verdict is about: the claim, what its failure means, a hint at the mistake, notes, and evidence."""

    statement: tuple[Part, ...] = ()
    failure: tuple[Part, ...] = ()
    hint: tuple[Part, ...] = ()
    notes: tuple[tuple[Part, ...], ...] = ()
    evidence: tuple[Part, ...] = ()


AnyVerdict = TypeVar("AnyVerdict", bound="Verdict")


def reworded(verdict: AnyVerdict, **changes: Any) -> AnyVerdict:
    """The verdict with some fields of its `Wording` replaced."""
    return replace(verdict, _wording=wording_of(verdict)._replace(**changes))


def wording_of(verdict: Verdict) -> Wording:
    return verdict._wording


def notes_of(verdict: Verdict) -> tuple[tuple[Part, ...], ...]:
    return wording_of(verdict).notes


@dataclass(frozen=True, repr=False)
class Verdict(Shown):
    """The answer to a claim about every point of a domain: proved, refuted at an exact point, or undecided.

    `bool(verdict)` is `holds`, and raises `UndecidedError` if that is None.

    Attributes:
        holds: True if the claim is proved, False if it is refuted, and None if it is undecided.
        domain: The values of the parameters that the claim is about.
        region: The part of the domain where the claim is proved.
        counterexample: If it is refuted, an exact point at which it fails.
        witness: If it is refuted, the state, relation or set that fails there.
        difference: That part's left side minus its right.
        reason: Why some of the domain is undecided, if it is.
        claim: The claim as it was read.
        independent_check: What the independent checker has made of the proof. Its `sentence` warns of an unchecked one.
        parts: For `verify`, the verdict on each state's claim.
        evidence: If a claim about a model by rule is undecided, "agrees" or "disagrees" if numbers say so, or None.
        advantage: If such a claim is refuted without a theorem, the two ends of an interval that leaves out zero. It
            holds the advantage of acting at the counterexample, when the penalty is the claimed index.

    >>> import symbolic_pcl as pcl
    >>> verdict = pcl.prove("x^2 < x", assume="x > 0")
    >>> verdict.holds, verdict.region, verdict.counterexample
    (False, x < 1, x = 1)
    """

    holds: bool | None
    domain: sp.Basic = sp.true
    region: sp.Basic = sp.true
    counterexample: Values | None = None
    witness: Any = None
    difference: sp.Expr | None = None
    reason: str | None = None
    claim: Any = None
    parts: Mapping[Hashable, Verdict] = Table({})
    _wording: Wording = field(default_factory=Wording)
    evidence: str | None = field(default=None, kw_only=True)
    advantage: tuple[sp.Rational, sp.Rational] | None = field(default=None, kw_only=True)
    independent_check: IndependentCheck = field(default_factory=IndependentCheck, compare=False, kw_only=True)

    @property
    def certificate(self) -> str | None:
        """For a proved claim about a model by rule, JSON text that the independent checker has accepted.

        It is None for any other verdict, and if the checker cannot follow the proof.
        """
        check = self.independent_check
        return check.certificate(lambda: CheckOutcome(None)) if self.holds and check.outcome is not None else None

    @property
    def hint(self) -> str | None:
        """A sentence, if a refuted equation is off by a sign, a simple factor or another convention."""
        return sentence(*self._wording.hint) if self._wording.hint else None

    def __bool__(self) -> bool:
        if self.holds is None:
            raise UndecidedError(f"The claim is neither proved nor refuted: {self.reason}.")
        return self.holds


class Claim(NamedTuple):
    """The claim that an expression has one of some signs.

    If it fails, `witness` becomes that of the `Verdict`, and `failure` says in words what the failure means.
    """

    expr: sp.Expr
    signs: Signs
    witness: Any = None
    failure: tuple[Part, ...] = ()


class Finding(NamedTuple):
    """The cells where some claims are proved, a point and a claim that fails there, and why any cells are undecided."""

    proved: list[Any]
    point: Point | None = None
    failed: Claim | None = None
    reason: str | None = None

    @property
    def holds(self) -> bool | None:
        return False if self.failed else None if self.reason else True


def examine(space: Space[Any], claims: Sequence[Claim], cells: Sequence[Any] | None = None) -> Finding:
    """Decide claims on some cells. An equation is false at a pole of its cancelled form."""

    def need(ratio: Ratio, signs: Signs) -> RequiredSign:
        return RequiredSign(ratio.num if signs in (ZERO, NONZERO) else ratio.over(space.clearing(ratio.den)), signs)

    try:
        needs = [need(space.ring.ratio(claim.expr), claim.signs) for claim in claims]
    except Exhausted as error:
        return Finding([], reason=str(error))

    def decide(point: Point) -> Outcome:
        for claim, wanted in zip(claims, needs, strict=True):
            if not wanted.signs & only(point.sign(wanted.poly)):
                return Outcome(False, [RequiredSign(wanted.poly, ANY ^ wanted.signs)], claim)
        return Outcome(True, needs)

    return survey(space, decide, cells)


def survey(space: Space[Any], decide: Callable[[Point], Outcome], cells: Sequence[Any] | None = None) -> Finding:
    """Run `explore` for a yes-or-no question. Each outcome is True, or False with the failing `Claim` as its detail."""
    regions = explore(space, decide, cells)
    pieces = [piece for region in regions for piece in region.pieces]
    proved = [piece.cell for piece in pieces if piece.outcome.key]
    reason = next((region.reason for region in regions if region.reason), None)
    if refuting := [piece for piece in pieces if not piece.outcome.key]:
        simplest = min(refuting, key=lambda piece: piece.point.rational is None)  # a rational point, if there is one
        return Finding(proved, simplest.point, simplest.outcome.detail, reason)
    return Finding(proved, reason=reason)


def judge(
    domain: Domain,
    claims: Sequence[Claim],
    statement: Sequence[Part],
    timeout: float | None = DEFAULT_TIMEOUT,
    within: Clauses = ((),),
) -> Verdict:
    """The verdict on claims over a domain, or over its part `within` a condition. Poles of the claims are left out."""
    exprs = [claim.expr for claim in claims if not claim.expr.is_Rational]
    symbols = {*domain.symbols, *(symbol for expr in exprs for symbol in expr.free_symbols)}
    domain = Domain.of(symbols, [*domain.constraints, *defined(*exprs)])
    space = domain.space()
    cells = space.narrowed(within)
    with time_limit(timeout):
        verdict = to_verdict(examine(space, claims, cells), space, domain, statement)
        return verdict if within == ((),) else replace(verdict, domain=space.describe(cells, relative=False))


def to_verdict(finding: Finding, space: Space[Any], domain: Domain, statement: Sequence[Part]) -> Verdict:
    """A finding as users get it, with its cells described as a SymPy condition."""
    failed = finding.failed
    with unhurried():
        difference = None if failed is None else failed.expr if failed.expr.is_infinite else domain.natural(failed.expr)
    return Verdict(
        finding.holds,
        domain.condition,
        sp.true if finding.holds else space.describe(finding.proved),
        counterexample=Values.of(finding.point),
        witness=failed and failed.witness,
        difference=difference,
        reason=finding.reason,
        _wording=Wording(tuple(statement), failed.failure if failed else ()),
    )
