"""Stations on a map, and what a plan does to them."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
from qgis.core import QgsRectangle

from ....ant_siting.model.fleet import NO_HOME, Fleet
from ....ant_siting.outcome.appraisal import Appraisal
from ....ant_siting.runtime import tr
from ...gis import line_through
from .. import palette
from ..document import MapLayer, Symbol
from ..palette import INK, YELLOW
from ..plan_view import PlanView
from ..sections.words import as_station
from .layers import inside, points_at, shortened

_MANY = 20  # stations; more are drawn finer
_MOST_LETTERS = 260  # of the stations' names on a map
_FEW_CHANGES = 6  # the names of more would cover the map if they were large
_NEIGHBOURS = 4
_NOWHERE = np.empty((0, 2))
_LONGEST_NAME = 48


def short_names(names: Sequence[str]) -> list[str]:
    """Without the words that all of them begin or end with: "Fire Station #3" is "3"."""
    words = [re.sub(r"#(?=\d)(?<=.#)", " ", name).split() for name in names]
    for end in (0, -1):
        while len(set(names)) > 2 and min(map(len, words)) > 1 and len({own[end] for own in words}) == 1:
            for own in words:
                own.pop(end)
    return [shortened(" ".join(own), _LONGEST_NAME) for own in words]


def station_layer(
    places: np.ndarray, names: Sequence[str], extent: QgsRectangle, near: np.ndarray = _NOWHERE
) -> MapLayer:
    """Those that stay as they are. Where their names would crowd the map, those `near` a change have theirs first.

    The names of the others then lie as far apart as they can.
    """
    shown = np.flatnonzero(inside(places, extent))
    symbol = Symbol("square", INK, 2 if len(shown) <= _MANY else 1.6, "white")
    written = [""] * len(names)
    apart = np.linalg.norm(places[shown] - near[:_MANY, None], axis=2)
    first = list(dict.fromkeys(np.argsort(apart, axis=1)[:, :_NEIGHBOURS].T.ravel().tolist()))
    free = np.full(len(shown), np.inf)  # the metres to the nearest that is named
    letters = 0
    while len(names) and letters < _MOST_LETTERS and free.any():
        at = first.pop(0) if first else int(free.argmax())
        written[shown[at]] = names[shown[at]]
        letters += len(names[shown[at]]) + 2
        free = np.minimum(free, np.hypot(*(places[shown] - places[shown[at]]).T))
    return MapLayer(tr("Station"), symbol, points_at(places), written)


def changed_sites(plan: PlanView) -> dict[int, str]:
    """Each with its status, or with "more", "fewer" or "other" for a station that stays with other vehicles."""
    changed = {site: plan.status(site) for site in plan.plan.sites if plan.status(site) != "existing"}
    problem = plan.study.problem
    before, after = (np.bincount(one.site, one.on_duty.sum(axis=1), len(problem.sites)) for one in _fleets(plan))
    own = dict.fromkeys(plan.plan.restaffed if isinstance(plan.plan, Appraisal) else (), "other")
    for site in problem.today[(after != before)[problem.today]].tolist():
        own[site] = "more" if after[site] > before[site] else "fewer"
    return own | changed


def _fleets(plan: PlanView) -> tuple[Fleet, Fleet]:
    """Today's and the plan's."""
    if isinstance(plan.plan, Appraisal):
        problem = plan.plan.problem
        return problem.staffing.at(problem.today), plan.plan.staffing.at(plan.plan.layout)
    simulated = plan.simulated
    before, after = (simulated.before or simulated.after).fleet, simulated.after.fleet
    return before.take(before.site != NO_HOME), after.take(after.site != NO_HOME)


def marks(plan: PlanView, extent: QgsRectangle, *, named: bool = True, today: bool = False) -> list[MapLayer]:
    """The stations, with the obstacles and the moves beneath them. A few that change are always named."""
    places = plan.study.problem.sites
    changed = {} if today else changed_sites(plan)
    stations = plan.study.problem.today.tolist()
    names = dict(zip(stations, short_names(plan.study.stations.names)))
    layers = [*_obstacles(plan, today), _moves(plan, changed)]
    aid = plan.study.problem.today[plan.study.problem.existing.aid].tolist()
    staying = [site for site in stations if site not in changed and site not in aid]
    layers.append(
        station_layer(places[staying], [names[site] for site in staying if named], extent, places[list(changed)])
    )
    written = [names[site] for site in aid if named]
    layers.append(
        MapLayer(tr("Aid station"), Symbol("triangle", "white", 2.8, INK, 0.4), points_at(places[aid]), written)
    )
    are_few = len(changed) <= _FEW_CHANGES
    names = {site: as_station(name) if name.isdigit() and are_few else name for site, name in names.items()}
    names |= {site: tr("Site {number}").format(number=plan.numbers[site]) for site in plan.plan.new}
    for statuses, label, symbol in (
        (["other"], tr("Other vehicles"), Symbol("square", YELLOW, 2.8, INK)),
        (["fewer"], tr("Loses a vehicle"), Symbol("minus", "white", 3.8, INK, 0.6)),
        (["more"], tr("Gains a vehicle"), Symbol("cross", YELLOW, 3.8, INK, 0.6)),
        (["vacated"], tr("Moved away"), Symbol("square", "white", 2.6, INK, 0.4)),
        (["closed"], tr("Closed"), Symbol("cross2", "white", 3.8, INK, 0.6)),
        (["new", "moved"], tr("New site"), Symbol("star", YELLOW, 5.4, INK)),
    ):
        sites = [site for site, own in changed.items() if own in statuses]
        written = [names[site] for site in sites]
        lettering = "change" if are_few else "station"
        layers.append(MapLayer(label, symbol, points_at(places[sites]), written, lettering=lettering))
    return layers


def _obstacles(plan: PlanView, today: bool) -> list[MapLayer]:
    kinds = ("zones", palette.ORANGE, tr("Slow zone")), ("barriers", palette.BARRIER, tr("Barrier"))
    return [
        MapLayer(label, Symbol("line", colour, 0.6), list(map(line_through, plan.obstacle_lines(kind, today=today))))
        for kind, colour, label in kinds
    ]


def _moves(plan: PlanView, changed: dict[int, str]) -> MapLayer:
    """Of stations, and of vehicles where it is plain which go where."""
    pairs = [[origin, site] for site, origin in plan.plan.moved_from.items() if site in changed]
    givers, takers = ([site for site, own in changed.items() if own == status] for status in ("fewer", "more"))
    pairs += [givers + takers] * (len(givers) == len(takers) == 1)
    lines = [line_through(plan.study.problem.sites[pair]) for pair in pairs]
    return MapLayer(tr("Move"), Symbol("arrow", INK, 0.4), lines)
