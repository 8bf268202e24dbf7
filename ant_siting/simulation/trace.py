"""One run, call by call."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..model.fleet import Fleet
from ..runtime import Job
from .arrivals import awaited_minutes, typical_on_clock
from .hospitals import carriage
from .service import Service
from .simulate import Trial, prepared_for
from .state import FROM_STATION
from .stream import draw
from .work import CARRIES


class Trace(NamedTuple):
    """A value for each call that has a place, in the order of time."""

    row: np.ndarray  # of the demand
    call_class: np.ndarray  # as `Service.class_of`
    minute: np.ndarray  # since the run began
    standard: np.ndarray  # the first that is about it, as a position in `Service.judged`; or -1
    minutes: np.ndarray  # as that standard counts them, or else until its first vehicle is there; inf if none came
    wait: np.ndarray
    vehicle: np.ndarray  # the first that was sent, or -1
    from_station: np.ndarray
    hospital: np.ndarray  # a position in `Ground.hospitals`, or -1
    source: np.ndarray  # its number in `Calls`


def first_run(service: Service, fleet: Fleet, posts: np.ndarray, job: Job) -> Trace:
    """Just as `simulate` makes it."""
    prepared = prepared_for(service, [fleet], [posts])
    service = prepared.serving(service)
    drawn = draw(service, 0)
    stream, came = Trial.of(service, prepared, fleet, posts, len(drawn.call)).run(drawn, 0, job)
    row = service.calls.row[stream.source]
    handling = (service.judged[0].split or service.split).handling - service.split.handling
    standard, minutes = np.full(len(row), -1, np.int64), came.first + handling
    for at, one in reversed(list(enumerate(service.judged))):
        typical = typical_on_clock(service, one, prepared, stream, came, fleet)
        counts = ~np.isnan(one.targets[row])
        minutes = np.where(counts, awaited_minutes(one, stream, came, fleet, typical)[0], minutes)
        standard[counts] = at
    went = np.flatnonzero(came.vehicle >= 0)
    calls, first = np.unique(stream.call[went], return_index=True)
    vehicle, hospital = np.full((2, len(row)), -1, np.int64)
    vehicle[calls] = came.vehicle[went[first]]
    if service.has_hospitals:
        carried = stream.call[went[stream.form[went] == CARRIES]]
        hospital[carried] = carriage(service.require_ground()).hospital[row[carried]]
    about = row, service.class_of(stream.source), stream.minute - stream.start, standard
    fate = minutes, came.wait, vehicle, came.fate & FROM_STATION > 0, hospital
    kept = (stream.minute >= stream.start) & (service.calls.weight[stream.source] > 0)
    return Trace(*(column[kept] for column in (*about, *fate, stream.source)))
