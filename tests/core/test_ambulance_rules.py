"""Hospitals, what-ifs, on-call crews, move-up and absences, on cases that can be worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest
from test_events import trial_of
from test_simulation import HERE, holds, one, replayed

from ant_siting import Fleet, Friction, Job, Network, Roads, Scatter, Scattered, SitingError, StraightLine
from ant_siting.compiled import Packed, kernel
from ant_siting.model.fleet import NO_HOME
from ant_siting.simulation.absence import fitted_absence
from ant_siting.simulation.calls import Care, calls_at
from ant_siting.simulation.simulate import remarks
from ant_siting.simulation.stream import draw
from ant_siting.travel.roads.bans import Turns
from ant_siting.travel.scattered import Bend
from ant_siting.travel.underway.along import place_along
from ant_siting.travel.underway.between import least_way, way_between
from ant_siting.travel.underway.ground import Ground
from ant_siting.travel.underway.state import LEG, unpack_ways
from helpers.ambulances import ambulances, classes, recorded, streets
from helpers.queues import city, fleet, service, town

LINE = StraightLine(0, 1)
ROAD = Network(Roads(np.array([(-1e3, 0)]), np.array([(20e3, 0)]), np.array([60.0]), np.array([60.0])), 0)
FIELD = Friction(np.ones((5, 200)), -1050, 250, 100, 0)


def at_km(*km):
    return [(1000 * each, 0) for each in km]


def on_a_line(travel, minutes, km, priority, scene, handover, **rules):
    """A station at 0, and hospitals at 10 and 18 km. Each call's minutes, with a minute to handle and to turn out."""
    care = Care(np.array(scene, float), (np.array(handover) > 0) * 1.0, np.array(handover, float))
    calls = recorded(minutes, classes(list(priority)), care)
    rules |= {"arrivals": "replay", "priority_order": "u", "routine_classes": "r" * ("r" in priority)}
    rules["routine_factor"] = 2
    given = ambulances(travel, HERE, at_km(*km), calls, 8.0, at_km(10, 18), 1.0, 1.0, **rules)
    return trial_of(given, fleet([1])).run(draw(given, 0), 0, Job())[1]


@pytest.mark.parametrize("travel", [LINE, ROAD, FIELD])
@pytest.mark.parametrize("added", [0, 10])
def test_a_job_runs_to_the_quickest_hospital_and_home_and_then_the_most_urgent_goes_first(travel, added):
    came = on_a_line(travel, [0, 1, 2], [6, 3, 2], "uru", [5, 0, 1], [7, 0, 0], handover_added=added)
    home = 1 + 6 + 5 + 2 * 4 + 7 + added + 2 * 10
    again = home + 1 + 2 + 1 + 2 * 2
    assert came.first == pytest.approx([2 + 6, again - 1 + 2 + 2 * 3, home - 2 + 2 + 2], abs=1e-4)


@pytest.mark.parametrize("travel", [LINE, ROAD])
def test_a_vehicle_is_sent_from_its_way_home_with_no_turnout_and_turns_round(travel):
    """It leaves the hospital at minute 27, and by 35 has driven 4 km back."""
    came = on_a_line(travel, [0, 35], [6, 9], "uu", [5, 1], [7, 0], dispatch_from="anywhere")
    assert came.first == pytest.approx([8, 1 + 3]) and came.busy == pytest.approx([27 + 4])


@pytest.mark.parametrize("travel", [LINE, ROAD])
def test_an_urgent_call_diverts_a_vehicle(travel):
    """At minute 7 it is at 3 km. It is clear at 5 km at minute 10, and the routine call has waited since 0."""
    came = on_a_line(travel, [0, 7], [9, 5], "ru", [1, 1], [0, 0], dispatch_from="anywhere", divert=True)
    assert came.first == pytest.approx([10 + 1 + 2 * 4, 1 + 2]) and came.diversions == 1


