"""The proof by marginal work: the order, one lemma for each of its policies, and the limit for the time average."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from .....display.parts import listed
from .....rules.data import Rules
from .....sequences.short_forms import FreshLetters
from .....signs.conditions import NONNEGATIVE, POSITIVE
from .....theorems.exposition.factors import FactorWriter
from .....theorems.exposition.policies import Asymptote, PolicyExposition, StateFormula, WrittenOrder, WrittenPolicy
from .....theorems.marginal_work.argument import MarginalWorkArgument, OrderBlock
from .....theorems.statement import Statement
from ....latex.appendix import AppendixPage
from ..rules import state_parts
from .general_theorems import GeneralTheorem
from .model import arguments, note_letters, sum_of
from .orbits import write_orbit_conclusion, write_orbits
from .signs import row, write_signs
from .theorem import own_letters, write_argument

NOTATION = {
    "F": ("F", "R", "U", "X"),  # a policy's total reward
    "G": ("G", "T", "H", "X"),  # its total work
    "f": ("f", "phi", "b", "e"),  # its marginal reward
    "g": ("g", "psi", "w", "e"),  # its marginal work
    "pi": ("pi", "sigma", "chi"),  # a policy
}
RATIO_LETTERS = ("W", "I", "M", "E")


@own_letters.register
def _own_letters(argument: MarginalWorkArgument) -> tuple[sp.Expr, list[sp.Basic]]:
    chains = argument.chains
    return argument.discount, [
        argument.threshold,
        argument.discount,
        *((*chains.rules.symbols, chains.share) if chains else ()),
    ]


@write_argument.register
def _marginal_work(
    argument: MarginalWorkArgument, rules: Rules, statement: Statement, letters: FreshLetters, page: AppendixPage
) -> None:
    general = GeneralTheorem("marginal-work.md", page)
    note_letters(NOTATION, letters, page)
    ratio = sp.Function(letters.letter(*RATIO_LETTERS))
    exposition = PolicyExposition(argument, letters, ratio)
    page.printer.counters |= {*exposition.factors.counters}
    page.variables += [counter for counter in exposition.factors.counters if counter not in page.variables]
    page.note(W=sp.Symbol(ratio.__name__), k=argument.threshold, level=argument.level)
    page.section("Proof")
    page.text(
        r"""We apply Theorem~<#general>, which is stated at the end. We put the states in an order, solve each policy
        that rests up to some place in it, and show that its marginal work is positive and that the penalties at which
        the states switch follow the order."""
    )
    if rules.average:
        page.text(
            "All this is done with discounting, for <range>. The limit comes last.", range=_discounts(argument, page)
        )
    if argument.chains is not None:
        write_orbits(argument.chains, general, page)
    _write_definitions(page)
    _write_order(exposition.orders[0], statement, page)
    _write_factors(exposition.factors, page)
    if argument.chains is not None and exposition.orbit_bounds:
        page.paragraph("The orbits stay in the range of the state, since their distances from its ends are")
        page.display([row("", bound, page, signs=NONNEGATIVE) for bound in dict.fromkeys(exposition.orbit_bounds)])
    _write_growth(argument, exposition.orders[0], statement, general, page)
    page.subsection("The policies of the order")
    numbers = iter(range(1, 1 + sum(len(order.policies) for order in exposition.orders)))
    for position, order in enumerate(exposition.orders):
        if position:
            page.subsection(f"The size {page.words(order.sizes)}")
            _write_blocks(order.blocks, page)
        for policy in order.policies:
            if policy.work:
                _write_policy(policy, next(numbers), page)
        _write_listed([policy for policy in order.policies if not policy.work], page)
        _write_indices(order, general, page)
    if rules.average:
        _write_limits(exposition, statement, general, page)
    if argument.chains is not None:
        write_orbit_conclusion(argument.chains, page)
    page.text(
        """This proves Theorem~<#theorem>. Where it gives one formula for several of these cases, substitution shows
        that the formula agrees with each."""
    )
    general.write()


def _discounts(argument: MarginalWorkArgument, page: AppendixPage) -> str:
    interval = sp.And(*argument.discounts).as_set()
    upper = [] if interval.sup.is_infinite else [sp.Lt(argument.discount, interval.sup)]
    return page.words(sp.And(sp.Lt(interval.inf, argument.discount), *upper))


def _write_definitions(page: AppendixPage) -> None:
    with page.environment("definition", "marginal"):
        page.text(
            r"""Let a policy take the action $<act> = <pi>(<s>)$ in each state. Its total discounted reward $<F>$ and
            work $<G>$ solve"""
        )
        totals = [("F", "r"), ("G", "theta")]
        page.display(
            [f"<left><{x}>(<s>) = <{y}>^{{<act>}}(<s>) + <right>(<P>^{{<act>}} <{x}>)(<s>)" for x, y in totals],
            "totals",
        )
        page.text(r"Its \emph{marginal reward} $<f>$ and \emph{marginal work} $<g>$ are what acting once adds to them:")
        page.display(
            [
                f"<{x.lower()}> = <{y}>^{{1}} - <{y}>^{{0}} + <right>(<P>^{{1}} <{x}> - <P>^{{0}} <{x}>)"
                for x, y in totals
            ],
            "marginals",
        )
        page.text(
            r"""With $<F> - <gamma> <G>$ for $<V>$, the two terms of <@bellman> are equal in a state at the penalty
            that solves"""
        )
        page.display([r"<f>(<s>) - <gamma> \, <g>(<s>) = 0"], "indifference")
        page.text(r"We call that penalty, $<f>/<g>$, the \emph{ratio} of the state under the policy.")


def _states(condition: sp.Basic, page: AppendixPage) -> str:
    if isinstance(condition, sp.logic.boolalg.BooleanAtom):
        return "all states" if condition else "no state"
    return "the states with " + ", and those with ".join(
        page.words(part) for part in sorted(sp.Or.make_args(condition), key=sp.default_sort_key)
    )


def _write_blocks(blocks: Sequence[OrderBlock], page: AppendixPage) -> None:
    page.text("From the lowest index to the highest, the order is:")
    items = []
    for states, rises, turns in blocks:
        how = "in one step" if rises is None else f"one at a time, by {'rising' if rises else 'falling'} $<level>$"
        if len(turns) > 1:
            how += ", taking " + page.words(*listed(map(state_parts, turns), ", then ")) + " for each $<k>$ in turn"
        items.append(f"{_states(states, page)}, {how}")
    page.items([item + (";" if item is not items[-1] else ".") for item in items], numbered=True)


def _write_order(order: WrittenOrder, statement: Statement, page: AppendixPage) -> None:
    page.subsection("The order")
    if order.sizes != sp.true:
        page.text("Let <sizes>. Any smaller size is treated by itself further below.", sizes=page.words(order.sizes))
    _write_blocks(order.blocks, page)
    page.text(
        r"""A \emph{policy of the order} rests in the states before some place in it, and acts in those after it.
        Within a block, we give that place by a threshold $<k>$."""
    )
    if statement.indexed != sp.true:
        page.text(
            "In the states that are not listed, both actions are the same, and we leave them out of all conditions."
        )


def _write_factors(factors: FactorWriter, page: AppendixPage) -> None:
    if factors.roots or factors.series or factors.definitions or factors.signs.claims:
        page.subsection("Notation and signs")
    if factors.roots:
        page.text(
            "The values involve <roots> of a quadratic equation:", roots="roots" if len(factors.roots) > 1 else "a root"
        )
        rows = []
        for symbol, value, quadratic, bounds in factors.roots.values():
            rows += [row(page.math(symbol), value, page), f"0 = {page.math(quadratic)}"]
            is_above_one = sp.Gt(symbol, 1) in bounds
            rows += [page.math(sp.Gt(symbol, 1) if is_above_one else sp.And(*bounds))] * bool(bounds)
        page.display(rows, "roots")
        page.text("The identities below hold by virtue of that equation, which removes each square of a root.")
    if factors.series:
        page.paragraph("We write these sums and products, and the recurrences that they satisfy, as")
        rows = []
        for term, value, following in factors.series.values():
            at_next = term.func(term.args[0] + 1)
            rows += [row(page.math(term), value, page), row(page.math(at_next), following, page)]
        page.display(rows)
    write_signs(factors.signs, page, is_by_roots=bool(factors.roots))
    if factors.definitions:
        page.paragraph("The signs of the remaining factors do not matter. They are")
        page.display([row(page.math(name), value, page) for value, name in factors.definitions.items()])


def _write_growth(
    argument: MarginalWorkArgument,
    order: WrittenOrder,
    statement: Statement,
    general: GeneralTheorem,
    page: AppendixPage,
) -> None:
    shape = argument.search.attempts[0].model.shape
    if not (shape.low.is_infinite or shape.high.is_infinite):
        page.paragraph(
            "There are finitely many states, so <@totals> has just one solution, and no condition on growth is needed."
        )
        return
    page.subsection("Growth")
    page.text(
        """The level of a state is $<level>$<phase>. Each move of the table changes the level by a bounded amount, or
        leads to one of finitely many states, as Theorem~<#general> requires.""",
        phase=", and the rest of it is its phase" * (len(shape.phases) > 1),
    )
    bounded = (
        "By the table<assumed>, the rates of the outward steps are bounded"
        if shape.rules.continuous
        else "Probabilities are bounded"
    )
    page.text(
        page.filled(bounded, assumed=" and the suppositions of the theorem" * bool(statement.growth))
        + ", which is condition (G1)."
    )
    if order.drifts:
        page.text(
            r"""The rewards or the work grow exponentially in $<level>$, which gives (G2) with the greatest of their
            bases. Far out the rates are constant, and for each such base, phase and action, the expression in (G3) is
            one of"""
        )
        page.display([row("", drift, page, signs=POSITIVE) for drift in order.drifts])
    else:
        page.text(
            r"""The rewards and the work grow more slowly than every exponential in $|<level>|$<assumed>. So (G2) holds
            with the base 1, and (G3) asks for nothing.""",
            assumed=", as the theorem supposes" * bool(statement.growth),
        )
    general.cite("two bounding functions")
    page.text(
        r"""By Lemma~<lemma>, each equation of <@totals> then has just one solution that obeys the bound of (G2). The
        functions that we give below obey it, so substituting them is enough to identify them.""",
        lemma=general.cite("values and optimality"),
    )


