"""The best layout for so many vehicles: the approximation proposes, and the simulation chooses."""

from __future__ import annotations

from dataclasses import replace
from typing import Callable

import numpy as np

from ...simulation.placing import MOST_WORK, Limits, search
from ...simulation.simulate import Simulated
from ...simulation.trials import Trials
from .layouts import Layouts
from .marks import missed

CLOSE = 0.02  # in the approximate share, within which the simulation may overturn the order
_TRIES = 2  # more, with more emphasis on the standards that are missed
_MOVES = 4  # that the simulation makes by itself


class Chooser:
    """`progress` takes the share that is done of one search."""

    def __init__(self, layouts: Layouts, progress: Callable[[float], None]) -> None:
        self._layouts = layouts
        self._progress = progress
        self.trials = Trials(layouts.service, layouts.asked.joined(layouts.today), layouts.job)

    def best(self, counts: np.ndarray, start: np.ndarray | None = None, *, polish: bool = True) -> np.ndarray:
        """With so many vehicles of each group. With a `start` the search is shorter."""
        found = self._proposed(self._layouts.limits, counts, start)
        if self.trials.is_plain:
            return self._checked(found, counts)
        layout, tried = self._raced(found)
        emphasis = np.ones(len(tried.tallies))
        for _ in range(_TRIES):
            fails = missed(self._layouts.service, tried)
            if fails.all() or not fails.any():
                break
            emphasis = np.where(fails, 4 * emphasis, emphasis)
            limits = replace(self._layouts.limits, posts=self._layouts.posts.emphasising(emphasis))
            layout, tried = self._raced([layout, *self._proposed(limits, counts, layout)[:3]])
        return self.polished(layout) if polish else self._or_today(layout)

    def _proposed(self, limits: Limits, counts: np.ndarray, start: np.ndarray | None) -> list[np.ndarray]:
        starts, seed = self._layouts.starts, self._layouts.service.rules.seed
        starts, work = (starts, MOST_WORK) if start is None else ([start, starts[0]], MOST_WORK / 3)
        found = search(limits, starts, counts, seed, self._progress, work)
        return [one.layout for one in found if one.share > found[0].share - CLOSE]

    def _may_stay(self, counts: np.ndarray) -> bool:
        """Whether today's layout is an answer."""
        limits = self._layouts.limits
        return np.array_equal(limits.today.sum(axis=1), counts) and not limits.too_many(limits.today, counts)

    def _checked(self, found: list[np.ndarray], counts: np.ndarray) -> np.ndarray:
        """Another must lead the search's own choice by a standard error or so. Today's is free, and needs none."""
        stays = self._may_stay(counts)
        found = [*found, *[self._layouts.limits.today] * stays]
        if len(found) == 1:
            return found[0]
        gains, margins = self.trials.gains(self.trials.run(list(map(self._layouts.fleet, found))))
        best = int(np.argmax(gains - margins / 2))
        return found[-1 if stays and gains[-1] >= gains[best] else best]

    def _raced(self, found: list[np.ndarray]) -> tuple[np.ndarray, Simulated]:
        layouts = self._layouts
        distinct = list({layouts.key(one): one for one in found}.values())
        distinct = distinct[: self.trials.affordable(layouts.asked)]
        best, tried = self.trials.race(list(map(layouts.fleet, distinct)))
        return distinct[best], tried

    def polished(self, layout: np.ndarray) -> np.ndarray:
        """After those single moves that the simulation prefers. Where all move up, their homes hardly matter."""
        layouts = self._layouts
        if layouts.service.rules.move_up != "none" and not layouts.limits.most_new:
            return self._or_today(layout)
        for move in range(_MOVES):
            self._progress(0.5 + move / _MOVES / 2)
            before, layout = layout, self._raced([layout, *layouts.ant.neighbours(layout)])[0]
            if layouts.key(layout) == layouts.key(before):
                break
        return self._or_today(layout)

    def _or_today(self, layout: np.ndarray) -> np.ndarray:
        """Vehicles are moved only for a clear gain."""
        layouts = self._layouts
        today = layouts.limits.today
        if not self._may_stay(layout.sum(axis=1)) or layouts.key(layout) == layouts.key(today):
            return layout
        return layout if self.trials.beats(layouts.fleet(layout), layouts.fleet(today)) else today
