"""The calls of a simulation: from the demand's weights and a rate, or from its rows as a dispatch export."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....ant_siting.model import Plan
from ....ant_siting.model.fleet import as_kind
from ....ant_siting.records.care import Care, care_of
from ....ant_siting.records.labels import Labels
from ....ant_siting.records.runs import Runs
from ....ant_siting.runtime import SitingError, named, some_of, tr
from ....ant_siting.simulation.calls import Calls, as_profile, call_sizes, call_types, calls_at
from ....ant_siting.simulation.replay import Asked, recorded_calls, with_busy_times
from ....ant_siting.simulation.service import Service
from ...spec import Spec
from ..study import Study
from .export import care_fields
from .fleet import only_type

_LEAST_GROWTH = 0.5  # below it, a rise was written for the factor


def check_calls(spec: Spec) -> None:
    """Refuse a simulation that lacks the calls' places, rate or length, before any layer is read."""
    calls, records = spec.calls, spec.records
    if not (spec.demand.layer or spec.demand.raster):
        raise SitingError(tr("Calls need a place. Give DEMAND or DEMAND_RASTER; for even calls, the area as DEMAND."))
    if calls.per_hour is None and not (records.received_field or records.dispatched_field):
        raise SitingError(tr("It is not known how often calls come. Give CALLS_PER_HOUR, or RECEIVED_FIELD."))
    if calls.per_hour == 0:
        raise SitingError(tr("CALLS_PER_HOUR is 0, so there is nothing to simulate. Give the mean rate of calls."))
    if calls.growth < _LEAST_GROWTH:
        raise SitingError(tr("GROWTH is a factor of 0.5 or more. Write a fifth more calls as 1.2."))
    has_parts = records.scene_field or spec.ambulances.scene_minutes is not None
    if calls.service_minutes is None and not (records.cleared_field or has_parts):
        text = tr(
            "It is not known how long a call keeps a vehicle. Give SERVICE_MINUTES or CLEARED_FIELD, or else "
            "SCENE_MINUTES or SCENE_FIELD."
        )
        raise SitingError(text)


def read_calls(spec: Spec, study: Study) -> Calls:
    """`check_calls` must have passed. The demand's layer is not read again."""
    source = next(one for one in study.sources.values() if one.kind == "demand")
    features, weight = source.features, (source.demand.whole or source.demand).weight
    usual = as_kind(spec.demand.vehicle_type)
    profile = as_profile(spec.calls.profile, named(spec.calls.profile.key)) if spec.calls.profile else None
    runs, units = source.runs, features.field(spec.calls.units_field) if features else None
    if runs is None or source.feature_of_row is None:
        rate = (spec.calls.per_hour or 0.0) * (1.0 if profile is None else profile)
        kinds = features.field(spec.records.type_field) if features else None
        vehicles = source.by_row(call_sizes(units), 1) if units else 1
        kind = source.by_row(call_types(kinds, usual), usual) if kinds else usual
        if features is None:
            return calls_at(weight, rate, kind, vehicles)
        names, code = Labels.of(features.field(spec.records.class_field), len(features))
        fields = care_fields(spec, features)
        given = care_of(fields, {}, spec.records.time_unit, spec.job) if fields else None
        care = given and Care(*(source.by_row(one, np.nan) for one in given))
        classes = Labels(names, source.by_row(code, -1))
        return calls_at(weight, rate, kind, vehicles, call_class=classes, care=_usable(spec, care))
    if spec.calls.arrivals == "replay" and np.isnan(runs.opening.seconds).all():
        runs.opening.require_hours(tr("a replay, though not for random calls"))
    # The demand has each call once, and the table of runs all its vehicles.
    incident = runs.incident[source.feature_of_row]
    row = np.full(len(runs.leader), -1, np.int64)
    row[incident] = np.arange(len(incident))
    weight = np.bincount(incident, weight, len(runs.leader))[runs.incident]
    sizes = call_sizes(units) if units else np.ones(len(weight), np.int64)
    clock = _clock(spec, study, list(runs.stamps))
    asked, care = _asked(spec, study, runs), _usable(spec, runs.care)
    calls = recorded_calls(runs, row[runs.incident], weight, sizes, clock, spec.job, asked, care)
    if calls.recorded and calls.recorded.station is not None:
        station = np.append(study.station_of_record, -1)[calls.recorded.station]
        calls = replace(calls, recorded=calls.recorded._replace(station=station))
    if cleared := runs.export.stamps.get("cleared"):
        calls = with_busy_times(calls, cleared.where, spec.calls.service_minutes is not None, spec.job)
    level = spec.calls.per_hour or float(calls.rate.mean())
    if profile is not None:
        return replace(calls, rate=level * profile, no_hours="")
    if spec.wants("OUTPUT_HOURS"):
        runs.opening.require_hours(named("OUTPUT_HOURS"))
    if calls.no_hours:
        spec.job.warn(f"{tr('No figures are given by the hour.')} {calls.no_hours}")
    return replace(calls, rate=level * (calls.rate / calls.rate.mean()))


