"""An index has the same value after it is printed, by us or by SymPy, and read back."""

import dataclasses
import functools
import os
import random

import pytest
import sympy as sp

import symbolic_pcl as pcl
from symbolic_pcl.errors import ReadingWarning
from symbolic_pcl.notation.claimed import read_claim
from symbolic_pcl.notation.printing.printer import to_text
from symbolic_pcl.notation.scope import Scope
from symbolic_pcl.views.latex.formulas import LatexPrinter

pytestmark = pytest.mark.filterwarnings("error::symbolic_pcl.errors.ReadingWarning")
SEEDS = 40 * int(os.environ.get("PCL_TEST_SCALE", "1"))
i, j, k, n = sp.symbols("i j k n")
PARAMETERS = dict(
    zip(sp.symbols("beta lambda mu c C_0 rate"), map(sp.Rational, ["2/3", "5", "7/2", "3", "11", "13/4"]), strict=True)
)
FUNCTIONS = {name: sp.Function(name) for name in ("f", "That", "Kbar", "Ctilde", "nu", "cost", "T_1")}
PRINTERS = {
    "our text": to_text,
    "our LaTeX": lambda expr: LatexPrinter(str)(expr),
    "our LaTeX, in short lines": lambda expr: LatexPrinter(str, room=16)(expr),
    "str": str,
    "sympy.latex": sp.latex,
}


def scope():
    return Scope([*PARAMETERS, n], closed=True, general=True, states=[i], functions=FUNCTIONS, span=(sp.S.Zero, n))


def random_formula(draw, counters, depth):
    """A formula whose divisors and radicands are positive, and whose sums have their limits in order."""
    counter, parameter = draw.choice(counters), draw.choice(list(PARAMETERS))
    function = draw.choice(list(FUNCTIONS.values()))
    positive = draw.choice([parameter, counter + 1, parameter + counter, function(counter + draw.randint(-1, 1))])
    if not depth:
        return draw.choice([positive, positive, counter, n - i, sp.Rational(draw.randint(1, 9), draw.randint(1, 3))])

    def part(*more):
        return random_formula(draw, [*counters, *more, *more], depth - 1)

    def repeated():
        kind = draw.choice([sp.Sum, sp.Sum, sp.Product])
        if j in counters:
            return part() if k in counters else kind(k + part(k), (k, 0, j))
        if draw.random() < 0.2:
            return kind(function(j + k) * parameter**k, (k, 0, j), (j, 1, i))
        term = function(j) * part(j)
        return kind(term, (j, *draw.choice([(0, i - 1), (i + 1, n), (1, i)])))

    return draw.choice(
        [
            lambda: part() + part(),
            lambda: part() - part(),
            lambda: part() * part(),
            lambda: -parameter * (counter + 1) * part(),
            lambda: part() / positive,
            lambda: part() * positive ** draw.choice([2, -2, counter, -counter, counter + 1]),
            lambda: part() * positive ** sp.Rational(draw.choice([1, -1, 3]), draw.choice([2, 2, 3])),
            lambda: part() * draw.choice([sp.Min, sp.Max])(counter - 1, draw.choice([0, 2, n - 2])),
            lambda: part() * draw.choice([sp.floor, sp.ceiling, sp.Abs])((counter - 1) / 2),
            lambda: part() + sp.Piecewise((part(), counter < 2), (parameter, True)),
            repeated,
            repeated,
        ]
    )()


def random_index(seed):
    draw = random.Random(seed)
    disjoint = [
        sp.Eq(i, 0) & (n >= 1),
        (sp.Eq(i, n) & (n >= 3) & (n <= 40)) | (sp.Eq(i, 1) & sp.Ne(n, 1)),
        (i >= 2) & (i <= n - 1),
    ]
    conditions = [*draw.sample(disjoint, draw.choice([0, 0, 1, 3])), True]
    values = [random_formula(draw, [i], draw.randint(1, 3)) for _ in conditions]
    if len(values) > 1 and draw.random() < 0.3:
        values[0] = draw.choice([sp.oo, -sp.oo])
    index = sp.Piecewise(*zip(values, conditions, strict=True))
    return random_index(f"after {seed}") if k in index.free_symbols else index  # SymPy can move cases out of a sum


def value_at(expr, point):
    """By SymPy's arithmetic and Python's loops, with a different positive formula for each function."""
    if isinstance(expr, sp.Sum | sp.Product):
        *inner, (counter, low, high) = expr.limits
        term = expr.func(expr.function, *inner) if inner else expr.function
        steps = range(value_at(low, point), value_at(high, point) + 1)
        terms = [value_at(term, point | {counter: sp.Integer(step)}) for step in steps]
        return sp.Add(*terms) if isinstance(expr, sp.Sum) else sp.Mul(*terms)
    if isinstance(expr, sp.Piecewise):
        return next(value_at(value, point) for value, condition in expr.args if value_at(condition, point))
    parts = [value_at(arg, point) for arg in expr.args]
    if expr.func in FUNCTIONS.values():
        return (parts[0] + 2) ** 2 + list(FUNCTIONS.values()).index(expr.func)
    return expr.func(*parts) if parts else point.get(expr, expr)


