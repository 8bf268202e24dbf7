"""The maps of a document's plans."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import NamedTuple, cast

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY, QgsRectangle

from ....ant_siting.geometry import Grid
from ....ant_siting.objectives import DemandObjective
from ....ant_siting.objectives.goals.coverage import Coverage
from ....ant_siting.outcome.appraisal import Appraisal
from ....ant_siting.runtime import tr
from ..document import Map, MapLayer, Maps, Symbol
from ..gathering import SQUARE, Dots, gathered
from ..habits import clock_time
from ..leeway import published_leeway
from ..naming import site_name
from ..outcome_view import OutcomeView
from ..palette import INK
from ..plan_view import PlanView
from ..published import on_moved_sites, published, published_study, shown_basemap, shown_districts
from ..reach import Land
from ..sections.words import duration, subject, within
from ..surface import map_target
from . import change, coverage
from .backdrop import Backdrop, Setting
from .close_ups import close_ups
from .layers import box_around, corners_of, in_full, one_line, side_of, with_margin
from .marks import changed_sites, marks
from .pointing import DistrictTips

_MOST_TIMES = 7  # more could not be told apart, or fit a legend
_DOTS_ACROSS = 70
_CLOSEST = 0.27  # of the whole map's height; a change is not zoomed in on any further
_FEWEST_CALLS = 20  # in a simulated run, for a district's mean to be mapped
_NEXT_VEHICLES = 3  # that are tried where a plan leaves the awaited one as it is


class _Drawing(NamedTuple):
    """What a map shows beneath the roads and above them, besides the stations."""

    title: str
    caption: str
    fills: Sequence[MapLayer]
    above: Sequence[MapLayer] = ()


class MapMaker:
    """The maps of a study that has geometry. Plans go by their names in the view.

    `notes` are the sentences, each once, on what the maps made so far hide for privacy.
    """

    def __init__(self, view: OutcomeView, cells_across: int = 220) -> None:
        """The land's times are worked out at so many places across. A district's map needs more, and takes longer."""
        self._view = view
        self._cells_across = cells_across
        self._study = study = published_study(view.study)
        self._published = cache(published)
        self._changed = cache(self._change_drawing)
        self._tips = DistrictTips(view)
        self._rasters: dict[tuple[object, ...], np.ndarray] = {}
        self._setting = Setting(
            view.leader.frame.crs,
            None if study.area is None else study.area.geometry,
            shown_districts(view.study, view.study.districts),
            None if study.travel is None else study.travel.streets,
            shown_basemap(view.study, study.basemap),
        )
        low, high = self._published(view.leader).frame.bounds()
        sites = np.vstack([one.study.problem.sites[one.plan.sites] for one in view.plans.values()])
        margin = (high - low).max() / 2  # a station farther out would shrink the rest to a speck
        shown = np.vstack([low, high, sites[((sites > low - margin) & (sites < high + margin)).all(axis=1)]])
        corners = Grid.covering(shown.min(axis=0), shown.max(axis=0), SQUARE).bounds
        self._whole = Backdrop(self._setting, with_margin(QgsRectangle(*np.concatenate(corners)), 0.02))
        self.notes = dict.fromkeys(
            filter(None, (on_moved_sites(one.study, one.plan.new) for one in view.plans.values()))
        )

    def change(self, name: str, slot: str = "", standard: DemandObjective | None = None) -> Maps:
        """A plan's one map: the change in minutes, for this standard or else for the one that it changes most."""
        plan = self._view.plans[name]
        drawing = self._changed(plan, standard)
        if drawing.above or not self._compares(plan):
            return self._block(plan, drawing, slot)
        changed = QgsGeometry.unaryUnion(
            [shape for layer in drawing.fills for shape in layer.geometries if not shape.isEmpty()]
        )
        return self._block(plan, drawing, slot, self._around(plan, changed), changed)

    def today(self) -> Maps | None:
        """Today's minutes. None for a simulation, and where there is no station."""
        if self._today is None:
            return None
        drawing = self._today
        stations = marks(self._published(self._modelled[0]), self._whole.extent, today=True)
        shown = self._whole.map(drawing.fills, stations, drawing.title, "map_before")
        return Maps([replace(shown, tips=partial(self._tips.of, self._modelled[0], today=True))], drawing.caption)

    def in_time(self, name: str, objective: DemandObjective | None = None, slot: str = "") -> Maps:
        """What a plan brings within an objective's target, and what it leaves out. Of a simulation, the workloads."""
        plan = self._view.plans[name]
        return self._block(plan, self._standing(plan, objective), slot)

    def close_ups(self, name: str) -> list[Maps]:
        """Of each site that a plan builds or moves to."""
        plan = self._view.plans[name]
        names = {site: site_name(plan.study, site) for site in plan.plan.new}
        fills = self._changed(plan, None).fills if names and not self._setting.has_streets else []
        return close_ups(self._setting, self._published(plan), names, published_leeway(plan) if names else {}, fills)

    def compared(self, plans: Mapping[str, PlanView]) -> Maps:
        """Small maps of modelled plans under their titles, on one scale and with the same classes."""
        first = next(iter(plans.values()))
        objective = self._main(first)
        if len(first.study.problem.existing):
            changes = [self._difference(plan, objective) for plan in plans.values()]
            limits = change.class_limits(np.array(changes)[:, self._land.ashore])
            fills: list[Sequence[MapLayer]] = [change.on_land(self._land, own, limits) for own in changes]
            said = _on_change(objective, limits)
        else:
            drawings = [self._times(plan, today=False) for plan in plans.values()]
            fills = [one.fills for one in drawings]
            said = drawings[0].caption
        maps = []
        for (title, plan), own in zip(plans.items(), fills):
            stations = marks(self._published(plan), self._whole.extent, named=len(plans) == 1)
            maps.append(self._whole.map(own, stations, one_line(title, len(plans)), names=12 // len(plans) ** 2))
        return Maps(maps, " ".join([said, *in_full(list(plans))]))

    def district(self, position: int) -> Maps:
        """Today beside the best plan's map, close up on one of DISTRICTS."""
        plan = self._view.leader
        backdrop = self._whole
        veil = []
        for shape in (one.shape for one in self._setting.districts if one.position == position):
            backdrop = Backdrop(self._setting, with_margin(shape.boundingBox(), 0.08))
            rest = QgsGeometry.fromRect(with_margin(backdrop.extent, 3)).difference(shape.buffer(0, 1))
            veil = [MapLayer("", Symbol("area", "255,255,255,130", outline=INK, outline_width=0.4), [rest])]
        sides = {"district_map_before": self._today, "district_map_after": self._changed(plan, None)}
        drawings = {slot: drawing for slot, drawing in sides.items() if drawing is not None}
        maps = []
        for slot, drawing in drawings.items():
            stations = marks(self._published(plan), backdrop.extent, today=drawing is self._today)
            title = one_line(drawing.title, len(drawings))
            maps.append(backdrop.map(drawing.fills, [*drawing.above, *veil, *stations], title, slot, names=4))
        return Maps(maps, " ".join(one.caption for one in drawings.values()), "map_note")

    def _block(
        self,
        plan: PlanView,
        drawing: _Drawing,
        slot: str,
        extent: QgsRectangle | None = None,
        changed: QgsGeometry | None = None,
    ) -> Maps:
        above = [*drawing.above, *marks(self._published(plan), extent or self._whole.extent)]
        shown: Map = self._whole.map(drawing.fills, above, drawing.title, slot, extent=extent, first=changed)
        shown = replace(shown, tips=partial(self._tips.of, plan))
        return Maps([shown], drawing.caption, "map_note" if slot == "map_after" else slot and f"{slot}_note")

    def _around(self, plan: PlanView, changed: QgsGeometry) -> QgsRectangle:
        """The part of the whole map that holds all of a change, with enough around it to show where that is."""
        whole = self._whole.extent
        own = self._published(plan)
        xy = own.study.problem.sites[list(changed_sites(own))]
        xy = xy if changed.isEmpty() else np.vstack([xy, corners_of(changed.boundingBox())])
        if not len(xy):
            return whole
        width, height = np.ptp(xy, axis=0)
        height = max(1.4 * height, 1.4 * width / 1.5, _CLOSEST * whole.height())
        if height > 0.75 * whole.height():
            return whole
        low, high = corners_of(whole)
        half = np.minimum([0.75 * height, height / 2], (high - low) / 2)
        centre = np.clip((xy.min(axis=0) + xy.max(axis=0)) / 2, low + half, high - half)
        return box_around(QgsPointXY(*centre), 1.5 * height, height)

    @cached_property
    def _land(self) -> Land:
        return Land(self._study, self._cells_across)

    @cached_property
    def _modelled(self) -> list[PlanView]:
        plans = self._view.leader, *self._view.plans.values()
        return [plan for plan in plans if isinstance(plan.plan, Appraisal)]

    @cached_property
    def _today(self) -> _Drawing | None:
        is_known = self._modelled and len(self._study.problem.existing)
        return self._times(self._modelled[0], today=True) if is_known else None

    def _compares(self, plan: PlanView) -> bool:
        return not plan.is_baseline and plan.vehicles(today=True) > 0

    def _main(self, plan: PlanView) -> DemandObjective:
        """Without demand, the first vehicle stands for it."""
        return plan.main_objective or Coverage(self._land.demand, 0.0)

    def _minutes(self, plan: PlanView, objective: DemandObjective, *, today: bool = False) -> np.ndarray:
        """A raster of the land, until the arrival that the objective awaits. All plans share today's."""
        key = None if today else plan, *change.arrival_of(objective)
        if key not in self._rasters:
            appraisal = plan.appraisal if today else self._published(plan).appraisal
            scorer, layout = (
                (appraisal.today, appraisal.problem.today) if today else (appraisal.scorer, appraisal.layout)
            )
            on_land = objective.changed(demand=self._land.demand)
            self._rasters[key] = self._land.raster(on_land.arrivals(scorer.scenario_of(objective), layout))
        return self._rasters[key]

    def _difference(self, plan: PlanView, objective: DemandObjective) -> np.ndarray:
        return change.difference(self._minutes(plan, objective, today=True), self._minutes(plan, objective))

    def _change_drawing(self, plan: PlanView, standard: DemandObjective | None) -> _Drawing:
        if not isinstance(plan.plan, Appraisal):
            by_gain = sorted(plan.plan.with_demand, key=lambda one: -abs(plan.plan.cell(one.name).gain.value))
            drawings = (self._by_district(plan, one) for one in filter(None, [standard, *by_gain]))
            return next(filter(None, drawings), None) or self._standing(plan, None)
        if not self._compares(plan):
            return self._standing(plan, standard) if plan.is_baseline else self._times(plan, today=False)
        standards = [standard] if standard else change.most_changed(plan.appraisal, self._main(plan))
        first = standards[0]
        # A vehicle that joins another leaves the first arrival as it is.
        behind = [first.changed(k=first.k + later) for later in range(1, 1 + _NEXT_VEHICLES) if not first.people]
        ashore = self._land.ashore
        changing = (
            one
            for one in standards + behind
            if np.abs(self._difference(plan, one)[ashore]).max(initial=0) > change.LEAST
        )
        objective = next(changing, first)
        changes = self._difference(plan, objective)
        limits = change.class_limits(changes[ashore])
        said = _on_change(objective, limits)
        if not (np.abs(changes[ashore]) >= limits[0]).any():
            said = tr("With all vehicles at their stations, {awaited} arrives as soon as today everywhere.")
            said = said.format(awaited=change.awaited_words(objective))
        elif objective.row and objective is first and len(standards) > 1:
            said += " " + tr("Of the standards, the plan changes '{name}' most.").format(name=objective.row.name)
        elif objective in behind:
            said += " " + tr("No earlier vehicle's time changes.")
        title = tr("Change in the time for {awaited}").format(awaited=change.awaited_words(objective))
        return _Drawing(title, said, change.on_land(self._land, changes, limits))

    def _by_district(self, plan: PlanView, objective: DemandObjective) -> _Drawing | None:
        """A simulation has times only by district. None if none of them can be shown, or none changes."""
        if not (self._compares(plan) and self._setting.districts):
            return None
        name = next(name for name, one in self._view.plans.items() if one is plan)
        cells = self._view.outcome.cells(name, objective.name, "district")
        found = [(one.shape, cells[one.position]) for one in self._setting.districts]
        found = [one for one in found if one[1].after.total >= _FEWEST_CALLS]
        changes = np.array(
            [cell.after.estimate("mean").value - cell.before.estimate("mean").value for _, cell in found]
        )
        changes = np.nan_to_num(changes, posinf=0.0, neginf=0.0)
        limits = change.class_limits(changes)
        if not (np.abs(changes) >= limits[0]).any():
            return None
        said = tr(
            "How much sooner or later {awaited} arrives on average in each district, in minutes and seconds, as "
            "simulated with busy vehicles. Grey is a change under {least}, or fewer than {calls} calls in a run."
        )
        awaited = change.awaited_words(objective)
        said = said.format(awaited=awaited, least=clock_time(limits[0]), calls=_FEWEST_CALLS)
        title = tr("Change in the time for {awaited}").format(awaited=awaited)
        return _Drawing(title, said, change.by_area([shape for shape, _ in found], changes, limits))

    def _times(self, plan: PlanView, *, today: bool) -> _Drawing:
        objective = self._main(plan)
        times = self._view.times.tolist()
        target = objective.minutes or map_target(plan) or times[len(times) // 2]
        limits = sorted({*times[:: math.ceil(len(times) / _MOST_TIMES)], target})
        fills = coverage.time_bands(self._land, self._minutes(plan, objective, today=today), limits, target)
        said = tr("Minutes until {awaited} arrives. Blue is within {time}.")
        said = said.format(awaited=change.awaited_words(objective), time=duration(plan, target))
        if plan.study.problem.travel.scatter:
            said += " " + tr("They are typical times: half the calls take longer.")
        return _Drawing(tr("Today") if today else tr("With the plan"), said, fills)

    def _standing(self, given: PlanView, objective: DemandObjective | None) -> _Drawing:
        plan = self._published(given)
        if not isinstance(plan.plan, Appraisal):
            dots = self._dots(plan, plan.plan.with_demand[0])
            said = tr("A disc's area shows a station's vehicles, and its colour how busy they are.")
            said += " " + tr("The calls are aggregated.")
            layers = coverage.workload_layers(plan, dots, side_of(self._whole.extent))
            return _Drawing(tr("How busy the stations are"), said, [], layers)
        objective = objective or plan.main_objective
        if objective is None or objective.minutes is None:
            return self._times(given, today=False)._replace(
                title=tr("Today") if plan.is_baseline else tr("With the plan")
            )
        objective = plan.plan.objective(objective.name)
        minutes = cast("float", objective.minutes)
        said = tr("Reaching {what} {within}.").format(what=subject(plan, objective), within=within(plan, objective))
        said += " " + tr("The land goes by {awaited}.").format(awaited=change.awaited_words(objective))
        if plan.study.problem.travel.scatter:
            said += " " + tr("A place is in time where that is more likely than not.")
        before, after = self._minutes(given, objective, today=True), self._minutes(given, objective)
        fills = coverage.against_target(self._land, before, after, minutes, duration(plan, minutes))
        above = []
        if plan.kind(objective) == "routes":
            above = coverage.route_layers(plan, objective)
        elif objective.name != "area":
            above = coverage.demand_layers(plan, objective, self._dots(plan, objective))
            said += " " + tr("Places are aggregated, and a dot has the colour of most of them.")
        title = tr("Today, against the target") if plan.is_baseline else tr("With the plan, against the target")
        return _Drawing(title, said, fills, above)

    def _dots(self, plan: PlanView, objective: DemandObjective) -> Dots:
        source = plan.study.sources[objective.name]
        metres = side_of(self._whole.extent) / _DOTS_ACROSS
        dots = gathered(source, objective.demand.weight, plan.demand_grid.cell, metres)
        self.notes[dots.caption()] = None
        return dots


def _on_change(objective: DemandObjective, limits: Sequence[float]) -> str:
    said = tr(
        "How much sooner (plain) or later (hatched) {awaited} arrives than today, in minutes and seconds, if all "
        "vehicles are at their stations. Elsewhere the change is under {least}."
    )
    return said.format(awaited=change.awaited_words(objective), least=clock_time(limits[0]))


def maps_of(view: OutcomeView) -> MapMaker | None:
    """None for a travel table, which has no geometry."""
    return None if view.study.frame is None else MapMaker(view)
