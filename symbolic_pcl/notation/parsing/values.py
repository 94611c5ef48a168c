"""The exact value of a syntax tree, with everything that it divides by.

SymPy simplifies as it builds, so x^2/x becomes x. But a formula has no value where, as written, it divides by zero.
So the evaluator records each divisor as it meets it. A divisor inside a sum is recorded as the product of its values
over the sum's range, and one inside a case as a formula that is 1 outside that case. Either is zero exactly where the
whole formula divides by zero.

>>> from symbolic_pcl.notation.parsing.parser import Parser
>>> Parser("x^2/x", Scope()).formula()
Formula(value=x, divisors=(x,))
"""

import contextlib
import itertools
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import sympy as sp

from ... import limits
from ...algebra.exponential_parameters import ExponentialParameter, as_powers
from ...algebra.names import key, sort_symbols, spell
from ...errors import InputError, LimitError
from ..evaluation.extremes import Maximum, Minimum
from ..evaluation.logarithms import exponential, logarithm
from ..evaluation.logic import NEGATED, compare, disjoint, negation, piecewise
from ..evaluation.size import guard_digits, guard_power
from ..scope import Scope
from ..syntax import SYMPY_LIMITS, Clause, Formula, Node, constant, only_says_finite, sign_of_infinity
from .ambiguity import euler
from .ambiguity.formulas import undeclared_function
from .dots import fill_in_dots
from .first_order import LinearRecurrence, SelfReference, linear_parts
from .grammar.statements import Statements
from .nodes import DOTS, NOUNS, free_names
from .reversed_limits import directed_ranges, nonnegative_under, over_ranges
from .roots import is_root, with_cancelled_roots
from .tokens import BINDERS

Bindings: TypeAlias = Mapping[str, sp.Expr | None]
"""What each variable stands for, by its key. None marks the model's name for a state that the claim has renamed."""
FUNCTIONS = {"min": sp.Min, "max": sp.Max, "abs": sp.Abs, "floor": sp.floor, "ceil": sp.ceiling}
MOST_EXPANDED_NODES = 20_000
"""Nodes of definitions that one text may expand to. A chain of definitions can double the size at each step."""


class GuardedValue(NamedTuple):
    condition: sp.Basic
    formula: Formula


class InitialValue(NamedTuple):
    """The `clause` that gives a sequence its value at the argument `place`."""

    place: sp.Expr
    clause: Clause


