"""The thesis's case study on Singapore, through qgis_process, judged by an independent scorer."""

import runpy
import statistics

from harness import DATA, Figure, case

CITY = DATA / "singapore.gpkg"
CASE_STUDY = {
    "AREA": f"{CITY}|layername=land",
    "EXISTING": f"{CITY}|layername=fire_stations",
    "ROUTES": f"{CITY}|layername=major_routes",
    "SPACING": True,
    "SITE_CELL": 200,
    "DEMAND_CELL": 25,
}


def _site(bench, count, seed=1, cold=False):
    """The run, and its sites' λ by exact geometry."""
    sites = bench.folder / f"sites-{count}-{seed}.gpkg"
    run = bench.qgis("sitefacilities", cold, **CASE_STUDY, COUNT=count, SEED=seed, OUTPUT=sites)
    return run, runpy.run_path(str(DATA.parent / "check" / "score.py"))["score"](CITY, sites)["lambda"]


def _six(bench, seeds):
    runs, exact = zip(*(_site(bench, 6, seed) for seed in seeds))
    error = max(abs(run.outputs["LAMBDA"] - value) for run, value in zip(runs, exact))
    yield Figure("λ, lowest", min(exact), at_least=0.574)
    yield Figure("error of LAMBDA, largest", error, at_most=0.002)
    yield Figure("upper bound, highest", max(run.outputs["UPPER_BOUND"] for run in runs), at_most=0.6)
    yield Figure("search, median", statistics.median(run.outputs["SEARCH_SECONDS"] for run in runs), "s")
    yield Figure("search, longest", max(run.outputs["SEARCH_SECONDS"] for run in runs), "s", at_most=2)
    yield Figure("whole process, longest", max(run.seconds for run in runs), "s", at_most=7)
    yield Figure("peak memory", max(run.megabytes for run in runs), "MB", at_most=700)


@case("singapore-six", quick=True)
def six_sites(bench):
    yield from _six(bench, [1])


@case("singapore-six-seeds")
def six_sites_for_eight_seeds(bench):
    yield from _six(bench, range(1, 9))


@case("singapore-twelve")
def twelve_sites(bench):
    runs, exact = zip(*(_site(bench, 12, seed) for seed in range(1, 9)))
    yield Figure("λ, lowest of eight seeds", min(exact), at_least=0.815)
    yield Figure("search, median", statistics.median(run.outputs["SEARCH_SECONDS"] for run in runs), "s")


@case("singapore-first-run")
def first_run(bench):
    run, _ = _site(bench, 6, cold=True)
    later, _ = _site(bench, 6)
    yield Figure("wait for compiling", run.seconds - later.seconds, "s", at_most=10)
    yield Figure("whole process, compiling", run.seconds, "s")
    yield Figure("its processor time", run.cpu_seconds, "s")
    yield Figure("peak memory", run.megabytes, "MB", at_most=700)
