"""The outcome of a run. Every figure that users see is a cell of it: one plan, one standard, one group of demand."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Callable, NamedTuple

import numpy as np

from ..model import Demand, Fleet, Standard, Vehicle
from ..model.fleet import vehicle_changes
from ..objectives import DemandObjective
from ..scoring import Problem
from ..simulation.tally import Estimate
from .figures import UNKNOWN, Figures
from .groups import HOURS, WHOLE, Group, member_groups

Grouping = Callable[[Demand], Sequence[Group]]

_GROUPINGS: dict[str, Grouping] = {
    "all": lambda _: [WHOLE],
    "class": lambda demand: member_groups("class", demand.classes),
    "zone": lambda demand: member_groups("zone", demand.zones),
    "hour": lambda _: HOURS,
}


@dataclass(frozen=True, eq=False)
class Cell:
    """One group's figures under a plan, today, and in the records. A loss is never set off against a gain."""

    name: str
    rows: np.ndarray | slice
    is_sliver: bool
    after: Figures
    before: Figures = UNKNOWN
    recorded: Figures = UNKNOWN
    without_aid: Callable[[bool], Figures] = field(default=lambda today: UNKNOWN, repr=False)

    @cached_property
    def unaided(self) -> Figures:
        """Under the plan, if no neighbour came. Unknown where none gives aid."""
        return self.without_aid(False)

    @cached_property
    def old_unaided(self) -> Figures:
        """The same of today."""
        return self.without_aid(True)

    @property
    def by_aid(self) -> float | None:
        """The share that is in time under the plan only because a neighbour comes."""
        return _less(self.after.share, self.unaided.share)

    @property
    def old_by_aid(self) -> float | None:
        """The same of today."""
        return _less(self.before.share, self.old_unaided.share)

    @cached_property
    def gain(self) -> Estimate:
        """In the share in time."""
        return self.after.gain_on(self.before)

    @cached_property
    def delay(self) -> Figures:
        """Of the demand that is reached later than today, or no longer at all: by how many minutes."""
        return self.after.delay_on(self.before)

    @property
    def slower(self) -> float:
        """The demand that is reached later than today."""
        return self.delay.total

    @cached_property
    def sooner(self) -> float:
        """The demand that is reached sooner than today."""
        return self.before.delay_on(self.after).total

    @cached_property
    def gained(self) -> float | None:
        """The demand that is newly in time. None without a target."""
        return self.after.covered_beyond(self.before)

    @cached_property
    def lost(self) -> float | None:
        """The demand that is no longer in time. None without a target."""
        return self.before.covered_beyond(self.after)


def _less(share: float | None, other: float | None) -> float | None:
    return None if share is None or other is None else share - other


class Attainment(NamedTuple):
    """A row of a scorecard. The figures are those of the arrival that the standard is about."""

    standard: Standard
    after: Figures
    before: Figures
    met: bool | None  # under the plan; None without a pass mark, or without calls


def worst_first(cells: Sequence[Cell]) -> list[int]:
    """The positions of those that have demand and are no sliver, from the worst served."""
    ranked = (at for at, cell in enumerate(cells) if cell.after.total > 0 and not cell.is_sliver)
    return sorted(ranked, key=lambda at: cells[at].after.standing)


class FigureSource(ABC):
    """What figures come from: a plan that was modelled or simulated, or the records alone."""

    @property
    def merit(self) -> tuple[float, ...]:
        """The better of two plans has the greater."""
        return ()

    @abstractmethod
    def demand(self, standard: str) -> Demand:
        """The rows that a standard's groups are made of."""

    @abstractmethod
    def figures(self, standard: str, group: Group) -> tuple[Figures, ...]:
        """Under the plan, today, and where there are any in the records."""

    def unaided(self, standard: str, group: Group, today: bool) -> Figures:
        """Under the plan or `today`, without the stations that give aid. Unknown where there are none."""
        return UNKNOWN

    def cell(self, standard: str, group: Group = WHOLE) -> Cell:
        after, before, recorded = (*self.figures(standard, group), UNKNOWN, UNKNOWN)[:3]
        unaided = partial(self.unaided, standard, group)
        return Cell(group.name, group.rows, group.is_sliver, after, before, recorded, unaided)


