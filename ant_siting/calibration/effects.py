"""Effects of station, place and hour. Each is kept only if it helps to predict records that it did not see."""

from __future__ import annotations

from typing import Callable

import numpy as np

from .time_model import LocalFactors

_FEWEST = 100  # records
_MOST_CELLS = 64  # along a side, so that the file stays small
_CORNER = 250.0  # metres to which the lattice's corners are rounded, so that none is a call's own place
_FEWEST_AROUND = 5  # records around a point of the lattice; fewer would show where a single call was
_PRIOR = 10  # records of no effect that an hour's estimate is mixed with, and that bound a place's error
_PLACE_PRIOR = 25  # records like its region's that a place's estimate is mixed with
_REGION = 2.0  # cells: the standard deviation of the wider mean that a point's own estimate is drawn towards
_REGION_PRIOR = 1
_TELLING = (0.4, 0.9)  # the quantiles between which times count in full: targets lie there, and false arrivals below
_HOURS_APART = (0.5, 1.0, 2.0, 3.0)  # standard deviations, over which an hour borrows from others
_HOURS_EVIDENCE = 3.0  # variances by which the hours must lower the sum of squares; luck does so 1 time in 25


def _winsorised(residual: np.ndarray) -> np.ndarray:
    """Centred, with wild values cut to a size that cannot decide anything."""
    centred = residual - np.median(residual)
    limit = 3 * max(float(np.median(np.abs(centred))), 1e-9)
    centred = centred.clip(-limit, limit)
    return centred - centred.mean()


def _best_setting(
    residual: np.ndarray,
    later: np.ndarray,
    settings: list[tuple],
    predict: Callable[..., np.ndarray],
    margin: float = 2.5,
) -> tuple | None:
    """The setting that predicts the `later` rows best, if it beats no effect by `margin` standard errors."""
    if len(residual) < _FEWEST or later.all() or not later.any():
        return None
    unseen = residual[later]
    gains = [unseen**2 - (unseen - predict(*each)) ** 2 for each in settings]
    best = int(np.argmax([gain.mean() for gain in gains]))
    error = gains[best].std() / np.sqrt(len(gains[best]))
    return settings[best] if gains[best].mean() > margin * error + 1e-9 else None


