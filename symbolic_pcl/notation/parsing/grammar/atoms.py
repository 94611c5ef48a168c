r"""The rules for the smallest parts of a formula.

atom      = number | name | "\infty" | function arguments | function "_" subscript | operator arguments
          | "(" expression ")" | "|" sum "|" | ("\frac" | "\binom") argument argument | "\sqrt" argument
          | ("sum" | "prod") "(" expression "," name "," sum "," sum ")" | "\mathbb{1}_{" logic "}" | cases | piecewise
          | ("log" | "ln") ["_" argument] (arguments | power) | "exp" arguments
argument  = "{" expression "}" | digit | name
arguments = "(" expression {"," expression} ")"
"""

import re

import sympy as sp

from .... import limits
from ....algebra.names import key, spell
from ....algebra.real.roots import exact_root
from ....errors import InputError, shorten
from ...data.numerals import from_decimal
from ...syntax import Node, constant
from ...words import split_subscript
from ..ambiguity import formulas as checks
from ..ambiguity.arm_subscripts import note_arm_subscript, without_arm_subscript
from ..cursor import OVER_RANGE
from ..lexer import tokenize
from ..nodes import DOTS, inverse, times
from ..tokens import BINDERS, CLOSERS, NAMES, OPERAND_STARTS, VISIBLE_BRACKETS, Token
from .arithmetic import Arithmetic

ROUNDING_BRACKETS = {"⌊": "floor", "⌈": "ceil"}
NUMBERS_AS_SUBSCRIPT = re.compile(r"\s*(?:0|[1-9][0-9]*)(?:\s*[,_]\s*[0-9]+)*\s*")
"""As in f_3, f_{1,2} and f_1_2."""


