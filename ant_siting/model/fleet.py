"""Vehicles, their crews and shifts, and which of them stand at which site."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..runtime import folded

WEEK = 168  # hours, from Monday 0:00
CREW = 4
NO_HOME = -1  # in a simulation, the site of a vehicle that works from posts


def as_kind(text: str) -> str:
    """A type as it is compared and listed: folded, and without the marks that a list of vehicles uses."""
    return " ".join(re.findall(r"[^ ,;:()]+", folded(text))).rstrip(". ")


class Vehicle(NamedTuple):
    """Of a plan's station. With `stations`, only that many of the new ones get it."""

    kind: str = ""  # its type, from `as_kind`
    crew: int = CREW
    stations: int | None = None
    hours: tuple[int, ...] = ()  # those of the week in which it is on duty, ascending; empty for all
    turnout: float = -1.0  # these two are as in a `Fleet`
    available: tuple[float, ...] = ()  # empty unless it is on call

    @property
    def on_duty(self) -> np.ndarray:
        """By the hour of the week."""
        return np.isin(np.arange(WEEK), self.hours) if self.hours else np.ones(WEEK, bool)


def hours_of(on_duty: np.ndarray) -> tuple[int, ...]:
    """As `Vehicle.hours` has them."""
    return () if on_duty.all() else tuple(np.flatnonzero(on_duty).tolist())


class Fleet(NamedTuple):
    """A row per vehicle."""

    site: np.ndarray  # int64
    kind: np.ndarray  # its type, from `as_kind`; "" if it has none
    crew: np.ndarray  # int64
    on_duty: np.ndarray  # vehicles by the hours of the week
    turnout: np.ndarray  # in a simulation, its crew's own minutes; -1 for its station's
    available: np.ndarray  # like `on_duty`: the chance that an on-call crew can be raised. 1 for others

    @staticmethod
    def of(
        site: ArrayLike,
        kind: ArrayLike = "",
        crew: ArrayLike = CREW,
        on_duty: ArrayLike = True,
        *,
        turnout: ArrayLike = -1.0,
        available: ArrayLike = 1.0,
    ) -> Fleet:
        """Each but the first is one for all vehicles, or one for each. A `turnout` of NaN is the station's too."""
        site = np.asarray(site, np.int64)
        kinds = np.array([as_kind(str(each)) for each in np.broadcast_to(kind, len(site))], object)
        crews = np.broadcast_to(np.asarray(crew, np.int64), len(site))
        shifts = np.broadcast_to(np.asarray(on_duty, bool), (len(site), WEEK))
        turnouts = np.broadcast_to(np.nan_to_num(np.asarray(turnout, np.float64), nan=-1.0), len(site))
        return Fleet(site, kinds, crews, shifts, turnouts, np.broadcast_to(np.asarray(available, float), shifts.shape))

    @staticmethod
    def listed(vehicles: Sequence[Vehicle]) -> Fleet:
        """These vehicles at site 0."""
        on_duty = np.array([one.on_duty for one in vehicles], bool).reshape(-1, WEEK)
        available = np.array([one.available or np.ones(WEEK) for one in vehicles]).reshape(-1, WEEK)
        kinds, crews = [one.kind for one in vehicles], [one.crew for one in vehicles]
        turnouts = [one.turnout for one in vehicles]
        return Fleet.of([0] * len(vehicles), kinds, crews, on_duty, turnout=turnouts, available=available)

    def vehicles_at(self, site: int) -> tuple[Vehicle, ...]:
        """With their shifts."""
        return tuple(map(self._vehicle, np.flatnonzero(self.site == site).tolist()))

    def _vehicle(self, row: int) -> Vehicle:
        available = tuple(self.available[row].tolist()) if self.available[row].min() < 1 else ()
        hours, turnout = hours_of(self.on_duty[row]), float(self.turnout[row])
        return Vehicle(self.kind[row], int(self.crew[row]), hours=hours, turnout=turnout, available=available)

    def joined(self, other: Fleet) -> Fleet:
        """With the other's vehicles after its own."""
        return Fleet(*map(np.concatenate, zip(self, other)))

    def take(self, rows: np.ndarray) -> Fleet:
        """Some rows, by their numbers or by a mask."""
        return Fleet(*(column[rows] for column in self))

    @property
    def is_on_call(self) -> np.ndarray:
        """By vehicle: whether it has its own chance of being available."""
        return (self.available < 1).any(axis=1)

    def chances(self, out_of_service: float) -> np.ndarray:
        """Like `on_duty`: of taking calls. An on-call crew's own chance stands in place of the share for the others."""
        return np.where(self.is_on_call[:, None], self.available, 1 - out_of_service)


