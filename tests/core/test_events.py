"""The event kernel against Cobham's formula, a plain list of events, and the kernel that settled calls in turn."""

from dataclasses import replace

import calls_in_turn
import numpy as np
import pytest
from plain_events import Lines, PlainEvents, Streets
from test_simulated_standards import PLAN, service_of
from test_simulation import HERE, one, replayed
from test_standard_rows import town as town_with_standards

from ant_siting import Fleet, Job, Network, Scatter, Scattered, StraightLine
from ant_siting.model.fleet import NO_HOME
from ant_siting.simulation.calls import Care, calls_at
from ant_siting.simulation.simulate import Trial, prepared_for, simulate
from ant_siting.simulation.state import FROM_STATION, TAKEN_UP
from ant_siting.simulation.stream import draw, ready_hours
from ant_siting.simulation.tally import Groups
from helpers.ambulances import ambulances, classes, streets
from helpers.queues import erlang_c, fleet, service, town


def trial_of(given, vehicles, needs=1e6):
    return Trial.of(given, prepared_for(given, [vehicles]), vehicles, None, needs)


def waits_by_class(loads, vehicles, **rules):
    """At one place, where the classes a, b and c are the most urgent in the order c, a, b."""
    calls = calls_at(np.array(loads), sum(loads), call_class=classes(list("abc")))
    given = service(HERE, HERE * 3, calls, priority_order="C, a", runs=30, **rules)
    tally = one(given, fleet([vehicles]), groups=Groups(3, classes=list(np.arange(3)[:, None]))).tally
    return [tally.mean("wait", Groups.of_class(at)) for at in (2, 0, 1)]


@pytest.mark.parametrize("vehicles", [1, 4])
def test_waits_by_priority_are_cobhams(vehicles):
    loads = vehicles * np.array([0.3, 0.25, 0.2])
    ahead = np.cumsum([0, 0.2, 0.3, 0.25])
    cobham = erlang_c(vehicles, loads.sum()) * 60 / vehicles / (1 - ahead[:-1]) / (1 - ahead[1:])
    for found, truth in zip(waits_by_class(loads, vehicles), cobham):
        assert abs(found.value - truth) <= 1.7 * (found.high - found.value) < 0.08 * truth


