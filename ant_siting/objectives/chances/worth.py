"""What a vehicle is worth to a demand row, by its typical time."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property, partial
from typing import Callable
from weakref import WeakKeyDictionary

import numpy as np

from ...compiled import kernel
from ...runtime import SitingError, tr
from ...travel.scatter import Scatter

_POINTS = 8192
_FEW_TARGETS, _MOST_TARGETS = 8, 4000
# A calibration's tables are slow to make, and every district, plan and half of the calls asks for the same ones.
_KEPT: WeakKeyDictionary[Scatter, dict[Hashable, np.ndarray]] = WeakKeyDictionary()


class Worth:
    """Tables that never rise, one for each kind of row. Each runs from no time to its `ends`, from where it is 0.

    `of` gives their values for a matrix of times, kinds by points. `kind` is each row's.
    If it goes by a `scatter`, and otherwise only by what is in `key`, the tables last as long as that scatter.
    """

    def __init__(
        self,
        of: Callable[[np.ndarray], np.ndarray],
        ends: np.ndarray,
        kind: np.ndarray,
        scatter: Scatter | None = None,
        key: Hashable = None,
    ) -> None:
        self.ends = np.maximum(ends, 1e-9)
        self.kind = kind.astype(np.int32)
        # Those for many targets are too large to keep.
        kept = {} if scatter is None or len(ends) > _FEW_TARGETS else _KEPT.setdefault(scatter, {})
        key = key, ends.tobytes()
        if key not in kept:
            kept[key] = np.minimum.accumulate(of(self._times), axis=1)
        self._tables = kept[key]

    @cached_property
    def _times(self) -> np.ndarray:
        return self.ends[:, None] * np.linspace(0, 1, min(_POINTS, 4_000_000 // len(self.ends)))

    @staticmethod
    def in_time(scatter: Scatter, targets: np.ndarray) -> Worth:
        """The chance of keeping each row's target."""
        distinct, kind = np.unique(targets if len(targets) else [1.0], return_inverse=True)
        if len(distinct) > _MOST_TARGETS:
            text = tr("The demand has {count:,} different targets, and the limit with chances is {most:,}. Round them.")
            raise SitingError(text.format(count=len(distinct), most=_MOST_TARGETS))
        return Worth(partial(scatter.chance, distinct[:, None]), distinct * scatter.hopeless(1), kind, scatter)

    def at(self, rows: np.ndarray, minutes: np.ndarray) -> np.ndarray:
        return _look_up(self._tables, self.ends, self.kind[rows], np.ascontiguousarray(minutes, np.float64))

    def until(self, rows: np.ndarray, worth: np.ndarray) -> np.ndarray:
        """For each row a time from which no vehicle is worth more than this."""
        minutes = np.empty(len(rows))
        kinds = self.kind[rows]
        order = np.argsort(kinds, kind="stable")
        for own in np.split(order, np.flatnonzero(np.diff(kinds[order])) + 1) if len(rows) else ():
            times, table = self._times[kinds[own[0]]], self._tables[kinds[own[0]]]
            minutes[own] = times[np.minimum(np.searchsorted(-table, -worth[own]), len(times) - 1)]
        return minutes


@kernel
def _look_up(tables: np.ndarray, ends: np.ndarray, kind: np.ndarray, minutes: np.ndarray) -> np.ndarray:
    """`kind` and `minutes` hold a value for each trip."""
    worth, last = np.zeros(len(minutes)), tables.shape[1] - 1
    for trip in range(len(minutes)):
        position = max(0.0, minutes[trip] * (last / ends[kind[trip]]))
        if position < last:
            point = int(position)
            near, far = tables[kind[trip], point], tables[kind[trip], point + 1]
            worth[trip] = near + (position - point) * (far - near)
    return worth
