"""The measure of fairness. Its value comes from the credit of all demand, and its term from a measure per district."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import cast

import numpy as np

from ...model import Demand, Siting
from ...runtime import percent, some_of, tr
from ...travel.base import Trips
from ...travel.scenario import Scenario
from ..base import DemandObjective, Measure, influence_on_mean
from ..chances.measure import ChanceMeasure
from ..choices import free_sites
from ..goals.backup import Backup
from ..term import Term
from .relaxation import FairRelaxation
from .term import fair_term, states

_ROWS, _FEWEST_ROWS = 8000, 150  # after merging: in all districts, and in each
_SAME = 1e-9
_NAMED = 3


class _Within(Scenario):
    """A scenario that takes any demand for some rows of one, which then need not be tied to the roads again."""

    def __init__(self, scenario: Scenario, whole: Demand, rows: np.ndarray) -> None:
        vars(self).update(vars(scenario))
        self._whole, self._rows = whole, rows

    def trips(self, demand: Demand) -> Trips:
        return super().trips(self._whole).to(self._rows)

    def longest(self, demand: Demand) -> float:
        return super().trips(self._whole).longest()  # so that all districts share the whole's tables


class FairMeasure(Measure):
    """Every one of `districts` has demand."""

    total = 1.0

    def __init__(
        self, basis: DemandObjective, districts: Sequence[np.ndarray], names: Sequence[str], scenario: Scenario
    ) -> None:
        self.unit = tr("share")
        self._basis = basis
        self._names = names
        self._scenario = scenario
        self._whole = basis.measure(scenario)
        weight = basis.demand.weight
        self._districts = [rows[weight[rows] > 0] for rows in districts]
        self._weights = [weight[rows] for rows in self._districts]
        self._totals = np.array([each.sum() for each in self._weights])
        self._by_layout: dict[tuple[int, ...], np.ndarray] = {}

    def shares(self, layout: np.ndarray) -> np.ndarray:
        self._scenario.job.check()
        return self._shares_of(np.asarray(self._whole.credit(layout)))

    def _shares_of(self, credit: np.ndarray) -> np.ndarray:
        served = [(weight * credit[rows]).sum() for rows, weight in zip(self._districts, self._weights)]
        return np.array(served) / self._totals

    def value(self, layout: np.ndarray) -> float:
        return float(self.shares(layout).min())

    def weakest(self, layout: np.ndarray) -> str:
        shares = self.shares(layout)
        lowest = np.flatnonzero((shares <= shares.min() + _SAME) & (shares < 1 - _SAME))
        return some_of((self._names[at] for at in lowest), _NAMED)

    def span(self, siting: Siting) -> tuple[float, float]:
        best = self._whole.span(siting)[1] / self._whole.total if self._whole.total else 1.0
        return self.value(siting.today), best

    @cached_property
    def _as_share(self) -> tuple[DemandObjective, Scenario]:
        """The credit of a goal that is no share is that of the arrival being in time."""
        basis = self._basis
        if basis.is_share:
            return basis, self._scenario
        scenario, rank = basis.awaited(self._scenario)
        return Backup(basis.demand, basis.minutes, rank, vehicle=basis.vehicle, name=basis.name), scenario

    @cached_property
    def _parts(self) -> list[Measure]:
        basis, scenario = self._as_share
        demand = basis.demand
        parts = []
        for rows, weight in zip(self._districts, self._weights):
            self._scenario.job.check()
            minutes = None if demand.minutes is None else demand.minutes[rows]
            own = replace(demand, places=demand.places[rows], weight=weight, minutes=minutes)
            parts.append(basis.about(own).measure(_Within(scenario, demand, rows)))
            parts[-1].most_rows = max(_FEWEST_ROWS, _ROWS // len(self._districts))
        return parts

    def replicated(self, layout: np.ndarray) -> np.ndarray:
        scatter = self._scenario.travel.scatter
        if scatter is None or not scatter.replicates:
            return np.empty(0)
        key = tuple(layout.tolist())  # today's is asked for by every plan
        if key not in self._by_layout:
            basis, scenario = self._as_share
            whole = cast("ChanceMeasure", self._whole if basis is self._basis else basis.measure(scenario))
            self._by_layout[key] = np.array([self._shares_of(one).min() for one in whole.replicated_credit(layout)])
        return self._by_layout[key]

    def influence(self, layout: np.ndarray) -> np.ndarray:
        rows = self._districts[int(np.argmin(self.shares(layout)))]
        credit = np.full(len(self._basis.demand), np.nan)
        credit[rows] = np.asarray(self._whole.credit(layout))[rows]
        return influence_on_mean(credit, self._basis.demand.weight)

    def most_sites(self, ants: int) -> float:
        return self._whole.most_sites(ants)

    def term(self, sites: np.ndarray, ants: int, fine: bool, around: np.ndarray | None = None) -> Term:
        terms = [part.term(sites, ants, fine, around) for part in self._parts]
        fixed = self._scenario.siting.fixed_sites
        touching = np.array([np.ones(len(sites), bool) if one.touches is None else one.touches for one in terms])

        def relax() -> FairRelaxation:
            parts = [term.relax() for term in terms if term.relax]
            return FairRelaxation(parts, self._totals, touching, lambda own: self.shares(np.r_[sites[own], fixed]))

        return Term(
            fair_term,
            states(terms, self._totals, touching),
            exact=all(term.exact for term in terms),
            effort=sum(term.effort for term in terms) + len(terms),
            sites_needed=max(term.sites_needed for term in terms),
            relax=relax if all(term.relax for term in terms) else None,
        )

    def hindrances(self, siting: Siting, layout: np.ndarray) -> list[str]:
        shares = self.shares(layout)
        lowest = shares.min()
        stuck = []
        if lowest >= 1 - _SAME:
            return []
        for at in np.flatnonzero(shares <= lowest + _SAME):
            if self._parts[at].out_of_reach(free_sites(siting))[0] / self._totals[at] <= lowest + 1e-6:
                stuck.append(self._names[at])
        text = tr(
            "Fairness cannot pass {share}, since even with every candidate open no more is reached in: {names}. "
            "Beyond that it does nothing for the other districts. Allow sites there, or leave that out of `districts`."
        )
        return [text.format(share=percent(lowest), names=some_of(stuck))] if stuck else []
