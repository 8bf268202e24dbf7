"""Response times over the land, whether or not the land is an objective."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np

from ...ant_siting.geometry import Grid
from ...ant_siting.model import Demand
from ...ant_siting.objectives import DemandObjective
from ...ant_siting.outcome.first_due import FirstDue
from ...ant_siting.travel.scatter import Scatter
from ..read.study import Study
from .plan_view import PlanView
from .reach import Land, on_raster

_MOST_CELLS = 4_000_000  # of a grid that no objective has had to fit into memory


@dataclass(frozen=True, eq=False)
class Surface:
    """Typical minutes to each of `cells`, today and under a plan. Where no station comes they are inf."""

    grid: Grid
    cells: np.ndarray
    before: np.ndarray
    after: np.ndarray
    first: np.ndarray  # the site that comes first under the plan, or -1
    scatter: Scatter | None  # around those times

    def raster(self, values: np.ndarray, elsewhere: float) -> np.ndarray:
        return on_raster(self.grid, self.cells, values, elsewhere)


class Surfaces:
    """Of the plans of one study, which share the land, its ties to the roads and today's times."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._today: dict[tuple, FirstDue] = {}
        self._full: dict[PlanView, Surface] = {}

    def full(self, view: PlanView) -> Surface:
        """On the demand grid, or on a multiple of it where that would be huge. Without a study area, all is land."""
        if view not in self._full:
            self._full[view] = self._of_objective(view) or self._on(view, *self._whole)
        return self._full[view]

    def contoured(self, view: PlanView) -> Surface:
        """On the cells of `land`."""
        return self._on(view, self.land.grid, self.land.cells, self.land.demand)

    @cached_property
    def land(self) -> Land:
        return Land(self._study)

    @cached_property
    def _whole(self) -> tuple[Grid, np.ndarray, Demand]:
        grid, area = cast("Grid", self._study.demand_grid), self._study.area
        wider = math.ceil(math.sqrt(grid.rows * grid.columns / _MOST_CELLS))
        grid = Grid(grid.west, grid.north, grid.cell * wider, -(-grid.rows // wider), -(-grid.columns // wider))
        cells = np.arange(grid.rows * grid.columns) if area is None else area.land_cells(grid)
        return grid, cells, Demand(grid.centres(cells), np.ones(len(cells)))

    def _of_objective(self, view: PlanView) -> Surface | None:
        """If one has all the land as its demand."""
        study, grid = view.study, view.demand_grid
        if study.area is not None and view.of_kind("area"):
            cells = study.area.land_cells(grid)
            for objective in view.of_kind("area"):
                if np.array_equal(grid.cells_of(study.sources[objective.name].demand.places), cells):
                    service = view.appraisal.service(objective)
                    before, after = service.before.response, service.after.response
                    return Surface(grid, cells, before.minutes, after.minutes, after.first, service.after.scatter)
        return None

    def _on(self, view: PlanView, grid: Grid, cells: np.ndarray, land: Demand) -> Surface:
        """With the vehicles and the clock of the main objective."""
        objective = mapped_standard(view) if view.study.problem.required else view.main_objective
        scorer = view.appraisal.scorer
        scenario = scorer.scenario_of(objective)
        key = land, scorer.scenario.today or scorer.scenario, objective and (objective.timing, objective.vehicle)
        if key not in self._today:
            self._today[key] = FirstDue(scenario.today or scenario, land)
        today = self._today[key]
        after = today.under(scenario, view.appraisal.layout)
        return Surface(grid, cells, today.before.minutes[0], after.minutes[0], after.site[0], scenario.travel.scatter)


def mapped_standard(view: PlanView) -> DemandObjective | None:
    """The row of a table of standards whose target colours the maps. None without one, or if the land has its own."""
    return view.main_objective if view.study.problem.required and not view.of_kind("area") else None


def map_target(view: PlanView) -> float | None:
    """The minutes by which maps of the land are coloured: the land's own target, else the main one."""
    objectives = [*view.of_kind("area"), *view.of_kind("demand"), *view.of_kind("routes")]
    return next((objective.minutes for objective in objectives if objective.minutes), None)


def colour_target(view: PlanView, land: Surface) -> float:
    """Where blue turns to red: the target, or without one a round number near the median."""
    minutes = land.after[np.isfinite(land.after)]
    return map_target(view) or float(math.ceil(np.median(minutes)) if len(minutes) else 0) or 1.0
