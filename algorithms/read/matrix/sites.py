"""The sites of a travel table, matched by id to the parameters and the layer that name them."""

from __future__ import annotations

import re

import numpy as np

from ....ant_siting.parsing import as_flags, as_list
from ....ant_siting.parsing.ids import joined
from ....ant_siting.runtime import SitingError, named, some_of, tr
from ...gis import EVERY_FIELD, POINT, POLYGON, load, typed_ids
from ...host import Text
from ...spec import Spec
from ..sites.attributes import SiteAttributes


def named_sites(spec: Spec, listed: Text, ids: list[str]) -> np.ndarray:
    """Which of the table's sites a list of ids names."""
    text = listed.strip()
    return np.isin(np.arange(len(ids)), _found(spec, listed.key, [text] if text in ids else as_list(text), ids))


def read_units(spec: Spec, ids: list[str], existing: np.ndarray) -> np.ndarray:
    """The number of vehicles at each site, by EXISTING_UNITS."""
    units = np.ones(len(ids), np.int64)
    names, counts = [], []
    for entry in as_list(spec.matrix.existing_units):
        match = re.fullmatch(r"(.+?)\s*=\s*(\d{1,3})", entry)
        if match is None:
            text = tr("EXISTING_UNITS holds '{entry}'. Write each station's id and its vehicles, as in 03=2,07=3.")
            raise SitingError(text.format(entry=entry))
        names.append(match[1])
        counts.append(int(match[2]))
    for name, site, count in zip(names, _found(spec, "EXISTING_UNITS", names, ids), counts):
        if not existing[site]:
            text = tr("EXISTING_UNITS names '{name}', which is no existing station. Add it to EXISTING_IDS.")
            raise SitingError(text.format(name=name))
        units[site] = count
    return units


def _found(spec: Spec, key: str, names: list[str], ids: list[str]) -> np.ndarray:
    if not names:
        return np.empty(0, np.int64)
    found = joined(names, ids, named(key), named("MATRIX"), spec.job)
    if (found < 0).any():
        text = tr("{key} names '{name}', which is no site of MATRIX. Its sites are {ids}.")
        raise SitingError(text.format(key=named(key), name=names[found.argmin()], ids=some_of(ids, 5)))
    return found


def read_sites(spec: Spec, ids: list[str], site_field: str) -> tuple[SiteAttributes, np.ndarray]:
    """Each site of the table, with its feature of CANDIDATES if it has one; and which are marked as existing."""
    layer = spec.sites.candidates.get()
    job = spec.job
    feature = np.full(len(ids), -1, np.int64)
    existing = np.zeros(len(ids), bool)
    if layer is None:
        return SiteAttributes(ids, feature), existing
    id_field = Text(spec.sites.id_field or site_field, spec.sites.id_field.key)
    if not id_field:
        text = tr("CANDIDATE_ID_FIELD is empty. Choose the field of {layer} that holds the table's headings: {ids}.")
        raise SitingError(text.format(layer=layer, ids=some_of(ids, 3)))
    features = load(layer, job, (POINT, POLYGON), EVERY_FIELD)
    names, field = typed_ids(features, id_field, job), features.column(id_field).where
    site = joined(names, ids, field, named("MATRIX"), job)
    matched = np.flatnonzero(site >= 0)
    if not len(matched):
        text = tr("{field} holds {names}, but the sites of MATRIX are {ids}. Choose the field with the same ids.")
        raise SitingError(text.format(field=field, names=some_of(names, 3), ids=some_of(ids, 3)))
    count = np.bincount(site[matched], minlength=len(ids))
    if count.max() > 1:
        text = tr("{field} holds '{name}' more than once. Keep one feature for each site.")
        raise SitingError(text.format(field=field, name=ids[count.argmax()]))
    if marks := features.field(spec.matrix.existing_field):
        is_station = as_flags(*marks)
        if lost := [names[at] or "NULL" for at in np.flatnonzero(is_station & (site < 0))]:
            text = tr(
                "{layer}: these existing stations have no row in MATRIX: {names}. Add their costs, write their ids as "
                "the table does, or unmark them in EXISTING_FIELD."
            )
            raise SitingError(text.format(layer=layer, names=some_of(lost)))
        existing[site[matched]] = is_station[matched]
    if len(matched) < len(names):
        text = tr("{layer}: these have no row in MATRIX and are left out: {names}.")
        job.warn(text.format(layer=layer, names=some_of(name or "NULL" for name, at in zip(names, site) if at < 0)))
    if not count.all():
        text = tr("MATRIX: these sites are not in {layer} and cannot be chosen: {names}.")
        job.warn(text.format(layer=layer, names=some_of(ids[at] for at in np.flatnonzero(count == 0))))
    xy, owner = features.places(job)
    places = np.full((len(ids), 2), np.nan)
    places[site[matched]] = xy[np.searchsorted(owner, matched)]
    feature[site[matched]] = matched
    return SiteAttributes(ids, feature, features, places), existing
