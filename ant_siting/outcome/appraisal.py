"""A plan's outcome in the model. Each part is worked out when it is first asked for."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..geometry import SpatialIndex, on_map
from ..model import Fleet, Plan
from ..model.fleet import vehicle_changes
from ..objectives import DemandObjective, Measure, Objective
from ..objectives.capacity.measure import AssignedMeasure
from ..runtime import tr
from ..scoring import Score, Scorer
from ..search.halves import Halves
from ..travel.base import Travel
from . import explain, firmness
from .figures import UNKNOWN, Figures, RowFigures
from .first_due import before_and_after
from .gains import Gain, Luck, SearchedSites, gain
from .groups import Group
from .outcome import PlanOutcome
from .served import BeforeAndAfter, Served
from .uncounted import never_awaited, of_other_types, off_duty


class Appraisal(PlanOutcome):
    """`plan` has its new sites in build order. Sites go by the problem's site numbers.

    Its vehicles and its `travel` are in the scenario of `scorer`, and today's in that of `today`.
    """

    def __init__(
        self,
        scorer: Scorer,
        plan: Plan,
        travel: Travel | None = None,
        *,
        with_moves: bool = True,
        ordered: bool = True,
        built_first: Sequence[int] = (),
        halves: Halves | None = None,
        fitted: Sequence[SearchedSites] = (),
    ) -> None:
        """Without moves, the plan's closures and new sites are taken to have nothing to do with each other.

        Unless `ordered`, the new sites stay in the order given, which saves time and changes no figure.
        Those `built_first`, as in earlier phases, lead the order.
        The gain of a plan that was just searched for is corrected by its `halves`, and that of an earlier search's
        sites as they were `fitted`.
        """
        self.problem = scorer.problem
        self.today = scorer
        self.halves = halves
        self._fitted = fitted
        self.scorer = scorer.under(plan, travel)
        order = explain.build_order(self.scorer, Plan(plan.new, plan.closed)).new if ordered else plan.new
        later = (site for site in order if site not in built_first)
        self.new = (*built_first, *later)
        self.plan = Plan(self.new, plan.closed)
        self.layout = self.problem.layout(self.plan)
        self.score = self.scorer.score(self.plan)
        first = len(self.problem.candidates)
        moves = plan.moves
        self.staffing = self.scorer.scenario.staffing
        if with_moves and not plan.origins:  # the objectives cannot tell the stations' vehicles apart
            moves = explain.moves(scorer, self.plan)
            if not plan.says_vehicles:
                self.staffing = self.staffing.sharing(list(moves), list(moves.values()))
        self.moved_from = {site: first + station for site, station in moves.items()}
        self.closed = [first + station for station in self.plan.closed if station not in moves.values()]
        self._services: dict[str, BeforeAndAfter] = {}
        self._losses: dict[Measure, list[float | None]] = {}
        self._unaided: dict[tuple[str, bool], Served] = {}

    @cached_property
    def restaffed(self) -> list[int]:
        """Today's stations that stay open with other vehicles."""
        today, planned = self.problem.staffing, self.scorer.scenario.staffing
        staying = np.intersect1d(self.layout, self.problem.today)
        doubtful = staying[today.of_site[staying] != planned.of_site[staying]].tolist()
        return [site for site in doubtful if any(vehicle_changes(today.held(site), planned.held(site)))]

    @property
    def has_own_travel(self) -> bool:
        """Whether the plan's ways differ from today's, as with barriers of its own."""
        return self.scorer.scenario.travel is not self.problem.travel

    @property
    def is_today(self) -> bool:
        return not (self.plan.new or self.plan.closed or self.restaffed or self.has_own_travel)

    @property
    def is_searched(self) -> bool:
        return bool(self.halves or self._fitted)

    @property
    def merit(self) -> tuple[float, ...]:
        return self.score.key

    @cached_property
    def fleet(self) -> Fleet:
        return self.staffing.at(self.layout)

    def vehicles(self, *, today: bool = False) -> int:
        staffing = self.problem.staffing if today else self.staffing
        sites = self.problem.today if today else self.layout
        return sum(len(staffing.vehicles(site)) for site in sites.tolist())

    def figures(self, standard: str, group: Group) -> tuple[Figures, ...]:
        service = self.service(self.objective(standard))
        return service.after.figures_of(group.rows), service.before.figures_of(group.rows)

    def unaided(self, standard: str, group: Group, today: bool) -> Figures:
        if not len(self.problem.aid_sites):
            return UNKNOWN
        if (standard, today) not in self._unaided:
            scorer, layout = (self.today, self.problem.today) if today else (self.scorer, self.layout)
            own = np.setdiff1d(layout, self.problem.aid_sites)
            objective = self.objective(standard)
            nearest = before_and_after(scorer.scenario_of(objective), objective.demand, own)[1]
            self._unaided[standard, today] = Served(scorer, objective, own, nearest)
        return self._unaided[standard, today].figures_of(group.rows)

    @cached_property
    def changes_nothing_counted(self) -> bool:
        if self.is_today or self.has_own_travel or not (self.with_demand and self.changed_vehicles()):
            return False
        sites = np.arange(len(self.problem.sites))
        was_open, is_open = np.isin(sites, self.problem.today), np.isin(sites, self.layout)
        return all(
            np.array_equal(one.strength(self.problem.staffing) * was_open, one.strength(self.staffing) * is_open)
            for one in self.with_demand
        )

    @cached_property
    def uncounted(self) -> list[str]:
        kinds = {one.vehicle for one in self.with_demand}
        changed = self.changed_vehicles() if self.vehicle_changes or self.changes_nothing_counted else []
        wanted = [one for one in changed if kinds & {"", one.kind}]
        said = of_other_types((one for one in changed if kinds and one not in wanted), kinds)
        said += off_duty([one for one in wanted if not one.on_duty[self.problem.existing.hours].all()])
        return said or ([never_awaited()] if self.changes_nothing_counted else [])

    def awaited(self, objective: DemandObjective) -> tuple[Figures, ...]:
        if objective.k == 1 and not objective.people:
            return super().awaited(objective)
        figures = []
        for scorer, layout in ((self.scorer, self.layout), (self.today, self.problem.today)):
            scenario = scorer.scenario_of(objective)
            minutes = objective.arrivals(scenario, layout)
            credit = scorer.measure(objective).credit(layout)
            figures.append(RowFigures(minutes, objective.demand.weight, credit, scenario.travel.scatter))
        return tuple(figures)

    @property
    def assigned(self) -> AssignedMeasure | None:
        """The measure of the objective that has a capacity, if one has."""
        return self.scorer.assigned

    def service(self, objective: DemandObjective) -> BeforeAndAfter:
        """Row by row: who serves the objective's demand and when."""
        if objective.name not in self._services:
            self._services[objective.name] = BeforeAndAfter(self.today, self.scorer, objective, self.layout)
        return self._services[objective.name]

    def gain(self, objective: Objective, over: Appraisal | None = None) -> Gain | None:
        """What the plan gains on today, or on another plan."""
        other, layout = (self.today, self.problem.today) if over is None else (over.scorer, over.layout)
        return gain(objective, (other.measure(objective), layout), (self.scorer.measure(objective), self.layout))

    @cached_property
    def _claims(self) -> list[Gain | None]:
        return [self.gain(one) for one in self.problem.objectives]

    @cached_property
    def gains(self) -> list[Gain | None]:
        """On today, for each objective, less what a search owes to the luck of its sample."""
        found = zip(self.problem.objectives, self._claims)
        return [own and own._replace(optimism=self.optimism(one)) for one, own in found]

    @property
    def changed(self) -> tuple[int, ...]:
        """The new sites, and the stations that are given up or restaffed."""
        return (*self.new, *self.problem.today[list(self.plan.closed)].tolist(), *self.restaffed)

    def optimism(self, objective: Objective) -> float:
        """The part of the change in its shown value that will not hold on calls to come."""
        optimism = 0.0
        for sites, luck in [SearchedSites(self.changed, self.luck)] if self.halves else self._fitted:
            part, each = luck.get(objective.name, Luck())
            new = [site for site in sites if site in self.new]
            if part:
                optimism += part * self._added(objective, new)
            if each and (each < 0) == objective.lower:  # minutes say nothing of a share
                optimism += each * (len(sites) - len(new)) * (self.scorer.measure(objective).total or 1.0)
        return optimism

    def luck_in(self, objective: DemandObjective) -> tuple[float, float]:
        optimism = self.optimism(objective)
        if objective.is_share:
            return optimism / (objective.demand.total or 1.0), 0.0
        return 0.0, optimism

    def _added(self, objective: Objective, sites: Sequence[int]) -> float:
        """What these of its sites change in the shown value."""
        measure = self.scorer.measure(objective)
        now, without = measure.shown(self.layout), measure.shown(np.setdiff1d(self.layout, sites))
        return 0.0 if now is None or without is None else now - without

    @cached_property
    def luck(self) -> dict[str, Luck]:
        """Of a plan that was just searched for, by objective: what its changes take along as `SearchedSites`."""
        if not self.halves:
            return {}
        luck = {}
        stations = len(self.changed) - len(self.new)
        for objective, own in zip(self.problem.objectives, self._claims):
            optimism = own and self.halves.optimism(objective, own.claim, only_adds=not self.plan.closed)
            if optimism and (added := self._added(objective, self.new)):
                luck[objective.name] = Luck(part=_as_kept(optimism / added))
            elif optimism and stations:
                total = self.scorer.measure(objective).total or 1.0
                luck[objective.name] = Luck(each=_as_kept(optimism / stations / total))
        return luck

    @property
    def corrected_shares(self) -> dict[str, Gain]:
        """By objective, the gains that are corrected and are shares, from 0 to 1."""
        rows = zip(self.score.objectives, self.gains)
        return {row.objective: own.over(row.total) for row, own in rows if own and own.optimism and row.total}

    @cached_property
    def firmness(self) -> dict[int, float]:
        """By new site, the share of the searches on `halves` that put one in the same gap."""
        rivals = self.halves.plans if self.halves and self.new else ()
        return firmness.chosen_again(self.scorer, self.plan, rivals) if rivals else {}

    @cached_property
    def leeway(self) -> dict[int, np.ndarray]:
        """By new site, the candidates at which it could stand for nearly the same gain. Empty without a map."""
        return firmness.leeway(self.scorer, self.plan) if self.new and on_map(self.problem.candidates) else {}

    def leeway_km(self, site: int) -> float | None:
        """To the farthest of those."""
        if site not in self.leeway:
            return None
        places = self.problem.candidates
        return float(np.linalg.norm(places[self.leeway[site]] - places[site], axis=1).max() / 1000)

    def is_like(self, other: Appraisal) -> bool:
        """Whether no objective's demand tells the two apart, by their difference's margin or by this plan's own."""
        pairs = [(self.gain(one, other), own) for one, own in zip(self.problem.objectives, self.gains) if one.demand]
        return bool(pairs) and all(
            apart is not None
            and apart.model_margin is not None
            and (not apart.is_clear or (own is not None and abs(apart.value) <= (own.model_margin or 0.0)))
            for apart, own in pairs
        )

    def remarks(self) -> list[str]:
        """Warnings about a plan that no search has judged."""
        missed = tr("The plan misses the floor or budget of '{name}'.")
        remarks = [remark for measure in self.scorer.measures for remark in measure.remarks(self.layout)]
        remarks += self.uncounted
        scored = zip(self.problem.objectives, self.score.objectives)
        return remarks + [missed.format(name=one.name) for one, row in scored if not (row.met or one.is_required)]

    def losses(self, sites: Sequence[int]) -> dict[int, tuple[float | None, ...]]:
        """For each of these sites that is open, what each objective would lose without it, in its own unit.

        For a cost it is the site's own. None stands for spacing, and for a response time that could no longer be had.
        """
        positions = np.flatnonzero(np.isin(self.layout, sites)).tolist()
        columns = []
        for measure in self.scorer.measures if positions else ():
            if isinstance(measure, AssignedMeasure):  # too slow to ask of every site
                columns.append(measure.losses_at(self.layout, positions))
                continue
            if measure not in self._losses:
                self._losses[measure] = measure.losses(self.layout)
            columns.append([self._losses[measure][at] for at in positions])
        return dict(zip(self.layout[positions].tolist(), zip(*columns)))

    @cached_property
    def nearest_km(self) -> dict[int, float]:
        """From each open site to the nearest other, in a straight line. Empty without a map or another site."""
        places = self.problem.sites[self.layout]
        if not on_map(places) or len(places) < 2:
            return {}
        metres = SpatialIndex(places).nearest(places, 2, self.scorer.job)[1][:, 1]
        return dict(zip(self.layout.tolist(), (metres / 1000).tolist()))

    @cached_property
    def stages(self) -> list[Plan]:
        """The plan after the closures, and then after each site in turn. A move gives up its station as it opens."""
        first = len(self.problem.candidates)
        new = self.plan.new
        stages = []
        for count in range(len(new) + 1):
            gone = self.closed + [self.moved_from[site] for site in new[:count] if site in self.moved_from]
            stages.append(Plan(new[:count], tuple(site - first for site in gone)))
        return stages

    @cached_property
    def steps(self) -> list[Score]:
        """The score at each of the `stages`."""
        if self.assigned:  # these take long enough to share among threads
            self.scorer.job.map(self.assigned.assignment, map(self.problem.layout, self.stages))
        return [self.scorer.score(stage) for stage in self.stages]

    @cached_property
    def redundant(self) -> set[int]:
        """New sites that can all be dropped with no loss to any demand. Of two twins only the later is one."""
        judged = [at for at, objective in enumerate(self.problem.objectives) if objective.demand is not None]
        measures = [self.scorer.measures[at] for at in judged]
        after = {at: self.score.objectives[at].after for at in judged}
        losses = self.losses(self.new)
        doubtful = [one for one in self.new[::-1] if all(_is_nothing(losses[one][at], after[at]) for at in after)]
        if not (judged and doubtful):
            return set()
        layout = self.layout
        values = [measure.value(layout) for measure in measures]
        for site in doubtful:
            self.scorer.job.check()
            fewer = layout[layout != site]
            if all(_is_nothing(measure.value(fewer) - value, value) for measure, value in zip(measures, values)):
                layout = fewer
        return set(np.setdiff1d(self.layout, layout).tolist())


def _as_kept(value: float) -> float:
    """Rounded as a layer's text has it, so that a later run gives the very same gain."""
    return float(f"{value:g}")


def _is_nothing(change: float | None, of: float | None) -> bool:
    return change is not None and abs(change) <= 1e-11 * abs(of or 0.0)
