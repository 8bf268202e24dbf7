"""Barriers and slow zones, on every travel model."""

import numpy as np
import pytest
from naive_travel import random_town, roads_of

from ant_siting import Friction, Job, Network, StraightLine
from ant_siting.geometry import Paths
from ant_siting.travel.obstacles import Obstacles
from ant_siting.travel.obstructed import Obstructed
from ant_siting.travel.roads.bans import Turns

MODELS = ("straight", "roads", "turns", "friction")


def box(west, south, east, north):
    return [(west, south), (east, south), (east, north), (west, north), (west, south)]


def obstacles(walls=(), floods=(), zones=(), factors=()):
    return Obstacles(Paths.of(walls), Paths.of(floods), Paths.of(zones), factors)


def times(travel, sites, places):
    return travel.trips(np.array(sites, float), np.array(places, float), Job()).times(np.arange(len(sites)))


def model(kind, seed, among):
    random = np.random.default_rng(seed)
    if kind == "straight":
        return Obstructed(StraightLine(0, 1), among)
    if kind == "friction":
        return Friction(random.uniform(1, 3, (34, 34)), -100, 1600, 50, 0, obstacles=among)
    return Network(random_town(random), 0, turns=Turns(15 * (kind == "turns")), obstacles=among)


def scattered(random, count):
    corners = random.uniform(0, 1400, (2, count, 2))
    walls = [start + np.cumsum(random.normal(0, 120, (3, 2)), axis=0) for start in corners[0]]
    return walls, [box(*corner, *(corner + random.uniform(20, 200, 2))) for corner in corners[1]]


@pytest.mark.parametrize("kind", MODELS)
@pytest.mark.parametrize("seed", range(4))
def test_a_barrier_never_makes_anyone_quicker(kind, seed):
    random = np.random.default_rng(seed)
    sites, places = random.uniform(-50, 1550, (30, 2)), random.uniform(-50, 1550, (300, 2))
    zone = {"zones": [box(200, 200, 900, 700)], "factors": [2]}
    before = times(model(kind, seed, obstacles(**zone)), sites, places)
    after = times(model(kind, seed, obstacles(*scattered(random, 5), **zone)), sites, places)
    assert (after >= before - 1e-9).all()
    assert (after > before + 0.01).mean() > 0.05 and np.isfinite(after).mean() > 0.15


@pytest.mark.parametrize("kind", MODELS)
def test_what_touches_nothing_changes_nothing(kind):
    sites, places = np.random.default_rng(1).uniform(0, 1500, (2, 40, 2))
    ring, hole = box(-900, -900, 2500, 2500), box(-500, -500, 2000, 2000)[::-1]
    around = Paths.of([ring, hole])._replace(owner=np.zeros(2, np.int64))
    away = Obstacles(Paths.of([[(3000, 0), (3000, 900)]]), around, around, [3])
    np.testing.assert_allclose(
        times(model(kind, 1, away), sites, places), times(model(kind, 1, obstacles()), sites, places)
    )


@pytest.mark.parametrize("how", ["across", "flood", "copy"])
@pytest.mark.parametrize("seed", range(3))
def test_closing_a_road_equals_deleting_it(how, seed):
    random = np.random.default_rng(seed)
    roads = random_town(random)._replace(forward=np.full(120, 40.0), backward=np.full(120, 30.0))
    closed = random.choice(np.arange(2, 118, 10), 4, replace=False)
    starts, ends = roads.starts[closed], roads.ends[closed]
    middles, sideways = (starts + ends) / 2, (ends - starts)[:, ::-1] * (0.05, -0.05)
    among = {
        "across": obstacles(list(zip(middles - sideways, middles + sideways))),
        "flood": obstacles(floods=[box(*(middle - 9), *(middle + 9)) for middle in middles]),
        "copy": obstacles(list(zip(starts, ends))),
    }[how]
    left = type(roads)(*(np.delete(column, closed, axis=0) for column in roads[:5]))
    places = np.vstack([left.starts[::3], (left.starts + left.ends)[1::3] / 2])
    expected = times(Network(left), places, places)
    np.testing.assert_allclose(times(Network(roads, obstacles=among), places, places), expected)
    assert (expected > times(Network(roads), places, places) + 0.1).any()


