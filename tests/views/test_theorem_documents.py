"""A theorem's document, read back from its LaTeX: each printed identity and sign is tried against the model itself.

The models are written out a second time here, as plain functions, and `printed_latex` does the reading. So a fault in
the proof, in its arrangement or in the printing shows as a failed substitution.
"""

import functools
import importlib.util
import itertools
import os
import re
import shutil
import subprocess
from typing import NamedTuple

import mpmath
import pytest
from helpers import ROOT
from printed_latex import RELATIONS, FormulaReader, define, displays, function

import symbolic_pcl as pcl

rules, F = pcl.models.rules, mpmath.mpf
is_long_run = int(os.environ.get("PCL_TEST_SCALE", "1")) > 1
long_run_only = pytest.mark.skipif(not is_long_run, reason="set PCL_TEST_SCALE to run it")
needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


class WrittenArm(NamedTuple):
    """`data(state, action, values)` gives the reward, the work, and the probability or rate of each move."""

    make: object
    letters: tuple
    states: list
    values: dict
    data: object
    given: tuple = ()


def arrivals(state, action, v):
    x = 1 if action and state[1] else state[0] + 1
    return -x, action, {(x, 1): v["rho"], (x, 0): 1 - v["rho"]}


def synchronization(state, action, v):
    (s,), new, p = state, v["lambda"], v["p"] * action
    return -s, action, {(s + 1,): 1 - p, (1,): p * new, (0,): p * (1 - new)} if s else {(1,): new}


def service(state, action, v):
    (i,) = state
    return -(i**2), action, {(i + 1,): v["lambda"], (max(i - 1, 0),): action * v["mu"]}


def survival(k):
    return F(3) / (4 + k)


def breakdowns(state, action, v):
    p = survival(state[0])
    return (-v["C"], 1, {(0,): 1}) if action else (-v["K"] * (1 - p), 0, {(state[0] + 1,): p, (0,): 1 - p})


def replacement(state, action, v):
    (j,) = state
    return (-v["K"], 1, {(0,): 1}) if action else (-(j**2), 0, {(min(j + 1, v["n"]),): survival(j)})


def admission(state, action, v):
    (i,) = state
    up = v["lambda"] * action * (i < v["n"])
    return -i, up, {(i + 1,): up, (i - 1,): v["mu"] * (i > 0)}


def doubling(state, action, v):
    return -(2 ** state[0]), action, {(1,): F(3) / 4 * action, (state[0] + 1,): 1 - F(3) / 4 * action}


def levels(first=0, last=9):
    return [(x,) for x in range(first, last)]


BETA, THIRD = F(3) / 4, F(3) / 8
ARMS = {
    "arrivals": WrittenArm(
        rules.age_with_arrivals,
        ("x", "Lambda"),
        [*itertools.product(range(1, 9), (0, 1))],
        {"beta": BETA, "rho": THIRD},
        arrivals,
    ),
    "synchronization": WrittenArm(
        rules.age_of_synchronization, ("s",), levels(), {"beta": BETA, "lambda": THIRD, "p": F(5) / 8}, synchronization
    ),
    "breakdowns": WrittenArm(
        rules.machine_breakdowns,
        ("k",),
        levels(0, 7),
        {"beta": F(1) / 2, "K": 7, "C": 2},
        breakdowns,
        (("p", survival),),
    ),
    "service": WrittenArm(
        lambda: rules.service_queue(costs="i^2", alpha=0, assume="mu > lambda"),
        ("i",),
        levels(),
        {"alpha": THIRD, "lambda": 1, "mu": 3},
        service,
    ),
    "replacement": WrittenArm(
        lambda: rules.machine_replacement(beta=1),
        ("j",),
        levels(0, 6),
        {"beta": BETA, "K": 7, "n": 5},
        replacement,
        (("l", survival), ("C", lambda j: j**2)),
    ),
    "admission": WrittenArm(
        lambda: rules.admission_queue(beta="beta"),
        ("i",),
        levels(0, 6),
        {"beta": BETA, "lambda": THIRD, "mu": F(1) / 2, "n": 5},
        admission,
    ),
    "doubling": WrittenArm(
        lambda: pcl.RuleBandit("h >= 1", {"h + 1": 1}, {"1": "3/4", "h + 1": "1/4"}, C0="2^h", C1="2^h", beta=1),
        ("h",),
        levels(1),
        {"beta": BETA},
        doubling,
    ),
}
BY_MARGINAL_WORK = [
    "arrivals",
    "synchronization",
    pytest.param("breakdowns", marks=long_run_only),
    pytest.param("service", marks=long_run_only),
]


@functools.cache
def theorem(name):
    return pcl.derive(ARMS[name].make())


@functools.cache
def document(name):
    return theorem(name).to_latex(document=True)


