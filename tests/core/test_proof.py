"""Bounds and proofs against every plan of small problems. The search is poor, so that nothing leans on its plan."""

import itertools
from dataclasses import replace

import naive_model as naive
import numpy as np
import pytest

from ant_siting import (
    Coverage,
    Demand,
    Fairness,
    Fleet,
    Force,
    Job,
    Membership,
    Preference,
    Problem,
    Settings,
    SiteValue,
    Spacing,
    Stations,
    Vehicle,
    solve,
)
from ant_siting.model.settings import COMBINE, MEMBERSHIPS
from ant_siting.objectives import thinning
from ant_siting.objectives.choices import free_sites, totals
from ant_siting.scoring import Scorer
from ant_siting.search.bounds.bottlenecks import Bottlenecks
from ant_siting.search.proof import highs, narrowing, prover
from ant_siting.search.proof.remainder import Remainder, Seen
from ant_siting.search.proof.target import Scale, Target

if not highs.available():
    pytest.skip("needs SciPy", allow_module_level=True)

SEEDS = 20
POOR = Settings("genetic", iterations=1, population=2)
CHANGES = [{"stations": 0}, {"stations": 3}, {"stations": 4, "movable": 1}, {"stations": 5, "movable": 1, "close": 1}]


@pytest.fixture(scope="module", autouse=True)
def one_process():
    """Starting HiGHS for each problem would take most of the time."""
    shared = highs.Highs(lambda: None)

    class Lent:
        maximise = shared.maximise

        def close(self):
            pass

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(prover, "Highs", lambda waiting: Lent())
        patch.setattr(prover, "_TINY", 0)  # so that probes run too
        patch.setattr(narrowing, "_PATIENCE", 2)
        yield
    shared.close()


def only_highs(monkeypatch):
    """On problems this small, narrowing would leave little to test the programmes on."""
    monkeypatch.setattr(narrowing.Narrowing, "tune", lambda *_: None)
    monkeypatch.setattr(narrowing.Narrowing, "probe", lambda *_: False)


def check(problem, **settings):
    judge, near = naive.Judge(problem), max(3e-7, 3 * naive.tolerance(problem))
    feasible = [plan for plan in naive.plans(problem) if judge.feasible(plan)]
    best = max((judge.combined(plan, False) for plan in feasible), default=None)
    highest = max((judge.combined(plan) for plan in feasible), default=0)
    for seconds in (0, 100):
        job = Job()
        result = solve(problem, replace(POOR, proof_seconds=seconds, **settings), job)
        assert result.upper_bound is None or result.upper_bound >= highest - near
        if result.optimal:
            assert judge.feasible(result.plan)
            assert judge.combined(result.plan, False) >= best - near
    assert result.optimal if feasible else result.unproven == "floors", (result.unproven, job.warnings)
    assert result.score.value == pytest.approx(judge.combined(result.plan), abs=near)
    return result


def mixed_problem(seed):
    rng = np.random.default_rng(seed)
    goals, combine = rng.choice([*naive.GOALS, "spacing", "worst"], rng.integers(1, 4)), COMBINE[seed % 3]
    preferences = [
        Preference(
            rng.choice([1, rng.uniform(0.3, 2)]),
            floor=rng.uniform(0.05, 0.4) if at and (combine == "floors" or rng.random() < 0.2) else None,
            membership=Membership(rng.choice([*MEMBERSHIPS, *["linear"] * 5]), rng.choice([-2, 3]), [(0.4, 0.2)]),
        )
        for at in range(len(goals))
    ]
    changes = CHANGES[rng.integers(4)]
    count = 1 if "movable" in changes else int(rng.integers(1, 4))
    problem = naive.random_problem(seed, goals, 9, count, rows=12, preferences=preferences, combine=combine, **changes)
    if rng.random() < 0.3:
        costs = rng.integers(1, 9, 9)
        cost = SiteValue(costs, True, np.sort(costs)[2 : 3 + count].sum(), preference=Preference(rng.choice([0, 1])))
        problem = replace(problem, objectives=[*problem.objectives, cost])
    return naive.scattered(problem) if rng.random() < 0.3 else problem


