"""The search where it matters which vehicles a new site gets: those of a station that moves, or rationed ones.

Each candidate is offered once for each set of vehicles, and quotas keep the ants to the sets that there are.
"""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import compress, product
from typing import Callable, NamedTuple

import numpy as np

from ..model import Fleet, Plan, Staffing, Vehicle
from ..objectives.quotas import Quotas
from ..runtime import Quiet, SitingError, tr
from ..scoring import Problem, Scorer
from .result import Improvement, Result

_MOST_SITES = 3_000_000
_QUOTAS = "\0"  # no objective of the user's has this name


@dataclass(frozen=True, eq=False)
class _Staffed(Problem):
    given: Staffing | None = None

    @cached_property
    def staffing(self) -> Staffing:
        return self.given or super().staffing


class _Offer(NamedTuple):
    """A set of vehicles that a candidate may get."""

    number: int  # in the staffing
    vehicles: tuple[Vehicle, ...] | None  # of a new station; None if only a move brings it
    stations: list[int]  # those that may move and have as good a set
    groups: list[int]  # that it counts against


class Offers:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        rationed = [at for at, one in enumerate(problem.new_vehicles) if one.stations is not None]
        staffing, new, self._most = problem.staffing, {}, [problem.count]
        for picks in product((False, True), repeat=len(rationed)) if problem.count else ():
            left_out = set(rationed) - set(compress(rationed, picks))
            vehicles = tuple(one for at, one in enumerate(problem.new_vehicles) if at not in left_out)
            new[staffing.sets] = _Offer(staffing.sets, vehicles, [], [0, *compress(range(1, 1 + len(picks)), picks)])
            staffing = staffing.giving([], Fleet.listed(vehicles))
        self._most += [problem.new_vehicles[at].stations or 0 for at in rationed]
        every = staffing._replace(of_site=np.arange(staffing.sets))
        strength = list(zip(*(objective.strength(every).tolist() for objective in problem.objectives)))
        moving: dict[tuple, list[int]] = {}
        for station in (problem.free_stations - len(problem.candidates)).tolist() if problem.movable else ():
            moving.setdefault(strength[station], []).append(station)
        self._staffing, self._offers = staffing, list(new.values())
        kept = len(self._most)  # the stations that move or stay
        self._most.append(len(problem.free_stations) - problem.close)
        for stations in moving.values():
            self._offers.append(_Offer(stations[0], None, stations, [len(self._most), kept]))
            self._most.append(len(stations))
        usual = strength[len(problem.existing)]
        self.matter = (
            not isinstance(problem, _Staffed)
            and bool(problem.most_new)
            and any(strength[offer.number] != usual for offer in self._offers)
        )

    def search(self, scorer: Scorer, search: Callable[[Scorer], Result]) -> Result:
        """`search` is the plain one."""
        job, relay = scorer.job, Quiet(scorer.job)
        vars(relay).update(progress=job.progress, info=job.info, improved=lambda one: job.improved(self._told(one)))
        wide = Scorer(self._widened(scorer), relay)
        wide.ranking = wide.ranking.following(scorer.ranking)
        result = search(wide)
        plan = self._plan(result.plan)
        score = scorer.score(plan)
        upper = result.upper_bound if result.score.objectives[-1].met else None
        history = tuple(map(self._told, result.history))
        if result.optimal and not (score.key[0] == 0 and score.unclamped >= result.score.unclamped - 1e-9):
            result = replace(result, proven_by="")  # putting the quotas right has changed the plan
        return replace(result, scorer=scorer, plan=plan, score=score, upper_bound=upper, history=history)

    def _widened(self, scorer: Scorer) -> Problem:
        problem, offers = self._problem, self._offers
        places, width = len(problem.candidates), max(len(offer.groups) for offer in offers)
        if places * len(offers) > _MOST_SITES:
            text = tr(
                "{places:,} candidates times {sets} different sets of vehicles pass the limit of {most:,}. "
                "Use fewer candidates, pin stations with `fixed`, or ration fewer of `new_types`."
            )
            raise SitingError(text.format(places=places, sets=len(offers), most=_MOST_SITES))
        place, offer = np.divmod(np.arange(places * len(offers)), len(offers))
        groups = np.full((len(place) + len(problem.existing), 1 + width), -1)
        groups[: len(place), 0] = len(self._most) + place  # one station to a place
        groups[: len(place), 1:] = np.array([each.groups + [-1] * (width - len(each.groups)) for each in offers])[offer]
        for each in offers:  # a station that stays takes up its own vehicles
            groups[len(place) + np.array(each.stations, np.int64), 1 : 1 + len(each.groups)] = each.groups
        objectives = [
            (one.about(vars(one)["values"][place]) if one.takes == "values" else one).preferring(
                replace(one.preference, worst=worst, best=best)
            )
            for one, (worst, best) in zip(problem.objectives, scorer.spans)
        ]
        of_site = np.r_[np.array([each.number for each in offers])[offer], np.arange(len(problem.existing))]
        kept = {one.name: getattr(problem, one.name) for one in fields(Problem)}
        changes = {
            "candidates": problem.candidates[place],
            "objectives": [*objectives, Quotas(groups, np.r_[self._most, np.ones(places)], _QUOTAS)],
            "new_vehicles": tuple(one._replace(stations=None) for one in problem.new_vehicles),
        }
        return _Staffed(**kept | changes, given=self._staffing._replace(of_site=of_site))

    def _plan(self, wide: Plan) -> Plan:
        """In the problem's own candidates. Whatever the ants left over the quotas is put right."""
        problem, (places, offers) = self._problem, np.divmod(np.array(wide.new, np.int64), len(self._offers))
        spare = (site for site in range(len(problem.candidates)) if site not in places)
        new = [next(spare) if site in places[:at] else site for at, site in enumerate(places.tolist())]
        closed, origins, left = list(wide.closed), [-1] * len(new), list(self._most)

        def move(rows: list[int], stations: list[int], count: int) -> None:
            """The nearest pairs first."""
            there, here = problem.candidates[np.array(new, np.int64)], problem.existing.places
            pairs = sorted((float(np.linalg.norm(there[at] - here[one])), at, one) for at in rows for one in stations)
            for _, at, station in pairs:
                if origins[at] < 0 and station in closed and np.count_nonzero(np.array(origins) >= 0) < count:
                    origins[at] = station
                    closed.remove(station)

        moves = len(new) - problem.count
        for number, offer in enumerate(self._offers):
            move(np.flatnonzero(offers == number).tolist(), offer.stations, moves)
        move(list(range(len(new))), list(closed), moves)
        vehicles = []
        for origin, number in zip(origins, offers.tolist()):
            offer = self._offers[number]
            offer = offer if offer.vehicles is not None and all(left[at] for at in offer.groups) else self._offers[0]
            for group in offer.groups if origin < 0 else ():
                left[group] -= 1
            vehicles.append(offer.vehicles or () if origin < 0 else ())
        return Plan(tuple(new), wide.closed, (), (), tuple(origins) * (moves > 0), tuple(vehicles) * problem.rations)

    def _told(self, found: Improvement) -> Improvement:
        levels = {name: level for name, level in found.levels.items() if name != _QUOTAS}
        figures = {name: found.figures[name] for name in levels}
        return replace(found, levels=levels, figures=figures, plan=self._plan(found.plan))
