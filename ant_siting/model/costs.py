"""What a plan costs: once, and by the year."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..runtime import SitingError, tr
from .fleet import WEEK, Fleet, with_shifts_joined
from .plan import Plan
from .siting import Siting

STATION, MOVE, VEHICLE = "station", "move", "vehicle"
YEARS = 25
DISCOUNT_RATE = 0.03


class Cost(NamedTuple):
    """Of one item. A vehicle's `yearly` is with its crew, around the clock."""

    capital: float
    yearly: float


class Price(NamedTuple):
    """Of a plan, against today. Below 0 it is a saving. All three amounts are NaN if any item is `lacking`."""

    capital: float
    yearly: float  # running costs
    cost_year: float  # those, and the capital as an annuity
    lacking: tuple[str, ...] = ()  # the items that it needs, and that have no cost

    def per(self, gain: float | None) -> float:
        """The cost a year for each unit of this gain. NaN unless it gains."""
        return self.cost_year / gain if gain is not None and gain > 0 else math.nan


@dataclass(frozen=True, eq=False)
class Costs:
    """`items` are STATION, MOVE, vehicles' types as from `as_kind`, and VEHICLE for the types that have no entry."""

    items: Mapping[str, Cost]
    years: int = YEARS
    rate: float = DISCOUNT_RATE
    sites: np.ndarray | None = None  # each candidate's own price
    currency: str = ""  # its sign or code, if known

    def __post_init__(self) -> None:
        if not (self.years >= 1 and 0 <= self.rate < 1):
            raise SitingError(tr("`years` must be 1 or more, and `discount_rate` from 0 to under 1. Write 3% as 0.03."))

    @property
    def annuity(self) -> float:
        """The yearly payment for a capital of 1: r / (1 - (1 + r)^-years)."""
        return -self.rate / math.expm1(-self.years * math.log1p(self.rate)) if self.rate else 1 / self.years

    def price(self, siting: Siting, plan: Plan) -> Price:
        """Unless the plan has `origins`, its new sites are new stations and its closures are for good."""
        return self.of_change(siting.existing.fleet, siting.fleet_of(plan), plan.new, len(plan.moves), len(plan.closed))

    def of_change(self, today: Fleet, planned: Fleet, new: Sequence[int], moved: int, given_up: int) -> Price:
        """`new` are the candidates that open, and `given_up` counts the stations left. Both include those `moved`.

        Vehicles count for the service as a whole, so one that changes station is free. Nothing is sold.
        """
        built = len(new) - moved
        needs = {STATION: (built, float(len(new) - given_up)), MOVE: (moved, float(moved))}  # bought, and run
        (had, ran), (has, runs) = _by_type(today), _by_type(planned)
        amounts = [(item, self.items.get(item), *need) for item, need in needs.items()]
        for kind in sorted({*had, *has}):
            cost = self.items.get(kind, self.items.get(VEHICLE))
            amounts.append((kind or VEHICLE, cost, max(has[kind] - had[kind], 0), (runs[kind] - ran[kind]) / WEEK))
        if lacking := tuple(item for item, cost, bought, run in amounts if cost is None and (bought or run)):
            return Price(math.nan, math.nan, math.nan, lacking)
        capital = math.fsum(bought * cost.capital for _, cost, bought, _ in amounts if cost)
        capital += 0.0 if self.sites is None else math.fsum(self.sites[list(new)])
        yearly = math.fsum(run * cost.yearly for _, cost, _, run in amounts if cost)
        return Price(capital, yearly, yearly + self.annuity * capital)


def _by_type(fleet: Fleet) -> tuple[Counter[str], Counter[str]]:
    """The vehicles, and their hours on duty in a week."""
    hours: Counter[str] = Counter()
    for kind, own in zip(fleet.kind, fleet.on_duty.sum(axis=1).tolist()):
        hours[kind] += own
    return Counter(with_shifts_joined(fleet).kind), hours
