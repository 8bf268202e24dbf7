"""What a plan does, as the steps that a council would decide on."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from typing import Optional

from ....ant_siting.inventory.vehicle_lists import shift_text
from ....ant_siting.model import Vehicle
from ....ant_siting.runtime import listed, tr
from .. import PlanView
from ..habits import distance
from ..naming import site_name
from .words import as_station, is_simulated

_RELATIVE = re.compile(r"[\d.,]+ \S+ \S+ of |near |beside ")  # such as "1.2 km north of Old Town"
_Transfers = Counter[tuple[Optional[int], Optional[int], Vehicle]]


def in_brief(view: PlanView) -> str:
    """Such as "2 new stations and 1 station closed"."""
    plan = view.plan
    moved = len(plan.moved_from)
    parts = [
        (len(plan.new) - moved, tr("1 new station"), tr("{count} new stations")),
        (moved, tr("1 station moved"), tr("{count} stations moved")),
        (len(plan.closed), tr("1 station closed"), tr("{count} stations closed")),
        *_vehicles_in_brief(view),
        (int(_has_barriers(view)), tr("the plan's barriers"), ""),
    ]
    if view.is_baseline:
        parts = [
            (len(plan.sites) - len(view.study.problem.aid_sites), tr("today's station"), tr("today's {count} stations"))
        ]
    words = [one if count == 1 else many.format(count=count) for count, one, many in parts if count]
    return listed(words) or (tr("other vehicles") if plan.vehicle_changes else tr("no station"))


def _vehicles_in_brief(view: PlanView) -> list[tuple[int, str, str]]:
    """A count with its words for one and for many. Those that come or go with a building are left out."""
    gone = {*view.plan.closed, *view.plan.moved_from.values()}
    kinds: list[Counter[str]] = [Counter(), Counter(), Counter()]
    for (origin, target, vehicle), count in _transfers(view).items():
        if origin not in gone:
            kinds[0 if origin is None else 2 if target is None else 1][vehicle.kind or tr("vehicle")] += count
    texts = (
        (tr("1 {kind} added"), tr("{count} vehicles added")),
        (tr("1 {kind} moved"), tr("{count} vehicles moved")),
        (tr("1 {kind} taken away"), tr("{count} vehicles taken away")),
    )
    return [(sum(own.values()), one.format(kind="".join(own)), many) for own, (one, many) in zip(kinds, texts)]


def steps(view: PlanView) -> list[str]:
    """Sentences without their full stops: the buildings first, and then the vehicles."""
    plan = view.plan
    said = []
    for site in plan.new:
        text = tr("Build a station {at}")
        words = {"at": at_place(_place(view, site))}
        if site in plan.moved_from:
            km = view.moved_km(site)
            text = tr("Move {station} to a site {at}") if km is None else tr("Move {station} by {way}, to a site {at}")
            words |= {"station": _station(view, plan.moved_from[site]), "way": distance(km or 0.0)}
        said.append(text.format(**words))
    transfers = _transfers(view)
    for site in plan.closed:
        place = site_name(view.study, site) if view.study.frame else ""
        text = tr("Close {station} ({place})") if place and not _RELATIVE.match(place) else tr("Close {station}")
        lost = [vehicle for origin, target, vehicle in transfers.elements() if origin == site and target is None]
        said.append(text.format(station=_station(view, site), place=place) + withdrawing(lost))
    return said + _of_vehicles(view, transfers) + [tr("Allow for the plan's own barriers")] * _has_barriers(view)


def withdrawing(vehicles: Iterable[Vehicle]) -> str:
    """What follows "Close Station 4": a reader may think that its crews go elsewhere. Empty where none has a type."""
    kinds = Counter(vehicle.kind for vehicle in vehicles if vehicle.kind)
    named = [kind if count == 1 else f"{kind} ({count})" for kind, count in kinds.items()]
    return tr(", and take its {vehicles} out of service").format(vehicles=listed(named)) if named else ""


def at_place(place: str) -> str:
    """Such as "at Mill Road", or "1.2 km north of Old Town"."""
    return place if _RELATIVE.match(place) else tr("at {place}").format(place=place)


def _place(view: PlanView, site: int) -> str:
    """A new site by its streets and district. Among several it also has its number on the map."""
    place = site_name(view.study, site)
    if place and len(view.plan.new) == 1:
        return place
    text = tr("{place} (site {number})") if place else tr("site {number}")
    return text.format(place=place, number=view.numbers[site])


def _has_barriers(view: PlanView) -> bool:
    return not is_simulated(view) and view.appraisal.has_own_travel


def _station(view: PlanView, site: int) -> str:
    if view.station(site) is None:
        return tr("site {number}").format(number=view.numbers[site])
    return as_station(view.name(site))


def _transfers(view: PlanView) -> _Transfers:
    """By origin and target. One that goes here and comes there has moved."""
    changes = view.plan.vehicle_changes
    going = [(site, vehicle) for site, (_, removed) in changes.items() for vehicle in removed]
    going.sort(key=lambda one: one[0] in view.plan.closed)
    found: _Transfers = Counter()
    for site, (added, _) in sorted(changes.items(), key=lambda one: view.status(one[0]) == "new"):
        is_plain_station = view.status(site) == "new" and len(added) == 1 and not added[0].hours
        for vehicle in added:
            origin = next((origin for origin, other in going if other == vehicle), None)
            if origin is not None:
                going.remove((origin, vehicle))
            if not (is_plain_station and (origin is None or origin in view.plan.closed)):
                found[origin, site, vehicle] += 1
    found.update((site, None, vehicle) for site, vehicle in going)
    return found


def _of_vehicles(view: PlanView, transfers: _Transfers) -> list[str]:
    said = []
    for (origin, target, vehicle), count in transfers.items():
        if target is None and origin in view.plan.closed:
            continue  # told with the closure
        text = tr("Move {what} from {origin} to {target}")
        if origin is None or target is None:
            text = tr("Add {what} at {target}") if origin is None else tr("Take {what} away from {origin}")
        ends = ["" if site is None else _station(view, site) for site in (origin, target)]
        said.append(text.format(what=_vehicles(vehicle, count), origin=ends[0], target=ends[1]))
    return said


def _vehicles(vehicle: Vehicle, count: int) -> str:
    text = tr("one {kind}")
    if count > 1:
        text = tr("{count} vehicles ({kind})") if vehicle.kind else tr("{count} vehicles")
    if vehicle.hours:
        text += " " + tr("for the hours {hours}")
    return text.format(count=count, kind=vehicle.kind or tr("vehicle"), hours=shift_text(vehicle.on_duty))
