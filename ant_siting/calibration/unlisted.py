"""Stations that the records show but the layer lacks: calls around one are quicker the nearer they are to it.

It goes by straight distances and by cells, so that it costs little and a busy address cannot pass for a station.
"""

from __future__ import annotations

from itertools import product
from typing import NamedTuple

import numpy as np

from ..geometry import SpatialIndex, lengths
from ..records.roster import UNKNOWN_STATION
from ..runtime import Job
from ..travel.scattered import Bend
from .distribution import fit_bend

_FEWEST = 100  # incidents
_FEWEST_AROUND = 15  # incidents and a third as many cells, so that the place tells of no single call
_AROUND = 64  # cells: about one station's area
_STEP = 50.0  # metres to which a place is rounded
_SHARED = 0.08  # of the variance of log time: what the calls of one cell have in common
_HINT = 4.0  # the log of the odds, with roads left out of account, from which a place gets a closer look
_LIKELY = 8.5  # the log of the odds against any pattern of quick and slow roads, from which a place is reported
_SURE = 12.0  # and from which it counts as a station unasked
_BY_NAME = 3.0  # the log of the odds from which the stations' names leave no doubt
_MOST_IN_VAIN = 6  # closer looks
_PATCHES = (0.5, 1.0, 2.0)  # spacings: how far quick or slow roads may reach
_ROUGHNESS = (0.1, 0.2, 0.4)  # the standard deviation of the log of their speed


class _Cells(NamedTuple):
    xy: np.ndarray
    calls: np.ndarray
    log_minutes: np.ndarray  # of their median
    error: np.ndarray  # of that
    by_name: np.ndarray  # the log of the odds that their stations' names give for lying in an unlisted one's area


