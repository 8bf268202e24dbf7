"""Placing for several standards, adding vehicles and shifts, and the luck of a sample: against enumeration."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from ant_siting import Demand, Job, SitingError, Standard, Stations, StraightLine
from ant_siting.model.fleet import NO_HOME, Fleet
from ant_siting.model.siting import Today
from ant_siting.simulation.calls import calls_at
from ant_siting.simulation.musters import Muster
from ant_siting.simulation.shifts import Shift
from ant_siting.simulation.simulate import simulate
from ant_siting.studies.fleet.request import FleetRequest
from ant_siting.studies.vehicles import place_vehicles
from helpers.ambulances import ambulances, classes
from helpers.queues import erlang_b, exact_share, fleet, minutes_between, service, town

ENDS = [(0, 0), (20_000, 0)]


def placed(given, stations, today, sample=None, **request):
    stations = stations if isinstance(stations, Stations) else Stations(stations)
    return place_vehicles(given, Today(stations), today, FleetRequest(**request), Job(1), sample=sample)


def every_fleet(sites, vehicles):
    return [Fleet.of(each) for each in itertools.combinations_with_replacement(range(sites), vehicles)]


def on_other_days(given, fleets, days=364):
    return simulate(replace(given, rules=replace(given.rules, seed=77, days=days, runs=2)), fleets, Job(1))


@pytest.fixture(scope="module")
def two_classes():
    """Urgent calls in the west have a mean to keep, and routine ones all over a share."""
    stations = [(1000, 5000), (5000, 5000), (9000, 5000)]
    places = np.random.default_rng(3).uniform(0, 10_000, (60, 2))
    calls = calls_at(np.ones(60), 2.0, call_class=classes(np.where(places[:, 0] < 3500, "urgent", "routine")))
    job = {"scene_minutes": 15, "handover_minutes": 15, "dispatch_from": "anywhere", "days": 182, "runs": 4}
    rules = {"priority_order": "urgent, routine", "routine_classes": "routine", "routine_factor": 1.3, **job}
    given = ambulances(StraightLine(0, 1), stations, places, calls, {"urgent": 1, "routine": 7}, [(9000, 0)], **rules)
    urgent, routine = given.standards
    urgent = urgent._replace(standard=Standard("urgent", 4.2, is_mean=True), targets=4.2 * urgent.targets)
    return replace(given, standards=(urgent, routine._replace(standard=Standard("routine", 7, 0.78)))), stations


def test_the_fewest_for_a_mean_and_a_share_are_those_of_enumeration(two_classes):
    given, stations = two_classes
    found = placed(given, stations, fleet([0, 0, 2]), fewest=True)
    count = len(found.plan.fleet.site)
    assert found.reached and on_other_days(given, [found.plan.fleet])[0].levels.min() > 0.99
    assert max(one.levels.min() for one in on_other_days(given, every_fleet(3, count - 1))) < 1
    assert len(placed(given, stations, fleet([5, 5, 0]), fewest=True).plan.fleet.site) == count


def test_too_few_miss_the_standards_by_no_more_than_they_must(two_classes):
    given, stations = two_classes
    ours, *others = on_other_days(given, [placed(given, stations, fleet([0, 0, 4])).plan.fleet, *every_fleet(3, 4)])
    assert ours.merit[0] >= max(one.merit[0] for one in others) - 0.01


def test_a_standard_that_no_fleet_meets_is_named(two_classes):
    given, stations = two_classes
    given = replace(given, standards=(given.standards[0]._replace(standard=Standard("urgent", 1, is_mean=True)),))
    job = Job(1)
    found = place_vehicles(given, Today(Stations(stations)), fleet([2, 2, 2]), FleetRequest(fewest=True), job)
    assert found.reached is False and len(found.plan.fleet.site) == 6 and "'urgent'" in job.warnings[0]


def test_an_added_vehicle_leaves_the_others_alone_and_gains_its_own():
    stations, places, shares = town(2, 4)
    minutes, today = minutes_between(places, stations), np.array([0, 0, 0, 3])
    worth = [exact_share(shares, minutes, today + one, 4) for one in np.eye(4, dtype=int)]
    found = placed(service(stations, places, shares, when_busy="lost"), stations, fleet(today), add_only=True)
    assert np.bincount(found.plan.fleet.site).tolist() == (today + (np.arange(4) == np.argmax(worth))).tolist()
    gain = max(worth) - exact_share(shares, minutes, today, 4)
    assert found.plan.tally.gain(found.today.tally).value == pytest.approx(gain, abs=0.01)


@pytest.mark.parametrize("shift", [Shift(8), Shift(10, 2)])
def test_a_shift_is_chosen_as_by_enumeration(shift):
    """Most calls come by day, when a vehicle for the day already helps. Friday and Saturday nights are busy too."""
    hour = np.arange(168)
    is_day, is_party = (hour % 24 >= 8) & (hour % 24 < 18), np.isin(hour, np.r_[116:126, 140:150])
    rate = 0.3 + 0.9 * is_day + 1.0 * is_party + 0.5 * (hour % 24 >= 18)
    stations = [(0, 0), (6000, 0)]
    given = service(stations, stations, calls_at(np.array([1.0, 2.0]), rate), service_minutes=40, days=28)
    today = fleet([1, 2], shifts=[(0, 24), (0, 24), (8, 18)])
    found = placed(given, stations, today, shift=shift)
    assert sorted(found.vehicles.change) == ["added", "kept", "kept", "kept"]
    assert found.plan.fleet.on_duty.sum() - today.on_duty.sum() == shift.hours * shift.days
    since = (hour - np.arange(0, 168 if shift.days < 7 else 24)[:, None]) % 168
    every = (since % 24 < shift.hours) & (since < 24 * shift.days)
    rivals = [today.joined(Fleet.of([site], on_duty=hours)) for hours in every for site in (0, 1)]
    before, ours, *others = (
        one.tally.share().value for one in on_other_days(given, [today, found.plan.fleet, *rivals])
    )
    assert ours - before > 0.95 * (max(others) - before)


def test_a_neighbours_vehicles_respond_and_are_neither_moved_nor_counted():
    stations = Stations(np.array([(0, 0), (9, 0), (20_000, 0)]), aid=np.array([False, True, True]))
    given = service(stations.places, ENDS[:1], [2.0], when_busy="lost", days=91)
    found = placed(given, stations, fleet([1, 1, 1]), vehicles=3)
    assert found.plan.fleet.site.tolist() == [0, 0, 0, 1, 2]
    assert found.plan.tally.share().value == pytest.approx(1 - erlang_b(4, 2), abs=0.01)


def test_vehicles_with_no_home_get_none_and_on_call_crews_stay_on_call():
    given = ambulances(StraightLine(0, 1), ENDS, ENDS, calls_at(np.ones(2), 2.0), 4, service_minutes=60, days=91)
    assert placed(given, ENDS, Fleet.of([NO_HOME] * 3), vehicles=5).plan.fleet.site.tolist() == [NO_HOME] * 5
    crews = Fleet.of([0, 0, 0, 0], available=np.array([[1.0], [1.0], [1.0], [0.3]]))
    found = placed(given, ENDS, crews, vehicles=5).plan.fleet
    assert found.is_on_call.sum() == 1 and np.bincount(found.site[~found.is_on_call]).tolist() == [2, 2]


def test_where_all_move_up_no_home_is_changed_for_nothing():
    rules = {"service_minutes": 60, "days": 28, "move_up": "cover", "dispatch_from": "anywhere"}
    given = ambulances(StraightLine(0, 1), ENDS, ENDS, calls_at(np.ones(2), 1.0), 4, **rules)
    assert set(placed(given, ENDS, fleet([4, 0])).vehicles.change) == {"kept"}


def test_people_on_scene_are_counted_as_by_enumeration():
    rng = np.random.default_rng(0)
    chance, crews, busy = rng.random((5, 3)).astype(np.float32), np.array([2, 4]), np.array([0.1, 0.3, 0.5])
    layout = np.array([[1, 0, 2], [0, 1, 1]])
    group, site = np.array([0, 0, 0, 1, 1]), np.array([0, 2, 2, 1, 2])
    comes = chance[:, site] * (1 - busy[site])
    expected = 0.0
    for there in map(np.array, itertools.product([False, True], repeat=5)):
        people = crews[group] @ there
        expected += np.where(there, comes, 1 - comes).prod(axis=1).sum() * (1 if people >= 7 else 0.05 * people / 7)
    assert Muster(np.ones(5), chance, crews, np.ones(2), 7).share(layout, busy) == pytest.approx(expected, abs=0.01)


def test_the_gain_on_a_sample_of_calls_is_what_later_calls_bring():
    """Calls fall evenly, so most of what moving vehicles seems to gain on 60 of them is luck."""
    stations = np.array(list(itertools.product([2000, 4000, 6000, 8000], repeat=2)))
    everywhere = np.array(list(itertools.product(np.arange(250, 10_000, 500), repeat=2)))
    today, rules = Fleet.of([0, 5, 10, 15]), {"target": 2.0, "when_busy": "lost", "days": 364, "runs": 2}
    errors = []
    for seed in range(4):
        places = np.random.default_rng(seed).uniform(0, 10_000, (60, 2))
        sample = Demand(places, np.ones(60), sampled=True)
        found = placed(service(stations, places, np.full(60, 0.01), **rules), stations, today, sample)
        later = service(stations, everywhere, np.full(400, 0.0015), **rules)
        after, before = simulate(later, [found.plan.fleet, today], Job(1))
        error = found.plan.tally.gain(found.today.tally).value - after.tally.gain(before.tally).value
        errors.append((error, error - found.luck[0].share, found.luck[0].margin))
    claimed, corrected, margins = np.transpose(errors)
    assert (
        claimed.mean() > 0.05
        and abs(corrected.mean()) < claimed.mean() / 2
        and (np.abs(corrected) < margins).sum() >= 3
    )


def test_what_cannot_be_asked_is_refused():
    given = service(ENDS, ENDS, [1.0, 1.0])
    for request, said in (
        ({"add_only": True, "vehicles": 2}, "today's 2 all stay"),
        ({"fewest": True}, "pass mark"),
        ({"shift": Shift(), "vehicles": 50}, "limit is 20"),
        ({"shift": Shift(), "fewest": True}, "given number"),
        ({"shift": Shift(), "max_units": 1}, "do not fit"),
    ):
        with pytest.raises(SitingError, match=said):
            placed(given, ENDS, fleet([1, 1]), **request)
