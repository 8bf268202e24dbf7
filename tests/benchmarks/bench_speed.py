"""Every goal on a real city's roads, beside the plainest; and how jobs grow with ten times the size."""

import time

import numpy as np
import regions
from harness import DATA, Figure, case
from osgeo import ogr

from helpers.files import columns, write_points

_MOSCOW = DATA / "large_roads.gpkg"


def _moscow(bench):
    layers = {"EXISTING": "stations", "NETWORK": "roads", "DEMAND": "demand", "CANDIDATES": "candidates"}
    given = {key: f"{_MOSCOW}|layername={name}" for key, name in layers.items()}
    return given | {"DEMAND_FIELD": "weight", "DEFAULT_SPEED": 35, "COUNT": 20, "OUTPUT": bench.folder / "sites.gpkg"}


def _calibration(bench, given):
    """Fitted to made-up records: the modelled time to 5,000 places, scattered."""
    places, calls = f"{given['DEMAND']}|subset=fid % 20 = 0", bench.folder / "calls.gpkg"
    roads = {key: given[key] for key in ("EXISTING", "NETWORK", "DEFAULT_SPEED")}
    bench.qgis("evaluatesites", **roads, DEMAND=places, OUTPUT_DEMAND=bench.folder / "modelled.gpkg")
    found = columns(bench.folder / "modelled.gpkg")
    minutes = found["minutes"] * np.random.default_rng(1).lognormal(0, 0.3, len(found["xy"]))
    write_points(calls, found["xy"], 32637, taken=minutes)
    fitted = bench.folder / "calibration.json"
    bench.qgis("calibrateresponse", **roads, INCIDENTS=calls, TIME_FIELD="taken", OUTPUT_CALIBRATION=fitted)
    return fitted


@case("large-roads")
def large_roads(bench):
    given = _moscow(bench)
    rounds = [
        (
            bench.qgis("sitefacilities", **given).seconds,
            bench.again("sitefacilities", **given | {"COUNT": 15}).seconds,
        )
        for _ in range(3)
    ]
    first, second = np.min(rounds, axis=0)
    yield Figure("coverage, quickest of 3", first, "s")
    yield Figure(f"another COUNT: {second:.1f} s, over the first", second / first, at_most=1)
    for name, more, most in (
        ("mean", {"DEMAND_GOAL": "mean"}, 3),
        ("worst", {"DEMAND_GOAL": "worst"}, 3),
        ("calibrated", {"CALIBRATION": _calibration(bench, given)}, 3),
        ("survival", {"DEMAND_GOAL": "survival", "HANDLING_MINUTES": 0}, 5),
        ("force", {"DEMAND_GOAL": "force", "FORCE": 12, "CREW": 4, "DEMAND_MINUTES": 10}, 5),
    ):
        run = bench.qgis("sitefacilities", **given, **more)
        gap = 100 * (run.outputs["UPPER_BOUND"] / run.outputs["LAMBDA"] - 1)
        yield Figure(f"{name}: {run.seconds:.1f} s, over coverage", run.seconds / first, at_most=most)
        yield Figure(f"{name}: peak memory", run.megabytes, "MB", at_most=1500)
        yield Figure(
            f"{name}: λ {run.outputs['LAMBDA']:.4f}, proven gap", gap, "%", at_most=1 if name == "mean" else None
        )


