"""How the checker refuses a certificate, and the limits that keep a bad one from taking long."""

from collections.abc import Callable
from contextvars import ContextVar, copy_context
from typing import Any

LEAST_WORK = 5_000_000  # any certificate may take so many products of two terms, which is about a second
WORK_PER_CHARACTER = 200  # it may take so many more for each character
MOST_WORK = 150_000_000  # but no more than this, which is about half a minute
LARGEST_COUNT = 2_000  # the largest exponent, offset or number of cases, since work grows with each
_work_left: ContextVar[list[int]] = ContextVar("work_left")


class Refused(Exception):
    """The certificate does not prove its statement. `failed` may be a value, the signs it needs, and a region."""

    def __init__(self, reason: str, *failed: Any) -> None:
        self.args, self.failed = (reason,), failed


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Refused(reason)


def whole(number: object, low: float = -LARGEST_COUNT, high: float = LARGEST_COUNT) -> int:
    if type(number) is not int or not low <= number <= high:
        raise Refused(f"an integer from {low} to {high} was expected")
    return number


def spend(work: int) -> None:
    """Count work before it is done. Outside `with_limited_work` there is no limit on the total."""
    (left := _work_left.get([MOST_WORK]))[0] -= work
    require(left[0] >= 0, "checking it would take too much work")


def with_limited_work(characters: int, task: Callable[..., None], *arguments: object) -> None:
    (context := copy_context()).run(_work_left.set, [min(MOST_WORK, LEAST_WORK + WORK_PER_CHARACTER * characters)])
    context.run(task, *arguments)
