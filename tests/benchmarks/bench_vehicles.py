"""The simulation of dispatch, and the placing of vehicles."""

import csv
import importlib.util
import itertools
import time

import numpy as np
from harness import DATA, Figure, case

from helpers.files import columns, write_points

_SF = DATA / "san_francisco.gpkg"


def _hypercube():
    spec = importlib.util.spec_from_file_location("hypercube", DATA.parent / "check" / "hypercube.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _against_hypercube():
    from ant_siting import Job
    from ant_siting.simulation.queueing import DispatchOrder, Traffic, approximate
    from ant_siting.simulation.simulate import simulate
    from helpers.queues import fleet, minutes_between, service, town

    hypercube, errors, held = _hypercube(), [], []
    for seed in range(66):
        rng, vehicles, queued = np.random.default_rng(1000 + seed), 2 + seed % 11, seed % 2 == 1
        count = vehicles if seed % 3 else int(rng.integers(1, vehicles + 1))
        units = 1 + rng.multinomial(vehicles - count, np.ones(count) / count)
        (stations, places, shares), own = town(1000 + seed, count), np.repeat(np.arange(count), units)
        loads, minutes = shares * vehicles * rng.uniform(0.05, 0.85), minutes_between(places, stations)
        exact = hypercube.solve(loads, np.argsort(minutes[:, own], kind="stable").tolist(), 1.0, queued)
        busy = np.bincount(own, exact.busy) / units
        traffic = Traffic(loads, 0 * loads, shares, np.full(len(loads), 4.0), loads.sum() / 60, queues=queued)
        errors.append(np.abs(approximate(DispatchOrder.of(minutes, minutes <= 4), traffic, units).busy - busy).max())
        rules = {"when_busy": "queue" if queued else "lost", "seed": seed}
        (found,) = simulate(service(stations, places, loads, **rules), [fleet(units)], Job())
        held += [found.busy_at(site).low <= busy[site] <= found.busy_at(site).high for site in range(count)]
    return max(errors), sum(bool(error > 0.02) for error in errors), float(np.mean(errors)), float(np.mean(held))


@case("hypercube")
def exact_model(bench):
    worst, beyond, mean, held = bench.python(_against_hypercube).outputs
    yield Figure("approximation: worst error in a busy share", worst, at_most=0.02)
    yield Figure("systems beyond 0.02, of 66", beyond)
    yield Figure("the mean of 66 systems' worst", mean)
    yield Figure("simulation: intervals that hold the exact share", 100 * held, "%", at_least=90)


def _a_million():
    import ciw

    from ant_siting import Job, Scatter
    from ant_siting.simulation.simulate import simulate
    from helpers.queues import city, fleet, service

    (places, weight), stations, rate = city(0, 20_000), city(1, 150)[0], 1e6 / 8760
    calls = weight * rate / weight.sum()

    def seconds(runs):
        given, start = (
            service(stations, places, calls, 4, Scatter.lognormal(0.3), days=365, runs=runs),
            time.process_time(),
        )
        simulate(given, [fleet([1] * 150)], Job(1))
        return time.process_time() - start

    whole = min(seconds(1) for _ in range(3))  # the first loads the compiled code
    further = (seconds(11) - whole) / 10
    ciw.seed(1)
    queue = {
        "arrival_distributions": [ciw.dists.Exponential(rate)],
        "service_distributions": [ciw.dists.Exponential(1)],
    }
    theirs, start = ciw.Simulation(ciw.create_network(**queue, number_of_servers=[150])), time.process_time()
    theirs.simulate_until_max_customers(50_000)
    return whole, further, (time.process_time() - start) / 50_000


@case("million-calls", needs_data=False)
def million_calls(bench):
    whole, further, theirs = bench.python(_a_million).outputs
    yield Figure("a year with 150 vehicles, on one thread", whole, "s", at_most=5)
    yield Figure("each further year, its travel times known", further, "s", at_most=5)
    yield Figure("Ciw's time a call, on a queue with no map", 1e6 * theirs, "µs")
    yield Figure("times as fast as Ciw, travel times included", 1e6 * theirs / whole)
    yield Figure("times as fast as Ciw, travel times known", 1e6 * theirs / further, at_least=100)


@case("san-francisco-replay")
def replay(bench):
    with open(DATA / "sf_runs.csv", encoding="utf-8-sig") as file:
        runs = [row for row in csv.DictReader(file) if row["Unit Type"] == "ENGINE" and "/2020" in row["Received DtTm"]]
    runs = [row for row in runs if row["Unit ID"] not in ("E35", "E51") and row["Available DtTm"]]
    stamps = {"RECEIVED_FIELD": "Received", "DISPATCHED_FIELD": "Dispatch", "CLEARED_FIELD": "Available"}
    fields = {name: [row[f"{name} DtTm"] for row in runs] for name in stamps.values()}
    fields |= {"call": [row["Call Number"] for row in runs], "sent": [row["Unit ID"][1:] for row in runs]}
    calls = write_points(
        bench.folder / "runs.gpkg", np.array([(row["lon"], row["lat"]) for row in runs], float), 4326, **fields
    )
    given = {"EXISTING": f"{_SF}|layername=fire_stations", "EXISTING_ID_FIELD": "station", "DEMAND": calls, **stamps}
    given |= {"ARRIVALS": "replay", "STATION_FIELD": "sent", "OUTPUT_STATIONS": bench.folder / "stations.gpkg"}
    for label, more in (
        ("straight", {"INCIDENT_ID_FIELD": "call"}),
        ("each row a call", {}),
        ("by road", {"INCIDENT_ID_FIELD": "call", "NETWORK": f"{_SF}|layername=roads"}),
    ):
        bench.qgis("simulateresponse", **given, **more)
        found = columns(given["OUTPUT_STATIONS"])
        yield Figure(
            f"{label}: mean error in busy share", np.abs(found["busy"] - found["rec_busy"]).mean(), at_most=0.007
        )
    yield Figure("recorded: the busiest engine (0.159)", found["rec_busy"].max(), at_least=0.158, at_most=0.16)


@case("san-francisco-vehicles")
def sixty_vehicles(bench):
    layers = {"EXISTING": "fire_stations", "NETWORK": "roads", "DEMAND": "population_blocks"}
    given = {key: f"{_SF}|layername={name}" for key, name in layers.items()}
    given |= {"DEMAND_FIELD": "population", "DEMAND_MINUTES": 4, "DEFAULT_SPEED": 30, "VEHICLES": 60}
    given |= {
        "CALLS_PER_HOUR": 20,
        "SERVICE_MINUTES": 60,
        "OUTPUT": bench.folder / "o.gpkg",
        "REPORT": bench.folder / "r.html",
    }
    anywhere = {"AREA": f"{_SF}|layername=boundary", "COUNT": 5, "SCATTER": 0.3}
    for label, more in (("today's stations", {}), ("five new, scatter", anywhere)):
        run = bench.qgis("placevehicles", **given, **more)
        yield Figure(f"{label}: share in time", run.outputs["SHARE"])
        yield Figure(f"{label}: whole process", run.seconds, "s", at_most=30)
        yield Figure(f"{label}: processor time", run.cpu_seconds, "s")


def _busy_city():
    from ant_siting import Coverage, Demand, Expected, Job, Problem, StraightLine, solve
    from ant_siting.simulation.simulate import simulate
    from ant_siting.studies.fleet.request import FleetRequest
    from ant_siting.studies.vehicles import place_vehicles
    from helpers.queues import city, fleet, service

    (places, weight), vehicles, load = city(7, 3000), 30, 16.0
    grid = np.array(list(itertools.product(np.linspace(500, 15_500, 21), repeat=2)))
    demand, calls = Demand(places, weight), weight * load / weight.sum()
    goals = Coverage(demand, 2.5), Expected(demand, 2.5, busy=load / vehicles)
    problems = [Problem(grid, [goal], vehicles, travel=StraightLine(0, 1)) for goal in goals]
    fleets = [fleet(np.bincount(solve(one).plan.new, minlength=len(grid))) for one in problems]
    found = place_vehicles(
        service(grid, places, calls, 2.5), problems[0], fleet([]), FleetRequest(vehicles=vehicles), Job()
    )
    ours, *others = simulate(service(grid, places, calls, 2.5, seed=2), [found.plan.fleet, *fleets], Job())
    return ours.tally.share().value, [ours.tally.gain(one.tally) for one in others]


@case("busy-city", needs_data=False)
def busy_city(bench):
    share, gains = bench.python(_busy_city).outputs
    yield Figure("30 vehicles, 53% busy: share in time", share)
    for label, (gain, _, high) in zip(("one per station", "the expected plan"), gains):
        yield Figure(f"gain on {label}", 100 * gain, "points", at_least=100 * (high - gain))