def _rows(letter: str, formulas: Sequence[StateFormula], page: AppendixPage, signs: int | None = None) -> list[str]:
    return [row(f"<{letter}>({arguments(state, page)})", value, page, where, signs) for state, where, value in formulas]


def _ratio(state: Sequence[sp.Expr], page: AppendixPage) -> str:
    return rf"\frac{{<f>({arguments(state, page)})}}{{<g>({arguments(state, page)})}}"


def _write_policy(policy: WrittenPolicy, number: int, page: AppendixPage) -> None:
    with page.environment("lemma", f"policy-{number}"):
        page.text(
            """<let>Under the policy that rests in <states>, the marginal work is positive<rises><ties>.""",
            let="" if policy.where == sp.true else f"Let {page.words(policy.where)}. ",
            states=_states(policy.passive, page),
            rises=", and the ratio in the next step of the order is at least that in the step before"
            * bool(policy.rises),
            ties=". The states of the next step have one ratio" * bool(policy.ties),
        )
        if policy.bounds:
            page.text("The indices at the infinite end of a block beside this place keep to their side of it.")
    with page.environment("proof"):
        page.text("Substitution into <@totals> shows that")
        page.display([*_rows("F", policy.rewards, page), *_rows("G", policy.work, page)], f"values-{number}")
        page.text(f"Putting <@values-{number}> into <@marginals> gives")
        page.display(_rows("g", policy.marginal_work, page, POSITIVE), f"work-{number}")
        signed = [f"work-{number}"]
        for earlier, later, value, rewards in policy.rises:
            page.text("In the steps just before and just after this place,")
            rows = [row(f"<f>({arguments(x, page)})", y, page) for x, y in zip((earlier, later), rewards, strict=True)]
            rows.append(row(f"{_ratio(later, page)} - {_ratio(earlier, page)}", value, page, signs=NONNEGATIVE))
            signed.append(f"rise-{number}-{len(signed)}")
            page.display(rows, signed[-1])
        if policy.ties:
            page.text("In the states of the next step,")
            page.display([row(_ratio(state, page), value, page, where) for state, where, value in policy.ties])
        for state, where, bound, is_below, value in policy.bounds:
            page.text(
                """The index $<W>$ of a state is its ratio under the policy just before it. In the infinite block
                <side> this place it is at <most> $<gamma> = <bound>$, since""",
                side="before" if is_below else "after",
                most="most" if is_below else "least",
                bound=page.math(bound) if sp.count_ops(bound) < 8 else page.math(page.name_for(bound)),
            )
            index = f"<W>({arguments(state, page)})"
            signed.append(f"bound-{number}-{len(signed)}")
            gap = f"<gamma> - {index}" if is_below else f"{index} - <gamma>"
            page.display([row(gap, value, page, where, NONNEGATIVE)], signed[-1])
        page.text(f"The signs in {' and '.join(f'<@{label}>' for label in signed)} are those of the factors.")


