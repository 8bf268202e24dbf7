"""The search against every plan of small problems."""

from dataclasses import replace

import naive_model as naive
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ant_siting import Coverage, Job, Membership, Preference, Settings, SiteValue, Stations, solve
from ant_siting.model.settings import MEMBERSHIPS, METHODS
from ant_siting.objectives import goals_for


def keeps_the_counts(problem, plan):
    return (plan.new, plan.closed) in {(each.new, each.closed) for each in naive.plans(problem)}


def check(problem, settings=None):
    result, judge = solve(problem, settings), naive.Judge(problem)
    assert keeps_the_counts(problem, result.plan)
    assert judge.rank(result.plan) == pytest.approx(judge.rank(judge.best()), abs=1e-6)
    assert result.score.value == pytest.approx(judge.combined(result.plan), abs=naive.tolerance(problem))
    return result


@pytest.mark.parametrize("goal", naive.GOALS)
@pytest.mark.parametrize("stations", [0, 3])
def test_every_objective(goal, stations):
    check(naive.random_problem(stations + 1, [goal], stations=stations))


@pytest.mark.parametrize("goal", goals_for("demand"))
@pytest.mark.parametrize("changes", [{"stations": 0}, {"stations": 3}, {"stations": 5, "movable": 1, "close": 1}])
@pytest.mark.parametrize("scatter", [False, True])
def test_every_goal_with_chances_and_with_turnouts(goal, changes, scatter):
    problem = naive.random_problem(11, [goal], 8, 2, **changes)
    today, delay = problem.existing, [0.0, 1.5, -0.5, 3, 0][: changes["stations"]]
    problem = replace(problem, existing=Stations(today.places, today.units, today.fixed, delay))
    result = check(naive.scattered(problem) if scatter else problem)
    assert result.upper_bound >= result.score.value


@pytest.mark.parametrize("kind", MEMBERSHIPS)
@pytest.mark.parametrize("combine", ["maxmin", "sum"])
def test_every_membership_and_way_of_combining(kind, combine):
    curve = Membership(kind, 4, [(0.3, 0.7)])
    preferences = [Preference(2, membership=curve), Preference(1), Preference(1.5, membership=curve)]
    check(naive.random_problem(len(kind), ["coverage", "mean", "spacing"], preferences=preferences, combine=combine))


@pytest.mark.parametrize("seed", range(3))
def test_one_objective_under_floors(seed):
    preferences = [Preference(floor=0.5), Preference(), Preference(floor=0.3)]
    problem = naive.random_problem(seed, ["cost", "expected", "mean"], preferences=preferences, combine="floors")
    assert all(row.met for row in check(problem).score.objectives)


@pytest.mark.parametrize(
    ("count", "movable", "close"), [(0, 1, 0), (0, 2, 0), (0, 0, 2), (1, 1, 1), (2, 0, 1), (0, 5, 3)]
)
@pytest.mark.parametrize("goals", [["coverage"], ["mean"], ["backup", "worst"], ["expected", "spacing", "cost"]])
def test_moves_and_closures(goals, count, movable, close):
    problem = naive.random_problem(count + close, goals, 8, count, 5, movable=movable, close=close)
    assert 3 not in check(problem).plan.closed  # the pinned one


def test_no_station_moves_for_nothing():
    problem = naive.random_problem(0, ["coverage"], 8, 0, 3, movable=2)
    assert solve(replace(problem, objectives=[Coverage(problem.objectives[0].demand, 60)])).plan.new == ()


@pytest.mark.parametrize("method", METHODS)
def test_every_method(method):
    check(naive.random_problem(5, ["coverage", "mean"], 9, 2), Settings(method))


@pytest.mark.parametrize("method", METHODS)
def test_every_method_keeps_to_the_counts_when_stations_move(method):
    problem = naive.random_problem(5, ["coverage"], 9, 1, 5, movable=1, close=1)
    assert keeps_the_counts(problem, solve(problem, Settings(method, iterations=20)).plan)


@pytest.mark.parametrize("seed", range(4))
def test_ties_go_to_the_least_mean_response_time(seed):
    problem = naive.random_problem(seed, ["coverage"])
    demand = problem.objectives[0].demand
    problem = replace(problem, objectives=[Coverage(demand, 8)])
    judge = naive.Judge(problem)
    best = judge.rank(judge.best())
    means = {
        plan: np.average(naive.minutes(problem, plan, demand).min(axis=0), weights=demand.weight)
        for plan in naive.plans(problem)
        if judge.rank(plan) == best
    }
    assert len(means) > 1
    assert solve(problem).plan == min(means, key=means.get)