def _beside_scipy():
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import dijkstra

    from ant_siting import Job, Network, Roads

    dataset = ogr.Open(str(_MOSCOW))
    lines = [np.array(road.GetGeometryRef().GetPoints()) for road in dataset.GetLayer("roads")]
    starts, ends = np.vstack([line[:-1] for line in lines]), np.vstack([line[1:] for line in lines])
    network, sites = Network(Roads(starts, ends, 35.0, 35.0), 0), columns(_MOSCOW, "candidates")["xy"]
    trips = network.trips(sites, columns(_MOSCOW, "demand")["xy"], Job(1))
    limits, some = np.full(trips.rows, 5.0), np.arange(0, len(sites), 10)
    trips.sooner(some[:2], limits)
    # SciPy gets the same graph with its chains contracted, and need not go on from the nodes to the demand.
    first, target, minutes = network.routing[1]
    graph, origins = csr_matrix((minutes, target, first)), network.tie(sites[some], True, Job()).node[:, 0]
    seconds = []
    for work in (lambda: trips.reach(some, limits), lambda: dijkstra(graph, indices=origins, limit=5.0)):
        start = time.process_time()
        work()
        seconds.append(time.process_time() - start)
    vertex = np.unique(np.vstack([starts, ends]), axis=0, return_inverse=True)[1].reshape(2, -1)
    minutes = np.tile(np.hypot(*(ends - starts).T) * 0.06 / 35, 2)
    raw = csr_matrix((minutes, (vertex.ravel(), vertex[::-1].ravel())))
    nearest = [np.argmin(((starts[::20] - site) ** 2).sum(axis=1)) * 20 for site in sites[some]]
    start = time.process_time()
    for part in np.array_split(vertex[0, nearest], 20):
        dijkstra(raw, indices=part, limit=5.0)
    return [*seconds, time.process_time() - start]


@case("beside-scipy")
def beside_scipy(bench):
    ours, contracted, raw = bench.python(_beside_scipy).outputs
    yield Figure("a site's 5 minutes, on one thread", 2 * ours, "ms")
    yield Figure("times as fast as SciPy on the layer's graph", raw / ours, at_least=5)
    yield Figure("and as SciPy on our contracted graph", contracted / ours)


def _growth(bench, name, algorithm, sizes, **settings):
    small, large = (bench.qgis(algorithm, **given, **settings, OUTPUT=bench.folder / "sites.gpkg") for given in sizes)
    times = f"{small.cpu_seconds:.0f} to {large.cpu_seconds:.0f} processor s"
    yield Figure(f"{name}: {times}", large.cpu_seconds / small.cpu_seconds, "times", at_most=12)
    memory = f"{small.megabytes:.0f} to {large.megabytes:.0f} MB"
    yield Figure(f"{name}: {memory}", large.megabytes / small.megabytes, "times", at_most=12)
    return large


@case("tenfold-table", needs_data=False)
def tenfold_table(bench):
    tables = [regions.write_table(bench.folder / f"table{size}.csv", size) for size in (1, 10)]
    yield from _growth(bench, "to 5 million rows", "sitefrommatrix", tables, CUTOFF=6, COUNT=10)


@case("tenfold-friction", needs_data=False)
def tenfold_friction(bench):
    surfaces = [regions.write_friction(bench.folder / f"pace{cells}.tif", cells) for cells in (316, 1000)]
    run = yield from _growth(bench, "friction", "sitefacilities", surfaces, COUNT=5)
    yield Figure("1,000 by 1,000 cells: whole process", run.seconds, "s", at_most=15)
    gap = 100 * (run.outputs["UPPER_BOUND"] / run.outputs["LAMBDA"] - 1)
    yield Figure(f"λ {run.outputs['LAMBDA']:.4f}, proven gap", gap, "%")


@case("time-limit")
def time_limit(bench):
    layers = {"AREA": "land", "EXISTING": "fire_stations", "NETWORK": "roads", "DEMAND": "subzones"}
    fine = {key: f"{DATA / 'singapore.gpkg'}|layername={name}" for key, name in layers.items()}
    fine |= {"DEMAND_FIELD": "population", "COUNT": 5, "SITE_CELL": 100, "DEMAND_CELL": 50}
    fine |= {"DEMAND_GOAL": "mean", "OUTPUT": bench.folder / "sites.gpkg"}
    jobs = {
        "Singapore's mean": fine,
        "Moscow with no stations": _moscow(bench) | {"DEMAND_GOAL": "mean", "EXISTING": []},
        "friction": regions.write_friction(bench.folder / "pace.tif", 1000) | {"COUNT": 5, "OUTPUT": fine["OUTPUT"]},
    }
    for name, given in jobs.items():
        for limit in (3, 10):
            run = bench.qgis("sitefacilities", **given, TIME_LIMIT=limit, THREADS=1)
            label = f"{name}, {limit} s: λ {run.outputs['LAMBDA']:.4f} after"
            yield Figure(label, run.outputs["SEARCH_SECONDS"], "s", at_most=limit + 2)
