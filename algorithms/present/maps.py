"""A document's maps as plain data. They show only what `published.py` and `gathering.py` allow."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cache, cached_property
from typing import cast

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY, QgsRectangle

from ...ant_siting.geometry import Grid
from ...ant_siting.objectives import DemandObjective
from ...ant_siting.outcome.appraisal import Appraisal
from ...ant_siting.outcome.served import GAINED, GAP, KEPT, LOST
from ...ant_siting.runtime import tr
from ..gis import line_through
from ..gis.wkb import segments_between
from ..read.travel import TravelSetup
from . import palette
from .document import Map, MapLayer, Maps, Symbol
from .gathering import SQUARE, Dots, gathered
from .outcome_view import OutcomeView
from .palette import GREY, INK, LAND, YELLOW
from .plan_view import PlanView
from .published import on_moved_sites, published, published_study, traces_calls
from .reach import Reach, land_of
from .sections.words import duration, subject, within
from .surface import map_target
from .workload import WORKLOADS, units_at

_CUT_OFF = max(KEPT, GAINED, GAP, LOST) + 1
_ROAD_PIXELS = 900  # across a map; finer bends would not show
_MANY_ROADS = 8000  # segments; more are drawn finer, and five times as many would be a blur
_MOST_TIMES = 7  # more could not be told apart, or fit a legend
_MANY = 20  # stations or districts; more are drawn finer, and without names


class MapMaker:
    """The maps of a study that has geometry. All its plans are drawn to one scale.

    `notes` are the sentences, each once, on what the maps made so far hide for privacy.
    """

    def __init__(self, view: OutcomeView, cells_across: int = 160) -> None:
        """The land's times are worked out at so many places across. A close-up needs more, and takes longer."""
        self._view = view
        self._study = published_study(view.study)
        self._published = cache(published)
        self._reach = cache(lambda plan: Reach(self._published(plan), cells_across))
        self._land = land_of(self._study)
        self._districts = view.study.districts
        if self._districts is not None and traces_calls(view.study, self._districts.features):
            self._districts = None
        low, high = self._published(view.leader).frame.bounds()
        sites = np.vstack([one.study.problem.sites[one.plan.sites] for one in view.plans.values()])
        margin = (high - low).max() / 2  # a station farther out would shrink the rest to a speck
        shown = np.vstack([low, high, sites[((sites > low - margin) & (sites < high + margin)).all(axis=1)]])
        corners = Grid.covering(shown.min(axis=0), shown.max(axis=0), SQUARE).bounds
        self._extent = with_margin(QgsRectangle(*np.concatenate(corners)), 0.02)
        self._side = max(self._extent.width(), self._extent.height())
        self.notes = dict.fromkeys(
            filter(None, (on_moved_sites(one.study, one.plan.new) for one in view.plans.values()))
        )

    def summary(self, district: int | None = None) -> Maps:
        """The best plan beside today, or the workloads of a simulation. With a district's position, a close-up."""
        plan = self._view.leader
        extent = self._extent
        veil = []
        if district is not None and self._districts is not None:
            shape = self._districts.features.polygon(district)
            extent = with_margin(shape.boundingBox(), 0.08)
            rest = QgsGeometry.fromRect(with_margin(extent, 3)).difference(shape.buffer(0, 1))
            veil = [MapLayer("", Symbol("area", "255,255,255,150", outline=INK, outline_width=0.4), [rest])]
        sides, caption = self._times if isinstance(plan.plan, Appraisal) else self._workloads
        lines = [*road_layers(plan.study.travel, extent, _MANY_ROADS), *self._borders]
        maps = []
        for slot, (heading, below, above) in sides.items():
            named = district is not None or (len(sides) == 1 and len(plan.plan.sites) <= _MANY)
            stations = _stations(self._published(plan), named=named, today=slot == "map_before")
            own = slot if district is None else f"district_{slot}"
            maps.append(Map([*below, *lines, *above, *veil, *stations], extent, plan.frame.crs, heading, own))
        return Maps(maps, caption, "map_note")

    def changes(self, plans: Mapping[str, PlanView], objective: DemandObjective | None, slot: str = "") -> Maps:
        """What each plan, under its title, brings within an objective's target and leaves out."""
        first = next(iter(plans.values()))
        minutes = None if objective is None else objective.minutes
        said = [tr("The stations.")]
        is_washed = _colours_land(first, objective)
        if objective is not None and minutes is not None:
            said = [
                tr("Reaching {what} {within}.").format(what=subject(first, objective), within=within(first, objective))
            ]
            said += [tr("The land goes by its nearest station.")] * is_washed
            said += [tr("A place is in time where that is more likely than not.")] * bool(
                first.study.problem.travel.scatter
            )
        maps = []
        for heading, given in plans.items():
            plan = self._published(given)
            layers = self._changed_land(given, minutes) if minutes and is_washed else [_area("", self._land, LAND)]
            layers += [*(self._roads if len(plans) == 1 else []), *self._borders]
            if objective is not None and minutes is not None and not (is_washed and objective.name == "area"):
                layers += self._statuses(plan, plan.plan.objective(objective.name), 70 if len(plans) == 1 else 36)
            layers += _stations(plan, named=len(plans) == 1 and len(plan.plan.sites) <= _MANY)
            maps.append(Map(layers, self._extent, plan.frame.crs, heading, slot))
        if any(layer.sizes for layer in layers):
            said.append(tr("Demand is aggregated, and a dot has the colour of most of it."))
        return Maps(maps, " ".join(said), slot and f"{slot}_note")

    def _dots(self, plan: PlanView, objective: DemandObjective, across: int) -> Dots:
        source = plan.study.sources[objective.name]
        dots = gathered(source, objective.demand.weight, plan.demand_grid.cell, self._side / across)
        self.notes[dots.caption()] = None
        return dots

    @cached_property
    def _times(self) -> tuple[dict[str, tuple[str, list[MapLayer], list[MapLayer]]], str]:
        """By slot, each map's title and what lies below and above the roads; and the caption."""
        plan = self._view.leader
        times = self._view.times.tolist()
        main = plan.main_objective
        target = (main and main.minutes) or map_target(plan) or times[len(times) // 2]
        limits = sorted({*times[:: math.ceil(len(times) / _MOST_TIMES)], target})
        beyond = _area(tr("> {minutes:g} min, or unreachable").format(minutes=limits[-1]), self._land, "#e2674f")

        def bands(*, today: bool) -> list[MapLayer]:
            shapes = zip(self._reach(plan).bands(limits, today=today), palette.band_classes(limits, target))
            return [beyond, *reversed([_area(f"{label} min", shape, colour) for shape, (_, colour, label) in shapes])]

        name = self._view.best
        after = tr("With plan '{name}'").format(name=name) if name else tr("With the plan")
        sides: dict[str, tuple[str, list[MapLayer], list[MapLayer]]] = {}
        if len(plan.study.problem.existing):
            sides["map_before"] = tr("Today"), bands(today=True), []
        if plan.is_baseline:
            sides["map_after"] = tr("Today, against the target"), self._changed_land(plan, target), []
        else:
            sides["map_after"] = after, bands(today=False), []
        caption = tr("Minutes from the nearest station. Blue is within {time}.").format(time=duration(plan, target))
        if plan.study.problem.travel.scatter:
            caption += " " + tr("They are typical times: half the calls take longer.")
        return sides, caption

    @cached_property
    def _workloads(self) -> tuple[dict[str, tuple[str, list[MapLayer], list[MapLayer]]], str]:
        """As `_times`."""
        plan = self._published(self._view.leader)
        simulated = plan.simulated.after
        sites = np.array(plan.plan.sites)
        dots = self._dots(plan, plan.plan.with_demand[0], 70)
        layers = [markers(tr("Calls"), Symbol("circle", "#b8b8b8", 1.5), dots.places, dots.widths)]
        busy = np.array([simulated.busy_at(site).value for site in sites])
        widths = self._side / 22 * np.sqrt([min(units_at(simulated.fleet, site), 9) for site in sites])
        for low, high, colour, label in WORKLOADS:
            among = (busy >= low) & (busy < high)
            named = tr("Busy {share}").format(share=label)
            places = plan.study.problem.sites[sites[among]]
            layers.append(markers(named, Symbol("circle", colour, 3, "white"), places, widths[among]))
        heading = self._view.label(self._view.best) if self._view.best else ""
        caption = tr("A disc's area shows a station's vehicles, and its colour how busy they are.")
        shown = [one for one in layers if one.geometries]
        return {"map_after": (heading, [_area("", self._land, LAND)], shown)}, caption + " " + tr(
            "The calls are aggregated."
        )

    def _changed_land(self, plan: PlanView, minutes: float) -> list[MapLayer]:
        reached, gained, lost = self._reach(plan).changes(minutes)
        parts = [
            (tr("Beyond {time}"), self._land, palette.OUTSIDE),
            (tr("Within {time}"), reached, LAND),
            (tr("No longer within {time}"), lost, palette.NO_LONGER),
            (tr("Newly within {time}"), gained, palette.NEWLY),
        ]
        time = duration(plan, minutes)
        return [_area(label.format(time=time), shape, colour) for label, shape, colour in parts if not shape.isEmpty()]

    def _statuses(self, plan: PlanView, objective: DemandObjective, dots_across: int) -> list[MapLayer]:
        """An objective's routes or aggregated demand, coloured by how it fares."""
        looks = {
            KEPT: (tr("In time"), "#999999"),
            GAINED: (tr("Newly in time"), palette.BLUE),
            GAP: (tr("Outside the target"), palette.VERMILION),
            LOST: (tr("No longer in time"), "#7b3294"),
            _CUT_OFF: (tr("Unserved") if plan.appraisal.assigned else tr("Unreachable"), INK),
        }
        layers = []
        if plan.kind(objective) == "routes":
            stretches = list(plan.route_stretches(objective))
            for status, (label, colour) in looks.items():
                lines = [line_through(xy) for own, xy in plan.study.job.each(stretches) if own == status]
                layers.append(MapLayer(label, Symbol("line", colour, 0.4 if status == KEPT else 0.6), lines))
        else:
            service = plan.appraisal.service(objective)
            dots = self._dots(plan, objective, dots_across)
            changes = cast("np.ndarray", service.changes)
            statuses = dots.commonest(np.where(np.isinf(service.after.minutes), _CUT_OFF, changes))
            for status, (label, colour) in looks.items():
                own = statuses == status
                layers.append(markers(label, Symbol("circle", colour, 2), dots.places[own], dots.widths[own]))
        return [one for one in layers if one.geometries]

    @cached_property
    def _roads(self) -> list[MapLayer]:
        return road_layers(self._view.study.travel, self._extent)

    @cached_property
    def _borders(self) -> list[MapLayer]:
        layers = [MapLayer("", Symbol("area", "transparent", outline=GREY, outline_width=0.12), [self._land])]
        if self._districts is not None:
            features = self._districts.features
            rings = list(map(line_through, np.split(features.rings.xy, features.rings.first[1:])[:-1]))
            layers.append(
                MapLayer(tr("District"), Symbol("line", "#555555", 0.18 if len(features) <= _MANY else 0.08), rings)
            )
        return layers


def maps_of(view: OutcomeView) -> MapMaker | None:
    """None for a travel table."""
    return None if view.study.frame is None else MapMaker(view)


def _colours_land(plan: PlanView, objective: DemandObjective | None) -> bool:
    """Whether the land's times, which go by the main objective's vehicles and clock, belong on this one's map."""
    main = plan.main_objective
    if objective is None or main is None:
        return False
    return objective.name in ("area", main.name) and (objective.vehicle, objective.timing) == (
        main.vehicle,
        main.timing,
    )


def _area(label: str, shape: QgsGeometry, colour: str) -> MapLayer:
    """Outlined in its own colour, so that no hairline of what lies beneath shows between neighbours."""
    return MapLayer(label, Symbol("area", colour, outline=colour, outline_width=0.05), [shape])


def points_at(xy: np.ndarray) -> list[QgsGeometry]:
    return [QgsGeometry.fromPointXY(QgsPointXY(x, y)) for x, y in xy.tolist()]


def markers(label: str, symbol: Symbol, xy: np.ndarray, widths: np.ndarray) -> MapLayer:
    return MapLayer(label, symbol, points_at(xy), sizes=widths.round().tolist())


def with_margin(box: QgsRectangle, share: float) -> QgsRectangle:
    return box.buffered(max(box.width(), box.height(), 100.0) * share)


def road_layers(travel: TravelSetup | None, extent: QgsRectangle, most: int = 5 * _MANY_ROADS) -> list[MapLayer]:
    """As much of them as shows at this scale; none if that is over `most` segments."""
    if travel is None or travel.roads is None:
        return []
    side = max(extent.width(), extent.height())
    centre = np.tile([extent.center().x(), extent.center().y()], 2)
    pixels = ((np.hstack(travel.roads) - centre) * _ROAD_PIXELS / side).round()
    near = (np.abs(pixels) < _ROAD_PIXELS).reshape(-1, 2, 2).all(axis=2).any(axis=1)
    pixels = np.unique(pixels[near & (pixels[:, :2] != pixels[:, 2:]).any(axis=1)], axis=0)
    if not 0 < len(pixels) <= most:
        return []
    symbol = Symbol("line", "white", 0.15 if len(pixels) <= _MANY_ROADS else 0.1)
    return [MapLayer("", symbol, [segments_between(pixels * side / _ROAD_PIXELS + centre)])]


def _stations(plan: PlanView, *, named: bool, today: bool = False) -> list[MapLayer]:
    """With the obstacles and the moves beneath them. Those that change are always named."""
    places = plan.study.problem.sites
    layers = []
    for kind, colour, label in (
        ("zones", palette.ORANGE, tr("Slow zone")),
        ("barriers", palette.BARRIER, tr("Barrier")),
    ):
        lines = list(map(line_through, plan.obstacle_lines(kind, today=today)))
        layers.append(MapLayer(label, Symbol("line", colour, 0.6), lines))
    statuses = dict.fromkeys(plan.study.problem.today.tolist(), "existing")
    if not today:
        statuses = {site: plan.status(site).replace("moved", "new") for site in plan.plan.sites}
        statuses |= dict.fromkeys(plan.plan.restaffed if isinstance(plan.plan, Appraisal) else (), "restaffed")
        moves = [line_through(places[list(pair)]) for pair in plan.plan.moved_from.items()]
        layers.append(MapLayer(tr("Move"), Symbol("line", INK, 0.3), moves))
    for status, label, symbol in (
        ("existing", tr("Existing station"), Symbol("square", INK, 2 if len(statuses) <= _MANY else 1.4, "white")),
        ("restaffed", tr("Other vehicles"), Symbol("square", YELLOW, 2.6, INK)),
        ("vacated", tr("Moved away"), Symbol("square", "white", 2.2, INK)),
        ("closed", tr("Closed"), Symbol("cross2", INK, 2.8, INK, 0.7)),
        ("new", tr("New site"), Symbol("star", YELLOW, 4.6, INK)),
    ):
        sites = [site for site, own in statuses.items() if own == status]
        changes = status != "existing"
        names = [str(plan.numbers.get(site) or plan.name(site)) for site in sites if named or changes]
        layers.append(MapLayer(label, symbol, points_at(places[sites]), names, bold=changes))
    return [one for one in layers if one.geometries]