class PlanOutcome(FigureSource):
    """What one plan changes, and how the demand then fares. Sites go by the problem's site numbers.

    A standard goes by the name of its objective.
    """

    problem: Problem
    new: Sequence[int]  # the sites that it opens
    moved_from: Mapping[int, int]  # for each new site that a station moves to, that station's site
    closed: list[int]  # today's stations that are given up, and do not move

    @property
    @abstractmethod
    def is_today(self) -> bool:
        """Whether it changes nothing."""

    @property
    def is_searched(self) -> bool:
        """Whether any of it was chosen to suit this sample of calls."""
        return False

    @property
    @abstractmethod
    def fleet(self) -> Fleet:
        """All vehicles of its open sites, whether they count or not."""

    @property
    @abstractmethod
    def uncounted(self) -> list[str]:
        """Sentences on the vehicles that it changes and the run does not count, each with the remedy."""

    @property
    @abstractmethod
    def changes_nothing_counted(self) -> bool:
        """Whether those are all that it changes, so that a gain of nothing would mislead."""

    def changed_vehicles(self) -> list[Vehicle]:
        """Those that come or go; or if none do, those whose station moves."""
        changed = [one for added, removed in self.vehicle_changes.values() for one in (*added, *removed)]
        return changed or [one for site in self.moved_from for one in self.fleet.vehicles_at(site)]

    @cached_property
    def vehicle_changes(self) -> dict[int, tuple[list[Vehicle], list[Vehicle]]]:
        """By site, the vehicles that come and those that go. A station that moves with its own changes none."""
        today, planned = self.problem.staffing, self.fleet
        first = len(self.problem.candidates)
        changes = {}
        for site in (site for site in self.sites if site not in self.moved_from.values()):
            origin = self.moved_from.get(site, site)
            changes[site] = vehicle_changes(today.held(origin) if origin >= first else (), planned.vehicles_at(site))
        return {site: own for site, own in changes.items() if any(own)}

    def luck_in(self, objective: DemandObjective) -> tuple[float, float]:
        """By how much its share in time and its mean minutes are above what calls to come will show."""
        return 0.0, 0.0

    @abstractmethod
    def vehicles(self, *, today: bool = False) -> int:
        """How many there are in all."""

    def demand(self, standard: str) -> Demand:
        return self.objective(standard).demand

    def awaited(self, objective: DemandObjective) -> tuple[Figures, ...]:
        """As `figures` of all its demand, but timed to the arrival that it awaits."""
        return self.figures(objective.name, WHOLE)

    @cached_property
    def scorecard(self) -> list[Attainment]:
        """For each of the run's standards; or where it names none, for each objective with a target."""
        rows = []
        for objective in [one for one in self.with_demand if one.row] or self.with_demand:
            if standard := objective.standard:
                after, before, *_ = self.awaited(objective)
                met = standard.is_met(after.share, None if after.unreachable else after.mean) if after.total else None
                rows.append(Attainment(standard, after, before, met))
        return rows

    @property
    def with_demand(self) -> list[DemandObjective]:
        return [objective for objective in self.problem.objectives if isinstance(objective, DemandObjective)]

    def objective(self, standard: str) -> DemandObjective:
        return next(objective for objective in self.with_demand if objective.name == standard)

    @property
    def sites(self) -> list[int]:
        """Today's stations, whether they stay or not, and then the new ones."""
        return [*self.problem.today.tolist(), *self.new]

    def status(self, site: int) -> str:
        """One of "existing", "new", "moved", "vacated" and "closed"."""
        if site < len(self.problem.candidates):
            return "moved" if site in self.moved_from else "new"
        if site in self.moved_from.values():
            return "vacated"
        return "closed" if site in self.closed else "existing"


class Outcome:
    """The plans of a run, by name. A lone plan is named "". Nothing is worked out until it is asked for.

    Modelled and recorded rows are grouped by "class" and "zone", and in any way that `groupings` adds.
    A simulation has only the groups that it counted its calls by: "hour" and "district".
    """

    def __init__(self, plans: Mapping[str, FigureSource], groupings: Mapping[str, Grouping] | None = None) -> None:
        self.plans = plans
        self._groupings = {**_GROUPINGS, **(groupings or {})}
        self._groups: dict[tuple[str, Demand], Sequence[Group]] = {}
        self._cells: dict[tuple[str, str, str], list[Cell]] = {}

    @cached_property
    def best(self) -> str:
        return max(self.plans, key=lambda name: self.plans[name].merit)

    def cell(self, plan: str, standard: str, group: Group = WHOLE) -> Cell:
        return self.plans[plan].cell(standard, group)

    def cells(self, plan: str, standard: str, by: str) -> list[Cell]:
        """One for each group of this kind. Plans that share their demand share the work of grouping it."""
        if (plan, standard, by) not in self._cells:
            demand = self.plans[plan].demand(standard)
            if (by, demand) not in self._groups:
                self._groups[by, demand] = self._groupings[by](demand)
            self._cells[plan, standard, by] = [self.cell(plan, standard, group) for group in self._groups[by, demand]]
        return self._cells[plan, standard, by]
