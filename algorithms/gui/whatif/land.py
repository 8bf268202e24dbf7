"""Response times over the land, coarse enough to follow the mouse, and their colours."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import cast

import numpy as np

from ....ant_siting.geometry import Grid
from ....ant_siting.model import Demand
from ....ant_siting.objectives import DemandObjective
from ....ant_siting.objectives.goals.coverage import Coverage
from ....ant_siting.runtime import tr
from ...gis import Frame
from ...present import PlanView
from ...present.maps.change import arrival_of
from ...present.palette import BLUE, GREY, ORANGE, SKY, VERMILION, time_classes
from ...present.reach import on_raster
from ...present.surface import map_target
from ...read.study import Study

_CELLS = 50_000
_NOTICED = 0.1  # minutes

Legend = list[tuple[str, str]]  # colours and their labels


@dataclass(frozen=True, eq=False)
class Times:
    """Typical minutes to each of `cells`, today and in a scenario."""

    grid: Grid
    cells: np.ndarray
    mesh: np.ndarray  # places in the study's CRS, evenly over the grid from its north-west corner: rows × columns × 2
    before: np.ndarray
    after: np.ndarray
    classes: list[tuple[float, str, str]]

    def response(self) -> tuple[np.ndarray, Legend]:
        """The grid's pixels as ARGB, and what their colours mean."""
        ends, colours, labels = zip(*self.classes)
        legend = [*zip(colours, labels), (GREY, tr("unreached"))]
        return self._pixels(np.where(np.isinf(self.after), len(ends), np.searchsorted(ends, self.after)), legend)

    def change(self) -> tuple[np.ndarray, Legend]:
        with np.errstate(invalid="ignore"):  # where neither arrives
            later = self.after - self.before
        legend = [(BLUE, tr("1+ sooner")), (SKY, tr("sooner")), (ORANGE, tr("later")), (VERMILION, tr("1+ later"))]
        kind = np.select([later <= -1, later <= -_NOTICED, later >= 1, later >= _NOTICED], [0, 1, 3, 2], -1)
        return self._pixels(kind, legend)

    def _pixels(self, kind: np.ndarray, legend: Legend) -> tuple[np.ndarray, Legend]:
        """The kind -1 is clear."""
        colours = np.array([*(0xFF000000 | int(colour[1:], 16) for colour, _ in legend), 0], np.uint32)
        return on_raster(self.grid, self.cells, colours[kind], 0), legend


class Land:
    """The study area, or without one the extent of the inputs. It is tied to the roads once."""

    def __init__(self, study: Study) -> None:
        frame = cast("Frame", study.frame)
        low, high = frame.bounds(0.0 if study.area else 500.0)
        size = high - low
        self._grid = grid = Grid.covering(low, high, max(math.sqrt(size.prod() / _CELLS), size.max() / 2000))
        every = np.arange(grid.rows * grid.columns, dtype=np.int64)
        self._cells = every if study.area is None else study.area.land_cells(grid)
        self._demand = Demand(grid.centres(self._cells), np.ones(len(self._cells)))
        steps = grid.cell * np.linspace(0, 1, 5)
        mesh = np.stack(np.meshgrid(grid.west + steps * grid.columns, grid.north - steps * grid.rows), axis=-1)
        self._mesh = frame.points_out(mesh.reshape(-1, 2), study.crs).reshape(mesh.shape)
        self._today: dict[tuple, np.ndarray] = {}

    def times(self, view: PlanView, watched: DemandObjective | None) -> Times:
        """Until the arrival that the `watched` objective awaits."""
        objective = watched.changed(demand=self._demand) if watched else Coverage(self._demand, 0.0)
        scenario = view.appraisal.scorer.scenario_of(objective)
        key = arrival_of(objective)
        if key not in self._today:
            self._today[key] = objective.arrivals(scenario.today or scenario, view.study.problem.today)
        before = self._today[key]
        after = objective.arrivals(scenario, view.appraisal.layout)
        reached = before[np.isfinite(before)]
        target = objective.minutes if objective.is_required else map_target(view)
        target = target or (math.ceil(np.median(reached)) if len(reached) else 0) or 6.0
        classes = time_classes(view.study.problem.travel.fixed_minutes, target)
        return Times(self._grid, self._cells, self._mesh, before, after, classes)
