"""Fairness and phases: beside HiGHS on generated towns, and at size."""

import numpy as np
from bench_singapore import CASE_STUDY
from harness import Figure, case
from osgeo import ogr

from ant_siting import Coverage, Demand, Fairness, Phase, Problem, plan_phases, solve
from ant_siting.compiled.numba_backend import RunningClock

TOWNS = range(100, 104)
_HIGHS_SECONDS = 40


def _town(seed, rows=600, candidates=150):
    """Its random numbers, its problem, and which homes each candidate reaches in time."""
    rng = np.random.default_rng(seed)
    centres = rng.uniform(0, 25_000, (6, 2))[rng.integers(0, 6, rows)] + rng.normal(0, 2000, (rows, 2))
    homes = np.where(rng.random((rows, 1)) < 0.6, centres % 25_000, rng.uniform(0, 25_000, (rows, 2)))
    sites = rng.uniform(0, 25_000, (candidates, 2))
    reach = 1 + 1.32 * np.linalg.norm(homes[:, None] - sites, axis=2) / 1000 <= 5
    return rng, Problem(sites, [Coverage(Demand(homes, rng.integers(1, 20, rows)), 5)], 12), reach


def _most(gain, rules, most, whole):
    """The greatest gain·x with rules·x ≤ most that HiGHS finds in its time, and its bound on that."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    options = {"time_limit": _HIGHS_SECONDS, "mip_rel_gap": 1e-7}
    rules = LinearConstraint(rules, ub=most)
    found = milp(-gain, constraints=rules, integrality=whole, bounds=Bounds(0, 1), options=options)
    return -np.array([found.fun, found.mip_dual_bound])


def _timed(function, *arguments, **options):
    with (clock := RunningClock()).listening():
        return function(*arguments, **options), clock()


def _figures(found):
    to_plan, to_bound, seconds = np.transpose(found)[:3]
    yield Figure(f"at least as good as HiGHS, of {len(found)}", np.count_nonzero(to_plan < 1e-4))
    yield Figure("greatest gap to HiGHS's plan", to_plan.max(), "%", at_most=1)
    yield Figure("greatest gap to HiGHS's bound", to_bound.max(), "%")
    yield Figure("search, mean", seconds.mean(), "s")


@case("fairness-highs", needs_data=False)
def fifteen_districts(bench):
    from scipy import sparse

    found = []
    for seed in TOWNS:
        _, problem, reach = _town(seed)
        coverage, (rows, sites) = problem.objectives[0], reach.shape
        homes = coverage.demand
        districts = np.linalg.norm(homes.places[:, None] - homes.places[:15], axis=2).argmin(axis=1) == np.c_[:15]
        result, seconds = _timed(solve, Problem(problem.candidates, [Fairness(coverage, districts)], 12))
        shares = districts * homes.weight / (districts @ homes.weight)[:, None]
        rules = [
            [np.ones((1, sites)), None, None],
            [-1.0 * reach, sparse.eye(rows), None],
            [None, -shares, np.ones((15, 1))],
        ]
        columns = np.arange(sites + rows + 1)
        best = _most(
            1.0 * (columns == columns[-1]), sparse.bmat(rules), np.r_[12, np.zeros(rows + 15)], columns < sites
        )
        own = (shares @ reach[:, list(result.plan.new)].any(axis=1)).min()
        found.append((*100 * (1 - own / best), seconds, 100 * (1 - own / (result.upper_bound or 1))))
    yield from _figures(found)
    yield Figure("gap to its own bound, mean", np.mean(found, axis=0)[3], "%")


def _phases(budgets):
    from scipy import sparse

    found = []
    for seed in TOWNS:
        rng, problem, reach = _town(seed)
        homes, (rows, sites) = problem.objectives[0].demand, reach.shape
        growth = 1 + 0.8 * np.exp(-((homes.places - rng.uniform(0, 25_000, 2)) ** 2).sum(axis=1) / 6000**2)
        weights = np.array([homes.weight * growth**at for at in range(4)])
        costs, most = (rng.uniform(1, 3, sites), 5.0) if budgets else (np.ones(sites), 3)
        phases = [Phase(*((None, most) if budgets else (most, None)), {homes: weight}) for weight in weights]
        result, seconds = _timed(plan_phases, problem, phases, costs=costs)
        rules = [
            [np.kron(np.eye(4), costs), None],
            [np.tile(np.eye(sites), 4), None],
            [-sparse.kron(np.tri(4), 1.0 * reach), sparse.eye(4 * rows)],
        ]
        gain, limits = (
            np.r_[np.zeros(4 * sites), weights.ravel()],
            np.r_[[most] * 4, np.ones(sites), np.zeros(4 * rows)],
        )
        best = _most(gain, sparse.bmat(rules), limits, np.arange(len(gain)) < 4 * sites)
        own, stepwise = (
            sum(weight @ reach[:, list(plan.new)].any(axis=1) for weight, plan in zip(weights, each.plans))
            for each in (result.best, result.stepwise)
        )
        found.append((*100 * (1 - own / best), seconds, 100 * (own / stepwise - 1)))
    yield from _figures(found)
    yield Figure("gain on one phase at a time, mean", np.mean(found, axis=0)[3], "%", at_least=0)


@case("phases-highs", needs_data=False)
def four_phases_of_three_sites(bench):
    yield from _phases(budgets=False)


@case("phases-budgets-highs", needs_data=False)
def four_budgets(bench):
    yield from _phases(budgets=True)


def write_squares(path, source, across):
    """Districts that cut the extent of a layer into squares."""
    file, name = source.split("|layername=")
    given, made = ogr.Open(file), ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    west, east, south, north = given.GetLayer(name).GetExtent()
    layer = made.CreateLayer("districts", given.GetLayer(name).GetSpatialRef(), ogr.wkbPolygon)
    x, y = np.linspace(west, east, across + 1), np.linspace(south, north, across + 1)
    for (w, e), (s, n) in ((one, other) for one in zip(x, x[1:]) for other in zip(y, y[1:])):
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(ogr.CreateGeometryFromWkt(f"Polygon(({w} {s},{e} {s},{e} {n},{w} {n},{w} {s}))"))
        layer.CreateFeature(feature)
    return path


def _at_size(bench, study, extent):
    study = study | {"OUTPUT": bench.folder / "o.gpkg", "REPORT": bench.folder / "r.html"}
    districts = write_squares(bench.folder / "districts.gpkg", study[extent], 6)
    plain = bench.qgis("sitefacilities", **study, COUNT=12)
    fair = bench.qgis("sitefacilities", **study, COUNT=12, FAIR_DISTRICTS=True, DISTRICTS=districts)
    phased = bench.qgis("planphases", **study, PHASE_COUNTS="4,4,4")
    yield Figure("12 sites, whole process", plain.seconds, "s")
    yield Figure("fair to 36 squares, whole process", fair.seconds, "s", at_most=60)
    yield Figure("fair to 36 squares, memory", fair.megabytes, "MB")
    yield Figure("fair to 36 squares, λ", fair.outputs["LAMBDA"])
    yield Figure("fair to 36 squares, bound", fair.outputs["UPPER_BOUND"])
    yield Figure("three phases of four, whole process", phased.seconds, "s", at_most=60)
    yield Figure("three phases of four, memory", phased.megabytes, "MB")
    yield Figure("three phases of four, λ", phased.outputs["LAMBDA"], at_least=phased.outputs["LAMBDA_STEPWISE"])
    yield Figure("three phases of four, bound", phased.outputs["UPPER_BOUND"], at_least=phased.outputs["LAMBDA"])
    yield Figure("one phase at a time, λ", phased.outputs["LAMBDA_STEPWISE"])


@case("councils-singapore")
def on_land_and_routes(bench):
    yield from _at_size(bench, CASE_STUDY | {"SPACING": False}, "AREA")
