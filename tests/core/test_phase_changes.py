"""Moves, closures and rationed vehicles in phases, against every schedule of small problems."""

from dataclasses import replace
from functools import cache
from itertools import combinations, permutations

import naive_model as naive
import numpy as np
import pytest

from ant_siting import (
    Coverage,
    Demand,
    Phase,
    Plan,
    Problem,
    Settings,
    SitingError,
    Stations,
    Vehicle,
    plan_phases,
    solve,
)


def following(problem, plan, phase, moves, closures, costs):
    """Every plan that one phase can make of `plan`, which is its pairs of site and origin, and the stations gone."""
    opened, gone = plan
    sites = [site for site in range(len(problem.candidates)) if site not in dict(opened)]
    stations = [at for at in range(len(problem.existing)) if at not in gone and not problem.existing.fixed[at]]
    for count in [phase.count] if phase.budget is None else range(phase.count + 1):
        for moved in range(1 + moves - sum(origin >= 0 for _, origin in opened)):
            for leaving in combinations(stations, moved + closures):
                for moving in combinations(leaving, moved):
                    for new in permutations(sites, count + moved):
                        if phase.budget is None or costs[list(new)].sum() <= phase.budget:
                            pairs = zip(new, [*moving, *[-1] * count])
                            yield tuple(sorted([*opened, *pairs])), tuple(sorted(gone + leaving))


def check(problem, phases, moves, closures, costs=None):
    """`moves` are the most by the end of each phase, and `closures` those in it. The best goes phase by phase."""
    (objective,) = problem.objectives
    sign = -1 if objective.lower else 1

    @cache
    def worth(at, plan):
        then = objective.about(replace(objective.demand, weight=phases[at].forecast[objective.demand]))
        own = Plan([site for site, _ in plan[0]], plan[1], origins=[origin for _, origin in plan[0]])
        return sign * phases[at].weight * naive.value(problem, then, own)

    @cache
    def choices(at, plan):
        return set(following(problem, plan, phases[at], moves[at], closures[at], costs))

    @cache
    def best(at, plan):
        if at == len(phases):
            return 0.0
        return max((worth(at, one) + best(at + 1, one) for one in choices(at, plan)), default=-np.inf)

    found, years = plan_phases(problem, phases, Settings(iterations=4), costs=costs), sum(one.weight for one in phases)
    for own in (found.stepwise, found.best):
        pairs = (zip(plan.new, plan.origins or [-1] * len(plan.new)) for plan in own.plans)
        plans = [((), ()), *((tuple(sorted(one)), plan.closed) for one, plan in zip(pairs, own.plans))]
        assert all(plans[at + 1] in choices(at, plans[at]) for at in range(len(phases)))
        total = sum(worth(at, plan) for at, plan in enumerate(plans[1:]))
        assert own.score.objectives[0].after == pytest.approx(sign * total / years)
        for scorer, plan, score in zip(found.scorers, own.plans, own.scores):
            assert scorer.score(plan).objectives[0].after == pytest.approx(score.objectives[0].after)
    assert total == pytest.approx(best(0, ((), ())))
    assert found.upper_bound is None or found.upper_bound >= found.best.score.value


@pytest.mark.parametrize(
    ("goal", "phase", "moves"), [("coverage", Phase(1), 0), ("mean", Phase(1), 1), ("coverage", Phase(2, 9), 0)]
)
def test_a_long_horizon_that_is_searched_in_stretches_gets_the_best_schedule(goal, phase, moves):
    problem = naive.random_problem(3, [goal], 9, 2, 1, rows=40, movable=moves)
    costs = np.random.default_rng(3).integers(3, 10, 9)
    check(problem, growing(problem, 3, *[phase] * 8), [moves] * 8, [0] * 8, costs)


def growing(problem, seed, *phases):
    rng, demand = np.random.default_rng(seed), problem.objectives[0].demand
    return [
        replace(phase, forecast={demand: demand.weight * rng.lognormal(0, 1, len(demand))}, weight=rng.integers(1, 4))
        for phase in phases
    ]


@pytest.mark.parametrize("goal", ["coverage", "mean", "backup", "expected"])
@pytest.mark.parametrize("seed", range(2))
def test_moves_come_when_they_are_best_and_closures_last(seed, goal):
    problem = naive.random_problem(seed, [goal], 5, 0, 4, movable=1 + seed, close=1)
    check(problem, growing(problem, seed, Phase(1), Phase(0), Phase(1)), [1 + seed] * 3, [0, 0, 1])


@pytest.mark.parametrize("goal", ["coverage", "worst", "force"])
@pytest.mark.parametrize("seed", range(2, 4))
def test_a_phase_may_say_when_and_its_budget_pays_for_a_move(seed, goal):
    problem = naive.random_problem(seed, [goal], 5, 0, 4, movable=1, close=2)
    phases = growing(problem, seed, Phase(1, close=1), Phase(1, budget=9, movable=1), Phase(0))
    check(problem, phases, [0, 1, 1], [1, 0, 1], np.random.default_rng(seed).integers(3, 10, 5))


def test_closures_alone_and_after_the_last_candidate_is_built():
    for candidates, count in ((3, 0), (1, 1)):
        problem = naive.random_problem(5, ["coverage"], candidates, 0, 4, close=2)
        check(problem, growing(problem, 5, Phase(count, close=1), Phase(0)), [0, 0], [1, 1])


def test_a_station_moves_when_the_people_do_and_none_moves_for_nothing():
    homes = Demand([(0, 0), (20_000, 0), (40_000, 0)], [5, 0, 9])
    stations = Stations(homes.places[[0, 2]])
    problem = Problem([(20_000, 0), (40_001, 0)], [Coverage(homes, 3)], 0, stations, movable=2)
    found = plan_phases(
        problem, [Phase(0), Phase(0, forecast={homes: [1, 8, 9]}), Phase(0, forecast={homes: [1, 8, 9]})]
    )
    assert [plan.moves for plan in found.best.plans] == [{}, {0: 0}, {0: 0}]


@pytest.mark.parametrize("seed", range(3))
def test_among_many_stations_equal_phases_do_as_well_as_one_search(seed):
    problem = naive.random_problem(seed, ["mean"], 200, 1, 25, rows=400, movable=2, close=1)
    found = plan_phases(problem, [Phase(1, close=1), Phase(0)], Settings(iterations=5))
    assert found.best.score.objectives[0].after == pytest.approx(solve(problem).score.objectives[0].after, rel=2e-3)


@pytest.mark.parametrize("seed", range(3))
def test_a_rationed_vehicle_is_given_once_in_all_phases(seed):
    problem = naive.random_problem(seed, ["backup"], 6, 0, 1, new_vehicles=(Vehicle(), Vehicle(stations=1)))
    objective = problem.objectives[0]
    best = max(
        np.mean([naive.value(problem, objective, Plan(order[:end], new_units=units[:end])) for end in (1, 2, 3)])
        for order in permutations(range(6), 3)
        for units in ((2, 1, 1), (1, 2, 1), (1, 1, 2))
    )
    found = plan_phases(problem, [Phase(1)] * 3, Settings(iterations=4))
    assert found.best.score.objectives[0].after == pytest.approx(best)
    assert all(sum(map(len, one.plans[-1].new_vehicles)) <= 4 for one in (found.best, found.stepwise))


def test_the_phases_cannot_have_more_changes_than_the_problem():
    with pytest.raises(SitingError, match=r"1 move\(s\) and 2 closure\(s\)"):
        plan_phases(naive.random_problem(0, ["mean"], stations=3, close=2), [Phase(1, movable=1, close=2)])
