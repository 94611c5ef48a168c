"""Certificates that are written by hand to get something false past the checker."""

import contextlib
import json

import pytest
from certified import certificate

import symbolic_pcl as pcl
from symbolic_pcl import checker
from symbolic_pcl.checker.regions import ORIGIN, X
from symbolic_pcl.checker.statement import check_instance, check_statement

MODEL = {
    "state": [["x", 0, 1]],
    "level": "x",
    "real": False,
    "size": None,
    "parameters": [],
    "functions": {},
    "continuous": True,
    "discount": 1,
    "assumptions": [],
}
STATEMENT = {
    **{key: [] for key in ("hypotheses", "growth", "recurrences", "index", "scaled")},
    "where": True,
    "indexed": None,
    "poles": False,
}


def polynomial(*terms):
    return [[list(terms), 1]]


ONE, NOUGHT = polynomial([1]), polynomial([0])
USUAL_HINTS = {"equations": [], "least general size": 0, "growth rate": ONE, "size of instance": 0}


def forged(model, statement, hints):
    """The text with the hints that the checker asks for, until it stops. A hint may be a function of the question."""
    data, hints = {"version": 1, "model": MODEL | model, "statement": STATEMENT | statement}, USUAL_HINTS | hints
    proof = []

    def ask(question, *about):
        hint = hints.get(question)
        proof.append([question, hint(*about) if callable(hint) else hint])
        return proof[-1][1]

    with contextlib.suppress(checker.Refused):
        for part in (check_statement, check_instance):
            part(data["model"], data["statement"], ask)
    return json.dumps(data | {"proof": proof})


def is_given(formula, source, variable):
    """The hint that a polynomial's sign follows from one premise, which is that polynomial."""
    steps = [["change", 1, [[1, variable, 1]]], ["contradiction", 0, 1, 0]]
    return [[[formula, *source]], steps]


def test_a_recurrence_cannot_justify_its_own_divisor():
    """Y is 1/(sqrt(2)**2 - 2), and the passages have it one level ahead. The true index of state 1 is 1/2."""
    rate, root, y = range(3)
    generators = [[["parameter", "the discount"], ["", 0]], [["defined", "z"], ["", 0]], [["function", "Y"], ["x", 1]]]
    actions = [
        {"cost": "x", "work": work, "moves": [[[["+", "x", -1]], speed]]}
        for work, speed in ((0, 1), (["cases", [0, ["==", "x", 0]], [1, True]], 2))
    ]

    def passage(region, side):
        values = (1, 1, 0, 0) if region.implies(X, ORIGIN) else (7,) * 4 if region.implies(ORIGIN + 1, X) else ()
        return [polynomial([c], [1, root, 2, y, 1], [-2, y, 1]) for c in values] or {"cuts": [[["x", 0], ["", 1]]]}

    def row(region):
        if not (region.implies(ORIGIN + 2, X) or region.implies(X, ORIGIN + 1)):
            return {"cuts": [[["x", 0], ["", 2]]]}
        return [[ONE, polynomial([2])], [polynomial([c], [1, rate, 1]) for c in (1, 2)], None]

    def sign(value, wanted, *_):
        if any(checked[0].forms.generators[v][0][0] == "defined" for v in value.variables):
            return ["squaring", wanted, [[1, root, 1]], [2, 4, 1]]
        return ["premises", wanted, *is_given(polynomial([1, rate, 1]), ["given", ["", 0], 0], rate)]

    checked, reciprocal = [], ["^", ["+", ["^", ["sqrt", 2], 2], -2], -1]
    hints = {
        "method": lambda model, size: checked.append(model) or "elimination",
        "generator": generators.__getitem__,
        "definition": ["root", [[1]], [], [[-2]], 1],
        "plan": [1, None, False, False],
        "range": [None, None],
        "more recurrences": [["Y", ["cases", [0, ["==", "x", 0]], [reciprocal, True]], -1, 1]],
        "reach": "inf",
        "square root": polynomial([1, root, 1]),
        "factorisation": polynomial([2], [-1, root, 2]),
        "cofactor": ONE,
        "instance": [{}, {}],
    }
    model, statement = {"state": [["x", 0, 3]], "actions": actions}, {"index": [[42, [">=", "x", 1]]]}
    with pytest.raises(checker.Refused, match="a cofactor is wrong"):
        checker.check(forged(model, statement, hints | {"passage": passage, "row": row, "sign": sign}))


