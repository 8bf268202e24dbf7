"""What an ambulance service adds to a simulation: its hospitals, and the urgency and speed of each class of call."""

from __future__ import annotations

from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from ...ant_siting.model.demand import classes_named, names_listed
from ...ant_siting.parsing import as_texts
from ...ant_siting.runtime import SitingError, folded, some_of, tr
from ...ant_siting.simulation.hospitals import carriage
from ...ant_siting.simulation.rules import Rules
from ...ant_siting.simulation.service import Service
from ..gis import POINT, POLYGON, Frame, read_features
from ..host import Text
from ..spec import Spec
from .field_names import HOSPITAL_NAMES, likely_field
from .sites.stations import check_strays
from .study import Study

_ALIKE = 1.1  # the ratio of two targets, up to which neither class is the more urgent


class Hospitals(NamedTuple):
    """In the frame."""

    places: np.ndarray = np.empty((0, 2))
    names: tuple[str, ...] = ()


def read_hospitals(spec: Spec, frame: Frame, calls: np.ndarray) -> Hospitals:
    """`calls` are the places from which patients come."""
    layer = spec.ambulances.hospitals.get()
    if layer is None:
        return Hospitals()
    name = Text(likely_field(layer.source.fields().names(), HOSPITAL_NAMES), layer.key)
    features = read_features(layer, frame, spec.job, (POINT, POLYGON), [name])
    places, feature = features.places(spec.job)
    given = as_texts(features.column(name).values) if name else [""] * len(features)
    names = tuple(given[at] or str(features.ids[at]) for at in feature)
    check_strays(layer, places, names, calls)
    return Hospitals(places, names)


def warn_of_idle_hospitals(service: Service, hospitals: Hospitals) -> None:
    """One that lies off the roads would otherwise drop out unseen, and send its patients farther."""
    if not service.has_hospitals:
        return
    ground = service.require_ground()
    idle = np.setdiff1d(np.arange(len(hospitals.names)), carriage(ground).hospital)
    if not len(idle):
        return
    trips = ground.to_hospitals()
    is_cut_off = np.concatenate([np.isinf(trips.times(idle[part])).all(axis=1) for part in trips.batches(idle)])
    if names := some_of(hospitals.names[at] for at in idle[is_cut_off]):
        text = tr("No call can reach these of HOSPITALS: {names}. Move them to their entrance, or raise MAX_OFFROAD.")
        ground.job.warn(text.format(names=names))
        ground.job.caution(tr("These hospitals cannot be reached in the model: {names}.").format(names=names))
    if names := some_of(hospitals.names[at] for at in idle[~is_cut_off]):
        text = tr("These of HOSPITALS are the quickest from no place, and take no patients: {names}.")
        ground.job.info(text.format(names=names))


def rules_for_calls(rules: Rules, study: Study, classes: list[str]) -> Rules:
    """As they apply to calls of these `classes`, and to what their records and the calibration hold already."""
    runs = next(one for one in study.sources.values() if one.kind == "demand").runs
    rules = replace(rules, holds_way_back=runs is not None and runs.care_ends_free)
    return _at_calibrated_speeds(_without_unseen_classes(rules, classes), study, classes)


def _without_unseen_classes(rules: Rules, classes: list[str]) -> Rules:
    """An order that has all the calls' classes misspells none. Its others did not come up in this period."""
    ordered, seen = set(map(folded, names_listed(rules.priority_order, classes))), set(map(folded, classes))
    if not (seen and seen < ordered):
        return rules

    def kept(names: str) -> str:
        return ", ".join(name for name in names_listed(names, classes) if folded(name) not in ordered - seen)

    return replace(rules, priority_order=kept(rules.priority_order), routine_classes=kept(rules.routine_classes))


def _at_calibrated_speeds(rules: Rules, study: Study, classes: list[str]) -> Rules:
    """Without the factor for driving with no sirens, if the run's own model was learnt from such driving."""
    calibration = study.travel.calibration if study.travel else None
    if calibration is None or not rules.routine_classes:
        return rules
    routine = set(map(folded, classes_named(classes, rules.routine_classes)))
    if calibration.classes and routine.isdisjoint(map(folded, calibration.classes)):
        return rules
    text = tr(
        "ROUTINE_CLASSES and ROUTINE_FACTOR are not used, since the times of CALIBRATION already hold those calls. "
        "To tell their speed from the others', calibrate and simulate with a STANDARDS_TABLE that has a row for each "
        "class, the most urgent first."
    )
    study.job.warn(text)
    return replace(rules, routine_classes="", routine_factor=1.0)


def with_priorities(service: Service, spec: Spec) -> Service:
    """Without PRIORITY_ORDER, classes that have their own targets go by those. A given order is checked by them."""
    targets = _tightest_targets(service)
    if service.rules.priority_order:
        _check_order(service, targets, spec)
        return service
    steps = np.unique(targets[np.isfinite(targets)])
    steps = steps[np.r_[True, steps[1:] > _ALIKE * steps[:-1]][: len(steps)]]
    if len(steps) < 2:
        return service
    spec.job.info(tr("Waiting calls go by their classes' targets. PRIORITY_ORDER sets another order."))
    ranks = np.where(np.isfinite(targets), np.searchsorted(steps, targets, "right") - 1, len(steps))
    return replace(service, ranks=np.append(ranks, len(steps)).astype(np.int64))


def _tightest_targets(service: Service) -> np.ndarray:
    """By class, among the standards that are not about all; inf if it has none. One target for each is such too."""
    calls = service.calls
    placed = np.flatnonzero(calls.weight)
    own = service.class_of(placed)
    tightest = np.full(len(service.classes) + 1, np.inf)
    for one in service.judged:
        least, most = np.full((2, len(tightest)), np.nan)
        np.fmin.at(least, own, one.targets[calls.row[placed]])
        np.fmax.at(most, own, one.targets[calls.row[placed]])
        if one.standard.call_class or (len(service.judged) == 1 and not (most > least).any()):
            tightest = np.fmin(tightest, least)
    return tightest[:-1]


def _check_order(service: Service, targets: np.ndarray, spec: Spec) -> None:
    is_left_out = service.urgency[:-1] == service.urgency[-1]
    longest = targets[~is_left_out & np.isfinite(targets)].max(initial=0.0)
    if sooner := some_of(compress(service.classes, is_left_out & (_ALIKE * targets < longest))):
        text = tr(
            "PRIORITY_ORDER lacks {names}, which would wait behind calls that have a longer target. List every class, "
            "the most urgent first."
        )
        raise SitingError(text.format(names=sooner))
    if lacking := some_of(compress(service.classes, is_left_out)):
        spec.job.warn(tr("PRIORITY_ORDER lacks {names}, so these calls wait behind all others.").format(names=lacking))
    if count := np.count_nonzero(service.class_of(np.arange(len(service.calls))) == len(service.classes)):
        text = tr("{count:,} call(s) have no class, and wait behind all others.")
        spec.job.warn_of_dirt(text.format(count=count), count / len(service.calls))