@pytest.mark.parametrize("goal", naive.GOALS)
@pytest.mark.parametrize(("changes", "scatter"), [(CHANGES[0], False), (CHANGES[1], True), (CHANGES[3], False)])
def test_every_goal(goal, changes, scatter, monkeypatch):
    problem = naive.random_problem(len(goal), [goal], 7, 1 if "movable" in changes else 3, rows=12, **changes)
    today, delay = problem.existing, [0.0, 1.5, -0.5, 3, 0][: changes["stations"]]
    problem = replace(problem, existing=Stations(today.places, today.units, today.fixed, delay))
    problem = naive.scattered(problem) if scatter else problem
    check(problem)
    only_highs(monkeypatch)
    check(problem, bound_effort=0)


@pytest.mark.parametrize("seed", range(24))
def test_any_mix_of_goals_floors_budgets_and_ways_of_combining(seed, monkeypatch):
    if seed % 2:
        only_highs(monkeypatch)
    check(mixed_problem(seed))


@pytest.mark.parametrize("goal", ["coverage", "mean", "worst", "backup"])
def test_closures_that_lose_whatever_is_done(goal):
    result = check(naive.random_problem(3, [goal], 6, 0, 7, close=3))
    assert result.score.value == 0


@pytest.mark.parametrize("combine", ["maxmin", "sum"])
def test_best_values_that_plans_can_pass(combine):
    problem = naive.random_problem(8, ["coverage", "mean"], combine=combine)
    worst, best = naive.span(problem, problem.objectives[0])
    modest = problem.objectives[0].preferring(Preference(best=worst + (best - worst) / 4))
    check(replace(problem, objectives=[modest, problem.objectives[1]]))
    assert check(replace(problem, objectives=[modest])).score.value == 1


@pytest.mark.parametrize("seed", range(8))
def test_spacing_that_holds_sites_apart_and_together(seed):
    problem = naive.random_problem(seed, ["coverage"], 16, 3, 1)
    check(replace(problem, objectives=[*problem.objectives, Spacing(1, 2.5, 5)]))


@pytest.mark.parametrize("seed", range(4))
def test_a_bound_that_is_lowered_in_stages_stays_true(seed, monkeypatch):
    monkeypatch.setattr(prover, "_SMALL", 0)
    check(naive.random_problem(seed, ["coverage", ("spacing", "worst", "mean", "backup")[seed % 4]], 12, 3))


@pytest.mark.parametrize("seed", range(24, 36))
def test_the_last_few_layouts_are_scored(seed, monkeypatch):
    monkeypatch.setattr(prover, "_BULKY", 0)
    check(mixed_problem(seed))


def alarm_problem(seed):
    """Crews of many sizes, of which some may move."""
    rng = np.random.default_rng(seed)
    demand = Demand(rng.random((120, 2)) * 10_000, rng.integers(1, 9, 120))
    stations = Stations(rng.random((3, 2)) * 10_000, fleet=Fleet.of(np.arange(3), crew=rng.integers(2, 6, 3)))
    goal, crew = Force(demand, rng.uniform(6, 9), int(rng.integers(6, 13))), int(rng.integers(3, 6))
    return Problem(
        rng.random((11, 2)) * 10_000, [goal], 3, stations, close=seed % 2, new_vehicles=(Vehicle(crew=crew),)
    )