def test_a_divisor_in_an_assumed_sum_is_not_assumed_at_the_state():
    """The sum needs i + p != 0 for i >= 5, which is not x + p != 0. At p = 0 the two actions are the same."""
    square, resting = ["^", "p", 2], []
    total = ["sum", ["*", 0, ["^", ["+", "i", "p"], -1]], "i", 5, ["+", "x", 5]]
    model = {
        "parameters": ["p"],
        "actions": [{"cost": square, "work": 0, "moves": []}, {"cost": 0, "work": square, "moves": []}],
        "assumptions": [[["==", total, 0], True]],
    }
    hints = {
        "method": "order",
        "generator": [[["parameter", "p"], ["", 0]], [["level"], ["x", 0]]].__getitem__,
        "factorisation": polynomial([1, 0, 1], [1, 1, 1]),
        "antidifference": NOUGHT,
        "ratio": ONE,
        "order": [["tied", [[0, ["", 0], ["", 1]]]]],
        "policy": lambda region, passive: resting.append(passive),
        "values": lambda _: [[polynomial([-1, 0, 2]), NOUGHT] if resting[-1] else [NOUGHT, polynomial([1, 0, 2])]],
        "sign": lambda _, wanted, *more: [
            "premises",
            wanted,
            *is_given(polynomial([1, 0, 1]), ["given", ["", 0], 1], 0),
        ],
    }
    with pytest.raises(checker.Refused, match="a premise is not what its source says"):
        checker.check(forged(model, {"index": [[1, True]], "indexed": True}, hints))


WITHOUT_MOVES = {
    "state": [["x", 0, 3]],
    "actions": [{"cost": "x", "work": 0, "moves": []}, {"cost": 0, "work": 1, "moves": []}],
}
"""The index of this model is x, and the hints below prove that."""
WITHOUT_PASSAGES = {
    "method": "elimination",
    "plan": [1, None, False, False],
    "range": [None, None],
    "row": [None, [ONE, ONE], None],
    "more recurrences": [],
    "reach": lambda side: "inf" if side > 0 else "-inf",
    "generator": [["level"], ["x", 0]],
    "instance": [{}, {}],
}


def test_a_printed_definition_cannot_use_a_sequence_that_only_the_proof_defines():
    """What is printed reads as Y(x) = sqrt(x - 1), which is not the index."""
    statement = {
        "recurrences": [["Y", ["call", "sqrt", ["+", "x", -1]], -1, 1]],
        "index": [[["call", "Y", "x"], ["==", "x", 2]]],
    }
    hints = {
        "more recurrences": [["sqrt", ["+", "x", 1], -1, 1]],
        "reach": "inf",
        "passage": [ONE, ONE, polynomial([-1, 0, 1]), NOUGHT],
    }
    with pytest.raises(checker.Refused, match="a definition is hidden"):
        checker.check(forged(WITHOUT_MOVES, statement, WITHOUT_PASSAGES | hints))


def test_names_that_look_alike_are_printed_differently():
    total = ["sum", "x", "x\N{VARIATION SELECTOR-1}", 42, 42]
    printed = checker.check(forged(WITHOUT_MOVES, {"index": [[total, True]]}, WITHOUT_PASSAGES))
    assert "sum(x for x\\ufe00 from 42 to 42)" in printed


