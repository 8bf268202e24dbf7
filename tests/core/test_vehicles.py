"""The queueing approximation and the placing of vehicles, against the exact model and enumeration."""

import itertools

import numpy as np
import pytest

from ant_siting import Coverage, Demand, Expected, Job, Problem, SitingError, Stations, StraightLine, solve
from ant_siting.simulation.calls import calls_at
from ant_siting.simulation.queueing import DispatchOrder, Traffic, approximate
from ant_siting.simulation.simulate import simulate
from ant_siting.studies.fleet.request import FleetRequest
from ant_siting.studies.vehicles import place_vehicles
from helpers.queues import city, erlang_b, exact, exact_share, fleet, minutes_between, service, town


def approximated(loads, minutes, units, queued=False):
    traffic = Traffic(loads, 0 * loads, loads / loads.sum(), np.full(len(loads), 4.0), loads.sum() / 60, queues=queued)
    return approximate(DispatchOrder.of(minutes, minutes <= 4), traffic, units)


@pytest.mark.parametrize("queued", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_the_approximation_is_near_the_exact_model(seed, queued):
    rng, vehicles = np.random.default_rng(seed), 1 + seed
    count = int(rng.integers(1, min(vehicles, 8) + 1)) if seed % 2 else min(vehicles, 9)
    units, (stations, places, shares) = 1 + rng.multinomial(vehicles - count, np.ones(count) / count), town(seed, count)
    loads, minutes = shares * vehicles * rng.uniform(0.1, 0.8), minutes_between(places, stations)
    busy, _, all_busy = exact(loads, minutes, units, queued)
    found = approximated(loads, minutes, units, queued)
    assert found.busy == pytest.approx(busy, abs=0.02) and found.all_busy == pytest.approx(all_busy)
    if not queued:
        assert found.in_time == pytest.approx(exact_share(loads, minutes, units, 4), abs=0.02)


def placed(stations, places, calls, today, request, candidates=(), job=None, **rules):
    """Sites are the candidates and then the stations."""
    candidates = np.reshape(candidates, (-1, 2))
    problem = Problem(candidates, [Coverage(Demand(places, np.ones(len(places))), 4)], 0, Stations(stations))
    today = today._replace(site=today.site + len(candidates))
    found = place_vehicles(service(problem.sites, places, calls, **rules), problem, today, request, job or Job())
    return found, np.bincount(found.plan.fleet.site, minlength=len(problem.sites))


def layouts(sites, vehicles, most):
    return [each for each in itertools.product(range(most + 1), repeat=sites) if sum(each) == vehicles]


@pytest.mark.parametrize(
    ("seed", "vehicles", "most", "load"), [(0, 4, 4, 1.5), (1, 6, 2, 3.0), (2, 3, 3, 0.5), (3, 7, 3, 2.5)]
)
def test_it_equals_enumeration(seed, vehicles, most, load):
    sites, places, shares = town(seed, 6)
    minutes = minutes_between(places, sites)
    allowed = [each for each in layouts(6, vehicles, most) if np.count_nonzero(each[:3]) <= 2]
    best = max(allowed, key=lambda units: exact_share(load * shares, minutes, units, 4))
    request = FleetRequest(vehicles=vehicles, max_units=most, count=2)
    found, units = placed(
        sites[3:], places, load * shares, fleet([1, 1, 1]), request, sites[:3], when_busy="lost", days=91
    )
    assert tuple(units) == best
    fewer = units - (np.arange(6) == units.argmax())
    loss = exact_share(load * shares, minutes, units, 4) - exact_share(load * shares, minutes, fewer, 4)
    assert found.last_worth(units.argmax()) == pytest.approx(loss, abs=0.015)


@pytest.mark.parametrize("today", [1, 12])
def test_the_fewest_vehicles_are_erlangs(today):
    needed = next(count for count in range(1, 20) if erlang_b(count, 3) <= 0.08)
    found, units = placed(
        [(0, 0)], [(9, 0)], [3.0], fleet([today]), FleetRequest(target_share=0.92), when_busy="lost", days=91
    )
    assert found.reached and units.tolist() == [needed] and found.fewer.tally.share().high < 0.92


def test_a_share_out_of_reach_is_said_to_be():
    for places, request in (
        ([(9, 0), (9000, 0)], FleetRequest(target_share=0.8)),
        ([(9, 0), (8, 0)], FleetRequest(target_share=0.99, max_units=2)),
    ):
        job = Job()
        found, _ = placed([(0, 0)], places, [1.0, 1.0], fleet([1]), request, job=job, days=28)
        assert found.reached is False and "reaches" in job.warnings[0]


def test_types_go_to_their_calls_and_what_no_call_needs_stays():
    ends = [(0, 0), (20_000, 0)]
    calls = calls_at(np.ones(2), 0.5, np.array(["ambulance", "engine"]))
    today = fleet([2, 2], ["engine", "boat", "ambulance", "ambulance"], [(0, 24), (0, 24), (0, 24), (7, 19)])
    found, _ = placed(ends, ends, calls, today, FleetRequest(), days=28)
    plan = found.plan.fleet
    assert sorted(zip(plan.site.tolist(), plan.kind, plan.on_duty.sum(axis=1))) == [
        (0, "ambulance", 84),
        (0, "ambulance", 168),
        (0, "boat", 168),
        (1, "engine", 168),
    ]
    assert sorted(found.vehicles.change) == ["added"] * 3 + ["kept"] + ["removed"] * 3


def test_the_shifts_are_placed_apart():
    """By night one vehicle must serve both towns from between them. By day it has a partner in the larger."""
    stations, places = [(-4500, 0), (0, 0), (4500, 0)], [(-3900, 0), (3900, 0), (-8000, 0)]
    today = fleet([0, 0, 2], shifts=[(0, 24), (8, 20)])
    plan = placed(stations, places, [0.1, 0.1, 0.05], today, FleetRequest(), when_busy="lost")[0].plan.fleet
    assert sorted(zip(plan.site.tolist(), plan.on_duty.sum(axis=1))) == [(0, 84), (1, 168)]


def test_on_a_busy_city_it_beats_one_per_station_and_the_expected_plan():
    (places, weight), vehicles, load = city(1, 300), 12, 6.0
    grid = np.array(list(itertools.product(np.linspace(1000, 15_000, 11), repeat=2)))
    demand, travel, rules = Demand(places, weight), StraightLine(0, 1), {"target": 3.0, "days": 91}
    others = [
        solve(Problem(grid, [goal], vehicles, travel=travel)).plan
        for goal in (Coverage(demand, 3), Expected(demand, 3, busy=load / vehicles))
    ]
    calls, request = weight * load / weight.sum(), FleetRequest(vehicles=vehicles)
    found, _ = placed(np.empty((0, 2)), places, calls, fleet([]), request, grid, **rules)
    fleets = [fleet(np.bincount(plan.new, minlength=len(grid))) for plan in others]
    ours, *theirs = simulate(service(grid, places, calls, seed=9, **rules), [found.plan.fleet, *fleets], Job())
    assert all(ours.tally.gain(each.tally).low > 0 for each in theirs)


def test_a_seed_repeats_on_any_number_of_threads():
    sites, places, shares = town(4, 110)
    given = sites[:3], places, 2 * shares, fleet([1, 1, 1]), FleetRequest(vehicles=5), sites[3:]
    one, several = (placed(*given, Job(threads), days=28) for threads in (1, 3))
    assert one[1].tolist() == several[1].tolist() and one[0].plan.tally.share() == several[0].plan.tally.share()


def test_a_fleet_that_cannot_be_placed_is_refused():
    with pytest.raises(SitingError, match="stations hold 2"):
        placed([(0, 0)], [(9, 0)], [1.0], fleet([1]), FleetRequest(vehicles=3, max_units=2))
    with pytest.raises(SitingError, match="limit is 500"):
        FleetRequest(vehicles=10**9)
    with pytest.raises(SitingError, match="Clear one"):
        FleetRequest(vehicles=3, target_share=0.9)
