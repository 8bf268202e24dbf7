"""Delays at turns, and banned turns."""

import math

import numpy as np
import pytest
from naive_travel import arcs_of, random_town, roads_of, turning_times

from ant_siting import Job, Network
from ant_siting.geometry import Paths
from ant_siting.travel.roads.bans import Bans, Turns

CROSS = roads_of([(-1000, 0), (0, 0), (1000, 0)], [(0, -1000), (0, 0), (0, 1000), (1000, 1000)], [(0, 0), (700, -700)])


def bans_of(traces, only=False, mapped=False):
    return Bans(Paths.of(traces), *(np.broadcast_to(each, len(traces)) for each in (only, mapped)))


def times(roads, sites, places, turns):
    trips = Network(roads, 0.0, turns=turns).trips(np.array(sites, float), np.array(places, float), Job())
    return trips.times(np.arange(len(sites)))


def test_a_turn_costs_by_its_angle_and_a_bend_nothing():
    places = [(500, 0), (0, 500), (300, -300), (500, 1000), (0, 0), (-900, 0)]
    expected = [1, 1 + 0.5, 0.5 + 0.3 * 2**0.5 + 0.25, 2 + 0.5, 0.5, 0.4]
    assert times(CROSS, [(-500, 0)], places, Turns(30))[0] == pytest.approx(expected)
    assert times(CROSS, [(0, 0)], [(0, 500), (-500, 0), (0, 0)], Turns(30))[0] == pytest.approx([0.5, 0.5, 0])


@pytest.mark.parametrize(
    "trace", [[(-1000, 0), (0, 0), (0, 1000)], [(-60, 4), (3, -2), (-4, 45)], [(-30, 0), (-5, 1), (0, 6), (1, 30)]]
)
def test_a_banned_turn_sends_the_vehicle_to_a_dead_end_and_back(trace):
    found = times(CROSS, [(-500, 0), (0, 500)], [(0, 500), (-500, 0)], Turns(0, bans_of([trace])))
    assert found == pytest.approx(np.array([[1 + 1.4 * 2**0.5, 0], [0, 1]]))


@pytest.mark.parametrize("trace", [[(-900, 0), (-500, 0)], [(-100, 50), (-50, 50), (-50, 100)], [(0, 0), (0, 0)]])
def test_a_trace_that_takes_no_turn_matches_nothing(trace):
    assert not Network(CROSS, turns=Turns(0, bans_of([trace]))).bans


def test_a_mapped_ban_on_a_road_that_is_not_driven_spares_the_one_beside_it():
    exact, beside = [[(-50, 0), (0, 0), (0, y)] for y in (50, -50)], [(50, 8), (8, 8), (8, 50)]
    network = Network(CROSS, turns=Turns(0, bans_of([*exact, beside], mapped=True)))
    assert [ban.trace for ban in network.bans] == [0, 1]


@pytest.mark.parametrize("seconds", [0, 20])
@pytest.mark.parametrize("seed", range(5))
def test_times_match_a_search_that_remembers_its_way(seed, seconds):
    random = np.random.default_rng(seed)
    roads = random_town(random, 5)
    arcs, traces, only, banned = arcs_of(roads), [], [], set()
    vertices, tips = list(arcs), np.vstack([roads.starts, roads.ends])
    junctions = {vertex for vertex in vertices if (tips == vertex).all(axis=1).sum() > 2}
    while len(traces) < 30:
        walk = [vertices[random.integers(len(vertices))]]
        for _ in range(random.choice([2, 2, 4, 6])):
            onward = [to for to in arcs[walk[-1]] if to not in walk]
            walk += [onward[random.integers(len(onward))]] if onward else []
        if len(walk) > 2 and {walk[1], walk[-2]} <= junctions:
            traces.append(walk), only.append(random.random() < 0.2)
            others = {(*walk[:at], to) for at in range(2, len(walk)) for to in arcs[walk[at - 1]] if to != walk[at]}
            banned |= others if only[-1] else {tuple(walk)}
    twin = [turning_times(arcs, origin, seconds / 60, banned) for origin in vertices]
    expected = np.array([[row.get(vertex, math.inf) for vertex in vertices] for row in twin])
    np.testing.assert_allclose(
        times(roads, vertices, vertices, Turns(seconds, bans_of(traces, only))), expected, atol=1e-9
    )
    assert (expected > times(roads, vertices, vertices, Turns(seconds)) + 0.1).mean() > 0.1
