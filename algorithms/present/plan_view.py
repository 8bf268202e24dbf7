"""One plan of a study, in the user's own names and coordinates."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import cast

import numpy as np
from qgis.core import QgsGeometry

from ...ant_siting.geometry import Grid, on_map
from ...ant_siting.model import Plan, Price
from ...ant_siting.objectives import DemandObjective, Objective
from ...ant_siting.outcome.appraisal import Appraisal
from ...ant_siting.outcome.figures import Figures
from ...ant_siting.outcome.groups import WHOLE, Group
from ...ant_siting.outcome.outcome import Cell, PlanOutcome
from ...ant_siting.outcome.simulated import SimulatedPlan
from ...ant_siting.outcome.stretches import stretches
from ...ant_siting.records.period import DAYS_IN_YEAR
from ...ant_siting.scoring import Scorer
from ...ant_siting.simulation.stream import covered_hours
from ...ant_siting.simulation.tally import Estimate
from ...ant_siting.travel.scattered import Scattered
from ..gis import Frame
from ..gis.contours import polygons_in
from ..gis.repair import unwrapped
from ..read.plans.searched import fitted_sites
from ..read.sites.attributes import SiteAttributes
from ..read.study import Proposal, Study, main_of
from .judging import FEWEST_RECORDED, Judged, judged, recorded_under

_FELT = 0.25  # of the greatest change in a share
_FIELD_ENDINGS = {"routes": "route", "area": "area", "demand": "dem"}


@dataclass(frozen=True, eq=False)
class PlanView:
    """Sites go by the problem's site numbers; `numbers` are what the user sees on the new ones."""

    study: Study
    plan: PlanOutcome
    numbers: Mapping[int, int]
    given: Plan | None = None  # of a simulation, whose outcome takes a station with no vehicle left for closed
    searched: Mapping[int, str] = field(default_factory=dict)  # as in its `Proposal`

    @property
    def appraisal(self) -> Appraisal:
        """Only for the outputs of a modelled plan."""
        return cast("Appraisal", self.plan)

    @property
    def simulated(self) -> SimulatedPlan:
        """Only for the outputs of a simulation."""
        return cast("SimulatedPlan", self.plan)

    @property
    def simulated_gain(self) -> Estimate:
        """Of the main objective, on calls to come."""
        return self.simulated.gain(cast("DemandObjective", self.main_objective).name)

    @property
    def is_baseline(self) -> bool:
        return self.plan.is_today

    @property
    def compares(self) -> bool:
        """Whether there is a today for the plan to differ from."""
        if isinstance(self.plan, SimulatedPlan):
            return not self.is_baseline and self.plan.before is not None
        return not self.is_baseline and len(self.study.problem.existing) > 0

    def vehicles(self, *, today: bool = False) -> int:
        return self.plan.vehicles(today=today)

    @cached_property
    def price(self) -> Price | None:
        """None without COST_TABLE."""
        costs, problem, plan = self.study.costs, self.study.problem, self.plan
        if costs is None or self.given is not None:
            return costs.price(problem, self.given) if costs and self.given else None
        today = problem.existing.fleet.joined(self.study.rovers)
        moved = len(plan.moved_from)
        return costs.of_change(today, plan.fleet, plan.new, moved, moved + len(plan.closed))

    def per_year(self, objective: DemandObjective) -> float | None:
        """What turns the objective's totals into calls a year. None where their period is not known."""
        if isinstance(self.plan, SimulatedPlan):
            return 24 * DAYS_IN_YEAR / float(covered_hours(self.plan.service).sum())
        return self.study.per_year(objective)

    def net_gain(self, objective: DemandObjective, *, ranged: bool = True) -> Estimate:
        """The demand that is newly in time less that no longer so, on calls to come, and `per_year` where known.

        Unless `ranged` it has no interval, which takes a calibrated model most of the time.
        """
        cell = self.plan.cell(objective.name)
        if not ranged:
            change = _change_in_share(cell) - self.plan.luck_in(objective)[0]
            return Estimate(change * cell.after.total * (self.per_year(objective) or 1.0), np.nan, np.nan)
        share = self.simulated.gain(objective.name) if isinstance(self.plan, SimulatedPlan) else cell.gain
        if isinstance(self.plan, Appraisal) and (corrected := self.plan.corrected_shares.get(objective.name)):
            share = Estimate(corrected.value, corrected.value - corrected.margin, corrected.value + corrected.margin)
        return Estimate(*(one * cell.after.total * (self.per_year(objective) or 1.0) for one in share))

    def cell(self, group: Group = WHOLE) -> Cell:
        """The figures of the main objective, where there is one."""
        return self.plan.cell(cast("DemandObjective", self.main_objective).name, group)

    @cached_property
    def scorecard(self) -> list[Judged]:
        return judged(self.study, self.plan)

    @cached_property
    def recorded(self) -> dict[str, Figures]:
        """By standard, what the export shows of today, where it has enough calls with that arrival."""
        if isinstance(self.plan, SimulatedPlan) and self.plan.service.rules.is_what_if:
            return {}
        timed = ((one, one.standard) for one in self.plan.with_demand if one.demand.minutes is None)
        found = {
            own.name: recorded_under(self.study, one, own) for one, own in timed if own and not one.wording().credit
        }
        return {name: figures for name, figures in found.items() if figures.total >= FEWEST_RECORDED}

    @property
    def site_records(self) -> SiteAttributes | None:
        """The attributes of the new sites."""
        return self.study.proposed or self.study.candidates

    @property
    def frame(self) -> Frame:
        """Only for the outputs that a study from a travel table does not have."""
        return cast("Frame", self.study.frame)

    @property
    def demand_grid(self) -> Grid:
        return cast("Grid", self.study.demand_grid)

    @cached_property
    def main_objective(self) -> DemandObjective | None:
        """The one that maps and districts go by."""
        return main_of(self.plan.with_demand, self.study.sources)

    @cached_property
    def told_objective(self) -> DemandObjective | None:
        """The one that a document tells of: the main one, unless another standard feels the plan far more."""
        main = self.main_objective
        if not (main and main.is_required and self.compares):
            return main
        cells = {one: self.plan.cell(one.name) for one in self.plan.with_demand if one.is_required}
        felt = {one: (abs(_change_in_share(cell)), cell.sooner + cell.slower) for one, cell in cells.items()}
        most = max(felt, key=felt.__getitem__)
        return main if any(felt[main]) and felt[main][0] >= _FELT * felt[most][0] else most

    def kind(self, objective: DemandObjective) -> str:
        """What it is to reach: "demand", "area" or "routes"."""
        source = self.study.sources.get(objective.name)
        return "demand" if source is None else source.kind

    def of_kind(self, kind: str) -> list[DemandObjective]:
        return [objective for objective in self.plan.with_demand if self.kind(objective) == kind]

    def field_name(self, start: str, objective: Objective) -> str:
        """Such as loss_area, or loss_3 for the third objective: ten characters at most."""
        ending = objective.field if objective.name == objective.goal else _FIELD_ENDINGS.get(objective.name)
        return f"{start}_{ending or self.study.problem.objectives.index(objective) + 1}"

    def route_stretches(self, objective: DemandObjective) -> Iterator[tuple[int, np.ndarray]]:
        """The status of each stretch, and its vertices in the frame."""
        service = self.appraisal.service(objective)
        features = self.study.sources[objective.name].features
        if features is not None and service.changes is not None:
            paths, states = stretches(features.lines, self.demand_grid, service.demand.places, service.changes)
            yield from zip(states.tolist(), np.split(paths.xy, paths.first[1:-1]))

    def station(self, site: int) -> int | None:
        """The position of a site among the existing stations; None for a candidate."""
        first = len(self.study.problem.candidates)
        return site - first if site >= first else None

    def name(self, site: int) -> str:
        """A station's own name, or such as "new 2"."""
        station = self.station(site)
        return f"new {self.numbers[site]}" if station is None else self.study.stations.names[station]

    def names(self, sites: np.ndarray) -> list[str | None]:
        """None for -1."""
        known = {site: self.name(site) for site in [*self.numbers, *self.study.problem.today.tolist()]}
        return [known.get(site) for site in sites.tolist()]

    def moved_to(self, sites: Sequence[int]) -> list[str | None]:
        """For each, the name of the new site that it moves to, if it does."""
        names = {origin: self.name(site) for site, origin in self.plan.moved_from.items()}
        return list(map(names.get, sites))

    @property
    def closed_names(self) -> str:
        return ", ".join(map(self.name, self.plan.closed))

    def status(self, site: int) -> str:
        return self.plan.status(site)

    def moved_km(self, site: int) -> float | None:
        """In a straight line. None unless a station moves there, on a map."""
        places = self.study.problem.sites
        if site not in self.plan.moved_from or not on_map(places):
            return None
        return float(np.hypot(*(places[site] - places[self.plan.moved_from[site]])) / 1000)

    def obstacle_lines(self, kind: str, *, today: bool = False) -> list[np.ndarray]:
        """The vertices of each of the "zones" or the "barriers", which may be the plan's own."""
        if self.study.travel is None:
            return []
        found = self.study.travel.obstacles
        travel = self.study.problem.travel
        if today and self.appraisal.has_own_travel:
            found = getattr(travel.travel if isinstance(travel, Scattered) else travel, "obstacles", found)
        every = [found.zones] if kind == "zones" else [found.walls, found.floods]
        return [line for paths in every for line in np.split(paths.xy, paths.first[1:])[:-1]]

    def geometry_out(self, geometry: QgsGeometry) -> QgsGeometry:
        """From the frame to the CRS of the outputs, in one piece across the antimeridian."""
        moved = self.frame.geometry_out(geometry, self.study.crs)
        return unwrapped(moved) if self.study.crs.isGeographic() and moved.boundingBox().width() > 180 else moved

    def polygons_out(self, polygons: QgsGeometry) -> QgsGeometry:
        """As `geometry_out`, and still valid where the transform makes close edges cross."""
        moved = self.geometry_out(polygons)
        return polygons_in([moved if moved.isGeosValid() else moved.makeValid()])

    def places(self, sites: Sequence[int]) -> np.ndarray | None:
        """In the CRS of the outputs, NaN where unknown. None if the study has no geometry at all."""
        return self.study.places(sites)


def _change_in_share(cell: Cell) -> float:
    return (cell.after.share or 0.0) - (cell.before.share or 0.0)


def as_numbered(study: Study, plan: PlanOutcome, order: Sequence[int] | None = None) -> PlanView:
    """With its new sites numbered from 1, in this order or else in the plan's own."""
    return PlanView(study, plan, {site: number for number, site in enumerate(order or plan.new, 1)})


def view_of(given: Proposal, name: str, study: Study, scorer: Scorer, *, ordered: bool = True) -> PlanView:
    """Scored against today, which `scorer` knows. Its sites are numbered as they were given."""
    fitted = fitted_sites(study, given)
    timed = given.travel.timed if given.travel else None
    appraisal = Appraisal(scorer, given.plan, timed, with_moves=False, ordered=ordered, fitted=fitted)
    for remark in appraisal.remarks():
        study.job.warn(of_plan(name, remark))
    view = as_numbered(replace(study, travel=given.travel or study.travel), appraisal, given.plan.new)
    return replace(view, searched=given.searched)


def of_plan(name: str, sentence: str) -> str:
    """The sentence behind its plan's name, if that has one."""
    return f"{name}: {sentence}" if name else sentence