def fair_problem(seed):
    """Candidates in close pairs, so that many are beaten by a neighbour."""
    rng = np.random.default_rng(seed)
    goal, combine = ("coverage", "backup", "expected", "coverage", "mean")[seed % 5], COMBINE[seed // 5 % 2]
    problem = naive.random_problem(seed, [goal], 12, 3 - seed % 2, 2, rows=150, close=seed % 3 // 2, combine=combine)
    basis = problem.objectives[0]
    basis = Coverage(basis.demand, 6) if goal == "mean" else basis
    strip = basis.demand.places[:, 0] // 2500
    objectives = [*problem.objectives[: seed % 4], Fairness(basis, [strip == at for at in range(4)])]
    candidates = problem.candidates[:6].repeat(2, axis=0) + rng.normal(0, 150, (12, 2))
    problem = replace(problem, candidates=candidates, objectives=objectives)
    return naive.scattered(problem) if seed % 7 == 3 else problem


def best_by_enumeration(scorer):
    """Its λ and its layout."""
    layouts = [scorer.problem.layout(plan) for plan in naive.plans(scorer.problem)]
    layout = max(layouts, key=scorer.key)
    return scorer.key(layout)[1], layout, layouts


def narrowed(scorer, value, layout):
    target = Target(Scale(scorer), value)
    return narrowing.Narrowing(scorer, Bottlenecks(scorer), target, free_sites(scorer.problem), layout, lambda: True)


def test_joint_rows_bound_every_layout_and_narrow_the_gap():
    plain, joint = [], []
    for seed in range(SEEDS):
        scorer = Scorer(alarm_problem(seed))
        best, layout, layouts = best_by_enumeration(scorer)
        left = narrowed(scorer, best - 0.02, layouts[0])
        left.tune()
        plain.append(left.upper(2.0) - best)
        left.sharpen()
        joint.append(left.upper(2.0) - best)
        assert set(layout) <= {*left.raised(best - 1e-6).sites, *scorer.problem.fixed_sites}, seed
        constant, scores = left.relaxations[0].certify(left.multipliers(0), left.sites, thinning.Sharing())
        for each in (one for one in layouts if set(one) <= {*left.sites, *scorer.problem.fixed_sites}):
            assert scorer.values(each)[0] <= constant + scores[np.isin(left.sites, each)].sum() + 1e-9, seed
    assert min(joint) > -2e-7
    assert sum(joint) < 0.7 * sum(plain)


def test_a_rough_programme_keeps_the_best_layout_and_rules_out_what_is_well_beyond():
    ruled_out = 0
    for seed in range(SEEDS):
        scorer = Scorer(fair_problem(seed))
        best, _, layouts = best_by_enumeration(scorer)
        seen = [Seen(layouts[0], scorer.ranking.x(scorer.values(layouts[0])))]
        for beyond in (-1e-4, 0.05):
            left = narrowed(scorer, best + beyond, layouts[0])
            bound = -np.inf
            if not left.closed:
                remainder = Remainder(scorer, left.bottlenecks, left, seen, rough=True)
                bound = prover.Highs(None).maximise(remainder.arrays(), 100, 0.0).bound
                assert remainder.upper(bound) >= best - 2e-7, seed
            assert beyond > 0 or bound >= 0, seed
            ruled_out += bound < 0
    assert ruled_out > SEEDS / 3


@pytest.mark.parametrize("seed", range(36, 42))
def test_a_proof_that_starts_with_rough_programmes_ends_at_the_best_plan(seed, monkeypatch):
    monkeypatch.setattr(prover, "_SMALL", 0)
    check(mixed_problem(seed))


def test_a_better_plan_from_highs_is_returned():
    problem = naive.random_problem(1, ["mean"], 30, 3)
    searched, result = solve(problem, POOR), check(problem)
    assert (result.proven_by, result.upper_bound) == ("highs", result.score.value)
    assert result.history[-1].plan == result.plan != searched.plan


@pytest.mark.parametrize("goal", ["worst", "spacing"])
def test_the_bound_alone_mostly_proves_a_bottleneck(goal):
    problems = [naive.random_problem(seed, [goal], 25, 2 if goal == "worst" else 1) for seed in range(6)]
    results = [solve(problem) for problem in problems]
    for problem, result in zip(problems, results):
        judge = naive.Judge(problem)
        assert result.upper_bound >= judge.combined(judge.best()) - 1e-7
    assert sum(result.proven_by == "bound" for result in results) >= 5


def test_spacing_tightens_the_bound():
    """Spacing takes away the best sites for coverage, so a bound that ignored it could not be below their λ."""
    alone = naive.random_problem(2, ["coverage"], 40, 2, 4, rows=200)
    spaced = replace(alone, objectives=[*alone.objectives, Spacing(3.5, 4.5, 20)])
    judge, blind = naive.Judge(spaced), naive.Judge(alone)
    assert judge.combined(judge.best()) - 1e-7 <= solve(spaced).upper_bound < blind.combined(blind.best())


@pytest.mark.parametrize("seed", range(10))
def test_the_totals_with_and_without_each_site(seed):
    rng = np.random.default_rng(seed)
    problem = naive.random_problem(seed, ["value"], 5, seed % 3, 3, movable=2, close=seed % 2)
    scores, opened = rng.normal(size=8), rng.random(8) < 0.15
    layouts = [
        list(layout)
        for layout in itertools.combinations(range(8), problem.count + 3 - problem.close)
        if 0 <= sum(site < 5 for site in layout) - problem.count <= 2 and opened[list(layout)].sum() == opened.sum()
    ]
    found = totals(problem, np.arange(8), opened, scores)
    for has, sums in ((True, found.within), (False, found.without)):
        own = ([scores[one].sum() for one in layouts if (site in one) == has] for site in range(8))
        assert sums == pytest.approx([max(each, default=-np.inf) for each in own])
