"""When an added vehicle should be on duty, and at which of some sites."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..model.fleet import WEEK, Fleet
from ..records.stamps import require_hours
from ..runtime import SitingError, tr
from .service import Service
from .simulate import Simulated
from .tally import Groups
from .trials import Trials

_STAGE = 2  # of the trials


@dataclass(frozen=True)
class Shift:
    """So many hours at the same time of day, on so many days in a row."""

    hours: int = 12
    days: int = 7

    def __post_init__(self) -> None:
        if not (1 <= self.hours <= 24 and 1 <= self.days <= 7) or self.hours * self.days == WEEK:
            raise SitingError(tr("`shift_hours` is from 1 to 24 and `shift_days` from 1 to 7, with some time off."))

    @property
    def choices(self) -> np.ndarray:
        """Each start by the hours of the week: whether it is on duty."""
        since = (np.arange(WEEK) - np.arange(24 if self.days == 7 else WEEK)[:, None]) % WEEK
        return (since % 24 < self.hours) & (since // 24 < self.days)


class _ByHourOfWeek(Groups):
    """Calls are counted in all, and then by the hour of the week. Only the whole has its times kept."""

    def count(
        self, service: Service, targets: np.ndarray, source: np.ndarray, minute: np.ndarray, came: tuple, start: float
    ) -> tuple[np.ndarray, np.ndarray]:
        weekday = minute // 1440 % 7
        days = []
        for own in (weekday == day for day in range(7)):
            days.append(
                super().count(service, targets, source[own], minute[own], tuple(one[own] for one in came), start)
            )
        counts, classes = map(np.array, zip(*days))
        hours = counts[:, self.FIRST_HOUR : self.FIRST_DISTRICT]
        return np.vstack([counts[:, self.WHOLE].sum(axis=0), *hours]), classes[:, :1].sum(axis=0)


def best_shift(trials: Trials, fleet: Fleet, offered: Fleet, shift: Shift) -> tuple[int, np.ndarray]:
    """Which of the `offered` vehicles to add to the fleet, and its hours of the week.

    What each gains hour by hour when it is always on duty says which shifts are worth simulating.
    """
    require_hours(trials.service.calls.no_hours, tr("a shift"))
    choices = shift.choices

    def added(row: int, on_duty: np.ndarray) -> Fleet:
        return fleet.joined(offered.take(np.array([row]))._replace(on_duty=on_duty[None]))

    always = [added(row, np.ones(WEEK, bool)) for row in range(len(offered.site))]
    without, *tried = trials.run(
        [fleet, *always], runs=2, stage=_STAGE, groups=_ByHourOfWeek(len(trials.service.targets))
    )
    promise = np.array([_foreseen(trials, without, one, choices) for one in tried])
    best = np.argsort(-promise, axis=None, kind="stable")[: trials.affordable(fleet)]
    rivals = [divmod(int(at), len(choices)) for at in best]
    row, start = rivals[trials.race([added(row, choices[start]) for row, start in rivals])[0]]
    return row, choices[start]


def _foreseen(trials: Trials, without: Simulated, always: Simulated, choices: np.ndarray) -> Sequence[float]:
    """The score of each choice, if its hours' calls fared as with the vehicle and the others as without."""
    wholes = []
    for before, after in zip(without.tallies, always.tallies):
        gained = (after.counts - before.counts)[:, 1:].sum(axis=0)
        wholes.append(before.counts[:, Groups.WHOLE].sum(axis=0) + choices @ gained)
    return [
        trials.score([tally._replace(counts=own[None, None]) for tally, own in zip(without.tallies, counts)])
        for counts in zip(*wholes)
    ]
