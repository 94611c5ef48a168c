"""Greedoids (Definition 1) and their full ordered strings (Definition 2)."""

from __future__ import annotations

import graphlib
import itertools
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any

from .. import limits
from ..budget import checkpoint
from ..errors import InputError, LimitError, shorten
from ..notation.reading import as_list, in_order, plain_label, read_labels, require_known
from ..parts import Label, Labels, counted, listed
from ..shown import Shown, sentence
from ..views.pages import Page
from .families import Family, Function, Listed, Members, Oracle, Precedence, Product, limited, subsets

NONE: Members = frozenset()


def read_set(members: Any, ground: Iterable[Hashable], name: str, noun: str = "element") -> Members:
    """A set of known labels."""
    items = members if isinstance(members, set | frozenset) else as_list(members)
    if items is None:
        raise InputError(f"{name}: got {shorten(repr(members))}. Give a set or a list of {noun}s.")
    known = dict.fromkeys(ground)
    return frozenset(require_known(item, known, name, noun) for item in items)


class Greedoid(Shown):
    """A family of subsets of a ground set that is a greedoid (Definition 1) and holds the ground set.

    `ground` is the order in which vectors given as sequences are read: rising if the elements are all
    integers, and otherwise as they were first given.

    >>> F = Greedoid([[], [0], [0, 1]])
    >>> {0} in F, {1} in F, F == Greedoid.nested([0, 1])
    (True, False, True)
    """

    def __init__(self, sets: Iterable[Iterable[Hashable]]) -> None:
        given = list(sets) if isinstance(sets, set | frozenset) else as_list(sets)
        if given is None:
            raise InputError(f"family: got {shorten(repr(sets))}. Give a list of sets, such as [[], [0], [0, 1]].")
        members = [read_labels(item, f"family, set {i + 1}") for i, item in enumerate(limited(given, "sets"))]
        ground = dict.fromkeys(label for item in sorted(members, key=len) for label in item)
        self._set(read_labels(list(ground), "family"), Listed(frozenset(map(frozenset, members))))
        self.check()

    def _set(self, ground: Sequence[Any], family: Family) -> Greedoid:
        self._ground = tuple(sorted(ground) if all(isinstance(label, int) for label in ground) else ground)
        self._family = family
        return self

    @classmethod
    def _of(cls, ground: Sequence[Any], family: Family) -> Greedoid:
        return cls.__new__(cls)._set(ground, family)

    @property
    def ground(self) -> tuple[Hashable, ...]:
        return self._ground

    @classmethod
    def powerset(cls, ground: Iterable[Hashable]) -> Greedoid:
        """All subsets. They are never listed."""
        return cls.precedence(ground, ())

    @classmethod
    def nested(cls, order: Iterable[Hashable]) -> Greedoid:
        """The sets {}, {e_1}, {e_1, e_2}, ... of one order, highest priority first."""
        if isinstance(order, set | frozenset):
            raise InputError("order: a set has no order. Give a list, highest priority first.")
        labels = read_labels(order, "order")
        return cls.precedence(labels, itertools.pairwise(labels))

    @classmethod
    def precedence(cls, ground: Iterable[Hashable], pairs: Iterable[tuple[Hashable, Hashable]]) -> Greedoid:
        """The sets in which, for each pair (a, b), b appears only with a: a has priority over b."""
        labels = dict.fromkeys(read_labels(ground, "ground"))
        read = []
        for pair in pairs:
            if len(ends := as_list(pair) or []) != 2:
                raise InputError(f"pairs: got {shorten(repr(pair))}. Give pairs (a, b), where a comes before b.")
            read.append(
                (require_known(ends[0], labels, "pairs", "element"), require_known(ends[1], labels, "pairs", "element"))
            )
        family = Precedence(tuple(dict.fromkeys(read)))
        try:
            graphlib.TopologicalSorter(family.before).prepare()
        except graphlib.CycleError as error:
            raise InputError(f"pairs: they form the cycle {error.args[1]}. Remove one of its pairs.") from None
        return cls._of(list(labels), family)

    @classmethod
    def from_oracle(cls, ground: Iterable[Hashable], contains: Callable[[frozenset[Any]], Any]) -> Greedoid:
        """The frozensets for which `contains` is true. The axioms are taken on trust until `check` is called."""
        if not callable(contains):
            raise InputError("contains: give a function that takes a frozenset and says whether it is in the family.")
        greedoid = cls._of(read_labels(ground, "ground"), Oracle(Function(contains)))
        greedoid._check_ends()
        return greedoid

    def __mul__(self, other: Greedoid) -> Greedoid:
        """The unions of a set from each, as in Assumption 1 (iii)."""
        if not isinstance(other, Greedoid):
            return NotImplemented
        if shared := in_order(set(self.ground) & set(other.ground)):
            raise InputError(f"Both greedoids have the element {shared[0]!r}. Give each project labels of its own.")
        factors = tuple((frozenset(factor.ground), factor._family) for factor in (self, other))
        return Greedoid._of(self.ground + other.ground, Product(factors))

    def __contains__(self, members: Iterable[Hashable]) -> bool:
        chosen = frozenset(map(plain_label, members))
        return chosen.issubset(self.ground) and self._family.contains(chosen, NONE)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Greedoid) or set(self.ground) != set(other.ground):
            return False
        return self._family == other._family or all(
            members in second for first, second in ((self, other), (other, self)) for members in first._all_sets()
        )

    def __hash__(self) -> int:
        return hash(frozenset(self.ground))

    def _extensions(self, members: Members) -> list[Hashable]:
        return [e for e in self.ground if e not in members and self._family.contains(members | {e}, NONE)]

    def sets(self) -> Iterator[frozenset[Any]]:
        """The sets of the family, lazily, smallest first."""
        level = [NONE]
        yield NONE
        while level:
            larger: dict[Members, None] = {}
            for members in level:
                checkpoint()
                for found in (members | {e} for e in self._extensions(members)):
                    if found not in larger:
                        larger[found] = None
                        yield found
            level = list(larger)

    def _all_sets(self) -> list[Members]:
        return limited(self.sets(), "sets of the family")

    def strings(self) -> Iterator[tuple[Any, ...]]:
        """The full ordered strings (Definition 2), lazily: the priority orders that the family allows."""
        pending: list[tuple[Hashable, ...]] = [()]
        while pending:
            string = pending.pop()
            if len(string) == len(self.ground):
                yield string
            pending += [(*string, e) for e in reversed(self._extensions(frozenset(string)))]

    def _read_order(self, order: Any, *, any_order: bool = False) -> tuple[Hashable, ...]:
        """An order of all the elements: a full ordered string, unless `any_order`."""
        labels = read_labels(order, "order")
        if missing := in_order(set(self.ground) - read_set(labels, self.ground, "order")):
            raise InputError(f"order: {missing[0]!r} is missing. List every element, highest priority first.")
        for size in range(0 if any_order else len(labels)):
            if labels[:size] not in self:
                raise InputError(
                    f"order: its beginning {self._show(labels[:size])} is not in the family. Take an order from "
                    "strings()."
                )
        return labels

    def _without(self, optional: Members) -> Callable[[Members], bool]:
        """Membership once some elements are left out of every set."""
        return lambda members: self._family.contains(members, optional)

    def _restricted(self, kept: Iterable[Hashable]) -> Greedoid:
        """The intersections of the sets with some of the elements."""
        chosen = frozenset(kept)
        if len(chosen) == len(self.ground):
            return self
        family = Oracle(Function(self._without(frozenset(self.ground) - chosen)))
        return Greedoid._of([e for e in self.ground if e in chosen], family)

    def _factors(self) -> list[Greedoid]:
        factors = self._family.factors if isinstance(self._family, Product) else ()
        return [Greedoid._of([e for e in self.ground if e in ground], family) for ground, family in factors]

    def _labels(self, members: Iterable[Hashable]) -> Labels:
        chosen = set(members)
        return Labels(tuple(e for e in self.ground if e in chosen))

    def _show(self, members: Iterable[Hashable]) -> str:
        return sentence(self._labels(members))

    def _check_ends(self) -> None:
        for members, name in ((NONE, "the empty set"), (frozenset(self.ground), "the set of all elements")):
            if members not in self:
                raise InputError(
                    f"The family lacks {name}, {self._show(members)}, which a greedoid here must have. Add it."
                )

    def check(self) -> None:
        """Check the axioms of Definition 1, and raise an error that names the sets that break one.

        A listed family is checked when it is made, and the other kinds hold by construction, except for
        an oracle: checking one asks it about every subset.
        """
        self._check_ends()
        for factor in self._factors():
            factor.check()
        if isinstance(self._family, Listed):
            self._check_sets(self._family.sets)
        elif isinstance(self._family, Oracle):
            if 2 ** len(self.ground) > limits.ENUMERATED:
                raise LimitError(
                    f"Checking an oracle needs all subsets, and there are more than {limits.ENUMERATED:,}. Check a "
                    "smaller case."
                )
            self._check_sets(frozenset(members for members in subsets(self.ground) if members in self))

    def _check_sets(self, sets: frozenset[Members]) -> None:
        rank = {e: i for i, e in enumerate(self.ground)}
        levels: dict[int, list[Members]] = {}
        for members in sorted(sets, key=lambda members: (len(members), sorted(rank[e] for e in members))):
            levels.setdefault(len(members), []).append(members)
            if members and not any(members - {e} in sets for e in members):
                raise self._inaccessible(members)
        for size, level in levels.items():
            for small in level:
                extensions = {e for e in self.ground if e not in small and small | {e} in sets}
                if len(extensions) + size < len(self.ground):
                    for large in levels.get(size + 1, ()):
                        if not large & extensions:
                            raise InputError(
                                f"The family is not a greedoid: no element of {self._show(large)} extends "
                                f"{self._show(small)} "
                                "to a set of the family (Definition 1 (iii)). Add such a set, or remove one of the two."
                            )

    def _inaccessible(self, members: Iterable[Hashable]) -> InputError:
        return InputError(
            f"The family is not a greedoid: no element can be removed from {self._show(members)} to leave a set "
            "of the family (Definition 1 (ii)). Add such a set, or remove this one."
        )

    def _write(self, page: Page) -> None:
        family, ground = self._family, Labels(self.ground)
        if not isinstance(family, Precedence):
            shown = list(itertools.islice(self.sets(), 17)) if page.abridge else self._all_sets()
            cut = page.abridge and len(shown) > 16
            page.printer.abridged |= cut
            page.line(
                "The greedoid on ",
                ground,
                " with the sets ",
                *listed([self._labels(s)] for s in (shown[:16] if cut else shown)),
                ", ..." if cut else "",
            )
        elif not family.pairs:
            page.line("The greedoid of all subsets of ", ground, ".")
        elif len(strings := list(itertools.islice(self.strings(), 2))) == 1:
            page.line("The greedoid of the nested sets of the order ", Labels(strings[0], "()"), ".")
        else:
            page.line("The greedoid on ", ground, f" with {counted(len(family.pairs), 'precedence')}:")
            for first, second in page.some(family.pairs, 12):
                page.line(Label(first), " before ", Label(second), indent=True)
