"""What an ambulance service adds to a simulation: its hospitals, and the urgency and speed of each class of call."""

from __future__ import annotations

from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from ...ant_siting.model.demand import classes_named
from ...ant_siting.parsing import as_texts
from ...ant_siting.runtime import SitingError, folded, some_of, tr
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


def at_calibrated_speeds(rules: Rules, study: Study, classes: list[str]) -> Rules:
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