class Atoms(Arithmetic):
    def atom(self) -> Node:
        self.split_word()
        kind = self.token.kind
        if kind == "number":
            return constant(from_decimal(self.take().text))
        if kind in NAMES:
            return self._name_or_call()
        if kind == "begin" or self.sees(r"\{", "begin") or self.sees(r"\{", "{", "begin"):
            return self.cases()
        if self.skip("piecewise"):
            return self.piecewise()
        if kind in CLOSERS:
            return self._bracket()
        if kind in ("infinity", "undefined"):
            return Node(kind, text=self.take().text)
        if kind not in (*OPERAND_STARTS, "root", "|") or kind in (*BINDERS, "comparison"):
            self.fail("a number, a name or a bracket")
        return self._command()

    def _command(self) -> Node:
        """A command or a built-in function, with its arguments."""
        kind, text, _, _ = self.take()
        if kind == "frac":
            return Node("mul", (self.argument(), inverse(self.argument())))
        if kind == "indicator":
            return self._indicator()
        if kind == "root":
            return self._algebraic_number()
        if kind == "log":
            return self._logarithm(text)
        if kind == "exp":
            return self._exponential()
        if not self.scope.general:
            raise self.not_allowed({"radical": "sqrt", "|": "abs"}.get(kind, kind))
        if kind == "binomial":
            return Node(kind, (self.argument(), self.argument()))
        if kind == "radical":
            return self._radical(text)
        if kind == "|":
            return self._absolute_value()
        if kind in ("sum", "prod"):
            return self._sum_as_call("Sum" if kind == "sum" else "Product")
        arguments, takes_several = self.arguments(), kind in ("min", "max")
        if (len(arguments) > 1) != takes_several:
            count = "two or more values" if takes_several else "one value"
            raise InputError(f"{kind} takes {count}. Check its bracket.")
        return Node(kind, arguments)

    def enclosed(self) -> Node:
        """The one expression in a bracket of any shape."""
        closer = CLOSERS[self.take().kind]
        outside = self.in_condition, self.in_bars
        self.in_condition = self.in_bars = False
        inside = self.expression()
        self.in_condition, self.in_bars = outside
        self.expect(closer)
        return inside

    def _bracket(self) -> Node:
        opener, before = self.token.kind, self.previous
        inside = self.enclosed()
        if opener == "{":
            checks.warn_of_invisible_brackets(self, before, inside)
        return Node(ROUNDING_BRACKETS.get(opener, "group"), (inside,))

    def _absolute_value(self) -> Node:
        outside, self.in_bars = self.in_bars, True
        inside = self.sum()
        self.in_bars = outside
        self.expect("|")
        return Node("abs", (inside,))

    def argument(self) -> Node:
        r"""One argument of a command. Without braces TeX takes a single character, as in \frac12 and \frac h2."""
        self.split_word()
        token = self.token
        ends_in_digits = token.kind != "quoted" and re.fullmatch("[A-Za-z0-9][0-9]+", token.text)
        if ends_in_digits and (token.kind == "number" or self._cannot_be_name(token.text)):
            self.replace_token(token._replace(text=token.text[0]), Token("number", token.text[1:], token.position + 1))
        if token.kind not in ("number", "{", *NAMES):
            self.fail("'{'")
        return self.enclosed() if token.kind == "{" else self.atom()

    def _cannot_be_name(self, text: str) -> bool:
        head, _ = split_subscript(text)
        return self.scope.closed and not (self.is_known(text) or self.scope.is_function(head))

    def _exponential(self) -> Node:
        r"""What follows the name in exp(x) or \exp\{x\}."""
        if self.token.kind not in (*VISIBLE_BRACKETS, "{") or len(arguments := self.arguments()) != 1:
            raise InputError("exp takes one value, in brackets. Write exp(x).")
        return Node("exp", arguments)

    def _logarithm(self, name: str) -> Node:
        r"""What follows the `name` in log(x), log(x, b), \ln x or \log_b x. With no base, it is the natural one."""
        if not self.scope.allows_exp_and_log:
            raise self.not_allowed(name.removeprefix("\\"))
        bases: tuple[Node, ...] = (self.argument(),) if self.skip("_") else ()
        if self.token.kind in (*VISIBLE_BRACKETS, "{"):
            is_in_braces = self.sees("{")  # as SymPy prints it, and then a power is one of the logarithm
            value, *more = self.arguments()
            bases += tuple(more)
            is_unclear = self.token.text == "^" and name.startswith("\\") and not is_in_braces
        else:
            value = self.power()
            following = self.ahead() if self.token.kind in ("*", "/") else self.token
            is_unclear = following.kind != "log" and (self.token.kind in ("*", "/") or self._factor_follows())
        if is_unclear:
            raise InputError("it is not clear where the logarithm ends. Add brackets, as in log(x y) or (log(x))^2.")
        if len(bases) > (0 if name.endswith("ln") else 1):
            raise InputError("a logarithm takes one value, and log may take a base. Write log(x) or log(x, b).")
        if bases == (Node("name", text="e"),):
            if self.is_known("e"):
                raise InputError("the base e could be Euler's number or your own e. Write ln(x), or log(x)/log(e).")
            bases = ()
        return times([Node("log", (value,)), *(inverse(Node("log", (base,))) for base in bases)])

    def _radical(self, sign: str) -> Node:
        if self.sees("["):
            degree = self.ahead().text
            if not (self.sees("[", "number", "]", "{") and degree.isdigit() and degree.strip("0")):
                raise InputError("the degree of a root is not a whole number. Write it as a power, such as x^(1/3).")
            exponent = inverse(self.enclosed())
            return Node("pow", (self.enclosed(), exponent))
        if self.token.kind in ("(", "{"):
            return Node("sqrt", (self.enclosed(),))
        radicand = self.argument()
        if sign == "√":
            checks.refuse_unclear_root(self)
        return Node("sqrt", (radicand,))

    def arguments(self) -> tuple[Node, ...]:
        """Expressions in a bracket, with commas between them. SymPy puts braces around the bracket."""
        if self.token.kind not in CLOSERS or self.token.kind in ROUNDING_BRACKETS:
            self.fail("a bracket")
        opens_twice = self.sees("{") and self.ahead().kind in VISIBLE_BRACKETS
        if opens_twice and self.ahead(self.steps_to_closer() - 1).kind in (")", r"\}"):
            self.take()
            with self.deeper():
                found = self.arguments()
            self.expect("}")
            return found
        closer = CLOSERS[self.take().kind]
        found = self.expressions()
        if self.token.text == ":" or DOTS in found:
            raise InputError(f"a set or a list with dots is not read as arguments. {OVER_RANGE}")
        self.expect(closer)
        return found

    def expressions(self) -> tuple[Node, ...]:
        found = [self.expression()]
        while self.skip(","):
            found.append(self.expression())
        return tuple(found)

    def _indicator(self) -> Node:
        self.skip("_")
        if self.token.kind not in CLOSERS:
            self.fail("a condition in brackets")
        closer = CLOSERS[self.take().kind]
        condition = self.logic()
        self.expect(closer)
        return Node("cases", (Node("if", (constant(1), condition)), Node("else", (constant(0),))))

    def _sum_as_call(self, kind: str) -> Node:
        """The bracket of `sum(term, j, a, b)`, `sum(term, j = a..b)` or `Sum(term, (j, a, b))`, or of a product."""
        self.expect("(")
        variables = self._variables_after_term()
        count_outside = len(self.variables)
        self.variables += variables
        node = self.expression()
        for _ in range(max(len(variables), 1)):
            self.expect(",")
            is_tuple = self.skip("(")
            variable = self.variable()
            is_equation = self.token.text == "=" and self.skip("relation")
            if not is_equation:
                self.expect(",")
            low = self.sum()
            self.expect("dots" if is_equation else ",")
            node = Node(kind, (node, low, self.sum()), variable)
            if is_tuple:
                self.expect(")")
        del self.variables[count_outside:]
        self.expect(")")
        return Node("group", (node,))

    def _variables_after_term(self) -> list[str]:
        """Look ahead for the variables of a sum, which must be known while its term is read."""
        commas = [steps for steps in self.same_level() if self.ahead(steps).kind == ","]
        if not commas:
            return []
        if self.ahead(commas[0] + 1).kind != "(":
            return [key(self.ahead(commas[0] + 1).text)]
        return [key(self.ahead(comma + 2).text) for comma in commas if self.ahead(comma + 1).kind == "("]

    def variable(self) -> str:
        """A name that is being introduced, and so is not looked up."""
        if self.token.kind not in NAMES:
            self.fail("the name of a variable")
        return self.scope.without_variant(self.take().text)

    def _algebraic_number(self) -> Node:
        """In a stored result, root(k, a0, a1, ...) is the real root number k, counted from 0, of a0 + a1 x + ...."""
        self.expect("(")
        numbers: list[sp.Expr] = []
        while not numbers or self.skip(","):
            sign = -1 if self.skip("-") else 1
            numbers.append(sign * from_decimal(self.take().text) if self.sees("number") else sp.nan)
        if not all(number.is_Integer for number in numbers) or len(numbers) > limits.DEGREE or not self.skip(")"):
            raise InputError("root(...) takes whole numbers: the root's position, then the coefficients.")
        position, *coefficients = (number.p for number in numbers)
        return constant(exact_root(tuple(coefficients), position))

    def _name_or_call(self) -> Node:
        token = self.take()
        name = token.text if token.kind == "quoted" else self.scope.without_variant(token.text)
        is_called = self.token.kind in VISIBLE_BRACKETS or self.sees("{", "(")
        if token.kind != "quoted" and (plain := without_arm_subscript(name, self, is_called)):
            note_arm_subscript(name, self.scope)
            name = plain
        if key(name) in self.variables:
            return Node("name", text=name)
        if self.scope.is_function(name) and (call := self._call(name)):
            return call
        if token.kind == "quoted":  # with its Symbol, a prime needs no definition, and e is no constant
            return Node("name", text=name, value=sp.Symbol(spell(name)) if "'" in name or name == "e" else None)
        return self._call_by_subscript(name, token) or Node("name", text=name)

    def _call(self, name: str) -> Node | None:
        """The value of a function whose name has been taken. Without an argument, the name must be a parameter too."""
        if self.token.kind in VISIBLE_BRACKETS or self.sees("{", "("):
            checks.refuse_call_of_parameter(self, name)
            return Node("call", self.arguments(), name)
        if self.scope.is_value(name):
            return None
        if self._sees_power_of_call():
            self.take()
            exponent = self.enclosed()
            return Node("pow", (Node("call", self.arguments(), name), exponent))
        advice = " A power goes after the argument, and a label in the name." if self.sees("^") else ""
        raise InputError(f"{spell(name)} is a function. Give its argument, as in {spell(name)}(i).{advice}")

    def _sees_power_of_call(self) -> bool:
        r"""Whether `^{2}{\left(h \right)}` follows a function's name. That is how SymPy prints a power of f(h)."""
        if not self.sees("^", "{"):
            return False
        after_exponent = max(self.same_level(2)) + 1
        brace, bracket = self.ahead(after_exponent), self.ahead(after_exponent + 1)
        return brace.kind == "{" and bracket.kind == "(" and bracket.space == r"\left"

    def _call_by_subscript(self, name: str, token: Token) -> Node | None:
        """`f_{i+1}` as f(i + 1). There is no call if the subscript is only a label, as in `c_a`."""
        scope = self.scope
        head, subscript = split_subscript(name)
        if not subscript or key(name) in scope.definitions:
            return None
        words = {key(word) for word in re.findall(r"\\?[^\W\d_]+'*", subscript)}
        varies = any(word in self.variables or set(word) <= set(self.variables) for word in words)
        is_numbered = NUMBERS_AS_SUBSCRIPT.fullmatch(subscript)
        if scope.is_function(head) and (varies or is_numbered or not scope.is_value(name)):
            arguments = subscript.replace("_", ",") if is_numbered else subscript
            return Node("call", self._subscript_as_arguments(arguments, token), head)
        if varies and scope.general and not scope.is_value(name):
            raise InputError(
                f"{spell(head)} is not a declared function, but its subscript in {shorten(name)} varies. Name it in "
                "`functions`, define it in `where`, or give the parameter another name."
            )
        return None

    def _subscript_as_arguments(self, subscript: str, name: Token) -> tuple[Node, ...]:
        """The lexer left the subscript in one piece with the name. Its tokens are inserted here, in a bracket."""
        *inside, _ = (token._replace(position=name.position) for token in tokenize(subscript, self.scope))
        checks.refuse_run_together_subscript(self, name, subscript, inside)
        self.replace_token(name._replace(kind="("), *inside, name._replace(kind=")"), self.token)
        return self.arguments()
