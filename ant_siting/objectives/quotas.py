"""Limits on how many open sites may be of one kind, or on what they may cost, as objectives with no importance."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..compiled import Address, LongRows, Longs, scratch, unpacker
from ..model import Siting
from ..runtime import tr
from ..travel.scenario import Scenario
from .base import Measure, Objective, Wording
from .preference import Preference
from .program import Constraints
from .term import CLOSE, OPEN, VALUE, WITH, WITHOUT, Bottleneck, Term


class Quota(NamedTuple):
    """At most `most` open sites in each group."""

    group: np.ndarray  # each site's, from 0; -1 for none
    most: ArrayLike  # one number for all groups, or one for each

    @staticmethod
    def on(marked: np.ndarray, most: int) -> Quota:
        """For one group, the marked sites."""
        return Quota(marked - 1, most)

    def rules(self) -> Constraints:
        """With a row for each group, and a column for each site."""
        column = np.flatnonzero(self.group >= 0)
        most = np.broadcast_to(self.most, self.group.max() + 1)
        return Constraints(self.group[column], column, -np.ones(len(column)), -1.0 * most)


class Quotas(Objective):
    """Its value is by how many sites a layout exceeds the quotas, and its budget for that is 0."""

    goal, lower, budget = "quotas", True, 0.0

    def __init__(self, *quotas: Quota) -> None:
        columns = []
        self.most = np.empty(0, np.int64)  # by group, numbered through all quotas
        for group, most in (one for one in quotas if one.group.max() >= 0):
            columns.append(np.where(group < 0, -1, len(self.most) + group))
            self.most = np.r_[self.most, most if np.ndim(most) else np.full(group.max() + 1, most)].astype(np.int64)
        self.groups = np.column_stack(columns).astype(np.int64)  # sites by quotas
        # One too many then weighs more than the floors and budgets that it could help to meet.
        super().__init__(preference=Preference(0, worst=0.25, best=0))

    @staticmethod
    def wording() -> Wording:
        return Wording(tr("keep the quotas"), tr("keep the quotas"))

    def measure(self, scenario: Scenario) -> Measure:
        return _Excess(self.groups, self.most)


class _Excess(Measure, Bottleneck):
    def __init__(self, groups: np.ndarray, most: np.ndarray) -> None:
        self._groups, self._most = groups, most

    def value(self, layout: np.ndarray) -> float:
        group, count = np.unique(self._groups[layout], return_counts=True)
        return float((count - self._most[group])[group >= 0].clip(0).sum())

    def span(self, siting: Siting) -> tuple[float, float]:
        return 1.0, 0.0

    def bottleneck(self, siting: Siting) -> Bottleneck:
        return self

    def rules(self, sites: np.ndarray, least: float, seen: Sequence[np.ndarray]) -> Constraints:
        column, slot = np.nonzero(self._groups[sites] >= 0)
        groups, row = np.unique(self._groups[sites[column], slot], return_inverse=True)
        return Constraints(row, column, -np.ones(len(row)), np.ceil(least) - self._most[groups])

    def term(self, sites: np.ndarray, ants: int, fine: bool, around: np.ndarray | None = None) -> Term:
        return _limited(self._groups[sites], np.ones(len(sites), np.int64), self._most, 1.0)


class Budgets(Objective):
    """Each site has one of `costs`, which is paid from its group's `most`. The value is what is overspent in all."""

    goal, lower, budget = "budgets", True, 0.0

    def __init__(self, quota: Quota, costs: np.ndarray, preference: Preference) -> None:
        self._measure = _Overspent(quota.group, costs, np.asarray(quota.most, np.float64))
        super().__init__(preference=preference)

    @staticmethod
    def wording() -> Wording:
        return Wording(tr("keep the budgets"), tr("keep the budgets"))

    def measure(self, scenario: Scenario) -> Measure:
        return self._measure


class _Overspent(Measure):
    def __init__(self, group: np.ndarray, costs: np.ndarray, most: np.ndarray) -> None:
        self._group, self._costs, self._most = group, costs, most

    def value(self, layout: np.ndarray) -> float:
        group, costs = self._group[layout], self._costs[layout]
        return sum(max(0.0, math.fsum(costs[group == at]) - most) for at, most in enumerate(self._most))

    def span(self, siting: Siting) -> tuple[float, float]:
        return 1.0, 0.0

    def term(self, sites: np.ndarray, ants: int, fine: bool, around: np.ndarray | None = None) -> Term:
        total = self._costs.sum()
        unit = 2.0 ** (math.frexp(total)[1] - 61)  # whole numbers leave no rounding behind
        costs, most = (np.rint(one / unit).astype(np.int64) for one in (self._costs[sites], self._most.clip(0, total)))
        return _limited(self._group[sites, None], costs, most, unit)


def _limited(groups: np.ndarray, size: np.ndarray, most: np.ndarray, unit: float) -> Term:
    groups = np.ascontiguousarray(groups, np.int64)
    return Term(_term, lambda most_open: _State(groups, size, most, unit, scratch(len(most)), scratch(1)))


class _State(NamedTuple):
    groups: LongRows  # sites by quotas: the site's group, or -1
    size: Longs  # what each site takes up in its groups
    most: Longs  # by group
    unit: float  # turns the excess into the value
    held: Longs  # what the open sites take up in each group
    excess: Longs  # one number


_unpack = unpacker(_State)


def _term(address: Address[_State], operation: int, sites: Any, values: Any, count: int, softness: float) -> int:
    """See `term.py` for the arguments."""
    s = _unpack(address)
    keeps = operation == OPEN or operation == CLOSE
    step = 1 if operation == OPEN or operation == WITH else -1
    if operation == VALUE:
        values[0] = s.excess[0] * s.unit
    elif keeps or operation == WITH or operation == WITHOUT:
        for at in range(1 if keeps else count):
            excess, change = s.excess[0], step * s.size[sites[at]]
            for group in s.groups[sites[at]]:
                if group >= 0:
                    over = s.held[group] - s.most[group]
                    excess += max(0, over + change) - max(0, over)
                    s.held[group] += change * keeps
            if keeps:
                s.excess[0] = excess
            else:
                values[at] = excess * s.unit
    return 5 * count
