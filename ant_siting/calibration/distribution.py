"""Fitting the curve of typical times and the scatter around it, also to times that were logged in whole minutes."""

from __future__ import annotations

from itertools import combinations
from statistics import NormalDist
from typing import Callable

import numpy as np

from ..travel.scatter import Scatter
from ..travel.scattered import Bend
from .time_model import Spread

FEWEST_FOR_SCATTER = 30
RULE_OF_THUMB = 0.3  # the standard deviation of log time, where the records are too few to tell
_FEWEST_FOR_A_BEND = 100
_DEGREES = (300, 600, 3000)  # the records that each further power of the spread takes
_WIDEST = np.log(10.0)  # of a ratio; wilder times count as this late, so that none pulls the mean
_SLICES = 10
_CORRECTIONS = 5


def _by_group(values: np.ndarray, count: int, figure: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """A figure for each of `count` stretches of the values. It takes a matrix with a row for each stretch."""
    size, longer = divmod(len(values), count)
    blocks = values[: longer * (size + 1)].reshape(-1, size + 1), values[longer * (size + 1) :].reshape(-1, size)
    return np.concatenate([figure(block) for block in blocks if len(block)])


def fit_bend(way: np.ndarray, minutes: np.ndarray) -> Bend:
    """Least squares, relative to the time and with no term below 0, through the medians of groups by way."""
    order = np.argsort(way, kind="stable")
    groups = int(np.clip(len(way) // 20, min(len(way), 5), 60))
    way = way[order]
    ways, medians = (
        _by_group(column, groups, lambda block: np.median(block, axis=1)) for column in (way, minutes[order])
    )
    usual = max(float(np.median(medians)), 1e-3)
    ease = max(0.05 * float(np.median(way)), 1e-6)
    scale = np.maximum(medians, usual / 4)
    terms = np.column_stack([np.ones(len(ways)), np.sqrt(ways + ease) - ease**0.5, ways]) / scale[:, None]
    allowed = (0, 1, 2) if len(way) >= _FEWEST_FOR_A_BEND else (0, 2)
    best, least = np.zeros(3), np.inf
    for used in (list(some) for size in (1, 2, 3) for some in combinations(allowed, size)):
        found = np.zeros(3)
        found[used] = np.linalg.lstsq(terms[:, used], medians / scale, rcond=None)[0]
        error = float(np.square(terms @ found - medians / scale).sum())
        if found.min() >= 0 and error < least - 1e-12:
            best, least = found, error
    fixed, root, slope = best.tolist()
    return Bend(max(fixed, usual / 1000), root, max(slope, 1e-6), ease, max(float(np.quantile(way, 0.995)), ease))


def fit_spread(typical: np.ndarray, minutes: np.ndarray) -> Spread:
    """The quantiles of the ratios in groups by typical time, smoothed across the groups."""
    count = len(typical)
    if count < FEWEST_FOR_SCATTER:
        scores = np.array([-3.0, 3.0])
        return Spread(scores, float(typical.min()), 1.01 * float(typical.max()), RULE_OF_THUMB * scores[None])
    degree = int(np.searchsorted(_DEGREES, count, "right"))
    order = np.argsort(typical, kind="stable")
    groups = int(np.clip(count // 150, 1 + degree + (degree > 0), 30))
    outmost = min(3.0, NormalDist().inv_cdf(1 - 1.5 / (count // groups)))
    scores = np.linspace(-outmost, outmost, 25 if count >= 2000 else 13 if count >= 300 else 7)
    shares = np.array([NormalDist().cdf(score) for score in scores])
    logs = np.log(typical[order])
    ratios = np.clip(np.log(minutes[order]) - logs, -_WIDEST, _WIDEST)
    centres = _by_group(logs, groups, lambda block: block.mean(axis=1))

    def quantiles_of(block: np.ndarray) -> np.ndarray:
        # These plotting positions (Blom's) leave the tails of small groups unbiased.
        positions = (np.arange(block.shape[1]) + 0.625) / (block.shape[1] + 0.25)
        return np.array([np.interp(shares, positions, row) for row in np.sort(block)])

    quantiles = _by_group(ratios, groups, quantiles_of)
    # The nearest and the farthest calls decide what a new station is worth, so the trend runs on to them.
    low, high = min(centres[0], logs[count // 100]), max(centres[-1], logs[-1 - count // 100], centres[0] + 0.01)
    powers = np.vander(np.interp(centres, [low, high], [-1, 1]), degree + 1, increasing=True)
    coefficients = np.linalg.lstsq(powers, quantiles, rcond=1e-3)[0]
    return Spread(scores, float(np.exp(low)), float(np.exp(high)), coefficients)


def as_logged(minutes: np.ndarray | float, rounding: str) -> np.ndarray:
    """A time is logged within `minutes` if it is truly within one of these, each row as likely as the next."""
    late = {"rounded": np.array([0.5]), "cut": (np.arange(8) + 0.5) / 8}.get(rounding, np.array([1e-9]))
    return np.add.outer(late, np.floor(minutes) if rounding else minutes)


def truly_within(logged: np.ndarray, minutes: float, rounding: str) -> float:
    """The share of these whole minutes that were truly within `minutes`: the inverse of `as_logged`.

    The log of the odds is taken to run straight in the log of the time, from one half minute to the next.
    """

    def log_odds(share: np.ndarray) -> np.ndarray:
        share = share.clip(1e-4, 1 - 1e-4)
        return np.log(share / (1 - share))

    def within(times: np.ndarray | float) -> np.ndarray:
        return 1 / (1 + np.exp(-np.interp(np.log(times), np.log(np.r_[0.05, wholes + 0.5]), np.r_[odds[0] - 8, odds])))

    wholes = np.arange(max(int(minutes) - 3, 0), int(minutes) + 4)
    odds = shown = log_odds(np.array([np.mean(logged < whole + 0.5) for whole in wholes]))
    for _ in range(_CORRECTIONS):
        odds = odds + shown - log_odds(within(as_logged(wholes, rounding)).mean(axis=0))
    return float(within(minutes))


def unrounded(
    logged: np.ndarray, rounding: str, typical: np.ndarray, scatter: Scatter | None, rng: np.random.Generator
) -> np.ndarray:
    """A true time for each logged one, drawn from those that the log and the model allow (stochastic EM).

    A rounded duration is up to half a minute off. That between two stamps that were cut is up to a whole one off.
    """
    if scatter is None:
        return np.maximum(logged + rng.uniform(-0.5, 0.5, len(logged)), 0.01)
    edges = np.linspace(-1, 1, _SLICES + 1) * (1.0 if rounding == "cut" else 0.5)
    likely = 1 - np.abs(edges[1:] + edges[:-1]) / 2 if rounding == "cut" else np.ones(_SLICES)
    chances = np.diff(scatter.chance(logged[:, None] + edges, typical[:, None]), axis=1)
    running = np.cumsum(likely * (chances.clip(0) + 1e-12), axis=1)
    chosen = (running < rng.random((len(logged), 1)) * running[:, -1:]).sum(axis=1)
    return np.maximum(logged + edges[chosen] + rng.random(len(logged)) * (edges[1] - edges[0]), 0.01)
