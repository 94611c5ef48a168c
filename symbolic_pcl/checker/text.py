"""The model and the statement of a certificate in words. Writing them also checks that their names are plain."""

import re
from typing import Any

from .refusal import require, whole
from .trees import RELATIONS

BINDING = {"or": 1, "and": 2, **dict.fromkeys(RELATIONS, 3), "+": 4, "*": 5, "^": 6}  # how tightly each binds
RESERVED = {"true", "false", "infinity", "sum", "product", "sqrt", "floor", "log", "max", "min", "not"}


def formula(tree: Any, around: int = 0) -> str:
    if isinstance(tree, str):
        require(re.sub(r"[\\{}']", "_", tree).isidentifier() and len(tree) <= 60, "a name is not plain")
        return ascii(tree)[1:-1]  # so that no two names look alike
    if not isinstance(tree, list):
        return f"({tree})" if tree < 0 and around > BINDING["+"] else str(tree).lower()
    operation, *parts = tree
    if operation in BINDING:
        require(len(parts) > 1, "a formula is malformed")
        joint = operation if operation in "*^" else f" {operation} "
        text = joint.join(formula(part, BINDING[operation] + (operation == "^")) for part in parts)
        return f"({text})" if BINDING[operation] < around else text
    if operation == "cases":
        return "(" + "; else ".join(f"{formula(value)} if {formula(condition)}" for value, condition in parts) + ")"
    if operation == "infinity":
        return "infinity" if whole(parts[0], -1, 1) > 0 else "(-infinity)"
    if operation in ("sum", "product"):
        require(isinstance(parts[1], str) and parts[1] not in RESERVED, "a name is reserved")
        return "{}({} for {} from {} to {})".format(operation, *map(formula, parts))
    name, *arguments = map(formula, parts if operation == "call" else tree)
    return f"{name}({', '.join(arguments)})"


def _if(condition: Any) -> str:
    return "" if condition is True else f", if {formula(condition)}"


def describe(model: Any, statement: Any) -> str:
    """All that the check takes from the model and the statement."""
    level, size, rules = model["level"], list(filter(None, [model["size"]])), statement["recurrences"]
    names = [*(row[0] for row in (*model["state"], *rules)), *model["parameters"], *model["functions"], *size]
    require(len({formula(x) for x in names if isinstance(x, str)} - RESERVED) == len(names), "a name is not allowed")
    rate, discount = ("rate", "discount rate") if model["continuous"] else ("probability", "discount factor")
    lines = ["Model"]
    for name, low, high in model["state"]:
        ends = "-infinity" if low is None else formula(low), "infinity" if high is None else formula(high)
        kind = "a real number" if model["real"] and name == level else "an integer"
        lines.append(f"  State: {name} is {kind} from {ends[0]} to {ends[1]}")
    lines += [f"  Size: {name} is any integer >= 0 that leaves enough states" for name in size]
    lines += [f"  {key.title()}: {', '.join(model[key])}" for key in ("parameters", "functions") if model[key]]
    lines.append(f"  The {discount} is {formula(model['discount'])}")
    for title, action in zip(("Passive", "Active"), model["actions"], strict=True):
        lines.append(f"  {title}: cost {formula(action['cost'])}, work {formula(action['work'])}")
        lines += [f"    to ({', '.join(map(formula, to))}) with {rate} {formula(x)}" for to, x in action["moves"]]
    lines += [*(f"  Assumed: {formula(relation)}{_if(where)}" for relation, where in model["assumptions"]), "Statement"]
    lines += [f"  Hypothesis: {formula(relation)}{_if(where)}" for relation, where in statement["hypotheses"]]
    for tree, is_bounded in statement["growth"]:
        lines.append(f"  Hypothesis: {formula(tree)} {'is bounded' if is_bounded else 'grows subexponentially'}")
    for name, tree, start, step in rules:
        first = f"0 at {formula(start)}" if start is not None else "the limit of solutions that are 0 ever farther up"
        lines.append(f"  Definition: {name} is {first}, and {'up' if step > 0 else 'down'}wards from there")
        lines.append(f"    {name}({level}) = {formula(tree)}")
    lines.append(f"  The arm is indexable in every state{_if(statement['where'])}. Unless both actions are the same:")
    for key, title in (("index", "index"), ("scaled", "scaled index")):
        for tree, where in statement[key]:
            lines.append(f"    the {title} {'does not exist' if tree is None else f'is {formula(tree)}'}{_if(where)}")
    lines += ["  Nothing is said where a formula divides by 0"] * bool(statement["poles"])
    if (indexed := statement["indexed"]) is not None:
        lines.append(f"  There the two actions differ {'always' if indexed is True else f'just if {formula(indexed)}'}")
    return "\n".join(lines)
