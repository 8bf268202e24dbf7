"""What the user's layers say of each site, to name it and to carry through to the outputs."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np
from qgis.core import QgsFields, QgsPointXY

from ....ant_siting.parsing import Field, as_text, as_texts, positions
from ....ant_siting.parsing.amounts import amounts
from ....ant_siting.parsing.station_names import Mentions, as_called, names_in_use
from ....ant_siting.runtime import Job, tr
from ...gis import Features
from ...host import Text
from ..field_names import holds_parcels, likely_field

_ON_POINT_METRES = 1.0


@dataclass(frozen=True, eq=False)
class SiteAttributes:
    """Of the stations, or of the candidates, in the Problem's order."""

    names: list[str]  # from the id field; else the feature's id
    feature: np.ndarray  # each site's position among `features`, or -1
    features: Features | None = None  # with every field
    places: np.ndarray | None = None  # in the CRS of the outputs
    is_numbered: bool = False  # no field was chosen to name them, so another table may call them by any
    label_field: str = ""
    beneath: Mapping[int, str] | None = None  # for proposed sites, the labels of the candidates that they stand on

    @property
    def fields(self) -> QgsFields:
        return QgsFields() if self.features is None else self.features.layer.source.fields()

    @cached_property
    def attributes(self) -> list[list[Any]]:
        """Each site's cells, in the order of `fields`. NULL is None."""
        columns = [] if self.features is None else self.features.columns.values()
        return [[None if at < 0 else column[at] for column in columns] for at in self.feature.tolist()]

    def take(self, sites: Sequence[int] | np.ndarray) -> SiteAttributes:
        """Those of some sites, by their positions."""
        places = None if self.places is None else self.places[sites]
        return replace(self, names=[self.names[at] for at in sites], feature=self.feature[sites], places=places)

    def joined_by(self, names: Sequence[str], places: np.ndarray) -> SiteAttributes:
        """With further stations, which the layer lacks."""
        feature = np.r_[self.feature, np.full(len(names), -1)]
        places = np.vstack([cast("np.ndarray", self.places), places])
        return replace(self, names=[*self.names, *_apart_from(self.names, names)], feature=feature, places=places)

    def amounts(self, name: Text) -> np.ndarray:
        """A field of costs or capacities. NaN where it is empty, and throughout if there is no such field."""
        if not name or self.features is None or self.features.layer.find(name) < 0:
            return np.full(len(self.names), np.nan)
        values, where = self.features.column(name)
        return amounts(Field([None if at < 0 else values[at] for at in self.feature.tolist()], where))

    def labelled(self, chosen: Text, taken: Collection[str] = ()) -> SiteAttributes:
        """By the `chosen` field, or else by a likely one that is not `taken` for something else."""
        names = self.fields.names()
        if chosen and self.features is not None:
            return replace(self, label_field=names[self.features.layer.field_index(chosen, chosen.key)])
        taken = set(map(str.lower, taken))
        return replace(self, label_field=likely_field([name for name in names if name.lower() not in taken]))

    def label(self, site: int) -> str:
        """A new site in words, such as "parcel P17". Empty if nothing is known of a proposed one."""
        name = ""
        if self.label_field and self.features is not None and self.feature[site] >= 0:
            name = as_text(self.features.columns[self.fields.lookupField(self.label_field)][self.feature[site]])
        if name and holds_parcels(self.label_field):
            return tr("parcel {id}").format(id=name)
        if name:
            return f"{self.label_field} {name}" if name.isdigit() else name
        if self.beneath is not None:
            return self.beneath.get(site, "")
        return tr("candidate {name}").format(name=self.names[site])


def attributes_of(
    features: Features, feature: np.ndarray, places: np.ndarray, name: Text | None = None
) -> SiteAttributes:
    """Of sites at `places`, each of which is one `feature`. The field `name` names them, if there is one."""
    texts = as_texts(features.column(name).values) if name else [""] * len(features)
    names = _or_ids([texts[at] for at in feature.tolist()], features.ids[feature])
    return SiteAttributes(names, feature, features, places, is_numbered=not name)


def named_as_in(stations: SiteAttributes, mentions: Mentions, station: np.ndarray | None = None) -> list[str]:
    """The stations' names as another table has them. `station` is each record's, where several make one."""
    listed = np.count_nonzero(stations.feature >= 0)
    if 0 < listed < len(stations.names) and (stations.feature[:listed] >= 0).all():  # the others came `joined_by`
        own = named_as_in(stations.take(np.arange(listed)), mentions, None if station is None else station[:listed])
        left = [name for name, at in zip(mentions.names, positions(mentions.names, own)) if at < 0]
        return own + _apart_from(own, as_called(stations.names[listed:], left))
    if stations.features is None or not (stations.is_numbered and mentions.names):
        return as_called(stations.names, mentions.names)
    ids = stations.features.ids[stations.feature]
    origin = stations.features.layer.origin
    fields = {
        name: [as_text(row[at]) for row in stations.attributes] for at, name in enumerate(stations.fields.names())
    }
    by_line = origin is not None and origin.providerType() == "delimitedtext"
    station = np.arange(len(ids)) if station is None else station
    return _or_ids(names_in_use(fields, ids.tolist(), station, mentions, by_line=by_line), ids)


def _apart_from(own: Sequence[str], others: Sequence[str]) -> list[str]:
    """A neighbour may have a Station 1 too."""
    taken = positions(others, own) >= 0
    return [tr("Aid {name}").format(name=name) if clash else name for name, clash in zip(others, taken)]


def _or_ids(names: list[str], ids: np.ndarray) -> list[str]:
    """A feature with no name goes by its id, which must not pass for a station's number."""
    mark = "#" if any(map(str.isdigit, names)) else ""
    return [name or f"{mark}{number}" for name, number in zip(names, ids.tolist())]


def features_beneath(xy: np.ndarray, candidates: Features, job: Job) -> dict[int, int]:
    """By position among `xy`, that of the candidate that is there, for those that have one."""
    low, high = candidates.rings.boxes(len(candidates))
    found = {}
    for site in job.each(range(len(xy))):
        around = np.flatnonzero(((low <= xy[site]) & (xy[site] <= high)).all(axis=1)).tolist()
        point = QgsPointXY(*xy[site].tolist())
        there = [at for at in around if candidates.polygon(at).contains(point)]
        near = np.abs(candidates.points.xy - xy[site]).max(axis=1) <= _ON_POINT_METRES
        there += candidates.points.owner[near].tolist()
        if there:
            found[site] = there[0]
    return found


def labels_beneath(xy: np.ndarray, candidates: Features, id_field: Text, job: Job) -> dict[int, str]:
    """The labels of the `features_beneath`. The user knows a proposed site by its parcel."""
    found = features_beneath(xy, candidates, job)
    parcels = attributes_of(candidates, np.array(list(found.values()), np.int64), xy[list(found)]).labelled(id_field)
    return {site: parcels.label(at) for at, site in enumerate(found)}
