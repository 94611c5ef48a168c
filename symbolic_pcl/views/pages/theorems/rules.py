"""The page of a model by rule, as a paper states it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import sympy as sp
from sympy.core.function import AppliedUndef

from ....algebra.names import key
from ....display.parts import COMMA, COMPARISONS, EQUALS, Math, Part, listed
from ....notation.parsing.unexpanded import Equations
from ....notation.syntax import Relation
from ....rules.bandit import RuleBandit
from ....rules.data import Component, Move, Rules
from ....sequences.terms import sequence_terms
from ...page import Page
from ...writing import parameters, write

TO = Math(" -> ", r"\to")
IN_INTEGERS = Math(" in Z", r"\in \mathbb{Z}")
IN_REALS = Math(" in R", r"\in \mathbb{R}")
OPEN, CLOSE = Math("(", "("), Math(")", ")")


def _in_words(expr: sp.Expr) -> list[Part]:
    """Cases as a phrase, which keeps them on one line."""
    if not isinstance(expr, sp.Piecewise):
        return [expr]
    return listed(([*_operand(x), *([] if when == sp.true else [" if ", when])] for x, when in expr.args), ", else ")


def _operand(expr: sp.Expr) -> list[Part]:
    return ["(", *_in_words(expr), ")"] if isinstance(expr, sp.Piecewise) else [expr]


def state_parts(state: Sequence[sp.Expr]) -> list[Part]:
    return _operand(state[0]) if len(state) == 1 else [OPEN, *listed(map(_operand, state), COMMA), CLOSE]


def _move_lines(rules: Rules, move: Move) -> Iterator[list[Part]]:
    """A line for each case of the next state. A probability that is else 0 only says when the move is made."""
    probability, only = move.chance, []
    if isinstance(probability, sp.Piecewise) and len(probability.args) == 2 and probability.args[1] == (0, True):
        probability, only = probability.args[0][0], [" if ", probability.args[0][1]]
    certain = probability == 1 and not rules.continuous
    how = [] if certain else [" at rate " if rules.continuous else " with probability ", *_in_words(probability)]
    splits = {tuple(when for _, when in x.args) for x in move.target if isinstance(x, sp.Piecewise)}
    conditions = splits.pop() if len(splits) == 1 and not move.chance.has(sp.Piecewise) else ()
    if len(conditions) != 2 or conditions[1] != sp.true:
        yield [*state_parts(rules.symbols), TO, *state_parts(move.target), *how, *only]
        return
    for k, when in enumerate(([" if ", conditions[0]], [" otherwise"])):
        target = [x.args[k][0] if isinstance(x, sp.Piecewise) else x for x in move.target]
        yield [*state_parts(rules.symbols), TO, *state_parts(target), *how, *when]


def range_parts(rules: Rules) -> list[Part]:
    def bounded(component: Component) -> list[Part]:
        symbol, low, high = component
        if high is None and low == -sp.oo:
            return [symbol, IN_REALS if symbol == rules.real else IN_INTEGERS]
        kind = [" (a real number)"] if symbol == rules.real else []
        if high is None:
            return [symbol, COMPARISONS[">="], low, *kind]
        return [*([] if low == -sp.oo else [low, COMPARISONS["<="]]), symbol, COMPARISONS["<="], high, *kind]

    return listed(map(bounded, rules.components), " and ")


def _relations(relations: Sequence[Relation]) -> list[list[Part]]:
    """With 0 < p and p < 1 as one chain."""
    chains: list[list[Part]] = []
    for k, (left, op, right, _) in enumerate(relations):
        if k and relations[k - 1].right == left and relations[k - 1].op[0] == op[0] != "!":
            chains[-1] += [COMPARISONS[op], *_operand(right)]
        else:
            chains.append([*_operand(left), COMPARISONS[op], *_operand(right)])
    return chains


def write_definitions(equations: Equations, page: Page, lead: str = "Definition: ", *, indent: bool = False) -> None:
    for left, right in equations:
        page.printer.counters |= left.free_symbols if left.args else set()
        page.line(lead, left, EQUALS, right, indent=indent)


def _varies(formula: sp.Expr, rules: Rules) -> bool:
    """Whether the state or a size stands in it, other than in a term of a sequence."""
    return bool(
        formula.xreplace({term: sp.Dummy() for term in sequence_terms(formula)}).has(*rules.symbols, *rules.sizes)
    )


def vanishing_terms(gaps: Iterable[sp.Expr], rules: Rules) -> str:
    """A relation in (n - i) f(i + 1) binds at i = n too, which a reader must be told."""
    may_vanish = any(sequence_terms(gap) and gap.has(*rules.symbols) and _varies(gap, rules) for gap in gaps)
    return " A term whose coefficient is 0 in a state drops out, even if it lies outside the range." * may_vanish


def write_rules(rules: Rules, page: Page) -> None:
    """The states, each action's moves, cost and work, the definitions and the assumptions."""
    shown = rules.written or rules
    page.printer.counters |= {*rules.symbols, *rules.sizes}
    time, discount = ("continuous", "rate") if rules.continuous else ("discrete", "factor")
    criterion = ["the time average"] if rules.average else [f"the discount {discount} ", shown.discount]
    sizes = [", for any size" + "s" * (len(rules.sizes) > 1) + " ", *listed(([s] for s in rules.sizes), " and ")]
    page.line(
        f"A restless bandit in {time} time, with ",
        *criterion,
        " and the states ",
        *range_parts(rules),
        *(sizes if rules.sizes else []),
        ".",
    )
    for action, name in enumerate(("Passive", "Active")):
        paid = -shown.costs[action] if rules.rewards else shown.costs[action]
        page.line(
            f"{name}: {'reward' if rules.rewards else 'cost'} ",
            *_in_words(paid),
            "; work ",
            *_in_words(shown.work[action]),
        )
        for line in (line for move in shown.moves[action] for line in _move_lines(rules, move)):
            page.line(*line, indent=True)
        if not shown.moves[action]:
            page.line("The state stays as it is.", indent=True)
    write_conventions(rules, page)