def test_the_instance_needs_a_value_for_each_term_of_an_assumed_sum():
    nothing = ["+", ["^", ["sqrt", 2], 2], -2]
    total = ["sum", ["+", ["*", nothing, ["^", nothing, -1]], 1], "i", 0, "x"]
    hints = {
        "generator": [[["level"], ["x", 0]], [["defined", "z"], ["", 0]]].__getitem__,
        "definition": ["root", [[1]], [], [[-2]], 1],
        "square root": polynomial([1, 1, 1]),
        "factorisation": polynomial([2], [-1, 1, 2]),
        "antidifference": NOUGHT,
        "sign": lambda value, *_: (
            ["squaring", 7, [[1, 1, 1]], [2, 4, 1]] if len(value.terms) == 1 else ["factors", 7, []]
        ),
    }
    model = WITHOUT_MOVES | {"assumptions": [[["==", total, 0], True]]}
    with pytest.raises(checker.Refused, match="a factorisation is wrong"):
        checker.check(forged(model, {"index": [["x", True]]}, WITHOUT_PASSAGES | hints))


def test_a_stored_certificate_cannot_assume_more_by_a_divisor_that_cancels():
    """With K + 0/(i - 2) > 0, the only size is n = 1, where the true index K i is K i n."""
    true = pcl.derive(pcl.RuleBandit("0 <= i <= n", {"i": 1}, {"i": 1}, C0="K*i", C1=0, beta="1/2", assume="K > 0"))
    stored, own = json.loads(true.to_json()), json.loads(true.certificate)
    assumed = [[[">", ["+", "K", ["*", 0, ["^", ["+", "i", -2], -1]]], 0], True]]

    def sign(value, wanted, *_):
        if 0 in value.variables and len(value.terms) == 1:
            return ["premises", wanted, [[polynomial([1, 1, 1]), "given", ["", 0], 0]], [["contradiction", 0, 0, 0]]]
        return ["cuts", wanted, [[["x", 0], ["", 1]]]]

    hints = {
        "least general size": 2,
        "method": lambda model, size: "elimination" if size else "contradiction",
        "generator": [[["level"], ["x", 0]], [["parameter", "K"], ["", 0]]].__getitem__,
        "factorisation": polynomial([2], [-1, 0, 1]),
        "size of instance": 1,
        "instance": [{"K": 1}, {}],
        "contradiction": [[[NOUGHT, "given", ["", 2], 1]], [["contradiction", 1, 1, 0]]],
        "sign": sign,
    }
    statement = own["statement"] | {"index": [[["*", "K", "i", "n"], True]]}
    stored["index"][0]["formula"] = "K*i*n"
    stored["certificate"] = forged(own["model"] | {"assumptions": assumed}, statement, WITHOUT_PASSAGES | hints)
    assert checker.check(stored["certificate"])
    assert "not independently checked" in str(pcl.from_json(json.dumps(stored)))


def test_a_long_condition_in_nested_sums_counts_as_work():
    last = ["sum", ["sum", ["cases", [0, ["and", *[True] * 4000]]], "i", 1, 2000], "j", 1, 2000]
    model = MODEL | {"state": [["x", 0, last]], "actions": [{"cost": 0, "work": 0, "moves": []}] * 2}
    proof = [["equations", []], ["least general size", 0]]
    with pytest.raises(checker.Refused, match="too much work"):
        checker.check(json.dumps({"version": 1, "model": model, "statement": STATEMENT, "proof": proof}))


def test_a_case_of_equal_parameters_cannot_be_left_out_or_be_wrong():
    data = json.loads(certificate("equal rates"))
    (equation,), later = data["proof"][0][1], [at for at, x in enumerate(data["proof"]) if x[0] == "least general size"]
    assert sorted(equation) == ["lambda", "mu"]
    with pytest.raises(checker.Refused):
        checker.check(json.dumps(data | {"proof": [["equations", []], *data["proof"][later[1] :]]}))
    _, (formula, condition), *_ = cases = data["statement"]["index"][0][0]
    assert condition[0] == "=="
    cases[1][0] = ["+", formula, 1]
    with pytest.raises(checker.Refused, match="formula is not the proved index"):
        checker.check(json.dumps(data))
