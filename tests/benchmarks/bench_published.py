"""The colony on published instances, at default settings. Times are those of `solve`, once compiled."""

import statistics
import time

import numpy as np
from harness import Figure, case

from ant_siting import Settings, solve
from ant_siting.compiled.numba_backend import RunningClock
from helpers import instances

SEEDS = range(1, 6)
EXACT = 1e-9


def _runs(cases, seeds=SEEDS):
    """Gaps in per cent and seconds, each as instances by seeds."""
    cases, gaps, seconds = list(cases), [], []
    solve(cases[0].problem())
    for instance in cases:
        problem = instance.problem()
        for seed in seeds:
            clock = RunningClock()  # a later instance may need a kernel that the first did not
            with clock.listening():
                result = solve(problem, Settings(seed=seed))
            seconds.append(clock())
            gaps.append(instance.gap(result.plan.new))
    return np.reshape(gaps, (len(cases), -1)), np.reshape(seconds, (len(cases), -1))


def _times(seconds, at_most=None):
    yield Figure("a run, mean", seconds.mean(), "s")
    yield Figure("a run, longest", seconds.max(), "s", at_most=at_most)


def _optima(gaps, at_least):
    yield Figure("optima at the median seed, of 40", (np.median(gaps, axis=1) < EXACT).sum(), at_least=at_least)
    yield Figure(f"runs at the optimum, of {gaps.size}", (gaps < EXACT).sum())


def _gaps(gaps):
    yield Figure("gap to the best known, mean", gaps.mean(), "%", at_most=0.1)
    yield Figure("gap to the best known, largest", gaps.max(), "%")
    yield Figure(f"runs at or above the best known, of {gaps.size}", (gaps < EXACT).sum())


@case("sjc")
def sjc(bench, seeds=SEEDS):
    gaps, seconds = _runs(instances.sjc(), seeds)
    yield Figure(f"runs at the optimum, of {gaps.size}", (gaps < EXACT).sum(), at_least=gaps.size)
    yield from _times(seconds, 1)


@case("sjc-one-seed", quick=True)
def sjc_for_one_seed(bench):
    yield from sjc(bench, [1])


@case("p-median")
def p_median(bench):
    gaps, seconds = _runs(instances.pmed())
    yield from _optima(gaps, 40)
    yield from _times(seconds, 10)


@case("p-center")
def p_center(bench):
    gaps, seconds = _runs(instances.pmed(center=True))
    yield from _optima(gaps, 36)
    yield from _times(seconds)


@case("us-cities")
def us_cities(bench):
    gaps, seconds = _runs(instances.us_cities())
    yield from _gaps(gaps)
    yield from _times(seconds, 30)


@case("fl1400")
def fl1400(bench):
    gaps, seconds = _runs(instances.fl1400())
    yield from _gaps(gaps)
    yield from _times(seconds)


def _spopt():
    import pulp
    from spopt.locate import MCLP

    points, people = instances.city("NewYork")
    costs = instances.great_circles(points, np.arange(len(points)))
    start = time.perf_counter()
    model = MCLP.from_cost_matrix(costs, people, service_radius=400, p_facilities=50)
    model.solve(pulp.HiGHS(msg=False), results=False)
    return time.perf_counter() - start, [at for at, site in enumerate(model.fac_vars) if site.value() > 0.5]


@case("beside-spopt")
def beside_spopt(bench):
    new_york = next(instances.us_cities())
    gaps, seconds = _runs([new_york])
    theirs, sites = bench.python(_spopt, packages=("spopt>=0.7", "highspy", "numba")).outputs
    yield Figure("spopt: gap", new_york.gap(sites), "%")
    yield Figure("spopt: building and solving", theirs, "s")
    yield Figure("colony: gap, largest", gaps.max(), "%", at_most=0.05)
    yield Figure("colony: a run, median", statistics.median(seconds[0]), "s")
    yield Figure("colony: a run, longest", seconds.max(), "s", at_most=theirs / 10)