def write_conventions(rules: Rules, page: Page) -> None:
    """What goes with the moves: how the state stays, the definitions, the assumptions, and what goes without saying."""
    shown = rules.written or rules
    if not rules.continuous and any(side and sp.Add(*(move.chance for move in side)) != 1 for side in rules.moves):
        page.line("With the probability that is left, the state stays as it is.")
    if len(rules.notes) > len(rules.mended):
        page.line("A move out of the range does not happen.")
    if rules.real is not None:
        page.line("Each next value of ", rules.real, " lies in its range.")
    write_definitions(shown.equations, page)
    for chain in _relations(shown.relations):
        page.line("Assumed: ", *chain)
    if any(constraint.expr.has(*rules.symbols) for constraint in rules.assumed):
        more = vanishing_terms((constraint.expr for constraint in rules.assumed), rules)
        page.line("An assumption holds in every state where it has a meaning." + more)
    if any(not move.chance.is_number for side in rules.moves for move in side):
        general = any(_varies(move.chance, rules) for side in rules.moves for move in side)
        but = ", in each state where its formula does not come to a number" * general
        page.line(
            "Each rate is positive unless its formula is 0."
            if rules.continuous
            else f"Each probability with a symbol in it lies strictly between 0 and 1{but}."
        )
    for note in rules.mended:
        page.remark(note)


def letters_in(*formulas: sp.Basic) -> list[sp.Symbol]:
    """The symbols, the counters of sums and products, and the names of sequences."""
    found = sp.Tuple(*formulas).atoms(sp.Symbol, AppliedUndef)
    return [sp.Symbol(name) for name in sorted({letter.name for letter in found})]


def rule_symbols(rules: Rules, *formulas: sp.Basic) -> list[sp.Symbol]:
    """What `names` may rename, and so must keep apart: the letters of the model, and those of some formulas."""
    shown = rules.written or rules
    own = [*rules.symbols, *rules.sizes, *shown.parameters, *map(sp.Symbol, shown.functions)]
    sides = (side for relation in shown.relations for side in (relation.left, relation.right))
    taken = {key(symbol.name) for symbol in own}
    more = letters_in(*shown.entries(), *sides, *(body for _, body in shown.equations), *formulas)
    return [*own, *(letter for letter in more if key(letter.name) not in taken)]


@write.register
def _model(model: RuleBandit, page: Page) -> None:
    write_rules(model.rules, page)


@parameters.register
def _model_parameters(model: RuleBandit) -> Sequence[sp.Symbol]:
    return rule_symbols(model.rules)
