"""Travel along roads. At the 60 km/h of `roads_of`, a km takes a minute."""

import numpy as np
import pytest
from naive_travel import random_town, road_times, roads_of

from ant_siting import Job, SitingError
from ant_siting.travel.roads.network import Network
from ant_siting.travel.roads.segments import FERRY, LIMITED, SPAN, STREET

MAIN = [(0, 0), (3000, 0), (6000, 0)]


def minutes(roads, site, *places, **options):
    """With no fixed time, and 10 minutes per km off the road."""
    trips = Network(roads, 0.0, 10.0, **options).trips(np.array([site], float), np.array(places, float), Job())
    return trips.times(np.arange(1))[0].tolist()


@pytest.mark.parametrize("seed", range(4))
def test_times_match_the_naive_twin(seed):
    random = np.random.default_rng(seed)
    roads = random_town(random)
    sites = np.vstack([random.uniform(-100, 1600, (6, 2)), roads.starts[::17]])
    places = np.vstack([random.uniform(-100, 1600, (40, 2)), roads.ends[::13], sites + 9, sites - 9, sites])
    times = Network(roads, 1.5, 2.0).trips(sites, places, Job()).times(np.arange(len(sites)))
    np.testing.assert_allclose(times, road_times(roads, sites, places, 1.5, 2.0), atol=1e-9)


def test_a_one_way_is_not_driven_backwards():
    roads = roads_of([(0, 0), (1000, 0)], backward=0)
    assert minutes(roads, (400, 0), (900, 0), (400, 0), (100, 0)) == pytest.approx([0.5, 0, np.inf])


def test_opposite_one_ways_on_one_line_make_a_two_way_road():
    roads = roads_of([(0, 0), (1000, 0)], [(1000, 0), (0, 0)], forward=[60, 30], backward=0)
    assert minutes(roads, (400, 0), (900, 0), (100, 0)) == pytest.approx([0.5, 0.6])


def test_a_ring_with_no_junction_is_driven_the_short_way():
    roads = roads_of([(0, 0), (1000, 0), (1000, 1000), (0, 1000), (0, 0)])
    assert minutes(roads, (100, 0), (0, 200), (1000, 200)) == pytest.approx([0.3, 1.1])


def test_lines_join_at_a_shared_vertex_but_not_where_they_only_cross():
    joined, bridge = [(3000, -3000), (3000, 0), (3000, 3000)], [(3000, -3000), (3000, 3000)]
    assert minutes(roads_of(MAIN, joined), (0, 0), (3000, 2000)) == pytest.approx([5])
    assert minutes(roads_of(MAIN, bridge), (0, 0), (3000, 2000)) == [np.inf]


@pytest.mark.parametrize("x", [3000, 2000], ids=["at a vertex", "between vertices"])
def test_tolerance_closes_a_gap(x):
    roads = roads_of(MAIN, [(x, 4), (x, 3000)])
    assert minutes(roads, (0, 0), (x, 2000), tolerance=3) == [np.inf]
    assert minutes(roads, (0, 0), (x, 2000), (6000, 0), tolerance=5) == pytest.approx([x / 1000 + 2, 6], abs=0.005)


def test_tolerance_neither_shortens_nor_opens_a_finely_drawn_one_way():
    roads = roads_of([(x, 0) for x in range(1001)], backward=0)
    assert minutes(roads, (400, 0), (900, 0), (100, 0), tolerance=5) == pytest.approx([0.5, np.inf])


def test_demand_beyond_max_offroad_is_unreachable():
    assert minutes(roads_of(MAIN), (0, 0), (1000, 300), (1000, 301), max_offroad=300) == pytest.approx([4, np.inf])


def test_neither_demand_nor_a_station_ties_to_a_stray_fragment():
    roads = roads_of(MAIN, [(1000, 100), (1100, 100)], [(4000, 100), (4100, 100)])
    assert minutes(roads, (1050, 100), (4050, 100), stations=[(1050, 100)]) == pytest.approx([5])


def test_an_island_with_a_station_keeps_its_roads_though_the_mainland_is_near():
    roads, station = roads_of(MAIN, [(1000, 500), (1800, 500)]), (1000, 500)
    assert minutes(roads, station, (1800, 500), (1800, 0), stations=[station]) == pytest.approx([0.8, np.inf])


def test_a_large_island_without_a_station_is_not_reached_over_the_water():
    roads = roads_of([(0, 0), (30_000, 0)], [(1000, 500), (4000, 500)])
    assert minutes(roads, (0, 0), (2000, 500)) == [np.inf]


