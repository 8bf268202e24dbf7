"""A calibration from layers: by a fit to incidents, or by the rule that routes are just reached in time."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ....ant_siting.calibration.blends import Column
from ....ant_siting.calibration.check import FEWEST_TO_CHECK
from ....ant_siting.calibration.fitting import Fitted
from ....ant_siting.calibration.groups import Fitter, asked_for, on_offer
from ....ant_siting.calibration.travel_settings import (
    QUANTILES,
    GivenSettings,
    TravelSettings,
    by_fit,
    by_rule,
)
from ....ant_siting.model.standard import RECORDED_CLOCKS, Standard
from ....ant_siting.outcome.groups import district_groups
from ....ant_siting.outcome.recorded import RecordedOutcome, hour_grouping, numbered_grouping
from ....ant_siting.records.incidents import incidents_of
from ....ant_siting.records.runs import Runs
from ....ant_siting.runtime import SitingError, blaming, named, tr
from ...gis import LINE, read_features
from ...host import Text
from ...spec import Spec
from ...spec.export_fields import export_fields
from ..goals.standards import read_standards
from ..ground import read_districts
from ..sites.unlisted import announce, refuse
from ..travel import TravelSetup, read_travel
from .incidents import Records, read_records, read_station_records


class Learning(NamedTuple):
    """What was learnt from a dispatch export."""

    fitted: Fitted
    outcome: RecordedOutcome
    rounding: str
    station_names: list[str]


class CalibrationView(NamedTuple):
    """The four numbers, and whatever else the records gave."""

    settings: TravelSettings
    learning: Learning | None = None  # None under the rule, which has no records


def calibrate(spec: Spec) -> CalibrationView:
    """From INCIDENTS if they are given, and else from ROUTES."""
    job, records = spec.job, spec.records
    if not (records.incidents or spec.aims.routes):
        text = tr("There is nothing to calibrate on. Give INCIDENTS with their times, or ROUTES with STANDARD_MINUTES.")
        raise SitingError(text)
    if not records.incidents:
        frame, stations, names, turnouts, _ = read_station_records(spec)
        if not np.isnan(turnouts).all():
            text = tr("ROUTES calibrates with one readiness for all. Clear STATION_READY_FIELD, or give INCIDENTS.")
            raise SitingError(text)
        routes = read_features(spec.aims.routes.require(), frame, job, (LINE,))
        given = _given(spec, read_travel(spec, frame, stations), stations, names)
        return CalibrationView(by_rule(given, routes.lines, job))
    of_keys = list(job.warnings)  # such as an input that has no effect, which is no fault of the model
    unchosen = _unchosen(spec)
    read = read_records(spec, list(unchosen.values()))
    runs, frame, stations, names = read.runs, read.frame, read.stations, read.names
    standards = _standards(spec, runs, unchosen)
    choice = records.classes, spec.demand.vehicle_type
    asked = asked_for(runs, *choice, standards)
    first = next(iter(asked))
    with blaming(asked[first]):
        incidents = incidents_of(runs, job, ",".join(first.classes), first.vehicle_type)
    places = incidents.places
    before = len(job.warnings)
    districts = read_districts(spec, frame)
    travel = read_travel(spec, frame, stations)
    given = _given(spec, travel, stations, names)
    of_layers = job.warnings[before:]  # which a later run finds for itself, if they still hold
    given = given._replace(standard_minutes=_target(spec, standards, incidents.from_call))
    given = given._replace(seeks_unlisted=records.missing_stations != "none")
    if records.missing_stations == "auto" and (spec.wants("OUTPUT_CALIBRATION") or spec.wants("OUTPUT_STUDY")):
        given = given._replace(in_doubt=partial(refuse, spec, frame, stations, names))
    crs = frame.crs.toWkt(frame.crs.WktVariant.WKT_PREFERRED)
    fitter = Fitter(runs, given, travel.unobstructed, read.turnouts, crs, _columns(spec, read, unchosen))
    job.phase("fitting")
    settings = by_fit(fitter.given_for(first), names, incidents, QUANTILES[records.fit_to], job)
    job.progress(0.3)
    ready = settings.values["ready_minutes"]
    fitted = fitter.fit(first, incidents, ready, job)
    offered = on_offer(runs, *choice, list(asked), min(FEWEST_TO_CHECK, len(places)))
    further = {group: where for group, where in asked.items() if group != first} | dict.fromkeys(offered, "")
    others = fitter.others(fitted, further, ready, job)
    shared = [text for text in job.warnings if text not in (*of_keys, *of_layers)]
    model, *others = (replace(one, warnings=(*shared, *one.warnings)) for one in (fitted.calibration, *others))
    fitted = fitted._replace(calibration=replace(model, others=tuple(others)))
    for text in model.warnings:
        job.warn(text)
    names = names + announce(spec, frame, model.unlisted[:, :2], stations, names)
    for one, where in zip(others, list(asked.values())[1:]):
        for text in one.warnings[len(shared) :]:
            job.warn(f"{where}: {text}")
    for remark in settings.fit.remarks if settings.fit else ():  # which no run with the file needs to hear
        job.warn(remark)
    station = incidents.station_or(fitted.nearest()) if (incidents.station < 0).any() else incidents.station
    groupings = {
        "station": numbered_grouping("station", station, names),
        "district": lambda calls: (
            district_groups(districts.features.rings, districts.names, calls, job) if districts else []
        ),
        "hour": hour_grouping(incidents.hour),
    }
    outcome = RecordedOutcome(places, incidents.parts, groupings)
    return CalibrationView(settings, Learning(fitted, outcome, incidents.rounding, names))


def _unchosen(spec: Spec) -> dict[str, Text]:
    """By its key, the export's plain column of classes or of types, where that key is empty."""
    fields = spec.records.class_field, spec.records.type_field
    empty = [field.key for field in fields if not field]
    found = export_fields(spec.records.incidents.require(), spec.job) if empty else {}
    return {key: Text(found[key], key) for key in empty if key in found and found[key] not in fields}


