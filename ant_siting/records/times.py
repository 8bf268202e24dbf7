"""Which of an export's times are sound, and the order in which each call's vehicles arrived."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..runtime import Job, tr
from .durations import is_sum_of_others
from .export import Export
from .false_places import FASTEST
from .grouping import Grouped, in_order
from .labels import Labels
from .stamps import Stamps, elapsed

_LONGEST = 180.0  # minutes between two stamps on the way to a call; more is a wrong stamp
_LONGEST_BUSY = 1440.0
_INSTANT = 0.5  # minutes
_HABIT = 0.03  # of the runs. Fewer instant ones are vehicles that were passing


def minutes_between(stamps: Mapping[str, Stamps], start: str, end: str, rows: int) -> np.ndarray:
    """From one stamp of each run to another, if they are in order and within a day."""
    if not {start, end} <= stamps.keys():
        return np.full(rows, np.nan)
    minutes = elapsed(stamps[start], stamps[end])
    return np.where((minutes >= 0) & (minutes <= _LONGEST_BUSY), minutes, np.nan)


class Times:
    """From the `durations` if there are any, and else from the `stamps`.

    parts, totals, behind: as in `Runs`.
    faults: for each reason why a row has no arrival that counts: the rows, the reason, and whether it is a fault.
    by_arrival: the rows that have one, call by call and in each as they arrived.

    `sent` flags the rows that are no copy, and `metres` has each call's from its nearest station.
    """

    def __init__(
        self,
        export: Export,
        stamps: Mapping[str, Stamps],
        durations: dict[str, np.ndarray],
        calls: Grouped,
        sent: np.ndarray,
        classes: Labels,
        metres: np.ndarray,
        job: Job,
    ) -> None:
        self._export, self._stamps, self._calls, self._sent, self._job = export, stamps, calls, sent, job
        self._metres = metres[calls.incident]
        self._unknown = np.full(len(sent), np.nan)
        self._patience = self._longest_waits(classes)
        self.parts: dict[str, np.ndarray] = {}
        self.totals: dict[str, np.ndarray] = {}
        self.faults: list[tuple[np.ndarray, str, bool]] = []
        if "cleared" in stamps:
            self.parts["busy"] = self._between("dispatched" if "dispatched" in stamps else "received", "cleared")
        self._rank(*(self._time_by_durations(durations) if durations else self._time_by_stamps()))

    def _between(self, start: str, end: str) -> np.ndarray:
        return minutes_between(self._stamps, start, end, len(self._sent))

    def _time_by_durations(self, durations: dict[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """Fill in the times. Returns which arrivals are sound, and minutes that put those of a call in order."""
        self.parts |= {part: minutes for part, minutes in durations.items() if part != "response"}
        if "response" in durations:
            self.totals["alarm"] = durations["response"]
        minutes = durations[self._export.basis]
        self.faults = [
            (np.isnan(minutes), tr("they have no time above 0"), True),
            (is_sum_of_others(minutes), tr("their time is the sum of all others"), True),
            (self._instants(minutes), tr("no vehicle gets so far in so few seconds"), True),
        ]
        return self._sound(), minutes

    def _time_by_stamps(self) -> tuple[np.ndarray, np.ndarray]:
        """Likewise, but for the totals."""
        stamps = self._stamps
        spans = {"handling": ("received", "dispatched"), "turnout": ("dispatched", "enroute")}
        for part, (start, end) in {**spans, "travel": ("enroute", "arrived")}.items():
            if start in stamps and end in stamps:
                minutes = self._between(start, end)
                is_sound = (minutes <= self._longest_from(start)) & ((minutes > 0) | (part in spans))
                self.parts[part] = np.where(is_sound, minutes, np.nan)
        arrived = stamps["arrived"].seconds if "arrived" in stamps else self._unknown
        self.faults = [(np.isnan(arrived), tr("they have no arrival"), True)]
        if "arrived" not in stamps:
            return self._sound(), self._unknown
        # An arrival is sound if it follows the run's dispatch, or failing that any earlier stamp.
        own, is_sound = self._unknown, np.zeros(len(arrived), bool)
        for start in ("dispatched", "received", "enroute"):
            if start in stamps and (np.isnan(own) & ~np.isnan(arrived)).any():
                minutes = elapsed(stamps[start], stamps["arrived"])
                is_sound |= np.isnan(own) & (minutes >= 0) & (minutes <= self._longest_from(start))
                own = np.where(np.isnan(own), minutes, own)
        self.faults.append((~is_sound, tr("their arrival does not follow their earlier stamps within 3 hours"), True))
        self.faults.append((self._instants(own), tr("no vehicle gets so far in so few seconds"), True))
        if "travel" in self.parts and (pressed := self._instants(self.parts["travel"])).any():
            text = tr(
                "{layer}: {count:,} run(s) were marked en route only seconds before they arrived, from too far away. "
                "They count with no turnout and no travel."
            )
            self._job.warn_of_dirt(text.format(layer=self._export.layer, count=pressed.sum()), pressed.mean())
            pressed |= self._between("enroute", "arrived") == 0
            for part in self.parts.keys() & {"turnout", "travel"}:
                self.parts[part][pressed] = np.nan
        # Stamps may lack dates, so a call's arrivals are measured from one of them.
        is_sound = self._sound()
        rows = self._calls.order[is_sound[self._calls.order]]
        return is_sound, elapsed(stamps["arrived"].take(self._calls.first_among(rows)), stamps["arrived"])

    def _longest_from(self, stamp: str) -> np.ndarray | float:
        return self._patience if stamp == "received" else _LONGEST

    def _longest_waits(self, classes: Labels) -> np.ndarray:
        """By row, the minutes after its call beyond which a stamp is wrong. Routine calls may truly wait for hours."""
        wait = self._between("received", "arrived")
        longest = np.full(len(classes.names) + 1, _LONGEST)
        for code in np.unique(classes.code[wait > _LONGEST]):
            longest[code] = max(_LONGEST, 10 * np.nanmedian(wait[classes.code == code]))
        return longest[classes.code]

    def _instants(self, minutes: np.ndarray) -> np.ndarray:
        """The runs that took seconds from farther than a vehicle gets, if that is a habit of the service."""
        instant = (minutes >= 0) & (minutes <= _INSTANT)
        if instant.any():
            slack = float(not (np.nan_to_num(minutes).round(3) % 1).any())  # a log of whole minutes
            instant &= self._metres > 100 + FASTEST * (minutes + slack)
        return instant & (np.count_nonzero(instant) > _HABIT * np.count_nonzero(minutes >= 0))

    def _sound(self) -> np.ndarray:
        return self._sent & ~np.any([rows for rows, _, _ in self.faults], axis=0)

    def _rank(self, is_sound: np.ndarray, arrival: np.ndarray) -> None:
        """Put each call's sound arrivals in order, and time them from its first stamps. Of equals, the first sent."""
        rows = self._calls.order[is_sound[self._calls.order]]
        rows = rows[in_order(self._calls.incident[rows], 60_000 * (arrival[rows] + 7 * 1440), 39)]
        first = self._calls.first_among(rows)
        self.behind = np.where(is_sound, arrival - arrival[first], np.nan)
        relief = (self.behind > _LONGEST) | (self._calls.after_alarm > self._patience)
        self.faults.append((relief, tr("they came hours after the first vehicle, as a relief"), False))
        self.by_arrival = rows[~relief[rows]]
        if self._export.time is not None or "arrived" not in self._stamps:
            return
        # The caller waits from the call's earliest stamp, whichever run has it.
        for clock, stamp in (("alarm", "dispatched"), ("call", "received")):
            if stamp in self._stamps:
                wait = elapsed(self._stamps[stamp], self._stamps["arrived"].take(first))
                wait = np.where((wait >= 0) & (wait <= self._patience), wait, np.nan)
                self.totals[clock] = self._calls.greatest(wait) + self.behind