def known_functions(arm, latex):
    functions = {name: function(lambda at, x, f=f: f(x)) for name, f in arm.given}
    define(latex, functions)
    return functions


def right_side(arm, state, action, value, reward=1, work=0):
    """r + Q V - alpha V, in the form that serves both kinds of time."""
    earned, worked, moves = arm.data(state, action, arm.values)
    scale, alpha = (arm.values["beta"], 1 - arm.values["beta"]) if "beta" in arm.values else (1, arm.values["alpha"])
    change = sum(scale * rate * (value(to) - value(state)) for to, rate in moves.items() if rate)
    return reward * earned + work * worked + change - alpha * value(state)


def close(a, b):
    return abs(a - b) <= 1e-9 * (1 + abs(a) + abs(b))


def phrase(text, at):
    """Whether a condition in a sentence holds, such as "$x = 1$ and $k > 2$, and those with $x = 2$"."""
    alternatives = (re.findall(r"\$(.*?)\$", part) for part in text.split(", and those with"))
    return any(all(FormulaReader(r"\text{if }" + x, {}).condition()(at) for x in part) for part in alternatives)


def rows_at(rows, letter, arm, functions, at):
    """For a state, the values of all the rows `letter(state) = value if condition` that apply to it."""
    parsed = []
    for row in (row for row in rows if row.startswith(letter + "(")):
        reader = FormulaReader(row[len(letter) :], functions)
        arguments = reader.arguments()
        reader.expect("=")
        parsed.append((arguments, reader.chain()[0][0], reader.condition()))

    @functools.cache
    def values(state):
        here = {**at, **dict(zip(arm.letters, state, strict=True))}
        return [x(here) for arguments, x, holds in parsed if tuple(a(here) for a in arguments) == state and holds(here)]

    return values


def policy_faults(arm, latex):
    """What is wrong in the lemmas on policies, and how many of their cases were tried."""
    functions, faults, tried = known_functions(arm, latex), [], 0
    threshold = re.search(r"by a threshold\s\$(\w)\$", " ".join(latex.split()))[1]
    lemmas = re.findall(r":policy-\d+\}(.*?)\\end\{lemma\}(.*?)\\end\{proof\}", latex, re.DOTALL)
    for (statement, proof), k in itertools.product(lemmas, (0, 1, 2, 3, 5)):
        where, passive = re.search(
            r"(.*)Under the policy that rests in (.*?), the marginal", " ".join(statement.split())
        ).groups()
        at, rows = {**arm.values, threshold: k}, [row for rows in displays(proof) for row in rows]
        if not (phrase(where, at) if where else k == 0):
            continue
        printed = {letter: rows_at(rows, letter, arm, functions, at) for letter in "FGfg"}

        def side(state, action, letter, printed=printed):
            return right_side(arm, state, action, lambda to: printed[letter](to)[0], letter == "F", letter == "G")

        def marginal(letter, *state, side=side):
            return side(state, 1, letter) - side(state, 0, letter)

        for state in arm.states:
            rests = passive != "no state" and phrase(passive, {**at, **dict(zip(arm.letters, state, strict=True))})
            checks = [
                len(printed[letter](state)) == 1 and close(side(state, int(not rests), letter), 0) for letter in "FG"
            ]
            checks += [
                bool(printed["g"](state)),
                *(x > 0 and close(x, marginal("G", *state)) for x in printed["g"](state)),
            ]
            checks += [close(x, marginal("F", *state)) for x in printed["f"](state)]
            faults += [(statement, k, state)] * (not all(checks))
            tried += 1
        own = {x: function(lambda _, *state, x=x, marginal=marginal: marginal(x.upper(), *state)) for x in "fg"}
        for row in (row for row in rows if row.startswith(r"\frac{f") and "if" not in row):
            (left, right, *_), _ = FormulaReader(row, functions | own).chain()
            faults += [(row, k)] * (not close(left(at), right(at)) or right(at) < -1e-9)
    return faults, tried


@pytest.mark.parametrize("name", BY_MARGINAL_WORK)
def test_the_values_and_marginal_work_of_each_policy_follow_by_substitution(name):
    faults, tried = policy_faults(ARMS[name], document(name))
    assert not faults
    assert tried >= 5 * len(ARMS[name].states)


def test_the_substitution_sees_a_wrong_formula():
    latex = document("arrivals")
    start = latex.index("The policies of the order")
    assert policy_faults(ARMS["arrivals"], latex[:start] + latex[start:].replace(r"\beta \rho", r"\rho", 1))[0]


