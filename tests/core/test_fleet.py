"""Vehicles, types and crews: the search beside an enumeration that knows nothing of the product."""

import itertools

import numpy as np
import pytest

from ant_siting import (
    Backup,
    Coverage,
    Demand,
    Fleet,
    Force,
    MeanTime,
    Plan,
    Problem,
    Scatter,
    Scattered,
    Scorer,
    Settings,
    SitingError,
    Stations,
    StraightLine,
    Vehicle,
    solve,
)
from ant_siting.inventory.vehicle_lists import as_shift, as_vehicles, listing
from ant_siting.model.fleet import with_shifts_joined
from ant_siting.outcome import explain
from ant_siting.outcome.appraisal import Appraisal

ENGINE, LADDER = Vehicle("engine", 4), Vehicle("ladder", 3)
HELD = [(ENGINE, LADDER, Vehicle("engine", 5)), (ENGINE,), (), (LADDER,)]
OBJECTIVES = {
    "force": lambda demand: [Force(demand, 5, 11)],
    "backup": lambda demand: [Backup(demand, 5, 3)],
    "mean": lambda demand: [MeanTime(demand, vehicle="ladder")],
    "types": lambda demand: [
        Coverage(demand, 3, vehicle="engine"),
        Coverage(demand, 4, vehicle="Ladder", name="ladders"),
    ],
}


def town(seed, goal, **changes):
    random = np.random.default_rng(seed)
    rows = [(at, *vehicle[:2]) for at, vehicles in enumerate(HELD) for vehicle in vehicles]
    stations = Stations(random.uniform(0, 8000, (4, 2)), fleet=Fleet.of(*zip(*rows)))
    demand = Demand(random.uniform(0, 8000, (60, 2)), random.integers(1, 9, 60))
    return Problem(random.uniform(0, 8000, (7, 2)), OBJECTIVES[goal](demand), existing=stations, **changes)


def values(problem, placed, chance=np.less_equal):
    """`placed` are pairs of a place and its vehicles."""
    found = []
    for objective in problem.objectives:
        vehicles = [(xy, one) for xy, each in placed for one in each if objective.vehicle in ("", one.kind)]
        minutes = np.array(
            [1 + 1.32e-3 * np.hypot(*(objective.demand.places - xy).T) for xy, _ in vehicles] + [[1e6] * 60]
        )
        counts = [one.crew if objective.goal == "force" else 1 for _, one in vehicles] + [99]
        needed = objective.people or objective.k
        complete = np.sort(np.repeat(minutes, counts, axis=0), axis=0)[needed - 1]
        weight = objective.demand.weight
        found.append(
            weight @ complete / weight.sum()
            if objective.goal == "mean"
            else weight @ chance(complete, objective.minutes)
        )
    return np.array(found)


def every_plan(problem):
    stations, usual = range(4), [one for one in problem.new_vehicles if one.stations is None]
    rationed = [one for one in problem.new_vehicles if one.stations is not None]
    for moves in range(problem.movable + 1):
        for moving in itertools.combinations(stations, moves):
            for closed in itertools.combinations(set(stations) - set(moving), problem.close):
                sets = [HELD[at] for at in moving] + [
                    usual + [one for one in rationed if at < one.stations] for at in range(problem.count)
                ]
                staying = [(problem.existing.places[at], HELD[at]) for at in stations if at not in moving + closed]
                for places in itertools.permutations(problem.candidates, len(sets)):
                    yield staying + list(zip(places, sets))


CHANGES = {
    "new": {"count": 2, "new_vehicles": (ENGINE, LADDER)},
    "rationed": {"count": 3, "new_vehicles": (ENGINE, LADDER._replace(stations=1))},
    "moves": {"count": 0, "movable": 2},
    "all": {"count": 1, "movable": 1, "close": 1, "new_vehicles": (ENGINE,)},
}