def _standards(spec: Spec, runs: Runs, unchosen: Mapping[str, Text]) -> dict[str, Standard]:
    """The rows that need a model. Records that tell no classes or no types give one for all."""
    rows = {}
    if spec.standards.table or spec.standards.published:
        rows = read_standards(spec, lambda: runs.call_class.names)
    rows = {where: row for where, row in rows.items() if row.clock not in RECORDED_CLOCKS}
    is_typed = spec.demand.vehicle_type or any(row.vehicle_type for row in rows.values())
    lacking = {
        "CALL_CLASS_FIELD": not runs.call_class.names and any(row.call_class for row in rows.values()),
        "CALL_TYPE_FIELD": not runs.kind.names and is_typed,
    }
    for key in filter(lacking.get, lacking):
        text = tr("Only some classes or types are to count, but without {key} the rows cannot be told apart.")
        text = text.format(key=named(key))
        if key in unchosen:
            raise SitingError(f"{text} " + tr("Choose '{field}' there.").format(field=unchosen[key]))
        spec.job.warn(f"{text} " + tr("All are fitted as one."))
    return rows


def _target(spec: Spec, standards: Mapping[str, Standard], from_call: bool) -> float:
    """STANDARD_MINUTES, or else those of the first standard, if it counts what the calibration does."""
    clock = "travel" if spec.travel.time_basis == "travel" else "call" if from_call else "alarm"
    first = next(iter(standards.values()), None)
    if first and first.clock == clock and "STANDARD_MINUTES" not in spec.changed:
        return first.minutes
    return spec.question.standard_minutes


def _columns(spec: Spec, read: Records, unchosen: Mapping[str, Text]) -> list[Column]:
    """The classes and the types, whether their keys were given or not."""
    records = spec.records
    columns = []
    for field, labels, choice, what in (
        (records.class_field, read.runs.call_class, "CALL_CLASSES", "classes"),
        (records.type_field, read.runs.kind, "VEHICLE_TYPE", "types"),
    ):
        if labels.names:
            remedy = tr("Choose by {choice}.").format(choice=named(choice))
            columns.append(Column(field or records.call_sign_field, labels, remedy))
        elif heading := unchosen.get(field.key):
            remedy = tr("Give it as {key}, and choose by {choice}.").format(key=named(field.key), choice=named(choice))
            columns.append(Column(heading, read.further[heading], remedy, what))
    return columns


def _given(spec: Spec, travel: TravelSetup, stations: np.ndarray, names: list[str]) -> GivenSettings:
    travel.check_stations(stations, names)
    minutes = spec.travel.ready_minutes, spec.travel.start_minutes, spec.travel.minutes_per_km
    return GivenSettings(stations, travel.model, travel.kind, travel.basis, *minutes, spec.question.standard_minutes)
