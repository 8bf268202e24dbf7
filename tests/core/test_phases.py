"""Plans in phases against every schedule of small problems."""

from dataclasses import replace
from functools import cache
from itertools import combinations

import naive_model as naive
import numpy as np
import pytest

from ant_siting import (
    Coverage,
    Demand,
    Fairness,
    Job,
    Phase,
    Plan,
    Preference,
    Problem,
    Settings,
    SiteValue,
    SitingError,
    Table,
    plan_phases,
)
from ant_siting.objectives import goals_for


def choices(phase, free, costs):
    if phase.budget is None:
        return list(combinations(free, phase.count))
    sizes = range(1 + (len(free) if phase.count is None else phase.count))
    return [some for size in sizes for some in combinations(free, size) if costs[list(some)].sum() <= phase.budget]


def schedules(phases, free, costs):
    if not phases:
        return [()]
    return [
        (first, *rest)
        for first in choices(phases[0], free, costs)
        for rest in schedules(phases[1:], [site for site in free if site not in first], costs)
    ]


class Judge:
    """λ from the formulas, for linear levels of equal importance."""

    def __init__(self, problem, phases):
        self.problem, self.weights = problem, np.array([phase.weight for phase in phases], float)
        self.objectives = [
            [
                one.about(replace(one.demand, weight=phase.forecast[one.demand]))
                if one.demand in phase.forecast
                else one
                for one in problem.objectives
            ]
            for phase in phases
        ]
        self.spans = np.array([[naive.span(problem, one) for one in each] for each in self.objectives], float)
        self.values = cache(lambda at, sites: [naive.value(problem, one, Plan(sites)) for one in self.objectives[at]])
        self.combine = np.min if problem.combine == "maxmin" else np.mean

    def over_time(self, each):
        timed = [one.demand is not None for one in self.problem.objectives]
        return np.where(timed, self.weights @ each / self.weights.sum(), each[-1])

    def of_phase(self, at, sites):
        worst, best = self.spans[at].T
        return self.combine((self.values(at, tuple(sorted(sites))) - worst) / (best - worst))

    def __call__(self, schedule):
        values = [self.values(at, tuple(sorted(sum(schedule[: at + 1], ())))) for at in range(len(schedule))]
        value, worst, best = map(self.over_time, (np.array(values), self.spans[..., 0], self.spans[..., 1]))
        return self.combine((value - worst) / (best - worst))


def forecasts(problem, rng):
    demands = [one.demand for one in problem.objectives if one.demand]
    return {demand: demand.weight * rng.lognormal(0, 1, len(demand)) for demand in demands}


def check(problem, phases, costs=None):
    found, judge = plan_phases(problem, phases, Settings(iterations=4), costs=costs), Judge(problem, phases)
    every = schedules(phases, range(len(problem.candidates)), costs)
    assert found.best.built in every and found.stepwise.built in every
    assert judge(found.best.built) == pytest.approx(max(map(judge, every)), abs=1e-5)
    for plan in (found.best, found.stepwise):
        assert plan.score.unclamped == pytest.approx(judge(plan.built), abs=1e-5)
    assert found.best.score.key >= found.stepwise.score.key
    assert found.upper_bound is None or found.upper_bound >= found.best.score.value
    for at, phase in enumerate(phases):  # the plan to beat is no straw man
        built = sum(found.stepwise.built[:at], ())
        free = [site for site in range(len(problem.candidates)) if site not in built]
        best = max(judge.of_phase(at, built + some) for some in choices(phase, free, costs))
        assert judge.of_phase(at, built + found.stepwise.built[at]) == pytest.approx(best, abs=1e-5)
    return found


@pytest.mark.parametrize(("goal", "scatter"), [*((goal, False) for goal in goals_for("demand")), ("expected", True)])
def test_counts_equal_enumeration(goal, scatter):
    problem, rng = naive.random_problem(len(goal), [goal], 8, 4, 1), np.random.default_rng(1)
    phases = [
        Phase(1),
        Phase(2, forecast=forecasts(problem, rng), weight=2),
        Phase(1, forecast=forecasts(problem, rng)),
    ]
    check(naive.scattered(problem) if scatter else problem, phases)


@pytest.mark.parametrize("seed", range(6))
def test_budgets_and_several_objectives_equal_enumeration(seed):
    goals = (
        ["coverage"],
        ["mean"],
        ["coverage", "expected"],
        ["coverage", "mean"],
        ["coverage", "spacing"],
        ["backup"],
    )
    problem = naive.random_problem(seed, goals[seed], 8, 3, 1, combine=("maxmin", "sum")[seed % 2])
    rng = np.random.default_rng(seed)
    phases = [Phase(budget=9), Phase(seed % 2, forecast=forecasts(problem, rng)), Phase(2, 11, forecasts(problem, rng))]
    check(problem, phases, rng.integers(3, 10, 8))


