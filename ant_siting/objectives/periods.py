"""An objective over several periods, as one objective on options that each change something in a period.

Its value is a weighted mean of the periods' values. What changes in one period stays so in all later ones.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..compiled import Address, Floats, IntRows, LongRows, Longs, call_address, inner, scratch, unpacker
from ..model import Siting
from ..runtime import tr
from ..travel.scenario import Scenario
from .base import Measure, Objective, Wording
from .periods_relaxation import PeriodsRelaxation
from .term import AIM, CLOSE, OPEN, VALUE, WITH, RunningTerms, Term

_BATCH = 256


class Openings(NamedTuple):
    """What each option does, in the site numbers of the periods' own problem."""

    candidate: np.ndarray  # that it opens, or -1
    station: np.ndarray  # that it gives up, or -1
    period: np.ndarray  # from which it does; an option whose period is past the last does nothing
    built: np.ndarray  # the sites that are open from the start, beside the fixed ones
    fixed: np.ndarray

    def layout(self, options: np.ndarray, period: int) -> np.ndarray:
        """The sites that are open in a period, if these options are taken."""
        made = options[self.period[options] <= period]
        standing = np.setdiff1d(np.r_[self.candidate[made], self.built], np.r_[self.station[made], -1])
        return np.concatenate([standing, self.fixed]).astype(np.int64)


class OverPeriods(Objective):
    """`measure` stands for the objective `like`, and gives its worst and best value."""

    goal = "periods"

    def __init__(self, like: Objective, measure: PeriodsMeasure) -> None:
        self.lower, self.budget = like.lower, like.budget
        self._measure = measure
        worst, best = measure.ends
        super().__init__(name=like.name, preference=replace(like.preference, worst=worst, best=best))

    @staticmethod
    def wording() -> Wording:
        return Wording(tr("the best over all periods"), tr("the best over all periods"))

    def measure(self, scenario: Scenario) -> Measure:
        return self._measure


class PeriodsMeasure(Measure):
    """`measures` and `weights` go by period. `ends` are the worst and the best mean, which a tie-break does without."""

    def __init__(
        self, measures: Sequence[Measure], weights: np.ndarray, openings: Openings, ends: Sequence[float] = (0, 1)
    ) -> None:
        self._periods = np.flatnonzero(weights).astype(np.int64)
        self._measures = [measures[at] for at in self._periods]
        self._weights = weights[self._periods]
        self._openings = openings
        self.ends = ends

    def value(self, layout: np.ndarray) -> float:
        layouts = (self._openings.layout(layout, period) for period in self._periods)
        return float(self._weights @ [measure.value(own) for measure, own in zip(self._measures, layouts)])

    def span(self, siting: Siting) -> tuple[float, float]:
        return self.ends[0], self.ends[1]

    def term(self, sites: np.ndarray, ants: int, fine: bool, around: np.ndarray | None = None) -> Term:
        openings = self._openings
        own = np.setdiff1d(np.r_[openings.candidate[sites], openings.built], -1).astype(np.int64)
        made: dict[tuple, Term] = {}
        terms = []
        for measure, period in zip(self._measures, self._periods):
            near = None if around is None else openings.layout(around, period)
            same = measure, None if near is None else near.tobytes()
            if same not in made:
                made[same] = measure.term(own, ants + len(openings.built), fine, near)
            terms.append(made[same])
        lists = openings.candidate[sites], openings.station[sites], openings.built
        candidate, station, built = (np.where(each < 0, -1, own.searchsorted(each)).astype(np.int64) for each in lists)
        first = self._periods.searchsorted(openings.period[sites]).astype(np.int64)

        def new_state(most_open: int) -> _State:
            running = RunningTerms(terms, most_open + len(built))
            for at in range(len(built)):
                running.ask(OPEN, built[at : at + 1])
            held = scratch((len(terms), len(own)), np.int32)
            held[:, built] = 1
            batch = scratch(_BATCH), scratch(_BATCH, np.float64)
            return _State(running.owned(), self._weights, candidate, station, first, held, *batch)

        def relax() -> PeriodsRelaxation:
            parts = [term.relax() for term in terms if term.relax]
            among_own = Openings(candidate, station, openings.period[sites], built, built[:0])
            return PeriodsRelaxation(parts, self._periods, self._weights, openings, among_own)

        return Term(
            _term,
            new_state,
            exact=all(term.exact for term in terms),
            effort=sum(term.effort for term in terms),
            sites_needed=max(term.sites_needed for term in terms),
            relax=relax if all(term.relax for term in terms) else None,
        )


