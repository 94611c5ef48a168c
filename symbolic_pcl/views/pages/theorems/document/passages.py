"""The first passages of a proof by elimination, and the linear equations whose solution is the index."""

from __future__ import annotations

import sympy as sp

from .....rules.data import Rules
from .....sequences.recurrences import recurrences_used
from .....sequences.short_forms import FreshLetters
from .....sequences.terms import sequence_terms
from .....theorems.elimination.argument import EliminationArgument
from .....theorems.elimination.birth_death import Rates
from .....theorems.elimination.first_passage import Passage
from .....theorems.exposition.passages import EliminationExposition, WrittenSide
from .....theorems.exposition.plain_forms import bracketed
from ....latex.appendix import AppendixPage
from .general_theorems import GeneralTheorem
from .model import sum_of, without_cases
from .signs import row

LETTERS = Passage(*map(sp.Symbol, ("KLJMN", "TUXSO", "RYSMB", "WGNBZ")))
"""The letters that may stand for each quantity of a passage."""
SUBSCRIPTS = {1: 1, -1: 2, 0: 0}
"""Those of the passages from below (by steps of 1), from above, and from the reset state."""


class PassageWriter:
    def __init__(
        self,
        argument: EliminationArgument,
        exposition: EliminationExposition,
        rules: Rules,
        letters: FreshLetters,
        page: AppendixPage,
    ) -> None:
        self._argument, self._page, self._state = argument, page, rules.symbols[0]
        self._sides = {side.step: side for side in exposition.sides}
        self._letters = [letters.letter(*options.name) for options in LETTERS]
        self._alpha = exposition.discount if rules.continuous else 1 - exposition.discount
        # The model's own formula for the work already has a name, if it has cases.
        own = (
            x._replace(work=work) if x.work.has(sp.Piecewise) else x
            for x, work in zip(exposition.rates, rules.work, strict=True)
        )
        self._rates = [Rates(*(without_cases(entry, page) for entry in rates)) for rates in own]
        page.note(v=letters.symbol("v", "y", "u", "s"), eta=letters.symbol("eta", "xi", "zeta", "chi"))
        page.note(**{name: sp.Symbol(letter) for name, letter in zip("KTRW", self._letters, strict=True)})

    def _terms(self, step: int, shift: int = 0) -> Passage:
        return Passage(*(sp.Function(f"{x}_{SUBSCRIPTS[step]}")(self._state + shift) for x in self._letters))

    def _amounts(self, rates: Rates) -> Passage:
        return Passage(self._alpha + rates.reset, sp.S.One, rates.reward, rates.work)

    def side(self, side: WrittenSide) -> None:
        page, rates, step = self._page, self._rates[side.action], side.step
        here, following, away = self._terms(step), self._terms(step, step), bracketed(rates.along(-step))
        divisor = rates.along(step) + self._alpha + rates.reset + away * here.loss
        page.paragraph(
            """<side> the threshold the policy <does>. We give the passage from $<i> <sign> 1$ to $<i>$ the subscript
            <subscript>. Conditioning on the first move gives""",
            side="Below" if step > 0 else "Above",
            does="acts" if side.action else "rests",
            sign="-" if step > 0 else "+",
            subscript=str(SUBSCRIPTS[step]),
        )
        triples = zip(following, self._amounts(rates), here, strict=True)
        page.display(
            [
                row(
                    page.math(x),
                    bracketed(y + away * z) / bracketed(divisor) if away != 0 else sp.together(y / divisor),
                    page,
                )
                for x, y, z in triples
            ],
            f"passage-{SUBSCRIPTS[step]}",
        )
        if step > 0 or self._argument.kappa is None:
            page.text(
                "All four are 0 at the <end> state, which has no such neighbour.", end="first" if step > 0 else "last"
            )
        elif away != 0:
            page.text("With no last state, we take the limit of the solutions that start from 0 at ever higher states.")
        if away != 0:
            self._solution(here, side.from_neighbour, "Where the neighbour exists, the solution is")
        if side.has_reset_state:
            whole = self._terms(0)
            page.text(
                """If $<i> <beyond> <home>$, the passage from $<home>$ to $<i>$ is made of these steps. We give it the
                subscript 0. Its four quantities are 0 at $<i> = <home>$, and each satisfies""",
                beyond=">" if step > 0 else "<",
            )
            template = f"<T>_{{0}}({{}}) = <T>_{{0}}(<i>) + (1 - <K>_{{0}}(<i>)) \\, <T>_{{{SUBSCRIPTS[step]}}}({{}})"
            page.display([template.replace("{}", page.math(self._state + step))], stop=",")
            page.text("with its own letter in the place of $<T>$.")
            self._solution(whole, side.from_reset, "So")

    def _solution(self, terms: Passage, passage: Passage | None, lead: str) -> None:
        """Left out if it is in sequences that the theorem does not define."""
        proof, page = self._argument.proof, self._page
        if passage is None:
            return
        defined = {rule.name for rule in recurrences_used(proof.formula.index, proof.formula.recurrences)}
        undefined = proof.conditions.names.sequences - defined
        pairs = [
            pair
            for pair in zip(terms, passage, strict=True)
            if not undefined & {x.name for x in sequence_terms(pair[1])}
        ]
        if pairs:
            page.text(lead)
            page.display([row(page.math(term), value, page) for term, value in pairs])

    def _equation(self, coefficients: Passage) -> str:
        page, has_reset = self._page, self._argument.home is not None
        left = [
            (coefficients.loss * int(has_reset), "<v>"),
            (coefficients.time, "<eta>"),
            (coefficients.work, "<gamma>"),
        ]
        return f"{sum_of(left, page)} = {page.math(coefficients.reward)}"

    def equations(self) -> None:
        page, rows = self._page, []
        for rates in self._rates:
            coefficients = self._amounts(rates)
            for step in self._sides:
                pairs = zip(coefficients, self._terms(step), strict=True)
                coefficients = Passage(*(own + bracketed(rates.along(-step)) * term for own, term in pairs))
            rows.append(self._equation(coefficients))
        if self._argument.home is None:
            page.paragraph(
                r"""Let $<eta>$ be <value> $<i>$. At the index of $<i>$, Bellman's equation holds there for resting and
                for acting. With the passages for the values of the neighbours, that is""",
                value="the average reward net of penalties, when starting in"
                if self._alpha == 0
                else "the discount rate times the value of",
            )
        else:
            page.paragraph(
                r"""Let $<v>$ be the <relative>value of $<i>$ less that of $<home>$, and let $<eta>$ be <value>. At the
                index of $<i>$, Bellman's equation holds there for resting and for acting. A third equation comes from
                the passage from $<home>$ to $<i>$, whose quantities are 0 if $<i> = <home>$. With the passages for the
                values of the neighbours, the three are""",
                relative="relative " * (self._alpha == 0),
                value="the average reward net of penalties"
                if self._alpha == 0
                else page.filled("the discount rate times the value of $<home>$"),
            )
            whole = self._terms(0)
            rows.append(self._equation(whole._replace(loss=whole.loss - 1)))
        page.display(rows, "indifference")