def assert_reads_as(text, index):
    rows = read_claim(text, scope()).rows
    for state, size in [(0, 2), (1, 2), (2, 2), (2, 3), (3, 3)]:
        point = PARAMETERS | {i: sp.Integer(state), n: sp.Integer(size)}
        (read,) = [value_at(row.formula, point) for row in rows if value_at(row.condition, point)]
        true = value_at(index, point)
        assert read == true or sp.expand(read - true) == 0, (text, state, size)


@pytest.mark.parametrize("printer", PRINTERS)
def test_a_random_index_reads_back(printer):
    for index in map(random_index, range(SEEDS)):
        assert_reads_as(PRINTERS[printer](index), index)


@functools.cache
def some_indices():
    return pcl.derive(pcl.RuleBandit("0 <= i <= n", {"i + 1": 1}, {"0": 1}, C0="i", C1="i", beta=1)).indices


def pages(index):
    """The displays of a theorem that has this index."""
    indices = dataclasses.replace(some_indices(), statement=dataclasses.replace(some_indices().statement, index=index))
    return indices.to_text(), indices.to_latex(), indices._repr_latex_()


def test_the_whole_display_of_a_random_index_reads_back():
    for index in map(random_index, range(SEEDS // 2)):
        for text in pages(index):
            assert_reads_as(text, index)


def test_a_display_of_many_lines_reads_back():
    f, cost = FUNCTIONS["f"], FUNCTIONS["cost"]
    index = sp.Add(*(f(i + step) * cost(n + step) for step in range(50))) / (1 + sp.Add(*map(f, range(30))))
    _, latex, _ = pages(index)
    assert "allowdisplaybreaks" in latex
    assert_reads_as(latex, index)


@pytest.mark.parametrize(
    ("text", "index"),
    [
        (r"\sum_{\substack{0 \le j \le i \\ 0 \le k \le j}} k", sp.Sum(k, (k, 0, j), (j, 0, i))),
        (r"\sum_{\substack{0 \le k \le j \\ 0 \le j \le i}} k", sp.Sum(k, (k, 0, j), (j, 0, i))),
        (
            r"\begin{cases} c \\ \quad {}- i \\ \quad {}\cdot n \\ \quad \text{if } i > 0 \\"
            r"\quad \text{ and } n > 2 \\ n \\ \quad \text{otherwise} \end{cases}",
            sp.Piecewise((sp.Symbol("c") - i * n, (i > 0) & (n > 2)), (n, True)),
        ),
        (r"\begin{cases} \max(i, \\ \quad 1) & i \ge 0 \end{cases}", sp.Max(i, 1)),
        ("gamma_i = 1/3 ~ 0.333333  if i = 0\ngamma_i = i  otherwise", sp.Piecewise((sp.S(1) / 3, i < 1), (i, True))),
        ("  gamma_i = F_1/F_2\n  where F_1 = i + 1\n  where F_2 = F_1 + n", (i + 1) / (i + 1 + n)),
    ],
    ids=repr,
)
def test_parts_of_a_display(text, index):
    assert_reads_as(text, index)


@pytest.mark.parametrize(
    "text",
    [
        r"W_i = i \approx n",
        r"W_i \approx 0.5 i",
        "W_i = i\nW_i = n",
        "W_i = i\nwhere n > 2",
        "W_i = i\nwhere n = 2",
        "W_x = 1\nwhere x = 2",
        "W_i = F\nwhere F = 1\nwhere F = 2",
        r"\sum_{\substack{0 \le j \le k \\ 0 \le k \le j}} k",
        r"\sum_{\substack{0 \le j \le n \\ j \ne i}} j",
        r"\begin{cases} 1 \\ \quad n & i > 0 \end{cases}",
        "Piecewise((1, True), (2, i > 0))",
        "f^{2}(i)",
    ],
)
def test_what_only_looks_like_a_display_is_refused(text):
    with pytest.raises(pcl.InputError):
        read_claim(text, scope())


def displays(theorem):
    indices = theorem.indices
    return indices.to_text(), indices.to_latex(), indices._repr_latex_(), str(theorem.index), sp.latex(theorem.index)


@pytest.mark.parametrize("model", ["ehrenfest", "restart", "service_queue", *["spinning_plates"] * (SEEDS > 40)])
@pytest.mark.slow
def test_the_display_of_a_theorem_is_a_claim(model):
    theorem = pcl.derive(getattr(pcl.models.rules, model)())
    assert [theorem.verify(text).holds for text in displays(theorem)] == [True] * 5


def test_the_definitions_of_a_theorems_sequences_are_passed_over_with_a_warning():
    text = "gamma_i = That(i)\nHere That(i) is 0 at i = -1, and from there upwards\n  That(i) = 1 + That(i - 1)"
    with pytest.warns(ReadingWarning, match="those of the theorem"):
        assert_reads_as(text, FUNCTIONS["That"](i))
