"""How times scatter: by a CALIBRATION, by SCATTER, or not at all."""

from __future__ import annotations

from functools import lru_cache, partial
from typing import Callable, cast

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ....ant_siting.calibration.saved import Calibration
from ....ant_siting.calibration.sent_trips import for_simulation, mirrored
from ....ant_siting.inventory.vehicle_lists import as_shift
from ....ant_siting.runtime import SitingError, named, tr
from ....ant_siting.travel.base import Travel
from ....ant_siting.travel.scatter import Scatter
from ....ant_siting.travel.scattered import Scattered
from ....ant_siting.travel.scenario import Timing
from ....ant_siting.travel.tables.table import Table
from ...gis import Frame
from ...spec import Spec
from .clocks import clock_of_table, handling_minutes, handling_to_take_off


def by_rule_of_thumb(spec: Spec, travel: Travel) -> Travel:
    """With SCATTER, if there is any."""
    deviation = spec.travel.scatter
    timed = Scattered(travel, Scatter.lognormal(deviation)) if deviation else travel
    if isinstance(travel, Table):
        timed.set_clock(clock_of_table(spec, travel))
    return timed


def on_scatter(travel: Travel, calibration: Calibration | None = None) -> str:
    """What being in time means."""
    if calibration is not None:
        text = tr(
            "A place counts by its chance of being reached in time, as learnt from {count:,} recorded incidents"
            "{subject}. The calibration's own check says: {verdict}"
        )
        subject = f" ({calibration.subject})" if calibration.subject else ""
        return text.format(count=calibration.records, subject=subject, verdict=calibration.verdict)
    if travel.scatter is not None:
        return tr(
            "A place counts by its chance of being reached in time. SCATTER is a rule of thumb, not a measurement."
        )
    return tr(
        "Every trip is taken to need just its modelled time. Such sharp thresholds flatter: real times scatter and "
        "the nearest vehicle is often away, so the records will usually show a lower share in time, and a smaller "
        "gain. A calibration or SCATTER allows for that."
    )


def _without_stations(dated: bool) -> str:
    text = tr(
        "CALIBRATION does not know which station went, so its times hold calls whose nearest vehicle was away. {rule} "
        "Calibrate with STATION_FIELD to be sure."
    )
    quiet = tr(
        "So as not to count those twice, trips are as in the quicker half of the calls at quiet moments, mirrored."
    )
    every = tr("Trips are as in the quicker half of all calls, mirrored, which holds if vehicles are seldom away.")
    return text.format(rule=quiet if dated else every)


class Calibrated:
    """A calibration's model of one TIME_BASIS, set in a run's frame. `from_alarm` leaves out any call handling."""

    def __init__(self, spec: Spec, saved: Calibration, frame: Frame, basis: str, *, from_alarm: bool = False) -> None:
        self.saved = saved
        self.from_alarm = from_alarm and saved.counts_handling and basis == "response"
        self._spec = spec
        self._job = spec.job
        self._frame = frame
        crs = QgsCoordinateReferenceSystem.fromWkt(saved.crs)
        if not crs.isValid():
            raise SitingError(tr("CALIBRATION has a CRS that QGIS cannot read. Calibrate again."))
        self._to_own = partial(frame.points_out, crs=crs)
        self._to_frame = partial(frame.points_in, crs=crs)
        hours = as_shift(spec.travel.hours, named("HOURS")).reshape(7, 24).any(axis=0)
        self._hours = hours if spec.travel.hours else None
        self._model = saved.models[basis]
        # Taking the usual handling off would leave its scatter in the times.
        has_own_trips = self.from_alarm and spec.simulates and "alarm" in saved.trips
        trips = saved.trips.get("alarm" if has_own_trips else basis, self._model)
        self._when_free = trips if saved.knows_trips(basis) else mirrored(trips)
        if spec.simulates:  # which makes its own waiting, and gives each hour its own factor
            self._model = for_simulation(self._when_free)
            self._hours = None
            if not saved.knows_trips(basis):
                self._job.warn(_without_stations(basis in saved.trips))
        self._taken_off = 0.0
        if self.from_alarm and saved.from_alarm is not None and not spec.simulates:
            self._model = saved.from_alarm
        elif self.from_alarm and not has_own_trips:
            self._taken_off = handling_to_take_off(spec, saved, self._model.quickest(self._hours))
        if self._hours is not None and self._model.hours is None and not spec.stations.fleet:
            self._job.warn(tr("HOURS has no effect: the records of CALIBRATION bore out no difference between hours."))

    def travel(self, ways: Travel, unobstructed: Travel) -> Scattered:
        """Refuses ways that, without their barriers and slow zones, are not those that it was fitted on."""
        if len(self.saved.probes):
            starts, ends = (self._to_frame(self.saved.probes[:, at : at + 2].copy()) for at in (0, 2))
            self.saved.require_same_ways(unobstructed, starts, ends, self._job)
        return self.over(ways)

    def over(self, ways: Travel) -> Scattered:
        """On ways that `travel` has passed."""
        when_free = None if self.from_alarm else self._when_free.shape  # those times count from the call
        return self._model.travel(ways, self._to_own, self._hours, when_free, self._taken_off)

    def on(self, basis: str, *, from_alarm: bool = False) -> Callable[[Travel], Travel]:
        """What gives another of the calibration's models, on the ways of one that `travel` gave."""

        @lru_cache(4)
        def other(timed: Travel) -> Travel:
            own = Calibrated(self._spec, self.saved, self._frame, basis, from_alarm=from_alarm)
            return own.over(cast("Scattered", timed).travel)

        return other

    def soonest(self, basis: str) -> float:
        """The typical minutes at a station's door."""
        return self.saved.models[basis].quickest(self._hours)

    def delays(self, stations: np.ndarray) -> np.ndarray:
        return self.saved.delays(self._to_own(stations), self._job)

    def lacked_type(self, stations: np.ndarray) -> np.ndarray:
        """Whether each of these stations is known to have had only other types of vehicle than the model's."""
        return self.saved.lacked_type(self._to_own(stations), self._job)


def timing_of(spec: Spec, clock: str, own: str, calibrated: Calibrated | None) -> Timing:
    """How the times on a standard's clock follow from those on the run's `own`. They are as in a run on that clock."""
    saved = calibrated.saved if calibrated else None
    has_responses = saved is not None and "response" in saved.models
    handling = 0.0
    if clock == "call" and not (saved and has_responses and saved.counts_handling):
        if saved and handling_minutes(spec, saved) is None:
            raise SitingError(tr("It counts from the call, which CALIBRATION does not. Give HANDLING_MINUTES."))
        handling = handling_minutes(spec, saved) or 0.0
        if not handling and spec.travel.handling_minutes is None:
            spec.job.warn(tr("HANDLING_MINUTES is empty, so standards from the call count no time for handling it."))
    if calibrated is not None and clock == "travel":
        if "travel" not in calibrated.saved.models:
            raise SitingError(tr("The records of CALIBRATION held no travel times. Calibrate with turnout times."))
        return Timing(calibrated.on("travel"), counts_turnout=False)
    if calibrated is not None and has_responses:
        return Timing(calibrated.on("response", from_alarm=clock == "alarm"), handling=handling)
    turnout = saved.turnout if saved else spec.travel.ready_minutes
    added = turnout * ((clock != "travel") - (own != "travel"))
    return Timing(added=added, handling=handling, counts_turnout=clock != "travel")
