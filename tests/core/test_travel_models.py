"""What every travel model owes the search."""

import itertools

import numpy as np
import pytest
from naive_travel import random_town

from ant_siting import Cancelled, Demand, Job, Problem, Settings, Stations, StraightLine, Table, solve
from ant_siting.geometry import Paths
from ant_siting.model.settings import METHODS
from ant_siting.objectives.registry import goals_for, make_objective
from ant_siting.travel.friction import Friction
from ant_siting.travel.obstacles import Obstacles
from ant_siting.travel.obstructed import Obstructed
from ant_siting.travel.roads.bans import Turns
from ant_siting.travel.roads.network import Network


@pytest.fixture(
    params=["straight", "network", "friction", "table", "straight barriers", "network barriers", "friction barriers"]
)
def case(request):
    """A model, 40 sites and 192 places, some of which may be unreachable."""
    random = np.random.default_rng(1)
    sites, places = random.uniform(0, 1500, (40, 2)), random.uniform(-100, 1600, (192, 2))
    places[:40] = sites + 8
    kind, _, obstructed = request.param.partition(" ")
    among = Obstacles()
    if obstructed:
        walls = [start + np.array([(0, 0), (90, 60)]) for start in np.vstack([sites[:8], places[-20:]]) - (45, 10)]
        square = np.array([(0, 0), (300, 0), (300, 300), (0, 300), (0, 0)])
        among = Obstacles(Paths.of(walls), Paths.of([square + 600]), Paths.of([square, square + 1000]), [2, 0.8])
    if kind == "straight":
        return Obstructed(StraightLine(), among) if among else StraightLine(), sites, places
    if kind == "network":
        turns = Turns(10 * bool(among))
        return (
            Network(random_town(random), max_offroad=250 if among else 110, turns=turns, obstacles=among),
            sites,
            places,
        )
    if kind == "friction":
        values = np.where(random.random((30, 30)) < 0.1, np.nan, random.uniform(1, 2, (30, 30)))
        return Friction(values, 0, 1500, 50, obstacles=among), sites, places
    site, place = np.nonzero(random.random((40, 192)) < 0.8)
    return Table(site, place, 1 + np.hypot(*(sites[site] - places[place]).T) / 700), np.arange(40), np.arange(192)


@pytest.mark.parametrize("threads", [1, 3])
def test_every_question_agrees_with_the_full_times(case, threads):
    model, sites, places = case
    random, every = np.random.default_rng(2), np.arange(40)
    whole = model.trips(sites, places, Job(threads))
    full = whole.times(every)
    assert full[np.isfinite(full)].max() <= whole.longest() < 5 * full[np.isfinite(full)].max()
    for rows, chosen in ((np.arange(192), every), (random.permutation(192)[:70], every[::-3]), (every, every[:1])):
        trips, times = whole.to(rows), full[np.ix_(chosen, rows)]
        np.testing.assert_allclose(trips.times(chosen), times)
        np.testing.assert_allclose(trips.nearest(chosen), times.min(axis=0))
        bounded = trips.times(chosen, within=2.0)
        assert (np.isclose(bounded, times) | ((times > 2) & np.isinf(bounded))).all()
        exact = np.minimum(times[0], 3)  # a row exactly at its target is in time
        for targets in (
            np.broadcast_to(1.8, len(rows)),
            random.uniform(0.5, 3, len(rows)),
            np.full(len(rows), 99.0),
            exact,
        ):
            weight = random.uniform(0, 5, len(rows))
            np.testing.assert_allclose(
                trips.savings(chosen, targets, weight), np.maximum(targets - times, 0) @ weight, atol=1e-9
            )
            site, row, minutes = trips.sooner(chosen, targets - 1e-7)
            found = np.full(times.shape, np.inf)
            found[site, row] = minutes
            np.testing.assert_allclose(found, np.where(times < targets - 1e-7, times, np.inf))
            reach = trips.reach(chosen, targets)
            for at in range(len(chosen)):
                reached = [row for start, end in reach.of_site(at) for row in range(start, end)]
                assert reached == np.flatnonzero(times[at] <= targets).tolist()


def test_no_sites_and_no_rows(case):
    model, sites, places = case
    trips, none = model.trips(sites, places, Job()), np.arange(0)
    assert trips.times(none).shape == (0, 192)
    assert np.isinf(trips.nearest(none)).all()
    assert trips.reach(none, np.ones(192)).first.tolist() == [0]
    assert trips.to(none).reach(np.arange(2), np.ones(0)).first.tolist() == [0, 0, 0]


def test_a_cancel_stops_the_routing(case):
    model, sites, places = case
    trips = model.trips(sites, places, Job())
    trips.job.cancelled = lambda: True
    with pytest.raises(Cancelled):
        trips.reach(np.arange(40), np.full(192, 2.0))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("goal", goals_for("demand"))
def test_every_method_finds_the_enumerated_best_for_every_goal(case, goal, method):
    model, sites, places = case
    times = model.trips(sites[:11], places, Job()).times(np.arange(11))
    known = np.isfinite(times[10])  # what the station reaches, so that no plan leaves demand unreachable
    times, weight = times[:, known], np.random.default_rng(3).uniform(1, 9, known.sum())

    def value(new):
        nearest, count = times[[*new, 10]].min(axis=0), (times[[*new, 10]] <= 1.9).sum(axis=0)
        shares = {
            "coverage": count >= 1,
            "backup": count >= 2,
            "force": 4 * count >= 7,
            "expected": 1 - 0.3**count,
            "mean": nearest / weight.sum(),
            "survival": 1 / (1 + np.exp(0.679 + 0.262 * nearest)),
        }
        return nearest.max() if goal == "worst" else weight @ shares[goal]

    objective = make_objective(goal, 1.9, **{"people": 7} if goal == "force" else {}).about(
        Demand(places[known], weight)
    )
    result = solve(
        Problem(sites[:10], [objective], 2, Stations(sites[10:11]), model), Settings(method, iterations=30), Job()
    )
    best = (min if goal in ("mean", "worst") else max)(map(value, itertools.combinations(range(10), 2)))
    assert result.score.objectives[0].after == pytest.approx(value(result.plan.new))
    if method != "thesis-ls2":  # without its jumps it settles early
        assert value(result.plan.new) == pytest.approx(best)
