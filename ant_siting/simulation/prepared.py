"""A service's travel, worked out once for all the fleets that stand at some of its sites."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..runtime import SitingError, tr
from ..travel.base import Trips
from ..travel.underway.ground import Ground
from ..travel.underway.state import Ways
from .calls import Calls
from .hospitals import carriage
from .service import Service, typical_minutes

_MOST_PLACES = 200_000  # that calls are drawn from; an even sample of more changes nothing that shows


class Onward(NamedTuple):
    """For drives that do not start at a station. The arrays are as in `Driving`."""

    ways: Ways
    post_spot: np.ndarray
    first_place: int
    hospital: np.ndarray
    to_hospital: np.ndarray
    local: np.ndarray
    curve_ways: np.ndarray
    curve_minutes: np.ndarray


class Prepared(NamedTuple):
    """It serves every service that differs only in its `days`, `runs`, `seed`, `growth` or `out_of_service`."""

    calls: Calls  # the service's, or an even sample of very many
    sites: np.ndarray  # ascending
    rows: np.ndarray  # of the demand that have calls. A place is a position among them
    place: np.ndarray  # by call
    minutes: dict[Trips, np.ndarray]  # for each of `Service.clocks`: places by sites, as float32
    onward: Onward | None  # None where vehicles drive only from their station
    factors: dict[Trips, np.ndarray]  # with `onward`, for each clock: its `Split.factors` by place

    def among(self, sites: np.ndarray) -> Prepared:
        """For some of its sites."""
        if np.array_equal(sites, self.sites):
            return self
        if not np.isin(sites, self.sites).all():
            raise ValueError("a vehicle stands at a site that was not prepared")
        columns = np.searchsorted(self.sites, sites)
        minutes = {trips: table.take(columns, axis=1) for trips, table in self.minutes.items()}
        onward = self.onward and self.onward._replace(post_spot=self.onward.post_spot[columns])
        return self._replace(sites=sites, minutes=minutes, onward=onward)

    def serving(self, service: Service) -> Service:
        """The service with these calls."""
        return service if service.calls is self.calls else replace(service, calls=self.calls)


def prepare(service: Service, sites: np.ndarray, *, roving: bool = False) -> Prepared:
    """For vehicles at any of these sites and the service's posts. `roving` is whether some have no home."""
    if service.rules.divert and not np.ptp(service.urgency):
        raise SitingError(tr("`divert` needs to know which calls are more urgent. Give `priority_order`."))
    sites = np.union1d(sites, service.posts).astype(np.int64)
    calls = service.calls
    if not service.rules.replays:
        calls = calls.thinned(_MOST_PLACES if len(sites) <= 500 else _MOST_PLACES // 4)
    rows, place = (each.astype(np.int64) for each in np.unique(calls.row, return_inverse=True))
    minutes = {trips: typical_minutes(trips, rows, sites) for trips in service.clocks}
    if not (roving or service.drives_on):
        return Prepared(calls, sites, rows, place, minutes, None, {})
    ground = service.require_ground()
    splits = {one.trips: one.split or service.split for one in service.judged} | {service.trips: service.split}
    factors = {trips: split.factors(ground.travel, ground.places[rows]) for trips, split in splits.items()}
    onward = _onward(service, ground, sites, rows, factors[service.trips])
    return Prepared(calls, sites, rows, place, minutes, onward, factors)


def _onward(service: Service, ground: Ground, sites: np.ndarray, rows: np.ndarray, local: np.ndarray) -> Onward:
    hospital, way = (column[rows] for column in carriage(ground))
    return Onward(
        ground.ways(sites, rows),
        np.arange(len(sites), dtype=np.int64),
        len(sites) + len(ground.hospitals),
        np.where(hospital < 0, -1, len(sites) + hospital).astype(np.int64),
        way,
        local,
        *service.split.curve(ground.travel),
    )
