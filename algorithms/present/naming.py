"""A site in words: its cross streets and its district, or failing those the way from a station."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY

from ...ant_siting.runtime import tr
from ..read.sites.attributes import SiteAttributes
from ..read.study import Study
from ..read.travel.streets import Address, tamed
from .gathering import SQUARE, centres_of_squares
from .habits import distance
from .published import shown_districts, sites_on_calls

if TYPE_CHECKING:
    from .plan_view import PlanView

_AT = 100  # metres from a junction; any farther is near it
_BESIDE = 120  # metres from a station, which would print as no distance


def site_name(study: Study, site: int) -> str:
    """Such as "Market St at 7th St, South of Market". A site that stands on a call goes by its square's centre.

    A travel table's site has only its id.
    """
    first = len(study.problem.candidates)
    if study.frame is None:
        named = study.stations if site >= first else study.candidates
        return "" if named is None else named.names[site - first if site >= first else site]
    xy = study.problem.sites[site]
    if site < first and sites_on_calls(study, [site]):
        return place_name(study, centres_of_squares(xy), roughly=True)
    return place_name(study, xy)


def place_name(study: Study, xy: np.ndarray, *, roughly: bool = False, by_station: bool = True) -> str:
    """Of any point of the frame. Empty where there is no street, station or district to go by."""
    streets = study.travel and study.travel.streets
    address = streets.address(xy) if streets else Address()
    if not address.street:
        place = _from_station(study, xy) if by_station else ""
    elif not address.cross_street:
        place = tr("near {street}").format(street=address.street) if roughly else address.street
    elif roughly or address.metres > _AT:
        place = tr("{street} near {cross_street}").format(**address._asdict())
    else:
        place = tr("{street} at {cross_street}").format(**address._asdict())
    point = QgsGeometry.fromPointXY(QgsPointXY(*xy))
    districts = shown_districts(study, study.districts)
    district = next((one.name for one in districts if one.shape.intersects(point)), "")
    district = tr("district {number}").format(number=district) if district.isdigit() else tamed(district)
    return ", ".join(filter(None, (place, district)))


def _from_station(study: Study, xy: np.ndarray) -> str:
    offsets = xy - study.problem.existing.places.reshape(-1, 2)
    if not len(offsets):
        return ""
    metres = np.hypot(*offsets.T)
    nearest = int(metres.argmin())
    name = study.stations.names[nearest]
    station = tr("station {name}").format(name=name) if name.lstrip("#").isdigit() else name
    if metres[nearest] < _BESIDE:
        return tr("beside {station}").format(station=station)
    ways = tr("east,north-east,north,north-west,west,south-west,south,south-east").split(",")
    way = ways[round(math.atan2(*offsets[nearest, ::-1]) / (math.pi / 4)) % 8]
    return tr("{distance} {way} of {station}").format(
        distance=distance(metres[nearest] / 1000), way=way, station=station
    )


def with_label(study: Study, site: int, records: SiteAttributes | None) -> str:
    """A candidate of `records` for the analyst, such as "parcel P17, Mill Road at High St". It may locate a call."""
    label = records.label(site) if records else ""
    place = "" if study.frame is None else place_name(study, study.problem.sites[site], by_station=not label)
    return ", ".join(filter(None, (label, place)))


def whereabouts(view: PlanView, sites: Sequence[int]) -> list[list[str]]:
    """Each new site in words and in coordinates, as a document may give them."""
    study = view.study
    places = view.places(sites)
    decimals = 5 if study.crs.isGeographic() else 0
    moved = sites_on_calls(study, sites)
    found = []
    for at, site in enumerate(sites):
        xy = None if places is None else places[at]
        if site in moved:
            (xy,) = view.frame.points_out(centres_of_squares(study.problem.sites[[site]]), study.crs)
        place = site_name(study, site) if site in moved else with_label(study, site, view.site_records)
        coordinates = "" if xy is None else ", ".join(f"{value:.{decimals}f}" for value in xy)
        if site in moved:
            text = tr("on a point of the demand, in the {side:g} m square around {coordinates}")
            coordinates = text.format(side=SQUARE, coordinates=coordinates)
        found.append(list(filter(None, (place, coordinates))))
    return found
