"""Standards in a simulation, against a plain list of events and against the model."""

from dataclasses import replace

import numpy as np
import pytest
from test_simulation import replayed
from test_standard_rows import ROWS, TIMINGS, town

from ant_siting import Fleet, Job, Plan, Scorer, Standard, Stations
from ant_siting.model.siting import Today
from ant_siting.outcome.appraisal import Appraisal
from ant_siting.simulation.calls import calls_at
from ant_siting.simulation.rules import Rules
from ant_siting.simulation.service import Service, TimedStandard
from ant_siting.simulation.simulate import simulate
from ant_siting.studies.fleet.request import FleetRequest
from ant_siting.studies.vehicles import place_vehicles
from helpers.queues import fleet, service

PLAN = Plan((2, 7))


def service_of(problem, calls, **rules):
    scenario, standards = Scorer(problem).scenario, []
    for objective in problem.objectives:
        timed = scenario.timed(TIMINGS[objective.standard.clock])
        targets = np.where(objective.demand.weight > 0, objective.minutes, np.nan)
        trips = timed.trips(objective.demand)
        standards.append(TimedStandard(objective.standard, targets, trips, timed.travel.scatter, np.ones(24)))
    trips = scenario.trips(problem.objectives[0].demand)
    return Service(calls, Rules(**rules), trips, np.ones(80), problem.travel.scatter, standards=tuple(standards))


@pytest.mark.parametrize("deviation", [0, 0.3])
def test_with_vehicles_that_are_never_busy_it_is_the_model(deviation):
    problem = town(1, [replace(row, clock=row.clock.replace("travel", "call")) for row in ROWS], deviation=deviation)
    weight = problem.objectives[0].demand.whole.weight
    rows = np.repeat(np.arange(80), weight.astype(int))
    calls = replayed(100.0 * np.arange(len(rows)), rows, np.ones(len(rows)))
    given = service_of(problem, calls, arrivals="replay", runs=200)
    (found,) = simulate(given, [problem.fleet_of(PLAN)], Job(1))
    for tally, (standard, model, _, met) in zip(found.tallies, Appraisal(Scorer(problem), PLAN).scorecard):
        assert tally.of("calls").mean() == model.total
        assert tally.share().value == pytest.approx(model.share, abs=0.03 * deviation + 1e-9)
        assert tally.mean().value == pytest.approx(model.mean, rel=0.02 * deviation + 1e-6)
        assert tally.p90().value == pytest.approx(model.percentile_90, abs=0.5 * deviation + 1 / 60)
        assert deviation or (tally.level(standard) >= 1) == met


def by_events(given, vehicles, busy):
    """Each standard's minutes for its calls. A free vehicle goes while a standard lacks it, and nothing waits."""
    calls, sites = given.calls, vehicles.site
    free, found = np.zeros(len(sites)), [[] for _ in given.judged]
    chosen_by, clocks = given.trips.times(sites), [one.trips.times(sites) for one in given.judged]

    def brought(standard, sent):
        counted = (at for at in sent if standard.vehicle_type in ("", vehicles.kind[at]))
        return sum(vehicles.crew[at] if standard.people else 1 for at in counted)

    for now, row, work in zip(calls.recorded.minute, calls.row, busy):
        asking, sent = [one.standard for one in given.judged if one.targets[row] > 0], []
        nearest = [at for at in np.argsort(chosen_by[:, row], kind="stable") if free[at] <= now]
        for standard in sorted(asking, key=lambda one: bool(one.vehicle_type)):
            for at in nearest:
                if at not in sent and brought(standard, [at]) and brought(standard, sent) < standard.needed:
                    sent.append(at)
        free[sent] = now + work
        for one, minutes, times in zip(given.judged, clocks, found):
            there = ((minutes[at, row], [by for by in sent if minutes[by, row] <= minutes[at, row]]) for at in sent)
            enough = [time for time, came in there if brought(one.standard, came) >= one.standard.needed]
            times += [min(enough, default=np.inf)] * (one.standard in asking)
    return found