class TreeEvaluator:
    """Evaluates the trees of one text.

    `state_names` are a claim's own names for the state, which the definitions of `where` see too. The methods also
    take the `bindings` that hold at a node: those names, the variables of enclosing sums, or a definition's arguments.
    """

    def __init__(self, scope: Scope, state_names: Bindings | None = None) -> None:
        self.scope, self.state_names = scope, dict(state_names or {})
        self._divisors: list[sp.Expr] = []
        self._sum_variables: list[sp.Symbol] = []
        """The variables of the sums that enclose the current node."""
        self._summed_names: set[str] = set()
        self._new_parameters: set[str] = set()
        """A name in both of these sets has probably been left outside its sum by mistake."""
        self._open_calls: list[tuple[str, tuple[sp.Expr, ...]]] = []
        """The definitions that are being expanded, each with its arguments."""
        self._earlier_terms: dict[str, dict[sp.Expr, sp.Symbol]] = {}
        """For each recurrence that is being solved, a Symbol for each of its own terms that it uses, by argument."""
        self._expanded_nodes = 0
        self._has_roots = False
        self._nonnegative: list[sp.Expr] = []
        """Expressions that are at least 0 at the current node. They may show that the limits of a sum are in order."""
        if scope.span is not None and len(scope.states) == 1:
            (state,), (first, last) = scope.states, scope.span
            self._nonnegative = [state - first] if last.is_infinite else [state - first, last - state]

    def formula(self, evaluate: Callable[[Node, Bindings], sp.Basic], node: Node, bindings: Bindings) -> Formula:
        """What `evaluate` gives, with the divisors in this node. It is one of `value`, `extended_value` and `logic`."""
        outside, self._divisors = self._divisors, []
        value = evaluate(node, bindings)
        found, self._divisors = self._divisors, outside
        return Formula(value, tuple(dict.fromkeys(found)))

    @contextlib.contextmanager
    def assuming(self, condition: sp.Basic) -> Iterator[None]:
        """Say that what is evaluated inside is used only where the condition holds."""
        sizes = sp.Tuple(*self.scope.span or ()).free_symbols
        whole = {*self.scope.states, *self._sum_variables, *sizes}
        outside = self._nonnegative
        self._nonnegative = [*outside, *nonnegative_under(condition, whole)]
        yield
        self._nonnegative = outside

    def extended_value(self, node: Node, bindings: Bindings) -> sp.Expr:
        """A value that may also be infinite, or nan for "undefined"."""
        if sign := sign_of_infinity(node):
            return sign * sp.oo
        return sp.nan if node.kind == "undefined" else self.value(node, bindings)

    def value(self, node: Node, bindings: Bindings) -> sp.Expr:
        """A finite value."""
        self._count_expanded_node()
        kind, args = node.kind, node.args
        if kind == "number":
            return node.value
        if kind == "name":
            return self._name(node, bindings)
        if kind in ("group", "consecutive"):
            self.require_consecutive(node, bindings)
            return self.value(args[0], bindings)
        if kind in ("add", "mul"):
            return self._add_or_multiply(node, bindings)
        if kind == "pow" and args[0] == euler.LETTER and "e" not in bindings:
            return self._power_of_e(node, bindings)
        if kind == "pow":
            return self._power(self.value(args[0], bindings), self.value(args[1], bindings))
        if kind == "exp":
            return self._exponential(self._argument_of_exponential(args[0], bindings))
        if kind == "call":
            arguments = tuple(self.value(arg, bindings) for arg in args)
            return self._keeping_roots(self._call(node.text, arguments), arguments)
        if kind == "after_name":
            return self._bracket_after_name(node.text, self.value(args[0], bindings), bindings)
        if kind == "cases":
            return self._cases(node, bindings)
        if kind in ("infinity", "undefined"):
            raise InputError(f"{node.text} is not a finite number. Give a number or a formula.")
        return self._beyond_rational(node, bindings)

    def _beyond_rational(self, node: Node, bindings: Bindings) -> sp.Expr:
        """The operations that only a general scope admits."""
        kind = node.kind
        if kind not in (*FUNCTIONS, "sqrt", "log", "factorial", "binomial", *BINDERS):
            raise InputError("it has dots or a condition where a value should be. Write the formula in full.")
        self._require_general("the positive part, or max," if kind == "max" else kind)
        if kind in BINDERS:
            return self._over_range(node, bindings)
        values = [self.value(arg, bindings) for arg in node.args]
        if kind == "sqrt":
            return self._power(values[0], sp.S.Half)
        if kind == "log":
            return self._logarithm(values[0])
        if kind in ("factorial", "binomial"):
            return self._as_product(values[0], values[1] if kind == "binomial" else None, bindings)
        return FUNCTIONS[kind](*values, evaluate=all(value.is_Rational for value in values))

    def _require_general(self, what: str) -> None:
        if not self.scope.general:
            raise InputError(
                f"{what} is not allowed, since only rational functions are. "
                "Use a new parameter in its place, or write the terms out."
            )

    # Names

    def _name(self, node: Node, bindings: Bindings) -> sp.Expr:
        """A variable, or else a defined name, or else a parameter."""
        name = key(node.text)
        if name in bindings:
            if bindings[name] is None:
                raise InputError(f"{name} is not the state here, which the left side names. Use one name for it.")
            return bindings[name]
        if name in self.scope.definitions:
            value = self._call(name, ())
            for state in self.scope.states:
                if bindings.get(key(state.name)) in self._sum_variables and value.has(state):
                    raise InputError(
                        f"{name} depends on {state}, which here is both the state and the variable of a sum. Define it "
                        f"as {name}({state}), or sum over another letter."
                    )
            return value
        if self.scope.find(node.text) is None:
            if "'" in name and node.value is None:
                raise InputError(undeclared_function(spell(name)))
            if node.value is None:
                euler.refuse_e_as_name(name, self.scope)
            self._new_parameters.add(name)
            self._refuse_variable_outside_sum(name)
        return self.scope.resolve(node.text if node.value is None else node.value)

    def _refuse_variable_outside_sum(self, name: str) -> None:
        if name in self._new_parameters and name in self._summed_names:
            raise InputError(f"{name} is the variable of a sum, and is unbound outside it. Check the brackets.")

    def _variables(self, bindings: Bindings) -> set[sp.Symbol]:
        """The Symbols here that are no parameters: the state, and the variables of sums and definitions."""
        bound = {symbol for value in bindings.values() if value is not None for symbol in value.free_symbols}
        return {*self.scope.states, *self._sum_variables, *(bound - set(self.scope.symbols))}

    def _fresh_variable(self, name: str, avoided: set[sp.Symbol]) -> sp.Symbol:
        """A Symbol for the variable of a sum: with this name if it is free, and else with a number below it."""
        taken = {key(symbol.name) for symbol in avoided | self._variables(self.state_names)}
        names = itertools.chain([spell(name)], (f"{spell(name)}_{i}" for i in itertools.count(1)))
        return sp.Symbol(next(name for name in names if key(name) not in taken and not self.scope.knows(name)))

    def _bracket_after_name(self, name: str, inside: sp.Expr, bindings: Bindings) -> sp.Expr:
        """The bracket is a factor, unless it holds only a shifted state: `c(h + 1)` looks like a function's value."""
        shift, rest = inside.as_coeff_Add()
        is_shifted_state = shift.is_Integer and set(sp.Add.make_args(rest)) <= self._variables(bindings)
        if is_shifted_state and key(name) not in self.scope.definitions:
            raise InputError(undeclared_function(spell(name)))
        return inside

    # Arithmetic

    def _keeping_roots(self, result: sp.Expr, operands: Sequence[sp.Expr]) -> sp.Expr:
        return with_cancelled_roots(result, operands) if self._has_roots else result

    def _add_or_multiply(self, node: Node, bindings: Bindings) -> sp.Expr:
        is_sum = node.kind == "add"
        dots = [i for i, arg in enumerate(node.args) if arg == DOTS or (is_sum and arg.args[-1:] == (DOTS,))]
        if dots and self.scope.general:
            return self._with_dots(node, dots, bindings)
        parts = [self.value(arg, bindings) for arg in node.args]
        coefficients = [number for part in parts if (number := part.as_coeff_Mul()[0]).is_Rational]
        if is_sum:
            guard_digits({number.q for number in coefficients})
        else:
            guard_digits(whole for number in coefficients for whole in (number.p, number.q))
        return self._keeping_roots(sp.Add(*parts) if is_sum else sp.Mul(*parts), parts)

    def _with_dots(self, node: Node, places: list[int], bindings: Bindings) -> sp.Expr:
        """A sum or product that has dots at these places. In a sum they may have a minus, if the next term has too."""
        is_sum, place = node.kind == "add", places[0]
        before, dots, after = node.args[:place], node.args[place], node.args[place + 1 :]
        signs_differ = is_sum and len({_has_minus(arg) for arg in (dots, *after[:1])}) > 1
        if len(places) > 1 or len(dots.args) > 2 or signs_differ:
            raise InputError("it is not clear what the dots stand for. Write \\sum or \\prod.")
        if dots != DOTS and dots.args[0].value != -1:
            raise InputError("a term ends in dots. Write it in full.")
        sign = [sp.S.NegativeOne] if _has_minus(node) else []  # the minus of a product is no part of its pattern
        first_few = [self.formula(self.value, arg, bindings) for arg in before[len(sign) :]]
        last_few = [self.formula(self.value, arg, bindings) for arg in after]
        written = [formula.value for formula in (*first_few, *last_few)]
        counter = self._fresh_variable("k", sp.Tuple(*written).free_symbols)
        parts = fill_in_dots(
            sp.Sum if is_sum else sp.Product, written[: len(first_few)], written[len(first_few) :], counter
        )
        for value, divisors in (*first_few, *last_few):
            if value in parts:
                self._divisors += divisors
        for pattern in (part for part in parts if part not in written):
            bases = [power.base for power in pattern.function.atoms(sp.Pow) if power.exp.is_negative]
            self._divisors += [sp.Product(base, *pattern.limits) for base in bases]
        return sp.Add(*parts) if is_sum else sp.Mul(*sign, *parts)

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        guard_power(base, exponent, self.scope.general)
        if exponent.is_negative:
            if base == 0:
                raise InputError("it divides by zero. Check the denominator.")
            if not base.is_Rational:
                self._divisors.append(base)
        elif not exponent.is_number and not (base.is_Rational and base != 0):
            self._divisors.append(sp.Piecewise((base, sp.Lt(exponent, 0, evaluate=False)), (1, True)))
        if exponent.is_Rational and not exponent.is_Integer and base.is_number and base.is_negative:
            raise InputError("it takes a root of a negative number. Check the sign.")
        if not exponent.is_Integer and is_root(sp.Pow(base, exponent, evaluate=False)):
            self._has_roots = True
        return self._keeping_roots(sp.Pow(base, exponent), [base, exponent])

    def _power_of_e(self, node: Node, bindings: Bindings) -> sp.Expr:
        base, above = node.args
        is_known = self.scope.knows(base.text)
        exponent = self.value(above, bindings) if is_known else self._argument_of_exponential(above, bindings)
        if not is_known and euler.is_eulers_number(node, exponent, self.scope):
            return self._exponential(exponent)
        euler.refuse_power_of_parameter(exponent, self.scope)
        return self._power(self.value(base, bindings), exponent)

    def _argument_of_exponential(self, node: Node, bindings: Bindings) -> sp.Expr:
        """In a finite arm, a new name here is the rate of an exponential parameter, and does not become a parameter."""
        scope = self.scope
        rates = {name: parameter.rate for name, parameter in scope.exponentials.items()}
        if not (scope.general or scope.closed):
            rates |= {name: sp.Symbol(name) for name in sorted(free_names(node)) if not scope.knows(name)}
        return self.value(node, {**rates, **bindings})

    def _exponential(self, value: sp.Expr) -> sp.Expr:
        """In a rule it is SymPy's exponential. In a finite arm, and in a claim about one, it is a parameter's power."""
        scope = self.scope
        guard_power(sp.E, value, general=True)
        if not scope.general:
            for rate in sort_symbols(value.free_symbols):
                if key(rate.name) not in scope.exponentials:
                    scope.add_exponential(ExponentialParameter.fitting(rate, value))
        parameters = {parameter.rate: parameter for parameter in scope.exponentials.values()}
        if not scope.allows_exp_and_log or value.has(*parameters):
            has_others = value.has(*set(scope.symbols).difference(scope.states))
            powers = None if has_others else as_powers(value, parameters)
            if powers is None:
                raise InputError(
                    "this exp is not allowed, since only rational functions are, and whole powers of one exponential "
                    "for each rate, such as exp(-q). Use a new parameter in its place."
                )
            return powers.xreplace({p.symbol: scope.resolve(p.symbol.name) for p in parameters.values()})
        return self._keeping_roots(exponential(value), [value])

    def _logarithm(self, value: sp.Expr) -> sp.Expr:
        """A logarithm has no value unless its argument is positive. That is recorded as a divisor which is 0 there."""
        if not self.scope.allows_exp_and_log:
            raise InputError("log is not allowed. Use a new parameter in its place, or write the terms out.")
        if value.is_Rational and value <= 0:
            raise InputError("it takes the logarithm of a number that is not positive. Check the sign.")
        if not all(self._is_evidently_positive(part.as_base_exp()[0]) for part in sp.Mul.make_args(value)):
            self._divisors.append(piecewise([(sp.S.One, compare(value, ">", sp.S.Zero)), (sp.S.Zero, sp.true)]))
        return logarithm(value)

    def _is_evidently_positive(self, value: sp.Expr) -> bool:
        """Whether it exceeds 0, or something that is known not to be negative here, by a positive number."""
        return any((gap := value - least).is_Rational and gap > 0 for least in (sp.S.Zero, *self._nonnegative))

    def _as_product(self, n: sp.Expr, chosen: sp.Expr | None, bindings: Bindings) -> sp.Expr:
        """n!, or the binomial coefficient of n and `chosen`. Below 0 the first has no value, and the second is 0."""
        count = n if chosen is None else chosen
        if count.is_number and not (count.is_Integer and count >= 0):
            raise InputError(
                f"a factorial or binomial coefficient needs one of 0, 1, 2, ..., and not {count}. Check it."
            )
        k = self._fresh_variable("k", self._variables(bindings) | n.free_symbols | count.free_symbols)
        product = sp.Product(k if chosen is None else (n - k + 1) / k, (k, 1, count))
        rows = [(product, compare(count, ">=", sp.S.Zero))]
        return piecewise(rows if chosen is None else [*rows, (0, sp.true)])

    def _over_range(self, node: Node, bindings: Bindings) -> sp.Expr:
        """A sum, product, maximum or minimum."""
        name, (term_tree, low_tree, high_tree) = key(node.text), node.args
        self._summed_names.add(name)
        self._refuse_variable_outside_sum(name)
        low, high = self.value(low_tree, bindings), self.extended_value(high_tree, bindings)
        if any(limit.is_number and not (limit.is_Integer or limit == sp.oo) for limit in (low, high)):
            raise InputError(f"a limit of the {NOUNS[node.kind]} over {node.text} is not a whole number. Check it.")
        variable = self._fresh_variable(node.text, self._variables(bindings))
        ranges = directed_ranges(low, high, self._nonnegative) if node.value is SYMPY_LIMITS else [(1, low, high)]
        self._sum_variables.append(variable)
        with self.assuming(_is_between(variable, *ranges[0][1:]) if len(ranges) == 1 else sp.true):
            term, divisors = self.formula(self.value, term_tree, {**bindings, name: variable})
        self._sum_variables.pop()
        for direction, first, last in ranges:
            divided_by = [*divisors, term] if direction < 0 and node.kind == "Product" else divisors
            self._divisors += [sp.Product(divisor, (variable, first, last)) for divisor in divided_by]
        if node.kind in ("Max", "Min"):
            return (Maximum if node.kind == "Max" else Minimum)(term, variable, low, high)
        result = over_ranges(sp.Sum if node.kind == "Sum" else sp.Product, term, variable, ranges)
        # SymPy moves cases to the front of a term, even out of an inner sum whose variable their conditions have.
        if escaped := result.free_symbols - sp.Tuple(term, low, high).free_symbols:
            raise InputError(
                f"the cases in its inner sum or product over {min(map(str, escaped))} depend on {node.text} too, "
                "which is not supported. Split the inner range where the case changes."
            )
        return result

    # Functions, and the definitions of `where`

    def _call(self, name: str, arguments: tuple[sp.Expr, ...]) -> sp.Expr:
        """A function's value: by the first of its definitions that fits the arguments, or else left unspecified."""
        declared, clauses = self.scope.declared(name), self.scope.definitions.get(key(name), ())
        if not clauses and declared is None:
            raise InputError(undeclared_function(name))
        if key(name) in self._earlier_terms and len(arguments) == 1 and not arguments[0].is_Integer:
            return self._earlier_terms[key(name)].setdefault(arguments[0], sp.Dummy())
        cases: list[GuardedValue] = []
        for clause in clauses:
            if len(clause.arguments) != len(arguments):
                raise InputError(f"{spell(name)} is defined as {clause.key}. Give it as many arguments.")
            fits = self._where_clause_fits(clause, arguments)
            if fits != sp.false:
                before = self._divisors, self._nonnegative, [*self._open_calls], [*self._sum_variables]
                try:
                    cases.append(GuardedValue(fits, self._expand(name, clause, arguments)))
                except SelfReference:
                    self._divisors, self._nonnegative, self._open_calls, self._sum_variables = before
                    if not self._may_be_recurrence(name, clause):
                        raise
                    solved = self._solve_recurrence(name, clauses, arguments[0])
                    return self._first_that_applies([solved] if len(clauses) == 2 else [*cases, solved])
            if fits == sp.true:
                return self._first_that_applies(cases)
        if declared is not None:
            self._require_general(f"the function {declared}")
            cases.append(GuardedValue(sp.true, Formula(sp.Function(declared)(*arguments))))
        if not cases:
            raise InputError(f"{spell(name)} is not defined at {', '.join(map(str, arguments))}. Add it to `where`.")
        return self._first_that_applies(cases)

    def _may_be_recurrence(self, name: str, clause: Clause) -> bool:
        """Whether this is the general formula of a sequence with initial values, at its outermost call."""
        is_open = any(other == key(name) for other, _ in self._open_calls)
        is_general = [isinstance(argument, str) for argument in clause.arguments] == [True]
        return self.scope.general and is_general and not is_open and len(self.scope.definitions[key(name)]) > 1

    def _solve_recurrence(self, name: str, clauses: Sequence[Clause], argument: sp.Expr) -> GuardedValue:
        """The value of a sequence by `first_order`, with the condition that the recurrence reaches the argument.

        The right side is evaluated once, at a new variable, with a Symbol in place of each term of the sequence itself.
        """
        *initial_clauses, general = clauses
        counter = self._fresh_variable("j", argument.free_symbols)
        inner = self._fresh_variable("i", {counter, *argument.free_symbols})
        self._earlier_terms[key(name)] = {}
        self._sum_variables += [counter, inner]
        right_side, divisors = self._expand(name, general, (counter,))
        del self._sum_variables[-2:]
        earlier = self._earlier_terms.pop(key(name))
        steps = [counter - place for place in earlier]
        parts = linear_parts(right_side, *earlier.values()) if steps in ([1], [-1]) else None
        if parts is None or sp.Tuple(*divisors).has(*earlier.values()):
            raise InputError(
                f"where, {general.key}: {spell(name)} is defined by itself, and a recurrence must be linear in the one "
                f"term before or after, as in {spell(name)}(k) = a(k) {spell(name)}(k - 1) + b(k). Otherwise give it "
                "in closed form, or as a sum or product."
            )
        start = self._start_of_recurrence(name, initial_clauses, step := int(steps[0]))
        initial, initial_divisors = self._expand(name, start.clause, (start.place,))
        recurrence = LinearRecurrence(counter, inner, step, start.place, initial, *parts)
        value = recurrence.at(argument)
        if value.free_symbols & {counter, inner}:  # SymPy has moved cases out of an inner product
            raise InputError(
                f"where, {general.key}: its factor has cases. Give the values before them as initial ones."
            )
        on_the_way = (sp.Product(divisor, (counter, *recurrence.steps(start.place, argument))) for divisor in divisors)
        is_reached = compare(argument, ">=" if step > 0 else "<=", start.place)
        return GuardedValue(is_reached, Formula(value, (*initial_divisors, *on_the_way)))

    def _start_of_recurrence(self, name: str, clauses: Sequence[Clause], step: int) -> InitialValue:
        """The last of the initial values, in the direction of the recurrence. They must be at consecutive arguments."""
        trees = [(tree, clause) for clause in clauses for tree in clause.arguments if isinstance(tree, Node)]
        given = [InitialValue(self.value(tree, self.state_names), clause) for tree, clause in trees]
        by_offset = {step * (initial.place - given[0].place): initial for initial in given}
        is_whole = all(offset.is_Integer for offset in by_offset)
        if not is_whole or max(by_offset) - min(by_offset) != len(given) - 1:
            raise InputError(
                f"where: the initial values of {spell(name)} have a gap. Give them at consecutive numbers."
            )
        return by_offset[max(by_offset)]

    def _where_clause_fits(self, clause: Clause, arguments: tuple[sp.Expr, ...]) -> sp.Basic:
        """The condition that the arguments equal the special values of a clause, such as the 1 of phi(1)."""
        pairs = zip(clause.arguments, arguments, strict=True)
        special = [(given, self.value(tree, self.state_names)) for tree, given in pairs if isinstance(tree, Node)]
        return sp.And(*(compare(given, "==", value) for given, value in special))

    def _expand(self, name: str, clause: Clause, arguments: tuple[sp.Expr, ...]) -> Formula:
        """The right side of a clause at these arguments. An error names the innermost clause that it is in."""
        bindings = {state: value for state, value in self.state_names.items() if value is not None}
        pairs = zip(clause.arguments, arguments, strict=True)
        bindings |= {variable: given for variable, given in pairs if isinstance(variable, str)}
        try:
            with self._open_call(key(name), arguments):
                return self.formula(self.value, definition_tree(clause.body, self.scope, bindings), bindings)
        except InputError as error:
            if str(error).startswith("where, "):
                raise
            raise type(error)(f"where, {clause.key}: {error}") from None

    @contextlib.contextmanager
    def _open_call(self, name: str, arguments: tuple[sp.Expr, ...]) -> Iterator[None]:
        """A definition may call itself only at other whole numbers, as F(4) = 4 F(3) does, so that it can end."""
        earlier = [given for other, given in self._open_calls if other == name]
        if arguments in earlier or (earlier and not all(argument.is_Integer for argument in arguments)):
            raise SelfReference(
                f"{name} is defined by itself. Give it in closed form, or as a sum or product"
                + (f", or give a recurrence with an initial value, such as {name}(0)." if arguments else ".")
            )
        if len(self._open_calls) > limits.NESTING:
            raise LimitError(f"its definitions are nested more than {limits.NESTING} deep. Flatten them.")
        self._open_calls.append((name, arguments))
        yield
        self._open_calls.pop()

    def _count_expanded_node(self) -> None:
        if self._open_calls:
            self._expanded_nodes += 1
            if self._expanded_nodes > limits.allowed(MOST_EXPANDED_NODES):
                raise LimitError("with its definitions put in, it is too long. Use fewer levels of `where`.")

    # Cases and conditions

    def _cases(self, node: Node, bindings: Bindings) -> sp.Expr:
        """Cases inside a formula. Where two "if" rows both apply and their values differ, the result is nan."""
        cases: list[GuardedValue] = []
        conflicts = []
        for row in sorted(node.args, key=lambda row: row.kind == "else"):
            if row.kind != "if" and any(case.condition == sp.true for case in cases):
                continue
            condition = sp.true if row.kind == "else" else self.logic(row.args[1], bindings)
            if condition == sp.false:
                continue
            not_earlier = [] if row.kind == "if" else [negation(case.condition) for case in cases]
            with self.assuming(sp.And(condition, *not_earlier)):
                formula = self.formula(self.extended_value, row.args[0], bindings)
            if row.kind == "if":
                conflicts += [
                    condition & case.condition & compare(case.formula.value, "!=", formula.value)
                    for case in cases
                    if not disjoint(condition, case.condition)
                ]
            cases.append(GuardedValue(condition, formula))
        conflict = sp.Or(*conflicts)
        if sum(row.kind == "else" for row in node.args) > 1 or conflict == sp.true:
            raise InputError("two rows of its cases apply at once, and differ. Make their conditions exclusive.")
        if not cases:
            raise InputError("none of its cases applies. Add a row, or 'otherwise'.")
        return self._first_that_applies(
            cases if conflict == sp.false else [GuardedValue(conflict, Formula(sp.nan)), *cases]
        )

    def _first_that_applies(self, cases: Sequence[GuardedValue]) -> sp.Expr:
        """The value of the first case whose condition holds. A case's divisors count only where it applies."""
        if cases[0].condition == sp.true:
            self._divisors += cases[0].formula.divisors
            return cases[0].formula.value
        self._require_general("a formula by cases")
        for i, (condition, formula) in enumerate(cases):
            earlier = [(sp.S.One, case.condition) for case in cases[:i]]
            self._divisors += [
                piecewise([*earlier, (divisor, condition), (1, sp.true)]) for divisor in formula.divisors
            ]
        return piecewise([(formula.value, condition) for condition, formula in cases])

    def logic(self, node: Node, bindings: Bindings, negated: bool = False) -> sp.Basic:
        """A condition, or its opposite, made of relations, And and Or. Each "not" is moved in to the relations."""
        if node.kind == "relation":
            if only_says_finite(node):
                return sp.S(not negated)
            left, right = (self.value(side, bindings) for side in self.sides(node, bindings))
            return compare(left, NEGATED[node.text] if negated else node.text, right)
        if node.kind in ("not", "group", "consecutive"):
            self.require_consecutive(node, bindings)
            return self.logic(node.args[0], bindings, negated != (node.kind == "not"))
        if node.kind not in ("and", "or", "chain"):
            raise InputError("it is not a condition. Give an inequality such as '0 < p < 1'.")
        connective = sp.Or if (node.kind == "or") != negated else sp.And
        return connective(*(self.logic(part, bindings, negated) for part in node.args))

    def sides(self, relation: Node, bindings: Bindings) -> tuple[Node, ...]:
        """The two sides of a relation. If exp(-q) is a parameter, q > 0 is restated as 1 > exp(-q)."""
        for order in (1, -1):
            name, number = relation.args[::order]
            parameter = self.scope.exponentials.get(key(name.text)) if name.kind == "name" else None
            if parameter and key(name.text) not in bindings and number == constant(0):
                return (constant(1), Node("name", text=parameter.symbol.name))[::order]
        return relation.args

    def require_consecutive(self, node: Node, bindings: Bindings) -> None:
        """If this is a node such as `i = 1, 2, ..., n`, the values on each side of the dots must rise by 1."""
        for items in node.args[1:] if node.kind == "consecutive" else ():
            values = (self.value(item, bindings) for item in items.args)
            if any(second - first != 1 for first, second in itertools.pairwise(values)):
                raise InputError("the values beside the dots do not rise by 1. Write a range such as '0 <= i <= n'.")


def _has_minus(node: Node) -> bool:
    return node.kind == "mul" and node.args[0].value == -1


def _is_between(variable: sp.Symbol, first: sp.Expr, last: sp.Expr) -> sp.Basic:
    bounds = ((">=", first), ("<=", last))
    return sp.And(*(sp.Rel(variable, bound, op, evaluate=False) for op, bound in bounds if not bound.is_infinite))


def definition_tree(body: str | Node, scope: Scope, variables: Collection[str]) -> Node:
    """The tree of the right side of a definition whose arguments are these variables."""
    if isinstance(body, Node):
        return body
    grammar = Statements(body, scope, variables)
    node = grammar.expression()
    grammar.ending()
    return node
