"""Stored results, read back."""

from __future__ import annotations

import json
from dataclasses import replace
from typing import Any

from .. import limits
from ..bandits.arm import RestlessBandit
from ..bandits.derivation import Derivation
from ..bandits.indexability import IndexProblem
from ..bandits.inputs import read_arm
from ..cases.result import Result
from ..errors import InputError, PCLError
from ..notation.reading import located, plain_label
from ..polyhedra.optimum import LinearProgram, Optimum
from ..polyhedra.polytope import GreedoidPolytope
from ..polyhedra.run import GreedyProblem, GreedyRun
from ..polyhedra.weighted import WeightedGreedoid
from ..signs.domain import read_assumptions
from . import encoding as storage


def from_json(text: str | bytes) -> Any:
    """The result that `to_json` wrote. Its formulas are read as they stand; `check()` audits them."""
    with located("This is not a stored result that can be read"), limits.for_stored_results():
        try:
            data = json.loads(text.lstrip("\ufeff") if isinstance(text, str) else text)
            if data["format"] != storage.FORMAT:
                raise InputError(f"its format is not {storage.FORMAT!r}. Give the text that to_json() wrote.")
            if data["version"] != storage.VERSION:
                raise InputError(
                    f"it has format version {data['version']!r}, and this release reads {storage.VERSION}. Upgrade "
                    "the package."
                )
            return {"derivation": _derivation, "greedy_run": _greedy, "optimum": _greedy}[data["kind"]](data)
        except PCLError:
            raise
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError, ZeroDivisionError) as error:
            raise InputError(
                f"{type(error).__name__}: {error}. Give the whole text that to_json() wrote, not a file name."
            ) from None


def _derivation(data: Any) -> Result:
    model = data["model"]
    given, scope = model["arm"], storage.load_symbols(model["parameters"])
    continuous = "Q0" in given
    letter = "Q" if continuous else "P"
    costs, rewards = ((given.get(f"{kind}0"), given.get(f"{kind}1")) for kind in "CR")
    arm = read_arm(
        (given[f"{letter}0"], given[f"{letter}1"]), costs, rewards, (given["theta_passive"], given["theta"]),
        given["alpha" if continuous else "beta"], given["states"], given["assume"], False, continuous, scope.symbols,
    )  # fmt: skip
    arm = replace(arm, notes=tuple(map(str, model["notes"])))
    return storage.load_result(
        Derivation, IndexProblem(RestlessBandit._of(arm), storage.load_family(model["family"])), data
    )


def _greedy(data: Any) -> Result:
    model = data["model"]
    scope = storage.load_symbols(model["parameters"])
    rows = {tuple(map(plain_label, row["set"])): row for row in model["sets"]}
    table = {
        members: {e: storage.load_expr(w, scope) for e, w in zip(members, row["weights"], strict=True)}
        for members, row in rows.items()
    }
    assume = [constraint.relation() for constraint in read_assumptions(model["assume"], scope)]
    weighted = WeightedGreedoid(storage.load_family(model["family"]), table, assume)
    costs = [storage.load_expr(cost, scope) for cost in model["costs"]]
    kind: type[Result]
    problem: GreedyProblem
    if data["kind"] == "optimum":
        polytope = GreedoidPolytope(
            weighted, {members: storage.load_expr(row["b"], scope) for members, row in rows.items()}
        )
        kind, problem = Optimum, LinearProgram(polytope, costs, bool(model["assume_extended"]))
    else:
        kind, problem = GreedyRun, GreedyProblem(weighted, costs)
    problem.restore([scope.resolve(name) for name in model["used"]], storage.load_values(model["fixed"], scope) or {})
    return storage.load_result(kind, problem, data)