def write_index_equations(
    argument: EliminationArgument,
    exposition: EliminationExposition,
    rules: Rules,
    letters: FreshLetters,
    general: GeneralTheorem,
    page: AppendixPage,
) -> None:
    writer = PassageWriter(argument, exposition, rules, letters, page)
    is_discounted = not (rules.average and argument.regular)
    if not rules.continuous and is_discounted:
        page.text(
            "A rate here is $<beta>$ times a probability, and the discount rate is $<alpha>$.",
            beta=exposition.discount,
            alpha=1 - exposition.discount,
        )
    page.paragraph(
        r"""A \emph{passage} follows the threshold policy from one state until it reaches another<reset>. Let $<T>$,
        $<R>$ and $<W>$ be its expected <discounted>time, reward and work, and let $1 - <K>$ be <reached>. We write
        them as functions of the state $<i>$ to be reached, which lies at the threshold or on the way to it.""",
        reset="" if argument.home is None else ", or until a reset",
        discounted="discounted " * is_discounted,
        reached="the expected discount factor on arrival" + ", counting 0 after a reset" * (argument.home is not None)
        if is_discounted
        else "the probability that it arrives" + " without a reset" * (argument.home is not None),
    )
    for side in exposition.sides:
        writer.side(side)
    writer.equations()
    conditions = argument.proof.formula.index.atoms(sp.Eq)
    has_ratio_one = any(x.free_symbols <= set(rules.parameters) for x in conditions)
    titles = ["the equations for the index", *["the limit"] * (not is_discounted)]
    page.text(
        r"""By <lemmas>, <@indifference> has just one solution. Solving it for $<gamma>$<limit> gives the formula
        of Theorem~<#theorem>.<sums> This completes the proof.""",
        sums=" Geometric sums are evaluated on the way, and a ratio of 1 needs a case of its own." * has_ratio_one,
        lemmas=" and ".join(f"Lemma~{general.cite(title)}" for title in titles),
        limit=page.filled(r" and letting $<discount> \to <nothing>$") if rules.average and is_discounted else "",
    )
