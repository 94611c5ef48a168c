"""One formula for all states: the claim as it is read, with what is assumed for it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from ..algebra.names import key
from ..arguments import Assignment, Condition, Value
from ..display.parts import COMMA, EQUALS, Math, Named, Part, listed
from ..errors import InputError
from ..notation.claimed import read_claim
from ..notation.general import define
from ..notation.parsing.unexpanded import Equations, if_possible, needed, unexpanded
from ..notation.printing.ordering import conjuncts
from ..notation.reading import located, read_logic
from ..notation.scope import Scope
from ..notation.syntax import ClaimRow, ClaimStatement
from ..signs.conditions import SIGNS, Constraint
from ..theorems.statement import Statement


@dataclass(frozen=True)
class FormulaClaim:
    """A formula in the `variables` of the state, as rows. Each row is a claim by itself, wherever its condition
    holds.

    What the user assumed is in two parts. `only` selects the states that are spoken of, as "i >= 1" does. `assumed`
    narrows the model: relations without the state, such as "lambda < mu", and relations on a function's values, such as
    "f(i) < f(i + 1)", which hold in every state where they have a meaning.
    """

    variables: tuple[sp.Symbol, ...]
    rows: tuple[ClaimRow, ...]
    only: sp.Basic = sp.true
    assumed: tuple[Constraint, ...] = ()
    written: tuple[ClaimRow, ...] = field(default=(), compare=False)
    """For display, the rows with the names of `where` left in. The `equations` define them."""
    equations: Equations = field(default=(), compare=False)
    sizes: tuple[sp.Symbol, ...] = field(default=(), compare=False)
    model_equations: Equations = field(default=(), compare=False)
    """The model's own definitions, which its assumptions may use."""

    readings: tuple[str, ...] = field(default=(), compare=False, kw_only=True)
    """Sentences that say how doubtful notation was read."""

    scaled: bool = False
    """Whether it is about the scaled index."""

    @property
    def subject(self) -> str:
        return "scaled index" if self.scaled else "index"

    @property
    def formula(self) -> sp.Expr | None:
        """The rows as one expression, in which `nan` is the claim that there is no index."""
        if len(self.rows) == 1 and self.rows[0].condition == sp.true:
            return self.rows[0].formula
        pairs = ((sp.nan if row.formula is None else row.formula, row.condition) for row in self.rows)
        return sp.Piecewise(*pairs, evaluate=False)

    @property
    def expressions(self) -> list[sp.Basic]:
        """All of its formulas, conditions and assumptions."""
        of_rows = [part for row in self.rows for part in (row.formula, row.condition) if part is not None]
        return [*of_rows, self.only, *(constraint.expr for constraint in self.assumed)]

    def statement(self) -> list[tuple[Part, ...]]:
        """A line for each row, as it is shown."""
        name = [Named("gamma"), Math("(", "("), *listed(([x] for x in self.variables), COMMA), Math(")", ")")]
        lines = []
        for row in self.written or self.rows:
            condition = sp.And(row.condition, self.only)
            value: list[Part] = [" does not exist"] if row.formula is None else [EQUALS, row.formula]
            lines.append((*name, *value, *([] if condition == sp.true else [" if ", condition])))
        return lines


class ClaimBasis(NamedTuple):
    """The theorem from which a claim was proved.

    The claim is proved in the states `where`. If it `has_poles`, nothing is said where its formula divides by 0.
    """

    statement: Statement
    where: sp.Basic
    has_poles: bool


def defined_names(where: Assignment | None) -> set[str]:
    """The names that `where` defines, without their arguments."""
    return {key(str(name).split("(")[0]) for name in where} if isinstance(where, Mapping) else set()


def define_for_claim(where: Assignment | None, scope: Scope, inherited: Iterable[tuple[str, str]]) -> Scope:
    """The scope with the model's definitions, unless `where` has the same names, and with those of `where`.

    A formula for one of the model's unspecified functions is refused: it would change the claim and not the model.
    """
    scope = scope.for_claim()
    own, replaced = define(dict(inherited), scope).definitions, defined_names(where)
    defined = define(where, scope.defining({name: own[name] for name in own if name not in replaced}))
    for name in scope.functions:
        if any(all(isinstance(a, str) for a in clause.arguments) for clause in defined.definitions.get(key(name), ())):
            raise InputError(
                f"where: {name} belongs to the model, which leaves it unspecified. Give its formula in the model."
            )
    return defined


def with_assumptions(claim: Value, statement: ClaimStatement, assume: Condition | None, scope: Scope) -> FormulaClaim:
    """The claim with `assume` read, and sorted into what selects states and what narrows the model.

    `statement` is the claim as it was read from `claim`, and the states of `scope` are its variables.
    """
    with located("assume"):
        condition = read_logic(() if assume is None else assume, scope).value
    if condition == sp.false:
        raise InputError("assume: no point of the domain satisfies it. Loosen it.")
    only, assumed = [], []
    for part in conjuncts(condition):
        on_function = any(
            call.free_symbols - set(scope.symbols) or call.has(*scope.states) for call in part.atoms(AppliedUndef)
        )
        if isinstance(part, sp.Rel) and (on_function or not part.has(*scope.states)):
            assumed.append(Constraint(part.lhs - part.rhs, SIGNS[part.rel_op]))
        elif on_function:
            raise InputError(
                "assume: a relation on a function's values cannot have 'or'. Treat each alternative apart."
            )
        else:
            only.append(part)
    read = FormulaClaim(statement.variables, statement.rows, sp.And(*only), tuple(assumed))
    read = replace(read, readings=tuple(scope.readings or ()))
    if scope.definitions:
        with if_possible():
            names, equations = unexpanded(scope)
            rows = read_claim(claim, names).rows
            used = (part for row in rows for part in (row.formula, row.condition) if part is not None)
            read = replace(read, written=rows, equations=needed(equations, used))
    return read
