"""What the independent checker has made of a result, and what the result's display says of that."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

FAULT = "That is a fault of symbolic_pcl: please report it, with the model"


class CheckOutcome(NamedTuple):
    """The `certificate` that the checker accepted, or else the `reason` why there is none.

    The proof `is_rejected` if the step at which the checker stops is seen to be false. The outcome is not `is_final` if
    the work was left undone, or ran out of time.
    """

    certificate: str | None
    reason: str | None = None
    is_rejected: bool = False
    is_final: bool = True


class IndependentCheck:
    """`work` makes a new attempt at a certificate. `stored` is one from a file, whether or not it has been accepted."""

    def __init__(self, outcome: CheckOutcome | None = None, work: Callable[[], CheckOutcome] | None = None) -> None:
        self.outcome, self.work = outcome, work
        self.stored: str | None = None

    def certificate(self, otherwise: Callable[[], CheckOutcome]) -> str | None:
        """Work that was left undone is done now. `otherwise` does it, if no `work` was given."""
        if self.outcome is None or not self.outcome.is_final:
            self.outcome = (self.work or otherwise)()._replace(is_final=True)
        return self.outcome.certificate

    @property
    def sentence(self) -> str | None:
        """None if there is nothing to warn of."""
        if self.outcome is None or self.outcome.certificate is not None:
            return None
        if self.outcome.is_rejected:
            return f"Do not use this result. {self.outcome.reason}. {FAULT}."
        remedy = "" if self.outcome.is_final else " Ask for `certificate` to have it checked."
        return f"The proof is not independently checked: {self.outcome.reason}.{remedy}"