def station_delays(turnout: np.ndarray, station: np.ndarray, stations: int, later: np.ndarray) -> np.ndarray | None:
    """By how much each station's median turnout exceeds that of all. Those with few runs are drawn towards 0."""
    if len(turnout) < _FEWEST:
        return None
    above = turnout - np.median(turnout)

    order = np.lexsort((above, station))

    def delays(rows: np.ndarray, prior: float) -> np.ndarray:
        own = order[rows[order]]
        count = np.bincount(station[own], minlength=stations)
        middle = (np.cumsum(count) - (count + 1) // 2).clip(0, len(own) - 1)
        return above[own[middle]] * count / (count + prior)

    winsorised = above.clip(*np.quantile(above, [0.005, 0.995]))
    found = _best_setting(winsorised, later, [(1,), (5,), (25,)], lambda prior: delays(~later, prior)[station[later]])
    return None if found is None else delays(np.ones(len(above), bool), *found)


def local_factors(
    residual: np.ndarray,
    elasticity: np.ndarray,
    places: np.ndarray,
    spacing: float,
    later: np.ndarray,
    rightly_quick: np.ndarray | bool = False,
    so_far: LocalFactors | None = None,
) -> LocalFactors | None:
    """`residual` is log(time / typical time), and `elasticity` how that follows the log of the way.

    A factor is on the way, as slow streets cost a long trip more than a short one, and turnout nothing. `spacing` is
    the usual metres from a call to its nearest station. The `rightly_quick` rows are no outliers, however early.
    Factors that the typical times hold `so_far` are refined, on the same lattice.
    """
    earliest = np.where(rightly_quick, residual - np.median(residual), np.inf)
    residual = _winsorised(residual)
    residual = residual.clip(*np.quantile(residual, _TELLING)) / (_TELLING[1] - _TELLING[0])
    residual = np.minimum(residual - residual.mean(), earliest)
    if so_far is not None:
        residual += elasticity * np.log(so_far.at(places))
    noise = float(residual.var())
    low, high = np.quantile(places, [0.002, 0.998], axis=0)
    low, high = np.floor(low / _CORNER) * _CORNER, np.ceil(high / _CORNER) * _CORNER

    pulls = np.array([elasticity * residual, elasticity**2, np.ones(len(places))])
    usual = max(float(pulls[1].mean()), 1e-3)

    def smoothed(rows: np.ndarray | slice, cell: float) -> LocalFactors:
        width, height = np.ceil((high - low) / cell).astype(np.int64) + 1
        column, row = (np.floor((places[rows, at] - low[at]) / cell + 0.5).astype(np.int64) for at in (0, 1))
        is_inside = (column >= 0) & (column < width) & (row >= 0) & (row < height)
        point = np.where(is_inside, row * width + column, height * width)
        sums = (np.bincount(point, each[rows], height * width + 1)[:-1].reshape(height, width) for each in pulls)
        total, weight, records = map(_blurred, sums, (0.5, 0.5, 1.0))
        region = _widened(total) / (_widened(weight) + _REGION_PRIOR * usual)
        region[_widened(records) < _FEWEST_AROUND / 2] = 0  # over a region, that is some seven records
        is_shown = records >= _FEWEST_AROUND
        own, weight = is_shown * (total - region * weight), is_shown * weight
        logs = (region + own / (weight + _PLACE_PRIOR * usual)).clip(-3, 1)
        errors = np.sqrt(noise / (weight + _PRIOR * usual)).clip(0, 1).round(2)
        return LocalFactors(float(low[0]), float(low[1]), cell, logs, errors)

    def predicted(cell: float) -> np.ndarray:
        return elasticity[later] * np.log(smoothed(np.flatnonzero(~later), cell).at(places[later]))

    if so_far is not None:
        return smoothed(slice(None), so_far.cell)
    finest = max(float((high - low).max()) / (_MOST_CELLS - 1), 50.0)
    cells = sorted({(max(spacing * times, finest),) for times in (0.35, 0.7)})
    found = _best_setting(residual, later, cells, predicted, margin=1.0)  # nearly every town has slow parts
    return None if found is None else smoothed(slice(None), *found)


def _blurred(values: np.ndarray, sideways: float) -> np.ndarray:
    wide = np.pad(values, 1)
    wide = wide[1:-1] + sideways * (wide[:-2] + wide[2:])
    return wide[:, 1:-1] + sideways * (wide[:, :-2] + wide[:, 2:])


def _widened(values: np.ndarray) -> np.ndarray:
    rows, columns = (np.exp(-((np.subtract.outer(*[np.arange(size)] * 2) / _REGION) ** 2) / 2) for size in values.shape)
    return rows @ values @ columns / (2 * np.pi * _REGION**2)


def hourly_factors(residual: np.ndarray, hour: np.ndarray) -> np.ndarray | None:
    """As `TimeModel.hours`; None if the hour tells nothing.

    Each record is predicted from all the others, since a third of them holds too few nights to judge by.
    """
    if len(hour) < _FEWEST:
        return None
    residual = _winsorised(residual)
    total, count = (np.bincount(hour, each, 24) for each in (residual, None))
    apart = np.abs((np.subtract.outer(np.arange(24), np.arange(24)) + 12) % 24 - 12)
    best, least = None, residual @ residual - _HOURS_EVIDENCE * residual.var() - 1e-9
    for width in _HOURS_APART:
        borrowed = np.exp(-((apart / width) ** 2) / 2)
        sums, records = borrowed @ total, borrowed @ count + _PRIOR
        error = np.square(residual - (sums[hour] - residual) / (records[hour] - 1)).sum()
        if error < least:
            best, least = np.array([sums / records, count / len(hour)]), error
    return best
