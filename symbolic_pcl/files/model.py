"""Model files: the arguments of `RestlessBandit`, a `family` and `claims`, in TOML or JSON."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from .. import limits
from ..algebra.names import spell
from ..bandits.arm import RestlessBandit
from ..bandits.indexability import read_family
from ..errors import InputError, LimitError, known_keywords, shorten, suggest
from ..notation.reading import located, plain_label, require_known
from ..polyhedra.greedoid import Greedoid
from ..shown import Table
from . import syntax, tables
from .disk import readings

KEYS = [
    "P0",
    "P1",
    "Q0",
    "Q1",
    "C0",
    "C1",
    "R0",
    "R1",
    "theta",
    "theta_passive",
    "beta",
    "alpha",
    "states",
    "assume",
    "normalize",
    "family",
    "claims",
    "where",
]


@dataclass(frozen=True)
class ModelFile:
    """What a model file holds. `family` is None for all subsets, and `claims` and `where` are for `verify`."""

    arm: RestlessBandit
    family: Greedoid | None
    claims: Mapping[Hashable, Any]
    where: Mapping[str, Any]
    _sources: tuple[Path, ...] = ()


@known_keywords
def load_model(path: str | os.PathLike[str], *, encoding: str | None = None) -> ModelFile:
    """Read a TOML or JSON model file. `encoding` is the code page of a file that is not Unicode."""
    source = Path(path)
    with located(str(source)):
        errors = []
        for text, guess in readings(source, encoding):
            try:
                model = _model(_keys(syntax.parse(text, source.suffix)), source, encoding)
            except InputError as error:
                errors.append(error)
                continue
            if guess and not str(model.arm.states).isascii():
                note = f"{source.name} is not Unicode. Its labels were read as {guess}; `encoding` changes that."
                model = replace(model, arm=RestlessBandit._of(replace(model.arm._data, notes=(*model.arm.notes, note))))
            return model
        raise errors[0]


def _compact(name: str) -> str:
    return re.sub(r"[\s_-]", "", spell(name)).lower()


def _keys(data: Mapping[str, Any]) -> dict[str, Any]:
    known = {_compact(key): key for key in KEYS}
    found: dict[str, Any] = {}
    for given, value in data.items():
        if (key := known.get(_compact(given))) is None:
            if given == "format":
                raise InputError("it is a stored result, not a model. Read it with symbolic_pcl.from_json.")
            raise InputError(f"there is no key {shorten(given)!r}. {suggest(given, KEYS)}")
        if key in found:
            raise InputError(f"the key {key} appears twice. Keep one.")
        found[key] = value if key == "normalize" else _trimmed(value)
    return {key: value for key, value in found.items() if value is not None}


def _trimmed(value: Any, depth: int = 0) -> Any:
    if depth > limits.NESTING:
        raise LimitError(f"it is nested more than {limits.NESTING} deep. A model needs only lists of lists.")
    if isinstance(value, list):
        return [_trimmed(item, depth + 1) for item in value]
    if isinstance(value, dict):
        return {key: _trimmed(item, depth + 1) for key, item in value.items()}
    value = str(value).lower() if isinstance(value, bool) else value  # or it would count as 0 or 1
    return value.strip(" \u00a0\u200b") if isinstance(value, str) else value


def _name(label: Any) -> str:
    """How a label is written as a key or in a CSV file."""
    return re.sub(r"[\s'\"]", "", str(label)).replace("[", "(").replace("]", ")")


def _model(data: dict[str, Any], source: Path, encoding: str | None) -> ModelFile:
    letter, discount, other = (
        ("Q", "alpha", ["P0", "P1", "beta"]) if "Q0" in data or "Q1" in data else ("P", "beta", ["alpha"])
    )
    if clash := [key for key in other if key in data]:
        raise InputError(
            f"{clash[0]} does not go with {letter}0 and {letter}1. Give P0, P1 and beta, or Q0, Q1 and alpha."
        )
    family, claims = data.pop("family", None), data.pop("claims", {})
    where = data.pop("where", {})
    if not isinstance(where, dict):
        raise InputError("where: give a table from names to formulas, under the heading [where].")
    if not isinstance(claims, dict):
        raise InputError("claims: give a table from states to formulas, under the heading [claims].")
    if missing := [key for key in (f"{letter}0", f"{letter}1") if key not in data]:
        raise InputError(
            f"the key {missing[0]} is missing. Add it, above any [heading]; `symbolic-pcl example section6` prints "
            "a model file."
        )
    if isinstance(data.get("states"), list):
        data["states"] = [plain_label(str(label) if isinstance(label, Decimal) else label) for label in data["states"]]
    if isinstance(data.get("normalize"), str):
        data["normalize"] = {"true": True, "false": False}.get(data["normalize"].strip().lower(), data["normalize"])
    sources = _read_tables(data, letter, source, encoding)

    for key, value in data.items():
        if isinstance(value, str) and value.lower().endswith(".csv"):
            raise InputError(f"{key}: only a matrix can be a CSV file. Write its values here, as a list.")
    given = data.get("states")
    labels = (
        given
        if isinstance(given, list)
        else range(len(data[f"{letter}0"]) if isinstance(data[f"{letter}0"], list) else 0)
    )
    exact, loose = {str(label): label for label in labels}, {_name(label): label for label in labels}

    def state(label: Any) -> Any:
        return label if label in labels else exact.get(str(label), loose.get(_name(label), label))

    def by_state(table: Mapping[str, Any], name: str) -> dict[Hashable, Any]:
        found = {state(label): value for label, value in table.items()}
        if len(found) < len(table):
            raise InputError(f"{name}: a state appears twice. Keep one.")
        return found

    arguments: dict[str, Any] = {
        key: by_state(value, key) if isinstance(value, dict) else value for key, value in data.items()
    }
    arm = RestlessBandit.from_rates(**arguments) if discount == "alpha" else RestlessBandit(**arguments)
    if isinstance(family, list):
        family = [[state(label) for label in members] if isinstance(members, list) else members for members in family]
    claimed = {require_known(label, arm.states, "claims"): claim for label, claim in by_state(claims, "claims").items()}
    return ModelFile(
        arm, None if family is None else read_family(arm, family), Table(claimed), Table(where), (source, *sources)
    )


def _read_tables(data: dict[str, Any], letter: str, source: Path, encoding: str | None) -> list[Path]:
    """Replace each matrix that is the name of a CSV file by its entries."""
    paths, orders = [], [[_name(label) for label in data["states"]]] if isinstance(data.get("states"), list) else []
    for key in (f"{letter}0", f"{letter}1"):
        if isinstance(name := data[key], str):
            paths.append(source.parent / name.replace("\\", "/"))
            with located(f"{key}, file {shorten(name)!r}"):
                found = [tables.read_table(text, int(letter == "P")) for text, _ in readings(paths[-1], encoding)]
                table = min(
                    found,
                    key=lambda table: (
                        sum(not spell(str(cell)).isascii() for row in table.rows for cell in row)
                        if len(found) > 1
                        else 0
                    ),
                )
                rows, columns = (labels and [_name(label) for label in labels] for labels in table[1:])
                if "states" not in data:
                    orders += [[str(first + i) for i in range(len(table.rows))] for first in (0, 1)]
                orders.append(rows or columns or [])
                data[key] = tables.aligned(tables.Table(table.rows, rows, columns), orders)
    return paths


def to_toml(arm: RestlessBandit, title: str) -> str:
    """A model file for an arm, without the keys that have their default values."""

    def show(value: Any) -> str:
        if isinstance(value, list):
            return "[" + ", ".join(map(show, value)) + "]"
        return value if isinstance(value, str) and re.fullmatch(r"-?\d{1,15}", value) else json.dumps(value)

    arguments, n = arm._arguments(), len(arm.states)
    defaults = {"states": list(range(n)), "theta": ["1"] * n, "theta_passive": ["0"] * n, "assume": []}
    lines = [f"# {title}", "# Action 0 is passive and 1 is active. Row i of a matrix holds the moves out of state i."]
    for key, value in arguments.items():
        if key[0] in "PQ":
            lines += [f"{key} = [", *(f"  {show(row)}," for row in value), "]"]
        elif value != defaults.get(key):
            lines.append(f"{key} = {json.dumps(value) if key == 'states' else show(value)}")
    return "\n".join(
        [*lines, "", "# Formulas for `symbolic-pcl verify`, by state. LaTeX goes in single quotes.", "[claims]", ""]
    )
