"""The bound on a plan in phases, against every schedule. It is sought from the worst one, which tells it nothing."""

from dataclasses import replace
from itertools import combinations, product

import naive_model as naive
import numpy as np
import pytest

from ant_siting import Phase, Settings, SiteValue, Vehicle, plan_phases
from ant_siting.search.bounds.phases import bound_on_schedules
from ant_siting.search.bounds.subgradient import Subgradient
from ant_siting.search.options import NONE, Change
from ant_siting.search.schedule import ScheduleSearch
from ant_siting.studies import phases as study

GOALS = (["coverage"], ["mean"], ["backup"], ["expected"], ["coverage", "mean"], ["survival"], ["coverage", "spacing"])


def changes(period, allowance, made, horizon, costs):
    """Every set of changes that a period may add to those made."""
    vehicles = horizon.vehicles
    places = sorted({*range(len(costs))} - {one.place for one in made})
    stations = sorted(
        {*(horizon.problem.free_stations - len(horizon.problem.candidates))} - {one.station for one in made}
    )
    sets = [at for at, one in enumerate(vehicles.sets[: vehicles.width]) if not one.stations]
    counts = [allowance.most] if allowance.budget is None else range(allowance.most + 1)
    for count, closed in product(counts, combinations(stations, allowance.closures)):
        for built, own in product(combinations(places, count), product(sets, repeat=count)):
            some = [Change(period, *pair, NONE) for pair in zip(built, own)]
            some += [Change(period, NONE, NONE, station) for station in closed]
            may_move = allowance.moves > sum(one.is_move for one in made)
            moves = product({*places} - {*built}, {*stations} - {*closed}) if may_move else ()
            for every in (some, *([*some, Change(period, to, vehicles.of_station(off), off)] for to, off in moves)):
                paid = sum(costs[one.place] for one in every if one.place != NONE)
                rationed = sum(
                    len(vehicles.sets[one.vehicles].rationed) for one in (*made, *every) if one.station == NONE
                )
                if (allowance.budget is None or paid <= allowance.budget) and rationed <= 1:
                    yield every


def random_case(seed):
    rng = np.random.default_rng(seed)
    options = ({}, {"movable": 1}, {"close": 1}, {"new_vehicles": (Vehicle(), Vehicle(stations=1))})[seed % 4]
    combine = ("maxmin", "sum")[seed % 3 == 0]
    problem = naive.random_problem(seed, GOALS[seed % len(GOALS)], 5, 2, 2, rows=25, combine=combine, **options)
    costs = rng.integers(2, 9, 5)
    if seed % 5 == 4:
        problem = replace(problem, objectives=[*problem.objectives, SiteValue(rng.uniform(0, 5, 5), seed % 2 == 0)])
    demands = [one.demand for one in problem.objectives if one.demand]
    later = {demand: demand.weight * rng.uniform(0, 3, len(demand)) for demand in demands}
    first = Phase(2, 9) if rng.random() < 0.5 else Phase(1)
    return naive.scattered(problem) if seed % 6 == 5 else problem, [first, Phase(1, forecast=later, weight=2)], costs


def test_no_schedule_passes_the_bound_and_the_best_comes_near_it(monkeypatch):
    asked, gaps = [], []
    monkeypatch.setattr(ScheduleSearch, "best", lambda search, *_: search._any())
    monkeypatch.setattr(study, "bound_on_schedules", lambda *given: asked.append(given))
    for seed in range(28):
        problem, phases, costs = random_case(seed)
        plan_phases(problem, phases, costs=costs)
        horizon, allowances = asked[-1][:2]
        schedules = [()]
        for period, one in enumerate(allowances):
            schedules = [(*made, *more) for made in schedules for more in changes(period, one, made, horizon, costs)]
        values = [horizon.ranking.value(horizon.values(one)) for one in schedules]
        worst, best = schedules[np.argmin(values)], schedules[np.argmax(values)]
        for places in (np.arange(0), np.arange(5)):  # the others are in the certificate alone
            upper = bound_on_schedules(horizon, allowances, costs, places, worst, Settings(bound_effort=0.25))
            assert upper is None or upper >= max(values) - 1e-9, seed
        if max(values) > 0:
            gaps.append(
                (bound_on_schedules(horizon, allowances, costs, np.arange(5), best, Settings()) or 1) - max(values)
            )
    assert min(gaps) > -1e-9
    assert np.median(gaps) < 0.03


def test_the_bound_is_not_tuned_past_the_time_limit(monkeypatch):
    rounds = []
    monkeypatch.setattr(Subgradient, "take_round", lambda *_: rounds.append(1))
    problem, phases, costs = random_case(0)
    late = plan_phases(problem, phases, Settings(time_limit=1e-9), costs=costs)
    assert not rounds
    best = plan_phases(problem, phases, Settings(iterations=2), costs=costs).best.score.value
    assert rounds
    assert late.upper_bound is None or late.upper_bound >= best - 1e-9


def test_one_site_a_phase_among_places_far_apart_is_bounded_exactly():
    problem = naive.random_problem(0, ["coverage"], 4, 2, 0, rows=4)
    places, demand = 50_000.0 * np.arange(8).reshape(4, 2), problem.objectives[0].demand
    goal = problem.objectives[0].about(replace(demand, places=places, weight=np.array([1, 4, 2, 3]), minutes=None))
    problem = replace(problem, candidates=places, objectives=[goal])
    found = plan_phases(problem, [Phase(1), Phase(1)], Settings(iterations=2))
    assert found.upper_bound == pytest.approx((4 + 7) / 20, abs=1e-3)
    assert plan_phases(problem, [Phase(1), Phase(1)], Settings(iterations=2, bound_effort=0)).upper_bound is None
