"""Places are x and y in ground metres, shape (n, 2), or a travel table's own numbers, shape (n,)."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ..compiled import kernel
from ..runtime import SitingError, tr

STRAY_METRES = 100_000


def as_places(values: ArrayLike) -> np.ndarray:
    """As a contiguous array of one of the two forms. Anything else is refused."""
    places = np.asarray(values)
    if places.ndim == 1 and (places.dtype.kind in "iu" or not len(places)):
        return np.ascontiguousarray(places, dtype=np.int64)
    if places.ndim != 2 or places.shape[1] != 2 or not np.isfinite(places).all():
        raise SitingError(tr("Places must be rows of finite x and y in metres, or whole numbers for a travel table."))
    return np.ascontiguousarray(places, dtype=np.float64)


def on_map(places: np.ndarray) -> bool:
    """Whether these places have coordinates."""
    return places.ndim == 2


def _blocks(places: np.ndarray, size: float) -> np.ndarray:
    """Each place's square of `size` metres, numbered row by row."""
    x, y = places[:, 0], places[:, 1]
    column = ((x - x.min()) / size + 1e-6).astype(np.int64)
    return ((y - y.min()) / size + 1e-6).astype(np.int64) * (column.max() + 1) + column


def _spacing(places: np.ndarray) -> float:
    """The usual distance between neighbours, judged where the places are and not over their whole extent."""
    sample = places[:: max(1, len(places) // 20_000)]
    size = float(max(np.ptp(sample[:, 0]), np.ptp(sample[:, 1]))) / 32
    if size == 0:
        return 1.0
    return size * math.sqrt(len(np.unique(_blocks(sample, size))) / len(places))


def strip_order(places: np.ndarray) -> np.ndarray:
    """An order in west-to-east strips, in which whatever a site reaches is a few runs of consecutive places."""
    if not on_map(places) or len(places) < 2:
        return np.arange(len(places))
    x, y = places[:, 0], places[:, 1]
    along = x[1:] > x[:-1]
    level = y[1:] == y[:-1]
    if np.count_nonzero(along & level) > 0.9 * len(places):  # a grid's cells, row by row already
        return np.arange(len(places))
    rows = np.unique(y)
    strip = np.searchsorted(rows, y) if len(rows) ** 2 < 16 * len(y) else (y - y.min()) // (1.5 * _spacing(places))
    return np.lexsort((y, x, strip))


def merge(places: np.ndarray, weight: np.ndarray, most: int) -> tuple[np.ndarray, np.ndarray]:
    """Group places by squares into at most `most` groups, in strip order.

    Returns each group's member nearest to its centre of weight, and each place's group.
    """
    if len(places) <= most or not on_map(places):
        return np.arange(len(places)), np.arange(len(places))
    sample = places[np.random.default_rng(0).integers(0, len(places), min(len(places), 8 * most))]
    size = _spacing(places) * math.sqrt(len(places) / most) / 4
    while len(np.unique(_blocks(sample, size))) > 0.85 * most:
        size *= 1.12
    while True:
        used, group = renumbered(_blocks(places, size))
        count = len(used)
        if count <= most:
            break
        size *= 1.12
    mass = np.bincount(group, weight, count) + 1e-300
    off_centre = np.zeros(len(places))
    for axis in places.T:
        off_centre += (axis - (np.bincount(group, weight * axis, count) / mass)[group]) ** 2
    return least_of_each(group, off_centre, count), group


def renumbered(numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct whole numbers in order, and the position of each among them. Small ones need no sorting."""
    if numbers.min(initial=0) < 0 or numbers.max(initial=0) > 20 * len(numbers):
        return np.unique(numbers, return_inverse=True)
    numbers = numbers.astype(np.intp, copy=False)
    is_used = np.bincount(numbers) > 0
    return np.flatnonzero(is_used), (np.cumsum(is_used, dtype=np.int64) - 1).take(numbers)


def rows_of_each(group: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    """Each group's number in rising order, with its rows. A negative number is no group."""
    order = np.argsort(group, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(group[order])) + 1):
        if len(rows) and group[rows[0]] >= 0:
            yield int(group[rows[0]]), rows


def least_of_each(group: np.ndarray, value: np.ndarray, count: int) -> np.ndarray:
    """For each of `count` groups, its member with the least value; -1 if it has none."""
    least = np.full(count, -1, np.int64)  # out here, since allocating takes numba long to compile
    _find_least(group, value, least)
    return least


@kernel
def _find_least(group: np.ndarray, value: np.ndarray, least: np.ndarray) -> None:
    """Find the member of each group with the least value. Of equals that is the first.

    group, value (places,): each place's group, and what it is compared by.
    least (groups,): comes as -1, and leaves as a place's number.
    """
    for place in range(len(group)):
        rival = least[group[place]]
        if rival < 0 or value[place] < value[rival]:
            least[group[place]] = place


def strays(xy: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """Which places lie beyond a wide empty ring around a box, so that their coordinates must be wrong.

    If most do, the layer is merely a wider one.
    """
    metres = np.hypot(*np.maximum(np.maximum(low - xy, xy - high), 0).T)
    rising = np.sort(np.r_[0, metres[metres > 0]])
    gaps = np.flatnonzero(np.diff(rising) > STRAY_METRES)
    beyond = metres > (rising[gaps[0]] if len(gaps) else np.inf)
    return beyond & (2 * np.count_nonzero(beyond) <= len(xy))
