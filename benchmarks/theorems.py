"""Published models by rule, for `measure.py`: stating each, and proving its index for every state and size."""

from collections.abc import Callable

import symbolic_pcl as pcl
from symbolic_pcl.models import rules

# The last one has to find its hypotheses, and has no target.
MODELS: dict[str, Callable[[], pcl.RuleBandit]] = {
    "admission": rules.admission_control,
    "admission, discounted": lambda: rules.admission_queue(costs=None),
    "age": rules.age_of_information,
    "age, unreliable": lambda: rules.age_of_information(success="p"),
    "replacement": rules.machine_replacement,
    "service": rules.service_queue,
    "service, square costs": lambda: rules.service_queue(costs="i^2"),
    "service, abandonment": lambda: rules.service_queue(abandonment="theta"),
    "Ehrenfest": rules.ehrenfest,
    "spinning plates": rules.spinning_plates,
    "spinning plates, no hypotheses": lambda: rules.spinning_plates(decreasing=False),
}


def theorem(number: int) -> Callable[[], str]:
    def prove() -> str:
        found = pcl.derive(list(MODELS.values())[number]())
        assert found.index is not None
        return f"{len(found.hypotheses)} needed" if found.hypotheses else "proved"

    return prove
