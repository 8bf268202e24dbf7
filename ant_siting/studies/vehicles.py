"""Which vehicles stand where, and how many it takes. Every figure of the result comes from days that no search saw."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from ..model import Demand, Siting
from ..model.fleet import Fleet
from ..runtime import Job, Quiet, SitingError, percent, some_of, tr
from ..simulation.placing import MOST_WORK, changed
from ..simulation.posts import Solved
from ..simulation.service import Service
from ..simulation.simulate import Simulated, simulate
from ..simulation.tally import Groups
from ..simulation.trials import STEPS
from .fleet.choosing import CLOSE, Chooser
from .fleet.layouts import Layouts
from .fleet.luck import Flattery, flattery
from .fleet.marks import is_enough, missed
from .fleet.part_time import added_shifts
from .fleet.request import MOST_PLACED, FleetRequest

_USELESS = 2e-5  # of the share; the gain from a vehicle at which more are not tried
_STALE, _LITTLE = 8, 1e-3  # the same for the simulation: so many vehicles gain so little of its score
_NEARLY = 0.05  # the shortfall in level that moves of single vehicles may still make up


class Vehicles(NamedTuple):
    """Those of the plan, and then those of today that leave their station."""

    fleet: Fleet
    change: list[str]  # "kept", "added" or "removed"
    worth: np.ndarray  # the share lost without it, or for a removed one gained with it. By the approximation


@dataclass(frozen=True, eq=False)
class Placement:
    """The best placing that was found, as the simulation has checked it."""

    plan: Simulated
    today: Simulated | None  # None if there is no vehicle today
    vehicles: Vehicles
    next_gain: dict[int, float]  # by site: the share that one more vehicle would gain, by the approximation
    approximate: float | None  # the approximation's share for the plan; None where that is only a rough guide
    reached: bool | None  # on calls to come. None unless the fewest were asked for
    fewer: Simulated | None  # the best found with one vehicle less, where the fewest were asked for
    luck: Sequence[Flattery] = ()  # by standard, if it was chosen on a sample of calls
    fewer_luck: Sequence[Flattery] = ()

    def last_worth(self, site: int) -> float:
        """What is lost with the vehicle there that matters least; NaN without any."""
        held = len(self.plan.fleet.site)
        return float(np.fmin.reduce(self.vehicles.worth[:held][self.plan.fleet.site == site], initial=np.nan))


def place_vehicles(
    service: Service,
    siting: Siting,
    today: Fleet,
    request: FleetRequest,
    job: Job,
    groups: Groups | None = None,
    sample: Demand | None = None,
) -> Placement:
    """Place a fleet for all the service's standards together. `sample` is its demand, if that is a sample of calls."""
    is_marked = any(one.standard.share or one.standard.is_mean for one in service.judged)
    if request.fewest and request.target_share is None and not is_marked:
        raise SitingError(tr("`fewest` needs a pass mark. Give `target_share`, `standard` or `standards_table`."))
    if (shift := request.shift) is not None:
        request = replace(request, add_only=True, shift=None)
        added = added_shifts(service, siting, today, request, shift, job)
        layouts = Layouts(service, siting, today, replace(request, fleet=added), Quiet(job))
        return _Placer(layouts, job, groups, sample).placement(layouts.with_listed_at(added.site))
    layouts = Layouts(service, siting, today, request, job)
    placer = _Placer(layouts, job, groups, sample)
    if request.asks_size:
        return placer.fewest()
    return placer.placement(placer.chooser.best(layouts.counts(request.vehicles)))


class _Tried(NamedTuple):
    solved: Solved
    simulated: Simulated
    is_enough: bool


