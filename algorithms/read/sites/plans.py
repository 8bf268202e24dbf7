"""The plans that the user gives to be evaluated."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle, islice

import numpy as np

from ....ant_siting.geometry import SpatialIndex
from ....ant_siting.model import Plan, Vehicle
from ....ant_siting.prepare import Field, as_text
from ....ant_siting.prepare.fleet import as_vehicles
from ....ant_siting.prepare.stations import SAME_STATION_METRES, vehicle_counts
from ....ant_siting.runtime import SitingError, some_of, tr
from ....ant_siting.studies.evaluation import on_scale_of_search
from ...gis import POINT, POLYGON, read_features
from ...run import Inputs
from ...view.study import Study
from .candidates import read_candidates, read_places
from .records import records

_SAME_SITE_METRES = 0.5
_VEHICLE_KEYS = ("PROPOSED_UNITS_FIELD", "PROPOSED_TYPES_FIELD")


def read_plans(inputs: Inputs, study: Study) -> dict[str, Plan]:
    """By name; without PLAN_FIELD there is one, named "". The study's candidates are PROPOSED."""
    proposed, closed = study.candidates, _closed(inputs, study)
    if not len(study.problem.sites):
        raise SitingError(tr("There are no stations to evaluate. Give EXISTING, PROPOSED or both."))
    field, vehicles = inputs.text("PLAN_FIELD"), _vehicles(inputs, study)

    def plan_of(new: Sequence[int]) -> Plan:
        return Plan(tuple(new), closed, new_vehicles=tuple(vehicles[site] for site in new if vehicles))

    if field and not inputs.given("PROPOSED"):
        raise SitingError(tr("PLAN_FIELD is given without PROPOSED. Give the layer of proposed sites, or clear it."))
    if not field or proposed is None or not proposed.names:
        return {"": plan_of(range(len(study.problem.candidates)))}
    layer = inputs.required_layer("PROPOSED")
    column = layer.field_index(field, "PLAN_FIELD")
    sites: dict[str, list[int]] = {}
    for site, attributes in enumerate(proposed.attributes):
        sites.setdefault(as_text(attributes[column]), []).append(site)
    if "" in sites:
        text = tr(
            "PLAN_FIELD: '{field}' is empty in {count} site(s) of {layer}. "
            "Name each site's plan, and repeat a site for every plan that has it."
        )
        raise SitingError(text.format(field=field, count=len(sites[""]), layer=layer))
    return {name: plan_of(new) for name, new in sorted(sites.items(), key=lambda plan: _in_order(plan[0]))}


def _vehicles(inputs: Inputs, study: Study) -> list[tuple[Vehicle, ...]]:
    """Of each proposed site; nothing if all are as a new station."""
    usual, names = study.problem.new_vehicles, {key: inputs.text(key) for key in _VEHICLE_KEYS if inputs.text(key)}
    if not names and study.candidates and {"redundant", "vehicles"} <= set(study.candidates.fields.names()):
        names = {"PROPOSED_TYPES_FIELD": "vehicles"}
        inputs.job.info(tr("PROPOSED comes from a search, so its sites have what its field 'vehicles' lists."))
    keys = list(names)
    if len(keys) > 1 or (study.problem.rations and len(study.problem.candidates) and keys != [_VEHICLE_KEYS[1]]):
        text = tr(
            "Say which vehicles each proposed site has with PROPOSED_TYPES_FIELD, and clear PROPOSED_UNITS_FIELD."
        )
        raise SitingError(text)
    if not keys:
        return []
    layer, name = inputs.required_layer("PROPOSED"), names[keys[0]]
    at, rows = layer.field_index(name, keys[0]), study.candidates.attributes if study.candidates else []
    field = Field([row[at] for row in rows], layer.naming(name, keys[0]))
    if keys[0] == "PROPOSED_UNITS_FIELD":
        return [tuple(islice(cycle(usual), count)) for count in vehicle_counts(field, inputs.job, len(usual))]
    crew, given = inputs.integer("CREW"), map(as_text, field.values)
    standing = tuple(one for one in usual if one.stations is None)
    vehicles = [() if text == "0" else as_vehicles(text, crew, field.where) or standing for text in given]
    known = {"", *study.problem.existing.fleet.kind, *(one.kind for one in usual)}
    if unknown := some_of(sorted({one.kind for each in vehicles for one in each} - known)):
        inputs.job.warn(
            tr("{field} names types that nothing else does: {names}.").format(field=field.where, names=unknown)
        )
    return vehicles


