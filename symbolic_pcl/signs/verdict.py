"""Whether some sign claims hold on a whole region: proved, refuted at an exact point, or undecided."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import sympy as sp

from ..algebra.rings import Ratio
from ..budget import Exhausted, time_limit, unhurried
from ..errors import UndecidedError
from ..parts import EQUALS, Part, listed
from ..shown import Shown, Table, sentence
from ..views.pages import Page
from .conditions import ANY, NONZERO, ZERO, Clauses, Signs, only
from .domain import Domain, defined
from .explore import Outcome, explore
from .points import Point
from .space import Need, Space

DEFAULT_TIMEOUT = 300


class Values(Shown, Table):
    """An exact point: a read-only mapping from parameters to numbers. Names work as keys too."""

    @classmethod
    def of(cls, point: Point | None) -> Values | None:
        return None if point is None else cls(point.as_dict())

    def __getitem__(self, symbol: Hashable) -> sp.Expr:
        return self._values[next((known for known in self._values if known.name == symbol), symbol)]

    def _parts(self) -> list[Part]:
        return listed([symbol, EQUALS, value] for symbol, value in self.items())

    def _write(self, page: Page) -> None:
        page.line(*(self._parts() or ["no parameters"]))


def write_domain(page: Page, domain: sp.Basic) -> None:
    if domain != sp.true:
        page.line("Domain: ", domain)


@dataclass(frozen=True, repr=False)
class Verdict(Shown):
    """The answer to a claim about every point of `domain`.

    `holds` is True if it is proved, False if `counterexample` refutes it, and None if it is undecided for
    `reason`. `region` is the part of the domain where it is proved. When it is refuted, `witness` names
    the part of the claim that fails, and `difference` is that part's left side minus its right.
    """

    holds: bool | None
    domain: sp.Basic = sp.true
    region: sp.Basic = sp.true
    counterexample: Values | None = None
    witness: Any = None
    difference: sp.Expr | None = None
    reason: str | None = None
    claim: Any = None
    """The claim as it was read."""
    parts: Mapping[Hashable, Verdict] = Table({})
    """For `verify`, the verdict on each state's claim."""
    _statement: tuple[Part, ...] = ()
    _hint: tuple[Part, ...] = ()
    _failure: tuple[Part, ...] = ()
    _notes: tuple[tuple[Part, ...], ...] = ()

    @property
    def hint(self) -> str | None:
        """A sentence, if a refuted equation is off by a sign or a simple factor."""
        return sentence(*self._hint) if self._hint else None

    def __bool__(self) -> bool:
        if self.holds is None:
            raise UndecidedError(f"The claim is neither proved nor refuted: {self.reason}.")
        return self.holds

    def _write(self, page: Page) -> None:
        word = {True: "Proved", False: "Refuted", None: "Undecided"}[self.holds]
        page.heading(word)
        write_domain(page, self.domain)
        for part in page.some(list(self.parts.values()) or [self], 12):
            part._write_claim(page, tagged=bool(self.parts))

    def _write_claim(self, page: Page, tagged: bool) -> None:
        word = {True: "proved", False: "refuted", None: "undecided"}[self.holds]
        page.line(f"Claim ({word}): " if tagged else "Claim: ", *self._statement)
        if self.holds is False:
            if self.counterexample:
                page.line("Counterexample: ", *self.counterexample._parts(), indent=True)
            if self._failure:
                page.line(*self._failure, indent=True)
            if self.difference is not None:
                page.line("Difference: ", self.difference, indent=True)
        if self.holds is not True and self.region != sp.false:
            page.line("It does hold where ", self.region, indent=True)
        if self.reason:
            page.line(f"Not decided everywhere: {self.reason}.", indent=True)
        for note in (*self._notes, *([("Hint: ", *self._hint)] if self._hint else [])):
            page.line(*note, indent=True)


class Claim(NamedTuple):
    """That an expression has certain signs. `failure` says in words what it means if it has not."""

    expr: sp.Expr
    signs: Signs
    witness: Any = None
    failure: tuple[Part, ...] = ()


class Finding(NamedTuple):
    """Where some claims hold, the first point where one fails, and why some cells are undecided."""

    proved: list[Any]
    point: Point | None = None
    failed: Claim | None = None
    reason: str | None = None

    @property
    def holds(self) -> bool | None:
        return False if self.failed else None if self.reason else True


def examine(space: Space[Any], claims: Sequence[Claim], cells: Sequence[Any] | None = None) -> Finding:
    """Decide claims on some cells. An equation is false at a pole of its cancelled form."""

    def need(ratio: Ratio, signs: Signs) -> Need:
        return Need(ratio.num if signs in (ZERO, NONZERO) else ratio.over(space.clearing(ratio.den)), signs)

    try:
        needs = [need(space.ring.ratio(claim.expr), claim.signs) for claim in claims]
    except Exhausted as error:
        return Finding([], reason=str(error))

    def decide(point: Point) -> Outcome:
        for claim, wanted in zip(claims, needs, strict=True):
            if not wanted.signs & only(point.sign(wanted.poly)):
                return Outcome(False, [Need(wanted.poly, ANY ^ wanted.signs)], claim)
        return Outcome(True, needs)

    return survey(space, decide, cells)


def survey(space: Space[Any], decide: Callable[[Point], Outcome], cells: Sequence[Any] | None = None) -> Finding:
    """Explore with outcomes that are True, or False with the `Claim` that fails as their detail."""
    regions = explore(space, decide, cells)
    pieces = [piece for region in regions for piece in region.pieces]
    proved = [piece.cell for piece in pieces if piece.outcome.key]
    reason = next((region.reason for region in regions if region.reason), None)
    refuting = sorted(
        (piece for piece in pieces if not piece.outcome.key), key=lambda piece: piece.point.rational is None
    )
    if refuting:
        return Finding(proved, refuting[0].point, refuting[0].outcome.detail, reason)
    return Finding(proved, reason=reason)


def judge(
    domain: Domain,
    claims: Sequence[Claim],
    statement: Sequence[Part],
    timeout: float | None = DEFAULT_TIMEOUT,
    within: Clauses = ((),),
) -> Verdict:
    """The verdict on claims over a domain, or the part `within` a condition, less the poles of the claims."""
    exprs = [claim.expr for claim in claims if not claim.expr.is_Rational]
    symbols = {*domain.symbols, *(symbol for expr in exprs for symbol in expr.free_symbols)}
    domain = Domain.of(symbols, [*domain.constraints, *defined(*exprs)])
    space = domain.space()
    cells = space.narrowed(within)
    with time_limit(timeout):
        verdict = to_verdict(examine(space, claims, cells), space, domain, statement)
        return verdict if within == ((),) else replace(verdict, domain=space.describe(cells, relative=False))


def to_verdict(finding: Finding, space: Space[Any], domain: Domain, statement: Sequence[Part]) -> Verdict:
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
        _statement=tuple(statement),
        _failure=failed.failure if failed else (),
    )