def test_a_calibrations_curve_and_local_factors_time_the_drives_from_the_road_too():
    bend = Bend(2.0, 1.5, 0.5, 0.1, 12.0)
    travel = Scattered(LINE, Scatter.lognormal(1e-9), bend, lambda places: np.full(len(places), 1.3))
    came = on_a_line(travel, [0, 1], [6, 9], "uu", [5, 1], [0, 0], dispatch_from="anywhere")
    there, onward = bend.minutes(1.3 * np.array([6.0, 3.0]))
    assert came.first == pytest.approx([2 + there, (1 + there + 5) - 1 + 1 + onward], abs=1e-3)


@kernel
def _followed(ways, origin, goal, share, passed, here):
    spots = unpack_ways(ways)
    place_along(ways, spots.leaving[origin], goal, share, passed, here)
    whole = way_between(ways, spots.leaving[origin], spots.arriving[goal], np.inf)
    left = way_between(ways, here, spots.arriving[goal], np.inf)
    return whole, left, least_way(ways, spots.leaving[origin], spots.arriving[goal])


@pytest.mark.parametrize("seconds", [0, 6])
def test_ways_between_places_are_the_travel_models_and_a_vehicle_has_the_rest_of_its_way_to_go(seconds):
    rng = np.random.default_rng(0)
    roads, places = Network(streets(0, 25, one_way=0.3), 0, turns=Turns(seconds=seconds)), rng.uniform(0, 3600, (30, 2))
    ways = Packed(Ground(roads, places[:3], places).ways(np.arange(3), np.arange(3, 30)).for_thread())
    truth = roads.trips(places, places, Job()).times(np.arange(30))
    for origin, goal in zip(*np.nonzero(truth < np.inf)):
        share = rng.random()
        whole, left, least = _followed(ways.address, origin, goal, share, np.full(2, -1.0), np.zeros(8))
        assert least <= whole + 1e-5 and whole == pytest.approx(truth[origin, goal], abs=1e-4)
        is_off_road = (1 - share) * whole < ways.fields.arriving[goal, LEG]  # from where all ways go by the road
        assert is_off_road or left == pytest.approx((1 - share) * whole, abs=1e-4 + seconds / 30)


def test_a_station_that_misses_a_junction_by_a_rounding_need_not_drive_round_the_block():
    corners = np.array([(0, 0), (500, 0), (500, 500), (0, 500)], float)
    ring = Network(Roads(corners, np.roll(corners, -1, axis=0), np.full(4, 60.0), np.array([0, 60.0, 60, 60])), 0)
    minutes = ring.trips(np.array([(0.5, 0), (5, 0)]), np.array([(0, 100.0)]), Job()).times(np.arange(2))
    assert minutes.ravel() == pytest.approx([0.1, 1.895])


def test_drawn_jobs_take_the_sum_of_their_parts():
    rules = {"scene_minutes": 12, "transport_share": 0.5, "handover_minutes": 20, "routine_factor": 1.5}
    given = ambulances(LINE, HERE, at_km(2), calls_at(np.ones(1), 1.0), 8.0, at_km(5), **rules)
    assert holds(one(given, fleet([6])).busy_at(0), (2 + 12 + 0.5 * (4.5 + 20 + 7.5) + 0.5 * 3) / 60 / 6)


def test_a_longer_handover_lengthens_recorded_busy_times_of_those_that_carried():
    calls = replayed(np.array([0.0, 100]), np.zeros(2, np.int64), np.array([30.0, 30]))
    calls = replace(calls, care=Care(np.full(2, np.nan), np.array([1.0, 0]), np.full(2, np.nan)))
    assert one(service(HERE, HERE, calls, arrivals="replay", handover_added=10), fleet([1])).minutes.sum() == 70


