"""A review from layers: the export, the stations, and the standards that they are held to."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ....ant_siting.model import Standard
from ....ant_siting.model.standard import RECORDED_CLOCKS
from ....ant_siting.outcome.groups import district_groups
from ....ant_siting.outcome.outcome import Grouping
from ....ant_siting.records.runs import Runs
from ....ant_siting.records.vehicles import SeenVehicles, vehicles_of
from ....ant_siting.review.calls import Calls
from ....ant_siting.review.first_due import Ground
from ....ant_siting.review.review import Review
from ....ant_siting.review.targets import Awaited
from ....ant_siting.runtime import Job, Quiet, SitingError, blaming, tr
from ...spec import Spec
from ...spec.export_fields import export_fields
from ...spec.presets import USUAL, standards
from ..basemap import Basemap, read_basemap
from ..goals.standards import check_parts, read_standards, read_zones
from ..ground import read_districts
from ..study import Districts, Study, main_of
from ..travel import TravelSetup, read_travel
from .export import export_of
from .incidents import Records, read_records

_OWN_SHARE = 0.9


class ReviewView(NamedTuple):
    """A review, and what ties it back to the user's layers."""

    review: Review
    records: Records
    vehicles: SeenVehicles
    travel: TravelSetup
    crs: QgsCoordinateReferenceSystem  # of the outputs
    source: str  # of the standards, as a sentence
    unused: dict[str, str]  # by key, the headings that look like the class or the type, where those are not known
    districts: Districts | None
    basemap: Basemap | None
    job: Job


def read_review(spec: Spec) -> ReviewView:
    """Each layer is read once."""
    job = spec.job
    if not spec.records.incidents:
        raise SitingError(tr("There is nothing to review. Give the dispatch export as INCIDENTS."))
    records = read_records(spec)
    frame = records.frame
    districts = read_districts(spec, frame)
    travel = read_travel(spec, frame, records.stations)
    travel.check_stations(records.stations, records.names)
    review, source = _review(spec, records, travel, districts)
    review.account.log(records.runs.export.layer, job)
    _require_times(review)
    crs = spec.stations.existing.require().source.sourceCrs()
    vehicles = vehicles_of(records.runs, for_shifts=spec.wants("OUTPUT_FLEET"))
    unused = _unused(spec, records.runs)
    basemap = read_basemap(spec, frame)
    return ReviewView(review, records, vehicles, travel, crs, source, unused, districts, basemap, job)


def review_of_study(spec: Spec, study: Study) -> ReviewView | None:
    """Of the export that is a study's demand, which is not read again. None unless it has times to review."""
    main = main_of(study.problem.objectives, study.sources)
    source = study.sources[main.name] if main else None
    is_timed = spec.records.arrived_field or spec.records.time_field
    if not (is_timed and main and source and source.runs and source.features and study.frame and study.travel):
        return None
    if not study.station_of_record or (study.standard and "UNIFORM_SPEED" in study.standard.values):
        return None  # records hold no road miles
    runs = source.runs
    stations = study.problem.existing.places[list(study.station_of_record)]
    if spec.records.cleared_field and len(source.features.left_out):  # a vehicle was busy even if nobody knows where
        export = export_of(spec, source.features.with_placeless(), study.frame)
        runs = Runs(export, runs.station_names, Quiet(spec.job), stations, runs.listed)
    attributes = study.stations.take(list(study.station_of_record))
    turnouts = np.full(len(stations), np.nan)
    records = Records(runs, study.frame, stations, runs.station_names, turnouts, attributes, None, {})
    own = main.standard and replace(main.standard, name=tr("Own target"), clock=study.travel.clock)
    try:
        review, said = _review(spec, records, study.travel, study.districts, own)
        _require_times(review)
    except SitingError as error:  # the plans stand without it
        spec.job.info(tr("The document has no part on today's performance. {why}").format(why=error))
        return None
    vehicles = vehicles_of(runs, for_shifts=False)
    return ReviewView(
        review, records, vehicles, study.travel, study.crs, said, {}, study.districts, study.basemap, spec.job
    )