@pytest.mark.parametrize("changes", CHANGES)
@pytest.mark.parametrize("goal", OBJECTIVES)
@pytest.mark.parametrize("seed", range(3))
def test_the_search_equals_enumeration(seed, goal, changes):
    problem = town(seed, goal, **CHANGES[changes])
    result = solve(problem, Settings(seed=seed))
    today, sign = values(problem, list(zip(problem.existing.places, HELD))), -1 if goal == "mean" else 1
    gap = 1 if goal == "mean" else problem.objectives[0].demand.total - today
    best = max((sign * (values(problem, each) - today) / gap).min() for each in every_plan(problem))
    before, after = np.array([(row.before, row.after) for row in result.score.objectives]).T
    assert before == pytest.approx(today)
    assert (sign * (after - today) / gap).min() == pytest.approx(best)
    assert result.upper_bound is None or result.upper_bound >= result.score.value - 1e-9

    appraisal = Appraisal(result.scorer, result.plan)
    placed = [(problem.sites[site], appraisal.staffing.vehicles(site)) for site in appraisal.layout]
    assert values(problem, placed) == pytest.approx(after) == [row.after for row in appraisal.score.objectives]
    for site, station in appraisal.moved_from.items():
        assert appraisal.staffing.vehicles(site) == HELD[station - 7]
    for one in explain.alternatives(appraisal.scorer, appraisal.plan, 1, 2):
        swapped = [
            (problem.sites[one.candidate if site == one.site else site], own)
            for site, (_, own) in zip(appraisal.layout, placed)
        ]
        assert [row.after for row in one.score.objectives] == pytest.approx(values(problem, swapped))


@pytest.mark.parametrize("changes", CHANGES)
@pytest.mark.parametrize("goal", OBJECTIVES)
def test_a_proof_covers_every_way_to_share_out_the_vehicles(goal, changes):
    pytest.importorskip("scipy.optimize")
    problem = town(0, goal, **CHANGES[changes])
    result = solve(problem, Settings("genetic", iterations=1, population=2, proof_seconds=60))
    today, sign = values(problem, list(zip(problem.existing.places, HELD))), -1 if goal == "mean" else 1
    gap = 1 if goal == "mean" else problem.objectives[0].demand.total - today
    best = max((sign * (values(problem, each) - today) / gap).min() for each in every_plan(problem))
    assert result.optimal
    assert (sign * ([row.after for row in result.score.objectives] - today) / gap).min() == pytest.approx(best)


def test_a_full_alarm_counts_by_the_chance_of_the_vehicle_that_completes_it():
    scatter = Scatter.lognormal(0.3)
    problem = town(1, "force", count=2, new_vehicles=(ENGINE,), travel=Scattered(StraightLine(), scatter))
    best = max(
        values(problem, each, lambda typical, limit: scatter.chance(limit, typical))[0] for each in every_plan(problem)
    )
    result = solve(problem)
    assert result.score.objectives[0].after == pytest.approx(best, rel=1e-5)
    assert result.upper_bound >= result.score.value - 1e-9


def test_a_plans_fleet():
    problem = town(0, "force", count=2, new_vehicles=(ENGINE, LADDER._replace(stations=1)))
    fleet = problem.fleet_of(Plan((5, 2, 6), (3,), origins=(3, -1, -1), units=(1, 2, 0, 1)))
    assert list(zip(fleet.site, fleet.kind)) == [
        (5, "ladder"),
        (2, "engine"),
        (2, "ladder"),
        (6, "engine"),
        (7, "engine"),
        (8, "engine"),
        (8, "engine"),
    ]
    with pytest.raises(SitingError, match="a station that moves closes"):
        Scorer(problem).score(Plan((5,), origins=(3,)))


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("Sat-Mon 22-1", [0, 22, 23, 24, 142, 143, 144, 166, 167]),
        ("Tuesday 8am to 10am; Wed 7", [32, 33, 55]),
        ("fri", range(96, 120)),
        ("24/7", range(168)),
    ],
)
def test_shifts(text, hours):
    assert np.flatnonzero(as_shift(text, "here")).tolist() == list(hours)


def test_a_day_shift_and_a_night_shift_are_one_vehicle():
    shifts = [as_shift(text, "") for text in ("7-19", "7-19", "19-7", "19-7")]
    fleet = with_shifts_joined(Fleet.of([0, 0, 0, 0], ["engine", "engine", "engine", "ladder"], [5, 4, 3, 2], shifts))
    assert Stations([(0, 0)], fleet=fleet).units.tolist() == [1]
    assert Stations([(0, 0)], fleet=fleet, hours=as_shift("8-18", "")).units.tolist() == [2]
    assert fleet.crew.tolist() == [3, 4, 2]


def test_lists_of_vehicles():
    vehicles = as_vehicles("Engine; heavy rescue (3) : 1, (2)", 4, "here")
    assert vehicles == (ENGINE, Vehicle("heavy rescue", 3, 1), Vehicle("", 2)) == as_vehicles(listing(vehicles), 9, "")
    with pytest.raises(SitingError, match="here holds 'engine:x'"):
        as_vehicles("engine:x", 4, "here")
