"""The outcome of a run in the user's own names and coordinates. Every table, layer and document starts from it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property, partial

import numpy as np

from ...ant_siting.model import Demand
from ...ant_siting.objectives import DemandObjective
from ...ant_siting.objectives.fairness.slivers import on_slivers
from ...ant_siting.outcome.groups import Group
from ...ant_siting.outcome.outcome import Cell, Outcome
from ...ant_siting.runtime import tr
from ..read.study import Study
from .plan_view import PlanView
from .published import published_districts
from .surface import Surfaces

_USUAL_MINUTES = (4.0, 6.0, 8.0, 10.0)

Ranking = list[tuple[str, float]]  # districts, under names that may be published, each with an amount of demand


class OutcomeView:
    """Plans by name, be they options, trade-offs or phases. A lone plan is named "".

    `best` names the plan that is shown first and told in detail; by default the one that does best.
    `minutes` are the user's own times to report shares at.
    """

    def __init__(self, plans: Mapping[str, PlanView], minutes: Sequence[float] = (), best: str | None = None) -> None:
        self.plans = plans
        self._minutes = list(minutes)
        by_district = partial(_district_groups, next(iter(plans.values())).study)
        self.outcome = Outcome({name: view.plan for name, view in plans.items()}, {"district": by_district})
        self.best = self.outcome.best if best is None else best
        self.leader = plans[self.best]
        self.study = self.leader.study
        self.surfaces = Surfaces(self.study)
        self._rankings: dict[str, tuple[Ranking, Ranking]] = {}

    @cached_property
    def times(self) -> np.ndarray:
        """The minutes to report shares at, ascending: the user's, or else the usual ones and the target."""
        main = self.leader.main_objective
        usual = _USUAL_MINUTES if self.study.problem.travel.unit == "min" else ()
        return np.unique(self._minutes or [*usual, *([main.minutes] if main and main.minutes else [])])

    def districts(self, view: PlanView) -> list[Cell]:
        """A plan's cells for the main standard, in the order of the layer."""
        name = next(name for name, one in self.plans.items() if one is view)
        return [] if view.main_objective is None else self.outcome.cells(name, view.main_objective.name, "district")

    def named_districts(self, name: str, objective: DemandObjective) -> list[Cell]:
        """A plan's cells for any objective, under names that may be published."""
        return published_districts(
            self.study, self.study.districts, self.outcome.cells(name, objective.name, "district")
        )

    def whole(self, name: str) -> Cell | None:
        """A plan's cell for all the demand of the main standard. None without demand."""
        main = self.plans[name].main_objective
        return None if main is None else self.outcome.cells(name, main.name, "all")[0]

    def winners_and_losers(self, name: str) -> tuple[Ranking, Ranking]:
        """By the demand that is newly and no longer in time; without a target, by that reached sooner and later."""
        if name not in self._rankings:
            cells = published_districts(self.study, self.study.districts, self.districts(self.plans[name]))
            gains = [(cell.name, cell.sooner if cell.gained is None else cell.gained) for cell in cells]
            losses = [(cell.name, cell.slower if cell.lost is None else cell.lost) for cell in cells]
            self._rankings[name] = _greatest_first(gains), _greatest_first(losses)
        return self._rankings[name]

    @cached_property
    def has_moves(self) -> bool:
        """Whether any plan moves a station."""
        return any(view.plan.moved_from for view in self.plans.values())

    @cached_property
    def vehicles_differ(self) -> bool:
        """Between modelled plans, or between stations where the user has no fields that would list them."""
        plans = [view.appraisal for view in self.plans.values()]
        if any(plan.restaffed for plan in plans):
            return True
        if any(name.lower() in ("units", "vehicles") for name in self.study.stations.fields.names()):
            return False
        return len({plan.staffing.vehicles(site) for plan in plans for site in plan.layout}) > 1

    def label(self, name: str) -> str:
        return tr("Plan {name}").format(name=name) if name else tr("The plan")

    @cached_property
    def labelled(self) -> dict[str, PlanView]:
        """Of a simulation: today's fleet, if there is one, and then the plans that differ from it."""
        unchanged = self.leader.simulated.unchanged
        today = {} if unchanged is None else {tr("Today"): PlanView(self.study, unchanged, {})}
        return today | {self.label(name): view for name, view in self.plans.items() if not view.is_baseline}


def _district_groups(study: Study, demand: Demand) -> list[Group]:
    groups = study.district_groups(demand)
    if said := on_slivers([group.name for group in groups if group.is_sliver]):
        study.job.info_once(said)
    return groups


def _greatest_first(amounts: Ranking) -> Ranking:
    return sorted((pair for pair in amounts if pair[1] > 0), key=lambda pair: -pair[1])
