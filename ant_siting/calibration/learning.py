"""Learning a model of times from runs. It goes by the station that is due first: a planner knows no more of a call."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..runtime import Job
from ..travel.scattered import Bend
from . import effects
from .distribution import fit_bend, fit_spread, unrounded
from .line import FEWEST_INCIDENTS
from .time_model import Shape, TimeModel

REPLICATES = 30
FEW_REPLICATES = 10  # for a sample of a large export, whose intervals are too narrow to matter
_TILT = 0.55  # how unsure the curve's steepness is, for each unit by which the log of the local factors varies
_HIDDEN = 3.0  # over the root of the records: by how much that log can vary without their showing it
_ROUNDS = 8  # of drawing true times for logged ones


class Sample(NamedTuple):
    """The incidents that a model learns from, along the last axis. The last ones are held out first."""

    way: np.ndarray  # from the few nearest stations, nearest first
    station: np.ndarray  # those stations
    xy: np.ndarray
    minutes: np.ndarray
    hour: np.ndarray
    turnout: np.ndarray  # NaN where it is not known, or does not count
    sent_from: np.ndarray  # the station that the turnout belongs to; below 0 for one that is not among the stations

    def take(self, rows: np.ndarray | slice) -> Sample:
        """Those of these incidents."""
        return Sample(*(column[..., rows] for column in self))


class Learnt(NamedTuple):
    """A model of times, and the minutes by which each station is slower than usual."""

    model: TimeModel
    delays: np.ndarray  # by station

    def first_due(self, runs: Sample) -> tuple[np.ndarray, np.ndarray]:
        """Each incident's station, and its typical time."""
        factor = self.model.factors(runs.xy.T)
        way, station = _first_due(runs, self.model.shape.bend, factor, self.delays)
        return station, _typical(self.model.shape.bend, way, factor, self.delays[station])


def _typical(bend: Bend, way: np.ndarray, factor: np.ndarray, delay: np.ndarray) -> np.ndarray:
    return np.maximum(bend.minutes(factor * way) + delay, 0.01)


def _first_due(runs: Sample, bend: Bend, factor: np.ndarray, delays: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    if not delays.any():
        return runs.way[0], runs.station[0]
    rank = np.argmin(bend.minutes(factor * runs.way) + delays[runs.station], axis=0)[None]
    return np.take_along_axis(runs.way, rank, 0)[0], np.take_along_axis(runs.station, rank, 0)[0]


def _tilted(bend: Bend, way: np.ndarray, by: float) -> Bend:
    """Steeper by this share, and as before at this way."""
    fixed = max(bend.fixed - by * (float(bend.minutes(way)) - bend.fixed), bend.fixed / 2)
    return replace(bend, fixed=fixed, root=bend.root * (1 + by), slope=bend.slope * (1 + by))


def learn(
    runs: Sample, rounding: str, given_delays: np.ndarray, spacing: float, job: Job, replicates: int = 0
) -> Learnt:
    """Fit the curve, the effects and the scatter, and refit to so many resampled `replicates`.

    `given_delays` are by station, and NaN where they are to be learnt. `spacing` is as for `local_factors`.
    """
    rng = np.random.default_rng(0)
    count, places = len(runs.minutes), runs.xy.T
    later = np.arange(count) >= 2 * count // 3
    # The way of a run from a station that is not on the map says nothing of speed. It is left to the local factors and
    # the scatter, so that its place is still reached as the records show.
    on_curve = (runs.sent_from >= 0) | (np.count_nonzero(runs.sent_from >= 0) < FEWEST_INCIDENTS)
    timed = ~np.isnan(runs.turnout) & (runs.sent_from >= 0)
    factor, local = np.ones(count), None
    found = effects.station_delays(runs.turnout[timed], runs.sent_from[timed], len(given_delays), later[timed])
    delays = np.where(np.isnan(given_delays), 0.0 if found is None else found, given_delays)
    minutes = unrounded(runs.minutes, rounding, runs.minutes, None, rng) if rounding else runs.minutes
    way, station = runs.way[0], runs.station[0]
    for _ in range(2):  # the curve, the station that is due first and the local factors each depend on the others
        job.check()
        bend = fit_bend((factor * way)[on_curve], (minutes - delays[station])[on_curve])
        way, station = _first_due(runs, bend, factor, delays)
        residual = np.log(np.maximum(minutes - delays[station], minutes / 10) / bend.minutes(factor * way))
        elasticity = bend.elasticity(factor * way)
        local = effects.local_factors(residual, elasticity, places, spacing, later, ~on_curve, local)
        factor = np.ones(count) if local is None else local.at(places)
        if local is None and not delays.any():  # a second round would find the same
            break
    delay = delays[station]

    by_way = np.argsort(factor * way, kind="stable")

    def shape_of(rows: np.ndarray) -> Shape:
        job.check()
        own = rows[on_curve[rows]] if on_curve[rows].any() else rows
        bend = fit_bend(factor[own] * way[own], minutes[own] - delay[own])
        return Shape(bend, fit_spread(_typical(bend, way[rows], factor[rows], delay[rows]), minutes[rows]))

    def refitted(seed: int) -> Shape:
        times = np.bincount(np.random.default_rng(seed).integers(0, count, count), minlength=count)
        bend, spread = shape_of(np.repeat(by_way, times[by_way]))  # in order, which spares most of the sorting
        return Shape(_tilted(bend, middle, tilts[seed]), spread)

    shape = shape_of(by_way)
    for _ in range(_ROUNDS if rounding else 0):
        typical = _typical(shape.bend, way, factor, delay)
        minutes = unrounded(runs.minutes, rounding, typical, TimeModel(shape).scatter(), rng)
        shape = shape_of(by_way)
    residual = np.log(minutes / _typical(shape.bend, way, factor, delay))
    known = ~np.isnan(runs.hour)
    hours = effects.hourly_factors(residual[known], runs.hour[known].astype(np.int64))
    # The curve compares near places with far ones, while a gain is what one place would see. Where roads differ in
    # speed the two differ too, however many records there are, so no resample shows it.
    middle = (factor * way)[by_way[count // 2]]
    tilts = _TILT * min(np.hypot(np.log(factor).std(), _HIDDEN / count**0.5), 0.5) * np.resize([1, -1], replicates)
    refits = job.map(refitted, range(replicates))
    return Learnt(TimeModel(shape, tuple(refits), local, hours), delays)