def _review(
    spec: Spec, records: Records, travel: TravelSetup, districts: Districts | None, planned: Standard | None = None
) -> tuple[Review, str]:
    """And a sentence on where its standards are from. `planned` is a study's own target, on the study's clock."""
    job = spec.job
    calls = Calls(records.runs, spec.records.classes, partial(read_zones, spec, frame=records.frame))
    trips = travel.model.trips(records.stations, calls.demand.places, job)
    groupings: dict[str, Grouping] = {
        "district": lambda all_: (
            district_groups(districts.features.rings, districts.names, all_, job) if districts else []
        )
    }
    vehicle_type = _as_recorded(records.runs, spec.demand.vehicle_type)
    rows, source = _standards(spec, calls, vehicle_type, planned)
    usual = [row for row in standards()[USUAL].rows if row.clock in RECORDED_CLOCKS]
    ground = Ground(records.names, trips, travel.model.fixed_minutes)
    is_chosen = (spec.question.standard_minutes and not planned) or spec.standards.published or spec.standards.table
    return Review(calls, vehicle_type, rows, usual, ground, groupings, job, assumed=not is_chosen), source


def _require_times(review: Review) -> None:
    account = review.account
    if not account.kept.any():
        text = tr("{layer} has no call with a usable time: {reasons}. Check the fields and their order.")
        raise SitingError(text.format(layer=review.calls.runs.export.layer, reasons="; ".join(account.left_out)))


def _unused(spec: Spec, runs: Runs) -> dict[str, str]:
    lacks = {
        "CALL_CLASS_FIELD": not spec.records.class_field,
        "CALL_TYPE_FIELD": not (spec.records.type_field or runs.kind.names),
    }
    found = export_fields(spec.records.incidents.require(), spec.job) if any(lacks.values()) else {}
    return {key: heading for key, heading in found.items() if lacks.get(key)}


def _as_recorded(runs: Runs, vehicle_type: str) -> str:
    return runs.kind.names[runs.kind_named(vehicle_type)] if vehicle_type else ""


def _standards(spec: Spec, calls: Calls, vehicle_type: str, planned: Standard | None) -> tuple[list[Standard], str]:
    own_clock = "travel" if spec.travel.time_basis == "travel" else calls.total_clock
    own_clock = planned.clock if planned else own_clock
    if not planned and (minutes := spec.question.standard_minutes):
        own = Standard(tr("Own target"), minutes, _OWN_SHARE, clock=own_clock, vehicle_type=vehicle_type)
        return [own], tr("The target is the service's own.")
    preset = spec.standards.published
    if not (preset or spec.standards.table):
        if planned:
            return [replace(planned, vehicle_type=vehicle_type)], tr("The target is the service's own.")
        text = tr("No standard was chosen, so the targets are NFPA's for a career fire service. {preset}")
        return _usual(calls, vehicle_type), text.format(preset=standards()[USUAL])
    rows = []
    for where, given in read_standards(spec, lambda: calls.runs.call_class.names).items():
        with blaming(where):
            kind = _as_recorded(calls.runs, given.vehicle_type) or vehicle_type
            row = replace(given, clock=given.clock or own_clock, vehicle_type=kind)
            if not (given.clock or planned) and own_clock == "call" and "alarm" in calls.clocks:
                raise SitingError(tr("Its clock is empty, and could be more than one. Write call, alarm or travel."))
            check_parts(spec, row)
            calls.demand.of(row.call_class, row.zone)  # which refuses a name that is not known
        rows.append(row)
    return rows, f"{preset.name}. {preset}" if preset else tr("The standards are the service's own.")


def _usual(calls: Calls, vehicle_type: str) -> list[Standard]:
    """Those of NFPA's rows that the export can show, and their total."""
    presets = standards()
    parts = [replace(row, vehicle_type=vehicle_type) for row in presets[USUAL].rows]
    total = sum(row.minutes for row in parts if row.clock != "handling" or calls.total_clock == "call")
    rows = [
        *parts,
        Standard(tr("Total"), total, _OWN_SHARE, clock=calls.total_clock, vehicle_type=vehicle_type),
        replace(presets["nfpa_career_second"].rows[0], name=tr("Second vehicle"), vehicle_type=vehicle_type),
        replace(presets["nfpa_career_alarm"].rows[0], name=tr("Full alarm")),
    ]
    return [row for row in rows if row.clock in calls.clocks and (calls.reached(Awaited.of(row)).row >= 0).any()]
