"""Which of a calibration's models times each goal: that of its calls' classes and its type of vehicle."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from ....ant_siting.calibration.check import has_failed
from ....ant_siting.calibration.choosing import model_of
from ....ant_siting.calibration.saved import MOST_BYTES, Calibration
from ....ant_siting.model import Demand, Stations
from ....ant_siting.parsing import coded
from ....ant_siting.records.runs import Runs
from ....ant_siting.runtime import Job, SitingError, blaming, named, some_of, tr
from ...spec import Spec
from ..goals.goal import Goal
from ..sites.stations import Existing
from .chances import Calibrated
from .setup import TravelSetup


class Models(NamedTuple):
    """That of the run's own times, which is the demand's or its first standard's; and that of each goal with demand."""

    own: Calibration | None
    by_goal: Mapping[Goal, Calibration]

    @property
    def used(self) -> list[Calibration]:
        return [*self.by_goal.values(), *filter(None, [self.own])]


def read_models(spec: Spec, goals: Sequence[Goal], today: Existing) -> Models:
    """From CALIBRATION, if it is given. Refuses one that has none for some goal."""
    data = spec.travel.calibration.read(MOST_BYTES)
    if data is None:
        return Models(None, {})
    saved = Calibration.from_json(data)
    timed = [goal for goal in goals if goal.layers]
    timed.sort(key=lambda goal: not goal.is_judged)
    calls = _calls_by_class(spec, timed[0], today.runs) if timed and timed[0].is_judged else None
    models = {}
    for goal in timed:
        with blaming(goal.table_row):
            classes = _classes(calls, spec.records.classes, (goal if goal.is_judged else timed[0]).call_class)
            models[goal] = model_of(saved, classes, _kinds(goal.objective.vehicle, today.stations))
            if saved.classes is None and len(classes) < len(_classes(calls, "", "")):
                _without_classes(spec, classes)
        if saved.vehicle_type is None and goal.objective.vehicle:
            _warn_of_unknown(tr("types of vehicle"), "CALL_TYPE_FIELD", spec.job)
    return Models(next(iter(models.values()), saved), models)


def _calls_by_class(spec: Spec, goal: Goal, runs: Runs | None) -> Demand | None:
    """A row for each class, with its number of calls in the demand. None if the demand has no classes."""
    features = goal.layers.features if goal.layers else None
    field = features.field(spec.records.class_field) if features else None
    if field is None:
        return None
    names, codes = (
        coded(field.values) if runs is None else (["", *runs.call_class.names], runs.call_class.code[runs.leader] + 1)
    )
    rows = {name: np.array([at]) for at, name in enumerate(names)}
    return Demand(np.zeros((len(names), 2)), np.bincount(codes, minlength=len(names)), classes=rows)


def _classes(calls: Demand | None, chosen: str, own: str) -> dict[str, float]:
    """The calls of each class that is among both the run's `chosen` and a goal's `own`."""
    if calls is None:
        return {}
    with blaming(named("CALL_CLASSES")):
        calls = calls.of(chosen)
    return {name: amount for name, amount in zip(calls.classes, calls.of(own).weight.tolist()) if amount}


def _without_classes(spec: Spec, classes: Mapping[str, float]) -> None:
    """Calls of different classes are driven to differently. Where the demand is counts, its classes are of places."""
    if spec.demand.weight_field:
        _warn_of_unknown(tr("classes of call"), "CALL_CLASS_FIELD", spec.job)
        return
    text = tr(
        "CALIBRATION knows no classes of call, so its times may not be those of {names}. Calibrate again with "
        "CALL_CLASS_FIELD. If its records held just these calls, filter DEMAND to them instead of naming classes."
    )
    raise SitingError(text.format(names=some_of(classes)))