def test_straight_trips_match_sampling_along_them():
    random = np.random.default_rng(3)
    sites, places = random.uniform(0, 1500, (2, 25, 2))
    floods, zones, factors = [(300, 900, 500, 1100)], [(0, 0, 700, 600), (700, 100, 1200, 800)], [3, 0.5]
    along = sites[:, None, None] + np.linspace(0, 1, 4001)[:, None] * (places[:, None] - sites[:, None, None])
    wet, *within = (((along > each[:2]) & (along < each[2:])).all(axis=-1) for each in floods + zones)
    walled = (np.diff(along[..., 0] > 1300, axis=-1) & (along[..., 1:, 1] > 500)).any(axis=-1)
    km = np.linalg.norm(sites[:, None] - places, axis=-1) / 1000 * np.select(within, factors, 1).mean(axis=-1)
    among = obstacles(
        [[(1300, 500), (1300, 900), (1300, 1600)]], [box(*floods[0])], [box(*each) for each in zones], factors
    )
    expected = np.where(wet.any(axis=-1) | walled, np.inf, km)
    np.testing.assert_allclose(times(model("straight", 0, among), sites, places), expected, atol=2e-3)


def test_no_straight_trip_slips_through_a_corner_of_a_wall():
    wall = obstacles([[(100, -200), (100, 0), (100, 100), (100, 300)]])
    assert times(model("straight", 0, wall), [(0, 0)], [(200, 0), (200, 200), (50, 0)]).tolist() == [
        [np.inf, np.inf, 0.05]
    ]


LOOP = roads_of([(2000, 0), (0, 0), (0, 300), (2000, 300)])


def test_a_cut_leg_goes_to_the_nearest_road_that_it_can_reach():
    moat = obstacles([[(500, 50), (1500, 50)], box(1790, 90, 1810, 110)])
    found = times(Network(LOOP, 0, 10, obstacles=moat), [(0, 0)], [(1000, 100), (1000, 20), (1800, 100)])
    assert found[0] == pytest.approx([1.3 + 2, 1 + 0.2, np.inf])
    assert times(Network(LOOP, 0, 10, obstacles=moat), [(1000, 100)], [(0, 0)])[0] == pytest.approx([2 + 1.3])
    assert times(Network(LOOP, 0, 10, max_offroad=150, obstacles=moat), [(0, 0)], [(1000, 100)])[0] == [np.inf]


def test_nobody_leaves_the_road_to_cross_a_flood():
    flood = obstacles(floods=[box(900, -500, 1100, 100)])
    found = times(
        Network(roads_of([(0, 0), (1300, 0)]), 0, 10, obstacles=flood), [(0, 0)], [(850, 10), (1000, 50), (1150, 10)]
    )
    assert found[0] == pytest.approx([0.95, np.inf, np.inf])


def test_a_zone_scales_the_road_and_the_leg_inside_it():
    zone = obstacles(zones=[box(500, -100, 1500, 50)], factors=[3])
    found = times(Network(LOOP, 0, 10, obstacles=zone), [(0, 0)], [(2000, 0), (1000, 100), (1000, 300)])
    assert found[0] == pytest.approx([1 + 3, 0.5 + 1.5 + 1.5 + 0.5, 1.3])


@pytest.mark.parametrize("x", [500, 525, 510])
def test_a_wall_holds_on_a_surface_wherever_it_lies_in_its_cells(x):
    def across(north):
        surface = Friction(np.ones((20, 20)), 0, 1000, 50, 0, obstacles=obstacles([[(x, -10), (x, north)]]))
        return times(surface, [(x - 4, 25)], [(x + 4, 25), (925, 25), (x - 300, 25)])[0]

    assert across(1010) == pytest.approx([np.inf, np.inf, 0.296], abs=0.05)
    longer = across(525)[:2] - (1, 0.5 + np.hypot(0.5, (925 - x) / 1000))
    assert (longer > 0).all() and (longer < 0.25).all()  # round its end by whole cells


def test_a_zone_scales_a_surface():
    surface = Friction(
        np.ones((1, 20)), 0, 50, 50, 0, obstacles=obstacles(zones=[box(200, -9, 600, 99)], factors=[2.5])
    )
    assert times(surface, [(25, 25)], [(925, 25)])[0] == pytest.approx([0.5 + 1])