def find_unlisted(
    places: np.ndarray, minutes: np.ndarray, went: np.ndarray, stations: np.ndarray, sites: np.ndarray, job: Job
) -> tuple[np.ndarray, np.ndarray]:
    """Rows of x, y and the metres within which a station would be the same one; and whether each is beyond doubt.

    `went` is as `Incidents.station`, and `sites` are those of the `stations` that could have gone.
    """
    found, is_sure = np.empty((0, 3)), np.empty(0, bool)
    if len(minutes) < _FEWEST:
        return found, is_sure

    def metres(xy: np.ndarray, others: np.ndarray) -> np.ndarray:
        return SpatialIndex(np.vstack([others, found[:, :2]])).nearest(xy, 1, job)[1][:, 0]

    way = metres(places, stations[sites])
    spacing = max(float(np.median(way)), 6 * _STEP)
    bend = fit_bend(way / 1000, minutes)
    deviation = max(1.48 * float(np.median(np.abs(np.log(minutes / bend.minutes(way / 1000))))), 0.1)
    cells = _cells(places, minutes, went, spacing / 3, deviation)
    index = SpatialIndex(cells.xy)
    around, apart = index.nearest(cells.xy, min(_AROUND, len(cells.xy)), job)
    steps = np.mgrid[-5:6, -5:6].reshape(2, -1).T * spacing / 8
    is_open = metres(cells.xy, stations) > spacing / 2
    today = metres(cells.xy, stations[sites])
    hints = _hints(cells, bend, today, around, apart)
    in_vain = 0
    while len(found) < len(sites) and in_vain < _MOST_IN_VAIN and (hints * is_open).max() > _HINT:
        job.check()
        centre = cells.xy[[(hints * is_open).argmax()]]
        near = index.nearest(centre, min(2 * _AROUND, len(cells.xy)), job)[0][0]
        odds = _odds(_Cells(*(each[near] for each in cells)), bend, today[near], centre + steps, spacing)
        best = np.average(centre + steps, axis=0, weights=np.exp(odds - odds.max()))[None]
        best = (best / _STEP).round() * _STEP
        is_open &= lengths(cells.xy, centre) > spacing
        if odds.max() + np.log1p(is_sure.sum()) < _LIKELY:  # a layer that lacks some is likelier to lack more
            in_vain += 1
            continue
        found = np.vstack([found, [*best[0], metres(best, stations)[0] // 2]])
        before, today = today, metres(cells.xy, stations[sites])
        is_sure = np.r_[is_sure, odds.max() >= _SURE or cells.by_name[today < before].sum() > _BY_NAME]
        cells.by_name[(today < before) & (cells.by_name > 0)] = 0  # now explained
        bend = fit_bend(metres(places, stations[sites]) / 1000, minutes)
        hints = _hints(cells, bend, today, around, apart)
    return found, is_sure


def _cells(places: np.ndarray, minutes: np.ndarray, went: np.ndarray, size: float, deviation: float) -> _Cells:
    column, row = ((places - places.min(axis=0)) // size).T
    _, cell, calls = np.unique(row * (column.max() + 1) + column, return_inverse=True, return_counts=True)
    logs = np.log(minutes)[np.lexsort((minutes, cell))]
    first = np.cumsum(calls) - calls
    worth = 1 / (1 + _SHARED * calls)  # of each call, as an independent one
    unknown, known = np.bincount(cell, went == UNKNOWN_STATION), np.bincount(cell, went >= 0)
    usual = np.clip(unknown.sum() / max(1, unknown.sum() + known.sum()), 0.05, 0.95)
    there = max(0.6, (1 + usual) / 2)  # the share of its own area's calls that a station reaches first
    return _Cells(
        xy=np.column_stack([np.bincount(cell, one) / calls for one in places.T]),
        calls=calls,
        log_minutes=(logs[first + calls // 2] + logs[first + (calls - 1) // 2]) / 2,
        error=deviation / np.sqrt(worth * calls),
        by_name=worth * (unknown * np.log(there / usual) + known * np.log((1 - there) / (1 - usual))),
    )


def _hints(cells: _Cells, bend: Bend, today: np.ndarray, around: np.ndarray, apart: np.ndarray) -> np.ndarray:
    """The log of the odds for a station at each cell, if roads were alike everywhere.

    Each has a row of the cells `around` it, and of the metres that they are `apart`. `today` is each cell's metres.
    """
    place, rank = np.nonzero(apart < today[around])
    cell = around[place, rank]

    def total(values: np.ndarray | None) -> np.ndarray:
        return np.bincount(place, values, len(around))

    def misfit(metres: np.ndarray) -> np.ndarray:
        residual = cells.log_minutes[cell] - np.log(bend.minutes(metres / 1000))
        return 2.5 * np.log1p((residual / cells.error[cell]) ** 2 / 4)  # Student's t, since some times are wild

    is_busy = (total(cells.calls[cell]) >= _FEWEST_AROUND) & (total(None) >= _FEWEST_AROUND / 3)
    return is_busy * total(misfit(today[cell]) - misfit(apart[place, rank]) + cells.by_name[cell])


def _odds(cells: _Cells, bend: Bend, today: np.ndarray, places: np.ndarray, spacing: float) -> np.ndarray:
    """The log of the odds for a station at each of the `places`, where roads may be quick or slow in patches.

    The roads' speed is a Gaussian process, with and without the station. So only what roads cannot mimic counts:
    times that fall to those at a station's door, and rise all round as they do from the listed ones.
    """
    ways = np.vstack([today, np.minimum(today, np.linalg.norm(places[:, None] - cells.xy, axis=2))]) / 1000
    residuals = cells.log_minutes - np.log(bend.minutes(ways))
    wildness = np.abs(residuals).min(axis=0) / cells.error  # of a time that no place explains
    noise = np.diag(cells.error**2 * np.maximum(1, wildness**2 / 2))
    elasticity = bend.elasticity(ways[0])
    apart = np.linalg.norm(cells.xy[:, None] - cells.xy, axis=2) / spacing
    likelihoods = []
    for patch, roughness in product(_PATCHES, _ROUGHNESS):
        alike = (1 + apart / patch) * np.exp(-apart / patch)  # Matérn's
        covariance = noise + roughness**2 * np.outer(elasticity, elasticity) * alike
        misfit = (residuals.T * np.linalg.solve(covariance, residuals.T)).sum(axis=0)
        likelihoods.append(-(misfit + np.linalg.slogdet(covariance)[1]) / 2)
    likelihood = np.logaddexp.reduce(likelihoods, axis=0)
    return likelihood[1:] - likelihood[0] + (ways[1:] < ways[0]) @ cells.by_name
