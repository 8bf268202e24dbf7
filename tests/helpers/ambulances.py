"""Ambulance services on arrays."""

import numpy as np

from ant_siting import Job, Roads, Standard
from ant_siting.records.labels import Labels
from ant_siting.simulation.calls import Calls, Needs, Recorded
from ant_siting.simulation.rules import Rules
from ant_siting.simulation.service import Service, TimedStandard
from ant_siting.travel.derived import Delayed
from ant_siting.travel.underway.ground import Ground
from ant_siting.travel.underway.split import Split


def classes(names):
    """From each call's own."""
    listed, code = np.unique(names, return_inverse=True)
    return Labels(listed.tolist(), code.astype(np.int64))


def recorded(minute, call_class=None, care=None):
    """Calls for one vehicle each, at the demand's rows in turn."""
    count = len(minute)
    unknown = np.full(count, np.nan)
    needs = Needs(np.full(count, -1, np.int64), np.zeros(count), unknown, unknown)
    hours = np.full(168, (minute[-1] // 1440 + 1) / 7)
    rate = np.full(168, count / hours.sum())
    rows = np.arange(count + 1, dtype=np.int64)
    records = Recorded(np.asarray(minute, float), hours, unknown, None)
    return Calls(rows[:-1], np.ones(count), rows, needs, (), rate, records, call_class=call_class, care=care)


def ambulances(travel, stations, places, calls, targets, hospitals=(), handling=0.0, turnout=0.0, **rules):
    """Timed from the call, with every station a post. `targets` are minutes: by class, or one for all calls."""
    job = Job(1)
    stations, places, hospitals = (np.array(xy, float).reshape(-1, 2) for xy in (stations, places, hospitals))
    trips = Delayed(travel.trips(stations, places, job), np.full(len(stations), handling + turnout))
    standards = []
    for name, minutes in targets.items() if isinstance(targets, dict) else ():
        own = np.full(len(places), np.nan)
        own[calls.row[calls.call_class.code == calls.call_class.names.index(name)]] = minutes
        standards.append(TimedStandard(Standard(name, minutes), own, trips, travel.scatter, np.ones(24)))
    return Service(
        calls,
        Rules(**rules),
        trips,
        np.full(len(places), 1.0 if standards else targets),
        travel.scatter,
        lead=-handling,
        standards=tuple(standards),
        split=Split(handling, turnout, added=handling + turnout),
        ground=Ground(travel, stations, places, hospitals, job),
        posts=np.arange(len(stations), dtype=np.int64),
    )


def streets(seed, blocks, block=150.0, one_way=0.15):
    """An uneven grid with some streets missing and some one-way, and a quick two-way road at every fifth."""
    rng = np.random.default_rng(seed)
    column, row = np.indices((blocks, blocks))
    corners = block * (np.stack([column, row], axis=-1) + rng.uniform(-0.25, 0.25, (blocks, blocks, 2)))
    starts = np.vstack([corners[:-1].reshape(-1, 2), corners[:, :-1].reshape(-1, 2)])
    ends = np.vstack([corners[1:].reshape(-1, 2), corners[:, 1:].reshape(-1, 2)])
    quick = np.r_[row[:-1].ravel(), column[:, :-1].ravel()] % 5 == 0
    built = quick | (rng.random(len(quick)) < 0.9)
    speed = np.where(quick, 55.0, 30.0)
    closed = np.where(quick, 1, rng.random(len(quick)))
    forward, backward = speed * (closed >= one_way / 2), speed * ((closed < one_way / 2) | (closed >= one_way))
    return Roads(starts[built], ends[built], forward[built], backward[built])
