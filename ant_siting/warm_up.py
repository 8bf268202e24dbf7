"""Tries numba and fills the compile cache, in a process that the plugin starts for the purpose.

It solves small problems and lists no kernels, so what it compiles is what real runs call.
"""

from __future__ import annotations

import ctypes
import gc
import os
import sys
from collections.abc import Iterator
from functools import partial

import numpy as np

from . import (
    Backup,
    Coverage,
    Demand,
    Expected,
    Job,
    MeanTime,
    Network,
    Problem,
    Roads,
    Scatter,
    Scattered,
    Settings,
    Spacing,
    Stations,
    StraightLine,
    Survival,
    WorstTime,
    solve,
)
from .compiled import precompile
from .compiled.folder import cache_folder
from .geometry import Paths, SpatialIndex, inside, merge
from .objectives.registry import USUAL_TERMS
from .objectives.term import address_of_term
from .outcome.appraisal import Appraisal
from .runtime import tr
from .search.colony.iteration import iterate

_SIDE = 12_000.0  # metres
_WINDOWS_IDLE_PRIORITY = 0x40


def main(task: str, folder: str) -> None:
    """The task is "usual", or "colony" or "terms", which a run waits for. `folder` is the parent's cache."""
    gc.set_threshold(100_000)
    if task == "usual":
        _give_way()
    own = cache_folder()
    if own is None or own.name != folder:
        return
    if task == "terms":
        for term in USUAL_TERMS:
            address_of_term(term)
        return
    precompile(iterate, "(int64, int64)")
    if task == "usual":
        usual_runs()


def try_numba() -> None:
    """Compile and run a kernel that calls inner functions. Raises if that fails, or gives a wrong answer."""
    corners = np.array([(0.0, 0.0), (10.0, 0.0), (10.0, 10.0)])
    items, metres = SpatialIndex(corners).nearest(np.array([(13.0, 4.0)]), 1, Job(threads=1))
    if (items[0, 0], metres[0, 0]) != (1, 5):
        raise ArithmeticError(tr("compiled code gives a wrong answer"))


def _give_way() -> None:
    if sys.platform == "win32":
        ctypes.windll.kernel32.SetPriorityClass(ctypes.c_void_p(-1), _WINDOWS_IDLE_PRIORITY)  # -1 is this process
    else:
        os.nice(19)


def usual_runs() -> None:
    """Do in small what most runs do, so that its kernels are compiled."""
    job = Job(threads=1)
    places = np.random.default_rng(0).uniform(0, _SIDE, (400, 2))
    inside(Paths.of([[(0, 0), (_SIDE, 0), (0, _SIDE), (0, 0)]]), places, job)
    SpatialIndex(places).touches(places, places, 1.0, job)
    merge(places, np.ones(len(places)), 100)
    for problem in _problems(places, job):
        result = solve(problem, Settings(iterations=3), job)
        Appraisal(result.scorer, result.plan)


def _problems(places: np.ndarray, job: Job) -> Iterator[Problem]:
    """The most usual first."""
    homes, stations = Demand(places, np.ones(len(places))), Stations(places[:2])
    straight, roads = StraightLine(), Network(_streets(), stations=places[:2], job=job)
    both = (straight, roads)
    scatter = Scatter.lognormal(0.3)
    problem = partial(Problem, places[2:62], count=3, existing=stations)
    yield problem([Coverage(homes, 4), Spacing()], travel=straight)
    yield problem([Coverage(homes, 4)], travel=roads)
    yield from (problem([goal(homes)], travel=travel) for goal in (MeanTime, WorstTime) for travel in both)
    yield from (problem([Coverage(homes, 4)], travel=Scattered(travel, scatter)) for travel in both)
    yield from (problem([Backup(homes, 4), Expected(homes, 4), Survival(homes)], travel=travel) for travel in both)


def _streets() -> Roads:
    """A square grid, with a bend between each two junctions."""
    along, across = (each.ravel() for each in np.meshgrid(np.arange(0, _SIDE, 500), np.arange(0, _SIDE + 1, 1000)))
    starts, ends = (np.r_[np.c_[at, across], np.c_[across, at]] for at in (along, along + 500))
    speed = np.full(len(starts), 40.0)
    return Roads(starts, ends, speed, speed)