def _kinds(counted: str, stations: Stations) -> list[str]:
    """The types whose model would do, the best first. None if the run knows no types."""
    if counted:
        return [counted]
    kinds = set(stations.fleet.kind)
    if not kinds - {""}:
        return []
    return [*kinds, ""] if len(kinds) == 1 else [""]


def _warn_of_unknown(what: str, key: str, job: Job) -> None:
    text = tr(
        "CALIBRATION knows no {what}, so its one model stands for all that this run names. "
        "Unless its records held just those, calibrate again with {key}."
    )
    job.warn(text.format(what=what, key=named(key)))


def time_by_models(spec: Spec, models: Models, travel: TravelSetup, today: Existing) -> None:
    """Give the goals whose model is not the run's own their timing. Call it once their clocks are set."""
    setups = {id(models.own): travel}
    timings = {}
    told = set()
    for goal, model in models.by_goal.items():
        objective = goal.objective
        if id(model) not in setups:
            setups[id(model)] = travel.by_model(model)
        setup = setups[id(model)]
        with blaming(goal.table_row):
            _check_stations(spec, setup.calibrated, today)
            if setup is not travel:
                key = id(model), objective.row.clock if objective.is_required and objective.row else travel.clock
                if key not in timings:
                    timings[key] = setup.as_timing(key[1], today.stations, today.turnouts)
                objective.timing = timings[key]
                text = tr("'{name}' has the model of {subject}. {verdict}")
                verdict = "" if id(model) in told else model.verdict
                told.add(id(model))
                own = text.format(name=objective.name, subject=model.subject, verdict=verdict)
                travel.description += f" {own.rstrip()}"


def _check_stations(spec: Spec, calibrated: Calibrated | None, today: Existing) -> None:
    """A type's model counts from the stations that have that type, and the run must do so too."""
    if calibrated is None or not (kind := calibrated.saved.vehicle_type):
        return
    fleet = today.stations.fleet
    count = len(today.stations)
    staffed = np.bincount(fleet.site, minlength=count) > 0
    has_type = np.bincount(fleet.site[np.isin(fleet.kind, [kind, ""])], minlength=count) > 0
    if calibrated.saved.without_type is None and (staffed & ~has_type).any():
        text = tr(
            "CALIBRATION did not know which stations have the type {kind}, and counts from all of them. "
            "Calibrate again with a FLEET that gives their stations, or with CALL_SIGN_FIELD or STATION_FIELD if "
            "those show them."
        )
        raise SitingError(text.format(kind=kind))
    if not spec.stations.fleet and (lacking := has_type & calibrated.lacked_type(today.stations.places)).any():
        text = tr(
            "CALIBRATION is of the type {kind}, which these stations did not have: {names}. "
            "Give FLEET and VEHICLE_TYPE, so that only the stations with that type count."
        )
        raise SitingError(text.format(kind=kind, names=some_of(compress(today.attributes.names, lacking))))


def repeat_warnings(models: Models, job: Job) -> None:
    """Those of the calibration's own run, unless this one has given them too. One model's names its standards."""
    for text in (text for model in models.used for text in model.warnings if text not in job.warnings):
        said = tr("From the making of CALIBRATION: {warning}")
        if not all(text in model.warnings for model in models.used):
            said = tr("From the making of CALIBRATION, for {names} alone: {warning}")
        job.warn(
            said.format(warning=text, names=_timed_by(models, [one for one in models.used if text in one.warnings]))
        )
    if failed := [model for model in models.used if has_failed(model.verdict)]:
        said = tr("The model of the times failed its check against the records, so do not rely on these figures.")
        if len(failed) < len(models.used):
            said = tr("The model of the times for {names} failed its check, so do not rely on that part of the gain.")
        job.caution(said.format(names=_timed_by(models, failed)))


def _timed_by(models: Models, some: Sequence[Calibration]) -> str:
    goals = (goal for goal, model in models.by_goal.items() if any(model is one for one in some))
    return some_of(f"'{goal.objective.name}'" for goal in goals)