def by_day_and_night(count):
    """Calls of a fortnight with a week's gap: at the row 0 before noon, and twice as many at the row 1 after it."""
    rng = np.random.default_rng(0)
    days = np.r_[0:7, 14:21]
    minute = np.sort(1440 * rng.choice(days, count) + 720 * ((rng.random(count) < 2 / 3) + rng.random(count)))
    calls = replayed(minute, (minute % 1440 >= 720).astype(np.int64), np.ones(count))
    rate = np.resize(np.bincount((minute // 60 % 24).astype(int), minlength=24) / 14, 168)
    hours = (minute // 60 % 168).astype(np.int64)
    return replace(calls, hour=hours, rate=rate, recorded=calls.recorded._replace(days=days))


@pytest.mark.parametrize(("count", "least", "most"), [(20_000, 1, 1), (3000, 1, 1), (200, 0.85, 0.97), (20, 0.4, 0.7)])
def test_random_calls_come_from_the_places_of_their_hour_as_far_as_the_records_can_tell(count, least, most):
    calls = by_day_and_night(count)
    stream = draw(service(HERE, HERE * 2, calls, days=14 * 20_000 / count), 0)
    assert least <= np.mean(calls.row[stream.source] == (stream.minute % 1440 >= 720)) <= most
    assert calls.row[stream.source].mean() == pytest.approx(calls.row.mean(), abs=0.03)


@pytest.mark.parametrize("growth", [1.2, 0.7])
def test_a_replay_grows_on_its_own_days_and_keeps_its_calls(growth):
    calls = by_day_and_night(3000)
    stream = draw(service(HERE, HERE * 2, calls, arrivals="replay", growth=growth), 0)
    assert len(stream.minute) == round(3000 * growth) and (np.diff(stream.minute) >= 0).all()
    assert np.isin(stream.minute, calls.recorded.minute).sum() == min(3000, len(stream.minute))
    assert np.isin(stream.minute // 1440, calls.recorded.days).all()
    assert (calls.row[stream.source] == (stream.minute % 1440 >= 720)).all()
    drawn = one(service(HERE, HERE, [2.0], growth=growth), fleet([9]))
    assert holds(drawn.busy_at(0), 2 * growth / 9)


def test_an_on_call_crew_has_its_own_turnout_and_its_own_chance_by_hour():
    """It takes 4 + 1 minutes. The far station's takes 1 + 7, and is out of service for a fifth of the time."""
    available = np.array([np.where(np.arange(168) % 24 < 12, 0.9, 0.5), np.ones(168)])
    vehicles = Fleet.of([0, 1], turnout=[4, np.nan], available=available)
    rules = {"service_minutes": 1e-3, "out_of_service": 0.2, "when_busy": "lost"}
    tally = one(
        ambulances(LINE, at_km(0, 8), at_km(1), calls_at(np.ones(1), 2.0), 6.0, turnout=1, **rules), vehicles
    ).tally
    assert holds(tally.share(), 0.7) and holds(tally.share("unserved"), 0.3 * 0.2)
    assert tally.mean().value == pytest.approx((0.7 * 5 + 0.24 * 8) / 0.94, abs=0.03)
    assert tally.share(group=1 + 3).value == pytest.approx(0.9, abs=0.03)


def two_towns(**rules):
    """Nine calls in ten come from the first."""
    calls = calls_at(np.array([0.9, 0.1]), 0.5)
    return ambulances(LINE, at_km(0, 6), at_km(0, 6), calls, 2.0, service_minutes=60, service_from="arrival", **rules)


@pytest.mark.parametrize("dispatch_from", ["station", "anywhere"])
def test_the_last_free_vehicle_moves_up_to_the_first_post_of_its_table(dispatch_from):
    home, moved = (
        one(two_towns(dispatch_from=dispatch_from, move_up=rule), fleet([1, 1])) for rule in ("none", "cover")
    )
    (order,) = moved.post_orders
    assert order.sites.tolist() == [0, 0] and order.busy == pytest.approx(0.25) and order.cover == pytest.approx(0.9)
    assert moved.tally.gain(home.tally).low > 0.05 and (home.post_orders, home.moves) == ((), 0)


def test_the_vehicle_of_another_service_stays_at_its_station():
    moved = one(replace(two_towns(move_up="cover"), foreign=(1,)), fleet([1, 1]))
    assert moved.post_orders[0].sites.tolist() == [0] and moved.moves == 0


def test_with_few_calls_vehicles_with_no_home_are_sent_from_the_posts_of_their_table():
    stations, places, shares = town(3, 7)
    given = ambulances(LINE, stations, places, calls_at(shares, 0.01), 3.0, scene_minutes=1, dispatch_from="anywhere")
    trial = trial_of(given, Fleet.of([NO_HOME] * 3))
    came = trial.run(draw(given, 0), 0, Job())[1]
    covers, bare, table = np.linalg.norm(places[:, None] - stations, axis=2) <= 3000, shares.copy(), []
    for _ in range(3):
        table.append(np.argmax(bare @ covers))
        bare[covers[:, table[-1]]] *= 0.05
    assert trial.posting.orders[0].sites.tolist() == table and set(came.origin[came.origin >= 0]) == set(table)


@pytest.mark.parametrize("share", [0, 0.2])
def test_the_share_out_of_service_that_made_the_records_is_found_again(share):
    rng, (places, _), stations = np.random.default_rng(0), city(0, 4000), city(1, 8)[0]
    calls = replayed(np.sort(rng.uniform(0, 150_000, 4000)), np.arange(4000), rng.exponential(40, 4000))
    truth, today = service(stations, places, calls, arrivals="replay", out_of_service=share, seed=7), fleet([1] * 8)
    went = trial_of(truth, today).run(draw(truth, 0), 0, Job())[1].vehicle
    given = service(stations, places, calls, arrivals="replay")
    assert fitted_absence(given, today, np.arange(8), Job()) is None
    given = replace(given, calls=replace(calls, recorded=calls.recorded._replace(station=went)))
    found = fitted_absence(given, today, np.arange(8), Job())
    assert found.share == pytest.approx(share, abs=share / 8) and found.fitted == pytest.approx(
        found.recorded, abs=0.01
    )


@pytest.mark.parametrize(
    ("travel", "hospitals", "rules", "cause"),
    [
        (FIELD, (), {"service_minutes": 9, "dispatch_from": "anywhere"}, "only on roads"),
        (LINE, HERE, {"service_minutes": 9}, "need the time on scene"),
        (LINE, (), {"scene_minutes": 9, "transport_share": 0.5}, "nowhere to take them"),
        (LINE, (), {"service_minutes": 9, "handover_added": 10}, "No patient is carried"),
        (LINE, (), {"service_minutes": 9, "priority_order": "u, x"}, "No call has the class 'x'"),
        (LINE, (), {"service_minutes": 9, "divert": True}, "Give `priority_order`"),
        (LINE, (), {"service_minutes": 9, "growth": 20}, "Write a fifth more calls as 1.2"),
        (ROAD, [(0, 5000)], {"scene_minutes": 9}, "None of `hospitals` can be reached"),
    ],
)
def test_what_cannot_be_simulated_is_refused(travel, hospitals, rules, cause):
    calls = calls_at(np.ones(1), 1.0, call_class=classes(["u"]))
    with pytest.raises(SitingError, match=cause):
        one(ambulances(travel, HERE, HERE, calls, 8.0, hospitals, **rules), fleet([1]))


@pytest.mark.parametrize("dispatch_from", ["station", "anywhere"])
def test_a_one_way_with_no_way_back_loses_no_vehicle_and_is_warned_of(dispatch_from):
    one_way = Network(Roads(np.array([(0.0, 0)]), np.array([(9e3, 0)]), np.array([60.0]), np.zeros(1)), 0)
    calls = calls_at(np.ones(2), 0.5)
    given = ambulances(one_way, HERE, at_km(2, 6), calls, 99.0, at_km(4), scene_minutes=9, dispatch_from=dispatch_from)
    found = one(given, fleet([2]))
    assert found.tally.share().value == 1 and "No hospital can be reached from 50" in remarks(given, found)[0]
