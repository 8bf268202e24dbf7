"""Rasterising and point-in-polygon against slow, obvious twins."""

import numpy as np
import pytest

from ant_siting.geometry.grid import Grid, reading_order
from ant_siting.geometry.paths import Paths
from ant_siting.geometry.polygons import inside
from ant_siting.runtime.job import Job

GRID = Grid(-200, 1000, 50, 24, 26)


def paths(*each, owner=None):
    first = np.cumsum([0, *map(len, each)])
    return Paths(np.vstack(each).astype(float), first, np.arange(len(each)) if owner is None else np.array(owner))


def star(rng, centre, radius):
    angle = np.linspace(0, 2 * np.pi, 12, endpoint=False) + rng.uniform(0, 0.4, 12)
    ring = centre + rng.uniform(0.4, 1, (12, 1)) * radius * np.column_stack([np.cos(angle), np.sin(angle)])
    return np.vstack([ring, ring[:1]])


def in_ring(ring, point):
    """By the angle that the ring sweeps around the point."""
    z = (ring - point) @ (1, 1j)
    return abs(np.angle(z[1:] / z[:-1]).sum()) > np.pi


@pytest.mark.parametrize("seed", range(5))
def test_cells_and_points_in_overlapping_polygons_with_a_hole(seed):
    rng = np.random.default_rng(seed)
    shell, hole, other = star(rng, (400, 400), 800), star(rng, (400, 400), 200)[::-1], star(rng, (700, 500), 500)
    rings = paths(shell, hole, other, owner=[0, 0, 1])
    centres = GRID.centres(np.arange(GRID.rows * GRID.columns))
    first = np.array([in_ring(shell, xy) and not in_ring(hole, xy) for xy in centres])
    second = np.array([in_ring(other, xy) for xy in centres])
    merged = GRID.runs(rings, merged=True)
    assert merged.cells().tolist() == np.flatnonzero(first | second).tolist()
    assert merged.hold(np.arange(len(centres))).tolist() == (first | second).tolist()
    assert GRID.runs(rings).cells().tolist() == [*np.flatnonzero(first), *np.flatnonzero(second)]
    assert inside(rings, centres, Job()).tolist() == (first | second).tolist()


def test_a_centre_on_a_shared_border_belongs_to_one_polygon():
    left, right = ([(x, 25), (x + 200, 25), (x + 200, 225), (x, 225), (x, 25)] for x in (25, 225))
    cells = GRID.runs(paths(left, right)).cells()
    assert len(cells) == len(set(cells)) == 32


def test_a_point_on_the_border_is_inside():
    square = paths([(0, 0), (10, 0), (10, 10), (0, 10), (0, 0)])
    xy = np.array([(0, 5), (10, 5), (5, 0), (5, 10), (10, 10), (10.1, 5), (5, -0.1)], float)
    assert inside(square, xy, Job()).tolist() == [True] * 5 + [False] * 2


@pytest.mark.parametrize("seed", range(3))
def test_a_line_gives_each_cell_the_length_within_it(seed):
    line = np.random.default_rng(seed).uniform(-150, 950, (5, 2))
    pieces = GRID.cut(paths(line))
    lengths = np.bincount(GRID.cells_of(pieces.middle), pieces.length, GRID.rows * GRID.columns)
    twin, steps = np.zeros_like(lengths), (np.arange(100_000)[:, None] + 0.5) / 100_000
    for start, end in zip(line, line[1:]):
        column, row = (np.abs(start + steps * (end - start) - (-200, 1000)) // 50).astype(int).T
        np.add.at(twin, row * 26 + column, np.hypot(*(end - start)) / len(steps))
    assert lengths == pytest.approx(twin, abs=0.05)


def test_grids_lie_on_multiples_of_the_coarse_cell_and_nest():
    grid = Grid.covering(np.array([-130.0, 410.0]), np.array([390.0, 800.0]), 200)
    assert grid == Grid(-200, 800, 200, 2, 3)
    assert grid.refined(8) == Grid(-200, 800, 25, 16, 24)
    wider = grid.widened(np.array([[-700.0, 2000.0]]))
    assert wider.west % 200 == wider.north % 200 == 0
    assert wider.centres(wider.cells_of(np.array([[-650.0, 1950.0]]))).tolist() == [[-700, 1900]]


def test_reading_order_is_the_order_of_cells():
    shuffled = np.random.default_rng(0).permutation(GRID.rows * GRID.columns)
    assert shuffled[reading_order(GRID.centres(shuffled))].tolist() == sorted(shuffled)
