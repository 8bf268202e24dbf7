"""What all methods share during a search: the clock, the stop flag, the count of iterations and the history."""

from __future__ import annotations

import contextlib
import math
import threading
from collections.abc import Iterator
from typing import Callable

import numpy as np

from ..model import Settings
from ..scoring import Scorer
from .result import Improvement


class Run:
    def __init__(self, scorer: Scorer, settings: Settings, clock: Callable[[], float]) -> None:
        self.scorer, self.job, self.settings, self.clock = scorer, scorer.job, settings, clock
        self.stop = np.zeros(1, np.int64)
        self.iterations, self.stopped_by = 0, "convergence"
        self.history: list[Improvement] = []
        self.best: tuple[tuple[float, ...], np.ndarray] | None = None  # the key and layout that were `offered`
        self.site_seconds = 0.0  # what routing from one site takes, where a time limit makes that matter
        self.cut_short = False  # whether some work was left out to keep that limit
        self._last_x = np.zeros(0)
        self._streams = np.random.SeedSequence(settings.seed % 2**64)
        self._deadline, self._progress = settings.time_limit or math.inf, 0.0

    def rng(self) -> np.random.Generator:
        """The next independent random stream."""
        return np.random.default_rng(self._streams.spawn(1)[0])

    @contextlib.contextmanager
    def watched(self, share_of_time: float = 1.0) -> Iterator[None]:
        """Raise the stop flag on a cancel, or once this share of the time limit is spent."""
        self._deadline = share_of_time * (self.settings.time_limit or math.inf)
        self.stop[0], done = self.clock() >= self._deadline, threading.Event()

        def watch() -> None:
            while not done.wait(0.01):
                if self.job.cancelled() or self.clock() >= self._deadline:
                    self.stop[0] = 1

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            yield
        finally:
            self.stop[0] = 1  # after an error or Ctrl-C, other threads may still be searching
            done.set()
            watcher.join()
        self.job.check()

    def interrupted(self) -> bool:
        self.job.check()
        if self.stop[0]:
            self.stopped_by = "time"
        return bool(self.stop[0])

    def affordable_sites(self, grace: float = 0.0) -> float:
        """How many can still be routed from before the deadline, or else within this share of the time limit."""
        seconds = max(self._deadline - self.clock(), grace * self.settings.time_limit)
        return seconds / self.site_seconds if self.site_seconds else math.inf

    def goes_on(self, patience_spent: float) -> bool:
        """Count an iteration. Without a limit on them, the search ends once its patience is spent."""
        self.iterations += 1
        limit = self.settings.iterations
        done = self.iterations / limit if limit else patience_spent
        self._progress = max(self._progress, min(1.0, max(done, self.clock() / self._deadline)))
        self.job.progress(0.9 * self._progress)
        if self.interrupted():
            return False
        self.stopped_by = "iterations" if limit else "convergence"
        return done < 1

    def offered(self, layout: np.ndarray) -> None:
        """Report a layout that looked better on merged demand, if its exact score bears that out."""
        values = self.scorer.values(layout)
        key = self.scorer.ranking.key(values, int(np.count_nonzero(layout < len(self.scorer.problem.candidates))))
        if self.best is None or key > self.best[0]:
            self.best = key, layout
            self.improved(layout, values)

    def improved(self, layout: np.ndarray, values: np.ndarray, iteration: int | None = None) -> None:
        """Report a better layout of the problem, found in the iteration under way unless told otherwise."""
        problem, ranking = self.scorer.problem, self.scorer.ranking
        levels, x = ranking.levels(values), ranking.x(values)
        names = [objective.name for objective in problem.objectives]
        figures = {name: each.figure(layout, v) for name, each, v in zip(names, self.scorer.measures, values)}
        if self.history and figures == self.history[-1].figures and np.allclose(x, self._last_x, rtol=0, atol=1e-7):
            return
        self._last_x = x
        when = self.iterations + 1 if iteration is None else iteration, self.clock()
        levels_by_name, plan = dict(zip(names, levels.tolist())), problem.plan(layout)
        self.history.append(Improvement(*when, ranking.combined(levels), levels_by_name, plan, figures))
        self.job.improved(self.history[-1])
