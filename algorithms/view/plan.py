"""One plan of a study, in the user's own names and coordinates."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np
from qgis.core import QgsGeometry

from ...ant_siting.appraisal.plan import Appraisal
from ...ant_siting.appraisal.stretches import stretches
from ...ant_siting.geometry import Grid, on_map
from ...ant_siting.objectives import DemandObjective, Objective
from ..gis import Frame
from ..gis.repair import unwrapped
from .study import Records, Study

_FIELD_ENDINGS = {"routes": "route", "area": "area", "demand": "dem"}


@dataclass(frozen=True, eq=False)
class PlanView:
    """Sites go by the problem's site numbers; `numbers` are what the user sees on the new ones."""

    study: Study
    appraisal: Appraisal
    numbers: Mapping[int, int]
    proposed: Records | None = None  # the user's own sites, which are the first candidates

    @property
    def is_baseline(self) -> bool:
        return not (self.appraisal.plan.new or self.appraisal.plan.closed)

    @property
    def site_records(self) -> Records | None:
        """The attributes of the new sites."""
        return self.proposed or self.study.candidates

    @property
    def frame(self) -> Frame:
        """Only for the outputs that a study from a travel table does not have."""
        return cast("Frame", self.study.frame)

    @property
    def demand_grid(self) -> Grid:
        return cast("Grid", self.study.demand_grid)

    @cached_property
    def main_objective(self) -> DemandObjective | None:
        """What stands for the plan where there is room for one objective: counted demand, else land, else routes."""
        order = ("demand", "area", "routes")
        return min(self.appraisal.with_demand, key=lambda one: order.index(self.kind(one)), default=None)

    def kind(self, objective: DemandObjective) -> str:
        source = self.study.sources.get(objective.name)
        return "demand" if source is None else source.kind

    def of_kind(self, kind: str) -> list[DemandObjective]:
        return [objective for objective in self.appraisal.with_demand if self.kind(objective) == kind]

    def field_name(self, start: str, objective: Objective) -> str:
        """Such as loss_area, or loss_3 for the third objective: ten characters at most."""
        ending = objective.field if objective.name == objective.goal else _FIELD_ENDINGS.get(objective.name)
        return f"{start}_{ending or self.study.problem.objectives.index(objective) + 1}"

    def route_stretches(self, objective: DemandObjective) -> Iterator[tuple[int, np.ndarray]]:
        """The status of each stretch, and its vertices in the frame."""
        service, features = self.appraisal.service(objective), self.study.sources[objective.name].features
        if features is not None and service.changes is not None:
            paths, states = stretches(features.lines, self.demand_grid, service.demand.places, service.changes)
            yield from zip(states.tolist(), np.split(paths.xy, paths.first[1:-1]))

    def station(self, site: int) -> int | None:
        """The position of a site among the existing stations; None for a candidate."""
        first = len(self.study.problem.candidates)
        return site - first if site >= first else None

    def name(self, site: int) -> str:
        station = self.station(site)
        return f"new {self.numbers[site]}" if station is None else self.study.stations.names[station]

    def names(self, sites: np.ndarray) -> list[str | None]:
        """None for -1."""
        known = {site: self.name(site) for site in [*self.numbers, *self.study.problem.today.tolist()]}
        return [known.get(site) for site in sites.tolist()]

    def status(self, site: int) -> str:
        if self.station(site) is None:
            return "moved" if site in self.appraisal.moved_from else "new"
        if site in self.appraisal.moved_from.values():
            return "vacated"
        return "closed" if site in self.appraisal.closed else "existing"

    def moved_km(self, site: int) -> float | None:
        places, origin = self.study.problem.sites, self.appraisal.moved_from.get(site)
        return (
            float(np.hypot(*(places[site] - places[origin])) / 1000) if origin is not None and on_map(places) else None
        )

    def geometry_out(self, geometry: QgsGeometry) -> QgsGeometry:
        """From the frame to the CRS of the outputs, in one piece across the antimeridian."""
        moved = self.frame.geometry_out(geometry, self.study.crs)
        return unwrapped(moved) if self.study.crs.isGeographic() and moved.boundingBox().width() > 180 else moved

    def places(self, sites: Sequence[int]) -> np.ndarray | None:
        """In the CRS of the outputs, NaN where unknown. None if the study has no geometry at all."""
        study, numbers = self.study, np.array(sites, np.int64)
        first = len(study.problem.candidates)
        new, xy = numbers < first, np.full((len(numbers), 2), np.nan)
        if study.candidates is not None and study.candidates.places is not None:
            xy[new] = study.candidates.places[numbers[new]]
        elif study.frame is not None:
            xy[new] = study.frame.points_out(study.problem.sites[numbers[new]], study.crs)
        else:
            return None
        if study.stations.places is not None:
            xy[~new] = study.stations.places[numbers[~new] - first]
        return xy