def _write_listed(policies: Sequence[WrittenPolicy], page: AppendixPage) -> None:
    if not policies:
        return
    page.paragraph(
        """The other policies have no general threshold. For each, <@totals> was solved and the same inequalities were
        proved by computer in exact arithmetic. To save space we omit the formulas. These policies rest in:"""
    )
    items = [
        _states(x.passive, page) + ("" if x.where == sp.true else f", where {page.words(x.where)}") for x in policies
    ]
    page.items([item + ("." if number == len(items) else ";") for number, item in enumerate(items, 1)])


def _write_indices(order: WrittenOrder, general: GeneralTheorem, page: AppendixPage) -> None:
    page.paragraph(
        r"""These are all the policies of the order, so conditions (W) and (T) of Theorem~<#general> hold. The rises of
        the ratio are condition (M1) of Lemma~<lemma>. <ends> So (M) holds, and the discounted arm is indexable<sizes>.
        The index $<W>$ of a state is the solution
        of <@indifference> under the policy just before it:""",
        lemma=general.cite("Checking (M) one policy at a time"),
        ends="The bounds on the indices at the infinite ends of blocks are its condition (M2)."
        if any(policy.bounds for policy in order.policies)
        else "Its condition (M2) asks nothing, since no blocks meet at an infinite end."
        if all(policy.work for policy in order.policies)
        else "Its condition (M2), where it applies, is among the inequalities that were proved by computer.",
        sizes="" if order.sizes == sp.true else f" for {page.words(order.sizes)}",
    )
    page.display(_rows("W", order.indices, page))


