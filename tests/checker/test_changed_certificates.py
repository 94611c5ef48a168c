"""The checker by itself, on certificates whose model, statement or proof has been changed."""

import ast
import json
import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from certified import MODELS, certificate

from symbolic_pcl import checker

FOLDER = Path(checker.__file__).parent
CHANGES = 6 * int(os.environ.get("PCL_TEST_SCALE", "1"))


def holds(data):
    try:
        return bool(checker.check(json.dumps(data)))
    except checker.Refused:
        return False


def test_it_imports_only_itself_and_the_standard_library():
    nodes = [node for path in FOLDER.glob("*.py") for node in ast.walk(ast.parse(path.read_text()))]
    imports = [node for node in nodes if isinstance(node, ast.ImportFrom)]
    names = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    names |= {node.module for node in imports if not node.level}
    assert {name.split(".")[0] for name in names} <= sys.stdlib_module_names
    assert max(node.level for node in imports) == 1


def test_a_copy_runs_with_no_packages(tmp_path):
    shutil.copytree(FOLDER, tmp_path / "checker")
    (tmp_path / "good").write_text(certificate("functions"))
    (tmp_path / "bad").write_text(certificate("functions")[:-9])
    good, bad = (
        subprocess.run([sys.executable, "-SEm", "checker", name], cwd=tmp_path, capture_output=True, text=True)
        for name in ("good", "bad")
    )
    assert (good.returncode, bad.returncode) == (0, 2)
    assert good.stdout.endswith("The certificate holds.\n") and "refused" in bad.stderr and not bad.stdout


@pytest.mark.parametrize("name", MODELS)
def test_a_changed_formula_is_refused(name):
    """Each is wrong in some state, and the second only far out."""
    data = json.loads(certificate(name))
    row, level = (data["statement"]["scaled"] or data["statement"]["index"])[0], data["model"]["level"]
    right = row[0]
    for wrong in (["+", right, 1], ["cases", [["+", right, 1], ["==", level, 1000]], [right, True]], None):
        row[0] = wrong
        assert not holds(data)


def without_assumptions(model):
    model["assumptions"].clear()


def with_contradiction(model):
    model["assumptions"].append([["<", ["^", model["parameters"][0], 2], 0], True])


def with_other_cost(model):
    action = model["actions"][1]
    action["cost"] = ["cases", [["+", action["cost"], 1], ["==", model["level"], 1000]], [action["cost"], True]]


def with_more_work(model):
    model["actions"][1]["work"] = 2


def with_actions_exchanged(model):
    model["actions"].reverse()


def with_other_time(model):
    model["continuous"] = not model["continuous"]


@pytest.mark.parametrize(
    ("name", "change"),
    [
        *((name, without_assumptions) for name in ("functions", "scaled", "powers", "sums", "constant")),
        *((name, with_contradiction) for name in ("phases", "size")),
        *((name, with_other_cost) for name in ("phases", "size", "infinite recurrences", "constant")),
        *(("root", change) for change in (with_more_work, with_actions_exchanged, with_other_time)),
    ],
)
def test_a_changed_model_is_refused(name, change):
    data = json.loads(certificate(name))
    change(data["model"])
    assert not holds(data)


def test_a_statement_about_no_state_or_the_wrong_states_is_refused():
    for key, value in (("where", False), ("indexed", [">", "x", 1]), ("index", [])):
        data = json.loads(certificate("phases"))
        data["statement"][key] = value
        assert not holds(data)


def numbers_in(data):
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        if isinstance(value, int):
            yield data, key
        elif isinstance(value, list | dict):
            yield from numbers_in(value)


def identified(proof):
    """The hints that are closed forms which an identity must confirm."""
    for question, hint in proof:
        if question in ("ratio", "factorisation", "power"):
            yield hint
        elif question in ("values", "row") and isinstance(hint, list):
            yield from (formula for pair in hint for formula in pair or ())
        elif question.startswith("passage") and isinstance(hint, list):
            yield from hint


@pytest.mark.parametrize("name", ["phases", "functions", "scaled", "powers", "sums", "root", "recurrences"])
def test_a_changed_number_in_a_proof_is_refused_if_anything_rests_on_it(name):
    draw, data = random.Random(name), json.loads(certificate(name))
    terms = [term for formula in identified(data["proof"]) for poly, _ in formula for term in poly]
    for term in draw.choices(terms, k=CHANGES):
        term[0] += 1
        assert not holds(data)
        term[0] -= 1


@pytest.mark.parametrize("name", ["recurrences", "infinite recurrences"])
def test_a_changed_recurrence_is_refused(name):
    data = json.loads(certificate(name))
    rule, level = data["statement"]["recurrences"][-1], data["model"]["level"]
    sequence, formula, start, step = rule
    for other in (
        [sequence, ["+", formula, 1], start, step],
        [sequence, ["call", sequence, level], start, step],
        [sequence, ["*", formula, ["+", level, -7], ["^", ["+", level, -7], -1]], start, step],
        [sequence, formula, 5, step],
        [sequence, formula, start, -step],
    ):
        rule[:] = other
        assert not holds(data)


def test_any_changed_proof_gets_an_answer_and_proves_nothing_false():
    draw, data = random.Random(0), json.loads(certificate("powers"))
    data["model"]["assumptions"].clear()  # without them, the costs of never acting are infinite
    for owner, key in draw.choices(list(numbers_in(data["proof"])), k=10 * CHANGES):
        before, owner[key] = owner[key], draw.choice([0, 1, -1, 4, 6, 7, 10**30, None, "x", [], {}])
        assert not holds(data)
        owner[key] = before


@pytest.mark.parametrize(
    "text",
    ["", "[]", "{}", '{"version": 2}', '{"version": 1.0}', "[" * 100_000, "9" * 10_000, " " * 20_000_001],
    ids=len,
)
def test_what_is_no_certificate_is_refused(text):
    with pytest.raises(checker.Refused):
        checker.check(text)


@pytest.mark.parametrize(
    "cost", [["^", "x", 10**9], ["^", ["^", ["^", 7, 2000], 2000], 2000], ["^", ["+", "x", "rho", 1], 1500]]
)
def test_a_formula_that_would_take_long_is_refused(cost):
    data = json.loads(certificate("phases"))
    data["model"]["actions"][0]["cost"] = cost
    with pytest.raises(checker.Refused, match=r"too much work|an integer from"):
        checker.check(json.dumps(data))