def street(**options):
    """The middle site reaches the most, 6, and with either end 8. The ends reach 5 each, and together all 10."""
    homes = Demand(np.arange(4), [2, 3, 3, 2])
    table = Table([0, 0, 1, 1, 2, 2], [0, 1, 1, 2, 2, 3], np.ones(6))
    return Problem(np.arange(3), [Coverage(homes, 2)], 1, travel=table, **options)


def test_looking_ahead_beats_one_phase_at_a_time():
    found = plan_phases(street(), [Phase(1), Phase(1)])
    assert [score.objectives[0].after for score in found.stepwise.scores] == [6, 8]
    assert [score.objectives[0].after for score in found.best.scores] == [5, 10]
    assert found.gain == pytest.approx(0.05)


def test_a_long_first_phase_and_growth_tip_the_balance():
    problem = street()
    homes = problem.objectives[0].demand
    assert plan_phases(problem, [Phase(1, weight=3), Phase(1)]).best.built[0] == (1,)
    grown = Phase(1, forecast={homes: 2 * homes.weight})
    assert plan_phases(problem, [Phase(1, weight=3), grown]).best.built[0] != (1,)


def test_a_budget_buys_nothing_that_adds_nothing():
    found = plan_phases(street(), [Phase(budget=0.3), Phase(budget=9)], costs=[0.1, 5, 0.2])
    assert found.best.built == ((0, 2), ())


def test_no_budget_is_broken_for_a_floor():
    problem, job = street(), Job()
    problem = replace(problem, objectives=[problem.objectives[0].preferring(Preference(floor=1))])
    found = plan_phases(problem, [Phase(budget=100), Phase(0)], job=job, costs=[50, 90, 50.01])
    assert found.best.built == ((1,), ())
    assert any("NOT met" in text for text in job.warnings)


def test_a_cost_objective_limits_the_finished_plan():
    cost = SiteValue([4, 1, 5], lower=True, budget=6, preference=Preference(0))
    problem = street()
    found = plan_phases(replace(problem, objectives=[*problem.objectives, cost]), [Phase(1), Phase(1)])
    assert found.best.built[0] == (1,) and found.best.score.objectives[1].after <= 6


def test_fairness_goes_by_each_phases_own_demand():
    problem = street()
    coverage, homes = problem.objectives[0], problem.objectives[0].demand
    problem = replace(problem, objectives=[Fairness(coverage, [[0, 1], [2, 3]])])
    found = plan_phases(problem, [Phase(1), Phase(0, forecast={homes: [1, 3, 0, 0]})])
    assert found.best.built == ((1,), ())
    assert [score.objectives[0].after for score in found.best.scores] == [0.6, 0.75]


def test_a_seed_repeats_on_any_number_of_threads():
    problem, phases = naive.random_problem(1, ["coverage"], 150, rows=300), [Phase(2), Phase(3)]
    one, other = (plan_phases(problem, phases, Settings(iterations=2), Job(threads)) for threads in (1, 3))
    assert one.best.built == other.best.built
    assert one.gain >= 0


@pytest.mark.parametrize(
    ("phases", "options", "cause"),
    [
        (list, {}, "from 1 to"),
        (lambda: [Phase()], {}, "count of sites or a budget"),
        (lambda: [Phase(1.5)], {}, "whole number"),
        (lambda: [Phase(0)], {}, "No phase may build"),
        (lambda: [Phase(2), Phase(2)], {}, "only 3 candidates"),
        (lambda: [Phase(budget=3)], {}, "no costs"),
        (lambda: [Phase(budget=3)], {"costs": [1, -1, 1]}, "0 or more"),
        (lambda: [Phase(budget=3)], {"costs": [4, 4, 4]}, "same unit"),
        (lambda: [Phase(1, forecast={Demand([0], [1]): [2]})], {}, "no objective has"),
        (lambda: [Phase(1)], {"settings": Settings("genetic")}, "colony"),
        (lambda: [Phase(1)], {"settings": Settings(proof_seconds=1)}, "no proof"),
    ],
)
def test_bad_input_is_refused(phases, options, cause):
    with pytest.raises(SitingError, match=cause):
        plan_phases(street(), phases(), **options)
