"""The search and the assignment under capacity, against enumeration and HiGHS."""

import numpy as np
import pytest
from naive_capacity import Town, best_assignment, best_plan
from scipy.optimize import linprog

from ant_siting import (
    Cancelled,
    Capacitated,
    Capacity,
    Coverage,
    Demand,
    Fleet,
    Job,
    MeanTime,
    Plan,
    Problem,
    Scorer,
    Settings,
    SitingError,
    Stations,
    WorstTime,
    solve,
)
from ant_siting.objectives.capacity.assignment import least_cost
from ant_siting.outcome.explain import build_order
from ant_siting.search.capacity import sites, solver

TARGET = 4.0
CHANGES = [{"count": 3}, {"count": 1, "stations": 2}, {"count": 0, "stations": 3, "movable": 2}]
CHANGES += [{"count": 1, "stations": 3, "close": 1}]


@pytest.mark.parametrize("walks", ["", "as for few rows", "as for many"])
@pytest.mark.parametrize("target", [TARGET, None])
@pytest.mark.parametrize("changes", CHANGES)
def test_the_plan_and_its_bound_agree_with_enumeration(changes, target, walks, monkeypatch):
    if walks:
        monkeypatch.setattr(solver, "_FEW_CHOICES", 0)
    if walks == "as for many":
        monkeypatch.setattr(solver, "_MANY_ROWS", 0)
        monkeypatch.setattr(sites, "_SPARSE", 1)
    for seed in range(4):
        town = Town(seed, target, **changes)
        best = best_plan(town.minutes, town.weight, town.load, town.capacity, town.every, target)
        result = solve(town.problem)
        assert result.score.objectives[0].after == pytest.approx(best)
        assert result.upper_bound is None or result.upper_bound >= result.score.value
        measure, layout = result.scorer.measures[0], town.problem.layout(result.plan)
        site = measure.assignment(layout).site
        assert (np.bincount(site + 1, town.load, len(town.capacity) + 1)[1:] <= town.capacity).all()
        assert set(site) <= {-1, *layout}


@pytest.mark.parametrize("sparse", [0, 1])
@pytest.mark.parametrize("target", [TARGET, None])
def test_the_bound_holds_when_the_search_is_poor(target, sparse, monkeypatch):
    monkeypatch.setattr(sites, "_SPARSE", sparse)
    monkeypatch.setattr(solver, "_FEW_CHOICES", 0)
    monkeypatch.setattr(solver, "_best_of", lambda sites, *_: sites.layout(sites.best_scoring(sites.capacity)))
    bounds = 0
    for seed in range(8):
        town = Town(seed, target, 3)
        best = best_plan(town.minutes, town.weight, town.load, town.capacity, town.every, target)
        result = solve(town.problem)
        if result.upper_bound is not None:
            bounds += 1
            assert result.upper_bound >= result.scorer.ranking.levels(np.array([best]))[0] - 1e-9
    assert bounds >= 4


@pytest.mark.parametrize("target", [TARGET, None])
def test_today_is_under_capacity_too(target):
    for seed in range(20):
        town = Town(seed, target, 0, 3, rows=9, spare=1.1)
        scorer, today = Scorer(town.problem), town.problem.today
        best = best_assignment(town.minutes[today], town.weight, town.load, town.capacity[today], target)
        if best < np.inf:
            assert scorer.before[0] == pytest.approx(best)
        assert target or scorer.measures[0].serves_all(today) == (best < np.inf)


def test_the_relaxation_agrees_with_highs():
    for seed in range(10):
        rng = np.random.default_rng(seed)
        cost, load = rng.integers(0, 9, (5, 30)).astype(float), rng.integers(0, 9, 30).astype(float)
        room, unserved = rng.uniform(0, load.sum() / 2.5, 5), np.full(30, 20.0)
        every = np.vstack([cost, unserved])
        limits, once = np.kron(np.eye(5, 6), load), np.tile(np.eye(30), 6)
        expected = linprog(every.ravel(), limits, room, once, np.ones(30), method="highs").fun
        assert least_cost(cost, unserved, load, room) == pytest.approx(expected)


def line(weights, capacity, goal=MeanTime, count=2):
    places = np.c_[1000.0 * np.arange(len(weights)), np.zeros(len(weights))]
    demand = Demand(places, weights)
    return Problem(places, [Capacitated(goal(demand, 20), Capacity(capacity))], count)