def _usable(spec: Spec, care: Care | None) -> Care | None:
    """With no hospitals to drive to, a recorded job stays whole. It warns of settings that the records overrule."""
    own = spec.ambulances
    if own.hospitals and own.handover_minutes is None and not spec.records.handover_field:
        spec.job.warn(tr("Handovers take no time, which flatters. Give HANDOVER_FIELD or HANDOVER_MINUTES."))
        spec.job.caution(tr("No time is allowed for handovers at hospital, so the figures are too good."))
    if care is None:
        return None
    for key, recorded in zip(("SCENE_MINUTES", "TRANSPORT_SHARE", "HANDOVER_MINUTES"), care):
        if key in spec.changed and not np.isnan(recorded).all():
            text = tr("{key} counts only where the records do not say.").format(key=named(key))
            spec.job.warn(f"{text} {tr('HANDOVER_ADDED changes all.')}" if key == "HANDOVER_MINUTES" else text)
    if own.hospitals or not spec.records.cleared_field:
        return care
    spec.job.info(tr("Without HOSPITALS, each job keeps its whole recorded time."))
    return care._replace(scene=care.scene * np.nan)


def recorded_responses(spec: Spec, study: Study, service: Service) -> list[np.ndarray]:
    """For each standard, the recorded minutes of each call until the arrival that it awaits, on its clock; or NaN."""
    source = next(one for one in study.sources.values() if one.kind == "demand")
    runs, calls = source.runs, service.calls
    if runs is None or calls.recorded is None or study.travel is None:
        return []
    only, found = only_type(spec, runs), []
    for one in service.judged:
        standard = one.standard
        is_first = standard.needed == 1 and standard.vehicle_type in ("", "".join(calls.kinds))
        if is_first and one.trips is service.trips:
            found.append(calls.recorded.response)
            continue
        minutes = np.full(len(runs.leader), np.nan)
        if standard.vehicle_type in ("", *runs.kind.names):
            arrivals = runs.arrivals("", standard.vehicle_type or only, standard.arrival, standard.people)
            minutes[runs.incident[arrivals.row]] = arrivals.minutes.get(standard.clock or study.travel.clock, np.nan)
        found.append(source.by_row(minutes[runs.incident], np.nan)[calls.row])
    return found


def _asked(spec: Spec, study: Study, runs: Runs) -> Asked:
    """An export holds the runs of all vehicles, but those of one type never stand in for another's."""
    usual, kind = as_kind(spec.demand.vehicle_type), runs.kind
    if usual:  # for the rows that name no type
        kind = Labels([*kind.names, usual], kind.code % (len(kind.names) + 1)).as_(str)
    if only := only_type(spec, runs):
        other = kind.code != kind.names.index(only)
        return Asked(kind, runs.sent.without(other, tr("their vehicle is of another type"), is_fault=False), only)
    if not runs.sign.names:
        return Asked(kind, runs.sent)  # a type that the fleet lacks is then a slip, which is refused
    held = {
        *study.problem.fleet_of(Plan()).kind,
        *study.rovers.kind,
        *(as_kind(row[0]) for row in spec.stations.vehicle_table),
        usual,
    }
    if held == {""}:
        return Asked(kind.as_(lambda _: ""), runs.sent)
    lacking = [name for name in kind.names if name not in held]
    reason = tr("the fleet has no vehicle of their type ({types})").format(types=some_of(lacking))
    return Asked(kind, runs.sent.without(kind.spread([name in lacking for name in kind.names], False), reason))


def _clock(spec: Spec, study: Study, stamps: list[str]) -> str:
    """The clock on which a recorded time counts what a simulated one does."""
    calibration = study.travel.calibration if study.travel else None
    if spec.travel.time_basis == "travel":
        return "travel"
    from_call = calibration is not None and calibration.counts_handling
    if (not from_call and "dispatched" in stamps) or spec.records.time_field:
        return "alarm"
    compares = spec.calls.arrivals == "replay" and "arrived" in stamps
    if compares and calibration is not None and from_call != ("received" in stamps):
        text = tr(
            "Of the recorded and the simulated times, only one counts call handling, so they do not compare. "
            "Give RECEIVED_FIELD and DISPATCHED_FIELD as in the calibration, or clear ARRIVED_FIELD."
        )
        raise SitingError(text)
    return "call" if "received" in stamps else "alarm"
