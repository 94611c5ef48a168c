"""A prover of signs that knows what the checker has been given, and no more."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator

from ..algebra.rings import Ratio
from ..sequences.closed_forms.facts import Facts, RangeFact
from ..sequences.closed_forms.field import SequenceField, Unspecified
from ..sequences.closed_forms.positions import CounterRegion, X
from ..sequences.closed_forms.samples import Sample
from ..sequences.closed_forms.sampling import ARGUMENT, draw_samples
from ..sequences.closed_forms.signs import SignProver
from ..sequences.terms import Unsupported
from ..signs.conditions import Signs
from ..theorems.marginal_work.model import FIRST_LEVELS
from .translation import level_range


def prover_from(
    field: SequenceField,
    given: Iterable[tuple[Ratio, Signs, CounterRegion]],
    sizes: CounterRegion,
    instances: Iterator[Sample],
) -> SignProver:
    """One of the `instances` serves as a sample if no simple functions satisfy the facts.

    With several functions, simple ones seldom do, and trying them takes seconds.
    """
    facts, fixed = Facts(field), list[tuple[Ratio, Signs]]()
    for value, signs, region in given:
        counters, (first, last) = field.counters(value), level_range(region)
        if not counters and region.without("x") == sizes:
            fixed.append((value, signs))
            continue
        facts.general.append(RangeFact(value, signs, first, last))
        has_terms = any(isinstance(kind, Unspecified) for kind, _ in field.occurring(value))
        if counters == {"x"} and not has_terms and not first.counter and not first.is_infinite:
            places = (first + step for step in range(FIRST_LEVELS))
            inside = ((x, region.within(X, x, x)) for x in places)
            fixed += [(field.at(value, x), signs) for x, part in inside if part and part.without("x") == sizes]
    facts.assume(fixed)
    terms = [(kind.name, int(place.offset)) for kind, place in field.generators if isinstance(kind, Unspecified)]
    samples = list(itertools.islice(instances, 1)) if len(dict(terms)) > 2 else []
    samples = samples or draw_samples(facts, sizes, min([0, *(offset for _, offset in terms)]), {})
    if not (samples := samples or list(itertools.islice(instances, 1))):
        raise Unsupported("assumptions for which no values of the parameters and functions were found")
    return SignProver(facts, samples)


def plain_prover(field: SequenceField) -> SignProver:
    return SignProver(Facts(field), [Sample(field, {}, {}, ARGUMENT)])
