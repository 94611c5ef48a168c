"""Published models by rule, for `measure.py`: stating each, proving its index, and verifying its usual formula."""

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
        assert found.index is not None and found.independent_check.sentence is None, found
        return f"{len(found.hypotheses)} needed" if found.hypotheses else "proved"

    return prove


BELIEF = {
    "u": "p01/(1 - p11 + p01)",
    "L": "floor(log((u - w)/(u - p01), p11 - p01)) + 1",
    "y": "u - (u - p01) (p11 - p01)^L",
    "e": "w - beta T(w)",
    "f": "beta (1 - beta p11 - e)",
    "D": "(1 - beta p11)(1 - beta^(L+1)) + (1 - beta) beta^(L+1) y",
    "C_1": "(1 - beta p11)(1 - beta^L)/D",
    "C_2": "beta^L y/D",
}
# Each model with its published formula and the other arguments of `verify`. None stands for the theorem's own index.
CITED: dict[str, tuple[Callable[[], pcl.RuleBandit], str | None, dict[str, object]]] = {
    "age with arrivals": (rules.age_with_arrivals, "x^2/2 - x/2 + x/rho if Lambda = 1 else 0", {}),
    "incorrect information": (rules.incorrect_information, None, {}),
    "incorrect information, discounted": (lambda: rules.incorrect_information(beta="beta"), None, {}),
    "age on a Markov channel": (
        rules.age_on_markov_channel,
        "h (h + 1)/2 + (1 - p)(h - d (1 - d^h)/(1 - d))/((1 - q)(1 - d)) if c = 1 else 0",
        {"where": {"d": "p + q - 1"}},
    ),
    "two-state channel": (
        rules.two_state_channel,
        "(e + C_2 (1 - beta) f)/(1 - beta p11 - C_1 f) if w < u else w/(1 - beta p11 + beta w)",
        {"where": BELIEF, "assume": "p01 <= w <= p11"},
    ),
    "age of synchronization": (rules.age_of_synchronization, None, {}),
    "breakdowns": (
        rules.machine_breakdowns,
        "K (1 - G(k+1) - p(k)*(1 - beta G(k)))/(1 - G(k+1) - beta p(k)*(1 - G(k))) - C",
        {"where": {"G(k)": r"\sum_{j<k} (1 - p(j)) \beta^{j+1} \prod_{i<j} p(i)"}},
    ),
    "search": (rules.search, "a/(a + b + n) if d = 0 else 0", {}),
    "backorders": (
        rules.make_to_stock,
        "(mu/alpha)*((b + h) z^max(x + 1, 0) - h)",
        {"where": {"z": "(alpha + lambda + mu - sqrt((alpha + lambda + mu)^2 - 4 lambda mu))/(2 mu)"}},
    ),
    "service, time average": (
        lambda: rules.service_queue(costs="i^2", alpha=0, assume="mu > lambda"),
        "mu*(2 i - 1 + 2 lambda/(mu - lambda))",
        {"assume": "i >= 1", "scaled": True},
    ),
}


def cited(number: int) -> Callable[[], str]:
    def prove() -> str:
        build, claim, options = list(CITED.values())[number]
        found = pcl.derive(build())
        verdict = found.verify(found.index if claim is None else claim, **options)
        assert verdict.holds is True
        for result in (found, verdict):
            assert result.independent_check.sentence is None, result.independent_check.sentence
        return "proved, verified and certified"

    return prove
