"""A plan's outcome in a simulation: the figures of its tallies, with their intervals over the runs."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..model.fleet import NO_HOME, Fleet
from ..objectives import DemandObjective
from ..scoring import Problem
from ..simulation.service import Service
from ..simulation.simulate import RecordedTally, Simulated
from ..simulation.tally import Estimate, Groups, Tally, ratio
from .figures import UNKNOWN, Figures, exact
from .gains import Gain
from .groups import Group
from .outcome import PlanOutcome
from .uncounted import of_other_types

_FIRST_OF = {"all": Groups.WHOLE, "hour": Groups.FIRST_HOUR, "district": Groups.FIRST_DISTRICT}
_TOTALS = ("calls", "in_time", "unserved")
_SHARES = {"share": "in_time", "full_share": "all_in_time"}  # the others are counted under their own names


class TalliedFigures(Figures):
    """Of one group's calls. It also has "wait", "away", "all_busy", "unserved", "full_share" and "from_station"."""

    def __init__(self, counted: Tally, group: Group) -> None:
        self._tally = counted
        self._group = Groups.of_class(group.at) if group.by == "class" else _FIRST_OF[group.by] + group.at
        calls, covered, unserved = (float(counted.of(count, self._group).mean()) for count in _TOTALS)
        mean, p90 = (one.value if math.isfinite(one.value) else None for one in map(self.estimate, ("mean", "p90")))
        super().__init__(total=calls, covered=covered, unreachable=unserved, mean=mean, percentile_90=p90)

    @property
    def standing(self) -> tuple[float, ...]:
        return (self.estimate("share").value,)

    def estimate(self, figure: str) -> Estimate:
        if figure == "p90":
            return self._tally.p90(self._group)
        if figure in ("mean", "wait", "from_station"):
            return self._tally.mean("minutes" if figure == "mean" else figure, self._group)
        return self._tally.share(_SHARES.get(figure, figure), self._group)

    def curve(self, minutes: np.ndarray) -> np.ndarray:
        return self._tally.within(minutes, self._group)

    def gain_on(self, other: Figures) -> Estimate:
        """There is none where both are the same tally, as when a plan changes nothing."""
        if isinstance(other, TalliedFigures) and other._tally is not self._tally:
            return self._tally.gain(other._tally, self._group)
        return exact(None)


@dataclass(eq=False)
class SimulatedPlan(PlanOutcome):
    """`after` is the plan's fleet and `before` today's, on the same calls. They are one where nothing changes."""

    problem: Problem
    service: Service
    after: Simulated
    before: Simulated | None  # None without vehicles today
    records: RecordedTally
    new: Sequence[int] = ()
    moved_from: Mapping[int, int] = field(default_factory=dict)
    modelled: Mapping[str, Gain] = field(default_factory=dict)  # by standard, in the share, if a search chose it
    without_aid: Mapping[Simulated, Simulated] = field(default_factory=dict)  # how those two fare with no neighbour
    haste: Mapping[str, float] = field(default_factory=dict)  # by standard: minutes by which a search flatters the mean
    sample_margins: Mapping[str, float] = field(default_factory=dict)  # by standard, where they were simulated
    posts: Sequence[int] = ()  # sites that stay open as posts, even with no vehicle of their own

    def __post_init__(self) -> None:
        emptied = () if self.before is None else np.setdiff1d(self.before.fleet.site, self.after.fleet.site).tolist()
        self.closed = [site for site in emptied if site not in (NO_HOME, *self.posts, *self.moved_from.values())]

    @property
    def is_today(self) -> bool:
        return self.after is self.before

    @property
    def is_searched(self) -> bool:
        return bool(self.modelled)

    @property
    def merit(self) -> tuple[float, ...]:
        return self.after.merit

    @property
    def unchanged(self) -> SimulatedPlan | None:
        """Today's fleet as a plan of its own."""
        return None if self.before is None else replace(self, after=self.before, new=(), moved_from={})

    @property
    def fleet(self) -> Fleet:
        return self.after.fleet

    def vehicles(self, *, today: bool = False) -> int:
        simulated = self.before if today else self.after
        return 0 if simulated is None else int(np.isin(simulated.fleet.site, self.problem.aid_sites, invert=True).sum())

    def luck_in(self, objective: DemandObjective) -> tuple[float, float]:
        name = objective.name
        return self.modelled[name].optimism if name in self.modelled else 0.0, -self.haste.get(name, 0.0)

    def gain(self, name: str) -> Estimate:
        """In the share in time by this standard, on calls to come."""
        own = self.cell(name).gain
        if name not in self.modelled and name not in self.sample_margins:
            return own
        modelled = self.modelled.get(name, Gain(own.value, None, 0.0))
        value = own.value - modelled.optimism
        margin = math.hypot((own.high - own.low) / 2, max(modelled.margin, self.sample_margins.get(name, 0.0)))
        return Estimate(value, value - margin, value + margin)

    def is_slower(self, name: str) -> bool:
        """Whether this standard is for the mean, and that is worse than today by more than chance would make it."""
        at = [objective.name for objective in self.with_demand].index(name)
        if self.before is None or not self.service.judged[at].standard.is_mean:
            return False
        after, before = (
            one.of("minutes") / one.of("answered").clip(1) for one in (self.after.tallies[at], self.before.tallies[at])
        )
        change = ratio(after - before, np.ones(len(after)), -np.inf, np.inf)
        return (change.value if math.isnan(change.low) else change.low) > 0

    def figures(self, standard: str, group: Group) -> tuple[Figures, ...]:
        at = [objective.name for objective in self.with_demand].index(standard)
        before = None if self.before is None else self.before.tallies[at]
        tallies = self.after.tallies[at], before, (self.records.tallies or {}).get(at)
        return tuple(UNKNOWN if counted is None else TalliedFigures(counted, group) for counted in tallies)

    def unaided(self, standard: str, group: Group, today: bool) -> Figures:
        simulated = self.before if today else self.after
        if simulated is None or simulated not in self.without_aid:
            return UNKNOWN
        at = [objective.name for objective in self.with_demand].index(standard)
        return TalliedFigures(self.without_aid[simulated].tallies[at], group)

    @property
    def uncounted(self) -> list[str]:
        kinds = {kind for one in (self.after, self.before) if one for kind in one.fleet.kind[one.counted]}
        kinds |= {one.vehicle for one in self.with_demand} - {""}
        changed = self.changed_vehicles() if self.vehicle_changes else []
        return of_other_types((one for one in changed if one.kind not in kinds), kinds)

    @property
    def changes_nothing_counted(self) -> bool:
        pairs = zip(self.after.tallies, self.before.tallies if self.before else ())
        return bool(self.before and self.uncounted) and all(np.array_equal(a.counts, b.counts) for a, b in pairs)
