"""Fixing sites in or out of every layout that meets a target.

The relaxations give each site a score, and a limit to any layout by the sum of its scores. A site is out if the best-
scoring layout with it falls short of the target, and in if the best-scoring without it does. A probe tunes the
multipliers for one site as if it were open, and so rules out sites that the common multipliers cannot. Tuning may use
merged demand, but every verdict comes from a certificate on the whole.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable

import numpy as np

from ...objectives import Relaxation
from ...objectives.choices import totals
from ...objectives.preference import bisected
from ...objectives.term import Tuning
from ...objectives.thinning import Sharing
from ...scoring import Scorer
from ..bounds.bottlenecks import Bottlenecks
from ..bounds.lagrangian import relaxations_of
from ..bounds.subgradient import PATIENT, RESUMED, Point, Subgradient
from ..bounds.volume import Pace
from ..subproblem import Subproblem
from .target import MARGIN, Target

_ROUNDS = 15
_PROBE_ROUNDS = 14
_PATIENCE = 10  # probes in a row that rule nothing out
_FEW = 30  # promising sites, after whose loss the common multipliers are tuned again
_SHARPER = 0.98  # of the slack, after two sharpenings that are worth another
_RETRY = 0.85  # of the sites that there were when a probe failed


@dataclass(eq=False)
class Narrowing:
    """Every layout that meets `target` is among `sites`, and has those marked as `opened`.

    `layout` is a good one, and `in_time` says whether to go on. It starts from the multipliers of `tuned`, if any.
    `sharing` is asked for each certificate while there are too many sites to tune on them all.
    """

    scorer: Scorer
    bottlenecks: Bottlenecks
    target: Target
    sites: np.ndarray
    layout: np.ndarray
    in_time: Callable[[], bool]
    tuned: Subgradient | None = None
    sharing: Callable[[], Sharing] = Sharing

    def __post_init__(self) -> None:
        self.opened = np.zeros(len(self.sites), bool)
        self.closed = False  # whether no layout is left
        self.relaxations: dict[int, Relaxation] = {}
        self._value_steps = np.zeros(len(self.scorer.measures))
        self._tuner: Subgradient | None = None
        self._root: Point | None = None
        self._certified: np.ndarray | None = None  # the α that the slack and the promises were last worked out for
        self._sharpened = False
        self.whole = False  # whether it tunes on all of the sites
        self.shared = False  # whether sites shared their searches in the last certificate
        self._tuned_for = 0  # the number of sites when tuning last stalled
        self._slack = 0.0  # by how much the common multipliers fail to close it
        self._promise = np.zeros(len(self.scorer.problem.sites))  # the same for the layouts with each site
        self._spared: dict[int, int] = {}  # the sites whose probe failed, and how many sites there were
        self._admit()
        if not self.closed:
            self._relax(self.tuned)
            self.aim_at(self.target.value)

    def _admit(self) -> None:
        self._keep(self.bottlenecks.admit(self.sites, self.target.needs))
        none = totals(self.scorer.problem, self.sites, self.opened, np.zeros(len(self.sites))).best < 0
        self.closed |= none or self.target.out_of_reach

    def _keep(self, kept: np.ndarray) -> None:
        self.closed |= bool((self.opened & ~kept).any())
        self.sites, self.opened = self.sites[kept], self.opened[kept]

    def _relax(self, tuned: Subgradient | None) -> None:
        """Build the terms to tune on, for as many of the sites as they can hold."""
        scorer, problem = self.scorer, self.scorer.problem
        if len(self.bottlenecks.each) == len(scorer.measures):
            return
        if tuned is None:
            left, own = (sites[sites < len(problem.candidates)] for sites in (self.sites, self.layout))
            stride = int(len(left) / min(measure.most_sites(problem.ants) for measure in scorer.measures)) + 1
            self._subproblem = Subproblem(scorer, np.union1d(left[::stride], own).astype(np.int64), fine=False)
            self.relaxations = relaxations_of(self._subproblem, self._subproblem.own(self.layout))
        else:
            self._subproblem, self._root = tuned.subproblem, tuned.best
            self.relaxations = dict(zip(tuned.objectives.tolist(), tuned.relaxations))
        self.whole = bool(np.isin(self.sites, self._subproblem.sites).all())
        for at, relaxation in self.relaxations.items():
            self._value_steps[at] = relaxation.value_step * self.whole

    def aim_at(self, value: float) -> None:
        """Go on to a target that is no lower. What is fixed stays so."""
        self.target = Target(self.target.scale, value, self._value_steps)
        self._admit()
        self._tuner = self._certified = None
        self._tuned_for, self._spared = 0, {}
        if (self.target.needs[list(self.relaxations)] > -np.inf).any() and not self.closed:
            self._lows = np.array([self.scorer.lowest_x(at) for at in self.relaxations])
            self._hurdle = self.target.hurdle(np.array(list(self.relaxations)), self._lows)
            if self._root and not self._hurdle.alpha_is_free:
                self._root = self._root._replace(alpha=self._hurdle.alpha)
            self._tuner = Subgradient(self._subproblem, self.relaxations, self._hurdle, self._root)

    def _rise(self, value: float) -> float:
        """How much more a higher target asks of the sum that was last certified."""
        if self._certified is None or self.target.value == -np.inf:
            return -np.inf
        target = Target(self.target.scale, value, self._value_steps)
        return float(self._certified @ (target.hurdle(np.array(list(self.relaxations)), self._lows).x - self._hurdle.x))

    def upper(self, known: float) -> float:
        """A λ that no layout beats by more than rounding, given a finite one."""
        low = self.target.value
        share = bisected(lambda share: not self._rise(low + share * (known - low)) > self._slack, 30)[1]
        return known if share == 1 else low + share * (known - low)

    def raised(self, value: float, afresh: bool = True) -> Narrowing:
        """A new one for a higher target, among the sites that may meet it. It keeps any sharper relaxations."""
        sites = self.sites[self._promise[self.sites] >= self._rise(value)]
        tuned = self._tuner if self._sharpened or not afresh else None
        return replace(self, target=Target(self.target.scale, value), sites=sites, tuned=tuned)

    def multipliers(self, at: int) -> np.ndarray:
        """The best known, for the relaxation of the objective at this position."""
        return (
            self._root.multipliers[list(self.relaxations).index(at)] if self._root else self.relaxations[at].multipliers
        )

    def _excess(self, point: Point) -> float:
        return float(point.alpha @ (point.x - self._hurdle.x))

    def _restart(self, tuner: Subgradient, allowed: np.ndarray, *marks: np.ndarray, pace: Pace = RESUMED) -> None:
        """All marks are on `sites`."""
        every = self._subproblem.sites
        tuned = np.isin(every, self.sites[allowed] if self.whole else np.r_[self.sites, self.layout])
        tuner.restart(tuned, self._root, *(np.isin(every, self.sites[one]) for one in marks), pace=pace)

    def _scores(self, tuner: Subgradient, point: Point) -> tuple[float, np.ndarray]:
        """The least that the scores of a layout that meets the target add up to, and those of `sites`."""
        sharing = Sharing() if self.whole else self.sharing()
        found = tuner.certificate(point, self.sites, sharing)
        self.shared = sharing.used
        factors = point.alpha * tuner.per_unit
        return float(point.alpha @ (self._hurdle.x + tuner.zero) - factors @ found[0]) - MARGIN, factors @ found[1]

    def _fix(self, least: float, scores: np.ndarray) -> None:
        left = self.bottlenecks.fixed(self.sites, self.opened, scores, least, self.target.needs)
        if left is None:
            self.closed = True
        else:
            self.sites, self.opened = left

    def tune(self, rounds: int = _ROUNDS) -> None:
        """Fix what the common multipliers can, every so many rounds, for as long as they get better."""
        tuner = self._tuner
        before = np.inf
        while tuner is not None and not self.closed and len(self.sites) != self._tuned_for and self.in_time():
            count = len(self.sites)
            if before < np.inf or self._root is None or self._slack:
                self._take_rounds(tuner, rounds)
            self._certify(tuner, self._root or tuner.best)
            if self.shared or (self._slack > 0.95 * before and len(self.sites) > 0.95 * count):
                self._tuned_for = len(self.sites)
            before = self._slack

    def _certify(self, tuner: Subgradient, point: Point) -> None:
        least, scores = self._scores(tuner, point)
        best, within, _ = totals(self.scorer.problem, self.sites, self.opened, scores)
        self._certified, self._slack = point.alpha, max(0.0, best - least)
        self._promise[self.sites] = within - least
        self._fix(least, scores)

    def sharpen(self) -> None:
        """Go over to tighter relaxations where there are any, for as long as that lowers the slack."""
        slacks = [np.inf, np.inf]
        while self._tuner and self.whole and not self.closed and self._slack < _SHARPER * slacks[-2] and self.in_time():
            slacks.append(self._slack)
            old, left = self._tuner, np.isin(self._subproblem.sites, self.sites)
            states = zip(self.relaxations.items(), old.best.multipliers, old.volume.direction)
            new = {at: one.sharpened(Tuning(own, slopes, old.volume.shares, left)) for (at, one), own, slopes in states}
            if not any(new.values()):
                return
            prices = [one.multipliers if one else own for one, own in zip(new.values(), old.best.multipliers)]
            self.relaxations = {at: one or self.relaxations[at] for at, one in new.items()}
            self._root, self._sharpened = old.best._replace(multipliers=prices), True
            self._tuner = tuner = Subgradient(self._subproblem, self.relaxations, self._hurdle, self._root)
            self._restart(tuner, np.ones(len(self.sites), bool), self.opened, pace=PATIENT)
            for _ in range(_ROUNDS):
                if self._excess(tuner.best) > -2 * MARGIN and self.in_time():
                    tuner.take_round(self._hurdle.x - self._slack / 4 - 4 * MARGIN)
            self._root = tuner.best
            self._certify(tuner, tuner.best)

    def _take_rounds(self, tuner: Subgradient, rounds: int) -> None:
        self._restart(tuner, np.ones(len(self.sites), bool), self.opened)
        for _ in range(rounds):
            excess = self._excess(tuner.best)
            if excess < -2 * MARGIN - self._slack / 4 or tuner.settled or not self.in_time():
                break
            tuner.take_round(self._hurdle.x - max(self._slack, excess) / 4 - 4 * MARGIN)
        self._root = tuner.best

    def probe(self, in_time: Callable[[], bool]) -> bool:
        """Probe until a good part of the sites has gone, or none will. True if any has.

        First come the most promising of those that need a partner, which the common multipliers take no account of.
        Then come the least promising of all.
        """
        tuner, count = self._tuner, len(self.sites)
        if tuner is None or not self.whole:
            return False
        rising = self.sites[np.argsort(self._promise[self.sites], kind="stable")]
        isolated = np.unique(np.concatenate([[], *self.bottlenecks.isolated(rising, self.target.needs).values()]))
        for turns, enough in ((rising[isolated.astype(np.int64)][::-1], _FEW), (rising, 0.4 * count)):
            failures = gone = 0
            for site in turns.tolist():
                if self.closed or failures >= _PATIENCE or gone >= enough or not in_time():
                    break
                if site in self.sites[~self.opened] and len(self.sites) < _RETRY * self._spared.get(site, np.inf):
                    before = len(self.sites)
                    self._rule_out(tuner, site)
                    failures, gone = (failures + 1) * (len(self.sites) == before), gone + before - len(self.sites)
            if gone:
                break
        return len(self.sites) < count

    def _rule_out(self, tuner: Subgradient, site: int) -> None:
        needs = self.target.needs
        own = self.sites == site
        allowed, opened = self.bottlenecks.admit(self.sites, needs, site), self.opened | own
        partners = self.bottlenecks.partners(site, self.sites, needs)

        def best(scores: np.ndarray) -> float:
            found = totals(self.scorer.problem, self.sites[allowed], opened[allowed], scores[allowed])
            return found.best if partners is None else found.within[partners[allowed]].max(initial=-np.inf)

        if (opened & ~allowed).any() or best(np.zeros(len(self.sites))) < 0:
            self._keep(~own)
            self._admit()
            return
        self._restart(tuner, allowed, opened, *([] if partners is None else [partners]))
        found = self._scores(tuner, tuner.best) if self._probed(tuner) else None
        if found is not None and best(found[1]) < found[0]:
            self._keep(~own)
            self._fix(found[0], found[1][~own])  # the same multipliers often do for its neighbours
        else:
            self._spared[site] = len(self.sites)

    def _probed(self, tuner: Subgradient) -> bool:
        """Tune until the site looks ruled out by a clear margin, or the pace shows that it will not be."""
        trail = [self._excess(tuner.best)]
        for left in range(_PROBE_ROUNDS, 0, -1):
            if trail[-1] < -self._slack / 4 or (len(trail) > 4 and trail[-1] > (trail[-3] - trail[-1]) * left / 2):
                break
            tuner.take_round(self._hurdle.x - self._slack - 4 * MARGIN)
            trail.append(self._excess(tuner.best))
        return trail[-1] < 0