def mixed(seed, by_road):
    """A small service with everything in it, its fleet, and the twin's travel. The seed's bits switch rules off."""
    rng, side = np.random.default_rng(seed), 6000
    stations, hospitals, places = (side * rng.uniform(0.03, 0.97, (count, 2)) for count in (4, 2, 40))
    roads = streets(seed, 6, side / 5, one_way=0)
    closed = (rng.random(len(roads.starts)) < 0.25) & (roads.forward < 50)
    roads = roads._replace(forward=roads.forward * ~closed * rng.uniform(0.8, 1.2, len(closed)))
    travel = Network(roads, 0.3, 3.0, stations=stations) if by_road else StraightLine(0.3, 1.6)
    care = Care(*np.where(rng.random((3, 40)) < 0.3, np.nan, rng.uniform(0, 25, (3, 40))))
    care = care._replace(carried=care.carried // 12.5)
    kinds, sizes, priority = rng.choice(["", "", "als"], 40), rng.choice([1, 1, 1, 2], 40), rng.choice(list("abc"), 40)
    calls = calls_at(rng.random(40), 3.2, kinds, sizes, call_class=classes(priority), care=care)
    calls = replace(calls, needs=calls.needs._replace(delay=3.0 * ~np.isin(np.arange(sizes.sum()), calls.first)))
    rules = {
        "dispatch_from": "station" if seed & 1 else "anywhere",
        "move_up": "none" if seed & 2 else "cover",
        "when_busy": "lost" if seed & 4 else "queue",
        "service_from": "dispatch" if seed % 3 else "arrival",
        "divert": seed != 3,
    }
    rules |= {"priority_order": "b, c", "routine_classes": "a, c", "routine_factor": 1.4, "out_of_service": 0.1}
    rules |= {"service_minutes": 25, "transport_share": 0.6, "handover_minutes": 12, "handover_added": 2, "days": 0.5}
    scattered = Scattered(travel, Scatter.lognormal(0.25))
    given = ambulances(scattered, stations, places, calls, {"a": 9, "b": 7}, hospitals, 1.5, 1.0, seed=seed, **rules)
    given = replace(given, pace=rng.uniform(0.8, 1.3, 24))
    on_duty = np.ones((7, 168), bool)
    on_duty[2] = np.arange(168) % 24 < 14
    available = np.where(np.arange(7)[:, None] == 4, rng.uniform(0.4, 1, 168), 1)
    turnout = [np.nan, 0.5, np.nan, np.nan, 4, np.nan, np.nan]
    types = ["als", "bls", "als", "bls", "als", "als", "bls"]
    vehicles = Fleet.of([0, 0, 1, 2, 2, NO_HOME, NO_HOME], types, 2, on_duty, turnout=turnout, available=available)
    return given, vehicles, Streets(roads, 3.0) if by_road else Lines(1.6)


@pytest.mark.parametrize(("seed", "by_road"), [*((seed, False) for seed in range(9)), (0, True), (1, True), (10, True)])
def test_every_call_has_the_time_of_a_plain_list_of_events(seed, by_road):
    given, vehicles, world = mixed(seed, by_road)
    trial = trial_of(given, vehicles, 100 * seed)
    stream, came = trial.run(draw(given, 0), 0, Job())
    twin = PlainEvents(given, stream, vehicles, ready_hours(given, vehicles, 0), trial.posting.cover, world, 0.25)
    vehicle, sent, arrived, stood = map(np.array, zip(*twin.came))
    first = np.full(len(stream.minute), np.inf)
    np.minimum.at(first, stream.call, arrived - stream.minute[stream.call])
    assert came.vehicle.tolist() == vehicle.tolist()
    assert came.first == pytest.approx(first, abs=1e-3)
    assert ((came.origin >= 0) == stood)[vehicle >= 0].all()
    assert (sent > stream.asked + 2).any() and len(first) > 200
    assert (twin.diverted > 0, twin.moves > 0) == (given.rules.divert, given.rules.move_up == "cover")


@pytest.mark.parametrize("by_road", [False, True])
def test_a_standard_on_another_clock_has_the_same_trips_without_their_handling_and_turnout(by_road):
    """Each is worked out afterwards from the trips that were made, and the first is also the kernel's own."""
    given, vehicles, _ = mixed(0, by_road)
    travel = given.ground.bare
    given = replace(given, scatter=None, pace=np.ones(24), ground=replace(given.ground, travel=travel))
    own = given.judged[0]._replace(scatter=None)
    bare = travel.trips(given.ground.sites, given.ground.places, Job())
    driving = own._replace(trips=bare, split=given.split._replace(handling=0, turnout=None, added=0))
    given = replace(given, standards=(own, own._replace(trips=own.trips.to(np.arange(40))), driving))
    plain, again, _ = one(given, vehicles._replace(turnout=np.arange(7.0))).tallies
    assert again.counts == pytest.approx(plain.counts, abs=1e-3) and 0.1 < plain.mean("from_station").value < 0.9
    single = replace(
        given, calls=calls_at(given.calls.weight, 3, call_class=given.calls.call_class, care=Care(*np.ones((3, 40))))
    )
    plain, _, driven = one(single, vehicles._replace(turnout=np.full(7, 2.5))).tallies
    assert plain.mean().value - driven.mean().value == pytest.approx(1.5 + 2.5 * plain.mean("from_station").value)


def assert_as_in_turn(given, vehicles, needs):
    trial = trial_of(given, vehicles, needs)
    stream, came = trial.run(draw(given, 0), 0, Job())
    place, post = trial.prepared.place[stream.source], np.searchsorted(trial.prepared.sites, vehicles.site)
    theirs = calls_in_turn.dispatch(given, stream, vehicles, 0, trial.times, place, post, Job(), by_need=True)
    assert came.vehicle.tolist() == theirs.vehicle.tolist() and came.sent.tolist() == theirs.sent.tolist()
    assert (came.fate & (255 - FROM_STATION - TAKEN_UP)).tolist() == theirs.fate.tolist()
    for name in ("first", "last", "wait", "busy", "asked"):
        assert getattr(came, name) == pytest.approx(getattr(theirs, name), rel=1e-9)
    assert (came.wait > 0).any()


@pytest.mark.parametrize("when_busy", ["lost", "queue"])
@pytest.mark.parametrize("seed", range(4))
def test_without_the_new_rules_every_call_fares_as_when_calls_were_settled_in_turn(when_busy, seed):
    rng, (stations, places, shares) = np.random.default_rng(seed), town(seed, 5)
    calls = calls_at(shares, 2.4, rng.choice(["", "a", "b"], 30), rng.choice([1, 1, 2], 30))
    rules = {"when_busy": when_busy, "service_from": ("dispatch", "arrival")[seed % 2], "out_of_service": seed / 20}
    given = service(stations, places, calls, scatter=Scatter.lognormal(0.3), days=28, **rules)
    shifts = [(0, 24), (7, 19), (0, 24), (0, 24), (9, 17), (0, 24), (0, 24), (0, 12)]
    vehicles = fleet([2, 1, 2, 1, 2], list("ababcaba"), shifts)
    assert_as_in_turn(replace(given, pace=rng.uniform(0.8, 1.3, 24), lead=0.7), vehicles, 60 * seed)


@pytest.mark.parametrize("when_busy", ["lost", "queue"])
def test_so_do_the_vehicles_that_standards_ask_for_on_top(when_busy):
    rng, problem = np.random.default_rng(0), town_with_standards(0)
    calls = replayed(np.sort(rng.uniform(0, 30_000, 500)), rng.integers(0, 80, 500), rng.exponential(25, 500))
    vehicles = problem.fleet_of(PLAN)
    vehicles = vehicles.take(np.argsort(vehicles.site, kind="stable"))
    assert_as_in_turn(service_of(problem, calls, arrivals="replay", when_busy=when_busy), vehicles, 1e6)


def test_a_seed_repeats_on_any_threads_whichever_fleets_and_travel_go_with_it():
    given, vehicles, _ = mixed(0, True)
    other = vehicles.take(np.arange(5))
    alone = one(given, vehicles, Job(1))
    _, beside = simulate(given, [other, vehicles], Job(3), prepared=prepared_for(given, [other]))
    assert all(np.array_equal(ours.counts, theirs.counts) for ours, theirs in zip(alone.tallies, beside.tallies))
