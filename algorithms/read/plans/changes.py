"""From the rows of PROPOSED to plans, on a map or on a travel table: what each row does to today's stations."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ....ant_siting.inventory.vehicle_lists import listing
from ....ant_siting.model import Plan, Vehicle
from ....ant_siting.model.fleet import with_shifts_joined
from ....ant_siting.parsing import as_numbers, positions
from ....ant_siting.parsing.plan_actions import BARRIER, CLOSE, STAFF
from ....ant_siting.parsing.station_names import Mentions
from ....ant_siting.runtime import SitingError, folded, some_of, tr
from ...spec import Spec
from ..sites.attributes import named_as_in
from ..study import Proposal, Study
from .barriers import Barriers
from .rows import PlanRows
from .vehicles import Listed, read_vehicles, staffed, unrationed


def proposals(
    spec: Spec,
    study: Study,
    rows: PlanRows | None = None,
    located: Located | None = None,
    barriers: Barriers | None = None,
) -> dict[str, Proposal]:
    """By name. With no rows the one plan is today, less CLOSED. With no site at all there is none."""
    if not (len(study.problem.existing) or (located and len(located.sites))):
        return {}
    if theirs := [station for station in study.closed if study.problem.existing.aid[station]]:
        text = tr("CLOSED would close the station '{name}', which is a neighbour's. Take it out of AID first.")
        raise SitingError(text.format(name=study.stations.names[theirs[0]]))
    if not (rows and located):
        return {"": Proposal(Plan(closed=study.closed))}
    names = rows.plan_names
    plans = {}
    changes = _Changes(study, rows, located, read_vehicles(spec, study.problem, rows))
    for name in sorted(dict.fromkeys(names.tolist()), key=_in_order):
        plan = changes.plan(names == name)
        travel = barriers.travel(rows, (names == name) & (rows.actions == BARRIER)) if barriers else None
        for remark in barriers.today.harm_of(travel, study.problem, plan) if barriers and travel else ():
            spec.job.warn(f"{name}: {remark}" if name else remark)
        plans[name] = Proposal(plan, travel)
    return plans


def _in_order(name: str) -> str:
    """Plan 2 comes before plan 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold())


class Located(NamedTuple):
    """Which site or station each row is about."""

    adding: np.ndarray  # the rows that add a site; one with several points comes once for each
    sites: np.ndarray  # the candidate that each of those adds
    at_station: list[tuple[int, int]]  # each row that closes or staffs, with its station


