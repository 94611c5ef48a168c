"""Ready-made models, of any size, with symbolic or numeric parameters."""

from .classical import classical_bandit, klimov, multiclass_queue
from .restless import (
    admission_queue,
    age_of_information,
    cycle,
    deadline,
    machine_replacement,
    restart,
    section6,
    two_state,
)

__all__ = [
    "admission_queue",
    "age_of_information",
    "classical_bandit",
    "cycle",
    "deadline",
    "klimov",
    "machine_replacement",
    "multiclass_queue",
    "restart",
    "section6",
    "two_state",
]
