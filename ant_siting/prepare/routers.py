"""The travel tables of QGIS's routing plugins, known by their headings."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..runtime import Job, SitingError, named, some_of, tr
from .pairs import Pairs

_SETTINGS = ("site_field", "demand_id_field", "cost_field")


class Unit(NamedTuple):
    name: str
    least: float  # the targets that are believable in it
    most: float
    example: str


class Router(NamedTuple):
    name: str
    origin: str
    destination: str
    costs: dict[str, Unit]  # the one to prefer comes first


def _routers() -> list[Router]:
    seconds = Unit(tr("seconds"), 31, np.inf, tr("4 minutes are 240"))
    hours = Unit(tr("hours"), 0, 1.9, tr("4 minutes are 0.0667"))
    metres = Unit(tr("metres"), 61, np.inf, tr("2 km are 2000"))
    km = Unit(tr("km"), 0, 199, tr("2,000 metres are 2"))
    either = seconds._replace(name=tr("seconds or metres"))
    return [
        Router("QNEAT3", "origin_id", "destination_id", {"total_cost": either, "network_cost": either}),
        Router("ORS Tools", "from_id", "to_id", {"duration_h": hours, "dist_km": km}),
        Router("Valhalla", "source", "target", {"duration": seconds, "distance": metres}),
    ]


class Columns(NamedTuple):
    """The headings of a table with a row for each pair, and what is known of it."""

    site: str
    demand: str
    cost: str
    router: str = ""
    unit: Unit | None = None


def columns_of(headings: Sequence[str], given: Sequence[str], layer: str, job: Job) -> Columns:
    """`given` names the site, the demand and the cost. In a plugin's table, any of them may be empty."""
    usual = _recognised(headings)
    if usual is None:
        for setting, name in zip(_SETTINGS, given):
            if not name:
                text = tr("{key} is empty. Choose a field of {layer}: {names}.")
                text = text.format(key=named(setting), layer=layer, names=some_of(headings))
                raise SitingError(f"{text} {advice(headings)}")
        return Columns(given[0], given[1], given[2])
    # Trips towards the sites, such as to a hospital, have the two ends the other way round.
    turned = _key(given[0]) == _key(usual.demand) or _key(given[1]) == _key(usual.site)
    ends = (usual.demand, usual.site) if turned else (usual.site, usual.demand)
    site, demand, cost = (name or otherwise for name, otherwise in zip(given, (*ends, usual.cost)))
    units = {_key(name): unit for one in _routers() if one.name == usual.router for name, unit in one.costs.items()}
    if not all(given):
        text = tr("{layer} has the columns of {router}: sites in '{site}', demand in '{demand}' and costs in '{cost}'.")
        job.info(text.format(layer=layer, router=usual.router, site=site, demand=demand, cost=cost))
    if _key(cost) in ("entry_cost", "exit_cost"):
        text = tr("`cost_field` is '{cost}', which is only the way to or from the road. The whole trip is '{whole}'.")
        job.warn(text.format(cost=cost, whole=usual.cost))
    unit = units.get(_key(cost))
    if unit is not None:
        job.info(tr("{router} writes '{cost}' in {unit}.").format(router=usual.router, cost=cost, unit=unit.name))
    return Columns(site, demand, cost, usual.router, unit)


def advice(headings: Sequence[str]) -> str:
    """What to try when a field is missing."""
    usual = _recognised(headings)
    if usual is None:
        return tr("If the table has a column for each site, set `matrix_layout` to wide.")
    text = tr(
        "In a table of {router}, `site_field` is {site}, `demand_id_field` is {demand} and `cost_field` is {cost}."
    )
    return text.format(**usual._asdict())


def unit_is_doubtful(columns: Columns, cutoff: float, job: Job) -> bool:
    """Warns of a target that nobody would set in the unit that the plugin writes."""
    unit = columns.unit
    if unit is None or unit.least <= cutoff <= unit.most:
        return False
    text = tr("`cutoff` is {cutoff:g}, but {router} writes '{cost}' in {unit}: {example}. Give it in that unit.")
    job.warn(text.format(cutoff=cutoff, router=columns.router, cost=columns.cost, unit=unit.name, example=unit.example))
    return True


def check_shared_ids(columns: Columns, pairs: Pairs, job: Job) -> None:
    """Some versions of QNEAT3 take a site and a demand with one id for one place, even if they are in two layers."""
    if columns.router != "QNEAT3" or pairs.site_ids == pairs.demand_ids:
        return
    numbers = {name: at for at, name in enumerate(pairs.demand_ids)}
    same = np.array([numbers.get(name, -1) for name in pairs.site_ids])[pairs.site] == pairs.demand
    if same.any() and not pairs.cost[same].any():
        text = tr(
            "Wherever a site and a demand have the same id, the cost is 0: {names}. QNEAT3 may have taken them for "
            "one place. If they are not, give the two layers different ids and make the table again."
        )
        job.warn(text.format(names=some_of((pairs.site_ids[at] for at in np.unique(pairs.site[same])), 5)))


def _recognised(headings: Sequence[str]) -> Columns | None:
    own = {_key(heading): heading for heading in reversed(headings)}
    for router in _routers():
        costs = [own[_key(name)] for name in router.costs if _key(name) in own]
        if costs and _key(router.origin) in own and _key(router.destination) in own:
            return Columns(own[_key(router.origin)], own[_key(router.destination)], costs[0], router.name)
    return None


def _key(heading: str) -> str:
    """Whole, or as a shapefile cuts it off."""
    key = heading.strip().casefold()
    return {"destinatio": "destination_id", "network_co": "network_cost"}.get(key, key)
