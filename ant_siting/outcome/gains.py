"""What a plan can be expected to gain on calls to come, and how sure that is."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..objectives import Measure, Objective
from ..objectives.base import influence_on_mean

Side = tuple[Measure, np.ndarray]  # with its layout


class Luck(NamedTuple):
    """What a search's gain in one objective owes to its sample. The new sites carry it, if they add anything."""

    part: float = 0.0  # of what they add
    each: float = 0.0  # else for each station that closes or is restaffed: a share of the total, or minutes

    def diluted(self, share: float) -> Luck:
        """On calls of which the search saw only this share."""
        return Luck(share * self.part / max(share, 1 - (1 - share) * self.part), share * self.each)


class SearchedSites(NamedTuple):
    """New sites and stations that a search changed on this demand, and its luck by objective."""

    sites: tuple[int, ...]
    luck: Mapping[str, Luck]


class Gain(NamedTuple):
    """A change in an objective's shown value. A margin is half the width of a 95% interval."""

    claim: float  # exact for the demand as given
    model_margin: float | None  # None without a calibration
    sample_margin: float | None  # from where the calls happened to fall; None for a census, or a longest time
    optimism: float = 0.0  # the part of the claim that a search owes to that luck

    @property
    def value(self) -> float:
        """On calls to come."""
        return self.claim - self.optimism

    @property
    def margin(self) -> float:
        """For all that is uncertain. NaN if none of it is known.

        The luck that inflates a claim inflates its sample margin too, which leaves room for the correction's own error.
        """
        if self.model_margin is None and self.sample_margin is None:
            return math.nan
        return math.hypot(self.model_margin or 0.0, self.sample_margin or 0.0)

    @property
    def is_clear(self) -> bool:
        return abs(self.value) > self.margin

    def over(self, total: float) -> Gain:
        """As a share of this total."""
        model, sample = (margin and margin / total for margin in (self.model_margin, self.sample_margin))
        return Gain(self.claim / total, model, sample, self.optimism / total)


def gain(objective: Objective, before: Side, after: Side) -> Gain | None:
    """Of a measure's layout on another's. None if either has no value.

    Both sides meet the same replicates and the same calls, so what they have in common cancels.
    """
    first, last = (measure.shown(layout) for measure, layout in (before, after))
    if first is None or last is None:
        return None
    return Gain(last - first, _model_margin(before, after), _sample_margin(objective, before, after))


def _model_margin(before: Side, after: Side) -> float | None:
    old, new = (measure.replicated(layout) for measure, layout in (before, after))
    if not len(new) or len(old) != len(new):
        return None
    student = 1.96 + 2.4 / (len(new) - 1)  # Student's t, for the few replicates
    return student * float(np.std(new - old, ddof=1))


def _sample_margin(objective: Objective, before: Side, after: Side) -> float | None:
    demand = objective.demand
    if not (demand and demand.is_sample):
        return None
    if objective.is_share:
        credits = (np.asarray(measure.credit(layout), float) for measure, layout in (before, after))
        old, new = (demand.total * influence_on_mean(credit, demand.weight) for credit in credits)
        return 1.96 * float(np.linalg.norm(new - old))
    first, last = (measure.influence(layout) for measure, layout in (before, after))
    return None if first is None or last is None else 1.96 * float(np.linalg.norm(last - first))