@pytest.mark.parametrize("seed", range(3))
def test_with_busy_vehicles_it_equals_a_plain_list_of_events(seed):
    rng, problem = np.random.default_rng(seed), town(seed)
    busy = rng.exponential(25, 500)
    calls = replayed(np.sort(rng.uniform(0, 20_000, 500)), rng.integers(0, 80, 500), busy)
    given = service_of(problem, calls, arrivals="replay", when_busy="lost")
    vehicles = problem.fleet_of(PLAN)
    vehicles = vehicles.take(np.argsort(vehicles.site, kind="stable"))
    (found,) = simulate(given, [vehicles], Job(1))
    for one, tally, times in zip(given.judged, found.tallies, map(np.array, by_events(given, vehicles, busy))):
        assert tally.of("calls") == len(times)
        assert tally.of("in_time") == np.count_nonzero(times <= one.standard.minutes)
        assert tally.of("unserved") == np.count_nonzero(times == np.inf) > 0
        assert tally.mean().value == pytest.approx(times[times < np.inf].mean(), rel=1e-6)


def judged_by(given, *standards):
    timed = (TimedStandard(one, np.array(targets), given.trips, None, given.pace) for one, targets in standards)
    return replace(given, standards=tuple(timed))


def test_a_second_vehicle_that_is_waited_for_counts_from_the_call():
    calls = replayed(np.array([0.0, 10]), np.zeros(2, np.int64), np.array([30.0, 30]))
    given = service([(0, 0), (3000, 0)], [(1000, 0)], calls, arrivals="replay")
    (found,) = simulate(judged_by(given, (Standard("two", 5, 1, arrival=2), [5.0])), [fleet([1, 2])], Job(1))
    assert found.tally.mean().value == pytest.approx((2 + 20 + 1) / 2)
    assert found.tally.share().value == 0.5


@pytest.mark.parametrize("when_busy", ["lost", "queue"])
def test_a_standard_adds_no_work_to_calls_that_say_which_vehicles_went(when_busy):
    rng, problem = np.random.default_rng(0), town(0)
    sizes = rng.choice([1, 1, 2], 500)
    minute, busy = np.sort(rng.uniform(0, 3000, 500)), rng.exponential(40, sizes.sum())
    calls = replace(replayed(minute, rng.integers(0, 80, 500), busy, sizes=sizes), are_as_sent=True)
    given = service_of(problem, calls, arrivals="replay", when_busy=when_busy)
    (judged,), (bare,) = (
        simulate(one, [problem.fleet_of(PLAN)], Job(1)) for one in (given, replace(given, standards=()))
    )
    assert given.tops_up and bare.tally.share("all_busy").value > 0
    assert np.array_equal(judged.minutes, bare.minutes) and np.array_equal(judged.sent, bare.sent)


def test_the_vehicles_that_such_a_standard_awaits_are_timed_from_those_that_are_free_and_count_once():
    """The first call gets the vehicles at 1 and, a minute later, 2 km. The second finds only the one at 5 km free."""
    calls = replayed(np.array([0.0, 10]), np.zeros(2, np.int64), np.array([30.0, 35, 60]), sizes=np.array([2, 1]))
    calls = replace(calls, needs=calls.needs._replace(delay=np.array([0.0, 1, 0])), are_as_sent=True)
    given = service([(1000, 0), (2000, 0), (5000, 0)], [(0, 0)], calls, arrivals="replay")
    (found,) = simulate(judged_by(given, (Standard("three", 9, 1, arrival=3), [9.0])), [fleet([1, 1, 1])], Job(1))
    assert found.tally.mean().value == pytest.approx((5 + (36 - 10 + 2)) / 2)
    assert found.minutes.tolist() == [[30, 35, 60]]


def test_a_placing_meets_the_standard_of_a_few_calls_too():
    sites = [(0, 0), (20_000, 0)]
    given = service(sites, sites, calls_at(np.array([0.97, 0.03]), 1.0), when_busy="lost", days=91)
    many = Standard("town", 4, 0.7), [4, np.nan]
    few = Standard("country", 4, 0.7), [np.nan, 4]
    problem = Today(Stations(sites))
    today = Fleet.of([0, 0, 0])
    assert place_vehicles(given, problem, today, FleetRequest(), Job(1)).plan.fleet.site.tolist() == [0, 0, 0]
    placed = place_vehicles(judged_by(given, many, few), problem, today, FleetRequest(), Job(1)).plan
    assert placed.fleet.site.tolist() == [0, 0, 1] and placed.levels.min() >= 1
    pairs = judged_by(given, (Standard("two", 5, 1, arrival=2), [np.nan, 5]))
    assert place_vehicles(pairs, problem, today, FleetRequest(), Job(1)).plan.fleet.site.tolist() == [1, 1, 1]
