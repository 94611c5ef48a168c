"""How an object is shown, drawn, stored and compared with a claim, chosen by its type.

A result's methods, such as `to_latex`, need code from higher layers, which it may not import. So they call these
functions, for which claims/, views/ and files/ register implementations when the package is imported.
"""

import math
from collections.abc import Mapping
from functools import singledispatch
from typing import Any


def _missing(thing: object, form: str) -> NotImplementedError:
    return NotImplementedError(f"No {form} is registered for {type(thing).__name__}.")


@singledispatch
def text(thing: object, abridge: bool, **options: Any) -> str:
    raise _missing(thing, "text")


@singledispatch
def sentence(thing: object) -> str:
    """One line for a message, with long formulas abridged."""
    raise _missing(thing, "sentence")


@singledispatch
def mathematics(thing: object) -> str:
    """Math-mode LaTeX for a notebook."""
    raise _missing(thing, "mathematics")


@singledispatch
def latex(thing: object, document: bool, names: Mapping[Any, str], **options: Any) -> str:
    raise _missing(thing, "LaTeX")


@singledispatch
def plot(thing: object, **options: Any) -> Any:
    raise _missing(thing, "plot")


@singledispatch
def plot_gains(thing: object, **options: Any) -> Any:
    raise _missing(thing, "plot of gains")


@singledispatch
def json(thing: object) -> str:
    raise _missing(thing, "stored form")


@singledispatch
def verify(result: object, claim: Any, **options: Any) -> Any:
    raise _missing(result, "verdict on a claim")


@singledispatch
def certify(result: object, seconds: float = math.inf) -> Any:
    raise _missing(result, "certificate")


@singledispatch
def check(result: object) -> int:
    raise _missing(result, "comparison with instances")
