"""Stations that a calibration's records show but EXISTING lacks. They count as today's: no plan is paid for them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import compress

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ....ant_siting.calibration.saved import Calibration
from ....ant_siting.geometry import lengths
from ....ant_siting.model import Fleet, Stations
from ....ant_siting.runtime import SitingError, tr
from ...gis import Frame
from ...spec import Spec
from .fleet import with_fleet
from .stations import Existing, unlisted_names


def announce(spec: Spec, frame: Frame, places: np.ndarray, stations: np.ndarray, names: Sequence[str]) -> list[str]:
    """Warn of where the unlisted stations seem to be, and give their names. The `stations` are the listed ones."""
    if len(places):
        text = tr(
            "Each counts as one of today's, with one vehicle, so no plan is credited for building it. Add them to "
            "EXISTING at their true places and calibrate again. If there are none, set MISSING_STATIONS to none there."
        )
        spec.job.warn(f"{_where(spec, frame, places, stations, names)} {text}")
        spec.job.caution(tr("A station marked 'Unlisted' was placed by estimate, from the recorded times."))
    return unlisted_names(len(places))


def refuse(
    spec: Spec, frame: Frame, stations: np.ndarray, names: Sequence[str], places: np.ndarray, is_sure: np.ndarray
) -> None:
    """Ask the user, as a false station would hide a need, and an overlooked one be paid for twice."""
    doubtful = ", ".join(compress(unlisted_names(len(places)), ~is_sure))
    text = tr(
        "For {doubtful}, quick roads or a standby post could explain the times too. Add the real stations to EXISTING "
        "and set MISSING_STATIONS to none. If all are real, you can set it to count instead."
    )
    raise SitingError(f"{_where(spec, frame, places, stations, names)} {text.format(doubtful=doubtful)}")


def _where(spec: Spec, frame: Frame, places: np.ndarray, stations: np.ndarray, names: Sequence[str]) -> str:
    crs = spec.stations.existing.require().source.sourceCrs()
    digits = 4 if crs.isGeographic() else 0
    where = []
    for name, place, (x, y) in zip(unlisted_names(len(places)), places, frame.points_out(places, crs).tolist()):
        km = lengths(stations, place[None]) / 1000
        text = tr("{name} near {x:.{digits}f}, {y:.{digits}f} ({km:.1f} km from {station})")
        where.append(text.format(name=name, x=x, y=y, digits=digits, km=km.min(), station=names[km.argmin()]))
    text = tr(
        "The records show {count} station(s) that seem to be missing from EXISTING: {where}, in that layer's "
        "coordinates."
    )
    return text.format(count=len(places), where="; ".join(where))


def with_unlisted(
    spec: Spec, today: Existing, models: Sequence[Calibration], frame: Frame, crs: QgsCoordinateReferenceSystem
) -> Existing:
    """With those of these models, unless EXISTING now has a station there. They stay put. `crs` is the outputs'."""
    stations, listed = today.stations, len(today.stations)
    kinds = Counter(stations.fleet.kind)
    places, vehicles = stations.places, set()
    for model in (model for model in models if len(model.unlisted) and kinds):
        kind = str(model.vehicle_type if model.vehicle_type in kinds else kinds.most_common(1)[0][0])
        own = frame.points_in(model.unlisted[:, :2].copy(), QgsCoordinateReferenceSystem.fromWkt(model.crs))
        for place, same in zip(own, model.unlisted[:, 2]):
            if frame.near(place, place):
                if lengths(places, place[None]).min() > same:
                    places = np.vstack([places, place])
                vehicles.add((int(lengths(places, place[None]).argmin()), kind))
    count = len(places) - listed
    names, table = unlisted_names(count), today.at_unlisted
    fleets = [stations.fleet]
    if table and table.station.values:
        given = with_fleet(spec, Stations(places[listed:]), [[name] for name in names], table).fleet
        fleets.append(given._replace(site=given.site + listed))
    if not count:
        return today
    told = {*table.mentions.names, *(table.places or ())} if table else set()  # OUTPUT_FLEET may have emptied one
    assumed = sorted(one for one in vehicles if one[0] >= listed and names[one[0] - listed] not in told)
    fleets.append(Fleet.of([site for site, _ in assumed], [kind for _, kind in assumed], spec.stations.crew))
    fleet = Fleet(*map(np.concatenate, zip(*fleets)))
    known = today.attributes
    unknown = np.full(count, np.nan)
    return today._replace(
        stations=Stations(
            places,
            fixed=np.r_[stations.fixed, [True] * count],
            fleet=fleet,
            hours=stations.hours,
            aid=np.r_[stations.aid, [False] * count],
        ),
        attributes=known.joined_by(
            announce(spec, frame, places[listed:], stations.places, known.names), frame.points_out(places[listed:], crs)
        ),
        turnouts=np.r_[today.turnouts, unknown],
        capacities=np.r_[today.capacities, unknown],
    )
