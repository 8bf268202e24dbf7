"""Scores a scenario with the readers and the core of `evaluatesites`. It runs on the worker thread."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Callable, cast

import numpy as np

from ....ant_siting.model import Plan, Settings
from ....ant_siting.outcome.appraisal import Appraisal
from ....ant_siting.parsing.plan_actions import ADD, MOVE
from ....ant_siting.runtime import Quiet, SitingError, renaming, tr
from ....ant_siting.scoring import Scorer
from ....ant_siting.search.halves import search_halves
from ....ant_siting.search.next_site import next_site
from ...host.numba_setup.required import require_numba
from ...present.naming import place_name
from ...present.plan_view import PlanView, view_of
from ...present.tables.scenarios import Change, Place
from ...read.from_layers import read_layers
from ...read.plans.barriers import Barriers
from ...read.plans.on_map import proposing
from ...read.plans.searched import searched_text
from ...read.sites.candidates import offered_sites
from ...read.study import Proposal, Study
from ...read.travel import TravelSetup
from ...spec import Spec
from .figures import Headlines, headlines_of, on_second_vehicles
from .land import Land, Times
from .project_spec import PanelJob
from .scenario_rows import Draft, as_plan_rows
from .town import Town


@dataclass(frozen=True, eq=False)
class Answer:
    """All that the panel shows of one draft."""

    draft: Draft
    figures: Headlines | None  # None without any station
    times: Times | None
    warnings: list[str]  # about the scenario
    study_warnings: list[str]
    streets: dict[Place, str]  # each new site's place in words


class Engine:
    """One study, read once. Call `read` first. Each method stops once its `stop` is set."""

    def __init__(self, spec: Spec, rename: Callable[[str], str]) -> None:
        self._spec = spec
        self._job = cast("PanelJob", spec.job)
        self._rename = rename

    @contextmanager
    def _running(self, stop: threading.Event) -> Iterator[None]:
        self._job.stop = stop
        with renaming(self._rename), self._job.running():
            yield

    def read(self, stop: threading.Event) -> Town:
        with self._running(stop):
            if not (self._spec.stations.existing or self._spec.sites.area):
                raise SitingError(tr("The study has neither EXISTING nor AREA. Choose today's stations."))
            require_numba(self._job)
            study = self._study = read_layers(self._spec)
            self._travel = cast("TravelSetup", study.travel)
            self._barriers = Barriers(self._travel)
            self._land = Land(study)
            self._districts = cache(study.district_groups)
            self._street = cache(self._place_name)
            self._town = Town(study, self._spec)
            self._study_warnings = list(self._job.warnings)
            return self._town

    def _proposing(self, draft: Draft) -> Study:
        rows = as_plan_rows(draft, self._town.crs, self._town.frame) if draft else None
        return proposing(self._spec, self._study, rows, self._barriers)

    def _place_name(self, place: Place) -> str:
        return place_name(self._study, self._town.frame.points_in(np.array([place]), self._town.crs)[0])

    @cached_property
    def _today(self) -> PlanView | None:
        """For its verdicts, which take the records into account as a scenario's do."""
        study = self._proposing(())
        if not len(study.problem.existing):
            return None
        return view_of(Proposal(Plan()), "", study, Scorer(study.problem, self._job), ordered=False)

    def answer(self, draft: Draft, standard: str, stop: threading.Event) -> Answer:
        """The map and the districts go by the `standard` of this name, or else by the one that a paper would."""
        with self._running(stop):
            self._job.warnings = []
            study = self._proposing(draft)
            if not study.plans:
                return Answer(draft, None, None, [], self._study_warnings, {})
            if study.plans[""].plan.new:
                self._check_new(study)
            scorer = Scorer(study.problem, self._job)
            view = view_of(study.plans[""], "", study, scorer, ordered=False)
            warnings = [text for text in self._job.warnings if text not in self._study_warnings]
            warnings += on_second_vehicles(view)
            watched = next((one for one in view.plan.with_demand if one.name == standard), None) or view.told_objective
            headlines = headlines_of(view, watched, self._today, self._districts)
            times = self._land.times(view, watched)
            streets = {one.place: self._street(one.place) for one in draft if one.action in (ADD, MOVE)}
            return Answer(draft, headlines, times, warnings, self._study_warnings, streets)

    def _check_new(self, study: Study) -> None:
        """A click lands in a lake more easily than a surveyed parcel does."""
        if study.area and (count := np.count_nonzero(~study.area.is_land(study.problem.candidates, self._job))):
            text = tr("{count:,} new site(s) lie outside the study area or in its water, and still count.")
            self._job.warn(text.format(count=count))
        self._travel.check_new(study.problem)

    @cached_property
    def _offered(self) -> np.ndarray:
        return offered_sites(self._spec, self._study).xy

    def suggest(self, draft: Draft, stop: threading.Event) -> Change:
        """The best site to add to the scenario as it stands."""
        with self._running(stop):
            study = self._proposing(draft)
            offered = self._offered
            if not len(offered):
                raise SitingError(tr("There are no sites to choose among. Give the study an AREA or CANDIDATES."))
            plan, travel, *_ = study.plans.get("", Proposal(Plan()))
            timed = travel.timed if travel else None
            capacity = self._spec.capacity.limit
            settings = Settings(bound_effort=0)
            found = next_site(study.problem, plan, timed, offered, capacity, settings, Quiet(self._job))
            if found is None:
                raise SitingError(tr("No further site would gain anything. Choose a shorter target."))
            place = offered[list(found.plan.new)]
            luck = Appraisal(found.scorer, found.plan, halves=search_halves(found.scorer, settings)).luck
            x, y = self._town.frame.points_out(place, study.crs)[0].tolist()
            return Change((x, y), ADD, searched=searched_text(study, luck))
