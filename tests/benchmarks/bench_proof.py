"""How often, and how soon, a plan is proven optimal. Tuned on the even-numbered pmed cases and every fourth of sjc."""

import time

import numpy as np
import regions
from bench_councils import write_squares
from bench_singapore import CASE_STUDY
from harness import DATA, Figure, case

from ant_siting import Settings, solve
from ant_siting.compiled.numba_backend import RunningClock
from helpers import instances

SETS = {"sjc": instances.sjc, "p-median": instances.pmed, "p-center": lambda: instances.pmed(center=True)}
# Cases that were not tuned on. Of pmed they are the smaller ones, since spopt takes hours on the rest.
SAMPLE = {"sjc": [9, 25, 41, 57, 73], "p-median": [0, 6, 10], "p-center": [0, 2]}
SPOPT_SECONDS = 120  # for each case; one that is cut short counts for less than it would take


def _prove(cases):
    """For each: whether it is proven, whether by the bound alone, and the seconds. A wrong proof is an error."""
    found = []
    for instance in cases:
        problem, clock = instance.problem(), RunningClock()
        with clock.listening():
            result = solve(problem, Settings(proof_seconds=30))
        found.append((result.optimal, result.proven_by == "bound", clock()))
        assert not result.optimal or instance.gap(result.plan.new) < 1e-9, instance.name
    return np.array(found).T


def _proven(name, at_least):
    cases = list(SETS[name]())
    solve(cases[0].problem())
    proven, by_bound, seconds = _prove(cases)
    yield Figure(f"proven optimal, of {len(cases)}", proven.sum(), at_least=at_least)
    yield Figure("of those, without HiGHS", by_bound.sum())
    yield Figure("search and proof, mean", seconds.mean(), "s")
    yield Figure("search and proof, longest of those proven", seconds[proven > 0].max(), "s")


@case("proof-sjc")
def sjc(bench):
    yield from _proven("sjc", 78)


@case("proof-p-median")
def p_median(bench):
    yield from _proven("p-median", 38)


@case("proof-p-center")
def p_center(bench):
    yield from _proven("p-center", 38)


@case("proof-new-york")
def new_york(bench):
    instance = next(instances.us_cities())
    solve(instance.problem())
    proven, _, seconds = _prove([instance])
    yield Figure("proven optimal", proven[0], at_least=1)
    yield Figure("search and proof", seconds[0], "s")


def _sample(name):
    cases = list(SETS[name]())
    return [cases[at] for at in SAMPLE[name]]


def _spopt(name):
    """The seconds for building and solving each case of the sample."""
    import pulp
    from spopt.locate import MCLP, PCenter, PMedian

    seconds = []
    for instance in _sample(name):
        problem = instance.problem()
        objective, places = problem.objectives[0], problem.candidates
        costs = np.linalg.norm(places[:, None] - places, axis=2) if name == "sjc" else instances._paths(instance.name)
        start = time.perf_counter()
        if name == "sjc":
            model = MCLP.from_cost_matrix(costs, objective.demand.weight, objective.minutes, problem.count)
        elif name == "p-median":
            model = PMedian.from_cost_matrix(costs, objective.demand.weight, problem.count)
        else:
            model = PCenter.from_cost_matrix(costs, problem.count)
        model.problem.solve(pulp.HiGHS(msg=False, gapRel=0, timeLimit=SPOPT_SECONDS))
        seconds.append(time.perf_counter() - start)
    return seconds


@case("proof-beside-spopt")
def beside_spopt(bench):
    ours, theirs = {}, {}
    for name in SAMPLE:
        _prove(_sample(name)[:1])
        proven, _, seconds = _prove(_sample(name))
        ours[name] = seconds.sum()
        theirs[name] = sum(bench.python(_spopt, name, packages=("spopt>=0.7", "highspy", "numba")).outputs)
        yield Figure(f"{name}: proven, of {len(proven)}", proven.sum(), at_least=len(proven))
        yield Figure(f"{name}: ours", ours[name], "s")
        yield Figure(f"{name}: spopt with HiGHS", theirs[name], "s")
    yield Figure("our time over spopt's", sum(ours.values()) / sum(theirs.values()), at_most=0.1)


@case("proof-gaps")
def loosest(bench):
    """The kinds of problem whose first bound is loosest."""
    layers = {"EXISTING": "stations", "NETWORK": "roads", "DEMAND": "demand", "CANDIDATES": "candidates"}
    moscow = {key: f"{DATA / 'large_roads.gpkg'}|layername={name}" for key, name in layers.items()}
    force = {"DEMAND_FIELD": "weight", "DEFAULT_SPEED": 35, "DEMAND_GOAL": "force", "FORCE": 12, "CREW": 4}
    squares = write_squares(bench.folder / "districts.gpkg", CASE_STUDY["AREA"], 6)
    for name, given in (
        ("force", moscow | force | {"DEMAND_MINUTES": 10, "COUNT": 20}),
        ("friction", regions.write_friction(bench.folder / "pace.tif", 1000) | {"COUNT": 5}),
        ("fairness", CASE_STUDY | {"SPACING": False, "FAIR_DISTRICTS": True, "DISTRICTS": squares, "COUNT": 12}),
    ):
        run = bench.qgis("sitefacilities", **given, PROOF_SECONDS=30, OUTPUT=bench.folder / f"{name}.gpkg")
        gap = 100 * (run.outputs["UPPER_BOUND"] / run.outputs["LAMBDA"] - 1)
        yield Figure(f"{name}: the bound above λ after 30 s", gap, "%", at_most=3)


@case("proof-singapore")
def singapore(bench):
    for seconds, at_most in ((0, None), (120, 1.5)):
        sites = bench.folder / f"sites-{seconds}.gpkg"
        run = bench.qgis("sitefacilities", **CASE_STUDY, COUNT=6, PROOF_SECONDS=seconds, OUTPUT=sites)
        gap = 100 * (run.outputs["UPPER_BOUND"] / run.outputs["LAMBDA"] - 1)
        yield Figure(f"with {seconds} s: the bound above λ", gap, "%", at_most=at_most)
        yield Figure(f"with {seconds} s: whole process", run.seconds, "s")
        yield Figure(f"with {seconds} s: peak memory", run.megabytes, "MB")
