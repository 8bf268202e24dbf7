"""The simulation of dispatch against formulas, the exact Markov chain, Ciw and a naive twin."""

from statistics import NormalDist

import ciw
import numpy as np
import pytest

from ant_siting import Cancelled, Job, Scatter, SitingError
from ant_siting.simulation.calls import Calls, Needs, Recorded, calls_at
from ant_siting.simulation.prepared import prepare
from ant_siting.simulation.simulate import Trial, overload, remarks, simulate
from ant_siting.simulation.stream import draw, ready_hours
from ant_siting.simulation.tally import Groups, student
from helpers.queues import erlang_b, erlang_c, exact, fleet, minutes_between, service, town

HERE = [(0, 0)]


def one(given, vehicles, job=None, groups=None):
    return simulate(given, [vehicles], job or Job(), groups)[0]


def holds(estimate, truth):
    """Within its interval, widened to about 99.9% as there are many such checks."""
    return abs(estimate.value - truth) <= 1.7 * (estimate.high - estimate.low) / 2 < 0.02 * max(1, truth) + 0.01


@pytest.mark.parametrize(("vehicles", "load"), [(1, 0.5), (3, 2.0), (10, 7.0)])
def test_it_agrees_with_erlang(vehicles, load):
    lost = one(service(HERE, HERE, [load], when_busy="lost", runs=20), fleet([vehicles]))
    blocked = erlang_b(vehicles, load)
    assert holds(lost.tally.share("all_busy"), blocked) and holds(lost.tally.share(), 1 - blocked)
    assert holds(lost.busy_at(0), load * (1 - blocked) / vehicles)
    queued = one(service(HERE, HERE, [load], runs=20), fleet([vehicles]))
    waits, spare = erlang_c(vehicles, load), (vehicles - load) / 60
    assert holds(queued.tally.share("all_busy"), waits) and holds(queued.busy_at(0), load / vehicles)
    assert holds(queued.tally.share(), 1 - waits * np.exp(-4 * spare))
    assert queued.tally.mean("wait").value == pytest.approx(waits / spare, rel=0.05)
    assert queued.tally.p90().value == pytest.approx(np.log(10 * waits) / spare, rel=0.05)


def test_the_intervals_hold_the_truth_nineteen_times_in_twenty():
    found = [
        one(service(HERE, HERE, [2.0], when_busy="lost", days=14, runs=5, seed=seed), fleet([3]), Job(1))
        for seed in range(120)
    ]
    held = [each.tally.share().low <= 1 - erlang_b(3, 2) <= each.tally.share().high for each in found]
    assert 0.9 <= np.mean(held) <= 0.99
    assert [student(freedom) for freedom in (6, 9, 29)] == pytest.approx([2.447, 2.262, 2.045], abs=0.002)


@pytest.mark.parametrize("when_busy", ["lost", "queue"])
def test_it_agrees_with_the_hypercube_model(when_busy):
    (stations, places, shares), units = town(1, 5), [1, 2, 1, 1, 2]
    minutes = minutes_between(places, stations)
    busy, answers, all_busy = exact(3.5 * shares, minutes, units, when_busy == "queue")
    found = one(service(stations, places, 3.5 * shares, when_busy=when_busy, runs=20), fleet(units))
    assert all(holds(found.busy_at(site), busy[site]) for site in range(5))
    assert holds(found.tally.share("all_busy"), all_busy)
    assert holds(found.tally.share("away"), 1 - shares @ answers[np.arange(30), minutes.argmin(axis=1)])
    if when_busy == "lost":
        assert holds(found.tally.share(), shares @ (answers * (minutes <= 4)).sum(axis=1))


def replayed(minute, row, busy, kind=None, sizes=None, kinds=()):
    sizes, count = np.ones(len(minute), np.int64) if sizes is None else sizes, len(busy)
    needs = Needs(np.full(count, -1, np.int64) if kind is None else kind, np.zeros(count), busy, np.full(count, np.nan))
    recorded = Recorded(minute, np.ones(168), np.full(len(minute), np.nan), None)
    return Calls(row, np.ones(len(minute)), np.r_[0, np.cumsum(sizes)], needs, kinds, np.ones(168), recorded)


