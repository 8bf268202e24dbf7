"""The shortcuts that make searches on a graph quick change no time."""

import numpy as np
import pytest
from naive_travel import random_town
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ant_siting import Job
from ant_siting.travel.base import Pools
from ant_siting.travel.derived import Delayed
from ant_siting.travel.dijkstra import Wave, over_arcs
from ant_siting.travel.friction import Friction
from ant_siting.travel.roads.bans import Turns
from ant_siting.travel.roads.network import Network


@pytest.mark.parametrize("step", [1e-6, 0.3, 1e4])
@pytest.mark.parametrize("spread", [0.5, 12])
def test_a_wave_gives_dijkstras_times_whatever_its_step(step, spread):
    rng, wave = np.random.default_rng(1), Wave(400, step)
    graph = csr_matrix(rng.lognormal(0, spread, (400, 400)) * (rng.random((400, 400)) < 0.008))
    arcs = graph.indptr.astype(np.int64), graph.indices.astype(np.int32), graph.data
    for start in range(12):
        expected = dijkstra(graph, indices=start)
        within = np.inf if start % 2 else np.median(expected[expected < np.inf])
        wave.run(over_arcs, arcs, np.array([start], np.int32), np.zeros(1), float(within), Job())
        expected[expected > within] = np.inf
        np.testing.assert_array_equal(wave.time, expected)
        assert sorted(wave.reached) == np.flatnonzero(expected < np.inf).tolist()


@pytest.fixture(params=["roads", "turns", "friction"])
def routed(request):
    """Trips from 300 sites to 200 places, and their times by one search each."""
    rng = np.random.default_rng(2)
    if request.param == "friction":
        model = Friction(np.where(rng.random((30, 30)) < 0.1, np.nan, rng.uniform(1, 2, (30, 30))), 0, 1500, 50)
    else:
        model = Network(random_town(rng), max_offroad=110, turns=Turns(10 * (request.param == "turns")))
    sites = rng.uniform(0, 1500, (300, 2))
    trips = model.trips(sites, np.vstack([sites[:60] + 5, rng.uniform(-100, 1600, (140, 2))]), Job(2))
    return trips, np.vstack([trips.times(np.array([site])) for site in range(300)])


def mask_of(reach, rows):
    mask = np.zeros((len(reach.first) - 1, rows), bool)
    for site, row in enumerate(mask):
        for start, end in reach.of_site(site):
            row[start:end] = True
    return mask


def test_searching_back_from_few_rows(routed):
    trips, times = routed
    np.testing.assert_allclose(trips.to(np.arange(80)).times(np.arange(300)), times[:, :80])


@pytest.mark.parametrize(("latest", "some"), [(1.2, 0.5), (1.6, 1), (2.5, 3), (2.5, np.inf)])
def test_many_sites_stop_early_and_miss_nothing(routed, latest, some):
    trips, times = routed
    limits = np.random.default_rng(3).uniform(0.9, latest, 200)
    limits[::50] = some
    assert (mask_of(trips.reach(np.arange(300), limits), 200) == ((times <= limits) & (times < np.inf))).all()
    found, (site, row, minutes) = np.full(times.shape, np.inf), trips.sooner(np.arange(300), limits)
    found[site, row] = minutes
    np.testing.assert_allclose(found, np.where(times < limits, times, np.inf))


def test_the_reach_of_some_rows_follows_from_that_of_all(routed):
    trips, times = routed
    chosen, reach = np.random.default_rng(4).permutation(200)[:70], trips.reach(np.arange(300), np.full(200, 2.0))
    assert (mask_of(reach.picked(chosen, 200), 70) == (times[:, chosen] <= 2)).all()
    assert (mask_of(reach.beside(reach, 200), 400) == np.tile(times <= 2, 2)).all()


def test_a_pool_is_as_soon_as_its_soonest_member(routed):
    trips, times = routed
    rng = np.random.default_rng(5)
    pool = rng.permutation(300) % 70
    pools, limits, weight = Pools(np.arange(300), pool), rng.uniform(1, 2, 200), rng.random(200)
    soonest, pooled = np.array([times[pool == each].min(axis=0) for each in range(70)]), trips.pooled(pools)
    np.testing.assert_allclose(pooled.times(pools.leaders), soonest)
    assert (mask_of(pooled.reach(pools.leaders, limits), 200) == (soonest <= limits)).all()
    np.testing.assert_allclose(pooled.savings(pools.leaders, limits, weight), (limits - soonest).clip(0) @ weight)
    assert len(pooled.sooner(pools.leaders, limits).row) == np.count_nonzero(soonest < limits)
    delay = rng.uniform(-0.2, 0.5, 300)
    assert (Delayed(trips, delay).pooled(pools).times(pools.leaders)[pool] <= times + delay[:, None] + 1e-12).all()