class _Placer:
    def __init__(self, layouts: Layouts, job: Job, groups: Groups | None, sample: Demand | None) -> None:
        self._layouts = layouts
        self._service = layouts.service
        self._target = layouts.request.target_share
        self._job = job
        self._groups = groups
        self._sample = sample
        self._span = (0.2, 0.8)
        self._lucks: dict[bytes, list[Flattery]] = {}
        self.chooser = Chooser(layouts, self._progress)
        self._least = max(int(layouts.limits.staying.sum()) + (not layouts.request.add_only), layouts.aid + 1)
        self._most = min(layouts.most, MOST_PLACED + layouts.aid)

    def _progress(self, share: float) -> None:
        self._job.progress(self._span[0] + min(share, 1.0) * (self._span[1] - self._span[0]))

    def _luck(self, layout: np.ndarray) -> list[Flattery]:
        key = self._layouts.key(layout)
        if key not in self._lucks:
            self._lucks[key] = flattery(self._layouts, self.chooser.trials, layout, self._sample)
        return self._lucks[key]

    def _is_enough(self, simulated: Simulated, luck: Sequence[Flattery] = ()) -> bool:
        return is_enough(self._service, self._target, simulated, luck)

    def _settled(self, one: Solved, before: Solved) -> Solved:
        ant = self._layouts.ant
        return ant.descend(one, ant.around(one.layout, before.layout), ant.work + MOST_WORK / 20)

    def _grown(self, one: Solved) -> Solved | None:
        layouts = self._layouts
        more = layouts.ant.grown(one, layouts.limits.free) if one.layout.sum() < self._most else None
        if more is None:
            return None
        before, after = (layouts.posts.shortfall(each.layout.sum(axis=1)) for each in (one, more))
        return self._settled(more, one) if after < before or more.share > one.share + _USELESS else None

    def _shrunk(self, one: Solved) -> Solved | None:
        if one.layout.sum() <= self._least:
            return None
        return self._settled(self._layouts.ant.shrunk(one, self._layouts.limits.held(one.layout)), one)

    def _near_by_approximation(self, solved: Solved, target: float) -> Solved | None:
        """About the fewest that reach it; None if no number does."""
        layouts = self._layouts
        if layouts.posts.ceiling < target - CLOSE / 2:
            text = tr(
                "No number of vehicles reaches {target}: with a free one at every site, about {most} of the calls "
                "would be in time. The result places the fleet as it is. Offer more sites, or check the shifts."
            )
            self._job.warn(text.format(target=percent(target), most=percent(layouts.posts.ceiling)))
            return None
        solved = layouts.ant.descend(solved, layouts.limits.held(solved.layout), MOST_WORK / 2)
        while solved.share < target and (more := self._grown(solved)):
            solved = more
        while (fewer := self._shrunk(solved)) and fewer.share >= target:
            solved = fewer
        return solved

    def _near_by_simulation(self, solved: Solved) -> Solved | None:
        """The same by short runs, where the approximation can only say where the next vehicle should go."""
        layouts, trials = self._layouts, self.chooser.trials

        def run(one: Solved) -> tuple[bool, Simulated]:
            """Whether it is enough, and a first short run. That settles it where it is far from the mark."""
            fleet = [layouts.fleet(one.layout)]
            (short,) = trials.run(fleet, STEPS / 10, 2)
            surely, perhaps = (is_enough(self._service, self._target, short, end=end) for end in (-1, 1))
            return surely or (perhaps and self._is_enough(trials.run(fleet, STEPS / 2, 2)[0])), short

        solved = layouts.ant.descend(solved, layouts.limits.held(solved.layout), MOST_WORK / 2)
        scores = []
        while not (found := run(solved))[0]:
            tried = found[1]
            scores += [trials.score(tried.tallies)] * (not layouts.posts.shortfall(solved.layout.sum(axis=1)))
            is_stale = len(scores) > _STALE and scores[-1] < scores[-1 - _STALE] + _LITTLE
            if is_stale or (more := self._grown(solved)) is None:
                return self._given_up(solved, tried)
            solved = more
        while (fewer := self._shrunk(solved)) and run(fewer)[0]:
            solved = fewer
        return solved

    def _given_up(self, largest: Solved, tried: Simulated) -> Solved | None:
        """None, with a warning, unless a full search makes this many enough."""
        best = self._tried(largest)
        if best.is_enough:
            return best.solved
        text = tr(
            "No number of vehicles was found that {aim}: {count:,} do not, and more do not fit or hardly gain. "
            "The result places the fleet as it is. Offer more sites, or check `max_units` and the shifts."
        )
        self._job.warn(text.format(aim=self._aim(best.simulated), count=len(tried.fleet.site) - self._layouts.aid))
        return None

    def _aim(self, short: Simulated) -> str:
        if self._target is not None:
            return tr("reaches {target}").format(target=percent(self._target))
        names = compress((f"'{one.standard.name}'" for one in self._service.judged), missed(self._service, short))
        return tr("meets {names}").format(names=some_of(names) or tr("the standards"))

    def _tried(self, one: Solved) -> _Tried:
        """The best placing of so many vehicles."""
        self._span = (self._span[0] + 0.3 * (0.8 - self._span[0]), self._span[0] + 0.6 * (0.8 - self._span[0]))
        layouts = self._layouts

        def checked(layout: np.ndarray) -> _Tried:
            (found,) = simulate(self._service, [layouts.fleet(layout)], self._job, None, self._progress)
            passes = self._is_enough(found) and self._is_enough(found, self._luck(layout))
            return _Tried(layouts.ant.solve(layout), found, passes)

        tried = checked(self.chooser.best(one.layout.sum(axis=1), one.layout, polish=False))
        share = tried.simulated.tally.share().value
        short = (1 - tried.simulated.levels)[missed(self._service, tried.simulated)].sum()
        if not (tried.is_enough or self.chooser.trials.is_plain) and (self._target or share + short) - share < _NEARLY:
            tried = checked(self.chooser.polished(tried.solved.layout))
        text = tr("{count:,} vehicle(s) reach {share} in the simulation.")
        if self._target is None:
            text = (
                tr("{count:,} vehicle(s) are enough.") if tried.is_enough else tr("{count:,} vehicle(s) are too few.")
            )
        count = one.layout.sum() - layouts.aid
        self._job.info(text.format(count=count, share=percent(tried.simulated.tally.share().value)))
        return tried

    def fewest(self) -> Placement:
        """A quick walk comes near the number, and full searches and simulations settle it."""
        layouts = self._layouts
        if self._most < self._least:
            layouts.counts(self._least - layouts.aid)
        given = layouts.resized(int(np.clip(layouts.given.sum(), self._least, self._most)))
        if self.chooser.trials.is_plain:
            near = self._near_by_approximation(given, self._target or self._service.judged[0].standard.share or 1.0)
        else:
            near = self._near_by_simulation(given)
        if near is None:
            return self.placement(self.chooser.best(given.layout.sum(axis=1)), False)
        tried, short = self._tried(near), None
        while not tried.is_enough and (more := self._grown(tried.solved)):
            short, tried = tried, self._tried(more)
        if not tried.is_enough:
            text = tr(
                "No fleet was found that {aim}: more vehicles do not fit, or gain next to nothing. "
                "The result is the largest that was tried. Raise `max_units` or `count`, or offer more sites."
            )
            self._job.warn(text.format(aim=self._aim(tried.simulated)))
            return self.placement(tried.solved.layout, False)
        while short is None and (fewer := self._shrunk(tried.solved)):
            other = self._tried(fewer)
            tried, short = (other, None) if other.is_enough else (tried, other)
        return self.placement(tried.solved.layout, True, short)

    def placement(self, layout: np.ndarray, reached: bool | None = None, fewer: _Tried | None = None) -> Placement:
        self._span = (0.8, 1.0)
        layouts = self._layouts
        ant, posts, limits = layouts.ant, layouts.posts, layouts.limits
        listed = layouts.listing(layout)
        solved = ant.solve(layout)
        shown = np.flatnonzero(layout.any(axis=0) | ~posts.is_new).tolist()
        ranked = posts.ranking(layout, shown)

        def gain(group: int, site: int, by: int) -> float:
            if not limits.is_own[site]:
                return np.nan
            return max(0.0, by * (ant.solve(changed(layout, group, site, by), solved, ranked).share - solved.share))

        changes = [(one.group, one.site, 1 if one.change == "removed" else -1) for one in listed]
        worth = {one: gain(*one) for one in dict.fromkeys(changes)}
        worths = np.array([worth[one] for one in changes])
        vehicles = Vehicles(layouts.vehicles(listed), [one.change for one in listed], worths)
        more = {int(posts.sites[at]): max(gain(group, at, 1) for group in limits.free) for at in shown}
        fleets = [layouts.fleet(layout), *[layouts.today] * bool(len(layouts.today.site))]
        plan, *today = simulate(self._service, fleets, self._job, self._groups, self._progress)
        return Placement(
            plan,
            today[0] if today else None,
            vehicles,
            more,
            solved.share if self.chooser.trials.is_plain else None,
            reached,
            fewer.simulated if fewer else None,
            self._luck(layout),
            self._luck(fewer.solved.layout) if fewer else (),
        )
