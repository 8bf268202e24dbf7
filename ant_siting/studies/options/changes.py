"""The kinds of single change, those that a service is open to, and the plan that some of them make together."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...geometry import SpatialIndex, on_map
from ...inventory.vehicle_lists import Changes
from ...model import Costs, Plan, Siting, Vehicle
from ...model.fleet import vehicle_changes
from ...objectives import DemandObjective
from ...runtime import Job
from ...scoring import Problem
from ...search.options import NONE

KINDS = ("build", "move", "close", "merge", "add_vehicle", "move_vehicle", "peak_vehicle")
BUILD, MOVE, CLOSE, MERGE, ADD_VEHICLE, MOVE_VEHICLE, PEAK_VEHICLE = KINDS
PACKAGE = "package"

_NEIGHBOURS = 6  # the fewest that a station may merge with
_PAIRS = 300  # up to about this many, any two stations may
AROUND = 4  # both must be among so many stations nearest to their common site, or it is a closure and a move


class Change(NamedTuple):
    """One change, with all else left as it is. Stations go by their positions among today's.

    A merger keeps all its stations' vehicles: two sources share a new place, or one joins another `station`.
    """

    kind: str
    sources: tuple[int, ...] = ()  # the stations that are given up, or the one that `vehicle` leaves
    vehicle: Vehicle | None = None  # for the kinds that are about one
    place: int = NONE  # the candidate that opens
    station: int = NONE  # or else the station that gets vehicles

    @property
    def closed(self) -> tuple[int, ...]:
        return self.sources if self.vehicle is None else ()

    @property
    def vehicle_type(self) -> str:
        return "" if self.vehicle is None else self.vehicle.kind

    def site(self, siting: Siting) -> int:
        """The site number of where its vehicles go; NONE for a closure."""
        return self.place if self.station == NONE else len(siting.candidates) + self.station

    def at(self, siting: Siting, site: int) -> Change:
        """The same, with its vehicles going to this site."""
        first = len(siting.candidates)
        return self._replace(place=site) if site < first else self._replace(station=site - first)

    def brings(self, siting: Siting) -> tuple[Vehicle, ...]:
        """The vehicles that come to its site. A new station gets none of those that are rationed."""
        if self.vehicle is not None:
            return (self.vehicle,)
        if self.kind == BUILD:
            usual = tuple(one for one in siting.new_vehicles if one.stations is None)
            return usual or tuple(one._replace(stations=None) for one in siting.new_vehicles)
        held = (siting.existing.fleet.vehicles_at(station) for station in self.sources)
        return () if self.kind == CLOSE else sum(held, ())

    def unjudged(self, siting: Siting, standards: Sequence[DemandObjective]) -> list[str]:
        """The types of vehicle that it does away with, and that no standard counts: nothing shows what that loses."""
        counted = {one.vehicle for one in standards}
        if self.kind != CLOSE or "" in counted:
            return []
        return sorted({one.kind for one in siting.existing.fleet.vehicles_at(self.sources[0])} - counted)

    def excludes(self, other: Change) -> bool:
        """Whether both need the same place or vehicle, or one gives up a station that the other is about."""
        return (
            self.place == other.place != NONE
            or (self.kind == MOVE_VEHICLE and self[:3] == other[:3])
            or not {*other.sources, other.station}.isdisjoint(self.closed)
            or self.station in other.closed
            or not set(self.sources).isdisjoint(other.closed)
        )


def plan_of(siting: Siting, changes: Sequence[Change]) -> Plan:
    """Of changes that do not exclude one another."""
    come: dict[int, tuple[Vehicle, ...]] = {}
    go: dict[int, tuple[Vehicle, ...]] = {}
    for change in changes:
        if change.kind == MOVE_VEHICLE:
            go[change.sources[0]] = go.get(change.sources[0], ()) + change.brings(siting)
        if change.station != NONE:
            come[change.station] = come.get(change.station, ()) + change.brings(siting)
    restaffed = []
    for station in sorted({*come, *go}):
        held = siting.existing.fleet.vehicles_at(station)
        after = Changes(come.get(station, ()), go.get(station, ())).made_to(held) or ()
        # In the order that a scenario's row gives them, since a simulation sends the first of equals.
        restaffed.append((station, Changes(*map(tuple, vehicle_changes(held, after))).made_to(held) or ()))
    opening = [one for one in changes if one.place != NONE]
    origins = [one.sources[0] if one.kind == MOVE else NONE for one in opening]
    return Plan(
        new=tuple(one.place for one in opening),
        closed=tuple(sorted(station for one in changes for station in one.closed)),
        origins=tuple(origins) if max(origins, default=NONE) != NONE else (),
        new_vehicles=tuple(one.brings(siting) for one in opening),
        restaffed=tuple(restaffed),
    )


def vehicles_to_add(siting: Siting, standards: Sequence[DemandObjective], costs: Costs | None) -> list[Vehicle]:
    """One of each type that some standard counts, with that type's commonest crew.

    Where named types make up a full alarm, a chief's car would do as well on paper. So others need a cost of their own.
    """
    fleet = siting.existing.fleet
    own = fleet.take(~siting.existing.aid[fleet.site])
    every = [*zip(own.kind, own.crew.tolist()), *((one.kind, one.crew) for one in siting.new_vehicles)]
    named = {one.vehicle for one in standards} - {""}
    untyped = [one for one in standards if not one.vehicle]
    if untyped and (not named or any(one.k == 1 and not one.people for one in untyped)):
        named |= {kind for kind, _ in every}
    elif untyped:
        named |= {*(one.kind for one in siting.new_vehicles), *(costs.items if costs else ())}
    crews = dict(pair for pair, _ in reversed(Counter(every).most_common()))
    return [Vehicle(kind, crews[kind]) for kind in sorted(named & crews.keys())]


def doubling(siting: Siting, standards: Sequence[DemandObjective], kind: str) -> np.ndarray:
    """By station, the vehicles beside which one of this type is a second. Any are, unless a standard names the type."""
    return siting.staffing.units(kind if any(one.vehicle == kind for one in standards) else "")[siting.today]


def openings(
    problem: Problem, standards: Sequence[DemandObjective], vehicles: Sequence[Vehicle], job: Job
) -> Iterator[tuple[Change, np.ndarray]]:
    """Each change but for where its vehicles go, with the sites that they may go to. `vehicles` may be added.

    A station with no vehicle that a standard counts is never given up: the run cannot tell what it does.
    """
    stations = problem.existing
    places = np.arange(len(problem.candidates))
    counts = np.any([problem.staffing.units(one.vehicle)[problem.today] for one in standards], axis=0)
    free = counts & ~stations.fixed
    yield Change(BUILD), places
    near, around = _neighbours(problem, job), _around(problem, job)
    for station in np.flatnonzero(free).tolist():
        yield Change(MOVE, (station,)), places
        yield Change(CLOSE, (station,)), np.array([NONE])
        yield Change(MERGE, (station,)), problem.today[near[station] & ~stations.aid & around[station, problem.today]]
    for pair in np.argwhere(np.triu(near & free & free[:, None])).tolist():
        yield Change(MERGE, tuple(pair)), places[around[pair, : len(places)].all(axis=0)]
    for vehicle in vehicles:
        changes = [Change(PEAK_VEHICLE if vehicle.hours else ADD_VEHICLE, vehicle=vehicle)]
        for station in np.flatnonzero(free).tolist() if not vehicle.hours else ():
            own = dict.fromkeys(stations.fleet.vehicles_at(station))
            changes += [
                Change(MOVE_VEHICLE, (station,), one) for one in own if one.kind == vehicle.kind and not one.hours
            ]
        is_second = doubling(problem, standards, vehicle.kind) > 0
        for change in changes:
            allowed = ~stations.aid
            allowed[list(change.sources)] = False
            yield change, problem.today[allowed & is_second]
            yield change, problem.today[allowed & ~is_second]


def _around(problem: Problem, job: Job) -> np.ndarray:
    """Stations by sites: whether the station is among the site's nearest. A travel table cannot tell, so all are."""
    count = len(problem.existing)
    around = np.full((count, len(problem.sites)), count <= AROUND or not on_map(problem.sites))
    if not around.all():
        nearest = SpatialIndex(problem.existing.places).nearest(problem.sites, AROUND, job)[0]
        np.put_along_axis(around, nearest.T, True, axis=0)
    return around


def _neighbours(problem: Problem, job: Job) -> np.ndarray:
    """Stations by stations: whether either is among the other's nearest."""
    count = len(problem.existing)
    near = np.zeros((count, count), bool)
    if count > 1:
        most = min(count - 1, max(_NEIGHBOURS, _PAIRS // count))
        np.put_along_axis(near, problem.travel.neighbours(problem.existing.places, most, job), True, axis=1)
    np.fill_diagonal(near, False)
    return near | near.T
