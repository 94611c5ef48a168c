"""The lemma that gives the sign of each named factor, and the rows in which a document shows a formula."""

from __future__ import annotations

import sympy as sp

from .....display.parts import listed
from .....sequences.closed_forms.proofs import EACH_VALUE, INDUCTION, INFINITE_SUM, REDUCED, SQUARING
from .....signs.conditions import NONNEGATIVE, NONZERO, POSITIVE, Signs
from .....theorems.exposition.sign_claims import SignClaims, SignStep
from ....latex.appendix import AppendixPage
from .model import sum_of

RELATIONS = {POSITIVE: " > 0", NONNEGATIVE: r" \ge 0", NONZERO: r" \ne 0"}

PRINCIPLES = {
    INDUCTION: """In an induction, a function is at least 0 if its first values are, and if each later value less a
        nonnegative multiple of the one before, or of the two before, is too. It is positive if the first values are,
        and a multiple or that difference is.""",
    INFINITE_SUM: """If a sequence grows more slowly than every exponential, consider each term less a multiple of the
        next one, where the multiples are positive and their products shrink geometrically. Adding up these differences
        with those products as weights gives the sequence back, so it has their sign.""",
}
"""What a reader must be told once about a rule, before the claims that use it."""
LEADS = {
    INDUCTION: "For $<term>$, use induction. The first values, and then the step, are",
    INFINITE_SUM: "For $<term>$, which holds an infinite sum, that difference is",
    EACH_VALUE: "For $<term>$, take the finitely many cases one by one:",
    REDUCED: "For $<term>$, remove the squares of roots and of powers of $-1$:",
    SQUARING: """For $<term>$, write out the root. If the two terms have opposite signs, the one with the greater square
        decides:""",
}


def row(left: str, value: sp.Expr, page: AppendixPage, where: sp.Basic = sp.true, signs: Signs | None = None) -> str:
    """A row of a display: `left = value > 0 if where`, of which all but the value may be missing."""
    equation = f"{left} = " * bool(left) + page.math(value) + ("" if signs is None else RELATIONS[signs])
    return equation if where == sp.true else rf"{equation} \quad\text{{if }} {page.math(where)}"


def _step_row(step: SignStep, page: AppendixPage) -> str:
    left = sum_of([(coefficient, page.math(term)) for coefficient, term in step.combination], page)
    return row(left, step.value, page, step.where)


def write_signs(signs: SignClaims, page: AppendixPage, is_by_roots: bool = False) -> None:
    """What is known of the simplest factors, and then the lemma on the named ones, if there are any."""
    if signs.sources:
        page.paragraph(
            "We use these signs, which are among the assumptions above or follow from them at once<roots>, "
            "for the values at which we use them: <signs>.",
            roots=page.filled(" by <@roots>") if is_by_roots else "",
            signs=page.words(*listed([relation] for relation in signs.sources)),
        )
    if not signs.claims:
        return
    with page.environment("lemma", "signs", "signs"):
        page.text("The following functions have the signs shown.")
        rows = [row(page.math(x.term), x.value, page, x.where, x.signs) for x in signs.claims]
        page.display(rows)
    with page.environment("proof"):
        derived = [(claim.term, claim.derivation) for claim in signs.claims if claim.derivation is not None]
        left = [claim for claim in signs.claims if not claim.is_plain and claim.derivation is None]
        if any(claim.is_plain for claim in signs.claims):
            page.text(
                r"""<each> is built by sums and products from terms and brackets that are at least 0 where it is
                claimed, so its sign can be read off.""",
                each="Each function that is not treated below" if derived or left else "Each function",
            )
        if any(not power.exp.is_number for claim in signs.claims for power in claim.value.atoms(sp.Pow)):
            page.text(r"For $u, v \ge 0$, the difference $u^m - v^m$ has the sign of $u - v$, or is 0 if $m = 0$.")
        if derived:
            page.text("Each right side below is a product of factors whose signs are plain, or have been shown before.")
        for rule in dict.fromkeys(derivation.rule for _, derivation in derived):
            page.text(PRINCIPLES.get(rule, ""))
        for term, derivation in derived:
            page.paragraph(LEADS[derivation.rule], term=term)
            page.display([_step_row(step, page) for step in derivation.steps])
        if left:
            page.paragraph(
                """For <terms> no short proof was found. <they> proved by computer in exact arithmetic, and that proof
                is not reproduced here.""",
                terms=page.words(*listed([claim.term] for claim in left)),
                they="These signs were" if len(left) > 1 else "This sign was",
            )
