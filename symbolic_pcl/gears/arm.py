"""`MultiGearBandit`: a Markov decision chain whose actions are ordered by the work that they take."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Self, TypeAlias

import sympy as sp

from ..arguments import Condition, Entries, Rows, Value
from ..bandits.entries import repeats_lower_action
from ..bandits.finite_arm import FiniteArm, arm_of
from ..bandits.inputs import ArmData
from ..bandits.row_sums import Row
from ..containers import Listing, Vector
from ..display.parts import Labels
from ..errors import known_keywords
from .inputs import read_gears, with_rising_work

GearMatrices: TypeAlias = Iterable[Rows] | Mapping[Any, Rows]
GearVectors: TypeAlias = Iterable[Entries | Value] | Mapping[Any, Entries | Value] | Value


class MultiGearBandit(FiniteArm):
    """One arm with several levels of effort, the gears 0, 1, 2, ..., such as the speeds of a server.

    Each unit of work is charged a penalty. `derive` gives `indices[state, gear]` for the gears from 1 up: the least
    penalty at which a lower gear is optimal in that state. Give the costs `C`, or else the rewards `R`.

    Each of `P`, `C`, `R` and `theta` has one item for each gear, as a list, a mapping from the gears, or an array whose
    first axis is the gear. An item is given as for `RestlessBandit`, so a vector may be one entry for all states.

    Args:
        P: The transition matrix of each gear.
        C: The cost of a period in each gear, by state.
        R: The reward, which is minus a cost.
        theta: The work of a period in each gear, by state. The default is 0, 1, 2, .... It must rise with the gear,
            and a formula is assumed to. Where a gear is not available, repeat the row, cost and work of the one below.
        beta: The discount factor: a parameter, a number between 0 and 1, or 1 for the time average.
        states: Hashable labels, in the order of the rows. The default is 0 to n - 1.
        assume: Inequalities on the parameters, such as `"0 < p < q"`, or a list of them.
        normalize: Rescale rows that do not sum to 1, as for `RestlessBandit`.

    >>> import symbolic_pcl as pcl
    >>> arm = pcl.MultiGearBandit([[[1]]] * 3, R=[0, "a", "b"], beta=1)
    >>> [(case.condition, dict(case.indices)) for case in pcl.derive(arm).cases]
    [(2*a >= b, {(0, 1): a, (0, 2): -a + b}), (2*a < b, {(0, 1): b/2, (0, 2): b/2})]
    """

    @known_keywords
    def __init__(
        self,
        P: GearMatrices,
        *,
        C: GearVectors | None = None,
        R: GearVectors | None = None,
        theta: GearVectors | None = None,
        beta: Value = "beta",
        states: Iterable[Hashable] | None = None,
        assume: Condition = (),
        normalize: bool = False,
    ) -> None:
        self._data = with_rising_work(read_gears(P, C, R, theta, beta, states, assume, normalize, False))

    @classmethod
    @known_keywords
    def from_rates(
        cls,
        Q: GearMatrices,
        *,
        C: GearVectors | None = None,
        R: GearVectors | None = None,
        theta: GearVectors | None = None,
        alpha: Value = "alpha",
        states: Iterable[Hashable] | None = None,
        assume: Condition = (),
        normalize: bool = False,
    ) -> MultiGearBandit:
        """An arm in continuous time. The items of the gears are given as for `MultiGearBandit`.

        Args:
            Q: The generator of each gear. Row i holds the rates out of state i, and sums to 0 identically.
            C: The cost per unit of time in each gear, by state.
            R: The reward rate. Give `R`, or else `C`.
            theta: The work per unit of time. The default is 0, 1, 2, ....
            alpha: The discount rate: a parameter, a positive number, or 0 for the time average.
            states: Hashable labels, in the order of the rows. The default is 0 to n - 1.
            assume: Inequalities on the parameters.
            normalize: Set the diagonal so that each row sums to 0. Without it, that is done only for rounding errors.

        Returns:
            The arm.

        >>> import symbolic_pcl as pcl
        >>> repairs = [[[-1, 1], [rate, -rate]] for rate in (0, 2, 3)]
        >>> pcl.derive(pcl.MultiGearBandit.from_rates(repairs, C=[[0, 1]] * 3)).indices[1, 1]
        2/(alpha + 1)
        """
        return cls._of(read_gears(Q, C, R, theta, alpha, states, assume, normalize, True))

    @classmethod
    def _of(cls, data: ArmData) -> Self:
        return super()._of(with_rising_work(data))

    @property
    def gears(self) -> range:
        """The gears, from 0 up."""
        return range(len(self._data.matrices))

    @property
    def P(self) -> tuple[sp.ImmutableMatrix, ...]:
        """The transition matrix of each gear, or its generator in continuous time."""
        return tuple(map(sp.ImmutableMatrix, self._data.matrices))

    @property
    def Q(self) -> tuple[sp.ImmutableMatrix, ...]:
        """The generator of each gear, for an arm in continuous time."""
        if not self._data.continuous:
            raise AttributeError("An arm in discrete time has no Q. Its transition matrices are P.")
        return self.P

    def _by_gear(self, letter: str, rows: Sequence[Row]) -> Listing[Vector]:
        """A vector by state for each gear, which is shown with the gear as its superscript."""
        by_state = (dict(zip(self.states, row, strict=True)) for row in rows)
        return Listing(Vector.of(letter, values, Labels((gear,), "")) for gear, values in enumerate(by_state))

    @property
    def C(self) -> Listing[Vector]:
        """The costs of each gear: minus the rewards, if rewards were given."""
        return self._by_gear("C", self._data.costs)

    @property
    def theta(self) -> Listing[Vector]:
        """The work of each gear."""
        return self._by_gear("theta", self._data.work)

    @property
    def uncontrollable(self) -> tuple[Hashable, ...]:
        """The pairs (state, gear) without an index: this gear and all higher ones only repeat the gear below."""
        data = self._data
        return tuple(
            label
            for e, label in enumerate(data.labels)
            if all(repeats_lower_action(data, k) for k in positions_from(data, e))
        )


def positions_from(data: ArmData, e: int) -> range:
    """The positions of the pair e and of the higher gears of its state."""
    state, _ = data.place(e)
    return range(e, (state + 1) * data.top)


def to_gears(data: ArmData) -> MultiGearBandit:
    """The multi-gear arm around data that have been read. Two actions become the gears 0 and 1."""
    return arm_of(MultiGearBandit, replace(data, geared=True))
