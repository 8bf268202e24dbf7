"""Spend the time for a proof: on the plan itself where what is left is small, and else on lowering the bound."""

from __future__ import annotations

import contextlib
import time
from functools import partial
from itertools import islice
from typing import Callable

import numpy as np

from ...objectives.choices import free_sites, layouts
from ...objectives.program import TooLarge
from ...objectives.thinning import Sharing
from ...runtime import tr
from ...scoring import Scorer
from ..bounds.bottlenecks import Bottlenecks
from .highs import Failed, Highs
from .narrowing import Narrowing
from .remainder import Remainder, Seen
from .target import Scale, Target

# The gain is 0 at the target. So with a gap just below 1, HiGHS stops as soon as its bound is below the target.
_GAP = 0.98
_SMALL = 400_000  # entries of a programme that is worth most of the time
_ROUGH = 1_000_000  # of a rough one, before the sites that a neighbour beats are taken out
_TINY = 2000  # of one that HiGHS solves sooner than probes would
_PROBED = 250  # the most sites of a small programme that are worth probing
_FEW_LAYOUTS, _BULKY = 300, 30_000  # so few are sooner scored than a programme of so many entries is solved
_DIRECT = 0.85  # of the time, for such a programme
_OUTLINING = 0.25, 0.6  # of the time that is left, for the first rough target and for each later one
_OUTLINES = 4  # rough programmes for one target
_ROUGH_STRIDE = 0.6
_SECONDS_PER_EFFORT = 8.0  # left on one thread, so that routing for a certificate takes about a third of them
_PROBING = 0.4  # of the time that is left, at most, before a small programme goes to HiGHS
STRIDE = 0.3  # of the gap, that is ruled out at a time
_LAST_STRIDE = 2e-3


