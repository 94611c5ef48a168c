"""The proof by elimination: the rows of the advantage equation with their multipliers, and the signs on them."""

from __future__ import annotations

import sympy as sp

from .....rules.data import Rules
from .....sequences.short_forms import FreshLetters
from .....theorems.elimination.argument import EliminationArgument, Equation
from .....theorems.exposition.passages import EliminationExposition
from .....theorems.exposition.plain_forms import bracketed
from .....theorems.statement import Statement
from ....latex.appendix import AppendixPage
from .general_theorems import GeneralTheorem
from .model import note_discount, note_letters, sum_of
from .passages import write_index_equations
from .signs import row, write_signs
from .theorem import own_letters, write_argument

NOTATION = {
    "E": ("E", "A", "B", "N"),  # the policy's equation in a state
    "D": ("D", "B", "N", "M"),  # the definition of the advantage there
    "e": ("e", "epsilon", "s", "b"),  # a row's slope
    "b": ("b", "d", "f", "s"),  # its right side at the penalty 0
}
QUANTITIES = {
    "chance": "The probabilities are at least 0",
    "rate": "The rates are at least 0",
    "extra work": "Acting takes more work than resting, by",
    "u1": "Minus the coefficient of $<g>(<i> + 1)$, if the policy acts there, is",
    "u0": "Minus the coefficient of $<g>(<i> + 1)$, if the policy rests there, is",
    "d1": "Minus the coefficient of $<g>(<i> - 1)$, if the policy acts there, is",
    "d0": "Minus the coefficient of $<g>(<i> - 1)$, if the policy rests there, is",
    "slope": "The slope $<e>(<i>)$ is",
    "order": "The slopes are positive, so that difference has the sign of $<cross>$, which is",
    "leading order": "In $<cross>$, the term of lowest order in $<rate>$ has the coefficient",
    "way up": "Below a threshold, the rate of <up> is",
    "way down": "Above a threshold, the rate of <down> is",
    "limit slope": "Without discounting, the slope is",
    "limit slope down": "Without discounting, the slope less the coefficient of $<g>(<i> - 1)$ below a threshold is",
    "limit slope up": "Without discounting, the slope less the coefficient of $<g>(<i> + 1)$ above a threshold is",
    "drift": "The drift of condition (G2), for each action that needs it,",
    "return": "Without discounting, the rate of a reset, or else the downward less the upward rate,",
    "scale": "The scale of condition (G3) is",
    "margin": r"""Condition (G3) applies the left side of a row to $\psi$, which is the scale times the base to the
        power $<i>$. In the high states the result, divided by that power, is""",
    "margin over u": "That, divided by the scale at $<i> + 1$ and by minus the coefficient of $<g>(<i> + 1)$,",
}
"""The words that lead to the inequalities of each kind."""
ENDINGS = {
    " at infinity": r"grows or has a positive limit as $<i> \to \infty$, since its leading coefficient is",
    " rises": "does not fall from one state to the next, since it changes by",
    "": "is",
}
LASTING = ("drift", "return", "margin over u")
"""The quantities that must stay above some positive number. Their obligations have the `ENDINGS`."""


@own_letters.register
def _own_letters(argument: EliminationArgument) -> tuple[sp.Expr, list[sp.Basic]]:
    letters = argument.letters
    sequences = map(sp.Symbol, sorted(argument.proof.conditions.names.sequences))
    formulas = (part for equation in argument.equations for part in equation[2:5])
    averages = () if argument.home is None else (letters.reward, letters.work)
    own = letters.gain, letters.discount, *averages, sp.Symbol(letters.threshold)
    return letters.discount, [*own, *sequences, *formulas]