def _asymptote(limit: Asymptote, page: AppendixPage) -> str:
    rate = page.notation["rate"] if len(page.notation["rate"].split()) == 1 else "(<rate>)"
    power = "" if not limit.order else rate if limit.order == 1 else f"{rate}^{{{limit.order}}}"
    relation = r"\sim" if limit.order else r"\to"
    text = f"{page.math(limit.term)} {relation} {sum_of([(limit.coefficient, power)], page)}"
    return text if limit.where == sp.true else rf"{text} \quad\text{{if }} {page.math(limit.where)}"


def _write_limits(
    exposition: PolicyExposition, statement: Statement, general: GeneralTheorem, page: AppendixPage
) -> None:
    page.subsection("The time average")
    page.text(
        r"""Fix the state, and let $<discount> \to <nothing>$. Each factor of $<W>$ has an expansion in powers of
        $<rate>$, so by Lemma~<lemma> the limit follows from their first terms.""",
        lemma=general.cite("the limit"),
    )
    if exposition.factor_limits:
        page.text("Where they are not evident, these are")
        page.display([_asymptote(limit, page) for limit in exposition.factor_limits])
    if exposition.index_limits:
        page.text("No first term in a denominator vanishes. So an index that is not identically 0 satisfies")
        page.display([_asymptote(limit, page) for limit in exposition.index_limits])
    if statement.scaled is not None:
        page.text(
            """Where the power of $<rate>$ is negative, the limit is infinite. Where it is $-1$, its coefficient is the
            scaled index."""
        )