class _State(NamedTuple):
    terms: LongRows  # by period, as in `RunningTerms`
    weights: Floats  # by period
    candidate: Longs  # of each option, in the numbers of the periods' terms; -1 for none
    station: Longs  # likewise
    first: Longs  # the first period in which each option counts
    held: IntRows  # periods by sites: how many times over each is open
    asked: Longs  # the candidates of a batch that would change one period
    answers: Floats  # the period's value for each of those


_unpack = unpacker(_State)


@inner
def _ask(address: Address[_State], period: int, operation: int, count: int, softness: float) -> int:
    s = _unpack(address)
    return 20 + call_address(s.terms[period, 0], s.terms[period, 1], operation, s.asked, s.answers, count, softness)


@inner
def _changes(address: Address[_State], period: int, operation: int, site: int) -> bool:
    """Whether a new station would change the period's layout. On its way, a search may open one candidate twice."""
    s = _unpack(address)
    if s.first[site] > period or s.station[site] >= 0:
        return False
    return s.held[period, s.candidate[site]] == (0 if operation == WITH or operation == OPEN else 1)


@inner
def _answer(
    address: Address[_State], operation: int, sites: Any, values: Any, start: int, end: int, softness: float
) -> int:
    """Fill `values` from `start` to `end`, a batch for each period. Moves and closures get the value as it stands."""
    s = _unpack(address)
    work, earliest, before = 0, len(s.weights), 0.0
    for at in range(start, start if operation == VALUE else end):
        earliest = min(earliest, s.first[sites[at]])
    for period in range(earliest):  # which none of the batch changes
        work += _ask(address, period, VALUE, 1, softness)
        before += s.weights[period] * s.answers[0]
    for at in range(start, end):
        values[at] = before
    for period in range(earliest, len(s.weights)):
        count, now = 0, 0.0
        for at in range(start, end):
            if _changes(address, period, operation, sites[at]):
                s.asked[count] = s.candidate[sites[at]]
                count += 1
        if count < end - start:
            work += _ask(address, period, VALUE, 1, softness)
            now = s.answers[0]
        work += 5 * (end - start) + (_ask(address, period, operation, count, softness) if count else 0)
        count = 0
        for at in range(start, end):
            changes = _changes(address, period, operation, sites[at])
            values[at] += s.weights[period] * (s.answers[count] if changes else now)
            count += changes
    return work


@inner
def _take(address: Address[_State], option: int, step: int, softness: float) -> int:
    """Take an option (1) or take it back (-1). Returns the work."""
    s = _unpack(address)
    work = 0
    for period in range(s.first[option], len(s.weights)):
        for site, change in ((s.candidate[option], step), (s.station[option], -step)):
            if site >= 0:
                s.held[period, site] += change
                if s.held[period, site] == (change > 0):
                    s.asked[0] = site
                    work += _ask(address, period, OPEN if change > 0 else CLOSE, 1, softness)
    return work


def _term(address: Address[_State], operation: int, sites: Any, values: Any, count: int, softness: float) -> int:
    """See `term.py` for the arguments. Its sites are options."""
    s = _unpack(address)
    step = 1 if operation == OPEN or operation == WITH else -1
    work = 0
    if operation == OPEN or operation == CLOSE:
        return _take(address, sites[0], step, softness)
    if operation == AIM:
        for period in range(len(s.weights)):
            work += _ask(address, period, AIM, 1, softness)
        return work
    end = 1 if operation == VALUE else count
    for start in range(0, end, _BATCH):
        work += _answer(address, operation, sites, values, start, min(end, start + _BATCH), softness)
    for at in range(0 if operation == VALUE else count):
        if s.station[sites[at]] >= 0:  # no period's term can say what two changes would do together
            work += _take(address, sites[at], step, softness)
            work += _answer(address, VALUE, sites, values, at, at + 1, softness)
            work += _take(address, sites[at], -step, softness)
    return work
