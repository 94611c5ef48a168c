"""A small program that checks the certificate of a theorem or of a claim, with Python's standard library only. It works
out from the model what must be proved, and searches for nothing. Where it needs something that takes a search to find,
it takes the next *hint* of the proof, and confirms it. docs/certificates.md is a guide to these modules."""

import json
from typing import Any

from .refusal import Refused, require, with_limited_work
from .statement import check_instance, check_statement
from .text import describe

__all__ = ["LONGEST_TEXT", "VERSION", "Refused", "check"]
VERSION = 1
LONGEST_TEXT = 20_000_000  # reading more characters would itself take seconds


def check(text: str) -> str:
    """The model and the statement in words, if the certificate holds. Otherwise this raises `Refused`."""
    require(isinstance(text, str) and len(text) <= LONGEST_TEXT, "it is no text, or is too long")

    def ask(question: str, *about: object) -> Any:
        at, (asked, answer) = next(hints, ("at its end", (None, None)))
        require(asked == question, f'hint {at} of the proof is not of the kind "{question}"')
        return answer

    try:
        data = json.loads(text, parse_float=int, parse_constant=int)  # so that only integers can be read
        require(data["version"] == VERSION, f"its version is not {VERSION}")
        described, hints = describe(data["model"], data["statement"]), enumerate(data["proof"])
        for part in (check_statement, check_instance):
            with_limited_work(len(text), part, data["model"], data["statement"], ask)
        require(next(hints, None) is None, "the proof has hints that are not used")
    except (ArithmeticError, AttributeError, LookupError, StopIteration, TypeError, ValueError, RuntimeError) as error:
        raise Refused(f"it is malformed, or nested too deeply ({type(error).__name__})") from error
    return described
