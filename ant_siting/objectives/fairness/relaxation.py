"""The relaxation of fairness: the lowest share is at most any weighted mean of the districts' relaxed shares."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable

import numpy as np

from ..program import Constraints, Program, Sum
from ..term import Relaxation, Wanted, limits_of
from ..thinning import Sharing

_PACE = 8.0  # of the districts' weights, against their own multipliers
_SPREAD = 0.1  # at first, a district that is this much better served weighs 1 / e as much
_LIGHTEST = -20.0
_CALL = 60_000  # the work of asking one district
_ROUNDING = 1e-6  # of a share
_UNIT = 1e4  # a share of 1 in a programme's rule


class FairRelaxation(Relaxation):
    """The multipliers are each district's own, and last the logarithms of the districts' weights.

    `shares` gives the districts' shares for a layout in the term's own site numbers. `touching` is districts by
    those sites, and false where a site scores nothing.
    """

    def __init__(
        self,
        parts: Sequence[Relaxation],
        totals: np.ndarray,
        touching: np.ndarray,
        shares: Callable[[np.ndarray], np.ndarray],
    ) -> None:
        self._parts, self._totals, self._shares = parts, totals, shares
        self._touching = touching
        self._near: tuple[np.ndarray | None, list[np.ndarray]] = None, []  # the sites last scored, and each part's
        self._constants: tuple[np.ndarray | None, list[float]] = None, []  # likewise the multipliers, and each part's
        self._ends = np.cumsum([len(part.multipliers) for part in parts])
        flat = np.zeros(len(parts))
        lowest, highest = limits_of(parts)
        self.lowest, self.highest = np.r_[lowest, flat + _LIGHTEST], np.r_[highest, flat - _LIGHTEST]
        self.effort = sum(part.effort + _CALL for part in parts)
        self._start(flat)

    def _start(self, logs: np.ndarray) -> None:
        self.multipliers = np.concatenate([*(part.multipliers for part in self._parts), logs])
        self._weigh(self._split(self.multipliers)[1])

    def _weigh(self, factors: np.ndarray) -> None:
        """A part's scale goes into its slopes, and so out of its weights."""
        own = (part.weight * (factor / part.scale) for part, factor in zip(self._parts, factors))
        self.weight = np.concatenate([*own, factors * self._totals / _PACE])

    def _split(self, multipliers: np.ndarray) -> tuple[list[np.ndarray], np.ndarray]:
        """Each district's multipliers, and what its value is multiplied by."""
        *own, logs = np.split(multipliers, self._ends)
        return own, np.exp(logs) / np.exp(logs).sum() / self._totals

    def start_from(self, layout: np.ndarray) -> None:
        for part in self._parts:
            part.start_from(layout)
        shares = self._shares(layout)
        self._start((shares.min() - shares) / _SPREAD)

    def scores(self, multipliers: np.ndarray, sites: np.ndarray) -> tuple[float, np.ndarray]:
        own, factors = self._split(multipliers)
        constants, scores = [], np.zeros(len(sites))
        if sites is not self._near[0]:
            self._near = sites, [np.flatnonzero(marks[sites]) for marks in self._touching]
        for part, each, factor, near in zip(self._parts, own, factors, self._near[1]):
            constant, found = part.scores(each, sites[near])
            constants.append(constant)
            scores[near] += factor * found
        self._constants = multipliers, constants
        return float(factors @ constants), scores

    def slopes(self, multipliers: np.ndarray, chosen: np.ndarray) -> np.ndarray:
        own, factors = self._split(multipliers)
        pairs = list(zip(self._parts, own))
        is_known = multipliers is self._constants[0]
        values = np.array(self._constants[1]) if is_known else np.zeros(len(pairs))
        for at in np.flatnonzero(self._touching[:, chosen].any(axis=1) | (not is_known)):
            constant, scores = self._parts[at].scores(own[at], chosen)
            values[at] = constant + scores.sum()
        self._weigh(factors)
        slopes = (part.scale * part.slopes(each, chosen) for part, each in pairs)
        return np.concatenate([*slopes, _PACE * (values / self._totals - factors @ values)])

    def certify(self, multipliers: np.ndarray, sites: np.ndarray, sharing: Sharing) -> tuple[float, np.ndarray]:
        own, factors = self._split(multipliers)
        constants, scores = [], np.zeros(len(sites))
        for part, each, factor in zip(self._parts, own, factors):
            constant, found = part.certify(each, sites, sharing)
            constants.append(constant)
            scores += factor * found
        return float(factors @ constants), scores

    def formulate(self, program: Program) -> Sum | None:
        values = [value for part in self._parts if (value := part.formulate(program)) is not None]
        return self._lowest(program, values) if len(values) == len(self._parts) else None

    def outline(self, program: Program, multipliers: np.ndarray, aim: Wanted) -> Sum:
        values = []
        for part, own, total in zip(self._parts, self._split(multipliers)[0], self._totals):
            constant, scores = part.alone(program.sites)
            if constant >= aim.enough * total:
                values.append(Sum.of(program.one, total))
                continue
            values.append(part.outline(program, own, Wanted(aim.least * total, aim.enough * total, aim.seen)))
            if (need := (aim.least - _ROUNDING) * total - constant) > 0:
                # A district that needs a part of a site takes a whole one.
                parts = np.where(scores > 0, (scores / need).clip(_ROUNDING, 1), 0)
                program.require(Constraints.of_matrix(parts[None], np.ones(1)))
        return self._lowest(program, values)

    def _lowest(self, program: Program, values: Sequence[Sum]) -> Sum:
        """The lowest share, given each district's value."""
        lowest = Sum.of(program.variables(1))
        for value, total in zip(values, self._totals):
            share, spare = value.times(_UNIT / total).without_tiny()
            program.between(share.plus(lowest.times(-_UNIT)), -spare)
        return lowest