@pytest.mark.parametrize("name", BY_MARGINAL_WORK)
def test_the_discounted_indices_tend_to_the_theorem_s_or_are_them(name):
    arm, latex = ARMS[name], document(name)
    rows, model = (
        [row for rows in displays(latex) for row in rows if "=" in row and r"\to" not in row and r"\sim" not in row],
        arm.make(),
    )
    limit = {"beta": 1 - F(10) ** -15} if "beta" in arm.values else {"alpha": F(10) ** -15}
    with mpmath.workdps(120):
        at = arm.values | (limit if model.rules.average else {})
        functions = known_functions(arm, latex)
        statement = latex[latex.index(":theorem}") : latex.index(r"\end{theorem}")]
        *_, formula = (row for rows in displays(statement) for row in rows if row.lower().startswith(r"\gamma"))
        stated = FormulaReader(formula.partition("=")[2], functions).sum()
        for state in arm.states:
            (index,) = rows_at(rows, "W", arm, functions, at)(state)
            assert close(index * at.get("alpha", 1), stated({**at, **dict(zip(arm.letters, state, strict=True))}))


@pytest.mark.parametrize("name", [*BY_MARGINAL_WORK])
def test_each_sign_and_each_step_of_an_induction_holds(name):
    arm, latex = ARMS[name], document(name)
    functions, tried = known_functions(arm, latex), 0
    lemma, proof = re.search(r":signs\}(.*?)\\end\{lemma\}(.*?)\\end\{proof\}", latex, re.DOTALL).groups()
    threshold = re.search(r"by a threshold\s\$(\w)\$", " ".join(latex.split()))[1]
    for row in (row for part in (lemma, proof) for rows in displays(part) for row in rows):
        reader = FormulaReader(row, functions)
        (sides, relations), holds = reader.chain(), reader.condition()
        for level, k in itertools.product(range(7), repeat=2):
            if holds(at := {**arm.values, arm.letters[0]: level, threshold: k}):
                values, tried = [side(at) for side in sides], tried + 1
                assert close(*values[:2]), (row, level, k)
                assert len(values) == 2 or RELATIONS[relations[1]](values[1], 0), (row, level, k)
    assert tried


@pytest.mark.parametrize("name", ["replacement", "admission", "doubling"])
@pytest.mark.slow
def test_the_multipliers_give_the_rows(name):
    """It is an identity, so it must hold for any values, advantages and actions whatever."""
    arm, latex, gamma = ARMS[name], document(name), F(5) / 7
    lemma, proof = re.search(r":rows\}(.*?)\\end\{lemma\}(.*?)\\end\{proof\}", latex, re.DOTALL).groups()
    places = re.findall(r"(?:For (\$.*?)|In every state),\s*\\begin", " ".join(lemma.split()))
    home = arm.states[0]

    def value(state):
        return mpmath.sin(3 * state[0] + 1)

    def side(i, action):
        return right_side(arm, (i,), action, value, 1, -gamma)

    def advantage(i):
        return 0 if arm.data((i,), 0, arm.values) == arm.data((i,), 1, arm.values) else mpmath.cos(i)

    own = {
        "g": advantage,
        "a": lambda i: i % 3 % 2,
        "E": lambda i: side(i, 0) + i % 3 % 2 * advantage(i),
        "D": lambda i: side(i, 1) - side(i, 0) - advantage(i),
    }
    functions = known_functions(arm, latex) | {x: function(lambda _, i, f=f: f(i)) for x, f in own.items()}
    covered = []
    for where, (row,), (combination,) in zip(places, displays(lemma), displays(proof), strict=True):
        (left, right), _ = FormulaReader(row, functions).chain()
        for (i,) in arm.states:
            at = {**arm.values, arm.letters[0]: i, "gamma": gamma, "omega": 0, "r": (1 - BETA) * value(home)}
            if phrase(where, at):
                covered.append(i)
                assert close(FormulaReader(combination, functions).sum()(at), right(at) - left(at)), (row, i)
    assert sorted(covered) == [i for (i,) in arm.states if advantage(i)]


@pytest.mark.parametrize("name", ["replacement", "admission"])
def test_the_printed_recurrences_and_equations_give_the_index(name):
    arm, latex = ARMS[name], document(name)
    start, state, n = latex.index("The equations for the index"), arm.letters[0], arm.values["n"]
    rows = [row for rows in displays(latex[start : latex.index("The general theorem")]) for row in rows]
    functions = {name: function(lambda at, x, f=f: f(x)) for name, f in arm.given}
    bodies = {}
    for row in rows:
        if match := re.match(rf"([A-Z])_\{{([12])\}}\({state} ([+-]) 1\) *=(.*)", row, re.DOTALL):
            letter, side, sign, bodies[letter + side] = match[1], match[2], match[3], match[4]

            def passage(at, i, name=letter + side, step=int(sign + "1")):
                before = {**at, state: i - step}
                return FormulaReader(bodies[name], functions).sum()(before) if 0 <= i - step <= n else 0

            functions[letter + side] = function(passage)
    define(latex, functions)
    (equations,) = displays(
        re.search(r"\\begin\{align\}(?:(?!\\begin).)*:indifference\}\s*\\end\{align\}", latex[start:], re.DOTALL)[0]
    )
    unknowns = ["gamma", "eta", "v"][: len(equations)]
    values = {key: f"{int(8 * x)}/8" for key, x in arm.values.items() if key != "beta" or name == "admission"}
    fixed = theorem(name).at(values | ({"l": "3/(4 + j)", "C": "j^2"} if arm.given else {}))
    for i in range(n):
        sides = [FormulaReader(row, functions).chain()[0] for row in equations]

        def residuals(*point, i=i, sides=sides):
            at = {**arm.values, state: i, **dict(zip(unknowns, point, strict=True))}
            return [left(at) - right(at) for left, right in sides]

        assert close(mpmath.findroot(residuals, [0] * len(unknowns))[0], float(fixed.indices[i]))


