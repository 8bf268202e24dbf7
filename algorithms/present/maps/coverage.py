"""The layers that show how things stand under one plan: times, what is in time, and workloads."""

from __future__ import annotations

from collections.abc import Sequence
from typing import cast

import numpy as np

from ....ant_siting.objectives import DemandObjective
from ....ant_siting.outcome.served import GAINED, GAP, KEPT, LOST
from ....ant_siting.runtime import tr
from ...gis import line_through
from .. import palette
from ..document import MapLayer, Symbol
from ..gathering import Dots
from ..plan_view import PlanView
from ..reach import Land
from ..workload import WORKLOADS, units_at
from .layers import area, markers, see_through

_CUT_OFF = max(KEPT, GAINED, GAP, LOST) + 1


def time_bands(land: Land, minutes: np.ndarray, limits: Sequence[float], target: float) -> list[MapLayer]:
    """`minutes` is a raster of the land. No band lies on another, so that a basemap shows through all alike."""
    bands = zip(land.bands(minutes, limits), palette.band_classes(limits, target))
    beyond = land.cut(land.shape, land.within(minutes, limits[-1]))
    layers = [
        area(tr("> {minutes:g} min, or unreachable").format(minutes=limits[-1]), beyond, "#e2674f"),
        *reversed([area(f"{label} min", shape, colour) for shape, (_, colour, label) in bands]),
    ]
    return list(map(see_through, layers))  # they cover all the land, and names must be read over them


def against_target(land: Land, before: np.ndarray, after: np.ndarray, minutes: float, time: str) -> list[MapLayer]:
    """The land beyond a target, and that which comes within it or falls out. `time` is the target in words."""
    was, now = land.within(before, minutes), land.within(after, minutes)
    return [
        area(tr("Beyond {time}").format(time=time), land.cut(land.cut(land.shape, now), was), palette.OUTSIDE),
        area(tr("No longer within {time}").format(time=time), land.cut(was, now), palette.NO_LONGER),
        area(tr("Newly within {time}").format(time=time), land.cut(now, was), palette.NEWLY),
    ]


def _looks(plan: PlanView) -> dict[int, tuple[str, str]]:
    return {
        KEPT: (tr("In time"), "#999999"),
        GAINED: (tr("Newly in time"), palette.BLUE),
        GAP: (tr("Outside the target"), palette.VERMILION),
        LOST: (tr("No longer in time"), "#7b3294"),
        _CUT_OFF: (tr("Unserved") if plan.appraisal.assigned else tr("Unreachable"), palette.INK),
    }


def route_layers(plan: PlanView, objective: DemandObjective) -> list[MapLayer]:
    """Coloured by how each stretch fares."""
    stretches = list(plan.route_stretches(objective))
    layers = []
    for status, (label, colour) in _looks(plan).items():
        lines = [line_through(xy) for own, xy in plan.study.job.each(stretches) if own == status]
        layers.append(MapLayer(label, Symbol("line", colour, 0.4 if status == KEPT else 0.6), lines))
    return layers


def demand_layers(plan: PlanView, objective: DemandObjective, dots: Dots) -> list[MapLayer]:
    """Coloured by how most of each dot's demand fares."""
    service = plan.appraisal.service(objective)
    changes = cast("np.ndarray", service.changes)
    statuses = dots.commonest(np.where(np.isinf(service.after.minutes), _CUT_OFF, changes))
    return [
        markers(label, Symbol("circle", colour, 2), dots.places[statuses == status], dots.widths[statuses == status])
        for status, (label, colour) in _looks(plan).items()
    ]


def workload_layers(plan: PlanView, dots: Dots, across: float) -> list[MapLayer]:
    """A disc for each station of a simulated plan, over the calls, on a map that is so many metres `across`."""
    simulated = plan.simulated.after
    sites = np.array(plan.plan.sites)
    layers = [markers(tr("Calls"), Symbol("circle", "#b8b8b8", 1.5), dots.places, dots.widths)]
    busy = np.array([simulated.busy_at(site).value for site in sites])
    widths = across / 22 * np.sqrt([min(units_at(simulated.fleet, site), 9) for site in sites])
    for low, high, colour, label in WORKLOADS:
        among = (busy >= low) & (busy < high)
        named = tr("Busy {share}").format(share=label)
        places = plan.study.problem.sites[sites[among]]
        layers.append(markers(named, Symbol("circle", colour, 3, "white"), places, widths[among]))
    return layers
