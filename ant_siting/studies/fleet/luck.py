"""What a placing owes to where a sample of calls happened to fall: place again on halves, and score on the rest."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...model import Demand, Fleet
from ...search.halves import halves_of, optimism
from ...simulation.placing import MOST_WORK, Ant
from ...simulation.simulate import Simulated
from ...simulation.tally import COUNTS, Groups, Tally, student
from ...simulation.trials import STEPS, Trials
from .layouts import Layouts

_STAGE = 3  # of the trials
_TIMES = 100  # that each call of a sample is simulated at most; the luck of the runs is then small beside its own


class Flattery(NamedTuple):
    """By how much a placing's figures in one standard are above those on calls to come."""

    share: float = 0.0
    minutes: float = 0.0  # of the mean, so it is not above 0
    margin: float = 0.0  # half the width of a 95% interval of its gain in the share, from the sample alone


def flattery(layouts: Layouts, trials: Trials, layout: np.ndarray, sample: Demand | None) -> list[Flattery]:
    """By standard. Empty if there is no sample, or the layout is today's."""
    if sample is None or layouts.key(layout) == layouts.key(layouts.limits.today):
        return []
    halves = halves_of(sample, layouts.service.rules.seed)
    placed = _on_halves(layouts, layout.sum(axis=1), sample, halves)
    keys = [layouts.key(one) for one in (layout, *placed)]
    fleets = {key: layouts.fleet(one) for key, one in zip(keys, (layout, *placed))}
    every = [*fleets.values(), *[layouts.today] * bool(len(layouts.today.site))]
    tried = by_lots(trials, every, halves, STEPS / 4 if trials.is_plain else STEPS)
    lots = np.arange(2 ** (len(halves) // 2))
    own = np.array([(lots >> at // 2) % 2 == at % 2 for at in range(len(placed))])
    chosen = [list(fleets).index(key) for key in keys]
    found = []
    for tallies in zip(*(one.tallies for one in tried)):
        today = tallies[-1] if len(every) > len(fleets) else None
        found.append(_of_standard([tallies[at] for at in chosen], today, own, layouts.request.add_only))
    return found


def by_lots(
    trials: Trials,
    fleets: Sequence[Fleet],
    halves: list[Demand],
    most_steps: float,
    posts: Sequence[np.ndarray] | None = None,
) -> list[Simulated]:
    """Two runs, with lots for districts. A lot is the rows on the same side in every split, and has a bit for each."""
    sides = np.array([half.weight > 0 for half in halves[1::2]])
    lot = 2 ** np.arange(len(sides)) @ sides
    groups = Groups(len(lot), [np.flatnonzero(lot == one) for one in range(2 ** len(sides))])
    steps = min(most_steps, _TIMES * len(lot) * trials.steps_of(fleets[0]))
    return trials.run(fleets, steps, 2, _STAGE, groups, posts)


def _on_halves(layouts: Layouts, counts: np.ndarray, sample: Demand, halves: list[Demand]) -> list[np.ndarray]:
    """A brief search for each half, pair by pair while there is time. None starts from the plan, which saw both."""

    def placed(half: Demand) -> tuple[np.ndarray, int]:
        factors = np.divide(half.weight, sample.weight, out=np.zeros(len(sample)), where=sample.weight > 0)
        ant = Ant(replace(layouts.limits, posts=layouts.posts.weighted(factors)))
        solved = ant.fitted(layouts.starts[0], counts)
        return ant.descend(solved, ant.limits.held(solved.layout), ant.work + MOST_WORK / 6).layout, ant.work

    found: list[tuple[np.ndarray, int]] = []
    while len(found) < len(halves) and sum(work for _, work in found) < MOST_WORK / 3:
        found += layouts.job.map(placed, halves[len(found) : len(found) + 2])
    return [layout for layout, _ in found]


def _by_lot(tally: Tally, name: str) -> np.ndarray:
    """Runs by lots."""
    return tally.counts[:, Groups.FIRST_DISTRICT :, COUNTS.index(name)]


def _of_standard(tallies: list[Tally], today: Tally | None, own: np.ndarray, only_adds: bool) -> Flattery:
    """`tallies` are the plan's and then each half's placing's. `own` is halves by lots."""

    def lost(part: str, whole: str, sign: int) -> float:
        def figure(tally: Tally | None, lots: np.ndarray | slice) -> float:
            if tally is None:
                return 0.0
            return sign * _by_lot(tally, part)[:, lots].sum() / max(_by_lot(tally, whole)[:, lots].sum(), 1)

        claim = figure(tallies[0], slice(None)) - figure(today, slice(None))
        claimed, held_out = (
            float(np.mean([figure(one, lots) - figure(today, lots) for one, lots in zip(tallies[1:], sides)]))
            for sides in (own, ~own)
        )
        return sign * optimism(claim, claimed, held_out, only_adds=only_adds and today is not None)

    margin = 0.0 if today is None else sample_margin(tallies[0], today)
    return Flattery(lost("in_time", "calls", 1), lost("minutes", "answered", -1), margin)


def sample_margin(plan: Tally, today: Tally) -> float:
    """As `Flattery.margin`, from two runs `by_lots`. They have nothing in common but the sample."""
    calls = _by_lot(plan, "calls")
    gained = _by_lot(plan, "in_time") - _by_lot(today, "in_time")
    total = calls.sum(axis=1, keepdims=True).clip(1)
    first, second = (gained - calls * gained.sum(axis=1, keepdims=True) / total) / total
    lots = len(first)
    return student(lots - 1) * float(max(0.0, first @ second * lots / (lots - 1))) ** 0.5
