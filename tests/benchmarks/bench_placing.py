"""The placing of ambulances: against JEMSS's own, and against a known truth."""

import itertools
import time
from dataclasses import replace

import numpy as np
from bench_ambulances import manhattan
from harness import DATA, Figure, case

_TOWNS = 20


def _against_jemss(path, is_told):
    """The search has the first 30 days' calls, and the judge the rest. If it `is_told`, JEMSS's placing is today's."""
    from ant_siting import Job, Stations
    from ant_siting.model.siting import Today
    from ant_siting.simulation.simulate import simulate
    from ant_siting.studies.fleet.request import FleetRequest
    from ant_siting.studies.vehicles import place_vehicles
    from helpers.queues import fleet

    service, theirs = manhattan(path)
    is_early = service.calls.recorded.minute < 30 * 1440

    def of(kept, **rules):
        calls = replace(service.calls, weight=1.0 * kept, recorded=None)
        return replace(service, calls=calls, rules=replace(service.rules.drawn(), **rules))

    stations, start = service.ground.sites, time.process_time()
    given = of(is_early, days=28, runs=2), Today(Stations(stations)), theirs if is_told else fleet([1] * len(stations))
    ours = place_vehicles(*given, FleetRequest(vehicles=len(theirs.site)), Job()).plan.fleet
    seconds, is_same = time.process_time() - start, np.array_equal(ours.site, theirs.site)
    found, other = simulate(of(~is_early, days=182, runs=2 if is_same else 10, seed=2), [ours, theirs], Job())
    gains = [one.gain(before) for one, before in zip(found.tallies, other.tallies)]
    return np.bincount(ours.site, minlength=8).tolist(), np.bincount(theirs.site, minlength=8).tolist(), gains, seconds


@case("manhattan-placing")
def against_jemss(bench):
    for label, is_told in (("from JEMSS's", True), ("from one a station", False)):
        ours, theirs, gains, seconds = bench.python(
            _against_jemss, str(DATA / "manhattan_ambulances.gpkg"), is_told
        ).outputs
        yield Figure(f"{label}: ambulances that end elsewhere", np.subtract(ours, theirs).clip(0).sum())
        for name, (gain, _, high) in zip(("urgent", "routine"), gains):
            yield Figure(f"{label}: {name}, gain on JEMSS's", 100 * gain, "points", at_least=0)
            yield Figure(f"{label}: {name}, half its 95% interval", 100 * (high - gain), "points")
        yield Figure(f"{label}: the search's processor time", seconds, "s")


def _against_the_truth(calls):
    """Six vehicles at 25 stations, in towns whose calls to come are known."""
    from ant_siting import Demand, Job, Stations
    from ant_siting.model.fleet import Fleet
    from ant_siting.model.siting import Today
    from ant_siting.simulation.simulate import simulate
    from ant_siting.studies.fleet.request import FleetRequest
    from ant_siting.studies.vehicles import place_vehicles
    from helpers.queues import city, service

    stations = np.array(list(itertools.product(np.linspace(3000, 13_000, 5), repeat=2)))
    today, rules, found = Fleet.of([4, 7, 11, 12, 17, 20]), {"target": 3.0, "runs": 4}, []
    for seed in range(_TOWNS):
        (places, weight), (later, many) = city(seed, calls), city(1000 + seed, 20_000)
        given, sample = service(stations, places, 1.5 * weight / calls, **rules), Demand(places, weight, sampled=True)
        placed = place_vehicles(given, Today(Stations(stations)), today, FleetRequest(), Job(), sample=sample)
        after, before = simulate(
            service(stations, later, 1.5 * many / len(many), **rules), [placed.plan.fleet, today], Job()
        )
        claim, _, high = placed.plan.tally.gain(placed.today.tally)
        luck, _, margin = placed.luck[0] if placed.luck else (0, 0, 0)
        found.append((claim - after.tally.gain(before.tally).value, luck, np.hypot(high - claim, margin)))
    return np.transpose(found).tolist()


@case("placing-on-a-sample", needs_data=False)
def on_a_sample(bench):
    excess, luck, margin = np.array(bench.python(_against_the_truth, 200).outputs)
    yield Figure("200 calls: the gain is above the truth by", 100 * excess.mean(), "points")
    yield Figure("and once corrected by", 100 * (excess - luck).mean(), "points", 0.7, -0.7)
    yield Figure("intervals that hold the truth", 100 * np.mean(abs(excess - luck) <= margin), "%", at_least=80)
