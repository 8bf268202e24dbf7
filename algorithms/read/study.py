"""All that was read for one run: the core's Problem, and what ties it back to the user's layers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ...ant_siting.geometry import Grid
from ...ant_siting.model import Costs, Demand, Fleet, Plan
from ...ant_siting.model.fleet import NO_VEHICLES, WEEK
from ...ant_siting.objectives import DemandObjective, Objective
from ...ant_siting.outcome.groups import Group, district_groups
from ...ant_siting.records.account import Account
from ...ant_siting.records.period import DAYS_IN_YEAR
from ...ant_siting.records.runs import Runs
from ...ant_siting.runtime import Job
from ...ant_siting.scoring import Problem
from ..gis import Area, Features, Frame
from ..spec.presets import Preset
from .basemap import Basemap
from .sites.attributes import SiteAttributes
from .travel.setup import TravelSetup

_THURSDAY = 72  # the hour of the week in which 1970 began


class Proposal(NamedTuple):
    """One of the user's plans."""

    plan: Plan
    travel: TravelSetup | None = None  # behind its own barriers
    searched: Mapping[int, str] = MappingProxyType({})  # by site: the field `searched` of the row that changes it


@dataclass(frozen=True, eq=False)
class DemandSource:
    """Where an objective's demand came from."""

    demand: Demand
    kind: str  # "area", "routes" or "demand"
    features: Features | None = None  # in the frame; None for land and for a raster alone
    feature_of_row: np.ndarray | None = None  # an index into `features`; -1 for a raster's rows. None for routes
    on_grid: np.ndarray | bool = True  # which rows are cells' centres, and not exact points
    ids: Sequence[str] = ()  # of the rows, if they are a travel table's
    runs: Runs | None = None  # if the features are a dispatch export. Each call is then one row
    account: Account | None = None  # of that export's rows
    counts: str = ""  # the name of the field or the raster that gives the weights, if one does

    def by_row(self, by_feature: np.ndarray, for_raster: Any) -> np.ndarray:
        """A column of counted features as one of the demand's rows."""
        return np.append(by_feature, for_raster)[self.feature_of_row]


@dataclass(frozen=True, eq=False)
class Districts:
    """The polygons of DISTRICTS, in the frame. Without a name, one goes by its feature id."""

    features: Features
    names: list[str]


@dataclass(frozen=True, eq=False)
class Study:
    """Places are in `frame`. A study from a travel table has none of the attributes from there on."""

    job: Job
    problem: Problem
    crs: QgsCoordinateReferenceSystem  # of the outputs
    stations: SiteAttributes
    candidates: SiteAttributes | None = None  # None on the grid
    sources: dict[str, DemandSource] = field(default_factory=dict)  # by the objective's name
    standard: Preset | None = None  # of the objective "demand"
    plans: Mapping[str, Proposal] = field(default_factory=dict)  # the user's own; without PLAN_FIELD one, named ""
    closed: tuple[int, ...] = ()  # the stations that CLOSED closes in all of them
    costs: Costs | None = None
    closed_searched: Mapping[int, str] = field(default_factory=dict)  # their part of `Proposal.searched`, by station
    frame: Frame | None = None
    travel: TravelSetup | None = None
    area: Area | None = None
    site_grid: Grid | None = None
    demand_grid: Grid | None = None
    districts: Districts | None = None
    basemap: Basemap | None = None
    offered: Features | None = None  # CANDIDATES, before any is ruled out
    proposed: SiteAttributes | None = None  # the sites that the plans add, which are the first candidates
    station_of_record: Sequence[int] = ()  # for each of EXISTING's, which are the stations of `Runs`
    rovers: Fleet = NO_VEHICLES  # of a simulation: those with no home, which are not the problem's

    def places(self, sites: Sequence[int]) -> np.ndarray | None:
        """In the CRS of the outputs, NaN where unknown. None if the study has no geometry at all."""
        numbers = np.array(sites, np.int64)
        first = len(self.problem.candidates)
        new = numbers < first
        xy = np.full((len(numbers), 2), np.nan)
        if self.candidates is not None and self.candidates.places is not None:
            xy[new] = self.candidates.places[numbers[new]]
        elif self.frame is not None:
            xy[new] = self.frame.points_out(self.problem.sites[numbers[new]], self.crs)
        else:
            return None
        if self.stations.places is not None:
            xy[~new] = self.stations.places[numbers[~new] - first]
        return xy

    def recorded_days(self, objective: Objective) -> int | None:
        """How many days' calls its demand is. None unless that is a dispatch export with dates."""
        source = self.sources.get(objective.name)
        if source is None or source.runs is None or (source.by_row(np.zeros(len(source.runs.minute)), 1) > 0).any():
            return None
        return len(source.runs.days) or None

    def per_year(self, objective: Objective) -> float | None:
        """What turns its modelled totals and gains into calls a year. Only the hours that are planned for count."""
        days = self.recorded_days(objective)
        source = self.sources.get(objective.name)
        if not (days and source and source.runs):
            return None
        hours = self.problem.existing.hours
        if hours.all() or not hours.any():
            return DAYS_IN_YEAR / days
        minute = source.by_row(source.runs.minute, np.nan)
        timed = ~np.isnan(minute) & (source.demand.weight > 0)
        if source.runs.opening.no_hours or not timed.any():
            return None
        hour = (minute[timed] // 60 + _THURSDAY).astype(np.int64) % WEEK
        return DAYS_IN_YEAR / days * float(np.average(hours[hour], weights=source.demand.weight[timed]))

    def district_groups(self, demand: Demand) -> list[Group]:
        """The demand's rows in each of DISTRICTS; none without those."""
        layer = self.districts
        return [] if layer is None else district_groups(layer.features.rings, layer.names, demand, self.job)


def main_of(objectives: Sequence[Objective], sources: Mapping[str, DemandSource]) -> DemandObjective | None:
    """What stands for a plan where only one objective can: counted demand, else land, else routes."""
    with_demand = [one for one in objectives if isinstance(one, DemandObjective)]
    return min(with_demand, key=lambda one: ("demand", "area", "routes").index(sources[one.name].kind), default=None)
