"""The first and second station of every demand row."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..model import Demand
from ..travel.base import SLACK
from ..travel.ranked import Ranked
from ..travel.scenario import Scenario


class Response(NamedTuple):
    """A value per demand row. Where no station comes, the site is -1 and the minutes are inf."""

    first: np.ndarray
    minutes: np.ndarray
    second: np.ndarray
    second_minutes: np.ndarray

    @staticmethod
    def of(ranked: Ranked) -> Response:
        return Response(ranked.site[0], ranked.minutes[0], ranked.site[1], ranked.minutes[1])

    def assigned(self, site: np.ndarray, minutes: np.ndarray) -> Response:
        """With these sites first. Where that passes over the nearest station, it becomes the second."""
        kept = site == self.first
        second = np.where(kept, self.second, self.first), np.where(kept, self.second_minutes, self.minutes)
        return Response(site, minutes, *second)

    def in_time(self, targets: np.ndarray | float) -> np.ndarray:
        return self.minutes <= targets + SLACK

    def loads(self, weight: np.ndarray, sites: int) -> np.ndarray:
        """For each site number, the weight that it reaches first."""
        return np.bincount(self.first + 1, weight, sites + 1)[1:]


def before_and_after(scenario: Scenario, demand: Demand, layout: np.ndarray) -> tuple[Response, Response]:
    """Today, and with this layout. Where travel and vehicles are today's, the stations that stay are routed once."""
    today = scenario.siting.today
    trips = scenario.trips(demand)
    staying = np.intersect1d(today, layout)
    nobody = Ranked.nobody(2, trips.rows)
    kept = nobody.adding_in_turn(trips, staying)
    after = kept.adding_in_turn(trips, np.setdiff1d(layout, staying))
    if scenario.today:
        before = nobody.adding_in_turn(scenario.today.trips(demand), today)
    else:
        before = kept.adding_in_turn(trips, np.setdiff1d(today, staying))
    return Response.of(before), Response.of(after)


class FirstDue:
    """The first station alone, for much demand and many plans. A plan routes only what it changes."""

    def __init__(self, today: Scenario, demand: Demand) -> None:
        self._today, self._demand = today, demand
        self.before = Ranked.nobody(1, len(demand)).adding_in_turn(today.trips(demand), today.siting.today)

    def under(self, scenario: Scenario, layout: np.ndarray) -> Ranked:
        """`scenario` is today's, or one that departs from it."""
        today, trips = self._today, scenario.trips(self._demand)
        staying = np.intersect1d(today.siting.today, layout)
        kept = Ranked.nobody(1, trips.rows)
        stale = np.arange(trips.rows)
        if scenario.travel is today.travel:
            staying = staying[(scenario.units[staying] > 0) & (today.units[staying] > 0)]
            kept = Ranked(self.before.minutes.copy(), self.before.site.copy())
            stale = np.flatnonzero(np.isin(kept.site[0], np.setdiff1d(today.siting.today, staying)))
        if len(stale):
            again = Ranked.nobody(1, len(stale)).adding_in_turn(trips.to(stale), staying)
            kept.minutes[:, stale], kept.site[:, stale] = again
        return kept.adding_in_turn(trips, np.setdiff1d(layout, staying))
