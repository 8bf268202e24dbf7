"""Demand as a document may show it. Any point may be a call, and any small shape a buffer around one."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...ant_siting.runtime import percent, tr
from ..read.study import DemandSource

SQUARE = 250.0  # metres; no map tells more finely where demand is
FEWEST = 5  # places behind a dot
ADDRESS = 50.0  # metres; the calls to one building, and the rows of one call, are one place
_WIDENINGS = 4  # times that a square with too few places is doubled


class Dots(NamedTuple):
    """Each stands at the centre of a square, for `FEWEST` places or more."""

    places: np.ndarray
    of_row: np.ndarray  # -1 where the demand is too scattered to show
    weight: np.ndarray  # of each row
    side: float  # of a square, in metres
    widest: float  # the metres across a large dot

    @property
    def widths(self) -> np.ndarray:
        """Of each dot, in metres. Its area shows its demand, and the largest just fill their squares."""
        total = np.bincount(self.of_row + 1, self.weight, len(self.places) + 1)[1:]
        sizes = np.sqrt(total / np.quantile(total, 0.97)) if len(total) else total
        return self.widest * np.clip(sizes, 0.35, 1.2)

    def commonest(self, classes: np.ndarray) -> np.ndarray:
        """The class of most of each dot's demand."""
        count = int(classes.max(initial=0)) + 1
        totals = np.bincount((self.of_row + 1) * count + classes, self.weight, (len(self.places) + 1) * count)
        return totals.reshape(-1, count)[1:].argmax(axis=1)

    def caption(self) -> str:
        """What a map must say of them."""
        text = tr(
            "Places are aggregated so that no single call can be located: a dot stands for at least {fewest} places in "
            "a square of {side:,.0f} m, or in a wider one where there are few, and its area shows how much."
        ).format(fewest=FEWEST, side=self.side)
        if hidden := self.weight[self.of_row < 0].sum():
            share = percent(max(hidden / self.weight.sum(), 0.001))
            text += " " + tr("{share} is too scattered to show, but counts in the figures.").format(share=share)
        return text


def centres_of_squares(xy: np.ndarray) -> np.ndarray:
    """Where a document shows these points of the frame."""
    return (xy // SQUARE + 0.5) * SQUARE


def gathered(source: DemandSource, weight: np.ndarray, cell: float, metres: float) -> Dots:
    """On squares of about `metres`. `weight` is of each row of the source, and `cell` that of its grid."""
    side = SQUARE * 2 ** max(0, round(math.log2(metres / SQUARE)))
    rows = np.flatnonzero(weight > 0)
    of_row = np.full(len(weight), -1)
    squares, square = _distinct(source.demand.places[rows], side)
    places = np.bincount(square, counted_places(source, rows, cell), len(squares))
    homes = np.full(squares.shape, np.nan)
    waiting = np.arange(len(squares))
    for level in range(_WIDENINGS + 1):
        wide = _distinct(squares[waiting], 2**level)[1]
        count = np.bincount(wide, places[waiting])[wide]
        middles = [np.bincount(wide, places[waiting] * axis)[wide] / count for axis in squares[waiting].T]
        enough = count > FEWEST - 1e-6
        homes[waiting[enough]] = np.column_stack(middles).round()[enough]
        waiting = waiting[~enough]
    shown = ~np.isnan(homes[:, 0])
    of_square = np.full(len(squares), -1)
    dots, of_square[shown] = _distinct(homes[shown])
    of_row[rows] = of_square[square]
    return Dots((dots + 0.5) * side, of_row, weight, side, min(side, 2 * metres))


def counted_places(source: DemandSource, rows: np.ndarray, cell: float) -> np.ndarray:
    """How many places each of these rows counts for. A point or a small shape is one, whatever its weight."""
    xy = source.demand.places[rows]
    on_grid = np.broadcast_to(source.on_grid, len(source.demand))[rows]
    places = np.empty(len(rows))
    places[~on_grid] = _shares(_distinct(xy[~on_grid], ADDRESS)[1])
    places[on_grid] = _shares(_distinct(xy[on_grid], SQUARE)[1])
    if source.feature_of_row is not None:
        # A shape that is small touches four squares at most. What is spread wider counts by its people or calls.
        places[on_grid] = np.maximum(places / 4, source.demand.weight[rows])[on_grid]
        feature = source.feature_of_row[rows]
        shares = _shares(feature + 1)
        small = on_grid & (feature >= 0) & (cell**2 < shares * (2 * SQUARE) ** 2)
        places[small] = shares[small]
    return places


def _shares(groups: np.ndarray) -> np.ndarray:
    return 1 / np.bincount(groups)[groups]


def _distinct(xy: np.ndarray, side: float = 1.0) -> tuple[np.ndarray, np.ndarray]:
    """The column and row of each square that holds some of these points, and which of them each point is in."""
    squares = np.floor(xy / side)
    column, row = squares.astype(np.int64).T
    keys = (column << 32) + row
    # Demand comes row by row, so millions of cells leave few to sort.
    starts = np.r_[True, keys[1:] != keys[:-1]][: len(keys)]
    _, first, which = np.unique(keys[starts], return_index=True, return_inverse=True)
    return squares[starts][first], which[np.cumsum(starts) - 1]
