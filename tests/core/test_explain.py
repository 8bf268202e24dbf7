import naive_model as naive
import numpy as np
import pytest

from ant_siting import Coverage, Demand, Plan, Problem, Scorer, Stations
from ant_siting.outcome.appraisal import Appraisal
from ant_siting.outcome.explain import alternatives, build_order, moves


@pytest.mark.parametrize("goal", naive.GOALS[:5])
def test_a_loss_is_the_difference_without_that_site(goal):
    problem, plan = naive.random_problem(1, [goal], stations=3), Plan((2, 5, 7))
    objective = problem.objectives[0]
    without = {site: Plan(set(plan.new) - {site}) for site in plan.new} | {
        12 + at: Plan(plan.new, [at]) for at in range(3)
    }
    now = naive.value(problem, objective, plan)
    expected = {site: abs(now - naive.value(problem, objective, other)) for site, other in without.items()}
    losses = Appraisal(Scorer(problem), plan).losses(range(len(problem.sites)))
    assert {site: loss for site, (loss,) in losses.items()} == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("goal", ["coverage", "mean"])
def test_sites_are_built_greatest_gain_first(goal):
    problem, built = naive.random_problem(2, [goal, "spacing"]), []
    judge, order = naive.Judge(problem), build_order(Scorer(problem), Plan((0, 3, 4, 8, 11))).new
    assert sorted(order) == [0, 3, 4, 8, 11]
    for at, site in enumerate(order):
        reached = [judge.levels(Plan([*built, other]))[0] for other in order[at:]]
        assert reached[0] == pytest.approx(max(reached))
        built.append(site)


def test_the_closest_pairs_count_as_the_moves():
    existing = Stations([[0, 0], [5000, 0], [9000, 0]])
    candidates = [[8000, 0], [20_000, 0], [300, 0]]
    problem = Problem(candidates, [Coverage(Demand([[0, 0]], [1]), 5)], 1, existing, movable=2, close=1)
    assert moves(Scorer(problem), Plan((0, 1, 2), (0, 1, 2))) == {2: 0, 0: 2}


def test_alternatives_are_the_best_swaps_within_the_tolerance():
    problem = naive.random_problem(3, ["coverage", "mean"], 30, 2)
    judge = naive.Judge(problem)
    plan = judge.best()
    found = alternatives(Scorer(problem), plan, 0.15, 3)
    assert found
    for site in plan.new:
        swaps = [judge.combined(Plan({*plan.new, other} - {site})) for other in np.setdiff1d(range(30), plan.new)]
        expected = sorted((value for value in swaps if value >= judge.combined(plan) - 0.15), reverse=True)[:3]
        assert [each.score.value for each in found if each.site == site] == pytest.approx(expected)
