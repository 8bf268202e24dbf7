"""The table of runs, from which every use of an export selects."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..geometry import SpatialIndex
from ..model import Standard
from ..model.demand import classes_named
from ..model.fleet import as_kind
from ..runtime import Job, SitingError, some_of, tr
from .account import Account
from .call_signs import kind_of
from .care import all_stamps, care_of
from .durations import duration_parts
from .export import Export
from .false_places import at_false_places
from .grouping import Grouped, first_of_each, grouped
from .labels import Labels
from .period import recorded_days
from .roster import Listed, Roster
from .stamps import Stamps, read_stamps
from .times import Times, minutes_between

PARTS = ("handling", "turnout", "travel", "response", "busy")


class Arrivals(NamedTuple):
    """The run that stops the clock at each call that had one, in the calls' order."""

    row: np.ndarray
    minutes: dict[str, np.ndarray]  # by those of a `Standard`'s clocks that the export shows; NaN where unknown
    account: Account

    def timed(self, clock: str) -> Account:
        """Less the runs that have no time on this clock."""
        reason = tr("a stamp that their time needs is missing or out of order")
        return self.account.without(self.row[np.isnan(self.minutes[clock])], reason)


class Runs:
    """Columns with a row for each row of the `export`: a vehicle that was sent. Unknown minutes are NaN.

    stamps: by their names in STAMPS. `opening` is the call's or else the dispatch's, and `minute` that since 1970.
    incident: the call's number, from 0 in order of time. `leader` has each call's first row.
    order: the rows call by call, and in each as they were sent. It does not depend on the layer's order.
    call_class, kind, sign: the call's class, and the vehicle's type and call sign.
    station: a position among `station_names`, or NO_STATION, or UNKNOWN_STATION for the `missing_stations`.
    crew: the people on board.
    care: what it did once it was there, if the export says.
    parts: the run's own minutes of handling, turnout, travel and being busy, as far as they were recorded.
    totals: the minutes to its arrival from the "call" and from the "alarm", which is the call's first dispatch.
    behind: the minutes by which it arrived after its call's first; NaN unless its arrival is sound.
    sent: the rows that stand for a vehicle, which was busy whether it arrived or not.
    placed: of those, the ones whose call has a true place.

    Every use takes its `calls` or its `arrivals` from these, and adds its own reasons to their account.
    """

    def __init__(
        self,
        export: Export,
        station_names: list[str],
        job: Job,
        station_places: np.ndarray | None = None,
        listed: Listed | None = None,
    ) -> None:
        count = len(export.places)
        self.export, self.station_names, self._job = export, station_names, job
        self.station_places = np.empty((0, 2)) if station_places is None else station_places
        stamps = read_stamps(all_stamps(export), export.date_order, job, export.date, export.zone)
        self.stamps = {name: stamps[name] for name in export.stamps}
        self.opening = _opening(self.stamps, count)
        self.minute = 1440 * self.opening.day + self.opening.seconds / 60
        self.sign = Labels.of(export.call_sign, count)
        kind, called = Labels.of(export.kind, count, as_kind), Labels.of(export.station, count)
        classes = Labels.of(export.call_class, count)
        durations = duration_parts(export.time, export.turnout, export.unit, export.basis, job) if export.time else {}
        cells = [*durations.values(), *(one.code for one in (self.sign, kind, called, classes) if one.names)]
        calls = grouped(export, self.stamps, self.opening, cells)
        self.incident, self.leader, self.order = calls.incident, calls.leader, calls.order
        self.call_class = calls.of_whole_call(classes)
        self.care = care_of(export.care, stamps, export.unit, job, calls) if export.care else None
        self.care_ends_free = "handover" in stamps  # the handover then lasts until the stamp of being free again
        copy = tr("they repeat another's incident, vehicle and stamps")
        self.sent = Account.of_all(count, export.placeless).without(calls.repeats & self._is_told(called), copy)
        job.check()

        metres = np.full(len(self.leader), np.nan)  # from each call to its nearest station
        places = export.places[self.leader]
        known = ~np.isnan(places[:, 0])
        if len(self.station_places):
            metres[known] = SpatialIndex(self.station_places).nearest(places[known], 1, job)[1][:, 0]
        self._times = Times(export, self.stamps, durations, calls, self.sent.kept, self.call_class, metres, job)
        self.parts, self.totals, self.behind = self._times.parts, self._times.totals, self._times.behind
        job.check()

        trip = self.parts.get("travel", next(iter(self.totals.values()), np.full(count, np.nan)))
        rows = self.order[self.sent.kept[self.order]]
        self.listed = listed or Listed()
        roster = Roster(self.sign, kind, called, self.listed, export)
        self.kind, self.crew = roster.kind, roster.crew
        self.station, missing = roster.stations(rows, trip, station_names, self.station_places)
        self.missing_stations = dict(missing.most_common())
        self._warn_of_missing(missing)
        reason = tr("they are heaped on one point that cannot be their place, such as 0, 0 or a geocoder's default")
        self.placed = self.sent.without(~known[self.incident], tr("they have no usable place"), is_fault=False)
        self.placed = self.placed.without(self._at_false_places(calls, trip, metres), reason)

    @cached_property
    def days(self) -> np.ndarray:
        """The whole days that are recorded, since 1970."""
        minute = 1440 * self.opening.day[self.leader] + np.nan_to_num(self.opening.seconds[self.leader]) / 60
        return recorded_days(minute, self.export.layer, self._job)

    def between(self, start: str, end: str) -> np.ndarray:
        """The minutes from one stamp of a run to another, if they are in order and within a day."""
        return minutes_between(self.stamps, start, end, len(self.incident))

    def calls(self, classes: str = "") -> Account:
        """One row for each call that has a place, and one of these `classes` if any are listed."""
        further = self.leader[self.incident] != np.arange(len(self.incident))
        account = self._of_classes(classes).without(further, tr("they are further vehicles of a call"), is_fault=False)
        return account.summed(tr("Calls"))

    def arrivals_for(self, standard: Standard, classes: str = "") -> Arrivals:
        """Those that a standard is about, wherever they lie, among the calls of these `classes`."""
        own = self._of_classes(classes, standard.call_class)
        return self._arrivals(own, standard.vehicle_type, standard.arrival, standard.people)

    def arrivals(self, classes: str = "", vehicle_type: str = "", arrival: int = 1, people: int = 0) -> Arrivals:
        """Among the vehicles of a type, each call's first or later `arrival`, or the one that makes up the `people`.

        `classes` is a comma list. Without it all calls count, and without a type all vehicles.
        """
        return self._arrivals(self._of_classes(classes), vehicle_type, arrival, people)

    def kind_named(self, vehicle_type: str) -> int:
        """The code of a type, which may be written as a call sign shortens it."""
        for name in (as_kind(vehicle_type), kind_of(vehicle_type)):
            if name in self.kind.names:
                return self.kind.names.index(name)
        text = tr("No vehicle of {layer} has the type '{name}'. Write one of these, or nothing for all: {known}.")
        if not self.kind.names:
            text = tr("{layer} does not say which vehicles are '{name}'. Give `call_type_field` or `call_sign_field`.")
        raise SitingError(text.format(layer=self.export.layer, name=vehicle_type, known=some_of(self.kind.names)))

    def _of_classes(self, *lists: str) -> Account:
        other = np.zeros(len(self.incident), bool)
        for classes in filter(None, lists):
            named = classes_named(self.call_class.names, classes)
            other |= self.call_class.spread([name not in named for name in self.call_class.names], True)
        return self.placed.without(other, tr("their call is of another class"), is_fault=False)

    def _arrivals(self, account: Account, vehicle_type: str, arrival: int, people: int) -> Arrivals:
        if vehicle_type:
            other = self.kind.code != self.kind_named(vehicle_type)
            account = account.without(other, tr("their vehicle is of another type"), is_fault=False)
        for rows, reason, is_fault in self._times.faults:
            account = account.without(rows, reason, is_fault=is_fault)
        needed = people or arrival
        if needed > 1:
            account = account.without(self._returns, tr("their vehicle had been at the call before"), is_fault=False)
        rows = self._times.by_arrival[account.kept[self._times.by_arrival]]
        stops = first = first_of_each(self.incident[rows])
        reason = tr("they are not the first to arrive")
        if needed > 1:
            brings = self.crew[rows] if people else np.ones(len(rows), np.int64)
            there = np.cumsum(brings)
            there -= (there - brings)[first][np.cumsum(first) - 1]
            stops = (there >= needed) & (there - brings < needed)
            reason = tr("they are not the arrival that is awaited")
        account = account.without(rows[~stops], reason, is_fault=False)
        rows = rows[stops]
        clocks = {**self.parts, **self.totals}
        return Arrivals(rows, {clock: own[rows] for clock, own in clocks.items() if clock != "busy"}, account)

    @cached_property
    def _returns(self) -> np.ndarray:
        """The rows of a vehicle that has an earlier arrival at the call, as with a row for each patient."""
        rows = self._times.by_arrival[self.sign.code[self._times.by_arrival] >= 0]
        pair = self.incident[rows] * len(self.sign.names) + self.sign.code[rows]
        order = np.argsort(pair, kind="stable")
        return rows[order[~first_of_each(pair[order])]]

    def _is_told(self, called: Labels) -> np.ndarray:
        """The rows that say enough of their vehicle. With fewer fields, a copy looks like a second one."""
        if not {"arrived", "cleared"} <= self.stamps.keys():
            return self.sign.code >= 0
        is_timed = ~np.isnan(self.stamps["arrived"].seconds + self.stamps["cleared"].seconds)
        return (self.sign.code >= 0) | ((called.code >= 0) & is_timed)

    def _at_false_places(self, calls: Grouped, trip: np.ndarray, metres: np.ndarray) -> np.ndarray:
        if not len(self.station_places):
            return np.empty(0, np.int64)
        first = calls.first_among(self._times.by_arrival)[self.leader]
        places, station = self.export.places[self.leader], self.station[first]
        driven = np.where(station >= 0, np.hypot(*(places - self.station_places[station.clip(0)]).T), np.nan)
        minutes = trip[first] + self.behind[first]
        false = np.zeros(len(places), bool)
        known = ~np.isnan(metres)
        false[known] = at_false_places(places[known], metres[known], minutes[known], driven[known], self.export.origin)
        return false[self.incident]

    def _warn_of_missing(self, missing: Counter[str]) -> None:
        if missing:
            text = tr(
                "The records show stations that `existing` lacks: {names}. Their {count:,} run(s) count in recorded "
                "times, but a plan knows such a station only if a calibration could place it. Add any that are in "
                "service to `existing`, or their districts may look unserved."
            )
            listed = some_of((f"{name} ({count:,})" for name, count in missing.most_common()), 30)
            self._job.warn(text.format(names=listed, count=sum(missing.values())))
            text = tr("The list of stations lacks some that the records show: {names}.")
            self._job.caution(text.format(names=some_of(sorted(missing), 5)))


def _opening(stamps: Mapping[str, Stamps], rows: int) -> Stamps:
    """The call's stamp, or where a row lacks it, its dispatch."""
    first, *later = stamps.values() or [Stamps.unknown(rows)]
    lacking = np.isnan(first.seconds)
    if not ({"received", "dispatched"} <= stamps.keys() and lacking.any()):
        return first
    no_hours = later[0].no_hours if lacking.all() else first.no_hours
    lacking &= np.isnan(first.day) | ~np.isnan(later[0].seconds)
    day, seconds, offset = (np.where(lacking, other, own) for own, other in zip(first[:3], later[0][:3]))
    return Stamps(day, seconds, offset, no_hours)
