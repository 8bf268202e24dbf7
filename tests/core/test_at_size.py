"""Where there are too many candidates, or too little time, to route from each."""

import itertools

import numpy as np
import pytest
from naive_travel import random_town

from ant_siting import Demand, Job, Problem, Scatter, Scattered, Settings, Stations, solve
from ant_siting.objectives import thinning
from ant_siting.objectives.nearest import measure as nearest
from ant_siting.objectives.registry import goals_for, make_objective
from ant_siting.scoring import Scorer
from ant_siting.search.solver import search
from ant_siting.travel.dijkstra import Wave
from ant_siting.travel.friction import Friction
from ant_siting.travel.roads.network import Network


def town(goal, travel, candidates, count=2, stations=2, places=150):
    rng = np.random.default_rng(7)
    model = Friction(rng.uniform(1, 2, (30, 30)), 0, 1500, 50) if travel == "friction" else Network(random_town(rng))
    model = Scattered(model, Scatter.lognormal(0.2)) if travel == "chances" else model
    demand = Demand(rng.uniform(0, 1500, (places, 2)), rng.uniform(1, 9, places))
    existing = Stations(rng.uniform(0, 1500, (stations, 2)))
    objective = make_objective(goal, 1.8, **({"people": 8} if goal == "force" else {})).about(demand)
    return Problem(rng.uniform(0, 1500, (candidates, 2)), [objective], count, existing, model)


class Listening(Job):
    def __init__(self):
        super().__init__(1)
        self.lines = []
        self.info = self.lines.append


@pytest.mark.parametrize("travel", ["roads", "friction", "chances"])
@pytest.mark.parametrize("goal", goals_for("demand"))
def test_shared_searches_keep_the_bound_true(goal, travel, monkeypatch):
    problem = town(goal, travel, 40)
    scorer = Scorer(problem)
    layouts = (np.r_[pair, problem.today] for pair in itertools.combinations(range(40), 2))
    best = max(scorer.ranking.combined(scorer.ranking.levels(scorer.values(each))) for each in layouts)
    for name, value in (("AFFORDABLE", 0), ("_THINNED", 0), ("_PER_ANT", 4), ("_PER_REACH", 0), ("_FEWEST_POOLS", 8)):
        monkeypatch.setattr(thinning, name, value)
    monkeypatch.setattr(nearest, "AFFORDABLE", 0)
    monkeypatch.setattr("ant_siting.search.colony.refine._SHORTLIST", 3)
    result = solve(problem, job=(job := Listening()))
    assert any("shared a search" in line for line in job.lines) == (goal != "worst")
    assert 0.6 * best <= result.score.value <= best + 1e-9 <= (result.upper_bound or 1) + 2e-9
    assert not result.optimal or result.score.value == pytest.approx(best)


@pytest.mark.parametrize("stations", [0, 2])
@pytest.mark.parametrize("goal", ["coverage", "mean", "survival"])
def test_a_time_limit_counts_the_routing(goal, stations, monkeypatch):
    """On a clock that goes by searches alone, of which there is time for a quarter of the candidates."""
    problem, searches, run = town(goal, "friction", 4000, stations=stations), itertools.count(), Wave.run
    whole = solve(problem).score.value
    monkeypatch.setattr(nearest, "AFFORDABLE", 1_000_000)
    now = [0.0]
    monkeypatch.setattr(Wave, "run", lambda *given: run(*given) or now.insert(0, float(next(searches))))
    result = search(Scorer(problem, Job(1)), Settings(time_limit=1000), clock=lambda: now[0])
    assert (result.stopped_by, len(result.plan.new)) == ("time", 2)
    assert now[0] <= 1100
    assert 0.97 * whole <= result.score.value and whole <= (result.upper_bound or 1) + 1e-9


def test_a_time_limit_that_is_not_reached_changes_nothing():
    problem = town("mean", "roads", 400)
    free, limited = solve(problem), solve(problem, Settings(time_limit=1e6))
    assert (limited.plan, limited.upper_bound, limited.stopped_by) == (free.plan, free.upper_bound, free.stopped_by)


@pytest.mark.parametrize("goal", ["mean", "worst", "survival"])
def test_the_log_shows_exact_levels_that_never_fall(goal):
    result = solve(town(goal, "friction", 300, count=5, stations=0, places=30_000))
    values = [one.value for one in result.history]
    assert values == sorted(values)
    assert values == pytest.approx([result.scorer.score(one.plan).value for one in result.history], abs=1e-12)


@pytest.mark.parametrize("travel", ["roads", "friction"])
def test_a_head_start_loses_little_and_keeps_the_bound_true(travel, monkeypatch):
    """Beside a search that routes from every candidate to every place."""
    problem = town("mean", travel, 1100, count=10, stations=0, places=300)
    whole = solve(problem, Settings(iterations=4)).score.value
    for name, value in (("AFFORDABLE", 0), ("_THINNED", 0), ("_PER_ANT", 15), ("_PER_REACH", 0)):
        monkeypatch.setattr(thinning, name, value)
    monkeypatch.setattr(nearest, "AFFORDABLE", 0)
    candidates, layout = Scorer(problem).measures[0].head_start(problem)
    assert len(candidates) <= 150 and len(layout) == 10
    result = solve(problem, Settings(bound_effort=8))
    assert 0.99 * whole <= result.score.value and whole <= result.upper_bound + 1e-9 < 1.1 * whole