def problems(latex, folder):
    """The second run fills in the references, which may move a page break that the third run settles."""
    (folder / "out.tex").write_text(latex, encoding="ascii")
    for _ in range(3):
        command = [
            "pdflatex",
            "-draftmode",
            "-interaction=nonstopmode",
            "-halt-on-error",
            "-no-shell-escape",
            "out.tex",
        ]
        subprocess.run(command, cwd=folder, capture_output=True, check=False)
    return re.findall(
        r"^(?:!|Overfull|Missing character|LaTeX Warning).*", (folder / "out.log").read_text("latin-1"), re.M
    )


@needs_tex
@pytest.mark.parametrize(
    "name", ["synchronization", "doubling", *(pytest.param(x, marks=long_run_only) for x in ("service", "breakdowns"))]
)
def test_a_document_with_the_general_proof_compiles_cleanly(name, tmp_path):
    latex = theorem(name).to_latex(document=True, general_proof=True)
    assert latex.count(r"\begin{proof}") >= document(name).count(r"\begin{proof}") + 8
    assert problems(latex, tmp_path) == []


@needs_tex
@pytest.mark.parametrize(
    ("preamble", "options"),
    [
        ("", {}),
        (
            r"\usepackage{amsthm}\newtheorem{thm}{Theorem}[section]\newtheorem{lemma}[thm]{Lemma}",
            {"environments": {"theorem": "thm"}},
        ),
    ],
)
def test_two_fragments_paste_into_one_paper(preamble, options, tmp_path):
    first = theorem("arrivals").to_latex(proof=True, label="age", **options)
    second = theorem("admission").to_latex(proof=True, **options)
    own = r"\section{Ours}\label{theorem}\label{bellman} See Theorem~\ref{age:theorem} and \eqref{age:bellman}."
    paper = rf"\documentclass{{article}}\usepackage{{amsmath,amssymb}}{preamble}\begin{{document}}{own}"
    assert problems("\n".join([paper, first, second, r"\end{document}"]), tmp_path) == []
    assert (r"\begin{thm}" in first) == bool(options)


@pytest.mark.parametrize(
    "options",
    [
        {"proof": True, "label": r"a}\input{b"},
        {"proof": True, "environments": {"claim": "c"}},
        {"proof": True, "environments": {"lemma": "a b"}},
        {"label": "age"},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(pcl.InputError, match=r"label|environments"):
        theorem("arrivals").to_latex(**options)


def test_the_package_s_general_theorems_are_those_of_the_manual():
    spec = importlib.util.spec_from_file_location("copy_theorems", ROOT / "docs/copy_theorems.py")
    spec.loader.exec_module(script := importlib.util.module_from_spec(spec))
    for page in script.PAGES:
        assert (script.COPIES / page).read_text("utf-8") == script.excerpt(page), "Run python docs/copy_theorems.py"
        assert "package" not in script.excerpt(page)


@pytest.mark.parametrize("general_proof", [False, True])
@pytest.mark.parametrize("name", ["arrivals", "replacement", "admission", "doubling"])
def test_every_reference_has_its_label(name, general_proof):
    latex = theorem(name).to_latex(document=True, general_proof=general_proof)
    cited, labelled = (set(re.findall(rf"\\{command}\{{(.*?)\}}", latex)) for command in ("(?:eq)?ref", "label"))
    assert cited and cited <= labelled


def test_a_passage_does_not_divide_by_a_difference_of_rates_that_may_be_equal():
    latex = pcl.derive(rules.admission_control()).to_latex(document=True)
    functions = {"C": function(lambda _, i: i * i)}
    (row,) = (row for rows in displays(latex) for row in rows if row.startswith("T_{1}(i) "))
    assert close(FormulaReader(row.partition("=")[2], functions).sum()({"lambda": F(2), "mu": F(2), "i": 3}), 1.5)