NO_VEHICLES = Fleet.of([])


def with_shifts_joined(fleet: Fleet) -> Fleet:
    """Rows of one station and type whose shifts do not overlap are one vehicle, with the least of their crews."""
    part_time = np.flatnonzero(~fleet.on_duty.all(axis=1)).tolist()
    if len(part_time) < 2:
        return fleet
    duty, crew = fleet.on_duty.copy(), fleet.crew.copy()
    kept = np.ones(len(crew), bool)
    earlier: dict[tuple, list[int]] = {}
    for row in part_time:
        alike = earlier.setdefault((fleet.site[row], fleet.kind[row]), [])
        other = next((other for other in alike if not (duty[other] & duty[row]).any()), None)
        if other is None:
            alike.append(row)
        else:
            duty[other] |= duty[row]
            crew[other] = min(crew[other], crew[row])
            kept[row] = False
    return fleet._replace(crew=crew, on_duty=duty).take(kept)


def vehicle_changes(before: Sequence[Vehicle], after: Sequence[Vehicle]) -> tuple[list[Vehicle], list[Vehicle]]:
    """Those that are added, and those that are taken away."""
    had, has = Counter(before), Counter(after)
    return list((has - had).elements()), list((had - has).elements())


class Staffing(NamedTuple):
    """Many sites have the same vehicles, so each site names a set of them. `fleet.site` is the number of a set."""

    fleet: Fleet
    sets: int
    of_site: np.ndarray
    hours: np.ndarray  # of the week; a vehicle counts if it is on duty in all of them

    def counted(self, kind: str = "") -> Fleet:
        """The vehicles of this type, or of any, that are on duty in all `hours`."""
        fleet = with_shifts_joined(self.fleet) if self.hours.any() else self.fleet
        return fleet.take(fleet.on_duty[:, self.hours].all(axis=1) & ((fleet.kind == kind) | (not kind)))

    def units(self, kind: str = "") -> np.ndarray:
        """Each site's vehicles of this type, or of any."""
        return np.bincount(self.counted(kind).site, minlength=self.sets).astype(np.int64)[self.of_site]

    def people(self, kind: str = "") -> np.ndarray:
        """Each site's people on vehicles of this type, or of any."""
        fleet = self.counted(kind)
        return np.bincount(fleet.site, fleet.crew, self.sets).astype(np.int64)[self.of_site]

    def vehicles(self, site: int) -> tuple[Vehicle, ...]:
        """Those that count at a site, without their shifts."""
        own = self._replace(fleet=self.fleet.take(self.fleet.site == self.of_site[site])).counted()
        return tuple(map(Vehicle, own.kind, own.crew.tolist()))

    def held(self, site: int) -> tuple[Vehicle, ...]:
        """All that a site has, with their shifts, whether they count or not."""
        return self.fleet.vehicles_at(self.of_site[site])

    def at(self, sites: np.ndarray) -> Fleet:
        """All vehicles of these sites, on duty or not, with the sites' own numbers."""
        which, rows = np.nonzero(self.of_site[sites, None] == self.fleet.site)
        return self.fleet.take(rows)._replace(site=np.asarray(sites, np.int64)[which])

    def sharing(self, sites: ArrayLike, sets: ArrayLike) -> Staffing:
        """With these sites given sets that it already has."""
        of_site = self.of_site.copy()
        of_site[np.asarray(sites, np.int64)] = sets
        return self._replace(of_site=of_site)

    def giving(self, sites: ArrayLike, vehicles: Fleet) -> Staffing:
        """With a new set of these vehicles, which these sites then have."""
        added = vehicles._replace(site=np.full(len(vehicles.site), self.sets, np.int64))
        fleet = self.fleet.joined(added)
        return self._replace(fleet=fleet, sets=self.sets + 1).sharing(sites, self.sets)

    def resized(self, units: np.ndarray, spare: Fleet) -> Staffing:
        """With this many vehicles at each site: its own in turn, or else the `spare` ones."""
        staffing = self
        changed = np.flatnonzero(units != self.units())
        counted = self.counted()
        for own, count in dict.fromkeys(zip(self.of_site[changed].tolist(), units[changed].tolist())):
            source = counted.take(counted.site == own) if own in counted.site else spare
            sites = changed[(self.of_site[changed] == own) & (units[changed] == count)]
            staffing = staffing.giving(sites, source.take(np.arange(count) % len(source.site)))
        return staffing
