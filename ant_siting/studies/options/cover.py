"""A quick count of what a change gains in one standard, at every site at once. It only steers the choice.

A row's credit is Σ steps[j] × the worth of its j-th nearest unit, where a unit is a vehicle or a person. With the
worths W in falling order, u more units of worth w make the j-th one min(max(w, W[j]), W[j − u]).
"""

from __future__ import annotations

import math
from typing import Callable

import numpy as np

from ...compiled import kernel
from ...geometry import merge, rows_of_each
from ...model import Vehicle
from ...objectives import DemandObjective
from ...objectives.chances.measure import ChanceMeasure
from ...objectives.counting.measure import Counting
from ...objectives.nearest.measure import MISSED
from ...runtime import slices
from ...scoring import Scorer
from ...search.options import NONE
from ...travel.base import Arrivals, Trips, in_time, mean_time
from ...travel.ranked import Ranked
from .changes import BUILD, Change

_MOST_PAIRS = 4_000_000  # of a site and a row
_FEWEST_ROWS, MOST_ROWS = 2000, 20_000
_STAND_INS = 5  # the vehicles beyond the awaited one that may go when nearer ones are busy
_JUST_OVER = 1e-6  # minutes


class Cover:
    """For each demand row, the sites that could matter to it, the nearest first.

    Args:
        scorer: Gives the problem and its travel.
        objective: The standard.
        weights: Rows of the demand by columns. Every gain is given under each column.
        places: The candidates that may open.
        spare: How many of the stations around a row may be given up.
        busy: By station, the share of the time that a vehicle is away. Without it every vehicle is at home.
        most_rows: Beyond so many, neighbouring rows are merged.
    """

    def __init__(
        self,
        scorer: Scorer,
        objective: DemandObjective,
        weights: np.ndarray,
        places: np.ndarray,
        spare: int,
        busy: np.ndarray | None = None,
        most_rows: int = MOST_ROWS,
    ) -> None:
        self._problem = problem = scorer.problem
        self._objective = objective
        self.units = (problem.staffing.people if objective.people else problem.staffing.units)(objective.vehicle)
        self.units[: len(problem.candidates)] = 0
        scenario = scorer.scenario_of(objective)
        scenario = scenario.with_turnout() if objective.from_call else scenario
        trips = scenario.counting(np.ones_like(self.units)).trips(objective.demand)
        steps, worth_of, ends = _crediting(scorer, objective, trips)
        self._steps = steps[None] if busy is None else self._when_busy(len(steps), busy)
        staffed = np.flatnonzero(self.units)
        ranks = self._steps.shape[1]
        depth = -(-ranks // int(self.units[staffed].min(initial=ranks))) + spare
        sites = np.r_[places, problem.today].astype(np.int64)
        pairs_a_row = max(1.0, len(sites) * min(1.0, depth / max(1, len(staffed))))
        weights = np.c_[weights, weights[:, 0] ** 2]
        rows, weights = _merged(objective, weights, min(most_rows, _MOST_PAIRS / pairs_a_row))
        self._weights, self._squares = weights[:, :-1].copy(), weights[:, -1]
        self._credits = np.zeros(len(rows))
        trips = trips.to(rows)
        nearest = Ranked.nobody(min(depth, len(staffed) + 1), len(rows)).adding(
            trips, staffed, np.ones_like(self.units)
        )
        self._pattern = np.zeros(len(rows), np.int64)
        if busy is not None:
            self._pattern += (nearest.site[0] - len(problem.candidates)).clip(0)
        site, row, minutes = _sooner(trips, sites, np.minimum(nearest.minutes[-1], ends[rows]) + _JUST_OVER)
        worth = np.asarray(worth_of(rows[row], minutes), np.float64)
        order = np.argsort(row - worth / (2 * worth.max(initial=1.0)))
        row = row[order]
        first = np.searchsorted(row, np.arange(len(rows) + 1)).astype(np.int64)
        self._pairs = first, site[order], worth[order]
        self._every = np.arange(len(rows), dtype=np.int64)
        self._relying = self._rows_relying(row)
        self._on_today: dict[int, np.ndarray] = {}
        self._today = self._swept(self._every, self.units, 0)[0]
        self._credits_today = self._credits.copy()

    def _when_busy(self, needed: int, busy: np.ndarray) -> np.ndarray:
        """Stations by ranks: the chance that the last unit needed is that one, if all are as `busy` as the station."""
        own = self._problem.staffing.counted(self._objective.vehicle)
        crew = int(np.median(own.crew)) if self._objective.people and len(own.crew) else 1
        vehicles = -(-needed // crew)
        steps = np.zeros((len(busy), needed + crew * _STAND_INS))
        for away in range(_STAND_INS + 1):
            steps[:, needed - 1 + crew * away] = (
                math.comb(vehicles + away - 1, away) * (1 - busy) ** vehicles * busy**away
            )
        return steps

    def _rows_relying(self, row: np.ndarray) -> dict[int, np.ndarray]:
        """By site, the rows whose credit goes by some unit that it has today."""
        first, site, _ = self._pairs
        running = np.r_[0, np.cumsum(self.units[site])]
        counts = (self.units[site] > 0) & (running[:-1] - running[first[row]] < self._steps.shape[1])
        rows = row[counts].astype(np.int64)
        return {one: rows[own] for one, own in rows_of_each(site[counts])}

    @property
    def work(self) -> int:
        """About what one `gain` takes, in nanoseconds."""
        return len(self._pairs[1]) + len(self._every) * (30 + 4 * self._steps.shape[1])

    def _strength(self, vehicle: Vehicle) -> int:
        counts = self._objective.vehicle in ("", vehicle.kind)
        return counts * (vehicle.crew if self._objective.people else 1)

    def taken(self, change: Change) -> tuple[np.ndarray, int]:
        """By site the units that a change takes away, and how many it brings to its own site."""
        taken = np.zeros_like(self.units)
        sources = self._problem.today[list(change.sources)]
        if change.vehicle is not None:
            taken[sources] = self._strength(change.vehicle)
            return taken, self._strength(change.vehicle)
        if change.kind == BUILD:
            hours = self._problem.existing.hours
            return taken, sum(self._strength(one) for one in change.brings(self._problem) if one.on_duty[hours].all())
        taken[sources] = self.units[sources]
        return taken, int(taken.sum())

    def moved(self, change: Change) -> np.ndarray:
        """By site, the units that a change brings, less those that it takes away."""
        taken, added = self.taken(change)
        if (site := change.site(self._problem)) != NONE:
            taken[site] -= added
        return -taken

    def gain(self, units: np.ndarray) -> float:
        """On today, under the first column of weights, with these units by site."""
        return float(self._swept(self._every, units, 0)[0][0] - self._today[0])

    def margin(self, change: Change) -> float:
        """Half the 95% interval of what it gains alone, from where the calls happened to fall. 0 for a census."""
        if not self._objective.demand.is_sample:
            return 0.0
        mean = self.gain(self.units + self.moved(change)) / self._weights[:, 0].sum()
        return 1.96 * math.sqrt(self._squares @ (self._credits - self._credits_today - mean) ** 2)

    def gains(self, change: Change, sites: np.ndarray) -> np.ndarray:
        """Sites by columns of weights: what a change gains on today with its vehicles going to each of these."""
        taken, added = self.taken(change)
        added *= sites[0] != NONE
        if added not in self._on_today:
            self._on_today[added] = self._swept(self._every, self.units, added)[1]
        gains = self._on_today[added][sites if added else np.zeros_like(sites)]
        relying = [self._relying[site] for site in np.flatnonzero(taken).tolist() if site in self._relying]
        if relying:  # no other row's credit goes by the units that are taken
            rows = np.unique(np.concatenate(relying))
            for sign, units in ((1, self.units - taken), (-1, self.units)):
                value, more = self._swept(rows, units, added)
                gains += sign * (value + (more[sites] if added else 0.0))
        return gains

    def _swept(self, rows: np.ndarray, units: np.ndarray, added: int) -> tuple[np.ndarray, np.ndarray]:
        value = np.zeros(self._weights.shape[1])
        more = np.zeros((len(units) if added else 1, len(value)))
        ladder = np.zeros(self._steps.shape[1])
        found = value, more, self._credits
        _sweep(rows, self._pairs, units, int(added), self._steps, self._pattern, self._weights, ladder, *found)
        return value, more


def _crediting(
    scorer: Scorer, objective: DemandObjective, trips: Trips
) -> tuple[np.ndarray, Callable[[np.ndarray, np.ndarray], np.ndarray], np.ndarray]:
    """The steps; what gives the worth of trips from their rows and minutes; and by row, the minutes of no worth."""
    steps = np.eye(objective.people or objective.k)[-1]
    if not objective.is_share:
        scatter = scorer.scenario_of(objective).travel.scatter
        missed = MISSED * trips.longest()
        return steps, lambda _, minutes: missed - mean_time(scatter, minutes), np.full(trips.rows, np.inf)
    measure = scorer.measure(objective)
    if isinstance(objective, Counting):
        steps = np.diff(objective.payoff())
        steps = steps[: np.flatnonzero(steps > 1e-7).max() + 1]
    if isinstance(measure, ChanceMeasure):
        return steps, measure.worth.at, measure.worth.ends[measure.worth.kind]
    targets = objective.targets
    return steps, lambda rows, minutes: in_time(None, targets[rows], minutes), targets


def _merged(objective: DemandObjective, weights: np.ndarray, most: float) -> tuple[np.ndarray, np.ndarray]:
    """Rows that stand for all that have a weight, and their weights."""
    demand = objective.demand
    rows = np.flatnonzero(demand.weight)
    leaders, group = merge(demand.places[rows], demand.weight[rows], int(max(most, _FEWEST_ROWS)))
    return rows[leaders], np.column_stack([np.bincount(group, column[rows], len(leaders)) for column in weights.T])


def _sooner(trips: Trips, sites: np.ndarray, minutes: np.ndarray) -> Arrivals:
    """With the sites' own numbers."""
    parts = []
    for part in slices(len(sites), _MOST_PAIRS // max(1, trips.rows)):
        trips.job.check()
        found = trips.sooner(sites[part], minutes)
        parts.append(found._replace(site=sites[part][found.site].astype(np.int32)))
    return Arrivals.join(parts)


@kernel
def _sweep(
    rows: np.ndarray,
    pairs: tuple,
    units: np.ndarray,
    added: int,
    steps: np.ndarray,
    pattern: np.ndarray,
    weights: np.ndarray,
    ladder: np.ndarray,
    value: np.ndarray,
    more: np.ndarray,
    credits: np.ndarray,
) -> None:
    """Add the weighted credit of `rows` to `value` (columns), and what `added` units would gain to `more`.

    pairs: where each row's pairs begin, and each pair's site and worth, the greatest worth first.
    units (sites,): those that stand there.
    steps (patterns, ranks), pattern (rows,): the steps, and which of them each row goes by.
    weights (rows, columns), more (sites, columns).
    ladder (ranks,): room for the worth of each rank.
    credits (rows,): each swept row's credit is left here.
    """
    first, site, worth = pairs
    ranks = len(ladder)
    for row in rows:
        step = steps[pattern[row]]
        filled = 0
        for pair in range(first[row], first[row + 1]):
            for _ in range(min(units[site[pair]], ranks - filled)):
                ladder[filled] = worth[pair]
                filled += 1
            if filled == ranks:
                break
        credit = 0.0
        lowest = ranks
        for rank in range(ranks - 1, -1, -1):
            if rank >= filled:
                ladder[rank] = 0.0
            if step[rank]:
                credit += step[rank] * ladder[rank]
                lowest = rank
        credits[row] = credit
        for column in range(len(value)):
            value[column] += credit * weights[row, column]
        for pair in range(first[row], first[row + 1] if added else 0):
            if worth[pair] <= ladder[ranks - 1]:
                break
            gain = 0.0
            for rank in range(lowest, ranks):
                then = worth[pair] if rank < added else min(worth[pair], ladder[rank - added])
                gain += step[rank] * max(0.0, then - ladder[rank])
            for column in range(len(value) if gain else 0):
                more[site[pair], column] += gain * weights[row, column]
