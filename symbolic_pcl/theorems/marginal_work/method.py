"""The method's entry point: a theorem, or a candidate with its open inequalities, or the step that fails.

>>> import symbolic_pcl as pcl
>>> prove_by_marginal_work(pcl.models.rules.age_with_arrivals().rules).statement.index
Piecewise((0, Eq(Lambda, 0)), (x*(rho*x - rho + 2)/(2*rho), True))
"""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from ...budget import TooLarge
from ...rules.data import Rules
from ...sequences.closed_forms.field import OutOfVariables
from ...sequences.closed_forms.writing import FormulaWriter
from ...sequences.terms import Unsupported
from ...signs.conditions import ZERO, Constraint
from ..growth import BOUNDED, SLOW, Growth
from ..letters import fresh_letters
from ..method import ProvedStatement
from ..statement import FORMULA, LIMIT, MODEL, ORDER, UNPROVED, Candidate, FailedStep, Statement
from ..states import StateSpace
from .argument import MarginalWorkArgument
from .average import AverageLimits
from .formula import FormulaPiece, StateWriter, direction
from .real.chains import ChainModel
from .real.formula import RealFormulaWriter
from .search import NoOrder, OrderSearch, search
from .shape import Shape, shape_of
from .zones import LARGEST_SPECIAL_SIZE

VARIABLES = (28, 80)
"""How many powers, sums and terms the polynomials may have at first, and at most; and as many for each function."""
NO_ORDER = (
    "in an instance that was solved in numbers, the indices do not rise or fall with the level in a pattern that "
    "goes on. The arm may not be indexable, or its order may change with the size"
)


class MarginalWork:
    """The `Method` for one level, or one real state, and finitely many phases."""

    def covers(self, rules: Rules) -> bool:
        return True

    def prove(self, rules: Rules) -> ProvedStatement | FailedStep:
        return prove_by_marginal_work(rules)


def prove_by_marginal_work(rules: Rules) -> ProvedStatement | FailedStep:
    """The theorem of docs/marginal-work.md for this model, or the step at which its proof stops."""
    try:
        for variables in VARIABLES[:-1]:
            with contextlib.suppress(OutOfVariables):
                return prove_with(rules, (variables + len(rules.parameters)) * (1 + len(rules.functions)))
        return prove_with(rules, (VARIABLES[-1] + len(rules.parameters)) * (1 + len(rules.functions)))
    except Unsupported as error:
        return FailedStep(MODEL, f"the theorem does not cover {error}", None)
    except ZeroDivisionError:
        return FailedStep(MODEL, "an entry may divide by zero at some state", None)
    except TooLarge as error:
        return FailedStep(FORMULA, str(error), None)
    except NoOrder:
        return FailedStep(ORDER, NO_ORDER, None)


def prove_with(rules: Rules, variables: int) -> ProvedStatement | FailedStep:
    """The proof with so many generators at most. This raises `OutOfVariables` if they are too few."""
    letters = fresh_letters(rules)
    chains = None if rules.real is None else ChainModel(rules, letters)
    shape = shape_of(rules) if chains is None else replace(shape_of(chains.rules), required=tuple(chains.bounds()))
    space, discount = StateSpace(shape.rules), letters.symbol("alpha" if rules.continuous else "beta", "delta")
    found = search(shape, discount, small_sizes(shape, space), variables)
    threshold = letters.symbol("k", "t", "y")
    writer = FormulaWriter(found.attempts[0].model.prover, {**shape.counters, "k": threshold}, letters)
    argument = MarginalWorkArgument(found, space, writer, threshold, chains)
    try:
        statement = _statement(found, space, writer, chains) if found.complete else None
    except OutOfVariables:
        raise
    except Unsupported as error:
        return FailedStep(LIMIT if rules.average else FORMULA, f"it needs {error}", None)
    if statement is not None and not found.unproved:
        return ProvedStatement(statement, argument, None if chains is None else chains.rules)
    return _failure(found, argument, statement if found.complete else None)


def _failure(found: OrderSearch, argument: MarginalWorkArgument, statement: Statement | None) -> FailedStep:
    """The formula is a candidate if there is a sample at which no open inequality was seen to fail."""
    unproved = argument.unproved()
    first = next((inequality for inequality in unproved if inequality.counterexample is not None), unproved[0])
    tried = tuple(argument.point(sample) for sample in found.unrefuted_samples())
    candidate = None
    if statement is not None and tried:
        candidate = Candidate(statement.index, unproved, tried, sp.And(statement.indexed, statement.covered))
    return FailedStep(first.step, UNPROVED, first, candidate=candidate)


def small_sizes(shape: Shape, space: StateSpace) -> Iterator[int]:
    """The small sizes that the model may have."""
    for symbol, size in itertools.product(shape.rules.sizes, range(LARGEST_SPECIAL_SIZE + 1)):
        if space.states.loosened.where(Constraint(symbol - size, ZERO)) is not None:
            yield size


def _statement(found: OrderSearch, space: StateSpace, writer: FormulaWriter, chains: ChainModel | None) -> Statement:
    """For the time average, this adds the obligations of the limit to each attempt."""
    attempts = found.attempts
    indices, scaled = list[FormulaPiece](), list[FormulaPiece]()
    for attempt in attempts:
        model = attempt.model
        if model.shape.rules.average:
            limits = AverageLimits(attempt, found.discount)
            attempt.complete = attempt.discharge(limits.obligations())
            indices += [FormulaPiece.of(model, piece.phase, piece.region, piece.value) for piece in limits.pieces]
            scaled += [FormulaPiece.of(model, piece.phase, piece.region, piece.scaled) for piece in limits.pieces]
        else:
            indices += [FormulaPiece.of(model, *piece) for piece in attempt.proof.pieces]
    if not indices:
        raise Unsupported("a state in which the two actions differ")
    growth = attempts[0].growth
    conditions = [
        Growth(kind, writer.plain(x)) for kind, xs in ((SLOW, growth.slow), (BOUNDED, growth.bounded)) for x in xs
    ]
    states = StateWriter(space, writer)
    indexed = states.indexed([attempt.model for attempt in attempts])
    is_infinite = any(isinstance(piece.value, int) for piece in indices)
    if chains is None:
        index, scaled_index = states.formula(indices), states.formula(scaled) if is_infinite else None
        return Statement(index, (), (), tuple(dict.fromkeys(conditions)), direction(attempts), indexed, scaled_index)
    if indexed != sp.true:
        raise Unsupported("that the two actions differ in every state, if the state is real")
    real = RealFormulaWriter(chains, writer)
    index, scaled_index = real.formula(indices), real.formula(scaled) if is_infinite else None
    return Statement(index, (), (), (), None, indexed, scaled_index, real.covered(indices))