def test_it_says_by_how_much_no_plan_fits():
    with pytest.raises(SitingError, match="load is 60, and the stations can take at most 46, which is 14 short"):
        solve(line([20, 20, 20], 23))
    with pytest.raises(SitingError, match="greatest load is 30, which is 5 more"):
        solve(line([30, 5, 5], 25))
    job = Job()
    assert solve(line([20, 20, 20], 23, Coverage), job=job).score.objectives[0].after == 40
    assert "14 short" in job.warnings[0]


def test_pieces_that_do_not_fit_whole_are_named_beside_the_mean():
    job = Job()
    result = solve(line([20, 20, 20], 30), job=job)
    assert "no room for a load of 20" in " ".join(job.warnings)
    assert (result.score.value, result.upper_bound) == (0, None)


def test_what_cannot_work_is_refused():
    problem = line([1, 2, 3], 9)
    with pytest.raises(SitingError, match="'coverage' and 'mean', and not with 'worst'"):
        line([1, 2, 3], 9, WorstTime)
    with pytest.raises(SitingError, match="`method` 'genetic'"):
        solve(problem, Settings(method="genetic"))
    with pytest.raises(SitingError, match="one objective alone"):
        solve(Problem(problem.candidates, [*problem.objectives, *line([1, 2, 3], 9, Coverage).objectives], 2))
    with pytest.raises(SitingError, match="one for each site"):
        solve(line([1, 2, 3], [9, 9]))
    with pytest.raises(SitingError, match="the limit with `capacity` is 20,000"):
        Scorer(line(np.ones(20_001), 1e6)).score(Plan())
    with pytest.raises(SitingError, match="more than 80,000,000 pairs"):
        solve(line(np.ones(9000), 1e6))


def test_a_seed_repeats_on_any_number_of_threads_and_a_plan_scores_alike_anywhere():
    problem = Town(1, None, 4, 2, rows=60, candidates=25).problem
    one, other = (solve(problem, Settings(seed=5), Job(threads)) for threads in (1, 3))
    assert (one.plan, one.score, one.upper_bound) == (other.plan, other.score, other.upper_bound)
    objective, new = problem.objectives[0], list(one.plan.new)[::-1]
    limits = Capacity(objective.capacity.new[new], objective.capacity.existing, objective.capacity.load)
    alone = Problem(
        problem.candidates[new], [Capacitated(objective.unlimited, limits)], 0, problem.existing, problem.travel
    )
    assert Scorer(alone).score(Plan((0, 1, 2, 3))).objectives[0].after == one.score.objectives[0].after


def test_a_time_limit_and_a_cancel_end_the_search():
    problem = Town(1, None, 4, 2, rows=60, candidates=25).problem
    result = solve(problem, Settings(time_limit=1e-6))
    assert (result.stopped_by, len(result.plan.new)) == ("time", 4)

    class Impatient(Job):
        share = 0.0

        def progress(self, share):
            self.share = share

        def cancelled(self):
            return self.share > 0

    job = Impatient()
    with pytest.raises(Cancelled):
        solve(problem, job=job)
    assert job.share < 0.5


def test_many_sites_are_built_in_the_order_of_what_they_take():
    places, weight = (
        np.column_stack([np.arange(14) * 9000.0, np.zeros(14)]),
        np.random.default_rng(0).permutation(14) + 1,
    )
    objective = Capacitated(Coverage(Demand(places, weight), TARGET), Capacity(np.full(14, 20.0)))
    assert build_order(Scorer(Problem(places, [objective], 14)), Plan(range(14))).new == tuple(np.argsort(-weight))


def test_only_stations_with_the_vehicle_that_counts_take_demand():
    stations = Stations([(0, 0), (500, 0)], fleet=Fleet.of([0, 1], ["engine", "ladder"]))
    for vehicle, reached in (("", 5), ("ladder", 2)):
        coverage = Coverage(Demand(np.zeros((6, 2)), np.ones(6)), TARGET, vehicle=vehicle)
        problem = Problem(np.zeros((1, 2)), [Capacitated(coverage, Capacity([9], [3, 2]))], 0, stations)
        assert Scorer(problem).score(Plan()).objectives[0].after == reached
