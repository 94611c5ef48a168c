"""The errors that the package raises on purpose."""

import difflib
import functools
import inspect
from collections.abc import Callable, Iterable
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")


class PCLError(Exception):
    """Base of every error of this package."""


class InputError(PCLError, ValueError):
    """Bad input. The message names the place and the remedy."""


class LimitError(InputError):
    """The input is past one of the stated size limits."""


class UnknownKeyError(InputError, KeyError):
    """A mapping of results was asked for a state that it does not have."""

    def __str__(self) -> str:
        return str(self.args[0])


class UnknownArgumentError(InputError, TypeError):
    """A function was given arguments that it does not take."""


class NotIndexableError(PCLError):
    """Indices were asked for where it is proved that there are none."""


class UndecidedError(PCLError):
    """An answer was asked for where nothing was proved."""


class CheckError(PCLError):
    """Bellman's equation contradicts a result."""


def shorten(text: str, limit: int = 60) -> str:
    """Cut the middle out of a text that is too long for a message."""
    return text if len(text) <= limit else f"{text[: limit - 20]} ... {text[-15:]}"


def suggest(name: object, known: Iterable[object]) -> str:
    """A sentence with the known names nearest to a mistaken one."""
    names = {str(item): item for item in known}
    if not names:
        return "There are none to choose from."
    text = str(name)[:100]
    near = [item for item in names if item.lower() == text.lower()]
    near = near or difflib.get_close_matches(text, list(names), n=3, cutoff=0.6)
    if near:
        return f"Did you mean {' or '.join(repr(names[item]) for item in near)}?"
    return f"Use one of: {shorten(', '.join(map(repr, names.values())), 200)}."


def known_keywords(function: Callable[P, T]) -> Callable[P, T]:
    """Make a mistyped keyword argument an error that gives the nearest name."""

    @functools.wraps(function)
    def checked(*args: P.args, **kwargs: P.kwargs) -> T:
        signature = inspect.signature(function)
        known = [name for name in signature.parameters if name not in ("self", "cls")]
        for name in kwargs:
            if name not in known:
                near = {"beta": "alpha", "alpha": "beta"}.get(name)
                raise UnknownArgumentError(
                    f"There is no argument {name!r}. {suggest(near if near in known else name, known)}"
                )
        try:
            signature.bind(*args, **kwargs)
        except TypeError as error:
            named = [p.name for p in signature.parameters.values() if p.kind == p.KEYWORD_ONLY]
            remedy = (
                f"These must be given by name: {', '.join(named)}."
                if named and "too many" in str(error)
                else "See help()."
            )
            raise UnknownArgumentError(f"{function.__qualname__}: {error}. {remedy}") from None
        return function(*args, **kwargs)

    return checked