def _in_order(name: str) -> str:
    """Plan 2 comes before plan 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold())


def _closed(inputs: Inputs, study: Study) -> tuple[int, ...]:
    """The existing stations that CLOSED stands on."""
    layer, job, stations = inputs.layer("CLOSED"), inputs.job, study.problem.existing.places
    if layer is None or study.frame is None:
        return ()
    if not len(stations):
        raise SitingError(tr("CLOSED is given, but there is no station to close. Give today's stations as EXISTING."))
    features = read_features(layer, study.frame, job, (POINT, POLYGON), may_be_empty=True)
    xy, feature = features.places(job)
    nearest, metres = (found[:, 0] for found in SpatialIndex(stations).nearest(xy, 1, job))
    reach = 2 * SAME_STATION_METRES  # a station stands for records on both sides of it
    if (metres > reach).any():
        raise SitingError(
            tr(
                "{layer}: feature(s) {ids} lie more than {metres} m from any station of EXISTING. "
                "Select the stations to close in that layer, and save them as CLOSED."
            ).format(layer=layer, ids=some_of(map(str, features.ids[feature[metres > reach]])), metres=reach)
        )
    return tuple(np.unique(nearest).tolist())


def as_in_a_search(inputs: Inputs, study: Study, plans: Sequence[Plan], alternatives: bool) -> Study:
    """With a search's scale of levels, and after PROPOSED its candidates. The study's records become theirs."""
    frame, problem, job = study.frame, study.problem, inputs.job
    scaled_by = [one.name for one in problem.objectives if one.scaled_by_candidates or problem.scale == "alone"]
    changes = len(problem.candidates) or plans[0].closed
    if (
        frame is None
        or study.travel is None
        or study.site_grid is None
        or not (changes and (scaled_by or alternatives))
    ):
        return study
    places = read_places(inputs, "CANDIDATES", frame)
    others = read_candidates(inputs, frame, study.area, study.site_grid, study.travel, places)
    offered = others.xy if len(others.xy) else problem.candidates
    metres = SpatialIndex(problem.candidates).nearest(offered, 1, job)[1][:, 0]
    if not len(others.xy):
        text = tr(
            "Without AREA or CANDIDATES there are no other sites to compare with: there are no alternatives, and "
            "the level of a time takes all of PROPOSED together as the best possible."
        )
        job.warn(text)
    elif scaled_by and places is None and (SpatialIndex(offered).nearest(problem.candidates, 1, job)[1] > 1).any():
        text = tr(
            "The level of '{name}', and so λ, runs up to the best that the grid's sites allow. PROPOSED is not on "
            "that grid: if it comes from a search, give that search's CANDIDATES for the same λ."
        )
        job.warn(text.format(name=scaled_by[0]))
    problem = on_scale_of_search(problem, offered, plans, job) if scaled_by else problem
    if not len(others.xy):
        return replace(study, problem=problem)
    others = others.take(metres > _SAME_SITE_METRES)
    problem = replace(problem, candidates=np.vstack([problem.candidates, others.xy]))
    if others.features is None or others.feature is None:
        return replace(study, problem=problem, candidates=None)
    listed = records(others.features, others.feature.tolist(), frame.points_out(problem.candidates, study.crs))
    count = len(study.problem.candidates)
    blank: list[object] = [None] * len(listed.fields)
    listed = replace(listed, attributes=[blank] * count + listed.attributes, names=[""] * count + listed.names)
    return replace(study, problem=problem, candidates=listed)
