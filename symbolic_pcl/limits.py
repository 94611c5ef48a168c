"""Size limits. docs/models.md states them for users; each is far above real use."""

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar

FILE_BYTES = 20_000_000
STATES = 1_000
PARAMETERS = 64
EXPRESSION_LENGTH = 50_000
NAME_LENGTH = 100
NESTING = 60
EXPONENT = 1_000
DEGREE = 2_000
EXPANDED_TERMS = 100_000
DIGITS = 20_000
ENUMERATED = 50_000
"""Sets or orders that are listed when something needs all of them."""

TERM_PRODUCTS = 100_000_000
"""Pairs of terms in one product of polynomials. FLINT cannot be interrupted, so this bounds how
long a timeout or Ctrl-C waits for it."""
WORKING_TERMS = 200_000
"""Terms of a polynomial that is met while deriving."""


_slack = ContextVar("slack", default=1)


def allowed(limit: int) -> int:
    """A limit on the size of formulas, as it applies now."""
    return limit * _slack.get()


@contextlib.contextmanager
def for_stored_results() -> Iterator[None]:
    """A result may be far larger than its model, and what was stored must open again."""
    token = _slack.set(1000)
    try:
        yield
    finally:
        _slack.reset(token)