def settled(given, vehicles, minutes, uses=99):
    prepared = prepare(given, np.unique(vehicles.site))
    prepared.minutes[given.trips] = minutes[prepared.rows].astype(np.float32)
    return Trial.of(given, prepared, vehicles, None, uses * len(prepared.rows)).run(draw(given, 0), 0, Job())[1]


def test_each_call_waits_just_as_long_as_in_ciw():
    ciw.seed(3)
    arrivals, services = [ciw.dists.Exponential(1 / 20)], [ciw.dists.Lognormal(3.7, 0.6)]
    theirs = ciw.Simulation(
        ciw.create_network(arrival_distributions=arrivals, service_distributions=services, number_of_servers=[3])
    )
    theirs.simulate_until_max_time(60_000)
    records = sorted(theirs.get_all_records(), key=lambda record: record.id_number)[:2500]
    minute, busy, waits = np.array([(each.arrival_date, each.service_time, each.waiting_time) for each in records]).T
    given = service(HERE, HERE, replayed(minute, np.zeros(len(minute), np.int64), busy), arrivals="replay")
    assert np.mean(waits > 0) > 0.5
    assert settled(given, fleet([3]), np.zeros((1, 1))).wait == pytest.approx(waits, abs=1e-6)


def by_events(calls, vehicles, ready, minutes, queues):
    """With a clock and a queue. Each call's minutes until its first vehicle arrives, and each vehicle's runs."""
    moments, free, served = calls.recorded.minute, np.zeros(len(vehicles.site)), set()
    first, runs, waiting, now = np.full(len(calls), np.inf), np.zeros(len(free)), [], 0.0
    while now <= moments[-1] or waiting:
        waiting += [
            (call, need) for call in np.flatnonzero(moments == now) for need in range(*calls.first[call : call + 2])
        ]
        for call, need in list(waiting):
            times, kind = minutes[calls.row[call], vehicles.site], calls.needs.kind[need]
            able = [at for at in np.argsort(times, kind="stable") if times[at] < np.inf and (at, call) not in served]
            able = [at for at in able if kind < 0 or vehicles.kind[at] == calls.kinds[kind]]
            sent = next((at for at in able if free[at] <= now and ready[int(now // 60) % len(ready), at]), None)
            if sent is not None:
                free[sent], first[call] = (
                    now + calls.needs.busy[need],
                    min(first[call], now - moments[call] + times[sent]),
                )
                served.add((sent, call))
                runs[sent] += 1
            if sent is not None or not (able and queues):
                waiting.remove((call, need))
        now = min(60 * (now // 60 + 1), *moments[moments > now][:1], *free[free > now], np.inf)
    return first, runs


@pytest.mark.parametrize("when_busy", ["lost", "queue"])
@pytest.mark.parametrize("seed", range(4))
def test_it_equals_a_naive_twin_with_types_shifts_absence_and_barriers(when_busy, seed):
    rng, (stations, places, _) = np.random.default_rng(seed), town(seed, 4)
    minutes = np.where(rng.random((30, 4)) < 0.15, np.inf, minutes_between(places, stations)).astype(np.float32)
    sizes = rng.choice([1, 1, 1, 2, 3], 400)
    kind, busy = rng.integers(-1, 2, sizes.sum()), rng.exponential(35, sizes.sum())
    calls = replayed(np.sort(rng.uniform(0, 9000, 400)), rng.integers(0, 30, 400), busy, kind, sizes, ("a", "b"))
    vehicles = fleet([2, 1, 2, 1], list("ababca"), [(0, 24), (7, 19), (0, 24), (0, 24), (9, 17), (0, 12)])
    given = service(stations, places, calls, arrivals="replay", when_busy=when_busy, out_of_service=0.15)
    first, runs = by_events(calls, vehicles, ready_hours(given, vehicles, 0), minutes, when_busy == "queue")
    found = settled(given, vehicles, minutes, 2 * seed)  # from 1 to 4 stations ranked
    assert found.first == pytest.approx(first, abs=1e-4) and found.sent.tolist() == runs.tolist()


def test_scatter_absence_and_the_trip_count_as_their_formulas_say():
    far, rare = [(3000, 0)], {"days": 3640, "when_busy": "lost"}
    scattered = one(service(HERE, far, [0.5], scatter=Scatter.lognormal(0.4), **rare), fleet([9]))
    assert holds(scattered.tally.share(), NormalDist().cdf(np.log(4 / 3) / 0.4))
    absent = one(service(HERE, far, [0.5], out_of_service=0.3, service_minutes=0.001, **rare), fleet([2]))
    assert holds(absent.tally.share("all_busy"), 0.09)
    driving = one(service(HERE, far, [6.0], service_from="arrival", service_minutes=7, when_busy="lost"), fleet([2]))
    assert holds(driving.tally.share("all_busy"), erlang_b(2, 1.0))


def test_hours_and_overlapping_districts_add_up():
    rate = np.resize(np.where(np.arange(24) < 12, 1.0, 3.0), 168)
    given = service(
        HERE, [(1000, 0), (2000, 0), (9000, 0)], calls_at(np.array([1.0, 1, 2]), rate), service_minutes=0.01
    )
    found = one(given, fleet([5]), groups=Groups(3, [np.array([0, 1]), np.array([1, 2]), np.array([], int)])).tally
    assert found.of("calls", Groups.FIRST_HOUR + 3).mean() == pytest.approx(364, rel=0.05)
    assert found.of("calls", Groups.FIRST_HOUR + 15).mean() == pytest.approx(3 * 364, rel=0.05)
    near, mixed, empty = (Groups.FIRST_DISTRICT + at for at in range(3))
    assert (found.share(group=near).value, found.p90(near).value, found.p90().value) == (1, 2, 9)
    assert holds(found.share(group=mixed), 1 / 3) and np.isnan(found.share(group=empty).value)


def test_a_seed_repeats_on_any_threads_and_plans_meet_the_same_luck():
    stations, places, shares = town(2, 4)
    given = service(stations, places, 2 * shares, scatter=Scatter.lognormal(0.3), out_of_service=0.1, days=56)
    alone, (more, beside) = (
        one(given, fleet([1, 1, 2, 1]), Job(1)),
        simulate(given, [fleet([2, 1, 2, 1]), fleet([1, 1, 2, 1])], Job(3)),
    )
    assert np.array_equal(alone.tally.counts, beside.tally.counts)
    gain = more.tally.gain(beside.tally)
    assert gain.low > 0 and gain.high - gain.low < beside.tally.share().high - beside.tally.share().low


def test_an_overloaded_service_ends_with_a_warning():
    given = service(HERE, HERE, [3.0])
    found = one(given, fleet([2]))
    assert "overloaded" in overload(given, found) and "150%" in overload(given, found)
    assert found.busy_at(0).value == pytest.approx(1) and remarks(given, one(given, fleet([5]))) == []


def test_too_much_is_refused_and_a_run_can_be_cancelled():
    with pytest.raises(SitingError, match="limit is 10,000,000"):
        one(service(HERE, HERE, [1e6]), fleet([2]))
    with pytest.raises(SitingError, match="limit of work"):
        one(service(HERE, HERE, [1e3], runs=1000), fleet([2]))

    class Stopped(Job):
        def cancelled(self):
            return self.shown

        def progress(self, share):
            self.shown = True

    job = Stopped(1)
    job.shown = False
    with pytest.raises(Cancelled):
        one(service(HERE, HERE, [1.0]), fleet([2]), job)
