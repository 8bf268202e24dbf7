"""What is left after narrowing, as a programme for HiGHS.

Its gain is by how much a layout passes the target, so a bound below 0 shows that none does. It may promise a layout
more than that is worth, but never less. Each layout that HiGHS comes up with is scored, and makes the next one tighter.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...objectives.dominance import without_beaten
from ...objectives.program import Constraints, Program, Sum
from ...objectives.term import Wanted
from ...scoring import Scorer
from ..bounds.bottlenecks import Bottlenecks
from .narrowing import Narrowing
from .target import MARGIN

_UNIT = 1e4  # the programme's numbers for an x of 1, which puts HiGHS's tolerances far below MARGIN
_NEIGHBOURS = 12  # that may beat a site
_STAIRS = 32
_NEAR = np.geomspace(1e-4, 0.03, 12)  # further stairs on either side of the best layout's x


class Seen(NamedTuple):
    """A layout that has been scored exactly, with each objective's x."""

    layout: np.ndarray
    x: np.ndarray
    barred: bool = False  # it is no better than the best, though a programme said so


class Remainder:
    """The first of `seen` is the best layout known. It raises `TooLarge` if HiGHS could not cope.

    A `rough` one has the objectives only in outline, and so is far smaller.
    """

    def __init__(
        self, scorer: Scorer, bottlenecks: Bottlenecks, narrowing: Narrowing, seen: Sequence[Seen], rough: bool = False
    ) -> None:
        self._problem, self._bottlenecks, self._seen = scorer.problem, bottlenecks, seen
        self._target, self._scale = narrowing.target, narrowing.target.scale
        self._rough, self._job = rough, scorer.job
        self._layouts = [each.layout for each in seen]
        self.program = program = Program(narrowing.sites, narrowing.opened)
        self._keep_counts()
        self._x: dict[int, Sum] = {}  # in _UNIT
        for at, relaxation in narrowing.relaxations.items():
            if self._target.needs[at] > -np.inf:
                if rough:
                    least = bottlenecks.value(at, self._target.needs[at])
                    wanted = Wanted(least, np.inf if self._scale.sums else least, self._layouts)
                    value: Sum | None = relaxation.outline(program, narrowing.multipliers(at), wanted)
                else:
                    value = scorer.measures[at].formulate(program, relaxation, self._layouts)
                if value is not None:
                    self._x[at] = self._as_x(at, value)
        for at, x in self._x.items():
            if self._target.kept[at] > -np.inf:
                program.between(x, _UNIT * (self._target.kept[at] - MARGIN))
        for at in bottlenecks.each:
            if self._target.needs[at] > -np.inf:
                program.require(self._rules(at, self._target.needs[at]))
        self._rivals = [at for at in self._x if self._target.wanted[at] > -np.inf]
        self._sums = self._scale.sums and self._target.value > -np.inf
        self.gain = (self._summed() if self._sums else self._lowest()).plus(self._constant(MARGIN))
        if rough:  # HiGHS then derives far stronger cuts
            program.between(self.gain, 0)

    def arrays(self) -> dict[str, np.ndarray]:
        """For HiGHS."""
        arrays, places = self.program.arrays(self.gain), self._problem.sites[self.program.sites]
        if not self._rough:
            return arrays
        return without_beaten(
            arrays, self._problem.travel.neighbours(places, min(_NEIGHBOURS, len(places) - 1), self._job)
        )

    def _constant(self, x: float) -> Sum:
        return Sum.of(self.program.one, _UNIT * x)

    def _as_x(self, at: int, value: Sum) -> Sum:
        x, spare = value.times(_UNIT * self._scale.per_unit[at]).without_tiny()
        return x.plus(self._constant(spare / _UNIT - self._scale.zero[at]))

    def _rules(self, at: int, x: float) -> Constraints:
        least = self._bottlenecks.value(at, x)
        return self._bottlenecks.each[at].rules(self.program.sites, least, self._layouts)

    def _keep_counts(self) -> None:
        problem, program, sites = self._problem, self.program, self.program.sites
        program.between(Sum.of(np.arange(len(sites))), problem.ants, problem.ants)
        if problem.rearranges:
            program.between(Sum.of(np.flatnonzero(sites < len(problem.candidates))), problem.count, problem.most_new)
        for each in self._seen:
            if each.barred:
                program.between(Sum.of(np.flatnonzero(np.isin(sites, each.layout))), -np.inf, problem.ants - 1)

    def _lowest(self) -> Sum:
        """The least by which an objective passes what it needs."""
        spares = [self._x[at].plus(self._constant(-self._target.wanted[at])) for at in self._rivals]
        if len(spares) < 2:
            return spares[0] if spares else Sum.of([])
        lowest = Sum.of(self.program.variables(1, -np.inf, np.inf))
        for spare in spares:
            self.program.between(spare.plus(lowest.times(-1)), 0)
        return lowest

    def _summed(self) -> Sum:
        levels = (self._level(at).times(weight) for at, weight in enumerate(self._scale.weight) if weight)
        return self._constant(-self._target.aim).plus(*levels)

    def _level(self, at: int) -> Sum:
        """Unless the level is x itself, stairs that lie above it and touch it at each layout that was seen."""
        scale, program, x = self._scale, self.program, self._x.get(at)
        if x is not None and scale.ranking.memberships[at].kind == "linear":
            return x
        low, top = self._target.needs[at], scale.tops[at]
        marks = np.array([each.x[at] + MARGIN for each in self._seen] if x or at in self._bottlenecks.each else [])
        if x is not None:
            marks = np.r_[marks, np.linspace(low, top, _STAIRS), marks[0] + _NEAR, marks[0] - _NEAR]
        marks = np.unique(marks[(marks > low) & (marks < top)])
        levels = np.array([scale.level(at, mark) for mark in (*marks, top)])
        passed = program.variables(len(marks), whole=True)
        program.require(Constraints.of_steps(passed[:-1], passed[1:]))
        if x is not None:
            program.between(x.plus(Sum.of(passed, -_UNIT * np.diff(np.r_[low, marks]))), _UNIT * (low - MARGIN / 4))
        else:
            for mark, switch in zip(marks, passed):
                program.require(self._rules(at, mark).only_if(switch))
        return self._constant(levels[0]).plus(Sum.of(passed, _UNIT * np.diff(levels)))

    def layout(self, values: np.ndarray) -> np.ndarray:
        """From the values of the programme's variables."""
        sites = self.program.sites
        return np.r_[sites[values[: len(sites)] > 0.5], self._problem.fixed_sites].astype(np.int64)

    def upper(self, bound: float) -> float:
        """A λ that no layout beats by more than rounding, from a bound on the gain."""
        target, spare = self._target, bound / _UNIT
        if spare < 0:
            return target.value
        if self._sums:
            return target.aim + spare
        if not self._rivals or spare == np.inf:
            return np.inf
        most = (self._scale.weighted(at, target.rounded_down(at, target.wanted[at] + spare)) for at in self._rivals)
        return max(target.value, *most)
