"""How a service is simulated."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..model.fleet import WEEK
from ..runtime import SitingError, require_choice, tr

MOST_DAYS, MOST_RUNS, MOST_VEHICLES = 36_500, 1000, 2000
MOST_OUT_OF_SERVICE = 0.9
MOST_FACTOR = 10.0
DISPATCH_FROM = ("station", "anywhere")
MOVE_UP = ("none", "cover")
_DAY = 1440.0  # minutes


@dataclass(frozen=True)
class Rules:
    """The defaults are the textbook's: a busy time that does not depend on the trip, and no other absence."""

    arrivals: str = "random"  # or "replay"
    when_busy: str = "queue"  # or "lost"
    service_minutes: float | None = None  # the mean of an exponential time, for the runs that have none recorded
    service_from: str = "dispatch"  # "arrival" adds each simulated trip to the time from arrival until free
    out_of_service: float = 0.0  # the share of hours in which a vehicle takes no call
    days: float = 364.0
    runs: int = 10
    seed: int = 1
    hours: tuple[int, ...] = tuple(range(WEEK))  # of the week, whose calls count. The others still take vehicles
    growth: float = 1.0  # the factor on the number of calls, on a replay too
    priority_order: str = ""  # a comma list of classes, the most urgent first. The others come last, and are alike
    routine_classes: str = ""  # a comma list of those that are driven to without sirens
    routine_factor: float = 1.0  # on the time of such driving, and of that to a hospital or a post
    scene_minutes: float | None = None  # these three are for the calls that have no value of their own
    transport_share: float | None = None
    handover_minutes: float | None = None
    handover_added: float = 0.0  # minutes more for each patient, on recorded times too. None takes less than 0
    dispatch_from: str = "station"  # or "anywhere"
    holds_way_back: bool = False  # whether the parts of a job run until the vehicle was free again, as stamps do
    divert: bool = False
    move_up: str = "none"  # or "cover"

    def __post_init__(self) -> None:
        if self.service_minutes is not None and not 0 < self.service_minutes <= 10_080:
            raise SitingError(tr("`service_minutes` must be above 0 and at most a week. Give a mean such as 45."))
        if not 0 <= self.out_of_service <= MOST_OUT_OF_SERVICE:
            raise SitingError(tr("`out_of_service` is a share from 0 to 0.9. Write 10% as 0.1."))
        if not 0 < self.days <= MOST_DAYS:
            raise SitingError(tr("`days` must be above 0 and at most {most:,}.").format(most=MOST_DAYS))
        if not 1 <= self.runs <= MOST_RUNS:
            raise SitingError(tr("`runs` must be from 1 to {most:,}.").format(most=MOST_RUNS))
        if self.seed < 0:
            raise SitingError(tr("`seed` cannot be negative. Use 0 or more."))
        self._check_ambulances()

    def _check_ambulances(self) -> None:
        require_choice("`dispatch_from`", self.dispatch_from, DISPATCH_FROM)
        require_choice("`move_up`", self.move_up, MOVE_UP)
        if not 0 < self.growth <= MOST_FACTOR:
            raise SitingError(tr("`growth` is a factor above 0 and at most 10. Write a fifth more calls as 1.2."))
        if not 1 <= self.routine_factor <= MOST_FACTOR:
            raise SitingError(tr("`routine_factor` must be from 1 to 10. Write a third longer as 1.33."))
        if self.transport_share is not None and not 0 <= self.transport_share <= 1:
            raise SitingError(tr("`transport_share` is a share from 0 to 1. Write 70% as 0.7."))
        if not all(0 <= (minutes or 0) <= _DAY for minutes in (self.scene_minutes, self.handover_minutes)):
            raise SitingError(tr("`scene_minutes` and `handover_minutes` must be from 0 to a day. Give minutes."))
        if not abs(self.handover_added) <= _DAY:
            raise SitingError(tr("`handover_added` is more than a day. Give minutes, such as 10."))

    def drawn(self) -> Rules:
        """The same with random calls."""
        return replace(self, arrivals="random")

    @property
    def replays(self) -> bool:
        return self.arrivals == "replay"

    @property
    def queues(self) -> bool:
        return self.when_busy == "queue"

    @property
    def is_what_if(self) -> bool:
        """Whether there are other calls or handovers than those that were described."""
        return self.growth != 1 or self.handover_added != 0

    @property
    def from_anywhere(self) -> bool:
        return self.dispatch_from == "anywhere"

    @property
    def drives_back(self) -> bool:
        """Whether the drive to a station comes on top of the parts of a job, before the vehicle is free."""
        return not (self.from_anywhere or self.holds_way_back)

    @property
    def counted(self) -> np.ndarray:
        """By hour of the week."""
        return np.isin(np.arange(WEEK), self.hours)
