"""Straight-line travel, runs, the spatial index and merging, against brute force."""

import numpy as np
import pytest

from ant_siting import Job, StraightLine
from ant_siting.geometry.places import merge, strip_order
from ant_siting.geometry.spatial_index import SpatialIndex
from ant_siting.travel.reach import Reach


def as_mask(reach, rows):
    mask = np.zeros((len(reach.first) - 1, rows), bool)
    for site, row in enumerate(mask):
        for start, end in reach.of_site(site):
            row[start:end] = True
    return mask


@pytest.fixture(params=["scattered", "sorted", "grid"])
def places(request):
    if request.param == "grid":
        return np.stack(np.meshgrid(np.arange(30), np.arange(30)), axis=2).reshape(-1, 2) * 300.0
    points = np.random.default_rng(0).random((900, 2)) * 9000
    return points[strip_order(points)] if request.param == "sorted" else points


def test_straight_trips_agree_with_brute_force(places):
    rng = np.random.default_rng(1)
    sites, every = rng.random((80, 2)) * 12_000 - 1500, np.arange(80)
    trips, times = (
        StraightLine(1, 1.5).trips(sites, places, Job()),
        1 + np.linalg.norm(sites[:, None] - places, axis=2) * 0.0015,
    )
    assert trips.times(every) == pytest.approx(times)
    assert trips.nearest(every) == pytest.approx(times.min(axis=0))
    for minutes in (np.broadcast_to(4.0, 900), rng.uniform(0, 7, 900)):
        assert (as_mask(trips.reach(every, minutes), 900) == (times <= minutes)).all()
        weight = rng.random(900)
        assert trips.savings(every, minutes, weight) == pytest.approx(np.maximum(minutes - times, 0) @ weight)


@pytest.mark.parametrize("step", [1, -1])
def test_a_grid_of_sites_reaches_what_brute_force_says(places, step):
    """Each site's search starts from the last one's answer, and each batch of sites skips the strips beyond it."""
    sites = (np.stack(np.meshgrid(np.arange(40), np.arange(60)), axis=2).reshape(-1, 2) * 313.7 - 2000)[::step]
    trips = StraightLine(1, 1.5).trips(sites, places, Job())
    times = 1 + np.linalg.norm(sites[:, None] - places, axis=2) * 0.0015
    for minutes in (np.broadcast_to(4.0, 900), np.random.default_rng(1).uniform(0, 7, 900)):
        assert (as_mask(trips.reach(np.arange(len(sites)), minutes), 900) == (times <= minutes)).all()


def test_demand_exactly_at_its_target_is_in_time():
    trips = StraightLine(1, 1.32).trips(np.zeros((1, 2)), np.array([[3000.0, 4000], [3000, 4000.01]]), Job())
    assert trips.reach(np.arange(1), np.full(2, 1 + 1.32 * 5)).runs.tolist() == [[0, 1]]


def test_runs_count_and_narrow_as_their_mask_does():
    rng = np.random.default_rng(0)
    mask, units, kept = rng.random((12, 50)) < 0.6, rng.integers(0, 4, 12), np.flatnonzero(rng.random(50) < 0.4)
    mask[3] = False
    reach = Reach.of_mask(mask)
    edges, counts = reach.stretches(50, units)
    assert reach.counts(50, units).tolist() == np.repeat(counts, np.diff(edges)).tolist() == (units @ mask).tolist()
    assert reach.sizes().tolist() == mask.sum(axis=1).tolist()
    assert reach.only(kept, 50).runs.tolist() == Reach.of_mask(mask[:, kept]).runs.tolist()
    assert (as_mask(reach.only(kept, 50), len(kept)) == mask[:, kept]).all()


def test_the_index_finds_the_nearest_points(places):
    asked = np.r_[places[:60], np.random.default_rng(2).random((60, 2)) * 20_000]
    squares = ((asked[:, None] - places) ** 2).sum(axis=2)
    items, distances = SpatialIndex(places).nearest(asked, 7, Job())
    assert (items == np.argsort(squares, axis=1, kind="stable")[:, :7]).all()
    assert distances == pytest.approx(np.sqrt(np.sort(squares, axis=1)[:, :7]))
    assert SpatialIndex(places[:1]).nearest(asked[:2], 2, Job())[0].tolist() == [[0, -1], [0, -1]]


def test_the_index_finds_the_nearest_segment():
    starts, ends, asked = np.random.default_rng(0).random((3, 70, 2)) * 100
    along = starts + np.linspace(0, 1, 2001)[:, None, None] * (ends - starts)
    expected = [np.linalg.norm(along - point, axis=2).min() for point in asked]
    assert SpatialIndex(starts, ends).nearest(asked, 1, Job())[1][:, 0] == pytest.approx(expected, abs=0.04)


def test_merging_gives_compact_groups_led_by_a_member(places):
    leaders, group = merge(places, np.ones(900), 100)
    assert 50 < len(leaders) <= 100
    assert (group[leaders] == np.arange(len(leaders))).all()
    assert np.linalg.norm(places - places[leaders][group], axis=1).max() < 1500