class _Changes:
    """Makes plans of the rows, each of which has `listed` its vehicles."""

    def __init__(self, study: Study, rows: PlanRows, located: Located, listed: Sequence[Listed]) -> None:
        self._study = study
        self._rows = rows
        self._listed = listed
        self._adding, self._sites, self._at_station = located
        self._names = self._station_names()

    def _station_names(self) -> list[str]:
        """As the moves call them. A closure of the same name settles a move, and a search says how far each goes."""
        rows = self._rows
        stations = self._study.stations
        settled = {"", *(folded(rows.origins[at]) for at, _ in self._at_station if rows.actions[at] == CLOSE)}
        moves = np.array([folded(rows.origins[at]) not in settled for at in self._adding], bool)
        if not (rows.moved_from and moves.any()):
            return stations.names
        called = [rows.origins[at] for at in self._adding[moves]]
        mentions = Mentions(called, rows.moved_from_heading, rows.moved_from.where)
        if stations.is_numbered and rows.moved_km:
            metres = 1000 * as_numbers(*rows.moved_km)[self._adding[moves]]
            old, new = self._study.problem.existing.places, self._study.problem.candidates[self._sites[moves]]
            mentions = mentions._replace(
                placed=lambda found: np.isclose(np.hypot(*(old[found] - new).T), metres, rtol=0.002, atol=2)
            )
        return named_as_in(stations, mentions)

    def plan(self, own: np.ndarray) -> Plan:
        """Of the rows that `own` marks."""
        problem = self._study.problem
        action = self._rows.actions
        closing = {station: row for row, station in self._at_station if own[row] and action[row] == CLOSE}
        adding = self._adding[own[self._adding]].tolist()
        origins = [self._origin(row, closing) if self._rows.origins[row] else -1 for row in adding]
        moving: dict[int, int] = {}
        for row, station in zip(adding, origins):
            if station in moving:
                text = tr("{rows} move the station '{name}' to more than one place in one plan. Keep one.")
                raise self._refusal(text, [moving[station], row], station)
            if station >= 0:
                moving[station] = closing[station] = row
        staffing: dict[int, int] = {}
        for row, station in self._at_station:
            if own[row] and action[row] == STAFF:
                self._check_staff(row, station, closing, staffing)
                staffing[station] = row
        for station, row in (*closing.items(), *staffing.items()):
            if problem.existing.aid[station]:
                text = tr("{rows} would change the station '{name}', which is a neighbour's. Take it out of AID first.")
                raise self._refusal(text, [row], station)
        restaffed = {}
        for station, row in (*staffing.items(), *moving.items()):
            if (vehicles := self._of_station(row, station)) is not None:
                restaffed[station] = vehicles
        usual = unrationed(problem.new_vehicles)
        new = tuple(usual if origin >= 0 else self._staffed(row, usual) for row, origin in zip(adding, origins))
        return Plan(
            tuple(self._sites[own[self._adding]]),
            tuple(sorted({*self._study.closed, *closing})),
            origins=tuple(origins) if moving else (),
            new_vehicles=new if any(each != problem.new_vehicles for each in new) else (),
            restaffed=tuple(restaffed.items()),
        )

    def _of_station(self, row: int, station: int) -> tuple[Vehicle, ...] | None:
        """All that it has after a row that staffs or moves it. None if they are today's."""
        listed = self._listed[row]
        problem = self._study.problem
        site = problem.today[station]
        if listed is None or self._keeps_shifts(station, listed, problem.staffing.vehicles(site)):
            return None
        if not isinstance(listed, int):
            return self._staffed(row, problem.staffing.held(site))
        self._check_count(row, station)
        counted = problem.staffing.vehicles(site)
        return None if listed and listed == len(counted) else self._staffed(row, counted)

    def _staffed(self, row: int, own: tuple[Vehicle, ...]) -> tuple[Vehicle, ...]:
        vehicles = staffed(self._listed[row], own, self._study.problem.new_vehicles)
        if vehicles is None:
            text = tr("{rows} would remove a vehicle that is not there. The station has: {own}. Name one of those.")
            raise self._rows.refusal(text, [row], own=listing(own) or tr("none"))
        return vehicles

    def _origin(self, row: int, closing: dict[int, int]) -> int:
        name = self._rows.origins[row]
        found = stations_called(
            name, self._names, ((station, self._rows.origins[other]) for station, other in closing.items())
        )
        if len(found) == 1:
            return found[0]
        if found:
            text = tr(
                "{rows} would move the station '{name}', but several are called so. "
                "Give each its own name, or choose another EXISTING_ID_FIELD."
            )
        else:
            text = tr(
                "{rows} would move the station '{name}', but today's are: {names}. "
                "Correct MOVED_FROM_FIELD, choose another EXISTING_ID_FIELD, or clear the name for a new station."
            )
        raise self._rows.refusal(text, [row], name=name, names=some_of(self._names) or tr("none"))

    def _refusal(self, text: str, rows: list[int], station: int) -> SitingError:
        return self._rows.refusal(text, rows, name=self._study.stations.names[station])

    def _has_shifts(self, station: int) -> bool:
        stations = self._study.problem.existing
        own = stations.fleet.take(stations.fleet.site == station)
        return not (with_shifts_joined(own) if stations.hours.any() else own).on_duty.all()

    def _keeps_shifts(self, station: int, listed: Listed, today: tuple[Vehicle, ...]) -> bool:
        """A search lists only those that were on duty in its hours, so its list does not ask for other vehicles."""
        lists_shifts = isinstance(listed, tuple) and any(one.hours for one in listed)
        if not self._rows.types_are_a_searchs or lists_shifts or not self._has_shifts(station):
            return False
        if listed != today:
            text = tr(
                "The station '{name}' moves with its own vehicles and shifts. For those in the field 'vehicles' at "
                "all hours instead, choose that as PROPOSED_TYPES_FIELD."
            )
            self._study.job.warn(text.format(name=self._study.stations.names[station]))
        return True

    def _check_count(self, row: int, station: int) -> None:
        listed = self._listed[row]
        if isinstance(listed, int) and listed and self._has_shifts(station):
            text = tr(
                "{rows} give the station '{name}' a number of vehicles, but its own have shifts, so their hours are "
                "unclear. Say in PROPOSED_TYPES_FIELD which to add or remove, as in: add engine(4, 7-19)."
            )
            raise self._refusal(text, [row], station)

    def _check_staff(self, row: int, station: int, closing: dict[int, int], staffing: dict[int, int]) -> None:
        if station in closing:
            text = tr(
                "{rows} both close and staff the station '{name}' in one plan. Delete one of them. "
                "A station that moves gets its vehicles from the row at its new place."
            )
        elif station in staffing:
            text = tr("{rows} each staff the station '{name}' in one plan. Keep one, with all its vehicles.")
        elif station in self._study.closed:
            text = tr(
                "{rows} would staff the station '{name}', which CLOSED closes in every plan. Drop one of the two."
            )
        elif self._listed[row] is None:
            text = tr(
                "{rows} would staff the station '{name}', but no vehicles are given. "
                "Give all that it is to have in PROPOSED_UNITS_FIELD or PROPOSED_TYPES_FIELD."
            )
        else:
            return
        raise self._refusal(text, [row, closing.get(station, staffing.get(station, row))], station)


def stations_called(name: str, names: Sequence[str], closing: Iterable[tuple[int, str]]) -> list[int]:
    """The positions of those that a move may mean. `closing` has the plan's closures, each with its row's name.

    One of the same name settles it, however the stations are called.
    """
    if found := [station for station, other in closing if folded(other) == folded(name)]:
        return found
    at = positions([name], names)[0]
    return [index for index, other in enumerate(names) if at >= 0 and other == names[at]]