def test_a_remote_fragment_serves_its_own_demand():
    assert minutes(roads_of(MAIN, [(0, 5000), (200, 5000)]), (0, 5000), (200, 5000)) == pytest.approx([0.2])


def test_places_beside_a_one_way_trap_use_the_open_road():
    way_in, way_out = [(2000, 50), (3000, 50), (3000, 0)], [(3000, 0), (3100, -50), (4000, -50)]
    roads = roads_of(MAIN, way_in, way_out, backward=[60, 0, 0])
    assert minutes(roads, (3900, -40), (2400, 40), (2400, 50)) == pytest.approx([0.4 + 1.5 + 0.4, np.inf])


def test_a_station_does_not_open_onto_a_motorway():
    roads = roads_of([(0, 0), (3000, 0)], [(3000, 0), (3000, 100), (0, 100)], frontage=[False, True])
    assert minutes(roads, (0, 20), (2000, 100), (1000, 0)) == pytest.approx([0.8 + 2, 0.8 + 1 + 1])
    sites = np.array([(500, 150), (500, 50), (500, 5), (500, -50)], float)
    assert Network(roads).beside_road(sites, 100, Job()).tolist() == [True, True, False, False]


@pytest.mark.parametrize("roads", [roads_of(MAIN, forward=0, backward=0), roads_of([(5, 5), (5, 5)]), roads_of()])
def test_no_drivable_road_is_refused(roads):
    with pytest.raises(SitingError, match="`roads` has no road"):
        Network(roads)


@pytest.mark.parametrize(
    ("kind", "place", "expected"),
    [
        (LIMITED, (1000, 5), 1 + 0.05),  # a crash
        (LIMITED, (1000, 40), 0.15 + 1 + 1.1),
        (LIMITED, (2900, 5), 3 + 0.005 + 1),  # on it, but a street is near
        (SPAN, (1000, 5), 0.15 + 1 + 1.45),
        (SPAN, (5000, 5), 5 + 0.05),
        (LIMITED, (5000, 40), np.inf),
        (FERRY, (5000, 0), np.inf),
    ],
)
def test_only_what_lies_on_a_limited_road_with_no_street_near_ties_to_it(kind, place, expected):
    roads = roads_of([(0, 0), (3000, 0), (6000, 0)], [(0, 0), (0, 150), (2000, 150)], [(3000, 0), (3000, 50)])
    roads = roads._replace(kind=np.array([kind, kind, STREET, STREET, STREET]))
    assert minutes(roads, (0, 0), place) == pytest.approx([expected])


def test_lines_join_where_they_cross_only_on_one_level_and_off_limited_roads():
    roads = roads_of([(0, 0), (2000, 0), (2000, 900), (500, 900)], [(1000, -500), (1000, 899.8)])
    for changes, expected in (({}, 1.3), ({"frontage": np.array([False, True, True, True])}, 4.5)):
        assert minutes(roads._replace(**changes), (0, 0), (1000, 300), crossings=True) == pytest.approx([expected])
    raised = roads._replace(levels=np.array([(0, 0), (0, 0), (0, 0), (1, 1)]))
    assert minutes(raised, (0, 0), (1000, 300), crossings=True, tolerance=2, max_offroad=100) == [np.inf]


@pytest.mark.parametrize("seed", range(3))
def test_crossings_give_the_network_that_was_split_at_them(seed):
    random = np.random.default_rng(seed)
    xs, ys = np.sort(random.uniform(0, 3000, (2, 6)))
    split = [[(x, y) for y in ys] for x in xs] + [[(x, y) for x in xs] for y in ys]
    site, *places = random.uniform(500, 2500, (30, 2))
    whole = roads_of(*(path[::5] for path in split))
    assert minutes(whole, site, *places, crossings=True) == pytest.approx(minutes(roads_of(*split), site, *places))


@pytest.mark.parametrize(("gate", "expected"), [((1000, 0), 4), ((1300, 0.1), 4), ((1000, 3), 2)])
def test_a_gate_cuts_the_road_that_it_stands_on(gate, expected):
    roads = roads_of([(0, 0), (1000, 0), (2000, 0)], [(0, 0), (0, 1000), (2000, 1000), (2000, 0)])
    assert minutes(roads, (0, 0), (2000, 0), gates=[gate], tolerance=5) == pytest.approx([expected])
