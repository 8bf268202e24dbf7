"""The report of a contest between search methods."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....ant_siting.model import Settings
from ....ant_siting.runtime import listed, number, tr
from ....ant_siting.search.result import Result
from ....ant_siting.studies.compare import Comparison, MethodRuns
from .. import OutcomeView, PlanView
from ..document import Axis, Chart, Content, Document, Note, Series, TextTable, by_column
from ..maps import maps_of
from ..palette import SERIES
from . import findings
from .plan import document_of, option
from .shared import notes

_SAME = 1e-9


def conclusions(view: PlanView, comparison: Comparison, settings: Settings) -> list[str]:
    ranked = sorted(comparison.methods, key=lambda runs: -runs.mean)
    leaders = [runs for runs in ranked if runs.mean > ranked[0].mean - _SAME]
    budget = [tr("{seconds:g} s").format(seconds=settings.time_limit)] if settings.time_limit else []
    budget += [tr("{count:,} iterations").format(count=settings.iterations)] if settings.iterations else []
    said = tr("Over {runs} seed(s), with {budget} a run, the highest mean λ is {mean:.4f}, by {methods}.").format(
        runs=len(ranked[0].results),
        budget=listed(budget),
        mean=ranked[0].mean,
        methods=listed([runs.method for runs in leaders]),
    )
    if len(leaders) < len(ranked):
        runner_up = ranked[len(leaders)]
        said += " " + tr("Next is {method}, with {mean:.4f}.").format(method=runner_up.method, mean=runner_up.mean)
    if not ranked[0].mean:
        said = tr("No run gains on today in every objective, so each has λ = 0 and λ cannot rank the methods.")
    best = tr("That is the best run, with λ = {value:.4f}.").format(value=comparison.best.score.value)
    return [f"{findings.headline(view)} {best}", said]


def methods_document(view: OutcomeView, comparison: Comparison, settings: Settings, said: Sequence[str]) -> Document:
    """The view's plan is that of the best run."""
    maps = maps_of(view)
    every = [(runs.method, [f"{one.score.value:.4f}" for one in runs.results]) for runs in comparison.methods]
    own = [
        notes(tr("The methods"), _methods_table(comparison, settings)),
        notes(tr("Convergence"), _convergence(comparison)),
        notes(tr("λ of every run"), TextTable([(tr("Seed"), list(map(str, comparison.methods[0].seeds))), *every])),
        option(view, maps, view.best, tr("The best plan")),
    ]
    return document_of(view, maps, tr("Search methods compared"), [], said, own)


def _methods_table(comparison: Comparison, settings: Settings) -> Content:
    rows = []
    for runs in comparison.methods:
        values = [result.score.value for result in runs.results]
        shown = [f"{value:.4f}" for value in (runs.mean, min(values), max(values))]
        iterations, seconds = np.mean([(result.iterations, result.seconds) for result in runs.results], axis=0)
        rows.append([runs.method, *shown, number(runs.variation, 2), number(iterations, 0), number(seconds, 1)])
    headings = [tr("Method"), tr("Mean λ"), tr("Lowest"), tr("Highest"), tr("CV (%)"), tr("Iterations"), tr("Seconds")]
    top = max(runs.mean for runs in comparison.methods)
    marked = [at for at, runs in enumerate(comparison.methods) if runs.mean > top - _SAME]
    text = tr(
        "CV is the standard deviation of λ over its mean. Iterations and seconds are per run, on one thread. "
        "thesis is the ant algorithm of Liu (2004). thesis-ls2 lacks its random jumps, thesis-diversion resets its "
        "pheromone, and random is its local search with no pheromone. colony is this plugin's own."
    )
    if settings.iterations:
        text += " " + tr("An iteration is far more work in some methods than in others, so time is the fairer budget.")
    return [TextTable(by_column(headings, rows), marked=marked), Note(text)]


def _so_far(result: Result, seconds: np.ndarray) -> np.ndarray:
    """A run's λ at these times; NaN before its first plan."""
    times = [*(step.seconds for step in result.history), result.seconds]
    values = [np.nan, *(step.value for step in result.history), result.score.value]
    return np.array(values)[np.searchsorted(times, seconds, side="right")]


def _mean_curve(runs: MethodRuns, colour: str) -> Series:
    ends = [result.seconds for result in runs.results]
    seconds = np.unique([*(step.seconds for result in runs.results for step in result.history), *ends])
    mean = np.mean([_so_far(result, seconds) for result in runs.results], axis=0)
    return Series(runs.method, np.maximum(seconds, 1e-3), mean, "steps", colour)


def _convergence(comparison: Comparison) -> Content:
    series = [_mean_curve(runs, colour) for runs, colour in zip(comparison.methods, SERIES)]
    # The first moments would squeeze the part where the methods differ.
    means = [runs.mean for runs in comparison.methods]
    low = max(0.0, min(means) - max(0.5 * (max(means) - min(means)), 0.02))
    caption = tr("The colony's early values are on merged demand, so they may be a little off.")
    return Chart(series, Axis(tr("Seconds"), log=True), Axis(tr("Mean λ so far"), low), caption)