class EliminationWriter:
    def __init__(self, argument: EliminationArgument, rules: Rules, letters: FreshLetters, page: AppendixPage) -> None:
        self._argument, self._rules, self._page = argument, rules, page
        self.general = GeneralTheorem("general-theorem.md", page)
        letters.letter(argument.letters.action.name)  # the model's section may have taken it, for the same meaning
        note_letters(NOTATION, letters, page)
        self.exposition = EliminationExposition(argument, letters)
        own, self._rising, home = argument.letters, argument.proof.rising, argument.home
        page.variables += rules.sizes
        page.printer.counters.add(k := sp.Symbol(own.threshold))
        note_discount(rules, own.discount, page)
        page.note(g=sp.Symbol(own.gain.name), a=sp.Symbol(own.action.name), i=rules.symbols[0], k=k)
        page.note(**({} if home is None else {"home": home, "rho": own.reward, "omega": own.work}))
        first, last = rules.components[0].low, rules.components[0].high
        later, earlier = ("<i> + 1", "<i>") if self._rising else ("<i>", "<i> + 1")
        page.note(
            cross=page.filled(f"<b>({later}) <e>({earlier}) - <b>({earlier}) <e>({later})"),
            difference=page.filled(f"<b>({later})/<e>({later}) - <b>({earlier})/<e>({earlier})"),
            up="a step up" + page.filled(" or, if $<i> < <home>$, a reset" * (home not in (None, first))),
            down="a step down" + page.filled(" or, if $<i> > <home>$, a reset" * (home not in (None, last))),
            acts="above" if self._rising else "below",
            rests="below" if self._rising else "above",
        )

    def _inequalities(self, *names: str) -> None:
        """Those of each kind, after its words. A coefficient that is 0 needs no line."""
        page = self._page
        for name in names:
            for ending, verb in ENDINGS.items() if name in LASTING else [("", "")]:
                own = [fact for fact in self.exposition.inequalities if fact.name == name + ending]
                if name in ("u0", "u1", "d0", "d1"):
                    own = [fact for fact in own if fact.value != 0]
                rows = list(dict.fromkeys(row("", x.value, page, x.where, x.signs) for x in own))
                if len(rows) == 1 and page.fits_in_text(rows[0]):
                    (fact, *_) = own
                    place = "" if fact.where == sp.true else f" for {page.words(fact.where)}"
                    page.text(
                        f"{QUANTITIES[name]} {verb} $<it>$<place>.",
                        it=row("", fact.value, page, signs=fact.signs),
                        place=place,
                    )
                elif rows:
                    page.text(f"{QUANTITIES[name]} {verb}")
                    page.display(rows)

    def _row(self, equation: Equation) -> str:
        page, (own, *neighbours) = self._page, equation.gains
        left = [
            (own[0], page.math(own[1])),
            *((-bracketed(coefficient), page.math(g)) for coefficient, g in neighbours),
        ]
        right = [(equation.reward, ""), (-bracketed(equation.work), "<gamma>")]
        right += [(equation.reset, r"(<rho> - <gamma> \, <omega>)")] * (equation.reset != 0)
        return f"{sum_of(left, page)} = {sum_of(right, page)}"

    def rows(self, is_everywhere: bool) -> None:
        page, argument = self._page, self._argument
        page.subsection("The advantage equation")
        with page.environment("definition", "advantage"):
            page.text(
                r"""Fix a penalty $<gamma>$ and a policy, with $<a>(<i>) = 1$ where it acts and $<a>(<i>) = 0$ where
                it rests. Its value $<V>$ and its \emph{advantage} $<g>$ of acting make these two expressions vanish
                in each state:"""
            )
            page.display(
                [
                    r"<E>(<i>) = <r>^{0}(<i>) - <gamma> <theta>^{0}(<i>) + <right>(<P>^{0} <V>)(<i>) - <left><V>(<i>)"
                    r" + <a>(<i>) <g>(<i>)",
                    r"<D>(<i>) = <r>^{1}(<i>) - <r>^{0}(<i>) - <gamma> (<theta>^{1}(<i>) - <theta>^{0}(<i>))"
                    r" + <right>(<P>^{1} <V> - <P>^{0} <V>)(<i>) - <g>(<i>)",
                ],
                "policy",
            )
            if argument.home is not None:
                page.text(
                    r"""Write $<scaled> <V>(<home>) = <rho> - <gamma> <omega>$. Then $<rho>$ and $<omega>$ are weighted
                    averages of the reward and of the work, so they lie within any bounds on those.""",
                    scaled=page.notation["rate"] if self._rules.continuous else page.filled("(<rate>)"),
                )
        with page.environment("lemma", "rows", "rows"):
            page.text("Under every policy, the advantages satisfy the following equations.")
            for number, equation in enumerate(argument.equations):
                where = "In every state" if equation.where == sp.true else f"For {page.words(equation.where)}"
                page.text("<where>,", where=where)
                page.display([self._row(equation)], f"row-{number}")
            if not is_everywhere:
                page.text("Where both actions are the same, the advantage is 0, and there is no row.")
        with page.environment("proof"):
            page.text(
                """Substitute <@moves> into <@policy>. In each of the following combinations the values cancel<but>, and
                what is left is the right side of the row less its left side.""",
                but="" if argument.home is None else page.filled(", except for $<V>(<home>)$"),
            )
            for number, equation in enumerate(argument.equations):
                terms = [
                    (multiplier, f"<{name}>({page.math(state)})")
                    for state, *pair in equation.multipliers
                    for name, multiplier in zip("ED", pair, strict=True)
                ]
                page.text(f"For <@row-{number}>, take")
                page.display([sum_of(terms, page)])
            page.text("Each combination is 0, since its terms are.")

    def conditions(self) -> None:
        page, argument, rules = self._page, self._argument, self._rules
        page.subsection("The conditions of the general theorem")
        page.text(
            r"""Lemma~<#rows> is hypothesis (R) of Theorem~<#general>. Write the right side of the row of state $<i>$
            as $<b>(<i>) - <gamma> <e>(<i>)$, and call $<e>$ its \emph{slope} and $<b>/<e>$ its \emph{zero}. The
            inequalities below are for <ranges>. Each follows from the signs of its factors. Only signs matter, so a
            quantity in the first or last state may be shown multiplied by a positive factor.""",
            ranges=page.words(sp.And(*argument.ranges)),
        )
        if rules.average and argument.home is not None:
            page.text("Condition (A2) alone takes $<omega>$ strictly between its bounds, and only it uses that fact.")
        write_signs(self.exposition.signs, page)
        with page.environment("lemma", "work", "marginal work"):
            page.text(
                """Acting takes more work than resting, no neighbour's advantage has a positive coefficient in a row,
                and every slope is positive. That is condition (W)."""
            )
        with page.environment("proof"):
            self._inequalities("chance", "rate", "extra work", "u0", "u1", "d0", "d1", "slope")
            page.text("All other coefficients of neighbours are 0.")
        when = "" if argument.letters.discount == rules.discount else "At the model's own discount, "
        if rules.average:
            when = (
                "Without a discount, "
                if argument.in_limit
                else "Under every weak enough discount, " * argument.near_limit
            )
        with page.environment("lemma", "order", "order"):
            page.text(
                "<subject> zero of a row is <monotone> in the state.<condition>",
                subject=f"{when}the" if when else "The",
                monotone="nondecreasing" if self._rising else "nonincreasing",
                condition="" if argument.in_limit else " That is condition (M).",
            )
        with page.environment("proof"):
            page.text(r"We need $<difference> \ge 0$ wherever both states have a row.")
            self._inequalities("order", "leading order")
            if argument.near_limit:
                page.text("There are finitely many states, so the lowest terms decide under a weak enough discount.")
            page.text("That covers every pair of neighbouring rows.")

    def growth(self, statement: Statement) -> None:
        page, argument = self._page, self._argument
        if argument.kappa is None:
            return
        with page.environment("lemma", "growth", "growth"):
            page.text("Conditions (G1) to (G3) hold, with the base $<base>$.", base=argument.kappa)
        with page.environment("proof"):
            page.text(
                """By the table<supposed>, the upward rates are bounded, and the other rates and the work grow more
                slowly than every exponential. <rewards>. That is (G1).<second> In the high states, a threshold policy
                <far>.""",
                supposed=" and the suppositions of the theorem" * bool(statement.growth),
                second=" With the base 1, (G2) asks for nothing." * (argument.kappa == 1),
                rewards="So do the rewards"
                if argument.kappa == 1
                else page.filled("The rewards have the growth rate $<base>$", base=argument.kappa),
                far="acts" if self._rising else "rests",
            )
            self._inequalities("drift")
            if argument.kappa != 1:
                page.text("Under an action that never moves up, the drift is at least the discount rate.")
                if self.exposition.costs_dominate:
                    page.text(
                        """The other action needs no drift, since what grows exponentially is a cost, and is of at least
                        the same order under that action."""
                    )
            if not argument.looks_ahead:
                page.text("The rows of the high states do not involve the next state, so (G3) asks for nothing.")
                return
            if not any(fact.name == "scale" for fact in self.exposition.inequalities):
                page.text("For (G3), take the scale 1.")
            if argument.kappa != 1:
                page.text(
                    "It is needed for the base 1 and for the base $<base>$, which we take in that order.",
                    base=argument.kappa,
                )
            self._inequalities("scale", "margin", "margin over u")
            page.text("So (G3) holds.")

    def limit(self) -> None:
        page, argument = self._page, self._argument
        with page.environment("lemma", "limit", "time average"):
            page.text(
                """Without discounting, the state returns to a threshold, and the rows keep the marginal work positive.
                These are conditions (A1) and (A2)."""
            )
        with page.environment("proof"):
            self._inequalities("way up", "way down", "return")
            if argument.kappa is not None and not any(
                x.name.startswith("return") for x in self.exposition.inequalities
            ):
                page.text(
                    "Above a threshold the state never moves up."
                    if argument.kappa == 1
                    else "The drift in Lemma~<#growth> was taken without discounting, or the state never moves up."
                )
            page.text("That is (A1).")
            if argument.home is not None:
                page.text("Condition (A2) speaks only of values of $<omega>$ strictly between its bounds.")
            self._inequalities("limit slope", "limit slope down", "limit slope up")
            page.text("That is (A2).")

    def conclusion(self) -> None:
        page, argument = self._page, self._argument
        page.subsection("The equations for the index")
        page.text(r"The \emph{threshold policy} at a state $<k>$ acts <acts> $<k>$ and rests <rests> it.")
        if argument.in_limit:
            page.text(
                """By Lemma~<lemma>, the arm is indexable under every discount, and the index of $<k>$ has the same
                limit as the penalty at which $<g>(<k>) = 0$ under that policy.""",
                lemma=self.general.cite("order in the limit only"),
            )
        else:
            page.text(
                """By Theorem~<#general>, the discounted arm is indexable, its index is monotone, and the index of
                $<k>$ is the penalty at which $<g>(<k>) = 0$ under that policy."""
            )
        if self._rules.average and argument.regular:
            page.text(
                "By Lemma~<lemma>, the limit of that penalty solves the same equations without discounting.",
                lemma=self.general.cite("the limit"),
            )


@write_argument.register
def _elimination(
    argument: EliminationArgument, rules: Rules, statement: Statement, letters: FreshLetters, page: AppendixPage
) -> None:
    writer = EliminationWriter(argument, rules, letters, page)
    page.section("Proof")
    page.text(
        r"""We apply Theorem~<#general>, which is stated at the end. We eliminate the values from Bellman's equation,
        which leaves a tridiagonal system for the advantage of acting. The signs of its coefficients show that threshold
        policies are optimal. Then we solve for the penalty at which the threshold moves."""
    )
    if not rules.average and argument.letters.discount != rules.discount:
        page.text("That theorem needs the stronger discounts too, so we write $<discount>$ for the discount <kind>.")
    writer.rows(is_everywhere=statement.indexed == sp.true)
    writer.conditions()
    writer.growth(statement)
    if rules.average and argument.regular:
        writer.limit()
    writer.conclusion()
    write_index_equations(argument, writer.exposition, rules, letters, writer.general, page)
    writer.general.write()