def test_a_budget_holds_or_is_reported():
    problem, costs = naive.random_problem(2, ["coverage"]), np.arange(12) + 1.0

    def within(budget):
        cost = SiteValue(costs, lower=True, budget=budget, preference=Preference(importance=0))
        return replace(problem, objectives=[*problem.objectives, cost])

    assert check(within(12)).score.objectives[1].after <= 12
    job = Job()
    result = solve(within(5), job=job)
    assert (result.plan.new, result.upper_bound) == ((0, 1, 2), None)
    assert any("budget of 5" in text and "takes 6" in text for text in job.warnings)


def test_a_floor_out_of_reach_is_reported_with_the_best_level():
    problem = naive.random_problem(
        2, ["mean", "coverage"], preferences=[Preference(), Preference(floor=1)], combine="floors"
    )
    job, judge = Job(), naive.Judge(problem)
    best = max(judge.levels(plan)[1] for plan in naive.plans(problem))
    assert solve(problem, job=job).score.objectives[1].level == pytest.approx(best)
    assert any("NOT met" in text and f"{best:.4f}" in text for text in job.warnings)


def test_levels_can_be_shares_of_what_each_objective_reaches_alone():
    problem = naive.random_problem(4, ["coverage", "mean"])
    values = [[naive.value(problem, each, plan) for plan in naive.plans(problem)] for each in problem.objectives]
    bests = max(values[0]), min(values[1])
    by_hand = [each.preferring(Preference(best=best)) for each, best in zip(problem.objectives, bests)]
    judge = naive.Judge(replace(problem, objectives=by_hand))
    assert solve(replace(problem, scale="alone")).score.value == pytest.approx(judge.combined(judge.best()))


@settings(max_examples=160)
@given(
    st.integers(0, 10**6),
    st.lists(st.sampled_from(naive.GOALS[:4] * 2 + naive.GOALS[4:]), min_size=1, max_size=3),
    st.sampled_from(["maxmin", "sum", "floors"]),
    st.sampled_from([(0, 0, 0), (3, 0, 0), (4, 1, 0), (4, 1, 1)]),
    st.booleans(),
)
def test_the_bound_is_never_below_the_optimum(seed, goals, combine, stations, scatter):
    rng = np.random.default_rng(seed)
    preferences = [
        Preference(
            rng.uniform(0.3, 2),
            floor=0.2 if at and combine == "floors" else None,
            membership=Membership(rng.choice([*MEMBERSHIPS, "linear", "linear"]), 3, [(0.4, 0.2)]),
        )
        for at in range(len(goals))
    ]
    options = {"preferences": preferences, "combine": combine, "movable": stations[1], "close": stations[2]}
    problem = naive.random_problem(seed, goals, 7, 2, stations[0], 25, **options)
    problem = naive.scattered(problem) if scatter else problem
    if seed % 2:
        costs = rng.integers(1, 9, 7)
        cost = SiteValue(costs, True, np.sort(costs)[2:4].sum(), preference=Preference(rng.choice([0, 1])))
        problem = replace(problem, objectives=[*problem.objectives, cost])
    # A poor search, so that the bound cannot lean on the plan.
    result, judge = solve(problem, Settings("genetic", iterations=1, population=2)), naive.Judge(problem)
    optimum = max((judge.combined(plan) for plan in naive.plans(problem) if judge.feasible(plan)), default=0)
    assert result.upper_bound is None or result.upper_bound >= optimum - max(1e-7, naive.tolerance(problem))


@pytest.mark.parametrize("goal", naive.GOALS)
@pytest.mark.parametrize("combine", ["maxmin", "sum", "floors"])
@pytest.mark.parametrize("changes", [{"stations": 0}, {}, {"movable": 1}, {"close": 1}])
def test_a_bound_that_should_exist_does(goal, combine, changes):
    """Beside an objective of which two sites can close only a part of the gap, no bound is 1 or 0."""
    problem = naive.random_problem(6, ["coverage", goal], 10, 2, rows=80, combine=combine, **changes)
    judge = naive.Judge(problem)
    optimum = judge.combined(judge.best())
    assert 0 < optimum - 1e-7 <= solve(problem, Settings(iterations=2)).upper_bound < 1


@pytest.mark.parametrize(
    "goals", [["coverage"], ["mean"], ["expected"], ["coverage", "coverage"], ["coverage", "mean"]]
)
@pytest.mark.parametrize("combine", ["maxmin", "sum"])
@pytest.mark.parametrize("scatter", [False, True])
def test_the_bound_is_tight_enough_to_be_of_use(goals, combine, scatter):
    problem = naive.random_problem(1, goals, 60, 4, rows=200, combine=combine)
    result = solve(naive.scattered(problem) if scatter else problem)
    assert result.score.value <= result.upper_bound <= 1.06 * result.score.value
