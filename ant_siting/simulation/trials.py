"""The simulations that a search chooses by. Their days are their own, so that no reported figure rewards their luck."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Callable

import numpy as np

from ..model.fleet import NO_HOME, Fleet
from ..runtime import Job
from ..travel.roads.network import Network
from .prepared import Prepared, prepare
from .rules import MOST_RUNS
from .service import Service
from .simulate import Simulated, simulate
from .tally import Groups, Tally, student

Score = Callable[[Sequence[Tally]], float]

STEPS = 1.5e8  # of a vehicle and a call, for each fleet that is chosen among
_ROUND = 6 * STEPS  # for all the fleets of one round of a race
_RUNS = 8
_GLANCE = 1 / 8  # of the work, for a first look that may settle the matter
_GLANCE_RUNS = 4
_FINALISTS = 4
_MOST_RIVALS = 24
_GLANCE_STAGE = _MOST_RIVALS + 1  # beyond those of the rounds
_ONWARD, _ON_ROADS = 5, 30  # times the work of a call that is answered from a station
_SPARE = 0.01  # what the margin of the worst standard counts for, beside what is missed


class Trials:
    """For vehicles like those of `fleet`. Without a `score`, the better fleet misses the standards by less."""

    def __init__(self, service: Service, fleet: Fleet, job: Job, score: Score | None = None) -> None:
        self.service = service
        self.score = score or self._merit
        self._job = job
        self._prepared: Prepared | None = None
        rules = service.rules
        roves = NO_HOME in fleet.site
        is_underway = roves or rules.from_anywhere or rules.divert or rules.move_up != "none"
        self.searches_roads = is_underway and isinstance(service.require_ground().bare, Network)
        self.effort = (1 + len(service.judged)) / 2  # the steps that one counts for
        if service.drives_on or service.tops_up or roves:
            self.effort += _ON_ROADS if self.searches_roads else _ONWARD
        has_classes = service.urgency.any() or service.slowness.max() > 1
        has_crews = fleet.is_on_call.any() or (fleet.turnout >= 0).any()
        # The textbook's service, for which the queueing approximation holds.
        self.is_plain = self.effort == 1 and not (has_classes or has_crews or service.judged[0].standard.is_mean)

    def _merit(self, tallies: Sequence[Tally]) -> float:
        """As `Simulated.merit`, in one number."""
        pairs = zip(tallies, self.service.judged)
        levels = np.array([tally.level(one.standard) for tally, one in pairs if tally.of("calls").any()] or [0.0])
        return float(levels[0] if len(levels) == 1 else (levels - 1).clip(max=0).sum() + _SPARE * levels.min())

    def _week(self, fleet: Fleet) -> float:
        """The steps that one takes."""
        calls = self.service.calls
        needs = float(self.service.rate.sum() * np.average(calls.sizes, weights=calls.weight))
        return needs * self.steps_of(fleet)

    def steps_of(self, fleet: Fleet) -> float:
        """For each vehicle that is sent."""
        return (len(fleet.site) + 100) * self.effort

    def affordable(self, fleet: Fleet) -> int:
        """How many such fleets a race can take."""
        return int(np.clip(_ROUND / self._week(fleet) / 2, _FINALISTS, _MOST_RIVALS))

    def run(
        self,
        fleets: Sequence[Fleet],
        steps: float = STEPS,
        runs: int = _RUNS,
        stage: int = 0,
        groups: Groups | None = None,
        posts: Sequence[np.ndarray | None] | None = None,
    ) -> list[Simulated]:
        """With about so many `steps` for each. Each `stage` has other days. The rest is as for `simulate`."""
        weeks = int(np.clip(steps / runs / self._week(fleets[0]), 1, 2000))
        service = replace(self.service, rules=replace(self.service.rules.drawn(), days=7 * weeks, runs=runs))
        sites = np.unique(
            np.concatenate([one.site for one in fleets] + [one for one in posts or () if one is not None])
        )
        roving, sites = NO_HOME in sites, sites[sites != NO_HOME]
        known = self._prepared
        if known is None or not np.isin(sites, known.sites).all() or (roving and known.onward is None):
            known = self._prepared = prepare(service, sites, roving=roving)
        first = MOST_RUNS + stage * _RUNS
        return simulate(service, fleets, self._job, groups, lambda _: None, first, posts=posts, prepared=known)

    def gains(self, tried: Sequence[Simulated]) -> tuple[np.ndarray, np.ndarray]:
        """Each one's score less the first one's, and half the width of its 95% interval, by the jackknife."""
        runs = len(tried[0].sent)
        kept = [np.arange(runs) != out for out in range(-1, runs)]
        scores = np.array(
            [
                [self.score([tally._replace(counts=tally.counts[own]) for tally in one.tallies]) for own in kept]
                for one in tried
            ]
        )
        gains = scores - scores[0]
        return gains[:, 0], student(runs - 1) * (runs - 1) ** 0.5 * gains[:, 1:].std(axis=1)

    def _glance(self, fleets: Sequence[Fleet], stage: int = _GLANCE_STAGE) -> list[Simulated]:
        """Short runs, which show what is far behind. Empty where even the shortest would be long."""
        steps = _GLANCE * _ROUND / max(len(fleets), _FINALISTS)
        if steps < _GLANCE_RUNS * self._week(fleets[0]):
            return []
        return self.run(fleets, steps, _GLANCE_RUNS, stage)

    def race(self, fleets: Sequence[Fleet]) -> tuple[int, Simulated]:
        """The position of the best, and how it fared. Short runs thin them out first.

        The first is the favourite, which another must lead by a standard error or so.
        """
        alive = list(range(len(fleets)))
        if glanced := self._glance(fleets):
            leader = int(np.argmax([self.score(one.tallies) for one in glanced]))
            gains, margins = self.gains([glanced[leader], *glanced])
            alive = np.flatnonzero(gains[1:] + margins[1:] >= 0).tolist()
            if len(alive) == 1:
                return leader, glanced[leader]
        steps = _ROUND * len(alive) / len(fleets)
        while len(alive) > _FINALISTS:
            tried = self.run([fleets[at] for at in alive], steps / len(alive), 2, len(alive))
            order = np.argsort([-self.score(one.tallies) for one in tried], kind="stable")
            alive = sorted({alive[0], *(alive[at] for at in order[: max(_FINALISTS - 1, len(alive) // 3)])})
        tried = self.run([fleets[at] for at in alive], _ROUND / _FINALISTS)
        gains, margins = self.gains(tried)
        best = int(np.argmax(gains - margins / 2))
        return alive[best], tried[best]

    def beats(self, fleet: Fleet, other: Fleet) -> bool:
        """Whether it clearly does, on days that no race has seen."""
        if glanced := self._glance([other, fleet], _GLANCE_STAGE + 1):
            gains, margins = self.gains(glanced)
            if abs(gains[1]) > 2 * margins[1]:
                return bool(gains[1] > 0)
        gains, margins = self.gains(self.run([other, fleet], _ROUND / 2, stage=1))
        return bool(gains[1] > 0.8 * margins[1])  # at 95%, on one side