class Prover:
    """`layout` is the best one known, and no layout's λ, carried on below 0, beats `upper` by more than rounding."""

    def __init__(self, scorer: Scorer, bottlenecks: Bottlenecks, layout: np.ndarray, upper: float) -> None:
        self._scorer, self._bottlenecks, self._job = scorer, bottlenecks, scorer.job
        self._scale = Scale(scorer, bottlenecks.ceilings)
        self.layout, self._key = layout, scorer.key(layout)
        self.upper = upper if self._scale.limits(upper) else np.inf
        self._seen = [Seen(layout, scorer.ranking.x(scorer.values(layout)))]
        self.used_highs = self.too_large = False
        self.failure = ""

    @property
    def value(self) -> float:
        """The λ to beat. Any plan that keeps the floors and budgets beats one that does not."""
        return self._key[1] if self._key[0] == 0 else -np.inf

    @property
    def done(self) -> bool:
        """Whether no layout can beat the best one known."""
        return self.upper <= self.value

    def _left(self) -> float:
        return self._until - time.monotonic()

    def _in_time(self, spare: float = 0.0) -> bool:
        self._waiting()
        return self._left() > spare

    def _waiting(self) -> None:
        self._job.check()
        self._progress(min(1.0, 1 - (self._deadline - time.monotonic()) / self._seconds))

    def run(self, seconds: float, progress: Callable[[float], None]) -> None:
        """Improve `layout` and lower `upper` until they meet or the time is up."""
        self._seconds, self._progress = seconds, progress
        self._until = self._deadline = time.monotonic() + seconds
        with contextlib.closing(Highs(self._waiting)) as self._highs:
            target, sites = Target(self._scale, self.value), free_sites(self._scorer.problem)
            base = Narrowing(
                self._scorer, self._bottlenecks, target, sites, self.layout, self._in_time, None, self._sharing
            )
            base.tune()
            is_small = self._is_small(base)
            if not is_small and self.value > -np.inf:
                count = len(base.sites)
                self._lower(base)
                base.sharpen()
                is_small = (base.closed or len(base.sites) < count) and self._is_small(base)
            self._lower(base)
            if is_small or self.value == -np.inf:
                self._until -= (1 - _DIRECT) * seconds * (self._gap() > _LAST_STRIDE)
                self._attempt(base)
                self._until = self._deadline
            elif base.whole:
                self._descend_in_outline(base)
            if self.value > -np.inf:
                self._descend(base)

    def _sharing(self) -> Sharing:
        return Sharing(self._scorer.problem, self._left() * self._job.threads / _SECONDS_PER_EFFORT)

    def _is_small(self, narrowing: Narrowing) -> bool:
        return bool(narrowing.closed or self._few(narrowing) or self._remainder(narrowing, _SMALL))

    def _lower(self, narrowing: Narrowing) -> None:
        """To what the narrowing's multipliers show."""
        if (
            narrowing.target.value < (known := min(self.upper, self._scale.highest))
            and (upper := narrowing.upper(known)) < known
        ):
            self.upper = upper

    def _descend_in_outline(self, base: Narrowing) -> None:
        """Rule out much of the gap at a time by rough programmes. Where those fail from the start, they are left."""
        stride, succeeded = _ROUGH_STRIDE, False
        while stride > _ROUGH_STRIDE / 5 and self._gap() > _LAST_STRIDE and self._in_time():
            self._until -= (1 - _OUTLINING[succeeded]) * self._left()
            ruled_out = self._outlined(base.raised(self.value + (1 - stride) * self._gap(), afresh=False))
            self._until = self._deadline
            if ruled_out:
                self._tell_upper()
            elif not succeeded:
                return
            stride, succeeded = stride if ruled_out else stride / 2, True

    def _outlined(self, narrowing: Narrowing) -> bool:
        """Whether no layout meets the target. Each that only seems to makes the next programme finer."""
        for _ in range(_OUTLINES):
            if narrowing.closed:
                self.upper = min(self.upper, narrowing.target.value)
            elif self.value < narrowing.target.value < self.upper and self._in_time() and not self.failure:
                seen = len(self._seen)
                remainder = self._remainder(narrowing, _ROUGH, rough=True)
                if not (remainder and self._solved(remainder)) or len(self._seen) == seen:
                    break
        return self.upper <= narrowing.target.value

    def _tell_upper(self) -> None:
        if self.value < self.upper < 1:
            self._job.info(tr("λ is at most {upper:.4f}.").format(upper=np.ceil(1e4 * self.upper) / 1e4))

    def _gap(self) -> float:
        return min(self.upper, self._scale.highest) - self.value

    def _descend(self, base: Narrowing) -> None:
        """Rule out a part of the gap at a time, which is far easier than all of it; a smaller part if that fails."""
        stride = STRIDE
        while not self.done and stride > STRIDE / 5 and self._in_time():
            gap, before = self._gap(), self.upper
            if gap < _LAST_STRIDE:
                base.aim_at(self.value)
                self._attempt(base)
                return
            value = self.value + gap - max(stride * gap, _LAST_STRIDE / 2)
            narrowing = base.raised(value)
            stride /= 1 if self._attempt(narrowing) else 2
            self._lower(narrowing)
            if self.upper < before:
                self._tell_upper()

    def _remainder(self, narrowing: Narrowing, most: float = np.inf, rough: bool = False) -> Remainder | None:
        if narrowing.shared:  # it would take a search from every site
            return None
        try:
            remainder = Remainder(self._scorer, self._bottlenecks, narrowing, self._seen, rough)
        except TooLarge:
            return None
        return remainder if remainder.program.entries <= most else None

    def _few(self, narrowing: Narrowing) -> list[np.ndarray]:
        """The layouts that are left, if scoring them all beats a programme on much demand. Otherwise none."""
        left = list(islice(layouts(self._scorer.problem, narrowing.sites, narrowing.opened), _FEW_LAYOUTS + 1))
        return [] if len(left) > _FEW_LAYOUTS or self._remainder(narrowing, _BULKY) else left

    def _scored(self, narrowing: Narrowing, left: list[np.ndarray]) -> bool:
        """False if the time ran out first."""
        for layout in left:
            if not self._in_time():
                return False
            if self._scorer.key(layout)[:2] > self._key[:2]:
                self._consider(layout)
        self.upper = min(self.upper, max(self.value, narrowing.target.value))
        return True

    def _narrow(self, narrowing: Narrowing) -> None:
        """Probes take long, so they have only a part of the time where HiGHS could take over, or none."""
        enough = (1 - _PROBING) * self._left()
        too_many = np.inf
        small = None
        narrowing.tune()
        while not narrowing.closed and self._in_time() and not self._few(narrowing):
            if small or len(narrowing.sites) < 0.7 * too_many:  # it takes a while to find out
                small, too_many = self._remainder(narrowing, _SMALL), len(narrowing.sites)
            if small and (small.program.entries < _TINY or len(narrowing.sites) > _PROBED or self._left() < enough):
                return
            if not narrowing.probe(partial(self._in_time, enough if small else 0.0)):
                return
            narrowing.tune()

    def _attempt(self, narrowing: Narrowing) -> bool:
        """Try to show that no layout meets the narrowing's target, which rises with any better plan found."""
        self._narrow(narrowing)
        while not narrowing.closed and self.upper > narrowing.target.value:
            if left := self._few(narrowing):
                return self._scored(narrowing, left)
            remainder = self._remainder(narrowing) if self._in_time() and not self.failure else None
            if remainder is None:
                self.too_large = self._in_time() and not self.failure
                return False
            if not self._solved(remainder):
                return False
            if self.done:
                return True
            if self.value > narrowing.target.value:
                narrowing.aim_at(self.value)
                self._narrow(narrowing)
        self.upper = min(self.upper, narrowing.target.value)
        return True

    def _solved(self, remainder: Remainder) -> bool:
        """False if nothing was learnt."""
        program = remainder.program
        if not self.used_highs:
            text = tr("{left:,} of {sites:,} sites are left undecided, and go to HiGHS.")
            sites = len(free_sites(self._scorer.problem))
            self._job.info(text.format(left=np.count_nonzero(~program.opened), sites=sites))
        try:
            values, bound = self._highs.maximise(remainder.arrays(), self._left(), _GAP)
        except Failed as error:
            self.failure = str(error)
            return False
        self.used_highs = True
        self.upper = min(self.upper, remainder.upper(bound))
        if values is not None:
            self._consider(remainder.layout(values))
        return values is not None or bound < 0

    def _consider(self, layout: np.ndarray) -> None:
        """Score it exactly. If it comes up again, the programme cannot tell it from a better one, and it is barred."""
        scorer, problem = self._scorer, self._scorer.problem
        new = int(np.count_nonzero(layout < len(problem.candidates)))
        if len(layout) != len(self.layout) or not problem.count <= new <= problem.most_new:
            return
        values = scorer.values(layout)
        key = scorer.ranking.key(values, new)
        others = [one for one in self._seen if set(one.layout) != set(layout)]
        seen = Seen(layout, scorer.ranking.x(values), len(others) < len(self._seen))
        if key[:2] > self._key[:2]:
            self.layout, self._key = layout, key
        self._seen = [seen, *others] if set(layout) == set(self.layout) else [*others, seen]
